//! The entries as they were written: all of them, or those of one point.

use super::{Jump, Listing, Report, Reporter, Table, Tone};
use crate::book::{Book, EntryNo, Key, PointId, targets};
use crate::reduce::QueryError;
use crate::units::count;
use rustc_hash::FxHashSet;

/// The entries that name a point, with their setups and whatever amends them.
pub(super) fn entries_of(book: &Book, name: &str) -> Vec<EntryNo> {
    let mut found: Vec<EntryNo> = Vec::new();
    for number in book.numbers() {
        let entry = book.entry(number);
        let names_it = entry.verb().points() > 0
            && entry
                .text()
                .contains(name.split(['"', '\\']).next().unwrap_or_default())
            && entry.words().any(|word| word == name);
        let amends =
            targets(entry).is_some_and(|range| found.iter().any(|earlier| range.contains(earlier)));
        if names_it
            || amends
            || book
                .names()
                .find(name)
                .is_some_and(|point| book.record(number).mentions(point))
        {
            let setup = book
                .pointing(number)
                .and_then(|pointing| pointing.setup)
                .filter(|setup| !found.contains(setup));
            found.extend(setup.into_iter().chain([number]));
        }
    }
    found.sort_unstable();
    found
}

fn table(book: &Book, numbers: impl Iterator<Item = EntryNo>, stamps: &[String]) -> Table {
    let mut table = Table::new([">#", "Time", "Entry"]);
    for number in numbers {
        let entry = book.entry(number);
        let time = entry
            .get(Key::Time)
            .map(|time| time.into_owned())
            .or(stamps.get(number.index()).cloned())
            .unwrap_or_default();
        let corrections: Vec<_> = book
            .corrections(number)
            .iter()
            .map(EntryNo::to_string)
            .collect();
        let (fate, tone) = match book.struck_by(number) {
            Some(strike) => (format!("[struck by {strike}] "), Tone::Struck),
            None if corrections.is_empty() => (String::new(), Tone::Plain),
            None => (
                format!("[corrected by {}] ", corrections.join(", ")),
                Tone::Plain,
            ),
        };
        let source = entry
            .get(Key::Src)
            .map(|source| format!("  ({source})"))
            .unwrap_or_default();
        table.linked(
            [
                number.to_string(),
                time.chars().take(16).collect::<String>().replace('T', " "),
                fate + &entry.brief() + &source,
            ],
            tone,
            Some(Jump::Entry(number)),
        );
    }
    table
}

/// Every entry, or those of one point. `stamps` say when each was stored, for those with no time of
/// their own.
pub fn history(book: &Book, stamps: &[String], point: Option<&str>) -> Report {
    let mut report =
        Report::new(point.map_or("History".to_owned(), |name| format!("History of {name}")));
    report.table(table(
        book,
        point
            .map_or_else(|| book.numbers().collect(), |name| entries_of(book, name))
            .into_iter(),
        stamps,
    ));
    report
}

impl Reporter<'_> {
    /// The points that would move if this one did: those reached from it, or from a setup that it
    /// orients.
    pub fn dependents(&self, point: PointId) -> Vec<PointId> {
        let book = &self.job.book;
        let survey = &self.job.survey;
        let mut moving = FxHashSet::from_iter([point]);
        let mut found = Vec::new();
        for (id, fix) in survey
            .coordinates
            .fixes()
            .iter()
            .filter(|(id, _)| *id != point)
        {
            let occupation = survey.occupation(
                book.pointing(fix.entry)
                    .and_then(|pointing| pointing.setup)
                    .unwrap_or(fix.entry),
            );
            let backsights = occupation.into_iter().flat_map(|from| {
                from.orientation
                    .backsights
                    .iter()
                    .map(|place| from.sights[*place].target)
            });
            if fix
                .from()
                .into_iter()
                .chain(backsights)
                .any(|parent| moving.contains(&parent))
            {
                moving.insert(*id);
                found.push(*id);
            }
        }
        found
    }

    /// A point's own page: where it is, every observation of it, and everything that hangs on it.
    pub fn point_history(&self, name: &str, stamps: &[String]) -> Result<Report, QueryError> {
        let book = &self.job.book;
        let entries = entries_of(&self.job.book, name);
        if entries.is_empty() {
            return Err(QueryError::NoSuchPoint(name.to_owned()));
        }
        let mut report = self.framed(format!("Point {name}"));
        let fixed = self.view.find(name).ok();
        match fixed {
            None => report.say("It has no position."),
            Some((id, fix)) => {
                for table in Listing::ALL
                    .into_iter()
                    .filter(|listing| *listing != Listing::Factors)
                    .filter_map(|listing| self.point_table(listing, |point| point == id).ok())
                {
                    report.table(table);
                }
                for row in &mut report.rows {
                    row.link = None;
                }
                report.gap();
                report.say(format!(
                    "Fixed by entry {}{}.",
                    fix.entry,
                    fix.from()
                        .map(|from| format!(", from {}", book.name(from)))
                        .unwrap_or_default()
                ));
            }
        }
        report.heading("Every entry that names it");
        report.table(table(book, entries.into_iter(), stamps));
        let hanging: Vec<&str> = fixed
            .iter()
            .flat_map(|(id, _)| self.dependents(*id))
            .map(|point| book.name(point))
            .collect();
        report.heading(format!("Hanging on it: {}", count(hanging.len(), "point")));
        for names in hanging.chunks(200) {
            report.say(names.join(", "));
        }
        Ok(report)
    }
}
