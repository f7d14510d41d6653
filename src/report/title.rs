//! The title page, the contents, and the list of coordinate systems.

use super::{Jump, Report, Reporter, Table, Tone, pages};
use crate::adjust::Accepted;
use crate::book::{EntryNo, Key, Verb};
use crate::datum::Listed;
use crate::units::{Length, count, trimmed};

impl Reporter<'_> {
    pub fn title_page(&self) -> Report {
        let book = &self.job.book;
        let system = &self.view.coordinates.system;
        let settings = book.settings();
        let mut report = Report::new("Title page");
        let mut item = |name: &str, text: String| {
            report.say(format!(
                "{:<13}{text}",
                name.chars()
                    .take(1)
                    .flat_map(char::to_uppercase)
                    .chain(name.chars().skip(1))
                    .collect::<String>()
                    + " "
            ))
        };
        for (key, text) in book.title() {
            item(&key, text);
        }
        let day = |number: EntryNo| {
            book.entry(number)
                .get(Key::Time)
                .map(|time| time.chars().take(10).collect::<String>())
        };
        if let Some((first, last)) = book
            .numbers()
            .find_map(day)
            .zip(book.numbers().rev().find_map(day))
        {
            item(
                "Dates",
                if first == last {
                    first
                } else {
                    format!("{first} to {last}")
                },
            );
        }
        let mm = |length: Length| trimmed(length.metres() * 1000.0, 2);
        let seconds = |angle: crate::units::Angle| trimmed(angle.seconds(), 2);
        item(
            "Units",
            format!(
                "{}; angles in {}",
                self.units.length.long_name(),
                self.units.angle.name()
            ),
        );
        item("Datum", system.describe_datum());
        item("North, east", system.describe_plane());
        item("Heights", system.describe_heights());
        item(
            "Coordinates",
            self.view.coordinates.basis.describe().to_owned(),
        );
        if let Some(accepted) = Accepted::of(book) {
            item("Adjustment", accepted.describe());
        }
        item(
            "Closures by",
            book.book_settings().standard.title().to_owned(),
        );
        item(
            "Readings",
            format!(
                "±{}\" horizontal, ±{}\" zenith, ±({} mm + {} ppm)",
                seconds(settings.sig_ha),
                seconds(settings.sig_za),
                mm(settings.sig_sd),
                trimmed(settings.sig_ppm, 2)
            ),
        );
        item(
            "Setting up",
            format!(
                "centring ±{} and ±{} mm, HI ±{} mm, HR ±{} mm",
                mm(settings.sig_centre),
                mm(settings.sig_target),
                mm(settings.sig_hi),
                mm(settings.sig_hr)
            ),
        );
        item(
            "Refraction",
            format!(
                "{} ±{}",
                trimmed(settings.refraction, 3),
                trimmed(settings.sig_refraction, 3)
            ),
        );
        if settings.prism != Length::ZERO || settings.ppm != 0.0 {
            item(
                "Applied here",
                format!(
                    "prism constant {} mm, {} ppm",
                    mm(settings.prism),
                    trimmed(settings.ppm, 1)
                ),
            );
        }
        item(
            "Holds",
            [
                (book.len(), "entry"),
                (self.job.survey.occupations().len(), "setup"),
                (self.view.coordinates.len(), "point"),
            ]
            .map(|(number, noun)| count(number, noun))
            .join(", "),
        );
        let warnings = self.job.survey.warnings(book);
        if !warnings.is_empty() {
            report.heading("Warnings");
        }
        for warning in warnings {
            report.warning(&warning);
        }
        report
    }

    /// A line for each page of notes. `number` gives the page number to print for one, counted from
    /// 0.
    pub fn contents(&self, number: impl Fn(usize) -> usize) -> Table {
        let book = &self.job.book;
        let mut table = Table::new([">Page", "Entries", "Date", "Setup", ">Shots", "Points"]);
        for (index, page) in pages(book)
            .into_iter()
            .enumerate()
            .filter(|(_, page)| !page.is_empty())
        {
            let first = EntryNo::from_index(page.start);
            let shots = || {
                page.clone()
                    .map(EntryNo::from_index)
                    .filter_map(|number| book.pointing(number))
            };
            let ahead = || {
                shots()
                    .filter(|pointing| !pointing.backsight)
                    .map(|pointing| book.name(pointing.target))
            };
            let reach = ahead()
                .next()
                .zip(ahead().next_back())
                .map(|(first, last)| {
                    if first == last {
                        first.to_owned()
                    } else {
                        format!("{first} to {last}")
                    }
                });
            let setup = match book.entry(first).verb() {
                Verb::Setup => {
                    format!(
                        "{}{}",
                        book.fields(first).point(),
                        if book.is_live(first) { "" } else { " (struck)" }
                    )
                }
                _ => "Title and control".to_owned(),
            };
            let day = book
                .entry(first)
                .get(Key::Time)
                .map(|time| time.chars().take(10).collect())
                .unwrap_or_default();
            let cells = [
                number(index).to_string(),
                format!("{first}-{}", page.end),
                day,
                setup,
                shots().count().to_string(),
                reach.unwrap_or_default(),
            ];
            table.linked(cells, Tone::Plain, Some(Jump::Entry(first)));
        }
        table
    }
}

pub fn crs_list(found: &[Listed]) -> Report {
    let mut report = Report::new("Coordinate systems");
    let mut table = Table::new(["Code", "Name"]);
    for system in found.iter() {
        table.linked(
            [format!("EPSG:{}", system.code), system.name.clone()],
            Tone::Plain,
            Some(Jump::Crs(system.code)),
        );
    }
    if found.is_empty() {
        report.say("No conformal system matches; try fewer words.")
    } else {
        report.table(table)
    }
    report
}
