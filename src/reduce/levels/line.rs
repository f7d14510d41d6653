//! A line's sums, and how it closes.

use crate::book::{Book, EntryNo, PointId};
use crate::observe::RodSight;
use crate::reduce::{ALARM, Survey};
use crate::units::Length;
use rustc_hash::FxHashSet;

#[derive(Debug, Clone, Copy)]
pub struct LineSummary {
    /// Its place among the lines.
    pub line: usize,
    /// Its first `level` entry, and the first reading of its last foresight.
    pub first: EntryNo,
    pub last: EntryNo,
    pub from: PointId,
    pub to: PointId,
    /// Those that have a backsight and a foresight.
    pub setups: usize,
    /// The sums of the readings.
    pub backsights: Length,
    pub foresights: Length,
    /// The standard deviation of its rise.
    pub sigma: Length,
    /// None unless every sight has a length.
    pub length: Option<Length>,
    /// Backsight lengths less foresight lengths.
    pub imbalance: Option<Length>,
    /// Levelled less established, where the last point had an elevation.
    pub misclosure: Option<Length>,
    pub limit: Option<Length>,
}

impl LineSummary {
    pub fn rise(&self) -> Length {
        self.backsights - self.foresights
    }

    /// The limit; or for a line with no lengths, what its own readings' accuracy allows.
    pub fn allowed(&self) -> Length {
        self.limit.unwrap_or(self.sigma * ALARM)
    }

    pub fn misses(&self) -> bool {
        let is_beyond_chance = self
            .misclosure
            .is_some_and(|miss| miss.abs() > self.allowed());
        self.passes().map_or(is_beyond_chance, |passes| !passes)
    }

    /// None for a line that does not close, or has no length to be judged by.
    pub fn passes(&self) -> Option<bool> {
        /// Less than this is the rounding of the sums.
        const ROUNDING: Length = Length::from_metres(1e-9);
        Some(self.misclosure?.abs() <= self.limit? + ROUNDING)
    }
}

/// The sum of the readings of some sights, and of their lengths if all have one.
struct Sums {
    readings: Length,
    variance: f64,
    length: Option<Length>,
}

impl Sums {
    fn of<'a>(book: &Book, sights: impl Iterator<Item = &'a RodSight>) -> Self {
        let mut sums = Self {
            readings: Length::ZERO,
            variance: 0.0,
            length: Some(Length::ZERO),
        };
        for mean in sights.map(|sight| sight.mean(book)) {
            sums.readings = sums.readings + mean.reading;
            sums.variance += mean.variance;
            sums.length = sums.length.zip(mean.length).map(|(sum, own)| sum + own);
        }
        sums
    }
}

impl Survey {
    /// A bench mark's stated elevation, where bench marks shift N and so may have moved it.
    fn of_benchmark(&self, point: PointId) -> Option<Length> {
        Some(self.observations.control.benchmark(point)?.elev)
    }

    /// What a line's rise should be, if that was known before its last foresight.
    fn known_rise(&self, [from, to]: [PointId; 2], ends_in_a_check: bool) -> Option<Length> {
        let aliases = &self.observations.aliases;
        if aliases.are_one(from, to) {
            return Some(Length::ZERO);
        }
        let end = aliases.principal(to);
        if let Some((low, high)) = self.of_benchmark(from).zip(self.of_benchmark(end)) {
            return Some(high - low);
        }
        let rise = self.coordinates.elevation(end)? - self.coordinates.elevation(from)?;
        (ends_in_a_check || end != to).then_some(rise)
    }

    /// `is_a_check` says whether a reading has checked its point.
    fn summarize(
        &self,
        book: &Book,
        line: usize,
        is_a_check: impl Fn(EntryNo) -> bool,
    ) -> Option<LineSummary> {
        let levels = &self.observations.levels;
        if levels.lines[line].is_peg_test {
            return None;
        }
        let turns = || levels.setups_of(line).filter_map(|setup| setup.turn());
        let [start, _] = turns().next()?;
        let [_, end] = turns().next_back()?;
        let back = Sums::of(book, turns().map(|[back, _]| back));
        let fore = Sums::of(book, turns().map(|[_, fore]| fore));
        let lengths = back.length.zip(fore.length);
        let length = lengths.map(|(back, fore)| back + fore);
        let known = self.known_rise([start.target, end.target], is_a_check(end.first()));
        Some(LineSummary {
            line,
            first: levels.setups_of(line).next()?.entry,
            last: end.first(),
            from: start.target,
            to: end.target,
            setups: turns().count(),
            backsights: back.readings,
            foresights: fore.readings,
            sigma: Length::from_variance(back.variance + fore.variance),
            length,
            imbalance: lengths.map(|(back, fore)| back - fore),
            misclosure: known.map(|known| back.readings - fore.readings - known),
            limit: length.map(|length| book.book_settings().level_limits.allowed(length)),
        })
    }

    /// The line that a `level` entry is part of. None until that has a foresight.
    pub fn level_line(&self, book: &Book, level: EntryNo) -> Option<LineSummary> {
        let line = self.observations.levels.setup(level)?.line;
        self.summarize(book, line, |entry| self.level_check(book, entry).is_some())
    }

    /// Every line that has a foresight, in the order in which they were begun.
    pub fn level_lines(&self, book: &Book) -> Vec<LineSummary> {
        let checks: FxHashSet<EntryNo> = self.level_checks.iter().map(|own| own.entry).collect();
        let lines = 0..self.observations.levels.lines.len();
        lines
            .filter_map(|line| self.summarize(book, line, |entry| checks.contains(&entry)))
            .collect()
    }

    /// The standard deviation of the rise that a line should have, from the errors of any end that
    /// a shot or a vector gave its height. Levelled ends are held to the limit.
    pub fn sigma_of_ends(&self, line: &LineSummary) -> Length {
        let is_measured = |point| {
            let fix = self.coordinates.fix(point);
            fix.is_some() && self.coordinates.height(point).is_none()
        };
        if !is_measured(line.from) && !is_measured(line.to) {
            return Length::ZERO;
        }
        Length::from_variance(self.coordinates.rise_variance(line.from, line.to))
    }
}
