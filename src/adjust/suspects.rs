//! Blunders in the surveyor's terms. Nothing is rejected: the surveyor corrects or strikes.

use super::{Axis, Kind, Residual, Statistics};
use crate::book::{Book, Pointing};
use crate::reduce::ALARM;
use crate::units::{Angle, Length, fixed};
use itertools::Itertools;

const MOST_SUSPECTS: usize = 20;

impl Statistics {
    /// The sign of a blunder, or of sigmas that promise too much, if there is one.
    pub fn doubt(&self) -> Option<String> {
        if let Some((factor, test)) = self.variance_factor.zip(self.test)
            && factor > test.upper
        {
            return Some(format!(
                "the variance factor of {} FAILS its test",
                fixed(factor, 2)
            ));
        }
        let worst = *self.suspects().first()?;
        Some(format!("entry {} is SUSPECT", worst.entry))
    }

    /// The observations whose standardized residuals chance does not explain, worst first, and one
    /// for each line.
    pub fn suspects(&self) -> Vec<Residual> {
        let size = |residual: &Residual| residual.standardized.map_or(0.0, f64::abs);
        // Of two that fit equally, a height is a likelier slip than a zenith, and a circle reading
        // than a prism set aside.
        let rank = |residual: &Residual| {
            let is_likelier = matches!(residual.kind, Kind::Target(Axis::Up) | Kind::Direction);
            size(residual) * if is_likelier { 1.001 } else { 1.0 }
        };
        let beyond_chance = self
            .residuals
            .iter()
            .filter(|residual| size(residual) > ALARM);
        beyond_chance
            .sorted_by(|a, b| rank(b).total_cmp(&rank(a)))
            .unique_by(|residual| (residual.from, residual.to))
            .take(MOST_SUSPECTS)
            .copied()
            .collect()
    }
}

impl Residual {
    fn blunder_text(&self, book: &Book) -> String {
        let size = self.blunder.abs();
        if !self.kind.is_angle() {
            return book.units().named(Length::from_metres(size));
        }
        match Angle::from_radians(size) {
            large if large > Angle::from_seconds(120.0) => book.units().dir(large),
            small => format!("{:.1}\"", small.seconds()),
        }
    }

    /// What is likely wrong, and by how much.
    pub fn cause(&self, book: &Book) -> String {
        let size = self.blunder_text(book);
        let way = |over, under| if self.blunder > 0.0 { over } else { under };
        let large = way("too large", "too small");
        let high = way("too high", "too low");
        let east = way("too far east", "too far west");
        let north = way("too far north", "too far south");
        let second_face = book.pointing(self.entry).is_some_and(Pointing::is_face_two);
        let (what, how) = match self.kind {
            Kind::Direction => ("the circle reading", large),
            Kind::Zenith if second_face => ("the zenith", way("too small", "too large")),
            Kind::Zenith => ("the zenith", large),
            Kind::Rise => ("the height difference", high),
            Kind::Rod => ("the rod reading", high),
            Kind::Run => ("the rise", large),
            Kind::Angle => ("the angle", large),
            Kind::Distance | Kind::Level => ("the distance", way("too long", "too short")),
            Kind::Azimuth => ("the stated azimuth", large),
            Kind::Vector(Axis::Up) => (
                "the vector",
                way(
                    "too high: an antenna height?",
                    "too low: an antenna height?",
                ),
            ),
            Kind::Vector(axis) => ("the vector's end", axis.pick(east, north, high)),
            Kind::Leg(axis) => ("the leg's end", axis.pick(east, north, high)),
            Kind::Fix(Axis::Up) => (
                "the fix",
                way(
                    "too high: its antenna height?",
                    "too low: its antenna height?",
                ),
            ),
            Kind::Fix(axis) => ("the fix", axis.pick(east, north, high)),
            Kind::Control(axis) => ("the control", axis.pick(east, north, high)),
            Kind::Instrument(Axis::Up) => ("HI", high),
            Kind::Instrument(Axis::East) => (
                "the instrument",
                way("west of its mark", "east of its mark"),
            ),
            Kind::Instrument(Axis::North) => (
                "the instrument",
                way("south of its mark", "north of its mark"),
            ),
            Kind::Target(Axis::Up) => ("HR", high),
            Kind::Target(Axis::East) => (
                "the distance",
                way(
                    "too short: a prism constant?",
                    "too long: a prism constant?",
                ),
            ),
            Kind::Target(Axis::North) => {
                ("the prism", way("left of its mark", "right of its mark"))
            }
        };
        format!("{what} looks {size} {how}")
    }

    /// "entry 41, T2 to T3: HR looks 0.150 m too high".
    pub fn describe(&self, book: &Book) -> String {
        let to = book.name(self.to);
        let line = if self.from == self.to {
            format!("at {to}")
        } else {
            format!("{} to {to}", book.name(self.from))
        };
        format!("entry {}, {line}: {}", self.entry, self.cause(book))
    }
}
