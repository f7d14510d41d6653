//! NGS G-files: fixed columns with implied decimal points. Correlation indices run through a whole
//! group of vectors.

use super::super::transcript::{Event, Read, Transcript, Vector, columns, numeral};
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
    Ok(numeral(text)?.unwrap_or_default()
        / if text.contains('.') {
            1.0
        } else {
            10_f64.powi(decimals)
        })
}

#[derive(Default)]
struct Reader {
    /// Each vector of the group in hand: its line, and its sigmas and correlations.
    group: Vec<(u32, Vector, [f64; 6])>,
    /// The serial number that first had each four-letter name.
    serials: FxHashMap<String, String>,
}

impl Reader {
    fn name(&mut self, serial: &str, letters: &str) -> String {
        match letters {
            "" => serial.to_owned(),
            _ if *self
                .serials
                .entry(letters.to_owned())
                .or_insert(serial.to_owned())
                == serial =>
            {
                letters.to_owned()
            }
            _ => format!("{letters}-{serial}"),
        }
    }

    fn vector(&mut self, line: &str, number: u32) -> Read {
        let width = if line.starts_with('C') { 11 } else { 13 };
        let mut difference = [0.0; 3];
        let mut errors = [0.0; 6];
        for axis in 0..3 {
            let from = 9 + axis * (width + 5);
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
        self.group.push((
            number,
            Vector {
                rejected,
                ..Vector::new(&from, &to, DeltaXyz(difference.into()), None)
            },
            errors,
        ));
        Ok(())
    }

    fn correlations(&mut self, line: &str, out: &mut Transcript<'_>) -> Read {
        let (width, decimals) = if line.starts_with('D') {
            (9, 7)
        } else {
            (12, 8)
        };
        for from in (1..75)
            .step_by(6 + width)
            .take(if width == 9 { 5 } else { 4 })
        {
            let row = implied(line, from, 3, 0)? as usize;
            let column = implied(line, from + 3, 3, 0)? as usize;
            let Some((i, j)) = row
                .min(column)
                .checked_sub(1)
                .map(|i| (i, row.max(column) - 1))
                .filter(|(i, j)| i != j)
            else {
                continue;
            };
            match self.group.get_mut(i / 3).filter(|_| i / 3 == j / 3) {
                Some((_, _, errors)) => {
                    let scale = if width == 9 {
                        1.0
                    } else {
                        (errors[i % 3] * errors[j % 3]).max(1e-30)
                    };
                    errors[2 + i % 3 + j % 3] = implied(line, from + 6, width, decimals)? / scale;
                }
                None => out.skip("correlation between two vectors"),
            }
        }
        Ok(())
    }

    fn end_group(&mut self, out: &mut Transcript<'_>) {
        let vectors = self.group.drain(..).map(|(line, vector, errors)| {
            (
                line,
                Vector {
                    accuracy: Some(from_correlations(errors)),
                    ..vector
                },
            )
        });
        out.events
            .extend(vectors.map(|(line, vector)| (line, Event::Vector(Box::new(vector)))));
    }
}

pub(super) fn read(text: &str, out: &mut Transcript<'_>) -> Read {
    let mut reader = Reader::default();
    out.set_units(Some(LengthUnit::Metre), None);
    out.each_line(text, |out, line| match columns(line, 0, 1) {
        "B" => {
            reader.end_group(out);
            Ok(())
        }
        "C" | "F" => reader.vector(line, out.line),
        "D" | "E" => reader.correlations(line, out),
        kind => {
            out.skip_record(kind);
            Ok(())
        }
    })?;
    reader.end_group(out);
    Ok(())
}
