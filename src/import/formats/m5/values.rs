//! The labelled values of a line, each with its unit.

use crate::import::formats::first_words;
use crate::import::transcript::{Given, RawShot, Read, Transcript, angle_in, needed, numeral};
use crate::import::{Need, Problem};
use crate::units::{Angle, AngleUnit, Length, LengthUnit};

pub(super) struct Labelled<'a> {
    pub label: &'a str,
    pub value: &'a str,
    pub unit: &'a str,
}

/// The values of one line.
pub(super) struct Values<'a> {
    pub all: Vec<Labelled<'a>>,
}

impl<'a> Values<'a> {
    pub fn of(line: &'a str) -> Self {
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

    pub fn get(&self, label: &str) -> Option<&Labelled<'a>> {
        self.all.iter().find(|value| value.label == label)
    }

    pub fn length(&self, label: &str, out: &mut Transcript<'_>) -> Read<Option<Length>> {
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

    pub fn shot(&self, name: &str, out: &mut Transcript<'_>) -> Read<RawShot> {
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
    pub fn coordinates(&self, name: &str, out: &mut Transcript<'_>) -> Read<Option<Given>> {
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
