//! The rows of a list, and the separator between their cells.

use super::header::Header;
use super::numbers::{is_angle, is_number};

pub type Row = Vec<String>;

/// A quoted cell may run on over so many lines.
const MOST_LINES_QUOTED: usize = 20;

/// A line's cells. One whose quote is not closed ends in the line feed.
fn quoted_cells(line: &str, separator: u8) -> Row {
    let text = format!("{line}\n");
    let mut builder = csv::ReaderBuilder::new();
    builder
        .has_headers(false)
        .delimiter(separator)
        .buffer_capacity(256);
    let record = builder
        .from_reader(text.as_bytes())
        .into_records()
        .flatten()
        .next();
    record.iter().flatten().map(str::to_owned).collect()
}

fn trimmed<'a>(cells: impl Iterator<Item = &'a str>, separator: u8) -> Row {
    let cells = cells.filter(|cell| separator != b' ' || !cell.is_empty());
    cells.map(|cell| cell.trim().to_owned()).collect()
}

fn plain_cells(line: &str, separator: u8) -> Row {
    trimmed(line.split(char::from(separator)), separator)
}

/// The cells of the row that begins `lines`, and how many lines it takes. A quote that is left open
/// is a ditto or an inch mark, unless it closes before the next point.
fn first_row(lines: &[&str], separator: u8) -> (Row, usize) {
    if !lines[0].contains('"') {
        return (plain_cells(lines[0], separator), 1);
    }
    let is_point = |line: &str| has_coordinates(&plain_cells(line, separator), separator);
    let lengths = (1..=lines.len().min(MOST_LINES_QUOTED))
        .take_while(|length| *length == 1 || !is_point(lines[length - 1]));
    let mut tries =
        lengths.map(|length| (quoted_cells(&lines[..length].join("\n"), separator), length));
    match tries.find(|(cells, _)| cells.last().is_some_and(|last| !last.ends_with('\n'))) {
        Some((cells, length)) => (trimmed(cells.iter().map(String::as_str), separator), length),
        None => {
            let mut cells = quoted_cells(lines[0], separator);
            if let Some(open) = cells.last_mut() {
                open.insert(0, '"');
            }
            (trimmed(cells.iter().map(String::as_str), separator), 1)
        }
    }
}

fn is_comment(row: &Row) -> bool {
    row.first().is_some_and(|first| {
        first == "#" || first.starts_with("# ") || (first.starts_with('#') && row.len() < 3)
    })
}

/// The rows that hold anything and are not comments, each with its line. Blanks as the separator
/// run together.
pub fn rows(text: &str, separator: u8) -> Vec<(u32, Row)> {
    let lines: Vec<&str> = text.lines().collect();
    let mut rows = Vec::new();
    let mut next = 0;
    while next < lines.len() {
        let (row, length) = first_row(&lines[next..], separator);
        if !is_comment(&row) && row.iter().any(|cell| !cell.is_empty()) {
            rows.push((next as u32 + 1, row));
        }
        next += length;
    }
    rows
}

fn is_value(cell: &str, separator: u8) -> bool {
    // Between commas, "1 500" is more likely the halves of two numbers with decimal commas.
    let may_be_split = separator == b',' && cell.contains(' ') && !cell.contains(['.', ',']);
    (is_number(cell) && !may_be_split) || is_angle(cell)
}

/// Whether a row has two values together at its start, or after a name.
pub(super) fn has_coordinates(row: &[String], separator: u8) -> bool {
    let mut pairs = row.windows(2).take(2);
    row.len() >= 2 && pairs.any(|pair| pair.iter().all(|cell| is_value(cell, separator)))
}

/// How many of some rows are points, if they are a list: a header with values under it, or else
/// nearly all of them coordinates, after a title.
fn points_among(rows: &[(u32, Row)], separator: u8) -> Option<usize> {
    let mut rows = rows.iter().map(|(_, row)| row);
    let mut after_header = rows
        .clone()
        .skip_while(|row| Header::of(row, separator).is_none());
    if after_header.next().is_some() {
        let has_values =
            |row: &&Row| row.iter().filter(|cell| is_value(cell, separator)).count() >= 2;
        return Some(after_header.filter(has_values).count())
            .filter(|points| *points > 0)
            .map(|points| points + 1);
    }
    let is_point = |row: &Row| row.len() >= 3 && has_coordinates(row, separator);
    let title = rows.by_ref().position(is_point)?;
    let (points, others): (Vec<&Row>, Vec<&Row>) = rows.partition(|row| is_point(row));
    let points = points.len() + 1;
    // A level or a raw file may begin its lines with numbers too, but goes on with many more.
    (others.len() <= 1 + points / 4 && title <= 3 + points).then_some(points)
}

/// The separator under which the most of the first rows are points. Later ones win a tie, since a
/// blank or a comma may be within a number.
pub(super) fn separator(text: &str) -> Option<u8> {
    let head = text
        .lines()
        .filter(|line| !line.trim().is_empty())
        .take(100)
        .collect::<Vec<_>>()
        .join("\n");
    let tried = [b' ', b',', b'|', b'\t', b';'].into_iter();
    let found = tried.filter_map(|separator| {
        Some((points_among(&rows(&head, separator), separator)?, separator))
    });
    found
        .max_by_key(|(points, _)| *points)
        .map(|(_, separator)| separator)
}
