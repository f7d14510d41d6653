//! A shot at a prism that stands beside its point.

use super::offered::{carried_hr, next_name};
use crate::book::{EntryNo, Key, Verb};
use crate::tui::form::{Field, Form};
use crate::tui::open_book::OpenBook;
use crate::tui::page::Command;
use crate::tui::pages::dialog::Dialog;
use crate::tui::pages::entry::{EntryDialog, value};

pub fn open(setup: EntryNo, book: &OpenBook) -> Command {
    let mut fields = vec![
        Field::point("Point").offering(next_name(book.job(), setup, Verb::Ss)),
        value("HR", Key::Hr).offering(carried_hr(book.book(), setup, |_| true)),
        value("H angle", Key::Ha).hint("the readings are to the prism"),
        value("Zenith", Key::Za),
        value("Slope", Key::Sd),
        Field::key("Beyond", Key::OffAlong)
            .hint("from the prism to the point, as seen from the instrument; minus is nearer"),
        Field::key("Right", Key::OffRight).hint("minus is left"),
        Field::key("Up", Key::OffUp).hint("minus is down"),
        Field::key("H angle to it", Key::OffHa)
            .hint("the circle reading on the point itself, such as the centre of a tree"),
        Field::description().hint("the first word is the field code"),
    ];
    if book.book().open_setup() != Some(setup) {
        fields.push(
            value("Setup's entry", Key::Setup)
                .offering(setup.to_string())
                .aside(),
        );
    }
    Command::open(EntryDialog(Verb::Ss).with(Form::new("Offset shot", fields)))
}
