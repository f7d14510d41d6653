//! What a setup's checks, taken together, say of its HI and its rods.

use super::Diagnosis;
use crate::book::{Book, EntryNo};
use crate::observe::Occupation;
use crate::reduce::{Miss, SightCheck};
use crate::units::Length;
use itertools::Itertools;
use rustc_hash::FxHashSet;
use std::ops::RangeInclusive;

/// Pointings to several targets that are booked with one HR, with no check among them that passes.
struct RodRun {
    entries: RangeInclusive<EntryNo>,
    hr: Length,
}

pub(super) struct HeightChecks {
    pub setup: EntryNo,
    misses: Vec<(EntryNo, Miss<Length>)>,
    pub any_passes: bool,
    /// In book order.
    runs: Vec<RodRun>,
}

/// `proven` has the first entry of each sight that has passed.
fn rod_runs(book: &Book, occupation: &Occupation, proven: &FxHashSet<EntryNo>) -> Vec<RodRun> {
    let all = occupation.sights.iter().flat_map(|sight| {
        let is_doubtful = !proven.contains(&sight.first());
        sight.entries.iter().map(move |&entry| {
            let pointing = book
                .pointing(entry)
                .filter(|_| is_doubtful && !book.is_late(entry));
            (entry, sight.target, pointing.and_then(|own| own.hr))
        })
    });
    let all = all.sorted_by_key(|(entry, ..)| *entry).collect_vec();
    let runs = all.chunk_by(|(.., a), (.., b)| a == b);
    runs.filter(|run| !run.iter().map(|(_, target, _)| target).all_equal())
        .filter_map(|run| {
            let [(first, _, Some(hr)), .., (last, ..)] = *run else {
                return None;
            };
            let entries = first..=last;
            Some(RodRun { entries, hr })
        })
        .collect()
}

impl HeightChecks {
    pub fn of(
        book: &Book,
        occupation: &Occupation,
        checks: impl Iterator<Item = SightCheck>,
    ) -> Self {
        let misses = checks
            .filter_map(|check| Some((check.entry, check.height?)))
            .collect_vec();
        let passing = misses.iter().filter(|(_, miss)| miss.fits(Length::ZERO));
        let proven: FxHashSet<EntryNo> = passing.map(|(entry, _)| *entry).collect();
        Self {
            setup: occupation.entry,
            any_passes: !proven.is_empty(),
            runs: rod_runs(book, occupation, &proven),
            misses,
        }
    }

    pub fn another_misses_by(&self, check: &SightCheck, size: Length) -> bool {
        let mut misses = self.misses.iter();
        misses.any(|(entry, miss)| *entry != check.entry && miss.fits(size))
    }

    /// The run that a check is in, as one whose rod is wrong by `miss`.
    pub fn wrong_rod(&self, check: &SightCheck, miss: Length) -> Option<Diagnosis> {
        let place = self
            .runs
            .partition_point(|run| *run.entries.end() < check.entry);
        let run = self.runs.get(place)?;
        let is_own = run.entries.contains(&check.entry) && run.hr == check.mean.readings.hr;
        is_own.then(|| Diagnosis::Rod {
            first: *run.entries.start(),
            last: *run.entries.end(),
            booked: run.hr,
            should_be: run.hr + miss,
        })
    }
}
