//! The form that names a parcel.

use crate::book::{Draft, Entry, Verb};
use crate::tui::form::{Field, Form};
use crate::tui::open_book::OpenBook;
use crate::tui::page::{Command, Layer};
use crate::tui::pages::dialog::{Dialog, Submitted};
use crate::tui::panes::Panes;

#[derive(Clone, Copy, PartialEq)]
enum Id {
    Name,
    Corners,
}

struct NameParcel;

fn entry(form: &Form<Id>, book: &OpenBook) -> Entry {
    let named = Draft::new(Verb::Parcel).word(form.text(Id::Name));
    form.names(Id::Corners, book)
        .iter()
        .fold(named, |draft, corner| draft.word(corner))
        .entry()
}

impl Dialog for NameParcel {
    type Id = Id;
    const FINISH: &'static str = "store";

    fn layer(&self) -> Layer {
        Layer::OverPanes
    }

    fn panes(&self, form: &Form<Id>, book: &mut OpenBook) -> Option<Panes> {
        book.panes_trying(&[entry(form, book)])
    }

    fn submit(&mut self, form: &mut Form<Id>, book: &mut OpenBook) -> Submitted {
        for corner in form.names(Id::Corners, book) {
            book.job().view().find(&corner)?;
        }
        let tip = "Q describes it, and ( curves a side";
        Ok(Command::say(tip).then(Command::Store(vec![entry(form, book)])))
    }
}

pub fn open() -> Command {
    let fields = [
        Field::new(Id::Name, "Name")
            .required()
            .hint("an earlier parcel of this name is replaced"),
        Field::new(Id::Corners, "Corners")
            .required()
            .hint("in order, from the point of beginning; 101-105 is a run"),
    ];
    Command::open(NameParcel.with(Form::new("A parcel", fields)))
}
