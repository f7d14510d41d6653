//! A `dist`, `azimuth` or `angle`: from mark to mark, in the first mark's own frame. An angle is
//! the difference of two azimuths.

use super::{Azimuth, LevelDistance};
use crate::book::{PlanMeasure, PlanObservation, PointId};
use crate::gsdm::{Enu, Polar};
use crate::units::Angle;
use nalgebra::Vector3;
use smallvec::{SmallVec, smallvec};

/// An observation equation in one or two lines from the first mark.
#[derive(Debug, Clone)]
pub struct PlanEquation {
    /// Observed less computed, in metres or radians.
    pub misclosure: f64,
    /// Each far end, and how the computed value changes with the line to it.
    pub by_lines: SmallVec<[(PointId, Vector3<f64>); 2]>,
}

impl PlanObservation {
    /// `line_to` gives the line to another mark. `plane_north` is the true azimuth of the north of
    /// the grid or site plane.
    pub fn linearize(
        &self,
        line_to: impl Fn(PointId) -> Enu,
        plane_north: impl FnOnce() -> Angle,
    ) -> PlanEquation {
        let line = line_to(self.to);
        let mut by_lines = smallvec![];
        let equation = match self.measure {
            PlanMeasure::Distance(distance) => LevelDistance(distance).linearize(line),
            PlanMeasure::Azimuth { value, grid_north } => {
                let north = if grid_north {
                    plane_north()
                } else {
                    Angle::ZERO
                };
                Azimuth::held(value).linearize(line, north)
            }
            PlanMeasure::Angle { backsight, value } => {
                let back = line_to(backsight);
                by_lines.push((backsight, -Polar::gradients(back).azimuth));
                Azimuth::held(value).linearize(line, back.azimuth())
            }
        };
        by_lines.push((self.to, equation.by_line));
        PlanEquation {
            misclosure: equation.misclosure,
            by_lines,
        }
    }
}
