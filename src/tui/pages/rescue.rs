//! What the pages do when the book's file is no longer where it was opened.

use super::question::{Question, Reply};
use crate::report::{Report, Tone};
use crate::store::Displaced;
use crate::tui::open_book::OpenBook;
use crate::tui::page::Command;
use crate::units::count;
use crossterm::event::KeyCode;

fn rescue(book: &mut OpenBook, is_typing: bool) -> Command {
    let path = match book.session.rescue() {
        Ok(path) => path,
        Err(error) => return Command::alert(format!("NOT SAVED: {error}")),
    };
    book.unsaved = false;
    let more = if is_typing {
        "; PgDn stores the line that you were typing"
    } else {
        ""
    };
    Command::say(format!("Saved as {}{more}", path.display()))
}

/// Says that nothing is saved any more, and offers to save it all again. What is being typed stays.
pub fn offer(displaced: Displaced, is_typing: bool, book: &mut OpenBook) -> Command {
    book.unsaved = true;
    let entries = count(book.book().len(), "entry");
    let mut text = Report::new("The book is NOT SAVED");
    text.linked(
        format!("While it was open, {displaced}."),
        Tone::Alert,
        None,
    );
    text.gap();
    text.say(format!("Its {entries} are still here, and can be saved as"));
    text.say(format!("  {}", book.session.refuge().display()));
    text.say("No other file is touched. Quitting saves them there too.");
    let save = Reply::doing(KeyCode::Char('s'), "save it there", move |book| {
        rescue(book, is_typing)
    });
    Command::open(Question::new(text, [save]).left_by("not now")).then(Command::Ring)
}
