//! The checks that may have missed.
//!
//! A check's full error takes a sweep back over the survey. It is never less than the error of its
//! own readings, so one that misses by little more than that has passed, and needs no sweep.

use super::check::{Check, CheckSource};
use super::routes::RouteIndex;
use super::{Closure, PlanCheck, SightCheck, Survey};
use crate::book::{Book, EntryNo, PointId};
use crate::units::Length;
use itertools::Itertools;

/// A miss of fewer of its own sigmas than this is no miss.
const PLAINLY_SOUND: f64 = 3.0;
/// So many checks are worked out in full, those that miss by the most of their own sigmas.
const MOST_WORKED_OUT: usize = 2000;
/// The variance that is taken for readings that are stated to have none: (1 mm)².
const LEAST_VARIANCE: f64 = 1e-6;

/// A check that may have missed, in each form that it has.
pub struct Suspect {
    pub entry: EntryNo,
    pub point: PointId,
    pub sight: Option<SightCheck>,
    pub closure: Option<Closure>,
    pub plan: Option<PlanCheck>,
}

impl Survey {
    /// The largest part of a check's miss, in sigmas of its own readings alone.
    fn surprise(&self, book: &Book, check: &Check) -> Option<f64> {
        let ellipsoid = &self.coordinates.system.ellipsoid;
        let target = self.coordinates.fix(check.point)?;
        let in_sigmas =
            |miss: Length, variance: f64| miss.metres().abs() / variance.max(LEAST_VARIANCE).sqrt();
        match check.source {
            CheckSource::Sight(id) => {
                let occupation = &self.occupations()[id.setup];
                let station = self.stations[id.setup].as_ref()?;
                let mark = self.coordinates.fix(occupation.setup.station)?;
                let mean = occupation.mean(book, self.sight_at(id))?;
                let readings = mean.readings;
                let line = station.line_to_target(ellipsoid, occupation, [mark, target], &readings);
                let reach = line.horizontal();
                let centring = mean.target.level_variance();
                let across = readings.ha.map(|ha| {
                    reach
                        * (ha + station.orientation - line.azimuth())
                            .nearest_zero()
                            .radians()
                });
                let parts = [
                    across.map(|miss| {
                        in_sigmas(
                            miss,
                            centring + readings.variances.horizontal * reach.squared(),
                        )
                    }),
                    readings.level().map(|level| {
                        in_sigmas(level - reach, centring + readings.variances.distance)
                    }),
                    readings
                        .rise(reach)
                        .map(|rise| in_sigmas(rise - line.u(), mean.target.height_variance())),
                ];
                parts.into_iter().flatten().reduce(f64::max)
            }
            CheckSource::Link(_) | CheckSource::Same(_) | CheckSource::Gnss => {
                let observed = self.observed(book, check)?;
                let least = observed.noise.0.diagonal().min();
                Some(in_sigmas((observed.xyz - target.xyz).length(), least))
            }
            CheckSource::Plan { .. } => {
                let equation = self
                    .constraint_of(book, check)?
                    .linearize(book, self, None)?;
                Some(equation.misclosure.abs() / equation.variance.sqrt())
            }
        }
    }

    /// How many checks the book makes.
    pub fn check_count(&self) -> usize {
        self.checks.len() + self.level_checks.len()
    }

    /// The checks that may have missed, among those whose entries are `wanted`. The worst is first.
    pub fn suspects(
        &self,
        book: &Book,
        wanted: impl Fn(EntryNo) -> bool,
    ) -> impl Iterator<Item = Suspect> {
        let checks = self.checks.iter().filter(|check| wanted(check.entry));
        let scored = checks.filter_map(|check| Some((self.surprise(book, check)?, check)));
        let mut scored: Vec<_> = scored
            .filter(|(surprise, _)| *surprise > PLAINLY_SOUND)
            .collect();
        scored.sort_by(|(a, _), (b, _)| b.total_cmp(a));
        scored.truncate(MOST_WORKED_OUT);
        let mut index = RouteIndex::of(self);
        let mut worked_out = |check: &Check| Suspect {
            entry: check.entry,
            point: check.point,
            sight: match check.source {
                CheckSource::Sight(id) => self.compare(book, id, check.point, check.parts),
                CheckSource::Link(_)
                | CheckSource::Same(_)
                | CheckSource::Gnss
                | CheckSource::Plan { .. } => None,
            },
            closure: self.closure(book, check, &mut index),
            plan: self.plan_check(book, check),
        };
        // Neighbours in the book share most of the work.
        let ranked = scored.into_iter().map(|(_, check)| check).enumerate();
        let in_book_order = ranked.sorted_by_key(|(_, check)| check.entry);
        let suspects = in_book_order.map(|(rank, check)| (rank, Box::new(worked_out(check))));
        let mut suspects = suspects.collect_vec();
        suspects.sort_unstable_by_key(|(rank, _)| *rank);
        suspects.into_iter().map(|(_, suspect)| *suspect)
    }
}
