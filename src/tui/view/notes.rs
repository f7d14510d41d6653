//! The left-hand page: ruled notes, with the line being typed at their foot.

use super::page::{Align, Page};
use crate::book::{EntryNo, Verb};
use crate::report::{NoteLine, note_lines, setup_heading};
use crate::tui::App;
use crate::tui::form::{Form, Purpose};
use crate::tui::look::Ink;
use crate::units::Units;
use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

struct Column {
    title: &'static str,
    least_width: usize,
    align: Align,
}

const fn column(title: &'static str, least_width: usize, align: Align) -> Column {
    Column {
        title,
        least_width,
        align,
    }
}

/// The description comes after these, and takes what is left.
const COLUMNS: [Column; 7] = [
    column("#", 4, Align::Right),
    column("", 2, Align::Left),
    column("Point", 8, Align::Left),
    column("HR", 6, Align::Right),
    column("H angle", 12, Align::Right),
    column("Zenith", 12, Align::Right),
    column("Slope", 9, Align::Right),
];
/// The columns before the readings: the number and the kind.
const MARGIN_COLUMNS: usize = 2;
const WIDEST: usize = 14;

/// The lines that fit on the page.
struct Visible {
    lines: Vec<NoteLine>,
    more_above: bool,
    more_below: bool,
}

/// The lines about the chosen one, or else the last.
fn visible(app: &App, room: usize) -> Visible {
    let entries = app.page_entries();
    let book = &app.session.job.book;
    let lines_of = |index| note_lines(book, EntryNo::from_index(index), book.units());
    // The entries before this one must end on the page.
    let end = match app.cursor {
        Some(cursor) if entries.contains(&cursor.index()) => cursor.index() + 1,
        _ => entries.end,
    };
    // The page moves by half its height at a time, so that a slow link seldom has to draw it all
    // again.
    let step = (room / 2).max(1);
    let overflow = (end - entries.start).saturating_sub(room);
    let mut start = entries.start + overflow.div_ceil(step) * step;
    while (start..end).flat_map(lines_of).count() > room {
        start += 1;
    }
    let lines: Vec<NoteLine> = (start..entries.end).flat_map(lines_of).take(room).collect();
    let more_below = lines
        .last()
        .is_some_and(|last| last.entry.index() + 1 < entries.end);
    Visible {
        lines,
        more_above: start > entries.start,
        more_below,
    }
}

struct Ruling {
    area: Rect,
    widths: [usize; COLUMNS.len()],
}

impl Ruling {
    /// Columns wide enough for these rows of cells.
    fn fitting(area: Rect, rows: &[Vec<String>]) -> Self {
        let mut widths = COLUMNS.map(|column| column.least_width);
        for cells in rows {
            for (index, (width, cell)) in widths.iter_mut().zip(cells).enumerate() {
                // The first column also holds the pointer to the chosen line.
                let pointer = if index == 0 { 1 } else { 0 };
                let needed = (cell.width() + pointer).min(WIDEST);
                *width = needed.max(*width);
            }
        }
        Self { area, widths }
    }

    /// Where a column starts. The one after the last is the description.
    fn start(&self, index: usize) -> u16 {
        let before = self.widths[..index].iter().map(|width| *width as u16 + 1);
        self.area.x + before.sum::<u16>()
    }

    fn width(&self, index: usize) -> usize {
        match self.widths.get(index) {
            Some(width) => *width,
            None => self.area.right().saturating_sub(self.start(index)).into(),
        }
    }

    /// A rule across the page, with a joint at each upright rule and a mark near its left end.
    fn rule(&self, page: &mut Page<'_>, y: u16, joint: char, mark: &str) {
        let area = self.area;
        let uprights: Vec<u16> = (1..=COLUMNS.len())
            .map(|index| self.start(index) - 1)
            .collect();
        page.rule(area, y, &uprights, joint);
        page.put((area.x + 1, area.y + y), mark.width(), mark, Ink::Hint);
    }

    /// Some cells, and then text across the rest of the line.
    fn row(&self, page: &mut Page<'_>, y: u16, cells: &[String], rest: &str, ink: Ink) {
        for (index, (cell, column)) in cells.iter().zip(COLUMNS).enumerate() {
            let is_blank = cell.is_empty() && ink != Ink::Focus;
            let ink = if is_blank { Ink::Text } else { ink };
            let at = (self.start(index), y);
            let x = page.put_aligned(at, self.width(index), cell, column.align, ink);
            page.put((x, y), 1, "│", Ink::Rule);
        }
        let x = self.start(cells.len());
        let width = self.area.right().saturating_sub(x);
        // A pointing's readings are struck through, and the note that says why is not.
        let is_struck_pointing = ink == Ink::Struck && cells.len() > MARGIN_COLUMNS;
        let ink = if is_struck_pointing { Ink::Text } else { ink };
        let area = Rect {
            x,
            y,
            width,
            height: 1,
        };
        page.line(area, 0, rest, ink);
    }

    fn typed_row(&self, page: &mut Page<'_>, y: u16, typed: &TypedRow<'_>, units: Units) {
        let form = typed.form;
        let mut cells = vec!["▸".to_owned(), typed.verb.name().to_uppercase()];
        for field in &form.fields {
            cells.push(match field.understood(units) {
                Some(Ok(understood)) => understood,
                _ => field.text().to_owned(),
            });
        }
        let description = &cells[COLUMNS.len()];
        self.row(page, y, &cells[..COLUMNS.len()], description, Ink::Heading);
        let index = MARGIN_COLUMNS + form.focus;
        let at = (self.start(index), y);
        page.typing(at, self.width(index), &form.fields[form.focus], Ink::Focus);
    }
}

/// The pointing that is being typed.
struct TypedRow<'a> {
    verb: Verb,
    form: &'a Form,
}

fn typed_row(app: &App) -> Option<TypedRow<'_>> {
    let form = app.form.as_ref()?;
    match form.purpose {
        Purpose::Row(verb, _) => Some(TypedRow { verb, form }),
        _ => None,
    }
}

fn heading(page: &mut Page<'_>, area: Rect, app: &App) {
    let heading = if app.page == 0 {
        "Title and control".to_owned()
    } else {
        let setup = EntryNo::from_index(app.page_entries().start);
        setup_heading(&app.session.job, setup, app.units())
    };
    let check = app.panes.check.clone().unwrap_or_default();
    page.ends(area, 0, Ink::Heading.on(heading), check);
}

pub fn draw(page: &mut Page<'_>, area: Rect, app: &App) {
    let typed = typed_row(app);
    let room = usize::from(area.height) - 5;
    let visible = visible(app, if typed.is_some() { room - 1 } else { room });
    let lines = &visible.lines;
    let rows: Vec<Vec<String>> = lines
        .iter()
        .map(|line| line.cells(if line.struck { "××" } else { line.kind }))
        .collect();
    let ruling = Ruling::fitting(area, &rows);

    heading(page, area, app);
    let up = if visible.more_above { "↑" } else { "" };
    let down = if visible.more_below { "↓" } else { "" };
    ruling.rule(page, 1, '┬', "");
    ruling.rule(page, 3, '┼', up);
    ruling.rule(page, area.height - 1, '┴', down);
    let mut titles = COLUMNS.map(|column| column.title.to_owned());
    let typed_fields = typed.iter().flat_map(|typed| &typed.form.fields);
    for (title, field) in titles[MARGIN_COLUMNS..].iter_mut().zip(typed_fields) {
        field.label.clone_into(title);
    }
    let last_field = typed.as_ref().and_then(|typed| typed.form.fields.last());
    let last_title = last_field.map_or("Description", |field| field.label);
    ruling.row(page, area.y + 2, &titles, last_title, Ink::Hint);

    let chosen = app.cursor.and_then(|_| app.chosen());
    for (index, y) in (0..room).zip(area.y + 4..) {
        if let Some(line) = lines.get(index) {
            if chosen
                .as_ref()
                .is_some_and(|range| range.contains(&line.entry))
            {
                ruling.row(page, y, &rows[index], &line.text, Ink::Focus);
                page.put((area.x, y), 1, "▸", Ink::Focus);
            } else {
                let ink = if line.struck { Ink::Struck } else { Ink::Text };
                ruling.row(page, y, &rows[index], &line.text, ink);
            }
        } else if index == lines.len()
            && let Some(typed) = &typed
        {
            ruling.typed_row(page, y, typed, app.units());
        } else {
            let blank = [const { String::new() }; COLUMNS.len()];
            ruling.row(page, y, &blank, "", Ink::Text);
        }
    }
}
