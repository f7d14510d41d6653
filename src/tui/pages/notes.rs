//! The notes, which lie under every other page.

use super::list::Content;
use super::reports::PointHistory;
use crate::book::{EntryNo, Verb};
use crate::tui::draw::{self, Canvas};
use crate::tui::event::Input;
use crate::tui::keys::Action;
use crate::tui::open_book::OpenBook;
use crate::tui::page::{Command, Layer, Page};
use crossterm::event::KeyCode;
use itertools::Itertools;
use ratatui::layout::Rect;

pub struct Notes;

fn turn_to_page(book: &mut OpenBook, page: usize) {
    book.place.page = page.min(book.session.last_page());
    book.place.cursor = None;
}

/// Chooses the line above or below, which may be on another page.
fn step(book: &mut OpenBook, cursor: EntryNo, by: isize) {
    let page = book.page();
    let places = std::iter::successors(page.place_of(cursor), |own| own.checked_add_signed(by));
    let mut onward = places.skip(1).map_while(|place| page.get(place));
    if let Some(entry) = onward.find(|entry| page.shows(book.book(), *entry)) {
        drop(onward);
        book.place.cursor = Some(entry);
        return;
    }
    let page = book.place.page.checked_add_signed(by);
    let lines = page
        .and_then(|page| book.session.pages.get(page))
        .map(|page| page.iter().filter(|entry| page.shows(book.book(), *entry)));
    let nearest = lines.and_then(|mut lines| {
        if by < 0 {
            lines.next_back()
        } else {
            lines.next()
        }
    });
    if let Some((page, entry)) = page.zip(nearest) {
        book.place.page = page;
        book.place.cursor = Some(entry);
    }
}

/// What a surveyor is likely to do next.
fn likely_actions(book: &OpenBook) -> &'static [Action] {
    use Action::{Enter, Help, Import, MoveUp, Points, Quit, Sets};
    let survey = &book.job().survey;
    match book.job().open_occupation() {
        _ if book.page().deed.is_some() => &[
            Action::Boundaries,
            Enter(Verb::Found),
            Enter(Verb::Deed),
            Enter(Verb::Parcel),
            Enter(Verb::Setup),
            Help,
        ],
        _ if book.rover.source.is_some() && book.page_setup().is_none() => {
            &[Action::Rover, Action::Stakeout, Points, Help, Quit]
        }
        None if book.book().open_level().is_some() => &[
            Enter(Verb::Level),
            Enter(Verb::Bs),
            Enter(Verb::Fs),
            Points,
            Help,
            Quit,
        ],
        None if survey.coordinates.len() == 0 => &[
            Enter(Verb::Setup),
            Enter(Verb::Level),
            Enter(Verb::Control),
            Import,
            Help,
            Quit,
        ],
        None => &[
            Enter(Verb::Setup),
            Enter(Verb::Control),
            Enter(Verb::Gnss),
            Points,
            Help,
            Quit,
        ],
        Some(occupation) if survey.station(occupation).is_none() => &[
            Action::Why,
            Enter(Verb::Bs),
            Sets,
            Enter(Verb::Setup),
            Enter(Verb::Control),
            Help,
        ],
        Some(_) => &[Enter(Verb::Fs), Enter(Verb::Ss), MoveUp, Points, Help, Quit],
    }
}

impl Page for Notes {
    fn layer(&self) -> Layer {
        Layer::OverPanes
    }

    fn handle(&mut self, input: &Input, book: &mut OpenBook) -> Command {
        let Input::Key(key) = input else {
            return Command::Pass;
        };
        let page = book.place.page;
        let last_page = book.session.last_page();
        match (key, book.place.cursor) {
            (KeyCode::Up, None) => {
                let last = book.page().iter().next_back();
                book.place.cursor = last;
            }
            (KeyCode::Down, None) => {
                let first = book
                    .page()
                    .iter()
                    .find(|own| book.page().shows(book.book(), *own));
                book.place.cursor = first;
            }
            (KeyCode::Up, Some(cursor)) => step(book, cursor, -1),
            (KeyCode::Down, Some(cursor)) => step(book, cursor, 1),
            (KeyCode::Left | KeyCode::PageUp, _) => turn_to_page(book, page.saturating_sub(1)),
            (KeyCode::Right | KeyCode::PageDown, _) => turn_to_page(book, page + 1),
            (KeyCode::Home, _) => turn_to_page(book, 0),
            (KeyCode::End, _) => turn_to_page(book, last_page),
            (KeyCode::Esc, _) => {
                book.place.cursor = None;
                book.place.mark = None;
            }
            (KeyCode::Enter, Some(cursor)) if book.book().entry(cursor).verb().points() > 0 => {
                return PointHistory(book.book().fields(cursor).point().to_owned()).open();
            }
            (KeyCode::Enter, None) if page == last_page && book.page().deed.is_some() => {
                return Command::Act(Action::Enter(Verb::Deed));
            }
            (KeyCode::Enter, None) if page == last_page && book.page().has_fixes => {
                let is_live = book.rover.source.is_some();
                return Command::Act(if is_live {
                    Action::Rover
                } else {
                    Action::Enter(Verb::Fix)
                });
            }
            (KeyCode::Enter, None) if page == last_page && book.book().open_level().is_some() => {
                return super::levels::resume(None, book);
            }
            (KeyCode::Enter, None) if page == last_page && page > 0 => {
                return Command::Act(Action::Enter(Verb::Ss));
            }
            _ => return Command::Pass,
        }
        Command::Stay
    }

    fn draw(&self, canvas: &mut Canvas<'_>, area: Rect, book: &OpenBook) {
        draw::notes::draw(canvas, area, book, None);
    }

    fn keys(&self, book: &OpenBook) -> String {
        if book.place.cursor.is_none() {
            return likely_actions(book)
                .iter()
                .map(|action| action.brief())
                .join("  ");
        }
        let range = if book.place.mark.is_some() {
            "no range"
        } else {
            "range"
        };
        format!("↑↓ choose  e correct  x strike  v {range}  Enter point  Esc")
    }

    /// The chosen line's description, of which its column may show only the start; or the words
    /// that a call came from.
    fn hint(&self, book: &OpenBook) -> String {
        let chosen = book.place.cursor.map(|cursor| book.book().fields(cursor));
        chosen
            .map(|fields| match fields.get(crate::book::Key::Words) {
                Some(words) => words.text.to_string(),
                None => crate::report::description(&fields),
            })
            .unwrap_or_default()
    }
}
