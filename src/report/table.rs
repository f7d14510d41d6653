//! A report: lines of text, some of them table rows, that the command line, the terminal pages and
//! the PDF all show.

use crate::book::EntryNo;
use crate::reduce::Warning;
use crate::units::printable;
use std::iter::repeat_n;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// A longer cell pushes its own row along, and does not widen its column.
const WIDEST_COLUMN: usize = 64;
const COLUMN_GAP: &str = "  ";
/// What begins each line of someone else's words.
const QUOTED: &str = "  > ";

/// What a line is, so that each front end can show it in its own way.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Tone {
    #[default]
    Plain,
    Heading,
    /// A table's column titles.
    Titles,
    Struck,
    Alert,
}

/// What a line is about, for a page to jump to.
#[derive(Debug, Clone, PartialEq)]
pub enum Jump {
    Entry(EntryNo),
    Doubt(Box<crate::doubt::Doubt>),
    Point(String),
    Crs(u32),
}

#[derive(Debug, Clone, Default)]
pub struct Row {
    pub text: String,
    pub tone: Tone,
    pub link: Option<Jump>,
    /// Whether it is a sentence that may be folded, and not a table row.
    pub prose: bool,
}

/// Every line has been made safe to print.
#[derive(Debug, Clone, Default)]
pub struct Report {
    pub title: String,
    pub rows: Vec<Row>,
}

/// The start of a text that is too wide, and `…`, in exactly `width` columns.
fn cut(text: &str, width: usize) -> String {
    if width == 0 {
        return String::new();
    }
    let mut kept = String::new();
    let mut used = 0;
    for character in text.chars() {
        used += character.width().unwrap_or(0);
        if used >= width {
            break;
        }
        kept.push(character);
    }
    let spare = width.saturating_sub(kept.width() + 1);
    kept + "…" + &" ".repeat(spare)
}

/// `text` cut or filled to exactly `width` columns. What is cut ends in `…`.
pub fn fit(text: &str, width: usize, right: bool) -> String {
    let text = printable(text);
    let Some(spare) = width.checked_sub(text.width()) else {
        return cut(&text, width);
    };
    if right {
        " ".repeat(spare) + &text
    } else {
        text.into_owned() + &" ".repeat(spare)
    }
}

/// `text` folded at blanks into lines of at most `width` columns. Later lines start with `indent`.
pub fn fold(text: &str, width: usize, indent: &str) -> Vec<String> {
    // However narrow the page, a line has room for something after its indent.
    let widest = width.max(indent.len() + 2);
    let mut lines = Vec::new();
    let mut line = String::new();
    for word in printable(text).split_inclusive(' ') {
        let overflows = line.width() + word.trim_end().width() > width;
        if overflows && !line.trim().is_empty() {
            lines.push(line.trim_end().to_owned());
            line = indent.to_owned();
        }
        // A word longer than a line is broken.
        for character in word.chars() {
            if character != ' ' && line.width() + character.width().unwrap_or(0) > widest {
                lines.push(line.trim_end().to_owned());
                line = indent.to_owned();
            }
            line.push(character);
        }
    }
    lines.push(line.trim_end().to_owned());
    lines
}

struct TableColumn {
    title: String,
    set_right: bool,
}

impl TableColumn {
    fn new(heading: &str) -> Self {
        let title = heading.strip_prefix('>').unwrap_or(heading);
        Self {
            title: title.to_owned(),
            set_right: heading.starts_with('>'),
        }
    }
}

struct TableRow {
    cells: Vec<String>,
    tone: Tone,
    link: Option<Jump>,
}

/// Rows whose columns are made to line up.
pub struct Table {
    columns: Vec<TableColumn>,
    rows: Vec<TableRow>,
}

impl Table {
    /// A title that starts with `>` heads a column of numbers, which is set to the right.
    pub fn new<T: AsRef<str>>(titles: impl IntoIterator<Item = T>) -> Self {
        let columns = titles
            .into_iter()
            .map(|title| TableColumn::new(title.as_ref()))
            .collect();
        Self {
            columns,
            rows: Vec::new(),
        }
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        self.linked(cells, Tone::Plain, None);
    }

    pub fn linked(
        &mut self,
        cells: impl IntoIterator<Item = String>,
        tone: Tone,
        link: Option<Jump>,
    ) {
        let cells = cells.into_iter().collect();
        self.rows.push(TableRow { cells, tone, link });
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// If it is wider than `room`, has its last column come before the `count` ahead of it, so that
    /// those are the ones out of sight.
    pub fn favour_last(&mut self, count: usize, room: usize) {
        let gaps = COLUMN_GAP.len() * (self.columns.len() - 1);
        if self.widths().iter().sum::<usize>() + gaps <= room {
            return;
        }
        let first = self.columns.len() - 1 - count;
        self.columns[first..].rotate_right(1);
        for row in &mut self.rows {
            row.cells[first..].rotate_right(1);
        }
    }

    fn widths(&self) -> Vec<usize> {
        let mut widths: Vec<usize> = self
            .columns
            .iter()
            .map(|column| column.title.width())
            .collect();
        for row in &self.rows {
            for (width, cell) in widths.iter_mut().zip(&row.cells) {
                *width = cell.width().min(WIDEST_COLUMN).max(*width);
            }
        }
        widths
    }

    /// One row's cells, lined up.
    fn line(&self, cells: &[String], widths: &[usize]) -> String {
        let mut text = String::new();
        for (cell, column, width) in itertools::izip!(cells, &self.columns, widths) {
            let cell = printable(cell);
            let padding = repeat_n(' ', width.saturating_sub(cell.width()));
            if column.set_right {
                text.extend(padding);
                text.push_str(&cell);
            } else {
                text.push_str(&cell);
                text.extend(padding);
            }
            text.push_str(COLUMN_GAP);
        }
        text.truncate(text.trim_end().len());
        text
    }
}

impl Report {
    pub fn new(title: impl AsRef<str>) -> Self {
        Self {
            title: printable(title.as_ref()).into_owned(),
            rows: Vec::new(),
        }
    }

    pub fn say(&mut self, text: impl AsRef<str>) {
        self.linked(text, Tone::Plain, None);
    }

    pub fn linked(&mut self, text: impl AsRef<str>, tone: Tone, link: Option<Jump>) {
        self.rows.push(Row {
            text: printable(text.as_ref()).into_owned(),
            tone,
            link,
            prose: true,
        });
    }

    /// Someone else's words, set in from the margin. Nothing, if there are none.
    pub fn quote(&mut self, words: &str) {
        if !words.is_empty() {
            self.say(format!("{QUOTED}{words}"));
        }
    }

    /// A warning, which leads to its entry.
    pub fn warning(&mut self, warning: &Warning) {
        let text = match warning.entry {
            Some(entry) => format!("entry {entry}: {}", warning.text),
            None => warning.text.to_string(),
        };
        self.linked(text, Tone::Alert, warning.entry.map(Jump::Entry));
    }

    /// A blank line, unless there is one already.
    pub fn gap(&mut self) {
        if self.rows.last().is_some_and(|row| !row.text.is_empty()) {
            self.say("");
        }
    }

    pub fn heading(&mut self, text: impl AsRef<str>) {
        self.gap();
        self.linked(text, Tone::Heading, None);
    }

    pub fn table(&mut self, table: Table) {
        let widths = table.widths();
        let titles: Vec<String> = table
            .columns
            .iter()
            .map(|column| column.title.clone())
            .collect();
        if titles.iter().any(|title| !title.is_empty()) {
            self.rows.push(Row {
                text: table.line(&titles, &widths),
                tone: Tone::Titles,
                ..Row::default()
            });
        }
        for row in &table.rows {
            self.rows.push(Row {
                text: table.line(&row.cells, &widths),
                tone: row.tone,
                link: row.link.clone(),
                prose: false,
            });
        }
    }

    /// The rows, with sentences folded to `width`.
    pub fn folded(&self, width: usize) -> Vec<Row> {
        let mut rows = Vec::new();
        for row in &self.rows {
            if !row.prose || row.text.width() <= width {
                rows.push(row.clone());
                continue;
            }
            let indent = if row.text.starts_with(QUOTED) {
                QUOTED
            } else {
                "  "
            };
            for text in fold(&row.text, width, indent) {
                let link = row.link.clone();
                rows.push(Row { text, link, ..*row });
            }
        }
        rows
    }
}

impl std::fmt::Display for Report {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        writeln!(out, "{}", self.title)?;
        for row in &self.rows {
            writeln!(out, "{}", row.text)?;
        }
        Ok(())
    }
}
