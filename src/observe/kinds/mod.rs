//! The kinds of observation: one file each, with its model and its partials.
//!
//! The models are those of three-dimensional geodesy, in the local frame of the standpoint (Leick,
//! GPS Satellite Surveying, "The 3D geodetic model"; Burkholder, The 3-D Global Spatial Data Model).

mod azimuth;
mod direction;
mod link;
mod slope;
mod zenith;

pub use azimuth::Azimuth;
pub use direction::Direction;
pub use link::{LinkObservation, Span, span, start_of};
pub use slope::SlopeDistance;
pub use zenith::Zenith;

use crate::book::PerReading;
use crate::gsdm::{Enu, Polar, PolarGradients};
use crate::units::Angle;
use nalgebra::Vector3;

/// What a total station reads along a line of sight.
#[derive(Debug, Clone, Copy)]
pub enum Quantity {
    Direction(Direction),
    Zenith(Zenith),
    Slope(SlopeDistance),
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
            orientation,
        }
    }
}

impl Quantity {
    pub fn linearize(self, line: &SightLine) -> Linearized {
        match self {
            Self::Direction(direction) => direction.linearize(line),
            Self::Zenith(zenith) => zenith.linearize(line),
            Self::Slope(slope) => slope.linearize(line),
        }
    }

    /// Its own among the values of a pointing's three readings.
    pub fn pick<T>(self, values: PerReading<T>) -> T {
        match self {
            Self::Direction(_) => values.horizontal,
            Self::Zenith(_) => values.vertical,
            Self::Slope(_) => values.distance,
        }
    }
}
