//! The doubts on the pages: their count, their list, and accepting one.

use super::app::Message;
use super::form::{Field, Form, Purpose};
use super::panes::LIVE_REPLAY;
use super::{App, ListKind};
use crate::book::Key;
use crate::doubt::Doubt;
use crossterm::event::KeyCode;

/// How many doubts are open, and what that was counted for.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct DoubtCount {
    pub open: usize,
    book_length: usize,
    is_adjusted: bool,
}

fn waiver_form(doubt: Box<Doubt>) -> Form {
    let title = format!("Accept the doubt on entry {}: {}", doubt.entry, doubt.text);
    let reason = Field::key("Reason", Key::Why)
        .required()
        .hint("it stays in the book, and is printed on the title page");
    Form::new(Purpose::Waive(doubt), title, [reason])
}

impl App {
    /// Counts the doubts again if they may have changed, and says whether their number has. In a
    /// large book that waits until the keys are `quiet`.
    pub(super) fn count_doubts(&mut self, quiet: bool) -> bool {
        let book_length = self.session.job.book.len();
        let counted = DoubtCount {
            book_length,
            is_adjusted: self.adjusting.on_view().is_some(),
            ..self.doubts
        };
        if counted == self.doubts || (book_length > LIVE_REPLAY && !quiet) {
            return false;
        }
        self.doubts = DoubtCount {
            open: self.reporter().doubts().open.len(),
            ..counted
        };
        self.doubts.open != counted.open
    }

    /// Follows a doubt from a list: `y` accepts it, and any other key goes to its line. If the line
    /// has a check that misses, Enter then offers the mends.
    pub(super) fn follow_doubt(&mut self, doubt: Box<Doubt>, key: KeyCode) {
        if key == KeyCode::Char('y') {
            self.form = Some(waiver_form(doubt));
            return;
        }
        self.go_to_line(doubt.entry, key);
        if key == KeyCode::Enter {
            self.question = self.explain(Some(doubt.entry));
            if self.question.is_none() {
                self.message = Message::alert(&doubt.text);
            }
        }
    }

    pub(super) fn show_doubts(&mut self) {
        self.open(ListKind::Doubts);
    }
}
