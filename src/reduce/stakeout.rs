//! Stakeout: where to point, and how to steer the rod from where it is.

use super::{CoordinateError, CoordinateSystem, Survey};
use crate::gsdm::{Ecef, Enu, Geodetic};
use crate::observe::Occupation;
use crate::units::{Angle, Length};

/// What to set on the instrument.
#[derive(Debug, Clone, Copy)]
pub struct Aim {
    /// The circle reading, with the circle as it now stands.
    pub circle: Angle,
    /// The ground distance, mark to mark.
    pub hd: Length,
}

/// How the rod must move, as seen from the instrument.
#[derive(Debug, Clone, Copy)]
pub struct Steer {
    /// Away from the instrument; below zero, come in.
    pub go: Length,
    pub right: Length,
    /// Up to grade; below zero, cut.
    pub fill: Length,
}

impl Survey {
    /// None while the setup is pending.
    pub fn aim(&self, occupation: &Occupation, target: Ecef) -> Option<Aim> {
        let system = &self.coordinates.system;
        let station = self.station(occupation)?;
        let line = station.line_to(&system.ellipsoid, target, Length::ZERO);
        Some(Aim {
            circle: (line.azimuth() - station.orientation + occupation.last_shift()).on_circle(),
            hd: line.horizontal(),
        })
    }

    /// From a rod standing on `rod` to `target`.
    pub fn steer(&self, occupation: &Occupation, rod: Ecef, target: Ecef) -> Option<Steer> {
        let system = &self.coordinates.system;
        let station = self.station(occupation)?;
        let sight = station.frame.to_enu(rod - station.instrument);
        let step = station.frame.to_enu(target - rod).0;
        let elevation = |xyz| system.elevation_of(xyz).ok();
        Some(Steer {
            go: Length::from_metres(step.dot(&sight.along())),
            right: Length::from_metres(step.dot(&sight.right())),
            fill: elevation(target)? - elevation(rod)?,
        })
    }
}

impl CoordinateSystem {
    /// The point `along` the line from `start` toward `end` and `right` of it, on the line's own
    /// straight grade. None if the two are plumb.
    pub fn on_line(
        &self,
        start: Ecef,
        end: Ecef,
        along: Length,
        right: Length,
    ) -> Result<Option<Ecef>, CoordinateError> {
        let (from, frame) = self.ellipsoid.locate(start);
        let line = frame.to_enu(end - start);
        if line.horizontal().metres() < 1e-3 {
            return Ok(None);
        }
        let share = along.metres() / line.horizontal().metres();
        let plan = self
            .ellipsoid
            .geodetic(start + frame.to_ecef(Enu(line.0 * share + line.right() * right.metres())));
        let grade = self.elevation(from)? * (1.0 - share) + self.elevation_of(end)? * share;
        Ok(Some(self.ellipsoid.ecef(Geodetic {
            h: plan.h + grade - self.elevation(plan)?,
            ..plan
        })))
    }
}
