//! Topcon GTS-7: a keyword, then comma-separated fields. A shot is named on one line and measured
//! on the next.

use super::super::Problem;
use super::super::transcript::{Event, RawShot, Read, Transcript, code, needed, numeral};
use super::{first_words, nth};
use crate::book::{Key, Label, Verb};
use crate::units::{AngleUnit, LengthUnit};

fn split(line: &str) -> (&str, Vec<&str>) {
    let (keyword, rest) = line
        .trim_start()
        .split_once(char::is_whitespace)
        .unwrap_or((line, ""));
    (keyword, rest.split(',').collect())
}

pub(super) fn recognise(lines: &[&str]) -> bool {
    lines
        .iter()
        .map(|line| split(line))
        .any(|(keyword, fields)| {
            matches!(keyword, "STN" | "UNITS" | "BKB")
                && fields.len() > 1
                && !fields[0].trim().contains(' ')
        })
}

/// The point that the next measurement or XYZ belongs to.
#[derive(Default)]
struct NamedPoint {
    /// None for a point that is not to be shot.
    verb: Option<Verb>,
    name: String,
    label: Label,
}

impl NamedPoint {
    fn new(verb: Option<Verb>, name: &str, label: Label) -> Self {
        let name = name.to_owned();
        Self { verb, name, label }
    }

    fn shot(&self, keyword: &str, fields: &[&str], out: &mut Transcript<'_>) -> Read<RawShot> {
        let verb = self
            .verb
            .ok_or(Problem::missing("the BS, FS or SS line before it"))?;
        let ha = needed(out.angle(nth(fields, 0)), "the horizontal angle")?;
        let shot = if keyword == "HD" {
            let [_, level, rise] = first_words(fields);
            let level = needed(out.length(level), "the distance")?;
            let rise = needed(out.length(rise), "the height difference")?;
            RawShot::levelled(&self.name, ha, level, rise)
        } else {
            let [_, za, sd] = first_words(fields);
            RawShot::new(&self.name, ha, out.angle(za)?, out.length(sd)?)
        };
        Ok(RawShot {
            verb,
            ..shot.labelled(self.label.clone())
        })
    }
}

fn units(line: &str, fields: &[&str], out: &mut Transcript<'_>) -> Read {
    let [length @ ("M" | "F"), angle @ ("D" | "G")] = first_words(fields) else {
        return Err(Problem::unreadable(
            line,
            "not a pair of units (M or F, then D or G)",
        ));
    };
    let length = if length == "M" {
        LengthUnit::Metre
    } else {
        out.some_foot()
    };
    let angle = if angle == "D" {
        AngleUnit::Dms
    } else {
        AngleUnit::Gon
    };
    out.set_units(Some(length), Some(angle));
    Ok(())
}

/// Adds offsets to the shot just read.
fn offset(fields: &[&str], out: &mut Transcript<'_>) -> Read {
    // Only the shot's own coordinates may have come between.
    let mut recent = out.events.iter_mut().rev().map(|(_, event)| event);
    let shot = match recent.find(|event| !matches!(event, Event::Point(_))) {
        Some(Event::Shot(shot)) => Some(shot),
        _ => None,
    };
    let shot = shot.ok_or(Problem::missing("the shot before the offset"))?;
    let [along, right, up] = first_words(fields);
    for (key, text) in [
        (Key::OffAlong, along),
        (Key::OffRight, right),
        (Key::OffUp, up),
    ] {
        if !text.is_empty() {
            shot.more.push((key, text.to_owned()));
        }
    }
    Ok(())
}

fn record(line: &str, point: &mut NamedPoint, out: &mut Transcript<'_>) -> Read {
    let (keyword, fields) = split(line);
    let has_a_fourth = fields.iter().skip(3).any(|field| !field.trim().is_empty());
    if has_a_fourth && matches!(keyword, "XYZ" | "SD" | "HV" | "HD" | "BKB" | "OFFSET") {
        return Err(Problem::unreadable(
            line,
            "a record with a value too many; write decimals with a point",
        ));
    }
    match keyword {
        "JOB" => out.job_name(nth(&fields, 0)),
        "UNITS" => units(line, &fields, out)?,
        "STN" => {
            let [name, hi, label] = first_words(&fields);
            out.setup(name, hi)?;
            *point = NamedPoint::new(None, name, code(label));
        }
        "BKB" => {
            let [name, azimuth, circle] = first_words(&fields);
            let azimuth = out.angle(azimuth)?;
            let circle = out.angle(circle)?;
            out.backsight(name, azimuth, circle.map(|circle| circle.on_circle()));
            *point = NamedPoint::new(None, name, Label::default());
        }
        "BS" | "FS" | "SS" => {
            let [name, hr, label] = first_words(&fields);
            out.hr(hr)?;
            *point = NamedPoint::new(Verb::parse(keyword), name, code(label));
        }
        "XYZ" | "OFFSET" if point.name.is_empty() => {
            out.skip_unread(&format!("{keyword} line of no known point"))
        }
        "XYZ" => out.coordinates(&point.name, first_words(&fields), point.label.clone())?,
        "SD" | "HV" | "HD" => out.shot(line, |out| point.shot(keyword, &fields, out))?,
        "OFFSET" => offset(&fields, out)?,
        "NOTE" | "DATE" | "NAME" | "INST" => out.remark(&fields.join(",")),
        "SCALE" => out.scale_factor(numeral(nth(&fields, 0))?),
        // The instrument has applied the weather, and control codes only join points.
        "TEMP" | "CTL" => out.pass_over(keyword, "TEMP CTL"),

        _ => {
            // Whatever follows belongs to this record, and not to the point before it.
            *point = NamedPoint::default();
            out.skip_record(keyword)
        }
    }
    Ok(())
}

pub(super) fn read(text: &str, out: &mut Transcript<'_>) -> Read {
    let mut point = NamedPoint::default();
    out.doubtful_order = Some(true);
    let mut is_first = true;
    out.each_line(text, |out, line| {
        // The first line is a banner, unless it has fields as a record does.
        if std::mem::take(&mut is_first) && !line.contains(',') && !line.starts_with("JOB") {
            out.skip("heading");
            return Ok(());
        }
        record(line, &mut point, out)
    })
}
