//! A stated azimuth: that of the line from mark to mark, in the first mark's own frame.

use super::Linearized;
use crate::gsdm::{Enu, Polar};
use crate::units::Angle;

#[derive(Debug, Clone, Copy)]
pub struct Azimuth {
    pub value: Angle,
    /// In square radians. Zero where it is held.
    pub variance: f64,
}

impl Azimuth {
    pub fn held(value: Angle) -> Self {
        Self {
            value,
            variance: 0.0,
        }
    }

    /// `north` is the true azimuth of the north that it counts from.
    pub fn linearize(self, line: Enu, north: Angle) -> Linearized {
        Linearized {
            misclosure: (self.value + north - line.azimuth())
                .nearest_zero()
                .radians(),
            by_line: Polar::gradients(line).azimuth,
            by_orientation: 0.0,
        }
    }
}
