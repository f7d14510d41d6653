//! The left-hand page: ruled notes, with the line being typed at their foot.

use super::canvas::{Align, Canvas, ending};
use crate::book::EntryNo;
use crate::report::{Notation, NoteColumn, NoteLine, NoteWriter, PageHeading, Ruling, fold};
use crate::tui::form::{Field, Form, Slot};
use crate::tui::look::Ink;
use crate::tui::open_book::OpenBook;
use itertools::Itertools;
use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

/// The columns before an entry's own: its number and its kind.
const MARGIN_COLUMNS: usize = 2;
const WIDEST_FIGURE: usize = 18;
/// An entry in words takes at most so many rows. When it is chosen, the hint has more of it.
const MOST_ROWS: usize = 3;

const LONGEST_STEP: usize = 7;

/// The line that is being typed.
pub struct TypedLine<'a> {
    pub kind: String,
    pub ruling: Ruling,
    /// One for each of the page's columns, and then the description. So are the titles, if they
    /// are not the page's usual ones.
    pub cells: Vec<String>,
    pub titles: Option<Vec<&'a str>>,
    /// The field in focus, and its place among the cells.
    pub field: &'a Field<Slot>,
    pub column: usize,
}

/// What a field's cell shows: its value as that is understood.
pub fn typed_cell(field: &Field<Slot>, notation: Notation) -> String {
    match field.understood(notation) {
        Some(Ok(understood)) => understood,
        _ => field.text().to_owned(),
    }
}

impl<'a> TypedLine<'a> {
    /// A form whose fields are the page's columns, in order.
    pub fn of(kind: String, ruling: Ruling, form: &'a Form<Slot>, notation: Notation) -> Self {
        let fields = form.fields.iter();
        Self {
            kind,
            ruling,
            cells: fields
                .clone()
                .map(|field| typed_cell(field, notation))
                .collect(),
            titles: Some(fields.map(|field| field.label.as_str()).collect()),
            field: form.focused(),
            column: form.focus,
        }
    }
}

/// One row of the screen: some cells, and then text across the rest.
struct ScreenRow {
    entry: EntryNo,
    cells: Vec<String>,
    rest: String,
    struck: bool,
}

/// Breaks entries into rows for a page of some width.
struct RowMaker<'a> {
    writer: NoteWriter<'a>,
    /// A longer name gets a row of its own, and is never cut.
    widest_name: usize,
    /// The room for an entry in words.
    text_width: usize,
}

impl RowMaker<'_> {
    fn rows_of_line(&self, line: &NoteLine) -> Vec<ScreenRow> {
        let kind = if line.struck.is_some() {
            "××"
        } else {
            line.kind
        };
        let mut margin = vec![line.number.to_string(), kind.to_owned()];
        let mut row = |cells: Vec<String>, rest: String| ScreenRow {
            entry: line.entry,
            cells: [
                std::mem::replace(&mut margin, vec![String::new(); 2]),
                cells,
            ]
            .concat(),
            rest,
            struck: line.struck.is_some(),
        };
        let Some(mut cells) = line.cells.clone() else {
            let mut texts = fold(&line.full_text(), self.text_width, "  ");
            if texts.len() > MOST_ROWS {
                let rest = texts.split_off(MOST_ROWS - 1);
                texts.push(format!(
                    "  {}",
                    rest.iter().map(|text| text.trim()).join(" ")
                ));
            }
            return texts
                .into_iter()
                .map(|text| row(Vec::new(), text))
                .collect();
        };
        let columns = self.writer.ruling.columns().iter();
        let names = &mut cells[..columns.take_while(|column| column.key.is_none()).count()];
        let mut rows = Vec::new();
        if names.iter().any(|name| name.width() > self.widest_name) {
            let whole = names.iter_mut().map(std::mem::take).join(" → ");
            let texts = fold(&whole, self.text_width, "")
                .into_iter()
                .take(MOST_ROWS);
            rows.extend(texts.map(|text| row(Vec::new(), text)));
        }
        rows.push(row(cells, line.full_text()));
        rows
    }

    fn rows(&self, entry: EntryNo) -> Vec<ScreenRow> {
        let lines = self.writer.lines(entry);
        lines
            .iter()
            .flat_map(|line| self.rows_of_line(line))
            .collect()
    }
}

/// The rows that fit on the page.
struct Visible {
    rows: Vec<ScreenRow>,
    more_above: bool,
    more_below: bool,
}

/// The rows about the chosen line, or else the last.
fn visible(maker: &RowMaker<'_>, cursor: Option<EntryNo>, room: usize) -> Visible {
    let page = maker.writer.page;
    let shown = page
        .iter()
        .filter(|entry| page.shows(maker.writer.book, *entry))
        .collect_vec();
    // The entries before this place must end on the page.
    let end = cursor
        .and_then(|cursor| shown.iter().position(|entry| *entry == cursor))
        .map_or(shown.len(), |place| place + 1);
    // The page moves by several lines at a time, so that a slow link seldom has to draw it again,
    // and by few enough that it then has little to rule.
    let step = (room / 2).clamp(1, LONGEST_STEP);
    let mut start = (end.saturating_sub(room).div_ceil(step) * step).min(end);
    let mut entries: Vec<_> = shown[start..end]
        .iter()
        .map(|entry| maker.rows(*entry))
        .collect();
    while entries.len() > 1 && entries.iter().map(Vec::len).sum::<usize>() > room {
        entries.remove(0);
        start += 1;
    }
    let later = shown[end..].iter().flat_map(|entry| maker.rows(*entry));
    let mut rows = entries.into_iter().flatten().chain(later);
    Visible {
        rows: rows.by_ref().take(room).collect(),
        more_above: start > 0,
        more_below: rows.next().is_some(),
    }
}

struct Column {
    width: usize,
    align: Align,
}

struct Grid {
    area: Rect,
    columns: Vec<Column>,
}

impl Grid {
    /// Columns wide enough for these rows of cells.
    fn fitting<'a>(
        area: Rect,
        ruled: &[NoteColumn],
        widest_name: usize,
        rows: impl Iterator<Item = &'a Vec<String>> + Clone,
    ) -> Self {
        let widest = |place: usize| {
            let cells = rows.clone().filter_map(|cells| cells.get(place));
            cells.map(|cell| cell.width()).max().unwrap_or(0)
        };
        // The first column also holds the pointer to the chosen line.
        let number = Column {
            width: (widest(0) + 1).max(4),
            align: Align::Right,
        };
        let kind = Column {
            width: 2,
            align: Align::Left,
        };
        let own = (MARGIN_COLUMNS..).zip(ruled).map(|(place, column)| {
            let (most, align) = match column.key {
                None => (widest_name, Align::Left),
                Some(_) => (WIDEST_FIGURE, Align::Right),
            };
            let width = widest(place).min(most).max(column.least_width);
            Column { width, align }
        });
        Self {
            area,
            columns: [number, kind].into_iter().chain(own).collect(),
        }
    }

    /// Where a column starts. The one after the last is the description.
    fn start(&self, index: usize) -> u16 {
        let before = self.columns[..index]
            .iter()
            .map(|column| column.width as u16 + 1);
        self.area.x + before.sum::<u16>()
    }

    fn width(&self, index: usize) -> usize {
        match self.columns.get(index) {
            Some(column) => column.width,
            None => self.area.right().saturating_sub(self.start(index)).into(),
        }
    }

    /// A rule across the page, with a joint at each upright rule and a mark near its left end.
    fn rule(&self, canvas: &mut Canvas<'_>, y: u16, joint: char, mark: &str) {
        let area = self.area;
        let uprights = (1..=self.columns.len()).map(|index| self.start(index) - 1);
        canvas.rule(area, y, &uprights.collect_vec(), joint);
        canvas.put((area.x + 1, area.y + y), mark.width(), mark, Ink::Hint);
    }

    /// Some cells, and then text across the rest of the line.
    fn row(&self, canvas: &mut Canvas<'_>, y: u16, cells: &[String], rest: &str, ink: Ink) {
        for (index, (cell, column)) in cells.iter().zip(&self.columns).enumerate() {
            let is_blank = cell.is_empty() && ink != Ink::Focus;
            let ink = if is_blank { Ink::Text } else { ink };
            let at = (self.start(index), y);
            let x = canvas.put_aligned(at, column.width, cell, column.align, ink);
            canvas.put((x, y), 1, "│", Ink::Rule);
        }
        let x = self.start(cells.len());
        // Ruled figures are struck through, and the note that says why is not.
        let is_struck_figures = ink == Ink::Struck && cells.len() > MARGIN_COLUMNS;
        let ink = if is_struck_figures { Ink::Text } else { ink };
        let area = Rect::new(x, y, self.area.right().saturating_sub(x), 1);
        canvas.line(area, 0, rest, ink);
    }

    fn typed_row(&self, canvas: &mut Canvas<'_>, y: u16, typed: &TypedLine<'_>, cells: &[String]) {
        let (ruled, description) = cells.split_at(self.columns.len());
        self.row(canvas, y, ruled, &description.concat(), Ink::Heading);
        let index = MARGIN_COLUMNS + typed.column;
        canvas.typing(
            (self.start(index), y),
            self.width(index),
            typed.field,
            Ink::Focus,
        );
    }
}

fn typed_cells(typed: &TypedLine<'_>, maker: &RowMaker<'_>) -> Vec<String> {
    let mut own = typed.cells.clone();
    own[0] = ending(&own[0], maker.widest_name);
    ["▸".to_owned(), typed.kind.clone()]
        .into_iter()
        .chain(own)
        .collect()
}

/// The orientation is left out before a name would be cut.
fn heading(canvas: &mut Canvas<'_>, area: Rect, book: &OpenBook) {
    let reporter = book.reporter();
    let page = book.page();
    let job = page
        .setup
        .map_or(reporter.job, |setup| reporter.job_checking(setup));
    let heading = PageHeading::of(job, page, book.notation());
    let check = book.panes.check.clone().unwrap_or_default();
    let room = usize::from(area.width).saturating_sub(check.text.width() + 3);
    let text = Some(heading.whole()).filter(|whole| whole.width() <= room);
    let text = text.unwrap_or_else(|| ending(&heading.subject, room));
    canvas.ends(area, 0, Ink::Heading.on(text), check);
}

pub fn draw(canvas: &mut Canvas<'_>, area: Rect, book: &OpenBook, typed: Option<&TypedLine<'_>>) {
    let mut writer = NoteWriter::new(book.reporter(), book.page());
    if let Some(typed) = typed {
        writer.ruling = typed.ruling;
    }
    let width = usize::from(area.width);
    let number_width = book.book().len().to_string().len().max(3) + 1;
    let maker = RowMaker {
        writer,
        widest_name: 12 + width.saturating_sub(80) / 2,
        text_width: width - number_width - 4,
    };
    let room = usize::from(area.height) - 5;
    let visible = visible(
        &maker,
        book.place.cursor,
        room - usize::from(typed.is_some()),
    );
    let typed_cells = typed.map(|typed| typed_cells(typed, &maker));
    let ruled = writer.ruling.columns();
    let all_cells = visible
        .rows
        .iter()
        .map(|row| &row.cells)
        .chain(&typed_cells);
    let grid = Grid::fitting(area, ruled, maker.widest_name, all_cells);

    heading(canvas, area, book);
    grid.rule(canvas, 1, '┬', "");
    grid.rule(canvas, 3, '┼', if visible.more_above { "↑" } else { "" });
    grid.rule(
        canvas,
        area.height - 1,
        '┴',
        if visible.more_below { "↓" } else { "" },
    );
    let own_titles = match typed.and_then(|typed| typed.titles.clone()) {
        Some(titles) => titles,
        None => ruled
            .iter()
            .map(|column| column.title)
            .chain(["Description"])
            .collect(),
    };
    let titles = ["#", ""]
        .into_iter()
        .chain(own_titles)
        .map(str::to_owned)
        .collect_vec();
    let (titles, last_title) = titles.split_at(grid.columns.len());
    grid.row(canvas, area.y + 2, titles, &last_title.concat(), Ink::Hint);

    let chosen = book.place.cursor.and_then(|_| book.chosen());
    let blank = vec![String::new(); grid.columns.len()];
    for (index, y) in (0..room).zip(area.y + 4..) {
        match (visible.rows.get(index), typed.zip(typed_cells.as_ref())) {
            (Some(row), _)
                if chosen
                    .as_ref()
                    .is_some_and(|range| range.contains(&row.entry)) =>
            {
                grid.row(canvas, y, &row.cells, &row.rest, Ink::Focus);
                canvas.put((area.x, y), 1, "▸", Ink::Focus);
            }
            (Some(row), _) => {
                let ink = if row.struck { Ink::Struck } else { Ink::Text };
                grid.row(canvas, y, &row.cells, &row.rest, ink);
            }
            (None, Some((typed, cells))) if index == visible.rows.len() => {
                grid.typed_row(canvas, y, typed, cells);
            }
            (None, _) => grid.row(canvas, y, &blank, "", Ink::Text),
        }
    }
}
