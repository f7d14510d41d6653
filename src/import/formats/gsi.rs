//! Leica GSI-8 and GSI-16: words that each carry an index, a unit digit, a sign and data.

use super::super::Problem;
use super::super::transcript::{
    Event, Given, Orientation, RawShot, Read, Transcript, angle_in, code, needed, numeral,
};
use crate::book::{Label, Position};
use crate::units::{Angle, AngleUnit, Length, LengthUnit};

struct Word<'a> {
    index: &'a str,
    unit: char,
    negative: bool,
    data: &'a str,
}

fn word(text: &str) -> Option<Word<'_>> {
    let text = text.trim_start_matches('*');
    let sign = text
        .find(['+', '-'])
        .filter(|at| (5..=7).contains(at) && text.is_ascii())?;
    let index = text
        .get(..2)
        .filter(|index| index.bytes().all(|byte| byte.is_ascii_digit()))?;
    // Digital levels use three-digit indices, 330 and on, which are not these.
    let index = if index == "33" && text.as_bytes()[2].is_ascii_digit() {
        &text[..3]
    } else {
        index
    };
    Some(Word {
        index,
        unit: char::from(text.as_bytes()[sign - 1]),
        negative: text[sign..].starts_with('-'),
        data: &text[sign + 1..],
    })
}

pub(super) fn recognise(lines: &[&str]) -> bool {
    let is_gsi = |line: &&&str| {
        line.split_whitespace()
            .take(2)
            .filter_map(word)
            .filter(|word| word.data.len() >= 7)
            .count()
            == 2
    };
    lines.iter().take(20).filter(is_gsi).count() * 2 >= lines.len().clamp(1, 20)
}

/// A word's number, and the digit that gives its unit.
struct Quantity {
    value: f64,
    unit: char,
    has_decimal_point: bool,
}

/// The words of one line.
struct GsiBlock<'a> {
    words: Vec<Word<'a>>,
}

impl<'a> GsiBlock<'a> {
    fn of(line: &'a str) -> Self {
        let words = line.split_whitespace().filter_map(word).collect();
        Self { words }
    }

    fn has(&self, index: &str) -> bool {
        self.get(index).is_some()
    }
    /// Dashes stand for a value that was not measured.
    fn get(&self, index: &str) -> Option<&Word<'a>> {
        self.words
            .iter()
            .find(|word| word.index == index && !word.data.ends_with("--"))
    }

    /// Text without its zero padding.
    fn text(&self, index: &str) -> &'a str {
        let Some(word) = self.get(index) else {
            return "";
        };
        match word.data.trim_start_matches('0') {
            "" => "0",
            text => text,
        }
    }

    fn number(&self, index: &str) -> Read<Option<Quantity>> {
        let Some(word) = self.get(index) else {
            return Ok(None);
        };
        let Some(size) = numeral(word.data)? else {
            return Ok(None);
        };
        Ok(Some(Quantity {
            value: if word.negative { -size } else { size },
            unit: word.unit,
            has_decimal_point: word.data.contains('.'),
        }))
    }

    fn length(&self, index: &str, out: &mut Transcript<'_>) -> Read<Option<Length>> {
        let Some(number) = self.number(index)? else {
            return Ok(None);
        };
        let value = number.value;
        let digit = number.unit;
        let (unit, steps) = match digit {
            '0' | '.' => (LengthUnit::Metre, 1e3),
            '6' => (LengthUnit::Metre, 1e4),
            '8' => (LengthUnit::Metre, 1e5),
            '1' => (out.some_foot(), 1e3),
            '7' => (out.some_foot(), 1e4),
            _ => {
                return Err(Problem::Garbled(format!(
                    "word {index} has the unit {digit}, which is no length"
                )));
            }
        };
        if digit != '.' {
            out.set_units(Some(unit), None);
        }
        let value = if number.has_decimal_point {
            value
        } else {
            value / steps
        };
        Ok(Some(unit.of(value)))
    }

    fn angle(&self, index: &str, out: &mut Transcript<'_>) -> Read<Option<Angle>> {
        let Some(number) = self.number(index)? else {
            return Ok(None);
        };
        let value = number.value;
        let digit = number.unit;
        let (unit, angle) = match digit {
            '2' => (AngleUnit::Gon, Some(Angle::from_gon(value / 1e5))),
            '3' => (AngleUnit::Degree, Some(Angle::from_degrees(value / 1e5))),
            '4' => (
                AngleUnit::Dms,
                angle_in(&crate::units::fixed(value / 1e5, 5), AngleUnit::Dms)?,
            ),
            '5' => (
                AngleUnit::Degree,
                Some(Angle::FULL * (value / 1e4 / 6400.0)),
            ),
            _ => {
                return Err(Problem::Garbled(format!(
                    "word {index} has the unit {digit}, which is no angle"
                )));
            }
        };
        out.set_units(None, Some(unit));
        Ok(angle)
    }

    /// East, north and height, from three consecutive words.
    fn coordinates(
        &self,
        name: &str,
        [e, n, h]: [&str; 3],
        label: Label,
        out: &mut Transcript<'_>,
    ) -> Read<Option<Given>> {
        let plane = self.length(n, out)?.zip(self.length(e, out)?);
        let elev = self.length(h, out)?;
        Ok(plane.map(|(n, e)| Given::plane(name, n, e, elev).labelled(label)))
    }

    fn shot(&self, label: Label, out: &mut Transcript<'_>) -> Read<RawShot> {
        let name = self.text("11");
        let ha = needed(self.angle("21", out), "word 21")?;
        let za = self.angle("22", out)?;
        let shot = match (za, self.length("31", out)?, self.length("32", out)?) {
            (Some(za), None, Some(level)) => RawShot::sloped(name, ha, za, level),
            (None, None, Some(_)) => return Err(Problem::missing("word 22, the zenith,")),
            (za, sd, _) => RawShot::new(name, ha, za, sd),
        };
        Ok(shot.labelled(label))
    }
}

struct GsiReader {
    /// Whether circle readings are azimuths.
    oriented: bool,
    /// The last station coordinates given.
    station: Option<Position>,
}

impl GsiReader {
    fn orient(&self, out: &mut Transcript<'_>) {
        if self.oriented {
            out.push(Event::Orient(Orientation::Azimuths));
        }
    }

    fn code_block(&self, block: &GsiBlock<'_>, out: &mut Transcript<'_>) -> Read {
        match block.text("41") {
            "1" | "2" | "21" if block.has("42") => {
                let hi = block.length("43", out)?;
                out.station(block.text("42"));
                out.push(Event::Hi(hi));
                self.orient(out);
            }
            "3" => {
                if let Some(hr) = block.length("42", out)? {
                    out.push(Event::Hr(Some(hr)));
                }
            }
            _ => out.skip("code block"),
        }
        Ok(())
    }

    /// Starts a setup, if the block shows a new one.
    fn setup(&mut self, block: &GsiBlock<'_>, out: &mut Transcript<'_>) -> Read {
        let name = block.text("11");
        let standing = block.coordinates(name, ["84", "85", "86"], Label::default(), out)?;
        let has_only_hi = block.has("88") && !block.has("81");
        // A line with no reading that has station coordinates or an HI names the station. On a
        // shot, word 11 is the target.
        if !block.has("21") && (standing.is_some() || has_only_hi) {
            self.station = standing.as_ref().map(|given| given.position);
            if let Some(given) = standing {
                out.point(given);
            }
            out.station(name);
            self.orient(out);
        } else if let Some(given) = standing
            && self.station != Some(given.position)
        {
            let name = format!("STATION-{}", out.line);
            out.warn(
                "station coordinates come with the shots and name no station, so each is called \
                 by its line",
            );
            self.station = Some(given.position);
            out.point(Given {
                name: name.clone(),
                ..given
            });
            out.station(&name);
            self.orient(out);
        }
        Ok(())
    }

    fn line(&mut self, line: &str, out: &mut Transcript<'_>) -> Read {
        let block = GsiBlock::of(line);
        if block.words.first().is_some_and(|word| word.index == "41") {
            return self.code_block(&block, out);
        }
        self.setup(&block, out)?;
        if let Some(hi) = block.length("88", out)? {
            out.push(Event::Hi(Some(hi)));
        }
        if let Some(hr) = block.length("87", out)? {
            out.push(Event::Hr(Some(hr)));
        }
        let label = match block.text("71") {
            "0" => code(""),
            text => code(text),
        };
        if block.has("21") {
            out.shot(line, |out| block.shot(label.clone(), out))?;
        }
        let was_used = ["21", "84", "87", "88"]
            .iter()
            .any(|index| block.has(index));
        match block.coordinates(block.text("11"), ["81", "82", "83"], label, out)? {
            Some(given) => out.point(given),
            None if was_used => {}
            None => out.skip("line with no reading or coordinates"),
        }
        Ok(())
    }
}

pub(super) fn read(text: &str, out: &mut Transcript<'_>) -> Read {
    // An instrument that records coordinates with its shots has been oriented.
    let oriented = text
        .lines()
        .any(|line| line.contains(" 21.") && line.contains(" 81."));
    let mut reader = GsiReader {
        oriented,
        station: None,
    };
    reader.orient(out);
    out.each_line(text, |out, line| reader.line(line, out))
}
