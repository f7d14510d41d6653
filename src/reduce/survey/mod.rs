//! The reduction: setups, sights and links are taken in book order, and one that lacks a position
//! waits for it. What still waits at the end of the book is then fixed by any means that the book
//! allows.
//!
//! Appending is incremental. The state is marked at each setup, so an entry costs only the setup
//! that it falls in.

mod benchmarks;
mod computed;
mod gnss;
mod heights;
mod last_resort;
mod levels;
mod premises;
mod schedule;
mod tasks;

pub(super) use premises::Premises;
pub(super) use schedule::{SightId, Task};

use super::beginning::Beginning;
use super::check::Check;
use super::control::{self, ControlPlan};
use super::{
    CoordinateSystem, Coordinates, Fix, Height, HeightDatum, LevelCheck, Provenance, ReduceError,
    Station, Warning,
};
use crate::book::{Book, EntryNo, PointId};
use crate::boundary::Deeds;
use crate::datum::GeoidShelf;
use crate::gsdm::{CovXyz, Ecef};
use crate::observe::{Controls, Observations, Occupation, Sight};
use crate::units::Length;
use heights::HeightLog;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use schedule::{Checkpoint, PlannedTask, Waiting};
use std::sync::Arc;

/// A set that keeps its order, so that its latest members can be taken back.
type OrderedSet<T> = IndexSet<T, FxBuildHasher>;

/// A point that is taken as known.
#[derive(Debug, Clone, Copy)]
pub struct Held {
    pub point: PointId,
    pub xyz: Ecef,
    pub height: HeightDatum,
    /// The entry that it is listed under.
    pub entry: EntryNo,
}

/// Adjusted coordinates that hold. What was observed before `until` is in them already.
pub struct Settled {
    pub until: EntryNo,
    pub coordinates: Coordinates,
}

/// How a reduction departs from the book's own control. The default is not at all.
#[derive(Clone, Default)]
pub struct Start {
    pub settled: Option<Arc<Settled>>,
    pub held: Vec<Held>,
    /// Control to leave out.
    pub freed: Vec<PointId>,
    /// Ellipsoid heights at which to carry points whose own are not stated.
    pub heights: Vec<(PointId, Length)>,
}

/// A book, reduced.
#[derive(Clone)]
pub struct Survey {
    pub coordinates: Coordinates,
    pub observations: Observations,
    pub deeds: Arc<Deeds>,
    pub(super) settled: Option<Arc<Settled>>,
    /// One for each occupation; none while that is pending.
    pub(super) stations: Vec<Option<Station>>,
    pub(super) checks: Vec<Check>,
    /// The height of each level's line of sight; none while that is pending.
    pub(super) sight_lines: Vec<Option<Height>>,
    pub(super) level_checks: Vec<LevelCheck>,
    pub(super) tasks: Vec<PlannedTask>,
    warnings: Vec<Warning>,
    /// The places of the tasks that are done, in the order in which they were.
    finished: Vec<u32>,
    waiting: Waiting,
    /// The last task that has had its turn.
    cursor: usize,
    checkpoints: Vec<Checkpoint>,
    pub(super) premises: Premises,
    heights: HeightLog,
    /// The observations that an intersection has used up in plan, so that they check nothing there.
    /// A sight is known by its first entry.
    pub(super) spent: OrderedSet<EntryNo>,
    /// The place among the control of the first point that is used.
    first_used: Option<usize>,
    /// False where the book had to be reduced more than once, so that any entry may move
    /// everything.
    pub(super) incremental: bool,
    /// How many points, from the first, the last addition to the book left as they were.
    pub unchanged: usize,
}

impl Survey {
    pub fn of(book: &Book, shelf: &GeoidShelf, start: &Start) -> Result<Self, ReduceError> {
        /// Each kind of premise settles in one or two.
        const MOST_REPLAYS: usize = 6;
        let mut survey = Self::on(book, shelf, start, Premises::of(start))?;
        for _ in 0..MOST_REPLAYS {
            let Some(revised) = survey.revised_premises(book)? else {
                break;
            };
            survey = Self::on(book, shelf, start, revised)?;
            survey.incremental = false;
        }
        Ok(survey)
    }

    fn on(
        book: &Book,
        shelf: &GeoidShelf,
        start: &Start,
        premises: Premises,
    ) -> Result<Self, ReduceError> {
        let mut warnings = Vec::new();
        let controls = Controls::of(book, &premises.untied);
        let beginning = Beginning::of(book, &controls);
        let system =
            CoordinateSystem::of(book, &controls, beginning, shelf, &premises, &mut warnings)?;
        let plan = ControlPlan {
            controls: &controls,
            freed: &start.freed,
            premises: &premises,
            is_used: beginning.used.is_some(),
        };
        let mut coordinates = match &start.settled {
            Some(settled) => control::add_to_settled(book, &plan, &system, settled)?,
            None => control::place(book, &plan, system, &mut warnings)?,
        };
        if let Some(fix) = controls.first_fix.and_then(|entry| book.gnss_fix(entry)) {
            let mark = coordinates.system.mark_under(fix);
            coordinates.system.begin_at(book.name(fix.point), mark.xyz);
        }
        coordinates.reserve(book.names().len());
        for &Held {
            point,
            xyz,
            height,
            entry,
        } in &start.held
        {
            // Control in plan alone may be held in height too.
            let node = coordinates.errors.independent(CovXyz::default());
            match coordinates.fix(point).copied() {
                None => coordinates.place(
                    point,
                    Fix {
                        xyz,
                        node,
                        entry,
                        provenance: Provenance::Adjusted,
                        height,
                    },
                ),
                Some(fix) if !fix.height.is_known() => {
                    let xyz = coordinates.system.ellipsoid.level_with(fix.xyz, xyz);
                    coordinates.replace(point, Fix { xyz, height, ..fix });
                }
                Some(_) => {}
            }
        }
        let mut survey = Self::beginning_with(book, coordinates, controls, premises);
        survey.warnings = warnings;
        survey.settled.clone_from(&start.settled);
        survey.first_used = beginning.used;
        survey.take_all(book)?;
        Ok(survey)
    }

    fn beginning_with(
        book: &Book,
        mut coordinates: Coordinates,
        controls: Controls,
        premises: Premises,
    ) -> Self {
        coordinates.add_stated_heights(book, &controls);
        Self {
            heights: HeightLog::of(&coordinates),
            coordinates,
            observations: Observations::new(controls),
            deeds: Arc::new(Deeds::of(book)),
            settled: None,
            stations: Vec::new(),
            checks: Vec::new(),
            sight_lines: Vec::new(),
            level_checks: Vec::new(),
            tasks: Vec::with_capacity(book.len()),
            warnings: Vec::new(),
            finished: Vec::with_capacity(book.len()),
            waiting: Waiting::default(),
            cursor: 0,
            checkpoints: Vec::new(),
            premises,
            spent: OrderedSet::default(),
            first_used: None,
            incremental: true,
            unchanged: 0,
        }
    }

    fn take_all(&mut self, book: &Book) -> Result<(), ReduceError> {
        self.add_checkpoint(0, 0);
        self.resume(book, 0)?;
        self.unchanged = 0;
        Ok(())
    }

    /// Adjusted coordinates, with whatever more the book's observations reach from them.
    pub fn extend(&self, book: &Book, adjusted: Coordinates) -> Result<Coordinates, ReduceError> {
        let controls = self.observations.control.clone();
        let mut survey = Self::beginning_with(book, adjusted, controls, self.premises.clone());
        survey.take_all(book)?;
        Ok(survey.coordinates)
    }

    /// Whether an entry comes after any adjustment that holds.
    pub fn is_unsettled(&self, entry: EntryNo) -> bool {
        self.settled.as_ref().is_none_or(|own| entry >= own.until)
    }

    pub fn occupations(&self) -> &[Occupation] {
        &self.observations.occupations
    }

    /// The occupation that a `setup` entry began.
    pub fn occupation(&self, setup: EntryNo) -> Option<&Occupation> {
        Some(&self.occupations()[self.observations.place_of(setup)?])
    }

    /// An occupation's instrument. None while it is pending.
    pub fn station(&self, occupation: &Occupation) -> Option<&Station> {
        self.stations[self.observations.place_of(occupation.entry)?].as_ref()
    }

    pub(super) fn sight_at(&self, id: SightId) -> &Sight {
        &self.occupations()[id.setup].sights[id.place]
    }
}
