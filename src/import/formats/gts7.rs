//! Topcon GTS-7: a keyword, then comma-separated fields. A shot is named on one line and measured
//! on the next.

use super::super::Problem;
use super::super::transcript::{Event, RawShot, Read, Transcript, code, needed};
use super::nth;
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

pub(super) fn read(text: &str, out: &mut Transcript<'_>) -> Read {
    // The point that the next measurement or XYZ belongs to.
    let mut verb = None;
    let mut name = String::new();
    let mut label = Label::default();
    out.doubtful_order = Some(true);
    out.each_line(text, |out, line| {
        let (keyword, fields) = split(line);
        let field = |index| nth(&fields, index);
        match keyword {
            "JOB" => out.job_name(field(0)),
            "UNITS" => {
                let (length, angle) = match (field(0), field(1)) {
                    (length @ ("M" | "F"), angle @ ("D" | "G")) => (
                        length,
                        if angle == "D" {
                            AngleUnit::Dms
                        } else {
                            AngleUnit::Gon
                        },
                    ),
                    _ => {
                        return Err(Problem::unreadable(
                            line,
                            "not a pair of units (M or F, then D or G)",
                        ));
                    }
                };
                let length = if length == "M" {
                    LengthUnit::Metre
                } else {
                    out.some_foot()
                };
                out.set_units(Some(length), Some(angle));
            }
            "STN" => {
                out.setup(field(0), field(1))?;
                verb = None;
                name = field(0).to_owned();
                label = code(field(2));
            }
            "BKB" => {
                let azimuth = out.angle(field(1))?;
                let circle = out.angle(field(2))?;
                out.backsight(field(0), azimuth, circle.map(|circle| circle.on_circle()));
                verb = None;
                name = field(0).to_owned();
                label = Label::default();
            }
            "BS" | "FS" | "SS" => {
                out.hr(field(1))?;
                verb = Verb::parse(keyword);
                name = field(0).to_owned();
                label = code(field(2));
            }
            "XYZ" => out.coordinates(&name, [field(0), field(1), field(2)], label.clone())?,
            "SD" | "HV" | "HD" => out.shot(line, |out| {
                let verb = verb.ok_or(Problem::missing("the BS, FS or SS line before it"))?;
                let ha = needed(out.angle(field(0)), "the horizontal angle")?;
                let shot = match keyword {
                    "HD" => RawShot::levelled(
                        &name,
                        ha,
                        needed(out.length(field(1)), "the distance")?,
                        needed(out.length(field(2)), "the height difference")?,
                    ),
                    _ => RawShot::new(&name, ha, out.angle(field(1))?, out.length(field(2))?),
                };
                Ok(RawShot {
                    verb,
                    ..shot.labelled(label.clone())
                })
            })?,
            "OFFSET" => {
                let last = out.events.iter_mut().rev().take(4).find_map(|(_, event)| {
                    if let Event::Shot(shot) = event {
                        Some(shot)
                    } else {
                        None
                    }
                });
                let offsets = [Key::OffAlong, Key::OffRight, Key::OffUp]
                    .into_iter()
                    .zip([0, 1, 2].map(field))
                    .filter(|(_, text)| !text.is_empty());
                last.ok_or(Problem::missing("the shot before the offset"))?
                    .more
                    .extend(offsets.map(|(key, text)| (key, text.to_owned())));
            }
            _ => out.skip_record(keyword),
        }
        Ok(())
    })
}
