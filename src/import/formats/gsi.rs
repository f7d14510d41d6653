//! Leica GSI-8 and GSI-16: words that each carry an index, a unit digit, a sign and data.

use super::super::Problem;
use super::super::transcript::{
    Event, Given, Orientation, RawShot, Read, Transcript, angle_in, code, needed, numeral,
};
use crate::book::Label;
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

struct Line<'a>(Vec<Word<'a>>);

impl<'a> Line<'a> {
    /// Dashes stand for a value that was not measured.
    fn get(&self, index: &str) -> Option<&Word<'a>> {
        self.0
            .iter()
            .find(|word| word.index == index && !word.data.ends_with("--"))
    }

    /// Text without its zero padding.
    fn text(&self, index: &str) -> &'a str {
        self.get(index).map_or("", |word| {
            Some(word.data.trim_start_matches('0'))
                .filter(|text| !text.is_empty())
                .unwrap_or("0")
        })
    }

    fn number(&self, index: &str) -> Read<Option<(f64, char)>> {
        let Some(word) = self.get(index) else {
            return Ok(None);
        };
        Ok(
            numeral(word.data)?
                .map(|value| (if word.negative { -value } else { value }, word.unit)),
        )
    }

    fn length(&self, index: &str, out: &mut Transcript<'_>) -> Read<Option<Length>> {
        let Some((value, digit)) = self.number(index)? else {
            return Ok(None);
        };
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
        out.set_units((digit != '.').then_some(unit), None);
        Ok(Some(unit.of(
            if self.get(index).is_some_and(|word| word.data.contains('.')) {
                value
            } else {
                value / steps
            },
        )))
    }

    fn angle(&self, index: &str, out: &mut Transcript<'_>) -> Read<Option<Angle>> {
        let Some((value, digit)) = self.number(index)? else {
            return Ok(None);
        };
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

fn code_block(line: &Line<'_>, out: &mut Transcript<'_>) -> Read {
    match line.text("41") {
        "1" | "2" | "21" if line.get("42").is_some() => {
            let hi = line.length("43", out)?;
            out.station(line.text("42"));
            out.push(Event::Hi(hi));
        }
        "3" => drop(
            line.length("42", out)?
                .map(|hr| out.push(Event::Hr(Some(hr)))),
        ),
        _ => out.skip("code block"),
    }
    Ok(())
}

pub(super) fn read(text: &str, out: &mut Transcript<'_>) -> Read {
    // An instrument that records coordinates with its shots has been oriented.
    let oriented = text
        .lines()
        .any(|line| line.contains(" 21.") && line.contains(" 81."));
    let orient =
        |out: &mut Transcript<'_>| oriented.then(|| out.push(Event::Orient(Orientation::Azimuths)));
    let mut station = None;
    orient(out);
    out.each_line(text, |out, text| {
        let line = Line(text.split_whitespace().filter_map(word).collect());
        if line.0.first().is_some_and(|word| word.index == "41") {
            let before = out.events.len();
            code_block(&line, out)?;
            out.events[before..]
                .iter()
                .any(|(_, event)| matches!(event, Event::Station(_)))
                .then(|| orient(out));
            return Ok(());
        }
        let name = line.text("11");
        let is_shot = line.get("21").is_some();
        let label = code(
            Some(line.text("71"))
                .filter(|code| *code != "0")
                .unwrap_or_default(),
        );
        let standing = line.coordinates(name, ["84", "85", "86"], Label::default(), out)?;
        // A line with no reading that has station coordinates or an HI names the station. On a
        // shot, word 11 is the target.
        if !is_shot
            && (standing.is_some() || (line.get("88").is_some() && line.get("81").is_none()))
        {
            station = standing.as_ref().map(|given| given.position);
            if let Some(given) = standing {
                out.point(given);
            }
            out.station(name);
            orient(out);
        } else if let Some(given) = standing.filter(|given| station != Some(given.position)) {
            let name = format!("STATION-{}", out.line);
            out.warn(
                "station coordinates come with the shots and name no station, so each is called \
                 by its line",
            );
            station = Some(given.position);
            out.point(Given {
                name: name.clone(),
                ..given
            });
            out.station(&name);
            orient(out);
        }
        if let Some(hi) = line.length("88", out)? {
            out.push(Event::Hi(Some(hi)));
        }
        if let Some(hr) = line.length("87", out)? {
            out.push(Event::Hr(Some(hr)));
        }
        if is_shot {
            out.shot(text, |out| line.shot(label.clone(), out))?;
        }
        match line.coordinates(name, ["81", "82", "83"], label, out)? {
            Some(given) => out.point(given),
            None if !is_shot
                && ["84", "87", "88"]
                    .iter()
                    .all(|index| line.get(index).is_none()) =>
            {
                out.skip("line with no reading or coordinates")
            }
            None => {}
        }
        Ok(())
    })
}
