//! The kinds of observation: one file each, with its model and its partials.
//!
//! The models are those of three-dimensional geodesy, in the local frame of the standpoint (Leick,
//! GPS Satellite Surveying, "The 3D geodetic model"; Burkholder, The 3-D Global Spatial Data
//! Model).

mod azimuth;
mod direction;
mod level;
mod link;
mod plan;
mod rise;
mod slope;
mod zenith;

pub use azimuth::Azimuth;
pub use direction::Direction;
pub use level::LevelDistance;

pub use link::{LinkObservation, Span, span, start_of};
pub use rise::Rise;
pub use slope::SlopeDistance;
pub use zenith::Zenith;

use crate::book::PerReading;
use crate::gsdm::{Enu, Polar, PolarGradients};
use crate::units::{Angle, Length};
use nalgebra::Vector3;

/// What a total station reads along a line of sight.
#[derive(Debug, Clone, Copy)]
pub enum Quantity {
    Direction(Direction),
    Zenith(Zenith),
    Rise(Rise),
    Slope(SlopeDistance),
    Level(LevelDistance),
}

/// A line from an instrument to a prism, as the coordinates have it.
#[derive(Debug, Clone, Copy)]
pub struct SightLine {
    /// In the instrument's levelled frame.
    pub enu: Enu,
    pub polar: Polar,
    pub gradients: PolarGradients,
    /// What turns a circle reading into an azimuth in that frame.
    pub orientation: Angle,
    /// The prism's elevation less the instrument's. It is that on a sphere until it is set.
    pub rise: Length,
}

/// An observation equation, in metres and radians.
#[derive(Debug, Clone, Copy)]
pub struct Linearized {
    /// Observed less computed.
    pub misclosure: f64,
    /// How the computed value changes with the line's east, north and up.
    pub by_line: Vector3<f64>,
    pub by_orientation: f64,
}

impl SightLine {
    pub fn new(enu: Enu, orientation: Angle) -> Self {
        Self {
            enu,
            polar: Polar::from_enu(enu),
            gradients: Polar::gradients(enu),
            rise: enu.u() + Rise::curvature(enu.horizontal()),
            orientation,
        }
    }
}

impl Quantity {
    pub fn linearize(self, line: &SightLine) -> Linearized {
        match self {
            Self::Direction(direction) => direction.linearize(line),
            Self::Zenith(zenith) => zenith.linearize(line),
            Self::Rise(rise) => rise.linearize(line),
            Self::Slope(slope) => slope.linearize(line),
            Self::Level(level) => level.linearize(line.enu),
        }
    }

    /// Its own among the values of a pointing's three readings.
    pub fn pick<T>(self, values: PerReading<T>) -> T {
        match self {
            Self::Direction(_) => values.horizontal,
            Self::Zenith(_) | Self::Rise(_) => values.vertical,
            Self::Slope(_) | Self::Level(_) => values.distance,
        }
    }

    /// Whether it depends on the heights of its two ends.
    pub fn involves_heights(self) -> bool {
        match self {
            Self::Zenith(_) | Self::Rise(_) | Self::Slope(_) => true,
            Self::Direction(_) | Self::Level(_) => false,
        }
    }
}
