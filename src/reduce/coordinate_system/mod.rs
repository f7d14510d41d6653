//! What a book stands on: its ellipsoid, its grid or site plane, and its geoid.

mod drawing;
mod frames;
mod words;

pub use drawing::DrawingPlane;
pub use frames::{FixedMark, OtherFrame, Unmatched};

use super::beginning::Beginning;
use super::site::Site;
use super::survey::Premises;
use super::{CoordinateError, ReduceError, Warning};
use crate::book::{
    Anchor, Book, DoubtKind, EntryNo, OwnFrame, Placement, PointId, Position, Settings, Stated,
};
use crate::datum::{
    CrsSpec, Epoch, Geoid, GeoidShelf, Grid, Interpolation, Plane, Velocity, same_datum,
};
use crate::gsdm::{Ecef, Ellipsoid, Frame, Geodetic, Polar};
use crate::observe::{Controls, Occupation};
use crate::units::{Angle, Length, LengthUnit};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Turns stated positions into X/Y/Z, and X/Y/Z into northing, easting and elevation.
#[derive(Clone)]
pub struct CoordinateSystem {
    pub ellipsoid: Ellipsoid,
    pub datum: Option<String>,
    pub epoch: Option<Epoch>,
    velocity: Option<Velocity>,
    /// The stated positions that name a frame or an epoch of their own.
    own_frames: FxHashMap<EntryNo, OwnFrame>,
    pub shown_in: Option<OtherFrame>,
    pub grid: Option<Arc<Grid>>,
    pub geoid: Option<Arc<Geoid>>,
    /// False for site coordinates with no origin. They sit at a nominal spot on the equator, where
    /// meridians are parallel, so that a typed azimuth is a site azimuth at every station.
    pub placed: bool,
    pub(super) site: Option<Site>,
    /// Where `grid` lines have put the site.
    pub placement: Option<Placement>,
    /// The grid that they are on, if it has no projection.
    flat_grid: Option<Site>,
    /// The point of beginning of an unplaced book.
    pub beginning: Option<PointId>,
    /// The elevation at which a stated position with no height is carried.
    pub nominal_elev: Length,
    interpolation: Interpolation,
    constant: Option<Length>,
    /// What bench marks add to N.
    shift: Option<Length>,
    /// What they were known to add when stated elevations were turned into heights.
    shift_of_control: Option<Length>,
    /// Plane control before this entry is in site coordinates though the book has a grid: it
    /// followed an `origin`, or came before the `grid` lines.
    site_until: Option<EntryNo>,
    /// Whether plane control has a grid or a site to be on.
    takes_plane: bool,
    /// Whether the first control's height is an elevation.
    by_elevation: bool,
    sig_geoid: Length,
    sig_geoid_ppm: f64,
}

fn own_frames(book: &Book) -> FxHashMap<EntryNo, OwnFrame> {
    let stated = book
        .records_but_pointings()
        .filter(|(_, record)| !record.is_observation());
    stated
        .filter_map(|(entry, record)| Some((entry, record.own_frame()?.clone())))
        .collect()
}

impl CoordinateSystem {
    pub(super) fn of(
        book: &Book,
        controls: &Controls,
        beginning: Beginning<'_>,
        shelf: &GeoidShelf,
        premises: &Premises,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self, ReduceError> {
        let settings = book.book_settings();
        let origin = book.origin().map(|origin| origin.entry);
        let grid_entry = settings.crs.as_ref().map(|crs| crs.entry);
        // Control that follows a grid is on it, and needs no placing.
        let placing = book.placing().map(|place| place.entry);
        let placing = placing.filter(|place| grid_entry.is_none_or(|grid| *place < grid));
        let first = beginning.position.map(|first| first.value.position);
        let on_plane = matches!(first, Some(Position::Plane { .. }));
        let first_grid_point = book.site_until().filter(|_| on_plane);
        let placement = book.placement().copied();
        // A job on assumed coordinates is not on its grid until it has been fitted to it.
        let has_grid =
            first_grid_point.or(placing.filter(|_| on_plane)).is_none() || placement.is_some();
        let crs = grid_entry.filter(|_| has_grid);
        let after_origin = crs.filter(|crs| origin.or(placing).is_some_and(|origin| origin < *crs));
        let is_anchored = placement.is_some_and(|own| matches!(own.anchor, Anchor::Globe { .. }));
        let first_height = controls
            .all()
            .iter()
            .find_map(|control| control.in_height(book));
        let mut system = Self {
            ellipsoid: settings.ellipsoid.unwrap_or(Ellipsoid::GRS80),
            datum: settings.datum.clone(),
            epoch: settings.epoch,
            velocity: settings.velocity,
            own_frames: own_frames(book),
            shown_in: None,
            grid: None,
            geoid: None,
            placed: origin.is_some() || crs.is_some() || is_anchored || !on_plane,
            site: None,
            placement,
            flat_grid: None,
            beginning: None,
            nominal_elev: settings.project_elev.unwrap_or_default(),
            interpolation: settings.interpolation,
            constant: settings.geoid_height,
            shift: premises.shift,
            shift_of_control: premises.shift,
            site_until: first_grid_point.or(after_origin),
            takes_plane: origin.is_some() || crs.is_some() || on_plane,
            by_elevation: first_height
                .or(first)
                .is_some_and(|position| position.elevation().is_some()),
            sig_geoid: settings.sig_geoid,
            sig_geoid_ppm: settings.sig_geoid_ppm,
        };
        if has_grid {
            system.open_grid(book, warnings)?;
        }
        system.open_geoid(book, shelf, warnings)?;
        system.lay_out_site(book, controls, beginning, premises)?;
        Ok(system)
    }

    /// Takes from another system what says only how positions are shown, and moves none.
    pub(super) fn show_like(&mut self, other: &Self) {
        self.datum.clone_from(&other.datum);
        self.epoch = other.epoch;
        self.velocity = other.velocity;
        self.own_frames.clone_from(&other.own_frames);
        self.grid.clone_from(&other.grid);
        self.site_until = other.site_until;
        self.takes_plane = other.takes_plane;
        self.sig_geoid = other.sig_geoid;
        self.sig_geoid_ppm = other.sig_geoid_ppm;
    }

    fn open_grid(&mut self, book: &Book, warnings: &mut Vec<Warning>) -> Result<(), ReduceError> {
        let settings = book.book_settings();
        let Some(Stated { entry, value: spec }) = &settings.crs else {
            return Ok(());
        };
        let refuse = |cause: CoordinateError| cause.at(book, *entry);
        let grid = Grid::new(spec, self.ellipsoid).map_err(|cause| refuse(cause.into()))?;
        if settings.ellipsoid.is_none() && !grid.ellipsoid.is_like(&self.ellipsoid) {
            self.ellipsoid = grid.ellipsoid;
            let text = "is not on GRS80 or WGS84; latitudes, longitudes and X/Y/Z are read on its \
                        own datum, and GNSS positions would be far off";
            warnings.push(Warning::at(*entry, format!("{} {text}", grid.name)));
        }
        let foreign = self.adopt(grid).map_err(refuse)?;
        warnings.extend(foreign.map(|text| Warning::at(*entry, text).doubting(DoubtKind::Datum)));
        Ok(())
    }

    fn open_geoid(
        &mut self,
        book: &Book,
        shelf: &GeoidShelf,
        warnings: &mut Vec<Warning>,
    ) -> Result<(), ReduceError> {
        let Some(Stated { entry, value: name }) = &book.book_settings().geoid else {
            return Ok(());
        };
        if !self.placed {
            let text = "the geoid is not used until the book is placed by an origin or a crs";
            warnings.push(Warning::at(*entry, text));
            return Ok(());
        }
        let geoid = shelf
            .open(name)
            .map_err(|cause| CoordinateError::from(cause).at(book, *entry))?;
        let foreign = self.foreign(name, geoid.datum.as_deref());
        warnings.extend(foreign.map(|text| Warning::at(*entry, text).doubting(DoubtKind::Datum)));
        self.geoid = Some(geoid);
        Ok(())
    }

    /// Sets the site about the origin, or else about the point of beginning: where `grid` lines
    /// have put that, or at its nominal spot.
    ///
    /// With no `project-elev`, site points that have no height are carried at the site's own level,
    /// where ground distances and site coordinates agree.
    fn lay_out_site(
        &mut self,
        book: &Book,
        controls: &Controls,
        beginning: Beginning<'_>,
        premises: &Premises,
    ) -> Result<(), ReduceError> {
        let project_elev = book.book_settings().project_elev;
        if let Some(Stated {
            entry,
            value: origin,
        }) = book.origin()
        {
            let foot = self.foot(origin.lat, origin.lon);
            let xyz = self
                .at_stated(foot, origin.elev)
                .map_err(|cause| cause.at(book, entry))?;
            self.site = Some(Site::of_book(
                &self.ellipsoid,
                "the origin",
                xyz,
                origin.plane,
            ));
            self.nominal_elev = project_elev.unwrap_or(origin.elev);
            return Ok(());
        }
        let Some(Stated {
            entry,
            value: first,
        }) = beginning
            .position
            .filter(|_| !self.placed || self.placement.is_some())
        else {
            return Ok(());
        };
        let Position::Plane {
            plane,
            elev: approximate,
        } = first.position
        else {
            return Ok(());
        };
        let refuse = |cause: CoordinateError| cause.at(book, entry);
        let [lat, lon] = self.placement.map_or([Angle::ZERO; 2], |own| own.spot());
        let foot = self.foot(lat, lon);
        let stated = controls
            .get(first.point)
            .and_then(|control| control.elevation(book));
        let of_foot = self.elevation_of(foot).map_err(refuse)?;
        let found = premises.heights.get(&first.point).map(|h| of_foot + *h);
        let elev = stated
            .or(found)
            .or(approximate)
            .or(self.placement.and_then(|own| own.level))
            .unwrap_or(self.nominal_elev);
        let xyz = self.at_stated(foot, elev).map_err(refuse)?;
        let about = |plane| Site::of_book(&self.ellipsoid, book.name(first.point), xyz, plane);
        let turn = self.placement.map_or(Angle::ZERO, |own| own.turn);
        self.site = Some(about(plane).turned(turn));
        if let Some(Anchor::Plane(on_grid)) = self.placement.map(|own| own.anchor) {
            self.flat_grid = Some(about(on_grid));
        }
        self.beginning = Some(first.point);
        self.nominal_elev = project_elev.unwrap_or(elev);
        Ok(())
    }

    /// What to say of measurements from a point with no height. On a grid, or on the globe, the
    /// height at which distances are reduced decides their scale.
    pub fn doubt_of_nominal_height(&self, book: &Book, point: PointId) -> Option<String> {
        let is_guessed = self.site_level().is_none() && book.book_settings().project_elev.is_none();
        let rate = match book.units().length {
            LengthUnit::Metre => "16 ppm wrong for each 100 m",
            LengthUnit::Foot | LengthUnit::UsFoot => "48 ppm wrong for each 1,000 ft",
        };
        is_guessed.then(|| {
            format!(
                "{} has no height, so distances from it are reduced at elevation 0, which is \
                 {rate}; set project-elev=",
                book.name(point)
            )
        })
    }

    /// The ellipsoid height at which site coordinates are taken.
    pub fn site_level(&self) -> Option<Length> {
        self.site.as_ref()?.level()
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
        self.flat_grid = None;
        self.site = Some(Site::plain(&self.ellipsoid, name, xyz));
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
        let model = match &self.geoid {
            Some(geoid) => geoid.at(at, self.interpolation)?.height,
            None => self.constant.unwrap_or_default(),
        };
        Ok(model + self.separation().unwrap_or_default())
    }

    /// What the fixes that placed the site add to N.
    pub fn separation(&self) -> Option<Length> {
        self.placement?.separation
    }

    /// H = h − N.
    pub fn elevation(&self, mut at: Geodetic) -> Result<Length, CoordinateError> {
        if self.shown_in.is_some() && (self.by_elevation || !self.heights_are_ellipsoidal()) {
            at = self
                .in_own_frame(self.ellipsoid.ecef(at))
                .map_or(at, |(_, own)| own);
        }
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

    fn foot(&self, lat: Angle, lon: Angle) -> Ecef {
        self.ellipsoid.ecef(Geodetic {
            lat,
            lon,
            h: Length::ZERO,
        })
    }

    /// The point on the plumb line through `xyz` that has an elevation stated in the book.
    pub fn at_stated(&self, xyz: Ecef, elev: Length) -> Result<Ecef, CoordinateError> {
        let at = self.ellipsoid.geodetic(xyz);
        let h = elev + self.model_height(at)? + self.shift_of_control.unwrap_or_default();
        Ok(self.ellipsoid.raised(xyz, h - at.h))
    }

    /// The elevation that would be stated for a point, to have it stand there.
    pub fn as_stated(&self, xyz: Ecef) -> Result<Length, CoordinateError> {
        let at = self.ellipsoid.geodetic(xyz);
        Ok(at.h - self.model_height(at)? - self.shift_of_control.unwrap_or_default())
    }

    /// Such an elevation, once bench marks have shifted it.
    pub(super) fn shifted(&self, as_stated: Length) -> Length {
        self.unshifted(as_stated) - self.shift.unwrap_or_default()
    }

    /// Such an elevation, with no shift at all: h less the model's N.
    pub(super) fn unshifted(&self, as_stated: Length) -> Length {
        as_stated + self.shift_of_control.unwrap_or_default()
    }

    /// How much greater the elevation of `to` is than that of `from`.
    pub fn rise(&self, from: Ecef, to: Ecef) -> Result<Length, CoordinateError> {
        Ok(self.elevation_of(to)? - self.elevation_of(from)?)
    }

    /// The grid that plane coordinates written at entry `number` are on.
    pub fn grid_of(&self, number: EntryNo) -> Option<&Grid> {
        self.grid
            .as_deref()
            .filter(|_| self.site_until.is_none_or(|until| number > until))
    }

    /// The flat plane that plane coordinates written at entry `number` are on, if they are on no
    /// projection.
    fn site_of(&self, number: EntryNo) -> Option<&Site> {
        if self.site_until.is_some_and(|until| number > until) {
            return self.flat_grid.as_ref();
        }
        self.site.as_ref().filter(|_| self.takes_plane)
    }

    /// X/Y/Z of a position stated at entry `number`. None where site and global coordinates meet
    /// with nothing to tie them, and for a height alone. One with no height is carried at the
    /// nominal elevation.
    pub fn position(
        &self,
        number: EntryNo,
        position: Position,
    ) -> Result<Option<Ecef>, CoordinateError> {
        let adopted = |xyz| self.adopted(xyz, self.own_frames.get(&number));
        let plumb_line = match position {
            Position::Plane { plane, .. } => match (self.grid_of(number), self.site_of(number)) {
                (Some(grid), _) => {
                    let at = grid.unproject(plane)?;
                    self.foot(at.lat, at.lon)
                }
                (None, Some(site)) => site.plumb_line(&self.ellipsoid, plane)?,
                (None, None) => return Ok(None),
            },
            Position::Elevation(_) => return Ok(None),
            _ if !self.placed => return Ok(None),
            Position::Geocentric(xyz) => return Ok(Some(adopted(xyz))),
            Position::Geodetic(at) => return Ok(Some(adopted(self.ellipsoid.ecef(at)))),
            Position::Geographic { lat, lon, .. } => adopted(self.foot(lat, lon)),
        };
        self.at_stated(
            plumb_line,
            position.elevation().unwrap_or(self.nominal_elev),
        )
        .map(Some)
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
        let goes_back = self
            .shown_in
            .as_ref()
            .is_some_and(|other| !self.has_grid_of(other));
        let (xyz, at) = goes_back
            .then(|| self.in_own_frame(xyz))
            .flatten()
            .unwrap_or((xyz, at));
        match (&self.grid, self.flat_grid.as_ref().or(self.site.as_ref())) {
            (Some(grid), _) => Ok(grid.project(at)?),
            (None, Some(site)) => Ok(site.plane_of(&self.ellipsoid, xyz)),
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
        if occupation.setup.grid_north {
            self.plane_north(occupation.entry, xyz)
        } else {
            Angle::ZERO
        }
    }

    /// The true azimuth of the north of the grid or site plane that entry `number` is on.
    pub fn plane_north(&self, number: EntryNo, xyz: Ecef) -> Angle {
        let (at, frame) = self.ellipsoid.locate(xyz);
        match (self.grid_of(number), self.site_of(number)) {
            (Some(grid), _) => grid
                .factors(at)
                .map(|factors| factors.convergence)
                .unwrap_or_default(),
            (None, Some(site)) => site.north(&frame),
            (None, None) => Angle::ZERO,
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
}
