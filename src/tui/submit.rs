//! What happens when a form is finished.

use super::app::Message;
use super::form::{Form, Purpose, Slot};
use super::list::ListKind;
use super::panes::LIVE_REPLAY;
use super::rows::{self, Rounds, RowGuide};
use super::{App, SessionError, forms};
use crate::book::{Draft, Effect, Entry, EntryNo, Key, Place, Verb};
use crate::reduce::JobError;
use crate::report::{Listing, Report, crs_list};
use crate::units::{Angle, Length};

/// Why a request has no answer, in words for the page.
type Refusal = Box<dyn std::error::Error>;

/// Names with blanks or commas between. `101..105` is a run of numbers, and quotes hold a name with
/// blanks.
pub fn names(text: &str) -> Vec<String> {
    let entry = Entry::parse(&format!("remark {}", text.replace(',', " ")))
        .ok()
        .flatten();
    let run = |word: &str| {
        let (first, last) = word.split_once("..")?;
        let (first, last): (u32, u32) = (first.parse().ok()?, last.parse().ok()?);
        let numbers = (first.min(last)..=first.max(last))
            .take(100_000)
            .map(|step| {
                if first <= last {
                    step
                } else {
                    first - (step - last)
                }
            });
        Some(numbers.map(|number| number.to_string()).collect())
    };
    entry
        .iter()
        .flat_map(Entry::words)
        .flat_map(|word| run(&word).unwrap_or(vec![word.into_owned()]))
        .collect()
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
            Purpose::Entry(_) | Purpose::Row(..) | Purpose::Line | Purpose::Mend(..) => {
                self.submit_entries(&form)
            }
            _ => self.request(&form),
        };
        if let Err(refusal) = done {
            self.message = Message::alert(refusal);
        }
    }

    fn submit_entries(&mut self, form: &Form) -> Result<(), Refusal> {
        let entries = forms::entries_of(form, &self.session.job.book)?;
        if let Purpose::Row(_, guide) = &form.purpose
            && let Some(objection) =
                guide.objection(Angle::parse(form.text("Zenith"), self.units().angle).ok())
        {
            if let Some(form) = &mut self.form {
                form.go_to(rows::HA);
            }
            return Err(objection.into());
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
                None => self.carry_out(super::question::Answer::Continue(entries)),
            },
        }
        Ok(())
    }

    /// Says why entries are refused, and goes back to the field at fault. What was typed stays.
    pub(super) fn refuse(&mut self, error: &JobError) {
        let own = error.place() == Place::Entry(EntryNo::from_index(self.session.job.book.len()));
        self.message = Message::alert(if own {
            error.cause()
        } else {
            error.to_string()
        });
        if let (JobError::Book(error), Some(form)) = (error, &mut self.form) {
            form.go_where(|field| {
                error
                    .fault
                    .key()
                    .is_some_and(|key| field.slot == Slot::Key(key))
            });
        }
    }

    /// Stores entries, and only then moves on.
    pub(super) fn store(&mut self, entries: &[Entry]) {
        let length = self.session.job.book.len();
        match self.session.save(entries) {
            Ok(()) => self.stored(entries, length),
            Err(SessionError::Refused(error)) => self.refuse(&error),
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
        // A mend that a question led to leaves the waiting line where it is.
        let finished = self.form.take_if(|form| {
            !matches!(form.purpose, Purpose::Row(..))
                || entries.iter().any(|entry| entry.verb().is_pointing())
        });
        if entries
            .iter()
            .any(|entry| entry.verb() == Verb::Setup || entry.verb().is_pointing())
            || (self.lists.is_empty() && self.cursor.is_none())
        {
            self.turn_to_end();
        }
        if entries
            .iter()
            .any(|entry| entry.verb().effect() != Effect::Nothing)
        {
            self.entries_changed();
        } else {
            self.rebuild_lists();
        }
        let job = &self.session.job;
        let last = EntryNo(job.book.len() as u32);
        let open = job
            .book
            .open_setup()
            .filter(|_| entries.iter().any(|entry| entry.verb().is_pointing()));
        let concerns = |entry: EntryNo| {
            entry.index() >= length
                || open.is_some_and(|setup| {
                    entry == setup
                        && job
                            .book
                            .pointing(last)
                            .is_some_and(|pointing| pointing.backsight)
                })
        };
        if let Some(warning) = job
            .survey
            .warnings(&job.book)
            .into_iter()
            .rfind(|warning| warning.entry.is_some_and(concerns))
        {
            self.message = Message::alert(warning.text);
        }
        let stray = job
            .book
            .pointing(last)
            .filter(|pointing| pointing.backsight && pointing.az().is_none());
        if let Some(stray) =
            stray.filter(|pointing| job.survey.coordinates.fix(pointing.target).is_none())
        {
            let name = job.book.name(stray.target);
            self.message = Message::alert(format!(
                "{name} has no position yet. If the name is wrong, e corrects it."
            ));
        }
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
        self.page = self.page.min(self.session.pages.len().saturating_sub(1));
        self.sketch = None;
        self.rebuild_lists();
    }

    fn length(&self, form: &Form, label: &str) -> Result<Length, Refusal> {
        let text = Some(form.text(label))
            .filter(|text| !text.is_empty())
            .unwrap_or("0");
        // In a station, the plus sign only marks the hundreds.
        let digits = text
            .split_once('+')
            .filter(|(_, rest)| rest.split('.').next().is_some_and(|whole| whole.len() >= 2))
            .map_or(text.to_owned(), |(hundreds, rest)| {
                [hundreds, rest].concat()
            });
        Ok(Length::parse(&digits, self.units().length)
            .map_err(|error| format!("{label} {text}: {error}"))?)
    }

    fn stake(&self, form: &Form) -> Result<RowGuide, Refusal> {
        let view = self.session.job.view();
        let units = self.units();
        let point = form.text("Point");
        let toward = form.text("Line toward");
        let start = view.find(point)?.1.xyz;
        if toward.is_empty() {
            let stray = !form.text("Station").is_empty() || !form.text("Offset").is_empty();
            return if stray {
                Err("A station and offset need a line; name the point that it runs toward".into())
            } else {
                Ok(RowGuide::Stake {
                    name: point.to_owned(),
                    target: start,
                })
            };
        }
        let along = self.length(form, "Station")?;
        let right = self.length(form, "Offset")?;
        let target = view
            .coordinates
            .system
            .on_line(start, view.find(toward)?.1.xyz, along, right)?
            .ok_or("The two points are plumb, and make no line")?;
        Ok(RowGuide::Stake {
            name: format!(
                "{point}-{toward} at {} offset {}",
                units.len(along),
                units.len(right)
            ),
            target,
        })
    }

    fn compute(&self, form: &Form) -> Result<Report, Refusal> {
        let reporter = self.reporter();
        let points = names(form.text("Points"));
        Ok(match form.text("Compute") {
            "area" => reporter.area(&points, &reporter.view.area(&points)?)?,
            "volume" if form.text("Base elevation").is_empty() => {
                return Err("A volume needs its base elevation".into());
            }
            "volume" => self.length(form, "Base elevation").and_then(|base| {
                Ok(reporter.volume(base, &reporter.view.volume(&points, base)?))
            })?,
            _ => reporter.alta(&reporter.view.precisions(&reporter.job.survey, &points)?),
        })
    }

    /// Answers a form that stores nothing itself.
    fn request(&mut self, form: &Form) -> Result<(), Refusal> {
        let job = &self.session.job;
        let mut next = None;
        match form.purpose {
            Purpose::Sets => {
                let sets = form
                    .text("Sets")
                    .parse()
                    .ok()
                    .filter(|sets| (1..=50).contains(sets))
                    .ok_or("Sets is a whole number from 1 to 50")?;
                let first_round = rows::pointings(&job.book)
                    .map(|(_, pointing)| pointing.round().unwrap_or(1).saturating_add(1))
                    .max()
                    .unwrap_or(1)
                    .min(1_000_000);
                let rounds = Rounds {
                    targets: [
                        vec![form.text("Backsight").to_owned()],
                        names(form.text("Foresights")),
                    ]
                    .concat(),
                    sets,
                    first_round,
                    done: 0,
                };
                next = Some(rows::row(job, Verb::Bs, RowGuide::Sets(rounds)));
            }
            Purpose::Stakeout => next = Some(rows::row(job, Verb::Ss, self.stake(form)?)),
            Purpose::Inverse if form.text("To").is_empty() => self.pinned = None,
            Purpose::Inverse => {
                let reporter = self.reporter();
                let from = form.text("From");
                let to = form.text("To");
                let report = reporter.inverse(&reporter.view.course(from, to)?)?;
                self.pinned = Some((from.to_owned(), to.to_owned()));
                self.open(ListKind::Fixed(report));
            }
            Purpose::Compute => self.open(ListKind::Fixed(self.compute(form)?)),
            Purpose::Search => self.open(ListKind::Points(
                Listing::Plane,
                form.text("Find").to_owned(),
                None,
            )),
            Purpose::FindCrs if form.text("Words").contains('=') => {
                self.confirm(vec![
                    Draft::new(Verb::Set)
                        .with(Key::Crs, form.text("Words"))
                        .entry(),
                ]);
                return Ok(());
            }
            Purpose::FindCrs => {
                let near = job
                    .survey
                    .coordinates
                    .whereabouts()
                    .filter(|_| form.text("Words").is_empty());
                near.is_some()
                    .then_some(())
                    .or((!form.text("Words").is_empty()).then_some(()))
                    .ok_or("The job has no place on the globe yet, so give some words")?;
                self.open(ListKind::Fixed(crs_list(&crate::datum::search(
                    form.text("Words"),
                    near,
                ))));
            }
            Purpose::Holding => self.adjust_with(form),
            _ => {}
        }
        self.form = next;
        Ok(())
    }
}
