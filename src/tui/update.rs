//! One input's effect on the state.

use super::app::Message;
use super::form::{FormEvent, Purpose};
use super::keys::Action;
use super::rows::{self, RowGuide};
use super::{App, Input, Screen, forms, view};
use crate::book::{EntryNo, parse_notes};
use crossterm::event::KeyCode;

impl Screen for App {
    fn update(&mut self, input: Input) {
        if self.deferred {
            self.idle();
        }
        if let Input::Resize(width, height) = input {
            self.size = (width, height);
        } else if view::too_small(self.size) {
            // Nothing is stored from a page that cannot be seen.
            self.done = matches!(input, Input::Control('c'))
                || (input == Input::Key(KeyCode::Char('q')) && self.form.is_none());
        } else if !self.done {
            self.message = Message::default();
            self.take(input);
        }
        self.refresh();
    }

    fn view(&self, frame: &mut ratatui::Frame<'_>) {
        view::book(self, frame);
    }

    fn idle(&mut self) -> bool {
        let before = self.message.clone();
        let worked = std::mem::take(&mut self.deferred);
        if worked {
            self.submit_slow();
        }
        self.keep_draft();
        let caught_up = self.session.catch_up().unwrap_or_else(|error| {
            self.message = Message::alert(error);
            false
        });
        if caught_up {
            self.question = None;
            self.entries_changed();
            self.turn_to_end();
            self.message = Message::alert(
                "Another fieldbook has added entries to this book. They are shown; check the \
                 setup before you go on.",
            );
        }
        if let Err(error) = self.session.tidy() {
            self.message = Message::alert(format!(
                "The book is saved, but no backup could be made: {error}"
            ));
        }
        let changed = self.poll_adjustment() || worked || caught_up || self.message != before;
        if changed {
            self.refresh();
        }
        changed
    }

    fn is_busy(&self) -> bool {
        self.deferred || self.session.is_busy() || self.adjusting.is_running()
    }

    fn is_done(&self) -> bool {
        self.done
    }
}

impl App {
    fn take(&mut self, input: Input) {
        let in_a_field = self
            .form
            .as_ref()
            .is_some_and(|form| form.purpose != Purpose::Line);
        match (input, &mut self.question) {
            (Input::Key(KeyCode::Esc) | Input::Control('c'), Some(_)) => {
                self.question = None;
                if let Some(form) = &mut self.form {
                    form.go_where(|field| matches!(field.label, "HI" | "HR") && field.is_changed());
                }
            }
            (Input::Key(key @ (KeyCode::Up | KeyCode::Down)), Some(question)) => {
                question.scroll = question
                    .scroll
                    .saturating_add_signed(if key == KeyCode::Up { -1 } else { 1 })
                    .min(question.text.rows.len());
            }
            (Input::Key(key), Some(question)) => {
                if let Some(answer) = question.answer(key) {
                    self.question = None;
                    self.carry_out(answer);
                }
            }
            (_, Some(_)) => {}
            (Input::Paste(text), _) if text.trim().contains(['\n', '\r']) => {
                self.paste_lines(&text, in_a_field)
            }
            (input, _) if self.form.is_some() => self.in_form(&input),
            (Input::Paste(text), _) => {
                self.form = Some(forms::line(&crate::units::printable(text.trim())))
            }
            (Input::Control('c'), _) => self.done = true,
            (Input::Key(key), _) => {
                let taken = if self.sketch.is_some() {
                    self.on_sketch(key)
                } else if self.lists.is_empty() {
                    self.on_notes(key)
                } else {
                    self.on_list(key)
                };
                if let Some(action) = Action::of(key).filter(|_| !taken) {
                    self.act(action);
                }
            }
            _ => {}
        }
    }

    fn paste_lines(&mut self, text: &str, in_a_field: bool) {
        match parse_notes(&text.replace("\r\n", "\n").replace('\r', "\n")) {
            _ if in_a_field => {
                self.message = Message::alert(
                    "Several lines do not fit in a field. Esc, and paste them on the page as \
                     notes.",
                )
            }
            Ok(entries) if entries.is_empty() => {}
            Ok(entries) => self.confirm(entries),
            Err(error) => self.message = Message::alert(format!("Pasted {error}")),
        }
    }

    /// Gives fields the labels that the form's other fields call for.
    pub(super) fn relabel(&mut self) {
        match &mut self.form {
            Some(form) if matches!(form.purpose, Purpose::Row(..)) => {
                rows::relabel(form, &self.session.job)
            }
            Some(form) => forms::relabel(form),
            None => {}
        }
    }

    fn in_form(&mut self, input: &Input) {
        let (units, Some(form)) = (self.session.job.book.units(), &mut self.form) else {
            return;
        };
        if let Input::Key(key @ KeyCode::F(_)) = input {
            // A function key changes to another kind of line, but never throws a reading away. Help
            // lies over it.
            match Action::of(*key) {
                Some(_) if form.fields.iter().any(super::form::Field::is_changed) => {
                    self.message = Message::plain("Finish this line first, or Esc drops it")
                }
                Some(action) => {
                    self.form = None;
                    self.act(action);
                }
                None => {}
            }
            return;
        }
        // A stakeout is tried again and again, so Enter goes round its readings and only PgDn
        // stores.
        let trying = matches!(form.purpose, Purpose::Row(_, RowGuide::Stake { .. }))
            && form.focus == rows::SLOPE;
        match form.update(input, units) {
            FormEvent::Stay if trying && *input == Input::Key(KeyCode::Enter) => {
                form.go_to(rows::HA)
            }
            FormEvent::Stay => {}
            FormEvent::Refused(objection) => self.message = Message::alert(objection),
            FormEvent::Submit => self.submit(),
            FormEvent::Leave => self.form = None,
        }
        self.relabel();
    }

    /// Says whether the key was one of the page's own.
    fn on_notes(&mut self, key: KeyCode) -> bool {
        let entries = self.page_entries();
        let last_page = self.session.pages.len().saturating_sub(1);
        let length = self.session.job.book.len();
        let turn =
            |app: &mut Self, page: usize| (app.page, app.cursor) = (page.min(last_page), None);
        self.showing_sets = false;
        match (key, self.cursor) {
            (KeyCode::Up, None) if !entries.is_empty() => {
                self.cursor = Some(EntryNo::from_index(entries.end - 1))
            }
            (KeyCode::Down, None) if !entries.is_empty() => {
                self.cursor = Some(EntryNo::from_index(entries.start))
            }
            (KeyCode::Up, Some(cursor)) => {
                self.turn_to(EntryNo::from_index(cursor.index().saturating_sub(1)))
            }
            (KeyCode::Down, Some(cursor)) => {
                self.turn_to(EntryNo::from_index((cursor.index() + 1).min(length - 1)))
            }
            (KeyCode::Left | KeyCode::PageUp, _) => turn(self, self.page.saturating_sub(1)),
            (KeyCode::Right | KeyCode::PageDown, _) => turn(self, self.page + 1),
            (KeyCode::Home, _) => turn(self, 0),
            (KeyCode::End, _) => turn(self, last_page),
            (KeyCode::Esc, _) => (self.cursor, self.mark) = (None, None),
            (KeyCode::Enter, Some(cursor))
                if self.session.job.book.entry(cursor).verb().points() > 0 =>
            {
                self.open(super::list::ListKind::Point(
                    self.session.job.book.fields(cursor).point().to_owned(),
                ));
            }
            (KeyCode::Enter, None) if self.page == last_page && self.page > 0 => {
                self.act(Action::Enter(crate::book::Verb::Ss))
            }
            _ => return false,
        }
        true
    }
}
