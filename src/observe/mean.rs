//! The mean of all the pointings from one setup to one target.
//!
//! The pointings may be booked in different forms, and to rods of different heights. Each is
//! brought to the form and the prism of one of them, the model, before it is meaned.

use super::kinds::{Rise, Zenith};
use super::weighted_mean::WeightedMean;
use super::{Occupation, Readings, ResolvedPointing, Sight};
use crate::book::{Book, PerReading, Pointing};
use crate::gsdm::{CovEnu, EARTH_RADIUS};
use crate::units::{Angle, Length};
use smallvec::SmallVec;

/// Two readings of one target that differ by more than this are no longer one reading with some
/// error.
pub(super) const APART: Angle = Angle::from_seconds(180.0);
const APART_IN_LENGTH: Length = Length::from_metres(0.05);

/// The mean of a sight, in face 1, on the first round's circle, and to a prism at one height.
#[derive(Debug, Clone, Copy)]
pub struct SightMean {
    pub readings: Readings,
    /// Target centring, HR and the uncertainty of refraction, which all the pointings share.
    pub target: CovEnu,
    /// Whether the pointings are too far apart to be of one point.
    pub discordant: bool,
}

/// The errors of centring a target and of its height. Doubt about refraction over `distance` is an
/// error of height too.
pub fn target_errors(book: &Book, sight: &Sight, distance: Length) -> CovEnu {
    let settings = book.settings_of(sight.first());
    let refraction = Zenith::height_effect(settings.sig_refraction, distance);
    let height = Length::from_variance(settings.sig_hr.squared() + refraction.squared());
    CovEnu::upright(settings.sig_target, height)
}

/// The vertical readings and the distances of a sight, each in the model's form.
struct Means {
    model: Readings,
    /// The level distance of the first pointing that has one.
    reach: Option<Length>,
    verticals: WeightedMean,
    distances: WeightedMean,
}

/// The pointing that says the most: with a height and a distance, or else a height, or else a
/// distance. Of equals, the first.
fn model(pointings: &[ResolvedPointing<'_>]) -> Option<Readings> {
    if let [only] = pointings {
        return Some(only.readings);
    }
    let all = pointings.iter().map(|pointing| pointing.readings);
    let mut model = all.clone().min_by_key(|readings| {
        (
            !readings.give_height(),
            readings.level().is_none(),
            readings.sd.is_none(),
        )
    })?;
    if model.level().is_none() {
        // A zenith and a slope distance may be booked apart.
        model.sd = all
            .filter(|readings| readings.hr == model.hr)
            .find_map(|readings| readings.sd);
    }
    Some(model)
}

impl Means {
    /// A pointing's line to the model's prism, as level distance and rise. The prism moves along
    /// its own plumb line, which leans away from the instrument's.
    fn line_to_model(&self, readings: &Readings) -> Option<[Length; 2]> {
        let level = readings.level().or(self.reach)?;
        let lift = self.model.hr - readings.hr;
        Some([
            level * (1.0 + lift.metres() / EARTH_RADIUS),
            readings.rise(level)? + lift,
        ])
    }

    /// Whether a pointing is to the model's prism and in its form, so that it needs no change.
    fn is_like_model(&self, readings: &Readings) -> bool {
        readings.hr == self.model.hr && readings.vd.is_some() == self.model.vd.is_some()
    }

    fn add_vertical(&mut self, readings: &Readings) -> Option<()> {
        let variance = readings.variances.vertical;
        if self.is_like_model(readings) {
            let level = readings.hd.or(self.reach).unwrap_or_default();
            let zenith = readings
                .zenith
                .map(|zenith| zenith.straight(level).radians());
            self.verticals
                .add(zenith.or(readings.vd.map(Length::metres))?, variance);
            return Some(());
        }
        let [level, rise] = self.line_to_model(readings)?;
        let lever = level.squared().max(1e-6);
        let angular = if readings.vd.is_some() {
            variance / lever
        } else {
            variance
        };
        match self.model.vd {
            Some(_) => self
                .verticals
                .add((rise + Rise::curvature(level)).metres(), angular * lever),
            None => self
                .verticals
                .add(level.metres().atan2(rise.metres()), angular),
        }
        Some(())
    }

    fn add_distance(&mut self, readings: &Readings) -> Option<()> {
        readings.sd.or(readings.hd)?;
        let distance = match (self.model.sd, readings.sd) {
            (None, _) => readings.level()?.metres(),
            (Some(_), Some(slope)) if readings.hr == self.model.hr => slope.metres(),
            (Some(_), _) => match self.line_to_model(readings) {
                Some([level, rise]) => level.metres().hypot(rise.metres()),
                None => readings.hd?.metres() / self.model.za()?.radians().sin(),
            },
        };
        self.distances.add(distance, readings.variances.distance);
        Some(())
    }

    fn readings(&self, refraction: f64) -> Readings {
        let vertical = self.verticals.value();
        let distance = self.distances.value().map(Length::from_metres);
        let zenith = |za: f64| match self.reach {
            Some(_) => Zenith::already_straight(Angle::from_radians(za)),
            None => Zenith::new(Angle::from_radians(za), refraction, None),
        };
        Readings {
            zenith: vertical.filter(|_| self.model.vd.is_none()).map(zenith),
            vd: self.model.vd.and(vertical).map(Length::from_metres),
            sd: self.model.sd.and(distance),
            hd: distance.filter(|_| self.model.sd.is_none()),
            hr: self.model.hr,
            variances: PerReading {
                horizontal: 0.0,
                vertical: self.verticals.variance(),
                distance: self.distances.variance(),
            },
            ..Readings::default()
        }
    }

    /// `direction_range` is that of the circle readings, in radians.
    fn are_discordant(&self, direction_range: f64) -> bool {
        let distance = self.distances.value().unwrap_or(f64::MAX);
        let widest_angle = APART.radians().max(APART_IN_LENGTH.metres() / distance);
        let vertical_range = self.verticals.range() / self.model.vd.map_or(1.0, |_| distance);
        direction_range.max(vertical_range) > widest_angle
            || self.distances.range() > APART_IN_LENGTH.metres()
    }
}

impl Occupation {
    /// The mean of all of a sight's readings. None while its only round is tied to no other.
    pub fn mean(&self, book: &Book, sight: &Sight) -> Option<SightMean> {
        let mean = self.mean_without(book, sight, |_| PerReading::default())?;
        let was_turned_to = || {
            sight
                .pointings(book)
                .any(|pointing| pointing.reading.ha.is_some())
        };
        (mean.readings.ha.is_some() || !was_turned_to()).then_some(mean)
    }

    /// The mean of those of a sight's readings that have weight.
    pub fn weighted_mean(&self, book: &Book, sight: &Sight) -> Option<SightMean> {
        self.mean_without(book, sight, Pointing::free)
    }

    fn mean_without(
        &self,
        book: &Book,
        sight: &Sight,
        skipped: impl Fn(&Pointing) -> PerReading<bool>,
    ) -> Option<SightMean> {
        let mut pointings: SmallVec<[_; 2]> = SmallVec::new();
        for entry in &sight.entries {
            pointings.push(ResolvedPointing::alone(book, *entry)?);
        }
        let model = model(&pointings)?;
        let mut means = Means {
            model,
            reach: pointings
                .iter()
                .find_map(|pointing| pointing.readings.level())
                .or_else(|| model.level()),
            verticals: WeightedMean::default(),
            distances: WeightedMean::default(),
        };
        for pointing in &pointings {
            let skipped = skipped(pointing.booked);
            if !skipped.vertical {
                means.add_vertical(&pointing.readings);
            }
            if !skipped.distance {
                means.add_distance(&pointing.readings);
            }
        }
        let counts = |pointing: &Pointing| !skipped(pointing).horizontal;
        let direction = self.mean_direction(book, sight, self.rounds.len(), counts);
        let mut readings = means.readings(book.settings_of(sight.first()).refraction);
        readings.ha = direction
            .mean
            .value()
            .map(|ha| Angle::from_radians(ha).on_circle());
        readings.variances.horizontal = direction.mean.variance() + direction.extra_variance;
        Some(SightMean {
            readings,
            target: target_errors(book, sight, means.reach.unwrap_or_default()),
            discordant: means.are_discordant(direction.mean.range()),
        })
    }

    /// A sight's mean circle reading.
    pub fn mean_ha(&self, book: &Book, place: usize) -> Option<Angle> {
        let direction = self.mean_direction(book, &self.sights[place], self.rounds.len(), |_| true);
        Some(Angle::from_radians(direction.mean.value()?).on_circle())
    }
}
