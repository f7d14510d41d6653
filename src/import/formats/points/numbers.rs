//! Numbers and angles as spreadsheets write them. The decimal mark is settled once for a file.

use crate::import::Problem;
use crate::import::transcript::{Read, numeral};
use crate::units::{Angle, AngleUnit, Axis};

/// What groups thousands under either mark.
const SPACERS: [char; 4] = [' ', '\u{a0}', '\u{202f}', '\''];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Mark {
    Point,
    Comma,
}

impl Mark {
    /// A cell as a plain number, if it is one under this mark, with any thousands in threes.
    fn plain(self, cell: &str) -> Option<String> {
        let (decimal, thousands) = if self == Self::Point {
            ('.', ',')
        } else {
            (',', '.')
        };
        if cell.ends_with(',') {
            return None;
        }
        let cell = cell.replace('\u{2212}', "-");
        let (whole, decimals) = cell.split_once(decimal).unwrap_or((&cell, ""));
        let groups: Vec<&str> = whole
            .split(|c| c == thousands || SPACERS.contains(&c))
            .collect();
        let leading = groups[0].trim_start_matches(['-', '+']);
        let is_grouped = (1..=3).contains(&leading.len())
            && !leading.starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3);
        let point = if cell.contains(decimal) { "." } else { "" };
        let plain = format!("{}{point}{decimals}", groups.concat());
        ((groups.len() == 1 || is_grouped) && plain.parse::<f64>().is_ok_and(f64::is_finite))
            .then_some(plain)
    }

    /// None where the cell is blank.
    pub fn read(self, cell: &str) -> Read<Option<f64>> {
        match self.plain(cell) {
            Some(plain) => numeral(&plain),
            None if is_number(cell) => Err(Problem::unreadable(
                cell,
                "written with another decimal mark than the rest",
            )),
            None => numeral(cell),
        }
    }

    /// The mark of a file's cells, and whether they prove it. 5,000 and 5.000 prove nothing.
    pub fn of<'a>(cells: impl Iterator<Item = &'a str>, separator: u8) -> (Self, bool) {
        let (mut points, mut commas, mut unsure_commas, mut unsure_points) =
            (0_usize, 0_usize, false, false);
        for cell in cells.filter(|cell| cell.contains(['.', ','])) {
            match (
                Self::Point.plain(cell).is_some(),
                Self::Comma.plain(cell).is_some(),
            ) {
                (true, false) => points += 1,
                (false, true) => commas += 1,
                (true, true) if cell.contains(',') => unsure_commas = true,
                (true, true) => unsure_points = true,
                (false, false) => {}
            }
        }
        match (points, commas) {
            (0, 0) if unsure_commas && unsure_points => (Self::Point, false),
            (0, 0) if unsure_commas => (Self::Comma, separator == b';'),
            _ if commas > points => (Self::Comma, true),
            _ => (Self::Point, true),
        }
    }
}

/// Whether a cell is a number under either mark.
pub(super) fn is_number(cell: &str) -> bool {
    Mark::Point
        .plain(cell)
        .or_else(|| Mark::Comma.plain(cell))
        .is_some()
}

pub(super) fn has_decimals(cell: &str) -> bool {
    is_number(cell) && cell.contains(['.', ','])
}

/// An angle with no blanks, as the book writes one.
fn closed_up(cell: &str) -> String {
    let cell = cell.replace(',', ".").replace('\u{2212}', "-");
    let mut text = String::new();
    for part in cell.split_whitespace() {
        let is_digit = |c: char| c.is_ascii_digit();
        if text.ends_with(is_digit) && part.starts_with(is_digit) {
            text.push('-');
        }
        text += part;
    }
    text
}

/// A latitude or longitude that is one number, without its letter.
pub(super) fn bare_angle(cell: &str) -> Option<String> {
    let text = closed_up(cell);
    let bare = text.trim_matches(['N', 'S', 'E', 'W', 'n', 's', 'e', 'w']);
    bare.parse::<f64>().is_ok().then(|| bare.to_owned())
}

/// A latitude or longitude. One that is a bare number is in `unit`.
pub(super) fn geographic(cell: &str, axis: Axis, unit: AngleUnit) -> Read<Angle> {
    let mut text = closed_up(cell);
    if let Some(bare) = bare_angle(cell).filter(|_| unit != AngleUnit::Degree) {
        let angle = Angle::parse(&bare, unit).map_err(|error| Problem::unreadable(cell, error))?;
        text = text.replace(&bare, &angle.degrees().to_string());
    }
    Angle::parse_geographic(&text, AngleUnit::Degree, axis)
        .map_err(|error| Problem::unreadable(cell, error))
}

/// Whether a cell is a latitude or longitude that is more than a number.
pub(super) fn is_angle(cell: &str) -> bool {
    let is_on = |axis| geographic(cell, axis, AngleUnit::Degree).is_ok();
    let is_two_numbers =
        cell.split_whitespace().count() == 2 && cell.split_whitespace().all(is_number);
    !is_two_numbers
        && cell.parse::<f64>().is_err()
        && (is_on(Axis::Latitude) || is_on(Axis::Longitude))
}
