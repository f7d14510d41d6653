//! Setups, and the pointings made from them.

use super::label;
use crate::book::pointing::{Extras, Offset};
use crate::book::{
    Cause, Circle, Distance, Fault, Fields, Key, PerReading, PointId, Pointing, Reading, Settings,
    Setup, Stated, Value, Verb, Vertical, settings,
};
use crate::units::{Angle, Length};

const OFFSETS: [Key; 4] = [Key::OffAlong, Key::OffRight, Key::OffUp, Key::OffHa];

/// An HI or HR, which is never left out: `none` must be written.
fn height(fields: &Fields<'_>, key: Key, lack: Fault) -> Result<Option<Length>, Fault> {
    match fields.get(key).filter(|value| !value.text.is_empty()) {
        None => Err(lack),
        Some(value) if value.is_word("none") => Ok(None),
        Some(value) => value.length().map(Some),
    }
}

pub(super) fn setup(fields: &Fields<'_>, station: PointId) -> Result<Setup, Fault> {
    let hi = height(fields, Key::Hi, Fault::NoHi)?;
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
    setup: Option<Stated<Setup>>,
    target: PointId,
) -> Result<Pointing, Fault> {
    let hr = height(fields, Key::Hr, Fault::NoHr)?;
    let reading = corrected(reading(fields)?, fields, settings)?;
    let makes_heights = setup.as_ref().is_some_and(|setup| setup.value.hi.is_some());
    fields.need(Key::Hr)?.require(
        hr.is_some() || !makes_heights || (reading.vertical.is_none() && reading.sd().is_none()),
        "a zenith, a slope distance or a vd needs a real HR; write hr=0 if it is truly zero, or \
         give hd= alone",
    )?;
    if !makes_heights && reading.sd().is_some() {
        fields.need(Key::Za)?;
    }
    fields.maybe(Key::Miss, Value::length)?;
    fields.maybe(Key::Fill, Value::length)?;
    let has_label = fields.has_any(&[Key::Code, Key::Desc]);
    Ok(Pointing {
        setup: setup.map(|setup| setup.entry),
        target,
        backsight: fields.verb == Verb::Bs,
        hr,
        reading,
        variances: variances(fields, settings, reading)?,
        label: has_label.then(|| Box::new(label(fields))),
        extras: extras(fields)?,
    })
}

/// The readings as they are booked, if they go together.
fn reading(fields: &Fields<'_>) -> Result<Reading, Fault> {
    let circle = fields.need(Key::Ha)?;
    let ha = if circle.is_word("none") {
        None
    } else {
        Some(circle.angle()?.on_circle())
    };
    let za = fields.maybe(Key::Za, Value::angle)?;
    let sd = fields.maybe(Key::Sd, Value::length)?;
    let hd = fields.maybe(Key::Hd, Value::length)?;
    let vd = fields.maybe(Key::Vd, Value::length)?;
    if (sd.is_some() && (hd.is_some() || vd.is_some())) || (za.is_some() && vd.is_some()) {
        let forms = "za= sd=; za= hd=; hd= vd=; hd= alone; za= alone";
        return Err(Fault::Forms {
            verb: fields.verb,
            forms,
        });
    }
    if sd.is_some() && ha.is_some() {
        fields.need(Key::Za)?;
    }
    if vd.is_some() {
        fields.need(Key::Hd)?;
    }
    if let Some(za) = za.filter(|_| hd.is_some()) {
        let is_plumb = za.radians().sin().abs() < 1e-3;
        fields
            .need(Key::Za)?
            .require(!is_plumb, "a plumb sight has no level distance; give sd=")?;
    }
    let reading = Reading {
        ha,
        vertical: za.map(Vertical::Zenith).or(vd.map(Vertical::Rise)),
        distance: sd.map(Distance::Slope).or(hd.map(Distance::Level)),
    };
    circle.require(
        reading != Reading::default(),
        "the pointing has no reading at all",
    )?;
    Ok(reading)
}

/// A reading with the prism constant and ppm applied. They act along the line of sight.
fn corrected(
    mut reading: Reading,
    fields: &Fields<'_>,
    settings: &Settings,
) -> Result<Reading, Fault> {
    let (key, slope) = match (reading.distance, reading.vertical) {
        (None, _) => return Ok(reading),
        (Some(Distance::Slope(sd)), _) => (Key::Sd, sd.metres()),
        (Some(Distance::Level(hd)), None) => (Key::Hd, hd.metres()),
        (Some(Distance::Level(hd)), Some(Vertical::Rise(vd))) => {
            (Key::Hd, hd.metres().hypot(vd.metres()))
        }
        (Some(Distance::Level(hd)), Some(Vertical::Zenith(za))) => {
            (Key::Hd, hd.metres() / za.radians().sin().abs())
        }
    };
    let constant = fields
        .maybe(Key::Prism, settings::prism)?
        .unwrap_or(settings.prism);
    let ppm = fields
        .maybe(Key::Ppm, settings::ppm)?
        .unwrap_or(settings.ppm);
    let true_slope = slope * (1.0 + ppm * 1e-6) + constant.metres();
    let value = fields.need(key)?;
    value.require(true_slope > 0.0, "shorter than the prism constant")?;
    value.require(
        true_slope < 1e6,
        "too far for a total station; look for a missing decimal point",
    )?;
    let stretch = true_slope / slope;
    reading.distance = Some(match reading.hd() {
        Some(hd) => Distance::Level(hd * stretch),
        None => Distance::Slope(Length::from_metres(true_slope)),
    });
    if let Some(vd) = reading.vd() {
        reading.vertical = Some(Vertical::Rise(vd * stretch));
    }
    Ok(reading)
}

/// A `vd` is as good as the zenith and the distance that the instrument made it from.
fn variances(
    fields: &Fields<'_>,
    settings: &Settings,
    reading: Reading,
) -> Result<PerReading<f64>, Fault> {
    let distance = reading.sd().or(reading.hd()).unwrap_or_default();
    let constant = fields.length_or(Key::SigSd, settings.sig_sd)?;
    let ppm = fields
        .maybe(Key::SigPpm, Value::size)?
        .unwrap_or(settings.sig_ppm);
    let sigma_distance = fields.length_or(Key::SigHd, constant + distance * (ppm * 1e-6))?;
    let sigma_zenith = fields.angle_or(Key::SigZa, settings.sig_za)?;
    let mut vertical = sigma_zenith.squared();
    if let Some(vd) = reading.vd() {
        let by_zenith = distance.metres() * sigma_zenith.radians();
        let by_distance =
            sigma_distance.metres() * vd.metres() / distance.metres().hypot(vd.metres());
        let usual = Length::from_metres(by_zenith.hypot(by_distance));
        vertical = fields.length_or(Key::SigVd, usual)?.squared();
    } else if let Some(value) = fields.get(Key::SigVd) {
        return Err(value.fault(Cause::Rule("the pointing has no vd=")));
    }
    Ok(PerReading {
        horizontal: fields.angle_or(Key::SigHa, settings.sig_ha)?.squared(),
        vertical,
        distance: sigma_distance.squared(),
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
    let rule = "list ha, za, vd, sd or hd, with commas between";
    let mut free = PerReading::default();
    for name in value.text.split(',') {
        let reading = match Key::parse(name) {
            Some(Key::Ha) => &mut free.horizontal,
            Some(Key::Za | Key::Vd) => &mut free.vertical,
            Some(Key::Sd | Key::Hd) => &mut free.distance,
            _ => return Err(value.fault(Cause::Rule(rule))),
        };
        let repeated = std::mem::replace(reading, true);
        value.require(!repeated, rule)?;
    }
    Ok(free)
}

fn offset(fields: &Fields<'_>) -> Result<Offset, Fault> {
    if fields.get(Key::Hd).is_none() {
        fields.need(Key::Sd)?;
    }
    let circle = fields.angle(Key::Ha)?;
    let on_the_point = |value: &Value<'_>| -> Result<Angle, Fault> {
        let reading = value.angle()?;
        let from_the_prism = (reading - circle).nearest_zero();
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
