//! One `key=value`, read as the type that the table of keys gives it.

use super::key::{AngleType, LengthType};
use super::{Cause, EntryNo, Fault, Key, ValueType};
use crate::datum::Epoch;
use crate::units::{Angle, Axis, Length, UnitError, Units, number};
use std::borrow::Cow;
use std::ops::RangeInclusive;

/// One `key=value`, and the units in force on the line that wrote it.
#[derive(Debug, Clone)]
pub struct Value<'a> {
    pub key: Key,
    /// The key as it was written.
    pub name: &'a str,
    pub text: Cow<'a, str>,
    pub units: Units,
    /// The correction that wrote it, if one did.
    pub corrected_by: Option<EntryNo>,
}

impl AngleType {
    /// Reads such an angle, without testing its range.
    pub fn parse(self, text: &str, units: Units) -> Result<Angle, UnitError> {
        match self {
            Self::Circle | Self::Zenith => Angle::parse(text, units.angle),
            Self::Azimuth => Angle::parse_azimuth(text, units.angle),
            Self::Latitude => Angle::parse_geographic(text, units.angle, Axis::Latitude),
            Self::Longitude => Angle::parse_geographic(text, units.angle, Axis::Longitude),
            Self::Seconds => number(text).map(Angle::from_seconds),
        }
    }
}

impl Value<'_> {
    pub(super) fn has_key_of(&self, other: &Value<'_>) -> bool {
        let same_name = self.key != Key::Other || self.name.eq_ignore_ascii_case(other.name);
        self.key == other.key && same_name
    }

    /// Whether a correction's value is about the correction itself, and not for the entry it mends.
    pub(super) fn is_about_the_correction(&self) -> bool {
        self.key == Key::Why || Key::STAMPS.contains(&self.key)
    }

    /// The text that means the same under other units.
    pub fn text_under(&self, units: Units) -> String {
        let other_length = self.units.length != units.length;
        let other_angle = self.units.angle != units.angle;
        let each_part = |change: &dyn Fn(&str) -> String| {
            let parts: Vec<String> = self.text.split(',').map(change).collect();
            parts.join(",")
        };
        let with_unit = |part: &str| match number(part) {
            Ok(_) => format!("{part}{}", self.units.length.name()),
            Err(_) => part.to_owned(),
        };
        let square_ratio = (self.units.length.metres() / units.length.metres()).powi(2);
        let rescaled = |part: &str| match number(part) {
            Ok(value) => format!("{:.9e}", value * square_ratio),
            Err(_) => part.to_owned(),
        };
        match self.key.value_type() {
            ValueType::Length(_) | ValueType::Lengths | ValueType::Sigmas if other_length => {
                each_part(&with_unit)
            }
            ValueType::Covariances if other_length => each_part(&rescaled),
            ValueType::Angle(kind) if other_angle && kind != AngleType::Seconds => {
                let is_geographic = matches!(kind, AngleType::Latitude | AngleType::Longitude);
                let decimals = if is_geographic { 6 } else { 3 };
                each_part(&|part| match kind.parse(part, self.units) {
                    Ok(angle) => angle.dashed(decimals),
                    Err(_) => part.to_owned(),
                })
            }
            _ => self.text.to_string(),
        }
    }

    pub fn fault(&self, cause: impl Into<Cause>) -> Fault {
        Fault::Value {
            key: self.key,
            text: self.text.chars().take(60).collect(),
            cause: Box::new(cause.into()),
        }
    }

    /// Refuses the value unless `holds`.
    pub fn require(&self, holds: bool, rule: &'static str) -> Result<(), Fault> {
        if holds {
            Ok(())
        } else {
            Err(self.fault(Cause::Rule(rule)))
        }
    }

    pub fn is_word(&self, word: &str) -> bool {
        self.text.eq_ignore_ascii_case(word)
    }

    /// Which of its key's choices it is, as the table spells it.
    pub fn choice(&self) -> Result<&'static str, Fault> {
        let choices = self.key.choices();
        let chosen = choices.iter().find(|choice| self.is_word(choice));
        chosen
            .copied()
            .ok_or_else(|| self.fault(Cause::Choices(choices)))
    }

    pub fn number(&self) -> Result<f64, Fault> {
        number(&self.text).map_err(|error| self.fault(error))
    }

    /// A number inside `range`.
    pub fn within(&self, range: RangeInclusive<f64>, rule: &'static str) -> Result<f64, Fault> {
        let value = self.number()?;
        self.require(range.contains(&value), rule)?;
        Ok(value)
    }

    pub fn epoch(&self) -> Result<Epoch, Fault> {
        self.within(
            Epoch::PLAUSIBLE,
            "an epoch is a decimal year, such as 2025.48",
        )
        .map(Epoch)
    }

    /// A number that cannot be negative.
    pub fn size(&self) -> Result<f64, Fault> {
        self.within(0.0..=f64::MAX, NOT_NEGATIVE)
    }

    /// A variance or covariance, in square metres.
    pub fn square_length(&self) -> Result<f64, Fault> {
        Ok(self.number()? * self.units.length.metres().powi(2))
    }

    /// A length, within the range of its key's type.
    pub fn length(&self) -> Result<Length, Fault> {
        let length =
            Length::parse(&self.text, self.units.length).map_err(|error| self.fault(error))?;
        let kind = match self.key.value_type() {
            ValueType::Length(kind) => kind,
            ValueType::Lengths => LengthType::Signed,
            ValueType::Sigmas => LengthType::Size,
            _ => return Err(self.fault(Cause::Rule("this key takes no length"))),
        };
        match kind {
            LengthType::Signed => {}
            LengthType::Size => self.require(length >= Length::ZERO, NOT_NEGATIVE)?,
            LengthType::Height => self.require(
                length.metres().abs() < 1000.0,
                "too tall for a tripod or a rod; look for a missing decimal point",
            )?,
            LengthType::Distance => self.require(
                length > Length::ZERO,
                "a distance must be more than zero; leave it out for angles only",
            )?,
        }
        Ok(length)
    }

    /// An angle, within the range of its key's type.
    pub fn angle(&self) -> Result<Angle, Fault> {
        let ValueType::Angle(kind) = self.key.value_type() else {
            return Err(self.fault(Cause::Rule("this key takes no angle")));
        };
        let angle = kind
            .parse(&self.text, self.units)
            .map_err(|error| self.fault(error))?;
        if kind == AngleType::Seconds {
            self.require(angle >= Angle::ZERO, NOT_NEGATIVE)?;
            return Ok(angle);
        }
        self.require(
            angle.degrees().abs() < 360.000_001,
            "more than a full circle; is the angle unit right?",
        )?;
        self.require(
            kind != AngleType::Zenith || angle >= Angle::ZERO,
            "a zenith cannot be negative; it counts from 0 overhead, and 90° is level",
        )?;
        Ok(if kind == AngleType::Azimuth {
            angle.on_circle()
        } else {
            angle
        })
    }

    /// Exactly `N` values with commas between.
    pub fn list<const N: usize>(
        &self,
        read: impl Fn(&Value<'_>) -> Result<f64, Fault>,
    ) -> Result<[f64; N], Fault> {
        let wrong_count = || self.fault(Cause::Count(N));
        let mut parts = self.text.split(',');
        let mut values = [0.0; N];
        for value in &mut values {
            let text = Cow::Borrowed(parts.next().ok_or_else(wrong_count)?.trim());
            *value = read(&Value { text, ..*self })?;
        }
        match parts.next() {
            Some(_) => Err(wrong_count()),
            None => Ok(values),
        }
    }
}

const NOT_NEGATIVE: &str = "cannot be negative";
