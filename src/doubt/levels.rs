//! Level lines that fail, checks on the way that miss, and readings that contradict themselves.

use super::Doubt;
use super::checks::Limits;
use crate::book::{Book, DoubtKind, EntryNo};
use crate::reduce::{ALARM, Job, LevelCheck, LineSummary};
use crate::units::Angle;
use itertools::Itertools;
use rustc_hash::FxHashSet;

/// So many checks are worked out in full, since each takes a sweep back along its line.
const MOST_WORKED_OUT: usize = 200;

fn of_line(job: &Job, line: &LineSummary) -> Option<Doubt> {
    let book = &job.book;
    let miss = line.misclosure?.abs();
    let limit = line.allowed();
    if !line.misses() || miss <= limit + job.survey.sigma_of_ends(line) * ALARM {
        return None;
    }
    let units = book.units();
    let slips = job.survey.slips(book, line);
    let causes = match slips.iter().map(|slip| slip.describe(book)).join("; or ") {
        causes if causes.is_empty() => {
            "level it again, and `adjust` may name the reading".to_owned()
        }
        causes => format!("that would be {causes}"),
    };
    let text = format!(
        "the level line from {} to {} misses by {}, against {}; {causes}",
        book.name(line.from),
        book.name(line.to),
        units.finely_named(miss),
        units.fine(limit)
    );
    let size = miss.metres() / line.sigma.metres().max(1e-6);
    Some(Doubt::new(DoubtKind::Closure, line.last, text).sized(size))
}

fn of_check(job: &Job, check: &LevelCheck, limits: &Limits) -> Option<Doubt> {
    let book = &job.book;
    let miss = job.survey.level_miss(check)?;
    let text = format!(
        "the levels from {} miss {} by {}; `adjust` may name the reading, or the name may be of \
         another mark",
        book.name(check.from),
        book.name(check.point),
        book.units().finely_named(miss.value.abs())
    );
    let doubt = Doubt::new(DoubtKind::Check, check.entry, text).sized(miss.in_sigmas());
    (miss.in_sigmas() > limits.sigmas).then_some(doubt)
}

/// A collimation is applied by the sight's length.
fn of_no_length(book: &Book, entry: EntryNo) -> Option<Doubt> {
    let is_tilted = book.settings_at(entry).collimation != Angle::ZERO;
    let rod = book
        .rod(entry)
        .filter(|rod| is_tilted && rod.length.is_none())?;
    let text = format!(
        "the reading on {} has no length, so the collimation is not applied to it, nor to any \
         other that has none; add hd=",
        book.name(rod.target)
    );
    Some(Doubt::new(DoubtKind::Height, entry, text))
}

fn of_readings(job: &Job) -> Vec<Doubt> {
    let book = &job.book;
    let sights = job
        .survey
        .observations
        .levels
        .setups
        .iter()
        .flat_map(|setup| &setup.sights);
    let entries = sights.flat_map(|sight| sight.entries.iter().map(move |entry| (sight, *entry)));
    let slip = |entry, is_repeat: bool| {
        let of_repeat = || book.unrepeated_reading(entry).filter(|_| is_repeat);
        let text = book.uneven_wires(entry).or_else(of_repeat)?;
        Some(Doubt::new(DoubtKind::Check, entry, text))
    };
    let slips = entries
        .clone()
        .filter_map(|(sight, entry)| slip(entry, entry != sight.first()));
    let mut doubts: Vec<Doubt> = slips.collect();
    doubts.extend(
        entries
            .into_iter()
            .find_map(|(_, entry)| of_no_length(book, entry)),
    );
    doubts
}

/// Of the entries that are `wanted`. `is_tested` says whether an adjustment has tested a check.
pub(super) fn doubts(
    job: &Job,
    wanted: impl Fn(EntryNo) -> bool,
    is_tested: impl Fn(EntryNo) -> bool,
) -> Vec<Doubt> {
    let survey = &job.survey;
    let lines = survey.level_lines(&job.book);
    let mut doubts = of_readings(job);
    doubts.extend(lines.iter().filter_map(|line| of_line(job, line)));
    doubts.retain(|doubt| wanted(doubt.entry));

    let closing = lines.iter().filter(|line| line.misclosure.is_some());
    let closing: FxHashSet<EntryNo> = closing.map(|line| line.last).collect();
    let is_open = |entry| wanted(entry) && !is_tested(entry) && !closing.contains(&entry);
    let checks = survey
        .level_checks()
        .iter()
        .filter(|check| is_open(check.entry));
    let misses = checks.filter_map(|check| Some((survey.quick_miss(check)?, check)));
    let large = misses.filter(|(miss, _)| miss.in_sigmas() > ALARM);
    let size = |miss: &crate::reduce::LevelMiss| miss.value.metres().abs();
    let largest = large.k_largest_by(MOST_WORKED_OUT, |(a, _), (b, _)| {
        size(a).total_cmp(&size(b))
    });
    let limits = std::cell::LazyCell::new(|| Limits::for_checks(survey.check_count()));
    doubts.extend(largest.filter_map(|(_, check)| of_check(job, check, &limits)));
    doubts
}
