//! Carlson RW5 and TDS RAW: a record type, then fields that each start with a two-character tag.

use super::super::Problem;
use super::super::transcript::{Event, RawShot, Read, Transcript, is_among, needed, numeral};
use super::rw5_gnss::Gnss;
use crate::book::{Label, Verb};
use crate::units::{Angle, AngleUnit, Length, LengthUnit};

/// The records that change no number: times, equipment, attributes, and the pieces of an offset
/// shot, whose own record is already moved.
const HARMLESS: &str = "G0 DT AT FC EQ RX CS OF";
const SHOTS: &str = "SS TR BD BR FD FR RB RF OB";
/// The tags of each kind of record that fixes anything by a total station.
const TAGS: [(&str, &str); 6] = [
    ("MO", "AD UN SF EC EO AU"),
    ("SP AP GS OC", "PN OP N E EL"),
    ("LS", "HI HR"),
    ("BK", "OP BP BS BC"),
    ("RD", "BD BV FD FV ZD ZV"),
    (SHOTS, "OP FP BP AR AL DR DL AZ BR ZE VA CE SD HD HR"),
];
/// How the notes begin that a collector writes of its own arithmetic.
const WORKINGS: [&str; 3] = ["Calculated:", "Measured", "Delta:"];

/// One line.
pub(super) struct Rw5Record<'a> {
    pub kind: &'a str,
    fields: Vec<&'a str>,
    pub label: Label,
}

impl<'a> Rw5Record<'a> {
    pub fn of(line: &'a str) -> Self {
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

    fn has(&self, tag: &str) -> bool {
        self.fields.iter().any(|field| field.starts_with(tag))
    }

    /// Refuses a field with no tag, which is the rest of a number with a comma in it, and raises a
    /// doubt on a tag that is not known.
    fn check_tags(&self, out: &mut Transcript<'_>) -> Read {
        let known = TAGS.iter().find(|(kinds, _)| is_among(self.kind, kinds));
        let is_gnss = is_among(self.kind, "GPS BP G1 G2 G3 BL CV AH");
        for field in self.fields.iter().filter(|field| !field.is_empty()) {
            let tag: String = field
                .chars()
                .take(2)
                .take_while(char::is_ascii_alphabetic)
                .collect();
            if tag.is_empty() && (known.is_some() || is_gnss) {
                return Err(Problem::unreadable(
                    field,
                    "a value with no tag; write decimals with a point",
                ));
            }
            if let Some((_, tags)) = known {
                out.expect_among(&tag, tags, &format!("field of {}", self.kind));
            }
        }
        Ok(())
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
    /// The target of the last traverse shot from the station.
    ahead: String,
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
        "" if !record.has("AU") => None,
        other => return Err(Problem::unreadable(other, "not an angle unit (AU0 or AU1)")),
    };
    out.set_units(length, angle);
    state.south = if record.get("AD") == "1" {
        Angle::HALF
    } else {
        Angle::ZERO
    };
    if numeral(record.get("EO"))?.is_some_and(|offset| offset != 0.0) {
        out.leave_unread("the EDM offset (EO) is not applied");
    }
    out.scale_factor(numeral(record.get("SF"))?);
    Ok(())
}

fn shot(record: &Rw5Record<'_>, state: &Rw5State, out: &mut Transcript<'_>) -> Read<RawShot> {
    record.check_tags(out)?;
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
        let behind = std::mem::replace(&mut state.station, station.to_owned());
        out.station(station);
        // A traverse shot moves the instrument up, and the old station becomes the backsight.
        if std::mem::take(&mut state.ahead) == station {
            out.backsight(&behind, None, Some(Angle::ZERO));
            (state.backsight, state.circle) = (behind, Angle::ZERO);
        }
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
    if record.has("HR") {
        out.hr(record.get("HR"))?;
    }
    if record.kind == "TR" {
        record.get("FP").clone_into(&mut state.ahead);
    }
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
    let is_read = !remark || is_among(record.kind, "MO GS GPS");
    if is_read && !is_among(record.kind, SHOTS) {
        record.check_tags(out)?;
    }
    match record.kind {
        "MO" => mode(&record, state, out)?,
        "JB" => {
            out.job_name(record.get("NM"));
            out.remark(&format!("{} {}", record.get("DT"), record.get("TM")));
        }
        "GS" => state.gnss.take_result(&record, out)?,
        "GPS" if remark => state.gnss.take_commented(&record, out)?,
        "G1" if remark => out.skip_unread("GNSS record that is commented out"),
        _ if remark && state.gnss.take_note(line, out)? => {}
        kind if remark
            && (kind.len() == 2 || WORKINGS.iter().any(|start| line.starts_with(start))) =>
        {
            out.skip("note")
        }
        _ if remark => out.remark(line),
        "SP" | "AP" => {
            out.coordinates(record.get("PN"), record.coordinates(), record.label.clone())?
        }
        "OC" => {
            out.coordinates(record.get("OP"), record.coordinates(), record.label.clone())?;
            out.station(record.get("OP"));
            state.station = record.get("OP").to_owned();
            state.ahead.clear();
        }
        "LS" => {
            if record.has("HI") {
                out.hi(record.get("HI"))?;
            }
            if record.has("HR") {
                out.hr(record.get("HR"))?;
            }
            state.gnss.pole = out.length(record.get("HR"))?.or(state.gnss.pole);
        }
        "RD" => repetition(&record, state, out)?,
        "BK" => backsight(&record, state, out)?,
        kind if is_among(kind, SHOTS) => observation(line, &record, state, out)?,
        _ if state.gnss.take(&record, out)? => {}
        kind if is_among(kind, HARMLESS) => out.pass_over(kind, HARMLESS),
        kind => {
            // Whatever follows belongs to this record, and not to the rover before it.
            state.gnss.finish(out)?;
            out.skip_record(kind)
        }
    }
    Ok(())
}

pub(super) fn read(text: &str, out: &mut Transcript<'_>) -> Read {
    let mut state = Rw5State {
        gnss: Gnss::for_file(text, out),
        ..Rw5State::default()
    };
    out.packed_by_default();
    out.each_line(text, |out, line| record(line, &mut state, out))?;
    if !state.repetition.is_empty() {
        out.skip_unread("repetition with no traverse record after it");
    }
    state.gnss.finish(out)
}
