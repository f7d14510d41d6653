//! The equation of a `dist`, `azimuth` or `angle`.

use super::{Group, LEAST_VARIANCE, Subject};
use crate::adjust::Kind;
use crate::adjust::unknowns::Unknowns;
use crate::book::{PlanMeasure, PlanObservation, Stated};
use nalgebra::Vector3;

impl Unknowns<'_> {
    /// None for what is held between fixed points: that is no observation.
    pub(super) fn in_plan(&self, plan: &Stated<&PlanObservation>) -> Option<Group> {
        let Stated {
            entry,
            value: observation,
        } = *plan;
        let system = self.network.system();
        let from = observation.from;
        let mark = self.position(from);
        let frame = system.ellipsoid.frame(mark);
        let equation =
            observation.linearize(|to| self.line(from, to), || system.plane_north(entry, mark));
        let mut gradients: Vec<_> = equation
            .by_lines
            .iter()
            .map(|(point, by_line)| (*point, frame.0 * by_line))
            .collect();
        let by_standpoint: Vector3<f64> = -gradients
            .iter()
            .map(|(_, gradient)| gradient)
            .sum::<Vector3<f64>>();
        let least = LEAST_VARIANCE * gradients.last()?.1.norm_squared();
        gradients.push((from, by_standpoint));
        let kind = match observation.measure {
            PlanMeasure::Distance(_) => Kind::Level,
            PlanMeasure::Azimuth { .. } => Kind::Azimuth,
            PlanMeasure::Angle { .. } => Kind::Angle,
        };
        let subject = Subject {
            entry,
            from,
            to: observation.to,
            kind,
        };
        let group = Group::of_points(
            self,
            subject,
            &gradients,
            equation.misclosure,
            observation.variance.max(least),
        );
        let moves_in_plan = |point| self.network.role(point).moves();
        (observation.variance > 0.0 || observation.points().into_iter().any(moves_in_plan))
            .then_some(group)
    }
}
