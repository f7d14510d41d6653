//! A levelled, oriented instrument, and the points that it shoots.

use super::{CoordinateError, Coordinates, Occupation, Sight, SightMean};
use crate::book::{Book, Circle, EntryNo};
use crate::gsdm::{CovEnu, CovXyz, Ecef, Ellipsoid, Enu, Frame, NodeId, Polar, widen};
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
    /// The sights that orient it, by their place in the occupation. None where the circle reads
    /// azimuths.
    pub backsights: Vec<usize>,
    /// Those of them whose `az=` was used.
    pub stated: Vec<usize>,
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
    sight: usize,
    orientation: Angle,
    /// How the orientation turns as the target moves.
    gradient: Vector3<f64>,
    /// The point that the target moves with.
    node: NodeId,
    variance: f64,
}

impl Occupation {
    /// Where one pointing, taken alone, puts its mark.
    pub fn mark_of(&self, book: &Book, ellipsoid: &Ellipsoid, number: EntryNo) -> Option<Ecef> {
        let pointing = book.pointing(number)?;
        let alone = self.mean(
            book,
            &Sight {
                target: pointing.target,
                backsight: false,
                entries: [number].into_iter().collect(),
            },
        )?;
        Some(self.station.as_ref()?.shoot(ellipsoid, &alone)?.xyz)
    }
}

impl Station {
    /// Orients a setup on a known mark, by the mean of its backsights or else by its circle, which
    /// may be that of the setup `before`. With `any_sight`, a setup
    /// that has neither may use a foresight to a known point.
    pub(super) fn orient(
        book: &Book,
        occupation: &Occupation,
        before: Option<&Occupation>,
        coordinates: &mut Coordinates,
        any_sight: bool,
    ) -> Result<Option<Self>, CoordinateError> {
        let Some(&mark) = coordinates.fix(occupation.setup.station) else {
            return Ok(None);
        };
        let ellipsoid = coordinates.system.ellipsoid;
        let normal = ellipsoid.frame(mark.xyz);
        let frame = coordinates
            .system
            .level_frame(mark.xyz, occupation.settings(book))?;
        let instrument = ellipsoid.raised(mark.xyz, occupation.setup.hi);
        let opinion = |sight: usize| {
            let mean = occupation.mean(book, &occupation.sights[sight])?;
            let known = coordinates.fix(occupation.sights[sight].target).map(|fix| {
                (
                    fix.node,
                    frame.to_enu(ellipsoid.raised(fix.xyz, mean.hr) - instrument),
                )
            });
            let (node, azimuth, level) =
                match known.filter(|(_, line)| line.horizontal().metres() > NEAREST_BACKSIGHT) {
                    Some((node, line)) => (node, line.azimuth(), Some(line.horizontal())),
                    None => (
                        mark.node,
                        coordinates
                            .system
                            .levelled(occupation, mark.xyz, &frame, mean.az?, mean.za),
                        mean.level(),
                    ),
                };
            let (sin, cos) = azimuth.sin_cos();
            let right = Vector3::new(cos, -sin, 0.0)
                * level
                    .filter(|level| level.metres() > NEAREST_BACKSIGHT)
                    .map_or(0.0, |level| level.metres().recip());
            let variance = mean.variances[0] + right.dot(&(mean.target.0 * right));
            Some(BacksightOrientation {
                sight,
                orientation: azimuth - mean.ha,
                gradient: frame.0 * right,
                node,
                variance,
            })
        };
        let of_kind = |backsight: bool| {
            (0..occupation.sights.len())
                .filter(move |sight| occupation.sights[*sight].backsight == backsight)
        };
        let circle = occupation.setup.circle;
        let mut opinions: Vec<BacksightOrientation> = of_kind(true).filter_map(opinion).collect();
        if opinions.is_empty() && any_sight && circle == Circle::Free {
            opinions.extend(of_kind(false).find_map(opinion));
        }
        let kept =
            before.filter(|before| opinions.is_empty() && occupation.keeps_circle_of(before));
        let kept = kept.and_then(|before| {
            before
                .station
                .as_ref()
                .map(|station| (station.node, station.orientation - before.last_shift()))
        });
        let share = (opinions.len().max(1) as f64).recip();
        let orientation = match opinions.first().map(|first| first.orientation) {
            Some(first) => {
                first
                    + opinions
                        .iter()
                        .map(|opinion| (opinion.orientation - first).nearest_zero() * share)
                        .sum()
            }
            None if circle == Circle::Azimuth => {
                coordinates
                    .system
                    .levelled(occupation, mark.xyz, &frame, Angle::ZERO, None)
            }
            None => match kept {
                Some((_, orientation)) => orientation,
                None => return Ok(None),
            },
        };
        let by_instrument = widen(Matrix3::identity())
            - turning(
                opinions
                    .iter()
                    .map(|opinion| opinion.gradient * share)
                    .sum(),
            );
        let mut parents = vec![(mark.node, by_instrument)];
        parents.extend(
            opinions
                .iter()
                .map(|opinion| (opinion.node, turning(opinion.gradient * share))),
        );
        parents.extend(kept.map(|(node, _)| (node, Matrix4::from_diagonal(&Vector4::w()))));
        let by_centring: Matrix4x3<f64> = by_instrument.fixed_resize(0.0);
        let mut noise =
            by_centring * normal.cov_to_xyz(occupation.centring(book)).0 * by_centring.transpose();
        noise.m44 += opinions
            .iter()
            .map(|opinion| opinion.variance * share * share)
            .sum::<f64>();
        let node = coordinates.errors.derived(&parents, noise);
        let backsights = opinions.iter().map(|opinion| opinion.sight).collect();
        let stated = opinions
            .iter()
            .filter(|opinion| opinion.node == mark.node)
            .map(|opinion| opinion.sight)
            .collect();
        Ok(Some(Self {
            instrument,
            frame,
            orientation: orientation.on_circle(),
            node,
            backsights,
            stated,
            resection: None,
        }))
    }

    /// The mark under the prism, if the sight has a zenith and a distance.
    pub fn shoot(&self, ellipsoid: &Ellipsoid, mean: &SightMean) -> Option<Shot> {
        let (line, partials) = Polar {
            azimuth: mean.ha + self.orientation,
            zenith: mean.za?,
            slope: mean.sd?,
        }
        .with_partials();
        let prism = self.instrument + self.frame.to_ecef(line);
        let readings =
            partials * Matrix3::from_diagonal(&mean.variances.into()) * partials.transpose();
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
