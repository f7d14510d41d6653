//! The reduction: setups, sights and links are taken in book order, and one that lacks a position
//! waits for it.
//!
//! Appending is incremental. The state is marked at each setup, so an entry costs only the setup
//! that it falls in.

mod benchmarks;
mod tasks;

use super::check::Check;
use super::{CoordinateSystem, Coordinates, Fix, Occupation, ReduceError, Warning, control};
use crate::book::{Book, EntryNo, PointId, Record};
use crate::datum::GeoidShelf;
use crate::gsdm::{CovXyz, Ecef};
use crate::units::Length;
use benchmarks::is_by_elevation;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// One step of the reduction. Setups and sights are known by their places in `occupations`.
#[derive(Debug, Clone, Copy)]
pub(super) enum Task {
    Setup(u32),
    Sight(u32, u32),
    /// A leg, a vector or a `same`.
    Link(EntryNo),
}

/// The length of every list before the task of one entry.
#[derive(Debug, Clone, Copy, Default)]
struct Checkpoint {
    entry: usize,
    tasks: usize,
    occupations: usize,
    finished: usize,
    waits: usize,
    checks: usize,
    warnings: usize,
    nodes: usize,
    points: usize,
}

/// What a reduction may lean on beyond the book's control. The default is nothing.
#[derive(Debug, Clone, Default)]
pub struct Start {
    /// Points taken as known.
    pub held: Vec<(PointId, Ecef)>,
    /// Whether a foresight may orient or resect a setup, as it may for the starting values of an
    /// adjustment.
    pub any_sight: bool,
}

/// A book, reduced.
#[derive(Clone)]
pub struct Survey {
    pub coordinates: Coordinates,
    pub occupations: Vec<Occupation>,
    pub(super) checks: Vec<Check>,
    /// Each task, and whether it is done.
    pub(super) tasks: Vec<(Task, bool)>,
    /// The `same` entries, which are taken last so that a point's own shot comes before its alias.
    pub(super) sames: Vec<EntryNo>,
    warnings: Vec<Warning>,
    benchmarks: Vec<(EntryNo, PointId, Length)>,
    finished: Vec<u32>,
    waiting: FxHashMap<PointId, Vec<u32>>,
    waits: Vec<PointId>,
    woken: BTreeSet<u32>,
    /// The last task that has had its turn.
    cursor: usize,
    checkpoints: Vec<Checkpoint>,
    any_sight: bool,
    /// False where bench marks decide the heights of control, so that any entry may move
    /// everything.
    pub(super) incremental: bool,
    /// How many points, from the first, the last addition to the book left as they were.
    pub unchanged: usize,
}

impl Survey {
    pub fn of(book: &Book, shelf: &GeoidShelf, start: &Start) -> Result<Self, ReduceError> {
        let mut survey = Self::with_shift(book, shelf, start, None)?;
        let controls = |by_elevation| {
            book.records().any(|(_, record)| {
                matches!(record, Record::Control(_)) && is_by_elevation(record) == by_elevation
            })
        };
        if !survey.benchmarks.is_empty() && controls(true) && controls(false) {
            // Control given by elevation needs N, which only bench marks tied to ellipsoid heights
            // can give.
            let shift = survey.misfit(book, |point| !survey.rests_on_an_elevation(book, point))?;
            survey = Self {
                incremental: false,
                ..Self::with_shift(book, shelf, start, shift)?
            };
        }
        Ok(survey)
    }

    fn with_shift(
        book: &Book,
        shelf: &GeoidShelf,
        start: &Start,
        shift: Option<Length>,
    ) -> Result<Self, ReduceError> {
        let mut warnings = Vec::new();
        let system = CoordinateSystem::of(book, shelf, shift, &mut warnings)?;
        let mut coordinates = control::place(book, system, &mut warnings)?;
        coordinates.reserve(book.names().len());
        for (point, xyz) in &start.held {
            if coordinates.fix(*point).is_none() {
                let node = coordinates.errors.independent(CovXyz::default());
                coordinates.place(
                    *point,
                    Fix {
                        xyz: *xyz,
                        node,
                        entry: EntryNo(0),
                        from: None,
                    },
                );
            }
        }
        let mut benchmarks: Vec<(EntryNo, PointId, Length)> = Vec::new();
        for (number, record) in book.records() {
            if let Record::Benchmark { point, elev } = *record {
                benchmarks.retain(|(_, earlier, _)| *earlier != point);
                benchmarks.push((number, point, elev));
            }
        }
        let first = Checkpoint {
            warnings: warnings.len(),
            nodes: coordinates.errors.len(),
            points: coordinates.len(),
            ..Checkpoint::default()
        };
        let mut survey = Self {
            coordinates,
            occupations: Vec::new(),
            checks: Vec::new(),
            tasks: Vec::with_capacity(book.len()),
            sames: Vec::new(),
            warnings,
            benchmarks,
            finished: Vec::with_capacity(book.len()),
            waiting: FxHashMap::default(),
            waits: Vec::new(),
            woken: BTreeSet::new(),
            cursor: 0,
            checkpoints: vec![first],
            any_sight: start.any_sight,
            incremental: true,
            unchanged: 0,
        };
        survey.resume(book, 0)?;
        survey.unchanged = 0;
        Ok(survey)
    }

    /// Catches up with a book whose first `kept` entries, and whose control and whole-book
    /// settings, are unchanged.
    pub(super) fn resume(&mut self, book: &Book, kept: usize) -> Result<(), ReduceError> {
        let place = self
            .checkpoints
            .partition_point(|checkpoint| checkpoint.entry < kept)
            .max(1);
        let from = self.checkpoints[place - 1];
        self.checkpoints.truncate((place - 1).max(1));
        self.go_back(from);
        self.plan(book, from.entry);
        for cursor in from.tasks..self.tasks.len() {
            let task = self.tasks[cursor].0;
            self.cursor = cursor;
            self.mark(book, task, cursor);
            if !self.attempt(book, cursor)? {
                self.wait(book, task, cursor as u32);
            }
            while let Some(woken) = self.woken.pop_first() {
                if !self.tasks[woken as usize].1 {
                    self.attempt(book, woken as usize)?;
                }
            }
        }
        let shift = self.misfit(book, |_| true)?;
        self.unchanged = if self.coordinates.system.shift_by(shift) == shift {
            from.points
        } else {
            0
        };
        Ok(())
    }

    fn go_back(&mut self, to: Checkpoint) {
        for task in self.finished.drain(to.finished..) {
            self.tasks[task as usize].1 = false;
            if let Task::Setup(occupation) = self.tasks[task as usize].0 {
                self.occupations[occupation as usize].station = None;
            }
        }
        for point in self.waits.drain(to.waits..) {
            self.waiting.get_mut(&point).map(Vec::pop);
        }
        self.woken.clear();
        self.tasks.truncate(to.tasks);
        self.occupations.truncate(to.occupations);
        self.checks.truncate(to.checks);
        self.warnings.truncate(to.warnings);
        self.sames.retain(|same| same.index() < to.entry);
        self.coordinates.errors.truncate(to.nodes);
        self.coordinates.truncate(to.points);
    }

    fn mark(&mut self, book: &Book, task: Task, cursor: usize) {
        let (entry, occupations) = match task {
            Task::Setup(index) => (self.occupations[index as usize].entry, index as usize),
            Task::Link(entry)
                if self
                    .occupations
                    .first()
                    .is_none_or(|first| entry < first.entry)
                    && matches!(book.record(entry), Record::Link(_)) =>
            {
                (entry, 0)
            }
            _ => return,
        };
        self.checkpoints.push(Checkpoint {
            entry: entry.index(),
            tasks: cursor,
            occupations,
            finished: self.finished.len(),
            waits: self.waits.len(),
            checks: self.checks.len(),
            warnings: self.warnings.len(),
            nodes: self.coordinates.errors.len(),
            points: self.coordinates.len(),
        });
    }

    /// Lists the tasks of the entries from index `from` on. A sight is taken where its first
    /// pointing stands.
    fn plan(&mut self, book: &Book, from: usize) {
        let mut pointings = Vec::new();
        let mut links = Vec::new();
        let mut open: Option<Occupation> = None;
        for number in (from..=book.len()).map(EntryNo::from_index) {
            let record = book.record(number);
            match record {
                Record::Pointing(pointing) if pointing.setup.is_some() => pointings.push(number),
                Record::Link(_) => links.push(number),
                Record::Same { .. } => self.sames.push(number),
                _ => {}
            }
            if !matches!(record, Record::Setup(_)) && number.index() < book.len() {
                continue;
            }
            let mut between = links.drain(..).peekable();
            if let Some(mut occupation) = open.take() {
                occupation.gather(book, &std::mem::take(&mut pointings));
                let index = self.occupations.len() as u32;
                self.tasks.push((Task::Setup(index), false));
                for (place, sight) in (0..).zip(&occupation.sights) {
                    self.tasks.extend(
                        std::iter::from_fn(|| between.next_if(|link| *link < sight.first()))
                            .map(|link| (Task::Link(link), false)),
                    );
                    self.tasks.push((Task::Sight(index, place), false));
                }
                self.occupations.push(occupation);
            }
            self.tasks
                .extend(between.map(|link| (Task::Link(link), false)));
            open = book
                .setup(number)
                .map(|setup| Occupation::new(number, *setup));
        }
        self.tasks
            .extend(self.sames.iter().map(|same| (Task::Link(*same), false)));
    }

    /// Has a task woken by any point that it lacks.
    fn wait(&mut self, book: &Book, task: Task, index: u32) {
        let points = match task {
            Task::Setup(occupation) => {
                let occupation = &self.occupations[occupation as usize];
                let sights = occupation
                    .sights
                    .iter()
                    .filter(|sight| sight.backsight || self.any_sight);
                sights
                    .map(|sight| sight.target)
                    .chain([occupation.setup.station])
                    .collect()
            }
            Task::Sight(occupation, sight) => {
                vec![self.occupations[occupation as usize].sights[sight as usize].target]
            }
            Task::Link(number) => ends(book.record(number)).map_or(Vec::new(), Vec::from),
        };
        for point in points
            .into_iter()
            .filter(|point| self.coordinates.fix(*point).is_none())
        {
            self.waiting.entry(point).or_default().push(index);
            self.waits.push(point);
        }
    }

    pub(super) fn entry_of(&self, task: Task) -> EntryNo {
        match task {
            Task::Setup(occupation) => self.occupations[occupation as usize].entry,
            Task::Sight(occupation, sight) => {
                self.occupations[occupation as usize].sights[sight as usize].first()
            }
            Task::Link(number) => number,
        }
    }

    /// Does a task if it can be done, and says whether it was.
    fn attempt(&mut self, book: &Book, index: usize) -> Result<bool, ReduceError> {
        let task = self.tasks[index].0;
        let done = match task {
            Task::Setup(occupation) => self.set_up(book, occupation as usize, index),
            Task::Sight(occupation, sight) => self.sight(book, occupation as usize, sight as usize),
            Task::Link(number) => self.link(book, number),
        };
        let done = done.map_err(|cause| ReduceError {
            place: book.place(self.entry_of(task)),
            cause,
        })?;
        if done {
            self.tasks[index].1 = true;
            self.finished.push(index as u32);
        }
        Ok(done)
    }

    /// The occupation that a `setup` entry began.
    pub fn occupation(&self, setup: EntryNo) -> Option<&Occupation> {
        self.occupations
            .binary_search_by_key(&setup, |occupation| occupation.entry)
            .ok()
            .map(|index| &self.occupations[index])
    }
}

/// The two points of a link or a `same`.
pub(super) fn ends(record: &Record) -> Option<[PointId; 2]> {
    match record {
        Record::Link(link) => Some([link.from, link.to]),
        Record::Same { alias, point } => Some([*alias, *point]),
        _ => None,
    }
}
