//! A `dist`, `azimuth` or `angle` between points that already stand.

use super::Survey;
use super::check::{Check, CheckSource, Miss, ObservedPosition};
use super::intersection::{Constraint, solve};
use crate::book::{Book, EntryNo, Parts, PlanMeasure, PlanObservation, PointId};
use crate::units::{Angle, Length};

const IN_PLAN: Parts = Parts {
    plan: true,
    height: false,
};

/// How one measurement agrees with its points: a distance, or else an angle.
#[derive(Debug, Clone, Copy)]
pub struct PlanCheck {
    pub entry: EntryNo,
    pub distance: Option<Miss<Length>>,
    pub angle: Option<Miss<Angle>>,
}

impl PlanCheck {
    pub fn passes(&self) -> bool {
        self.distance.is_none_or(|miss| miss.fits(Length::ZERO))
            && self.angle.is_none_or(|miss| miss.fits())
    }
}

/// A distance and a direction along one line, which together close a traverse.
pub(super) struct ClosingLeg {
    pub from: PointId,
    pub to: PointId,
    pub observed: ObservedPosition,
}

impl Survey {
    /// Lists an entry as a check if all its points stand, and says whether they do.
    pub(super) fn check_in_plan(&mut self, entry: EntryNo, observation: &PlanObservation) -> bool {
        self.check_if_standing(entry, observation, None)
    }

    fn check_if_standing(
        &mut self,
        entry: EntryNo,
        observation: &PlanObservation,
        mark: Option<EntryNo>,
    ) -> bool {
        let stand = observation
            .points()
            .iter()
            .all(|point| self.coordinates.fix(*point).is_some());
        if stand {
            self.check(entry, observation.to, CheckSource::Plan { mark }, IN_PLAN);
        }
        stand
    }

    /// The same for an angle, one of whose arms has only the `azimuth` entry `mark`.
    pub(super) fn check_on_mark(&mut self, book: &Book, entry: EntryNo, mark: EntryNo) -> bool {
        let Some(Constraint { observation, .. }) = Constraint::on_mark(book, self, entry, mark)
        else {
            return false;
        };
        self.check_if_standing(entry, &observation, Some(mark))
    }

    pub(super) fn constraint_of(&self, book: &Book, check: &Check) -> Option<Constraint> {
        match check.source {
            CheckSource::Plan { mark: None } => Constraint::of_entry(book, check.entry),
            CheckSource::Plan { mark: Some(mark) } => {
                Constraint::on_mark(book, self, check.entry, mark)
            }
            CheckSource::Sight(_)
            | CheckSource::Link(_)
            | CheckSource::Same(_)
            | CheckSource::Gnss => None,
        }
    }

    pub(super) fn plan_check(&self, book: &Book, check: &Check) -> Option<PlanCheck> {
        let constraint = self.constraint_of(book, check)?;
        let equation = constraint.linearize(book, self, None)?;
        let variance = self.coordinates.errors.variance(&equation.terms).x + equation.variance;
        let is_distance = matches!(constraint.observation.measure, PlanMeasure::Distance(_));
        let value = equation.misclosure;
        Some(PlanCheck {
            entry: check.entry,
            distance: is_distance.then(|| Miss {
                value: Length::from_metres(value),
                sigma: Length::from_variance(variance),
            }),
            angle: (!is_distance).then(|| Miss {
                value: Angle::from_radians(value),
                sigma: Angle::from_variance(variance),
            }),
        })
    }

    /// The checks that the entries of the `wanted` numbers make, in book order.
    pub fn plan_checks(&self, book: &Book, wanted: impl Fn(EntryNo) -> bool) -> Vec<PlanCheck> {
        let checks = self.checks.iter().filter(|check| wanted(check.entry));
        let mut checks: Vec<_> = checks
            .filter_map(|check| self.plan_check(book, check))
            .collect();
        checks.sort_by_key(|check| check.entry);
        checks
    }

    /// The leg that a `dist` makes with the entry before or after it, if that is an unused azimuth
    /// or angle along the same line.
    pub(super) fn closing_leg(&self, book: &Book, check: &Check) -> Option<ClosingLeg> {
        let distance = self.constraint_of(book, check)?;
        let PlanObservation {
            from,
            to,
            measure: PlanMeasure::Distance(_),
            ..
        } = distance.observation
        else {
            return None;
        };
        let beside = [check.entry.0.checked_sub(1), check.entry.0.checked_add(1)];
        let beside = beside.into_iter().flatten().map(EntryNo);
        let unused = beside.filter(|entry| {
            (1..=book.len()).contains(&(entry.0 as usize)) && !self.spent.contains(entry)
        });
        unused
            .filter_map(|entry| Constraint::of_entry(book, entry))
            .find_map(|direction| {
                let own = &direction.observation;
                let is_direction = !matches!(own.measure, PlanMeasure::Distance(_));
                if !is_direction || ![[from, to], [to, from]].contains(&[own.from, own.to]) {
                    return None;
                }
                let trial = *self.coordinates.fix(own.to)?;
                let observed = solve(book, self, own.to, trial, [&distance, &direction])?;
                Some(ClosingLeg {
                    from: own.from,
                    to: own.to,
                    observed,
                })
            })
    }
}
