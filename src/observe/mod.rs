//! What was measured, resolved once: the one list of observations.
//!
//! The reduction, the adjustment and the STAR*NET and DynaML writers all read it. None of them
//! works out for itself what is control, what `same` joins, what orients a setup, or where
//! refraction applies.

mod aliases;
mod closing;
mod control;
mod kinds;
mod levels;
mod list;
mod mean;
mod occupation;
mod orientation;
mod readings;
mod rounds;
mod weighted_mean;

pub use aliases::{Aliases, PointSets};
pub use control::{ControlPoint, Controls, StatedHeight};
pub use kinds::{
    Azimuth, Linearized, LinkObservation, Quantity, Rise, SightLine, Span, Zenith, span, start_of,
};
pub use levels::{LevelOccupation, Levels, RodSight};
pub use list::{Listed, ListedSetup, OrientationGroup};
pub use mean::{SightMean, target_errors};
pub use occupation::{Occupation, Sight};
pub use orientation::{CircleUse, Orientation, azimuth_marks};
pub use readings::{Observation, Readings, ResolvedPointing};

use crate::book::{Book, EntryNo, Record, Verb};
use itertools::Itertools;

/// A book's observations. The values stay in the book; this holds how they hang together.
#[derive(Debug, Clone, Default)]
pub struct Observations {
    pub control: Controls,
    pub aliases: Aliases,
    /// In book order, as are the lists below.
    pub occupations: Vec<Occupation>,
    /// The entries that observe from mark to mark, the GNSS fixes, and those that compute points.
    pub links: Vec<EntryNo>,
    pub sames: Vec<EntryNo>,
    pub levels: Levels,
    /// The `rise` entries.
    pub runs: Vec<EntryNo>,
}

impl Observations {
    /// The book's control, with no entry read for anything else yet.
    pub fn new(control: Controls) -> Self {
        Self {
            control,
            ..Self::default()
        }
    }

    /// Reads the book again from the entry at index `from`, which is a setup or comes before any.
    pub fn read_from(&mut self, book: &Book, from: usize) {
        let is_kept = |entry: &EntryNo| entry.index() < from;
        let occupations = self
            .occupations
            .partition_point(|setup| is_kept(&setup.entry));
        self.occupations.truncate(occupations);
        self.links.truncate(self.links.partition_point(is_kept));
        self.sames.truncate(self.sames.partition_point(is_kept));

        self.runs.truncate(self.runs.partition_point(is_kept));
        self.levels.truncate(from);
        let verbs = book.entries()[from..].iter().map(|entry| entry.verb());
        self.levels
            .setups
            .reserve(verbs.filter(|verb| *verb == Verb::Level).count());
        let late = book.late_pointings().iter();
        let mut late = late.map(|late| (late.setup, late.entry)).into_group_map();
        let mut open = None;
        let mut pointings = Vec::new();
        for number in book.numbers().skip(from) {
            match book.record(number) {
                Record::Setup(_) | Record::Level(_) => {
                    self.close(book, open.replace(number), &mut pointings);
                    pointings.clear();
                    pointings.extend(late.remove(&number).into_iter().flatten());
                }
                Record::Pointing(pointing) if pointing.setup.is_some() && !book.is_late(number) => {
                    pointings.push(number);
                }
                Record::Rod(rod) if rod.level.is_some() => pointings.push(number),
                Record::Run(_) => self.runs.push(number),
                Record::Fix(_) if self.control.placing_fixes.contains(&number) => {}
                Record::Link(_) | Record::Plan(_) | Record::Fix(_) => self.links.push(number),
                record @ Record::Boundary(_) if record.computes() => self.links.push(number),
                Record::Same { .. } => self.sames.push(number),
                Record::Pointing(_)
                | Record::Rod(_)
                | Record::Inert
                | Record::Origin(_)
                | Record::GridPoint(_)
                | Record::Boundary(_)
                | Record::Place(_)
                | Record::Control(_)
                | Record::Approx(_)
                | Record::Benchmark { .. }
                | Record::Correlate { .. } => {}
            }
        }
        self.close(book, open, &mut pointings);
        self.aliases = Aliases::of(book, &self.sames, &self.control);
    }

    /// Adds the occupation that began at `setup`.
    fn close(&mut self, book: &Book, setup: Option<EntryNo>, pointings: &mut [EntryNo]) {
        if let Some(level) = setup.filter(|entry| book.level(*entry).is_some()) {
            return self.levels.add(book, level, pointings);
        }
        pointings.sort_unstable();
        let before = self.occupations.last();
        let occupation = setup.and_then(|setup| Occupation::new(book, setup, pointings, before));
        self.occupations.extend(occupation);
    }

    /// The place in `occupations` of the one that a `setup` entry began.
    pub fn place_of(&self, setup: EntryNo) -> Option<usize> {
        self.occupations
            .binary_search_by_key(&setup, |occupation| occupation.entry)
            .ok()
    }
}
