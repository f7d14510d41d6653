//! Reports and questions.

use super::canvas::{Canvas, after};
use crate::report::{Report, Row, Tone};
use crate::tui::look::Ink;
use ratatui::layout::Rect;

fn ink(row: &Row) -> Ink {
    match row.tone {
        Tone::Plain => Ink::Text,
        Tone::Heading => Ink::Heading,
        Tone::Titles => Ink::Hint,
        Tone::Struck => Ink::Struck,
        Tone::Alert => Ink::Alert,
    }
}

/// The title and its rule. Returns the area below them.
fn titled(canvas: &mut Canvas<'_>, area: Rect, title: &str, top: usize, rows: usize) -> Rect {
    let below = Rect {
        y: area.y + 2,
        height: area.height - 2,
        ..area
    };
    let place = if rows > usize::from(below.height) {
        format!(
            "lines {}-{} of {rows}",
            top + 1,
            rows.min(top + usize::from(below.height))
        )
    } else {
        String::new()
    };
    canvas.ends(area, 0, Ink::Heading.on(title), Ink::Hint.on(place));
    canvas.rule(area, 1, &[], '─');
    below
}

/// A report's rows, and how far they are scrolled.
#[derive(Default)]
pub struct Scroll {
    pub title: String,
    pub rows: Vec<Row>,
    /// The chosen row, the first row on the page, and how far the page is moved to the right.
    pub cursor: usize,
    pub top: usize,
    pub shift: usize,
}

pub fn list(canvas: &mut Canvas<'_>, area: Rect, list: &Scroll) {
    let below = titled(canvas, area, &list.title, list.top, list.rows.len());
    for (y, (index, row)) in (0..below.height).zip(list.rows.iter().enumerate().skip(list.top)) {
        let chosen = index == list.cursor && row.link.is_some();
        let pointer = if chosen { '▸' } else { ' ' };
        let shift = if row.prose { 0 } else { list.shift };
        let text = format!("{pointer}{}", after(&row.text, shift));
        canvas.line(below, y, &text, if chosen { Ink::Focus } else { ink(row) });
    }
    // Once a table's titles have scrolled off, they stand in the rule.
    let above = list
        .rows
        .iter()
        .take(list.top + 1)
        .rev()
        .take_while(|row| !row.prose)
        .find(|row| row.tone == Tone::Titles);
    if let Some(titles) = above
        && list.rows[list.top].tone != Tone::Titles
    {
        let text = format!(" {}", after(&titles.text, list.shift));
        canvas.line(area, 1, &text, Ink::Hint);
    }
}

pub fn question(canvas: &mut Canvas<'_>, area: Rect, text: &Report, scroll: usize) {
    let rows = text.folded(usize::from(area.width) - 2);
    let top = scroll.min(rows.len().saturating_sub(usize::from(area.height) - 2));
    let below = titled(canvas, area, &text.title, top, rows.len());
    for (y, row) in (0..below.height).zip(&rows[top..]) {
        canvas.line(below, y, &format!(" {}", row.text), ink(row));
    }
}
