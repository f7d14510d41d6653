//! An adjustment's summary, suspects and residuals.

use super::{Jump, Report, Reporter, Table, Tone};
use crate::adjust::{Accepted, Adjustment, Residual, Statistics};
use crate::book::Parts;
use crate::units::{Angle, Length, Units, count, fixed};
use itertools::Itertools;

const RESIDUALS: &str = "Residuals, adjusted less observed, worst first";

/// How far a freed control point lands from its stated position.
pub(super) struct Freed<'a> {
    pub name: &'a str,
    /// East, north and up, for the parts that it states.
    pub shift: [Option<Length>; 3],
}

/// "Δn +0.004  Δe -0.001  Δu +0.000", from those of east, north and up that there are.
pub fn components([east, north, up]: [Option<Length>; 3], units: Units) -> String {
    let named = [('n', north), ('e', east), ('u', up)].into_iter();
    named
        .filter_map(|(name, part)| Some(format!("Δ{name} {}", units.signed(part?))))
        .join("  ")
}

fn variance_test(statistics: &Statistics, report: &mut Report) {
    let (Some(factor), Some(test)) = (statistics.variance_factor, statistics.test) else {
        let text =
            "No redundancy: nothing is checked, and these are the reduction's own coordinates.";
        report.linked(text, Tone::Alert, None);
        return;
    };
    let (word, tone) = if test.passes {
        ("PASS", Tone::Plain)
    } else if factor < test.lower {
        (
            "LOW, so the readings are better than their sigmas",
            Tone::Plain,
        )
    } else {
        ("FAIL", Tone::Alert)
    };
    let text = format!(
        "Variance factor {}; chi-square at 95% wants {} to {}: {word}",
        fixed(factor, 3),
        fixed(test.lower, 3),
        fixed(test.upper, 3)
    );
    report.linked(text, tone, None);
}

fn family_table(statistics: &Statistics) -> Table {
    let mut table = Table::new(["Kind", ">Count", ">Redundancy", ">Variance factor"]);
    for family in &statistics.families {
        let factor = family.variance_factor.map(|factor| fixed(factor, 3));
        table.row([
            family.kind.to_owned(),
            family.count.to_string(),
            fixed(family.redundancy, 1),
            factor.unwrap_or_default(),
        ]);
    }
    table
}

fn note_on_sigmas(adjustment: &Adjustment) -> &'static str {
    if adjustment.statistics.is_none() {
        "The rule has no error model: sigmas are those of the reduction."
    } else if adjustment.options.scale {
        "Sigmas are scaled by the variance factor."
    } else {
        "Sigmas are a priori: they are not scaled by the variance factor."
    }
}

impl Reporter<'_> {
    fn shift_of(&self, adjustment: &Adjustment, name: &str) -> Option<[Option<Length>; 3]> {
        let stated = self.job.view().point(name).ok()?;
        let parts = self.job.survey.observations.control.get(stated.id)?.parts();
        let coordinates = &adjustment.coordinates;
        let Some(adjusted) = coordinates.fix(stated.id) else {
            return Some([
                None,
                None,
                Some(coordinates.elevation(stated.id)? - stated.elev?),
            ]);
        };
        let ellipsoid = coordinates.system.ellipsoid;
        let parts = Parts {
            height: parts.height && adjusted.height.is_known(),
            ..parts
        };
        let from = stated.plan.map_or(adjusted.xyz, |plan| plan.carried);
        let mut shift = ellipsoid
            .line(from, ellipsoid.level_with(adjusted.xyz, from))
            .lengths();
        shift[2] = match stated.plan {
            Some(plan) => ellipsoid.height(adjusted.xyz) - plan.at.h,
            None => coordinates.system.elevation_of(adjusted.xyz).ok()? - stated.elev?,
        };
        Some(parts.keep(shift))
    }

    pub(super) fn freed<'b>(&self, adjustment: &'b Adjustment) -> Vec<Freed<'b>> {
        let names = adjustment.options.free.iter();
        names
            .filter_map(|name| {
                Some(Freed {
                    name,
                    shift: self.shift_of(adjustment, name)?,
                })
            })
            .collect()
    }

    /// "Δn +0.004  Δe -0.001  Δu +0.000 m".
    pub(super) fn components(&self, step: [Option<Length>; 3]) -> String {
        format!(
            "{} {}",
            components(step, self.units),
            self.units.length.name()
        )
    }

    fn inner_datum(&self, adjustment: &Adjustment, report: &mut Report) {
        const MOST_NAMED: usize = 12;
        if adjustment.options.inner.is_none() {
            return;
        }
        let names = match adjustment.inner.len() {
            ..=MOST_NAMED => adjustment
                .inner
                .iter()
                .map(|point| self.view.name(*point))
                .join(", "),
            many => count(many, "point"),
        };
        report.say(format!(
            "Free network: nothing is held, and the datum is the least shift of {names}"
        ));
    }

    fn statistics(&self, statistics: &Statistics, report: &mut Report) {
        let observations = count(statistics.observations, "observation");
        let unknowns = count(statistics.unknowns, "unknown");
        let iterations = count(statistics.iterations, "iteration");
        let dof = statistics.dof;
        report.say(format!(
            "{observations}, {unknowns}, {dof} degrees of freedom; {iterations}"
        ));
        variance_test(statistics, report);
        self.suspects(&statistics.suspects(), report);
        report.gap();
        report.table(family_table(statistics));
    }

    fn suspects(&self, suspects: &[Residual], report: &mut Report) {
        report.heading(if suspects.is_empty() {
            "No suspects: no standardized residual is over 3.29"
        } else {
            "Suspects, worst first. One blunder spoils its neighbours, so mend the first"
        });
        for suspect in suspects {
            let size = suspect.standardized.unwrap_or_default().abs();
            let text = format!(
                "{} (w {})",
                suspect.describe(&self.job.book),
                fixed(size, 1)
            );
            report.linked(text, Tone::Alert, Some(Jump::Entry(suspect.entry)));
        }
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
        let size = |residual: &Residual| residual.standardized.map_or(-1.0, f64::abs);
        for residual in residuals
            .iter()
            .sorted_by(|a, b| size(b).total_cmp(&size(a)))
        {
            let size = if residual.kind.is_angle() {
                Angle::from_radians(residual.residual).signed_seconds()
            } else {
                self.units.signed(Length::from_metres(residual.residual))
            };
            let standardized = match residual.standardized {
                Some(standardized) => fixed(standardized, 1),
                None => "unchecked".to_owned(),
            };
            let cells = [
                residual.entry.to_string(),
                self.view.name(residual.from).to_owned(),
                self.view.name(residual.to).to_owned(),
                residual.kind.name().to_owned(),
                size,
                fixed(residual.redundancy, 2),
                standardized,
            ];
            table.linked(cells, Tone::Plain, Some(Jump::Entry(residual.entry)));
        }
        table
    }

    /// An adjustment's residuals, on a page of their own.
    pub fn residuals(&self, adjustment: &Adjustment) -> Report {
        let mut report = Report::new(RESIDUALS);
        match &adjustment.statistics {
            Some(statistics) => report.table(self.residual_table(&statistics.residuals)),
            None => {
                report.say("The compass rule has no residuals; its sheet lists its corrections.")
            }
        }
        report
    }

    pub fn adjustment(&self, adjustment: &Adjustment, with_residuals: bool) -> Report {
        let options = &adjustment.options;
        let mut report = Report::new(if adjustment.statistics.is_some() {
            "Least-squares adjustment"
        } else {
            "Compass rule"
        });
        if let Some(accepted) = Accepted::of(&self.job.book) {
            let tone = if accepted.is_stale() {
                Tone::Alert
            } else {
                Tone::Plain
            };
            report.linked(format!("In the book: {}", accepted.describe()), tone, None);
        }
        for traverse in &adjustment.traverses {
            self.traverse_sheet(traverse, &mut report);
            report.gap();
        }
        self.inner_datum(adjustment, &mut report);
        if !options.hold.is_empty() {
            report.say(format!("Held fixed: {}", options.hold.join(", ")));
        }
        for Freed { name, shift } in self.freed(adjustment) {
            let shift = self.components(shift);
            report.say(format!("Freed: {name} lands {shift} from its control"));
        }
        if let Some(statistics) = &adjustment.statistics {
            self.statistics(statistics, &mut report);
        }
        report.gap();
        report.say(note_on_sigmas(adjustment));
        for warning in &adjustment.warnings {
            report.warning(warning);
        }
        if with_residuals && let Some(statistics) = &adjustment.statistics {
            report.heading(RESIDUALS);
            report.table(self.residual_table(&statistics.residuals));
        }
        report
    }
}
