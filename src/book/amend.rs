//! Corrections and strikes. Striking either of them undoes it.

use super::{Entry, EntryNo, Fault, Key, MOST_ENTRIES, Token, Verb};
use rustc_hash::FxHashMap;
use std::ops::RangeInclusive;

/// The entries that a `correct` or `strike` names.
pub fn targets(entry: &Entry) -> Option<RangeInclusive<EntryNo>> {
    let mut words = entry.words();
    let word = words
        .next()
        .filter(|_| entry.verb().is_amendment() && words.next().is_none())?;
    let (first, last) = word.split_once("..").unwrap_or((&word, &word));
    let first = first.parse().ok()?;
    let last = last.parse().ok()?;
    (1 <= first && first <= last).then_some(EntryNo(first)..=EntryNo(last))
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
    let replacement = |token: &Token<'_>| match token.key.map(Key::parse) {
        None if entry.verb().points() > 0 => rename(&token.text),
        None => range.clone(),
        Some(Some(Key::Point | Key::From)) if entry.verb() == Verb::Correct => rename(&token.text),
        Some(_) => None,
    };
    if entry
        .tokens()
        .all(|token| replacement(&token).is_none_or(|text| text == token.text))
    {
        return entry.clone();
    }
    entry.rewritten(|token| {
        Some(Token {
            text: replacement(&token).map_or(token.text.clone(), Into::into),
            ..token
        })
    })
}

/// Which entries are struck or corrected, and by which.
#[derive(Debug, Clone, Default)]
pub(super) struct Amendments {
    pub struck: FxHashMap<EntryNo, EntryNo>,
    /// The live corrections that cover each entry, oldest first, and whether each names that entry
    /// alone.
    pub corrected: FxHashMap<EntryNo, Vec<(EntryNo, bool)>>,
}

impl Amendments {
    /// Works from the last entry back, since an amendment counts only if no later one strikes it.
    pub fn of(entries: &[Entry]) -> Result<Self, (EntryNo, Fault)> {
        let mut found = Self::default();
        let mut covered = 0;
        for (index, entry) in entries
            .iter()
            .enumerate()
            .rev()
            .filter(|(_, entry)| entry.verb().is_amendment())
        {
            let number = EntryNo::from_index(index);
            if found.struck.contains_key(&number) {
                continue;
            }
            let range = targets(entry)
                .filter(|range| *range.end() < number)
                .ok_or((number, Fault::BadTarget(entry.verb())))?;
            let alone = range.start() == range.end();
            covered += range.end().index() - range.start().index() + 1;
            if covered > MOST_ENTRIES {
                return Err((number, Fault::TooMuchAmended(MOST_ENTRIES)));
            }
            for target in (range.start().0..=range.end().0).map(EntryNo) {
                match (entry.verb(), entries[target.index()].verb().is_amendment()) {
                    (Verb::Strike, _) => drop(found.struck.insert(target, number)),
                    (_, true) if alone => return Err((number, Fault::CorrectsAmendment(target))),
                    (_, true) => {}
                    (_, false) => found
                        .corrected
                        .entry(target)
                        .or_default()
                        .push((number, alone)),
                }
            }
        }
        for corrections in found.corrected.values_mut() {
            corrections.reverse();
        }
        Ok(found)
    }
}
