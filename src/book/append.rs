//! Reading entries into a book, in order, and taking the last ones back.

use super::amend::Amendments;
use super::read::Instrument;
use super::{
    Book, BookError, BookSettings, Entry, EntryNo, Fault, Fields, Key, LONGEST_LINE, MOST_ENTRIES,
    Names, Record, Stated, Value, Verb, each_in, read, settings, targets,
};
use crate::units::Units;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The setup, of a total station or a level, that the next pointing belongs to.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct OpenSetup {
    live: Option<EntryNo>,
    /// A later setup on another station is struck by this entry. Shots written before the strike
    /// were made there, so they must not slide onto the live setup.
    orphaned_until: Option<EntryNo>,
    /// Such a shot stands, so the instrument did move, and nothing more belongs to the live setup.
    left: bool,
}

impl OpenSetup {
    pub fn entry(self) -> Option<EntryNo> {
        self.live.filter(|_| !self.left)
    }

    /// Whether this is the setup, with no other struck since.
    pub fn is_plainly(self, setup: EntryNo) -> bool {
        self.entry() == Some(setup) && self.orphaned_until.is_none()
    }

    /// The setup of the pointing at `number`. None where that setup is struck.
    fn take_pointing(&mut self, number: EntryNo) -> Result<Option<EntryNo>, Fault> {
        self.left |= self.orphaned_until.is_some_and(|strike| number < strike);
        if self.live.is_none() && !self.left {
            return Err(Fault::NoSetup);
        }
        Ok(self.entry())
    }
}

/// A book's state at some length, to go back to after a trial entry.
#[derive(Debug, Clone)]
pub struct Bookmark {
    entries: usize,
    names: usize,
    open_setup: OpenSetup,
    book_settings: BookSettings,
}

impl Book {
    /// Reads entries in order. A struck line need only be well formed; a corrected one must be
    /// right as corrected.
    pub fn new(entries: Vec<Entry>) -> Result<Self, BookError> {
        let mut book = Self::unread(entries)?;
        book.read_all()?;
        Ok(book)
    }

    /// A book that knows what is amended, and has no record yet.
    pub(super) fn unread(entries: Vec<Entry>) -> Result<Self, BookError> {
        let names_a_new_point = |entry: &&Entry| {
            matches!(
                entry.verb(),
                Verb::Fs | Verb::Ss | Verb::Control | Verb::Fix
            )
        };
        let mut book = Self {
            records: Vec::with_capacity(entries.len()),
            names: Names::with_capacity(entries.iter().filter(names_a_new_point).count()),
            entries: Arc::new(entries),
            ..Self::default()
        };
        book.file_by_verb(0);
        book.amendments =
            Amendments::of(&book.entries).map_err(|bad| book.refusal(bad.entry, bad.fault))?;
        book.find_units_of_corrections();
        let first_grid_point = book.live(Verb::Grid).next();
        book.site_until = first_grid_point;
        let last_place = book.live(Verb::Place).next_back();
        book.placed_by = last_place;
        Ok(book)
    }

    /// Files the entries after the first `filed`.
    fn file_by_verb(&mut self, filed: usize) {
        self.by_verb.resize(Verb::ALL.len(), Vec::new());
        for (index, entry) in (filed..).zip(&self.entries[filed..]) {
            self.by_verb[entry.verb() as usize].push(EntryNo::from_index(index));
        }
    }

    /// A correction is read along with the entry that it mends, but in the units of its own line.
    fn find_units_of_corrections(&mut self) {
        let mut units = Units::default();
        let mut of_corrections = FxHashMap::default();
        for number in self.live(Verb::Set).merge(self.live(Verb::Correct)) {
            if self.entry(number).verb() == Verb::Set {
                units = settings::units_after(&self.fields(number), units).unwrap_or(units);
            } else {
                of_corrections.insert(number, units);
            }
        }
        self.amendments.units = of_corrections;
    }

    /// This book with more entries of any kind.
    pub fn with(&self, more: &[Entry]) -> Result<Self, BookError> {
        match self.with_readings_corrected(more) {
            Some(book) => Ok(book),
            None => Self::new([&self.entries[..], more].concat()),
        }
    }

    /// The entries that a correction covers, if it changes only values of setups and pointings.
    fn readings_corrected_by(&self, entry: &Entry) -> Option<Vec<EntryNo>> {
        // A setup that gains or loses its HI changes what its pointings may leave out.
        let ends_heights = |number| self.setup(number).is_some_and(|setup| setup.hi.is_none());
        let is_plan_only = entry
            .get(Key::Hi)
            .is_some_and(|hi| hi.eq_ignore_ascii_case("none"));
        if is_plan_only || each_in(&targets(entry)?).any(ends_heights) {
            return None;
        }
        let renames = entry.get(Key::Point).or(entry.get(Key::Setup)).is_some();
        if entry.verb() != Verb::Correct || renames || entry.text().len() > LONGEST_LINE {
            return None;
        }
        let reading = |number| match self.record(number) {
            Record::Setup(_) | Record::Pointing(_) if !self.is_late(number) => Some(number),
            _ => None,
        };
        each_in(&targets(entry)?).map(reading).collect()
    }

    /// This book with corrections that change only the values of setups and pointings, so that no
    /// other entry need be read again. None for any other entries, and for any fault, which a full
    /// reading then places.
    fn with_readings_corrected(&self, more: &[Entry]) -> Option<Self> {
        if self.site_until.or(self.placed_by).is_some() {
            return None;
        }
        let mut covered = Vec::new();
        for entry in more {
            covered.extend(self.readings_corrected_by(entry)?);
        }
        covered.sort_unstable();
        covered.dedup();
        let mut book = self.clone();
        Arc::make_mut(&mut book.entries).extend_from_slice(more);
        book.file_by_verb(self.len());
        let added = book.numbers().skip(self.len());
        book.amendments = Amendments::of(&book.entries).ok()?;
        book.amendments.units = self.amendments.units.clone();
        book.amendments
            .units
            .extend(added.map(|number| (number, self.units())));
        for number in covered {
            let settings = self.settings_at(number);
            let setup = self.instrument(self.pointing(number).and_then(|pointing| pointing.setup));
            let fields = book
                .amendments
                .apply(&book.entries, number, settings.units)
                .fields;
            fields.check_keys().ok()?;
            let record = read::record(&fields, settings, setup, &mut book.names).ok()?;
            book.records[number.index()] = record;
        }
        for number in book.numbers().skip(self.len()) {
            book.read(number, None).ok()?;
        }
        Some(book)
    }

    pub fn bookmark(&self) -> Bookmark {
        Bookmark {
            entries: self.entries.len(),
            names: self.names.len(),
            open_setup: self.open_setup,
            book_settings: self.book_settings.clone(),
        }
    }

    /// Appends an entry that is no amendment; those change what came before, so they go through
    /// [`Self::with`]. If it is refused, go back to a bookmark.
    pub fn push(&mut self, entry: Entry) -> Result<(), BookError> {
        debug_assert!(!entry.verb().is_amendment());
        Arc::make_mut(&mut self.entries).push(entry);
        self.file_by_verb(self.len() - 1);
        self.read(EntryNo::from_index(self.records.len()), None)
    }

    /// Takes back what was pushed since `bookmark`.
    pub fn rewind(&mut self, bookmark: Bookmark) {
        Arc::make_mut(&mut self.entries).truncate(bookmark.entries);
        self.records.truncate(bookmark.entries);
        self.names.truncate(bookmark.names);
        let kept = self
            .settings
            .partition_point(|set| set.entry.index() < bookmark.entries);
        self.settings.truncate(kept);
        self.late
            .retain(|late| late.entry.index() < bookmark.entries);
        let is_kept = |entry: &EntryNo| entry.index() < bookmark.entries;
        for entries in self.by_verb.iter_mut().chain([&mut self.boundary_entries]) {
            entries.truncate(entries.partition_point(is_kept));
        }
        self.open_setup = bookmark.open_setup;
        self.book_settings = bookmark.book_settings;
    }

    fn refusal(&self, number: EntryNo, fault: Fault) -> BookError {
        BookError {
            place: self.place(number),
            fault,
        }
    }

    /// Reads the next entry. `ahead` is its record, if that is known already.
    pub(super) fn read(&mut self, number: EntryNo, ahead: Option<Record>) -> Result<(), BookError> {
        if number.index() >= MOST_ENTRIES && self.is_live(number) {
            return Err(self.refusal(number, Fault::TooMany(MOST_ENTRIES)));
        }
        // An entry that was built, not parsed, must still read back.
        if self.entry(number).text().len() > LONGEST_LINE {
            return Err(self.refusal(number, Fault::TooLong(LONGEST_LINE)));
        }
        let record = match (ahead, self.struck_by(number)) {
            (Some(record), _) => record,
            (None, Some(strike)) => self.read_struck(number, strike),
            (None, None) => self
                .read_live(number)
                .map_err(|fault| self.refusal(self.author(number, &fault), fault))?,
        };
        if let Record::Setup(_) | Record::Level(_) = record {
            self.open_setup = OpenSetup {
                live: Some(number),
                ..OpenSetup::default()
            };
        }
        if let Some(boundary) = record.boundary() {
            self.check_place(boundary)
                .map_err(|fault| self.refusal(number, fault))?;
        }
        if record.boundary().is_some() || self.entry(number).verb().is_of_a_deed() {
            self.boundary_entries.push(number);
        }
        self.records.push(record);
        self.turn_with_the_site(number);
        Ok(())
    }

    fn read_struck(&mut self, number: EntryNo, strike: EntryNo) -> Record {
        if self.entry(number).verb() == Verb::Setup {
            let live = self.open_setup.live.and_then(|live| self.setup(live));
            let station = live.map(|live| self.name(live.station));
            let moved = station != Some(self.fields(number).point());
            self.open_setup.orphaned_until = moved.then_some(strike);
        } else if self.entry(number).verb() == Verb::Level {
            self.open_setup.orphaned_until = Some(strike);
        }
        Record::Inert
    }

    /// The entry to blame for a fault: the correction, where one wrote the bad value.
    fn author(&self, number: EntryNo, fault: &Fault) -> EntryNo {
        let is_at_fault = |value: &&Value<'_>| match fault {
            Fault::UnknownKey { key, .. } => value.name.starts_with(key),
            _ => fault.key() == Some(value.key),
        };
        let fields = self.fields(number);
        let value = fields.values.iter().find(is_at_fault);
        value.and_then(|value| value.corrected_by).unwrap_or(number)
    }

    fn read_live(&mut self, number: EntryNo) -> Result<Record, Fault> {
        let mut settings = *self.settings();
        let mut fields = self
            .amendments
            .apply(&self.entries, number, settings.units)
            .fields;
        fields.check_keys()?;
        let mut setup = None;
        if fields.verb.is_pointing()
            && let Some(value) = fields.get(Key::Setup)
        {
            let late = self.late_pointing(number, value)?;
            setup = Some(late.setup).filter(|setup| self.is_live(*setup));
            settings = *self.settings_at(late.as_of);
            self.late.push(late);
        } else if fields.verb.is_pointing() {
            setup = match self.open_setup.take_pointing(number) {
                Err(_) if read::reads_a_rod(&fields) => return Err(Fault::NoLevel),
                taken => taken?,
            };
        } else if fields.verb == Verb::Correct && self.amendments.is_idle(number) {
            return Err(Fault::NothingToCorrect);
        } else if fields.verb == Verb::Set {
            apply_own_units(&mut fields, settings.units)?;
            let value = settings.after(&fields)?;
            self.book_settings = self.book_settings.after(number, &fields)?;
            self.settings.push(Stated {
                entry: number,
                value,
            });
        }
        read::record(&fields, &settings, self.instrument(setup), &mut self.names)
    }

    fn instrument(&self, setup: Option<EntryNo>) -> Instrument {
        setup.map_or(Instrument::Struck, |entry| {
            Instrument::of(entry, self.record(entry))
        })
    }
}

/// The units that a `set` line states hold for its own values too.
pub(super) fn apply_own_units(fields: &mut Fields<'_>, before: Units) -> Result<(), Fault> {
    let units = settings::units_after(fields, before)?;
    for value in &mut fields.values {
        if value.corrected_by.is_none() {
            value.units = units;
        }
    }
    Ok(())
}
