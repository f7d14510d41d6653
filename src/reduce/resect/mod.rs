//! Resection: a setup on an unknown point, fixed from its backsights by weighted least squares.
//!
//! It weighs the stated accuracy of its control, and uses only heights that can be compared with
//! one another. A sight of any other point counts in plan alone.

mod first_guess;

use super::station::Resection;
use super::{CoordinateError, Coordinates, Fix, HeightDatum, Provenance, Station, Survey};
use crate::book::{Book, PointId, Verb};
use crate::gsdm::{CovEnu, CovXyz, DeltaXyz, Ecef, Enu, Frame, NodeId, Term, widen};
use crate::observe::{CircleUse, Occupation, Orientation, SightLine, SightMean};
use crate::units::{Angle, Length};
use first_guess::first_guess;
use nalgebra::{Matrix3, Matrix3x4, Matrix4, Matrix4x3, Vector3, Vector4};

/// The weight of what is held.
const HELD: f64 = 1e20;

/// Which sights may resect a setup. A sideshot never does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sights {
    Backsights,
    AndForesights,
}

/// A sight of a known point.
struct Known {
    place: usize,
    point: PointId,
    mean: SightMean,
    fix: Fix,
    /// Whether its height is used.
    has_height: bool,
    /// Its accuracy, if it is control.
    stated: CovXyz,
    /// How far the resection finds it to be from where it is stated. The equations are formed
    /// there, for a loosely stated point may be far off.
    shift: DeltaXyz,
}

/// One sight's equations. A reading that was not made has a row of zeros.
struct Equations {
    by_prism: Matrix3<f64>,
    design: Matrix3x4<f64>,
    /// Of the readings and of centring the target.
    cov: Matrix3<f64>,
    weights: Matrix3<f64>,
    misclosures: Vector3<f64>,
}

impl Known {
    /// Gives the point its share of what a step leaves unexplained. Returns how far that moves it.
    fn yield_to(&mut self, rows: &Equations, step: &Vector4<f64>, frame: &Frame) -> f64 {
        let pull = rows
            .by_prism
            .tr_mul(&(rows.weights * (rows.misclosures - rows.design * step)));
        let shift = DeltaXyz(self.stated.0 * frame.0 * pull);
        (shift - std::mem::replace(&mut self.shift, shift))
            .length()
            .metres()
    }

    fn equations(&self, line: &SightLine, frame: &Frame) -> Option<Equations> {
        let readings = if self.has_height {
            self.mean.readings
        } else {
            self.mean.readings.in_plan()
        };
        let mut by_prism = Matrix3::zeros();
        let mut design = Matrix3x4::zeros();
        let mut misclosures = Vector3::zeros();
        let mut variances = Vector3::repeat(1e-16);
        for (row, observation) in readings.observations().enumerate() {
            let equation = observation.quantity.linearize(line);
            by_prism.set_row(row, &equation.by_line.transpose());
            design.set_row(
                row,
                &(-equation.by_line)
                    .push(equation.by_orientation)
                    .transpose(),
            );
            misclosures[row] =
                equation.misclosure + equation.by_line.dot(&frame.to_enu(self.shift).0);
            variances[row] = observation.variance.max(1e-16);
        }
        let of_prism = |cov: CovEnu| by_prism * cov.0 * by_prism.transpose();
        let cov = Matrix3::from_diagonal(&variances) + of_prism(self.mean.target);
        let weights = (cov + of_prism(frame.cov_to_enu(self.stated)))
            .cholesky()?
            .inverse();
        Some(Equations {
            by_prism,
            design,
            cov,
            weights,
            misclosures,
        })
    }
}

/// An orientation that the book gives: the azimuth of a circle reading, and its variance.
#[derive(Clone, Copy)]
struct Given {
    azimuth: Angle,
    reading: Angle,
    variance: f64,
}

impl Given {
    fn weight(self) -> f64 {
        self.variance.recip().min(HELD)
    }
}

/// One step of the iteration, in east, north, up and orientation.
struct Step {
    step: Vector4<f64>,
    cofactors: Matrix4<f64>,
}

pub(super) struct Resector<'a> {
    book: &'a Book,
    survey: &'a Survey,
    occupation: &'a Occupation,
    known: Vec<Known>,
    /// What the station's height hangs on. None if no sight gives it one.
    datum: Option<HeightDatum>,
    orientation: Orientation,
}

/// A resection that has converged, and is yet to be entered among the errors.
pub(super) struct Solved {
    station: Station,
    orientation: Orientation,
    parents: Vec<Term<4>>,
    noise: Matrix4<f64>,
    base: PointId,
    datum: Option<HeightDatum>,
}

/// A resected setup.
pub(super) struct Resected {
    pub station: Station,
    pub orientation: Orientation,
    pub mark: Fix,
}

impl<'a> Resector<'a> {
    pub fn new(book: &'a Book, survey: &'a Survey, setup: usize, sights: Sights) -> Self {
        let coordinates = &survey.coordinates;
        let occupation = &survey.occupations()[setup];
        let mut known = Vec::new();
        for (place, sight) in occupation.sights.iter().enumerate() {
            let is_foresight = || book.entry(sight.first()).verb() == Verb::Fs;
            let serves = sight.backsight || (sights == Sights::AndForesights && is_foresight());
            if let Some(&fix) = coordinates.fix(sight.target).filter(|_| serves)
                && let Some(mean) = occupation.mean(book, sight)
            {
                let stated = fix
                    .is_control()
                    .then(|| coordinates.errors.covariance(fix.node));
                known.push(Known {
                    place,
                    point: sight.target,
                    mean,
                    fix,
                    has_height: false,
                    stated: stated.unwrap_or_default(),
                    shift: DeltaXyz::default(),
                });
            }
        }
        let with_height = known
            .iter()
            .filter(|known| known.mean.readings.give_height());
        let datum = with_height
            .map(|known| known.fix.height)
            .rev()
            .max_by_key(|datum| survey.firmness(*datum));
        for known in &mut known {
            known.has_height = datum.is_some_and(|datum| datum.is_comparable(known.fix.height));
        }
        let places = known.iter().map(|known| known.place).collect();
        let orientation = Orientation::by_resection(book, occupation, places);
        Self {
            book,
            survey,
            occupation,
            known,
            datum,
            orientation,
        }
    }

    /// One backsight is enough where its azimuth is stated, or the circle reads azimuths.
    fn given(&self) -> Option<Given> {
        if let [only] = &self.known[..]
            && let Some(stated) = self.occupation.stated_azimuth(self.book, only.place)
        {
            let readings = only.mean.readings;
            return Some(Given {
                azimuth: stated.value,
                reading: readings.ha?,
                variance: readings.variances.horizontal,
            });
        }
        let reads_azimuths = self.orientation.circle == CircleUse::ReadsAzimuths;
        reads_azimuths.then_some(Given {
            azimuth: Angle::ZERO,
            reading: Angle::ZERO,
            variance: 0.0,
        })
    }

    /// The instrument where the iteration starts. One with no height stays at this one.
    fn start(&self) -> Option<(Ecef, Angle)> {
        let system = &self.survey.coordinates.system;
        let given = self.given().map(|given| given.azimuth - given.reading);
        let (mut instrument, orientation) = first_guess(&system.ellipsoid, &self.known, given)?;
        if self.datum.is_none() {
            let station = self.occupation.setup.station;
            let carried = system
                .ellipsoid
                .level_with(instrument, self.known.first()?.fix.xyz);
            let mark = match self.survey.coordinates.height(station) {
                Some(stated) => system.at_stated(carried, stated.elev).ok()?,
                None => self.survey.premises.carry(system, station, carried),
            };
            instrument = system.ellipsoid.raised(mark, self.occupation.hi());
        }
        Some((instrument, orientation))
    }

    fn equations(&self, station: &Station) -> Option<Vec<Equations>> {
        let system = &self.survey.coordinates.system;
        let ellipsoid = &system.ellipsoid;
        let each = self.known.iter().map(|known| {
            let readings = &known.mean.readings;
            let line = if known.has_height {
                station.line_to(ellipsoid, known.fix.xyz + known.shift, readings.hr)
            } else {
                station.line_of_sight(ellipsoid, known.fix.xyz + known.shift, readings)
            };
            let mut line = SightLine::new(line, station.orientation);
            if known.has_height && readings.vd.is_some() {
                line.rise = system
                    .rise(
                        station.instrument,
                        ellipsoid.raised(known.fix.xyz + known.shift, readings.hr),
                    )
                    .ok()?;
            }
            known.equations(&line, &station.frame)
        });
        each.collect()
    }

    /// None while the known points are too few, or the iteration does not converge.
    pub fn solve(mut self) -> Result<Option<Solved>, CoordinateError> {
        const SETTLED: f64 = 1e-6;
        let system = &self.survey.coordinates.system;
        let settings = self.occupation.settings(self.book);
        let Some(((instrument, orientation), first)) = self.start().zip(self.known.first()) else {
            return Ok(None);
        };
        let base = self
            .known
            .iter()
            .find(|known| known.has_height)
            .unwrap_or(first)
            .point;
        let mut station = Station {
            instrument,
            hi: self.occupation.hi(),
            frame: system.level_frame(instrument, settings)?,
            orientation,
            node: first.fix.node,
            azimuth_error: None,
            resection: None,
        };
        for _ in 0..30 {
            let Some(each) = self.equations(&station) else {
                break;
            };
            let Some(Step { step, cofactors }) = self.step(&station, &each) else {
                break;
            };
            let yielded = self
                .known
                .iter_mut()
                .zip(&each)
                .map(|(known, rows)| known.yield_to(rows, &step, &station.frame));
            let moved = yielded.fold(step.xyz().norm(), f64::max);
            let before = station.instrument;
            station.instrument = before + station.frame.to_ecef(Enu(step.xyz()));
            if self.datum.is_none() {
                station.instrument = system.ellipsoid.level_with(station.instrument, before);
            }
            station.orientation = (station.orientation + Angle::from_radians(step.w)).on_circle();
            if moved <= SETTLED {
                return Ok(Some(self.solved(station, &each, &cofactors, base)));
            }
            station.frame = system.level_frame(station.instrument, settings)?;
        }
        Ok(None)
    }

    /// None where the equations are singular, or ask for a step that is absurd.
    fn step(&self, station: &Station, each: &[Equations]) -> Option<Step> {
        let mut normal = Matrix4::zeros();
        let mut right = Vector4::zeros();
        for rows in each {
            let weighted = rows.design.tr_mul(&rows.weights);
            normal += weighted * rows.design;
            right += weighted * rows.misclosures;
        }
        if let Some(given) = self.given() {
            let system = &self.survey.coordinates.system;
            let azimuth = system.levelled(
                self.occupation,
                station.instrument,
                &station.frame,
                given.azimuth,
                None,
            );
            normal.m44 += given.weight();
            right.w += given.weight()
                * (azimuth - given.reading - station.orientation)
                    .nearest_zero()
                    .radians();
        }
        if self.datum.is_none() {
            normal.m33 += HELD;
        }
        let cofactors = normal.cholesky()?.inverse();
        let step = cofactors * right;
        (0.0..1e5)
            .contains(&step.norm())
            .then_some(Step { step, cofactors })
    }

    /// The station's errors: those of the readings, and how it moves with each known point.
    fn solved(
        &self,
        mut station: Station,
        each: &[Equations],
        cofactors: &Matrix4<f64>,

        base: PointId,
    ) -> Solved {
        let mut to_xyz = widen(station.frame.0);
        to_xyz.m44 = 1.0;
        let weight_of_given = self.given().map_or(0.0, Given::weight);
        let mut local_noise = cofactors.column(3) * cofactors.row(3) * weight_of_given;
        let mut parents: Vec<(NodeId, Matrix4<f64>)> = Vec::new();
        for (known, rows) in self.known.iter().zip(each) {
            let gain: Matrix4x3<f64> = cofactors * rows.design.tr_mul(&rows.weights);
            local_noise += gain * rows.cov * gain.transpose();
            let by_point = -(to_xyz * gain * rows.by_prism * station.frame.0.transpose());
            parents.push((known.fix.node, by_point.fixed_resize(0.0)));
        }
        station.resection =
            Some(self.strength(station.instrument, CovEnu(local_noise.fixed_resize(0.0))));
        Solved {
            station,
            orientation: self.orientation.clone(),
            parents,
            noise: to_xyz * local_noise * to_xyz.transpose(),
            base,
            datum: self.datum,
        }
    }

    fn strength(&self, instrument: Ecef, cov: CovEnu) -> Resection {
        let ellipsoid = &self.survey.coordinates.system.ellipsoid;
        let one_shot = |known: &Known| {
            let variances = known.mean.readings.variances;
            let reach = (ellipsoid.level_with(known.fix.xyz, instrument) - instrument).length();
            reach.squared() * variances.horizontal
                + variances.distance
                + known.mean.target.level_variance()
        };
        let count = |known: &Known| {
            let readings = known.mean.readings;
            if known.has_height {
                readings
            } else {
                readings.in_plan()
            }
            .observations()
            .count()
        };
        let readings =
            self.known.iter().map(count).sum::<usize>() + usize::from(self.given().is_some());
        let unknowns = 3 + usize::from(self.datum.is_some());
        let sigma = cov.ellipse().major;
        let single = Length::from_variance(self.known.iter().map(one_shot).fold(1e-8, f64::max));
        Resection {
            redundancy: readings.saturating_sub(unknowns),
            sigma,
            dilution: sigma.metres() / single.metres(),
        }
    }
}

impl Solved {
    /// Enters the instrument, and the mark under it, among the errors.
    pub fn settle(
        self,
        book: &Book,
        occupation: &Occupation,
        coordinates: &mut Coordinates,
    ) -> Resected {
        let node = coordinates.errors.derived(&self.parents, self.noise);
        let centring = widen(self.station.frame.cov_to_xyz(occupation.centring(book)).0);
        let mark = Fix {
            xyz: coordinates
                .system
                .ellipsoid
                .raised(self.station.instrument, -self.station.hi),
            node: coordinates
                .errors
                .derived(&[(node, widen(Matrix3::identity()))], centring),
            entry: occupation.entry,
            provenance: Provenance::Measured(self.base),
            height: self
                .datum
                .unwrap_or(HeightDatum::Floating(occupation.setup.station)),
        };
        Resected {
            station: Station {
                node,
                ..self.station
            },
            orientation: self.orientation,
            mark,
        }
    }
}
