//! What makes an accepted adjustment stale: a change to what was adjusted. New work does not, and
//! nor does a change of words.

use crate::book::{Book, Effect, EntryNo, Key, Position, Record, Verb, each_in, targets};
use rustc_hash::FxHashSet;

/// The keys of a correction that change no number.
const WORDS: [Key; 3] = [Key::Code, Key::Desc, Key::Why];

/// The settings that move points, wherever in the book they are made.
const GROUNDWORK: [Key; 5] = [
    Key::Ellipsoid,
    Key::Geoid,
    Key::GeoidHeight,
    Key::GeoidInterpolation,
    Key::ProjectElev,
];

fn changes_only_words(book: &Book, correction: EntryNo) -> bool {
    let is_word = |key: Key| WORDS.contains(&key) || Key::STAMPS.contains(&key);
    let fields = book.as_written(correction);
    fields.values.iter().all(|value| match value.key {
        Key::Without => value.text.split(',').filter_map(Key::parse).all(is_word),
        key => is_word(key),
    })
}

/// Whether an amendment bears on a number of an entry before `until`.
fn amends_earlier(book: &Book, amendment: EntryNo, until: EntryNo) -> bool {
    let entry = book.entry(amendment);
    if entry.verb() == Verb::Correct && changes_only_words(book, amendment) {
        return false;
    }
    let amended = targets(entry).into_iter().flat_map(|range| each_in(&range));
    amended
        .take_while(|target| *target < until)
        .any(|target| match book.entry(target).verb() {
            Verb::Correct => !changes_only_words(book, target),
            verb => verb.effect() != Effect::Nothing,
        })
}

/// The first live entry after `accepted` that changes what stood before it.
pub(super) fn first_change(book: &Book, accepted: EntryNo) -> Option<EntryNo> {
    let earlier = || book.records().take(accepted.index());
    let points = std::cell::LazyCell::new(|| {
        let named = earlier().flat_map(|(_, record)| record.points());
        named.collect::<FxHashSet<_>>()
    });
    let is_on_a_plane = |(_, record): (_, &Record)| match record {
        Record::Control(stated) | Record::Approx(stated) => {
            matches!(stated.position, Position::Plane { .. })
        }
        _ => false,
    };
    let changes = |later: EntryNo| match book.record(later) {
        Record::Origin(_) | Record::GridPoint(_) | Record::Benchmark { .. } => true,
        Record::Correlate { .. } | Record::Place(_) => true,
        Record::Control(control) => points.contains(&control.point),
        Record::Approx(_)
        | Record::Setup(_)
        | Record::Pointing(_)
        | Record::Level(_)
        | Record::Rod(_)
        | Record::Run(_)
        | Record::Link(_)
        | Record::Fix(_)
        | Record::Plan(_)
        | Record::Boundary(_)
        | Record::Same { .. } => false,
        Record::Inert if book.entry(later).verb() == Verb::Set => {
            let fields = book.fields(later);
            let regrids = fields.get(Key::Crs).is_some() && earlier().any(is_on_a_plane);
            let reframes = fields.has_any(&[Key::Datum, Key::Epoch, Key::Velocity, Key::Crs])
                && earlier().any(|(_, record)| record.own_frame().is_some());
            regrids || reframes || fields.has_any(&GROUNDWORK)
        }
        Record::Inert => amends_earlier(book, later, accepted),
    };
    let mut since = book.numbers().skip(accepted.index() + 1);
    since.find(|later| book.is_live(*later) && changes(*later))
}
