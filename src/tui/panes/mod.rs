//! The two live panes. They are worked out after every key, with the line being typed tried on the
//! book.

mod boundary;
mod checks;
mod gnss;
mod inverse;
mod levels;
mod pane;

pub use boundary::{computed, deed_closure};
pub use pane::Pane;

use super::look::Inked;
use crate::book::{Book, EntryNo, PointId, Record};
use crate::reduce::{Closure, Job, SightCheck};
use crate::report::{LevelFigures, NotePage, Report, Reporter, Spot, move_table, moves_summary};
use inverse::inverse;

#[derive(Debug, Clone, Default)]
pub struct Panes {
    /// One pane takes the whole width, and two share it.
    pub visible: Vec<Pane>,
    /// The backsight's check, for the head of the page.
    pub check: Option<Inked>,
    /// The line being typed, for the sketch.
    pub typed: Option<[Spot; 2]>,
    /// What follows from the rod reading that is being typed.
    pub figures: Option<LevelFigures>,
}

#[derive(Clone, Copy)]
struct ObservedLine {
    from: PointId,
    to: PointId,
}

/// The line that an entry observes, from station to target.
fn line_of(book: &Book, entry: EntryNo) -> Option<ObservedLine> {
    let line = |from, to| Some(ObservedLine { from, to });
    match book.record(entry) {
        Record::Pointing(pointing) => line(book.setup(pointing.setup?)?.station, pointing.target),
        Record::Link(link) => line(link.from, link.to),
        Record::Plan(plan) => line(plan.from, plan.to),
        Record::Same { alias, point } => line(*point, *alias),
        Record::Run(run) => line(run.from, run.to),
        Record::Inert
        | Record::Boundary(_)
        | Record::Fix(_)
        | Record::Place(_)
        | Record::Level(_)
        | Record::Rod(_)
        | Record::Origin(_)
        | Record::Control(_)
        | Record::Approx(_)
        | Record::GridPoint(_)
        | Record::Benchmark { .. }
        | Record::Setup(_)
        | Record::Correlate { .. } => None,
    }
}

/// What the panes are about: one page, and one entry of it.
pub struct Subject {
    first: EntryNo,
    last: EntryNo,
    entry: Option<EntryNo>,
    /// Whether the entry was chosen or is being typed, and is not merely the page's latest.
    is_chosen: bool,
}

impl Subject {
    pub fn of_page(book: &Book, page: &NotePage, cursor: Option<EntryNo>) -> Self {
        let observes = |entry: &EntryNo| {
            line_of(book, *entry).is_some()
                || matches!(
                    book.record(*entry),
                    Record::Rod(_) | Record::Fix(_) | Record::Boundary(_)
                )
        };
        let is_own = |entry: &EntryNo| {
            book.late(*entry)
                .is_none_or(|late| Some(late.setup) == page.setup)
        };
        let chosen = cursor.filter(observes).filter(is_own);
        Self {
            first: page
                .setup
                .unwrap_or(EntryNo::from_index(page.entries.start)),
            last: EntryNo(page.entries.end as u32),
            entry: chosen.or_else(|| page.iter().filter(is_own).rfind(observes)),
            is_chosen: chosen.is_some(),
        }
    }

    /// The last entry of a book.
    fn of_typed(book: &Book) -> Self {
        let typed = EntryNo(book.len() as u32);
        let setup = book
            .pointing(typed)
            .map_or(book.open_setup(), |own| own.setup);
        Self {
            first: setup.unwrap_or(EntryNo(1)),
            last: book.late(typed).map_or(typed, |late| late.setup),
            entry: Some(typed),
            is_chosen: true,
        }
    }

    /// The closure to show beside it, where its own check is `own`.
    fn closure(&self, job: &Job, own: Option<&SightCheck>) -> Option<Closure> {
        let nearest = || job.survey.closure_near(&job.book, self.first, self.last);
        if self.is_chosen {
            let at_entry = job.survey.closure_at(&job.book, self.entry?);
            return at_entry.or_else(nearest);
        }
        let is_backsight = own.is_some_and(|own| own.backsight);
        nearest().filter(|closure| !is_backsight || closure.angular.is_some())
    }
}

/// The right-hand pane: whichever check says most about the subject.
fn checking_pane(job: &Job, subject: &Subject) -> Pane {
    let book = &job.book;
    let units = book.units();
    let of_run = subject
        .entry
        .and_then(|entry| job.survey.level_check(book, entry));
    if let Some(pane) = of_run.and_then(|check| levels::check(job, check, units)) {
        return pane;
    }
    let is_in_plan = |entry: &EntryNo| matches!(book.record(*entry), Record::Plan(_));
    if let Some(entry) = subject.entry.filter(is_in_plan) {
        if let Some(closed) = job.survey.closure_at(book, entry) {
            return checks::closure(job, &closed, units);
        }
        if let [own] = job.survey.plan_checks(book, |own| own == entry)[..] {
            return checks::plan_check(job, &own, units);
        }
    }
    let mut resected = None;
    if let Some(occupation) = job.survey.occupation(subject.first) {
        let Some(station) = job.survey.station(occupation) else {
            let needs = job.survey.setup_needs(book, occupation);
            return Pane::hint("Setup", format!("Waiting for {needs}"));
        };
        resected = station.resection;
    }
    let all = job.survey.checks_from(book, subject.first);
    let first = subject
        .entry
        .and_then(|entry| Some(job.sight_of(entry)?.first()));
    let own = all.iter().find(|check| Some(check.entry) == first);
    let closed = subject.closure(job, own);
    if let Some(own) = own {
        if own.backsight
            && own.passes()
            && let Some(resected) = resected
        {
            return checks::resection(job, resected, &all, units);
        }
        if !own.passes() || closed.is_none() || (own.backsight && subject.is_chosen) {
            return checks::check(job, own, units);
        }
    }
    if let Some(closed) = closed {
        return checks::closure(job, &closed, units);
    }
    let line = subject.entry.and_then(|entry| line_of(book, entry));
    checks::open_traverse(job, line.map(|line| line.to), units)
}

fn ends_on_plan(reporter: &Reporter<'_>, line: ObservedLine) -> Option<[Spot; 2]> {
    let view = reporter.view;
    let spot = |point: PointId| {
        let plane = view.point(view.name(point)).ok()?.plane()?;
        Some([plane.e.metres(), plane.n.metres()])
    };
    Some([spot(line.from)?, spot(line.to)?])
}

impl Panes {
    /// The inverse is between the coordinates on view. A check is against those that stood when it
    /// was made.
    pub fn about(reporter: &Reporter<'_>, subject: &Subject) -> Self {
        let of_rod = |entry| levels::panes(reporter.job_checking(entry), entry, reporter.units);
        if let Some(panes) = subject.entry.and_then(|entry| {
            of_rod(entry)
                .or_else(|| gnss::panes(reporter, entry))
                .or_else(|| boundary::panes(reporter, entry))
        }) {
            return panes;
        }
        let book = reporter.view.book;
        let left = match subject.entry.and_then(|entry| line_of(book, entry)) {
            Some(line) => inverse(reporter, book.name(line.from), book.name(line.to)),
            None => Pane::hint("Inverse", "i gives any two points"),
        };
        let job = reporter.job_checking(subject.entry.unwrap_or(subject.first));
        let of_setup = reporter.job_checking(subject.first);
        let backsights = of_setup
            .survey
            .backsights_from(&of_setup.book, subject.first);
        Self {
            visible: vec![left, checking_pane(job, subject)],
            check: checks::backsight_summary(&backsights, reporter.units),
            ..Self::default()
        }
    }

    /// The panes of a job whose last entry is the one being typed.
    pub fn while_typing(reporter: &Reporter<'_>) -> Self {
        let subject = Subject::of_typed(reporter.view.book);
        let line = subject
            .entry
            .and_then(|entry| line_of(reporter.view.book, entry));
        Self {
            typed: line.and_then(|line| ends_on_plan(reporter, line)),
            ..Self::about(reporter, &subject)
        }
    }

    /// With these in place of its own two.
    pub fn showing(self, visible: Vec<Pane>) -> Self {
        Self { visible, ..self }
    }

    fn with_left(mut self, pane: Pane) -> Self {
        if let Some(left) = self.visible.first_mut() {
            *left = pane;
        }
        self
    }

    pub fn inversing(self, reporter: &Reporter<'_>, from: &str, to: &str) -> Self {
        self.with_left(inverse(reporter, from, to))
    }

    /// With the first few points that would move.
    pub fn moving(self, job: &Job, after: &Job) -> Self {
        let units = job.book.units();
        let moves = job.moves(after);
        let mut report = Report::new(moves_summary(&moves, units));
        if !moves.is_empty() {
            report.table(move_table(&moves[..moves.len().min(3)], units));
        }
        self.with_left(Pane::of(report))
    }
}
