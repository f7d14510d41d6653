//! NGS G-files: fixed columns with implied decimal points. Correlation indices run through a whole
//! group of vectors.

use super::super::Problem;
use super::super::transcript::{Event, Read, Transcript, Vector, columns, needed, numeral};
use super::gvx::from_correlations;
use crate::gsdm::DeltaXyz;
use crate::units::LengthUnit;
use rustc_hash::FxHashMap;

fn is_vector(line: &str) -> bool {
    line.starts_with(['C', 'F'])
        && line.len() >= 57
        && line.is_ascii()
        && line[1..57]
            .bytes()
            .all(|byte| byte.is_ascii_digit() || b" -+".contains(&byte))
}

pub(super) fn recognise(lines: &[&str]) -> bool {
    lines.iter().take(20).any(|line| line.starts_with('B'))
        && lines.iter().take(20).any(|line| is_vector(line))
}

/// A number with so many implied decimals. Blanks are zero.
fn implied(line: &str, from: usize, width: usize, decimals: i32) -> Read<f64> {
    let text = columns(line, from, from + width);
    let value = numeral(text)?.unwrap_or_default();
    if text.contains('.') {
        return Ok(value);
    }
    Ok(value / 10_f64.powi(decimals))
}

/// A vector whose correlations may be still to come.
struct PendingVector {
    line: u32,
    vector: Vector,
    /// The sigmas of X, Y and Z, then the correlations XY, XZ and YZ.
    errors: [f64; 6],
}

#[derive(Default)]
struct GFileReader {
    group: Vec<PendingVector>,
    /// The serial number that first had each four-letter name.
    serials: FxHashMap<String, String>,
}

impl GFileReader {
    fn name(&mut self, serial: &str, letters: &str) -> String {
        if letters.is_empty() {
            return serial.to_owned();
        }
        let first_serial = self
            .serials
            .entry(letters.to_owned())
            .or_insert(serial.to_owned());
        if first_serial == serial {
            letters.to_owned()
        } else {
            format!("{letters}-{serial}")
        }
    }

    fn vector(&mut self, line: &str, number: u32) -> Read {
        let width = if line.starts_with('C') { 11 } else { 13 };
        if line.len() < 24 + 3 * width {
            return Err(Problem::missing("the end of the vector"));
        }
        let mut difference = [0.0; 3];
        let mut errors = [0.0; 6];
        for axis in 0..3 {
            let from = 9 + axis * (width + 5);
            needed(numeral(columns(line, from, from + width)), "a component")?;
            difference[axis] = implied(line, from, width, 4)?;
            errors[axis] = implied(line, from + width, 5, 4)?;
        }
        let letters = |from: usize| {
            if width == 11 {
                columns(line, from, from + 4)
            } else {
                ""
            }
        };
        let from = self.name(columns(line, 1, 5), letters(64));
        let to = self.name(columns(line, 5, 9), letters(74));
        let rejected = (columns(line, 24 + 3 * width, 25 + 3 * width) == "R")
            .then_some("rejected in the file");
        let mut vector = Vector::new(&from, &to, DeltaXyz(difference.into()), None);
        vector.rejected = rejected;
        self.group.push(PendingVector {
            line: number,
            vector,
            errors,
        });
        Ok(())
    }

    fn correlations(&mut self, line: &str, out: &mut Transcript<'_>) -> Read {
        // A D record holds correlations, and an E record covariances.
        let is_covariance = !line.starts_with('D');
        let width = if is_covariance { 12 } else { 9 };
        let decimals = if is_covariance { 8 } else { 7 };
        let terms = if is_covariance { 4 } else { 5 };
        for term in 0..terms {
            let from = 1 + term * (6 + width);
            let row = implied(line, from, 3, 0)? as usize;
            let column = implied(line, from + 3, 3, 0)? as usize;
            if row == 0 || column == 0 || row == column {
                continue;
            }
            // Indices count from 1, three to a vector.
            let place = (row - 1) / 3;
            let errors = match self.group.get_mut(place) {
                Some(pending) if place == (column - 1) / 3 => &mut pending.errors,
                _ => {
                    out.skip("correlation between two vectors");
                    continue;
                }
            };
            let row_axis = (row - 1) % 3;
            let column_axis = (column - 1) % 3;
            let mut correlation = implied(line, from + 6, width, decimals)?;
            if is_covariance {
                correlation /= (errors[row_axis] * errors[column_axis]).max(1e-30);
            }
            errors[2 + row_axis + column_axis] = correlation;
        }
        Ok(())
    }

    fn end_group(&mut self, out: &mut Transcript<'_>) {
        for pending in self.group.drain(..) {
            let mut vector = Box::new(pending.vector);
            vector.accuracy = Some(from_correlations(pending.errors));
            out.events.push((pending.line, Event::Vector(vector)));
        }
    }
}

pub(super) fn read(text: &str, out: &mut Transcript<'_>) -> Read {
    let mut reader = GFileReader::default();
    out.set_units(Some(LengthUnit::Metre), None);
    out.each_line(text, |out, line| match columns(line, 0, 1) {
        "B" => {
            reader.end_group(out);
            Ok(())
        }
        "C" | "F" => reader.vector(line, out.line),
        "D" | "E" => reader.correlations(line, out),
        "A" | "G" | "H" | "I" => {
            out.skip("project or model record");
            Ok(())
        }
        kind => {
            // The indices of later correlations may count this record.
            reader.end_group(out);
            out.skip_record(kind);
            Ok(())
        }
    })?;
    reader.end_group(out);
    Ok(())
}
