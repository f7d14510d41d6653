//! How a coordinate system is written: an EPSG code, or the parameters of a low-distortion
//! projection.

use super::GridError;
use crate::units::{Angle, Axis, Length, UnitError, Units, number};
use proj_core::ProjectionMethod;

/// A projected system as notes and `--crs` name it.
#[derive(Debug, Clone, PartialEq)]
pub enum CrsSpec {
    Epsg(u32),
    Own(Box<OwnProjection>),
}

/// A user's own projection, on the book's datum.
#[derive(Debug, Clone, PartialEq)]
pub struct OwnProjection {
    pub name: &'static str,
    pub method: ProjectionMethod,
    /// Latitude and longitude of the origin, in degrees.
    pub origin_lat: f64,
    pub origin_lon: f64,
}

impl CrsSpec {
    /// Reads `EPSG:6561`, or `tm|lambert|oblique lat= lon= k= n= e=`, with `az=` for an oblique
    /// Mercator.
    pub fn parse(text: &str, units: Units) -> Result<Self, GridError> {
        let text = text.trim();
        if let Some((authority, code)) = text.split_once(':')
            && authority.eq_ignore_ascii_case("epsg")
        {
            return code
                .trim()
                .parse()
                .map(Self::Epsg)
                .map_err(|_| GridError::Unreadable);
        }
        let mut words = text.split_whitespace();
        let kind = words.next().unwrap_or_default().to_ascii_lowercase();
        let keys: &[&str] = match kind.as_str() {
            "tm" | "lambert" => &["lat", "lon", "k", "n", "e"],
            "oblique" => &["lat", "lon", "k", "n", "e", "az"],
            _ => return Err(GridError::Unreadable),
        };
        let given: Vec<(&str, &str)> = words
            .map(|word| word.split_once('=').unwrap_or((word, "")))
            .collect();
        let text_of = |key: &'static str| {
            let found = given
                .iter()
                .find(|(name, _)| name.eq_ignore_ascii_case(key));
            found
                .map(|(_, value)| *value)
                .ok_or(GridError::MissingParameter(key))
        };
        let value = |key: &'static str, read: &dyn Fn(&str) -> Result<f64, UnitError>| {
            read(text_of(key)?).map_err(|cause| GridError::BadParameter(key, cause))
        };
        let degrees = |key, axis| {
            value(key, &|text| {
                Ok(Angle::parse_geographic(text, units.angle, axis)?
                    .nearest_zero()
                    .degrees())
            })
        };
        let metres = |key| value(key, &|text| Ok(Length::parse(text, units.length)?.metres()));
        let lat0 = degrees("lat", Axis::Latitude)?;
        let lon0 = degrees("lon", Axis::Longitude)?;
        let k0 = value("k", &number)?;
        let false_northing = metres("n")?;
        let false_easting = metres("e")?;
        if !(0.99..=1.01).contains(&k0) {
            return Err(GridError::Scale(k0));
        }
        let (name, method) = match kind.as_str() {
            "tm" => (
                "Own transverse Mercator",
                ProjectionMethod::TransverseMercator {
                    lon0,
                    lat0,
                    k0,
                    false_easting,
                    false_northing,
                },
            ),
            "lambert" => (
                "Own Lambert conformal conic",
                ProjectionMethod::LambertConformalConic {
                    lon0,
                    lat0,
                    lat1: lat0,
                    lat2: lat0,
                    k0,
                    false_easting,
                    false_northing,
                },
            ),
            _ => {
                let azimuth = value("az", &|text| {
                    Ok(Angle::parse_azimuth(text, units.angle)?.degrees())
                })?;
                // The central line runs both ways; the formulas want the end that points north.
                let azimuth = (azimuth + 90.0).rem_euclid(180.0) - 90.0;
                let method = ProjectionMethod::HotineObliqueMercator {
                    latc: lat0,
                    lonc: lon0,
                    azimuth,
                    rectified_grid_angle: azimuth,
                    k0,
                    false_easting,
                    false_northing,
                    variant_b: true,
                };
                ("Own oblique Mercator", method)
            }
        };
        if given.len() != keys.len() {
            return Err(GridError::Unreadable);
        }
        Ok(Self::Own(Box::new(OwnProjection {
            name,
            method,
            origin_lat: lat0,
            origin_lon: lon0,
        })))
    }
}
