//! One booked value, as a page shows it.

use crate::book::{AngleType, Book, Fields, Key, Label, Value, ValueType};
use crate::units::{Angle, AngleUnit, Axis, Directions, Length, Units, feet_in, fixed};
use itertools::Itertools;

/// How figures are written on a page.
#[derive(Debug, Clone, Copy, Default)]
pub struct Notation {
    pub units: Units,
    pub directions: Directions,
}

/// Tenths of a second show only where there are any.
fn decimals_of(angle: Angle, units: Units) -> usize {
    let has_tenths = units.angle == AngleUnit::Dms && !fixed(angle.seconds(), 1).ends_with('0');
    usize::from(has_tenths)
}

/// A value that cannot be read is shown as it was written.
impl Notation {
    pub fn of(book: &Book) -> Self {
        Self {
            units: book.units(),
            directions: book.book_settings().directions,
        }
    }

    pub fn angle(self, kind: AngleType, angle: Angle) -> String {
        let units = self.units;
        match kind {
            AngleType::Circle | AngleType::Zenith => {
                angle.show(units.angle, decimals_of(angle, units))
            }
            AngleType::Azimuth => {
                self.directions
                    .show(angle, units.angle, decimals_of(angle, units))
            }
            AngleType::Latitude => angle.geographic(Axis::Latitude),
            AngleType::Longitude => angle.geographic(Axis::Longitude),
            AngleType::Seconds => crate::units::trimmed(angle.seconds(), 3) + "\"",
        }
    }

    /// To thousandths, or as finely as it was written, up to five decimals.
    fn length(self, text: &str, written_in: Units) -> Option<String> {
        let length = Length::parse(text, written_in.length).ok()?;
        let value = length.in_unit(self.units.length);
        let digits = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
        let is_in_own_unit = digits
            .parse()
            .is_ok_and(|own: f64| (own - value).abs() < 1e-9);
        let written = digits
            .split_once('.')
            .map_or(0, |(_, decimals)| decimals.trim_end_matches('0').len());
        let decimals = if is_in_own_unit {
            written.clamp(3, 5)
        } else {
            3
        };
        Some(fixed(value, decimals))
    }

    pub fn value(self, value: &Value<'_>) -> String {
        let shown = match value.key.value_type() {
            // Chains, links and rods stay as the deed has them.
            ValueType::Length(_)
                if feet_in(value.text.trim_start_matches(|c: char| !c.is_alphabetic()))
                    .is_some() =>
            {
                None
            }
            ValueType::Length(_) | ValueType::Angle(_) if value.text.contains(',') => {
                let part = |text: &str| {
                    self.value(&Value {
                        text: text.to_owned().into(),
                        ..*value
                    })
                };
                Some(value.text.split(',').map(part).join(" and "))
            }
            ValueType::Length(_) => self.length(&value.text, value.units),
            ValueType::Sigmas | ValueType::Lengths => {
                let parts = value.text.split(',');
                let parts = parts.map(|part| self.length(part.trim(), value.units));
                parts
                    .collect::<Option<Vec<_>>>()
                    .map(|parts| parts.join("/"))
            }
            ValueType::Angle(kind) => value.angle().ok().map(|angle| self.angle(kind, angle)),
            ValueType::Covariances => Some(value.text_under(self.units).replace(',', " ")),
            ValueType::Text | ValueType::Number | ValueType::Choice(_) => None,
        };
        shown.unwrap_or_else(|| value.text.to_string())
    }

    /// The value under a key; empty if there is none.
    pub fn cell(self, fields: &Fields<'_>, key: Key) -> String {
        fields
            .get(key)
            .map_or_else(String::new, |value| self.value(value))
    }

    /// "HR 1.560".
    fn detail(self, value: &Value<'_>) -> String {
        let text = self.value(value);
        let word = text.to_ascii_lowercase();
        let title = match (value.key, word.as_str()) {
            (Key::Length, _) if let Ok(unit) = word.parse::<crate::units::LengthUnit>() => {
                return format!("lengths in {}", unit.long_name());
            }
            (Key::Angle, "dms") => return "angles in degrees, minutes and seconds".to_owned(),
            (Key::Angle, "deg") => return "angles in decimal degrees".to_owned(),
            (Key::Angle, _) => "angles in",
            (Key::Reset, _) => return "the defaults".to_owned(),
            (Key::Circle, "azimuth") => return "circle reads azimuths".to_owned(),
            (Key::Part, _) => return text,
            (Key::North, _) => return "from grid north".to_owned(),
            (Key::Fill, _) if let Some(cut) = text.strip_prefix('-') => {
                return format!("cut {cut}");
            }
            (Key::Az, _) => self.directions.noun(),
            (Key::Other, _) => value.name,
            (key, _) => key.title(),
        };
        format!("{title} {text}")
    }

    /// Every value but those that are `shown` elsewhere, and the stamps that no line spells out.
    pub fn details(self, fields: &Fields<'_>, shown: &[Key]) -> String {
        let is_left = |value: &&Value<'_>| {
            !shown.contains(&value.key) && !matches!(value.key, Key::Time | Key::Src)
        };
        let left = fields.values.iter().filter(is_left);
        left.map(|value| self.detail(value)).join(", ")
    }
}

/// An entry's code and description, as one text.
pub fn description(fields: &Fields<'_>) -> String {
    Label::joined(fields.text(Key::Code), fields.text(Key::Desc))
}

/// The parts that are not empty.
pub fn joined(parts: &[&str], between: &str) -> String {
    parts.iter().filter(|part| !part.is_empty()).join(between)
}
