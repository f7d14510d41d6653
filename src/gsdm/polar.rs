//! Azimuth, zenith and slope distance, to and from east/north/up: the traverse and inverse of
//! Burkholder's articles on the GSDM in Professional Surveyor.

use super::Enu;
use crate::units::{Angle, Length};
use nalgebra::{Matrix3, Vector3};

/// The radius, in metres, against which the coefficient of refraction is stated.
pub const EARTH_RADIUS: f64 = 6_371_000.0;

/// The partial derivatives of a line's three figures by its east, north and up.
#[derive(Debug, Clone, Copy)]
pub struct PolarGradients {
    pub azimuth: Vector3<f64>,
    pub zenith: Vector3<f64>,
    pub slope: Vector3<f64>,
}

/// A straight line from a standpoint.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Polar {
    pub azimuth: Angle,
    pub zenith: Angle,
    pub slope: Length,
}

impl Polar {
    pub fn from_enu(line: Enu) -> Self {
        Self {
            azimuth: line.azimuth(),
            zenith: Angle::from_radians(line.horizontal().metres().atan2(line.0.z)),
            slope: Length::from_metres(line.0.norm()),
        }
    }

    pub fn to_enu(self) -> Enu {
        self.with_partials().0
    }

    /// The line, and its partial derivatives by azimuth, zenith and slope distance, a column each.
    pub fn with_partials(self) -> (Enu, Matrix3<f64>) {
        let (sin_a, cos_a) = self.azimuth.sin_cos();
        let (sin_z, cos_z) = self.zenith.sin_cos();
        let s = self.slope.metres();
        let direction = Vector3::new(sin_z * sin_a, sin_z * cos_a, cos_z);
        let by_azimuth = Vector3::new(cos_a, -sin_a, 0.0) * (s * sin_z);
        let by_zenith = Vector3::new(cos_z * sin_a, cos_z * cos_a, -sin_z) * s;
        (
            Enu(direction * s),
            Matrix3::from_columns(&[by_azimuth, by_zenith, direction]),
        )
    }

    /// A plumb line has no azimuth; it is taken to lean a tenth of a millimetre so that the
    /// gradients stay finite.
    pub fn gradients(line: Enu) -> PolarGradients {
        let level = line.horizontal().metres().max(1e-4);
        let rise = line.u().metres();
        let square = level * level + rise * rise;
        PolarGradients {
            azimuth: line.right() / level,
            zenith: (line.along() * rise - Vector3::z() * level) / square,
            slope: line.0 / square.sqrt(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn burkholders_printed_leg() {
        let angle = |d: f64, m: f64, s: f64| Angle::from_degrees(d + m / 60.0 + s / 3600.0);
        let leg = Polar {
            azimuth: angle(34.0, 11.0, 6.9),
            zenith: angle(86.0, 9.0, 50.2),
            slope: Length::from_metres(595.3002),
        };
        let (line, partials) = leg.with_partials();
        assert!((line.0 - Vector3::new(333.7322, 491.3440, 39.8267)).amax() < 2e-4);
        let PolarGradients {
            azimuth,
            zenith,
            slope,
        } = Polar::gradients(line);
        let gradients = Matrix3::from_columns(&[azimuth, zenith, slope]).transpose();
        assert!((gradients * partials - Matrix3::identity()).amax() < 1e-9);
    }
}
