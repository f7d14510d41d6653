//! Distances, azimuths and angles from mark to mark. DynaML has no level distance, so that is
//! written as the arc on the ellipsoid.

use super::setups::angle_elements;
use super::{Document, element};
use crate::book::{PlanMeasure, PlanObservation, Stated};
use crate::gsdm::Ecef;
use crate::units::{Angle, Length, fixed};
use std::io::Result;

/// A length and its standard deviation.
pub(super) fn length_elements(value: Length, variance: f64) -> String {
    let sigma = Length::from_variance(variance).metres().max(1e-4);
    element("Value", fixed(value.metres(), 4)) + &element("StdDev", fixed(sigma, 4))
}

impl Document<'_> {
    /// The arc under a level distance that runs from `from` to the plumb line of `to`, at the
    /// height of that.
    pub(super) fn arc(&self, level: Length, from: Ecef, to: Ecef) -> Length {
        let ellipsoid = self.export.reporter.view.coordinates.system.ellipsoid;
        let radius = ellipsoid
            .radii(ellipsoid.geodetic(from).lat)
            .toward(ellipsoid.line(from, to).azimuth());
        radius
            * (level.metres() / (radius + ellipsoid.height(to)).metres())
                .min(1.0)
                .asin()
    }

    pub(super) fn plan(&mut self, plan: &Stated<&PlanObservation>) -> Result<()> {
        let Stated {
            entry,
            value: observation,
        } = *plan;
        let PlanObservation {
            from, to, variance, ..
        } = *observation;
        let network = self.network;
        let are_placed = observation
            .points()
            .iter()
            .all(|point| network.position(*point).is_some());
        let ends = network.position(from).zip(network.far_end(from, to));
        let Some((start, end)) = ends.filter(|_| are_placed && observation.has_weight) else {
            return Ok(());
        };
        let line = self.ends(from, to);
        match observation.measure {
            PlanMeasure::Distance(level) => self.measurement(
                'E',
                &[
                    &line,
                    &length_elements(self.arc(level, start, end), variance),
                ],
            ),
            PlanMeasure::Azimuth { value, grid_north } => {
                let system = &self.export.reporter.job.survey.coordinates.system;
                let north = if grid_north {
                    system.plane_north(entry, start)
                } else {
                    Angle::ZERO
                };
                self.measurement('B', &[&line, &angle_elements(value + north, variance)])
            }
            PlanMeasure::Angle { backsight, value } => {
                let corner = self.ends(from, backsight) + &self.name("Third", to);
                self.measurement('A', &[&corner, &angle_elements(value, variance)])
            }
        }
    }
}
