//! A levelled, oriented instrument, and the points that it shoots.

use super::{CoordinateError, CoordinateSystem, Coordinates, Fix, Stake, Survey};
use crate::book::{Book, EntryNo, PlanMeasure, Record};
use crate::gsdm::{CovEnu, CovXyz, Ecef, Ellipsoid, Enu, Frame, NodeId, Polar, widen};
use crate::observe::{Azimuth, CircleUse, Occupation, Readings, Rise, Sight, SightMean};
use crate::units::{Angle, Length};
use nalgebra::{Matrix3, Matrix4, Matrix4x3, Vector3, Vector4};

/// A backsight nearer than this in plan, in metres, gives no direction.
pub(super) const NEAREST_BACKSIGHT: f64 = 0.01;

/// How well a resection fixes its station.
#[derive(Debug, Clone, Copy)]
pub struct Resection {
    /// Readings beyond the four that it takes.
    pub redundancy: usize,
    /// The one-sigma semi-major axis of the station, from the readings alone.
    pub sigma: Length,
    /// `sigma` over that of a single shot to the farthest backsight.
    pub dilution: f64,
}

impl Resection {
    pub fn is_weak(&self) -> bool {
        self.dilution > 3.0
    }
}

/// A reduced setup.
#[derive(Debug, Clone)]
pub struct Station {
    pub instrument: Ecef,
    /// Zero for a setup in plan alone.
    pub hi: Length,
    /// Levelled to gravity.
    pub frame: Frame,
    /// What turns a circle reading into an azimuth in `frame`.
    pub orientation: Angle,
    /// The errors of `instrument` and `orientation`.
    pub node: NodeId,
    /// The error of the `azimuth` entry that orients it, as the fourth component of a node.
    pub azimuth_error: Option<NodeId>,
    pub resection: Option<Resection>,
}

/// Where a sight puts its mark.
#[derive(Debug, Clone, Copy)]
pub struct Shot {
    pub xyz: Ecef,
    /// How the mark moves for each radian of orientation.
    pub swing: Vector3<f64>,
    /// The sight's own errors.
    pub noise: CovXyz,
}

/// The line from an instrument to the plumb line through a mark, as steep as the readings say, or
/// else level. It makes no use of the mark's height.
pub fn line_of_sight(
    ellipsoid: &Ellipsoid,
    instrument: Ecef,
    frame: &Frame,
    mark: Ecef,
    readings: &Readings,
) -> Enu {
    let mut prism = ellipsoid.level_with(mark, instrument);
    let mut line = frame.to_enu(prism - instrument);
    // The plumb line leans, so its distance changes a little with the rise.
    for _ in 0..2 {
        let Some(rise) = readings.rise(line.horizontal()) else {
            break;
        };
        prism = ellipsoid.raised(prism, rise - line.u());
        line = frame.to_enu(prism - instrument);
    }
    line
}

/// Partials of an orientation by a point, as the last row of a setup's block.
fn turning(gradient: Vector3<f64>) -> Matrix4<f64> {
    let mut partials = Matrix4::zeros();
    partials
        .fixed_view_mut::<1, 3>(3, 0)
        .copy_from(&gradient.transpose());
    partials
}

/// What one backsight says of the orientation.
struct BacksightOrientation {
    orientation: Angle,
    /// How the orientation turns as the target moves.
    gradient: Vector3<f64>,
    /// The point that the target moves with.
    node: NodeId,
    variance: f64,
}

/// The circle as the setup before left it.
#[derive(Clone, Copy)]
pub(super) struct KeptCircle {
    pub orientation: Angle,
    pub node: NodeId,
}

impl Survey {
    /// Where one pointing, taken alone, puts its mark.
    pub fn mark_of(&self, book: &Book, entry: EntryNo) -> Option<Stake> {
        let pointing = book.pointing(entry)?;
        let occupation = self.occupation(pointing.setup?)?;
        let entries = smallvec::smallvec![entry];
        let alone = Sight {
            target: pointing.target,
            backsight: false,
            entries,
        };
        let mean = occupation.mean(book, &alone)?;
        let station = self.station(occupation)?;
        let mark = self.coordinates.fix(occupation.setup.station)?;
        Some(Stake {
            xyz: station.shoot(&self.coordinates.system, &mean, None)?.xyz,
            has_height: mark.height.is_known() && mean.readings.give_height(),
        })
    }
}

impl Station {
    /// An instrument over a mark, not yet oriented.
    pub(super) fn levelled(
        book: &Book,
        occupation: &Occupation,
        mark: &Fix,
        system: &CoordinateSystem,
    ) -> Result<Self, CoordinateError> {
        Ok(Self {
            instrument: system.ellipsoid.raised(mark.xyz, occupation.hi()),
            hi: occupation.hi(),
            frame: system.level_frame(mark.xyz, occupation.settings(book))?,
            orientation: Angle::ZERO,
            node: mark.node,
            azimuth_error: None,
            resection: None,
        })
    }

    /// The true azimuth that the book gives a sight from `mark`, by its `az=` or by the `azimuth`
    /// entry that orients the setup.
    pub(super) fn given_azimuth(
        book: &Book,
        occupation: &Occupation,
        place: usize,
        system: &CoordinateSystem,
        mark: Ecef,
    ) -> Option<Azimuth> {
        if let Some(stated) = occupation.stated_azimuth(book, place) {
            return Some(Azimuth {
                value: stated.value + system.north(occupation, mark),
                ..stated
            });
        }
        let entry = occupation
            .orientation
            .azimuth_entry
            .filter(|_| occupation.orientation.backsights == [place])?;
        let Record::Plan(observation) = book.record(entry) else {
            return None;
        };
        let on_plane = matches!(
            observation.measure,
            PlanMeasure::Azimuth {
                grid_north: true,
                ..
            }
        );
        let north = if on_plane {
            system.plane_north(entry, mark)
        } else {
            Angle::ZERO
        };
        let value = observation.azimuth_from(occupation.setup.station, system.placed)? + north;
        Some(Azimuth {
            value,
            variance: observation.variance,
        })
    }

    fn backsight(
        &self,
        book: &Book,
        occupation: &Occupation,
        place: usize,
        coordinates: &Coordinates,
    ) -> Option<BacksightOrientation> {
        let system = &coordinates.system;
        let sight = &occupation.sights[place];
        let mean = occupation.mean(book, sight)?;
        let readings = mean.readings;
        let mark = coordinates.fix(occupation.setup.station)?;
        let given = Self::given_azimuth(book, occupation, place, system, mark.xyz);
        let (node, azimuth, level) = match given {
            Some(given) => {
                let azimuth = system.laplace(mark.xyz, &self.frame, given.value, readings.za());
                (mark.node, azimuth, readings.level())
            }
            None => {
                let target = coordinates.fix(sight.target)?;
                let line =
                    self.line_to_target(&system.ellipsoid, occupation, [mark, target], &readings);
                (target.node, line.azimuth(), Some(line.horizontal()))
            }
        };
        let level = level
            .map(Length::metres)
            .filter(|level| *level > NEAREST_BACKSIGHT);
        let (sin, cos) = azimuth.sin_cos();
        let gradient = Vector3::new(cos, -sin, 0.0) * level.map_or(0.0, f64::recip);
        Some(BacksightOrientation {
            orientation: azimuth - readings.ha?,
            gradient: self.frame.0 * gradient,
            node,
            variance: readings.variances.horizontal + gradient.dot(&(mean.target.0 * gradient)),
        })
    }

    /// Sets up on a known mark, oriented as the occupation says. None if nothing orients it.
    pub(super) fn orient(
        book: &Book,
        occupation: &Occupation,
        kept: Option<KeptCircle>,
        coordinates: &mut Coordinates,
    ) -> Result<Option<Self>, CoordinateError> {
        let system = &coordinates.system;
        let Some(&mark) = coordinates.fix(occupation.setup.station) else {
            return Ok(None);
        };
        let mut station = Self::levelled(book, occupation, &mark, system)?;
        let places = occupation.orientation.backsights.iter();
        let backsights: Vec<_> = places
            .filter_map(|place| station.backsight(book, occupation, *place, coordinates))
            .collect();
        let share = (backsights.len().max(1) as f64).recip();
        let kept = kept.filter(|_| occupation.orientation.circle == CircleUse::Kept);
        let orientation = if let Some(first) = backsights.first() {
            let from_first =
                |own: &BacksightOrientation| (own.orientation - first.orientation).nearest_zero();
            first.orientation + backsights.iter().map(|own| from_first(own) * share).sum()
        } else if occupation.orientation.circle == CircleUse::ReadsAzimuths {
            system.levelled(occupation, mark.xyz, &station.frame, Angle::ZERO, None)
        } else if let Some(kept) = kept {
            kept.orientation
        } else if occupation.turns_no_angles(book) {
            Angle::ZERO
        } else {
            return Ok(None);
        };
        station.orientation = orientation.on_circle();

        let gradient = backsights.iter().map(|own| own.gradient * share).sum();
        let by_instrument = widen(Matrix3::identity()) - turning(gradient);
        let mut parents = vec![(mark.node, by_instrument)];
        parents.extend(
            backsights
                .iter()
                .map(|own| (own.node, turning(own.gradient * share))),
        );
        let of_orientation = Matrix4::from_diagonal(&Vector4::w());
        parents.extend(kept.map(|kept| (kept.node, of_orientation)));
        if let Some(Record::Plan(azimuth)) = occupation
            .orientation
            .azimuth_entry
            .map(|entry| book.record(entry))
        {
            let error = coordinates
                .errors
                .derived(&[], of_orientation * azimuth.variance);
            station.azimuth_error = Some(error);
            parents.push((error, of_orientation));
        }
        let by_centring: Matrix4x3<f64> = by_instrument.fixed_resize(0.0);
        let centring = coordinates
            .system
            .ellipsoid
            .frame(mark.xyz)
            .cov_to_xyz(occupation.centring(book));
        let mut noise = by_centring * centring.0 * by_centring.transpose();
        noise.m44 += backsights
            .iter()
            .map(|own| own.variance * share * share)
            .sum::<f64>();
        station.node = coordinates.errors.derived(&parents, noise);
        Ok(Some(station))
    }

    /// The line to the prism, and its partials by the three readings, a column each. `fallback`
    /// gives the rise, for a level distance, where none was read.
    fn read_line(
        &self,
        readings: &Readings,
        fallback: impl Fn(Length) -> Length,
    ) -> Option<(Enu, Matrix3<f64>)> {
        let azimuth = readings.ha? + self.orientation;
        if let Some(slope) = readings.sd {
            return Some(
                Polar {
                    azimuth,
                    zenith: readings.za()?,
                    slope,
                }
                .with_partials(),
            );
        }
        let level = readings.hd?;
        let rise = if readings.give_height() {
            readings.rise(level)?
        } else {
            fallback(level)
        };
        let (sin, cos) = azimuth.sin_cos();
        let line = Enu::new(level * sin, level * cos, rise);
        let (by_vertical, steepness) = match readings.za().map(Angle::sin_cos) {
            Some((sin, cos)) => (-level.metres() / (sin * sin), cos / sin),
            None => (1.0, 0.0),
        };
        let columns = [
            line.right() * level.metres(),
            Vector3::z() * by_vertical,
            line.along() + Vector3::z() * steepness,
        ];
        Some((line, Matrix3::from_columns(&columns)))
    }

    /// The mark under the prism, if the sight has a direction and a level distance. One that has no
    /// height is taken at the ellipsoid height `known`, or else is carried at the station's.
    pub fn shoot(
        &self,
        system: &CoordinateSystem,
        mean: &SightMean,
        known: Option<Length>,
    ) -> Option<Shot> {
        let ellipsoid = &system.ellipsoid;
        let readings = &mean.readings;
        let own_height = || ellipsoid.height(self.instrument);
        let fallback = |level| {
            known.map_or(Length::ZERO, |h| h + readings.hr - own_height()) - Rise::curvature(level)
        };
        let (line, partials) = self.read_line(readings, fallback)?;
        let mut prism = self.instrument + self.frame.to_ecef(line);
        if let Some(vd) = readings.vd
            && let Ok(rise) = system.rise(self.instrument, prism)
        {
            prism = ellipsoid.raised(prism, vd - rise);
        }
        let xyz = if readings.give_height() {
            ellipsoid.raised(prism, -readings.hr)
        } else {
            ellipsoid.at_height(prism, known.unwrap_or_else(|| own_height() - self.hi))
        };
        let variances = readings.variances;
        let variances = Vector3::new(variances.horizontal, variances.vertical, variances.distance);
        let of_readings = partials * Matrix3::from_diagonal(&variances) * partials.transpose();
        Some(Shot {
            xyz,
            swing: self.frame.0 * partials.column(0),
            noise: self.frame.cov_to_xyz(CovEnu(of_readings + mean.target.0)),
        })
    }

    /// See [`line_of_sight`].
    pub fn line_of_sight(&self, ellipsoid: &Ellipsoid, mark: Ecef, readings: &Readings) -> Enu {
        line_of_sight(ellipsoid, self.instrument, &self.frame, mark, readings)
    }

    /// The line to the prism on a known point. It uses that point's height only if it can be
    /// compared with the instrument's.
    pub(super) fn line_to_target(
        &self,
        ellipsoid: &Ellipsoid,
        occupation: &Occupation,
        [mark, target]: [&Fix; 2],
        readings: &Readings,
    ) -> Enu {
        if occupation.setup.hi.is_some() && mark.height.is_comparable(target.height) {
            self.line_to(ellipsoid, target.xyz, readings.hr)
        } else {
            self.line_of_sight(ellipsoid, target.xyz, readings)
        }
    }

    /// The line from the instrument to a prism `hr` above a mark.
    pub fn line_to(&self, ellipsoid: &Ellipsoid, mark: Ecef, hr: Length) -> Enu {
        self.frame
            .to_enu(ellipsoid.raised(mark, hr) - self.instrument)
    }
}
