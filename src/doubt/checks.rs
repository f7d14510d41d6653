//! Backsights, checks and closures that miss.
//!
//! A page calls a check a miss at odds of 1 in 1,000, and a closure at 1 in 20. A book makes many,
//! so that would raise a doubt on most sound days. Here the odds are 1 in 100 for the whole book,
//! and are shared among its checks (Bonferroni).

use super::Doubt;
use crate::adjust::Adjustment;
use crate::book::{Book, DoubtKind, EntryNo, PerReading, Record, Standard, Verb};
use crate::reduce::{
    ALARM, ANOTHER_PLACE, Closure, Diagnoser, Job, PlanCheck, SightCheck, Suspect,
};
use crate::units::{Length, Units, fixed};
use itertools::Itertools;
use statrs::distribution::{ChiSquared, ContinuousCDF, Normal};

/// The share of sound books that may raise a doubt by chance.
const BY_CHANCE: f64 = 0.01;
/// Causes are looked for only for so many misses, since that is slow.
const MOST_DIAGNOSED: usize = 50;

/// What chance does not reach in this book.
pub(super) struct Limits {
    pub sigmas: f64,
    /// By degrees of freedom, less one.
    chi_square: [f64; 3],
}

impl Limits {
    pub fn for_checks(count: usize) -> Self {
        let each = BY_CHANCE / count.max(1) as f64;
        // A check has up to three parts, and each may miss either way.
        let sigmas = Normal::standard().inverse_cdf(1.0 - each / 6.0).max(ALARM);
        let limit = |dof| ChiSquared::new(dof).map_or(0.0, |own| own.inverse_cdf(1.0 - each));
        Self {
            sigmas,
            chi_square: [1.0, 2.0, 3.0].map(limit),
        }
    }

    /// Whether a closure fails the book's standard, or is beyond chance under any.
    fn fails(&self, job: &Job, closure: &Closure) -> Option<f64> {
        let verdict = closure.verdict(job);
        let dof = closure.misses().iter().flatten().count();
        let limit = *self.chi_square.get(dof.checked_sub(1)?)?;
        let in_position = verdict
            .chi_square
            .filter(|value| *value > limit)
            .map(f64::sqrt);
        let in_angle = closure
            .angular
            .map(|miss| miss.in_sigmas())
            .filter(|sigmas| *sigmas > self.sigmas);
        let by_standard =
            verdict.passes == Some(false) && closure.standard(&job.book) != Standard::ChiSquare;
        // Errorless observations have no chance to plead.
        let is_plain = verdict.chi_square.is_none()
            && closure.misclosure.0.norm() > ANOTHER_PLACE.metres() / 10.0;
        let size = || {
            verdict
                .chi_square
                .map_or(closure.misclosure.0.norm() * 1e3, f64::sqrt)
        };
        in_position
            .into_iter()
            .chain(in_angle)
            .reduce(f64::max)
            .or((by_standard || is_plain).then(size))
    }
}

/// "0.450 m in height", and so on, for the parts that do not fit.
fn sight_misses(check: &SightCheck, units: Units) -> String {
    let lengths = [(check.distance, "in distance"), (check.height, "in height")];
    let lengths = lengths.into_iter().filter_map(|(miss, part)| {
        let miss = miss.filter(|miss| !miss.fits(Length::ZERO))?;
        Some(format!("{} {part}", units.named(miss.value.abs())))
    });
    let angle = check
        .angle
        .filter(|miss| !miss.fits())
        .map(|miss| match miss.value.abs() {
            small if small.seconds() < 600.0 => {
                format!("{}\" in direction", fixed(small.seconds(), 0))
            }
            large => format!("{} in direction", units.dir(large)),
        });
    lengths.chain(angle).join(" and ")
}

fn of_sight(job: &Job, check: &SightCheck, diagnoser: Option<&mut Diagnoser<'_>>) -> Doubt {
    let book = &job.book;
    let (kind, word) = if check.backsight {
        (DoubtKind::Backsight, "backsight")
    } else {
        (DoubtKind::Check, "check")
    };
    let [station, target] = [check.station, check.target].map(|point| book.name(point));
    let mut text = format!(
        "the {word} on {target} from {station} misses by {}",
        sight_misses(check, book.units())
    );
    if let Some(diagnoser) = diagnoser {
        let causes = diagnoser.causes(check);
        text += &format!(
            ": {}",
            causes
                .iter()
                .take(2)
                .map(|cause| cause.describe(book))
                .join("; or ")
        );
    }
    Doubt::new(kind, check.entry, text).sized(check.in_sigmas())
}

fn of_closure(book: &Book, closure: &Closure) -> Doubt {
    let units = book.units();
    let shows = |miss: &Length| miss.abs() >= Length::from_metres(0.001);
    let in_plan = closure
        .in_plan()
        .filter(shows)
        .map(|miss| format!("{} in plan", units.named(miss)));
    let [.., up] = closure.misses();
    let in_height = up
        .filter(|miss| shows(miss) || in_plan.is_none())
        .map(|miss| format!("{} in height", units.named(miss.abs())));
    let in_angle = closure
        .angular
        .filter(|miss| !miss.fits())
        .map(|miss| format!("{} in angle", miss.value.signed_seconds()));
    let misses = [in_plan, in_height, in_angle]
        .into_iter()
        .flatten()
        .join(" and ");
    if closure.is_a_visit() {
        let text = format!(
            "the fix on {} misses it by {misses}; check the mark and both antenna heights, and \
             observe it again",
            book.name(closure.point)
        );
        return Doubt::new(DoubtKind::Closure, closure.entry, text);
    }
    let text = format!(
        "the closure on {} from {} fails by {misses}; `adjust` may name the blunder",
        book.name(closure.point),
        book.name(closure.from)
    );
    Doubt::new(DoubtKind::Closure, closure.entry, text)
}

/// A sideshot that lands far from the earlier shot of its name is more likely of another point.
fn of_name(job: &Job, suspect: &Suspect) -> Option<Doubt> {
    let book = &job.book;
    let apart = suspect
        .closure
        .as_ref()?
        .in_plan()
        .filter(|apart| *apart > ANOTHER_PLACE)?;
    let earlier = job.survey.coordinates.fix(suspect.point)?.entry;
    let is_sideshot = |entry| book.entry(entry).verb() == Verb::Ss;
    let text = format!(
        "{} is the name of two places {} apart, and entry {earlier} is the one that counts; \
         rename one with point=",
        book.name(suspect.point),
        book.units().named(apart)
    );
    (is_sideshot(suspect.entry) && is_sideshot(earlier))
        .then(|| Doubt::new(DoubtKind::Name, suspect.entry, text))
}

fn of_plan(book: &Book, check: &PlanCheck) -> Doubt {
    let by_distance = check
        .distance
        .map(|miss| (book.units().named(miss.value.abs()), miss.in_sigmas()));
    let by_angle = check.angle.map(|miss| {
        (
            format!("{}\"", fixed(miss.value.abs().seconds(), 0)),
            miss.in_sigmas(),
        )
    });
    let (miss, size) = by_distance.or(by_angle).unwrap_or_default();
    let points = book.record(check.entry).points();
    let names = points.iter().map(|point| book.name(*point)).join(" ");
    let text = format!(
        "the {} {names} misses by {miss}; `adjust` may name the blunder",
        book.entry(check.entry).verb()
    );
    Doubt::new(DoubtKind::Check, check.entry, text).sized(size)
}

fn of_suspect(
    job: &Job,
    suspect: &Suspect,
    limits: &Limits,
    diagnoser: Option<&mut Diagnoser<'_>>,
) -> Option<Doubt> {
    let sight = suspect
        .sight
        .filter(|check| check.in_sigmas() > limits.sigmas);
    let closure = suspect.closure.as_ref();
    let failed = closure.and_then(|closure| Some((closure, limits.fails(job, closure)?)));
    // A shot along one or two lines is a check, and has causes to offer; a longer route has too
    // many.
    let is_short = closure.is_none_or(|closure| closure.legs() <= 2 && closure.parts.plan);
    if let Some((_, size)) = failed
        && let Some(name) = of_name(job, suspect)
    {
        return Some(name.sized(size));
    }
    if let Some(sight) = sight.filter(|_| is_short || failed.is_none()) {
        return Some(of_sight(job, &sight, diagnoser));
    }
    if let Some((closure, size)) = failed {
        return Some(of_closure(&job.book, closure).sized(size));
    }
    let doubt = of_plan(&job.book, suspect.plan.as_ref()?);
    (doubt.size > Some(limits.sigmas)).then_some(doubt)
}

fn has_no_weight(book: &Book, entry: EntryNo) -> bool {
    match book.record(entry) {
        Record::Pointing(pointing) => pointing.free() != PerReading::default(),
        Record::Plan(plan) => !plan.has_weight,
        Record::Run(run) => !run.has_weight,
        _ => false,
    }
}

/// A least-squares adjustment that passes has tested all that has weight, and better than the
/// checks along one route can.
pub(super) fn are_tested_by(adjustment: &Adjustment) -> bool {
    adjustment.statistics.is_some() && adjustment.doubt.is_none()
}
/// Only the entries before `until` are looked at, if that is given.
pub(super) fn doubts(
    job: &Job,
    adjustment: Option<&Adjustment>,
    until: Option<EntryNo>,
) -> Vec<Doubt> {
    let book = &job.book;
    let passes = adjustment.is_some_and(are_tested_by);
    let has_standard = book.book_settings().standard != Standard::ChiSquare;
    let is_tested = |entry| passes && !has_no_weight(book, entry);
    let is_wanted =
        |entry| until.is_none_or(|until| entry < until) && job.survey.is_unsettled(entry);
    let mut doubts = super::levels::doubts(job, is_wanted, is_tested);
    let suspects = job.survey.suspects(book, |entry| {
        (has_standard || !is_tested(entry)) && until.is_none_or(|until| entry < until)
    });
    let limits = std::cell::LazyCell::new(|| Limits::for_checks(job.survey.check_count()));
    let mut diagnoser = Diagnoser::new(book, &job.survey);
    for suspect in suspects {
        let diagnoser = (doubts.len() < MOST_DIAGNOSED).then_some(&mut diagnoser);
        doubts.extend(of_suspect(job, &suspect, &limits, diagnoser));
    }
    doubts
}
