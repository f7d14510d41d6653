//! Second determinations of points that already stand. They move nothing; they are compared.

use super::station::NEAREST_BACKSIGHT;
use super::survey::SightId;
use super::{Fix, Station, Survey};
use crate::book::{Book, EntryNo, Parts, PointId, Record};
use crate::gsdm::{CovEnu, CovXyz, Ecef, Enu, Polar, Term, shot_partials};
use crate::observe::{Readings, Rise, SightMean, Span, Zenith, span};
use crate::units::{Angle, Length};
use nalgebra::{Matrix3x4, Vector3};
use smallvec::{SmallVec, smallvec};

/// What made a check.
#[derive(Debug, Clone, Copy)]
pub(super) enum CheckSource {
    Sight(SightId),
    /// A leg or vector from this point.
    Link(PointId),
    Gnss,
    /// This point is the checked one under another name.
    Same(PointId),
    /// A `dist`, `azimuth` or `angle`. `mark` is the `azimuth` entry that stands in for an arm with
    /// no position.
    Plan {
        mark: Option<EntryNo>,
    },
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Check {
    pub entry: EntryNo,
    pub point: PointId,
    pub source: CheckSource,
    /// What it checks. A part that it did not measure, or that it fixed, is not among them.
    pub parts: Parts,
    /// How many points stood when it was made.
    pub points_before: usize,
}

/// A position as a check observed it: a linear function of some nodes, plus errors of its own.
pub(super) struct ObservedPosition {
    pub xyz: Ecef,
    pub terms: SmallVec<[Term<3>; 1]>,
    pub noise: CovXyz,
}

impl ObservedPosition {
    /// The terms of a quantity that changes with this position by `gradient`.
    pub fn terms_along(&self, gradient: Vector3<f64>) -> impl Iterator<Item = Term<1>> {
        self.terms
            .iter()
            .map(move |(node, partials)| (*node, gradient.transpose() * partials))
    }
}

/// The readings, in the same form, of a shot that would run exactly along `line`.
fn ideal(mean: &SightMean, station: &Station, line: Enu) -> SightMean {
    let polar = Polar::from_enu(line);
    let level = line.horizontal();
    let read = mean.readings;
    let readings = Readings {
        ha: Some(polar.azimuth - station.orientation),
        zenith: read
            .vd
            .is_none()
            .then(|| Zenith::already_straight(polar.zenith)),
        vd: read.vd.map(|_| line.u() + Rise::curvature(level)),
        sd: read.hd.is_none().then_some(polar.slope),
        hd: read.hd.map(|_| level),
        ..read
    };
    SightMean { readings, ..*mean }
}

/// Observed less established, with the size that the book's accuracies lead one to expect.
#[derive(Debug, Clone, Copy)]
pub struct Miss<T> {
    pub value: T,
    pub sigma: T,
}

/// A miss of more than this many sigmas comes by chance once in a thousand times.
pub const ALARM: f64 = 3.29;
/// So much of any miss may be rounding.
const ROUNDING: Length = Length::from_metres(0.0005);
const ROUNDING_OF_ANGLE: Angle = Angle::from_seconds(1.0);

impl Miss<Length> {
    /// Its size in sigmas, but for rounding.
    pub fn in_sigmas(&self) -> f64 {
        (self.value.abs() - ROUNDING).metres() / self.sigma.metres().max(1e-9)
    }
    /// Whether the miss is within its expected error of `explained`.
    pub fn fits(&self, explained: Length) -> bool {
        (self.value - explained).abs() <= self.sigma * ALARM + ROUNDING
    }
}

impl Miss<Angle> {
    pub fn fits(&self) -> bool {
        self.value.abs() <= self.sigma * ALARM + ROUNDING_OF_ANGLE
    }

    pub fn in_sigmas(&self) -> f64 {
        (self.value.abs() - ROUNDING_OF_ANGLE).radians() / self.sigma.radians().max(1e-12)
    }
}

/// How a sight to a known point agrees with it.
#[derive(Debug, Clone, Copy)]
pub struct SightCheck {
    pub sight: SightId,
    pub entry: EntryNo,
    pub setup: EntryNo,
    pub station: PointId,
    pub target: PointId,
    pub backsight: bool,
    pub mean: SightMean,
    /// From mark to mark, as the two points stand; level, if their heights cannot be compared.
    pub known: Enu,
    /// None where this sight alone orients the setup, and so cannot miss.
    pub angle: Option<Miss<Angle>>,
    pub distance: Option<Miss<Length>>,
    pub height: Option<Miss<Length>>,
}

impl SightCheck {
    /// The largest of its misses, in sigmas.
    pub fn in_sigmas(&self) -> f64 {
        let lengths = [self.distance, self.height]
            .into_iter()
            .flatten()
            .map(|miss| miss.in_sigmas());
        lengths
            .chain(self.angle.map(|miss| miss.in_sigmas()))
            .fold(0.0, f64::max)
    }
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
                let occupation = &self.occupations()[sight.setup];
                let mark = self.coordinates.fix(occupation.setup.station)?;
                let target = self.coordinates.fix(check.point)?;
                let has_height =
                    occupation.setup.hi.is_some() && mark.height.is_comparable(target.height);
                let known =
                    has_height.then(|| self.coordinates.system.ellipsoid.height(target.xyz));
                self.shot_from(self.stations[sight.setup].as_ref()?, &mean, known)
            }
            CheckSource::Gnss => {
                let mark = self.mark_of_fix(book, check.entry)?;
                Some(ObservedPosition {
                    xyz: mark.xyz,
                    terms: SmallVec::new(),
                    noise: mark.cov,
                })
            }
            CheckSource::Plan { .. } => Some(self.closing_leg(book, check)?.observed),
            CheckSource::Link(from) | CheckSource::Same(from) => {
                let start = self.coordinates.fix(from)?;
                let span = match book.record(check.entry) {
                    Record::Link(link) => span(&self.coordinates.system.ellipsoid, link, start.xyz),
                    _ => Span::default(),
                };
                Some(ObservedPosition {
                    xyz: start.xyz + span.difference,
                    terms: smallvec![(start.node, Matrix3x4::identity())],
                    noise: span.cov,
                })
            }
        }
    }

    fn shot_from(
        &self,
        station: &Station,
        mean: &SightMean,
        known_height: Option<Length>,
    ) -> Option<ObservedPosition> {
        let shot = station.shoot(&self.coordinates.system, mean, known_height)?;
        Some(ObservedPosition {
            xyz: shot.xyz,
            terms: smallvec![(station.node, shot_partials(shot.swing).fixed_resize(0.0))],
            noise: shot.noise,
        })
    }

    /// Where a sight puts the mark of a point that is known in plan. What it did not read of the
    /// direction and the distance is taken from that.
    pub(super) fn height_sighted(
        &self,
        id: SightId,
        mean: &SightMean,
        target: &Fix,
    ) -> Option<ObservedPosition> {
        let ellipsoid = &self.coordinates.system.ellipsoid;
        let station = self.stations[id.setup].as_ref()?;
        let line = station.line_of_sight(ellipsoid, target.xyz, &mean.readings);
        let mut readings = mean.readings;
        readings
            .ha
            .get_or_insert(line.azimuth() - station.orientation);
        if readings.level().is_none() {
            let apart = self
                .coordinates
                .errors
                .difference(station.node, target.node);
            readings.hd =
                Some(line.horizontal()).filter(|level| level.metres() > NEAREST_BACKSIGHT);
            readings.variances.distance = station
                .frame
                .cov_to_enu(apart)
                .along(line.along())
                .squared();
        }
        self.shot_from(station, &SightMean { readings, ..*mean }, None)
    }

    /// Observed less established, and its covariance, in the established point's frame. Only
    /// `parts` are compared, and the others are zero.
    pub(super) fn misclosure(
        &self,
        observed: &ObservedPosition,
        point: PointId,
        parts: Parts,
    ) -> Option<(Enu, CovEnu)> {
        let ellipsoid = &self.coordinates.system.ellipsoid;
        let fix = self.coordinates.fix(point)?;
        let frame = ellipsoid.frame(fix.xyz);
        let mut terms = observed.terms.to_vec();
        terms.push((fix.node, -Matrix3x4::identity()));
        let cov = frame.cov_to_enu(CovXyz(
            self.coordinates.errors.variance(&terms) + observed.noise.0,
        ));
        let reached = if parts.height {
            observed.xyz
        } else {
            ellipsoid.level_with(observed.xyz, fix.xyz)
        };
        let kept = Vector3::from(parts.keep([1.0; 3]).map(Option::unwrap_or_default));
        let miss = frame.to_enu(reached - fix.xyz).0.component_mul(&kept);
        Some((
            Enu(miss),
            CovEnu(cov.0.component_mul(&(kept * kept.transpose()))),
        ))
    }

    /// Whether a sight is all that orients its setup, so that its direction cannot miss.
    pub(super) fn orients_alone(&self, id: SightId) -> bool {
        let station = self.stations[id.setup].as_ref();
        self.occupations()[id.setup].orientation.backsights == [id.place]
            && station.is_some_and(|station| station.resection.is_none())
    }

    /// Compares a sight with any known point, as if that were its target.
    pub(super) fn compare(
        &self,
        book: &Book,
        id: SightId,
        target: PointId,
        parts: Parts,
    ) -> Option<SightCheck> {
        let ellipsoid = &self.coordinates.system.ellipsoid;
        let occupation = &self.occupations()[id.setup];
        let station = self.stations[id.setup].as_ref()?;
        let sight = self.sight_at(id);
        let mean = occupation.mean(book, sight)?;
        let fix = self.coordinates.fix(target)?;
        let mark = self.coordinates.fix(occupation.setup.station)?;
        let readings = mean.readings;
        let line = station.line_to_target(ellipsoid, occupation, [mark, fix], &readings);
        let reach = line.horizontal();

        // The expected errors are those of a shot that lands on the point, whatever the blunder in
        // this one.
        let ideal = ideal(&mean, station, line);
        let (_, cov) =
            self.misclosure(&self.shot_from(station, &ideal, None)?, target, Parts::BOTH)?;

        let checks_angle =
            parts.plan && !self.orients_alone(id) && reach.metres() > NEAREST_BACKSIGHT;
        let angle = readings
            .ha
            .zip(ideal.readings.ha)
            .filter(|_| checks_angle)
            .map(|(read, due)| Miss {
                value: (read - due).nearest_zero(),
                sigma: Angle::from_radians(cov.along(line.right()).metres() / reach.metres()),
            });
        let distance = readings.level().filter(|_| parts.plan).map(|level| Miss {
            value: level - reach,
            sigma: cov.along(line.along()),
        });
        let checks_height = parts.height && mark.height.is_comparable(fix.height);
        let height = readings
            .rise(reach)
            .filter(|_| checks_height)
            .map(|rise| Miss {
                value: rise - line.u(),
                sigma: cov.sigma_up(),
            });
        Some(SightCheck {
            sight: id,
            entry: sight.first(),
            setup: occupation.entry,
            station: occupation.setup.station,
            target,
            backsight: sight.backsight,
            mean,
            known: mark.line_to(ellipsoid, fix),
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
            CheckSource::Sight(sight) if wanted(sight) => {
                self.compare(book, sight, check.point, check.parts)
            }
            _ => None,
        };
        self.checks.iter().filter_map(compared).collect()
    }

    /// The checks on every backsight that has a position.
    pub fn backsights(&self, book: &Book) -> Vec<SightCheck> {
        self.sight_checks(book, |sight| self.sight_at(sight).backsight)
    }

    pub fn backsights_from(&self, book: &Book, setup: EntryNo) -> Vec<SightCheck> {
        let is_own = |sight: SightId| self.occupations()[sight.setup].entry == setup;
        self.sight_checks(book, |sight| {
            is_own(sight) && self.sight_at(sight).backsight
        })
    }

    /// The checks made from one setup, by backsight or foresight.
    pub fn checks_from(&self, book: &Book, setup: EntryNo) -> Vec<SightCheck> {
        self.sight_checks(book, |sight| self.occupations()[sight.setup].entry == setup)
    }
}
