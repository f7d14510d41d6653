//! An entry's names and values, with corrections laid over them, read as typed quantities.

use super::{Cause, Entry, EntryNo, Fault, Key, Verb};
use crate::units::{Angle, Axis, Length, Units, number};
use std::borrow::Cow;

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

/// What an entry says.
#[derive(Debug, Clone)]
pub struct Fields<'a> {
    pub verb: Verb,
    pub words: Vec<Cow<'a, str>>,
    pub values: Vec<Value<'a>>,
}

impl Value<'_> {
    fn is(&self, other: &Value<'_>) -> bool {
        self.key == other.key
            && (self.key != Key::Other || self.name.eq_ignore_ascii_case(other.name))
    }

    /// Whether a correction's value is about the correction itself, and not for the entry it mends.
    pub(super) fn is_about_the_correction(&self) -> bool {
        self.key == Key::Why || Key::STAMPS.contains(&self.key)
    }

    /// Its text, with its unit if it is a length that other units would misread.
    pub fn text_under(&self, units: Units) -> String {
        let is_foreign =
            self.key.is_length() && self.units.length != units.length && self.number().is_ok();
        format!(
            "{}{}",
            self.text,
            if is_foreign {
                self.units.length.name()
            } else {
                ""
            }
        )
    }

    pub fn fault(&self, cause: impl Into<Cause>) -> Fault {
        Fault::Value {
            key: self.key,
            text: self.text.chars().take(60).collect(),
            cause: cause.into(),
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

    pub fn number(&self) -> Result<f64, Fault> {
        number(&self.text).map_err(|error| self.fault(error))
    }

    /// A number inside `range`.
    pub fn within(
        &self,
        range: std::ops::RangeInclusive<f64>,
        rule: &'static str,
    ) -> Result<f64, Fault> {
        let value = self.number()?;
        self.require(range.contains(&value), rule).map(|()| value)
    }

    /// A number that cannot be negative.
    pub fn size(&self) -> Result<f64, Fault> {
        self.within(0.0..=f64::MAX, "cannot be negative")
    }

    pub fn length(&self) -> Result<Length, Fault> {
        Length::parse(&self.text, self.units.length).map_err(|error| self.fault(error))
    }

    /// A length that cannot be negative.
    pub fn sigma(&self) -> Result<Length, Fault> {
        let sigma = self.length()?;
        self.require(sigma >= Length::ZERO, "cannot be negative")
            .map(|()| sigma)
    }

    /// An angular size, always in arc seconds.
    pub fn seconds(&self) -> Result<Angle, Fault> {
        self.size().map(Angle::from_seconds)
    }

    pub fn distance(&self) -> Result<Length, Fault> {
        let distance = self.length()?;
        self.require(
            distance > Length::ZERO,
            "a distance must be more than zero; leave it out for angles only",
        )
        .map(|()| distance)
    }

    pub fn angle(&self) -> Result<Angle, Fault> {
        self.one_turn(
            Angle::parse(&self.text, self.units.angle).map_err(|error| self.fault(error))?,
        )
    }

    pub fn azimuth(&self) -> Result<Angle, Fault> {
        self.one_turn(
            Angle::parse_azimuth(&self.text, self.units.angle)
                .map_err(|error| self.fault(error))?,
        )
        .map(Angle::on_circle)
    }

    fn one_turn(&self, angle: Angle) -> Result<Angle, Fault> {
        self.require(
            angle.degrees().abs() < 360.000_001,
            "more than a full circle; is the angle unit right?",
        )
        .map(|()| angle)
    }

    pub fn zenith(&self) -> Result<Angle, Fault> {
        let zenith = self.angle()?;
        self.require(
            zenith >= Angle::ZERO,
            "a zenith cannot be negative; it counts from 0 overhead, and 90° is level",
        )
        .map(|()| zenith)
    }

    pub fn geographic(&self, axis: Axis) -> Result<Angle, Fault> {
        Angle::parse_geographic(&self.text, self.units.angle, axis)
            .map_err(|error| self.fault(error))
    }

    /// Exactly `N` values with commas between.
    pub fn list<const N: usize>(
        &self,
        read: impl Fn(&Value<'_>) -> Result<f64, Fault>,
    ) -> Result<[f64; N], Fault> {
        let mut parts = self.text.split(',');
        let mut values = [0.0; N];
        for value in &mut values {
            let part = parts.next().ok_or_else(|| self.fault(Cause::Count(N)))?;
            *value = read(&Value {
                text: Cow::Borrowed(part.trim()),
                ..*self
            })?;
        }
        if parts.next().is_some() {
            Err(self.fault(Cause::Count(N)))
        } else {
            Ok(values)
        }
    }
}

impl<'a> Fields<'a> {
    /// The entry as it was written.
    pub fn of(entry: &'a Entry, units: Units) -> Self {
        let mut fields = Self {
            verb: entry.verb(),
            words: Vec::new(),
            values: Vec::with_capacity(8),
        };
        for token in entry.tokens() {
            match token.key {
                None => fields.words.push(token.text),
                Some(name) => {
                    let key = Key::parse(name).unwrap_or(Key::Other);
                    fields.values.push(Value {
                        key,
                        name,
                        text: token.text,
                        units,
                        corrected_by: None,
                    });
                }
            }
        }
        fields
    }

    /// Refuses a key that is repeated, or that the verb does not take, and a time that is no time.
    pub(super) fn check_keys(&self) -> Result<(), Fault> {
        for (index, value) in self.values.iter().enumerate() {
            if self.verb != Verb::Correct && !self.verb.takes(value.key) {
                return Err(Fault::UnknownKey {
                    verb: self.verb,
                    key: value.name.chars().take(24).collect(),
                });
            }
            if self.values[..index].iter().any(|earlier| earlier.is(value)) {
                return Err(Fault::Repeated(value.name.to_owned()));
            }
            if value.key == Key::Time {
                value.require(
                    chrono::DateTime::parse_from_rfc3339(&value.text).is_ok(),
                    "write a time as 2026-05-14T09:30:00-07:00",
                )?;
            }
        }
        Ok(())
    }

    /// Lays a correction over these fields, and says whether it touched them. A correction of one
    /// entry may add a key; a correction of a range replaces only keys that are there.
    pub(super) fn overlay(
        &mut self,
        correction: &Fields<'a>,
        number: EntryNo,
        may_add: bool,
    ) -> bool {
        let mut touched = false;
        for value in correction
            .values
            .iter()
            .filter(|value| !value.is_about_the_correction())
        {
            let value = Value {
                corrected_by: Some(number),
                ..value.clone()
            };
            let name = match (value.key, self.verb.points()) {
                (Key::Point, points @ 1..) => self.words.get_mut(points - 1),
                (Key::From, 2) => self.words.first_mut(),
                _ => None,
            };
            if let Some(name) = name {
                *name = value.text;
            } else if value.key == Key::Without {
                let before = self.values.len();
                self.values.retain(|old| {
                    !value
                        .text
                        .split(',')
                        .any(|gone| gone.eq_ignore_ascii_case(old.name))
                });
                if self.values.len() == before {
                    continue;
                }
            } else if let Some(old) = self.values.iter_mut().find(|old| old.is(&value)) {
                *old = value;
            } else if may_add {
                self.values.push(value);
            } else {
                continue;
            }
            touched = true;
        }
        touched
    }

    pub fn get(&self, key: Key) -> Option<&Value<'a>> {
        self.values.iter().find(|value| value.key == key)
    }

    pub fn has_any(&self, keys: &[Key]) -> bool {
        self.values.iter().any(|value| keys.contains(&value.key))
    }

    pub fn need(&self, key: Key) -> Result<&Value<'a>, Fault> {
        self.get(key).ok_or(Fault::Missing {
            verb: self.verb,
            key,
        })
    }

    /// The value under `key`, read by `read`, if it is there.
    pub fn maybe<T>(
        &self,
        key: Key,
        read: impl FnOnce(&Value<'a>) -> Result<T, Fault>,
    ) -> Result<Option<T>, Fault> {
        self.get(key).map(read).transpose()
    }

    /// Replaces `slot` by the value under `key`, if it is there.
    pub fn update<T>(
        &self,
        key: Key,
        slot: &mut T,
        read: impl FnOnce(&Value<'a>) -> Result<T, Fault>,
    ) -> Result<(), Fault> {
        if let Some(value) = self.get(key) {
            *slot = read(value)?;
        }
        Ok(())
    }

    pub fn text(&self, key: Key) -> &str {
        self.get(key).map_or("", |value| &value.text)
    }

    /// The last point name: the point that the entry is about.
    pub fn point(&self) -> &str {
        self.words.last().map_or("", |word| word)
    }
}
