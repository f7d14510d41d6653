//! Running calls one after another, and how the figure closes.

use crate::book::{Heading, Shape};
use crate::gsdm::{Bend, Side, Spot, clockwise_area, toward};
use crate::units::{Angle, Length};

/// A figure closes if it misses by less than one part in so many.
const LEAST_RATIO: f64 = 10_000.0;

/// Or by less than this, in metres, times the root of the number of its calls.
const ROUNDING: f64 = 0.003;

impl Shape {
    /// None for a call that cannot be run. `tangent` is the direction in which the last one ended.
    pub fn side(&self, from: Spot, tangent: Option<Angle>) -> Option<Side> {
        let (azimuth, chord, bend) = match *self {
            Self::Line { azimuth, distance } => (azimuth, distance, None),
            Self::Curve {
                turn,
                parts,
                heading,
            } => {
                let curve = parts.solve().ok()?;
                let bend = Bend { curve, turn };
                let (azimuth, chord) = match heading {
                    Heading::Chord(azimuth) => (azimuth, parts.chord),
                    Heading::Radial(radial) => (
                        radial - Angle::RIGHT * turn.sign() + bend.deflection(),
                        None,
                    ),
                    Heading::Tangent => (tangent? + bend.deflection(), None),
                };
                (azimuth, chord.unwrap_or(curve.chord()), Some(bend))
            }
            Self::Unread => return None,
        };
        let to = from + toward(azimuth) * chord.metres();
        Some(Side { from, to, bend })
    }

    /// Along its arc, as the call states it.
    pub fn length(&self) -> Length {
        match self {
            Self::Line { distance, .. } => *distance,
            Self::Curve { parts, .. } => {
                let worked_out = || Some(parts.solve().ok()?.arc());
                parts.arc.or_else(worked_out).unwrap_or_default()
            }
            Self::Unread => Length::ZERO,
        }
    }
}

/// The side of each call, from 0, 0. After one that cannot be run, the next starts where it did.
pub fn run(
    shapes: impl IntoIterator<Item = Shape>,
    mut tangent: Option<Angle>,
) -> impl Iterator<Item = Option<Side>> {
    let mut at = Spot::zeros();
    shapes.into_iter().map(move |shape| {
        let side = shape.side(at, tangent);
        at = side.map_or(at, |side| side.to);
        tangent = side.map(|side| side.leaving());
        side
    })
}

#[derive(Debug, Clone, Copy)]
pub struct DeedClosure {
    /// The end less the start.
    pub miss: Spot,
    pub perimeter: Length,
    /// In square metres.
    pub area: f64,
    /// The most by which it may miss.
    pub limit: Length,
}

impl DeedClosure {
    pub fn of(shapes: &[Shape], sides: &[Option<Side>]) -> Self {
        let sides: Vec<Side> = sides.iter().flatten().copied().collect();
        let ends = sides.first().zip(sides.last());
        let perimeter: Length = shapes.iter().map(Shape::length).sum();
        let rounding = ROUNDING * (sides.len() as f64).sqrt();
        Self {
            miss: ends.map_or(Spot::zeros(), |(first, last)| last.to - first.from),
            perimeter,
            area: clockwise_area(&sides).abs(),
            limit: Length::from_metres((perimeter.metres() / LEAST_RATIO).max(rounding)),
        }
    }

    pub fn horizontal(&self) -> Length {
        Length::from_metres(self.miss.norm())
    }

    /// None where it misses by nothing.
    pub fn ratio(&self) -> Option<f64> {
        (self.miss.norm() > 1e-9).then(|| self.perimeter.metres() / self.miss.norm())
    }

    pub fn passes(&self) -> bool {
        self.horizontal() <= self.limit
    }
}
