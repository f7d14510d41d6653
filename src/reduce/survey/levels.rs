//! The tasks of levelling: a level's setup, and a whole run. Each works from either end, and says
//! whether it could.

use super::Survey;
use crate::book::{Book, EntryNo, PointId};
use crate::reduce::{CoordinateError, Height, LevelCheck};
use crate::units::Length;

type Done = Result<bool, CoordinateError>;

/// A difference of elevation from a height that is known, to a point.
struct Reach {
    entry: EntryNo,
    /// The entry that describes the point.
    labelled: EntryNo,
    from: PointId,
    base: Height,
    to: PointId,
    rise: Length,
    variance: f64,
}

impl Survey {
    fn known_height(&mut self, point: PointId) -> Result<Option<Height>, CoordinateError> {
        match self.coordinates.fix(point).copied() {
            Some(fix) if fix.height.is_known() => self.coordinates.height_of_fix(&fix).map(Some),
            Some(_) => Ok(None),
            None => Ok(self.coordinates.height(point)),
        }
    }

    /// A height that is so much above another, with an error of its own.
    fn above(&mut self, base: Height, entry: EntryNo, rise: Length, variance: f64) -> Height {
        let errors = &mut self.coordinates.errors;
        Height {
            entry,
            elev: base.elev + rise,
            node: errors.height_from(base.node.height(1.0), variance),
            datum: base.datum,
        }
    }

    /// Gives a point its height; or checks it, if it has one.
    fn carry(&mut self, reach: Reach) -> Result<(), CoordinateError> {
        let Reach {
            entry,
            from,
            base,
            to,
            rise,
            variance,
            ..
        } = reach;
        if self.coordinates.has_elevation(to) {
            let check = LevelCheck {
                entry,
                point: to,
                from,
                base,
                rise,
                variance,
            };
            if self.is_unsettled(entry) {
                self.level_checks.push(check);
            }
            return Ok(());
        }
        let height = self.above(base, reach.labelled, rise, variance);
        match self.coordinates.fix(to).copied() {
            Some(floating) => self.hold_height(to, &floating, height)?,
            None => self.coordinates.add_height(to, height),
        }
        self.waiting.announce(to);
        Ok(())
    }

    /// The line of sight comes from the first rod that stands on a known point, a backsight if
    /// there is one.
    pub(super) fn take_level(&mut self, book: &Book, place: usize) -> Done {
        let levels = &self.observations.levels;
        let setup = levels.setups[place].clone();
        if levels.is_peg_test(&setup) || setup.sights.is_empty() {
            return Ok(true);
        }
        let sights = setup.sights.iter();
        let known = sights.filter(|sight| self.coordinates.has_elevation(sight.target));
        let anchor = known.min_by_key(|sight| !sight.is_backsight());
        let Some(anchor) = anchor.filter(|_| setup.backsight().is_some()) else {
            return Ok(false);
        };
        let Some(base) = self.known_height(anchor.target)? else {
            return Ok(false);
        };
        let mean = anchor.mean(book);
        let sight_line = self.above(base, setup.entry, mean.reading, mean.variance);
        self.sight_lines[place] = Some(sight_line);
        for sight in setup
            .sights
            .iter()
            .filter(|own| own.first() != anchor.first())
        {
            let mean = sight.mean(book);
            let mut entries = sight.entries.iter().copied();
            let labelled = entries.find(|entry| book.record(*entry).label().is_some());
            self.carry(Reach {
                entry: sight.first(),
                labelled: labelled.unwrap_or(sight.first()),
                from: anchor.target,
                base: sight_line,
                to: sight.target,
                rise: -mean.reading,
                variance: mean.variance,
            })?;
        }
        Ok(true)
    }

    fn take_rise(
        &mut self,
        entry: EntryNo,
        [from, to]: [PointId; 2],
        rise: Length,
        variance: f64,
    ) -> Done {
        for (from, to, rise) in [(from, to, rise), (to, from, -rise)] {
            if let Some(base) = self.known_height(from)? {
                self.carry(Reach {
                    entry,
                    labelled: entry,
                    from,
                    base,
                    to,
                    rise,
                    variance,
                })?;
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(super) fn take_run(&mut self, book: &Book, entry: EntryNo) -> Done {
        match book.run(entry) {
            Some(run) => self.take_rise(entry, [run.from, run.to], run.rise, run.variance),
            None => Ok(true),
        }
    }

    /// A `same` of two points that have no place in plan is a rise of nothing.
    pub(super) fn take_same_height(&mut self, entry: EntryNo, ends: [PointId; 2]) -> Done {
        self.take_rise(entry, ends, Length::ZERO, 0.0)
    }
}
