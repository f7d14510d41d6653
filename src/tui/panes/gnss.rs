//! The panes of a GNSS fix: where it puts its mark, and its check or the line from the fix before.

use super::{Pane, Panes, checks, inverse};
use crate::book::EntryNo;
use crate::reduce::Job;
use crate::report::Reporter;

/// So many entries are looked back over, for the fix before.
const REMEMBERED: usize = 200;

fn mark(job: &Job, entry: EntryNo, reporter: &Reporter<'_>) -> Option<Pane> {
    let system = &job.survey.coordinates.system;
    let mark = job.survey.mark_of_fix(&job.book, entry)?;
    let (at, frame) = system.ellipsoid.locate(mark.xyz);
    let plane = system.plane(mark.xyz, at).ok()?;
    let [east, north, up] = frame.cov_to_enu(mark.cov).sigmas();
    let height = if system.heights_are_ellipsoidal() {
        "h"
    } else {
        "Elev"
    };
    let mut pane = Pane::new(format!("Fix on {}", job.book.fields(entry).point()));
    for (name, value, sigma) in [
        ("North", plane.n, north),
        ("East", plane.e, east),
        (height, system.elevation(at).ok()?, up),
    ] {
        pane.say(format!(
            "{name:<5}{:>14} ±{}",
            reporter.units.len(value),
            reporter.units.len(sigma)
        ));
    }
    Some(pane)
}

/// None for an entry that is no fix.
pub(super) fn panes(reporter: &Reporter<'_>, entry: EntryNo) -> Option<Panes> {
    let job = reporter.job_checking(entry);
    let book = &job.book;
    let point = book.gnss_fix(entry)?.point;
    let Some(left) = mark(job, entry, reporter) else {
        return Some(Panes::default().showing(vec![Pane::hint(
            "Fix",
            "It waits for the site to be placed; W does that",
        )]));
    };
    let earlier = (1..entry.0)
        .rev()
        .take(REMEMBERED)
        .filter_map(|own| book.gnss_fix(EntryNo(own)));
    let before = earlier.map(|own| own.point).find(|own| *own != point);
    let right = match (job.survey.closure_at(book, entry), before) {
        (Some(closure), _) => checks::closure(job, &closure, reporter.units),
        (None, Some(before)) => inverse(reporter, book.name(before), book.name(point)),
        (None, None) => Pane::hint("Closure", "A second visit would check it"),
    };
    Some(Panes::default().showing(vec![left, right]))
}
