//! The left-hand page: ruled notes, with the line being typed at their foot.

use super::super::App;
use super::super::form::{Form, Purpose};
use super::super::look::Ink;
use super::page::Page;
use crate::book::EntryNo;
use crate::report::{NoteLine, note_lines, setup_heading};
use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

/// Each column's title, its least width, and whether it is set to the right. The description takes
/// what is left.
const COLUMNS: [(&str, usize, bool); 7] = [
    ("#", 4, true),
    ("", 2, false),
    ("Point", 8, false),
    ("HR", 6, true),
    ("H angle", 12, true),
    ("Zenith", 12, true),
    ("Slope", 9, true),
];
const WIDEST: usize = 14;

/// The lines that fit: those about the chosen one, or else the last. Also says whether there are
/// more above and below.
fn visible(app: &App, room: usize) -> (Vec<NoteLine>, bool, bool) {
    let entries = app.page_entries();
    let book = &app.session.job.book;
    let lines_of = |index| note_lines(book, EntryNo::from_index(index), book.units());
    let chosen = app
        .cursor
        .map(EntryNo::index)
        .filter(|index| entries.contains(index));
    // The page moves by half its height at a time, so that a slow link seldom has to draw it all
    // again.
    let step = (room / 2).max(1);
    let newest = chosen
        .unwrap_or(entries.end.saturating_sub(1))
        .max(entries.start)
        - entries.start;
    let mut start = entries.start + (newest + 1).saturating_sub(room).div_ceil(step) * step;
    let needed = |start: usize| {
        (start..(entries.start + newest + 1).min(entries.end))
            .map(|index| lines_of(index).len())
            .sum::<usize>()
    };
    while needed(start) > room {
        start += 1;
    }
    let lines: Vec<NoteLine> = (start..entries.end).flat_map(lines_of).take(room).collect();
    let below = lines
        .last()
        .is_some_and(|last| last.entry.index() + 1 < entries.end);
    (lines, start > entries.start, below)
}

struct Ruling {
    area: Rect,
    widths: [usize; 7],
}

impl Ruling {
    /// Where the upright rules stand.
    fn rules(&self) -> Vec<u16> {
        (1..=self.widths.len())
            .map(|count| {
                self.area.x
                    + self.widths[..count]
                        .iter()
                        .map(|width| *width as u16 + 1)
                        .sum::<u16>()
                    - 1
            })
            .collect()
    }

    /// Where a column starts, and its width. The one after the last is the description.
    fn column(&self, index: usize) -> (u16, usize) {
        let x = index
            .checked_sub(1)
            .map_or(self.area.x, |before| self.rules()[before] + 1);
        (
            x,
            self.widths
                .get(index)
                .copied()
                .unwrap_or(self.area.right().saturating_sub(x).into()),
        )
    }

    /// Some cells, and then text across the rest of the line.
    fn row(&self, page: &mut Page<'_>, y: u16, cells: &[String], rest: &str, ink: Ink) {
        for (index, (cell, (_, _, right))) in cells.iter().zip(COLUMNS).enumerate() {
            let (x, width) = self.column(index);
            let x = page.put(
                (x, y),
                width,
                cell,
                right,
                if cell.is_empty() && ink != Ink::Focus {
                    Ink::Text
                } else {
                    ink
                },
            );
            page.put((x, y), 1, "│", false, Ink::Rule);
        }
        let x = self.column(cells.len()).0;
        page.line(
            Rect {
                x,
                y,
                width: self.area.right().saturating_sub(x),
                height: 1,
            },
            0,
            rest,
            if ink == Ink::Struck && cells.len() > 2 {
                Ink::Text
            } else {
                ink
            },
        );
    }

    fn typed(&self, page: &mut Page<'_>, y: u16, form: &Form, kind: &str, app: &App) {
        let cell = |field: &super::super::form::Field| {
            field
                .understood(app.units())
                .and_then(Result::ok)
                .unwrap_or(field.text().to_owned())
        };
        let cells: Vec<String> = ["▸".to_owned(), kind.to_owned()]
            .into_iter()
            .chain(form.fields.iter().map(cell))
            .collect();
        self.row(
            page,
            y,
            &cells[..COLUMNS.len()],
            &cells[COLUMNS.len()],
            Ink::Heading,
        );
        let (x, width) = self.column(form.focus + 2);
        page.typing((x, y), width, &form.fields[form.focus], Ink::Focus);
    }
}

pub fn draw(page: &mut Page<'_>, area: Rect, app: &App) {
    let typing = app.form.as_ref().and_then(|form| {
        if let Purpose::Row(verb, _) = form.purpose {
            Some((form, verb.name().to_uppercase()))
        } else {
            None
        }
    });
    let room = usize::from(area.height) - 5;
    let (lines, above, below) = visible(app, room - usize::from(typing.is_some()));
    let rows: Vec<Vec<String>> = lines
        .iter()
        .map(|line| line.cells(if line.struck { "××" } else { line.kind }))
        .collect();
    let widest = |index: usize| {
        rows.iter()
            .filter_map(|cells| cells.get(index))
            .map(|cell| cell.width() + usize::from(index == 0))
            .max()
            .unwrap_or(0)
            .min(WIDEST)
    };
    let ruling = Ruling {
        area,
        widths: std::array::from_fn(|index| COLUMNS[index].1.max(widest(index))),
    };
    let heading = if app.page == 0 {
        "Title and control".to_owned()
    } else {
        setup_heading(
            &app.session.job,
            EntryNo::from_index(app.page_entries().start),
            app.units(),
        )
    };
    let (ink, check) = app.panes.check.clone().unwrap_or_default();
    page.ends(area, 0, (&heading, Ink::Heading), (&check, ink));
    for (y, joint, more) in [
        (1, '┬', ""),
        (3, '┼', if above { "↑" } else { "" }),
        (area.height - 1, '┴', if below { "↓" } else { "" }),
    ] {
        page.rule(area, y, &ruling.rules(), joint);
        page.put(
            (area.x + 1, area.y + y),
            more.width(),
            more,
            false,
            Ink::Hint,
        );
    }
    let last = typing
        .as_ref()
        .and_then(|(form, _)| form.fields.last())
        .map_or("Description", |field| field.label);
    ruling.row(
        page,
        area.y + 2,
        &COLUMNS.map(|column| column.0.to_owned()),
        last,
        Ink::Hint,
    );
    let chosen = app.cursor.and_then(|_| app.chosen());
    for (index, y) in (0..room).zip(area.y + 4..) {
        match (lines.get(index), &typing) {
            (Some(line), _) => {
                let is_chosen = chosen
                    .as_ref()
                    .is_some_and(|range| range.contains(&line.entry));
                ruling.row(
                    page,
                    y,
                    &rows[index],
                    &line.text,
                    if is_chosen {
                        Ink::Focus
                    } else if line.struck {
                        Ink::Struck
                    } else {
                        Ink::Text
                    },
                );
                is_chosen.then(|| page.put((area.x, y), 1, "▸", false, Ink::Focus));
            }
            (None, Some((form, kind))) if index == lines.len() => {
                ruling.typed(page, y, form, kind, app)
            }
            (None, _) => ruling.row(
                page,
                y,
                &[const { String::new() }; COLUMNS.len()],
                "",
                Ink::Text,
            ),
        }
    }
}
