//! The order of the reduction's tasks, what each waits for, and going back to a checkpoint.

use super::Survey;
use super::heights::HeightMark;
use crate::book::{Book, EntryNo, PointId};
use crate::observe::Orientation;
use crate::reduce::{GridFit, ReduceError};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// A sight: its occupation's place among the occupations, and its own among that one's sights.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct SightId {
    pub setup: usize,
    pub place: usize,
}

/// One step of the reduction.
#[derive(Debug, Clone, Copy)]
pub enum Task {
    Setup(usize),
    Sight(SightId),
    /// What runs from mark to mark, a fix, a `same`, or what computes points.
    Link(EntryNo),
    /// A level's setup, by its place among them.
    Level(usize),
    Run(EntryNo),
}

#[derive(Debug, Clone, Copy)]
pub struct PlannedTask {
    pub task: Task,
    pub done: bool,
}

/// The tasks that wait for points, by their places in the plan.
#[derive(Debug, Clone, Default)]
pub(super) struct Waiting {
    by_point: FxHashMap<PointId, Vec<u32>>,
    /// The points in the order in which they were waited for, so that waits can be taken back.
    log: Vec<PointId>,
    woken: BTreeSet<u32>,
}

impl Waiting {
    fn wait(&mut self, task: usize, point: PointId) {
        self.by_point.entry(point).or_default().push(task as u32);
        self.log.push(point);
    }

    /// Wakes the tasks that wait for a point.
    pub fn announce(&mut self, point: PointId) {
        if let Some(tasks) = self.by_point.get(&point) {
            self.woken.extend(tasks);
        }
    }

    fn truncate(&mut self, waits: usize) {
        for point in self.log.drain(waits..) {
            if let Some(tasks) = self.by_point.get_mut(&point) {
                tasks.pop();
            }
        }
        self.woken.clear();
    }
}

/// The length of every list before the task of one entry.
#[derive(Debug, Clone, Copy)]
pub(super) struct Checkpoint {
    /// The entry's index.
    entry: usize,
    tasks: usize,
    finished: usize,
    waits: usize,
    checks: usize,
    warnings: usize,
    nodes: usize,
    points: usize,
    spent: usize,
    heights: HeightMark,
    heights_found: usize,
    level_checks: usize,
}

impl Survey {
    /// Catches up with a book whose first `kept` entries, and whose control and whole-book
    /// settings, are unchanged.
    pub fn resume(&mut self, book: &Book, kept: usize) -> Result<(), ReduceError> {
        let fixes_before = self.coordinates.len();
        let (from, untouched) = self.go_back(book, kept);
        self.observations.read_from(book, from.entry);
        self.stations.resize(self.occupations().len(), None);
        self.sight_lines
            .resize(self.observations.levels.setups.len(), None);
        self.plan(from.entry);
        let planned = self.tasks[from.tasks..].iter();
        let stretches = planned.filter(|own| !matches!(own.task, Task::Sight(_)));
        self.checkpoints.reserve(stretches.count());
        for cursor in from.tasks..self.tasks.len() {
            self.cursor = cursor;
            if let Some(entry) = self.begins_a_stretch(self.tasks[cursor].task) {
                self.add_checkpoint(entry.index(), cursor);
            }
            if !self.attempt(book, cursor)? {
                self.wait(book, cursor);
            }
            self.take_the_woken(book)?;
        }
        self.take_last_resorts(book)?;
        let controls = &self.observations.control;
        let alone = self
            .coordinates
            .list_heights_alone(controls, from.heights_found);
        let elevations_moved = self.fit_to_benchmarks(book)?;
        self.coordinates.grid_fit =
            GridFit::of(book, &self.coordinates, &self.observations.control)?;
        // Points in height alone are listed after the others, so they keep their places only
        // while those do.
        let fixes = untouched.min(self.untouched_since(from));
        let are_all = fixes == fixes_before && fixes == self.coordinates.len();
        self.unchanged = match (elevations_moved, are_all) {
            (true, _) => 0,
            (false, true) => fixes + alone,
            (false, false) => fixes,
        };
        Ok(())
    }

    pub(super) fn take_the_woken(&mut self, book: &Book) -> Result<(), ReduceError> {
        while let Some(woken) = self.waiting.woken.pop_first() {
            self.attempt(book, woken as usize)?;
        }
        Ok(())
    }

    /// How many points, from the first, stand as they did at a checkpoint.
    fn untouched_since(&self, checkpoint: Checkpoint) -> usize {
        let replaced = self
            .coordinates
            .replaced()
            .skip(checkpoint.heights.replaced);
        replaced
            .filter_map(|point| self.coordinates.rank(point))
            .fold(checkpoint.points, usize::min)
    }

    /// Undoes all that was done since the last checkpoint among the first `kept` entries. Returns
    /// it, and how many points, from the first, that leaves as they were.
    fn go_back(&mut self, book: &Book, kept: usize) -> (Checkpoint, usize) {
        let count = self
            .checkpoints
            .partition_point(|checkpoint| checkpoint.entry < kept);
        let last = count.saturating_sub(1);
        let to = self.checkpoints[last];
        // It is marked again when its task comes round, unless it is the very first.
        self.checkpoints.truncate(last.max(1));
        let untouched = self.untouched_since(to);
        self.restore_heights(to.heights);
        self.spent.truncate(to.spent);
        for task in self.finished.drain(to.finished..) {
            let planned = &mut self.tasks[task as usize];
            planned.done = false;
            if let Task::Setup(setup) = planned.task {
                self.stations[setup] = None;
                let occupation = &mut self.observations.occupations[setup];
                occupation.orientation = Orientation::as_booked(book, occupation);
            } else if let Task::Level(setup) = planned.task {
                self.sight_lines[setup] = None;
            }
        }
        self.waiting.truncate(to.waits);
        self.tasks.truncate(to.tasks);
        self.checks.truncate(to.checks);
        self.level_checks.truncate(to.level_checks);
        self.coordinates.heights.truncate(to.heights_found);
        self.warnings.truncate(to.warnings);
        self.coordinates.errors.truncate(to.nodes);
        self.coordinates.truncate(to.points);
        (to, untouched)
    }

    /// The entry of a task that the reduction can start again from: a setup, or a link that comes
    /// before any setup.
    fn begins_a_stretch(&self, task: Task) -> Option<EntryNo> {
        match task {
            Task::Setup(setup) => Some(self.occupations()[setup].entry),
            Task::Level(_) => Some(self.entry_of(task)),
            Task::Sight(_) => None,
            Task::Link(entry) | Task::Run(entry) => {
                let first_setup = self.occupations().first().map(|first| first.entry);
                let first_level = self
                    .observations
                    .levels
                    .setups
                    .first()
                    .map(|first| first.entry);
                let is_early = first_setup
                    .into_iter()
                    .chain(first_level)
                    .all(|first| entry < first);
                let is_same = self.observations.sames.binary_search(&entry).is_ok();
                (is_early && !is_same).then_some(entry)
            }
        }
    }

    pub(super) fn add_checkpoint(&mut self, entry: usize, tasks: usize) {
        self.checkpoints.push(Checkpoint {
            entry,
            tasks,
            finished: self.finished.len(),
            waits: self.waiting.log.len(),
            checks: self.checks.len(),
            warnings: self.warnings.len(),
            nodes: self.coordinates.errors.len(),
            points: self.coordinates.len(),
            spent: self.spent.len(),
            heights: self.height_mark(),
            heights_found: self.coordinates.heights.len(),
            level_checks: self.level_checks.len(),
        });
    }

    /// Lists the tasks of the entries from index `from` on, in book order. A sight is taken where
    /// its first pointing stands. Every `same` is taken last, so that a point's own shot comes
    /// before its alias.
    fn plan(&mut self, from: usize) {
        let mut tasks = std::mem::take(&mut self.tasks);
        let occupations = self.occupations();
        let first_setup = occupations.partition_point(|setup| setup.entry.index() < from);
        let from_setups = (first_setup..occupations.len()).flat_map(|setup| {
            let places = 0..occupations[setup].sights.len();
            let sights = places.map(move |place| Task::Sight(SightId { setup, place }));
            std::iter::once(Task::Setup(setup)).chain(sights)
        });
        let links = &self.observations.links;
        let links = &links[links.partition_point(|entry| entry.index() < from)..];
        let links = links.iter().copied().map(Task::Link);
        let sames = self.observations.sames.iter().copied().map(Task::Link);
        let levels = &self.observations.levels.setups;
        let first_level = levels.partition_point(|setup| setup.entry.index() < from);
        let runs = &self.observations.runs;
        let runs = &runs[runs.partition_point(|entry| entry.index() < from)..];
        let is_sooner = |a: &Task, b: &Task| self.turn_of(*a) < self.turn_of(*b);
        let in_order = from_setups
            .merge_by(links, is_sooner)
            .merge_by((first_level..levels.len()).map(Task::Level), is_sooner)
            .merge_by(runs.iter().copied().map(Task::Run), is_sooner);
        tasks.extend(
            in_order
                .chain(sames)
                .map(|task| PlannedTask { task, done: false }),
        );
        self.tasks = tasks;
    }

    /// Has a task woken by any point that it lacks.
    fn wait(&mut self, book: &Book, index: usize) {
        let points = match self.tasks[index].task {
            Task::Setup(setup) => {
                let occupation = &self.occupations()[setup];
                let sights = occupation.sights.iter();
                let useful = sights.filter(|sight| sight.backsight);
                useful
                    .map(|sight| sight.target)
                    .chain([occupation.setup.station])
                    .collect()
            }
            Task::Sight(sight) => vec![self.sight_at(sight).target],
            Task::Link(entry) | Task::Run(entry) => book.record(entry).points().to_vec(),
            Task::Level(setup) => {
                let sights = &self.observations.levels.setups[setup].sights;
                sights.iter().map(|sight| sight.target).collect()
            }
        };
        let needs_a_height = self.is_levelling(index);
        for point in points {
            if needs_a_height || self.coordinates.fix(point).is_none() {
                self.waiting.wait(index, point);
            }
        }
    }

    fn is_levelling(&self, index: usize) -> bool {
        matches!(self.tasks[index].task, Task::Level(_) | Task::Run(_))
    }

    /// Whether any levelling is held up that names a point.
    pub(super) fn levels_wait_for(&self, point: PointId) -> bool {
        let mut tasks = self.waiting.by_point.get(&point).into_iter().flatten();
        tasks.any(|index| self.is_levelling(*index as usize))
    }

    /// Wakes a setup's sights, which may have had their turn already, and the next setup, which may
    /// keep its circle.
    fn wake_followers(&mut self, index: usize) {
        for later in index + 1..=self.cursor {
            self.waiting.woken.insert(later as u32);
            if matches!(self.tasks[later].task, Task::Setup(_)) {
                break;
            }
        }
    }

    pub fn entry_of(&self, task: Task) -> EntryNo {
        match task {
            Task::Setup(setup) => self.occupations()[setup].entry,
            Task::Sight(sight) => self.sight_at(sight).first(),
            Task::Link(entry) | Task::Run(entry) => entry,
            Task::Level(setup) => self.observations.levels.setups[setup].entry,
        }
    }

    /// Where in the book a task has its turn. A sight that was added later has it with its setup.
    pub(in crate::reduce) fn turn_of(&self, task: Task) -> EntryNo {
        let entry = self.entry_of(task);
        let Task::Sight(sight) = task else {
            return entry;
        };
        let own = self.occupations()[sight.setup].entry;
        let next_setup = self
            .occupations()
            .get(sight.setup + 1)
            .map(|next| next.entry);
        let levels = &self.observations.levels.setups;
        let next_level = levels.get(levels.partition_point(|level| level.entry < own));
        let later = next_setup
            .into_iter()
            .chain(next_level.map(|next| next.entry));
        later.fold(entry, |turn, next| turn.min(EntryNo(next.0 - 1)))
    }

    /// Whether the adjusted coordinates that hold have taken in all that a task has to give.
    fn is_settled(&self, book: &Book, task: Task) -> bool {
        let Some(settled) = &self.settled else {
            return false;
        };
        let is_in_them = |entry: &EntryNo| {
            let points = book.record(*entry).points();
            let stands = |point: &PointId| settled.coordinates.fix(*point).is_some();
            *entry < settled.until && points.iter().all(stands)
        };
        match task {
            Task::Setup(_) | Task::Level(_) | Task::Run(_) => false,
            Task::Sight(sight) => self.sight_at(sight).entries.iter().all(is_in_them),
            Task::Link(entry) => !book.record(entry).computes() && is_in_them(&entry),
        }
    }

    /// Does a task if it can be done, and says whether it now is.
    fn attempt(&mut self, book: &Book, index: usize) -> Result<bool, ReduceError> {
        let PlannedTask { task, done } = self.tasks[index];
        if done {
            return Ok(true);
        }
        let outcome = match task {
            _ if self.is_settled(book, task) => Ok(true),
            Task::Setup(setup) => self.set_up(book, setup),
            Task::Sight(sight) => self.take_sight(book, sight),
            Task::Link(entry) => self.follow_link(book, entry),
            Task::Level(setup) => self.take_level(book, setup),
            Task::Run(entry) => self.take_run(book, entry),
        };
        let done = outcome.map_err(|cause| cause.at(book, self.entry_of(task)))?;
        if done {
            self.finish(index);
        }
        Ok(done)
    }

    pub(super) fn finish(&mut self, index: usize) {
        if std::mem::replace(&mut self.tasks[index].done, true) {
            return;
        }
        self.finished.push(index as u32);
        if let Task::Setup(_) = self.tasks[index].task {
            self.wake_followers(index);
        }
    }
}
