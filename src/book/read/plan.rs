//! Distances, azimuths and angles from mark to mark.

use super::label;
use crate::book::{Fault, Fields, Key, PlanMeasure, PlanObservation, PointId, Settings, Value};
use crate::units::Angle;

type Read = Result<Box<PlanObservation>, Fault>;

/// `key` is that of the value, which is all that `free=` may name.
fn observation(
    fields: &Fields<'_>,
    [from, to]: [PointId; 2],
    key: Key,
    measure: PlanMeasure,
    variance: f64,
) -> Read {
    let free = fields.get(Key::Free);
    if let Some(value) = free {
        value.require(
            value.is_word(key.name()),
            "name the entry's own value: hd, az or ha",
        )?;
    }
    let has_weight = free.is_none();
    Ok(Box::new(PlanObservation {
        from,
        to,
        measure,
        variance,
        has_weight,
        label: label(fields),
    }))
}

pub(super) fn distance(fields: &Fields<'_>, settings: &Settings, ends: [PointId; 2]) -> Read {
    let distance = fields.length(Key::Hd)?;
    fields.need(Key::Hd)?.require(
        distance.metres() < 1e6,
        "too far for a horizontal distance; look for a missing decimal point",
    )?;
    let usual = settings.sig_sd + distance * (settings.sig_ppm * 1e-6);
    let variance = fields.length_or(Key::SigHd, usual)?.squared();
    observation(
        fields,
        ends,
        Key::Hd,
        PlanMeasure::Distance(distance),
        variance,
    )
}

pub(super) fn azimuth(fields: &Fields<'_>, ends: [PointId; 2]) -> Read {
    let measure = PlanMeasure::Azimuth {
        value: fields.angle(Key::Az)?,
        grid_north: fields.maybe(Key::North, Value::choice)?.is_some(),
    };
    let variance = fields.angle_or(Key::SigAz, Angle::ZERO)?.squared();
    observation(fields, ends, Key::Az, measure, variance)
}

pub(super) fn angle(fields: &Fields<'_>, settings: &Settings, points: [PointId; 3]) -> Read {
    let [at, backsight, to] = points;
    let value = fields.angle(Key::Ha)?.on_circle();
    let variance = fields.angle_or(Key::SigHa, settings.sig_ha)?.squared();
    observation(
        fields,
        [at, to],
        Key::Ha,
        PlanMeasure::Angle { backsight, value },
        variance,
    )
}
