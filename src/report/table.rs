//! A report: lines of text, some of them table rows, that the command line, the terminal pages and
//! the PDF all show.

use crate::book::EntryNo;
use crate::reduce::Warning;
use crate::units::printable;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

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

/// `text` cut or filled to exactly `width` columns. What is cut ends in `…`.
pub fn fit(text: &str, width: usize, right: bool) -> String {
    let text = printable(text);
    let Some(spare) = width.checked_sub(text.width()) else {
        let mut used = 0;
        let mut fits = |c: &char| {
            used += c.width().unwrap_or(0);
            used < width
        };
        let kept: String = text.chars().take_while(|c| fits(c)).collect();
        return format!(
            "{kept}{}{}",
            if width > 0 { "…" } else { "" },
            " ".repeat(width.saturating_sub(kept.width() + 1))
        );
    };
    if right {
        " ".repeat(spare) + &text
    } else {
        text.into_owned() + &" ".repeat(spare)
    }
}

/// `text` folded at blanks into lines of at most `width` columns. Later lines start with `indent`.
pub fn fold(text: &str, width: usize, indent: &str) -> Vec<String> {
    let mut lines = vec![String::new()];
    for word in printable(text).split_inclusive(' ') {
        let fresh = lines.last().is_some_and(|line| {
            line.width() + word.trim_end().width() > width && !line.trim().is_empty()
        });
        lines.extend(fresh.then(|| indent.to_owned()));
        for c in word.chars() {
            if c != ' '
                && lines.last().is_some_and(|line| {
                    line.width() + c.width().unwrap_or(0) > width.max(indent.len() + 2)
                })
            {
                lines.push(indent.to_owned());
            }
            if let Some(line) = lines.last_mut() {
                line.push(c);
            }
        }
    }
    lines
        .iter()
        .map(|line| line.trim_end().to_owned())
        .collect()
}

/// Rows whose columns are made to line up.
pub struct Table {
    /// Each title, and whether its column is set to the right.
    titles: Vec<(String, bool)>,
    rows: Vec<(Vec<String>, Tone, Option<Jump>)>,
}

impl Table {
    /// A title that starts with `>` heads a column of numbers, which is set to the right.
    pub fn new<T: AsRef<str>>(titles: impl IntoIterator<Item = T>) -> Self {
        let title = |title: T| {
            title
                .as_ref()
                .strip_prefix('>')
                .map_or((title.as_ref().to_owned(), false), |rest| {
                    (rest.to_owned(), true)
                })
        };
        Self {
            titles: titles.into_iter().map(title).collect(),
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
        self.rows.push((cells.into_iter().collect(), tone, link));
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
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

    /// A warning, which leads to its entry.
    pub fn warning(&mut self, warning: &Warning) {
        let place = warning
            .entry
            .map(|entry| format!("entry {entry}: "))
            .unwrap_or_default();
        self.linked(
            place + &warning.text,
            Tone::Alert,
            warning.entry.map(Jump::Entry),
        );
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
        let mut widths: Vec<usize> = table
            .titles
            .iter()
            .map(|(title, _)| title.width())
            .collect();
        for (cells, ..) in &table.rows {
            for (width, cell) in widths.iter_mut().zip(cells) {
                *width = cell.width().min(64).max(*width);
            }
        }
        let line = |cells: &[String]| {
            let mut text = String::new();
            for (index, (cell, (width, (_, right)))) in cells
                .iter()
                .zip(widths.iter().zip(&table.titles))
                .enumerate()
            {
                let cell = printable(cell);
                let last = index + 1 == widths.len();
                let spare = width.saturating_sub(cell.width());
                let (before, after) = if *right {
                    (spare, 2)
                } else {
                    (0, if last { 0 } else { spare + 2 })
                };
                text.extend(
                    std::iter::repeat_n(' ', before)
                        .chain(cell.chars())
                        .chain(std::iter::repeat_n(' ', after)),
                );
            }
            text.truncate(text.trim_end().len());
            text
        };
        let titles: Vec<String> = table
            .titles
            .iter()
            .map(|(title, _)| title.clone())
            .collect();
        if titles.iter().any(|title| !title.is_empty()) {
            self.rows.push(Row {
                text: line(&titles),
                tone: Tone::Titles,
                ..Row::default()
            });
        }
        self.rows
            .extend(table.rows.into_iter().map(|(cells, tone, link)| Row {
                text: line(&cells),
                tone,
                link,
                prose: false,
            }));
    }

    /// The rows, with sentences folded to `width`.
    pub fn folded(&self, width: usize) -> Vec<Row> {
        let lines = |row: &Row| {
            if row.prose && row.text.width() > width {
                fold(&row.text, width, "  ")
            } else {
                vec![row.text.clone()]
            }
        };
        self.rows
            .iter()
            .flat_map(|row| {
                lines(row).into_iter().map(|text| Row {
                    text,
                    link: row.link.clone(),
                    ..*row
                })
            })
            .collect()
    }
}

impl std::fmt::Display for Report {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        writeln!(out, "{}", self.title)?;
        self.rows
            .iter()
            .try_for_each(|row| writeln!(out, "{}", row.text))
    }
}
