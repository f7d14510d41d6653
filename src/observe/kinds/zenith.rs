//! A zenith angle, and the one place where refraction applies.
//!
//! The line of sight is an arc of radius R / k, so over a level distance D the telescope points
//! k·D / 2R above the straight line (Torge, Geodesy, "Trigonometric heights"). Curvature is never
//! added, for X/Y/Z holds it already.

use super::{Linearized, SightLine};
use crate::gsdm::EARTH_RADIUS;
use crate::units::{Angle, Length};

/// In face 1.
#[derive(Debug, Clone, Copy)]
pub struct Zenith {
    read: Angle,
    /// The coefficient k.
    refraction: f64,
    /// The level part of the distance that was measured with it.
    level: Option<Length>,
}

fn bend(refraction: f64, level: Length) -> Angle {
    Angle::from_radians(refraction * level.metres() / (2.0 * EARTH_RADIUS))
}

impl Zenith {
    pub fn new(read: Angle, refraction: f64, slope: Option<Length>) -> Self {
        Self {
            read,
            refraction,
            level: slope.map(|slope| slope * read.radians().sin()),
        }
    }

    /// A zenith that has no refraction left in it.
    pub fn already_straight(zenith: Angle) -> Self {
        Self::new(zenith, 0.0, None)
    }

    /// What a telescope would read along a straight line with this zenith and level distance.
    pub fn seen_along(straight: Angle, level: Length, refraction: f64) -> Angle {
        straight - bend(refraction, level)
    }

    /// How far refraction with this coefficient seems to raise a target `level` away.
    pub fn height_effect(refraction: f64, level: Length) -> Length {
        level * bend(refraction, level).radians()
    }

    /// As the telescope had it.
    pub fn as_read(self) -> Angle {
        self.read
    }

    /// The level distance, where a distance was measured with it.
    pub fn level(self) -> Option<Length> {
        self.level
    }

    /// The zenith of the straight line. `level` serves where no distance was measured with it.
    pub fn straight(self, level: Length) -> Angle {
        self.read + bend(self.refraction, self.level().unwrap_or(level))
    }

    pub fn linearize(self, line: &SightLine) -> Linearized {
        Linearized {
            misclosure: (self.straight(line.enu.horizontal()) - line.polar.zenith).radians(),
            by_line: line.gradients.zenith,
            by_orientation: 0.0,
        }
    }
}
