//! A page that shows a report: it scrolls, and Enter follows the chosen line. Its [`Content`] says
//! which report.

use crate::reduce::QueryError;
use crate::report::{Jump, Report, Tone};
use crate::tui::draw::report::Scroll;
use crate::tui::draw::{self, Canvas};
use crate::tui::event::Input;
use crate::tui::open_book::OpenBook;
use crate::tui::page::{Command, Layer, Page};
use crossterm::event::KeyCode;
use ratatui::layout::Rect;
use std::any::TypeId;

pub trait Content: Sized + 'static {
    /// Whether it opens at its end.
    const FROM_THE_END: bool = false;

    /// Whether it is an answer that holds only until the book changes.
    const IS_AN_ANSWER: bool = false;

    fn report(&self, book: &mut OpenBook) -> Result<Report, QueryError>;

    /// Takes a key of its own. `link` is where the chosen line leads.
    fn handle(&mut self, _: KeyCode, _link: Option<&Jump>, _: &mut OpenBook) -> Option<Command> {
        None
    }

    fn keys(&self, _link: Option<&Jump>) -> Option<&'static str> {
        None
    }

    fn open(self) -> Command {
        Command::open(ListPage {
            content: self,
            scroll: Scroll::default(),
            book_length: None,
        })
    }
}

/// A report that is made once.
pub struct Answer(pub Report);

impl Content for Answer {
    const IS_AN_ANSWER: bool = true;

    fn report(&self, _: &mut OpenBook) -> Result<Report, QueryError> {
        Ok(self.0.clone())
    }
}

struct ListPage<C> {
    content: C,
    scroll: Scroll,
    /// The length of book that it was made from. None until it is first made.
    book_length: Option<usize>,
}

fn height_on(book: &OpenBook) -> usize {
    usize::from(book.size.height).saturating_sub(5).max(1)
}

impl Scroll {
    fn link(&self) -> Option<&Jump> {
        self.rows.get(self.cursor)?.link.as_ref()
    }

    /// The next row up or down that leads somewhere else, if it is within half a page.
    fn nearby_link(&self, direction: isize, height: usize) -> Option<usize> {
        for distance in 1..height as isize / 2 {
            let index = self.cursor.checked_add_signed(distance * direction)?;
            let link = self.rows.get(index)?.link.as_ref();
            if link.is_some() && link != self.link() {
                return Some(index);
            }
        }
        None
    }

    /// Moves by some rows: from link to link where the next is near, and otherwise by scrolling.
    fn step(&mut self, by: isize, height: usize) {
        let last = self.rows.len().saturating_sub(1);
        let is_one_row = by.abs() == 1;
        if is_one_row && let Some(index) = self.nearby_link(by, height) {
            self.cursor = index;
        } else {
            let last_top = (last + 1).saturating_sub(height);
            self.top = self.top.saturating_add_signed(by).min(last_top);
            let in_sight = (self.top..self.top + height).contains(&self.cursor);
            let stays = is_one_row && self.link().is_some() && in_sight;
            if !stays {
                self.cursor = self.cursor.saturating_add_signed(by).min(last);
            }
        }
        self.top = self
            .top
            .clamp((self.cursor + 1).saturating_sub(height), self.cursor);
    }

    /// Says whether the key is one that moves it.
    fn take(&mut self, key: KeyCode, height: usize) -> bool {
        let screenful = height as isize - 1;
        match key {
            KeyCode::Up => self.step(-1, height),
            KeyCode::Down => self.step(1, height),
            KeyCode::PageUp => self.step(-screenful, height),
            KeyCode::PageDown | KeyCode::Char(' ') => self.step(screenful, height),
            KeyCode::Home => self.step(-isize::MAX, height),
            KeyCode::End => self.step(isize::MAX, height),
            KeyCode::Left => self.shift = self.shift.saturating_sub(20),
            KeyCode::Right => self.shift = (self.shift + 20).min(400),
            _ => return false,
        }
        true
    }
}

impl<C: Content> Page for ListPage<C> {
    fn layer(&self) -> Layer {
        Layer::Whole
    }

    fn handle(&mut self, input: &Input, book: &mut OpenBook) -> Command {
        let Input::Key(key) = *input else {
            return Command::Pass;
        };
        if let Some(command) = self.content.handle(key, self.scroll.link(), book) {
            return command;
        }
        if self.scroll.take(key, height_on(book)) {
            return Command::Stay;
        }
        match (key, self.scroll.link()) {
            (KeyCode::Esc, _) => Command::Close,
            (KeyCode::Char('y'), Some(link @ Jump::Doubt(_)))
            | (KeyCode::Enter | KeyCode::Char('e' | 'x'), Some(link)) => {
                Command::Follow(link.clone(), key)
            }
            (KeyCode::Char('e' | 'x' | 'v'), _) => Command::say("Choose a line of notes first"),
            _ => Command::Pass,
        }
    }

    fn draw(&self, canvas: &mut Canvas<'_>, area: Rect, _: &OpenBook) {
        draw::report::list(canvas, area, &self.scroll);
    }

    fn keys(&self, _: &OpenBook) -> String {
        let usual = match self.scroll.link() {
            Some(Jump::Doubt(_)) => "Enter line and mend  y accept  e correct  x strike  Esc back",
            Some(Jump::Entry(_)) => "↑↓ choose  Enter go to line  e correct  x strike  Esc back",
            Some(Jump::Crs(_)) => "↑↓ choose  Enter use it  Esc back",
            Some(Jump::Point(_)) | None => "↑↓ PgUp PgDn scroll  ←→ sideways  Esc back",
        };
        self.content
            .keys(self.scroll.link())
            .unwrap_or(usual)
            .to_owned()
    }

    /// Makes the report again, keeping its place.
    fn renew(&mut self, book: &mut OpenBook) -> bool {
        let length = book.book().len();
        let made_from = self.book_length.replace(length);
        if C::IS_AN_ANSWER && made_from.is_some_and(|then| then != length) {
            return false;
        }
        let report = self.content.report(book).unwrap_or_else(|error| {
            let mut report = Report::new("No answer");
            report.linked(error.to_string(), Tone::Alert, None);
            report
        });
        let rows = report.folded(book.report_width());
        let scroll = &mut self.scroll;
        if scroll.rows.len() <= 1 || scroll.cursor >= rows.len() {
            let mut in_sight = rows.iter().take(height_on(book));
            scroll.cursor = in_sight.position(|row| row.link.is_some()).unwrap_or(0);
            scroll.top = 0;
        }
        scroll.rows = rows;
        scroll.title = report.title;
        scroll.shift = 0;
        if C::FROM_THE_END && made_from.is_none() {
            scroll.step(isize::MAX, height_on(book));
        }
        true
    }

    fn only_one(&self) -> Option<TypeId> {
        Some(TypeId::of::<C>())
    }
}
