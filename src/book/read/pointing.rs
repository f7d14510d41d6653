//! Setups, and the pointings made from them.

use super::label;
use crate::book::record::{Extras, Offset};
use crate::book::{
    Circle, EntryNo, Fault, Fields, Key, PerReading, PointId, Pointing, Reading, Settings, Setup,
    Value, Verb, settings,
};
use crate::units::{Angle, Length};

const OFFSETS: [Key; 4] = [Key::OffAlong, Key::OffRight, Key::OffUp, Key::OffHa];

/// An HI or HR, which is never left out.
fn mandatory<'a>(fields: &'a Fields<'a>, key: Key, lack: Fault) -> Result<&'a Value<'a>, Fault> {
    fields
        .get(key)
        .filter(|value| !value.text.is_empty())
        .ok_or(lack)
}

pub(super) fn setup(fields: &Fields<'_>, station: PointId) -> Result<Setup, Fault> {
    let hi = mandatory(fields, Key::Hi, Fault::NoHi)?.length()?;
    let circle = match fields.maybe(Key::Circle, Value::choice)? {
        None => Circle::Free,
        Some("kept") => Circle::Kept,
        Some(_) => Circle::Azimuth,
    };
    let grid_north = fields.maybe(Key::North, Value::choice)?.is_some();
    Ok(Setup {
        station,
        hi,
        circle,
        grid_north,
    })
}

pub(super) fn pointing(
    fields: &Fields<'_>,
    settings: &Settings,
    setup: Option<EntryNo>,
    target: PointId,
) -> Result<Pointing, Fault> {
    let rod = mandatory(fields, Key::Hr, Fault::NoHr)?;
    let hr = if rod.is_word("none") {
        None
    } else {
        Some(rod.length()?)
    };
    let reading = Reading {
        ha: fields.angle(Key::Ha)?.on_circle(),
        za: fields.maybe(Key::Za, Value::angle)?,
        sd: fields.maybe(Key::Sd, |value| corrected_distance(value, fields, settings))?,
    };
    rod.require(
        hr.is_some() || (reading.za.is_none() && reading.sd.is_none()),
        "a zenith or a distance needs a real HR; write hr=0 if it is truly zero",
    )?;
    if reading.sd.is_some() {
        fields.need(Key::Za)?;
    }
    let has_label = fields.has_any(&[Key::Code, Key::Desc]);
    Ok(Pointing {
        setup,
        target,
        backsight: fields.verb == Verb::Bs,
        hr,
        reading,
        variances: variances(fields, settings, reading.sd.unwrap_or_default())?,
        label: has_label.then(|| Box::new(label(fields))),
        extras: extras(fields)?,
    })
}

/// A distance with the prism constant and ppm applied.
fn corrected_distance(
    value: &Value<'_>,
    fields: &Fields<'_>,
    settings: &Settings,
) -> Result<Length, Fault> {
    let constant = fields
        .maybe(Key::Prism, settings::prism)?
        .unwrap_or(settings.prism);
    let ppm = fields
        .maybe(Key::Ppm, settings::ppm)?
        .unwrap_or(settings.ppm);
    let distance = value.length()? * (1.0 + ppm * 1e-6) + constant;
    value.require(distance > Length::ZERO, "shorter than the prism constant")?;
    value.require(
        distance.metres() < 1e6,
        "too far for a total station; look for a missing decimal point",
    )?;
    Ok(distance)
}

fn variances(
    fields: &Fields<'_>,
    settings: &Settings,
    distance: Length,
) -> Result<PerReading<f64>, Fault> {
    let constant = fields.length_or(Key::SigSd, settings.sig_sd)?;
    let ppm = fields
        .maybe(Key::SigPpm, Value::size)?
        .unwrap_or(settings.sig_ppm);
    Ok(PerReading {
        horizontal: fields.angle_or(Key::SigHa, settings.sig_ha)?.squared(),
        vertical: fields.angle_or(Key::SigZa, settings.sig_za)?.squared(),
        distance: (constant + distance * (ppm * 1e-6)).squared(),
    })
}

fn extras(fields: &Fields<'_>) -> Result<Option<Box<Extras>>, Fault> {
    let has_offset = fields.has_any(&OFFSETS);
    if !has_offset && !fields.has_any(&[Key::Az, Key::Round, Key::Free]) {
        return Ok(None);
    }
    Ok(Some(Box::new(Extras {
        az: fields.maybe(Key::Az, Value::angle)?,
        round: fields.maybe(Key::Round, round)?,
        free: fields.maybe(Key::Free, free)?.unwrap_or_default(),
        offset: if has_offset {
            Some(offset(fields)?)
        } else {
            None
        },
    })))
}

fn round(value: &Value<'_>) -> Result<u32, Fault> {
    let round = value.text.parse();
    value.require(round.is_ok(), "rounds are counted 1, 2, 3")?;
    Ok(round.unwrap_or_default())
}

fn free(value: &Value<'_>) -> Result<PerReading<bool>, Fault> {
    let rule = "list ha, za or sd, with commas between";
    let mut free = PerReading::default();
    for name in value.text.split(',') {
        let reading = match Key::parse(name) {
            Some(Key::Ha) => &mut free.horizontal,
            Some(Key::Za) => &mut free.vertical,
            Some(Key::Sd) => &mut free.distance,
            _ => return Err(value.fault(crate::book::Cause::Rule(rule))),
        };
        let repeated = std::mem::replace(reading, true);
        value.require(!repeated, rule)?;
    }
    Ok(free)
}

fn offset(fields: &Fields<'_>) -> Result<Offset, Fault> {
    fields.need(Key::Sd)?;
    let on_the_point = |value: &Value<'_>| -> Result<Angle, Fault> {
        let reading = value.angle()?;
        let from_the_prism = (reading - fields.angle(Key::Ha)?).nearest_zero();
        value.require(
            from_the_prism.degrees().abs() <= 45.0,
            "over 45° from the prism; give the circle reading on the point, not the difference",
        )?;
        Ok(reading)
    };
    Ok(Offset {
        ha: fields.maybe(Key::OffHa, on_the_point)?,
        along: fields.length_or(Key::OffAlong, Length::ZERO)?,
        right: fields.length_or(Key::OffRight, Length::ZERO)?,
        up: fields.length_or(Key::OffUp, Length::ZERO)?,
    })
}
