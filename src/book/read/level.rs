//! Level setups, the rod readings made from them, and whole runs.

use super::label;
use crate::book::{
    Cause, EntryNo, Fault, Fields, Key, LevelRun, LevelSetup, PointId, RodReading, Settings,
    Sighting, Value,
};
use crate::units::Length;

/// The keys that only a rod reading takes, and those that it shares with a total station's.
pub(super) const ROD_KEYS: [Key; 4] = [Key::Rod, Key::Wires, Key::SigRod, Key::Grade];
const SHARED_KEYS: [Key; 3] = [Key::Hd, Key::Code, Key::Desc];

/// No rod is read farther from its foot than this, in metres.
const LONGEST_ROD: f64 = 20.0;

pub(super) fn setup(fields: &Fields<'_>) -> Result<LevelSetup, Fault> {
    let name = |value: &Value<'_>| {
        value.require(!value.text.trim().is_empty(), "give the line a name")?;
        Ok(value.text.as_ref().into())
    };
    Ok(LevelSetup {
        line: fields.maybe(Key::Line, name)?,
        is_peg_test: fields.maybe(Key::Test, Value::choice)?.is_some(),
    })
}

fn on_the_rod(value: &Value<'_>) -> Result<Length, Fault> {
    let reading = value.length()?;
    let rule = "no rod is that long; look for a missing decimal point";
    value.require(reading.metres().abs() < LONGEST_ROD, rule)?;
    Ok(reading)
}

/// What the telescope showed.
struct Seen {
    reading: Length,
    by_stadia: Option<Length>,
    unevenness: Option<Length>,
}

/// On an inverted rod the top wire is still the highest, for all three are negative.
fn three_wires(value: &Value<'_>, stadia: f64) -> Result<Seen, Fault> {
    let wires = value.list(|wire| Ok(on_the_rod(wire)?.metres()))?;
    let [first, middle, last] = wires.map(Length::from_metres);
    let is_between = (first > middle && middle > last) || (first < middle && middle < last);
    value.require(
        is_between,
        "give the top, middle and bottom wires, in that order",
    )?;
    Ok(Seen {
        reading: (first + middle + last) * (1.0 / 3.0),
        by_stadia: Some((first - last).abs() * stadia),
        unevenness: Some(((first - middle) - (middle - last)).abs()),
    })
}

fn seen(fields: &Fields<'_>, settings: &Settings) -> Result<Seen, Fault> {
    match (fields.get(Key::Rod), fields.get(Key::Wires)) {
        (Some(rod), None) => Ok(Seen {
            reading: on_the_rod(rod)?,
            by_stadia: None,
            unevenness: None,
        }),
        (None, Some(wires)) => three_wires(wires, settings.stadia),
        (None, None) => Err(Fault::NoRod),
        (Some(_), Some(_)) => Err(Fault::Forms {
            verb: fields.verb,
            forms: "rod=; wires=",
        }),
    }
}

/// `level` is none where that is struck.
pub(super) fn rod(
    fields: &Fields<'_>,
    settings: &Settings,
    level: Option<EntryNo>,
    is_peg_test: bool,
    target: PointId,
) -> Result<RodReading, Fault> {
    let seen = seen(fields, settings)?;
    let is_foreign = |value: &&Value<'_>| {
        let lists = [&ROD_KEYS[..], &SHARED_KEYS, &Key::STAMPS];
        !lists.iter().any(|keys| keys.contains(&value.key))
    };
    if let Some(value) = fields.values.iter().find(is_foreign) {
        let rule =
            "a rod reading takes only rod= or wires=, hd=, sig-rod=, grade=, code= and desc=";
        return Err(value.fault(Cause::Rule(rule)));
    }
    let length = fields.maybe(Key::Hd, Value::length)?.or(seen.by_stadia);
    if is_peg_test && length.is_none() {
        fields.need(Key::Hd)?;
    }
    // The peg test is what finds the collimation, so it takes none.
    let tilted = length.filter(|_| !is_peg_test).unwrap_or_default();
    let has_label = fields.has_any(&[Key::Code, Key::Desc]);
    Ok(RodReading {
        level,
        target,
        sighting: Sighting::of(fields.verb).unwrap_or(Sighting::Intermediate),
        reading: seen.reading - tilted * settings.collimation.radians(),
        variance: fields.length_or(Key::SigRod, settings.sig_rod)?.squared(),
        length,
        unevenness: seen.unevenness,
        grade: fields.maybe(Key::Grade, Value::length)?,
        label: has_label.then(|| Box::new(label(fields))),
    })
}

pub(super) fn run(
    fields: &Fields<'_>,
    settings: &Settings,
    [from, to]: [PointId; 2],
) -> Result<LevelRun, Fault> {
    let rise = fields.length(Key::Dh)?;
    let length = fields.maybe(Key::Hd, Value::length)?;
    let by_length = length.map(|length| settings.sig_level * (length.metres() / 1000.0).sqrt());
    let sigma = fields.maybe(Key::SigDh, Value::length)?.or(by_length);
    let free = fields.get(Key::Free);
    if let Some(value) = free {
        value.require(
            value.is_word(Key::Dh.name()),
            "name the entry's own value: dh",
        )?;
    }
    Ok(LevelRun {
        from,
        to,
        rise,
        length,
        variance: sigma.ok_or(Fault::NoWeight)?.squared(),
        has_weight: free.is_none(),
        label: label(fields),
    })
}
