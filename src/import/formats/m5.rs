//! Zeiss and Trimble M5: an information block, then three labelled values, each with its unit.

use super::super::transcript::{
    Event, Given, Orientation, RawShot, Read, Transcript, angle_in, code, columns, needed, numeral,
};
use super::super::{Need, Problem};
use super::first_words;
use crate::units::{Angle, AngleUnit, Length, LengthUnit};

/// The labels that are read, and then those of what the instrument has already applied.
const LABELS: &str = "SD HD Hz V1 th ih X Y Z N E Tv  Om m PC A T_ P i c SZ";

pub(super) fn recognise(lines: &[&str]) -> bool {
    lines
        .iter()
        .take(10)
        .any(|line| line.starts_with("For M5|") || line.starts_with("For_M5|"))
}

struct Labelled<'a> {
    label: &'a str,
    value: &'a str,
    unit: &'a str,
}

/// The values of one line.
struct Values<'a> {
    all: Vec<Labelled<'a>>,
}

impl<'a> Values<'a> {
    fn of(line: &'a str) -> Self {
        let mut all = Vec::new();
        for part in line.split('|').skip(3) {
            let words: Vec<&str> = part.split_whitespace().collect();
            if !words.is_empty() {
                let [label, value, unit] = first_words(&words);
                all.push(Labelled { label, value, unit });
            }
        }
        Self { all }
    }

    fn get(&self, label: &str) -> Option<&Labelled<'a>> {
        self.all.iter().find(|value| value.label == label)
    }

    fn length(&self, label: &str, out: &mut Transcript<'_>) -> Read<Option<Length>> {
        let Some(Labelled { value, unit, .. }) = self.get(label) else {
            return Ok(None);
        };
        let unit = match *unit {
            "m" => LengthUnit::Metre,
            "ft" => out.some_foot(),
            _ => return Err(Problem::unreadable(unit, "not a length unit (m or ft)")),
        };
        out.set_units(Some(unit), None);
        Ok(numeral(value)?.map(|value| unit.of(value)))
    }

    fn angle(&self, label: &str, out: &mut Transcript<'_>) -> Read<Option<Angle>> {
        let Some(Labelled { value, unit, .. }) = self.get(label) else {
            return Ok(None);
        };
        let unit = match unit.to_ascii_lowercase().as_str() {
            "dms" => AngleUnit::Dms,
            "grd" | "gon" => AngleUnit::Gon,
            "deg" => AngleUnit::Degree,
            _ => {
                return Err(Problem::unreadable(
                    unit,
                    "not an angle unit (DMS, deg, grd or gon)",
                ));
            }
        };
        out.set_units(None, Some(unit));
        angle_in(value, unit)
    }

    fn shot(&self, name: &str, out: &mut Transcript<'_>) -> Read<RawShot> {
        let ha = needed(self.angle("Hz", out), "Hz")?;
        let za = self.angle("V1", out)?;
        let sd = self.length("SD", out)?;
        match (za, self.get("SD").or(self.get("HD"))) {
            (None, Some(_)) => Err(Problem::Garbled(
                "the shot has no zenith (V1); record SD, Hz and V1".to_owned(),
            )),
            (Some(za), Some(distance)) if distance.label == "HD" => {
                let level = needed(self.length("HD", out), "HD")?;
                Ok(RawShot::sloped(name, ha, za, level))
            }
            _ => Ok(RawShot::new(name, ha, za, sd)),
        }
    }

    /// Y is east and X north where Y comes first, as these instruments are delivered. Otherwise the
    /// axes have been renamed.
    fn coordinates(&self, name: &str, out: &mut Transcript<'_>) -> Read<Option<Given>> {
        let [first, second, ..] = &self.all[..] else {
            return Ok(None);
        };
        let [north, east] = match [first.label, second.label] {
            ["Y", "X"] => ["X", "Y"],
            ["N", "E"] | ["E", "N"] => ["N", "E"],
            ["X", "Y"] if out.supplied_east_first().ok_or(Need::Order)? => ["Y", "X"],
            ["X", "Y"] => ["X", "Y"],
            _ => return Ok(None),
        };
        let n = needed(self.length(north, out), "a coordinate")?;
        let e = needed(self.length(east, out), "a coordinate")?;
        Ok(Some(Given::plane(name, n, e, self.length("Z", out)?)))
    }
}

/// The point number and code. The M3 ends the block with the number; the Elta ends it with five
/// characters of code.
fn name_and_code(block: &str, elta: bool) -> (&str, &str) {
    if elta {
        (columns(block, 3, 23), columns(block, 23, 31))
    } else {
        (columns(block, 19, 31), columns(block, 3, 19))
    }
}

pub(super) fn read(text: &str, out: &mut Transcript<'_>) -> Read {
    let blocks = || {
        text.lines()
            .filter_map(|line| line.split('|').nth(2))
            .filter(|block| block.starts_with("PI"))
    };
    let elta = blocks().any(|block| columns(block, 30, 31).is_empty());
    let mut setting_up = false;
    out.each_line(text, |out, line| {
        let block = line.split('|').nth(2).unwrap_or_default();
        let values = Values::of(line);
        if !line.starts_with("For") {
            out.pass_over(line.split_whitespace().next().unwrap_or_default(), "END");
            return Ok(());
        }
        for value in &values.all {
            out.expect_among(value.label, LABELS, "value");
        }
        let before = out.events.len();
        if line.matches('|').count() < 5 {
            return out.give_up(line, Problem::missing("the end of the line"));
        }
        if let Some(hi) = values.length("ih", out)? {
            out.push(Event::Hi(Some(hi)));
        }
        if let Some(hr) = values.length("th", out)? {
            out.push(Event::Hr(Some(hr)));
        }
        if !block.starts_with("PI") {
            setting_up |= block.contains("STAT") || block.contains("OR.COOR");
            if values.get("Tv").is_some() {
                out.leave_unread(
                    "an offset (Tv) is in the file's coordinates only, and is not applied to the \
                     shot",
                );
            }
            if out.events.len() == before {
                out.skip("information line");
            }
            return Ok(());
        }
        let (name, label) = name_and_code(block, elta);
        if setting_up && label != "S" && values.get("SD").is_none() {
            out.skip("orientation line");
            return Ok(());
        }
        if label == "S" && setting_up {
            setting_up = false;
            out.station(name);
            out.push(Event::Orient(Orientation::Azimuths));
        } else if setting_up {
            out.skip("shot that sets the station up");
            return Ok(());
        } else if values.get("Hz").is_some() {
            return out.shot(line, |out| {
                Ok(values.shot(name, out)?.labelled(code(label)))
            });
        }
        match values.coordinates(name, out)? {
            Some(given) => out.point(given.labelled(code(label))),
            None => out.skip("line with no reading or position"),
        }
        Ok(())
    })
}
