//! What people type in a field, turned into the notation. Notes themselves stay strict, since
//! blanks and commas part their values.

use crate::book::{AngleType, LengthType, ValueType};
use crate::units::{LengthUnit, UnitError, Units};
use itertools::Itertools;

/// The letters of quadrants 1 to 4.
const QUADRANTS: [[char; 2]; 4] = [['N', 'E'], ['S', 'E'], ['S', 'W'], ['N', 'W']];

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether the commas of a whole number could be between its thousands.
fn is_grouped(whole: &str) -> bool {
    let mut groups = whole.trim_start_matches(['-', '+']).split(',');
    let first = groups.next().unwrap_or_default();
    is_digits(first)
        && first.len() <= 3
        && !first.starts_with('0')
        && groups.all(|group| group.len() == 3 && is_digits(group))
}

/// `1,55` is 1.55 and `5,000.25` is 5000.25. `5,000` could be either, and is refused unless its
/// reading in thousands would reach `impossible`.
fn number(text: &str, impossible: f64) -> Result<String, UnitError> {
    let commas = text.matches(',').count();
    let whole = text.split('.').next().unwrap_or_default();
    let in_thousands = text.replace(',', "");
    let as_decimal = text.replace(',', ".");
    if commas == 0 || text.contains('.') || commas > 1 {
        let is_sound = is_grouped(whole) && whole.matches(',').count() == commas;
        return Ok(if is_sound {
            in_thousands
        } else {
            text.to_owned()
        });
    }
    let is_possible = in_thousands
        .parse()
        .is_ok_and(|value: f64| value.abs() < impossible);
    if is_grouped(whole) && is_possible {
        return Err(UnitError::TwoWays(as_decimal, in_thousands));
    }
    Ok(as_decimal)
}

fn length(text: &str, kind: LengthType, units: Units) -> Result<String, UnitError> {
    let digits = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let suffix = &text[digits.len()..];
    let in_metres = suffix.parse().unwrap_or(units.length) == LengthUnit::Metre;
    let impossible = match kind {
        LengthType::Height | LengthType::Size => 1000.0,
        // No total station shoots 10 km in a day's work.
        LengthType::Distance if in_metres => 10_000.0,
        LengthType::Distance | LengthType::Signed => f64::INFINITY,
    };
    Ok(number(digits.trim_end(), impossible)? + suffix)
}

/// `86 09 50,2` is `86-09-50.2`, and `N 34 11 07 E` is `N34-11-07E`.
fn angle(text: &str) -> String {
    let mut noted = String::new();
    for part in text.replace(',', ".").split_whitespace() {
        let is_between_numbers = noted.ends_with(|c: char| c.is_ascii_digit())
            && part.starts_with(|c: char| c.is_ascii_digit());
        if is_between_numbers {
            noted.push('-');
        }
        noted.push_str(part);
    }
    noted
}

/// A bearing may start with its quadrant's number, and then `*` or a blank.
fn azimuth(text: &str) -> Result<String, UnitError> {
    let Some((code, rest)) = text.split_once(['*', ' ']) else {
        return Ok(angle(text));
    };
    let quadrant = ["1", "2", "3", "4"].iter().position(|own| *own == code);
    let Some([from, toward]) = quadrant.map(|place| QUADRANTS[place]) else {
        return Ok(angle(text));
    };
    let bearing = format!("{from}{}{toward}", angle(rest));
    // After a blank, one or two plain numbers could as well be an azimuth's minutes and seconds.
    let parts = rest.split_whitespace().collect_vec();
    let could_be_minutes = matches!(parts[..], [minutes] | [minutes, _] if is_digits(minutes));
    if could_be_minutes && !text.contains('*') {
        return Err(UnitError::TwoWays(angle(text), bearing));
    }
    Ok(bearing)
}

/// Text that is none of these forms is left for the book to refuse.
pub fn as_noted(text: &str, value_type: ValueType, units: Units) -> Result<String, UnitError> {
    match value_type {
        ValueType::Length(kind) => length(text, kind, units),
        ValueType::Number | ValueType::Angle(AngleType::Seconds) => number(text, f64::INFINITY),
        ValueType::Angle(AngleType::Azimuth) => azimuth(text),
        ValueType::Angle(_) => Ok(angle(text)),
        ValueType::Text
        | ValueType::Choice(_)
        | ValueType::Lengths
        | ValueType::Sigmas
        | ValueType::Covariances => Ok(text.to_owned()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::book::Key;

    fn noted(key: Key, text: &str) -> Result<String, UnitError> {
        as_noted(text, key.value_type(), Units::default())
    }

    #[test]
    fn what_people_type_becomes_notation() {
        for (key, typed, wanted) in [
            (Key::Hr, "1,55", "1.55"),
            (Key::Hr, "1,550", "1.550"),
            (Key::Hr, "1.55 m", "1.55m"),
            (Key::Hr, "5,1 usft", "5.1usft"),
            (Key::Hr, "none", "none"),
            (Key::Sd, "188,233", "188.233"),
            (Key::Sd, "0,233", "0.233"),
            (Key::N, "5,000.25", "5000.25"),
            (Key::N, "1,234,567", "1234567"),
            (Key::N, "5000,250", "5000.250"),
            (Key::N, "50,00.25", "50,00.25"),
            (Key::Za, "86 09 50", "86-09-50"),
            (Key::Za, "86  09 50,2", "86-09-50.2"),
            (Key::Za, "86° 09' 50\"", "86°09'50\""),
            (Key::Ha, "1 45 30", "1-45-30"),
            (Key::Lat, "42 15 17.0 N", "42-15-17.0N"),
            (Key::Az, "N 34 11 07 E", "N34-11-07E"),
            (Key::Az, "1*34.1107", "N34.1107E"),
            (Key::Az, "2 34.1107", "S34.1107E"),
            (Key::Az, "3 34 11 07", "S34-11-07W"),
            (Key::Az, "4*34", "N34W"),
            (Key::Az, "34 11 07", "34-11-07"),
            (Key::Az, "134.1107", "134.1107"),
        ] {
            assert_eq!(noted(key, typed).unwrap(), wanted);
        }
    }

    #[test]
    fn what_could_be_read_two_ways_is_refused_with_both() {
        for (key, typed, one, other) in [
            (Key::N, "5,000", "5.000", "5000"),
            (Key::Sd, "1,234", "1.234", "1234"),
            (Key::Sd, "12,345 ft", "12.345", "12345"),
            (Key::Az, "1 45 30", "1-45-30", "N45-30E"),
        ] {
            let both = UnitError::TwoWays(one.to_owned(), other.to_owned());
            assert_eq!(noted(key, typed), Err(both));
        }
    }
}
