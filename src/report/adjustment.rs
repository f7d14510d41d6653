//! An adjustment's summary, suspects and residuals.

use super::{Jump, Report, Reporter, Table, Tone};
use crate::adjust::{Accepted, Adjustment, Residual, Statistics};
use crate::gsdm::Enu;
use crate::units::{Angle, Length, count, fixed};

impl Reporter<'_> {
    /// How far each freed control point lands from its stated position.
    pub fn freed<'b>(&self, adjustment: &'b Adjustment) -> Vec<(&'b str, Enu)> {
        let shift = |name: &'b String| {
            let (id, stated) = self.job.view().find(name).ok()?;
            let system = &adjustment.coordinates.system;
            Some((
                name.as_str(),
                system
                    .ellipsoid
                    .frame(stated.xyz)
                    .to_enu(adjustment.coordinates.fix(id)?.xyz - stated.xyz),
            ))
        };
        adjustment.options.free.iter().filter_map(shift).collect()
    }

    /// "Δn +0.004  Δe -0.001  Δu +0.000 m".
    pub(super) fn components(&self, step: Enu) -> String {
        let [east, north, up] = step.lengths().map(|part| self.units.signed(part));
        format!(
            "Δn {north}  Δe {east}  Δu {up} {}",
            self.units.length.name()
        )
    }

    fn statistics(&self, found: &Statistics, report: &mut Report) {
        let book = &self.job.book;
        let observations = count(found.observations, "observation");
        let unknowns = count(found.unknowns, "unknown");
        let iterations = count(found.iterations, "iteration");
        report.say(format!(
            "{observations}, {unknowns}, {} degrees of freedom; {iterations}",
            found.dof
        ));
        match found.variance_factor.zip(found.test) {
            None => report.linked(
                "No redundancy: nothing is checked, and these are the reduction's own coordinates.",
                Tone::Alert,
                None,
            ),
            Some((factor, test)) => {
                let (word, tone) = match test.passes {
                    true => ("PASS", Tone::Plain),
                    false if factor < test.lower => (
                        "LOW, so the readings are better than their sigmas",
                        Tone::Plain,
                    ),
                    false => ("FAIL", Tone::Alert),
                };
                report.linked(
                    format!(
                        "Variance factor {}; chi-square at 95% wants {} to {}: {word}",
                        fixed(factor, 3),
                        fixed(test.lower, 3),
                        fixed(test.upper, 3)
                    ),
                    tone,
                    None,
                );
            }
        }
        let suspects = found.suspects();
        report.heading(if suspects.is_empty() {
            "No suspects: no standardized residual is over 3.29"
        } else {
            "Suspects, worst first. One blunder spoils its neighbours, so mend the first"
        });
        for suspect in suspects {
            let text = format!(
                "{} (w {})",
                suspect.describe(book),
                fixed(suspect.standardized.unwrap_or_default().abs(), 1)
            );
            report.linked(text, Tone::Alert, Some(Jump::Entry(suspect.entry)));
        }
        let mut table = Table::new(["Kind", ">Count", ">Redundancy", ">Variance factor"]);
        for family in &found.families {
            table.row([
                family.kind.to_owned(),
                family.count.to_string(),
                fixed(family.redundancy, 1),
                family
                    .variance_factor
                    .map(|factor| fixed(factor, 3))
                    .unwrap_or_default(),
            ]);
        }
        report.gap();
        report.table(table);
    }

    fn residual_table(&self, residuals: &[Residual]) -> Table {
        let mut table = Table::new([
            ">#",
            "From",
            "To",
            "Reading",
            ">Residual",
            ">Redundancy",
            ">Standardized",
        ]);
        for found in residuals {
            let size = if found.kind.is_angle() {
                Angle::from_radians(found.residual).signed_seconds()
            } else {
                self.units.signed(Length::from_metres(found.residual))
            };
            let names = [
                found.entry.to_string(),
                self.view.name(found.from).to_owned(),
                self.view.name(found.to).to_owned(),
                found.kind.name().to_owned(),
            ];
            let figures = [
                size,
                fixed(found.redundancy, 2),
                found
                    .standardized
                    .map_or("unchecked".to_owned(), |w| fixed(w, 1)),
            ];
            table.linked(
                names.into_iter().chain(figures),
                Tone::Plain,
                Some(Jump::Entry(found.entry)),
            );
        }
        table
    }

    pub fn adjustment(&self, adjustment: &Adjustment, with_residuals: bool) -> Report {
        let options = &adjustment.options;
        let mut report = Report::new(if adjustment.statistics.is_some() {
            "Least-squares adjustment"
        } else {
            "Compass rule"
        });
        if let Some(accepted) = Accepted::of(&self.job.book) {
            report.linked(
                format!("In the book: {}", accepted.describe()),
                if accepted.stale {
                    Tone::Alert
                } else {
                    Tone::Plain
                },
                None,
            );
        }
        for traverse in &adjustment.traverses {
            self.traverse_sheet(traverse, &mut report);
            report.gap();
        }
        if !options.hold.is_empty() {
            report.say(format!("Held fixed: {}", options.hold.join(", ")));
        }
        for (name, shift) in self.freed(adjustment) {
            report.say(format!(
                "Freed: {name} lands {} from its control",
                self.components(shift)
            ));
        }
        if let Some(found) = &adjustment.statistics {
            self.statistics(found, &mut report);
        }
        report.gap();
        report.say(match (&adjustment.statistics, options.scale) {
            (None, _) => "The rule has no error model: sigmas are those of the reduction.",
            (_, true) => "Sigmas are scaled by the variance factor.",
            (_, false) => "Sigmas are a priori: they are not scaled by the variance factor.",
        });
        for warning in &adjustment.warnings {
            report.warning(warning);
        }
        if let Some(found) = adjustment.statistics.as_ref().filter(|_| with_residuals) {
            report.heading("Residuals, adjusted less observed");
            report.table(self.residual_table(&found.residuals));
        }
        report
    }
}
