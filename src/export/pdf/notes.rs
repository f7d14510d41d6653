//! A page of ruled notes on paper. Nothing is cut from a filed book: columns widen, and long lines
//! go on below.

use super::super::sheet::Pen;
use super::layout::{RULE, Rules, Typesetter};
use crate::book::{EntryNo, Key};
use crate::report::{NoteLine, NotePage, NoteWriter, PageHeading, Reporter, fit, fold};
use unicode_width::UnicodeWidthStr;

/// What follows each ruled column. Its rule runs down the middle.
const GUTTER: &str = "  ";
/// A longer value is repeated in full beside its column.
const WIDEST: usize = 20;
/// The columns before an entry's own: its number and its kind.
const MARGIN_COLUMNS: usize = 2;

struct Column {
    title: &'static str,
    width: usize,
    set_right: bool,
}

/// The columns of one page, and its heading.
struct Grid {
    columns: Vec<Column>,
    /// Where each column's rule stands, in characters.
    uprights: Vec<usize>,
    heading: String,
}

fn heading(reporter: &Reporter<'_>, page: &NotePage) -> String {
    let subject = PageHeading::of(reporter.job, page, reporter.notation()).whole();
    let unit = reporter.units.length.long_name();
    let first = reporter
        .job
        .book
        .entry(EntryNo::from_index(page.entries.start));
    match first.get(Key::Time) {
        Some(time) => format!("{subject}  ({unit})  {}", time.replace('T', " ")),
        None => format!("{subject}  ({unit})"),
    }
}

impl Grid {
    fn fitting(writer: &NoteWriter<'_>, lines: &[NoteLine], heading: String) -> Self {
        let margin = |title, width, set_right| Column {
            title,
            width,
            set_right,
        };
        let mut columns = vec![margin("#", 6, true), margin("", 2, false)];
        for (place, column) in writer.ruling.columns().iter().enumerate() {
            let cells = lines
                .iter()
                .filter_map(|line| line.cells.as_ref()?.get(place));
            let widest = cells.map(|cell| cell.width()).max().unwrap_or(0);
            columns.push(Column {
                title: column.title,
                width: widest.clamp(column.least_width, WIDEST),
                set_right: column.key.is_some(),
            });
        }
        let ends = columns.iter().scan(0, |end, column| {
            *end += column.width + GUTTER.len();
            Some(*end - GUTTER.len() / 2)
        });
        Self {
            uprights: ends.collect(),
            columns,
            heading,
        }
    }

    fn ruled<'a>(&self, cells: impl Iterator<Item = &'a str>) -> String {
        let cells = cells.zip(&self.columns);
        cells
            .map(|(cell, column)| fit(cell, column.width, column.set_right) + GUTTER)
            .collect()
    }

    fn titles(&self, sheets: &mut Typesetter, suffix: &str) {
        let underlined = Rules::underlined(Pen::INK);
        for text in fold(&format!("{}{suffix}", self.heading), sheets.width(), "  ") {
            sheets.line(&text, underlined);
        }
        let titles = self.ruled(self.columns.iter().map(|column| column.title));
        let rules = Rules {
            uprights: &self.uprights,
            ..underlined
        };
        sheets.line(&(titles + "Description"), rules);
    }

    fn note(&self, sheets: &mut Typesetter, note: &NoteLine) {
        let number = note.number.to_string();
        let own = note.cells.iter().flatten().map(String::as_str);
        let ruled = self.ruled([&number, note.kind].into_iter().chain(own.clone()));
        let too_long = own.clone().filter(|cell| cell.width() > WIDEST);
        let repeated: String = too_long.map(|cell| format!("[{cell}] ")).collect();
        let indent = ruled.width();
        let blank = " ".repeat(indent);
        let room = sheets.width().saturating_sub(indent);
        // Its readings are struck through, or else its words; never the note that says why.
        let mut to_strike = match note.cells {
            Some(_) => 0,
            None => note.text.width(),
        };
        for (index, text) in fold(&(repeated + &note.full_text()), room, "")
            .iter()
            .enumerate()
        {
            if sheets.make_room(1) {
                self.titles(sheets, " (continued)");
            }
            let is_struck = note.struck.is_some() && (index == 0 || to_strike > 0);
            let rules = Rules {
                uprights: &self.uprights[..MARGIN_COLUMNS + own.clone().count()],
                struck: is_struck.then(|| match to_strike {
                    0 => indent - GUTTER.len(),
                    left => indent + left.min(text.width()),
                }),
                ..Rules::underlined(RULE)
            };
            to_strike = to_strike.saturating_sub(text.width() + 1);
            let start = if index == 0 { &ruled } else { &blank };
            sheets.line(&format!("{start}{text}"), rules);
        }
    }
}

/// Lays out one page of notes, and returns the place of the sheet that it starts on.
pub(super) fn lay_out(sheets: &mut Typesetter, reporter: &Reporter<'_>, page: &NotePage) -> usize {
    if page.is_empty() {
        return sheets.len() - 1;
    }
    let writer = NoteWriter::new(*reporter, page);
    let lines: Vec<NoteLine> = page.iter().flat_map(|entry| writer.lines(entry)).collect();
    let grid = Grid::fitting(&writer, &lines, heading(reporter, page));
    sheets.make_room(5);
    let place = sheets.len() - 1;
    grid.titles(sheets, "");
    for line in &lines {
        grid.note(sheets, line);
    }
    if let Some(sums) = page.level.and_then(|level| reporter.page_check(level)) {
        sheets.make_room(2);
        for text in fold(&sums, sheets.width(), "  ") {
            sheets.line(&text, Rules::default());
        }
    }
    sheets.line("", Rules::default());
    place
}
