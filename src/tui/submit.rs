//! What happens when a form is finished.

use super::app::{InverseEnds, Message};
use super::form::{Form, Purpose, Refusal, Slot};
use super::list::ListKind;
use super::panes::LIVE_REPLAY;
use super::question::Answer;
use super::rows::{self, Rounds, RowGuide};
use super::{App, SessionError, forms};
use crate::book::{Book, Draft, Effect, Entry, EntryNo, Key, Place, Verb};
use crate::datum;
use crate::reduce::{Job, JobError, Stake};
use crate::report::{Report, crs_list};
use crate::store::StoreError;
use crate::units::{Angle, Length};

const LONGEST_RUN: usize = 100_000;

/// The numbers that `101..105` stands for. They may run down as well as up.
fn run_of_numbers(word: &str) -> Option<Vec<u32>> {
    let (first, last) = word.split_once("..")?;
    let first: u32 = first.parse().ok()?;
    let last: u32 = last.parse().ok()?;
    if first <= last {
        Some((first..=last).take(LONGEST_RUN).collect())
    } else {
        Some((last..=first).rev().take(LONGEST_RUN).collect())
    }
}

/// Names with blanks or commas between. `101..105` is a run of numbers, and quotes hold a name with
/// blanks.
pub fn names(text: &str) -> Vec<String> {
    let line = format!("remark {}", text.replace(',', " "));
    let Ok(Some(entry)) = Entry::parse(&line) else {
        return Vec::new();
    };
    let mut names = Vec::new();
    for word in entry.words() {
        match run_of_numbers(&word) {
            Some(numbers) => names.extend(numbers.iter().map(u32::to_string)),
            None => names.push(word.into_owned()),
        }
    }
    names
}

/// In a station such as 1+25.5, the plus sign only marks the hundreds.
fn without_station_mark(text: &str) -> String {
    if let Some((hundreds, rest)) = text.split_once('+') {
        let whole = rest.split('.').next().unwrap_or_default();
        if whole.len() >= 2 {
            return format!("{hundreds}{rest}");
        }
    }
    text.to_owned()
}

/// The rounds that a form asks for, numbered on from those that the setup has already.
fn rounds(form: &Form, book: &Book) -> Result<Rounds, Refusal> {
    let Ok(sets @ 1..=50) = form.text("Sets").parse() else {
        return Err("Sets is a whole number from 1 to 50".into());
    };
    let first_round = rows::pointings(book)
        .map(|(_, pointing)| pointing.round().unwrap_or(1).saturating_add(1))
        .max()
        .unwrap_or(1)
        .min(1_000_000);
    let mut targets = vec![form.text("Backsight").to_owned()];
    targets.extend(names(form.text("Foresights")));
    Ok(Rounds {
        targets,
        sets,
        first_round,
        done: 0,
    })
}

/// What there is to warn of, now that the entries from index `first_new` on are stored.
fn warning_on_stored(job: &Job, first_new: usize, has_pointing: bool) -> Option<String> {
    let book = &job.book;
    let last = book.pointing(EntryNo(book.len() as u32));
    let backsight = last.filter(|pointing| pointing.backsight);
    if let Some(backsight) = backsight
        && backsight.az().is_none()
        && !rows::has_position(job, backsight.target)
    {
        let name = book.name(backsight.target);
        return Some(format!(
            "{name} has no position yet. If the name is wrong, e corrects it."
        ));
    }
    // A new backsight bears on its setup, though that is an older entry.
    let is_new_backsight = has_pointing && backsight.is_some();
    let concerns = |entry: EntryNo| {
        entry.index() >= first_new || (is_new_backsight && book.open_setup() == Some(entry))
    };
    let mut warnings = job.survey.findings(book).into_iter();
    let warning = warnings.rfind(|warning| warning.entry.is_some_and(concerns))?;
    Some(warning.text)
}

impl App {
    pub(super) fn submit(&mut self) {
        let Some(form) = self.form.clone() else {
            return;
        };
        let done = match form.purpose {
            Purpose::Import | Purpose::Export => {
                self.deferred = true;
                self.message = Message::plain(format!("Working on {} ...", form.text("File")));
                return;
            }
            Purpose::Entry(_)
            | Purpose::Row(..)
            | Purpose::Line
            | Purpose::Mend(..)
            | Purpose::Waive(_) => self.submit_entries(&form),
            _ => self.request(&form),
        };
        if let Err(refusal) = done {
            self.message = Message::alert(refusal);
        }
    }

    fn submit_entries(&mut self, form: &Form) -> Result<(), Refusal> {
        let mut entries = forms::entries_of(form, &self.session.job.book)?;
        if let Purpose::Row(_, RowGuide::Stake { target, .. }) = form.purpose {
            entries = self.as_staked(entries, target);
        }
        if let Purpose::Row(_, guide) = &form.purpose
            && let Some(objection) =
                guide.objection(Angle::parse(form.text("Zenith"), self.units().angle).ok())
        {
            let held = self.form.as_mut().map(|form| {
                form.go_to(rows::HA);
                form.refuse(objection)
            });
            return Err(held.unwrap_or_default().into());
        }
        let mends = entries.iter().any(|entry| entry.verb().is_amendment());
        match form.purpose {
            Purpose::Mend(..) if entries.is_empty() => {
                return Err("Nothing is changed; change a value, or Esc leaves".into());
            }
            _ if entries.is_empty() => self.form = None,
            // In a small book the pane has already shown what the line moves.
            Purpose::Line if mends && self.session.job.book.len() > LIVE_REPLAY => {
                self.confirm(entries)
            }
            Purpose::Mend(..) | Purpose::Entry(Verb::Origin) => self.confirm(entries),
            _ => match self.doubt_values(&entries) {
                Some(question) => self.question = Some(question),
                None => self.carry_out(Answer::Continue(entries)),
            },
        }
        Ok(())
    }

    /// A staked shot, with how far it is from its target and the fill that is left.
    fn as_staked(&mut self, entries: Vec<Entry>, target: Stake) -> Vec<Entry> {
        let steer = self.session.job.trial(&entries, |job| {
            let rod = job
                .survey
                .mark_of(&job.book, EntryNo(job.book.len() as u32))?;
            job.survey.steer(rows::open_occupation(job)?, rod, target)
        });
        let Ok(Some(steer)) = steer else {
            return entries;
        };
        let units = self.units();
        let miss = Length::from_metres(steer.go.metres().hypot(steer.right.metres()));
        let with_figures = |entry: Entry| {
            let entry = entry.stamped(Key::Miss, &units.len(miss));
            steer.fill.into_iter().fold(entry, |entry, fill| {
                entry.stamped(Key::Fill, &units.len(fill))
            })
        };
        entries.into_iter().map(with_figures).collect()
    }

    /// Says why entries are refused, and goes back to the field at fault. What was typed stays.
    pub(super) fn refuse(&mut self, error: &JobError) {
        let own = error.place() == Place::Entry(EntryNo::from_index(self.session.job.book.len()));
        self.message = Message::alert(if own {
            error.cause()
        } else {
            error.to_string()
        });
        if let JobError::Book(error) = error
            && let Some(key) = error.fault.key()
            && let Some(form) = &mut self.form
        {
            form.go_where(|field| field.slot == Slot::Key(key));
            if form.fields[form.focus].slot == Slot::Key(key) {
                self.message.text = form.refuse(&self.message.text);
            }
        }
    }

    /// Stores entries, and only then moves on.
    pub(super) fn store(&mut self, entries: &[Entry]) {
        let length = self.session.job.book.len();
        match self.session.save(entries) {
            Ok(()) => self.stored(entries, length),
            Err(SessionError::Refused(error)) => self.refuse(&error),
            Err(SessionError::Store(StoreError::Displaced(displaced))) => {
                self.offer_rescue(displaced)
            }
            Err(SessionError::Store(error)) => self.not_saved(&error, length),
        }
    }

    pub(super) fn not_saved(&mut self, error: &dyn std::fmt::Display, length: usize) {
        if self.session.job.book.len() != length {
            self.entries_changed();
            self.turn_to_end();
        }
        self.unsaved = true;
        self.message = Message::alert(format!("NOT SAVED: {error}"));
    }

    fn stored(&mut self, entries: &[Entry], length: usize) {
        self.unsaved = false;
        self.mark = None;
        self.showing_sets = false;
        self.kept_draft.clear();
        let verbs = || entries.iter().map(Entry::verb);
        let has_pointing = verbs().any(Verb::is_pointing);
        let has_setup = verbs().any(|verb| verb == Verb::Setup);
        // A mend that a question led to leaves the waiting line where it is.
        let finished = self
            .form
            .take_if(|form| has_pointing || !matches!(form.purpose, Purpose::Row(..)));
        if has_pointing || has_setup || (self.lists.is_empty() && self.cursor.is_none()) {
            self.turn_to_end();
        }
        if verbs().any(|verb| verb.effect() != Effect::Nothing) {
            self.entries_changed();
        } else {
            self.rebuild_lists();
        }
        if let Some(warning) = warning_on_stored(&self.session.job, length, has_pointing) {
            self.message = Message::alert(warning);
        }
        let last = EntryNo(self.session.job.book.len() as u32);
        let Some(finished) = finished else { return };
        if matches!(
            finished.purpose,
            Purpose::Row(_, RowGuide::Free) | Purpose::Entry(Verb::Ss)
        ) {
            self.question = self.explain(Some(last));
        }
        self.form = self.after(finished.purpose);
        if self.showing_sets {
            self.question = self.explain(None);
        }
        self.relabel();
    }

    /// Brings whatever was made from the old entries up to date.
    pub(super) fn entries_changed(&mut self) {
        if self.adjusting.forget() {
            self.message = Message::plain(
                "The entries have changed, so the reduced coordinates are on view again",
            );
        }
        self.page = self.page.min(self.session.last_page());
        self.sketch = None;
        self.rebuild_lists();
    }

    fn length(&self, form: &Form, label: &str) -> Result<Length, Refusal> {
        let text = match form.text(label) {
            "" => "0",
            text => text,
        };
        let digits = without_station_mark(text);
        Ok(Length::parse(&digits, self.units().length)
            .map_err(|error| format!("{label} {text}: {error}"))?)
    }

    fn stake(&self, form: &Form) -> Result<RowGuide, Refusal> {
        let view = self.session.job.view();
        let units = self.units();
        let point = form.text("Point");
        let toward = form.text("Line toward");
        let (_, start) = view.find(point)?;
        if toward.is_empty() {
            if !form.text("Station").is_empty() || !form.text("Offset").is_empty() {
                let why = "A station and offset need a line; name the point that it runs toward";
                return Err(why.into());
            }
            return Ok(RowGuide::Stake {
                name: point.to_owned(),
                target: start.into(),
            });
        }
        let along = self.length(form, "Station")?;
        let right = self.length(form, "Offset")?;
        let (_, end) = view.find(toward)?;
        let system = &view.coordinates.system;
        let target = system
            .on_line(start.into(), end.into(), along, right)?
            .ok_or("The two points are plumb, and make no line")?;
        let name = format!(
            "{point}-{toward} at {} offset {}",
            units.len(along),
            units.len(right)
        );
        Ok(RowGuide::Stake { name, target })
    }

    fn compute(&self, form: &Form) -> Result<Report, Refusal> {
        let reporter = self.reporter();
        let points = names(form.text("Points"));
        Ok(match form.text("Compute") {
            "area" => reporter.area(&points, &reporter.view.area(&points)?)?,
            "volume" if form.text("Base elevation").is_empty() => {
                return Err("A volume needs its base elevation".into());
            }
            "volume" => {
                let base = self.length(form, "Base elevation")?;
                reporter.volume(base, &reporter.view.volume(&points, base)?)
            }
            _ => reporter.alta(&reporter.view.precisions(&reporter.job.survey, &points)?),
        })
    }

    /// Shows an inverse in full, and has the pane keep its two points.
    fn show_inverse(&mut self, from: &str, to: &str) -> Result<(), Refusal> {
        let reporter = self.reporter();
        let report = reporter.inverse(from, to)?;
        self.pinned = Some(InverseEnds {
            from: from.to_owned(),
            to: to.to_owned(),
        });
        self.open(ListKind::Fixed(report));
        Ok(())
    }

    /// Lists the coordinate systems with these words; with none, those near the job.
    fn find_crs(&mut self, words: &str) -> Result<(), Refusal> {
        let mut near = None;
        if words.is_empty() {
            near = self.session.job.survey.coordinates.whereabouts();
            if near.is_none() {
                return Err("The job has no place on the globe yet, so give some words".into());
            }
        }
        self.open(ListKind::Fixed(crs_list(&datum::search(words, near))));
        Ok(())
    }

    /// Answers a form that stores nothing itself.
    fn request(&mut self, form: &Form) -> Result<(), Refusal> {
        let job = &self.session.job;
        let mut next = None;
        match form.purpose {
            Purpose::Sets => {
                let guide = RowGuide::Sets(rounds(form, &job.book)?);
                next = Some(rows::row(job, Verb::Bs, guide));
            }
            Purpose::Stakeout => next = Some(rows::row(job, Verb::Ss, self.stake(form)?)),
            Purpose::Inverse if form.text("To").is_empty() => self.pinned = None,
            Purpose::Inverse => self.show_inverse(form.text("From"), form.text("To"))?,
            Purpose::Compute => self.open(ListKind::Fixed(self.compute(form)?)),
            Purpose::Search => self.open(ListKind::points_matching(form.text("Find"))),
            Purpose::FindCrs if form.text("Words").contains('=') => {
                let set = Draft::new(Verb::Set).with(Key::Crs, form.text("Words"));
                self.confirm(vec![set.entry()]);
                return Ok(());
            }
            Purpose::FindCrs => self.find_crs(form.text("Words"))?,
            Purpose::Holding => self.adjust_with(form),
            _ => {}
        }
        self.form = next;
        Ok(())
    }
}
