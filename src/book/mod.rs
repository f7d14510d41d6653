//! The book: an append-only list of entries, the notes notation, and what each entry means once
//! corrected.

mod amend;
mod book_settings;
mod entry;
mod error;
mod fields;
mod names;
mod read;
mod record;
mod settings;
mod vocabulary;

pub use amend::{range_text, targets, transplanted};
pub use book_settings::{BookSettings, Standard, Tolerances};
pub use entry::{Draft, Entry, EntryNo, LONGEST_LINE, MOST_ENTRIES, Token, parse_notes};
pub use error::{BookError, Cause, Fault, Place};
pub use fields::{Fields, Value};
pub use names::{Names, PointId};
pub use record::{
    Accuracy, Circle, Control, Difference, Label, Link, Origin, Pointing, Position, Reading,
    Record, Setup,
};
pub use settings::Settings;
pub use vocabulary::{Key, Verb};

use crate::units::Units;
use amend::Amendments;
use rustc_hash::FxHashMap;

/// The setup that the next pointing belongs to.
#[derive(Debug, Clone, Copy, Default)]
struct OpenSetup {
    live: Option<EntryNo>,
    /// A later setup on another station is struck by this entry. Shots written before the strike
    /// were made there, so they must not slide onto the live setup.
    orphaned_until: Option<EntryNo>,
    /// Such a shot stands, so the instrument did move, and nothing more belongs to the live setup.
    left: bool,
}

/// A book's state at some length, to go back to after a trial entry.
#[derive(Debug, Clone)]
pub struct Bookmark {
    entries: usize,
    names: usize,
    standing: OpenSetup,
    book_settings: BookSettings,
}

/// Entries, each checked and read.
#[derive(Debug, Clone, Default)]
pub struct Book {
    entries: Vec<Entry>,
    records: Vec<Record>,
    amendments: Amendments,
    /// The units in force on each live correction's own line.
    correction_units: FxHashMap<EntryNo, Units>,
    names: Names,
    /// Each live `set` line, with the settings after it.
    settings: Vec<(EntryNo, Settings)>,
    book_settings: BookSettings,
    standing: OpenSetup,
}

impl Book {
    /// Reads entries in order. A struck line need only be well formed; a corrected one must be
    /// right as corrected.
    pub fn new(entries: Vec<Entry>) -> Result<Self, BookError> {
        let records = Vec::with_capacity(entries.len());
        let names = Names::with_capacity(entries.len());
        let mut book = Self {
            entries,
            records,
            names,
            ..Self::default()
        };
        book.amendments =
            Amendments::of(&book.entries).map_err(|(number, fault)| book.refusal(number, fault))?;
        let mut units = Units::default();
        for number in book.numbers() {
            match book.entries[number.index()].verb() {
                Verb::Set if book.is_live(number) => {
                    units = settings::units_after(&book.fields(number), units).unwrap_or(units)
                }
                Verb::Correct => drop(book.correction_units.insert(number, units)),
                _ => {}
            }
        }
        for number in book.numbers() {
            book.read(number)?;
        }
        Ok(book)
    }

    /// This book with more entries of any kind.
    pub fn with(&self, more: &[Entry]) -> Result<Self, BookError> {
        self.with_readings_corrected(more)
            .map_or_else(|| Self::new([&self.entries[..], more].concat()), Ok)
    }

    /// This book with corrections that change only the values of setups and pointings, so that no
    /// other entry need be read again. None for any other entries, and for any fault, which a
    /// full reading then places.
    fn with_readings_corrected(&self, more: &[Entry]) -> Option<Self> {
        let is_plain = |entry: &&Entry| {
            entry.verb() == Verb::Correct
                && entry.get(Key::Point).is_none()
                && entry.text().len() <= LONGEST_LINE
        };
        let ranges = more
            .iter()
            .map(|entry| targets(Some(entry).filter(is_plain)?))
            .collect::<Option<Vec<_>>>()?;
        let covered = || {
            ranges
                .iter()
                .flat_map(|range| range.start().0..=range.end().0)
                .map(EntryNo)
        };
        covered()
            .all(|number| matches!(self.record(number), Record::Setup(_) | Record::Pointing(_)))
            .then_some(())?;
        let mut book = self.clone();
        book.entries.extend_from_slice(more);
        book.amendments = Amendments::of(&book.entries).ok()?;
        book.correction_units.extend(
            (self.len()..book.len()).map(|index| (EntryNo::from_index(index), self.units())),
        );
        for number in covered() {
            let settings = self.settings_at(number);
            let setup = self.pointing(number).and_then(|shot| shot.setup);
            let fields = Self::overlaid(
                &book.entries,
                &book.amendments,
                &book.correction_units,
                number,
                settings.units,
            )
            .0;
            fields.check_keys().ok()?;
            book.records[number.index()] =
                read::record(&fields, settings, setup, &mut book.names).ok()?;
        }
        book.numbers()
            .skip(self.len())
            .try_for_each(|number| book.read(number))
            .ok()?;
        Some(book)
    }

    /// Has every entry known by its number from now on, and not by its line in the file that it
    /// came from.
    pub fn forget_lines(&mut self) {
        self.entries = std::mem::take(&mut self.entries)
            .into_iter()
            .map(|entry| entry.at_line(0))
            .collect();
    }

    pub fn bookmark(&self) -> Bookmark {
        Bookmark {
            entries: self.entries.len(),
            names: self.names.len(),
            standing: self.standing,
            book_settings: self.book_settings.clone(),
        }
    }

    /// Appends an entry that is no amendment; those change what came before, so they go through
    /// [`Self::with`]. If it is refused, go back to a mark.
    pub fn push(&mut self, entry: Entry) -> Result<(), BookError> {
        debug_assert!(!entry.verb().is_amendment());
        self.entries.push(entry);
        self.read(EntryNo::from_index(self.records.len()))
    }

    /// Takes back what was pushed since `mark`.
    pub fn rewind(&mut self, mark: Bookmark) {
        self.entries.truncate(mark.entries);
        self.records.truncate(mark.entries);
        self.names.truncate(mark.names);
        while self
            .settings
            .pop_if(|(number, _)| number.index() >= mark.entries)
            .is_some()
        {}
        self.standing = mark.standing;
        self.book_settings = mark.book_settings;
    }

    fn refusal(&self, number: EntryNo, fault: Fault) -> BookError {
        BookError {
            place: self.place(number),
            fault,
        }
    }

    fn read(&mut self, number: EntryNo) -> Result<(), BookError> {
        // An entry that was built, not parsed, must still read back.
        if self.entries[number.index()].text().len() > LONGEST_LINE {
            return Err(self.refusal(number, Fault::TooLong(LONGEST_LINE)));
        }
        let record = match self.struck_by(number) {
            Some(strike) => {
                let fields = self.fields(number);
                let elsewhere = |live: &Setup| self.name(live.station) != fields.point();
                if fields.verb == Verb::Setup {
                    let moved = self
                        .standing
                        .live
                        .and_then(|live| self.setup(live))
                        .is_none_or(elsewhere);
                    self.standing.orphaned_until = moved.then_some(strike);
                }
                Record::Inert
            }
            None => self
                .read_live(number)
                .map_err(|fault| self.refusal(self.author(number, &fault), fault))?,
        };
        if let Record::Setup(_) = record {
            self.standing = OpenSetup {
                live: Some(number),
                ..OpenSetup::default()
            };
        }
        self.records.push(record);
        Ok(())
    }

    /// The entry to blame for a fault: the correction, where one wrote the bad value.
    fn author(&self, number: EntryNo, fault: &Fault) -> EntryNo {
        let culpable = |value: &&Value<'_>| match fault {
            Fault::UnknownKey { key, .. } => value.name.starts_with(key),
            _ => fault.key() == Some(value.key),
        };
        self.fields(number)
            .values
            .iter()
            .find(culpable)
            .and_then(|value| value.corrected_by)
            .unwrap_or(number)
    }

    fn read_live(&mut self, number: EntryNo) -> Result<Record, Fault> {
        if number.index() >= MOST_ENTRIES {
            return Err(Fault::TooMany(MOST_ENTRIES));
        }
        let settings = *self.settings();
        let mut fields = Self::overlaid(
            &self.entries,
            &self.amendments,
            &self.correction_units,
            number,
            settings.units,
        )
        .0;
        fields.check_keys()?;
        let orphaned = self.standing.left
            || self
                .standing
                .orphaned_until
                .is_some_and(|strike| number < strike);
        self.standing.left |= orphaned && fields.verb.is_pointing();
        match fields.verb {
            Verb::Set => {
                let units = settings::units_after(&fields, settings.units)?;
                for value in fields
                    .values
                    .iter_mut()
                    .filter(|value| value.corrected_by.is_none())
                {
                    value.units = units;
                }
                let after = settings.after(&fields)?;
                self.book_settings = self.book_settings.after(number, &fields)?;
                self.settings.push((number, after));
            }
            Verb::Correct => {
                let range = targets(&self.entries[number.index()])
                    .ok_or(Fault::BadTarget(Verb::Correct))?;
                if !(range.start().0..=range.end().0)
                    .any(|target| self.corrections(EntryNo(target)).contains(&number))
                {
                    return Err(Fault::NothingToCorrect);
                }
            }
            verb if verb.is_pointing() && self.standing.live.is_none() && !orphaned => {
                return Err(Fault::NoSetup);
            }
            _ => {}
        }
        read::record(
            &fields,
            &settings,
            self.standing.live.filter(|_| !orphaned),
            &mut self.names,
        )
    }

    /// An entry's fields as corrected, and the corrections that touched them.
    fn overlaid<'a>(
        entries: &'a [Entry],
        amendments: &Amendments,
        correction_units: &FxHashMap<EntryNo, Units>,
        number: EntryNo,
        units: Units,
    ) -> (Fields<'a>, Vec<EntryNo>) {
        let mut fields = Fields::of(&entries[number.index()], units);
        let mut touched = Vec::new();
        for &(correction, alone) in amendments.corrected.get(&number).into_iter().flatten() {
            let units = correction_units
                .get(&correction)
                .copied()
                .unwrap_or_default();
            if fields.overlay(
                &Fields::of(&entries[correction.index()], units),
                correction,
                alone,
            ) {
                touched.push(correction);
            }
        }
        (fields, touched)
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
        self.entries
            .get(number.index())
            .map(Entry::line)
            .filter(|line| *line > 0)
            .map_or(Place::Entry(number), Place::Line)
    }

    /// What an entry says now, corrections included.
    pub fn fields(&self, number: EntryNo) -> Fields<'_> {
        Self::overlaid(
            &self.entries,
            &self.amendments,
            &self.correction_units,
            number,
            self.settings_at(number).units,
        )
        .0
    }

    /// What an entry said when it was written.
    pub fn as_written(&self, number: EntryNo) -> Fields<'_> {
        Fields::of(self.entry(number), self.settings_at(number).units)
    }

    /// The live corrections that change an entry, oldest first.
    pub fn corrections(&self, number: EntryNo) -> Vec<EntryNo> {
        if !self.amendments.corrected.contains_key(&number) {
            return Vec::new();
        }
        Self::overlaid(
            &self.entries,
            &self.amendments,
            &self.correction_units,
            number,
            Units::default(),
        )
        .1
    }

    pub fn struck_by(&self, number: EntryNo) -> Option<EntryNo> {
        self.amendments.struck.get(&number).copied()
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
        static DEFAULT: std::sync::LazyLock<Settings> = std::sync::LazyLock::new(Settings::default);
        let after = self.settings.partition_point(|(from, _)| *from <= number);
        self.settings[..after]
            .last()
            .map_or(&DEFAULT, |(_, settings)| settings)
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

    /// The setup that the next pointing would belong to.
    pub fn open_setup(&self) -> Option<EntryNo> {
        self.standing.live.filter(|_| !self.standing.left)
    }

    /// The live entries with this verb.
    pub fn live(&self, verb: Verb) -> impl DoubleEndedIterator<Item = EntryNo> {
        self.numbers()
            .filter(move |number| self.entry(*number).verb() == verb && self.is_live(*number))
    }

    /// What the `job` lines say, in order of first mention. A later line replaces an earlier one's
    /// value.
    pub fn title(&self) -> Vec<(String, String)> {
        let mut title: Vec<(String, String)> = Vec::new();
        for fields in self.live(Verb::Job).map(|number| self.fields(number)) {
            let bare = Some(("name".to_owned(), fields.words.join(" ")))
                .filter(|(_, words)| !words.is_empty());
            let keyed = fields
                .values
                .iter()
                .filter(|value| !Key::STAMPS.contains(&value.key));
            for (key, text) in bare
                .into_iter()
                .chain(keyed.map(|value| (value.name.to_lowercase(), value.text.to_string())))
            {
                match title.iter_mut().find(|(known, _)| *known == key) {
                    Some(known) => known.1 = text,
                    None => title.push((key, text)),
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
