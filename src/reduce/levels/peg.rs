//! The peg test. From each of two setups, let d be the reading on one peg less that on the other,
//! and s the same for the lengths. The line of sight rises by (d₂ − d₁) / (s₂ − s₁).

use crate::book::{Book, EntryNo, PointId};
use crate::observe::LevelOccupation;
use crate::reduce::Survey;
use crate::units::{Angle, Length};

/// Setups whose imbalances differ by less than this, in metres, test nothing.
const LEAST_LEVER: f64 = 5.0;

#[derive(Debug, Clone, Copy)]
pub struct PegTest {
    /// Its first `level` entry.
    pub entry: EntryNo,
    /// How far the line of sight rises.
    pub collimation: Angle,
    pub sigma: Angle,
    /// The peg that is farther from the second setup, and what a true level would read on it.
    pub far_peg: PointId,
    pub should_read: Length,
}

impl PegTest {
    pub fn mm_per_metre(&self) -> f64 {
        self.collimation.radians() * 1000.0
    }
}

/// The first peg less the second, from one setup.
struct Differences {
    reading: Length,
    length: Length,
    variance: f64,
}

fn differences(book: &Book, setup: &LevelOccupation, pegs: [PointId; 2]) -> Option<Differences> {
    let mean = |peg| {
        Some(
            setup
                .sights
                .iter()
                .find(|own| own.target == peg)?
                .mean(book),
        )
    };
    let [first, second] = [mean(pegs[0])?, mean(pegs[1])?];
    Some(Differences {
        reading: first.reading - second.reading,
        length: first.length? - second.length?,
        variance: first.variance + second.variance,
    })
}

impl Survey {
    /// The test that a `level` entry is part of. None until both pegs are read from two setups
    /// that lie differently between them.
    pub fn peg_test(&self, book: &Book, level: EntryNo) -> Option<PegTest> {
        let levels = &self.observations.levels;
        let line = levels
            .setup(level)
            .filter(|own| levels.is_peg_test(own))?
            .line;
        let mut setups = levels.setups_of(line);
        let [first, second] = [setups.next()?, setups.next()?];
        let pegs = [first.sights.first()?.target, first.sights.get(1)?.target];
        let before = differences(book, first, pegs)?;
        let after = differences(book, second, pegs)?;
        let lever = (after.length - before.length).metres();
        if lever.abs() < LEAST_LEVER {
            return None;
        }
        let slope = (after.reading - before.reading).metres() / lever;
        let far_peg = pegs[usize::from(after.length < Length::ZERO)];
        let far = second
            .sights
            .iter()
            .find(|own| own.target == far_peg)?
            .mean(book);
        Some(PegTest {
            entry: first.entry,
            collimation: Angle::from_radians(slope),
            sigma: Angle::from_variance((before.variance + after.variance) / lever.powi(2)),
            far_peg,
            should_read: far.reading - far.length? * slope,
        })
    }

    /// The first `level` entry of each peg test, finished or not.
    pub fn peg_test_entries(&self) -> impl Iterator<Item = EntryNo> {
        let levels = &self.observations.levels;
        let tests = levels.lines.iter().filter(|line| line.is_peg_test);
        tests.filter_map(|line| Some(levels.setups[*line.setups.first()? as usize].entry))
    }
}
