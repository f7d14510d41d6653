//! The reduction: setups, sights and links are taken in book order, and one that lacks a position
//! waits for it.
//!
//! Appending is incremental. The state is marked at each setup, so an entry costs only the setup
//! that it falls in.

mod benchmarks;
mod schedule;
mod tasks;

pub(super) use schedule::{SightId, Task};

use super::check::Check;
use super::{
    CoordinateSystem, Coordinates, Fix, Provenance, ReduceError, Station, Warning, control,
};
use crate::book::{Book, EntryNo, PointId};
use crate::datum::GeoidShelf;
use crate::gsdm::{CovXyz, Ecef};
use crate::observe::{Controls, Observations, Occupation, Sight};
use crate::units::Length;
use schedule::{Checkpoint, PlannedTask, Waiting};

/// A point that is taken as known.
#[derive(Debug, Clone, Copy)]
pub struct Held {
    pub point: PointId,
    pub xyz: Ecef,
    /// The entry that it is listed under.
    pub entry: EntryNo,
}

/// How a reduction departs from the book's own control. The default is not at all.
#[derive(Debug, Clone, Default)]
pub struct Start {
    pub held: Vec<Held>,
    /// Control to leave out.
    pub freed: Vec<PointId>,
    /// Whether a foresight may orient or resect a setup, as it may for the starting values of an
    /// adjustment.
    pub any_sight: bool,
}

/// A book, reduced.
#[derive(Clone)]
pub struct Survey {
    pub coordinates: Coordinates,
    pub observations: Observations,
    /// One for each occupation; none while that is pending.
    pub(super) stations: Vec<Option<Station>>,
    pub(super) checks: Vec<Check>,
    pub(super) tasks: Vec<PlannedTask>,
    warnings: Vec<Warning>,
    /// The places of the tasks that are done, in the order in which they were.
    finished: Vec<u32>,
    waiting: Waiting,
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
        let survey = Self::with_shift(book, shelf, start, None)?;
        if !survey.mixes_kinds_of_height(book) {
            return Ok(survey);
        }
        // Control given by elevation needs N, which only bench marks tied to ellipsoid heights can
        // give.
        let shift = survey.shift_from_ellipsoid_heights(book)?;
        let survey = Self::with_shift(book, shelf, start, shift)?;
        Ok(Self {
            incremental: false,
            ..survey
        })
    }

    fn with_shift(
        book: &Book,
        shelf: &GeoidShelf,
        start: &Start,
        shift: Option<Length>,
    ) -> Result<Self, ReduceError> {
        let mut warnings = Vec::new();
        let controls = Controls::of(book);
        let system = CoordinateSystem::of(book, &controls, shelf, shift, &mut warnings)?;
        let mut coordinates = control::place(book, &controls, &start.freed, system, &mut warnings)?;
        coordinates.reserve(book.names().len());
        for &Held { point, xyz, entry } in &start.held {
            if coordinates.fix(point).is_none() {
                let node = coordinates.errors.independent(CovXyz::default());
                let provenance = Provenance::Adjusted;
                coordinates.place(
                    point,
                    Fix {
                        xyz,
                        node,
                        entry,
                        provenance,
                    },
                );
            }
        }
        let mut survey = Self {
            coordinates,
            observations: Observations::new(controls),
            stations: Vec::new(),
            checks: Vec::new(),
            tasks: Vec::with_capacity(book.len()),
            warnings,
            finished: Vec::with_capacity(book.len()),
            waiting: Waiting::default(),
            cursor: 0,
            checkpoints: Vec::new(),
            any_sight: start.any_sight,
            incremental: true,
            unchanged: 0,
        };
        survey.add_checkpoint(0, 0);
        survey.resume(book, 0)?;
        survey.unchanged = 0;
        Ok(survey)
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
