//! The list of points, and searching it.

use super::dialog::{Dialog, Submitted};
use super::list::Content;
use crate::reduce::{QueryError, View};
use crate::report::{Jump, Listing, PointOrder, Report, Reporter};
use crate::tui::form::{Field, Form};
use crate::tui::open_book::OpenBook;
use crate::tui::page::Command;
use crossterm::event::KeyCode;

#[derive(Default)]
pub struct Points {
    listing: Listing,
    /// The words searched for.
    words: String,
    /// The point of beginning, if one is chosen.
    beginning: Option<String>,
}

impl Content for Points {
    fn report(&self, book: &mut OpenBook) -> Result<Report, QueryError> {
        let reporter = book.reporter();
        let Some(beginning) = &self.beginning else {
            return reporter.points(self.listing, &self.words);
        };
        let (_, fix) = reporter.view.find(beginning)?;
        let mut coordinates = reporter.view.coordinates.clone();
        coordinates.system.show_from(beginning, fix.xyz);
        let view = View {
            coordinates: &coordinates,
            ..reporter.view
        };
        Reporter { view, ..reporter }.points(self.listing, &self.words)
    }

    fn handle(
        &mut self,
        key: KeyCode,
        link: Option<&Jump>,
        book: &mut OpenBook,
    ) -> Option<Command> {
        match (key, link) {
            (KeyCode::Tab, _) => {
                // An unplaced book has only the first two.
                let placed = book.job().survey.coordinates.system.placed;
                let count = if placed { Listing::ALL.len() } else { 2 };
                self.listing = Listing::ALL[(self.listing as usize + 1) % count];
            }
            (KeyCode::Char('o'), Some(Jump::Point(name))) => {
                self.beginning =
                    Some(name.clone()).filter(|name| self.beginning.as_ref() != Some(name));
            }
            (KeyCode::Char('#'), _) => {
                book.order = match book.order {
                    PointOrder::Book => PointOrder::Name,
                    PointOrder::Name => PointOrder::Book,
                };
            }
            _ => return None,
        }
        Some(Command::Renew)
    }

    fn keys(&self, _: Option<&Jump>) -> Option<&'static str> {
        Some("Enter history  Tab figures  # order  o P.O.B.  / search  Esc back")
    }
}

struct Search;

impl Dialog for Search {
    type Id = ();

    fn submit(&mut self, form: &mut Form<()>, _: &mut OpenBook) -> Submitted {
        let points = Points {
            words: form.text(()).to_owned(),
            ..Points::default()
        };
        Ok(Command::Close.then(points.open()))
    }
}

pub fn search() -> Command {
    let words = Field::new((), "Find").required();
    let words = words.hint("part of a point's name, code or description");
    Command::open(Search.with(Form::new("Search", [words])))
}
