//! The mean of all the pointings from one setup to one target.

use super::kinds::{Direction, Quantity, SlopeDistance, Zenith};
use super::{Observation, Occupation, ResolvedPointing, Sight};
use crate::book::{Book, PerReading, Pointing};
use crate::gsdm::{CovEnu, EARTH_RADIUS};
use crate::units::{Angle, Length};

/// Two readings of one target that differ by more than this are no longer one reading with some
/// error.
pub(super) const APART: Angle = Angle::from_seconds(180.0);
const APART_IN_LENGTH: Length = Length::from_metres(0.05);

/// A weighted mean, with the range of what went into it. Sums run from the first value.
#[derive(Default, Clone, Copy)]
pub(super) struct WeightedMean {
    first: Option<f64>,
    sum: f64,
    weight: f64,
    low: f64,
    high: f64,
}

impl WeightedMean {
    fn add_step(&mut self, step: f64, variance: f64) {
        let weight = variance.max(1e-30).recip();
        self.sum += step * weight;
        self.weight += weight;
        self.low = self.low.min(step);
        self.high = self.high.max(step);
    }

    pub fn add(&mut self, value: f64, variance: f64) {
        let first = *self.first.get_or_insert(value);
        self.add_step(value - first, variance);
    }

    /// Directions are meaned across 360°.
    pub fn add_direction(&mut self, value: Angle, variance: f64) {
        let first = Angle::from_radians(*self.first.get_or_insert(value.radians()));
        self.add_step((value - first).nearest_zero().radians(), variance);
    }

    pub fn value(&self) -> Option<f64> {
        self.first.map(|first| first + self.sum / self.weight)
    }

    pub fn weight(&self) -> f64 {
        self.weight
    }

    pub fn variance(&self) -> f64 {
        if self.weight > 0.0 {
            self.weight.recip()
        } else {
            0.0
        }
    }

    fn range(&self) -> f64 {
        self.high - self.low
    }
}

/// The mean of a sight, in face 1, on the first round's circle, and to a prism at one height.
#[derive(Debug, Clone, Copy)]
pub struct SightMean {
    pub ha: Angle,
    pub zenith: Option<Zenith>,
    pub sd: Option<Length>,
    pub hr: Length,
    /// Of the three means.
    pub variances: PerReading<f64>,
    /// Target centring, HR and the uncertainty of refraction, which all the pointings share.
    pub target: CovEnu,
    /// Whether the pointings are too far apart to be of one point.
    pub discordant: bool,
}

impl SightMean {
    /// The zenith, with refraction removed wherever there is a distance to remove it for.
    pub fn za(&self) -> Option<Angle> {
        self.zenith.map(|zenith| zenith.straight(Length::ZERO))
    }

    /// The level distance, where there is a distance.
    pub fn level(&self) -> Option<Length> {
        Some(self.sd? * self.za()?.radians().sin())
    }

    /// How far the prism is above the instrument's level plane. `level` serves where no distance
    /// was measured.
    pub fn rise(&self, level: Length) -> Option<Length> {
        let zenith = self.zenith?.straight(level).radians();
        let rise = match self.sd {
            Some(slope) => slope * zenith.cos(),
            None => level * zenith.tan().recip(),
        };
        rise.metres().is_finite().then_some(rise)
    }

    pub fn observations(&self) -> impl Iterator<Item = Observation> + use<> {
        let quantities = [
            Some(Quantity::Direction(Direction(self.ha))),
            self.zenith.map(Quantity::Zenith),
            self.sd.map(SlopeDistance).map(Quantity::Slope),
        ];
        let variances = self.variances;
        quantities
            .into_iter()
            .flatten()
            .map(move |quantity| Observation {
                quantity,
                variance: quantity.pick(variances),
                has_weight: true,
            })
    }
}

/// The errors of centring a target and of its height. Doubt about refraction over `distance` is an
/// error of height too.
pub fn target_errors(book: &Book, sight: &Sight, distance: Length) -> CovEnu {
    let settings = book.settings_at(sight.first());
    let refraction = Zenith::height_effect(settings.sig_refraction, distance);
    let height = Length::from_variance(settings.sig_hr.squared() + refraction.squared());
    CovEnu::upright(settings.sig_target, height)
}

/// The zeniths and distances of a sight, each brought to one prism.
struct VerticalMeans {
    hr: Length,
    /// The level distance of the first pointing that has one.
    reach: Option<Length>,
    zeniths: WeightedMean,
    slopes: WeightedMean,
}

impl VerticalMeans {
    fn add(&mut self, pointing: &ResolvedPointing<'_>, skipped: PerReading<bool>) {
        let Some(zenith) = pointing.zenith else {
            return;
        };
        let level = zenith.level().or(self.reach);
        let mut za = zenith.straight(level.unwrap_or_default()).radians();
        let mut slope = pointing.slope.map(|slope| slope.0.metres());
        let lift = (self.hr - pointing.hr()).metres();
        if lift != 0.0 {
            // The prism moves along its own plumb line, which leans away from the instrument's.
            let by_level = level.map(|level| level.metres() / za.sin().max(1e-9));
            let Some(length) = slope.or(by_level) else {
                return;
            };
            let level = length * za.sin() * (1.0 + lift / EARTH_RADIUS);
            let rise = length * za.cos() + lift;
            za = level.atan2(rise);
            slope = slope.map(|_| level.hypot(rise));
        }
        let variances = pointing.booked.variances;
        if !skipped.vertical {
            self.zeniths.add(za, variances.vertical);
        }
        if let Some(slope) = slope.filter(|_| !skipped.distance) {
            self.slopes.add(slope, variances.distance);
        }
    }
}

impl Occupation {
    /// The mean of all of a sight's readings. None while its only round is tied to no other.
    pub fn mean(&self, book: &Book, sight: &Sight) -> Option<SightMean> {
        self.mean_without(book, sight, |_| PerReading::default())
    }

    /// The means of those of a sight's readings that have weight, and the HR that they are for.
    pub fn weighted_means(&self, book: &Book, sight: &Sight) -> Option<(Vec<Observation>, Length)> {
        let has_direction = sight
            .pointings(book)
            .any(|pointing| !pointing.free().horizontal);
        let skipped = |pointing: &Pointing| {
            let mut skipped = pointing.free();
            skipped.horizontal &= has_direction;
            skipped
        };
        let mean = self.mean_without(book, sight, skipped)?;
        let observations = mean.observations().skip(usize::from(!has_direction));
        Some((observations.collect(), mean.hr))
    }

    fn mean_without(
        &self,
        book: &Book,
        sight: &Sight,
        skipped: impl Fn(&Pointing) -> PerReading<bool>,
    ) -> Option<SightMean> {
        let counts = |pointing: &Pointing| !skipped(pointing).horizontal;
        let direction = self.mean_direction(book, sight, self.rounds.len(), counts);

        // The first pointing with a distance, or else with a rod, gives the prism's height.
        let booked = sight.pointings(book);
        let ranged = booked
            .clone()
            .find(|pointing| pointing.reading.sd.is_some());
        let hr = ranged
            .into_iter()
            .chain(booked)
            .find_map(|pointing| pointing.hr);
        let reading = ranged.map(Pointing::face_one).unwrap_or_default();
        let mut means = VerticalMeans {
            hr: hr.unwrap_or_default(),
            reach: reading
                .sd
                .zip(reading.za)
                .map(|(sd, za)| sd * za.radians().sin()),
            zeniths: WeightedMean::default(),
            slopes: WeightedMean::default(),
        };
        for &entry in &sight.entries {
            let pointing = ResolvedPointing::new(book, entry, book.pointing(entry)?, Angle::ZERO);
            means.add(&pointing, skipped(pointing.booked));
        }

        let zenith = means
            .zeniths
            .value()
            .map(Angle::from_radians)
            .map(|za| match means.reach {
                Some(_) => Zenith::already_straight(za),
                None => Zenith::new(za, book.settings_at(sight.first()).refraction, None),
            });
        let sd = means.slopes.value();
        let widest_angle = APART
            .radians()
            .max(APART_IN_LENGTH.metres() / sd.unwrap_or(f64::MAX));
        let angle_range = direction.mean.range().max(means.zeniths.range());
        Some(SightMean {
            ha: Angle::from_radians(direction.mean.value()?).on_circle(),
            zenith,
            sd: sd.map(Length::from_metres),
            hr: means.hr,
            variances: PerReading {
                horizontal: direction.mean.variance() + direction.extra_variance,
                vertical: means.zeniths.variance(),
                distance: means.slopes.variance(),
            },
            target: target_errors(book, sight, means.reach.unwrap_or_default()),
            discordant: angle_range > widest_angle
                || means.slopes.range() > APART_IN_LENGTH.metres(),
        })
    }
}
