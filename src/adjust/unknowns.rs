//! The unknowns and their current values: X/Y/Z of each point, and for each setup its orientations
//! and the centring and height errors of its instrument and of each target. Those errors are shared
//! by every reading they touch.

use super::AdjustError;
use super::network::{Network, Role};
use crate::book::PointId;
use crate::gsdm::{CovEnu, DeltaXyz, Ecef, Frame};
use crate::reduce::{Occupation, SightMean};
use crate::units::{Angle, Length};
use nalgebra::{Matrix3, Vector3};

/// The place of an unknown in the normal equations.
pub(super) type Column = u32;

/// How far an instrument or prism really is from where it is booked, along three axes of which the
/// last is up.
pub(super) struct Eccentricity {
    pub axes: Matrix3<f64>,
    pub sigmas: [Length; 3],
    /// None along an axis that is taken as errorless.
    pub columns: [Option<Column>; 3],
}

/// A round's orientation: an unknown, or known because the circle reads azimuths.
#[derive(Clone, Copy)]
pub(super) enum Orientation {
    Unknown(Column),
    Azimuth,
}

pub(super) struct Stand<'a> {
    pub occupation: &'a Occupation,
    pub centring: Eccentricity,
    pub rounds: Vec<Orientation>,
    /// The sights that are observations, by their places in the occupation. One to a point with no
    /// position has no eccentricity.
    pub targets: Vec<(usize, Option<Eccentricity>)>,
}

pub(super) struct Unknowns<'a> {
    pub network: &'a Network<'a>,
    /// By point: the first of its three columns, and its starting position.
    first_columns: Vec<Option<Column>>,
    starts: Vec<Ecef>,
    pub stands: Vec<Stand<'a>>,
    /// By column: a coordinate's change since the start, an eccentricity, or an orientation.
    pub values: Vec<f64>,
}

impl<'a> Unknowns<'a> {
    pub fn new(network: &'a Network<'a>, starts: Vec<Ecef>) -> Result<Self, AdjustError> {
        let mut unknowns = Self {
            network,
            first_columns: vec![None; starts.len()],
            starts,
            stands: Vec::new(),
            values: Vec::new(),
        };
        for point in network.with_role(|role| role == Role::Unknown) {
            unknowns.first_columns[point.index()] = Some(unknowns.values.len() as Column);
            unknowns.values.extend([0.0; 3]);
        }
        for occupation in &network.job.survey.occupations {
            let counts = |(place, sight): (usize, &crate::reduce::Sight)| {
                network.role(sight.target) != Role::Unfixable
                    || network.stated(occupation, place).is_some()
            };
            if network.sights(occupation).any(counts) {
                let stand = unknowns.stand(occupation)?;
                unknowns.stands.push(stand);
            }
        }
        Ok(unknowns)
    }

    fn add(&mut self, value: f64) -> Column {
        self.values.push(value);
        self.values.len() as Column - 1
    }

    fn eccentricity(&mut self, axes: Matrix3<f64>, cov: CovEnu) -> Eccentricity {
        Eccentricity {
            axes,
            sigmas: cov.sigmas(),
            columns: cov
                .sigmas()
                .map(|sigma| (sigma > Length::ZERO).then(|| self.add(0.0))),
        }
    }

    fn stand(&mut self, occupation: &'a Occupation) -> Result<Stand<'a>, AdjustError> {
        let network = self.network;
        let book = &self.network.job.book;
        let system = &network.job.survey.coordinates.system;
        let mark = self.position(occupation.setup.station);
        let frame = system.level_frame(mark, occupation.settings(book))?;
        let mut targets = Vec::new();
        for (place, sight) in network.sights(occupation) {
            match network.role(sight.target) {
                Role::Fixed(_) | Role::Unknown => {
                    let at = self.position(sight.target);
                    let own = system.ellipsoid.frame(at);
                    let (along, right) = own.to_enu(at - mark).along_and_right();
                    let cov = SightMean::target_errors(book, sight, (at - mark).length());
                    targets.push((
                        place,
                        Some(self.eccentricity(
                            own.0 * Matrix3::from_columns(&[along, right, Vector3::z()]),
                            cov,
                        )),
                    ));
                }
                _ => targets.extend(network.stated(occupation, place).map(|_| (place, None))),
            }
        }
        let unaided = occupation
            .station
            .as_ref()
            .is_none_or(|station| station.backsights.is_empty());
        let kept = self
            .stands
            .last()
            .filter(|before| unaided && occupation.keeps_circle_of(before.occupation))
            .and_then(|before| before.rounds.last().copied());
        let first = kept.or(network
            .reads_azimuths(occupation)
            .then_some(Orientation::Azimuth));
        let mut rounds = Vec::from_iter(first);
        for round in rounds.len()..occupation.rounds.len() {
            let start = targets.iter().find_map(|(place, target)| {
                let sight = &occupation.sights[*place];
                let azimuth = match target {
                    Some(_) => frame.to_enu(self.position(sight.target) - mark).azimuth(),
                    None => network.stated(occupation, *place)? + system.north(occupation, mark),
                };
                occupation
                    .in_round(book, sight, round)
                    .next()
                    .map(|(_, _, ha)| azimuth - ha)
            });
            rounds.push(Orientation::Unknown(
                self.add(start.unwrap_or_default().radians()),
            ));
        }
        let centring = self.eccentricity(system.ellipsoid.frame(mark).0, occupation.centring(book));
        Ok(Stand {
            occupation,
            centring,
            rounds,
            targets,
        })
    }

    pub fn first_column(&self, point: PointId) -> Option<Column> {
        self.first_columns[self.network.principal(point).index()]
    }

    /// A point's three values in a vector of unknowns; zero if it is fixed.
    pub fn part(&self, point: PointId, of: &[f64]) -> DeltaXyz {
        DeltaXyz(
            self.first_column(point)
                .map(|first| Vector3::from_column_slice(&of[first as usize..][..3]))
                .unwrap_or_default(),
        )
    }

    pub fn position(&self, point: PointId) -> Ecef {
        self.starts[self.network.principal(point).index()] + self.part(point, &self.values)
    }

    pub fn value(&self, column: Option<Column>) -> f64 {
        column.map_or(0.0, |column| self.values[column as usize])
    }

    /// Where an instrument or prism booked `height` above a point really is.
    pub fn above(&self, point: PointId, height: Length, eccentricity: &Eccentricity) -> Ecef {
        let off = Vector3::from(eccentricity.columns.map(|column| self.value(column)));
        self.network
            .job
            .survey
            .coordinates
            .system
            .ellipsoid
            .raised(self.position(point), height)
            + DeltaXyz(eccentricity.axes * off)
    }

    /// A stand's frame, levelled to gravity, and where its instrument is.
    pub fn instrument(&self, stand: &Stand<'_>) -> Result<(Frame, Ecef), AdjustError> {
        let job = self.network.job;
        let setup = stand.occupation.setup;
        let frame = job.survey.coordinates.system.level_frame(
            self.position(setup.station),
            stand.occupation.settings(&job.book),
        )?;
        Ok((frame, self.above(setup.station, setup.hi, &stand.centring)))
    }

    pub fn orientation(
        &self,
        stand: &Stand<'_>,
        round: usize,
        frame: &Frame,
    ) -> (Angle, Option<Column>) {
        let system = &self.network.job.survey.coordinates.system;
        match stand.rounds[round] {
            Orientation::Unknown(column) => (
                Angle::from_radians(self.values[column as usize]),
                Some(column),
            ),
            Orientation::Azimuth => (
                system.levelled(
                    stand.occupation,
                    self.position(stand.occupation.setup.station),
                    frame,
                    Angle::ZERO,
                    None,
                ),
                None,
            ),
        }
    }

    /// How something that stands over a point, with some eccentricity, moves with each unknown.
    pub fn partials(
        &self,
        point: PointId,
        eccentricity: Option<&Eccentricity>,
    ) -> impl Iterator<Item = (Column, Vector3<f64>)> {
        let own = self.first_column(point).into_iter().flat_map(|first| {
            (0..3).map(move |axis| (first + axis as Column, Vector3::ith(axis, 1.0)))
        });
        let off = eccentricity.into_iter().flat_map(|off| {
            (0..3).filter_map(|axis| Some((off.columns[axis]?, off.axes.column(axis).into())))
        });
        own.chain(off)
    }
}
