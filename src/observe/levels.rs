//! Level setups with their readings gathered by rod, and the lines that they make.

use crate::book::{Book, EntryNo, PointId, RodReading, Sighting};
use crate::units::Length;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

/// Every reading from one level on one rod. A return to the backsight's point is a sight of its
/// own, which checks it.
#[derive(Debug, Clone)]
pub struct RodSight {
    pub target: PointId,
    pub sighting: Sighting,
    pub entries: SmallVec<[EntryNo; 4]>,
}

/// The mean of a sight's readings.
#[derive(Debug, Clone, Copy)]
pub struct RodMean {
    pub reading: Length,
    pub variance: f64,
    pub length: Option<Length>,
}

impl RodSight {
    pub fn first(&self) -> EntryNo {
        self.entries[0]
    }

    pub fn is_backsight(&self) -> bool {
        self.sighting == Sighting::Back
    }

    pub fn readings<'a>(&self, book: &'a Book) -> impl Iterator<Item = &'a RodReading> {
        self.entries.iter().filter_map(|entry| book.rod(*entry))
    }

    pub fn mean(&self, book: &Book) -> RodMean {
        let share = (self.entries.len() as f64).recip();
        let lengths = || self.readings(book).filter_map(|rod| rod.length);
        let measured = lengths().count();
        RodMean {
            reading: self.readings(book).map(|rod| rod.reading * share).sum(),
            variance: self.readings(book).map(|rod| rod.variance).sum::<f64>() * share * share,
            length: (measured > 0).then(|| lengths().sum::<Length>() * (measured as f64).recip()),
        }
    }
}

/// A level, and all that was read from it.
#[derive(Debug, Clone)]
pub struct LevelOccupation {
    pub entry: EntryNo,
    pub sights: SmallVec<[RodSight; 2]>,
    /// The place of its line among the lines.
    pub line: usize,
}

impl LevelOccupation {
    pub fn backsight(&self) -> Option<&RodSight> {
        self.sights.iter().find(|sight| sight.is_backsight())
    }

    /// The one that the line goes on from.
    pub fn foresight(&self) -> Option<&RodSight> {
        let mut sights = self.sights.iter();
        sights.rfind(|sight| sight.sighting == Sighting::Fore)
    }

    /// Its backsight and its foresight, if it has both.
    pub fn turn(&self) -> Option<[&RodSight; 2]> {
        Some([self.backsight()?, self.foresight()?])
    }

    pub fn sight_of(&self, entry: EntryNo) -> Option<&RodSight> {
        let mut sights = self.sights.iter();
        sights.rfind(|sight| sight.entries.contains(&entry))
    }
}

fn gather(book: &Book, readings: &[EntryNo]) -> SmallVec<[RodSight; 2]> {
    /// Among more readings than this, a table is quicker than a search.
    const MANY: usize = 16;
    let mut sights: SmallVec<[RodSight; 2]> = SmallVec::new();
    let mut places = FxHashMap::default();
    for &entry in readings {
        let Some(rod) = book.rod(entry) else { continue };
        let key = (rod.target, rod.sighting == Sighting::Back);
        let place = if readings.len() > MANY {
            *places.entry(key).or_insert(sights.len())
        } else {
            let is_own = |sight: &RodSight| (sight.target, sight.is_backsight()) == key;
            sights.iter().position(is_own).unwrap_or(sights.len())
        };
        let Some(sight) = sights.get_mut(place) else {
            sights.push(RodSight {
                target: rod.target,
                sighting: rod.sighting,
                entries: smallvec![entry],
            });
            continue;
        };
        sight.entries.push(entry);
        if rod.sighting == Sighting::Fore {
            sight.sighting = Sighting::Fore;
        }
    }
    sights
}

/// A run of setups in which each backsight is the last foresight; or those of a peg test.
#[derive(Debug, Clone)]
pub struct LevelLine {
    pub name: Option<Box<str>>,
    pub is_peg_test: bool,
    /// Their places among the setups.
    pub setups: Vec<u32>,
}

#[derive(Debug, Clone, Default)]
pub struct Levels {
    /// In book order.
    pub setups: Vec<LevelOccupation>,
    /// In the order in which they were begun.
    pub lines: Vec<LevelLine>,
    /// The places of the lines that have each name.
    named: FxHashMap<Box<str>, Vec<usize>>,
}

impl Levels {
    /// Forgets the setups whose entries are not among the first `kept`.
    pub(super) fn truncate(&mut self, kept: usize) {
        while let Some(setup) = self.setups.pop_if(|setup| setup.entry.index() >= kept) {
            self.lines[setup.line].setups.pop();
            if let Some(line) = self.lines.pop_if(|line| line.setups.is_empty())
                && let Some(namesakes) = line.name.and_then(|name| self.named.get_mut(&name))
            {
                namesakes.pop();
            }
        }
    }

    pub fn setups_of(&self, line: usize) -> impl DoubleEndedIterator<Item = &LevelOccupation> {
        let places = self.lines[line].setups.iter();
        places.map(|place| &self.setups[*place as usize])
    }

    /// The point that a line has come to.
    pub fn end_of(&self, line: usize) -> Option<PointId> {
        let mut latest_first = self.setups_of(line).rev();
        let last = latest_first.find_map(|setup| setup.foresight().or(setup.backsight()));
        last.map(|sight| sight.target)
    }

    /// The place of the setup that a `level` entry began.
    pub fn place_of(&self, level: EntryNo) -> Option<usize> {
        let place = self
            .setups
            .binary_search_by_key(&level, |setup| setup.entry);
        place.ok()
    }

    pub fn setup(&self, level: EntryNo) -> Option<&LevelOccupation> {
        Some(&self.setups[self.place_of(level)?])
    }

    pub fn is_peg_test(&self, setup: &LevelOccupation) -> bool {
        self.lines[setup.line].is_peg_test
    }

    /// Adds the setup that a `level` entry began.
    pub(super) fn add(&mut self, book: &Book, entry: EntryNo, readings: &[EntryNo]) {
        let Some(level) = book.level(entry) else {
            return;
        };
        let mut setup = LevelOccupation {
            entry,
            sights: gather(book, readings),
            line: self.lines.len(),
        };
        let open = match &level.line {
            Some(name) => self.named.get(name).and_then(|own| own.last().copied()),
            None => self.setups.last().map(|last| last.line),
        };
        let goes_on = |line: &usize| {
            let own = &self.lines[*line];
            if own.is_peg_test || level.is_peg_test {
                return own.is_peg_test && level.is_peg_test && own.setups.len() < 2;
            }
            let ends = setup.backsight().zip(self.end_of(*line));
            ends.is_none_or(|(backsight, end)| backsight.target == end)
        };
        if let Some(line) = open.filter(goes_on) {
            setup.line = line;
        } else {
            if let Some(name) = &level.line {
                self.named.entry(name.clone()).or_default().push(setup.line);
            }
            self.lines.push(LevelLine {
                name: level.line.clone(),
                is_peg_test: level.is_peg_test,
                setups: Vec::new(),
            });
        }
        self.lines[setup.line].setups.push(self.setups.len() as u32);
        self.setups.push(setup);
    }
}
