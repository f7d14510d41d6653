//! Nikon RAW, also written by Trimble M3 and Spectra instruments. Settings, and sometimes HI, are
//! in comments.

use super::super::transcript::{Event, Orientation, RawShot, Read, Transcript, code, needed};
use super::super::{Need, Order, Problem};
use super::nth;
use crate::book::Verb;
use crate::units::{Angle, AngleUnit, LengthUnit};

pub(super) fn recognise(lines: &[&str]) -> bool {
    let is_station = |line: &&str| line.starts_with("ST,") && line.split(',').count() >= 8;
    lines.iter().any(|line| {
        line.starts_with("CO,") && (line.contains("RAW data") || line.contains("Dist Units"))
    }) || lines.iter().any(is_station)
}

#[derive(Default)]
struct State {
    east_first: Option<bool>,
    from_horizon: bool,
    south: bool,
    /// Whether the sideshots' circle readings are azimuths.
    azimuths: bool,
    /// The backsight of the last ST record.
    backsight: String,
    /// Whether the face readings that follow an ST record are still to come.
    orienting: bool,
    /// Whether a shot has come since the circle was last reset.
    used: bool,
}

impl State {
    fn setting(&mut self, name: &str, value: &str, out: &mut Transcript<'_>) -> Read {
        let has = |word: &str| value.to_ascii_lowercase().contains(word);
        match name {
            "Dist Units" if has("met") => out.set_units(Some(LengthUnit::Metre), None),
            "Dist Units" if has("us") => out.set_units(Some(LengthUnit::UsFoot), None),
            "Dist Units" if has("int") => out.set_units(Some(LengthUnit::Foot), None),
            "Dist Units" if has("f") => {
                drop(Some(out.some_foot()).map(|foot| out.set_units(Some(foot), None)))
            }
            "Angle Units" if has("dddmmss") => out.set_units(None, Some(AngleUnit::Dms)),
            "Angle Units" if has("gon") => out.set_units(None, Some(AngleUnit::Gon)),
            "Dist Units" | "Angle Units" => {
                return Err(Problem::unreadable(
                    value,
                    "not a unit that is read here; download in metres or feet, and DDDMMSS or gons",
                ));
            }
            "Coord Order" => self.east_first = Some(has("enz")),
            "Zero VA" if has("zenith") || has("horiz") => self.from_horizon = has("horiz"),
            "Zero VA" => {
                return Err(Problem::Unsupported(
                    "vertical angles in this mode are not read; download with Zero VA set to \
                     Zenith",
                ));
            }
            "Zero azimuth" => self.south = has("south"),
            "HA Raw data" => self.azimuths = has("azimuth"),
            _ => out.skip("comment"),
        }
        Ok(())
    }

    /// The M3 logs its keypad in comments. With no ST records, a reset of the circle is the only
    /// sign of a new setup.
    fn keypad(&mut self, words: &[&str], out: &mut Transcript<'_>) -> Read {
        let after = |label: &str| {
            words
                .iter()
                .position(|word| *word == label)
                .map_or("", |at| nth(words, at + 1))
        };
        if matches!(nth(words, 1), "HOLD" | "Hz=0") && std::mem::take(&mut self.used) {
            out.station("");
        }
        out.hi(after("ih"))?;
        out.hr(after("th"))
    }

    fn shot(&self, fields: &[&str], out: &mut Transcript<'_>) -> Read<RawShot> {
        let field = |index| nth(fields, index);
        let za = out.angle(field(4))?.map(|angle| {
            if self.from_horizon {
                (Angle::RIGHT - angle).on_circle()
            } else {
                angle
            }
        });
        let ha = needed(out.angle(field(3)), "the horizontal angle")?
            + if self.south && self.azimuths {
                Angle::HALF
            } else {
                Angle::ZERO
            };
        let timed = field(5).contains(':') || (field(5).is_empty() && fields.len() > 6);
        let ha = if self.south { ha.on_circle() } else { ha };
        Ok(
            RawShot::new(field(0), ha, za, out.length(field(2))?).labelled(code(
                &fields
                    .get(5 + usize::from(timed)..)
                    .unwrap_or_default()
                    .join(","),
            )),
        )
    }

    fn record(&mut self, line: &str, out: &mut Transcript<'_>) -> Read {
        let mut fields: Vec<&str> = line.split(',').collect();
        let kind = fields.remove(0).trim();
        let superseded = kind.starts_with('*');
        match kind.trim_start_matches('*') {
            "CO" if nth(&fields, 0).starts_with("TI ") => {
                self.keypad(&nth(&fields, 0).split_whitespace().collect::<Vec<_>>(), out)?
            }
            "CO" => {
                let (name, value) = nth(&fields, 0).split_once(':').unwrap_or_default();
                self.setting(name.trim(), value.trim(), out)?;
            }
            "ST" => {
                out.setup(nth(&fields, 0), nth(&fields, 4))?;
                self.backsight = nth(&fields, 2).to_owned();
                self.orienting = true;
                let azimuth = out.angle(nth(&fields, 5))?;
                let circle = out.angle(nth(&fields, 6))?;
                match self.azimuths {
                    true => out.push(Event::Orient(Orientation::Azimuths)),
                    false => out.backsight(
                        &self.backsight,
                        azimuth.map(|azimuth| {
                            if self.south {
                                azimuth + Angle::HALF
                            } else {
                                azimuth
                            }
                        }),
                        circle,
                    ),
                }
            }
            "UP" | "MP" | "CC" | "RE" | "MC" if !superseded => {
                let east_first = self
                    .east_first
                    .or(out.supplied.order.map(|order| order == Order::EastNorth))
                    .ok_or(Need::Order)?;
                let [n, e] = if east_first { [3, 2] } else { [2, 3] };
                out.coordinates(
                    nth(&fields, 0),
                    [n, e, 4].map(|index| nth(&fields, index)),
                    code(nth(&fields, 5)),
                )?;
            }
            // The face readings after ST may be from before the circle was oriented, so they cannot
            // join azimuths.
            "F1" | "F2"
                if self.orienting
                    && self.azimuths
                    && (nth(&fields, 0).is_empty() || nth(&fields, 2).is_empty()) =>
            {
                out.skip("orientation reading")
            }
            kind @ ("SS" | "F1" | "F2" | "CP" | "SO") => {
                if matches!(kind, "CP" | "SO") && fields.len() > 1 {
                    fields.remove(1);
                }
                let orients = self.orienting
                    && kind.starts_with('F')
                    && ["", &self.backsight].contains(&nth(&fields, 0));
                if self.azimuths && self.orienting && !orients {
                    out.push(Event::Orient(Orientation::Azimuths));
                }
                self.orienting = orients;
                self.used = true;
                out.hr(nth(&fields, 1))?;
                out.shot(line, |out| {
                    let shot = self.shot(&fields, out)?;
                    let (verb, name) = if orients {
                        (Verb::Bs, self.backsight.clone())
                    } else {
                        (Verb::Ss, shot.name.clone())
                    };
                    Ok(RawShot {
                        verb,
                        name,
                        rejected: superseded.then_some("superseded on the instrument"),
                        ..shot
                    })
                })?;
            }
            _ => out.skip_record(kind),
        }
        Ok(())
    }
}

pub(super) fn read(text: &str, out: &mut Transcript<'_>) -> Read {
    let mut state = State::default();
    out.each_line(text, |out, line| state.record(line, out))
}
