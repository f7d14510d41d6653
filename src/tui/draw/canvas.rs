//! The few things that pages are drawn with. All text goes through here, and is made printable on
//! the way.

use crate::report::{fit, fold};
use crate::tui::form::Field;
use crate::tui::look::{Ink, Inked, Look};
use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::widgets::{Block, Widget};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

pub struct Canvas<'a> {
    pub buffer: &'a mut Buffer,
    pub look: Look,
    /// Where the terminal's cursor is to stand.
    pub cursor: Option<(u16, u16)>,
}

/// The side of its columns that a text keeps to.
#[derive(Clone, Copy, PartialEq)]
pub enum Align {
    Left,
    Right,
}

/// What is left of `text` after its first `columns`.
pub fn after(text: &str, columns: usize) -> String {
    let mut used = 0;
    let hidden = |c: &char| {
        used += c.width().unwrap_or(0);
        columns > 0 && used <= columns
    };
    text.chars().skip_while(hidden).collect()
}

/// As much of the end of `text` as fits. It is by their ends that long names mostly differ.
pub fn ending(text: &str, width: usize) -> String {
    match text.width().checked_sub(width) {
        None | Some(0) => text.to_owned(),
        Some(excess) => format!("…{}", after(text, excess + 1)),
    }
}

impl<'a> Canvas<'a> {
    pub fn new(buffer: &'a mut Buffer, look: Look) -> Self {
        buffer.set_style(buffer.area, look.style(Ink::Text));
        Self {
            buffer,
            look,
            cursor: None,
        }
    }

    /// Text at the left of exactly `width` columns. Returns the column after it.
    pub fn put(&mut self, at: (u16, u16), width: usize, text: &str, ink: Ink) -> u16 {
        self.put_aligned(at, width, text, Align::Left, ink)
    }

    /// Text in exactly `width` columns. Returns the column after it.
    pub fn put_aligned(
        &mut self,
        (x, y): (u16, u16),
        width: usize,
        text: &str,
        align: Align,
        ink: Ink,
    ) -> u16 {
        let width = width.min(self.buffer.area.right().saturating_sub(x).into());
        if y < self.buffer.area.bottom() {
            let style = self.look.style(ink);
            let style = style.remove_modifier(!style.add_modifier);
            let text = fit(text, width, align == Align::Right);
            self.buffer.set_stringn(x, y, text, width, style);
        }
        x + width as u16
    }

    /// Row `y` of an area, if it has one.
    pub fn line(&mut self, area: Rect, y: u16, text: &str, ink: Ink) {
        if y >= area.height {
            return;
        }
        let y = area.y + y;
        let width = usize::from(area.width);
        let used = if ink == Ink::Focus {
            width
        } else {
            text.width().min(width)
        };
        let x = self.put((area.x, y), used, text, ink);
        self.put((x, y), width - used, "", Ink::Text);
    }

    /// Text at the left of a row, and more at its right, which wins where they would meet.
    pub fn ends(&mut self, area: Rect, y: u16, left: Inked, right: Inked) {
        let width = (right.text.width() as u16).min(area.width - 2);
        let rest = Rect {
            x: area.x + 1,
            width: (area.width - width).saturating_sub(3),
            ..area
        };
        self.line(rest, y, &left.text, left.ink);
        let at = (area.right() - 1 - width, area.y + y);
        self.put_aligned(at, width.into(), &right.text, Align::Right, right.ink);
    }

    /// A rule across an area, with `joint` at each of `columns`.
    pub fn rule(&mut self, area: Rect, y: u16, columns: &[u16], joint: char) {
        let rule: String = (area.x..area.right())
            .map(|x| if columns.contains(&x) { joint } else { '─' })
            .collect();
        self.line(area, y, &rule, Ink::Rule);
    }

    /// A titled box. Returns its inside, less a column at each side. A title that is too long for
    /// the top goes on along the bottom, so that two long names never look alike.
    pub fn boxed(&mut self, area: Rect, title: &str) -> Rect {
        for y in 0..area.height {
            self.line(area, y, "", Ink::Text);
        }
        Block::bordered()
            .border_style(self.look.style(Ink::Rule))
            .render(area, self.buffer);
        let room = usize::from(area.width) - 4;
        let mut lines = fold(title, room, "").into_iter();
        let top = lines.next().unwrap_or_default();
        let rest = lines.collect::<Vec<_>>().join(" ");
        for (y, text) in [(area.y, top), (area.bottom() - 1, ending(&rest, room))] {
            if !text.is_empty() {
                let text = format!(" {text} ");
                self.put((area.x + 1, y), text.width(), &text, Ink::Heading);
            }
        }
        area.inner(Margin::new(2, 1))
    }

    /// The field that is being typed in, scrolled to keep the cursor in sight.
    pub fn typing<Id>(&mut self, (x, y): (u16, u16), width: usize, field: &Field<Id>, ink: Ink) {
        let scroll = field.input.visual_scroll(width.saturating_sub(1));
        self.put((x, y), width, &after(field.input.value(), scroll), ink);
        let column = field.input.visual_cursor().saturating_sub(scroll);
        self.cursor = Some((x + column.min(width) as u16, y));
    }
}
