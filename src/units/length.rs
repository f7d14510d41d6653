//! Lengths, and the metre and the two feet.

use super::{UnitError, number};
use std::ops::{Add, Mul, Neg, Sub};
use std::str::FromStr;

/// A unit of length.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum LengthUnit {
    #[default]
    Metre,
    /// The international foot, 0.3048 m.
    Foot,
    /// The US survey foot, 1200/3937 m.
    UsFoot,
}

impl LengthUnit {
    pub const fn metres(self) -> f64 {
        match self {
            Self::Metre => 1.0,
            Self::Foot => 0.3048,
            Self::UsFoot => 1200.0 / 3937.0,
        }
    }

    /// The name in notes.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Metre => "m",
            Self::Foot => "ft",
            Self::UsFoot => "usft",
        }
    }

    /// The name in full, which leaves no doubt about the foot.
    pub const fn long_name(self) -> &'static str {
        match self {
            Self::Metre => "metres",
            Self::Foot => "international feet",
            Self::UsFoot => "US survey feet",
        }
    }

    /// The foot that chains and acres are made of, where lengths are in this unit.
    pub fn foot(self) -> Self {
        match self {
            Self::Metre | Self::Foot => Self::Foot,
            Self::UsFoot => Self::UsFoot,
        }
    }

    /// So many of this unit.
    pub fn of(self, value: f64) -> Length {
        Length(value * self.metres())
    }
}

impl FromStr for LengthUnit {
    type Err = UnitError;

    fn from_str(text: &str) -> Result<Self, UnitError> {
        let mut all = [Self::Metre, Self::Foot, Self::UsFoot].into_iter();
        all.find(|unit| text.eq_ignore_ascii_case(unit.name()))
            .ok_or(UnitError::UnknownUnit("m, ft or usft"))
    }
}

/// The feet in a chain, a link or a rod, by its suffix.
pub fn feet_in(suffix: &str) -> Option<f64> {
    let units = [("ch", 66.0), ("lk", 0.66), ("rd", 16.5)];
    let (_, feet) = units
        .iter()
        .find(|(name, _)| suffix.eq_ignore_ascii_case(name))?;
    Some(*feet)
}

/// A length, height or coordinate, held in metres.
#[derive(Debug, Clone, Copy, Default, PartialEq, PartialOrd, serde::Serialize)]
pub struct Length(f64);

impl Length {
    pub const ZERO: Self = Self(0.0);

    pub const fn from_metres(metres: f64) -> Self {
        Self(metres)
    }

    /// The standard deviation that a variance in square metres stands for. Rounding may have left
    /// it below zero.
    pub fn from_variance(variance: f64) -> Self {
        Self(variance.max(0.0).sqrt())
    }

    pub const fn metres(self) -> f64 {
        self.0
    }

    /// The square, in square metres.
    pub fn squared(self) -> f64 {
        self.0 * self.0
    }

    pub fn in_unit(self, unit: LengthUnit) -> f64 {
        self.0 / unit.metres()
    }

    pub fn abs(self) -> Self {
        Self(self.0.abs())
    }

    /// Reads a number in `unit`, or in the unit of its own suffix.
    pub fn parse(text: &str, unit: LengthUnit) -> Result<Self, UnitError> {
        let digits = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
        let value = number(digits)?;
        Ok(match &text[digits.len()..] {
            "" => unit.of(value),
            suffix if let Some(feet) = feet_in(suffix) => unit.foot().of(value * feet),
            suffix => suffix.parse::<LengthUnit>()?.of(value),
        })
    }
}

/// The arithmetic that lengths and angles share.
macro_rules! quantity {
    ($name:ident) => {
        impl Add for $name {
            type Output = Self;
            fn add(self, other: Self) -> Self {
                Self(self.0 + other.0)
            }
        }
        impl Sub for $name {
            type Output = Self;
            fn sub(self, other: Self) -> Self {
                Self(self.0 - other.0)
            }
        }
        impl Neg for $name {
            type Output = Self;
            fn neg(self) -> Self {
                Self(-self.0)
            }
        }
        impl Mul<f64> for $name {
            type Output = Self;
            fn mul(self, factor: f64) -> Self {
                Self(self.0 * factor)
            }
        }
        impl std::iter::Sum for $name {
            fn sum<I: Iterator<Item = Self>>(values: I) -> Self {
                Self(values.fold(0.0, |sum, value| sum + value.0))
            }
        }
    };
}
pub(super) use quantity;
quantity!(Length);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_suffix_beats_the_setting_and_the_feet_differ() {
        let read = |text| Length::parse(text, LengthUnit::Foot).unwrap().metres();
        assert_eq!(read("1.55M"), 1.55);
        assert!((read("1000000") - 304_800.0).abs() < 1e-9);
        assert!((read("3937usft") - 1200.0).abs() < 1e-9);
        assert!(Length::parse("5yd", LengthUnit::Metre).is_err());
    }
}
