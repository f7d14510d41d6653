//! The few things that pages are drawn with. All text goes through here, and is made printable on
//! the way.

use super::super::Look;
use super::super::form::Field;
use super::super::look::Ink;
use crate::report::fit;
use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::widgets::{Block, Widget};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

pub struct Page<'a> {
    pub buffer: &'a mut Buffer,
    pub look: Look,
    /// Where the terminal's cursor is to stand.
    pub cursor: Option<(u16, u16)>,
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

impl<'a> Page<'a> {
    pub fn new(buffer: &'a mut Buffer, look: Look) -> Self {
        buffer.set_style(buffer.area, look.style(Ink::Text));
        Self {
            buffer,
            look,
            cursor: None,
        }
    }

    /// Text in exactly `width` columns. Returns the column after it.
    pub fn put(
        &mut self,
        (x, y): (u16, u16),
        width: usize,
        text: &str,
        right: bool,
        ink: Ink,
    ) -> u16 {
        let width = width.min(self.buffer.area.right().saturating_sub(x).into());
        if y < self.buffer.area.bottom() {
            let style = self.look.style(ink);
            self.buffer.set_stringn(
                x,
                y,
                fit(text, width, right),
                width,
                style.remove_modifier(!style.add_modifier),
            );
        }
        x + width as u16
    }

    /// Row `y` of an area, if it has one.
    pub fn line(&mut self, area: Rect, y: u16, text: &str, ink: Ink) {
        if y < area.height {
            let used = if ink == Ink::Focus {
                area.width.into()
            } else {
                text.width().min(area.width.into())
            };
            let x = self.put((area.x, area.y + y), used, text, false, ink);
            self.put(
                (x, area.y + y),
                usize::from(area.width) - used,
                "",
                false,
                Ink::Text,
            );
        }
    }

    /// Text at the left of a row, and more at its right, which wins where they would meet.
    pub fn ends(&mut self, area: Rect, y: u16, left: (&str, Ink), right: (&str, Ink)) {
        let width = (right.0.width() as u16).min(area.width - 2);
        self.line(
            Rect {
                x: area.x + 1,
                width: (area.width - width).saturating_sub(3),
                ..area
            },
            y,
            left.0,
            left.1,
        );
        self.put(
            (area.right() - 1 - width, area.y + y),
            width.into(),
            right.0,
            true,
            right.1,
        );
    }

    /// A rule across an area, with `joint` at each of `columns`.
    pub fn rule(&mut self, area: Rect, y: u16, columns: &[u16], joint: char) {
        let rule: String = (area.x..area.right())
            .map(|x| if columns.contains(&x) { joint } else { '─' })
            .collect();
        self.line(area, y, &rule, Ink::Rule);
    }

    /// A titled box. Returns its inside, less a column at each side.
    pub fn boxed(&mut self, area: Rect, title: &str) -> Rect {
        Block::bordered()
            .border_style(self.look.style(Ink::Rule))
            .render(area, self.buffer);
        if !title.is_empty() {
            self.put(
                (area.x + 1, area.y),
                (title.width() + 2).min(usize::from(area.width) - 2),
                &format!(" {title}"),
                false,
                Ink::Heading,
            );
        }
        area.inner(Margin::new(2, 1))
    }

    /// The field that is being typed in, scrolled to keep the cursor in sight.
    pub fn typing(&mut self, (x, y): (u16, u16), width: usize, field: &Field, ink: Ink) {
        let scroll = field.input.visual_scroll(width.saturating_sub(1));
        self.put(
            (x, y),
            width,
            &after(field.input.value(), scroll),
            false,
            ink,
        );
        self.cursor = Some((
            x + (field.input.visual_cursor().saturating_sub(scroll)).min(width) as u16,
            y,
        ));
    }
}
