//! The shape of a network: which parts of which points are held, and which observations take part.

mod computed;
mod control;
mod datum;
mod heights;
mod plan;
mod warnings;

pub(super) use control::StatedPoint;
pub(super) use datum::Island;

use super::{AdjustError, Defect, Lack, Options};
use crate::book::{Difference, LevelRun, PlanObservation, PointId, Stated};
use crate::gsdm::Ecef;
use crate::observe::{LevelOccupation, LinkObservation, Listed, ListedSetup, Sight};
use crate::reduce::{CoordinateSystem, HeightDatum, Job, Warning};
use crate::units::Length;

/// What the adjustment does with a point's place in plan.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) enum Role {
    /// Nothing that has weight mentions it.
    #[default]
    Absent,
    Fixed(Ecef),
    Unknown,
    /// One pointing reaches it and nothing hangs on it, so it is computed afterwards from its
    /// adjusted setup.
    Sideshot,
    /// An azimuth mark. Only its direction from this one point is observed, and is an unknown.
    Mark(PointId),
    /// It is sighted from one mark, by angles that check nothing.
    Unfixable,
}

impl Role {
    /// Whether the point is in the equations, with a position.
    pub fn is_placed(self) -> bool {
        matches!(self, Self::Fixed(_) | Self::Unknown)
    }

    /// Whether it has an unknown in plan.
    pub fn moves(self) -> bool {
        matches!(self, Self::Unknown | Self::Mark(_))
    }

    /// Whether observations of it make equations.
    pub fn takes_part(self) -> bool {
        self.is_placed() || matches!(self, Self::Mark(_))
    }
}

/// A height that the book gives.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum GivenHeight {
    Ellipsoidal(Length),
    /// Its ellipsoid height follows the geoid, wherever the point turns out to be.
    Elevation(Length),
}

/// What the adjustment does with a point's height.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) enum HeightRole {
    /// It stays where it starts, and means nothing.
    #[default]
    Nominal,
    Fixed(GivenHeight),
    Unknown,
}

pub(super) struct Network<'a> {
    pub job: &'a Job,
    /// By principal point, as are the next two.
    pub roles: Vec<Role>,
    pub heights: Vec<HeightRole>,
    pub datums: Vec<HeightDatum>,
    /// GNSS fixes, and control whose position, or a part of it, is an observation.
    pub weighted: Vec<StatedPoint>,
    /// Whether nothing is held, and then the points whose shifts give the datum.
    pub is_free: bool,
    pub datum_points: Vec<StatedPoint>,
    pub links: Vec<LinkObservation<'a>>,
    pub plans: Vec<Stated<&'a PlanObservation>>,
    pub setups: Vec<ListedSetup<'a>>,
    pub levels: Vec<&'a LevelOccupation>,
    pub runs: Vec<Stated<&'a LevelRun>>,
    /// By principal point, whether either of those reaches it.
    levelled: Vec<bool>,
    control_warnings: Vec<Warning>,
}

impl<'a> Network<'a> {
    pub fn of(job: &'a Job, options: &Options) -> Result<Self, AdjustError> {
        let names = job.book.names();
        let mut network = Self {
            job,
            roles: vec![Role::Absent; names.len()],
            heights: vec![HeightRole::Nominal; names.len()],
            datums: names.ids().map(HeightDatum::Floating).collect(),
            weighted: Vec::new(),
            is_free: options.inner.is_some(),
            datum_points: Vec::new(),
            links: Vec::new(),
            plans: Vec::new(),
            setups: Vec::new(),
            levels: Vec::new(),
            runs: Vec::new(),
            levelled: vec![false; names.len()],
            control_warnings: Vec::new(),
        };
        let freed = options.freed(job)?;
        for name in &options.hold {
            network.hold(name)?;
        }
        for listed in job.survey.observations.list(&job.book) {
            match listed {
                Listed::Link(link) if job.survey.is_untied(&job.book, link.entry) => {}
                Listed::Link(link) => network.links.push(link),
                Listed::Plan(plan) if !plan.value.has_weight => {}
                Listed::Plan(plan) => network.plans.push(plan),
                Listed::Fix(fix) => network.take_fix(fix.entry, fix.value.point),
                Listed::Control(control) if network.is_free || freed.contains(&control.point) => {}
                Listed::Control(control) => network.take_control(control),
                Listed::Setup(setup) => network.setups.push(setup),
                Listed::Level(setup) => network.levels.push(setup),
                Listed::Run(run) if !run.value.has_weight => {}
                Listed::Run(run) => network.runs.push(run),
            }
        }
        for point in network.levelled_pairs().flatten().collect::<Vec<_>>() {
            network.levelled[point.index()] = true;
        }
        network.hold_exact_computed()?;
        network.assign_roles();
        if let Some(names) = &options.inner {
            network.take_datum_points(names, &freed)?;
        }
        network.assign_heights();
        Ok(network)
    }

    pub fn system(&self) -> &'a CoordinateSystem {
        &self.job.survey.coordinates.system
    }

    pub fn principal(&self, point: PointId) -> PointId {
        self.job.survey.observations.aliases.principal(point)
    }

    pub fn role(&self, point: PointId) -> Role {
        self.roles[self.principal(point).index()]
    }

    pub fn height(&self, point: PointId) -> HeightRole {
        self.heights[self.principal(point).index()]
    }

    pub fn datum(&self, point: PointId) -> HeightDatum {
        self.datums[self.principal(point).index()]
    }

    /// Whether the difference of two points' heights means anything.
    pub fn are_comparable(&self, a: PointId, b: PointId) -> bool {
        self.datum(a).is_comparable(self.datum(b))
    }

    /// The principal points with a role.
    pub fn with_role(&self, wanted: impl Fn(Role) -> bool) -> impl Iterator<Item = PointId> {
        let points = self.job.book.names().ids();
        points.filter(move |point| wanted(self.roles[point.index()]))
    }

    /// The principal points whose heights levels compare, two at a time.
    fn levelled_pairs(&self) -> impl Iterator<Item = [PointId; 2]> {
        let of_setups = self.levels.iter().flat_map(|setup| {
            let first = setup.sights[0].target;
            setup.sights[1..]
                .iter()
                .map(move |sight| [first, sight.target])
        });
        let of_runs = self.runs.iter().map(|run| [run.value.from, run.value.to]);
        of_setups
            .chain(of_runs)
            .map(|ends| ends.map(|end| self.principal(end)))
    }

    pub fn is_levelled(&self, point: PointId) -> bool {
        self.levelled[self.principal(point).index()]
    }

    /// Whether a point's height is in the equations, with or without its place in plan.
    pub fn has_height_in_it(&self, point: PointId) -> bool {
        self.role(point).is_placed() || self.is_levelled(point)
    }

    /// The principal points of which that is true.
    pub fn with_heights(&self) -> impl Iterator<Item = PointId> {
        let points = self.job.book.names().ids();
        points.filter(|point| self.roles[point.index()].is_placed() || self.levelled[point.index()])
    }

    /// The principal points that are in the equations at all. One that only levels reach stands at
    /// a nominal spot, and moves only up and down.
    pub fn points(&self) -> impl Iterator<Item = PointId> {
        let points = self.job.book.names().ids();
        points
            .filter(|point| self.roles[point.index()].takes_part() || self.levelled[point.index()])
    }

    /// A setup's sights that make equations.
    pub fn sights_of(&self, setup: &ListedSetup<'a>) -> impl Iterator<Item = (usize, &'a Sight)> {
        let is_placed = self.role(setup.station()).is_placed();
        setup
            .sights()
            .filter(move |(_, sight)| is_placed && self.role(sight.target).takes_part())
    }

    /// Whether every equation is linear in X/Y/Z, as those of vectors between whole points are.
    pub fn is_linear(&self) -> bool {
        let is_whole = |point| {
            (self.role(point) == Role::Unknown) == (self.height(point) == HeightRole::Unknown)
        };
        self.setups.is_empty()
            && self.plans.is_empty()
            && self.with_role(Role::is_placed).all(is_whole)
    }

    /// Whether it has only GNSS vectors between whole points, and is held.
    pub fn is_of_vectors(&self) -> bool {
        let is_vector =
            |own: &LinkObservation<'_>| matches!(own.link.difference, Difference::Geocentric(_));
        let has_others =
            !self.weighted.is_empty() || !self.levels.is_empty() || !self.runs.is_empty();
        !has_others && !self.is_free && self.is_linear() && self.links.iter().all(is_vector)
    }

    /// Refuses the network if any point lacks something.
    pub fn refuse(
        &self,
        lacking: impl IntoIterator<Item = (PointId, Lack)>,
    ) -> Result<(), AdjustError> {
        let mut defects: Vec<Defect> = Vec::new();
        for (point, lack) in lacking {
            let name = self.job.book.name(point).to_owned();
            match defects.iter_mut().find(|defect| defect.lack == lack) {
                Some(defect) => defect.points.push(name),
                None => defects.push(Defect {
                    lack,
                    points: vec![name],
                }),
            }
        }
        defects.sort_by_key(|defect| defect.lack);
        if defects.is_empty() {
            Ok(())
        } else {
            Err(AdjustError::Unsolvable(defects))
        }
    }
}
