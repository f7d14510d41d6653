//! The words of a line: each has an index, a unit digit, a sign and data.

use crate::book::Label;
use crate::import::Problem;
use crate::import::transcript::{
    Given, RawShot, Read, Transcript, angle_in, is_among, needed, numeral,
};
use crate::units::{Angle, AngleUnit, Length, LengthUnit};

/// The words that are read, and then those that change no number: the instrument, the time, what it
/// has already applied, and remarks.
pub(super) const STATION_WORDS: &str = "11 16 21 22 31 32 41 42 43 71 81 82 83 84 85 86 87 88 \
    12 13 17 18 19 25 33 44 45 46 47 48 49 51 52 53 56 58 59 72 73 74 75 76 77 78 79 91";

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
    // A digital level's indices have three digits.
    let index = if is_among(index, "29 33 37 39 50 51 57") && text.as_bytes()[2].is_ascii_digit() {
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

pub fn recognise(lines: &[&str]) -> bool {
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
pub(super) struct GsiBlock<'a> {
    words: Vec<Word<'a>>,
    /// The characters of data in a whole word.
    width: usize,
    /// What stands on the line and is no word.
    stray: Option<&'a str>,
}

impl<'a> GsiBlock<'a> {
    pub fn of(line: &'a str) -> Self {
        let mut words: Vec<Word<'a>> = Vec::new();
        let mut stray = None;
        for text in line.split_whitespace() {
            // A name, a code or a remark may have blanks in it.
            let goes_on = words
                .last()
                .is_some_and(|last| last.index.starts_with(['1', '4', '7']));
            match word(text) {
                Some(word) => words.push(word),
                None if goes_on && !text.contains("..") => {}
                None => stray = Some(text),
            }
        }
        let is_wide =
            line.starts_with('*') || words.first().is_some_and(|word| word.data.len() > 12);
        Self {
            words,
            width: if is_wide { 16 } else { 8 },
            stray,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    pub fn is_code(&self) -> bool {
        self.words.first().is_some_and(|word| word.index == "41")
    }

    /// Refuses a line on which a number is cut short, and raises a doubt on a word that is not
    /// known.
    pub fn check(&self, known: &str, out: &mut Transcript<'_>) -> Read {
        if let Some(stray) = self.stray {
            return Err(Problem::unreadable(stray, "not a whole word"));
        }
        for word in &self.words {
            out.expect_among(word.index, known, "word");
            if word.index.starts_with(['2', '3', '8']) {
                self.number(word.index)?;
            }
        }
        Ok(())
    }

    /// Whether the word is there, though it may hold no value.
    pub fn lists(&self, index: &str) -> bool {
        self.words.iter().any(|word| word.index == index)
    }

    pub fn has(&self, index: &str) -> bool {
        self.get(index).is_some()
    }
    /// Dashes stand for a value that was not measured.
    fn get(&self, index: &str) -> Option<&Word<'a>> {
        self.words
            .iter()
            .find(|word| word.index == index && !word.data.ends_with("--"))
    }

    /// Text without its zero padding.
    pub fn text(&self, index: &str) -> &'a str {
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
        if word.data.len() < self.width {
            return Err(Problem::Garbled(format!("word {index} is cut short")));
        }
        let Some(size) = numeral(word.data)? else {
            return Ok(None);
        };
        Ok(Some(Quantity {
            value: if word.negative { -size } else { size },
            unit: word.unit,
            has_decimal_point: word.data.contains('.'),
        }))
    }

    pub fn length(&self, index: &str, out: &mut Transcript<'_>) -> Read<Option<Length>> {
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
    pub fn coordinates(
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

    pub fn shot(&self, label: Label, out: &mut Transcript<'_>) -> Read<RawShot> {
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
