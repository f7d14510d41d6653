//! A file never changes a whole-book setting that the book has made.

use crate::book::{BOOK_SETTINGS, Book, BookSetting, Draft, Entry, Key, Record, Verb};
use itertools::Itertools;

/// What keeps the book's settings, and what is to be said of it.
#[derive(Default)]
pub(super) struct KeptSettings {
    pub corrections: Vec<Entry>,
    pub warnings: Vec<String>,
}

/// How a book's `set` lines write a setting.
fn as_written(book: &Book, setting: &BookSetting) -> String {
    let last_value = |key: &Key| {
        let mut sets = book.live(Verb::Set).rev();
        sets.find_map(|set| Some(format!("{key}={}", book.fields(set).get(*key)?.text)))
    };
    setting.keys.iter().filter_map(last_value).join(" ")
}

/// `offset` entries will stand before the file's. The file's own lines stay as they were written,
/// and corrections take the offending keys out of them.
pub(super) fn keep(book: &Book, file: &Book, offset: usize) -> KeptSettings {
    let ours = book.book_settings();
    let theirs = file.book_settings();
    let has_work = book.records().any(|(_, record)| *record != Record::Inert);
    let mut kept = KeptSettings::default();
    let mut left_out = Vec::new();
    for setting in BOOK_SETTINGS
        .iter()
        .filter(|setting| theirs.has_made(setting))
    {
        let differs = !(setting.is_same)(ours, theirs);
        let new = as_written(file, setting);
        // Plane control between an origin and the grid is on the site, so the grid's line must not
        // move.
        let must_not_move = setting.keys == [Key::Crs] && book.origin().is_some();
        if ours.has_made(setting) && (differs || must_not_move) {
            left_out.extend(setting.keys);
        }
        if differs && ours.has_made(setting) {
            let old = as_written(book, setting);
            kept.warnings.push(format!(
                "the book keeps its {old}; the file's {new} is not taken"
            ));
        } else if differs && has_work && setting.keys.contains(&Key::Standard) {
            kept.warnings.push(format!(
                "the file's {new} now judges the book's closures too"
            ));
        }
    }
    for set in file.live(Verb::Set) {
        let fields = file.fields(set);
        let keys = left_out
            .iter()
            .filter(|key: &&Key| fields.get(**key).is_some())
            .join(",");
        if !keys.is_empty() {
            let correction = Draft::new(Verb::Correct)
                .word(&(set.0 as usize + offset).to_string())
                .with(Key::Without, keys)
                .with(Key::Why, "the book keeps its own");
            kept.corrections.push(correction.entry());
        }
    }
    kept
}
