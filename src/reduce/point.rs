//! Everything that is derived from a point's X/Y/Z and covariance. A part that nothing measured is
//! withheld here, so that no listing can show it.

use super::{CoordinateError, Coordinates, Fix};
use crate::book::{EntryNo, Parts, PointId};
use crate::datum::Plane;
use crate::gsdm::{CovEnu, CovXyz, Ecef, Ellipse, Geodetic};

use crate::units::Length;

/// Where a point is that is known in plan.
#[derive(Debug, Clone, Copy)]
pub struct Location {
    /// At a nominal height if the point has none, as are `at` and the covariances.
    pub carried: Ecef,
    pub at: Geodetic,
    pub plane: Plane,
    pub cov_xyz: CovXyz,
    pub cov_enu: CovEnu,
}

/// A point that is known in plan, in height or in both.
#[derive(Debug, Clone, Copy)]
pub struct Point {
    pub id: PointId,
    /// The entry that put it there.
    pub entry: EntryNo,
    pub plan: Option<Location>,
    pub elev: Option<Length>,
    /// With the geoid's uncertainty.
    pub sigma_elev: Option<Length>,
    pub sigma_enu: [Option<Length>; 3],
}

impl Point {
    /// Its location, if it has both parts, so that all of that is true.
    pub fn whole(&self) -> Option<&Location> {
        self.plan.as_ref().filter(|_| self.elev.is_some())
    }

    pub fn plane(&self) -> Option<Plane> {
        Some(self.plan.as_ref()?.plane)
    }

    pub fn north_east_elev(&self) -> [Option<Length>; 3] {
        let plane = self.plane();
        [
            plane.map(|plane| plane.n),
            plane.map(|plane| plane.e),
            self.elev,
        ]
    }

    /// The standard deviations of those three.
    pub fn sigmas(&self) -> [Option<Length>; 3] {
        let [east, north, _] = self.sigma_enu;
        [north, east, self.sigma_elev]
    }

    pub fn ellipse(&self) -> Option<Ellipse> {
        Some(self.plan.as_ref()?.cov_enu.ellipse())
    }
}

impl Coordinates {
    /// None unless the point is known in height alone.
    pub(super) fn in_height_alone(&self, id: PointId) -> Option<Point> {
        let entry = self.entry_of_height_alone(id)?;
        let variance = self
            .height(id)
            .map_or(0.0, |own| self.errors.own(own.node).m11);
        Some(Point {
            id,
            entry,
            plan: None,
            elev: self.elevation(id),
            sigma_elev: Some(self.sigma_elev(id, variance)),
            sigma_enu: [None, None, Some(Length::from_variance(variance))],
        })
    }
    pub fn locate(&self, fix: &Fix) -> Result<Location, CoordinateError> {
        let (at, frame) = self.system.ellipsoid.locate(fix.xyz);
        let cov_xyz = self.errors.covariance(fix.node);
        Ok(Location {
            carried: fix.xyz,
            at,
            plane: self.system.plane(fix.xyz, at)?,
            cov_xyz,
            cov_enu: frame.cov_to_enu(cov_xyz),
        })
    }

    pub fn derive(&self, id: PointId, fix: &Fix) -> Result<Point, CoordinateError> {
        let location = self.locate(fix)?;
        let parts = Parts {
            plan: true,
            height: fix.height.is_known(),
        };
        let of_height = location.cov_enu.height_variance();
        Ok(Point {
            id,
            entry: fix.entry,
            plan: Some(location),
            elev: parts
                .height
                .then(|| self.system.elevation(location.at))
                .transpose()?,
            sigma_elev: parts.height.then(|| self.sigma_elev(id, of_height)),
            sigma_enu: parts.keep(location.cov_enu.sigmas()),
        })
    }
}
