//! Settings that do not go with one another, or with the job.

use super::Doubt;
use crate::book::{Book, DoubtKind, EntryNo, Key, Position, Verb};
use crate::datum::Grid;
use crate::reduce::Job;
use crate::units::{Length, LengthUnit, fixed};

/// The weather keeps the pressure within this many hectopascals of the standard atmosphere's.
const WEATHER: f64 = 50.0;
/// The parts per million of a distance that one hectopascal makes.
const PPM_PER_HECTOPASCAL: f64 = 0.27;
/// The two feet may put a point this far apart before it matters.
const FOOT_MATTERS: Length = Length::from_metres(0.01);

pub(super) fn doubts(job: &Job) -> Vec<Doubt> {
    let mut doubts = Vec::from_iter(wrong_foot(job));
    doubts.extend(
        job.book
            .live(Verb::Set)
            .filter_map(|entry| wrong_pressure(job, entry)),
    );
    doubts.extend(mixed_heights(job));
    doubts
}

/// The foot that a zone is defined in: its own unit, or else that of the one system of the same
/// name that is in feet.
fn foot_of(grid: &Grid) -> Option<LengthUnit> {
    let feet = [(LengthUnit::Foot, "(ft)"), (LengthUnit::UsFoot, "(ftUS)")];
    if let Some((own, _)) = feet
        .into_iter()
        .find(|(foot, _)| (foot.metres() - grid.unit).abs() < 1e-10)
    {
        return Some(own);
    }
    let name = grid.name.strip_suffix(&format!(" (EPSG:{})", grid.epsg?))?;
    let namesakes = crate::datum::search(name, None);
    let exists = |(_, mark): &(LengthUnit, &str)| {
        namesakes
            .iter()
            .any(|system| system.name == format!("{name} {mark}"))
    };
    match feet.into_iter().filter(exists).collect::<Vec<_>>()[..] {
        [(only, _)] => Some(only),
        _ => None,
    }
}

/// The unit that an entry's northing is written in.
fn unit_of(book: &Book, entry: EntryNo) -> LengthUnit {
    let fields = book.fields(entry);
    let suffix = fields
        .text(Key::N)
        .trim_start_matches(|c: char| !c.is_alphabetic());
    suffix
        .parse()
        .unwrap_or(book.settings_at(entry).units.length)
}

fn wrong_foot(job: &Job) -> Option<Doubt> {
    let book = &job.book;
    let system = &job.survey.coordinates.system;
    let controls = job.survey.observations.control.all().iter();
    let mut in_feet = controls
        .filter_map(|control| {
            let stated = control.in_plan(book)?;
            let Position::Plane { plane, .. } = stated.value.position else {
                return None;
            };
            let unit =
                Some(unit_of(book, stated.entry)).filter(|unit| *unit != LengthUnit::Metre)?;
            Some((stated.entry, plane, unit, system.grid_of(stated.entry)?))
        })
        .peekable();
    let grid = in_feet.peek()?.3;
    let foot = foot_of(grid)?;
    let (entry, plane, unit, _) = in_feet.find(|(_, _, unit, _)| *unit != foot)?;
    let shift = Length::from_metres(
        plane.n.metres().hypot(plane.e.metres()) * (1.0 - foot.metres() / unit.metres()).abs(),
    );
    let text = format!(
        "the control is in {}, but {} is defined in {}, and that moves it by {}; correct the \
         unit to length={}",
        unit.long_name(),
        grid.name,
        foot.long_name(),
        book.units().named(shift),
        foot.name()
    );
    (shift > FOOT_MATTERS).then(|| Doubt::new(DoubtKind::Unit, entry, text))
}

/// The pressure of the ICAO standard atmosphere, in hectopascals.
fn standard_pressure(elev: Length) -> f64 {
    1013.25 * (1.0 - 2.25577e-5 * elev.metres()).powf(5.25588)
}

/// The elevation of the first station that a `set` line applies to.
fn elevation_under(job: &Job, entry: EntryNo) -> Option<Length> {
    let book = &job.book;
    let shot = book
        .numbers()
        .skip(entry.index())
        .find_map(|later| book.pointing(later))?;
    let coordinates = &job.survey.coordinates;
    let fix = coordinates.fix(book.setup(shot.setup?)?.station)?;
    let known = fix
        .height
        .is_known()
        .then(|| coordinates.system.elevation_of(fix.xyz).ok());
    known.unwrap_or(book.book_settings().project_elev)
}

fn wrong_pressure(job: &Job, entry: EntryNo) -> Option<Doubt> {
    let pressure: f64 = job.book.fields(entry).text(Key::Pressure).parse().ok()?;
    let elev = elevation_under(job, entry)?;
    let usual = standard_pressure(elev);
    let excess = pressure - usual;
    // A low pressure in an unplaced book may only show that its elevations are assumed.
    let is_wrong = excess > WEATHER || (excess < -WEATHER && job.survey.coordinates.system.placed);
    let text = format!(
        "a pressure of {pressure} hPa cannot be right at elevation {}, where it is near {}, and \
         puts distances out \
         by {} ppm; give the pressure at the station, not that at sea level",
        job.book.units().named(elev),
        fixed(usual, 0),
        fixed(excess.abs() * PPM_PER_HECTOPASCAL, 0)
    );
    is_wrong.then(|| Doubt::new(DoubtKind::Air, entry, text))
}

/// With no geoid an elevation is taken for an ellipsoid height, which is harmless until the two
/// meet.
fn mixed_heights(job: &Job) -> Option<Doubt> {
    let book = &job.book;
    if !job.survey.coordinates.system.heights_are_ellipsoidal() {
        return None;
    }
    let observations = &job.survey.observations;
    let controls = observations.control.all();
    let of_control = controls
        .iter()
        .find_map(|control| control.elevation(book).and(control.height));
    let entry = of_control.or(book.origin().map(|origin| origin.entry))?;
    let by_height = controls
        .iter()
        .filter_map(|control| control.in_height(book))
        .any(|height| height.elevation().is_none());
    let is_vector = |link: &EntryNo| book.record(*link).is_global();
    let text = "this elevation is used as an ellipsoid height beside GNSS, which is wrong by the \
     geoid's height and \
                slope; set geoid= or geoid-height=";
    (by_height || observations.links.iter().any(is_vector))
        .then(|| Doubt::new(DoubtKind::Height, entry, text))
}
