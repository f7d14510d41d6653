//! What surrounds every page: the heading, the panes and the message.

use super::Canvas;
use crate::book::Key;
use crate::report::fold;
use crate::tui::event::Picture;
use crate::tui::keys::Action;
use crate::tui::look::{Ink, Look, Message};
use crate::tui::open_book::OpenBook;
use crate::tui::panes::Pane;
use crate::tui::session::Session;
use crate::units::count;
use chrono::DateTime;
use itertools::Itertools;
use ratatui::buffer::Buffer;
use ratatui::layout::{Rect, Size};

pub const SMALLEST: Size = Size::new(80, 24);

pub fn too_small(size: Size) -> bool {
    size.width < SMALLEST.width || size.height < SMALLEST.height
}

/// Draws with `draw` if there is room, and otherwise asks for more.
pub fn within(size: Size, look: Look, draw: impl FnOnce(&mut Canvas<'_>, Rect)) -> Picture {
    let area = Rect::new(0, 0, size.width, size.height);
    let mut cells = Buffer::empty(area);
    let mut canvas = Canvas::new(&mut cells, look);
    if too_small(area.as_size()) {
        let text = format!(
            "The terminal is {}x{}, and the book needs {}x{}. Enlarge it; nothing is lost. Ctrl-C \
             quits.",
            area.width, area.height, SMALLEST.width, SMALLEST.height
        );
        for (y, line) in (0..).zip(fold(&text, area.width.into(), "")) {
            canvas.line(area, y, &line, Ink::Text);
        }
    } else {
        draw(&mut canvas, area);
    }
    let cursor = canvas.cursor.map(Into::into);
    look.finish(&mut cells);
    Picture { cells, cursor }
}

/// The job's name, or else its file's.
fn book_name(session: &Session) -> String {
    let name = session.title_item("name");
    if !name.is_empty() {
        return name.to_owned();
    }
    match session.path.as_ref().and_then(|path| path.file_stem()) {
        Some(stem) => stem.to_string_lossy().into_owned(),
        None => "Scratch book".to_owned(),
    }
}

/// The day of the open page's first entry.
fn page_day(book: &OpenBook) -> Option<String> {
    let time = book.book().entry(book.page().get(0)?).get(Key::Time)?;
    let time = DateTime::parse_from_rfc3339(&time).ok()?;
    Some(time.format("%-d %b %Y").to_string())
}

/// The parts that are not empty, with dots between.
fn dotted(parts: &[&str]) -> String {
    parts.iter().filter(|part| !part.is_empty()).join(" · ")
}

pub fn heading(canvas: &mut Canvas<'_>, area: Rect, book: &OpenBook, open_doubts: usize) {
    let session = &book.session;
    let units = book.units();
    let placed = session.job.survey.coordinates.system.placed;
    let day = page_day(book).unwrap_or_default();
    let title = dotted(&[&book_name(session), &day, session.title_item("crew")]);
    let (ink, doubts) = match open_doubts {
        0 => (Ink::Text, String::new()),
        open => {
            let doubts = count(open, "doubt").to_uppercase();
            (
                Ink::Alert,
                format!("{doubts} ({})", Action::Doubts.letter()),
            )
        }
    };
    let (ink, rover) = match (&book.rover.source, book.rover.position()) {
        (None, _) => (ink, ""),
        (Some(_), Ok(position)) => (ink, position.quality.name()),
        (Some(_), Err(_)) => (Ink::Alert, "NO GNSS"),
    };
    let facts = dotted(&[
        rover,
        &doubts,
        units.length.name(),
        &units.angle.name().to_uppercase(),
        if placed { "" } else { "unplaced" },
        book.basis(),
        &format!("page {}/{}", book.place.page + 1, session.pages.len()),
    ]);
    canvas.ends(area, 0, Ink::Heading.on(title), ink.on(facts));
}

pub fn panes(canvas: &mut Canvas<'_>, area: Rect, panes: &[Pane]) {
    let width = area.width / panes.len().max(1) as u16;
    for (index, pane) in (0..).zip(panes) {
        let x = area.x + index * width;
        let inside = canvas.boxed(Rect { x, width, ..area }, &pane.title);
        let mut y = 0;
        for line in &pane.lines {
            for text in fold(&line.text, inside.width.into(), " ") {
                canvas.line(inside, y, &text, line.ink);
                y += 1;
            }
        }
    }
}

/// The message, or else a hint, above the last row of `area`. A long message grows upward over the
/// page, so that none of it is cut.
pub fn message(canvas: &mut Canvas<'_>, area: Rect, message: &Message, hint: &str) {
    let (text, ink) = if message.text.is_empty() {
        (hint, Ink::Hint)
    } else if message.alert {
        (message.text.as_str(), Ink::Alert)
    } else {
        (message.text.as_str(), Ink::Text)
    };
    let lines = fold(text, usize::from(area.width) - 2, "");
    let count = lines.len().min(if message.text.is_empty() { 3 } else { 6 }) as u16;
    for (y, line) in (0..count).zip(&lines) {
        canvas.line(area, area.height - 1 - count + y, &format!(" {line}"), ink);
    }
}
