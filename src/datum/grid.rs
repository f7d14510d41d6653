//! A conformal map projection, wrapping proj-core. It projects from the system's own datum and
//! never shifts one.

use super::CrsSpec;
use super::area_of_use::AreaOfUse;
use crate::gsdm::{Ellipsoid, Geodetic};
use crate::units::{Angle, Length, LengthUnit, UnitError, Units};
use proj_core::{
    CrsDef, GeographicCrsDef, LinearUnit, ProjectedCrsDef, ProjectionMethod, Transform,
};

/// Beyond this many degrees of arc from its area of use, a system is refused.
const FAR: f64 = 2.5;
/// Beyond this many it draws a warning.
const NEAR: f64 = 0.25;

fn plane_text(plane: Plane, units: Units) -> String {
    format!("N {}, E {}", units.named(plane.n), units.named(plane.e))
}

impl GridError {
    /// Has its message use these units.
    pub fn show_in(&mut self, units: Units) {
        if let Self::Outside {
            plane: Some(plane),
            place,
            ..
        } = self
        {
            *place = plane_text(*plane, units);
        }
    }
}

/// Why a system cannot be used, or cannot take a point.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum GridError {
    #[error(
        "not a coordinate system; write EPSG:6561, or \"tm lat= lon= k= n= e=\" (also lambert, \
         and oblique with az=)"
    )]
    Unreadable,
    #[error("the projection needs {0}=")]
    MissingParameter(&'static str),
    #[error("the projection's {0} is {1}")]
    BadParameter(&'static str, UnitError),
    #[error("a scale of {0} is no surveyor's projection; k is near 1, such as 1.0002")]
    Scale(f64),
    #[error("EPSG:{0} is not a known projected system; `fieldbook crs WORDS` finds one")]
    Unknown(u32),
    #[error(
        "{0} is not a conformal projection, so it has no one scale factor; choose a Mercator, \
         Lambert conformal or stereographic system"
    )]
    NotConformal(String),
    #[error("the projection cannot be set up: {0}")]
    Projection(String),
    #[error("{place} is far outside the area of use of {system}; {hint}")]
    Outside {
        /// The place, where that was given as a northing and an easting.
        plane: Option<Plane>,
        place: String,
        system: String,
        hint: &'static str,
    },
}

/// Northing and easting, on a grid or a site plane.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Plane {
    pub n: Length,
    pub e: Length,
}

/// How the grid distorts at a point.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct GridFactors {
    pub scale: f64,
    pub elevation_factor: f64,
    pub combined: f64,
    /// True azimuth less grid azimuth.
    pub convergence: Angle,
}

/// A projected system, ready for use. It works in metres whatever its EPSG unit.
pub struct Grid {
    pub name: String,
    pub epsg: Option<u32>,
    /// The datum's name; none for a user's own projection, which is on the book's.
    pub datum: Option<String>,
    pub ellipsoid: Ellipsoid,
    /// Metres in the unit that EPSG defines the system in.
    pub unit: f64,
    area: Option<AreaOfUse>,
    forward: Transform,
    back: Transform,
}

pub(super) fn is_conformal(method: ProjectionMethod) -> bool {
    use ProjectionMethod as M;
    matches!(
        method,
        M::TransverseMercator { .. }
            | M::LambertConformalConic { .. }
            | M::LambertConformalConicMichigan { .. }
            | M::LambertConformalConic1SPVariantB { .. }
            | M::HotineObliqueMercator { .. }
            | M::LabordeObliqueMercator { .. }
            | M::Mercator { .. }
            | M::PolarStereographic { .. }
            | M::PolarStereographicVariantC { .. }
            | M::ObliqueStereographic { .. }
            | M::KrovakNorthOrientated { .. }
    )
}

/// A system as proj-core describes it, before its transforms are set up.
struct Definition {
    base: CrsDef,
    projected: ProjectedCrsDef,
    name: String,
    epsg: Option<u32>,
    area: Option<AreaOfUse>,
}

impl Definition {
    fn from_epsg(code: u32) -> Option<Self> {
        let found = proj_core::lookup_epsg(code).filter(|crs| !crs.is_compound())?;
        let projected = found.as_projected()?;
        Some(Self {
            base: proj_core::lookup_epsg(projected.base_geographic_crs_epsg())?,
            projected: projected.clone(),
            name: format!("{} (EPSG:{code})", projected.name()),
            epsg: Some(code),
            area: AreaOfUse::of(code),
        })
    }

    fn new(spec: &CrsSpec, ellipsoid: Ellipsoid) -> Result<Self, GridError> {
        let own = match spec {
            CrsSpec::Epsg(code) => return Self::from_epsg(*code).ok_or(GridError::Unknown(*code)),
            CrsSpec::Own(own) => own,
        };
        let (code, datum) = if ellipsoid == Ellipsoid::WGS84 {
            (4326, proj_core::datum::WGS84)
        } else {
            (4269, proj_core::datum::NAD83)
        };
        let projected = ProjectedCrsDef::new_with_base_geographic_crs(
            0,
            code,
            datum.clone(),
            own.method,
            LinearUnit::metre(),
            own.name,
        );
        Ok(Self {
            base: CrsDef::Geographic(GeographicCrsDef::new(code, datum, "")),
            projected,
            name: own.name.to_owned(),
            epsg: None,
            area: Some(AreaOfUse::about(own.origin_lat, own.origin_lon)),
        })
    }
}

impl Grid {
    /// Sets up a system. A user's own projection is put on `ellipsoid`.
    pub fn new(spec: &CrsSpec, ellipsoid: Ellipsoid) -> Result<Self, GridError> {
        let Definition {
            base,
            projected,
            name,
            epsg,
            area,
        } = Definition::new(spec, ellipsoid)?;
        if !is_conformal(projected.method()) {
            return Err(GridError::NotConformal(name));
        }
        let shape = projected.datum().ellipsoid();
        let unit = projected.linear_unit_to_meter();
        let projected = CrsDef::Projected(projected);
        let transform = |from, to| {
            Transform::from_crs_defs(from, to)
                .map_err(|error| GridError::Projection(error.to_string()))
        };
        Ok(Self {
            name,
            epsg,
            datum: epsg.map(|_| base.name().to_owned()),
            ellipsoid: Ellipsoid {
                name: "the grid's own ellipsoid",
                a: shape.semi_major_axis(),
                f: shape.flattening(),
            },
            unit,
            area,
            forward: transform(&base, &projected)?,
            back: transform(&projected, &base)?,
        })
    }

    fn outside_by(&self, at: Geodetic) -> f64 {
        self.area.map_or(0.0, |area| area.outside_by(at))
    }

    /// Whether a position is outside the area of use, though not so far as to be refused.
    pub fn is_off_area(&self, at: Geodetic) -> bool {
        self.outside_by(at) > NEAR
    }

    fn raw_forward(&self, at: Geodetic) -> Option<Plane> {
        let (e, n) = self
            .forward
            .convert((at.lon.nearest_zero().degrees(), at.lat.degrees()))
            .ok()?;
        Some(Plane {
            n: Length::from_metres(n * self.unit),
            e: Length::from_metres(e * self.unit),
        })
    }

    /// Far from its zone a projection's inverse returns rubbish, so the answer must project back to
    /// where it came from.
    fn raw_back(&self, plane: Plane) -> Option<Geodetic> {
        let (lon, lat) = self
            .back
            .convert((plane.e.metres() / self.unit, plane.n.metres() / self.unit))
            .ok()?;
        let at = Geodetic {
            lat: Angle::from_degrees(lat),
            lon: Angle::from_degrees(lon),
            h: Length::ZERO,
        };
        let again = self.raw_forward(at)?;
        let miss_north = (again.n - plane.n).metres();
        let miss_east = (again.e - plane.e).metres();
        (miss_north.hypot(miss_east) < 1e-3).then_some(at)
    }

    /// Northing and easting of a position.
    pub fn project(&self, at: Geodetic) -> Result<Plane, GridError> {
        if self.outside_by(at) <= FAR
            && let Some(plane) = self.raw_forward(at)
        {
            return Ok(plane);
        }
        let place = super::geoid::place_text(at);
        let hint = super::geoid::likely_slip(at, |other| !self.is_off_area(other))
            .unwrap_or("is it the right zone?");
        Err(GridError::Outside {
            plane: None,
            place,
            system: self.name.clone(),
            hint,
        })
    }

    /// The position of a northing and easting, on the ellipsoid.
    pub fn unproject(&self, plane: Plane) -> Result<Geodetic, GridError> {
        if let Some(at) = self.raw_back(plane)
            && self.outside_by(at) <= FAR
        {
            return Ok(at);
        }
        let slip = self.likely_slip(plane);
        Err(GridError::Outside {
            plane: Some(plane),
            place: plane_text(plane, Units::default()),
            system: self.name.clone(),
            hint: slip.unwrap_or("is it the right zone, and are these grid coordinates?"),
        })
    }

    /// The slip that would bring a northing and easting into the area of use.
    pub fn likely_slip(&self, Plane { n, e }: Plane) -> Option<&'static str> {
        let foot = LengthUnit::Foot.metres();
        let fits = |n, e| {
            let position = self.raw_back(Plane { n, e });
            position.is_some_and(|at| !self.is_off_area(at))
        };
        if fits(e, n) {
            Some("north and east look swapped")
        } else if fits(n * foot, e * foot) {
            Some("the unit looks wrong: feet were read as metres")
        } else if fits(n * foot.recip(), e * foot.recip()) {
            Some("the unit looks wrong: metres were read as feet")
        } else {
            None
        }
    }

    /// Scale and convergence, by a five-point difference along the meridian. Conformality makes one
    /// direction enough.
    ///
    /// Snyder, *Map Projections: A Working Manual*, for the scale along a meridian; Abramowitz and
    /// Stegun, *Handbook of Mathematical Functions*, for the weights of the difference.
    pub fn factors(&self, at: Geodetic) -> Option<GridFactors> {
        const STEP: f64 = 2e-5;
        let short_of_pole = Angle::RIGHT.radians() - 3.0 * STEP;
        let lat = Angle::from_radians(at.lat.radians().clamp(-short_of_pole, short_of_pole));
        let mut north = 0.0;
        let mut east = 0.0;
        for (steps, weight) in [(-2.0, 1.0), (-1.0, -8.0), (1.0, 8.0), (2.0, -1.0)] {
            let plane = self.raw_forward(Geodetic {
                lat: lat + Angle::from_radians(steps * STEP),
                ..at
            })?;
            north += weight * plane.n.metres();
            east += weight * plane.e.metres();
        }
        let scale = north.hypot(east) / (12.0 * STEP * self.ellipsoid.radii(lat).meridian.metres());
        let elevation_factor = self.ellipsoid.elevation_factor(at);
        let convergence = Angle::from_radians(-east.atan2(north));
        Some(GridFactors {
            scale,
            elevation_factor,
            combined: scale * elevation_factor,
            convergence,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::units::Units;
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    fn grid(text: &str) -> Result<Grid, GridError> {
        Grid::new(&CrsSpec::parse(text, Units::default())?, Ellipsoid::GRS80)
    }

    fn at(lat: f64, lon: f64) -> Geodetic {
        Geodetic {
            lat: Angle::from_degrees(lat),
            lon: Angle::from_degrees(lon),
            h: Length::ZERO,
        }
    }

    #[test]
    fn every_state_plane_zone_goes_there_and_back() {
        let zones: Vec<_> = super::super::search("NAD83(2011)", None)
            .into_iter()
            .filter(|zone| !zone.name.contains("UTM"))
            .collect();
        assert!(zones.len() >= 228, "{}", zones.len());
        let grids: Vec<_> = zones
            .iter()
            .map(|zone| grid(&format!("EPSG:{}", zone.code)).unwrap())
            .collect();
        let config = Config {
            cases: 16,
            rng_seed: RngSeed::Fixed(4),
            failure_persistence: None,
            ..Config::default()
        };
        proptest!(config, |(x in 0.0..1.0, y in 0.0..1.0)| {
            for grid in &grids {
                let area = grid.area.unwrap();
                let lat = area.south + y * (area.north - area.south);
                let start = at(lat, area.west + x * area.width());
                let back = grid.unproject(grid.project(start).unwrap()).unwrap();
                let miss = (grid.ellipsoid.ecef(back) - grid.ellipsoid.ecef(start)).length();
                prop_assert!(miss.metres() < 1e-4, "{}: {miss:?}", grid.name);
            }
        });
    }

    /// Expected values are from PROJ 9: `+proj=tmerc`, `+proj=lcc +lat_1=42` and `+proj=omerc
    /// +alpha=-40`, on GRS80.
    #[test]
    fn own_projections_agree_with_proj() {
        for (kind, n, e) in [
            ("tm", 28804.75161, 29364.44818),
            ("lambert", 28804.69396, 29364.28793),
            ("oblique az=320", 28804.64902, 29364.41032),
        ] {
            let own = grid(&format!(
                "{kind} lat=42 lon=-121-30-00 k=1.0002 n=1000 e=50000"
            ))
            .unwrap();
            let plane = own.project(at(42.25, -121.75)).unwrap();
            assert!(
                (plane.n.metres() - n).abs() < 1e-4 && (plane.e.metres() - e).abs() < 1e-4,
                "{kind} {plane:?}"
            );
        }
    }

    #[test]
    fn a_point_far_outside_is_refused_with_the_likely_slip() {
        let oregon = grid("EPSG:6561").unwrap();
        let plane = |n, e| Plane {
            n: Length::from_metres(n),
            e: Length::from_metres(e),
        };
        assert!(
            oregon
                .project(at(42.8, 120.9))
                .unwrap_err()
                .to_string()
                .contains("minus sign")
        );
        assert!(
            oregon
                .unproject(plane(1_467_798.0, 129_804.0))
                .unwrap_err()
                .to_string()
                .contains("swapped")
        );
        assert!(
            oregon
                .unproject(plane(425_868.0, 4_815_601.0))
                .unwrap_err()
                .to_string()
                .contains("feet were read as metres")
        );
        assert!(matches!(grid("EPSG:5070"), Err(GridError::NotConformal(_))));
        assert!(matches!(grid("EPSG:4326"), Err(GridError::Unknown(4326))));
    }
}
