//! The settings that hold from their line on.

use super::{Draft, Entry, EntryNo, Fault, Fields, Key, Stated, Value, Verb};
use crate::units::{Angle, Length, UnitError, Units, trimmed};
use std::str::FromStr;
use std::sync::LazyLock;

/// Units, corrections and the standard deviations of the error model.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Settings {
    pub units: Units,
    pub refraction: f64,
    /// The deflection of the vertical, where it is stated and not left to the geoid.
    pub xi: Option<Angle>,
    pub eta: Option<Angle>,
    /// What the instrument has not applied to its distances.
    pub prism: Length,
    pub ppm: f64,
    pub sig_ha: Angle,
    pub sig_za: Angle,
    pub sig_sd: Length,
    pub sig_ppm: f64,
    pub sig_centre: Length,
    pub sig_hi: Length,
    pub sig_target: Length,
    pub sig_hr: Length,
    pub sig_refraction: f64,
    /// Of one rod reading, and of a run of levels one kilometre long.
    pub sig_rod: Length,
    pub sig_level: Length,
    /// How far the level's line of sight rises.
    pub collimation: Angle,
    /// What multiplies the interval of the outer wires, to give a sight's length.
    pub stadia: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            units: Units::default(),
            refraction: 0.14,
            xi: None,
            eta: None,
            prism: Length::ZERO,
            ppm: 0.0,
            sig_ha: Angle::from_seconds(5.0),
            sig_za: Angle::from_seconds(5.0),
            sig_sd: Length::from_metres(0.002),
            sig_ppm: 2.0,
            sig_centre: Length::from_metres(0.0015),
            sig_hi: Length::from_metres(0.002),
            sig_target: Length::from_metres(0.0015),
            sig_hr: Length::from_metres(0.002),
            sig_refraction: 0.0,
            sig_rod: Length::from_metres(0.0005),
            sig_level: Length::from_metres(0.0015),
            collimation: Angle::ZERO,
            stadia: 100.0,
        }
    }
}

/// The units after a `set` line, which apply to that line too.
pub(super) fn units_after(fields: &Fields<'_>, before: Units) -> Result<Units, Fault> {
    let mut units = if fields.get(Key::Reset).is_some() {
        Units::default()
    } else {
        before
    };
    fields.update(Key::Length, &mut units.length, unit)?;
    fields.update(Key::Angle, &mut units.angle, unit)?;
    Ok(units)
}

fn unit<T: FromStr<Err = UnitError>>(value: &Value<'_>) -> Result<T, Fault> {
    value
        .text
        .parse()
        .map_err(|error: UnitError| value.fault(error))
}

pub(super) fn prism(value: &Value<'_>) -> Result<Length, Fault> {
    let constant = value.length()?;
    value
        .require(
            constant.metres().abs() < 0.5,
            "too large for a prism constant; -30 mm is written -0.030m",
        )
        .map(|()| constant)
}

pub(super) fn ppm(value: &Value<'_>) -> Result<f64, Fault> {
    value.within(
        -2000.0..=2000.0,
        "too large for a correction in parts per million",
    )
}

/// The first velocity correction in ppm, C − D·p/T + 11.27·e/T (Rüeger, Electronic Distance
/// Measurement), with the vapour pressure e by Magnus's formula.
fn atmosphere(fields: &Fields<'_>) -> Result<f64, Fault> {
    let celsius = fields
        .need(Key::Temp)?
        .within(-70.0..=70.0, "give the temperature in degrees Celsius")?;
    let pressure = fields
        .need(Key::Pressure)?
        .within(300.0..=1200.0, "give the pressure in hPa (millibars)")?;
    let humidity = fields
        .maybe(Key::Humidity, |value| {
            value.within(0.0..=100.0, "give the humidity in per cent")
        })?
        .unwrap_or(60.0);
    let c = fields.maybe(Key::EdmC, Value::size)?.unwrap_or(281.783);
    let d = fields.maybe(Key::EdmD, Value::size)?.unwrap_or(79.393);
    let vapour = humidity / 100.0 * 6.1078 * 10_f64.powf(7.5 * celsius / (237.3 + celsius));
    Ok(c + (11.27 * vapour - d * pressure) / (celsius + 273.15))
}

impl Settings {
    /// These settings after a `set` line.
    pub(super) fn after(mut self, fields: &Fields<'_>) -> Result<Self, Fault> {
        if let Some(reset) = fields.get(Key::Reset) {
            reset.choice()?;
            self = Self::default();
        }
        self.units = units_after(fields, self.units)?;
        let deflection = |value: &Value<'_>| {
            let seconds = || {
                value.within(
                    -300.0..=300.0,
                    "a deflection is in arc seconds, and seldom over 60",
                )
            };
            (!value.is_word("auto"))
                .then(|| seconds().map(Angle::from_seconds))
                .transpose()
        };
        fields.update(Key::Refraction, &mut self.refraction, |value| {
            value.within(-10.0..=10.0, "the coefficient is near 0.14")
        })?;
        fields.update(Key::Xi, &mut self.xi, deflection)?;
        fields.update(Key::Eta, &mut self.eta, deflection)?;
        fields.update(Key::Prism, &mut self.prism, prism)?;
        fields.update(Key::Ppm, &mut self.ppm, ppm)?;
        if fields.has_any(&[
            Key::Temp,
            Key::Pressure,
            Key::Humidity,
            Key::EdmC,
            Key::EdmD,
        ]) {
            fields.maybe(Key::Ppm, |value| {
                value.require(false, "give ppm= or the atmosphere, not both")
            })?;
            self.ppm = atmosphere(fields)?;
        }
        fields.update(Key::SigHa, &mut self.sig_ha, Value::angle)?;
        fields.update(Key::SigZa, &mut self.sig_za, Value::angle)?;
        fields.update(Key::SigSd, &mut self.sig_sd, Value::length)?;
        fields.update(Key::SigPpm, &mut self.sig_ppm, Value::size)?;
        fields.update(Key::SigCentre, &mut self.sig_centre, Value::length)?;
        fields.update(Key::SigHi, &mut self.sig_hi, Value::length)?;
        fields.update(Key::SigTarget, &mut self.sig_target, Value::length)?;
        fields.update(Key::SigHr, &mut self.sig_hr, Value::length)?;
        fields.update(Key::SigRefraction, &mut self.sig_refraction, Value::size)?;
        self.read_level(fields)?;
        Ok(self)
    }

    fn read_level(&mut self, fields: &Fields<'_>) -> Result<(), Fault> {
        let collimation = |value: &Value<'_>| {
            let rule = "a collimation is in arc seconds, and seldom over 60";
            value
                .within(-1000.0..=1000.0, rule)
                .map(Angle::from_seconds)
        };
        let stadia = |value: &Value<'_>| value.within(10.0..=1000.0, "the factor is 100 or 333");
        fields.update(Key::SigRod, &mut self.sig_rod, Value::length)?;
        fields.update(Key::SigLevel, &mut self.sig_level, Value::length)?;
        fields.update(Key::Collimation, &mut self.collimation, collimation)?;
        fields.update(Key::Stadia, &mut self.stadia, stadia)
    }

    /// Each setting as notes would write it.
    pub fn written(&self) -> [(Key, String); 20] {
        let metres = |length: Length| trimmed(length.metres(), 9) + "m";
        let seconds = |angle: Angle| trimmed(angle.seconds(), 6);
        let deflection = |angle: Option<Angle>| angle.map_or("auto".to_owned(), seconds);
        [
            (Key::Length, self.units.length.name().to_owned()),
            (Key::Angle, self.units.angle.name().to_owned()),
            (Key::Refraction, trimmed(self.refraction, 9)),
            (Key::Xi, deflection(self.xi)),
            (Key::Eta, deflection(self.eta)),
            (Key::Prism, metres(self.prism)),
            (Key::Ppm, trimmed(self.ppm, 6)),
            (Key::SigHa, seconds(self.sig_ha)),
            (Key::SigZa, seconds(self.sig_za)),
            (Key::SigSd, metres(self.sig_sd)),
            (Key::SigPpm, trimmed(self.sig_ppm, 6)),
            (Key::SigCentre, metres(self.sig_centre)),
            (Key::SigHi, metres(self.sig_hi)),
            (Key::SigTarget, metres(self.sig_target)),
            (Key::SigHr, metres(self.sig_hr)),
            (Key::SigRefraction, trimmed(self.sig_refraction, 9)),
            (Key::SigRod, metres(self.sig_rod)),
            (Key::SigLevel, metres(self.sig_level)),
            (Key::Collimation, seconds(self.collimation)),
            (Key::Stadia, trimmed(self.stadia, 6)),
        ]
    }

    /// The `set` line that brings any settings to these.
    pub fn restoring(&self) -> Entry {
        let mut draft = Draft::new(Verb::Set).with(Key::Reset, "all");
        let defaults = Self::default().written();
        for setting in self.written() {
            if !defaults.contains(&setting) {
                let (key, text) = setting;
                draft = draft.with(key, text);
            }
        }
        draft.entry()
    }
}

/// The settings at an entry, given those after each `set` line.
pub(super) fn in_force(all: &[Stated<Settings>], entry: EntryNo) -> &Settings {
    static DEFAULT: LazyLock<Settings> = LazyLock::new(Settings::default);
    let count = all.partition_point(|set| set.entry <= entry);
    all[..count].last().map_or(&DEFAULT, |set| &set.value)
}
