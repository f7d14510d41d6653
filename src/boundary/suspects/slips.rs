//! The ways in which one call may have been miswritten.

use crate::book::{Call, Heading, Shape};
use crate::gsdm::{Hand, Spot, azimuth_of};
use crate::units::{Angle, Length, Units};

/// How the mended value is like the written one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Likeness {
    /// They differ in a quadrant's letters, or in left and right.
    Letter,
    /// In one digit, the order of two, or the decimal point.
    Digit,
    None,
}

/// One value of a call.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Part {
    Bearing,
    Radial,
    Distance,
    Radius,
    Delta,
    Arc,
}

#[derive(Debug, Clone, Copy)]
enum Change {
    Quadrant(Part),
    Reversal(Part),
    Value(Part),
    Turn(Hand),
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Slip {
    written: Shape,
    pub mended: Shape,
    pub likeness: Likeness,
    change: Change,
}

impl Part {
    const ALL: [Self; 6] = [
        Self::Bearing,
        Self::Radial,
        Self::Distance,
        Self::Radius,
        Self::Delta,
        Self::Arc,
    ];

    fn name(self) -> &'static str {
        match self {
            Self::Bearing => "bearing",
            Self::Radial => "radial bearing",
            Self::Distance => "distance",
            Self::Radius => "radius",
            Self::Delta => "central angle",
            Self::Arc => "arc distance",
        }
    }

    fn is_direction(self) -> bool {
        matches!(self, Self::Bearing | Self::Radial)
    }

    fn angle(self, shape: &mut Shape) -> Option<&mut Angle> {
        match (self, shape) {
            (Self::Bearing, Shape::Line { azimuth, .. })
            | (
                Self::Bearing,
                Shape::Curve {
                    heading: Heading::Chord(azimuth),
                    ..
                },
            )
            | (
                Self::Radial,
                Shape::Curve {
                    heading: Heading::Radial(azimuth),
                    ..
                },
            ) => Some(azimuth),
            (Self::Delta, Shape::Curve { parts, .. }) => parts.delta.as_mut(),
            _ => None,
        }
    }

    fn length(self, shape: &mut Shape) -> Option<&mut Length> {
        match (self, shape) {
            (Self::Distance, Shape::Line { distance, .. }) => Some(distance),
            (Self::Distance, Shape::Curve { parts, .. }) => parts.chord.as_mut(),
            (Self::Radius, Shape::Curve { parts, .. }) => parts.radius.as_mut(),
            (Self::Arc, Shape::Curve { parts, .. }) => parts.arc.as_mut(),
            _ => None,
        }
    }

    /// In radians or metres. None where the call does not state it.
    fn of(self, mut shape: Shape) -> Option<f64> {
        let radians = self.angle(&mut shape).map(|own| own.radians());
        radians.or(self.length(&mut shape).map(|own| own.metres()))
    }

    fn set(self, mut shape: Shape, value: f64) -> Shape {
        if let Some(angle) = self.angle(&mut shape) {
            *angle = Angle::from_radians(value);
        } else if let Some(length) = self.length(&mut shape) {
            *length = Length::from_metres(value);
        }
        shape
    }

    fn show(self, shape: Shape, units: Units) -> String {
        let value = self.of(shape).unwrap_or_default();
        match self {
            Self::Bearing | Self::Radial => Angle::from_radians(value).bearing(),
            Self::Delta => Angle::from_radians(value).dms(0),
            Self::Distance | Self::Radius | Self::Arc => units.len(Length::from_metres(value)),
        }
    }
}

/// The numbers that differ from one in a digit, or in the order of two neighbours.
fn miswritten(number: u64, digits: u32) -> impl Iterator<Item = u64> {
    (0..digits).flat_map(move |place| {
        let power = 10_u64.pow(place);
        let own = number / power % 10;
        let next = number / power / 10 % 10;
        let without = number - own * power;
        let swapped = without - next * power * 10 + own * power * 10 + next * power;
        let changed = (0..10).map(move |digit| without + digit * power);
        changed.chain((place + 1 < digits).then_some(swapped))
    })
}

/// The same for an angle in degrees, minutes and seconds, in radians.
fn miswritten_angles(angle: Angle) -> impl Iterator<Item = f64> {
    let seconds = angle.seconds().round() as u64;
    let packed = seconds / 3600 * 10_000 + seconds / 60 % 60 * 100 + seconds % 60;
    let sound = miswritten(packed, 7).filter(|own| own % 100 < 60 && own / 100 % 100 < 60);
    sound.map(|own| {
        let seconds = own / 10_000 * 3600 + own / 100 % 100 * 60 + own % 100;
        Angle::from_seconds(seconds as f64).radians()
    })
}

/// The values that a part would have, had a digit of it been miswritten.
fn near_values(part: Part, value: f64, call: &Call) -> Vec<f64> {
    if part.is_direction() {
        let (sin, cos) = value.sin_cos();
        let inside = miswritten_angles(Angle::from_radians(sin.abs().atan2(cos.abs())));
        let inside = inside.filter(|own| *own <= Angle::RIGHT.radians());
        return inside
            .map(|own| own.sin().copysign(sin).atan2(own.cos().copysign(cos)))
            .collect();
    }
    if part == Part::Delta {
        return miswritten_angles(Angle::from_radians(value)).collect();
    }
    let Some(writing) = call.writing else {
        return Vec::new();
    };
    let step = writing.step.metres().min(writing.unit.metres() / 100.0);
    let number = (value / step).round().clamp(1.0, 1e15) as u64;
    let changed = miswritten(number, number.ilog10() + 2).map(|own| own as f64 * step);
    changed.chain([value * 10.0, value / 10.0]).collect()
}

/// The value of a part that brings a call's end nearest to where it is wanted.
fn fitted(
    part: Part,
    shape: Shape,
    wanted: Spot,
    step: &impl Fn(Shape) -> Option<Spot>,
) -> Option<f64> {
    const NUDGE: f64 = 1e-6;
    let mut value = part.of(shape)?;
    let end = |value| step(part.set(shape, value));
    if part.is_direction() {
        return Some(value + (azimuth_of(wanted) - azimuth_of(end(value)?)).radians());
    }
    for _ in 0..8 {
        let now = end(value)?;
        let slope = (end(value + NUDGE)? - now) / NUDGE;
        value += (wanted - now).dot(&slope) / slope.norm_squared();
        if !(value.is_finite() && value > 0.0) {
            return None;
        }
    }
    Some(value)
}

/// `step` gives where a call would end, and `wanted` is where it must for the deed to close.
pub(super) fn all(call: &Call, wanted: Spot, step: &impl Fn(Shape) -> Option<Spot>) -> Vec<Slip> {
    let written = call.shape;
    let mut slips = Vec::new();
    let mut add = |change, mended, likeness| {
        slips.push(Slip {
            written,
            mended,
            likeness,
            change,
        })
    };
    if let Shape::Curve {
        turn,
        parts,
        heading,
    } = written
    {
        let turn = turn.other();
        add(
            Change::Turn(turn),
            Shape::Curve {
                turn,
                parts,
                heading,
            },
            Likeness::Letter,
        );
    }
    for part in Part::ALL {
        let Some(value) = part.of(written) else {
            continue;
        };
        let with = |value| part.set(written, value);
        if part.is_direction() {
            let half = Angle::HALF.radians();
            add(Change::Reversal(part), with(value + half), Likeness::Letter);
            add(Change::Quadrant(part), with(-value), Likeness::Letter);
            add(Change::Quadrant(part), with(half - value), Likeness::Letter);
        }
        let Some(best) = fitted(part, written, wanted, step) else {
            continue;
        };
        add(Change::Value(part), with(best), Likeness::None);
        let apart = |own: &f64| match part.is_direction() {
            true => Angle::from_radians(own - best)
                .nearest_zero()
                .radians()
                .abs(),
            false => (own - best).abs(),
        };
        let near = near_values(part, value, call)
            .into_iter()
            .filter(|own| *own != 0.0);
        if let Some(nearest) = near.min_by(|a, b| apart(a).total_cmp(&apart(b))) {
            add(Change::Value(part), with(nearest), Likeness::Digit);
        }
    }
    slips
}

impl Slip {
    pub fn describe(&self, units: Units) -> String {
        let (kind, part) = match self.change {
            Change::Quadrant(part) => ("wrong quadrant".to_owned(), part),
            Change::Reversal(part) => ("reversal".to_owned(), part),
            Change::Value(part) => (format!("wrong {}", part.name()), part),
            Change::Turn(turn) => {
                return format!("wrong turn: the curve should go to the {}", turn.name());
            }
        };
        let [written, mended] = [self.written, self.mended].map(|shape| part.show(shape, units));
        let radial = if part == Part::Radial {
            "the radial "
        } else {
            ""
        };
        format!("{kind}: {radial}{written} should be {mended}")
    }
}
