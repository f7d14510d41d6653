//! The title page, the contents, and the list of coordinate systems.

use super::{Jump, NotePage, Report, Reporter, Table, Tone, pages};
use crate::adjust::Accepted;
use crate::book::{Book, EntryNo, Key, Verb};
use crate::datum::Listed;
use crate::units::{Angle, Length, LengthUnit, Units, capitalized, count, trimmed};

/// A line of the title page.
fn item(report: &mut Report, name: &str, text: impl AsRef<str>) {
    report.say(format!("{:<12} {}", capitalized(name), text.as_ref()));
}

/// The date of an entry, if it has a time of its own.
fn day_of(book: &Book, number: EntryNo) -> Option<String> {
    let time = book.entry(number).get(Key::Time)?;
    Some(time.chars().take("2026-05-14".len()).collect())
}

/// "101 to 140", or "101" if that is both the first and the last.
fn span_text(first: &str, last: &str) -> String {
    if first == last {
        first.to_owned()
    } else {
        format!("{first} to {last}")
    }
}

fn dates(book: &Book) -> Option<String> {
    let day = |number| day_of(book, number);
    let first = book.numbers().find_map(day)?;
    let last = book.numbers().rev().find_map(day)?;
    Some(span_text(&first, &last))
}

/// The instrument's accuracies, and the corrections that the book applies.
fn instrument_items(book: &Book, units: Units, report: &mut Report) {
    let settings = book.settings();
    let mm = |length: Length| trimmed(length.metres() * 1000.0, 2);
    let small = |length: Length| match units.length {
        LengthUnit::Metre => format!("{} mm", mm(length)),
        LengthUnit::Foot | LengthUnit::UsFoot => units.named(length),
    };
    let seconds = |angle: Angle| trimmed(angle.seconds(), 2);
    let readings = format!(
        "±{}\" horizontal, ±{}\" zenith, ±({} + {} ppm)",
        seconds(settings.sig_ha),
        seconds(settings.sig_za),
        small(settings.sig_sd),
        trimmed(settings.sig_ppm, 2)
    );
    item(report, "Readings", readings);
    let setting_up = format!(
        "centring ±{} and ±{}, HI ±{}, HR ±{}",
        small(settings.sig_centre),
        small(settings.sig_target),
        small(settings.sig_hi),
        small(settings.sig_hr)
    );
    item(report, "Setting up", setting_up);

    let refraction = trimmed(settings.refraction, 3);
    let sigma = trimmed(settings.sig_refraction, 3);
    item(report, "Refraction", format!("{refraction} ±{sigma}"));

    if settings.prism != Length::ZERO || settings.ppm != 0.0 {
        let prism = mm(settings.prism);
        let ppm = trimmed(settings.ppm, 1);
        let applied = format!("prism constant {prism} mm, {ppm} ppm");
        item(report, "Applied here", applied);
    }
}

fn level_items(book: &Book, units: Units, report: &mut Report) {
    item(
        report,
        "Levels by",
        book.book_settings().level_limits.describe(units),
    );
    item(
        report,
        "Rod readings",
        format!("±{}", units.finely_named(book.settings().sig_rod)),
    );
}

/// What the contents call the page that starts at an entry.
fn page_name(book: &Book, page: &NotePage) -> String {
    if let Some(level) = page.level {
        return super::notes::level_title(book, level);
    }
    if let Some(deed) = page.deed {
        return super::notes::deed_title(book, deed);
    }
    let Some(first) = page.setup else {
        return if page.has_fixes {
            "GNSS fixes"
        } else {
            "Title and control"
        }
        .to_owned();
    };
    let struck = if book.is_live(first) { "" } else { " (struck)" };
    format!("{}{struck}", book.fields(first).point())
}

impl Reporter<'_> {
    /// What the figures are in, and where they come from.
    fn frame_items(&self, report: &mut Report) {
        let coordinates = self.view.coordinates;
        let length = self.units.length.long_name();
        let angle = self.units.angle.name();
        item(report, "Units", format!("{length}; angles in {angle}"));
        item(report, "Datum", coordinates.system.describe_datum());
        item(report, "North, east", coordinates.system.describe_plane());
        if let Some(fit) = &coordinates.grid_fit {
            let name = if fit.is_to_fixes {
                "Placed"
            } else {
                "Onto grid"
            };
            item(report, name, self.grid_fit_summary(fit));
        }
        for way in self.transformations() {
            item(report, "Frames", way);
        }
        let directions = format!("from {}", self.north().describe());
        item(report, self.directions.name(), directions);
        item(
            report,
            "Heights",
            coordinates.system.describe_heights(self.units),
        );
        item(report, "Coordinates", self.basis());
        if let Some(accepted) = Accepted::of(&self.job.book) {
            item(report, "Adjustment", accepted.describe());
        }
    }

    pub fn title_page(&self) -> Report {
        let book = &self.job.book;
        let mut report = Report::new("Title page");
        for (name, text) in book.title() {
            item(&mut report, &name, text);
        }
        if let Some(dates) = dates(book) {
            item(&mut report, "Dates", dates);
        }
        self.frame_items(&mut report);
        let standard = book.book_settings().standard;
        item(&mut report, "Closures by", standard.title());
        let observations = &self.job.survey.observations;
        let level_setups = observations.levels.setups.len();
        if level_setups + observations.runs.len() > 0 {
            level_items(book, self.units, &mut report);
        }
        instrument_items(book, self.units, &mut report);

        let holds = [
            count(book.len(), "entry"),
            count(observations.occupations.len() + level_setups, "setup"),
            count(self.view.coordinates.count(), "point"),
        ];
        item(&mut report, "Holds", holds.join(", "));

        let doubts = self.doubts();
        item(
            &mut report,
            "Doubts",
            if doubts.open.is_empty() {
                "none".to_owned()
            } else {
                format!("{} OPEN, listed below", doubts.open.len())
            },
        );
        self.list_doubts(&doubts, &mut report);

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
        for (index, page) in pages(self.job).into_iter().enumerate() {
            if page.is_empty() {
                continue;
            }
            let first = EntryNo::from_index(page.entries.start);
            let is_own = |entry: &EntryNo| {
                book.late(*entry)
                    .is_none_or(|late| Some(late.setup) == page.setup)
            };
            let entries = page.iter().filter(is_own);
            let shots: Vec<_> = entries
                .filter(|entry| {
                    (book.entry(*entry).verb().is_pointing() || book.gnss_fix(*entry).is_some())
                        && book.is_live(*entry)
                })
                .collect();
            let mut ahead = shots
                .iter()
                .filter(|shot| book.entry(**shot).verb() != Verb::Bs);
            let points = match ahead.clone().next().zip(ahead.next_back()) {
                Some((first, last)) => {
                    span_text(book.fields(*first).point(), book.fields(*last).point())
                }
                None => String::new(),
            };
            let cells = [
                number(index).to_string(),
                format!("{first}-{}", page.entries.end),
                day_of(book, first).unwrap_or_default(),
                page_name(book, &page),
                shots.len().to_string(),
                points,
            ];
            table.linked(cells, Tone::Plain, Some(Jump::Entry(first)));
        }
        table
    }
}

pub fn crs_list(systems: &[Listed]) -> Report {
    let mut report = Report::new("Coordinate systems");
    if systems.is_empty() {
        report.say("No conformal system matches; try fewer words.");
        return report;
    }
    let mut table = Table::new(["Code", "Name"]);
    for system in systems {
        let cells = [format!("EPSG:{}", system.code), system.name.clone()];
        table.linked(cells, Tone::Plain, Some(Jump::Crs(system.code)));
    }
    report.table(table);
    report
}
