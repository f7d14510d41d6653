//! Entries that are kept, and fix nothing yet.

use super::Doubt;
use crate::adjust::Adjustment;
use crate::book::{DoubtKind, Verb};
use crate::observe::azimuth_marks;
use crate::reduce::{Job, Pending};
use crate::units::count;

/// The entries that wait, but for those whose points the adjustment has fixed.
pub fn pending(job: &Job, adjustment: Option<&Adjustment>) -> Vec<Pending> {
    let mut pending = job.survey.pending(&job.book);
    if let Some(adjustment) = adjustment {
        let adjusted = &adjustment.coordinates;
        pending.retain(|pending| match job.book.entry(pending.entry).verb() {
            Verb::Level | Verb::Rise => !adjusted.has_elevation(pending.point),
            _ => adjusted.fix(pending.point).is_none(),
        });
    }
    pending
}

/// One for each run of entries that wait for the same thing. A setup counts with its shots, and an
/// azimuth mark needs no position.
pub(super) fn doubts(job: &Job, adjustment: Option<&Adjustment>) -> Vec<Doubt> {
    let book = &job.book;
    let mut waiting = pending(job, adjustment);
    if waiting.is_empty() {
        return Vec::new();
    }
    let marks = azimuth_marks(book);
    let setup_of = |pending: &Pending| match book.entry(pending.entry).verb() {
        Verb::Setup => Some(pending.entry),
        _ => book.pointing(pending.entry)?.setup,
    };
    let is_stuck = |setup| {
        job.survey
            .occupation(setup)
            .is_some_and(|occupation| job.survey.station(occupation).is_none())
    };
    waiting.retain(|pending| match setup_of(pending) {
        Some(setup) if setup == pending.entry => job
            .survey
            .occupation(setup)
            .is_some_and(|own| !own.sights.is_empty()),
        Some(setup) if is_stuck(setup) => true,
        _ => !marks.contains(&pending.point),
    });
    let go_together = |a: &Pending, b: &Pending| {
        a.needs == b.needs || setup_of(b).is_some_and(is_stuck) && setup_of(a).is_some_and(is_stuck)
    };
    let doubt = |run: &[Pending]| {
        let Pending {
            entry,
            point,
            needs,
        } = &run[0];
        let text = format!(
            "{} pending; the first, {}, waits for {needs}",
            count(run.len(), "entry"),
            book.name(*point)
        );
        Doubt::new(DoubtKind::Pending, *entry, text).sized(run.len() as f64)
    };
    waiting.chunk_by(go_together).map(doubt).collect()
}
