//! An entry's names and values, with corrections laid over them.

use super::{Entry, EntryNo, Fault, Key, Value, Verb};
use crate::units::{Angle, Length, Units};
use std::borrow::Cow;

/// What an entry says.
#[derive(Debug, Clone)]
pub struct Fields<'a> {
    pub verb: Verb,
    pub words: Vec<Cow<'a, str>>,
    pub values: Vec<Value<'a>>,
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
                Some(name) => fields.values.push(Value {
                    key: Key::parse(name).unwrap_or(Key::Other),
                    name,
                    text: token.text,
                    units,
                    corrected_by: None,
                }),
            }
        }
        fields
    }

    /// Refuses a key that is repeated, or that the verb does not take, and a time that is no time.
    pub(super) fn check_keys(&self) -> Result<(), Fault> {
        for (index, value) in self.values.iter().enumerate() {
            if self.verb != Verb::Correct && !self.verb.takes(value.key) {
                let key = value.name.chars().take(24).collect();
                return Err(Fault::UnknownKey {
                    verb: self.verb,
                    key,
                });
            }
            let earlier = &self.values[..index];
            if earlier.iter().any(|earlier| earlier.has_key_of(value)) {
                return Err(Fault::Repeated(value.name.to_owned()));
            }
            if value.key == Key::Time {
                let is_time = chrono::DateTime::parse_from_rfc3339(&value.text).is_ok();
                value.require(is_time, "write a time as 2026-05-14T09:30:00-07:00")?;
            }
        }
        Ok(())
    }

    /// Lays a correction over these fields, and says whether it touched them. A correction of one
    /// entry may add a key; a correction of a range replaces only keys that are there.
    pub(super) fn overlay(&mut self, correction: &Self, number: EntryNo, may_add: bool) -> bool {
        let mut touched = false;
        for value in &correction.values {
            if !value.is_about_the_correction() {
                let corrected_by = Some(number);
                touched |= self.replace(
                    Value {
                        corrected_by,
                        ..value.clone()
                    },
                    may_add,
                );
            }
        }
        touched
    }

    /// Applies one value of a correction, and says whether it changed anything.
    fn replace(&mut self, value: Value<'a>, may_add: bool) -> bool {
        if let Some(name) = self.name_mut(value.key) {
            *name = value.text;
        } else if value.key == Key::Without {
            let count = self.values.len();
            let is_named = |old: &Value<'_>| {
                value
                    .text
                    .split(',')
                    .any(|gone| gone.eq_ignore_ascii_case(old.name))
            };
            self.values.retain(|old| !is_named(old));
            return self.values.len() < count;
        } else if let Some(old) = self.values.iter_mut().find(|old| old.has_key_of(&value)) {
            *old = value;
        } else if may_add {
            self.values.push(value);
        } else {
            return false;
        }
        true
    }

    /// The point name that a correction's key replaces, if it is such a key.
    fn name_mut(&mut self, key: Key) -> Option<&mut Cow<'a, str>> {
        let place = self.verb.name_keys().iter().position(|own| *own == key)?;
        self.words.get_mut(place)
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

    pub fn length(&self, key: Key) -> Result<Length, Fault> {
        self.need(key)?.length()
    }

    pub fn angle(&self, key: Key) -> Result<Angle, Fault> {
        self.need(key)?.angle()
    }

    pub fn length_or(&self, key: Key, default: Length) -> Result<Length, Fault> {
        self.get(key).map_or(Ok(default), Value::length)
    }

    pub fn angle_or(&self, key: Key, default: Angle) -> Result<Angle, Fault> {
        self.get(key).map_or(Ok(default), Value::angle)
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

    /// The point that the entry is about. It is the last name, but for the point of a `calc`.
    pub fn point(&self) -> &str {
        let name = if self.verb == Verb::Calc {
            self.words.first()
        } else {
            self.words.last()
        };
        name.map_or("", |word| word)
    }
}
