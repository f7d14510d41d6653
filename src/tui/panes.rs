//! The two live panes. They are worked out after every key, with the line being typed tried on the
//! book.

use super::app::{InverseEnds, PagePlan, WIDE};
use super::form::{Form, Purpose, Slot};
use super::look::{Ink, Inked};
use super::rows::{self, RowGuide};
use super::{App, forms, mending};
use crate::book::{Entry, EntryNo, Key, PointId, Record, Standard};

use crate::observe::Occupation;
use crate::reduce::{
    Closure, Coordinates, Job, Miss, PlanCheck, Resection, SightCheck, Stake, diagnose,
};
use crate::report::{
    Plot, Report, Reporter, Spot, Table, Tone, components, plan_check_text, ratio_text,
    sight_check_text,
};
use crate::units::{Angle, Length, Units, count, fixed};
use std::ops::Range;

/// Up to this many entries, a line that needs a full replay is still tried at every key.
pub const LIVE_REPLAY: usize = 1500;
/// Beyond this many points, the right-hand page sketches only the open setup.
const SKETCHED: usize = 300;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Pane {
    pub title: String,
    pub lines: Vec<Inked>,
}

#[derive(Debug, Clone, Default)]
pub struct Panes {
    /// One pane takes the whole width, and two share it.
    pub visible: Vec<Pane>,
    /// The backsight's check, for the head of the page.
    pub check: Option<Inked>,
    /// The line being typed, for the sketch.
    pub typed: Option<[Spot; 2]>,
}

impl Pane {
    fn new(title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            lines: Vec::new(),
        }
    }

    /// A pane with nothing to show but a hint.
    fn hint(title: impl Into<String>, hint: impl Into<String>) -> Self {
        let mut pane = Self::new(title);
        pane.push(Ink::Hint, hint);
        pane
    }

    fn of(report: Report) -> Self {
        let mut pane = Self::new(report.title);
        for row in report.rows {
            let ink = if row.tone == Tone::Alert {
                Ink::Alert
            } else {
                Ink::Text
            };
            pane.push(ink, row.text);
        }
        pane
    }

    fn push(&mut self, ink: Ink, line: impl Into<String>) {
        self.lines.push(ink.on(line));
    }

    fn say(&mut self, line: impl Into<String>) {
        self.push(Ink::Text, line);
    }
}

/// In seconds, or in degrees once it reaches one.
fn angle_sigma_text(sigma: Angle) -> String {
    let seconds = sigma.seconds();
    if seconds < 3600.0 {
        format!("±{}\"", fixed(seconds, 1))
    } else {
        format!("±{}°", fixed(seconds / 3600.0, 0))
    }
}

fn inverse(reporter: &Reporter<'_>, from: &str, to: &str) -> Pane {
    let title = format!("Inverse {from} → {to}");
    let units = reporter.units;
    let system = &reporter.view.coordinates.system;
    if let Ok(Some(difference)) = reporter.view.height_difference(from, to) {
        let mut pane = Pane::hint(title, "One is known in height alone");
        pane.say(format!(
            "Elev{:>13} ±{}",
            units.signed(difference.delev),
            units.len(difference.sigma_delev)
        ));
        return pane;
    }
    let Ok(course) = reporter.view.course(from, to) else {
        let lacks_position = |name: &&str| reporter.view.find(name).is_err();
        return match [from, to].into_iter().find(lacks_position) {
            None | Some("") => Pane::hint(title, "Name two points"),
            Some(name) => Pane::hint(title, format!("{name} has no position yet")),
        };
    };
    let local = course.local;
    let mut pane = Pane::new(title);

    let azimuth = units.dir(local.line.azimuth);
    let sigma = angle_sigma_text(local.sigma_azimuth);
    let north = if system.placed { "true" } else { "site" };
    pane.say(format!("Az  {azimuth:>13} {sigma:<8} {north}"));

    let distance = units.len(local.hd);
    let sigma = units.len(local.sigma_hd);
    pane.say(format!("HD  {distance:>13} ±{sigma:<7} ground"));

    if let Some((rise, sigma)) = course.delev.zip(course.sigma_delev) {
        let (rise, sigma) = (units.signed(rise), units.len(sigma));
        let heights = if system.heights_are_ellipsoidal() {
            "ellipsoid"
        } else {
            ""
        };
        pane.say(format!("Elev{rise:>13} ±{sigma:<7} {heights}"));
    } else {
        pane.push(Ink::Hint, format!("Elev{:>13}", "not known"));
    }

    if system.grid.is_some() {
        let azimuth = units.dir(course.plane_azimuth);
        let distance = units.len(course.plane_distance);
        pane.say(format!("Grid{azimuth:>13}  {distance}"));
    } else {
        pane.say(format!("Back{:>13}", units.dir(local.back_azimuth)));
    }
    pane
}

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

fn closure(job: &Job, closure: &Closure, units: Units) -> Pane {
    let mut pane = Pane::new(format!("Closure on {}", job.book.name(closure.point)));
    pane.say(components(closure.misses(), units));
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

fn check(job: &Job, check: &SightCheck, units: Units) -> Pane {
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
            None if rows::is_in_plan_alone(job) => "A distance would check it",
            None => "A zenith and a distance would check it",
            Some(_) => "It fixes the point, and checks nothing",
        };
        pane.push(Ink::Hint, hint);
    } else {
        pane.push(Ink::Good, "OK");
    }
    pane
}

fn plan_check(job: &Job, check: &PlanCheck, units: Units) -> Pane {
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
fn resection(job: &Job, resection: Resection, checks: &[SightCheck], units: Units) -> Pane {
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
fn open_traverse(job: &Job, point: Option<PointId>, units: Units) -> Pane {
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

#[derive(Clone, Copy)]
struct ObservedLine {
    from: PointId,
    to: PointId,
}

/// The line that an entry observes, from station to target.
fn line_of(job: &Job, entry: EntryNo) -> Option<ObservedLine> {
    match job.book.record(entry) {
        Record::Pointing(pointing) => Some(ObservedLine {
            from: job.book.setup(pointing.setup?)?.station,
            to: pointing.target,
        }),
        Record::Link(link) => Some(ObservedLine {
            from: link.from,
            to: link.to,
        }),
        Record::Plan(plan) => Some(ObservedLine {
            from: plan.from,
            to: plan.to,
        }),
        Record::Same { alias, point } => Some(ObservedLine {
            from: *point,
            to: *alias,
        }),
        Record::Inert
        | Record::Origin(_)
        | Record::Control(_)
        | Record::Approx(_)
        | Record::Benchmark { .. }
        | Record::Setup(_)
        | Record::Correlate { .. } => None,
    }
}

fn sets(job: &Job, title: String) -> Pane {
    let reporter = Reporter::of(job, None);
    let mut report = Report::new(title);
    match rows::open_occupation(job).map(|occupation| reporter.set_table(occupation)) {
        Some(table) if !table.is_empty() => report.table(table),
        _ => report.say(reporter.tolerances()),
    }
    Pane::of(report)
}

fn stakeout(job: &Job, name: &str, target: Stake, typed: Option<EntryNo>) -> Option<Vec<Pane>> {
    let occupation = rows::open_occupation(job)?;
    let units = job.book.units();
    let aim = job.survey.aim(&job.book, occupation, target)?;
    let mut aiming = Pane::new(format!("Stake {name}"));
    aiming.say(format!("Turn to   {:>13}", units.dir(aim.circle)));
    aiming.say(format!("Distance  {:>13} ground", units.len(aim.hd)));

    let way = |value: Length, plus: &str, minus: &str| {
        let word = if value >= Length::ZERO { plus } else { minus };
        format!("{word:<6}{:>10}", units.len(value.abs()))
    };
    let mut steering = Pane::new("Move the rod, seen from here");
    if let Some(entry) = typed
        && let Some(rod) = job.survey.mark_of(&job.book, entry)
        && let Some(steer) = job.survey.steer(occupation, rod, target)
    {
        steering.say(way(steer.go, "GO", "COME"));
        steering.say(way(steer.right, "RIGHT", "LEFT"));
        match steer.fill {
            Some(fill) => steering.say(way(fill, "FILL", "CUT")),
            None => steering.push(Ink::Hint, "No cut or fill: a height is not known"),
        }
    } else {
        steering.say("Shoot the rod");
    }
    Some(vec![aiming, steering])
}

/// What the panes are about: one page, and one entry of it.
struct Subject {
    first: EntryNo,
    last: EntryNo,
    entry: Option<EntryNo>,
    /// Whether the entry was chosen or is being typed, and is not merely the page's latest.
    is_chosen: bool,
}

/// The closure to show beside a subject, whose own check is `own`.
fn closure_for(job: &Job, subject: &Subject, own: Option<&SightCheck>) -> Option<Closure> {
    let nearest = || {
        job.survey
            .closure_near(&job.book, subject.first, subject.last)
    };
    if subject.is_chosen {
        let at_entry = job.survey.closure_at(&job.book, subject.entry?);
        return at_entry.or_else(nearest);
    }
    let is_backsight = own.is_some_and(|own| own.backsight);
    nearest().filter(|closure| !is_backsight || closure.angular.is_some())
}

/// The right-hand pane: whichever check says most about the subject.
fn checking_pane(job: &Job, subject: &Subject, checks: &[SightCheck]) -> Pane {
    let book = &job.book;
    let units = book.units();
    if let Some(entry) = subject
        .entry
        .filter(|entry| matches!(book.record(*entry), Record::Plan(_)))
    {
        if let Some(closed) = job.survey.closure_at(book, entry) {
            return closure(job, &closed, units);
        }
        if let [own] = job.survey.plan_checks(book, |own| own == entry)[..] {
            return plan_check(job, &own, units);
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
    let first = subject
        .entry
        .and_then(|entry| mending::sight_entries(job, entry)?.first().copied());
    let own = checks.iter().find(|check| Some(check.entry) == first);
    let closed = closure_for(job, subject, own);
    if let Some(own) = own {
        if own.backsight
            && own.passes()
            && let Some(resected) = resected
        {
            return resection(job, resected, checks, units);
        }
        if !own.passes() || closed.is_none() || (own.backsight && subject.is_chosen) {
            return check(job, own, units);
        }
    }
    if let Some(closed) = closed {
        return closure(job, &closed, units);
    }
    let line = subject.entry.and_then(|entry| line_of(job, entry));
    open_traverse(job, line.map(|line| line.to), units)
}

/// The check of the first backsight that misses, or else of the first.
fn backsight_summary(checks: &[SightCheck], units: Units) -> Option<Inked> {
    let backsights = checks.iter().filter(|check| check.backsight);
    let check = backsights.min_by_key(|check| check.passes())?;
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

fn ends_on_plan(job: &Job, line: ObservedLine) -> Option<[Spot; 2]> {
    let spot = |point: PointId| {
        let plane = job.view().point(job.book.name(point)).ok()?.plane()?;
        Some([plane.e.metres(), plane.n.metres()])
    };
    Some([spot(line.from)?, spot(line.to)?])
}

/// The panes of a job as it stands, about one entry of one page.
fn panes(job: &Job, page: Range<usize>, about: Option<EntryNo>) -> Panes {
    let book = &job.book;
    let mut entries = page.clone().map(EntryNo::from_index);
    let subject = Subject {
        first: EntryNo::from_index(page.start),
        last: EntryNo(page.end as u32),
        entry: about.or_else(|| entries.rfind(|entry| line_of(job, *entry).is_some())),
        is_chosen: about.is_some(),
    };
    let checks = job.survey.checks_from(book, subject.first);
    let left = match subject.entry.and_then(|entry| line_of(job, entry)) {
        Some(line) => inverse(
            &Reporter::of(job, None),
            book.name(line.from),
            book.name(line.to),
        ),
        None => Pane::hint("Inverse", "i gives any two points"),
    };
    Panes {
        visible: vec![left, checking_pane(job, &subject, &checks)],
        check: backsight_summary(&checks, book.units()),
        typed: None,
    }
}

/// The first few points that would move.
fn moves_pane(job: &Job, after: &Job) -> Pane {
    let units = job.book.units();
    let moves = job.moves(after);
    let mut report = Report::new(mending::summary(&moves, units));
    if !moves.is_empty() {
        report.table(mending::move_table(&moves[..moves.len().min(3)], units));
    }
    Pane::of(report)
}

/// The ranks of the points to sketch beside a setup's page, or beside the first page.
fn sketched_ranks(coordinates: &Coordinates, occupation: Option<&Occupation>) -> Range<usize> {
    if coordinates.len() <= SKETCHED {
        return 0..coordinates.len();
    }
    let Some(occupation) = occupation else {
        return 0..SKETCHED;
    };
    let ahead = occupation.sights.iter().filter(|sight| !sight.backsight);
    let ranks = ahead.filter_map(|sight| coordinates.rank(sight.target));
    let start = ranks.clone().min().unwrap_or(0);
    let end = ranks.max().map_or(0, |last| last + 1);
    start.max(end.saturating_sub(SKETCHED))..end
}

impl App {
    /// What a form would store as it stands, leaving out a reading that is not a whole one yet.
    fn tentative(&self, form: &Form) -> Vec<Entry> {
        let mut form = form.clone();
        for field in &mut form.fields {
            let is_optional = matches!(
                field.slot,
                Slot::Key(Key::Za | Key::Sd | Key::Vd | Key::Hd | Key::Az)
            );
            if is_optional && let Some(Err(_)) = field.understood(self.units()) {
                field.input.reset();
            }
        }
        forms::entries_of(&form, &self.session.job.book).unwrap_or_default()
    }

    /// The panes with the form's entries tried on the book; none if they cannot be read yet.
    fn tried(&mut self, form: &Form) -> Option<Panes> {
        let entries = self.tentative(form);
        if entries.is_empty() {
            return None;
        }
        let job = &self.session.job;
        let page_start = self.session.pages.last()?.start;
        if !entries.iter().all(|entry| job.is_quick(entry)) {
            if job.book.len() > LIVE_REPLAY {
                return None;
            }
            let after = job.with(&entries).ok()?;
            if !entries.iter().any(|entry| entry.verb().is_pointing()) {
                let mut panes = panes(&after, self.page_entries(), None);
                panes.visible[0] = moves_pane(job, &after);
                return Some(panes);
            }
        }
        let look = |job: &Job| Self::while_typing(job, form, page_start);
        self.session.job.trial(&entries, look).ok()
    }

    /// The panes of a job whose last entry is the one being typed.
    fn while_typing(job: &Job, form: &Form, page_start: usize) -> Panes {
        let typed = EntryNo(job.book.len() as u32);
        let starts_a_page = job.book.setup(typed).is_some();
        let start = if starts_a_page {
            typed.index()
        } else {
            page_start
        };
        let mut panes = panes(job, start..job.book.len(), Some(typed));
        panes.typed = line_of(job, typed).and_then(|line| ends_on_plan(job, line));
        if let Some(guided) = Self::guided(job, form, Some(typed)) {
            panes.visible = guided;
        }
        panes
    }

    /// The panes of a line that is led through sets or a stakeout.
    fn guided(job: &Job, form: &Form, typed: Option<EntryNo>) -> Option<Vec<Pane>> {
        match &form.purpose {
            Purpose::Row(_, RowGuide::Sets(rounds)) => Some(vec![sets(job, rounds.prompt())]),
            Purpose::Row(_, RowGuide::Stake { name, target }) => {
                stakeout(job, name, *target, typed)
            }
            _ => None,
        }
    }

    /// The points that the inverse pane is to show in place of the line that it follows.
    fn inverse_ends(&self, was_tried: bool) -> Option<InverseEnds> {
        let job = &self.session.job;
        let ends = |from: &str, to: &str| InverseEnds {
            from: from.to_owned(),
            to: to.to_owned(),
        };
        if let Some(form) = &self.form {
            if form.purpose == Purpose::Inverse {
                return Some(ends(form.text("From"), form.text("To")));
            }
            // Until a row has readings, a point that is known already is inversed to.
            let is_bare_row = !was_tried && matches!(form.purpose, Purpose::Row(..));
            let point = form.text("Point");
            if is_bare_row && self.pinned.is_none() && job.view().find(point).is_ok() {
                return Some(ends(rows::open_station(job), point));
            }
        }
        self.pinned.clone()
    }

    /// Works out again everything that the view shows and the state does not hold.
    pub(super) fn refresh(&mut self) {
        self.count_doubts(false);
        self.refold_lists();
        let tried = self.form.clone().and_then(|form| self.tried(&form));
        let was_tried = tried.is_some();
        let job = &self.session.job;
        let mut panes = tried.unwrap_or_else(|| {
            let chosen = self.cursor.filter(|entry| line_of(job, *entry).is_some());
            panes(job, self.page_entries(), chosen)
        });
        if let Some(left) = panes.visible.first_mut()
            && left.title.starts_with("Inverse")
            && let Some(ends) = self.inverse_ends(was_tried)
        {
            *left = inverse(&self.reporter(), &ends.from, &ends.to);
        }
        if let Some(form) = &self.form {
            if !was_tried && let Some(guided) = Self::guided(job, form, None) {
                panes.visible = guided;
            }
        } else if self.showing_sets {
            panes.visible = vec![sets(job, "The sets are done".to_owned())];
        }
        self.panes = panes;
        self.replan();
    }

    /// Makes the right-hand page's plan again if the book or the page has changed.
    fn replan(&mut self) {
        let job = &self.session.job;
        let book_length = job.book.len();
        let page = self.page;
        let is_current = |plan: &PagePlan| plan.book_length == book_length && plan.page == page;
        if self.size.width < WIDE || self.plan.as_ref().is_some_and(is_current) {
            return;
        }
        let occupation = self
            .page_setup()
            .and_then(|setup| job.survey.occupation(setup));
        let mut near = Vec::new();
        if let Some(occupation) = occupation {
            let backsights = occupation.sights.iter().filter(|sight| sight.backsight);
            near.extend(backsights.map(|sight| sight.target));
            near.push(occupation.setup.station);
        }
        let ranks = sketched_ranks(&job.survey.coordinates, occupation);
        let plot = Plot::of(&Reporter::of(job, None), ranks, &near);
        self.plan = Some(PagePlan {
            plot,
            book_length,
            page,
        });
    }
}
