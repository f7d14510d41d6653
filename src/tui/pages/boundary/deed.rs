//! The forms that begin a deed, and that say where one of its corners is found.

use super::calls::{CallRow, Measure};
use crate::book::{Key, Verb};
use crate::tui::form::{Field, Form, Slot};
use crate::tui::open_book::OpenBook;
use crate::tui::page::{Command, Layer, News};
use crate::tui::pages::dialog::{Dialog, Submitted};
use crate::tui::pages::entry::EntryDialog;

struct Begin;

impl Dialog for Begin {
    type Id = Slot;

    fn layer(&self) -> Layer {
        Layer::OverPanes
    }

    fn submit(&mut self, form: &mut Form<Slot>, book: &mut OpenBook) -> Submitted {
        let corner = form.fields[1].text().to_owned();
        if book.book().names().find(&corner).is_some() {
            form.go_to(1);
            let why = format!(
                "The book has {corner} already. A deed's corners have names of their own, and J \
                 says which points they are"
            );
            return Err(why.into());
        }
        Ok(Command::Store(vec![
            form.draft(Verb::Deed, book.units(), |_| true).entry(),
        ]))
    }

    fn hear(&mut self, news: &News, form: &mut Form<Slot>, book: &mut OpenBook) -> Command {
        match news {
            News::Stored => Command::Close.then(CallRow::open(form.chosen(Slot::GivenAs), book)),
            _ => Command::Stay,
        }
    }
}

/// Goes on with the last deed, or begins another once that is closed.
pub fn open(book: &mut OpenBook) -> Command {
    book.turn_to_end();
    let deeds = &book.job().survey.deeds.all;
    if let Some(deed) = deeds.last().filter(|deed| !deed.is_closed()) {
        return Command::CloseAll.then(CallRow::open(
            Measure::of_last_call(deed, book.book()),
            book,
        ));
    }
    let stems = ["D".to_owned()]
        .into_iter()
        .chain(('A'..='Z').map(|letter| format!("D{letter}")));
    let corner = stems
        .map(|stem| stem + "1")
        .find(|name| book.book().names().find(name).is_none());
    let fields = [
        Field::new(Slot::Word, "Name")
            .required()
            .offering(format!("Tract {}", deeds.len() + 1))
            .hint("to have a description read for you, Esc and paste it, or import it with I"),
        Field::point("Beginning")
            .offering(corner.unwrap_or_default())
            .hint("a name for its point of beginning; the other corners count on from it"),
        Field::new(Slot::GivenAs, "Lengths in").choosing(Measure::Own),
        Field::key("Stated area", Key::Area)
            .hint("if it has one: 174764 in the book's unit squared, or 4.012ac, 1.6ha"),
        Field::description()
            .hint("of the monument at the beginning")
            .aside(),
    ];
    Command::CloseAll.then(Command::open(Begin.with(Form::new("Begin a deed", fields))))
}

pub fn found(book: &OpenBook) -> Command {
    let job = book.job();
    let Some(deed) = job.survey.deeds.all.last() else {
        return Command::alert("The book has no deed yet. Y begins one; or paste its description.");
    };
    let mut fixes = job.survey.coordinates.fixes().iter();
    let latest = fixes.rfind(|(_, fix)| job.book.record(fix.entry).is_observation());
    let unused =
        latest.filter(|(point, _)| deed.found.iter().all(|own| own.value.monument != *point));
    let fields = [
        Field::point("Deed's corner").hint("as the deed's page names it"),
        Field::point("Found as")
            .offering(unused.map_or("", |(point, _)| job.book.name(*point)))
            .hint("the point that was shot on its monument"),
    ];
    Command::open(EntryDialog(Verb::Found).with(Form::new("A corner is found", fields)))
}
