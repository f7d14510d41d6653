//! Carlson RW5 and TDS RAW: a record type, then fields that each start with a two-character tag.

use super::super::Problem;
use super::super::transcript::{Event, RawShot, Read, Transcript, needed};
use super::rw5_gnss::Gnss;
use crate::book::{DoubtKind, Label, Verb};
use crate::units::{Angle, AngleUnit, Length, LengthUnit};

/// One line.
pub(super) struct Rw5Record<'a> {
    pub kind: &'a str,
    fields: Vec<&'a str>,
    pub label: Label,
}

impl<'a> Rw5Record<'a> {
    fn of(line: &'a str) -> Self {
        let (fields, description) = line.split_once(",--").unwrap_or((line, ""));
        // A TDS baseline goes on after its description.
        let end = description
            .rfind(",GM")
            .filter(|_| fields.starts_with("BL,"))
            .unwrap_or(description.len());
        let (description, tail) = description.split_at(end);
        let mut fields = fields
            .split(',')
            .chain(tail.split(','))
            .map(str::trim_start);
        Self {
            kind: fields.next().unwrap_or_default().trim(),
            fields: fields.collect(),
            label: Label::described(description),
        }
    }

    /// The value of a tag; empty if it is absent.
    pub fn get(&self, tag: &str) -> &'a str {
        self.fields
            .iter()
            .find_map(|field| field.strip_prefix(tag))
            .unwrap_or_default()
            .trim()
    }

    /// The value of a tag that TDS writes as `set:value`.
    fn repeated(&self, tag: &str) -> &'a str {
        self.get(tag).rsplit(':').next().unwrap_or_default()
    }

    pub fn coordinates(&self) -> [&'a str; 3] {
        let axis = |letter: char| {
            let mut values = self
                .fields
                .iter()
                .filter_map(|field| field.strip_prefix(letter));
            values
                .find(|value| !value.starts_with(char::is_alphabetic))
                .unwrap_or_default()
                .trim()
        };
        [axis('N'), axis('E'), self.get("EL")]
    }
}

pub(super) fn recognise(lines: &[&str]) -> bool {
    let starts = [
        "JB,NM", "MO,AD", "MO,UN", "OC,OP", "SP,PN", "LS,H", "BK,OP", "SS,OP", "TR,OP", "GPS,PN",
        "BP,PN",
    ];
    lines.iter().any(|line| {
        starts.iter().any(|start| {
            line.trim_start()
                .trim_start_matches("--")
                .starts_with(start)
        })
    })
}

#[derive(Default)]
struct Rw5State {
    station: String,
    backsight: String,
    /// The circle reading on the backsight, which left and deflection angles count from.
    circle: Angle,
    /// What makes the file's azimuths count from north.
    south: Angle,
    /// A TDS repetition's readings, until its distance comes.
    repetition: Vec<RepeatedReading>,
    gnss: Gnss,
}

struct RepeatedReading {
    verb: Verb,
    ha: Angle,
    za: Option<Angle>,
}

fn mode(record: &Rw5Record<'_>, state: &mut Rw5State, out: &mut Transcript<'_>) -> Read {
    let length = match record.get("UN") {
        "0" => Some(LengthUnit::Foot),
        "1" => Some(LengthUnit::Metre),
        "2" => Some(LengthUnit::UsFoot),
        "" => None,
        other => {
            return Err(Problem::unreadable(
                other,
                "not a length unit (UN0, UN1 or UN2)",
            ));
        }
    };
    let angle = match record.get("AU") {
        "0" => Some(AngleUnit::Dms),
        "1" => Some(AngleUnit::Gon),
        "" => None,
        other => return Err(Problem::unreadable(other, "not an angle unit (AU0 or AU1)")),
    };
    out.set_units(length, angle);
    state.south = if record.get("AD") == "1" {
        Angle::HALF
    } else {
        Angle::ZERO
    };
    let edm_offset: f64 = record.get("EO").parse().unwrap_or(0.0);
    if edm_offset != 0.0 {
        out.leave_unread("the EDM offset (EO) is not applied");
    }
    if let Ok(factor) = record.get("SF").parse::<f64>()
        && factor != 1.0
        && factor != 0.0
    {
        let ppm = crate::units::fixed((factor - 1.0).abs() * 1e6, 0);
        let text = format!(
            "the file's scale factor of {factor} says that its control is on a grid, and until \
             the book has one \
             its shots are {ppm} ppm out; set crs="
        );
        out.doubt(DoubtKind::Scale, text);
    }
    Ok(())
}

fn shot(record: &Rw5Record<'_>, state: &Rw5State, out: &mut Transcript<'_>) -> Read<RawShot> {
    let name = if record.kind == "RB" {
        record.get("BP")
    } else {
        record.get("FP")
    };
    let tag = ["AR", "AL", "DR", "DL", "AZ", "BR"]
        .into_iter()
        .find(|tag| !record.get(tag).is_empty())
        .unwrap_or("AR");
    let turned = needed(out.angle(record.get(tag)), "the horizontal angle")?;
    let ha = match tag {
        "AL" => (state.circle - turned).on_circle(),
        "DR" => (state.circle + Angle::HALF + turned).on_circle(),
        "DL" => (state.circle + Angle::HALF - turned).on_circle(),
        "AZ" => (turned + state.south).on_circle(),
        _ => turned,
    };
    let zenith = out.angle(record.get("ZE"))?;
    let above_horizon = out.angle(record.get("VA"))?;
    let za = zenith.or(above_horizon.map(|above| (Angle::RIGHT - above).on_circle()));
    let rise = out.length(record.get("CE"))?;
    let sd = out.length(record.get("SD"))?;
    let level = out.length(record.get("HD"))?;
    let shot = match (za, rise, sd, level) {
        // With no distance, a zenith of exactly 90° is the collector's placeholder.
        (Some(Angle::RIGHT), _, Some(sd), _) if sd.metres() == 0.0 => {
            RawShot::new(name, ha, None, None)
        }
        (Some(za), _, None, Some(level)) => RawShot::sloped(name, ha, za, level),
        (None, Some(rise), None, Some(level)) => RawShot::levelled(name, ha, level, rise),
        (None, Some(rise), Some(sd), _) if rise.abs() <= sd => {
            let level = Length::from_variance(sd.squared() - rise.squared());
            RawShot::levelled(name, ha, level, rise)
        }
        (None, None, None, Some(level)) => RawShot::flat(name, ha, level),
        (None, _, _, Some(_)) => return Err(Problem::missing("the zenith or height change")),
        (za, _, sd, _) => RawShot::new(name, ha, za, sd),
    };
    let verb = match record.kind {
        "BD" | "BR" | "RB" => Verb::Bs,
        "SS" => Verb::Ss,
        _ => Verb::Fs,
    };
    Ok(RawShot {
        verb,
        is_azimuth: matches!(tag, "AZ" | "BR"),
        ..shot.labelled(record.label.clone())
    })
}

/// A TDS repetition gives its readings one record at a time, and its target only in the traverse
/// record after them.
fn repetition(record: &Rw5Record<'_>, state: &mut Rw5State, out: &mut Transcript<'_>) -> Read {
    for (tag, verb) in [
        ("BD", Verb::Bs),
        ("BV", Verb::Bs),
        ("FD", Verb::Fs),
        ("FV", Verb::Fs),
    ] {
        if let Some(ha) = out.angle(record.repeated(tag))? {
            let reading = RepeatedReading { verb, ha, za: None };
            state.repetition.push(reading);
        }
    }
    for tag in ["ZD", "ZV"] {
        let za = out.angle(record.repeated(tag))?;
        let mut readings = state.repetition.iter_mut();
        let waiting = readings.rfind(|reading| reading.verb == Verb::Fs && reading.za.is_none());
        if let Some(reading) = waiting {
            reading.za = za;
        }
    }
    Ok(())
}

/// Starts a setup if the record names a station other than the current one.
fn follow_station(record: &Rw5Record<'_>, state: &mut Rw5State, out: &mut Transcript<'_>) {
    let station = record.get("OP");
    if !station.is_empty() && station != state.station {
        state.station = station.to_owned();
        out.station(station);
    }
}

fn backsight(record: &Rw5Record<'_>, state: &mut Rw5State, out: &mut Transcript<'_>) -> Read {
    follow_station(record, state, out);
    let azimuth = out.angle(record.get("BS"))?;
    let azimuth = azimuth.map(|azimuth| (azimuth + state.south).on_circle());
    let circle = out.angle(record.get("BC"))?;
    state.backsight = record.get("BP").to_owned();
    state.circle = circle.unwrap_or_default();
    out.backsight(&state.backsight, azimuth, circle);
    Ok(())
}

fn observation(
    line: &str,
    record: &Rw5Record<'_>,
    state: &mut Rw5State,
    out: &mut Transcript<'_>,
) -> Read {
    follow_station(record, state, out);
    out.hr(record.get("HR"))?;
    if state.repetition.is_empty() {
        return out.shot(line, |out| shot(record, state, out));
    }
    // The record after a repetition is its mean: only its distance is new.
    let mean = shot(record, state, out)?;
    for RepeatedReading { verb, ha, za } in std::mem::take(&mut state.repetition) {
        let sd = if za.is_some() { mean.sd } else { None };
        let shot = if verb == Verb::Bs {
            RawShot::new(&state.backsight, ha, za, sd)
        } else {
            RawShot::new(&mean.name, ha, za, sd).labelled(mean.label.clone())
        };
        out.push(Event::Shot(Box::new(RawShot { verb, ..shot })));
    }
    Ok(())
}

fn record(line: &str, state: &mut Rw5State, out: &mut Transcript<'_>) -> Read {
    let line = line.trim_start();
    let remark = line.starts_with("--");
    let line = line.strip_prefix("--").unwrap_or(line);
    let record = Rw5Record::of(line);
    match record.kind {
        "MO" => mode(&record, state, out)?,
        "JB" => out.job_name(record.get("NM")),
        "GS" => out.coordinates(record.get("PN"), record.coordinates(), record.label.clone())?,
        _ if remark => out.skip("note"),
        "SP" | "AP" => {
            out.coordinates(record.get("PN"), record.coordinates(), record.label.clone())?
        }
        "OC" => {
            out.coordinates(record.get("OP"), record.coordinates(), record.label.clone())?;
            out.station(record.get("OP"));
            state.station = record.get("OP").to_owned();
        }
        "LS" => {
            out.hi(record.get("HI"))?;
            out.hr(record.get("HR"))?;
            state.gnss.pole = out.length(record.get("HR"))?.or(state.gnss.pole);
        }
        "RD" => repetition(&record, state, out)?,
        "BK" => backsight(&record, state, out)?,
        "SS" | "TR" | "BD" | "BR" | "FD" | "FR" | "RB" | "RF" | "OB" => {
            observation(line, &record, state, out)?
        }
        _ if state.gnss.take(&record, out)? => {}
        kind => out.skip_record(kind),
    }
    Ok(())
}

pub(super) fn read(text: &str, out: &mut Transcript<'_>) -> Read {
    let mut state = Rw5State::default();
    out.packed_by_default();
    out.each_line(text, |out, line| record(line, &mut state, out))?;
    state.gnss.finish(out)
}
