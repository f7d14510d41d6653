//! What the pages do when the book's file is no longer where it was opened.

use super::App;
use super::app::Message;
use super::question::{Answer, Question, Reply};
use crate::report::{Report, Tone};
use crate::store::Displaced;
use crate::units::count;

impl App {
    /// Says that nothing is saved any more, and offers to save it all again. What is being typed
    /// stays.
    pub(super) fn offer_rescue(&mut self, displaced: Displaced) {
        self.unsaved = true;
        self.rings = true;
        let entries = count(self.session.job.book.len(), "entry");
        let mut text = Report::new("The book is NOT SAVED");
        text.linked(
            format!("While it was open, {displaced}."),
            Tone::Alert,
            None,
        );
        text.gap();
        text.say(format!("Its {entries} are still here, and can be saved as"));
        text.say(format!("  {}", self.session.refuge().display()));
        text.say("No other file is touched. Quitting saves them there too.");
        let save = Reply::new('s', "save it there", Answer::Rescue);
        self.question = Some(Question {
            leave: "not now",
            ..Question::new(text, vec![save])
        });
    }

    pub(super) fn rescue(&mut self) {
        self.message = match self.session.rescue() {
            Ok(path) => {
                self.unsaved = false;
                self.kept_draft.clear();
                let more = if self.form.is_some() {
                    "; PgDn stores the line that you were typing"
                } else {
                    ""
                };
                Message::plain(format!("Saved as {}{more}", path.display()))
            }
            Err(error) => Message::alert(format!("NOT SAVED: {error}")),
        };
    }
}
