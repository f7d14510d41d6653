//! NGS datasheets. Each mark is named by its PID, and only its current control is read.

use super::super::transcript::{Given, Read, Transcript, columns, numeral, numerals};
use super::{first_words, nth};
use crate::book::{Accuracy, DoubtKind, Label, Position};
use crate::gsdm::{CovEnu, Ecef, Geodetic, symmetric};
use crate::units::{Angle, Length, LengthUnit, trimmed};

/// A line's PID, and what follows it.
fn split(line: &str) -> Option<(&str, &str)> {
    let (pid, rest) = line.trim_start().split_at_checked(6)?;
    let (letters, digits) = pid.as_bytes().split_at(2);
    let is_pid =
        letters.iter().all(u8::is_ascii_uppercase) && digits.iter().all(u8::is_ascii_digit);
    is_pid.then_some((pid, rest))
}

pub(super) fn recognise(lines: &[&str]) -> bool {
    lines
        .iter()
        .filter_map(|line| split(line))
        .any(|(_, rest)| rest.starts_with('*') && rest.contains("POSITION-"))
}

#[derive(Default)]
struct Datasheet {
    line: u32,
    pid: String,
    designation: String,
    datum: String,
    position: Option<(Angle, Angle)>,
    /// Whether the position was scaled from a map or taken with a hand-held receiver.
    rough: bool,
    h: Option<Length>,
    elev: Option<Length>,
    x: Option<f64>,
    y: Option<f64>,
    z: Option<f64>,
    accuracy: Option<Accuracy>,
}

/// The number that starts a value, without its thousands commas; none for `**`.
fn leading(value: &str) -> Read<Option<f64>> {
    let before_unit = value.split('(').next().unwrap_or_default();
    let word = before_unit.split_whitespace().next().unwrap_or_default();
    let number = word.replace([',', '*'], "");
    numeral(number.trim_end_matches(|c: char| !c.is_ascii_digit()))
}

/// Degrees, minutes and seconds with blanks between them.
fn angle(text: &str, negative: bool) -> Read<Angle> {
    let words: Vec<&str> = text.split_whitespace().collect();
    let [degrees, minutes, seconds] = numerals(first_words(&words), "part of the position")?;
    let size = Angle::from_degrees(degrees + minutes / 60.0 + seconds / 3600.0);
    Ok(if negative { -size } else { size })
}

/// Latitude and longitude, each followed by its letter in brackets.
fn position(value: &str) -> Read<(Angle, Angle)> {
    let parts: Vec<&str> = value.split(['(', ')']).collect();
    let [lat, lat_letter, lon, lon_letter] = first_words(&parts);
    Ok((
        angle(lat, lat_letter == "S")?,
        angle(lon, lon_letter == "W")?,
    ))
}

impl Datasheet {
    fn take(&mut self, rest: &str) -> Read {
        let current = rest.starts_with('*');
        // The dash after a label is a separator; a second one is a minus sign.
        let (label, value) = rest
            .trim_start_matches('*')
            .split_once('-')
            .unwrap_or((rest, ""));
        let words: Vec<&str> = label.split_whitespace().collect();
        match words[..] {
            ["DESIGNATION"] => self.designation = value.trim().to_owned(),
            [ref datum @ .., "POSITION"] if current => {
                self.datum = datum.concat();
                self.position = Some(position(value)?);
                self.rough = value.contains("SCALED") || value.contains("HD_HELD");
            }
            [.., "ELLIP", "HT"] if current => self.h = leading(value)?.map(Length::from_metres),
            [.., "ORTHO", "HEIGHT"] if current => {
                self.elev = leading(value)?.map(Length::from_metres)
            }
            ["NAD", _, "X"] => self.x = leading(value)?,
            ["NAD", _, "Y"] => self.y = leading(value)?,
            ["NAD", _, "Z"] => self.z = leading(value)?,
            ["NETWORK", _, _, _, ..] if columns(rest, 0, 1).is_empty() => {
                let words: Vec<&str> = rest.split_whitespace().collect();
                if let Ok([n, e, u, correlation]) =
                    numerals([3, 4, 5, 6].map(|index| nth(&words, index)), "an accuracy")
                {
                    self.accuracy = Some(Accuracy::Local(CovEnu(
                        symmetric([e * e, correlation * n * e, 0.0, n * n, 0.0, u * u]) * 1e-4,
                    )));
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn write(self, out: &mut Transcript<'_>) {
        out.line = self.line;
        let Some((lat, lon)) = self.position else {
            return out.skip("mark with no position");
        };
        let position = match ([self.x, self.y, self.z], self.h) {
            ([Some(x), Some(y), Some(z)], _) => Position::Geocentric(Ecef::new(x, y, z)),
            (_, Some(h)) => Position::Geodetic(Geodetic { lat, lon, h }),
            _ => Position::Geographic {
                lat,
                lon,
                elev: self.elev,
            },
        };
        if !self.rough && *out.datum.get_or_insert(self.datum.clone()) != self.datum {
            out.doubt(
                DoubtKind::Datum,
                format!(
                    "{} is on {}, unlike the marks before it; nothing is shifted between them",
                    self.pid, self.datum
                ),
            );
        }
        if !self.rough && self.accuracy.is_none() {
            out.warn(format!(
                "{} has no network accuracy, so it is held fixed",
                self.pid
            ));
        }
        let published = match self.elev {
            Some(elev) => format!(" (published elevation {} m)", trimmed(elev.metres(), 3)),
            None => String::new(),
        };
        let label = Label {
            desc: (self.designation + &published).into(),
            ..Label::default()
        };

        out.point(Given {
            label,
            accuracy: self.accuracy,
            approximate: self.rough,
            ..Given::new(&self.pid, position)
        });
    }
}

pub(super) fn read(text: &str, out: &mut Transcript<'_>) -> Read {
    let mut marks: Vec<Datasheet> = Vec::new();
    out.set_units(Some(LengthUnit::Metre), None);
    out.each_line(text, |out, line| {
        let Some((pid, rest)) = split(line) else {
            return Ok(());
        };
        if marks.last().is_none_or(|mark| mark.pid != pid) {
            marks.push(Datasheet {
                line: out.line,
                pid: pid.to_owned(),
                ..Datasheet::default()
            });
        }
        marks.last_mut().map_or(Ok(()), |mark| mark.take(rest))
    })?;
    for mark in marks {
        mark.write(out);
    }
    Ok(())
}
