//! The entries as they were written: all of them, or those of one point.

use super::{Jump, Listing, Report, Reporter, Table, Tone};
use crate::book::{Book, EntryNo, Key, PointId, targets};
use crate::reduce::{Fix, Provenance, QueryError};
use crate::units::count;
use itertools::Itertools;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

/// Whether a point's name is one of an entry's words, or its record mentions the point.
fn names_point(book: &Book, number: EntryNo, name: &str) -> bool {
    let entry = book.entry(number);
    // Searching the text is quicker than splitting it into words, but misses what is escaped.
    let unescaped = name.split(['"', '\\']).next().unwrap_or_default();
    if entry.verb().first_point().is_some()
        && entry.text().contains(unescaped)
        && entry.words().any(|word| word == name)
    {
        return true;
    }
    let point = book.names().find(name);
    point.is_some_and(|point| book.record(number).mentions(point))
}

/// The entries that name a point, with their setups and whatever amends them.
fn entries_of(book: &Book, name: &str) -> Vec<EntryNo> {
    let mut entries = BTreeSet::new();
    for number in book.numbers() {
        let amends = match targets(book.entry(number)) {
            Some(range) => entries.range(range).next().is_some(),
            None => false,
        };
        if !amends && !names_point(book, number, name) {
            continue;
        }
        entries.extend(book.pointing(number).and_then(|pointing| pointing.setup));
        entries.insert(number);
    }
    entries.into_iter().collect()
}

/// The entries in the history of one point, or of the whole book.
pub(super) fn listed_entries(book: &Book, point: Option<&str>) -> Vec<EntryNo> {
    match point {
        Some(name) => entries_of(book, name),
        None => book.numbers().collect(),
    }
}

/// An entry's own time, or else the time it was stored, to the minute.
fn time_cell(book: &Book, number: EntryNo, stamps: &[String]) -> String {
    let own = book.entry(number).get(Key::Time);
    let stored = stamps.get(number.index()).map(String::as_str);
    let time = own.as_deref().or(stored).unwrap_or_default();
    let to_the_minute: String = time.chars().take("2026-05-14T09:00".len()).collect();
    to_the_minute.replace('T', " ")
}

fn entry_table(book: &Book, numbers: &[EntryNo], stamps: &[String]) -> Table {
    let mut table = Table::new([">#", "Time", "Entry"]);
    for &number in numbers {
        let entry = book.entry(number);
        let corrections = book.corrections(number);
        let mut text = String::new();
        let mut tone = Tone::Plain;
        if let Some(strike) = book.struck_by(number) {
            text = format!("[struck by {strike}] ");
            tone = Tone::Struck;
        } else if !corrections.is_empty() {
            text = format!("[corrected by {}] ", corrections.iter().join(", "));
        }
        text += &entry.brief();
        if let Some(source) = entry.get(Key::Src) {
            text += &format!("  ({source})");
        }
        let cells = [number.to_string(), time_cell(book, number, stamps), text];
        table.linked(cells, tone, Some(Jump::Entry(number)));
    }
    table
}

/// Every entry, or those of one point. `stamps` say when each was stored, for those with no time of
/// their own.
pub fn history(book: &Book, stamps: &[String], point: Option<&str>) -> Report {
    let mut report = match point {
        Some(name) => Report::new(format!("History of {name}")),
        None => Report::new("History"),
    };
    report.table(entry_table(book, &listed_entries(book, point), stamps));
    report
}

impl Reporter<'_> {
    /// Whether a fix was reached from one of `points`, or from a setup that one of them orients.
    fn hangs_on(&self, fix: &Fix, points: &FxHashSet<PointId>) -> bool {
        if fix.from().is_some_and(|from| points.contains(&from)) {
            return true;
        }
        if fix.provenance == Provenance::Computed {
            let deed = self.job.survey.deeds.holding(fix.entry);
            let found = deed
                .iter()
                .flat_map(|deed| &deed.found)
                .map(|own| own.value.monument);
            let mut parents = found.chain(self.job.book.record(fix.entry).points());
            return parents.any(|parent| points.contains(&parent));
        }
        let pointing = self.job.book.pointing(fix.entry);
        let setup = pointing.and_then(|pointing| pointing.setup);
        let Some(occupation) = self.job.survey.occupation(setup.unwrap_or(fix.entry)) else {
            return false;
        };
        let mut backsights = occupation.orientation.backsights.iter();
        backsights.any(|&index| points.contains(&occupation.sights[index].target))
    }

    /// The points that would move if this one did.
    pub fn dependents(&self, point: PointId) -> Vec<PointId> {
        let mut moving = FxHashSet::from_iter([point]);
        let mut dependents = Vec::new();
        for (id, fix) in self.job.survey.coordinates.fixes() {
            if *id != point && self.hangs_on(fix, &moving) {
                moving.insert(*id);
                dependents.push(*id);
            }
        }
        dependents
    }

    /// A point's figures, and the entry that fixed it.
    fn position(&self, id: PointId, fix: &Fix, report: &mut Report) {
        for listing in Listing::ALL {
            if listing != Listing::Factors
                && let Ok(table) = self.point_table(listing, |point| point == id)
            {
                report.table(table);
            }
        }
        // These rows would only lead back to this page.
        for row in &mut report.rows {
            row.link = None;
        }
        report.gap();
        let from = match fix.from() {
            Some(from) => format!(", from {}", self.job.book.name(from)),
            None => String::new(),
        };
        report.say(format!("Fixed by entry {}{from}.", fix.entry));
    }

    /// A point's own page: where it is, every observation of it, and everything that hangs on it.
    pub fn point_history(&self, name: &str, stamps: &[String]) -> Result<Report, QueryError> {
        let book = &self.job.book;
        let entries = entries_of(book, name);
        if entries.is_empty() {
            return Err(QueryError::NoSuchPoint(name.to_owned()));
        }
        let mut report = self.framed(format!("Point {name}"));
        let mut hanging = Vec::new();
        match self.view.find(name) {
            Ok((id, fix)) => {
                self.position(id, fix, &mut report);
                hanging = self.dependents(id);
            }
            Err(QueryError::NoPlan(_)) => {
                report.table(self.point_table(Listing::Plane, |point| book.name(point) == name)?);
                report.say("It is known in height alone.");
            }
            Err(_) => report.say("It has no position."),
        }
        report.heading("Every entry that names it");
        report.table(entry_table(book, &entries, stamps));
        report.heading(format!("Hanging on it: {}", count(hanging.len(), "point")));
        for points in hanging.chunks(200) {
            report.say(points.iter().map(|point| book.name(*point)).join(", "));
        }
        Ok(report)
    }
}
