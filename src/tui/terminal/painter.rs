//! The fewest bytes that turn one screen into the next, for a link that may carry only 960 in a
//! second. It uses nothing that a VT220 lacks, but for colour.

use super::pen::Pen;
use crate::tui::event::Picture;
use compact_str::CompactString;
use ratatui::layout::Position;
use std::ops::Range;
use unicode_width::UnicodeWidthStr;

/// Rows are taken to have moved if this many of their first columns have.
const TELLING_COLUMNS: usize = 40;
const FEWEST_MOVED_ROWS: usize = 4;

/// Fewer blanks than this are sooner written than erased.
const FEWEST_ERASED: usize = 10;

/// What one cell looks like. The second half of a wide character has no text.
#[derive(Clone, PartialEq)]
struct Glyph {
    text: CompactString,
    pen: Pen,
}

type Row = Vec<Glyph>;

impl Glyph {
    /// As an erased cell is.
    fn erased() -> Self {
        Self {
            text: CompactString::const_new(" "),
            pen: Pen::default(),
        }
    }

    fn can_be_written_with(&self, pen: Pen) -> bool {
        self.pen
            == if self.text == " " {
                pen.for_a_blank()
            } else {
                pen
            }
    }
}

fn rows_of(picture: &Picture) -> Vec<Row> {
    let width = usize::from(picture.cells.area.width).max(1);
    let row = |cells: &[ratatui::buffer::Cell]| {
        let mut is_covered = false;
        let glyph = |cell: &ratatui::buffer::Cell| {
            let text = if is_covered { "" } else { cell.symbol() };
            is_covered = text.len() > 1 && text.width() > 1;
            let pen = Pen::of(cell);
            Glyph {
                text: text.into(),
                pen: if text == " " { pen.for_a_blank() } else { pen },
            }
        };
        cells.iter().map(glyph).collect()
    };
    picture.cells.content.chunks(width).map(row).collect()
}

/// A control sequence whose count is 1 if it is left out.
fn counted(count: usize, letter: char) -> String {
    match count {
        0 => String::new(),
        1 => format!("\x1b[{letter}"),
        _ => format!("\x1b[{count}{letter}"),
    }
}

/// Some rows, all but the first `by` of which move up by so many.
struct Scroll {
    rows: Range<usize>,
    by: usize,
}

/// The longest run of rows that are wanted higher than they are shown.
fn scroll_between(shown: &[Row], wanted: &[Row]) -> Option<Scroll> {
    let begin_alike = |a: &Row, b: &Row| a.iter().zip(b).take(TELLING_COLUMNS).all(|(a, b)| a == b);
    let is_new: Vec<bool> = shown
        .iter()
        .zip(wanted)
        .map(|(a, b)| !begin_alike(a, b))
        .collect();
    let runs = (1..wanted.len()).flat_map(|by| (0..wanted.len() - by).map(move |top| (top, by)));
    let scroll = |(top, by): (usize, usize)| {
        let has_moved = |y: &usize| is_new[*y] && begin_alike(&shown[y + by], &wanted[*y]);
        let moved = (top..wanted.len() - by).take_while(has_moved).count();
        // The row after the last may have been the line that was being typed.
        let rows = top..wanted.len().min(top + by + moved + 1);
        (moved >= FEWEST_MOVED_ROWS).then_some(Scroll { rows, by })
    };
    runs.filter_map(scroll)
        .max_by_key(|scroll| scroll.rows.len() - scroll.by)
}

/// The terminal, as the bytes that were sent to it have left it.
#[derive(Clone, Default)]
pub(super) struct Painter {
    shown: Vec<Row>,
    pen: Pen,
    /// The cursor's column and row, if they are certain.
    at: Option<(usize, usize)>,
    shows_cursor: Option<bool>,
    bytes: String,
}

impl Painter {
    fn take_pen(&mut self, pen: Pen) {
        self.bytes += &self.pen.change_to(pen);
        self.pen = pen;
    }

    /// The shortest way along a row.
    fn way_along(&self, y: usize, from: usize, to: usize) -> String {
        if to < from {
            let ways = [
                "\x08".repeat(from - to),
                counted(from - to, 'D'),
                format!("\r{}", counted(to, 'C')),
            ];
            return ways.into_iter().min_by_key(String::len).unwrap_or_default();
        }
        let between = &self.shown[y][from..to];
        let is_plain = |own: &Glyph| own.text.len() == 1 && own.can_be_written_with(self.pen);
        if between.len() < 4 && between.iter().all(is_plain) {
            return between.iter().map(|own| own.text.as_str()).collect();
        }
        counted(to - from, 'C')
    }

    fn move_to(&mut self, x: usize, y: usize) {
        if self.at == Some((x, y)) {
            return;
        }
        let direct = format!("\x1b[{};{}H", y + 1, x + 1);
        let by_steps = self.at.map(|(from_x, from_y)| {
            let vertical = match y.checked_sub(from_y) {
                Some(down) => counted(down, 'B'),
                None => counted(from_y - y, 'A'),
            };
            let from_the_margin = (y == from_y + 1).then(|| format!("\r\n{}", counted(x, 'C')));
            let ways = [vertical + &self.way_along(y, from_x, x)];
            ways.into_iter().chain(from_the_margin)
        });
        let ways = by_steps.into_iter().flatten().chain([direct]);
        self.bytes += &ways.min_by_key(String::len).unwrap_or_default();
        self.at = Some((x, y));
    }

    /// Erases from a cell on, if that is the shorter way, and says how many.
    fn erase(&mut self, x: usize, y: usize, wanted: &[Glyph]) -> Option<usize> {
        let erased = Glyph::erased();
        let blanks = wanted[x..].iter().take_while(|own| **own == erased).count();
        let to_the_end = x + blanks == wanted.len();
        let count = self.shown[y][x..x + blanks]
            .iter()
            .rposition(|own| *own != erased)?
            + 1;
        let sequence = match to_the_end {
            true if count > 3 => "\x1b[K".to_owned(),
            false if count >= FEWEST_ERASED => counted(count, 'X'),
            _ => return None,
        };
        // Some terminals erase with the pen's paper.
        if !erased.can_be_written_with(self.pen) {
            self.take_pen(erased.pen);
        }
        self.bytes += &sequence;
        self.shown[y][x..x + count].fill(erased);
        Some(count)
    }

    /// Writes the character at a cell, and says how many it covers.
    fn write(&mut self, x: usize, y: usize, wanted: &[Glyph]) -> usize {
        let glyph = &wanted[x];
        if !glyph.can_be_written_with(self.pen) {
            self.take_pen(glyph.pen);
        }
        self.bytes += &glyph.text;
        let is_wide = wanted.get(x + 1).is_some_and(|next| next.text.is_empty());
        let end = x + 1 + usize::from(is_wide);
        self.shown[y][x..end].clone_from_slice(&wanted[x..end]);
        // Terminals differ on the widths of the rarer characters, and on what the last column does.
        let is_certain = !is_wide && glyph.text.chars().count() == 1 && end < wanted.len();
        self.at = is_certain.then_some((end, y));
        end - x
    }

    fn paint_rows(&mut self, wanted: &[Row]) {
        for (y, row) in wanted.iter().enumerate() {
            let mut x = 0;
            while x < row.len() {
                if self.shown[y][x] == row[x] || row[x].text.is_empty() {
                    x += 1;
                    continue;
                }
                self.move_to(x, y);
                x += self
                    .erase(x, y, row)
                    .unwrap_or_else(|| self.write(x, y, row));
            }
        }
    }

    fn scroll(&mut self, Scroll { rows, by }: Scroll) {
        self.take_pen(Pen::default());
        let top = rows.start + 1;
        self.bytes += &format!(
            "\x1b[{top};{}r\x1b[{top}H{}\x1b[r",
            rows.end,
            counted(by, 'M')
        );
        self.at = None;
        let rows = &mut self.shown[rows];
        for row in &mut rows[..by] {
            row.fill(Glyph::erased());
        }
        rows.rotate_left(by);
    }

    fn clear(&mut self, like: &[Row]) {
        self.bytes += "\x1b[m\x1b[2J";
        self.pen = Pen::default();
        self.at = None;
        self.shown = like
            .iter()
            .map(|row| vec![Glyph::erased(); row.len()])
            .collect();
    }

    /// What to send for the terminal to show a picture.
    pub fn paint(&mut self, picture: &Picture) -> String {
        let wanted = rows_of(picture);
        if !self
            .shown
            .iter()
            .map(Vec::len)
            .eq(wanted.iter().map(Vec::len))
        {
            self.clear(&wanted);
        }
        let scrolled = scroll_between(&self.shown, &wanted).map(|scroll| {
            let mut other = self.clone();
            other.scroll(scroll);
            other.paint_rows(&wanted);
            other
        });
        self.paint_rows(&wanted);
        if let Some(other) = scrolled.filter(|other| other.bytes.len() < self.bytes.len()) {
            *self = other;
        }
        let cursor = picture
            .cursor
            .filter(|own| picture.cells.area.contains(*own));
        if let Some(Position { x, y }) = cursor {
            self.move_to(x.into(), y.into());
        }
        if self.shows_cursor.replace(cursor.is_some()) != Some(cursor.is_some()) {
            self.bytes += if cursor.is_some() {
                "\x1b[?25h"
            } else {
                "\x1b[?25l"
            };
        }
        std::mem::take(&mut self.bytes)
    }
}
