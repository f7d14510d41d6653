//! X/Y/Z to and from latitude, longitude and height. The inverse iterates Bowring's formula (Survey
//! Review, 1976).

use super::{DeltaXyz, Ecef, Enu, Frame};
use crate::units::{Angle, Length};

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

/// The radii of curvature at one latitude.
#[derive(Debug, Clone, Copy)]
pub struct Radii {
    pub meridian: Length,
    pub prime_vertical: Length,
}

impl Radii {
    /// The radius of the normal section in an azimuth, by Euler's formula.
    pub fn toward(self, azimuth: Angle) -> Length {
        let (sin, cos) = azimuth.sin_cos();
        let curvature =
            cos * cos / self.meridian.metres() + sin * sin / self.prime_vertical.metres();
        Length::from_metres(curvature.recip())
    }
}

/// An angle as its sine and cosine: most callers need no more.
#[derive(Clone, Copy)]
struct SinCos {
    sin: f64,
    cos: f64,
}

impl SinCos {
    /// The angle whose tangent is `opposite / adjacent`.
    fn of(opposite: f64, adjacent: f64) -> Self {
        let norm = (opposite * opposite + adjacent * adjacent).sqrt();
        if norm > 0.0 {
            Self {
                sin: opposite / norm,
                cos: adjacent / norm,
            }
        } else {
            Self { sin: 0.0, cos: 1.0 }
        }
    }

    fn angle(self) -> Angle {
        Angle::from_radians(self.sin.atan2(self.cos))
    }
}

/// The ellipsoid's normal through a point, and the point's height along it.
struct Normal {
    lat: SinCos,
    lon: SinCos,
    h: Length,
}

impl Normal {
    fn frame(&self) -> Frame {
        Frame::from_sines((self.lat.sin, self.lat.cos), (self.lon.sin, self.lon.cos))
    }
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

    pub fn radii(&self, lat: Angle) -> Radii {
        let w2 = 1.0 - self.e2() * lat.radians().sin().powi(2);
        let prime = self.a / w2.sqrt();
        Radii {
            meridian: Length::from_metres(prime * (1.0 - self.e2()) / w2),
            prime_vertical: Length::from_metres(prime),
        }
    }

    /// R / (R + h), with R the Gaussian radius: what turns a ground distance into one on the
    /// ellipsoid.
    pub fn elevation_factor(&self, at: Geodetic) -> f64 {
        let radii = self.radii(at.lat);
        let radius = (radii.meridian.metres() * radii.prime_vertical.metres()).sqrt();
        radius / (radius + at.h.metres())
    }

    pub fn ecef(&self, at: Geodetic) -> Ecef {
        let (sin_lat, cos_lat) = at.lat.sin_cos();
        let (sin_lon, cos_lon) = at.lon.sin_cos();
        let prime = self.radii(at.lat).prime_vertical.metres();
        let h = at.h.metres();
        let from_axis = (prime + h) * cos_lat;
        let z = (prime * (1.0 - self.e2()) + h) * sin_lat;
        Ecef::new(from_axis * cos_lon, from_axis * sin_lon, z)
    }

    fn normal(&self, point: Ecef) -> Normal {
        let [x, y, z] = point.to_array();
        let from_axis = (x * x + y * y).sqrt();
        let e2 = self.e2();
        let axis_ratio = 1.0 - self.f;
        // Bowring's step, from the parametric latitude to the geodetic one.
        let step = |SinCos { sin, cos }| {
            SinCos::of(
                z + e2 / axis_ratio * self.a * sin * sin * sin,
                from_axis - e2 * self.a * cos * cos * cos,
            )
        };
        let height = |SinCos { sin, cos }| {
            from_axis * cos + z * sin - self.a * (1.0 - e2 * sin * sin).sqrt()
        };
        let mut lat = step(SinCos::of(z, axis_ratio * from_axis));
        // One step is good to a micrometre within 10 km of the surface; two more reach past GNSS
        // orbits.
        if height(lat).abs() > 10_000.0 {
            for _ in 0..2 {
                lat = step(SinCos::of(axis_ratio * lat.sin, lat.cos));
            }
        }
        Normal {
            lat,
            lon: SinCos::of(y, x),
            h: Length::from_metres(height(lat)),
        }
    }

    pub fn geodetic(&self, point: Ecef) -> Geodetic {
        let (at, _) = self.locate(point);
        at
    }

    /// A point's height above the ellipsoid.
    pub fn height(&self, point: Ecef) -> Length {
        self.normal(point).h
    }

    /// The local east/north/up frame at a point.
    pub fn frame(&self, point: Ecef) -> Frame {
        self.normal(point).frame()
    }

    /// Both the geodetic position and the local frame, for the price of one.
    pub fn locate(&self, point: Ecef) -> (Geodetic, Frame) {
        let normal = self.normal(point);
        let at = Geodetic {
            lat: normal.lat.angle(),
            lon: normal.lon.angle(),
            h: normal.h,
        };
        (at, normal.frame())
    }

    /// The line from one point to another, in the first one's frame.
    pub fn line(&self, from: Ecef, to: Ecef) -> Enu {
        self.frame(from).to_enu(to - from)
    }

    /// The point on the same normal whose ellipsoid height is `h`.
    pub fn at_height(&self, point: Ecef, h: Length) -> Ecef {
        let normal = self.normal(point);
        point + DeltaXyz(normal.frame().up() * (h - normal.h).metres())
    }

    /// `point`, slid along its normal to the height of `other`.
    pub fn level_with(&self, point: Ecef, other: Ecef) -> Ecef {
        self.at_height(point, self.height(other))
    }

    /// The point `height` above `point` along its normal.
    pub fn raised(&self, point: Ecef, height: Length) -> Ecef {
        point + DeltaXyz(self.frame(point).up() * height.metres())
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
