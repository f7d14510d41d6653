//! Northings and eastings about a point of beginning.
//!
//! Site coordinates belong to a plumb line. A point is slid along its normal to the height of the
//! point of beginning, and its local components are taken there, so they never depend on its own
//! height.

use super::CoordinateError;
use crate::datum::Plane;
use crate::gsdm::{Ecef, Ellipsoid, Enu, Frame};
use crate::units::{Angle, Length};

/// Site coordinates farther than this from the point of beginning, in metres, are of another kind.
const FARTHEST: f64 = 500_000.0;

/// The tangent plane at a point of beginning.
#[derive(Debug, Clone)]
pub(super) struct Site {
    pub name: String,
    xyz: Ecef,
    frame: Frame,
    plane: Plane,
    /// The ellipsoid height that points are slid to. None for plain local components.
    level: Option<Length>,
}

impl Site {
    /// For the plain local components of Burkholder's articles, from zero.
    pub fn plain(ellipsoid: &Ellipsoid, name: &str, xyz: Ecef) -> Self {
        Self {
            name: name.to_owned(),
            xyz,
            frame: ellipsoid.frame(xyz),
            plane: Plane::default(),
            level: None,
        }
    }

    /// For a book's own site coordinates, which are `plane` at the point itself.
    pub fn of_book(ellipsoid: &Ellipsoid, name: &str, xyz: Ecef, plane: Plane) -> Self {
        Self {
            plane,
            level: Some(ellipsoid.height(xyz)),
            ..Self::plain(ellipsoid, name, xyz)
        }
    }

    /// This site, with its north on that azimuth.
    pub fn turned(self, azimuth: Angle) -> Self {
        Self {
            frame: self.frame.turned(azimuth),
            ..self
        }
    }

    /// The site coordinates of the point of beginning.
    pub fn beginning(&self) -> Plane {
        self.plane
    }

    pub fn level(&self) -> Option<Length> {
        self.level
    }

    pub fn plane_of(&self, ellipsoid: &Ellipsoid, xyz: Ecef) -> Plane {
        let slid = self
            .level
            .map_or(xyz, |level| ellipsoid.at_height(xyz, level));
        let local = self.frame.to_enu(slid - self.xyz);
        Plane {
            n: self.plane.n + local.n(),
            e: self.plane.e + local.e(),
        }
    }

    /// A point on the plumb line that has these site coordinates.
    pub fn plumb_line(&self, ellipsoid: &Ellipsoid, plane: Plane) -> Result<Ecef, CoordinateError> {
        let mut local = Enu::new(plane.e - self.plane.e, plane.n - self.plane.n, Length::ZERO);
        if local.horizontal().metres() > FARTHEST {
            return Err(CoordinateError::FarFromSite);
        }
        let level = ellipsoid.height(self.xyz);
        for _ in 0..8 {
            let error = level - ellipsoid.height(self.xyz + self.frame.to_ecef(local));
            local.0.z += error.metres();
            if error.metres().abs() < 1e-7 {
                break;
            }
        }
        Ok(self.xyz + self.frame.to_ecef(local))
    }

    /// The true azimuth of site north, at a point with this frame.
    pub fn north(&self, frame: &Frame) -> Angle {
        frame.to_enu(self.frame.north()).azimuth()
    }
}
