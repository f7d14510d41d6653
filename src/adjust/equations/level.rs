//! The equations of levelling. A level's line of sight is an unknown elevation, and each reading is
//! that less the elevation of its point, so a wrong reading gets a residual of its own.

use super::{Group, LEAST_VARIANCE, Subject};
use crate::adjust::Kind;
use crate::adjust::unknowns::{LevelUnknowns, Unknowns};
use crate::book::{LevelRun, PointId, Stated};
use crate::units::Length;
use nalgebra::Vector3;

impl Unknowns<'_> {
    /// A point's elevation through the geoid, and how that changes with its X/Y/Z.
    pub fn elevation(&self, point: PointId) -> (Length, Vector3<f64>) {
        let xyz = self.position(point);
        let system = self.network.system();
        let (at, frame) = system.ellipsoid.locate(xyz);
        // Off the geoid N is taken as 0, as it is for a given height.
        (system.as_stated(xyz).unwrap_or(at.h), frame.up())
    }

    pub(super) fn add_level(&self, level: &LevelUnknowns<'_>, groups: &mut Vec<Group>) {
        let book = &self.network.job.book;
        let sight_line = Length::from_metres(self.values[level.sight_line as usize]);
        let sights = &level.setup.sights;
        let from = level.setup.backsight().unwrap_or(&sights[0]).target;
        for sight in sights {
            let (elevation, up) = self.elevation(sight.target);
            for (&entry, rod) in sight.entries.iter().zip(sight.readings(book)) {
                let subject = Subject {
                    entry,
                    from,
                    to: sight.target,
                    kind: Kind::Rod,
                };
                let misclosure = (rod.reading - (sight_line - elevation)).metres();
                let variance = rod.variance.max(LEAST_VARIANCE);
                let group =
                    Group::of_points(self, subject, &[(sight.target, -up)], misclosure, variance);
                groups.push(group.plus(level.sight_line));
            }
        }
    }

    pub(super) fn run(&self, run: &Stated<&LevelRun>) -> Group {
        let LevelRun {
            from,
            to,
            rise,
            variance,
            ..
        } = *run.value;
        let [(low, up_from), (high, up_to)] = [from, to].map(|point| self.elevation(point));
        Group::of_points(
            self,
            Subject {
                entry: run.entry,
                from,
                to,
                kind: Kind::Run,
            },
            &[(from, -up_from), (to, up_to)],
            (rise - (high - low)).metres(),
            variance.max(LEAST_VARIANCE),
        )
    }
}
