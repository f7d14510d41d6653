//! The form that begins rounds in both faces.

use super::guide::{Guide, Rounds};
use super::line::Row;
use super::offered::likely_backsight;
use crate::book::{EntryNo, Verb};
use crate::tui::form::{Field, Form};
use crate::tui::open_book::OpenBook;
use crate::tui::page::{Command, Layer};
use crate::tui::pages::dialog::{Dialog, Submitted};

#[derive(Clone, Copy, PartialEq)]
enum Id {
    Backsight,
    Foresights,
    Sets,
}

struct RoundsDialog {
    setup: EntryNo,
}

impl Dialog for RoundsDialog {
    type Id = Id;

    fn layer(&self) -> Layer {
        Layer::OverPanes
    }

    /// The rounds are numbered on from those that the setup has already.
    fn submit(&mut self, form: &mut Form<Id>, book: &mut OpenBook) -> Submitted {
        let Ok(sets @ 1..=50) = form.text(Id::Sets).parse() else {
            return Err("Sets is a whole number from 1 to 50".into());
        };
        let pointings = book.book().pointings_of(self.setup);
        let next_rounds = pointings.map(|(_, own)| own.round().unwrap_or(1).saturating_add(1));
        let mut targets = vec![form.text(Id::Backsight).to_owned()];
        targets.extend(form.names(Id::Foresights, book));
        let rounds = Rounds {
            targets,
            sets,
            first_round: next_rounds.max().unwrap_or(1).min(1_000_000),
            done: 0,
        };
        Ok(Command::Close.then(Row::new(self.setup, Verb::Bs, Guide::Rounds(rounds)).open(book)))
    }
}

pub fn open(setup: EntryNo, book: &OpenBook) -> Command {
    let job = &book.session.job;
    let backsight = match job.book.pointings_of(setup).find(|(_, own)| own.backsight) {
        Some((_, backsight)) => job.book.name(backsight.target),
        None => likely_backsight(job, setup),
    };
    let fields = [
        Field::new(Id::Backsight, "Backsight")
            .required()
            .offering(backsight),
        Field::new(Id::Foresights, "Foresights")
            .required()
            .hint("names with blanks between, in the order of pointing"),
        Field::new(Id::Sets, "Sets")
            .required()
            .offering("2")
            .hint("each is face 1 and face 2; the circle may be advanced between them"),
    ];
    Command::open(RoundsDialog { setup }.with(Form::new("Rounds in both faces", fields)))
}
