//! What a ruled line offers before anything is typed.

use crate::book::{Book, EntryNo, Label, PointId, Pointing, Verb, following_name};
use crate::reduce::{Job, without_line_command};
use crate::units::trimmed;

/// The field code of a staked point.
pub const STAKE: &str = "STAKE";

/// The first unused name after the last one that this verb fixed.
pub fn next_name(job: &Job, setup: EntryNo, verb: Verb) -> String {
    let book = &job.book;
    let latest_fixes = job.survey.coordinates.fixes().iter().rev().take(5000);
    let fixed = latest_fixes
        .filter(|(_, fix)| book.entry(fix.entry).verb() == verb)
        .map(|(point, _)| *point);
    let waiting = book.pointings_of(setup).rev().filter(|(number, pointing)| {
        book.entry(*number).verb() == verb && !job.has_position(pointing.target)
    });
    let last = waiting
        .map(|(_, pointing)| pointing.target)
        .chain(fixed)
        .find_map(|point| following_name(book.name(point)));
    let first = last.unwrap_or(if verb == Verb::Fs { "T1" } else { "101" }.to_owned());
    std::iter::successors(Some(first), |name| following_name(name))
        .find(|name| book.names().find(name).is_none())
        .unwrap_or_default()
}

/// The HR of the setup's last pointing that `is` accepts. Nothing carries over from another setup.
pub fn carried_hr(book: &Book, setup: EntryNo, is: impl Fn(&Pointing) -> bool) -> String {
    if book.setup(setup).is_some_and(|setup| setup.hi.is_none()) {
        return "none".to_owned();
    }
    let pointings = book.pointings_of(setup).rev().map(|(_, pointing)| pointing);
    let hr = pointings
        .filter(|pointing| is(pointing))
        .find_map(|pointing| pointing.hr);
    hr.map(|hr| trimmed(hr.in_unit(book.units().length), 5))
        .unwrap_or_default()
}

/// The whole description of the setup's last pointing of this kind, passing over staked points. A
/// command that begins or ends a line is not carried.
pub fn carried_description(book: &Book, setup: EntryNo, verb: Verb) -> String {
    let own = book
        .pointings_of(setup)
        .rev()
        .filter(|(entry, _)| book.entry(*entry).verb() == verb);
    let mut labels = own.map(|(_, pointing)| pointing.label.as_deref());
    match labels.find(|label| label.is_none_or(|label| label.code != STAKE)) {
        Some(Some(label)) => without_line_command(&Label::joined(&label.code, &label.desc)),
        Some(None) | None => String::new(),
    }
}

/// The station before this one, if it shot this one; otherwise the point that this was fixed from.
fn came_from(job: &Job, setup: EntryNo, station: PointId) -> Option<PointId> {
    let earlier = &job.survey.occupations()[..job.survey.observations.place_of(setup)?];
    if let Some(previous) = earlier.last() {
        let mut ahead = previous.sights.iter().filter(|sight| !sight.backsight);
        if ahead.any(|sight| sight.target == station) {
            return Some(previous.setup.station);
        }
    }
    job.survey.coordinates.fix(station)?.from()
}

/// The backsight to offer: none if the setup has one, and otherwise the point that the station was
/// fixed from.
pub fn likely_backsight(job: &Job, setup: EntryNo) -> &str {
    if let Some(occupation) = job.survey.occupation(setup)
        && !occupation.sights.iter().any(|sight| sight.backsight)
        && let Some(point) = came_from(job, setup, occupation.setup.station)
    {
        return job.book.name(point);
    }
    ""
}
