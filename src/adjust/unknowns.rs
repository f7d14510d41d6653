//! The unknowns and their current values: the free parts of each point, each group's orientation,
//! and the centring and height errors of each instrument and target. Those errors are shared by
//! every reading that they touch.

use super::network::{HeightRole, Network, Role};
use super::{AdjustError, Axis};
use crate::book::PointId;
use crate::gsdm::{CovEnu, DeltaXyz, Ecef, Enu, Frame};
use crate::observe::{
    LevelOccupation, ListedSetup, OrientationGroup, Quantity, Sight, target_errors,
};
use crate::units::{Angle, Length};
use nalgebra::{Matrix3, Vector3};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// The place of an unknown in the normal equations.
pub(super) type Column = u32;

/// How something moves, in X/Y/Z, for each unit of one unknown.
#[derive(Debug, Clone, Copy)]
pub(super) struct Partial {
    pub column: Column,
    pub motion: Vector3<f64>,
}

impl Partial {
    pub fn reversed(self) -> Self {
        Self {
            motion: -self.motion,
            ..self
        }
    }
}

/// An eccentricity along one axis.
pub(super) struct EccentricPart {
    pub axis: Axis,
    pub column: Column,
    pub sigma: Length,
}

/// How far an instrument or prism really is from where it is booked.
pub(super) struct Eccentricity {
    axes: Matrix3<f64>,
    /// An axis that is taken as errorless has no part.
    pub parts: SmallVec<[EccentricPart; 3]>,
}

impl Eccentricity {
    pub fn partials(&self) -> impl Iterator<Item = Partial> {
        self.parts.iter().map(|part| Partial {
            column: part.column,
            motion: self.axes.column(part.axis.index()).into(),
        })
    }
}

/// A sight that is an observation.
pub(super) struct SightUnknowns {
    /// Its place in the occupation.
    pub place: usize,
    /// None for a mark that has only its stated azimuth.
    pub target: Option<Eccentricity>,
}

pub(super) struct SetupUnknowns<'a> {
    pub listed: &'a ListedSetup<'a>,
    pub centring: Eccentricity,
    /// By round. None where the circle reads azimuths, or nothing that has weight was read on it.
    pub orientations: Vec<Option<Column>>,
    pub sights: Vec<SightUnknowns>,
}

pub(super) struct LevelUnknowns<'a> {
    pub setup: &'a LevelOccupation,
    /// The elevation of its line of sight.
    pub sight_line: Column,
}

/// Where an instrument is, and its frame, levelled to gravity.
pub(super) struct Instrument {
    pub xyz: Ecef,
    pub frame: Frame,
}

/// Where a point is, and the ways in which it may move.
#[derive(Clone, Default)]
struct Place {
    xyz: Ecef,
    partials: SmallVec<[Partial; 3]>,
}

pub(super) struct Unknowns<'a> {
    pub network: &'a Network<'a>,
    /// By principal point.
    places: Vec<Place>,
    group_columns: FxHashMap<OrientationGroup, Column>,
    pub setups: Vec<SetupUnknowns<'a>>,
    pub levels: Vec<LevelUnknowns<'a>>,
    /// By column: how far a point has moved since the start, an eccentricity, an orientation, or a
    /// line of sight.
    pub values: Vec<f64>,
}

impl<'a> Unknowns<'a> {
    pub fn new(network: &'a Network<'a>, starts: &[Ecef]) -> Self {
        let mut unknowns = Self {
            network,
            places: starts
                .iter()
                .map(|xyz| Place {
                    xyz: *xyz,
                    ..Place::default()
                })
                .collect(),
            group_columns: FxHashMap::default(),
            setups: Vec::new(),
            levels: Vec::new(),
            values: Vec::new(),
        };
        for point in network.points() {
            for motion in unknowns.motions(point) {
                let column = unknowns.add(0.0);
                unknowns.places[point.index()]
                    .partials
                    .push(Partial { column, motion });
            }
        }
        for listed in network
            .setups
            .iter()
            .filter(|listed| network.role(listed.station()).is_placed())
        {
            unknowns.add_setup(listed);
        }
        for setup in &network.levels {
            let first = &setup.sights[0];
            let (elevation, _) = unknowns.elevation(first.target);
            let start = elevation + first.mean(&network.job.book).reading;
            let sight_line = unknowns.add(start.metres());
            unknowns.levels.push(LevelUnknowns { setup, sight_line });
        }
        unknowns
    }

    /// The directions in which a point is free, where it now stands.
    fn motions(&self, point: PointId) -> SmallVec<[Vector3<f64>; 3]> {
        let ellipsoid = &self.network.system().ellipsoid;
        let xyz = self.position(point);
        let local = |axes: &[Axis]| {
            let frame = ellipsoid.frame(xyz);
            axes.iter()
                .map(|axis| frame.0.column(axis.index()).into())
                .collect()
        };
        match (self.network.role(point), self.network.height(point)) {
            (Role::Mark(from), height) => {
                let frame = ellipsoid.frame(xyz);
                let sideways = frame.0 * frame.to_enu(xyz - self.position(from)).right();
                let up = (height == HeightRole::Unknown).then(|| frame.up());
                std::iter::once(sideways).chain(up).collect()
            }
            (Role::Unknown, HeightRole::Unknown) => {
                [Vector3::x(), Vector3::y(), Vector3::z()].into()
            }
            (Role::Unknown, _) => local(&[Axis::East, Axis::North]),
            (_, HeightRole::Unknown) => local(&[Axis::Up]),
            _ => SmallVec::new(),
        }
    }

    /// Changes the unknowns by `step`. A point whose height is not free stays at it.
    pub fn take(&mut self, step: &[f64]) {
        for (value, step) in self.values.iter_mut().zip(step) {
            *value += step;
        }
        let network = self.network;
        for point in network.points() {
            let before = self.position(point);
            let after = before + self.shift(point, step);
            self.places[point.index()].xyz = match network.height(point) {
                _ if after == before => continue,
                HeightRole::Unknown => after,
                HeightRole::Fixed(height) => network.at_given(after, height),
                HeightRole::Nominal => network.system().ellipsoid.level_with(after, before),
            };
            let motions = self.motions(point);
            for (partial, motion) in self.places[point.index()].partials.iter_mut().zip(motions) {
                partial.motion = motion;
            }
        }
    }

    fn add(&mut self, value: f64) -> Column {
        self.values.push(value);
        self.values.len() as Column - 1
    }

    fn eccentricity(&mut self, axes: Matrix3<f64>, cov: CovEnu) -> Eccentricity {
        let mut parts = SmallVec::new();
        for (axis, sigma) in Axis::ALL.into_iter().zip(cov.sigmas()) {
            if sigma > Length::ZERO {
                parts.push(EccentricPart {
                    axis,
                    column: self.add(0.0),
                    sigma,
                });
            }
        }
        Eccentricity { axes, parts }
    }

    /// None where nothing of the sight has weight.
    fn target_eccentricity(
        &mut self,
        listed: &ListedSetup<'_>,
        sight: &Sight,
    ) -> Option<Eccentricity> {
        let book = &self.network.job.book;
        let readings = listed.occupation.weighted_mean(book, sight)?.readings;
        let rounds = 0..listed.occupation.rounds.len();
        let mut pointings = rounds.flat_map(|round| listed.occupation.in_round(book, sight, round));
        pointings.find(|pointing| pointing.readings.weighted().next().is_some())?;
        let at = self.position(sight.target);
        let own = self.network.system().ellipsoid.frame(at);
        let line = at - self.position(listed.station());
        let local = own.to_enu(line);
        let axes = own.0 * Matrix3::from_columns(&[local.along(), local.right(), Vector3::z()]);
        let mut cov = target_errors(book, sight, line.length());
        if !self.network.role(sight.target).is_placed() {
            cov = CovEnu::default();
        } else if !readings.give_height() && readings.sd.is_none() {
            cov.0.m33 = 0.0;
        }
        Some(self.eccentricity(axes, cov))
    }

    /// The orientation that a round's first direction with weight gives it, if it has one.
    fn first_orientation(
        &self,
        listed: &ListedSetup<'_>,
        sights: &[SightUnknowns],
        round: usize,
    ) -> Option<Angle> {
        let book = &self.network.job.book;
        let system = self.network.system();
        let occupation = listed.occupation;
        let station = occupation.setup.station;
        sights.iter().find_map(|unknowns| {
            let sight = &occupation.sights[unknowns.place];
            let mut observations = occupation
                .in_round(book, sight, round)
                .flat_map(|pointing| pointing.readings.weighted());
            let ha = observations.find_map(|observation| match observation.quantity {
                Quantity::Direction(direction) => Some(direction.0),
                _ => None,
            })?;
            let azimuth = match unknowns.target {
                Some(_) => self.line(station, sight.target).azimuth(),
                None => {
                    occupation.stated_azimuth(book, unknowns.place)?.value
                        + system.north(occupation, self.position(station))
                }
            };
            Some(azimuth - ha)
        })
    }

    fn add_setup(&mut self, listed: &'a ListedSetup<'a>) {
        let network = self.network;
        let occupation = listed.occupation;
        let mut sights = Vec::new();
        let mut has_sideshots = false;
        for (place, sight) in listed.sights() {
            let role = network.role(sight.target);
            has_sideshots |= role == Role::Sideshot;
            if role.takes_part() {
                let target = self.target_eccentricity(listed, sight);
                sights.extend(target.map(|target| SightUnknowns {
                    place,
                    target: Some(target),
                }));
            } else if occupation.orientation.stated.contains(&place) {
                sights.push(SightUnknowns {
                    place,
                    target: None,
                });
            }
        }
        if sights.is_empty() && !has_sideshots {
            return;
        }
        let mut orientations = Vec::new();
        for (round, group) in listed.groups.iter().enumerate() {
            if *group != OrientationGroup::Azimuths && !self.group_columns.contains_key(group) {
                let start = self.first_orientation(listed, &sights, round);
                // A sideshot needs an orientation, even if that is then found to be loose.
                let is_shot_in_it = |(_, sight): (usize, &Sight)| {
                    network.role(sight.target) == Role::Sideshot
                        && occupation.round_of(sight.first()) == round
                };
                if start.is_some() || listed.sights().any(is_shot_in_it) {
                    let column = self.add(start.unwrap_or_default().radians());
                    self.group_columns.insert(*group, column);
                }
            }
            orientations.push(self.group_columns.get(group).copied());
        }
        let frame = network
            .system()
            .ellipsoid
            .frame(self.position(listed.station()));
        let centring = self.eccentricity(frame.0, occupation.centring(&network.job.book));
        self.setups.push(SetupUnknowns {
            listed,
            centring,
            orientations,
            sights,
        });
    }

    /// How a point moves with each of its unknowns. A fixed point has none.
    pub fn partials(&self, point: PointId) -> impl Iterator<Item = Partial> {
        self.places[self.network.principal(point).index()]
            .partials
            .iter()
            .copied()
    }

    /// How the line from one mark to another changes with each unknown.
    pub fn line_partials(&self, from: PointId, to: PointId) -> SmallVec<[Partial; 6]> {
        self.partials(to)
            .chain(self.partials(from).map(Partial::reversed))
            .collect()
    }

    /// How far some values of the unknowns move a point.
    pub fn shift(&self, point: PointId, values: &[f64]) -> DeltaXyz {
        moved(self.partials(point), values)
    }

    pub fn position(&self, point: PointId) -> Ecef {
        self.places[self.network.principal(point).index()].xyz
    }

    /// The line from mark to mark; on the first's level, if their heights cannot be compared.
    pub fn line(&self, from: PointId, to: PointId) -> Enu {
        let ellipsoid = &self.network.system().ellipsoid;
        let start = self.position(from);
        let end = self.position(to);
        let end = if self.network.are_comparable(from, to) {
            end
        } else {
            ellipsoid.level_with(end, start)
        };
        ellipsoid.line(start, end)
    }

    /// Where an instrument or prism booked `height` above a point really is.
    pub fn above(&self, point: PointId, height: Length, eccentricity: &Eccentricity) -> Ecef {
        let booked = self
            .network
            .system()
            .ellipsoid
            .raised(self.position(point), height);
        booked + moved(eccentricity.partials(), &self.values)
    }

    pub fn instrument(&self, setup: &SetupUnknowns<'_>) -> Result<Instrument, AdjustError> {
        let occupation = setup.listed.occupation;
        let station = occupation.setup.station;
        let settings = occupation.settings(&self.network.job.book);
        Ok(Instrument {
            xyz: self.above(station, occupation.hi(), &setup.centring),
            frame: self
                .network
                .system()
                .level_frame(self.position(station), settings)?,
        })
    }

    /// What turns a round's circle readings into azimuths in the instrument's frame.
    pub fn orientation(&self, setup: &SetupUnknowns<'_>, round: usize, frame: &Frame) -> Angle {
        if let Some(column) = setup.orientations[round] {
            return Angle::from_radians(self.values[column as usize]);
        }
        let occupation = setup.listed.occupation;
        let mark = self.position(occupation.setup.station);
        self.network
            .system()
            .levelled(occupation, mark, frame, Angle::ZERO, None)
    }
}

fn moved(partials: impl Iterator<Item = Partial>, values: &[f64]) -> DeltaXyz {
    DeltaXyz(
        partials
            .map(|partial| partial.motion * values[partial.column as usize])
            .sum(),
    )
}
