//! Computed points that are also observed. A computation is no observation, so the adjustment goes
//! by what was measured; but a point that is computed from errorless control is as good as control.

use super::{Network, Role};
use crate::adjust::AdjustError;
use crate::book::{DoubtKind, PointId};
use crate::reduce::{Coordinates, Provenance, Warning};
use crate::units::Length;

/// A computed point that its observations move farther than this is in doubt.
const ASTRAY: Length = Length::from_metres(0.02);

impl Network<'_> {
    pub fn is_computed(&self, point: PointId) -> bool {
        let fix = self.job.survey.coordinates.fix(point);
        fix.is_some_and(|fix| fix.provenance == Provenance::Computed)
    }

    /// Holds those that a setup stands on or backsights.
    pub(super) fn hold_exact_computed(&mut self) -> Result<(), AdjustError> {
        let job = self.job;
        if self.is_free || job.book.boundary_entries().is_empty() {
            return Ok(());
        }
        let coordinates = &job.survey.coordinates;
        for occupation in job.survey.occupations() {
            let backsights = occupation.sights.iter().filter(|sight| sight.backsight);
            for point in backsights
                .map(|sight| sight.target)
                .chain([occupation.setup.station])
            {
                let fix = coordinates.fix(point).filter(|_| self.is_computed(point));
                if let Some(fix) =
                    fix.filter(|fix| coordinates.errors.covariance(fix.node).is_zero())
                {
                    self.roles[job.survey.observations.aliases.principal(point).index()] =
                        Role::Fixed(fix.xyz);
                    if job
                        .book
                        .fields(fix.entry)
                        .has_any(&[crate::book::Key::Elev])
                    {
                        self.hold(job.book.name(point))?;
                    }
                }
            }
        }
        Ok(())
    }

    pub(super) fn computed_and_moved(
        &self,
        adjusted: &Coordinates,
    ) -> impl Iterator<Item = Warning> {
        let reduced = &self.job.survey.coordinates;
        let observed = self.with_role(|role| role == Role::Unknown);
        observed.filter(|point| self.is_computed(*point)).filter_map(move |point| {
            let before = reduced.fix(point)?;
            let moved = before.line_to(&adjusted.system.ellipsoid, adjusted.fix(point)?).horizontal();
            let text = format!(
                "{} is computed and also observed; it is adjusted by its observations alone, and \
                 moves {}",
                self.job.book.name(point),
                self.job.book.units().named(moved)
            );
            let doubt = (moved > ASTRAY).then_some(DoubtKind::Name);
            Some(Warning { doubt, ..Warning::at(before.entry, text) })
        })
    }
}
