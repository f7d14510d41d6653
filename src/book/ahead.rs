//! Reading a long book on two cores.
//!
//! Most entries are observations that mean what they say, given only the settings and the setup
//! above them. Those are read ahead, a piece at a time, as if nothing were amended. The book then
//! takes each record that proves to be so, and reads the other entries itself.

use super::append::apply_own_units;
use super::read::{self, Instrument};
use super::{
    Book, BookError, Entry, EntryNo, Fields, Key, Names, PointId, Record, Settings, Stated, Verb,
    settings,
};
use crate::threads;
use smallvec::{SmallVec, smallvec};
use std::ops::Range;
use std::sync::Arc;

const ENTRIES_IN_A_PIECE: usize = 1024;

/// How far before a piece its setup is looked for.
const LONGEST_SETUP: usize = 20_000;

/// Some entries' records, whose points are numbered by names of their own.
struct Piece {
    indices: Range<usize>,
    names: Names,
    records: Vec<Option<Record>>,
}

struct Reader {
    entries: Arc<Vec<Entry>>,
    settings: Vec<Stated<Settings>>,
}

fn sets_up(entry: &Entry) -> bool {
    matches!(entry.verb(), Verb::Setup | Verb::Level)
}

/// None for a kind of record that is not read ahead.
fn points_of(record: &mut Record) -> Option<SmallVec<[&mut PointId; 2]>> {
    Some(match record {
        Record::Pointing(pointing) => smallvec![&mut pointing.target],
        Record::Rod(rod) => smallvec![&mut rod.target],
        Record::Link(link) => smallvec![&mut link.from, &mut link.to],
        Record::Fix(fix) => smallvec![&mut fix.point],
        Record::Control(control) => smallvec![&mut control.point],
        _ => return None,
    })
}

impl Reader {
    fn record(&self, index: usize, instrument: Instrument, names: &mut Names) -> Option<Record> {
        let settings = settings::in_force(&self.settings, EntryNo::from_index(index));
        let fields = Fields::of(&self.entries[index], settings.units);
        if fields.get(Key::Setup).is_some() {
            return None;
        }
        fields.check_keys().ok()?;
        read::record(&fields, settings, instrument, names).ok()
    }

    fn instrument(&self, index: usize, names: &mut Names) -> Instrument {
        let record = self.record(index, Instrument::Struck, names);
        Instrument::of(EntryNo::from_index(index), &record.unwrap_or(Record::Inert))
    }

    fn piece(&self, indices: Range<usize>) -> Piece {
        let mut names = Names::with_capacity(indices.len());
        let mut before = (0..indices.start).rev().take(LONGEST_SETUP);
        let setup = before.find(|index| sets_up(&self.entries[*index]));
        let mut instrument =
            setup.map_or(Instrument::Struck, |own| self.instrument(own, &mut names));
        let read = |index: usize| match self.entries[index].verb() {
            Verb::Bs | Verb::Fs | Verb::Ss | Verb::Gnss | Verb::Fix | Verb::Control => {
                self.record(index, instrument, &mut names)
            }
            _ => {
                if sets_up(&self.entries[index]) {
                    instrument = self.instrument(index, &mut names);
                }
                None
            }
        };
        Piece {
            records: indices.clone().map(read).collect(),
            indices,
            names,
        }
    }
}

impl Book {
    /// None if any `set` line is at fault.
    fn all_settings(&self) -> Option<Vec<Stated<Settings>>> {
        let mut all = Vec::new();
        for entry in self.live(Verb::Set) {
            let before = *settings::in_force(&all, entry);
            let mut fields = self
                .amendments
                .apply(&self.entries, entry, before.units)
                .fields;
            apply_own_units(&mut fields, before.units).ok()?;
            let value = before.after(&fields).ok()?;
            all.push(Stated { entry, value });
        }
        Some(all)
    }

    /// A record that was read ahead, with the book's own points, if it is what the entry means.
    fn adopt(&mut self, number: EntryNo, mut record: Record, names: &Names) -> Option<Record> {
        let is_as_written = |entry| self.is_live(entry) && !self.amendments.covers(entry);
        let is_open = |setup: Option<EntryNo>| {
            setup.is_some_and(|setup| self.open_setup.is_plainly(setup) && is_as_written(setup))
        };
        let has_its_setup = match &record {
            Record::Pointing(pointing) => is_open(pointing.setup),
            Record::Rod(rod) => is_open(rod.level),
            _ => true,
        };
        if !has_its_setup || !is_as_written(number) {
            return None;
        }
        for point in points_of(&mut record)? {
            *point = self.names.intern(names.name(*point)).ok()?;
        }
        Some(record)
    }

    /// Reads every entry, of a book that has read none.
    pub(super) fn read_all(&mut self) -> Result<(), BookError> {
        let is_long = self.len() > ENTRIES_IN_A_PIECE;
        let Some(settings) = is_long.then(|| self.all_settings()).flatten() else {
            return self
                .numbers()
                .try_for_each(|number| self.read(number, None));
        };
        let entries = self.entries.clone();
        let reader = Reader { entries, settings };
        let take = |piece: Piece| {
            for (index, record) in piece.indices.zip(piece.records) {
                let number = EntryNo::from_index(index);
                let record = record.and_then(|record| self.adopt(number, record, &piece.names));
                self.read(number, record)?;
            }
            Ok(())
        };
        threads::in_pieces(
            reader.entries.len(),
            ENTRIES_IN_A_PIECE,
            |own| reader.piece(own),
            take,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::book::parse_notes;

    /// Each line's own number stands for `N`, and those before it for `N1`, `N2` and so on.
    const DAY: &str = "set length=ft prism=-0.1
        setup AN hi=5
        bs B hr=5 ha=0 za=90 sd=10
        correct N2 hi=none why=plan
        ss PN hr=6 ha=10 hd=30 code=X
        set length=m
        correct N1 length=usft why=unit
        setup CN hi=5
        ss PN hr=6 ha=10 za=91 sd=30
        correct N1 hr=4 why=rod
        ss B hr=5 ha=1 hd=3 setup=N9
        setup DN hi=5
        ss PN hr=6 ha=10 za=91 sd=30
        strike N2 why=moved
        level
        bs B rod=1 hd=20
        fs PN rod=2 hd=20
        gnss B PN dx=1 dy=2 dz=3
        control QN n=1 e=2";

    #[test]
    fn a_long_book_reads_as_it_would_an_entry_at_a_time() {
        let lines = DAY.lines().cycle().take(DAY.lines().count() * 170);
        let numbered = (1_usize..).zip(lines).map(|(number, line)| {
            let before = |line: String, back: usize| {
                line.replace(
                    &format!("N{back}"),
                    &number.saturating_sub(back).to_string(),
                )
            };
            (1..10)
                .fold(line.to_owned(), before)
                .replace('N', &number.to_string())
                + "\n"
        });
        let entries = parse_notes(&numbered.collect::<String>()).unwrap();
        let ahead = Book::new(entries.clone()).unwrap();
        let mut slowly = Book::unread(entries).unwrap();
        for number in slowly.numbers() {
            slowly.read(number, None).unwrap();
        }
        assert_eq!(ahead.records, slowly.records);
        let names = |book: &Book| {
            book.names
                .ids()
                .map(|id| book.name(id).to_owned())
                .collect::<Vec<_>>()
        };
        assert_eq!(names(&ahead), names(&slowly));
    }
}
