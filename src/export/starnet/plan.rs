//! Distances, azimuths and angles from mark to mark, levelled rises, and heights that have no
//! place in plan.

use super::{DataFile, Form};
use crate::book::{PlanMeasure, PlanObservation, Stated};
use crate::units::{Angle, Length, fixed};

impl DataFile<'_> {
    pub(super) fn add_heights(&mut self) {
        for (point, height) in &self.network.heights {
            self.switch_to(Form::Slope);
            let sigma = self.sigma(Length::from_variance(height.variance));
            let line = format!(
                "E {} {} {sigma}",
                self.name(*point),
                self.length(height.elev)
            );
            self.lines.push(line + &self.description(*point));
        }
    }

    /// A length that is not known is 0, which does no harm beside a stated standard error.
    pub(super) fn add_rises(&mut self) {
        let unit = self.export.reporter.units.length;
        for own in &self.network.rises {
            if self.is_flat {
                self.switch_to(Form::Slope);
            }
            let sigma = self.sigma(Length::from_variance(own.variance));
            self.lines.push(format!(
                "L {}~{} {} {} {}{}",
                self.name(own.from),
                self.name(own.to),
                fixed(own.rise.in_unit(unit), 6),
                self.length(own.length.unwrap_or_default()),
                if own.has_weight { &sigma } else { "*" },
                self.description(own.to)
            ));
        }
    }

    pub(super) fn add_plan(&mut self, plan: &Stated<&PlanObservation>) {
        let Stated {
            entry,
            value: observation,
        } = *plan;
        let from = self.name(observation.from);
        let to = self.name(observation.to);
        let angular = Self::angular_sigma(observation.variance);
        let (line, sigma) = match observation.measure {
            PlanMeasure::Distance(distance) => {
                if !self.is_delta {
                    self.switch_to(Form::Flat);
                }
                let sigma = self.sigma(Length::from_variance(observation.variance));
                (format!("D {from}~{to} {}", self.length(distance)), sigma)
            }
            PlanMeasure::Azimuth { value, grid_north } => {
                let reduced = &self.export.reporter.job.survey.coordinates.system;
                let north = |mark| {
                    if grid_north {
                        reduced.plane_north(entry, mark)
                    } else {
                        Angle::ZERO
                    }
                };
                let azimuth = self.on_the_grid(observation.from, value, north);
                (format!("B {from}~{to} {}", azimuth.dashed(3)), angular)
            }
            PlanMeasure::Angle { backsight, value } => (
                format!("A {from}~{}~{to} {}", self.name(backsight), value.dashed(3)),
                angular,
            ),
        };
        let sigma = if observation.has_weight { &sigma } else { "*" };
        self.lines.push(format!("{line} {sigma}"));
    }
}
