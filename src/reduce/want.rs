//! The one thing that would let a waiting entry be reduced, so that a page can offer to take it.

use super::Survey;
use crate::book::{Book, EntryNo, PointId, Record};
use crate::observe::Occupation;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Want {
    Position(PointId),
    Elevation(PointId),
    /// Of this setup.
    Backsight(EntryNo),
    /// An azimuth or a position for the target of this backsight.
    Direction(EntryNo),
    /// A distance or a circle reading on this pointing.
    Reading(EntryNo),
    /// Something to tie site coordinates to the globe.
    Tie,
    /// The same, for a GNSS fix.
    Placing,
    /// A second point with grid coordinates.
    GridPoint,
}

impl Survey {
    fn lacks_position(&self, point: PointId) -> bool {
        self.coordinates.fix(point).is_none()
    }

    fn setup_wants(&self, occupation: &Occupation) -> Option<Want> {
        if self.station(occupation).is_some() {
            return None;
        }
        if self.lacks_position(occupation.setup.station) {
            return Some(Want::Position(occupation.setup.station));
        }
        let mut backsights = occupation.sights.iter().filter(|sight| sight.backsight);
        Some(
            match backsights.rfind(|sight| self.lacks_position(sight.target)) {
                Some(sight) => Want::Direction(sight.first()),
                None => Want::Backsight(occupation.entry),
            },
        )
    }

    fn level_wants(&self, level: EntryNo) -> Option<Want> {
        let levels = &self.observations.levels;
        let setup = levels.setup(level).filter(|own| !levels.is_peg_test(own))?;
        let start = levels
            .setups_of(setup.line)
            .find_map(|own| own.backsight())?;
        self.sight_line(level)
            .is_none()
            .then_some(Want::Elevation(start.target))
    }

    /// None for an entry that does not wait, or that waits for no one thing.
    pub fn want(&self, book: &Book, entry: EntryNo) -> Option<Want> {
        let record = book.record(entry);
        let is_unfitted = book.site_until().is_some() && book.placement().is_none();
        let tie = if is_unfitted {
            Want::GridPoint
        } else {
            Want::Tie
        };
        match record {
            Record::Setup(_) => self.setup_wants(self.occupation(entry)?),
            Record::Pointing(pointing) => {
                let is_short = !pointing.backsight && self.lacks_position(pointing.target);
                self.setup_wants(self.occupation(pointing.setup?)?)
                    .or(is_short.then_some(Want::Reading(entry)))
            }
            Record::Level(_) => self.level_wants(entry),
            Record::Rod(rod) => self.level_wants(rod.level?),
            Record::Run(run) => {
                (!self.coordinates.has_elevation(run.from)).then_some(Want::Elevation(run.from))
            }
            Record::Same { point, .. } if self.coordinates.has_elevation(*point) => None,
            Record::Fix(_) | Record::Place(_) => {
                (!self.coordinates.system.placed).then_some(Want::Placing)
            }
            Record::Link(_) if self.is_untied(book, entry) => Some(tie),
            Record::Link(_) | Record::Plan(_) | Record::Same { .. } => {
                let points = record.points();
                let all_lack = points.iter().all(|point| self.lacks_position(*point));
                all_lack.then_some(Want::Position(*points.first()?))
            }
            Record::Control(control) => {
                let is_pending =
                    control.position.parts().plan && self.lacks_position(control.point);
                is_pending.then_some(tie)
            }
            Record::Boundary(_) => self.parent_lacking(book, entry).map(Want::Position),
            Record::GridPoint(_) => is_unfitted.then_some(Want::GridPoint),
            Record::Inert
            | Record::Origin(_)
            | Record::Approx(_)
            | Record::Benchmark { .. }
            | Record::Correlate { .. } => None,
        }
    }
}
