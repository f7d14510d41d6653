//! What each key of the key table does.

use super::app::Message;
use super::form::Form;
use super::keys::Action;
use super::list::ListKind;
use super::rows::{self, RowGuide};
use super::sketch::Sketch;
use super::{App, forms, mending};
use crate::book::Verb;
use crate::report::{Listing, Plot};

impl App {
    /// The form that an action opens, or why it cannot.
    fn form_for(&mut self, action: Action) -> Result<Form, &'static str> {
        let job = &self.session.job;
        let occupation = rows::open_occupation(job).ok_or("Set up first: s");
        let station = occupation.map_or("", |occupation| job.book.name(occupation.setup.station));
        Ok(match action {
            Action::Enter(verb) if verb.is_pointing() => {
                occupation.map(|_| rows::row(job, verb, RowGuide::Free))?
            }
            Action::Enter(verb) if verb.is_amendment() => {
                let range = self.chosen().ok_or("Choose a line first, with ↑ and ↓")?;
                let first = *range.start();
                let alone = range.start() == range.end();
                if alone && !job.book.is_live(first) {
                    return Err(
                        "That line is already struck. To bring it back, strike its strike.",
                    );
                }
                Some(mending::form(&job.book, verb, range))
                    .filter(|form| {
                        verb == Verb::Strike
                            || (form.fields.len() > 1
                                && !(alone && job.book.entry(first).verb().is_amendment()))
                    })
                    .ok_or(
                        "There is nothing there to correct; strike it with x, and write it again",
                    )?
            }
            Action::Enter(Verb::Setup) => forms::setup(""),
            Action::Enter(Verb::Control) => forms::control(job),
            Action::Enter(Verb::Job) => forms::title(&job.book),
            Action::Enter(Verb::Set) => forms::instrument(&job.book),
            Action::Enter(verb) => forms::for_verb(verb),
            Action::MoveUp => {
                let ahead = rows::pointings(&job.book)
                    .find(|(number, _)| job.book.entry(*number).verb() == Verb::Fs)
                    .ok_or("This setup has no foresight to move up to: f")?;
                let mut form = forms::setup(job.book.name(ahead.1.target));
                form.fields.truncate(2);
                form
            }
            Action::Offset => occupation.map(|_| {
                forms::offset(
                    &rows::next_name(job, Verb::Ss),
                    &rows::carried_hr(&job.book, |_| true),
                )
            })?,
            Action::Sets => forms::sets(
                occupation?
                    .sights
                    .iter()
                    .find(|sight| sight.backsight)
                    .map_or(rows::likely_backsight(job), |sight| {
                        job.book.name(sight.target)
                    }),
            ),
            Action::Stakeout => job
                .survey
                .station(occupation?)
                .map(|_| forms::stakeout())
                .ok_or("The setup is not oriented yet: b")?,
            Action::Inverse => {
                forms::inverse(self.pinned.as_ref().map_or(station, |(from, _)| from))
            }
            Action::Compute => forms::compute(),
            Action::Search => forms::search(),
            Action::FindCrs => forms::find_crs(),
            Action::Import => forms::import(),
            Action::Export => {
                let name = self.session.path.as_ref().map_or("book".into(), |path| {
                    path.with_extension("").display().to_string()
                });
                forms::export(&name, job.book.units().length.name())
            }
            _ => forms::line(""),
        })
    }

    pub(super) fn act(&mut self, action: Action) {
        match action {
            Action::Quit => self.done = true,
            Action::Look => {
                self.look = self.look.next();
                self.message = Message::plain(format!("Look: {}", self.look.name()));
            }
            Action::Mark => {
                self.cursor = self
                    .chosen()
                    .map(|range| self.cursor.unwrap_or(*range.end()));
                self.mark = self.cursor.filter(|_| self.mark.is_none());
            }
            Action::Undo => self.undo(),
            Action::Why => {
                self.question = self.explain(self.cursor).or_else(|| self.explain(None));
                self.message = Message::plain(if self.question.is_none() {
                    "No check on this page misses"
                } else {
                    ""
                });
            }
            Action::Sketch => self.sketch = Some(Sketch::of(Plot::whole(&self.reporter()))),
            Action::Adjust => self.open(ListKind::Adjustment),
            Action::Points => self.open(ListKind::Points(Listing::Plane, String::new(), None)),
            Action::Closures => self.open(ListKind::Closures),
            Action::History => self.open(ListKind::History),
            Action::Contents => self.open(ListKind::Contents),
            Action::TitlePage => self.open(ListKind::Title),
            Action::Help => self.open(ListKind::Fixed(super::keys::help())),
            _ => match self.form_for(action) {
                Ok(form) => {
                    if matches!(
                        action,
                        Action::MoveUp | Action::Offset | Action::Sets | Action::Stakeout
                    ) || matches!(action, Action::Enter(verb) if verb == Verb::Setup || verb.is_pointing())
                    {
                        self.turn_to_end();
                    }
                    self.form = Some(form);
                    self.relabel();
                }
                Err(why) => self.message = Message::alert(why),
            },
        }
    }
}
