//! One side of a plane figure, straight or curved.

use super::{Curve, Spot, azimuth_of, right_of, toward};
use crate::units::{Angle, Length};

/// An arc is drawn in steps of at most so many degrees.
const STEP: f64 = 4.0;

/// A hand, as seen along a line.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Hand {
    Left,
    Right,
}

impl Hand {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Left => "left",
            Self::Right => "right",
        }
    }

    pub fn other(self) -> Self {
        match self {
            Self::Left => Self::Right,
            Self::Right => Self::Left,
        }
    }

    /// That of an azimuth's change.
    pub fn sign(self) -> f64 {
        match self {
            Self::Left => -1.0,
            Self::Right => 1.0,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bend {
    pub curve: Curve,
    pub turn: Hand,
}

impl Bend {
    /// From the first tangent to the chord, and from that to the last.
    pub fn deflection(self) -> Angle {
        self.curve.delta * (self.turn.sign() / 2.0)
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Side {
    pub from: Spot,
    pub to: Spot,
    pub bend: Option<Bend>,
}

impl Side {
    pub fn chord(&self) -> Length {
        Length::from_metres((self.to - self.from).norm())
    }

    pub fn azimuth(&self) -> Angle {
        azimuth_of(self.to - self.from).on_circle()
    }

    pub fn length(&self) -> Length {
        self.bend.map_or(self.chord(), |bend| bend.curve.arc())
    }

    /// The direction in which it ends.
    pub fn leaving(&self) -> Angle {
        self.azimuth() + self.bend.map_or(Angle::ZERO, Bend::deflection)
    }

    /// It goes by the ends and the central angle, so it serves at any scale.
    pub fn centre(&self) -> Option<Spot> {
        let across = right_of(self.to - self.from) / self.bend?.deflection().radians().tan();
        Some((self.from + self.to + across) / 2.0)
    }

    /// The spot so far along it, from 0 to 1.
    pub fn spot_at(&self, share: f64) -> Spot {
        let Some(deflection) = self.bend.map(Bend::deflection) else {
            return self.from.lerp(&self.to, share);
        };
        let shortening = (deflection.radians() * share).sin() / deflection.radians().sin();
        let direction = toward(self.azimuth() - deflection * (1.0 - share));
        self.from + direction * self.chord().metres() * shortening
    }

    /// Spots along it, from its start to just short of its end.
    pub fn spots(&self) -> impl Iterator<Item = Spot> {
        let steps = self
            .bend
            .map_or(1.0, |bend| (bend.curve.delta.degrees() / STEP).ceil());
        (0..steps as u32).map(move |step| self.spot_at(f64::from(step) / steps))
    }
}

/// The area inside some sides in square metres, positive if they run clockwise. Any gap is closed
/// by a straight line.
pub fn clockwise_area(sides: &[Side]) -> f64 {
    let origin = sides.first().map_or(Spot::zeros(), |first| first.from);
    let share = |side: &Side| {
        let segment = side
            .bend
            .map_or(0.0, |bend| bend.curve.segment() * bend.turn.sign());
        (side.to - origin).perp(&(side.from - origin)) / 2.0 + segment
    };
    sides.iter().map(share).sum()
}

/// A line through all of some sides.
pub fn outline(sides: &[Side]) -> Vec<Spot> {
    let end = sides.last().map(|last| last.to);
    sides.iter().flat_map(Side::spots).chain(end).collect()
}
