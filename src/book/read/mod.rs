//! From an entry's fields to its record, refusing whatever no instrument could have measured.

mod accuracy;
mod boundary;
mod gnss;
mod level;
mod link;
mod plan;
mod pointing;
mod position;

pub(super) use boundary::call;

use super::{
    BoundaryRecord, DoubtKind, EntryNo, Fault, Fields, Key, Label, Names, PointId, Record,
    Settings, Setup, Stated, Value, Verb,
};
use itertools::Itertools;
use nalgebra::Matrix3;
use std::borrow::Cow;

/// What a pointing is made with.
#[derive(Clone, Copy)]
pub(super) enum Instrument {
    Station(Stated<Setup>),
    Level {
        entry: EntryNo,
        is_peg_test: bool,
    },
    /// Its setup is struck, so only its own keys say which kind it is.
    Struck,
}

impl Instrument {
    /// The one that an entry sets up.
    pub fn of(entry: EntryNo, record: &Record) -> Self {
        match *record {
            Record::Setup(value) => Self::Station(Stated { entry, value }),
            Record::Level(ref level) => Self::Level {
                entry,
                is_peg_test: level.is_peg_test,
            },
            _ => Self::Struck,
        }
    }
}

/// Whether a pointing has any key of a rod reading.
pub(super) fn reads_a_rod(fields: &Fields<'_>) -> bool {
    fields.has_any(&level::ROD_KEYS)
}

fn pointing_or_rod(
    fields: &Fields<'_>,
    settings: &Settings,
    instrument: Instrument,
    target: PointId,
) -> Result<Record, Fault> {
    let pointing = |setup| pointing::pointing(fields, settings, setup, target);
    let rod = |level, is_peg_test| level::rod(fields, settings, level, is_peg_test, target);
    match (instrument, reads_a_rod(fields)) {
        (Instrument::Station(setup), false) => pointing(Some(setup)).map(Record::Pointing),
        (Instrument::Station(_), true) => Err(Fault::NoLevel),
        (Instrument::Level { entry, is_peg_test }, _) => {
            rod(Some(entry), is_peg_test).map(Record::Rod)
        }
        (Instrument::Struck, false) => pointing(None).map(Record::Pointing),
        (Instrument::Struck, true) => rod(None, false).map(Record::Rod),
    }
}

/// Reads an entry. `instrument` is what a pointing would belong to.
pub(super) fn record(
    fields: &Fields<'_>,
    settings: &Settings,
    instrument: Instrument,
    names: &mut Names,
) -> Result<Record, Fault> {
    Ok(match fields.verb {
        Verb::Job | Verb::Remark | Verb::Correct | Verb::Strike => Record::Inert,
        Verb::Set => {
            let [] = points(fields, names)?;
            Record::Inert
        }
        Verb::Accept => {
            let [] = points(fields, names)?;
            fields.maybe(Key::Method, Value::choice)?;
            fields.maybe(Key::Sigmas, Value::choice)?;
            fields.maybe(Key::Network, Value::choice)?;
            Record::Inert
        }
        Verb::Doubt => {
            doubt_kind(fields)?;
            Record::Inert
        }
        Verb::Waive => {
            doubt_kind(fields)?;
            fields.maybe(Key::Size, Value::size)?;
            let why = fields.need(Key::Why)?;
            why.require(!why.text.trim().is_empty(), "give the reason")?;
            if !matches!(&fields.words[..], [number] if number.parse::<u32>().is_ok()) {
                let forms = "the number of the entry in doubt, with kind= and why=";
                return Err(Fault::Forms {
                    verb: fields.verb,
                    forms,
                });
            }
            Record::Inert
        }
        Verb::Origin => {
            let [] = points(fields, names)?;
            Record::Origin(Box::new(position::origin(fields)?))
        }
        Verb::Control => {
            let [point] = points(fields, names)?;
            Record::Control(Box::new(position::control(fields, point)?))
        }
        Verb::Approx => {
            let [point] = points(fields, names)?;
            Record::Approx(Box::new(position::control(fields, point)?))
        }
        Verb::Grid => {
            if fields.words.len() == 1 && names.find(fields.point()).is_none() {
                return Err(Fault::NotYetNamed(fields.point().to_owned()));
            }
            let [point] = points(fields, names)?;
            Record::GridPoint(Box::new(position::grid_point(fields, point)?))
        }
        Verb::Benchmark => {
            let [point] = points(fields, names)?;
            let elev = fields.length(Key::Elev)?;
            Record::Benchmark { point, elev }
        }
        Verb::Setup => {
            let [station] = points(fields, names)?;
            Record::Setup(pointing::setup(fields, station)?)
        }
        Verb::Bs | Verb::Fs | Verb::Ss => {
            let [target] = points(fields, names)?;
            pointing_or_rod(fields, settings, instrument, target)?
        }
        Verb::Level => {
            let [] = points(fields, names)?;
            Record::Level(level::setup(fields)?)
        }
        Verb::Rise => Record::Run(Box::new(level::run(
            fields,
            settings,
            points(fields, names)?,
        )?)),
        Verb::Leg => {
            let [from, to] = points(fields, names)?;
            Record::Link(Box::new(link::leg(fields, from, to)?))
        }
        Verb::Gnss => {
            let [from, to] = points(fields, names)?;
            Record::Link(Box::new(link::vector(fields, settings, from, to)?))
        }
        Verb::Fix => {
            let [point] = points(fields, names)?;
            Record::Fix(Box::new(gnss::fix(fields, settings, point)?))
        }
        Verb::Place => Record::Place(listed_points(fields, names, 2)?),
        Verb::Dist => Record::Plan(plan::distance(fields, settings, points(fields, names)?)?),
        Verb::Azimuth => Record::Plan(plan::azimuth(fields, points(fields, names)?)?),
        Verb::Angle => Record::Plan(plan::angle(fields, settings, points(fields, names)?)?),
        Verb::Calc => boundary::calc(fields, names)?.into(),
        Verb::Deed => boundary::deed(fields, names)?.into(),
        Verb::Call => {
            let [corner] = points(fields, names)?;
            BoundaryRecord::Call(call(fields, corner)?).into()
        }
        Verb::Found => boundary::found(fields, names)?.into(),
        Verb::Parcel => boundary::parcel(fields)?.into(),
        Verb::Arc => boundary::arc(fields)?.into(),
        Verb::Same => {
            let [alias, point] = points(fields, names)?;
            Record::Same { alias, point }
        }
        Verb::Correlate => {
            let [a, b] = points(fields, names)?;
            let by_rows = fields
                .need(Key::CovXyz)?
                .list::<9>(|part| part.square_length())?;
            let cross = Box::new(Matrix3::from_row_slice(&by_rows));
            Record::Correlate { a, b, cross }
        }
    })
}

/// The entry's point names, which must be `N` different ones.
fn points<const N: usize>(fields: &Fields<'_>, names: &mut Names) -> Result<[PointId; N], Fault> {
    let verb = fields.verb;
    debug_assert_eq!(verb.points(), N);
    if fields.words.len() != N {
        let found = fields.words.len();
        return Err(Fault::Names { verb, found });
    }
    let mut points = [PointId::default(); N];
    for (index, word) in fields.words.iter().enumerate() {
        if fields.words[..index].contains(word) {
            return Err(Fault::SamePoint(verb));
        }
        points[index] = names.intern(word)?;
    }
    Ok(points)
}

/// The names of a verb that takes a list, which must be at least so many different ones.
fn listed_words<'a>(fields: &'a Fields<'a>, least: usize) -> Result<&'a [Cow<'a, str>], Fault> {
    let verb = fields.verb;
    let words = fields
        .words
        .get(verb.first_point().unwrap_or(0)..)
        .unwrap_or_default();
    if words.len() < least {
        return Err(Fault::TooFewNames { verb, least });
    }

    if !words.iter().all_unique() {
        return Err(Fault::SamePoint(verb));
    }
    Ok(words)
}

fn listed_points(
    fields: &Fields<'_>,
    names: &mut Names,
    least: usize,
) -> Result<Box<[PointId]>, Fault> {
    let words = listed_words(fields, least)?;
    words.iter().map(|word| names.intern(word)).collect()
}

fn doubt_kind(fields: &Fields<'_>) -> Result<(), Fault> {
    let kind = fields.need(Key::Kind)?;
    let is_known = DoubtKind::parse(&kind.text).is_some();
    kind.require(
        is_known,
        "not a kind of doubt; `fieldbook doubts` gives each one's kind",
    )
}

fn label(fields: &Fields<'_>) -> Label {
    Label {
        code: fields.text(Key::Code).into(),
        desc: fields.text(Key::Desc).into(),
    }
}

/// Three lengths, in metres.
fn components(fields: &Fields<'_>, keys: [Key; 3]) -> Result<nalgebra::Vector3<f64>, Fault> {
    let [x, y, z] = keys.map(|key| fields.length(key));
    Ok([x?.metres(), y?.metres(), z?.metres()].into())
}
