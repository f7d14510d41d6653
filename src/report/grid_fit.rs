//! How a job on assumed coordinates fits the grid that it was put onto.

use super::{Jump, Report, Reporter, Table, Tone};
use crate::reduce::{GridFit, GridResidual};
use crate::units::{Angle, Length, count, fixed};
use serde_json::{Value, json};

impl Reporter<'_> {
    /// The grid azimuth of site north, within 180° of zero.
    fn turn_on_the_grid(&self, fit: &GridFit) -> Angle {
        let coordinates = self.view.coordinates;
        let system = &coordinates.system;
        let beginning = system.beginning.and_then(|point| coordinates.fix(point));
        let convergence = beginning.map_or(Angle::ZERO, |fix| system.convergence(fix.xyz));
        (fit.placement.turn - convergence).nearest_zero()
    }

    /// "turned 12°00'00.0" clockwise and raised 1220.000, to fit 3 points".
    pub(super) fn grid_fit_summary(&self, fit: &GridFit) -> String {
        let turn = self.turn_on_the_grid(fit);
        let way = if turn < Angle::ZERO {
            "anticlockwise"
        } else {
            "clockwise"
        };
        let lift = fit.placement.lift;
        let lifted = match (fit.has_elevation() && !fit.is_to_fixes, lift < Length::ZERO) {
            (false, _) => String::new(),
            (true, true) => format!(", lowered {}", self.units.named(lift.abs())),
            (true, false) => format!(", raised {}", self.units.named(lift)),
        };
        let used = fit.residuals.iter().filter(|own| own.is_used).count();
        format!(
            "shifted{lifted} and turned {} {way}, to fit {}",
            self.units.dir(turn.abs()),
            count(
                used,
                if fit.is_to_fixes {
                    "GNSS position"
                } else {
                    "point"
                }
            )
        )
    }

    /// Nothing, unless the job has been put onto a grid.
    pub fn grid_fit(&self, report: &mut Report) {
        let Some(fit) = &self.view.coordinates.grid_fit else {
            return;
        };
        let units = self.units;
        let target = if fit.is_to_fixes { "fixes" } else { "grid" };
        report.heading(format!("Onto the {target}, with no observation changed"));
        report.say(format!("The job is {}.", self.grid_fit_summary(fit)));
        let ppm = fixed((fit.scale - 1.0) * 1e6, 0);
        report.say(format!(
            "It is not scaled; {ppm} ppm would fit best. Residuals, the job less the {target}:"
        ));
        let mut table = Table::new([">#", "Point", ">Δn", ">Δe", ">Δelev", ""]);
        for residual in &fit.residuals {
            let in_height = residual.in_height.map(|miss| units.signed(miss));
            let cells = [
                residual.entry.to_string(),
                self.view.name(residual.point).to_owned(),
                units.signed(residual.in_plan.n()),
                units.signed(residual.in_plan.e()),
                in_height.unwrap_or_default(),
                if residual.is_used { "" } else { "check only" }.to_owned(),
            ];
            table.linked(cells, Tone::Plain, Some(Jump::Entry(residual.entry)));
        }
        report.table(table);
        if fit.residuals.len() == 2 {
            report.say("Two points check only their distance apart. A third would check the turn.");
        }
    }

    pub(super) fn grid_fit_json(&self) -> Option<Value> {
        let fit = self.view.coordinates.grid_fit.as_ref()?;
        let residual = |residual: &GridResidual| {
            json!({
                "entry": residual.entry,
                "id": self.view.name(residual.point),
                "used": residual.is_used,
                "residual_enu": [Some(residual.in_plan.e()), Some(residual.in_plan.n()), residual.in_height],
            })
        };
        Some(json!({
            "rotation": self.turn_on_the_grid(fit),
            "lift": (fit.has_elevation() && !fit.is_to_fixes).then_some(fit.placement.lift),
            "geoid_height": fit.placement.separation,
            "scale": fit.scale,
            "residuals": fit.residuals.iter().map(residual).collect::<Vec<_>>(),
        }))
    }
}
