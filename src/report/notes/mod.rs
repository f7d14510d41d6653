//! The ruled notes, as the terminal and the printed book show them: a page for each setup, and for
//! each entry a line of ruled columns or of plain words.

mod heading;
mod levels;
mod pages;
mod ruling;
mod values;
mod words;

pub use heading::PageHeading;
pub use levels::{LevelColumn, LevelFigures, level_title};
pub use pages::{NotePage, pages};
pub use ruling::{NoteColumn, Ruling};
pub use values::{Notation, description};
pub use words::{deed_title, entry_in_words, in_words};

use super::Reporter;
use crate::book::{Book, EntryNo, Fields, Key, Verb};

/// One ruled line.
#[derive(Debug, Clone, PartialEq)]
pub struct NoteLine {
    pub entry: EntryNo,
    /// The number shown: the entry's own, or for its corrected form, that of the correction.
    pub number: EntryNo,
    /// BS, FS, SS, or a mark for some other kind of entry.
    pub kind: &'static str,
    /// One for each of the page's columns. None for an entry that is in words.
    pub cells: Option<Vec<String>>,
    /// The description beside the cells, or else the whole entry.
    pub text: String,
    /// If it is struck through, by what and why.
    pub struck: Option<String>,
}

impl NoteLine {
    /// Its text, with the note of a strike where that is surest to be seen.
    pub fn full_text(&self) -> String {
        match (&self.struck, &self.cells) {
            (None, _) => self.text.clone(),
            (Some(note), Some(_)) => format!("({note}) {}", self.text),
            (Some(note), None) => format!("{} ({note})", self.text),
        }
    }
}

fn kind_mark(verb: Verb) -> &'static str {
    match verb {
        Verb::Bs => "BS",
        Verb::Fs => "FS",
        Verb::Ss => "SS",
        Verb::Setup => "□",
        Verb::Control | Verb::Grid => "△",
        Verb::Benchmark => "BM",
        Verb::Job
        | Verb::Remark
        | Verb::Set
        | Verb::Origin
        | Verb::Approx
        | Verb::Level
        | Verb::Rise
        | Verb::Leg
        | Verb::Gnss
        | Verb::Fix
        | Verb::Place
        | Verb::Dist
        | Verb::Azimuth
        | Verb::Angle
        | Verb::Calc
        | Verb::Deed
        | Verb::Call
        | Verb::Found
        | Verb::Parcel
        | Verb::Arc
        | Verb::Same
        | Verb::Correlate
        | Verb::Accept
        | Verb::Doubt
        | Verb::Waive
        | Verb::Correct
        | Verb::Strike => "",
    }
}

/// What makes the lines of one page.
#[derive(Clone, Copy)]
pub struct NoteWriter<'a> {
    pub book: &'a Book,
    pub page: &'a NotePage,
    pub ruling: Ruling,
    pub notation: Notation,
    /// Of the figures on a level page.
    pub decimals: usize,
    reporter: Reporter<'a>,
}

impl<'a> NoteWriter<'a> {
    pub fn new(reporter: Reporter<'a>, page: &'a NotePage) -> Self {
        let book = &reporter.job.book;
        let mut notation = reporter.notation();
        if page.deed.is_some() {
            notation.directions = crate::units::Directions::Bearings;
        }
        Self {
            book,
            page,
            ruling: Ruling::of(book, page),
            notation,
            decimals: levels::decimals_of(book, page, notation),
            reporter,
        }
    }

    /// `stands` says whether the fields are the entry's as it now is.
    fn line(&self, entry: EntryNo, number: EntryNo, fields: &Fields<'_>, stands: bool) -> NoteLine {
        let ruled = if self.ruling == Ruling::Levels {
            let figures = LevelFigures::of(self.reporter.job_checking(entry), entry);
            levels::ruled(
                fields,
                figures.filter(|_| stands),
                self.decimals,
                self.notation,
            )
        } else {
            self.ruling.cells(fields, self.notation)
        };
        let (cells, text) = match ruled {
            Some(ruled) => (Some(ruled.cells), ruled.description),
            None => (None, in_words(fields, self.notation)),
        };
        NoteLine {
            entry,
            number,
            kind: kind_mark(fields.verb),
            cells,
            text,
            struck: None,
        }
    }

    /// Where a late shot was written, a line says where it went.
    fn cross_reference(&self, entry: EntryNo) -> Option<NoteLine> {
        let setup = self.book.late(entry)?.setup;
        if self.page.entries.contains(&setup.index()) {
            return None;
        }
        let text = format!(
            "The shot to {} is added to the setup on {}, entry {setup}",
            self.book.fields(entry).point(),
            self.book.fields(setup).point()
        );
        Some(NoteLine {
            entry,
            number: entry,
            kind: "",
            cells: None,
            text,
            struck: None,
        })
    }

    /// The lines of an entry: one, or where it has been corrected, the old line struck through and
    /// then the new.
    pub fn lines(&self, entry: EntryNo) -> Vec<NoteLine> {
        let book = self.book;
        if let Some(reference) = self.cross_reference(entry) {
            return vec![reference];
        }
        if !self.page.shows(book, entry) {
            return Vec::new();
        }
        let corrections = book.corrections(entry);
        let old = self.line(
            entry,
            entry,
            &book.as_written(entry),
            corrections.is_empty(),
        );
        let struck = |words: &str, by: EntryNo| NoteLine {
            struck: Some(match book.entry(by).get(Key::Why) {
                Some(why) => format!("{words} {by}: {why}"),
                None => format!("{words} {by}"),
            }),
            ..old.clone()
        };
        if let Some(strike) = book.struck_by(entry) {
            return vec![struck("struck", strike)];
        }
        let Some(&correction) = corrections.last() else {
            return vec![old];
        };
        vec![
            struck("see", correction),
            self.line(entry, correction, &book.fields(entry), true),
        ]
    }
}
