//! Checks on entries that can be read but are unlikely to be right.
//!
//! They belong to the book, so a form, the `:` line, a paste and an import all get the same ones.

use super::{Book, Entry, EntryNo, Key, Record, Verb, targets};
use crate::units::{Length, LengthUnit, fixed};
use std::ops::RangeInclusive;

/// The heights of real tripods and rods, in metres.
const USUAL_HI: RangeInclusive<f64> = 0.1..=2.2;
const USUAL_HR: RangeInclusive<f64> = 0.0..=4.7;
/// What a usual height in metres comes to, in metres, once it is booked as feet.
const METRES_BOOKED_AS_FEET: RangeInclusive<f64> = 0.3..=0.65;

/// A question about one value.
#[derive(Debug, Clone, PartialEq)]
pub struct Caution {
    pub entry: EntryNo,
    pub key: Key,
    pub text: String,
}

/// A question about an HI or HR that no tripod or rod is likely to have. Zero is usual for both.
fn unusual_height(key: Key, height: Length, unit: LengthUnit) -> Option<String> {
    let usual = if key == Key::Hi { USUAL_HI } else { USUAL_HR };
    let metres = height.metres();
    let in_metres = unit == LengthUnit::Metre;
    let hint = if !in_metres && METRES_BOOKED_AS_FEET.contains(&metres) {
        "; is it in metres?"
    } else if metres == 0.0 || usual.contains(&metres) {
        return None;
    } else if in_metres && usual.contains(&(metres * LengthUnit::Foot.metres())) {
        "; is it in feet?"
    } else {
        ""
    };
    let name = key.name().to_uppercase();
    let value = fixed(height.in_unit(unit), 3);
    Some(format!(
        "an {name} of {value} {} is unusual{hint}",
        unit.name()
    ))
}

impl Book {
    /// The cautions on the entries after the first `known`.
    pub fn cautions(&self, known: usize) -> Vec<Caution> {
        let mut cautions = Vec::new();
        for entry in self.numbers().skip(known) {
            cautions.extend(self.slips_at_the_rod(entry));
            let Some((key, height)) = self.new_height(entry, known) else {
                continue;
            };
            let unit = self.settings_at(entry).units.length;
            if let Some(text) = unusual_height(key, height, unit) {
                cautions.push(Caution { entry, key, text });
            }
        }
        cautions
    }

    /// The cautions that entries would bring if they were added. None if they would be refused.
    pub fn cautions_on(&mut self, entries: &[Entry]) -> Vec<Caution> {
        let known = self.len();
        if entries.iter().any(|entry| entry.verb().is_amendment()) {
            return self
                .with(entries)
                .map(|book| book.cautions(known))
                .unwrap_or_default();
        }
        let bookmark = self.bookmark();
        let pushed = entries
            .iter()
            .try_for_each(|entry| self.push(entry.clone()));
        let cautions = pushed.map(|()| self.cautions(known)).unwrap_or_default();
        self.rewind(bookmark);
        cautions
    }

    /// The HI or HR that an entry brings into the book. An HR that is carried on is not new.
    fn new_height(&self, entry: EntryNo, known: usize) -> Option<(Key, Length)> {
        if let Record::Setup(setup) = self.record(entry) {
            return Some((Key::Hi, setup.hi?));
        }
        if let Record::Fix(fix) = self.record(entry) {
            let mut earlier = (1..entry.0).rev().take(50);
            let carried = earlier.find_map(|number| Some(self.gnss_fix(EntryNo(number))?.hr));
            return (carried != Some(fix.hr)).then_some((Key::Hr, fix.hr));
        }
        if let Record::Pointing(pointing) = self.record(entry) {
            let hr = pointing.hr?;
            let mut earlier = (pointing.setup?.0..entry.0).rev();
            let carried = earlier.find_map(|number| self.pointing(EntryNo(number))?.hr);
            // A carried height has been rounded to be offered.
            let is_carried = carried.is_some_and(|carried| (carried - hr).metres().abs() < 1e-5);
            return (!is_carried).then_some((Key::Hr, hr));
        }
        // A correction among the new entries has already shown in the entry that it mends.
        let written = self.entry(entry);
        if written.verb() != Verb::Correct || targets(written)?.start().index() >= known {
            return None;
        }
        let fields = self.as_written(entry);
        let value = fields.get(Key::Hi).or(fields.get(Key::Hr))?;
        Some((value.key, value.length().ok()?))
    }
}
