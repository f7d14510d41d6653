//! What a book stands on: its ellipsoid, its grid or site plane, and its geoid.

use super::{CoordinateError, ReduceError, Warning};
use crate::book::{Book, EntryNo, Origin, Position, Settings, Stated};
use crate::datum::{CrsSpec, Geoid, GeoidShelf, Grid, Interpolation, Plane, same_datum};
use crate::gsdm::{DeltaXyz, Ecef, Ellipsoid, Enu, Frame, Geodetic, Polar};
use crate::observe::{Controls, Occupation};
use crate::units::{Angle, Length};
use std::sync::Arc;

/// The tangent plane at a point of beginning.
#[derive(Debug, Clone)]
struct Site {
    name: String,
    xyz: Ecef,
    frame: Frame,
    plane: Plane,
}

/// Turns stated positions into X/Y/Z, and X/Y/Z into northing, easting and elevation.
#[derive(Clone)]
pub struct CoordinateSystem {
    pub ellipsoid: Ellipsoid,
    pub datum: Option<String>,
    pub grid: Option<Arc<Grid>>,
    pub geoid: Option<Arc<Geoid>>,
    /// False for site coordinates with no origin. They sit at a nominal spot on the equator, where
    /// meridians are parallel, so that a typed azimuth is a site azimuth at every station.
    pub placed: bool,
    site: Option<Site>,
    interpolation: Interpolation,
    constant: Option<Length>,
    /// What bench marks add to N.
    shift: Option<Length>,
    /// Plane control before this entry is in site coordinates though the book has a grid: it
    /// followed an `origin`.
    site_until: Option<EntryNo>,
    /// Whether plane control has a grid or a site to be on.
    takes_plane: bool,
    /// Whether the first control's height is an elevation.
    by_elevation: bool,
    sig_geoid: Length,
    sig_geoid_ppm: f64,
}

/// The first point's control as it finally stands, or else the first approximate position.
fn first_position<'a>(book: &'a Book, controls: &Controls) -> Option<(&'a str, Position)> {
    let first_approx = || controls.approximations(book).into_iter().next();
    let first = controls.all(book).next().or_else(first_approx)?.value;
    Some((book.name(first.point), first.position))
}

impl CoordinateSystem {
    /// `shift` is what bench marks are already known to add to N.
    pub(super) fn of(
        book: &Book,
        controls: &Controls,
        shelf: &GeoidShelf,
        shift: Option<Length>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self, ReduceError> {
        let settings = book.book_settings();
        let refuse = |number: EntryNo| {
            move |cause: CoordinateError| ReduceError {
                place: book.place(number),
                cause,
            }
        };
        let origin = book.origin().map(|origin| (origin.entry, origin.value));
        let first = first_position(book, controls);
        let on_plane = matches!(first, Some((_, Position::Plane { .. })));
        let mut system = Self {
            ellipsoid: settings.ellipsoid.unwrap_or(Ellipsoid::GRS80),
            datum: settings.datum.clone(),
            grid: None,
            geoid: None,
            placed: origin.is_some() || settings.crs.is_some() || !on_plane,
            site: None,
            interpolation: settings.interpolation,
            constant: settings.geoid_height,
            shift,
            site_until: origin
                .zip(settings.crs.as_ref())
                .filter(|((origin, _), crs)| *origin < crs.entry)
                .map(|(_, crs)| crs.entry),
            takes_plane: origin.is_some() || settings.crs.is_some() || on_plane,
            by_elevation: first.is_some_and(|(_, position)| position.elevation().is_some()),
            sig_geoid: settings.sig_geoid,
            sig_geoid_ppm: settings.sig_geoid_ppm,
        };
        if let Some(Stated {
            entry: number,
            value: spec,
        }) = &settings.crs
        {
            let grid = Grid::new(spec, system.ellipsoid)
                .map_err(CoordinateError::from)
                .map_err(refuse(*number))?;
            if settings.ellipsoid.is_none() && !grid.ellipsoid.is_like(&system.ellipsoid) {
                system.ellipsoid = grid.ellipsoid;
                let text = "is not on GRS80 or WGS84; latitudes, longitudes and X/Y/Z are read on \
                            its own datum, and GNSS positions would be far off";
                warnings.push(Warning::at(*number, format!("{} {text}", grid.name)));
            }
            warnings.extend(
                system
                    .adopt(grid)
                    .map_err(refuse(*number))?
                    .map(|text| Warning::at(*number, text)),
            );
        }
        match &settings.geoid {
            Some(Stated { entry: number, .. }) if !system.placed => warnings.push(Warning::at(
                *number,
                "the geoid is not used until the book is placed by an origin or a crs",
            )),
            Some(Stated {
                entry: number,
                value: name,
            }) => {
                let geoid = shelf
                    .open(name)
                    .map_err(CoordinateError::from)
                    .map_err(refuse(*number))?;
                warnings.extend(
                    system
                        .foreign(name, geoid.datum.as_deref())
                        .map(|text| Warning::at(*number, text)),
                );
                system.geoid = Some(geoid);
            }
            None => {}
        }
        let nominal = |plane, elev| Origin {
            lat: Angle::ZERO,
            lon: Angle::ZERO,
            plane,
            elev,
        };
        let (number, name, origin) = match (origin, first) {
            (Some((number, origin)), _) => (number, "the origin", origin),
            (None, Some((name, Position::Plane { plane, elev }))) if !system.placed => {
                (EntryNo(1), name, nominal(plane, elev))
            }
            _ => return Ok(system),
        };
        let xyz = system
            .at_elevation(origin.lat, origin.lon, origin.elev)
            .map_err(refuse(number))?;
        system.site = Some(Site {
            name: name.to_owned(),
            xyz,
            frame: system.ellipsoid.frame(xyz),
            plane: origin.plane,
        });
        Ok(system)
    }

    /// The warning that is due where something belongs to another datum than the book's.
    fn foreign(&self, what: &str, datum: Option<&str>) -> Option<String> {
        let (own, other) = self
            .datum
            .as_deref()
            .zip(datum)
            .filter(|(own, other)| !same_datum(own, other))?;
        Some(format!(
            "{what} belongs to {other}, but the book is on {own}; nothing is shifted between them"
        ))
    }

    fn adopt(&mut self, grid: Grid) -> Result<Option<String>, CoordinateError> {
        if !grid.ellipsoid.is_like(&self.ellipsoid) {
            return Err(CoordinateError::OtherEllipsoid {
                grid: grid.name,
                ellipsoid: self.ellipsoid.name,
            });
        }
        let warning = self.foreign(&grid.name, grid.datum.as_deref());
        self.datum = self.datum.take().or(grid.datum.clone());
        self.grid = Some(Arc::new(grid));
        Ok(warning)
    }

    /// Shows northings and eastings on another grid. Returns a warning if it is on another datum.
    pub fn show_on(&mut self, spec: &CrsSpec) -> Result<Option<String>, CoordinateError> {
        if !self.placed {
            return Err(CoordinateError::Unplaced("grid coordinates"));
        }
        self.adopt(Grid::new(spec, self.ellipsoid)?)
    }

    /// Shows northings and eastings as local components from a point.
    pub fn show_from(&mut self, name: &str, xyz: Ecef) {
        self.grid = None;
        self.site = Some(Site {
            name: name.to_owned(),
            xyz,
            frame: self.ellipsoid.frame(xyz),
            plane: Plane::default(),
        });
    }

    /// Makes a point the point of beginning, if the book has no other way to give northings and
    /// eastings.
    pub(super) fn begin_at(&mut self, name: &str, xyz: Ecef) {
        if self.site.is_none() && self.grid.is_none() {
            self.show_from(name, xyz);
        }
    }

    /// Sets what bench marks add to N, and returns what they added before.
    pub(super) fn shift_by(&mut self, shift: Option<Length>) -> Option<Length> {
        std::mem::replace(&mut self.shift, shift)
    }

    /// N before bench marks shift it.
    pub(super) fn model_height(&self, at: Geodetic) -> Result<Length, CoordinateError> {
        match &self.geoid {
            Some(geoid) => Ok(geoid.at(at, self.interpolation)?.height),
            None => Ok(self.constant.unwrap_or_default()),
        }
    }

    /// H = h − N.
    pub fn elevation(&self, at: Geodetic) -> Result<Length, CoordinateError> {
        Ok(at.h - self.model_height(at)? - self.shift.unwrap_or_default())
    }

    pub fn elevation_of(&self, xyz: Ecef) -> Result<Length, CoordinateError> {
        self.elevation(self.ellipsoid.geodetic(xyz))
    }

    /// The geoid's share of the variance of an elevation.
    pub fn elevation_variance(&self) -> f64 {
        self.sig_geoid.squared()
    }

    /// The geoid's share of the variance of an elevation difference.
    pub fn difference_variance(&self, distance: Length) -> f64 {
        (distance * (self.sig_geoid_ppm * 1e-6)).squared()
    }

    fn at_elevation(&self, lat: Angle, lon: Angle, elev: Length) -> Result<Ecef, CoordinateError> {
        let at = Geodetic {
            lat,
            lon,
            h: Length::ZERO,
        };
        Ok(self.ellipsoid.ecef(Geodetic {
            h: elev - self.elevation(at)?,
            ..at
        }))
    }

    /// The point with these site coordinates whose elevation is `elev`.
    fn on_site(&self, site: &Site, plane: Plane, elev: Length) -> Result<Ecef, CoordinateError> {
        let mut local = Enu::new(plane.e - site.plane.e, plane.n - site.plane.n, Length::ZERO);
        if local.horizontal().metres() > 500_000.0 {
            return Err(CoordinateError::FarFromSite);
        }
        for _ in 0..8 {
            let error = elev - self.elevation_of(site.xyz + site.frame.to_ecef(local))?;
            local.0.z += error.metres();
            if error.metres().abs() < 1e-7 {
                break;
            }
        }
        Ok(site.xyz + site.frame.to_ecef(local))
    }

    /// The grid that plane coordinates written at entry `number` are on.
    pub(super) fn grid_of(&self, number: EntryNo) -> Option<&Grid> {
        self.grid
            .as_deref()
            .filter(|_| self.site_until.is_none_or(|until| number > until))
    }

    /// X/Y/Z of a position stated at entry `number`. None where site and global coordinates meet
    /// with nothing to tie them.
    pub fn position(
        &self,
        number: EntryNo,
        position: Position,
    ) -> Result<Option<Ecef>, CoordinateError> {
        Ok(match position {
            Position::Plane { plane, elev } => match (self.grid_of(number), &self.site) {
                (Some(grid), _) => grid
                    .unproject(plane)
                    .map_err(CoordinateError::from)
                    .and_then(|at| self.at_elevation(at.lat, at.lon, elev))
                    .map(Some)?,
                (None, Some(site)) if self.takes_plane => Some(self.on_site(site, plane, elev)?),
                (None, _) => None,
            },
            _ if !self.placed => None,
            Position::Geocentric(xyz) => Some(xyz),
            Position::Geodetic(at) => Some(self.ellipsoid.ecef(at)),
            Position::Geographic { lat, lon, elev } => Some(self.at_elevation(lat, lon, elev)?),
        })
    }

    /// Refuses a point that is off the geoid or far outside the grid's area.
    pub(super) fn admit(&self, xyz: Ecef) -> Result<(), CoordinateError> {
        if self.geoid.is_none() && self.grid.is_none() {
            return Ok(());
        }
        let at = self.ellipsoid.geodetic(xyz);
        self.grid
            .as_ref()
            .filter(|grid| grid.is_off_area(at))
            .map(|grid| grid.project(at))
            .transpose()?;
        self.model_height(at).map(drop)
    }

    /// Northing and easting, on the grid or else the site plane. `at` is the same point as `xyz`.
    pub fn plane(&self, xyz: Ecef, at: Geodetic) -> Result<Plane, CoordinateError> {
        match (&self.grid, &self.site) {
            (Some(grid), _) => Ok(grid.project(at)?),
            (None, Some(site)) => {
                let local = site.frame.to_enu(xyz - site.xyz);
                Ok(Plane {
                    n: site.plane.n + local.n(),
                    e: site.plane.e + local.e(),
                })
            }
            (None, None) => Ok(Plane::default()),
        }
    }

    /// The frame of an instrument levelled to gravity.
    pub fn level_frame(&self, xyz: Ecef, settings: &Settings) -> Result<Frame, CoordinateError> {
        let at = self.ellipsoid.geodetic(xyz);
        let slope = self
            .geoid
            .as_ref()
            .map(|geoid| geoid.at(at, self.interpolation))
            .transpose()?;
        let xi = settings
            .xi
            .or(slope.map(|slope| slope.xi))
            .unwrap_or_default();
        let eta = settings
            .eta
            .or(slope.map(|slope| slope.eta))
            .unwrap_or_default();
        Ok(Frame::at(
            at.lat + xi,
            at.lon + eta * at.lat.radians().cos().max(1e-9).recip(),
        ))
    }

    /// The true azimuth of the north that a setup's azimuths count from.
    pub fn north(&self, occupation: &Occupation, xyz: Ecef) -> Angle {
        let (at, frame) = self.ellipsoid.locate(xyz);
        match (self.grid_of(occupation.entry), &self.site) {
            _ if !occupation.setup.grid_north => Angle::ZERO,
            (Some(grid), _) => grid
                .factors(at)
                .map(|factors| factors.convergence)
                .unwrap_or_default(),
            (None, Some(site)) if self.takes_plane => frame
                .to_enu(DeltaXyz(site.frame.0.column(1).into()))
                .azimuth(),
            (None, _) => Angle::ZERO,
        }
    }

    /// True azimuth less grid azimuth. Zero with no grid.
    pub fn convergence(&self, xyz: Ecef) -> Angle {
        let at = self.ellipsoid.geodetic(xyz);
        let factors = self.grid.as_ref().and_then(|grid| grid.factors(at));
        factors
            .map(|factors| factors.convergence)
            .unwrap_or_default()
    }

    /// An azimuth stated at a setup, as an instrument levelled in `level` has it: the Laplace
    /// correction.
    pub fn levelled(
        &self,
        occupation: &Occupation,
        xyz: Ecef,
        level: &Frame,
        azimuth: Angle,
        zenith: Option<Angle>,
    ) -> Angle {
        self.laplace(xyz, level, azimuth + self.north(occupation, xyz), zenith)
    }

    /// A true azimuth, as an instrument levelled in `level` has it.
    pub fn laplace(
        &self,
        xyz: Ecef,
        level: &Frame,
        azimuth: Angle,
        zenith: Option<Angle>,
    ) -> Angle {
        let zenith = zenith
            .filter(|zenith| zenith.radians().sin() > 0.1)
            .unwrap_or(Angle::RIGHT);
        let line = Polar {
            azimuth,
            zenith,
            slope: Length::from_metres(1.0),
        };
        level
            .to_enu(self.ellipsoid.frame(xyz).to_ecef(line.to_enu()))
            .azimuth()
    }

    /// "grid" or "site": the kind of northing and easting on view.
    pub fn plane_kind(&self) -> &'static str {
        if self.grid.is_some() { "grid" } else { "site" }
    }

    /// The northings and eastings on view, in words.
    pub fn describe_plane(&self) -> String {
        match (&self.grid, &self.site) {
            (Some(grid), _) => format!("grid, {}", grid.name),
            (None, Some(site)) if self.placed => format!("site, at ground about {}", site.name),
            (None, Some(site)) => format!("site, at ground about {} (unplaced)", site.name),
            (None, None) => "site, with no point of beginning yet".to_owned(),
        }
    }

    /// Whether elevations are only heights above the ellipsoid.
    pub fn heights_are_ellipsoidal(&self) -> bool {
        self.placed && self.geoid.is_none() && self.constant.is_none() && self.shift.is_none()
    }

    /// Whether elevations that were given on the control are standing in for ellipsoid heights.
    pub fn lacks_geoid(&self) -> bool {
        self.by_elevation && self.heights_are_ellipsoidal()
    }

    /// The elevations on view, in words.
    pub fn describe_heights(&self) -> String {
        let model = match (&self.geoid, self.constant) {
            (Some(geoid), _) => {
                format!(
                    "orthometric, by {}",
                    geoid.name.rsplit(['/', '\\']).next().unwrap_or_default()
                )
            }
            (None, Some(constant)) => {
                format!("orthometric, by a constant N of {:.3} m", constant.metres())
            }
            (None, None) if self.shift.is_some() => {
                return "elevations from bench marks".to_owned();
            }
            (None, None) if self.lacks_geoid() => {
                return "as given on the control, and taken as ellipsoidal (no geoid)".to_owned();
            }
            (None, None) if self.placed => {
                return "ellipsoidal (no geoid or bench mark)".to_owned();
            }
            (None, None) => return "elevations as given on the control".to_owned(),
        };
        self.shift.map_or(model.clone(), |shift| {
            format!("{model}, shifted {:+.3} m to bench marks", shift.metres())
        })
    }

    /// The datum, in words.
    pub fn describe_datum(&self) -> String {
        match &self.datum {
            _ if !self.placed => "none (unplaced)".to_owned(),
            Some(datum) => format!("{datum}, on {}", self.ellipsoid.name),
            None => format!(
                "that of the control (not named), on {}",
                self.ellipsoid.name
            ),
        }
    }
}
