//! The plane that boundary work is done in, and the way between it and the ground.

use super::CoordinateSystem;
use crate::book::EntryNo;
use crate::datum::Grid;
use crate::gsdm::{DeltaXyz, Ecef, Ellipsoid, Spot};
use crate::reduce::CoordinateError;
use crate::reduce::site::Site;
use crate::units::Angle;
use nalgebra::Matrix3x2;

#[derive(Clone, Copy)]
enum Kind<'a> {
    Grid(&'a Grid),
    Site(&'a Site),
}

#[derive(Clone, Copy)]
pub struct DrawingPlane<'a> {
    kind: Kind<'a>,
    ellipsoid: &'a Ellipsoid,
}

impl CoordinateSystem {
    /// The plane that an entry was written in. None in a book that has no position.
    pub fn plane_at(&self, entry: EntryNo) -> Option<DrawingPlane<'_>> {
        let site = self.site_of(entry).or(self.site.as_ref());
        Some(DrawingPlane {
            kind: self
                .grid_of(entry)
                .map(Kind::Grid)
                .or(site.map(Kind::Site))?,
            ellipsoid: &self.ellipsoid,
        })
    }

    /// That of the northings and eastings on view.
    pub fn plane_on_view(&self) -> Option<DrawingPlane<'_>> {
        self.plane_at(EntryNo(u32::MAX))
    }
}

impl DrawingPlane<'_> {
    pub fn spot(&self, xyz: Ecef) -> Result<Spot, CoordinateError> {
        let plane = match self.kind {
            Kind::Grid(grid) => grid.project(self.ellipsoid.geodetic(xyz))?,
            Kind::Site(site) => site.plane_of(self.ellipsoid, xyz),
        };
        Ok(Spot::new(plane.e.metres(), plane.n.metres()))
    }

    /// What a ground distance at a point is multiplied by, to be one in the plane.
    pub fn scale(&self, xyz: Ecef) -> f64 {
        let at = self.ellipsoid.geodetic(xyz);
        match self.kind {
            Kind::Grid(grid) => grid.factors(at).map_or(1.0, |factors| factors.combined),
            Kind::Site(site) => site.level().map_or(1.0, |level| {
                let on_the_site = crate::gsdm::Geodetic { h: level, ..at };
                self.ellipsoid.elevation_factor(at) / self.ellipsoid.elevation_factor(on_the_site)
            }),
        }
    }

    /// The same for a line on the level of its start, by Simpson's rule.
    pub fn scale_along(&self, from: Ecef, to: Ecef) -> f64 {
        let scale = |share: f64| {
            let between = Ecef(from.0.lerp(&to.0, share));
            self.scale(self.ellipsoid.level_with(between, from))
        };
        (scale(0.0) + 4.0 * scale(0.5) + scale(1.0)) / 6.0
    }

    /// The plane's east and north at a point, as columns.
    pub fn axes(&self, xyz: Ecef) -> Matrix3x2<f64> {
        let (at, frame) = self.ellipsoid.locate(xyz);
        let north = match self.kind {
            Kind::Grid(grid) => grid.factors(at).map_or(Angle::ZERO, |own| own.convergence),
            Kind::Site(site) => site.north(&frame),
        };
        frame.turned(north).0.fixed_columns::<2>(0).into()
    }

    /// The point that has a spot, on the level of `near`.
    pub fn point_at(&self, spot: Spot, near: Ecef) -> Result<Ecef, CoordinateError> {
        let mut xyz = near;
        for _ in 0..12 {
            let step = spot - self.spot(xyz)?;
            if step.norm() < 1e-7 {
                return Ok(xyz);
            }
            let moved = xyz + DeltaXyz(self.axes(xyz) * step / self.scale(xyz));
            xyz = self.ellipsoid.level_with(moved, near);
        }
        Err(CoordinateError::FarFromSite)
    }
}
