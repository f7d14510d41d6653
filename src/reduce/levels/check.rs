//! Readings and runs on points that have an elevation already.

use crate::book::{Book, EntryNo, PointId};
use crate::reduce::{Height, Miss, Survey};
use crate::units::Length;

#[derive(Debug, Clone, Copy)]
pub struct LevelCheck {
    pub entry: EntryNo,
    pub point: PointId,
    /// The point that it was levelled from.
    pub from: PointId,
    /// The line of sight, or the start of the run; and how far above that the point was found.
    pub(in crate::reduce) base: Height,
    pub(in crate::reduce) rise: Length,
    pub(in crate::reduce) variance: f64,
}

/// Levelled less established.
pub type LevelMiss = Miss<Length>;

impl Survey {
    /// The elevation of a level's line of sight, its HI. None while it is pending.
    pub fn sight_line(&self, level: EntryNo) -> Option<Length> {
        let height = self.sight_lines[self.observations.levels.place_of(level)?]?;
        Some(self.coordinates.elevation_of_height(&height))
    }

    /// The elevation that a reading gives its point, with any others from that level on that rod.
    pub fn levelled(&self, book: &Book, entry: EntryNo) -> Option<Length> {
        let level = book.rod(entry)?.level?;
        let sight = self.observations.levels.setup(level)?.sight_of(entry)?;
        Some(self.sight_line(level)? - sight.mean(book).reading)
    }

    /// In the order in which they were made.
    pub fn level_checks(&self) -> &[LevelCheck] {
        &self.level_checks
    }

    /// The check that a reading or a run takes part in.
    pub fn level_check(&self, book: &Book, entry: EntryNo) -> Option<&LevelCheck> {
        let setup = book
            .rod(entry)
            .and_then(|rod| self.observations.levels.setup(rod.level?));
        let sight = setup.and_then(|setup| setup.sight_of(entry));
        let first = sight.map_or(entry, |sight| sight.first());
        self.level_checks.iter().rfind(|check| check.entry == first)
    }

    /// A check's miss, with the sigma of its own reading alone. That is never too large, and is
    /// quick to give.
    pub fn quick_miss(&self, check: &LevelCheck) -> Option<LevelMiss> {
        let levelled = self.coordinates.elevation_of_height(&check.base) + check.rise;
        Some(Miss {
            value: levelled - self.coordinates.elevation(check.point)?,
            sigma: Length::from_variance(check.variance),
        })
    }

    /// Every check that has a miss.
    pub fn level_misses(&self) -> impl Iterator<Item = (&LevelCheck, LevelMiss)> {
        let checks = self.level_checks.iter();
        checks.filter_map(|check| Some((check, self.level_miss(check)?)))
    }

    pub fn level_miss(&self, check: &LevelCheck) -> Option<LevelMiss> {
        let established = self.coordinates.height_term(check.point, -1.0)?;
        let terms = [check.base.node.height(1.0), established];
        let variance = self.coordinates.errors.variance(&terms).x + check.variance;
        Some(Miss {
            sigma: Length::from_variance(variance),
            ..self.quick_miss(check)?
        })
    }
}
