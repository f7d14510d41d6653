//! Nikon RAW, also written by Trimble M3 and Spectra instruments. Settings, and sometimes HI, are
//! in comments.

use super::super::transcript::{Event, Orientation, RawShot, Read, Transcript, code, needed};
use super::super::{Need, Problem};
use super::{first_words, nth};
use crate::book::Verb;
use crate::units::{Angle, AngleUnit, LengthUnit};

pub(super) fn recognise(lines: &[&str]) -> bool {
    let is_station = |line: &&str| line.starts_with("ST,") && line.split(',').count() >= 8;
    lines.iter().any(|line| {
        line.starts_with("CO,") && (line.contains("RAW data") || line.contains("Dist Units"))
    }) || lines.iter().any(is_station)
}

fn is_superseded(line: &str) -> bool {
    line.trim_start().starts_with('*')
}

#[derive(Default)]
struct NikonReader {
    east_first: Option<bool>,
    from_horizon: bool,
    /// Whether vertical angles are signed, and so alike in both faces.
    is_compass: bool,
    /// Whether the setup's first time has been kept.
    is_timed: bool,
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

impl NikonReader {
    fn setting(&mut self, name: &str, value: &str, out: &mut Transcript<'_>) -> Read {
        let has = |word: &str| value.to_ascii_lowercase().contains(word);
        match name {
            "Dist Units" if has("met") => out.set_units(Some(LengthUnit::Metre), None),
            "Dist Units" if has("us") => out.set_units(Some(LengthUnit::UsFoot), None),
            "Dist Units" if has("int") => out.set_units(Some(LengthUnit::Foot), None),
            "Dist Units" if has("f") => {
                let foot = out.some_foot();
                out.set_units(Some(foot), None);
            }
            "Angle Units" if has("dddmmss") => out.set_units(None, Some(AngleUnit::Dms)),
            "Angle Units" if has("gon") => out.set_units(None, Some(AngleUnit::Gon)),
            "Dist Units" | "Angle Units" => {
                return Err(Problem::unreadable(
                    value,
                    "not a unit that is read here; download in metres or feet, and DDDMMSS or gons",
                ));
            }
            "Coord Order" => self.east_first = (has("enz") || has("nez")).then(|| has("enz")),
            "Zero VA" if has("zenith") || has("horiz") || has("compass") => {
                self.from_horizon = !has("zenith");
                self.is_compass = has("compass");
            }
            "Zero VA" => {
                return Err(Problem::Unsupported(
                    "vertical angles in this mode are not read; download with Zero VA set to \
                     Zenith",
                ));
            }
            "Zero azimuth" if has("north") || has("south") => self.south = has("south"),
            "HA Raw data" if has("azimuth") || has("bs") => self.azimuths = has("azimuth"),
            "Zero azimuth" | "HA Raw data" => out.skip_unread(&format!("{name} setting")),
            _ if value.is_empty() => out.skip("comment"),
            _ => out.remark(&format!("{name}:{value}")),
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
        if words.contains(&"ih") {
            out.hi(after("ih"))?;
        }
        if words.contains(&"th") {
            out.hr(after("th"))?;
        }
        Ok(())
    }

    fn shot(&self, fields: &[&str], out: &mut Transcript<'_>) -> Read<RawShot> {
        let field = |index| nth(fields, index);
        let mut za = out.angle(field(4))?;
        if self.from_horizon {
            za = za.map(|above| (Angle::RIGHT - above).on_circle());
        }
        let to_north = if self.south && self.azimuths {
            Angle::HALF
        } else {
            Angle::ZERO
        };
        let mut ha = needed(out.angle(field(3)), "the horizontal angle")? + to_north;
        if self.south {
            ha = ha.on_circle();
        }
        let sd = out.length(field(2))?;
        let has_time = field(5).contains(':') || (field(5).is_empty() && fields.len() > 6);
        let code_start = if has_time { 6 } else { 5 };
        let label = code(&fields.get(code_start..).unwrap_or_default().join(","));
        Ok(RawShot::new(field(0), ha, za, sd).labelled(label))
    }

    fn comment(&mut self, text: &str, out: &mut Transcript<'_>) -> Read {
        if text.starts_with("TI ") {
            let words: Vec<&str> = text.split_whitespace().collect();
            return self.keypad(&words, out);
        }
        if let Some((name, _)) = text.split_once("<JOB>") {
            out.job_name(name);
        }
        match text.split_once(':') {
            Some((name, value)) => self.setting(name.trim(), value.trim(), out)?,
            None => out.remark(text),
        }
        Ok(())
    }

    fn station(&mut self, fields: &[&str], out: &mut Transcript<'_>) -> Read {
        let [name, _, backsight, _, hi, azimuth, circle] = first_words(fields);
        out.setup(name, hi)?;
        self.backsight = backsight.to_owned();
        self.orienting = true;
        self.is_timed = false;
        let mut azimuth = out.angle(azimuth)?;
        let circle = out.angle(circle)?;
        if self.azimuths {
            out.push(Event::Orient(Orientation::Azimuths));
            return Ok(());
        }
        if self.south {
            azimuth = azimuth.map(|azimuth| azimuth + Angle::HALF);
        }
        out.backsight(backsight, azimuth, circle);
        Ok(())
    }

    fn coordinates(&self, fields: &[&str], out: &mut Transcript<'_>) -> Read {
        let [name, _, first, second, elevation, label] = first_words(fields);
        let east_first = match self.east_first {
            Some(stated) => stated,
            None => out.supplied_east_first().ok_or(Need::Order)?,
        };
        let position = if east_first {
            [second, first, elevation]
        } else {
            [first, second, elevation]
        };
        out.coordinates(name, position, code(label))
    }

    fn observation(
        &mut self,
        line: &str,
        kind: &str,
        fields: &[&str],
        out: &mut Transcript<'_>,
    ) -> Read {
        let [target, hr, distance] = first_words(fields);
        let follows_station = self.orienting && kind.starts_with('F');
        // The face readings after ST may be from before the circle was oriented, so they cannot
        // join azimuths.
        if follows_station && self.azimuths && (target.is_empty() || distance.is_empty()) {
            out.skip("orientation reading");
            return Ok(());
        }
        let is_backsight = follows_station && (target.is_empty() || target == self.backsight);
        if self.azimuths && self.orienting && !is_backsight {
            out.push(Event::Orient(Orientation::Azimuths));
        }
        self.orienting = is_backsight;
        self.used = true;
        if nth(fields, 5).contains(':') && !std::mem::replace(&mut self.is_timed, true) {
            out.remark(nth(fields, 5));
        }
        out.hr(hr)?;
        out.shot(line, |out| {
            let mut shot = self.shot(fields, out)?;
            if self.is_compass && kind == "F2" {
                shot.za = shot.za.map(|za| Angle::FULL - za);
            }
            shot.verb = if is_backsight { Verb::Bs } else { Verb::Ss };
            if is_backsight {
                shot.name = self.backsight.clone();
            }
            shot.rejected = is_superseded(line).then_some("superseded on the instrument");
            Ok(shot)
        })
    }

    fn record(&mut self, line: &str, out: &mut Transcript<'_>) -> Read {
        let mut fields: Vec<&str> = line.split(',').collect();
        let marked_kind = fields.remove(0).trim();
        let kind = marked_kind.trim_start_matches('*');
        match kind {
            "CO" => self.comment(fields.join(",").trim(), out)?,
            "ST" => self.station(&fields, out)?,
            "UP" | "MP" | "CC" | "RE" | "MC" if !is_superseded(line) => {
                self.coordinates(&fields, out)?
            }
            "UP" | "MP" | "CC" | "RE" | "MC" => out.skip("superseded coordinates"),
            "SS" | "F1" | "F2" => self.observation(line, kind, &fields, out)?,
            "CP" | "SO" => {
                // These have one more field after the point's name.
                if fields.len() > 1 {
                    fields.remove(1);
                }
                self.observation(line, kind, &fields, out)?;
            }
            _ => out.skip_record(marked_kind),
        }
        Ok(())
    }
}

pub(super) fn read(text: &str, out: &mut Transcript<'_>) -> Read {
    let mut reader = NikonReader::default();
    out.each_line(text, |out, line| reader.record(line, out))
}
