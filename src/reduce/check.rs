//! Second determinations of points that already stand. They move nothing; they are compared.

use super::station::NEAREST_BACKSIGHT;
use super::survey::SightId;
use super::{Station, Survey};
use crate::book::{Book, EntryNo, PointId, Record};
use crate::gsdm::{CovEnu, CovXyz, Ecef, Enu, NodeId, Polar, shot_partials};
use crate::observe::{SightMean, Span, Zenith, span};
use crate::units::{Angle, Length};
use nalgebra::Matrix3x4;

/// What made a check.
#[derive(Debug, Clone, Copy)]
pub(super) enum CheckSource {
    Sight(SightId),
    /// A leg or vector from this point.
    Link(PointId),
    /// This point is the checked one under another name.
    Same(PointId),
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Check {
    pub entry: EntryNo,
    pub point: PointId,
    pub source: CheckSource,
    /// How many points stood when it was made.
    pub points_before: usize,
}

/// A position as a check observed it: a linear function of one node, plus errors of its own.
pub(super) struct ObservedPosition {
    pub xyz: Ecef,
    pub node: NodeId,
    pub partials: Matrix3x4<f64>,
    pub noise: CovXyz,
}

/// Observed less established, with the size that the book's accuracies lead one to expect.
#[derive(Debug, Clone, Copy)]
pub struct Miss<T> {
    pub value: T,
    pub sigma: T,
}

/// A miss of more than this many sigmas comes by chance once in a thousand times.
pub const ALARM: f64 = 3.29;

impl Miss<Length> {
    /// Whether the miss is within its expected error of `explained`. The last half millimetre is
    /// rounding.
    pub fn fits(&self, explained: Length) -> bool {
        (self.value - explained).abs() <= self.sigma * ALARM + Length::from_metres(0.0005)
    }
}

impl Miss<Angle> {
    pub fn fits(&self) -> bool {
        self.value.abs() <= self.sigma * ALARM + Angle::from_seconds(1.0)
    }
}

/// How a sight to a known point agrees with it.
#[derive(Debug, Clone, Copy)]
pub struct SightCheck {
    pub entry: EntryNo,
    pub setup: EntryNo,
    pub station: PointId,
    pub target: PointId,
    pub backsight: bool,
    pub mean: SightMean,
    /// From mark to mark, as the two points stand.
    pub known: Enu,
    /// None where this sight alone orients the setup, and so cannot miss.
    pub angle: Option<Miss<Angle>>,
    pub distance: Option<Miss<Length>>,
    pub height: Option<Miss<Length>>,
}

impl SightCheck {
    pub fn passes(&self) -> bool {
        self.angle.is_none_or(|miss| miss.fits())
            && [self.distance, self.height]
                .iter()
                .flatten()
                .all(|miss| miss.fits(Length::ZERO))
    }
}

impl Survey {
    pub(super) fn observed(&self, book: &Book, check: &Check) -> Option<ObservedPosition> {
        match check.source {
            CheckSource::Sight(sight) => {
                let mean = self.occupations()[sight.setup].mean(book, self.sight_at(sight))?;
                self.shot_from(self.stations[sight.setup].as_ref()?, &mean)
            }
            CheckSource::Link(from) | CheckSource::Same(from) => {
                let start = self.coordinates.fix(from)?;
                let span = match book.record(check.entry) {
                    Record::Link(link) => span(&self.coordinates.system.ellipsoid, link, start.xyz),
                    _ => Span::default(),
                };
                Some(ObservedPosition {
                    xyz: start.xyz + span.difference,
                    node: start.node,
                    partials: Matrix3x4::identity(),
                    noise: span.cov,
                })
            }
        }
    }

    fn shot_from(&self, station: &Station, mean: &SightMean) -> Option<ObservedPosition> {
        let shot = station.shoot(&self.coordinates.system.ellipsoid, mean)?;
        Some(ObservedPosition {
            xyz: shot.xyz,
            node: station.node,
            partials: shot_partials(shot.swing).fixed_resize(0.0),
            noise: shot.noise,
        })
    }

    /// Observed less established, and its covariance, in the established point's frame.
    pub(super) fn misclosure(
        &self,
        observed: &ObservedPosition,
        point: PointId,
    ) -> Option<(Enu, CovEnu)> {
        let fix = self.coordinates.fix(point)?;
        let frame = self.coordinates.system.ellipsoid.frame(fix.xyz);
        let terms = [
            (observed.node, observed.partials),
            (fix.node, -Matrix3x4::identity()),
        ];
        let cov = CovXyz(self.coordinates.errors.variance(&terms) + observed.noise.0);
        Some((frame.to_enu(observed.xyz - fix.xyz), frame.cov_to_enu(cov)))
    }

    /// Compares a sight with any known point, as if that were its target.
    pub(super) fn compare(&self, book: &Book, id: SightId, target: PointId) -> Option<SightCheck> {
        let ellipsoid = &self.coordinates.system.ellipsoid;
        let occupation = &self.occupations()[id.setup];
        let station = self.stations[id.setup].as_ref()?;
        let sight = self.sight_at(id);
        let mean = occupation.mean(book, sight)?;
        let fix = self.coordinates.fix(target)?;
        let mark = self.coordinates.fix(occupation.setup.station)?;
        let line = station.line_to(ellipsoid, fix.xyz, mean.hr);
        let reach = line.horizontal();

        // The expected errors are those of a shot that lands on the point, whatever the blunder in
        // this one.
        let computed = Polar::from_enu(line);
        let ideal = SightMean {
            ha: computed.azimuth - station.orientation,
            zenith: Some(Zenith::already_straight(computed.zenith)),
            sd: Some(computed.slope),
            ..mean
        };
        let (_, cov) = self.misclosure(&self.shot_from(station, &ideal)?, target)?;

        let orients_alone =
            occupation.orientation.backsights == [id.place] && station.resection.is_none();
        let angle = (!orients_alone && reach.metres() > NEAREST_BACKSIGHT).then(|| Miss {
            value: (mean.ha - ideal.ha).nearest_zero(),
            sigma: Angle::from_radians(cov.along(line.right()).metres() / reach.metres()),
        });
        let distance = mean.level().map(|level| Miss {
            value: level - reach,
            sigma: cov.along(line.along()),
        });
        let height = mean.rise(reach).map(|rise| Miss {
            value: rise - line.u(),
            sigma: cov.sigma_up(),
        });
        Some(SightCheck {
            entry: sight.first(),
            setup: occupation.entry,
            station: occupation.setup.station,
            target,
            backsight: sight.backsight,
            mean,
            known: ellipsoid.line(mark.xyz, fix.xyz),
            angle,
            distance,
            height,
        })
    }

    pub(super) fn is_backsight(&self, check: &Check) -> bool {
        matches!(check.source, CheckSource::Sight(sight) if self.sight_at(sight).backsight)
    }

    fn sight_checks(&self, book: &Book, wanted: impl Fn(SightId) -> bool) -> Vec<SightCheck> {
        let compared = |check: &Check| match check.source {
            CheckSource::Sight(sight) if wanted(sight) => self.compare(book, sight, check.point),
            _ => None,
        };
        self.checks.iter().filter_map(compared).collect()
    }

    /// The checks on every backsight that has a position.
    pub fn backsights(&self, book: &Book) -> Vec<SightCheck> {
        self.sight_checks(book, |sight| self.sight_at(sight).backsight)
    }

    /// The checks made from one setup, by backsight or foresight.
    pub fn checks_from(&self, book: &Book, setup: EntryNo) -> Vec<SightCheck> {
        self.sight_checks(book, |sight| self.occupations()[sight.setup].entry == setup)
    }
}
