//! What is tried once the whole book has had its turn: intersections, and setups that only a
//! foresight or an `azimuth` entry can orient or resect.
//!
//! They wait until then because a whole shot later in the book fixes a point better. They are taken
//! in the order of the entries that make them possible, and each may free ordinary tasks again.

use super::{SightId, Survey, Task};
use crate::book::{Book, EntryNo, PlanMeasure, PointId, Record, Verb};
use crate::gsdm::widen;
use crate::observe::Orientation;
use crate::reduce::intersection::{Constraint, Intersection};
use crate::reduce::resect::{Resector, Sights};
use crate::reduce::{CoordinateError, Fix, Provenance, ReduceError, Warning};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};
use std::collections::BTreeSet;

/// Lines that cross at a smaller sine than this, about 14°, fix a point badly.
pub(super) const WEAK: f64 = 0.25;

/// What might be fixed. A setup is known by the place of its task.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Goal {
    Setup(usize),
    Point(PointId),
}

/// The open tasks, by their places in the plan, under each point that they name.
#[derive(Default)]
struct OpenTasks(FxHashMap<PointId, SmallVec<[usize; 4]>>);

impl OpenTasks {
    fn naming(&self, point: PointId) -> &[usize] {
        self.0.get(&point).map_or(&[], |tasks| tasks)
    }
}

/// How a setup on a known mark can be oriented, and the last entry that this takes.
struct Orienting {
    entry: EntryNo,
    orientation: Orientation,
}

impl Survey {
    fn points_of(&self, book: &Book, task: Task) -> SmallVec<[PointId; 3]> {
        match task {
            Task::Setup(setup) => {
                let occupation = &self.occupations()[setup];
                let targets = occupation.sights.iter().map(|sight| sight.target);
                targets.chain([occupation.setup.station]).collect()
            }
            Task::Sight(id) => smallvec![
                self.occupations()[id.setup].setup.station,
                self.sight_at(id).target
            ],
            Task::Link(entry) if book.record(entry).computes() => smallvec![],
            Task::Link(entry) => book.record(entry).points(),
            // Levels fix nothing in plan.
            Task::Level(_) | Task::Run(_) => smallvec![],
        }
    }

    fn open_tasks(&self, book: &Book) -> OpenTasks {
        let mut open = OpenTasks::default();
        for (index, planned) in self.tasks.iter().enumerate() {
            // A backsight that only orients is done, yet may help to fix its mark.
            let is_to_a_mark = |id| {
                let sight = self.sight_at(id);
                sight.backsight && self.coordinates.fix(sight.target).is_none()
            };
            if !planned.done || matches!(planned.task, Task::Sight(id) if is_to_a_mark(id)) {
                for point in self.points_of(book, planned.task) {
                    open.0.entry(point).or_default().push(index);
                }
            }
        }
        open
    }

    fn tasks_naming(&self, open: &OpenTasks, point: PointId) -> Vec<Task> {
        open.naming(point)
            .iter()
            .map(|index| self.tasks[*index].task)
            .collect()
    }

    /// The goals that news of a point may bring within reach.
    fn goals_near(
        &self,
        book: &Book,
        open: &OpenTasks,
        point: PointId,
        goals: &mut FxHashSet<Goal>,
    ) {
        for &index in open.naming(point) {
            let planned = self.tasks[index];
            let unknown = |point: &PointId| self.coordinates.fix(*point).is_none();
            match planned.task {
                Task::Setup(_) if planned.done => {}
                Task::Setup(_) => drop(goals.insert(Goal::Setup(index))),
                task => goals.extend(
                    self.points_of(book, task)
                        .into_iter()
                        .filter(unknown)
                        .map(Goal::Point),
                ),
            }
        }
    }

    /// The `azimuth` entry that runs from one point to another, and is not used up.
    pub(in crate::reduce) fn azimuth_along(
        book: &Book,
        tasks: &[Task],
        line: [PointId; 2],
    ) -> Option<EntryNo> {
        tasks.iter().find_map(|task| {
            let Task::Link(entry) = *task else {
                return None;
            };
            let Record::Plan(observation) = book.record(entry) else {
                return None;
            };
            let is_azimuth = matches!(observation.measure, PlanMeasure::Azimuth { .. });
            let ends = [observation.from, observation.to];
            (is_azimuth && (ends == line || ends == [line[1], line[0]])).then_some(entry)
        })
    }

    /// The first sight that can orient a setup. A sideshot never does.
    fn orienting(&self, book: &Book, open: &OpenTasks, setup: usize) -> Option<Orienting> {
        let occupation = &self.occupations()[setup];
        let station = occupation.setup.station;
        let tasks = self.tasks_naming(open, station);
        occupation
            .sights
            .iter()
            .enumerate()
            .find_map(|(place, sight)| {
                occupation.mean_ha(book, place)?;
                let azimuth = Self::azimuth_along(book, &tasks, [station, sight.target]);
                let is_sideshot = book.entry(sight.first()).verb() == Verb::Ss;
                let is_known = self.gives_direction(SightId { setup, place }) && !is_sideshot;
                let azimuth = azimuth.filter(|_| self.coordinates.fix(sight.target).is_none());
                (is_known || azimuth.is_some()).then(|| Orienting {
                    entry: azimuth.map_or(sight.first(), |azimuth| azimuth.max(sight.first())),
                    orientation: Orientation::as_a_last_resort(place, azimuth),
                })
            })
    }

    fn intersection(&self, book: &Book, open: &OpenTasks, point: PointId) -> Option<Intersection> {
        let tasks_naming = |point| self.tasks_naming(open, point);
        let constraints = Constraint::all_on(book, self, point, &tasks_naming);
        Intersection::first(book, self, point, &constraints, WEAK)
    }

    /// The setup that a task begins, while that is not reduced.
    fn open_setup(&self, index: usize) -> Option<usize> {
        match self.tasks[index].task {
            Task::Setup(setup) if !self.tasks[index].done => Some(setup),
            _ => None,
        }
    }

    /// The last entry that it takes to reach a goal, if it can be reached now.
    fn ready_at(&self, book: &Book, open: &OpenTasks, goal: Goal) -> Option<EntryNo> {
        match goal {
            Goal::Point(point) if self.coordinates.fix(point).is_some() => None,
            Goal::Point(point) => Some(self.intersection(book, open, point)?.entry),
            Goal::Setup(index) => {
                let setup = self.open_setup(index)?;
                let occupation = &self.occupations()[setup];
                if self.coordinates.fix(occupation.setup.station).is_some() {
                    return Some(self.orienting(book, open, setup)?.entry);
                }
                let resector = Resector::new(book, self, setup, Sights::AndForesights);
                resector.solve().ok()?.map(|_| occupation.entry)
            }
        }
    }

    /// Marks the tasks of some entries as done, their observations being used up.
    fn spend(&mut self, open: &OpenTasks, near: PointId, entries: &[EntryNo]) {
        self.spent.extend(entries);
        for &index in open.naming(near) {
            if matches!(self.tasks[index].task, Task::Link(entry) if entries.contains(&entry)) {
                self.finish(index);
            }
        }
    }

    fn set_up_at_last(
        &mut self,
        book: &Book,
        open: &OpenTasks,
        index: usize,
    ) -> Result<(), CoordinateError> {
        let Some(setup) = self.open_setup(index) else {
            return Ok(());
        };
        let occupation = &self.occupations()[setup];
        let (entry, station) = (occupation.entry, occupation.setup.station);
        let is_known = self.coordinates.fix(station).is_some();
        let done = match self.orienting(book, open, setup).filter(|_| is_known) {
            Some(Orienting { orientation, .. }) => self.orient(book, setup, orientation)?,
            None => !is_known && self.resect(book, setup, Sights::AndForesights)?,
        };
        if !done {
            return Ok(());
        }
        self.finish(index);
        let occupation = &self.occupations()[setup];
        let orientation = &occupation.orientation;
        if let Some(azimuth) = orientation.azimuth_entry {
            self.spend(open, station, &[azimuth]);
            return Ok(());
        }
        let mut used = orientation
            .backsights
            .iter()
            .map(|place| &occupation.sights[*place]);
        if let Some(foresight) = used.find(|sight| !sight.backsight) {
            let text = format!(
                "no backsight serves the setup on {}, so its foresight to {} does, and checks \
                 nothing",
                book.name(station),
                book.name(foresight.target)
            );
            self.warnings.push(Warning::at(entry, text));
        }
        Ok(())
    }

    fn intersect(
        &mut self,
        book: &Book,
        open: &OpenTasks,
        point: PointId,
    ) -> Result<(), CoordinateError> {
        let Some(found) = self.intersection(book, open, point) else {
            return Ok(());
        };
        for used in &found.used {
            self.spend(open, used.standpoint, &used.entries);
            self.lean_on(used.standpoint);
        }
        let parents: Vec<_> = found
            .position
            .terms
            .iter()
            .map(|(node, partials)| (*node, partials.fixed_resize(0.0)))
            .collect();
        let fix = Fix {
            xyz: found.position.xyz,
            node: self
                .coordinates
                .errors
                .derived(&parents, widen(found.position.noise.0)),
            entry: found.labelled,
            provenance: Provenance::Measured(found.base),
            height: crate::reduce::HeightDatum::Floating(point),
        };
        if found.strength < WEAK {
            let text = format!(
                "the intersection of {} is weak: its lines cross at only {:.1}°; add a \
                 measurement from the side",
                book.name(point),
                found.strength.asin().to_degrees(),
            );
            self.warnings.push(Warning::at(found.entry, text));
        }
        self.place(point, fix, None)
    }

    /// An angle to an azimuth mark checks the line of its other arm, though the mark has no
    /// position.
    fn check_azimuth_marks(&mut self, book: &Book, open: &OpenTasks) {
        for index in 0..self.tasks.len() {
            let Task::Link(entry) = self.tasks[index].task else {
                continue;
            };
            let Record::Plan(angle) = book.record(entry) else {
                continue;
            };
            if self.tasks[index].done {
                continue;
            }
            let at_the_vertex = self.tasks_naming(open, angle.from);
            if let Some(azimuth) = Constraint::mark_of(book, self, angle, &at_the_vertex)
                && self.check_on_mark(book, entry, azimuth)
            {
                self.finish(index);
                self.spend(open, angle.from, &[azimuth]);
            }
        }
    }

    pub(super) fn take_last_resorts(&mut self, book: &Book) -> Result<(), ReduceError> {
        if self.finished.len() == self.tasks.len() {
            return Ok(());
        }
        let open = self.open_tasks(book);
        let mut goals = FxHashSet::default();
        for point in open.0.keys() {
            self.goals_near(book, &open, *point, &mut goals);
        }
        let mut ready: BTreeSet<(EntryNo, Goal)> = BTreeSet::new();
        loop {
            let reachable = goals
                .drain()
                .filter_map(|goal| Some((self.ready_at(book, &open, goal)?, goal)));
            ready.extend(reachable);
            let Some((entry, goal)) = ready.pop_first() else {
                break;
            };
            let (points, finished) = (self.coordinates.len(), self.finished.len());
            let outcome = match goal {
                Goal::Setup(index) => self.set_up_at_last(book, &open, index),
                Goal::Point(point) if self.coordinates.fix(point).is_none() => {
                    self.intersect(book, &open, point)
                }
                Goal::Point(_) => Ok(()),
            };
            outcome.map_err(|cause| cause.at(book, entry))?;
            self.take_the_woken(book)?;
            let fixed = self.coordinates.fixes()[points..]
                .iter()
                .map(|(point, _)| *point);
            let set_up = self.finished[finished..].iter().filter_map(|index| {
                match self.tasks[*index as usize].task {
                    Task::Setup(setup) => Some(self.occupations()[setup].setup.station),
                    Task::Sight(_) | Task::Link(_) | Task::Level(_) | Task::Run(_) => None,
                }
            });
            for point in fixed.chain(set_up) {
                self.goals_near(book, &open, point, &mut goals);
            }
        }
        self.check_azimuth_marks(book, &open);
        Ok(())
    }
}
