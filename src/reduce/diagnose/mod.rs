//! What would explain a backsight or check shot that misses by more than its expected error.

mod heights;
mod nearby;

use super::check::{Check, CheckSource};
use super::{Miss, SightCheck, Survey};
use crate::book::{Book, EntryNo, Key, Parts, PointId};
use crate::units::{Angle, Length, LengthUnit, fixed};
use heights::HeightChecks;
use itertools::Itertools;
use nearby::{Nearby, Whereabouts};
use std::collections::HashMap;

/// A difference between two common prism constants.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PrismMixUp {
    pub millimetres: f64,
    between: &'static str,
}

const fn mix_up(millimetres: f64, between: &'static str) -> PrismMixUp {
    PrismMixUp {
        millimetres,
        between,
    }
}

const PRISMS: [PrismMixUp; 5] = [
    mix_up(17.5, "Leica round and mini prisms"),
    mix_up(23.1, "Leica round and 360° prisms"),
    mix_up(30.0, "0 and -30 mm prisms"),
    mix_up(34.4, "Leica's zero and true zero"),
    mix_up(40.0, "0 and -40 mm prisms"),
];

/// One explanation of a miss.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Diagnosis {
    /// The HI or HR of `entry` would have to be `should_be`.
    Height {
        entry: EntryNo,
        key: Key,
        booked: Length,
        should_be: Length,
    },
    /// The HR of every pointing from `first` to `last` would have to be `should_be`: the rod was
    /// changed, and that was not booked.
    Rod {
        first: EntryNo,
        last: EntryNo,
        booked: Length,
        should_be: Length,
    },
    Prism(PrismMixUp),
    /// The distance was read in feet and booked as metres, or the other way round.
    Unit {
        feet_as_metres: bool,
    },
    Scale {
        ppm: f64,
    },
    /// A distance is misread: this one, or that of the shot the other way which fixed the station.
    Distance {
        by: Length,
        reciprocal: Option<EntryNo>,
    },
    Swapped,
    OtherPoint(PointId),
    /// Distance and height agree, and only the direction does not.
    Turned(Angle),
    Unexplained,
}

impl Diagnosis {
    pub fn describe(&self, book: &Book) -> String {
        let units = book.units();
        match *self {
            Self::Height {
                entry,
                key,
                booked,
                should_be,
            } => {
                let name = key.name().to_uppercase();
                let way = if booked > should_be { "high" } else { "low" };
                let place = if key == Key::Hi { "at" } else { "on" };
                let by = units.len((booked - should_be).abs());
                format!(
                    "{name} {place} {} (#{entry}) is {by} too {way}: {} fits",
                    book.fields(entry).point(),
                    units.len(should_be)
                )
            }
            Self::Rod {
                first,
                last,
                booked,
                should_be,
            } => {
                let way = if booked > should_be { "high" } else { "low" };
                let by = units.len((booked - should_be).abs());
                format!(
                    "HR on all of #{first} to #{last} is {by} too {way}: {} fits",
                    units.len(should_be)
                )
            }
            Self::Prism(PrismMixUp {
                millimetres,
                between,
            }) => format!("wrong prism: {millimetres} mm parts {between}"),
            Self::Unit {
                feet_as_metres: true,
            } => "the distance is in feet, booked as metres".to_owned(),
            Self::Unit {
                feet_as_metres: false,
            } => "the distance is in metres, booked as feet".to_owned(),
            Self::Scale { ppm } => format!(
                "a scale error of {} ppm: grid for ground, or atmosphere",
                fixed(ppm, 0)
            ),
            Self::Distance {
                by,
                reciprocal: Some(entry),
            } => {
                format!(
                    "this distance, or that of #{entry}, is misread by {}",
                    units.len(by)
                )
            }
            Self::Distance { by, .. } => {
                format!(
                    "the distance is misread by {}, or a known point is out",
                    units.len(by)
                )
            }
            Self::Swapped => "station and backsight are swapped".to_owned(),
            Self::OtherPoint(point) => format!("the prism is on {}, which fits", book.name(point)),
            Self::Turned(angle) => format!(
                "the direction is off by {}: check the backsight",
                units.dir(angle)
            ),
            Self::Unexplained => "no one slip explains it: check names and readings".to_owned(),
        }
    }
}

/// A check that misses, and where to look for its cause.
struct Inquiry<'a> {
    book: &'a Book,
    survey: &'a Survey,
    check: &'a SightCheck,
}

impl Inquiry<'_> {
    /// Other known points that the sight fits.
    fn other_points(&self, nearby: &mut Nearby) -> Option<Vec<Diagnosis>> {
        let Self {
            book,
            survey,
            check,
        } = *self;
        let station = survey.stations[check.sight.setup].as_ref()?;
        let readings = check.mean.readings;
        let ha = readings.ha.filter(|_| !survey.orients_alone(check.sight));
        let prism = Whereabouts {
            station,
            level: readings.level()?,
            azimuth: ha.map(|ha| ha + station.orientation),
        };
        let ranks = nearby.ranks(&survey.coordinates, prism).into_iter();
        let near = ranks.map(|rank| survey.coordinates.fixes()[rank]);
        let near = near.filter(|(point, fix)| {
            let is_other = *point != check.target && *point != check.station;
            is_other && (fix.is_control() || fix.entry < check.setup)
        });
        let fits = |point: &PointId| {
            let other = survey.compare(book, check.sight, *point, Parts::BOTH);
            other.is_some_and(|other| other.passes())
        };
        let fitting = near.take(50).map(|(point, _)| point).filter(fits);
        Some(fitting.take(2).map(Diagnosis::OtherPoint).collect())
    }

    /// With station and backsight swapped, the height misses by twice the rise between them.
    fn is_swapped(&self, height: Miss<Length>) -> bool {
        let coordinates = &self.survey.coordinates;
        let h = |point| {
            Some(
                coordinates
                    .system
                    .ellipsoid
                    .height(coordinates.fix(point)?.xyz),
            )
        };
        let fall = h(self.check.station)
            .zip(h(self.check.target))
            .map(|(from, to)| from - to);
        self.check.backsight && fall.is_some_and(|fall| height.fits(fall * 2.0))
    }

    /// The heights that could be wrong by `miss`. Another check from the same setup tells HI from
    /// HR.
    fn heights(&self, miss: Length, others: &HeightChecks) -> Vec<Diagnosis> {
        let Self {
            book,
            survey,
            check,
        } = *self;
        let wrong = |entry, key, booked: Length, by: Length| {
            let should_be = booked + by;
            let is_possible = (-0.02..8.0).contains(&should_be.metres());
            is_possible.then_some(Diagnosis::Height {
                entry,
                key,
                booked,
                should_be,
            })
        };
        let hr = wrong(check.entry, Key::Hr, check.mean.readings.hr, miss);
        let hi = book
            .setup(check.setup)
            .and_then(|setup| wrong(check.setup, Key::Hi, setup.hi?, -miss));
        // The shot that fixed the station, or the point, may be the one at fault.
        let fixing_shot = |point: PointId, by: Length| {
            let entry = survey.coordinates.fix(point)?.entry;
            Some(wrong(entry, Key::Hr, book.pointing(entry)?.hr?, by))
        };
        let earlier = fixing_shot(check.station, miss)
            .or(fixing_shot(check.target, -miss))
            .flatten();

        let run = hr.and_then(|_| others.wrong_rod(check, miss));
        let causes = match (others.any_passes, others.another_misses_by(check, miss)) {
            (true, false) => vec![run, hr],
            (false, true) => vec![hi, earlier, run],
            (true, true) => vec![run, hr, hi, earlier],
            (false, false) => vec![hr, hi, earlier, run],
        };
        causes.into_iter().flatten().collect()
    }

    /// The entry that measured the same line from its other end, and fixed the station by it.
    fn reciprocal(&self) -> Option<EntryNo> {
        let fix = self.survey.coordinates.fix(self.check.station)?;
        self.book.pointing(fix.entry)?;
        (fix.from() == Some(self.check.target)).then_some(fix.entry)
    }

    fn distances(&self, distance: Miss<Length>, zenith: Angle) -> Vec<Diagnosis> {
        let stretch = distance.value.metres() / self.check.known.horizontal().metres();
        let unit = wrong_unit(stretch);
        let mut causes = Vec::from_iter(unit);
        // A wrong slope distance moves the point along the line of sight, and so changes its height
        // too.
        let rise = distance.value * zenith.radians().tan().recip();
        if self.check.height.is_some_and(|height| !height.fits(rise)) {
            return causes;
        }
        causes.extend(wrong_prism(distance, zenith));
        // A line that was measured from its other end has the same scale both ways, unless the air
        // has changed.
        let reciprocal = self.reciprocal();
        let largest_scale_error = if reciprocal.is_some() { 1e-4 } else { 0.002 };
        if stretch.abs() < largest_scale_error {
            causes.push(Diagnosis::Scale { ppm: stretch * 1e6 });
        }
        if unit.is_none() {
            causes.push(Diagnosis::Distance {
                by: distance.value.abs(),
                reciprocal,
            });
        }
        causes
    }
}

/// `stretch` is how much too long the distance is, as a fraction of the known one.
fn wrong_unit(stretch: f64) -> Option<Diagnosis> {
    let foot = LengthUnit::Foot.metres();
    let is_scaled_by = |ratio: f64| ((1.0 + stretch) / ratio - 1.0).abs() < 0.002;
    let feet_as_metres = is_scaled_by(foot.recip());
    (feet_as_metres || is_scaled_by(foot)).then_some(Diagnosis::Unit { feet_as_metres })
}

fn wrong_prism(distance: Miss<Length>, zenith: Angle) -> Option<Diagnosis> {
    let effect = |prism: &PrismMixUp| {
        let level = prism.millimetres / 1000.0 * zenith.radians().sin();
        Length::from_metres(level.copysign(distance.value.metres()))
    };
    let left_over = |prism: &PrismMixUp| (distance.value - effect(prism)).squared();
    let nearest = PRISMS
        .into_iter()
        .min_by(|a, b| left_over(a).total_cmp(&left_over(b)))?;
    distance
        .fits(effect(&nearest))
        .then_some(Diagnosis::Prism(nearest))
}

/// Explains the misses of one survey. What it looks up for one is kept for the next.
pub struct Diagnoser<'a> {
    book: &'a Book,
    survey: &'a Survey,
    nearby: Nearby,
    /// By the place of their setup.
    checks: Option<HashMap<usize, Vec<&'a Check>>>,
    /// Of the setup that was last asked about.
    heights: Option<HeightChecks>,
}

impl<'a> Diagnoser<'a> {
    pub fn new(book: &'a Book, survey: &'a Survey) -> Self {
        Self {
            book,
            survey,
            nearby: Nearby::default(),
            checks: None,
            heights: None,
        }
    }

    fn height_checks(&mut self, setup: usize) -> &HeightChecks {
        let Self { book, survey, .. } = *self;
        let sight_of = |check: &Check| match check.source {
            CheckSource::Sight(sight) => Some(sight),
            _ => None,
        };
        let checks = self.checks.get_or_insert_with(|| {
            let with_setup = |check| Some((sight_of(check)?.setup, check));
            survey.checks.iter().filter_map(with_setup).into_group_map()
        });
        let occupation = &survey.occupations()[setup];
        self.heights.take_if(|last| last.setup != occupation.entry);
        self.heights.get_or_insert_with(|| {
            let compared =
                |check: &&Check| survey.compare(book, sight_of(check)?, check.point, check.parts);
            let own = checks.get(&setup).into_iter().flatten();
            HeightChecks::of(book, occupation, own.filter_map(compared))
        })
    }

    /// The explanations of a check's miss, most telling first. Empty if it passes.
    pub fn causes(&mut self, check: &SightCheck) -> Vec<Diagnosis> {
        if check.passes() {
            return Vec::new();
        }
        let inquiry = Inquiry {
            book: self.book,
            survey: self.survey,
            check,
        };
        let mut causes = inquiry.other_points(&mut self.nearby).unwrap_or_default();
        let distance = check.distance.filter(|miss| !miss.fits(Length::ZERO));
        let height = check.height.filter(|miss| !miss.fits(Length::ZERO));
        let angle = check.angle.filter(|miss| !miss.fits());
        if let (None, Some(height)) = (distance, height) {
            if inquiry.is_swapped(height) {
                causes.push(Diagnosis::Swapped);
            }
            if angle.is_none() {
                let others = self.height_checks(check.sight.setup);
                causes.extend(inquiry.heights(height.value, others));
            }
        }
        match (distance, angle) {
            (Some(distance), None) => {
                let zenith = check.mean.readings.za().unwrap_or(Angle::RIGHT);
                causes.extend(inquiry.distances(distance, zenith));
            }
            (None, Some(angle)) => causes.push(Diagnosis::Turned(angle.value)),
            _ => {}
        }
        if causes.is_empty() {
            causes.push(Diagnosis::Unexplained);
        }
        causes
    }
}

/// The explanations of one check's miss.
pub fn diagnose(book: &Book, survey: &Survey, check: &SightCheck) -> Vec<Diagnosis> {
    Diagnoser::new(book, survey).causes(check)
}
