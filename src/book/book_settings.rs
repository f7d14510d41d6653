//! The settings that hold for the whole book, wherever they are written. The last one stands.

use super::{
    Cause, EntryNo, Fault, Fields, Key, LevelLimits, Limits, RoverLimits, Standard, Tolerances,
    Value,
};
use crate::datum::{CrsSpec, Epoch, Interpolation, Velocity, same_datum};
use crate::gsdm::{Ellipsoid, Enu};
use crate::units::{Directions, Length};
use std::ffi::OsStr;
use std::path::Path;

/// A setting that errors and warnings must be able to point at.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Stated<T> {
    pub entry: EntryNo,
    pub value: T,
}

/// The book's datum, grid, geoid and standards.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct BookSettings {
    pub ellipsoid: Option<Ellipsoid>,
    pub datum: Option<String>,
    pub epoch: Option<Epoch>,
    pub velocity: Option<Velocity>,
    pub rover: RoverLimits,
    pub crs: Option<Stated<CrsSpec>>,
    /// The name of a grid file.
    pub geoid: Option<Stated<String>>,
    pub interpolation: Interpolation,
    pub geoid_height: Option<Length>,
    /// The elevation at which a point with no height is carried.
    pub project_elev: Option<Length>,
    pub sig_geoid: Length,
    pub sig_geoid_ppm: f64,
    pub standard: Standard,
    pub limits: Limits,
    pub tolerances: Tolerances,
    pub level_limits: LevelLimits,
    pub directions: Directions,
    /// Whether every kind of ruled line starts at its point's name.
    pub lines_start_at_point: bool,
    /// The settings that some line has made, as against those left at their defaults.
    made: Vec<&'static [Key]>,
}

/// One setting for the whole book: the keys that together make it, and how to compare it.
pub struct BookSetting {
    pub keys: &'static [Key],
    pub is_same: fn(&BookSettings, &BookSettings) -> bool,
}

#[rustfmt::skip]
pub static BOOK_SETTINGS: [BookSetting; 20] = {
    use Key::*;
    const fn row(
        keys: &'static [Key],
        is_same: fn(&BookSettings, &BookSettings) -> bool,
    ) -> BookSetting {
        BookSetting { keys, is_same }
    }
    [
        row(&[Ellipsoid], |a, b| a.ellipsoid == b.ellipsoid),
        row(&[Datum], BookSettings::has_datum_of),
        row(&[Key::Epoch], |a, b| a.epoch == b.epoch),
        row(&[Key::Velocity], |a, b| a.velocity == b.velocity),
        row(&[Epochs, TolEn, TolElev], |a, b| a.rover == b.rover),
        row(&[Crs], |a, b| a.crs_spec() == b.crs_spec()),
        row(&[Geoid, GeoidHeight], BookSettings::has_geoid_of),
        row(&[GeoidInterpolation], |a, b| a.interpolation == b.interpolation),
        row(&[ProjectElev], |a, b| a.project_elev == b.project_elev),
        row(&[SigGeoid], |a, b| a.sig_geoid == b.sig_geoid),
        row(&[SigGeoidPpm], |a, b| a.sig_geoid_ppm == b.sig_geoid_ppm),
        row(&[Standard, LimitRatio, LimitLength, LimitAngle], |a, b| {
            a.standard == b.standard && a.limits == b.limits
        }),
        row(&[LevelClass, LevelLimit, LevelPer], |a, b| a.level_limits == b.level_limits),
        row(&[Directions], |a, b| a.directions == b.directions),
        row(&[LineStart], |a, b| a.lines_start_at_point == b.lines_start_at_point),
        row(&[TolHa], |a, b| a.tolerances.ha == b.tolerances.ha),
        row(&[TolZa], |a, b| a.tolerances.za == b.tolerances.za),
        row(&[TolSd], |a, b| a.tolerances.sd == b.tolerances.sd),
        row(&[TolCollimation], |a, b| a.tolerances.collimation == b.tolerances.collimation),
        row(&[TolIndex], |a, b| a.tolerances.index == b.tolerances.index),
    ]
};

/// Reads a value that the word `none` takes away.
fn optional<'a, T>(
    read: impl Fn(&Value<'a>) -> Result<T, Fault>,
) -> impl Fn(&Value<'a>) -> Result<Option<T>, Fault> {
    move |value| {
        if value.is_word("none") {
            return Ok(None);
        }
        read(value).map(Some)
    }
}

impl BookSettings {
    /// These settings after the `set` line at `entry`.
    pub(super) fn after(&self, entry: EntryNo, fields: &Fields<'_>) -> Result<Self, Fault> {
        let mut settings = self.clone();
        settings.read_datum(entry, fields)?;
        settings.read_geoid(entry, fields)?;
        settings.read_standard(fields)?;
        settings.tolerances.read(fields)?;
        settings.level_limits.read(fields)?;
        settings.read_habits(fields)?;
        settings.read_gnss(fields)?;
        for setting in &BOOK_SETTINGS {
            if fields.has_any(setting.keys) && !settings.has_made(setting) {
                settings.made.push(setting.keys);
            }
        }
        Ok(settings)
    }

    fn read_datum(&mut self, entry: EntryNo, fields: &Fields<'_>) -> Result<(), Fault> {
        let ellipsoid = |value: &Value<'_>| Ok(Ellipsoid::named(value.choice()?));
        let datum = |value: &Value<'_>| Ok(value.text.to_string());
        let crs = |value: &Value<'_>| match CrsSpec::parse(&value.text, value.units) {
            Ok(value) => Ok(Stated { entry, value }),
            Err(error) => Err(value.fault(error)),
        };
        fields.update(Key::Ellipsoid, &mut self.ellipsoid, ellipsoid)?;
        fields.update(Key::Datum, &mut self.datum, optional(datum))?;
        fields.update(Key::Crs, &mut self.crs, optional(crs))
    }

    fn read_geoid(&mut self, entry: EntryNo, fields: &Fields<'_>) -> Result<(), Fault> {
        let file = |value: &Value<'_>| {
            let value = value.text.to_string();
            Ok(Stated { entry, value })
        };
        fields.update(Key::Geoid, &mut self.geoid, optional(file))?;
        fields.update(
            Key::GeoidHeight,
            &mut self.geoid_height,
            optional(Value::length),
        )?;
        let new_file = fields.get(Key::Geoid).filter(|_| self.geoid.is_some());
        let new_height = fields
            .get(Key::GeoidHeight)
            .filter(|_| self.geoid_height.is_some());
        match (new_file, new_height) {
            (Some(_), Some(value)) => {
                let rule = "give a geoid grid or a constant height, not both";
                return Err(value.fault(Cause::Rule(rule)));
            }
            (Some(_), None) => self.geoid_height = None,
            (None, Some(_)) => self.geoid = None,
            (None, None) => {}
        }
        match fields.maybe(Key::GeoidInterpolation, Value::choice)? {
            Some("bilinear") => self.interpolation = Interpolation::Bilinear,
            Some(_) => self.interpolation = Interpolation::Biquadratic,
            None => {}
        }
        fields.update(
            Key::ProjectElev,
            &mut self.project_elev,
            optional(Value::length),
        )?;
        fields.update(Key::SigGeoid, &mut self.sig_geoid, Value::length)?;
        fields.update(Key::SigGeoidPpm, &mut self.sig_geoid_ppm, Value::size)
    }

    fn read_standard(&mut self, fields: &Fields<'_>) -> Result<(), Fault> {
        let standard = |value: &Value<'_>| Ok(Standard::parse(value.choice()?).unwrap_or_default());
        let ratio = |value: &Value<'_>| value.within(1.0..=1e9, "for 1:10,000 write 10000");
        fields.update(Key::Standard, &mut self.standard, standard)?;
        fields.update(Key::LimitRatio, &mut self.limits.ratio, optional(ratio))?;
        fields.update(
            Key::LimitLength,
            &mut self.limits.length,
            optional(Value::length),
        )?;
        fields.update(
            Key::LimitAngle,
            &mut self.limits.angle,
            optional(Value::angle),
        )?;
        if let Some(value) = fields.get(Key::Standard) {
            value.require(
                self.standard != Standard::Own || self.limits != Limits::default(),
                "needs limit-ratio=, limit-length= or limit-angle=",
            )?;
        }
        Ok(())
    }

    fn read_gnss(&mut self, fields: &Fields<'_>) -> Result<(), Fault> {
        let velocity = |value: &Value<'_>| {
            let rule = "a velocity is east, north and up, in millimetres a year";
            let parts = value.list::<3>(|part| Ok(part.within(-500.0..=500.0, rule)? / 1000.0))?;
            Ok(Velocity(Enu(parts.into())))
        };
        let epochs = |value: &Value<'_>| {
            Ok(value.within(1.0..=36_000.0, "give how many epochs are meaned")? as usize)
        };
        fields.update(Key::Epoch, &mut self.epoch, optional(Value::epoch))?;
        fields.update(Key::Velocity, &mut self.velocity, optional(velocity))?;
        fields.update(Key::Epochs, &mut self.rover.epochs, epochs)?;
        fields.update(Key::TolEn, &mut self.rover.in_plan, Value::length)?;
        fields.update(Key::TolElev, &mut self.rover.in_height, Value::length)
    }

    fn read_habits(&mut self, fields: &Fields<'_>) -> Result<(), Fault> {
        let directions = |value: &Value<'_>| Ok(value.choice()?.parse().unwrap_or_default());
        let is_point = |value: &Value<'_>| Ok(value.choice()? == "point");
        fields.update(Key::Directions, &mut self.directions, directions)?;
        fields.update(Key::LineStart, &mut self.lines_start_at_point, is_point)
    }

    /// Whether some line of the book has made this setting.
    pub fn has_made(&self, setting: &BookSetting) -> bool {
        self.made.contains(&setting.keys)
    }

    fn crs_spec(&self) -> Option<&CrsSpec> {
        self.crs.as_ref().map(|crs| &crs.value)
    }

    fn has_datum_of(&self, other: &Self) -> bool {
        match (&self.datum, &other.datum) {
            (Some(own), Some(other)) => same_datum(own, other),
            (own, other) => own == other,
        }
    }

    fn geoid_file(&self) -> Option<&OsStr> {
        Path::new(&self.geoid.as_ref()?.value).file_name()
    }

    fn has_geoid(&self) -> bool {
        self.geoid.is_some() || self.geoid_height.is_some()
    }

    fn has_geoid_of(&self, other: &Self) -> bool {
        self.geoid_file() == other.geoid_file() && self.geoid_height == other.geoid_height
    }

    /// The setting that `other` states differently, of those that decide what coordinates mean.
    pub fn conflict(&self, other: &Self) -> Option<Key> {
        if self.crs.is_some() && other.crs.is_some() && self.crs_spec() != other.crs_spec() {
            Some(Key::Crs)
        } else if self.has_geoid() && other.has_geoid() && !self.has_geoid_of(other) {
            Some(Key::Geoid)
        } else if self.datum.is_some() && other.datum.is_some() && !self.has_datum_of(other) {
            Some(Key::Datum)
        } else if self
            .epoch
            .zip(other.epoch)
            .is_some_and(|(own, other)| !own.is_like(other))
        {
            Some(Key::Epoch)
        } else {
            None
        }
    }
}
