//! The two live panes. They are worked out after every key, with the line being typed tried on the
//! book.

use super::app::WIDE;
use super::form::{Form, Purpose, Slot};
use super::look::Ink;
use super::rows::{self, RowGuide};
use super::{App, forms, mending};
use crate::book::{Entry, EntryNo, Key, PointId, Record};
use crate::reduce::{Closure, Job, Resection, SightCheck, diagnose};
use crate::report::{Plot, Report, Reporter, Spot, Table, Tone, ratio_text, sight_check_text};
use crate::units::{Length, Units, count, fixed};

/// Up to this many entries, a line that needs a full replay is still tried at every key.
pub const LIVE_REPLAY: usize = 1500;
/// Beyond this many points, the right-hand page sketches only the open setup.
const SKETCHED: usize = 300;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Pane {
    pub title: String,
    pub lines: Vec<(Ink, String)>,
}

#[derive(Debug, Clone, Default)]
pub struct Panes {
    /// One pane takes the whole width, and two share it.
    pub visible: Vec<Pane>,
    /// The backsight's check, for the head of the page.
    pub check: Option<(Ink, String)>,
    /// The line being typed, for the sketch.
    pub typed: Option<[Spot; 2]>,
}

impl Pane {
    fn new(title: impl Into<String>, lines: impl IntoIterator<Item = String>) -> Self {
        Self {
            title: title.into(),
            lines: lines.into_iter().map(|line| (Ink::Text, line)).collect(),
        }
    }

    fn of(report: Report) -> Self {
        Self {
            title: report.title,
            lines: report
                .rows
                .into_iter()
                .map(|row| {
                    (
                        if row.tone == Tone::Alert {
                            Ink::Alert
                        } else {
                            Ink::Text
                        },
                        row.text,
                    )
                })
                .collect(),
        }
    }

    fn and(mut self, ink: Ink, line: impl Into<String>) -> Self {
        self.lines.push((ink, line.into()));
        self
    }
}

fn inverse(reporter: &Reporter<'_>, from: &str, to: &str) -> Pane {
    let title = format!("Inverse {from} → {to}");
    let units = reporter.units;
    let system = &reporter.view.coordinates.system;
    let Ok(course) = reporter.view.course(from, to) else {
        let lacking = [from, to]
            .into_iter()
            .find(|name| reporter.view.find(name).is_err())
            .filter(|name| !name.is_empty());
        return Pane::new(title, []).and(
            Ink::Hint,
            lacking.map_or("Name two points".to_owned(), |name| {
                format!("{name} has no position yet")
            }),
        );
    };
    let line = course.local;
    let north = if system.placed { "true" } else { "site" };
    let lines = [
        format!(
            "Az  {:>13} {:<8} {north}",
            units.dir(line.line.azimuth),
            match line.sigma_azimuth.seconds() {
                seconds @ ..3600.0 => format!("±{}\"", fixed(seconds, 1)),
                seconds => format!("±{}°", fixed(seconds / 3600.0, 0)),
            }
        ),
        format!(
            "HD  {:>13} ±{:<7} ground",
            units.len(line.hd),
            units.len(line.sigma_hd)
        ),
        format!(
            "Elev{:>13} ±{:<7} {}",
            units.signed(course.delev),
            units.len(course.sigma_delev),
            if system.heights_are_ellipsoidal() {
                "ellipsoid"
            } else {
                ""
            }
        ),
        match system.grid {
            Some(_) => format!(
                "Grid{:>13}  {}",
                units.dir(course.plane_azimuth),
                units.len(course.plane_distance)
            ),
            None => format!("Back{:>13}", units.dir(line.back_azimuth)),
        },
    ];
    Pane::new(title, lines)
}

fn closure(job: &Job, closure: &Closure, units: Units) -> Pane {
    let miss = closure.misclosure;
    let verdict = closure.verdict(job);
    let angles = closure
        .angular
        .map_or("no closing angle yet".to_owned(), |angular| {
            format!(
                "{} ±{}\"",
                angular.value.signed_seconds(),
                fixed(angular.sigma.seconds(), 1)
            )
        });
    let lines = [
        format!(
            "Δn {}  Δe {}  Δu {}",
            units.signed(miss.n()),
            units.signed(miss.e()),
            units.signed(miss.u())
        ),
        format!(
            "{} in {}  {}",
            units.len(miss.horizontal()),
            fixed(closure.length.in_unit(units.length), 1),
            ratio_text(closure)
        ),
        format!("{}; angles {angles}", count(closure.legs(), "leg")).replace("; angles no", "; no"),
    ];
    let bound = match job.book.book_settings().standard {
        crate::book::Standard::ChiSquare if closure.fails_in_height_alone(&verdict) => {
            format!(
                "in height; expected {}",
                units.len(closure.expected_in_height())
            )
        }
        crate::book::Standard::ChiSquare => {
            format!("expected {} in plan", units.len(closure.expected()))
        }
        _ if let Some((balanced, limit)) = verdict.balanced.zip(verdict.limit) => {
            format!(
                "{} balanced; limit {}",
                units.len(balanced),
                units.len(limit)
            )
        }
        standard => format!(
            "{} limit {}",
            standard.name(),
            verdict
                .limit
                .map_or("on angles".to_owned(), |limit| units.len(limit))
        ),
    };
    let ink = if verdict.passes == Some(false) {
        Ink::Alert
    } else {
        Ink::Good
    };
    Pane::new(
        format!("Closure on {}", job.book.name(closure.point)),
        lines,
    )
    .and(ink, format!("{}  {bound}", verdict.word()))
}

fn check(job: &Job, check: &SightCheck, units: Units) -> Pane {
    let title = format!(
        "{} on {}",
        if check.backsight {
            "Backsight check"
        } else {
            "Check"
        },
        job.book.name(check.target)
    );
    if !check.passes() {
        let pane = Pane::new(title + " MISSES", []).and(Ink::Alert, sight_check_text(check, units));
        return diagnose(&job.book, &job.survey, check)
            .iter()
            .fold(pane, |pane, diagnosis| {
                pane.and(Ink::Text, diagnosis.describe(&job.book))
            });
    }
    let line = |name: &str, miss: Option<crate::reduce::Miss<Length>>| {
        miss.map(|miss| {
            format!(
                "{name:<4}{:>8}  expected ±{}",
                units.signed(miss.value),
                units.len(miss.sigma)
            )
        })
    };
    let angle = check.angle.map(|miss| {
        format!(
            "Δaz {:>8}  expected ±{}\"",
            miss.value.signed_seconds(),
            fixed(miss.sigma.seconds(), 1)
        )
    });
    match Pane::new(
        title,
        [line("ΔHD", check.distance), line("ΔH", check.height), angle]
            .into_iter()
            .flatten(),
    ) {
        pane if pane.lines.is_empty() => {
            pane.and(Ink::Hint, "A zenith and a distance would check it")
        }
        pane => pane.and(Ink::Good, "OK"),
    }
}

/// The residuals of a resection's last three backsights.
fn resection(job: &Job, found: Resection, checks: &[SightCheck], units: Units) -> Pane {
    let title = format!(
        "Resected ±{}{}",
        units.len(found.sigma),
        if found.is_weak() { " WEAK" } else { "" }
    );
    let mut report = Report::new(title);
    let mut table = Table::new(["To", ">ΔHD", ">ΔH", ">Δaz"]);
    let backsights: Vec<_> = checks.iter().filter(|check| check.backsight).collect();
    for check in &backsights[backsights.len().saturating_sub(3)..] {
        let lengths =
            [check.distance, check.height].map(|miss| miss.map(|miss| units.signed(miss.value)));
        let cells = lengths
            .into_iter()
            .chain([check.angle.map(|miss| miss.value.signed_seconds())]);
        table.row(
            [job.book.name(check.target).to_owned()]
                .into_iter()
                .chain(cells.map(Option::unwrap_or_default)),
        );
    }
    report.table(table);
    Pane::of(report)
}

/// Where nothing closes yet: how far the traverse has come, and how well it should close from
/// there.
fn open_traverse(job: &Job, point: Option<PointId>, units: Units) -> Pane {
    let view = job.view();
    let pane = Pane::new("Closure", []);
    let route: Vec<PointId> = point
        .into_iter()
        .flat_map(|point| view.coordinates.ancestry(point))
        .collect();
    let ends = route.last().zip(route.first()).filter(|_| route.len() > 1);
    let Some(course) =
        ends.and_then(|(start, end)| view.course(view.name(*start), view.name(*end)).ok())
    else {
        return pane.and(Ink::Hint, "Nothing closes yet");
    };
    let pane = pane.and(
        Ink::Text,
        format!(
            "Open: {} from {}",
            count(route.len() - 1, "leg"),
            view.name(course.from.id)
        ),
    );
    pane.and(
        Ink::Text,
        format!(
            "Good to {} here, at 95%",
            units.len(course.local.cov_enu.ellipse().circle_95())
        ),
    )
    .and(Ink::Hint, "Shoot a known point to close")
}

/// The line that an entry observes, from station to target.
fn line_of(job: &Job, entry: EntryNo) -> Option<(PointId, PointId)> {
    match job.book.record(entry) {
        Record::Pointing(pointing) => {
            Some((job.book.setup(pointing.setup?)?.station, pointing.target))
        }
        Record::Link(link) => Some((link.from, link.to)),
        Record::Same { alias, point } => Some((*point, *alias)),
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
    match rows::open_occupation(job)
        .map(|occupation| reporter.set_table(occupation))
        .filter(|table| !table.is_empty())
    {
        Some(table) => report.table(table),
        None => report.say(reporter.tolerances()),
    }
    Pane::of(report)
}

fn stakeout(
    job: &Job,
    name: &str,
    target: crate::gsdm::Ecef,
    typed: Option<EntryNo>,
) -> Option<Vec<Pane>> {
    let occupation = rows::open_occupation(job)?;
    let units = job.book.units();
    let aim = job.survey.aim(occupation, target)?;
    let aim = Pane::new(
        format!("Stake {name}"),
        [
            format!("Turn to   {:>13}", units.dir(aim.circle)),
            format!("Distance  {:>13} ground", units.len(aim.hd)),
        ],
    );
    let steer = typed.and_then(|entry| {
        job.survey
            .steer(occupation, job.survey.mark_of(&job.book, entry)?, target)
    });
    let way = |value: Length, plus: &str, minus: &str| {
        format!(
            "{:<6}{:>10}",
            if value >= Length::ZERO { plus } else { minus },
            units.len(value.abs())
        )
    };
    let steer = steer.map_or(vec!["Shoot the rod".to_owned()], |steer| {
        vec![
            way(steer.go, "GO", "COME"),
            way(steer.right, "RIGHT", "LEFT"),
            way(steer.fill, "FILL", "CUT"),
        ]
    });
    Some(vec![aim, Pane::new("Move the rod, seen from here", steer)])
}

/// The panes of a job as it stands, about one entry of one page.
fn panes(job: &Job, page: std::ops::Range<usize>, about: Option<EntryNo>, typing: bool) -> Panes {
    let book = &job.book;
    let reporter = Reporter::of(job, None);
    let units = job.book.units();
    let first = EntryNo::from_index(page.start);
    let last = EntryNo(page.end as u32);
    let entry = about.or_else(|| {
        page.rev()
            .map(EntryNo::from_index)
            .find(|entry| line_of(job, *entry).is_some())
    });
    let line = entry.and_then(|entry| line_of(job, entry));
    let checks = job.survey.checks_from(book, first);
    let own = checks.iter().find(|check| {
        entry
            .and_then(|entry| book.pointing(entry))
            .is_some_and(|pointing| pointing.target == check.target)
    });
    let waiting = job
        .survey
        .occupation(first)
        .filter(|occupation| job.survey.station(occupation).is_none());
    let resected = job
        .survey
        .occupation(first)
        .and_then(|occupation| job.survey.station(occupation)?.resection);
    let nearest = || job.survey.closure_near(book, first, last);
    let closed = || {
        if about.is_some() {
            job.survey.closure_at(book, entry?).or_else(nearest)
        } else {
            nearest()
                .filter(|found| own.is_none_or(|own| !own.backsight) || found.angular.is_some())
        }
    };
    let right = match (waiting, own, closed(), resected) {
        (Some(occupation), ..) => Pane::new("Setup", []).and(
            Ink::Hint,
            format!("Waiting for {}", job.survey.setup_needs(book, occupation)),
        ),
        (_, Some(own), _, Some(found)) if own.backsight && own.passes() => {
            resection(job, found, &checks, units)
        }
        (_, Some(own), found, _)
            if !own.passes() || found.is_none() || (own.backsight && about.is_some()) =>
        {
            check(job, own, units)
        }
        (.., Some(found), _) => closure(job, &found, units),
        _ => open_traverse(job, line.map(|line| line.1), units),
    };
    let left = line.map_or(
        Pane::new("Inverse", []).and(Ink::Hint, "i gives any two points"),
        |(from, to)| inverse(&reporter, book.name(from), book.name(to)),
    );
    let backsight = checks
        .iter()
        .filter(|check| check.backsight)
        .min_by_key(|check| check.passes());
    let spot = |point: PointId| {
        reporter
            .view
            .point(book.name(point))
            .ok()
            .map(|point| [point.plane.e.metres(), point.plane.n.metres()])
    };
    Panes {
        visible: vec![left, right],
        check: backsight.map(|check| {
            (
                if check.passes() {
                    Ink::Good
                } else {
                    Ink::Alert
                },
                sight_check_text(
                    &SightCheck {
                        angle: None,
                        ..*check
                    },
                    units,
                ) + if check.passes() { "" } else { " !" },
            )
        }),
        typed: line
            .filter(|_| typing)
            .and_then(|(from, to)| Some([spot(from)?, spot(to)?])),
    }
}

impl App {
    /// What a form would store as it stands, leaving out a reading that is not a whole one yet.
    fn tentative(&self, form: &Form) -> Vec<Entry> {
        let mut form = form.clone();
        let unfinished = |field: &&mut super::form::Field| {
            matches!(field.slot, Slot::Key(Key::Za | Key::Sd | Key::Az))
                && matches!(field.understood(self.units()), Some(Err(_)))
        };
        for field in form.fields.iter_mut().filter(unfinished) {
            field.input.reset();
        }
        forms::entries_of(&form, &self.session.job.book).unwrap_or_default()
    }

    /// The panes with the form's entries tried on the book; none if they cannot be read yet.
    fn tried(&mut self, form: &Form) -> Option<Panes> {
        let entries = Some(self.tentative(form)).filter(|entries| !entries.is_empty())?;
        let units = self.units();
        let job = &mut self.session.job;
        let start = self.session.pages.last()?.start;
        if !entries.iter().all(|entry| job.is_quick(entry)) {
            let after = (job.book.len() <= LIVE_REPLAY).then(|| job.with(&entries).ok())??;
            if entries.iter().all(|entry| !entry.verb().is_pointing()) {
                let moves = job.moves(&after);
                let mut report = Report::new(mending::summary(&moves, units));
                (!moves.is_empty()).then(|| {
                    report.table(mending::move_table(&moves[..moves.len().min(3)], units))
                });
                let now = panes(&after, self.page_entries(), None, false);
                return Some(Panes {
                    visible: [Pane::of(report)]
                        .into_iter()
                        .chain(now.visible.into_iter().skip(1))
                        .collect(),
                    ..now
                });
            }
        }
        let job = &mut self.session.job;
        let look = |job: &Job| {
            let last = EntryNo(job.book.len() as u32);
            let mut panes = panes(
                job,
                if job.book.setup(last).is_some() {
                    last.index()
                } else {
                    start
                }..job.book.len(),
                Some(last),
                true,
            );
            panes.visible = Self::guided(job, form, Some(last)).unwrap_or(panes.visible);
            panes
        };
        job.trial(&entries, look).ok()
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

    /// Works out again everything that the view shows and the state does not hold.
    pub(super) fn refresh(&mut self) {
        self.refold_lists();
        let form = self.form.clone();
        let tried = form.as_ref().and_then(|form| self.tried(form));
        let job = &self.session.job;
        let was_tried = tried.is_some();
        let mut found = tried.unwrap_or_else(|| {
            panes(
                job,
                self.page_entries(),
                self.cursor.filter(|entry| line_of(job, *entry).is_some()),
                false,
            )
        });
        let station = rows::open_occupation(job)
            .map_or("", |occupation| job.book.name(occupation.setup.station));
        let pair = match &form {
            Some(form) if form.purpose == Purpose::Inverse => {
                Some((form.text("From"), form.text("To")))
            }
            Some(form)
                if self.pinned.is_none()
                    && !was_tried
                    && matches!(form.purpose, Purpose::Row(..)) =>
            {
                Some((station, form.text("Point"))).filter(|(_, to)| job.view().find(to).is_ok())
            }
            _ => self
                .pinned
                .as_ref()
                .map(|(from, to)| (from.as_str(), to.as_str())),
        };
        let follows = found
            .visible
            .first()
            .is_some_and(|pane| pane.title.starts_with("Inverse"));
        if let Some((from, to)) = pair.filter(|_| follows) {
            found.visible[0] = inverse(&self.reporter(), from, to);
        }
        match &form {
            Some(form) if !was_tried => {
                found.visible = Self::guided(job, form, None).unwrap_or(found.visible)
            }
            None if self.showing_sets => {
                found.visible = vec![sets(job, "The sets are done".to_owned())]
            }
            _ => {}
        }
        self.panes = found;
        self.replan();
    }

    /// Makes the right-hand page's plan again if the book or the page has changed.
    fn replan(&mut self) {
        let job = &self.session.job;
        let made_for = (self.session.job.book.len(), self.page);
        if self.size.0 < WIDE || self.plan.as_ref().is_some_and(|(old, _)| *old == made_for) {
            return;
        }
        let coordinates = &job.survey.coordinates;
        let occupation = self
            .page_setup()
            .and_then(|setup| job.survey.occupation(setup));
        let near: Vec<PointId> = occupation
            .iter()
            .flat_map(|from| {
                from.sights
                    .iter()
                    .filter(|sight| sight.backsight)
                    .map(|sight| sight.target)
                    .chain([from.setup.station])
            })
            .collect();
        let own = occupation
            .iter()
            .flat_map(|from| &from.sights)
            .filter(|sight| !sight.backsight)
            .filter_map(|sight| coordinates.rank(sight.target));
        let end = own
            .clone()
            .max()
            .map_or(if occupation.is_some() { 0 } else { SKETCHED }, |last| {
                last + 1
            });
        let ranks = if coordinates.len() <= SKETCHED {
            0..coordinates.len()
        } else {
            own.min().unwrap_or(0).max(end.saturating_sub(SKETCHED))..end
        };
        self.plan = Some((made_for, Plot::of(&Reporter::of(job, None), ranks, &near)));
    }
}
