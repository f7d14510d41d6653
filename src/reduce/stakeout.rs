//! Stakeout: where to point, and how to steer the rod from where it is.

use super::{CoordinateError, CoordinateSystem, Fix, QueryError, Survey, View};
use crate::book::Book;
use crate::gsdm::{Ecef, Enu, Geodetic};
use crate::observe::Occupation;
use crate::units::{Angle, Length, Units};

/// A place on a line, or beside it.
#[derive(Debug, Clone, PartialEq)]
pub struct Stationing {
    pub toward: String,
    pub along: Length,
    pub right: Length,
}

/// What is to be staked: a point, or a place on a line that starts at it.
#[derive(Debug, Clone, PartialEq)]
pub struct StakeTarget {
    pub point: String,
    pub line: Option<Stationing>,
}

impl StakeTarget {
    pub fn name(&self, units: Units) -> String {
        let Some(line) = &self.line else {
            return self.point.clone();
        };
        let along = units.len(line.along);
        let right = units.len(line.right);
        format!("{}-{} at {along} offset {right}", self.point, line.toward)
    }

    pub fn locate(&self, view: View<'_>) -> Result<Stake, QueryError> {
        let (_, start) = view.find(&self.point)?;
        let Some(line) = &self.line else {
            return Ok(start.into());
        };
        let (_, end) = view.find(&line.toward)?;
        let system = &view.coordinates.system;
        system
            .on_line(start.into(), end.into(), line.along, line.right)
            .map_err(|cause| QueryError::Coordinate(self.point.clone(), cause))?
            .ok_or(QueryError::Plumb)
    }
}

/// What to set on the instrument.
#[derive(Debug, Clone, Copy)]
pub struct Aim {
    /// The circle reading, with the circle as it now stands.
    pub circle: Angle,
    /// The ground distance to the target's plumb line, at the station's height.
    pub hd: Length,
}

/// How the rod must move, as seen from the instrument.
#[derive(Debug, Clone, Copy)]
pub struct Steer {
    /// Away from the instrument; below zero, come in.
    pub go: Length,
    pub right: Length,
    /// Up to grade; below zero, cut. None unless both the rod and the target have heights.
    pub fill: Option<Length>,
}

/// A point to set out.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Stake {
    /// At a nominal height if it has none.
    pub xyz: Ecef,
    pub has_height: bool,
}

impl From<&Fix> for Stake {
    fn from(fix: &Fix) -> Self {
        Self {
            xyz: fix.xyz,
            has_height: fix.height.is_known(),
        }
    }
}

impl Survey {
    /// None while the setup is not oriented.
    pub fn aim(&self, book: &Book, occupation: &Occupation, target: Stake) -> Option<Aim> {
        let ellipsoid = &self.coordinates.system.ellipsoid;
        let station = self
            .station(occupation)
            .filter(|_| !occupation.turns_no_angles(book))?;
        let mark = self.coordinates.fix(occupation.setup.station)?;
        let level = ellipsoid.level_with(target.xyz, mark.xyz);
        let has_slope = target.has_height && mark.height.is_known();
        let sighted = station.line_to(
            ellipsoid,
            if has_slope { target.xyz } else { level },
            Length::ZERO,
        );
        Some(Aim {
            circle: (sighted.azimuth() - station.orientation + occupation.last_shift()).on_circle(),
            hd: ellipsoid.line(mark.xyz, level).horizontal(),
        })
    }

    /// From a rod standing on `rod` to the plumb line of `target`.
    pub fn steer(&self, occupation: &Occupation, rod: Stake, target: Stake) -> Option<Steer> {
        let system = &self.coordinates.system;
        let station = self.station(occupation)?;
        let sight = station.frame.to_enu(rod.xyz - station.instrument);
        let step = station
            .frame
            .to_enu(system.ellipsoid.level_with(target.xyz, rod.xyz) - rod.xyz)
            .0;
        let have_heights = rod.has_height && target.has_height;
        Some(Steer {
            go: Length::from_metres(step.dot(&sight.along())),
            right: Length::from_metres(step.dot(&sight.right())),
            fill: system
                .rise(rod.xyz, target.xyz)
                .ok()
                .filter(|_| have_heights),
        })
    }
}

impl CoordinateSystem {
    /// The point `along` the line from `start` toward `end` and `right` of it, on the line's own
    /// straight grade. None if the two are plumb.
    pub fn on_line(
        &self,
        start: Stake,
        end: Stake,
        along: Length,
        right: Length,
    ) -> Result<Option<Stake>, CoordinateError> {
        let has_height = start.has_height && end.has_height;
        let start = start.xyz;
        let end = if has_height {
            end.xyz
        } else {
            self.ellipsoid.level_with(end.xyz, start)
        };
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
        let xyz = self.ellipsoid.ecef(Geodetic {
            h: plan.h + grade - self.elevation(plan)?,
            ..plan
        });
        Ok(Some(Stake { xyz, has_height }))
    }
}
