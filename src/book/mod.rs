//! The book: an append-only list of entries, the notes notation, and what each entry means once
//! corrected.

#[macro_use]
mod words;

mod ahead;
mod amend;
mod append;
mod book_settings;
mod boundary;
mod caution;
mod doubt_kind;
mod entry;
mod error;
mod fields;
mod gnss;
mod key;
mod late;
mod level;
mod level_limits;
mod names;
mod placement;
mod pointing;
mod position;
mod read;
mod record;
mod rod_caution;
mod settings;
mod standard;
mod value;
mod verb;

pub use amend::{each_in, range_text, targets, transplanted, waived};
pub use append::Bookmark;
pub use book_settings::{BOOK_SETTINGS, BookSetting, BookSettings, Stated};
pub use boundary::{
    BoundaryRecord, Calc, Call, Construction, CurvedSide, DeedStart, Found, Heading, Parcel, Shape,
    Writing,
};
pub use doubt_kind::DoubtKind;

pub use entry::{Draft, Entry, EntryNo, LONGEST_LINE, MOST_ENTRIES, Token, parse_notes};
pub use error::{BookError, Cause, Fault, Place};
pub use fields::Fields;
pub use gnss::{Antenna, GnssFix, OwnFrame, Quality, RoverLimits};
pub use key::{AngleType, Key, LengthType, ValueType};
pub use level::{LevelRun, LevelSetup, RodReading, Sighting};
pub use level_limits::LevelLimits;
pub use names::{Names, PointId, following_name};
pub use placement::{Anchor, Placement};
pub use pointing::{Circle, Distance, PerReading, Pointing, Reading, Setup, Vertical};
pub use position::{Accuracy, Control, GridPoint, Origin, Parts, Position};
pub use record::{Difference, Label, Link, PlanMeasure, PlanObservation, Record, SigmaFactor};
pub use settings::Settings;
pub use standard::{Limits, Standard, Tolerances};
pub use value::Value;
pub use verb::{Effect, Verb};

use crate::units::Units;
use amend::Amendments;
use append::OpenSetup;
use std::sync::Arc;

/// Entries, each checked and read.
#[derive(Debug, Clone, Default)]
pub struct Book {
    entries: Arc<Vec<Entry>>,
    /// The entries that have each verb, at its place among the verbs.
    by_verb: Vec<Vec<EntryNo>>,
    records: Vec<Record>,
    amendments: Amendments,
    names: Names,
    /// The settings after each live `set` line.
    settings: Vec<Stated<Settings>>,
    book_settings: BookSettings,
    open_setup: OpenSetup,
    late: Vec<late::LatePointing>,
    boundary_entries: Vec<EntryNo>,
    site_until: Option<EntryNo>,
    /// The last live `place`.
    placed_by: Option<EntryNo>,
    placement: Option<Placement>,
}

impl Book {
    /// Has every entry known by its number from now on, and not by its line in the file that it
    /// came from.
    pub fn forget_lines(&mut self) {
        let entries = Arc::unwrap_or_clone(std::mem::take(&mut self.entries));
        self.entries = Arc::new(entries.into_iter().map(|entry| entry.at_line(0)).collect());
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn numbers(&self) -> impl DoubleEndedIterator<Item = EntryNo> + use<> {
        (0..self.entries.len()).map(EntryNo::from_index)
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub fn entry(&self, number: EntryNo) -> &Entry {
        &self.entries[number.index()]
    }

    pub fn record(&self, number: EntryNo) -> &Record {
        self.records.get(number.index()).unwrap_or(&Record::Inert)
    }

    pub fn records(&self) -> impl DoubleEndedIterator<Item = (EntryNo, &Record)> {
        self.records
            .iter()
            .enumerate()
            .map(|(index, record)| (EntryNo::from_index(index), record))
    }

    /// All but those of the pointings, which are most of a large book and slow to pass over.
    pub fn records_but_pointings(&self) -> impl DoubleEndedIterator<Item = (EntryNo, &Record)> {
        self.records()
            .filter(|(number, _)| !self.entry(*number).verb().is_pointing())
    }

    pub fn setup(&self, number: EntryNo) -> Option<&Setup> {
        if let Record::Setup(setup) = self.record(number) {
            Some(setup)
        } else {
            None
        }
    }

    pub fn pointing(&self, number: EntryNo) -> Option<&Pointing> {
        if let Record::Pointing(pointing) = self.record(number) {
            Some(pointing)
        } else {
            None
        }
    }

    /// Where to tell the user to look for an entry.
    pub fn place(&self, number: EntryNo) -> Place {
        match self.entries.get(number.index()).map(Entry::line) {
            None | Some(0) => Place::Entry(number),
            Some(line) => Place::Line(line),
        }
    }

    /// What an entry says now, corrections included.
    pub fn fields(&self, number: EntryNo) -> Fields<'_> {
        let units = self.settings_at(number).units;
        self.amendments.apply(&self.entries, number, units).fields
    }

    /// What an entry said when it was written.
    pub fn as_written(&self, number: EntryNo) -> Fields<'_> {
        Fields::of(self.entry(number), self.settings_at(number).units)
    }

    /// The live corrections that change an entry, oldest first.
    pub fn corrections(&self, number: EntryNo) -> Vec<EntryNo> {
        if !self.amendments.covers(number) {
            return Vec::new();
        }
        self.amendments
            .apply(&self.entries, number, Units::default())
            .by
    }

    pub fn struck_by(&self, number: EntryNo) -> Option<EntryNo> {
        self.amendments.struck_by(number)
    }

    pub fn is_live(&self, number: EntryNo) -> bool {
        self.struck_by(number).is_none()
    }

    pub fn names(&self) -> &Names {
        &self.names
    }

    pub fn name(&self, point: PointId) -> &str {
        self.names.name(point)
    }

    pub fn settings_at(&self, number: EntryNo) -> &Settings {
        settings::in_force(&self.settings, number)
    }

    /// The settings that the next entry would be read under.
    pub fn settings(&self) -> &Settings {
        self.settings_at(EntryNo(u32::MAX))
    }

    /// The units that the book is shown in: those in force at its end.
    pub fn units(&self) -> Units {
        self.settings().units
    }

    pub fn book_settings(&self) -> &BookSettings {
        &self.book_settings
    }

    /// The total station's setup that the next pointing would belong to.
    pub fn open_setup(&self) -> Option<EntryNo> {
        let open = self.open_setup.entry();
        open.filter(|entry| self.setup(*entry).is_some())
    }

    /// The last `origin`, which is the one that stands; but `grid` lines or a `place` oust it.
    pub fn origin(&self) -> Option<Stated<Origin>> {
        if self.site_until.or(self.placed_by).is_some() {
            return None;
        }
        let entry = self.live(Verb::Origin).next_back()?;
        let Record::Origin(origin) = self.record(entry) else {
            return None;
        };
        Some(Stated {
            entry,
            value: **origin,
        })
    }

    /// The live entries with this verb.
    pub fn live(&self, verb: Verb) -> impl DoubleEndedIterator<Item = EntryNo> {
        let all = self.by_verb.get(verb as usize).into_iter().flatten();
        all.copied().filter(|number| self.is_live(*number))
    }

    /// What the `job` lines say, in order of first mention. A later line replaces an earlier one's
    /// value.
    pub fn title(&self) -> Vec<(String, String)> {
        let mut title: Vec<(String, String)> = Vec::new();
        let mut state =
            |key: String, text: String| match title.iter_mut().find(|(known, _)| *known == key) {
                Some((_, old)) => *old = text,
                None => title.push((key, text)),
            };
        for number in self.live(Verb::Job) {
            let fields = self.fields(number);
            let bare_name = fields.words.join(" ");
            if !bare_name.is_empty() {
                state("name".to_owned(), bare_name);
            }
            for value in fields.values {
                if !Key::STAMPS.contains(&value.key) {
                    state(value.name.to_lowercase(), value.text.into_owned());
                }
            }
        }
        title
    }

    /// One item of the title page; empty where there is none.
    pub fn title_item(&self, key: &str) -> String {
        self.title()
            .into_iter()
            .find(|(known, _)| known == key)
            .map(|(_, text)| text)
            .unwrap_or_default()
    }
}

#[cfg(test)]
mod tests;
