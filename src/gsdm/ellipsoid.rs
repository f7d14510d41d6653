//! X/Y/Z to and from latitude, longitude and height. The inverse iterates Bowring's formula (Survey
//! Review, 1976).

use super::{DeltaXyz, Ecef, Frame};
use crate::units::{Angle, Length};
use nalgebra::Vector3;

/// Latitude, longitude (positive east) and ellipsoid height.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Geodetic {
    pub lat: Angle,
    pub lon: Angle,
    pub h: Length,
}

/// An ellipsoid of revolution.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Ellipsoid {
    pub name: &'static str,
    /// Semi-major axis, in metres.
    pub a: f64,
    /// Flattening.
    pub f: f64,
}

/// The foot of a point's normal, as sines and cosines: most callers need no angle.
struct Foot {
    lat: (f64, f64),
    lon: (f64, f64),
    h: f64,
}

impl Ellipsoid {
    pub const GRS80: Self = Self {
        name: "GRS80",
        a: 6_378_137.0,
        f: 1.0 / 298.257_222_101,
    };
    pub const WGS84: Self = Self {
        name: "WGS84",
        a: 6_378_137.0,
        f: 1.0 / 298.257_223_563,
    };

    pub fn named(name: &str) -> Option<Self> {
        [Self::GRS80, Self::WGS84]
            .into_iter()
            .find(|known| known.name.eq_ignore_ascii_case(name))
    }

    /// Whether the two differ by no more than GRS80 and WGS84 do, a tenth of a millimetre.
    pub fn is_like(&self, other: &Self) -> bool {
        (self.a - other.a).abs() < 1e-3 && (self.f - other.f).abs() * self.a < 1e-3
    }

    fn e2(&self) -> f64 {
        self.f * (2.0 - self.f)
    }

    /// The radii of curvature in the meridian and in the prime vertical.
    pub fn radii(&self, lat: Angle) -> (Length, Length) {
        let w2 = 1.0 - self.e2() * lat.radians().sin().powi(2);
        let prime = self.a / w2.sqrt();
        (
            Length::from_metres(prime * (1.0 - self.e2()) / w2),
            Length::from_metres(prime),
        )
    }

    /// R / (R + h), with R the Gaussian radius: what turns a ground distance into one on the
    /// ellipsoid.
    pub fn elevation_factor(&self, at: Geodetic) -> f64 {
        let (meridian, prime) = self.radii(at.lat);
        let radius = (meridian.metres() * prime.metres()).sqrt();
        radius / (radius + at.h.metres())
    }

    pub fn ecef(&self, at: Geodetic) -> Ecef {
        let (sin_lat, cos_lat) = at.lat.sin_cos();
        let (sin_lon, cos_lon) = at.lon.sin_cos();
        let prime = self.radii(at.lat).1.metres();
        let h = at.h.metres();
        let across = (prime + h) * cos_lat;
        Ecef::new(
            across * cos_lon,
            across * sin_lon,
            (prime * (1.0 - self.e2()) + h) * sin_lat,
        )
    }

    fn foot(&self, point: Ecef) -> Foot {
        let [x, y, z] = point.to_array();
        let unit = |s: f64, c: f64| {
            let norm = (s * s + c * c).sqrt();
            if norm > 0.0 {
                (s / norm, c / norm)
            } else {
                (0.0, 1.0)
            }
        };
        let p = (x * x + y * y).sqrt();
        let e2 = self.e2();
        let flat = 1.0 - self.f;
        let step = |(s, c): (f64, f64)| {
            unit(
                z + e2 / flat * self.a * s * s * s,
                p - e2 * self.a * c * c * c,
            )
        };
        let height = |(s, c): (f64, f64)| p * c + z * s - self.a * (1.0 - e2 * s * s).sqrt();
        let mut lat = step(unit(z, flat * p));
        // One step is good to a micrometre within 10 km of the surface; two more reach past GNSS
        // orbits.
        if height(lat).abs() > 10_000.0 {
            for _ in 0..2 {
                lat = step(unit(flat * lat.0, lat.1));
            }
        }
        Foot {
            lat,
            lon: if p > 0.0 { (y / p, x / p) } else { (0.0, 1.0) },
            h: height(lat),
        }
    }

    pub fn geodetic(&self, point: Ecef) -> Geodetic {
        self.locate(point).0
    }

    /// The local east/north/up frame at a point.
    pub fn frame(&self, point: Ecef) -> Frame {
        let foot = self.foot(point);
        Frame::from_sines(foot.lat, foot.lon)
    }

    /// Both the geodetic position and the local frame, for the price of one.
    pub fn locate(&self, point: Ecef) -> (Geodetic, Frame) {
        let Foot { lat, lon, h } = self.foot(point);
        let angle = |(sin, cos): (f64, f64)| Angle::from_radians(sin.atan2(cos));
        (
            Geodetic {
                lat: angle(lat),
                lon: angle(lon),
                h: Length::from_metres(h),
            },
            Frame::from_sines(lat, lon),
        )
    }

    /// The point `height` above `point` along its normal.
    pub fn raised(&self, point: Ecef, height: Length) -> Ecef {
        let up: Vector3<f64> = self.frame(point).up();
        point + DeltaXyz(up * height.metres())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn burkholders_printed_position() {
        let at = Ellipsoid::GRS80.geodetic(Ecef::new(-2490977.049, -4019738.188, 4267460.383));
        assert_eq!(at.lat.dms(4), "42°15'16.9929\"");
        assert_eq!(at.lon.dms(4), "-121°47'09.3543\"");
    }

    #[test]
    fn there_and_back_from_pole_to_pole_and_out_to_orbit() {
        for lat in [-90.0, -89.9999, -45.0, 0.0, 1e-7, 33.3, 60.0, 89.9, 90.0] {
            for h in [
                -11_000.0,
                -400.0,
                0.0,
                9_999.0,
                400_000.0,
                20_200_000.0,
                36_000_000.0,
            ] {
                let at = Geodetic {
                    lat: Angle::from_degrees(lat),
                    lon: Angle::from_degrees(-179.9),
                    h: Length::from_metres(h),
                };
                let back = Ellipsoid::GRS80.geodetic(Ellipsoid::GRS80.ecef(at));
                assert!((back.h.metres() - h).abs() < 1e-6, "{lat} {h}");
                assert!(
                    (back.lat - at.lat).radians().abs() * (6.4e6 + h) < 5e-6,
                    "{lat} {h}"
                );
            }
        }
    }
}
