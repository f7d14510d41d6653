//! What level lines are judged against.

use super::{Fault, Fields, Key, Value};
use crate::units::{Length, LengthUnit, Units, trimmed};

/// A class of levelling in the FGCS's Standards and Specifications for Geodetic Control Networks
/// (1984). The figures are recalled, and not checked against its text.
#[derive(Debug, PartialEq)]
pub struct LevelClass {
    pub name: &'static str,
    pub title: &'static str,
    /// The misclosure of a loop or line, for each root of a kilometre.
    pub misclosure: Length,
    pub longest_sight: Length,
    /// Backsight less foresight lengths, in one setup and in a whole section.
    pub setup_imbalance: Length,
    pub section_imbalance: Length,
    /// How far the half-intervals of three wires may differ.
    pub half_intervals: Length,
    /// How far the two rises of a BFFB setup may differ.
    pub two_rises: Length,
    /// In millimetres for each metre of sight.
    pub collimation: f64,
}

#[rustfmt::skip]
static CLASSES: [LevelClass; 5] = {
    const fn mm(value: f64) -> Length {
        Length::from_metres(value / 1000.0)
    }
    const fn class(name: &'static str, title: &'static str, row: [f64; 7]) -> LevelClass {
        let [misclosure, sight, setup, section, half_intervals, two_rises, collimation] = row;
        LevelClass {
            name,
            title,
            misclosure: mm(misclosure),
            longest_sight: Length::from_metres(sight),
            setup_imbalance: Length::from_metres(setup),
            section_imbalance: Length::from_metres(section),
            half_intervals: mm(half_intervals),
            two_rises: mm(two_rises),
            collimation,
        }
    }
    [
        class("first-1", "FGCS first order I", [4.0, 50.0, 2.0, 4.0, 2.0, 0.3, 0.05]),
        class("first-2", "FGCS first order II", [5.0, 60.0, 5.0, 10.0, 2.0, 0.3, 0.05]),
        class("second-1", "FGCS second order I", [6.0, 60.0, 5.0, 10.0, 2.0, 0.6, 0.05]),
        class("second-2", "FGCS second order II", [8.0, 70.0, 10.0, 10.0, 2.0, 0.7, 0.05]),
        class("third", "FGCS third order", [12.0, 90.0, 10.0, 10.0, 3.0, 1.3, 0.10]),
    ]
};

const THIRD_ORDER: &LevelClass = &CLASSES[4];
const KILOMETRE: Length = Length::from_metres(1000.0);
const MILE: Length = Length::from_metres(1609.344);

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct LevelLimits {
    /// The class that the book names.
    pub class: Option<&'static LevelClass>,
    /// The user's own limit on a misclosure, in place of the class's.
    pub own: Option<Length>,
    /// Whether that is for each root of a mile, and not of a kilometre.
    pub is_per_mile: bool,
}

impl LevelLimits {
    pub(super) fn read(&mut self, fields: &Fields<'_>) -> Result<(), Fault> {
        if let Some(name) = fields.maybe(Key::LevelClass, Value::choice)? {
            self.class = CLASSES.iter().find(|class| class.name == name);
            self.own = None;
        }
        let own = |value: &Value<'_>| {
            let limit = value.length()?;
            let rule = "too large for a level line; 12 mm is written 0.012m";
            value.require(limit.metres() < 0.5, rule)?;
            Ok(Some(limit))
        };
        let is_mile = |value: &Value<'_>| Ok(value.choice()? == "mile");
        fields.update(Key::LevelLimit, &mut self.own, own)?;
        fields.update(Key::LevelPer, &mut self.is_per_mile, is_mile)
    }

    /// The class whose practice sights are held to. With none named, that is the lowest.
    pub fn practice(&self) -> &'static LevelClass {
        self.class.unwrap_or(THIRD_ORDER)
    }

    /// The misclosure that a line of this length is allowed.
    pub fn allowed(&self, length: Length) -> Length {
        let (limit, per) = match self.own {
            Some(own) if self.is_per_mile => (own, MILE),
            Some(own) => (own, KILOMETRE),
            None => (self.practice().misclosure, KILOMETRE),
        };
        limit * (length.metres() / per.metres()).sqrt()
    }

    /// "12 mm·√km" or "0.05 ft·√miles".
    pub fn rule(&self, units: Units) -> String {
        let limit = self.own.unwrap_or(self.practice().misclosure);
        let figure = if self.own.is_none() || units.length == LengthUnit::Metre {
            format!("{} mm", trimmed(limit.metres() * 1000.0, 2))
        } else {
            format!("{} ft", trimmed(limit.in_unit(units.length), 4))
        };
        let is_per_mile = self.own.is_some() && self.is_per_mile;
        format!("{figure}·√{}", if is_per_mile { "miles" } else { "km" })
    }

    /// The rule, and where it comes from.
    pub fn describe(&self, units: Units) -> String {
        match self.class.filter(|_| self.own.is_none()) {
            Some(class) => format!(
                "{}, {} (recalled, and not checked against the standard's text)",
                class.title,
                self.rule(units)
            ),
            None => self.rule(units),
        }
    }
}
