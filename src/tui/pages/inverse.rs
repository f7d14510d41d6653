//! The inverse of any two points, or of a chain of them.

use super::dialog::{Dialog, Submitted};
use super::list::Content;
use crate::reduce::QueryError;
use crate::report::{Jump, Report};
use crate::tui::form::{Field, Form};
use crate::tui::open_book::{InverseEnds, OpenBook};
use crate::tui::page::{Command, Layer};
use crate::tui::panes::Panes;
use crossterm::event::KeyCode;

#[derive(Clone, Copy, PartialEq)]
enum End {
    From,
    To,
}

/// From, and then each point that To names.
fn chain(form: &Form<End>, book: &OpenBook) -> Vec<String> {
    let mut points = vec![form.text(End::From).to_owned()];
    match book.book().names().find(form.text(End::To)) {
        Some(_) => points.push(form.text(End::To).to_owned()),
        None => points.extend(form.names(End::To, book)),
    }
    points
}

fn last_leg(points: &[String]) -> Option<InverseEnds> {
    let [from, to] = points.last_chunk()?.clone();
    Some(InverseEnds { from, to })
}

struct Inverse;

impl Dialog for Inverse {
    type Id = End;

    fn layer(&self) -> Layer {
        Layer::OverPanes
    }

    fn panes(&self, form: &Form<End>, book: &mut OpenBook) -> Option<Panes> {
        let InverseEnds { from, to } = last_leg(&chain(form, book)).unwrap_or(InverseEnds {
            from: form.text(End::From).to_owned(),
            to: String::new(),
        });
        Some(book.panes_at_rest().inversing(&book.reporter(), &from, &to))
    }

    fn submit(&mut self, form: &mut Form<End>, book: &mut OpenBook) -> Submitted {
        let inverses = Inverses(chain(form, book));
        let last = last_leg(&inverses.0);
        if last.is_some() {
            inverses.report(book)?;
        }
        book.pinned = last;
        Ok(Command::Close.then(book.pinned.as_ref().map(|_| inverses.open())))
    }
}

fn form(from: &str) -> Form<End> {
    let fields = [
        Field::new(End::From, "From").offering(from),
        Field::new(End::To, "To")
            .hint("a point, or a chain such as 2-5 1; empty has the pane follow the shots again"),
    ];
    Form::new("Inverse", fields)
}

pub fn open(book: &OpenBook) -> Command {
    let station = book
        .job()
        .open_occupation()
        .map(|own| book.book().name(own.setup.station));
    let pinned = book.pinned.as_ref().map(|ends| ends.from.as_str());
    Command::open(Inverse.with(form(pinned.or(station).unwrap_or_default())))
}

struct Inverses(Vec<String>);

impl Content for Inverses {
    const IS_AN_ANSWER: bool = true;

    fn report(&self, book: &mut OpenBook) -> Result<Report, QueryError> {
        match &self.0[..] {
            [from, to] => book.reporter().inverse(from, to),
            points => book.reporter().chained_inverses(points),
        }
    }

    fn handle(&mut self, key: KeyCode, _: Option<&Jump>, _: &mut OpenBook) -> Option<Command> {
        let last = self.0.last().filter(|_| key == KeyCode::Tab)?;
        Some(Command::open(Inverse.with(form(last).at(End::To))))
    }

    fn keys(&self, _: Option<&Jump>) -> Option<&'static str> {
        Some("Tab on from its end  i another  ↑↓ scroll  Esc back")
    }
}
