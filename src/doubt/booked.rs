//! The entries that are about doubts: a `doubt` keeps one from an import, and a `waive` accepts
//! one.

use super::{Doubt, Doubts, Waived};
use crate::book::{Book, DoubtKind, Draft, Entry, EntryNo, Key, Verb, each_in, targets, waived};
use crate::reduce::Job;
use crate::units::trimmed;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::borrow::Cow;

/// An accepted miss is in doubt again once it has grown by more than this factor.
const GROWTH: f64 = 1.25;

/// The entry that keeps a doubt with the book.
pub fn stored(kind: DoubtKind, text: &str) -> Draft {
    Draft::new(Verb::Doubt)
        .word(text)
        .with(Key::Kind, kind.name())
}

impl Doubt {
    /// The entry that accepts it.
    pub fn waiver(&self, why: &str) -> Entry {
        let size = self.size.map(|size| trimmed(size, 1)).unwrap_or_default();
        let draft = Draft::new(Verb::Waive)
            .word(&self.entry.to_string())
            .with(Key::Kind, self.kind.name());
        draft.maybe(Key::Size, size).with(Key::Why, why).entry()
    }
}

/// The source line of each entry that is mended, with the last live correction that mends it.
fn mended_lines(book: &Book) -> FxHashMap<Cow<'_, str>, EntryNo> {
    let mut lines = FxHashMap::default();
    for correction in book.live(Verb::Correct) {
        let range = targets(book.entry(correction));
        let mended = range.iter().flat_map(each_in);
        let sources = mended.filter_map(|entry| book.entry(entry).get(Key::Src));
        lines.extend(sources.map(|line| (line, correction)));
    }
    lines
}

/// The stored doubts whose causes stand. One about scale goes when the book has a grid, and any
/// goes when an entry from its own line of the file is corrected.
pub(super) fn doubts(job: &Job) -> Vec<Doubt> {
    let book = &job.book;
    let mut stored = book.live(Verb::Doubt).peekable();
    if stored.peek().is_none() {
        return Vec::new();
    }
    let mended = mended_lines(book);
    let standing = |entry: EntryNo| {
        let fields = book.fields(entry);
        let kind = DoubtKind::parse(fields.text(Key::Kind))?;
        let is_on_grid = kind == DoubtKind::Scale && book.book_settings().crs.is_some();
        let is_mended = mended
            .get(fields.text(Key::Src))
            .is_some_and(|by| *by > entry);
        (!is_on_grid && !is_mended).then(|| Doubt::new(kind, entry, fields.words.iter().join(" ")))
    };
    stored.filter_map(standing).collect()
}

/// Parts doubts into those that a `waive` accepts and those that are open.
pub(super) fn with_waivers(book: &Book, all: Vec<Doubt>) -> Doubts {
    let mut doubts = Doubts::default();
    if all.is_empty() {
        return doubts;
    }
    let waivers = book
        .live(Verb::Waive)
        .filter_map(|by| Some((waived(book.entry(by))?, by)))
        .into_group_map();
    for doubt in all {
        let accepts = |by: &&EntryNo| {
            let fields = book.fields(**by);
            let accepted_size = fields.text(Key::Size).parse::<f64>().ok();
            let has_grown = doubt
                .size
                .zip(accepted_size)
                .is_some_and(|(now, then)| now > then * GROWTH + 0.1);
            DoubtKind::parse(fields.text(Key::Kind)) == Some(doubt.kind) && !has_grown
        };
        match waivers
            .get(&doubt.entry)
            .and_then(|waivers| waivers.iter().find(accepts))
        {
            Some(&by) => {
                let why = book.fields(by).text(Key::Why).to_owned();
                doubts.waived.push(Waived { doubt, by, why });
            }
            None => doubts.open.push(doubt),
        }
    }
    doubts
}
