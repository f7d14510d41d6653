//! Point lists: north and east, latitude and longitude, or X/Y/Z, with or without a header, in any
//! spreadsheet's dialect.

mod columns;
mod header;
mod numbers;
mod rows;
mod table;

pub(super) use rows::rows;

use crate::import::transcript::{Read, Transcript, is_among};
use columns::{Columns, Frame};
use header::Header;
use numbers::{Mark, has_decimals, is_number};
use rows::{Row, has_coordinates, separator};
use table::Table;

/// What a comment such as `# crs=EPSG:6561` declares.
pub(super) fn declared(text: &str, key: &str) -> Option<String> {
    let mut comments = text.lines().take(30).filter_map(|line| {
        line.strip_prefix("# ")?
            .strip_prefix(key)?
            .strip_prefix('=')
    });
    Some(
        comments
            .next()?
            .trim_end_matches([',', ';', ' ', '\t'])
            .to_owned(),
    )
}

/// Text without the apostrophe that keeps a spreadsheet from taking it for a formula.
pub(super) fn unguarded(text: &str) -> &str {
    text.strip_prefix('\'')
        .filter(|rest| rest.starts_with(['=', '+', '-', '@', '\'', '#']))
        .unwrap_or(text)
}

pub(super) fn recognise(lines: &[&str]) -> bool {
    let is_notes = |line: &&str| {
        line.split_whitespace()
            .next()
            .and_then(crate::book::Verb::parse)
            .is_some()
    };
    !lines.iter().take(3).all(is_notes)
        && separator(&lines[..lines.len().min(100)].join("\n")).is_some()
}

/// Passes over a row that is no point. One that holds numbers may have been meant for one.
fn pass_over(row: &Row, out: &mut Transcript<'_>) {
    let has_numbers = row.iter().filter(|cell| is_number(cell)).count() > 1;
    let parts = row
        .iter()
        .flat_map(|cell| cell.split([',', ';', '|', ' ', '\t']));
    if has_numbers || parts.filter(|part| has_decimals(part)).count() > 1 {
        out.skip_unread("row that is no point");
    } else {
        out.skip("row that is no point");
    }
}

pub(super) fn read(text: &str, out: &mut Transcript<'_>) -> Read {
    let separator = separator(text).unwrap_or(b',');
    let all = rows(text, separator);
    out.set_units(
        declared(text, "length").and_then(|unit| unit.parse().ok()),
        None,
    );
    let (mark, is_proven) = Mark::of(
        all.iter().flat_map(|(_, row)| row).map(String::as_str),
        separator,
    );
    if !is_proven {
        let taken = if mark == Mark::Comma {
            "a decimal comma"
        } else {
            "thousands"
        };
        out.assume(format!(
            "a number such as 5,000 is taken to have {taken}; nothing in the file shows which"
        ));
    }
    let mut count = 0;
    // Each header begins a table of its own.
    for part in all.chunk_by(|_, (_, next)| Header::of(next, separator).is_none()) {
        let header = Header::of(&part[0].1, separator);
        let is_point = |row: &Row| match header {
            Some(_) => {
                row.iter()
                    .any(|cell| is_number(cell) || numbers::is_angle(cell))
                    && row.iter().filter(|cell| !cell.is_empty()).count() > 1
            }
            None => row.len() >= 3 && has_coordinates(row, separator),
        };
        let body = &part[usize::from(header.is_some())..];
        let points: Vec<&Row> = body
            .iter()
            .map(|(_, row)| row)
            .filter(|row| is_point(row))
            .collect();
        let Some(first) = body.iter().position(|(_, row)| is_point(row)) else {
            for (line, row) in body {
                out.line = *line;
                pass_over(row, out);
            }
            continue;
        };
        out.line = if header.is_some() {
            part[0].0
        } else {
            body[first].0
        };
        let mut columns = match &header {
            Some(header) => Columns::headed(header, &points, mark, out)?,
            None => Columns::unheaded(&points, mark, out)?,
        };
        columns.settle_angles(
            declared(text, "angle").and_then(|unit| unit.parse().ok()),
            &points,
            out,
        );
        if columns.frame == Frame::Plane {
            out.crs = declared(text, "crs");
        }
        let table = Table::new(columns, mark, separator, &points, out)?;
        for (place, (line, row)) in body.iter().enumerate() {
            out.line = *line;
            // Among the points, a row that is full enough is taken for a faulty point.
            let is_full = place > first && row.iter().filter(|cell| !cell.is_empty()).count() >= 3;
            if is_among(&row[0].to_lowercase(), "total totals sum average mean") {
                out.skip_unread("row that looks like a spreadsheet's total");
            } else if is_point(row) || is_full || (place > first && table.is_height_alone(row)) {
                count += 1;
                table.take(row, count, out)?;
            } else {
                pass_over(row, out);
            }
        }
    }
    Ok(())
}
