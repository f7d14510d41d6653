//! Angles and lengths, and how they are read and printed.

mod angle;
mod area;
mod length;
mod number;
mod text;

pub use angle::{Angle, AngleUnit, Axis, Directions};
pub use area::StatedArea;
pub use length::{Length, LengthUnit, feet_in};
pub use number::{fixed, grouped, last_place, number, push_fixed, trimmed};
pub use text::{capitalized, count, natural_order, printable};

/// The units that bare numbers are in.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Units {
    pub length: LengthUnit,
    pub angle: AngleUnit,
}

fn with_sign(figure: String) -> String {
    if figure.starts_with('-') {
        figure
    } else {
        format!("+{figure}")
    }
}

impl Units {
    /// A length to the millimetre or thousandth of a foot.
    pub fn len(self, value: Length) -> String {
        fixed(value.in_unit(self.length), 3)
    }

    /// A difference, with its sign.
    pub fn signed(self, value: Length) -> String {
        with_sign(self.len(value))
    }

    /// A length followed by the name of its unit.
    pub fn named(self, value: Length) -> String {
        format!("{} {}", self.len(value), self.length.name())
    }

    /// A levelled length: to a tenth of a millimetre, or a thousandth of a foot.
    pub fn fine(self, value: Length) -> String {
        let decimals = if self.length == LengthUnit::Metre {
            4
        } else {
            3
        };
        fixed(value.in_unit(self.length), decimals)
    }

    pub fn finely_signed(self, value: Length) -> String {
        with_sign(self.fine(value))
    }

    pub fn finely_named(self, value: Length) -> String {
        format!("{} {}", self.fine(value), self.length.name())
    }

    /// The length of a sight or of a line of levels.
    pub fn rough(self, value: Length) -> String {
        fixed(value.in_unit(self.length), 1)
    }

    pub fn roughly_signed(self, value: Length) -> String {
        with_sign(self.rough(value))
    }

    pub fn roughly_named(self, value: Length) -> String {
        format!("{} {}", self.rough(value), self.length.name())
    }

    /// A direction or zenith angle, to a tenth of a second.
    pub fn dir(self, value: Angle) -> String {
        value.show(self.angle, 1)
    }
}

/// Why some text is not a number, length or angle.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum UnitError {
    #[error("not a number; write digits with a decimal point, such as 1.552")]
    NotANumber,
    #[error("too large to be a measurement; look for a missing decimal point")]
    TooLarge,
    #[error("not an angle; write 86-09-50.2, packed 86.09502, 86.1639d or 95.7377g")]
    NotAnAngle,
    #[error("{0} {1} is over 59; for decimal degrees add d (10.75d) or set angle=deg")]
    OverSixty(String, &'static str),
    #[error("not a bearing; write N34-11-06.9E, with at most 90 degrees")]
    NotABearing,
    #[error(
        "ambiguous: it could be {packed} or {decimal}; write it with dashes, or add d for decimal \
         degrees"
    )]
    Ambiguous { packed: String, decimal: String },
    #[error("it could be {0} or {1}; write the one that you mean")]
    TwoWays(String, String),
    #[error("beyond {0} degrees; are latitude and longitude swapped?")]
    OffTheGlobe(u16),
    #[error("not a unit; use {0}")]
    UnknownUnit(&'static str),
}
