//! A slope distance: the length of the line from instrument to prism.

use super::{Linearized, SightLine};
use crate::units::Length;

/// With the prism constant and ppm applied.
#[derive(Debug, Clone, Copy)]
pub struct SlopeDistance(pub Length);

impl SlopeDistance {
    pub fn linearize(self, line: &SightLine) -> Linearized {
        Linearized {
            misclosure: (self.0 - line.polar.slope).metres(),
            by_line: line.gradients.slope,
            by_orientation: 0.0,
        }
    }
}
