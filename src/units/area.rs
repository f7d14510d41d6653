//! Areas, as deeds state them.

use super::{LengthUnit, UnitError, fixed, grouped, last_place, number};

const SQUARE_FEET_IN_AN_ACRE: f64 = 43_560.0;

/// An area as it is written, in square metres.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct StatedArea {
    pub value: f64,
    /// What one in its last place comes to.
    pub step: f64,
}

impl StatedArea {
    /// A bare number is in the square of `unit`.
    pub fn parse(text: &str, unit: LengthUnit) -> Result<Self, UnitError> {
        let (digits, suffix) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
        let square_foot = unit.foot().metres().powi(2);
        let size = match suffix.to_ascii_lowercase().as_str() {
            "" => unit.metres().powi(2),
            "sqm" => 1.0,
            "sqft" => square_foot,
            "ha" => 1e4,
            "ac" => SQUARE_FEET_IN_AN_ACRE * square_foot,
            _ => return Err(UnitError::UnknownUnit("sqm, sqft, ha or ac")),
        };
        Ok(Self {
            value: number(digits)? * size,
            step: last_place(digits) * size,
        })
    }
}

impl LengthUnit {
    /// The size in square metres, and the name, of the unit that land is quoted in.
    pub fn land_unit(self) -> (f64, &'static str) {
        match self {
            Self::Metre => (1e4, "hectares"),
            Self::Foot | Self::UsFoot => (SQUARE_FEET_IN_AN_ACRE * self.metres().powi(2), "acres"),
        }
    }

    /// "metres" or "feet".
    pub fn plural(self) -> &'static str {
        match self {
            Self::Metre => "metres",
            Self::Foot | Self::UsFoot => "feet",
        }
    }

    /// "174,763 square feet (4.0120 acres)".
    pub fn area(self, square_metres: f64) -> String {
        let (size, name) = self.land_unit();
        format!(
            "{} square {} ({} {name})",
            grouped(square_metres / self.metres().powi(2)),
            self.plural(),
            fixed(square_metres / size, 4)
        )
    }
}
