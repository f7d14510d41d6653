//! The unknowns and their current values: X/Y/Z of each point, each group's orientation, and the
//! centring and height errors of each instrument and target. Those errors are shared by every
//! reading that they touch.

use super::network::{Network, Role};
use super::{AdjustError, Axis};
use crate::book::PointId;
use crate::gsdm::{CovEnu, DeltaXyz, Ecef, Frame};
use crate::observe::{ListedSetup, OrientationGroup, target_errors};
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
    /// None for a mark with no position.
    pub target: Option<Eccentricity>,
}

pub(super) struct SetupUnknowns<'a> {
    pub listed: &'a ListedSetup<'a>,
    pub centring: Eccentricity,
    /// By round. None where the circle reads azimuths.
    pub orientations: Vec<Option<Column>>,
    pub sights: Vec<SightUnknowns>,
}

/// Where an instrument is, and its frame, levelled to gravity.
pub(super) struct Instrument {
    pub xyz: Ecef,
    pub frame: Frame,
}

pub(super) struct Unknowns<'a> {
    pub network: &'a Network<'a>,
    /// By point: the first of its three columns, and its starting position.
    first_columns: Vec<Option<Column>>,
    starts: Vec<Ecef>,
    group_columns: FxHashMap<OrientationGroup, Column>,
    pub setups: Vec<SetupUnknowns<'a>>,
    /// By column: a coordinate's change since the start, an eccentricity, or an orientation.
    pub values: Vec<f64>,
}

impl<'a> Unknowns<'a> {
    pub fn new(network: &'a Network<'a>, starts: Vec<Ecef>) -> Result<Self, AdjustError> {
        let mut unknowns = Self {
            network,
            first_columns: vec![None; starts.len()],
            starts,
            group_columns: FxHashMap::default(),
            setups: Vec::new(),
            values: Vec::new(),
        };
        for point in network.with_role(|role| role == Role::Unknown) {
            unknowns.first_columns[point.index()] = Some(unknowns.values.len() as Column);
            unknowns.values.extend([0.0; 3]);
        }
        for listed in &network.setups {
            let counts = listed.sights().any(|(place, sight)| {
                network.role(sight.target) != Role::Unfixable
                    || listed.occupation.orientation.stated.contains(&place)
            });
            if counts {
                unknowns.add_setup(listed)?;
            }
        }
        Ok(unknowns)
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

    fn add_setup(&mut self, listed: &'a ListedSetup<'a>) -> Result<(), AdjustError> {
        let network = self.network;
        let book = &network.job.book;
        let system = network.system();
        let occupation = listed.occupation;
        let mark = self.position(occupation.setup.station);
        let frame = system.level_frame(mark, occupation.settings(book))?;
        let mut sights = Vec::new();
        for (place, sight) in listed.sights() {
            if matches!(network.role(sight.target), Role::Fixed(_) | Role::Unknown) {
                let at = self.position(sight.target);
                let own = system.ellipsoid.frame(at);
                let line = own.to_enu(at - mark);
                let axes =
                    own.0 * Matrix3::from_columns(&[line.along(), line.right(), Vector3::z()]);
                let cov = target_errors(book, sight, (at - mark).length());
                sights.push(SightUnknowns {
                    place,
                    target: Some(self.eccentricity(axes, cov)),
                });
            } else if occupation.orientation.stated.contains(&place) {
                sights.push(SightUnknowns {
                    place,
                    target: None,
                });
            }
        }
        let mut orientations = Vec::new();
        for (round, group) in listed.groups.iter().enumerate() {
            if *group != OrientationGroup::Azimuths && !self.group_columns.contains_key(group) {
                let start = sights.iter().find_map(|unknowns| {
                    let sight = &occupation.sights[unknowns.place];
                    let azimuth = match unknowns.target {
                        Some(_) => frame.to_enu(self.position(sight.target) - mark).azimuth(),
                        None => {
                            occupation.stated_azimuth(book, unknowns.place)?.value
                                + system.north(occupation, mark)
                        }
                    };
                    Some(azimuth - occupation.in_round(book, sight, round).next()?.direction.0)
                });
                let column = self.add(start.unwrap_or_default().radians());
                self.group_columns.insert(*group, column);
            }
            orientations.push(self.group_columns.get(group).copied());
        }
        let centring = self.eccentricity(system.ellipsoid.frame(mark).0, occupation.centring(book));
        self.setups.push(SetupUnknowns {
            listed,
            centring,
            orientations,
            sights,
        });
        Ok(())
    }

    /// How a point moves with each of its unknowns. A fixed point has none.
    pub fn partials(&self, point: PointId) -> impl Iterator<Item = Partial> + use<> {
        let first = self.first_columns[self.network.principal(point).index()];
        first.into_iter().flat_map(|first| {
            (0..3).map(move |axis| Partial {
                column: first + axis as Column,
                motion: Vector3::ith(axis, 1.0),
            })
        })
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
        self.starts[self.network.principal(point).index()] + self.shift(point, &self.values)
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
            xyz: self.above(station, occupation.setup.hi, &setup.centring),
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
