//! Level setups, rod readings and whole runs, as they are booked.

use super::{Book, EntryNo, Label, PointId, Record, Verb};
use crate::units::Length;

#[derive(Debug, Clone, PartialEq)]
pub struct LevelSetup {
    /// The line that it starts or resumes.
    pub line: Option<Box<str>>,
    /// A peg test's sights are unequal on purpose, so they give no heights.
    pub is_peg_test: bool,
}

/// What a rod is read for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sighting {
    Back,
    Fore,
    Intermediate,
}

impl Sighting {
    /// None for a verb that is no pointing.
    pub fn of(verb: Verb) -> Option<Self> {
        let all = [Self::Back, Self::Fore, Self::Intermediate];
        all.into_iter().find(|sighting| sighting.verb() == verb)
    }

    pub fn verb(self) -> Verb {
        match self {
            Self::Back => Verb::Bs,
            Self::Fore => Verb::Fs,
            Self::Intermediate => Verb::Ss,
        }
    }
}

/// One look at a rod.
#[derive(Debug, Clone, PartialEq)]
pub struct RodReading {
    /// None where its level is struck.
    pub level: Option<EntryNo>,
    pub target: PointId,
    pub sighting: Sighting,
    /// With the collimation taken out. It is negative on an inverted rod.
    pub reading: Length,
    /// In square metres.
    pub variance: f64,
    pub length: Option<Length>,
    /// With three wires, how far the two half-intervals differ.
    pub unevenness: Option<Length>,
    /// The elevation that the point is to be cut or filled to.
    pub grade: Option<Length>,
    pub label: Option<Box<Label>>,
}

/// A whole run of levels, as its difference of elevation.
#[derive(Debug, Clone, PartialEq)]
pub struct LevelRun {
    pub from: PointId,
    pub to: PointId,
    pub rise: Length,
    pub length: Option<Length>,
    /// In square metres.
    pub variance: f64,
    /// False where `free=` keeps it out of an adjustment.
    pub has_weight: bool,
    pub label: Label,
}

impl Book {
    pub fn level(&self, number: EntryNo) -> Option<&LevelSetup> {
        if let Record::Level(level) = self.record(number) {
            Some(level)
        } else {
            None
        }
    }

    pub fn rod(&self, number: EntryNo) -> Option<&RodReading> {
        if let Record::Rod(rod) = self.record(number) {
            Some(rod)
        } else {
            None
        }
    }

    pub fn run(&self, number: EntryNo) -> Option<&LevelRun> {
        if let Record::Run(run) = self.record(number) {
            Some(run)
        } else {
            None
        }
    }

    /// The level that the next rod reading would belong to.
    pub fn open_level(&self) -> Option<EntryNo> {
        let open = self.open_setup.entry();
        open.filter(|entry| self.level(*entry).is_some())
    }

    /// The live readings of the same level that come before one, the latest first.
    pub fn rods_before(&self, entry: EntryNo) -> impl Iterator<Item = &RodReading> {
        let level = self.rod(entry).and_then(|rod| rod.level);
        let earlier = (level.unwrap_or(entry).0..entry.0).rev();
        earlier.filter_map(|number| self.rod(EntryNo(number)))
    }
}
