//! What each key of the key table does.

use super::app::Message;
use super::form::Form;
use super::keys::{self, Action};
use super::list::ListKind;
use super::rows::{self, RowGuide};
use super::sketch::Sketch;
use super::{App, forms, mending};
use crate::book::Verb;
use crate::report::Plot;

/// A form, or why it cannot be opened.
type Opened = Result<Form, &'static str>;

/// Whether an action's form is filled in at the end of the notes.
fn observes(action: Action) -> bool {
    match action {
        Action::MoveUp | Action::Offset | Action::Sets | Action::Stakeout => true,
        Action::Enter(verb) => verb == Verb::Setup || verb.is_pointing(),
        _ => false,
    }
}

impl App {
    /// The form that corrects or strikes the chosen lines.
    fn mending_form(&self, verb: Verb) -> Opened {
        let book = &self.session.job.book;
        let range = self.chosen().ok_or("Choose a line first, with ↑ and ↓")?;
        let first = *range.start();
        let alone = range.start() == range.end();
        if alone && !book.is_live(first) {
            return Err("That line is already struck. To bring it back, strike its strike.");
        }
        let form = mending::form(book, verb, range);
        let has_only_a_reason = form.fields.len() <= 1;
        let is_amendment = alone && book.entry(first).verb().is_amendment();
        if verb != Verb::Strike && (has_only_a_reason || is_amendment) {
            return Err("There is nothing there to correct; strike it with x, and write it again");
        }
        Ok(form)
    }

    /// A setup on the last foresight, which asks only for the station and the HI.
    fn move_up_form(&self) -> Opened {
        let book = &self.session.job.book;
        let (_, foresight) = rows::pointings(book)
            .find(|(number, _)| book.entry(*number).verb() == Verb::Fs)
            .ok_or("This setup has no foresight to move up to: f")?;
        let mut form = forms::setup(book.name(foresight.target));
        form.fields.truncate(2);
        Ok(form)
    }

    fn export_form(&self) -> Form {
        let name = match &self.session.path {
            Some(path) => path.with_extension("").display().to_string(),
            None => "book".to_owned(),
        };
        forms::export(&name, self.units().length.name())
    }

    fn form_for(&self, action: Action) -> Opened {
        let job = &self.session.job;
        let occupation = rows::open_occupation(job).ok_or("Set up first: s");
        Ok(match action {
            Action::Enter(verb) if verb.is_pointing() => {
                occupation?;
                rows::row(job, verb, RowGuide::Free)
            }
            Action::Enter(verb) if verb.is_amendment() => self.mending_form(verb)?,
            Action::Enter(Verb::Setup) => forms::setup(""),
            Action::Enter(Verb::Control) => forms::control(job),
            Action::Enter(Verb::Job) => forms::title(&job.book),
            Action::Enter(Verb::Set) => forms::instrument(&job.book),
            Action::Enter(verb) => forms::for_verb(verb),
            Action::MoveUp => self.move_up_form()?,
            Action::Offset => {
                occupation?;
                let point = rows::next_name(job, Verb::Ss);
                forms::offset(&point, &rows::carried_hr(&job.book, |_| true))
            }
            Action::Sets => match occupation?.sights.iter().find(|sight| sight.backsight) {
                Some(backsight) => forms::sets(job.book.name(backsight.target)),
                None => forms::sets(rows::likely_backsight(job)),
            },
            Action::Stakeout => match job.survey.station(occupation?) {
                Some(_) => forms::stakeout(),
                None => return Err("The setup is not oriented yet: b"),
            },
            Action::Inverse => match &self.pinned {
                Some(pinned) => forms::inverse(&pinned.from),
                None => forms::inverse(rows::open_station(job)),
            },
            Action::Compute => forms::compute(),
            Action::Search => forms::search(),
            Action::FindCrs => forms::find_crs(),
            Action::Import => forms::import(),
            Action::Export => self.export_form(),
            _ => forms::line(""),
        })
    }

    fn open_form(&mut self, action: Action) {
        match self.form_for(action) {
            Ok(form) => {
                if observes(action) {
                    self.turn_to_end();
                }
                self.form = Some(form);
                self.relabel();
            }
            Err(why) => self.message = Message::alert(why),
        }
    }

    /// Starts a range at the chosen line, or drops the one that was started.
    fn toggle_mark(&mut self) {
        if self.cursor.is_none() {
            self.cursor = self.chosen().map(|range| *range.end());
        }
        self.mark = if self.mark.is_none() {
            self.cursor
        } else {
            None
        };
    }

    pub(super) fn act(&mut self, action: Action) {
        match action {
            Action::Quit => self.done = true,
            Action::Look => {
                self.look = self.look.next();
                self.message = Message::plain(format!("Look: {}", self.look.name()));
            }
            Action::Mark => self.toggle_mark(),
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
            Action::Doubts => self.show_doubts(),
            Action::Adjust => self.open(ListKind::Adjustment),
            Action::Points => self.open(ListKind::points_matching("")),
            Action::Closures => self.open(ListKind::Closures),
            Action::History => self.open(ListKind::History),
            Action::Contents => self.open(ListKind::Contents),
            Action::TitlePage => self.open(ListKind::Title),
            Action::Help => self.open(ListKind::Fixed(keys::help())),
            _ => self.open_form(action),
        }
    }
}
