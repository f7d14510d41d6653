//! The right-hand pane: a closure, a check, a resection, or how far a traverse has come.

use super::Pane;
use crate::book::{PointId, Standard};
use crate::reduce::{Closure, Job, Miss, PlanCheck, Resection, SightCheck, diagnose};
use crate::report::{Report, Table, components, plan_check_text, ratio_text, sight_check_text};
use crate::tui::look::{Ink, Inked};
use crate::units::{Length, Units, count, fixed};

/// Whether a closure passes, and what it is held against.
fn verdict_line(job: &Job, closure: &Closure, units: Units) -> Inked {
    let verdict = closure.verdict(job);
    let standard = closure.standard(&job.book);
    let bound = if standard == Standard::ChiSquare {
        if !closure.parts.plan || closure.fails_in_height_alone(&verdict) {
            let expected = units.len(closure.expected_in_height());
            format!("in height; expected {expected}")
        } else {
            format!("expected {} in plan", units.len(closure.expected()))
        }
    } else if let Some(limit) = verdict.limit {
        // The balanced misclosure is shown only where the one above would mislead.
        let is_within = |miss| miss <= limit;
        let as_observed = is_within(closure.misclosure.horizontal());
        match verdict
            .balanced
            .filter(|balanced| is_within(*balanced) != as_observed)
        {
            Some(balanced) => format!(
                "{} balanced; limit {}",
                units.len(balanced),
                units.len(limit)
            ),
            None => format!("{} limit {}", standard.name(), units.len(limit)),
        }
    } else {
        format!("{} limit on angles", standard.name())
    };
    let ink = if verdict.passes == Some(false) {
        Ink::Alert
    } else {
        Ink::Good
    };
    ink.on(format!("{}  {bound}", verdict.word()))
}

pub(super) fn closure(job: &Job, closure: &Closure, units: Units) -> Pane {
    let mut pane = Pane::new(format!("Closure on {}", job.book.name(closure.point)));
    pane.say(components(closure.misses(), units));
    if closure.is_a_visit() {
        pane.say(format!(
            "{} in plan, by a fix",
            units.len(closure.misclosure.horizontal())
        ));
        pane.lines.push(verdict_line(job, closure, units));
        return pane;
    }
    let length = fixed(closure.length.in_unit(units.length), 1);
    pane.say(match closure.in_plan() {
        Some(miss) => format!("{} in {length}  {}", units.len(miss), ratio_text(closure)),
        None => format!("In height alone, over {length}"),
    });
    let legs = count(closure.legs(), "leg");
    match closure.angular {
        Some(angular) => {
            let value = angular.value.signed_seconds();
            let sigma = fixed(angular.sigma.seconds(), 1);
            pane.say(format!("{legs}; angles {value} ±{sigma}\""));
        }
        None if closure.parts.plan => pane.say(format!("{legs}; no closing angle yet")),
        None => pane.say(legs),
    }
    pane.lines.push(verdict_line(job, closure, units));
    pane
}

pub(super) fn check(job: &Job, check: &SightCheck, units: Units) -> Pane {
    let kind = if check.backsight {
        "Backsight check"
    } else {
        "Check"
    };
    let mut pane = Pane::new(format!("{kind} on {}", job.book.name(check.target)));
    if !check.passes() {
        pane.title += " MISSES";
        pane.push(Ink::Alert, sight_check_text(check, units));
        for diagnosis in diagnose(&job.book, &job.survey, check) {
            pane.say(diagnosis.describe(&job.book));
        }
        return pane;
    }
    for (name, miss) in [("ΔHD", check.distance), ("ΔH", check.height)] {
        if let Some(miss) = miss {
            let value = units.signed(miss.value);
            let sigma = units.len(miss.sigma);
            pane.say(format!("{name:<4}{value:>8}  expected ±{sigma}"));
        }
    }
    if let Some(miss) = check.angle {
        let value = miss.value.signed_seconds();
        let sigma = fixed(miss.sigma.seconds(), 1);
        pane.say(format!("Δaz {value:>8}  expected ±{sigma}\""));
    }
    if pane.lines.is_empty() {
        let hint = match check.mean.readings.level() {
            None if job
                .book
                .setup(check.setup)
                .is_some_and(|setup| setup.hi.is_none()) =>
            {
                "A distance would check it"
            }
            None => "A zenith and a distance would check it",
            Some(_) => "It fixes the point, and checks nothing",
        };
        pane.push(Ink::Hint, hint);
    } else {
        pane.push(Ink::Good, "OK");
    }
    pane
}

pub(super) fn plan_check(job: &Job, check: &PlanCheck, units: Units) -> Pane {
    let mut pane = Pane::new(format!(
        "Check of the {}",
        job.book.entry(check.entry).verb()
    ));
    let [miss, expected] = plan_check_text(check, units);
    pane.say(format!("Misses by {miss}  expected {expected}"));
    if check.passes() {
        pane.push(Ink::Good, "OK");
    } else {
        pane.push(Ink::Alert, "MISSES");
    }
    pane
}

/// The residuals of a resection's last three backsights.
pub(super) fn resection(
    job: &Job,
    resection: Resection,
    checks: &[SightCheck],
    units: Units,
) -> Pane {
    let weak = if resection.is_weak() { " WEAK" } else { "" };
    let mut report = Report::new(format!("Resected ±{}{weak}", units.len(resection.sigma)));
    let mut table = Table::new(["To", ">ΔHD", ">ΔH", ">Δaz"]);
    let length_cell = |miss: Option<Miss<Length>>| match miss {
        Some(miss) => units.signed(miss.value),
        None => String::new(),
    };
    let backsights: Vec<_> = checks.iter().filter(|check| check.backsight).collect();
    for check in &backsights[backsights.len().saturating_sub(3)..] {
        let angle = check.angle.map(|miss| miss.value.signed_seconds());
        table.row([
            job.book.name(check.target).to_owned(),
            length_cell(check.distance),
            length_cell(check.height),
            angle.unwrap_or_default(),
        ]);
    }
    report.table(table);
    Pane::of(report)
}

/// Where nothing closes yet: how far the traverse has come, and how well it should close from
/// there.
pub(super) fn open_traverse(job: &Job, point: Option<PointId>, units: Units) -> Pane {
    let view = job.view();
    let mut route = Vec::new();
    if let Some(point) = point {
        route.extend(view.coordinates.ancestry(point));
    }
    if let [end, .., start] = route[..]
        && let Ok(course) = view.course(view.name(start), view.name(end))
    {
        let legs = count(route.len() - 1, "leg");
        let accuracy = units.len(course.local.cov_enu.ellipse().circle_95());
        let mut pane = Pane::new("Closure");
        pane.say(format!("Open: {legs} from {}", view.name(course.from.id)));
        pane.say(format!("Good to {accuracy} here, at 95%"));
        pane.push(Ink::Hint, "Shoot a known point to close");
        return pane;
    }
    Pane::hint("Closure", "Nothing closes yet")
}

/// The check of the first backsight that misses, or else of the first.
pub(super) fn backsight_summary(backsights: &[SightCheck], units: Units) -> Option<Inked> {
    let check = backsights.iter().min_by_key(|check| check.passes())?;
    let lengths_only = SightCheck {
        angle: None,
        ..*check
    };
    let text = sight_check_text(&lengths_only, units);
    if check.passes() {
        Some(Ink::Good.on(text))
    } else {
        Some(Ink::Alert.on(text + " !"))
    }
}
