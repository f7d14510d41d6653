//! What would explain a backsight or check shot that misses by more than its expected error.

use super::{Occupation, SightCheck, Survey};
use crate::book::{Book, EntryNo, Key, PointId};
use crate::units::{Angle, Length, LengthUnit, fixed};

/// Differences between common prism constants, in millimetres.
const PRISMS: [(f64, &str); 5] = [
    (17.5, "Leica round and mini prisms"),
    (23.1, "Leica round and 360° prisms"),
    (30.0, "0 and -30 mm prisms"),
    (34.4, "Leica's zero and true zero"),
    (40.0, "0 and -40 mm prisms"),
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
    Prism {
        millimetres: f64,
        between: &'static str,
    },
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
            Self::Prism {
                millimetres,
                between,
            } => format!("wrong prism: {millimetres} mm parts {between}"),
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

/// A question about an HI or HR that no tripod or rod is likely to have. Zero is a usual value for
/// both.
pub fn implausible_height(key: Key, height: Length, unit: LengthUnit) -> Option<String> {
    let (name, low, high) = if key == Key::Hi {
        ("HI", 0.1, 2.2)
    } else {
        ("HR", 0.0, 4.7)
    };
    let metres = height.metres();
    let hint = match unit {
        LengthUnit::Metre if metres > high && metres * 0.3048 <= high => "; is it in feet?",
        LengthUnit::Foot | LengthUnit::UsFoot if (0.3..0.65).contains(&metres) => {
            "; is it in metres?"
        }
        _ if metres == 0.0 || (low..=high).contains(&metres) => return None,
        _ => "",
    };
    Some(format!(
        "an {name} of {} {} is unusual{hint}",
        fixed(height.in_unit(unit), 3),
        unit.name()
    ))
}

/// Other known points that the sight fits, nearest first.
fn other_points(
    book: &Book,
    survey: &Survey,
    occupation: &Occupation,
    check: &SightCheck,
) -> Vec<Diagnosis> {
    let place = occupation
        .sights
        .iter()
        .position(|sight| sight.target == check.target);
    let (Some(station), Some(place), Some(sd)) = (&occupation.station, place, check.mean.sd) else {
        return Vec::new();
    };
    let slack = check.mean.hr.metres().abs() + 0.2;
    let earlier = survey.coordinates.fixes().iter().filter(|(point, fix)| {
        *point != check.target
            && *point != check.station
            && (fix.from.is_none() || fix.entry < occupation.entry)
    });
    let near = earlier
        .filter(|(_, fix)| {
            ((fix.xyz - station.instrument).length() - sd)
                .metres()
                .abs()
                < slack
        })
        .take(50);
    let fitting = near.filter(|(point, _)| {
        survey
            .compare(book, occupation, place, *point)
            .is_some_and(|other| other.passes())
    });
    fitting
        .take(2)
        .map(|(point, _)| Diagnosis::OtherPoint(*point))
        .collect()
}

/// The heights that could be wrong by `miss`. Another check from the same setup tells HI from HR.
fn heights(
    book: &Book,
    survey: &Survey,
    occupation: &Occupation,
    check: &SightCheck,
    miss: Length,
) -> Vec<Diagnosis> {
    let wrong = |entry, key, booked: Length, by: Length| Diagnosis::Height {
        entry,
        key,
        booked,
        should_be: booked + by,
    };
    let others: Vec<_> = survey
        .checks_from(book, occupation.entry)
        .iter()
        .filter(|other| other.target != check.target)
        .filter_map(|other| other.height)
        .collect();
    let hr = wrong(check.entry, Key::Hr, check.mean.hr, miss);
    let hi = wrong(occupation.entry, Key::Hi, occupation.setup.hi, -miss);
    // The shot that fixed the station, or the point, may be the one at fault.
    let earlier = [(check.station, miss), (check.target, -miss)]
        .into_iter()
        .find_map(|(point, by)| {
            let entry = survey.coordinates.fix(point)?.entry;
            Some(wrong(entry, Key::Hr, book.pointing(entry)?.hr?, by))
        });
    let found = match (
        others.iter().any(|other| other.fits(Length::ZERO)),
        others.iter().any(|other| other.fits(miss)),
    ) {
        (true, false) => vec![Some(hr)],
        (false, true) => vec![Some(hi), earlier],
        _ => vec![Some(hr), Some(hi), earlier],
    };
    let possible = |found: &Diagnosis| matches!(found, Diagnosis::Height { should_be, .. } if (-0.02..8.0).contains(&should_be.metres()));
    found.into_iter().flatten().filter(possible).collect()
}

/// The explanations of a check's miss, most telling first. Empty if it passes.
pub fn diagnose(book: &Book, survey: &Survey, check: &SightCheck) -> Vec<Diagnosis> {
    let Some(occupation) = survey.occupation(check.setup).filter(|_| !check.passes()) else {
        return Vec::new();
    };
    let mut found = other_points(book, survey, occupation, check);
    let distance_fits = check.distance.is_none_or(|miss| miss.fits(Length::ZERO));
    let angle_fits = check.angle.is_none_or(|miss| miss.fits());
    if let Some(height) = check
        .height
        .filter(|height| distance_fits && !height.fits(Length::ZERO))
    {
        let rise = |point| {
            survey
                .coordinates
                .fix(point)
                .map(|fix| survey.coordinates.system.ellipsoid.geodetic(fix.xyz).h)
        };
        if rise(check.target)
            .zip(rise(check.station))
            .is_some_and(|(to, from)| check.backsight && height.fits((from - to) * 2.0))
        {
            found.push(Diagnosis::Swapped);
        }
        if angle_fits {
            found.extend(heights(book, survey, occupation, check, height.value));
        }
    }
    if let Some((distance, za)) = check
        .distance
        .zip(check.mean.za)
        .filter(|_| !distance_fits && angle_fits)
    {
        let stretch = distance.value.metres() / check.known.horizontal().metres();
        // A wrong slope distance moves the point along the line of sight, and so changes its height
        // too.
        let along_the_sight = check
            .height
            .is_none_or(|height| height.fits(distance.value * za.radians().tan().recip()));
        let foot = LengthUnit::Foot.metres();
        let unit = [(foot.recip(), true), (foot, false)]
            .into_iter()
            .find(|(ratio, _)| ((1.0 + stretch) / ratio - 1.0).abs() < 0.002);
        found.extend(unit.map(|(_, feet_as_metres)| Diagnosis::Unit { feet_as_metres }));
        let level = |millimetres: f64| {
            Length::from_metres(millimetres / 1000.0 * za.radians().sin() * stretch.signum())
        };
        let nearest = PRISMS.into_iter().min_by(|a, b| {
            (distance.value - level(a.0))
                .squared()
                .total_cmp(&(distance.value - level(b.0)).squared())
        });
        let prism = nearest
            .filter(|(millimetres, _)| along_the_sight && distance.fits(level(*millimetres)));
        found.extend(prism.map(|(millimetres, between)| Diagnosis::Prism {
            millimetres,
            between,
        }));
        // A line that was measured from its other end has the same scale both ways, unless the air
        // has changed.
        let station = survey.coordinates.fix(check.station);
        let reciprocal = station
            .filter(|fix| fix.from == Some(check.target) && book.pointing(fix.entry).is_some());
        if along_the_sight && stretch.abs() < if reciprocal.is_some() { 1e-4 } else { 0.002 } {
            found.push(Diagnosis::Scale { ppm: stretch * 1e6 });
        }
        if along_the_sight && unit.is_none() {
            found.push(Diagnosis::Distance {
                by: distance.value.abs(),
                reciprocal: reciprocal.map(|fix| fix.entry),
            });
        }
    }
    if let Some(angle) = check.angle.filter(|_| distance_fits && !angle_fits) {
        found.push(Diagnosis::Turned(angle.value));
    }
    if found.is_empty() {
        vec![Diagnosis::Unexplained]
    } else {
        found
    }
}
