//! A change of units in a book that has measurements may mean that they were booked in the wrong
//! one.

use super::mending::{Changes, correction};
use super::offer::Offer;
use super::question::{Reply, YES};
use super::storing::confirm;
use crate::book::{AngleType, Book, Entry, EntryNo, Key, Record, ValueType, Verb};
use crate::tui::page::Command;
use crate::units::{Units, count};

const WHY: &str = "booked in the wrong unit";

/// Whether the unit under `key` decides what a value of this type means.
fn governs(key: Key, value_type: ValueType) -> bool {
    match value_type {
        ValueType::Length(_) | ValueType::Lengths | ValueType::Sigmas | ValueType::Covariances => {
            key == Key::Length
        }
        ValueType::Angle(kind) => key == Key::Angle && kind != AngleType::Seconds,
        ValueType::Text | ValueType::Number | ValueType::Choice(_) => false,
    }
}

fn unit_name(key: Key, units: Units) -> &'static str {
    match key {
        Key::Length => units.length.name(),
        _ => units.angle.name(),
    }
}

/// The measurements under one unit, and what would have them read under another.
struct Rereading {
    entries: Vec<EntryNo>,
    corrections: Vec<Entry>,
}

/// For the unit under `key`, which the `set` line `change` has changed.
fn rereading(book: &Book, key: Key, change: EntryNo) -> Rereading {
    let sets = || book.live(Verb::Set).filter(|set| *set < change);
    let stating = sets().rfind(|set| book.fields(*set).has_any(&[key, Key::Reset]));
    let since = book
        .records()
        .take(change.index())
        .skip(stating.map_or(0, EntryNo::index));
    let measured = since.filter(|(_, record)| **record != Record::Inert);
    let entries: Vec<EntryNo> = measured.map(|(entry, _)| entry).collect();
    let heading = stating.or_else(|| sets().find(|set| Some(set) < entries.first()));
    // With no `set` line to correct, each value is written again, and so is read in the new unit.
    let restated = |entry: &EntryNo| {
        let fields = book.fields(*entry);
        let governed = fields
            .values
            .iter()
            .filter(|value| governs(key, value.key.value_type()));
        let changes: Changes = governed
            .map(|value| (value.key, value.text.to_string()))
            .collect();
        (!changes.is_empty()).then(|| correction(&(*entry..=*entry), &changes, WHY))
    };
    let new_unit = vec![(
        key,
        unit_name(key, book.settings_at(change).units).to_owned(),
    )];
    Rereading {
        corrections: match heading {
            Some(set) => vec![correction(&(set..=set), &new_unit, WHY)],
            None => entries.iter().filter_map(restated).collect(),
        },
        entries,
    }
}

/// The offer that is due if the `set` line `change` has changed the units.
pub fn offer(book: &Book, change: EntryNo) -> Option<Command> {
    let old = book.settings_at(EntryNo(change.0 - 1)).units;
    let new = book.settings_at(change).units;
    let keys = [Key::Length, Key::Angle].into_iter();
    let keys: Vec<Key> = keys
        .filter(|key| unit_name(*key, old) != unit_name(*key, new))
        .collect();
    let mut rereadings: Vec<_> = keys
        .iter()
        .map(|key| rereading(book, *key, change))
        .collect();
    rereadings.retain(|own| !own.entries.is_empty());
    let most = rereadings
        .iter()
        .map(|own| &own.entries)
        .max_by_key(|entries| entries.len())?;
    let [old, new] = [old, new].map(|units| {
        let names: Vec<_> = keys.iter().map(|key| unit_name(*key, units)).collect();
        names.join(" and ")
    });
    let text = format!(
        "The book goes on in {new}. The {} from number {} on were booked in {old}, and are shown \
         converted.",
        count(most.len(), "entry"),
        most.first()?
    );
    let corrections: Vec<Entry> = rereadings
        .into_iter()
        .flat_map(|own| own.corrections)
        .collect();
    let name = format!("their figures were really {new}: correct them, after showing what moves");
    let yes = Reply::doing(YES, name, |book| confirm(corrections, book));
    Some(Command::open(
        Offer::new("Were they booked in the wrong unit?", text).with(yes),
    ))
}
