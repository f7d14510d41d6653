//! The book's record that an adjustment was accepted. It keeps how, not the coordinates: those
//! follow from the entries.

use super::{Adjustment, Options};
use crate::book::{Book, Draft, Entry, EntryNo, Key, Verb, targets};
use crate::units::fixed;

/// The last live `accept` entry.
#[derive(Debug, Clone)]
pub struct Accepted {
    pub entry: EntryNo,
    pub options: Options,
    /// Whether anything but text has been entered since.
    pub stale: bool,
}

impl Accepted {
    pub fn of(book: &Book) -> Option<Self> {
        let entry = book.live(Verb::Accept).next_back()?;
        let fields = book.fields(entry);
        let names = |key| {
            fields
                .text(key)
                .split(',')
                .filter(|name| !name.is_empty())
                .map(str::to_owned)
                .collect()
        };
        let options = Options {
            method: fields.text(Key::Method).parse().unwrap_or_default(),
            scale: false,
            hold: names(Key::Hold),
            free: names(Key::Free),
        };
        // What was added since and has been struck again changes nothing.
        let changes = |later: &Entry| match targets(later) {
            Some(range) => *range.start() < entry,
            None => !matches!(later.verb(), Verb::Job | Verb::Remark | Verb::Accept),
        };
        let stale = book
            .numbers()
            .skip(entry.index())
            .any(|later| book.is_live(later) && changes(book.entry(later)));
        Some(Self {
            entry,
            options,
            stale,
        })
    }

    pub fn describe(&self) -> String {
        let state = if self.stale {
            "; STALE, for entries have changed since"
        } else {
            ""
        };
        format!(
            "{} accepted at entry {}{state}",
            self.options.method.name(),
            self.entry
        )
    }
}

impl Adjustment {
    /// The entry that accepts it.
    pub fn acceptance(&self) -> Entry {
        let options = &self.options;
        let statistics = self.statistics.as_ref();
        let draft = Draft::new(Verb::Accept)
            .with(Key::Method, options.method.name())
            .maybe(Key::Hold, options.hold.join(","))
            .maybe(Key::Free, options.free.join(","));
        let factor = statistics
            .and_then(|found| found.variance_factor)
            .map(|factor| fixed(factor, 4));
        draft
            .maybe(
                Key::Dof,
                statistics
                    .map(|found| found.dof.to_string())
                    .unwrap_or_default(),
            )
            .maybe(Key::VarianceFactor, factor.unwrap_or_default())
            .entry()
    }
}
