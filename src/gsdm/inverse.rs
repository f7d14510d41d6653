//! The line between two points, seen from the first: the inverse of Burkholder's articles on
//! the GSDM in Professional Surveyor.

use super::{CovEnu, CovXyz, DeltaXyz, Ecef, Ellipsoid, Enu, Polar};
use crate::units::{Angle, Length};

/// Differences, distances and directions from one point to another, with their standard deviations.
#[derive(Debug, Clone, Copy)]
pub struct Inverse {
    pub dxyz: DeltaXyz,
    pub denu: Enu,
    pub cov_xyz: CovXyz,
    pub cov_enu: CovEnu,
    /// True azimuth, zenith and slope distance, mark to mark.
    pub line: Polar,
    /// The other point's own azimuth back, which is not `azimuth` ± 180°.
    pub back_azimuth: Angle,
    /// Ground distance in the first point's tangent plane.
    pub hd: Length,
    pub sigma_hd: Length,
    pub sigma_azimuth: Angle,
}

impl Inverse {
    /// `cov_xyz` is the covariance of the difference `to − from`.
    pub fn new(ellipsoid: &Ellipsoid, from: Ecef, to: Ecef, cov_xyz: CovXyz) -> Self {
        let frame = ellipsoid.frame(from);
        let denu = frame.to_enu(to - from);
        let cov_enu = frame.cov_to_enu(cov_xyz);

        let hd = denu.horizontal();
        let sideways = cov_enu.along(denu.right()).metres();
        Self {
            dxyz: to - from,
            denu,
            cov_xyz,
            cov_enu,
            line: Polar::from_enu(denu),
            back_azimuth: ellipsoid.frame(to).to_enu(from - to).azimuth(),
            hd,
            sigma_hd: cov_enu.along(denu.along()),
            sigma_azimuth: Angle::from_radians(
                (sideways / hd.metres().max(1e-12)).min(std::f64::consts::PI),
            ),
        }
    }

    /// Curvature and refraction as Burkholder's articles give it.
    pub fn curvature_and_refraction(&self) -> Length {
        Length::from_metres(0.0675 * (self.hd.metres() / 1000.0).powi(2))
    }
}
