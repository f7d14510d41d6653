//! One input's effect on the state.

use super::app::Message;
use super::form::{FormEvent, Purpose};
use super::keys::Action;
use super::list::ListKind;
use super::row_readings::RowReadings;
use super::rows::{self, RowGuide};
use super::{App, Input, Screen, forms, view};
use crate::book::{EntryNo, Verb, parse_notes};
use crate::units::printable;
use crossterm::event::KeyCode;
use ratatui::layout::Size;

impl Screen for App {
    fn update(&mut self, input: Input) {
        if self.deferred {
            self.idle();
        }
        if let Input::Resize(width, height) = input {
            self.size = Size::new(width, height);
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
        if let Some(displaced) = self.session.displaced() {
            let is_news = !self.unsaved;
            if is_news {
                self.offer_rescue(displaced);
            }
            return is_news || worked;
        }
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
        let changed = self.poll_adjustment() | self.count_doubts(true)
            || worked
            || caught_up
            || self.message != before;
        if changed {
            self.refresh();
        }
        changed
    }

    fn is_busy(&self) -> bool {
        self.deferred || self.session.is_busy() || self.adjusting.is_running()
    }

    fn take_ring(&mut self) -> bool {
        std::mem::take(&mut self.rings)
    }

    fn is_done(&self) -> bool {
        self.done
    }
}

impl App {
    fn take(&mut self, input: Input) {
        if self.question.is_some() {
            self.in_question(&input);
            return;
        }
        match input {
            Input::Paste(text) if text.trim().contains(['\n', '\r']) => self.paste_lines(&text),
            input if self.form.is_some() => self.in_form(&input),
            Input::Paste(text) => self.form = Some(forms::line(&printable(text.trim()))),
            Input::Control('c') => self.done = true,
            Input::Key(key) => self.on_page(key),
            Input::Control(_) | Input::Resize(..) => {}
        }
    }

    fn in_question(&mut self, input: &Input) {
        let Some(question) = &mut self.question else {
            return;
        };
        match input {
            Input::Key(KeyCode::Esc) | Input::Control('c') => {
                self.question = None;
                if let Some(form) = &mut self.form {
                    form.go_where(|field| matches!(field.label, "HI" | "HR") && field.is_changed());
                }
            }
            Input::Key(KeyCode::Up) => question.scroll_by(-1),
            Input::Key(KeyCode::Down) => question.scroll_by(1),
            Input::Key(key) => {
                if let Some(answer) = question.answer(*key) {
                    self.question = None;
                    self.carry_out(answer);
                } else {
                    self.rings = true;
                }
            }
            Input::Control(_) | Input::Paste(_) | Input::Resize(..) => {}
        }
    }

    /// Offers a key to the topmost page, and then to the key table.
    fn on_page(&mut self, key: KeyCode) {
        let taken = if self.sketch.is_some() {
            self.on_sketch(key)
        } else if self.lists.is_empty() {
            self.on_notes(key)
        } else {
            self.on_list(key)
        };
        if !taken && let Some(action) = Action::of(key) {
            self.act(action);
        }
    }

    fn paste_lines(&mut self, text: &str) {
        if let Some(form) = &self.form
            && form.purpose != Purpose::Line
        {
            self.message = Message::alert(
                "Several lines do not fit in a field. Esc, and paste them on the page as notes.",
            );
            return;
        }
        match parse_notes(&text.replace("\r\n", "\n").replace('\r', "\n")) {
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
        let units = self.units();
        let Some(form) = &mut self.form else {
            return;
        };
        if let Input::Key(key @ KeyCode::F(_)) = input {
            // A function key changes to another kind of line, but never throws a reading away. Help
            // lies over it.
            match Action::of(*key) {
                Some(_) if form.is_changed() => {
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
            && form.focus == rows::DISTANCE;
        let is_row = matches!(form.purpose, Purpose::Row(..));
        let on_a_reading = (rows::HA..=rows::DISTANCE).contains(&form.focus);
        if is_row && on_a_reading && !form.is_held() && *input == Input::Key(KeyCode::Char('/')) {
            return RowReadings::of(form).next().put_on(form);
        }
        match form.update(input, units) {
            FormEvent::Stay if trying && *input == Input::Key(KeyCode::Enter) => {
                form.go_to(rows::HA)
            }
            FormEvent::Stay if is_row && *input == Input::Key(KeyCode::Enter) => {
                rows::pass_over_heights(form, &self.session.job);
            }
            FormEvent::Stay => {}
            FormEvent::Refused(objection) => {
                self.rings = true;
                self.message = Message::alert(objection);
            }
            FormEvent::Submit => {
                self.submit();
                self.rings |= self.question.is_some() || self.message.alert;
            }
            FormEvent::Leave => self.form = None,
        }
        self.relabel();
    }

    fn turn_to_page(&mut self, page: usize) {
        self.page = page.min(self.session.last_page());
        self.cursor = None;
    }

    /// Says whether the key was one of the page's own.
    fn on_notes(&mut self, key: KeyCode) -> bool {
        let entries = self.page_entries();
        let last_page = self.session.last_page();
        let book = &self.session.job.book;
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
            (KeyCode::Down, Some(cursor)) => self.turn_to(EntryNo::from_index(
                (cursor.index() + 1).min(book.len() - 1),
            )),
            (KeyCode::Left | KeyCode::PageUp, _) => self.turn_to_page(self.page.saturating_sub(1)),
            (KeyCode::Right | KeyCode::PageDown, _) => self.turn_to_page(self.page + 1),
            (KeyCode::Home, _) => self.turn_to_page(0),
            (KeyCode::End, _) => self.turn_to_page(last_page),
            (KeyCode::Esc, _) => {
                self.cursor = None;
                self.mark = None;
            }
            (KeyCode::Enter, Some(cursor)) if book.entry(cursor).verb().points() > 0 => {
                let name = book.fields(cursor).point().to_owned();
                self.open(ListKind::Point(name));
            }
            (KeyCode::Enter, None) if self.page == last_page && self.page > 0 => {
                self.act(Action::Enter(Verb::Ss))
            }
            _ => return false,
        }
        true
    }
}
