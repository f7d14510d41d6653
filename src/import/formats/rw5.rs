//! Carlson RW5 and TDS RAW: a record type, then fields that each start with a two-character tag.

use super::super::Problem;
use super::super::transcript::{Event, RawShot, Read, Transcript, needed};
use super::rw5_gnss::Gnss;
use crate::book::{Label, Verb};
use crate::units::{Angle, AngleUnit, LengthUnit};

/// One line.
pub(super) struct Record<'a> {
    pub kind: &'a str,
    fields: Vec<&'a str>,
    pub label: Label,
}

impl<'a> Record<'a> {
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
struct State {
    station: String,
    backsight: String,
    /// The circle reading on the backsight, which left and deflection angles count from.
    circle: Angle,
    /// What makes the file's azimuths count from north.
    south: Angle,
    /// A TDS repetition's readings, until its distance comes.
    repetition: Vec<(Verb, Angle, Option<Angle>)>,
    gnss: Gnss,
}

fn mode(record: &Record<'_>, state: &mut State, out: &mut Transcript<'_>) -> Read {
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
    if record
        .get("EO")
        .parse::<f64>()
        .is_ok_and(|offset| offset != 0.0)
    {
        out.warn("the EDM offset (EO) is not applied");
    }
    Ok(())
}

fn shot(record: &Record<'_>, state: &State, out: &mut Transcript<'_>) -> Read<RawShot> {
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
    let za = out.angle(record.get("ZE"))?.or(out
        .angle(record.get("VA"))?
        .map(|above| (Angle::RIGHT - above).on_circle()));
    let shot = match (
        za,
        out.length(record.get("CE"))?,
        out.length(record.get("SD"))?,
        out.length(record.get("HD"))?,
    ) {
        // With no distance, a zenith of exactly 90° is the collector's placeholder.
        (Some(Angle::RIGHT), _, Some(sd), _) if sd.metres() == 0.0 => {
            RawShot::new(name, ha, None, None)
        }
        (Some(za), _, None, Some(level)) => RawShot::sloped(name, ha, za, level),
        (None, Some(rise), None, Some(level)) => RawShot::levelled(name, ha, level, rise),
        (None, Some(rise), Some(sd), _) if rise.abs() <= sd => RawShot::levelled(
            name,
            ha,
            crate::units::Length::from_variance(sd.squared() - rise.squared()),
            rise,
        ),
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
fn repetition(record: &Record<'_>, state: &mut State, out: &mut Transcript<'_>) -> Read {
    for (tag, verb) in [
        ("BD", Verb::Bs),
        ("BV", Verb::Bs),
        ("FD", Verb::Fs),
        ("FV", Verb::Fs),
    ] {
        state
            .repetition
            .extend(out.angle(record.repeated(tag))?.map(|ha| (verb, ha, None)));
    }
    for tag in ["ZD", "ZV"] {
        let last = state
            .repetition
            .iter_mut()
            .rfind(|(verb, _, za)| *verb == Verb::Fs && za.is_none());
        if let Some((za, last)) = out.angle(record.repeated(tag))?.zip(last) {
            last.2 = Some(za);
        }
    }
    Ok(())
}

fn record(line: &str, state: &mut State, out: &mut Transcript<'_>) -> Read {
    let (line, remark) = line
        .trim_start()
        .strip_prefix("--")
        .map_or((line.trim_start(), false), |rest| (rest, true));
    let record = Record::of(line);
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
        "BK" | "SS" | "TR" | "BD" | "BR" | "FD" | "FR" | "RB" | "RF" | "OB" => {
            if !["", &state.station].contains(&record.get("OP")) {
                state.station = record.get("OP").to_owned();
                out.station(&state.station);
            }
            if record.kind == "BK" {
                let azimuth = out.angle(record.get("BS"))?;
                let circle = out.angle(record.get("BC"))?;
                state.backsight = record.get("BP").to_owned();
                state.circle = circle.unwrap_or_default();
                out.backsight(
                    &state.backsight,
                    azimuth.map(|azimuth| (azimuth + state.south).on_circle()),
                    circle,
                );
                return Ok(());
            }
            out.hr(record.get("HR"))?;
            if state.repetition.is_empty() {
                return out.shot(line, |out| shot(&record, state, out));
            }
            // The record after a repetition is its mean: only its distance is new.
            let mean = shot(&record, state, out)?;
            for (verb, ha, za) in std::mem::take(&mut state.repetition) {
                let name = if verb == Verb::Bs {
                    &state.backsight
                } else {
                    &mean.name
                };
                let label = if verb == Verb::Bs {
                    Label::default()
                } else {
                    mean.label.clone()
                };
                out.push(Event::Shot(Box::new(RawShot {
                    verb,
                    label,
                    ..RawShot::new(name, ha, za, mean.sd.filter(|_| za.is_some()))
                })));
            }
        }
        _ if state.gnss.take(&record, out)? => {}
        kind => out.skip_record(kind),
    }
    Ok(())
}

pub(super) fn read(text: &str, out: &mut Transcript<'_>) -> Read {
    let mut state = State::default();
    out.packed_by_default();
    out.each_line(text, |out, line| record(line, &mut state, out))?;
    state.gnss.finish(out)
}
