//! A horizontal circle reading: the line's azimuth in the instrument's frame, less the orientation.

use super::{Linearized, SightLine};
use crate::units::Angle;

/// In face 1.
#[derive(Debug, Clone, Copy)]
pub struct Direction(pub Angle);

impl Direction {
    pub fn linearize(self, line: &SightLine) -> Linearized {
        let misclosure = self.0 + line.orientation - line.polar.azimuth;
        Linearized {
            misclosure: misclosure.nearest_zero().radians(),
            by_line: line.gradients.azimuth,
            by_orientation: -1.0,
        }
    }
}
