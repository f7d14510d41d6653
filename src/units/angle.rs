//! Angles: degrees, minutes and seconds, decimal degrees, gon and bearings.

use super::length::quantity;
use super::{UnitError, fixed, number};
use std::f64::consts::{PI, TAU};
use std::ops::{Add, Mul, Neg, Sub};
use std::str::FromStr;

/// How a bare number is read as an angle, and how angles are printed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum AngleUnit {
    #[default]
    Dms,
    Degree,
    Gon,
}

impl AngleUnit {
    /// The name in notes.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Dms => "dms",
            Self::Degree => "deg",
            Self::Gon => "gon",
        }
    }
}

impl FromStr for AngleUnit {
    type Err = UnitError;

    fn from_str(text: &str) -> Result<Self, UnitError> {
        let mut all = [Self::Dms, Self::Degree, Self::Gon].into_iter();
        all.find(|unit| text.eq_ignore_ascii_case(unit.name()))
            .ok_or(UnitError::UnknownUnit("dms, deg or gon"))
    }
}

/// How the directions of lines are printed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Directions {
    #[default]
    Azimuths,
    Bearings,
}

impl Directions {
    /// The name in notes.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Azimuths => "azimuths",
            Self::Bearings => "bearings",
        }
    }

    /// What one of them is called.
    pub fn noun(self) -> &'static str {
        self.name().trim_end_matches('s')
    }

    pub fn show(self, azimuth: Angle, unit: AngleUnit, decimals: usize) -> String {
        match self {
            Self::Azimuths => azimuth.show(unit, decimals),
            Self::Bearings => azimuth.bearing_in(unit, decimals),
        }
    }
}

impl FromStr for Directions {
    type Err = UnitError;

    fn from_str(text: &str) -> Result<Self, UnitError> {
        let mut all = [Self::Azimuths, Self::Bearings].into_iter();
        all.find(|kind| text.eq_ignore_ascii_case(kind.name()))
            .ok_or(UnitError::UnknownUnit("azimuths or bearings"))
    }
}

/// Which geographic coordinate an angle is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Axis {
    Latitude,
    Longitude,
}

impl Axis {
    /// The letters of the positive and the negative side.
    const fn letters(self) -> (char, char) {
        match self {
            Self::Latitude => ('N', 'S'),
            Self::Longitude => ('E', 'W'),
        }
    }
}

/// An angle, held in radians and serialized in decimal degrees.
#[derive(Debug, Clone, Copy, Default, PartialEq, PartialOrd)]
pub struct Angle(f64);
quantity!(Angle);

impl serde::Serialize for Angle {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_f64(self.degrees())
    }
}

impl Angle {
    pub const ZERO: Self = Self(0.0);
    pub const RIGHT: Self = Self(PI / 2.0);
    pub const HALF: Self = Self(PI);
    pub const FULL: Self = Self(TAU);

    pub const fn from_radians(radians: f64) -> Self {
        Self(radians)
    }

    pub const fn from_degrees(degrees: f64) -> Self {
        Self(degrees.to_radians())
    }

    pub const fn from_seconds(seconds: f64) -> Self {
        Self::from_degrees(seconds / 3600.0)
    }

    pub const fn from_gon(gon: f64) -> Self {
        Self(gon * (PI / 200.0))
    }

    /// The standard deviation that a variance in square radians stands for.
    pub fn from_variance(variance: f64) -> Self {
        Self(variance.max(0.0).sqrt())
    }

    pub const fn radians(self) -> f64 {
        self.0
    }

    pub const fn degrees(self) -> f64 {
        self.0.to_degrees()
    }

    pub const fn seconds(self) -> f64 {
        self.degrees() * 3600.0
    }

    /// The square, in square radians.
    pub fn squared(self) -> f64 {
        self.0 * self.0
    }

    pub fn sin_cos(self) -> (f64, f64) {
        self.0.sin_cos()
    }

    pub fn abs(self) -> Self {
        Self(self.0.abs())
    }

    /// The same direction, from 0 up to 360°.
    pub fn on_circle(self) -> Self {
        if (0.0..TAU).contains(&self.0) {
            return self;
        }
        let turned = self.0.rem_euclid(TAU);
        Self(if turned < TAU { turned } else { 0.0 })
    }

    /// The same direction, within 180° of zero.
    pub fn nearest_zero(self) -> Self {
        if self.0.abs() <= PI {
            self
        } else {
            Self(self.0 - TAU * (self.0 / TAU).round())
        }
    }

    /// Reads any spelling of an angle. A bare number is in `unit`, and under DMS it is packed.
    pub fn parse(text: &str, unit: AngleUnit) -> Result<Self, UnitError> {
        let plain = |digits: &str| number(digits).map_err(|_| UnitError::NotAnAngle);
        if let Some(digits) = text.strip_suffix(['d', 'D']) {
            return plain(digits).map(Self::from_degrees);
        }
        if let Some(digits) = text.strip_suffix(['g', 'G']) {
            return plain(digits).map(Self::from_gon);
        }
        let (sign, body) = split_sign(text);
        if body
            .bytes()
            .any(|byte| !byte.is_ascii_digit() && byte != b'.')
        {
            return Ok(sexagesimal(body)? * sign);
        }
        match unit {
            AngleUnit::Dms => Ok(packed(body)? * sign),
            AngleUnit::Degree => plain(text).map(Self::from_degrees),
            AngleUnit::Gon => plain(text).map(Self::from_gon),
        }
    }

    /// Reads an azimuth, which may be a bearing such as `N34-11-06.9E`.
    pub fn parse_azimuth(text: &str, unit: AngleUnit) -> Result<Self, UnitError> {
        let Some(rest) = text.strip_prefix(['N', 'n', 'S', 's']) else {
            return Self::parse(text, unit);
        };
        let body = rest
            .strip_suffix(['E', 'e', 'W', 'w'])
            .ok_or(UnitError::NotABearing)?;
        let angle = Self::parse(body.trim(), unit)?;
        if angle < Self::ZERO || angle.degrees() > 90.000_000_1 {
            return Err(UnitError::NotABearing);
        }
        let eastward = if text.ends_with(['E', 'e']) {
            angle
        } else {
            -angle
        };
        let azimuth = if text.starts_with(['N', 'n']) {
            eastward
        } else {
            Self::HALF - eastward
        };
        Ok(azimuth.on_circle())
    }

    /// Reads a latitude or longitude, or a difference of them. A bare decimal is refused unless
    /// `unit` is degrees: 42.2547 is 18 km from 42°25'47".
    pub fn parse_geographic(text: &str, unit: AngleUnit, axis: Axis) -> Result<Self, UnitError> {
        let (plus, minus) = axis.letters();
        let without = |letter: char| {
            let either = [letter, letter.to_ascii_lowercase()];
            text.strip_suffix(either)
                .or_else(|| text.strip_prefix(either))
        };
        let (sign, body) = match (without(plus), without(minus)) {
            (Some(body), _) => (1.0, body),
            (None, Some(body)) => (-1.0, body),
            (None, None) => (1.0, text),
        };
        if body.len() < text.len() && body.starts_with('-') {
            return Err(UnitError::NotAnAngle);
        }
        if let Ok(value) = number(body)
            && (unit == AngleUnit::Gon && value != 0.0
                || unit == AngleUnit::Dms && value.fract() != 0.0)
        {
            let other = Self::parse(body, unit)
                .map_or("a misprinted packed angle".into(), |angle| angle.dms(1));
            return Err(UnitError::Ambiguous {
                packed: other,
                decimal: Self::from_degrees(value).dms(1),
            });
        }
        let angle = Self::parse(body, unit)? * sign;
        let limit = if axis == Axis::Latitude { 90 } else { 360 };
        if angle.degrees().abs() > f64::from(limit) + 1e-12 {
            return Err(UnitError::OffTheGlobe(limit));
        }
        Ok(angle)
    }

    /// Printed in `unit`, about as finely as so many decimals of a second.
    pub fn show(self, unit: AngleUnit, decimals: usize) -> String {
        match unit {
            AngleUnit::Dms => self.dms(decimals),
            AngleUnit::Degree => fixed(self.degrees(), decimals + 4) + "°",
            AngleUnit::Gon => fixed(self.degrees() / 0.9, decimals + 4) + "g",
        }
    }

    /// `86°09'50.2"`. Rounding carries into the minutes and degrees, and a direction just short of
    /// 360° is 0°.
    pub fn dms(self, decimals: usize) -> String {
        let scale = 10_u64.pow(decimals as u32);
        let ticks = (self.seconds().abs() * scale as f64).round() as u64;
        let ticks = if ticks == 1_296_000 * scale { 0 } else { ticks };
        let sign = if self.0 < 0.0 && ticks > 0 { "-" } else { "" };
        let whole = ticks / scale;
        let fraction = if decimals > 0 {
            format!(".{:0decimals$}", ticks % scale)
        } else {
            String::new()
        };
        format!(
            "{sign}{}°{:02}'{:02}{fraction}\"",
            whole / 3600,
            whole / 60 % 60,
            whole % 60
        )
    }

    /// `86-09-50.2`, as notes are written.
    pub fn dashed(self, decimals: usize) -> String {
        self.dms(decimals)
            .replace(['°', '\''], "-")
            .replace('"', "")
    }

    /// A latitude or longitude to about 0.3 mm, with its letter.
    pub fn geographic(self, axis: Axis) -> String {
        let (plus, minus) = axis.letters();
        let letter = if self < Self::ZERO { minus } else { plus };
        format!("{}{letter}", self.abs().dms(5))
    }

    /// An azimuth as a bearing, `N34°11'07"E`.
    pub fn bearing(self) -> String {
        self.bearing_in(AngleUnit::Dms, 0)
    }

    fn bearing_in(self, unit: AngleUnit, decimals: usize) -> String {
        let (sin, cos) = self.sin_cos();
        // So near a cardinal direction that it prints as one, the sign is only noise.
        let noise = Self::from_seconds(0.5 / 10_f64.powi(decimals as i32)).radians();
        let from = if cos < -noise { 'S' } else { 'N' };
        let towards = if sin < -noise { 'W' } else { 'E' };
        let inside = Self(sin.abs().atan2(cos.abs()));
        format!("{from}{}{towards}", inside.show(unit, decimals))
    }

    /// A small angle in arc seconds with its sign, `+8.5"`.
    pub fn signed_seconds(self) -> String {
        let text = fixed(self.seconds(), 1);
        format!("{}{text}\"", if text.starts_with('-') { "" } else { "+" })
    }
}

fn split_sign(text: &str) -> (f64, &str) {
    match text.strip_prefix('-') {
        Some(body) => (-1.0, body),
        None => (1.0, text.strip_prefix('+').unwrap_or(text)),
    }
}

fn unsigned(text: &str) -> Result<f64, UnitError> {
    let digits = text
        .bytes()
        .all(|byte| byte.is_ascii_digit() || byte == b'.');
    if !digits {
        return Err(UnitError::NotAnAngle);
    }
    number(text).map_err(|_| UnitError::NotAnAngle)
}

fn from_parts(degrees: f64, minutes: f64, seconds: f64) -> Result<Angle, UnitError> {
    for (value, name) in [(minutes, "minutes"), (seconds, "seconds")] {
        if value >= 60.0 {
            return Err(UnitError::OverSixty(super::trimmed(value, 3), name));
        }
    }
    Ok(Angle::from_degrees(
        degrees + minutes / 60.0 + seconds / 3600.0,
    ))
}

/// `86-09-50.2` or `86°09'50.2"`. Only the last part may have a fraction.
fn sexagesimal(text: &str) -> Result<Angle, UnitError> {
    let marks = ['-', '°', 'º', '\'', '′', '’'];
    let body = text.trim_end_matches(['"', '″', '”']);
    let seconds_marked = body.len() < text.len();
    let mut parts = body.trim_end_matches(&marks[1..]).split(marks);
    let mut values = [0.0_f64; 3];
    let mut read = 0;
    for (value, part) in values.iter_mut().zip(&mut parts) {
        *value = unsigned(part.trim())?;
        read += 1;
    }
    let lone_minutes = read == 1 && !text.ends_with(['°', 'º']);
    let early_fraction = values[..read - 1].iter().any(|value| value.fract() != 0.0);
    if parts.next().is_some() || lone_minutes || early_fraction || (seconds_marked && read < 3) {
        return Err(UnitError::NotAnAngle);
    }
    let [degrees, minutes, seconds] = values;
    // Programs that round 59.996 write 60.00. With its parts apart, that can mean only one thing.
    if seconds == 60.0 {
        return Ok(from_parts(degrees, minutes, 0.0)? + Angle::from_seconds(60.0));
    }
    from_parts(degrees, minutes, seconds)
}

/// `86.09502`. The text is split, never a float, which would turn 10.3 into 10°29'99.99".
fn packed(text: &str) -> Result<Angle, UnitError> {
    unsigned(text)?;
    let (degrees, fraction) = text.split_once('.').unwrap_or((text, ""));
    let digit =
        |index: usize| f64::from(fraction.as_bytes().get(index).map_or(0, |byte| byte - b'0'));
    let decimals = (4..fraction.len().min(16))
        .rev()
        .fold(0.0, |sum, index| (sum + digit(index)) / 10.0);
    let degrees = if degrees.is_empty() {
        0.0
    } else {
        unsigned(degrees)?
    };
    let minutes = digit(0) * 10.0 + digit(1);
    let seconds = digit(2) * 10.0 + digit(3) + decimals;
    from_parts(degrees, minutes, seconds)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn seconds(text: &str) -> f64 {
        Angle::parse_azimuth(text, AngleUnit::Dms)
            .unwrap()
            .seconds()
    }

    #[test]
    fn every_spelling_gives_the_same_angle() {
        let wanted = 86.0 * 3600.0 + 9.0 * 60.0 + 50.2;
        for text in [
            "86-09-50.2",
            "86°09'50.2\"",
            "86.09502",
            "86.163944444d",
            "95.737716049g",
            "N86-09-50.2E",
        ] {
            assert!((seconds(text) - wanted).abs() < 1e-4, "{text}");
        }
        assert!((seconds("10.3") - 37_800.0).abs() < 1e-9);
        assert!((seconds("-0.0030") + 30.0).abs() < 1e-9);
        assert!((seconds("S10W") - 190.0 * 3600.0).abs() < 1e-6);
    }

    #[test]
    fn malformed_angles_are_refused() {
        for text in [
            "10.7500", "10.0060", "1.5-30", "10-", "1-2-3-4", "30'", "5\"", "N91E", "", ".",
            "1.2.3", "1e2",
        ] {
            assert!(
                Angle::parse_azimuth(text, AngleUnit::Dms).is_err(),
                "{text}"
            );
        }
    }

    #[test]
    fn a_bare_latitude_is_refused_with_both_readings() {
        let error = Angle::parse_geographic("42.2547", AngleUnit::Dms, Axis::Latitude)
            .unwrap_err()
            .to_string();
        assert!(
            error.contains("42°25'47.0\"") && error.contains("42°15'16.9\""),
            "{error}"
        );
        let west = Angle::parse_geographic("121-30-00W", AngleUnit::Dms, Axis::Longitude).unwrap();
        assert!((west.degrees() + 121.5).abs() < 1e-12);
        assert!(Angle::parse_geographic("-121-30-00W", AngleUnit::Dms, Axis::Longitude).is_err());
    }

    #[test]
    fn rounding_carries() {
        assert_eq!(Angle::from_seconds(3599.97).dms(1), "1°00'00.0\"");
        assert_eq!(Angle::from_seconds(1_295_999.97).dms(0), "0°00'00\"");
        assert_eq!(Angle::from_degrees(214.5).bearing(), "S34°30'00\"W");
    }
}
