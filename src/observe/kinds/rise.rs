//! A difference of elevation from instrument to prism, as an instrument displays it. Curvature and
//! refraction are already in it, so it takes neither again.

use super::{Linearized, SightLine};
use crate::gsdm::EARTH_RADIUS;
use crate::units::Length;
use nalgebra::Vector3;

#[derive(Debug, Clone, Copy)]
pub struct Rise(pub Length);

impl Rise {
    /// How far a level surface has fallen below its tangent plane, `level` away.
    pub fn curvature(level: Length) -> Length {
        Length::from_metres(level.squared() / (2.0 * EARTH_RADIUS))
    }

    pub fn linearize(self, line: &SightLine) -> Linearized {
        let lean = line.enu.horizontal().metres() / EARTH_RADIUS;
        Linearized {
            misclosure: (self.0 - line.rise).metres(),
            by_line: Vector3::z() + line.enu.along() * lean,
            by_orientation: 0.0,
        }
    }
}
