//! From a digital level's records to setups, marks and held elevations.
//!
//! The instrument names turning points by a counter that starts again, and starts each line at
//! whatever elevation was typed. So neither a name nor a first elevation is taken on trust.

mod comparison;
mod holding;
mod marks;
mod setups;

use crate::book::{Draft, Key, Verb};
use crate::import::raw_level::RawLevel;
use crate::import::transcript::{Event, Transcript};
use crate::reduce::Job;
use crate::units::Units;
use rustc_hash::FxHashMap;
use setups::LevelFile;

fn units_of(file: &Transcript<'_>) -> Units {
    let stated = file.events.iter().find_map(|(_, event)| match event {
        Event::Units(units) => Some(*units),
        _ => None,
    });
    stated.unwrap_or_default()
}

/// Puts a `level` entry before each setup's readings, gives each mark a name of its own, and adds
/// the control. `book` is the job that the file is to join.
pub(super) fn arrange(file: &mut Transcript<'_>, file_name: &str, book: Option<&Job>) {
    if !file
        .events
        .iter()
        .any(|(_, event)| matches!(event, Event::Level(_)))
    {
        return;
    }
    let units = units_of(file);
    let stem = file_name
        .rsplit_once('.')
        .map_or(file_name, |(stem, _)| stem);
    let levels = LevelFile::of(&file.events, stem);
    comparison::compare(&levels, units, file);
    let mut marks = marks::Marks::of(&levels, book);
    marks.tell(file);
    let mut before: FxHashMap<usize, Vec<(u32, Event)>> = FxHashMap::default();
    for (place, event) in holding::held(&levels, &mut marks, units, file) {
        before.entry(place).or_default().push(event);
    }
    for setup in &levels.setups {
        let line = &levels.lines[setup.line];
        let draft = Draft::new(Verb::Level)
            .with(Key::Line, &line.name)
            .maybe(Key::Test, if line.is_peg_test { "peg" } else { "" });
        let (number, _) = file.events[setup.first];
        before
            .entry(setup.first)
            .or_default()
            .push((number, Event::Entry(draft)));
    }
    let events = std::mem::take(&mut file.events);
    for (place, (number, mut event)) in events.into_iter().enumerate() {
        if let Event::Level(RawLevel::Rod(rod)) = &mut event
            && let Some(name) = marks.renamed.remove(&place)
        {
            rod.name = name;
        }
        file.events
            .extend(before.remove(&place).into_iter().flatten());
        file.events.push((number, event));
    }
}
