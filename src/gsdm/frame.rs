//! The geocentric and the local frame, and the rotation between them (Burkholder, The 3-D Global
//! Spatial Data Model).

use super::{CovEnu, CovXyz};
use crate::units::{Angle, Length};
use nalgebra::{Matrix3, Vector3};
use std::ops::{Add, Sub};

/// An earth-centred position, X/Y/Z in metres.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Ecef(pub Vector3<f64>);

/// The difference of two positions, ΔX/ΔY/ΔZ in metres.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct DeltaXyz(pub Vector3<f64>);

impl Ecef {
    pub const fn new(x: f64, y: f64, z: f64) -> Self {
        Self(Vector3::new(x, y, z))
    }

    pub fn to_array(self) -> [f64; 3] {
        self.0.into()
    }

    pub fn lengths(self) -> [Length; 3] {
        self.to_array().map(Length::from_metres)
    }

    /// Its distance from the earth's centre.
    pub fn radius(self) -> Length {
        Length::from_metres(self.0.norm())
    }
}

impl DeltaXyz {
    pub fn to_array(self) -> [f64; 3] {
        self.0.into()
    }

    pub fn lengths(self) -> [Length; 3] {
        self.to_array().map(Length::from_metres)
    }

    pub fn length(self) -> Length {
        Length::from_metres(self.0.norm())
    }
}

impl Sub for Ecef {
    type Output = DeltaXyz;
    fn sub(self, other: Self) -> DeltaXyz {
        DeltaXyz(self.0 - other.0)
    }
}

impl Add<DeltaXyz> for Ecef {
    type Output = Self;
    fn add(self, step: DeltaXyz) -> Self {
        Self(self.0 + step.0)
    }
}

impl Sub<DeltaXyz> for Ecef {
    type Output = Self;
    fn sub(self, step: DeltaXyz) -> Self {
        Self(self.0 - step.0)
    }
}

impl Sub for DeltaXyz {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

/// East, north and up from a standpoint, in metres.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Enu(pub Vector3<f64>);

impl Enu {
    pub const fn new(e: Length, n: Length, u: Length) -> Self {
        Self(Vector3::new(e.metres(), n.metres(), u.metres()))
    }

    pub fn e(self) -> Length {
        Length::from_metres(self.0.x)
    }

    pub fn n(self) -> Length {
        Length::from_metres(self.0.y)
    }

    pub fn u(self) -> Length {
        Length::from_metres(self.0.z)
    }

    pub fn lengths(self) -> [Length; 3] {
        [self.e(), self.n(), self.u()]
    }

    /// The ground distance in the standpoint's tangent plane.
    pub fn horizontal(self) -> Length {
        Length::from_metres(self.0.xy().norm())
    }

    pub fn azimuth(self) -> Angle {
        Angle::from_radians(self.0.x.atan2(self.0.y)).on_circle()
    }

    /// The level unit vector along this line. A plumb line counts as pointing north.
    pub fn along(self) -> Vector3<f64> {
        let level = self.0.xy().push(0.0);
        level.try_normalize(0.0).unwrap_or(Vector3::y())
    }

    /// The level unit vector to the right of this line.
    pub fn right(self) -> Vector3<f64> {
        self.along().cross(&Vector3::z())
    }

    /// This line, turned clockwise about the vertical.
    pub fn turned(self, angle: Angle) -> Self {
        let (sin, cos) = angle.sin_cos();
        Self::new(
            self.e() * cos + self.n() * sin,
            self.n() * cos - self.e() * sin,
            self.u(),
        )
    }
}

/// The rotation R that turns local east/north/up into geocentric differences.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Frame(pub Matrix3<f64>);

impl Frame {
    pub fn at(lat: Angle, lon: Angle) -> Self {
        Self::from_sines(lat.sin_cos(), lon.sin_cos())
    }

    #[rustfmt::skip]
    pub(super) fn from_sines((sin_lat, cos_lat): (f64, f64), (sin_lon, cos_lon): (f64, f64)) -> Self {
        Self(Matrix3::new(
            -sin_lon, -sin_lat * cos_lon, cos_lat * cos_lon,
             cos_lon, -sin_lat * sin_lon, cos_lat * sin_lon,
             0.0,      cos_lat,           sin_lat,
        ))
    }

    pub fn up(&self) -> Vector3<f64> {
        self.0.column(2).into()
    }

    pub fn north(&self) -> DeltaXyz {
        DeltaXyz(self.0.column(1).into())
    }

    /// The frame whose north has this azimuth in this one.
    pub fn turned(self, azimuth: Angle) -> Self {
        let axis = |unit: Vector3<f64>| self.0 * Enu(unit).turned(azimuth).0;
        let axes = [Vector3::x(), Vector3::y(), Vector3::z()];
        Self(Matrix3::from_columns(&axes.map(axis)))
    }

    pub fn to_ecef(self, local: Enu) -> DeltaXyz {
        DeltaXyz(self.0 * local.0)
    }

    pub fn to_enu(self, difference: DeltaXyz) -> Enu {
        Enu(self.0.tr_mul(&difference.0))
    }

    pub fn cov_to_xyz(&self, local: CovEnu) -> CovXyz {
        CovXyz(self.0 * local.0 * self.0.transpose())
    }

    pub fn cov_to_enu(&self, geocentric: CovXyz) -> CovEnu {
        CovEnu(self.0.tr_mul(&geocentric.0) * self.0)
    }
}
