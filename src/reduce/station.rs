//! A levelled, oriented instrument, and the points that it shoots.

use super::{CoordinateError, Coordinates, Fix, Survey};
use crate::book::{Book, EntryNo};
use crate::gsdm::{CovEnu, CovXyz, Ecef, Ellipsoid, Enu, Frame, NodeId, Polar, widen};
use crate::observe::{CircleUse, Occupation, Sight, SightMean};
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
    /// Levelled to gravity.
    pub frame: Frame,
    /// What turns a circle reading into an azimuth in `frame`.
    pub orientation: Angle,
    /// The errors of `instrument` and `orientation`.
    pub node: NodeId,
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
    pub fn mark_of(&self, book: &Book, entry: EntryNo) -> Option<Ecef> {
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
        Some(
            station
                .shoot(&self.coordinates.system.ellipsoid, &mean)?
                .xyz,
        )
    }
}

impl Station {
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
        let (node, azimuth, level) = match occupation.stated_azimuth(book, place) {
            Some(stated) => {
                let mark = coordinates.fix(occupation.setup.station)?;
                let azimuth =
                    system.levelled(occupation, mark.xyz, &self.frame, stated.value, mean.za());
                (mark.node, azimuth, mean.level())
            }
            None => {
                let target = coordinates.fix(sight.target)?;
                let line = self.line_to(&system.ellipsoid, target.xyz, mean.hr);
                (target.node, line.azimuth(), Some(line.horizontal()))
            }
        };
        let level = level
            .map(Length::metres)
            .filter(|level| *level > NEAREST_BACKSIGHT);
        let (sin, cos) = azimuth.sin_cos();
        let gradient = Vector3::new(cos, -sin, 0.0) * level.map_or(0.0, f64::recip);
        Some(BacksightOrientation {
            orientation: azimuth - mean.ha,
            gradient: self.frame.0 * gradient,
            node,
            variance: mean.variances.horizontal + gradient.dot(&(mean.target.0 * gradient)),
        })
    }

    /// Sets up on a known mark, oriented as the occupation says. None if nothing orients it.
    pub(super) fn orient(
        book: &Book,
        occupation: &Occupation,
        mark: Fix,
        kept: Option<KeptCircle>,
        coordinates: &mut Coordinates,
    ) -> Result<Option<Self>, CoordinateError> {
        let system = &coordinates.system;
        let mut station = Self {
            instrument: system.ellipsoid.raised(mark.xyz, occupation.setup.hi),
            frame: system.level_frame(mark.xyz, occupation.settings(book))?,
            orientation: Angle::ZERO,
            node: mark.node,
            resection: None,
        };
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
        parents.extend(kept.map(|kept| (kept.node, Matrix4::from_diagonal(&Vector4::w()))));
        let by_centring: Matrix4x3<f64> = by_instrument.fixed_resize(0.0);
        let centring = system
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

    /// The mark under the prism, if the sight has a zenith and a distance.
    pub fn shoot(&self, ellipsoid: &Ellipsoid, mean: &SightMean) -> Option<Shot> {
        let (line, partials) = Polar {
            azimuth: mean.ha + self.orientation,
            zenith: mean.za()?,
            slope: mean.sd?,
        }
        .with_partials();
        let prism = self.instrument + self.frame.to_ecef(line);
        let variances = mean.variances;
        let variances = Vector3::new(variances.horizontal, variances.vertical, variances.distance);
        let readings = partials * Matrix3::from_diagonal(&variances) * partials.transpose();
        Some(Shot {
            xyz: ellipsoid.raised(prism, -mean.hr),
            swing: self.frame.0 * partials.column(0),
            noise: self.frame.cov_to_xyz(CovEnu(readings + mean.target.0)),
        })
    }

    /// The line from the instrument to a prism `hr` above a mark.
    pub fn line_to(&self, ellipsoid: &Ellipsoid, mark: Ecef, hr: Length) -> Enu {
        self.frame
            .to_enu(ellipsoid.raised(mark, hr) - self.instrument)
    }
}
