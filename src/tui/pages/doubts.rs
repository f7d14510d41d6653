//! The list of doubts, and accepting one.

use super::dialog::{Dialog, Submitted};
use super::list::Content;
use super::storing::submit;
use crate::doubt::Doubt;
use crate::reduce::QueryError;
use crate::report::Report;
use crate::tui::form::{Field, Form};
use crate::tui::open_book::OpenBook;
use crate::tui::page::Command;

pub struct Doubts;

impl Content for Doubts {
    fn report(&self, book: &mut OpenBook) -> Result<Report, QueryError> {
        Ok(book.reporter().doubts_page())
    }
}

struct Waiver(Doubt);

impl Dialog for Waiver {
    type Id = ();
    const FINISH: &'static str = "store";

    fn submit(&mut self, form: &mut Form<()>, book: &mut OpenBook) -> Submitted {
        Ok(submit(vec![self.0.waiver(form.text(()))], book))
    }
}

pub fn waive(doubt: Doubt) -> Command {
    let title = format!("Accept the doubt on entry {}: {}", doubt.entry, doubt.text);
    let reason = Field::new((), "Reason")
        .required()
        .hint("it stays in the book, and is printed on the title page");
    Command::open(Waiver(doubt).with(Form::new(title, [reason])))
}
