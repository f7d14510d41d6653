//! A level distance: the length of a line in the tangent plane of its first end.

use super::Linearized;
use crate::gsdm::Enu;
use crate::units::Length;

#[derive(Debug, Clone, Copy)]
pub struct LevelDistance(pub Length);

impl LevelDistance {
    pub fn linearize(self, line: Enu) -> Linearized {
        Linearized {
            misclosure: (self.0 - line.horizontal()).metres(),
            by_line: line.along(),
            by_orientation: 0.0,
        }
    }
}
