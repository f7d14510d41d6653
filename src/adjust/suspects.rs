//! Blunders in the surveyor's terms. Nothing is rejected: the surveyor corrects or strikes.

use super::{Kind, Residual, Statistics};
use crate::book::Book;
use crate::reduce::ALARM;
use crate::units::{Angle, Length, fixed};
use rustc_hash::FxHashSet;

const MOST_SUSPECTS: usize = 20;

impl Statistics {
    /// The sign of a blunder, or of sigmas that promise too much, if there is one.
    pub fn doubt(&self) -> Option<String> {
        let high = self
            .variance_factor
            .zip(self.test)
            .filter(|(factor, test)| *factor > test.upper);
        let failure = high.map(|(factor, _)| {
            format!("the variance factor of {} FAILS its test", fixed(factor, 2))
        });
        failure.or_else(|| {
            self.suspects()
                .first()
                .map(|suspect| format!("entry {} is SUSPECT", suspect.entry))
        })
    }

    /// The observations whose standardized residuals chance does not explain, worst first, and one
    /// for each line.
    pub fn suspects(&self) -> Vec<Residual> {
        let size = |residual: &Residual| residual.standardized.map_or(0.0, f64::abs);
        let mut beyond: Vec<&Residual> = self
            .residuals
            .iter()
            .filter(|residual| size(residual) > ALARM)
            .collect();
        // Of two that fit equally, a height is a likelier slip than a zenith, and a circle reading
        // than a prism set aside.
        let rank = |residual: &Residual| {
            size(residual)
                * if matches!(residual.kind, Kind::Target(2) | Kind::Direction) {
                    1.001
                } else {
                    1.0
                }
        };
        beyond.sort_by(|a, b| rank(b).total_cmp(&rank(a)));
        let mut lines = FxHashSet::default();
        beyond
            .into_iter()
            .filter(|residual| lines.insert((residual.from, residual.to)))
            .take(MOST_SUSPECTS)
            .copied()
            .collect()
    }
}

impl Residual {
    /// What is likely wrong, and by how much.
    pub fn cause(&self, book: &Book) -> String {
        let size = match self.kind.is_angle() {
            true if self.blunder.abs() > Angle::from_seconds(120.0).radians() => {
                book.units().dir(Angle::from_radians(self.blunder.abs()))
            }
            true => format!("{:.1}\"", Angle::from_radians(self.blunder.abs()).seconds()),
            false => book.units().named(Length::from_metres(self.blunder.abs())),
        };
        let way =
            |over: &'static str, under: &'static str| if self.blunder > 0.0 { over } else { under };
        let toward = |axis: usize| {
            [
                way("too far east", "too far west"),
                way("too far north", "too far south"),
                way("too high", "too low"),
            ][axis]
        };
        let second_face = book
            .pointing(self.entry)
            .is_some_and(|pointing| pointing.is_face_two());
        match self.kind {
            Kind::Direction => format!(
                "the circle reading looks {size} too {}",
                way("large", "small")
            ),
            Kind::Zenith if second_face => {
                format!("the zenith looks {size} too {}", way("small", "large"))
            }
            Kind::Zenith => format!("the zenith looks {size} too {}", way("large", "small")),
            Kind::Distance => format!("the distance looks {size} too {}", way("long", "short")),
            Kind::Azimuth => format!(
                "the stated azimuth looks {size} too {}",
                way("large", "small")
            ),
            Kind::Vector(2) => format!("the vector looks {size} {}: an antenna height?", toward(2)),
            Kind::Vector(axis) => format!("the vector's end looks {size} {}", toward(axis)),
            Kind::Leg(axis) => format!("the leg's end looks {size} {}", toward(axis)),
            Kind::Control(axis) => format!("the control looks {size} {}", toward(axis)),
            Kind::Instrument(2) => format!("HI looks {size} {}", toward(2)),
            Kind::Instrument(axis) => format!(
                "the instrument looks {size} {} of its mark",
                [way("west", "east"), way("south", "north")][axis]
            ),
            Kind::Target(2) => format!("HR looks {size} {}", toward(2)),
            Kind::Target(0) => format!(
                "the distance looks {size} too {}: a prism constant?",
                way("short", "long")
            ),
            Kind::Target(_) => format!(
                "the prism looks {size} {} of its mark",
                way("left", "right")
            ),
        }
    }

    /// "entry 41, T2 to T3: HR looks 0.150 m too high".
    pub fn describe(&self, book: &Book) -> String {
        let line = if self.from == self.to {
            format!("at {}", book.name(self.to))
        } else {
            format!("{} to {}", book.name(self.from), book.name(self.to))
        };
        format!("entry {}, {line}: {}", self.entry, self.cause(book))
    }
}
