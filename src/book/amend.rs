//! Corrections and strikes. Striking either of them undoes it.

use super::{Entry, EntryNo, Fault, Fields, Key, MOST_ENTRIES, Token, Verb};
use crate::units::Units;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::RangeInclusive;

/// The entries that a `correct` or `strike` names.
pub fn targets(entry: &Entry) -> Option<RangeInclusive<EntryNo>> {
    let mut words = entry.words();
    let word = words.next()?;
    if !entry.verb().is_amendment() || words.next().is_some() {
        return None;
    }
    let (first, last) = word.split_once("..").unwrap_or((&word, &word));
    let first = first.parse().ok()?;
    let last = last.parse().ok()?;
    (1 <= first && first <= last).then_some(EntryNo(first)..=EntryNo(last))
}

/// The entry whose doubt a `waive` accepts.
pub fn waived(entry: &Entry) -> Option<EntryNo> {
    if entry.verb() != Verb::Waive {
        return None;
    }
    let number = entry.words().exactly_one().ok()?.parse().ok()?;
    (number >= 1).then_some(EntryNo(number))
}

/// Each entry of a range.
pub fn each_in(range: &RangeInclusive<EntryNo>) -> impl Iterator<Item = EntryNo> + use<> {
    (range.start().0..=range.end().0).map(EntryNo)
}

/// `7`, or `12..15`.
pub fn range_text(range: &RangeInclusive<EntryNo>) -> String {
    if range.start() == range.end() {
        range.start().to_string()
    } else {
        format!("{}..{}", range.start(), range.end())
    }
}

/// An entry as it reads once `offset` entries stand before its file, and its points are renamed.
pub fn transplanted(
    entry: &Entry,
    offset: usize,
    rename: &dyn Fn(&str) -> Option<String>,
) -> Entry {
    let moved = |number: &EntryNo| EntryNo(number.0.saturating_add(offset as u32));
    let range =
        targets(entry).map(|range| range_text(&(moved(range.start())..=moved(range.end()))));
    let range = range.or_else(|| Some(moved(&waived(entry)?).to_string()));
    let first_point = entry.verb().first_point();
    let own_name = first_point
        .filter(|place| *place > 0)
        .and_then(|_| entry.words().next());
    let replacement = |token: &Token<'_>| match token.key {
        None if own_name.as_ref() == Some(&token.text) => None,
        None if first_point.is_some() => rename(&token.text),
        None => range.clone(),
        Some(key) if entry.verb() != Verb::Job && Key::parse(key) == Some(Key::Setup) => {
            Some(moved(&EntryNo(token.text.parse().ok()?)).to_string())
        }
        Some(key) if entry.verb() == Verb::Correct => {
            Key::parse(key).filter(|key| Key::NAMES.contains(key))?;
            rename(&token.text)
        }
        Some(_) => None,
    };
    let is_kept = |token: Token<'_>| replacement(&token).is_none_or(|text| text == token.text);
    if entry.tokens().all(is_kept) {
        return entry.clone();
    }
    entry.rewritten(|mut token| {
        if let Some(text) = replacement(&token) {
            token.text = text.into();
        }
        Some(token)
    })
}

/// A live correction that covers an entry.
#[derive(Debug, Clone, Copy)]
struct Correction {
    entry: EntryNo,
    /// Whether it names that entry alone, and so may add keys to it.
    alone: bool,
}

/// An entry as it stands once corrected.
pub(super) struct Corrected<'a> {
    pub fields: Fields<'a>,
    /// The corrections that changed it, oldest first.
    pub by: Vec<EntryNo>,
}

/// An amendment that cannot stand.
pub(super) struct BadAmendment {
    pub entry: EntryNo,
    pub fault: Fault,
}

/// Which entries are struck or corrected, and by which.
#[derive(Debug, Clone, Default)]
pub(super) struct Amendments {
    struck: FxHashMap<EntryNo, EntryNo>,
    /// Oldest first.
    corrected: FxHashMap<EntryNo, Vec<Correction>>,
    /// The live corrections that change nothing.
    idle: FxHashSet<EntryNo>,
    /// The units in force on each correction's own line.
    pub units: FxHashMap<EntryNo, Units>,
}

impl Amendments {
    /// Works from the last entry back, since an amendment counts only if no later one strikes it.
    pub fn of(entries: &[Entry]) -> Result<Self, BadAmendment> {
        let mut found = Self::default();
        let mut covered = 0;
        for (index, written) in entries.iter().enumerate().rev() {
            let entry = EntryNo::from_index(index);
            if written.verb().is_amendment() && found.struck_by(entry).is_none() {
                let added = found.add(entries, entry, &mut covered);
                added.map_err(|fault| BadAmendment { entry, fault })?;
            }
        }
        for corrections in found.corrected.values_mut() {
            corrections.reverse();
        }
        found.strike_off_the_working(entries);
        Ok(found)
    }

    /// Leaves among the idle corrections only those that change none of their entries.
    fn strike_off_the_working(&mut self, entries: &[Entry]) {
        let mut idle = std::mem::take(&mut self.idle);
        for (target, corrections) in &self.corrected {
            if corrections.iter().any(|own| idle.contains(&own.entry)) {
                for working in self.apply(entries, *target, Units::default()).by {
                    idle.remove(&working);
                }
            }
        }
        self.idle = idle;
    }

    /// `covered` counts the entries in all the ranges so far.
    fn add(&mut self, entries: &[Entry], entry: EntryNo, covered: &mut usize) -> Result<(), Fault> {
        let amendment = &entries[entry.index()];
        let range = targets(amendment)
            .filter(|range| *range.end() < entry)
            .ok_or(Fault::BadTarget(amendment.verb()))?;
        *covered += range.end().index() - range.start().index() + 1;
        if *covered > MOST_ENTRIES {
            return Err(Fault::TooMuchAmended(MOST_ENTRIES));
        }
        if amendment.verb() == Verb::Correct {
            self.idle.insert(entry);
        }
        let alone = range.start() == range.end();
        for target in each_in(&range) {
            if amendment.verb() == Verb::Strike {
                self.struck.insert(target, entry);
            } else if !entries[target.index()].verb().is_amendment() {
                let corrections = self.corrected.entry(target).or_default();
                corrections.push(Correction { entry, alone });
            } else if alone {
                return Err(Fault::CorrectsAmendment(target));
            }
        }
        Ok(())
    }

    pub fn struck_by(&self, entry: EntryNo) -> Option<EntryNo> {
        self.struck.get(&entry).copied()
    }

    pub fn is_idle(&self, correction: EntryNo) -> bool {
        self.idle.contains(&correction)
    }

    pub fn covers(&self, entry: EntryNo) -> bool {
        self.corrected.contains_key(&entry)
    }

    /// Lays its corrections over an entry that was written under `units`.
    pub fn apply<'a>(&self, entries: &'a [Entry], entry: EntryNo, units: Units) -> Corrected<'a> {
        let mut fields = Fields::of(&entries[entry.index()], units);
        let mut by = Vec::new();
        for correction in self.corrected.get(&entry).into_iter().flatten() {
            let units = self
                .units
                .get(&correction.entry)
                .copied()
                .unwrap_or_default();
            let changes = Fields::of(&entries[correction.entry.index()], units);
            if fields.overlay(&changes, correction.entry, correction.alone) {
                by.push(correction.entry);
            }
        }
        Corrected { fields, by }
    }
}
