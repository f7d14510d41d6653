//! The book's record that an adjustment was accepted. It keeps how, not the coordinates: those
//! follow from the entries.

use super::staleness::first_change;
use super::{Adjustment, Options};
use crate::book::{Book, Draft, Entry, EntryNo, Key, Verb};
use crate::units::{count, fixed};
use itertools::Itertools;

/// The last live `accept` entry.
#[derive(Debug, Clone)]
pub struct Accepted {
    pub entry: EntryNo,
    pub options: Options,
    /// The first later entry that has changed what was adjusted.
    pub stale_by: Option<EntryNo>,
    /// How many observations have been added since.
    pub later: usize,
}

/// Names with commas between. One that holds a comma or starts with a quote is quoted, as in CSV.
fn write_names(names: &[String]) -> String {
    let quoted = |name: &String| {
        if name.contains(',') || name.starts_with('"') {
            format!("\"{}\"", name.replace('"', "\"\""))
        } else {
            name.clone()
        }
    };
    names.iter().map(quoted).join(",")
}

fn read_names(text: &str) -> Vec<String> {
    let reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .from_reader(text.as_bytes());
    let record = reader.into_records().flatten().next().unwrap_or_default();
    record
        .iter()
        .filter(|name| !name.is_empty())
        .map(str::to_owned)
        .collect()
}

impl Accepted {
    pub fn of(book: &Book) -> Option<Self> {
        let entry = book.live(Verb::Accept).next_back()?;
        let fields = book.fields(entry);
        let options = Options {
            method: fields.text(Key::Method).parse().unwrap_or_default(),
            scale: fields
                .get(Key::Sigmas)
                .is_some_and(|value| value.is_word("scaled")),
            hold: read_names(fields.text(Key::Hold)),
            free: read_names(fields.text(Key::Free)),
            inner: fields
                .get(Key::Network)
                .filter(|value| value.is_word("free"))
                .map(|_| read_names(fields.text(Key::Inner))),
        };
        let since = book.records().skip(entry.index());
        Some(Self {
            entry,
            options,
            stale_by: first_change(book, entry),
            later: since.filter(|(_, record)| record.is_observation()).count(),
        })
    }

    pub fn is_stale(&self) -> bool {
        self.stale_by.is_some()
    }

    pub fn describe(&self) -> String {
        let method = self.options.method.name();
        let scaled = if self.options.scale {
            ", with scaled sigmas,"
        } else {
            ""
        };
        let state = match self.stale_by {
            Some(entry) => format!("; STALE, for entry {entry} has changed what was adjusted"),
            None if self.later > 0 => format!("; {} since", count(self.later, "observation")),
            None => String::new(),
        };
        let free = if self.options.inner.is_some() {
            " as a free network"
        } else {
            ""
        };
        format!(
            "{method}{free}{scaled} accepted at entry {}{state}",
            self.entry
        )
    }
}

impl Adjustment {
    /// The entry that accepts it.
    pub fn acceptance(&self) -> Entry {
        let options = &self.options;
        let mut draft = Draft::new(Verb::Accept)
            .with(Key::Method, options.method.name())
            .maybe(Key::Hold, write_names(&options.hold))
            .maybe(Key::Free, write_names(&options.free));
        if let Some(names) = &options.inner {
            draft = draft
                .with(Key::Network, "free")
                .maybe(Key::Inner, write_names(names));
        }
        if options.scale {
            draft = draft.with(Key::Sigmas, "scaled");
        }
        if let Some(statistics) = &self.statistics {
            draft = draft.with(Key::Dof, statistics.dof.to_string());
            if let Some(factor) = statistics.variance_factor {
                draft = draft.with(Key::VarianceFactor, fixed(factor, 4));
            }
        }
        draft.entry()
    }
}
