//! Which entries stand on which page.

use crate::book::{Book, EntryNo, Verb};
use std::ops::Range;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct NotePage {
    /// The entries that were written on it, by index.
    pub entries: Range<usize>,
    /// What belongs here, though it was written on a later page, and stands at its foot: a setup's
    /// forgotten shots, or the control that the job began from.
    pub added: Vec<EntryNo>,
    /// None for the first page, which holds whatever comes before the first setup.
    pub setup: Option<EntryNo>,
}

impl NotePage {
    pub fn len(&self) -> usize {
        self.entries.len() + self.added.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The entry at a place on the page, counted from 0.
    pub fn get(&self, place: usize) -> Option<EntryNo> {
        match place.checked_sub(self.entries.len()) {
            None => Some(EntryNo::from_index(self.entries.start + place)),
            Some(added) => self.added.get(added).copied(),
        }
    }

    pub fn place_of(&self, entry: EntryNo) -> Option<usize> {
        if self.entries.contains(&entry.index()) {
            return Some(entry.index() - self.entries.start);
        }
        let added = self.added.iter().position(|own| *own == entry)?;
        Some(self.entries.len() + added)
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = EntryNo> {
        let written = self.entries.clone().map(EntryNo::from_index);
        written.chain(self.added.iter().copied())
    }
}

pub fn pages(book: &Book) -> Vec<NotePage> {
    let is_setup = |number: &EntryNo| book.entry(*number).verb() == Verb::Setup;
    // A struck setup keeps a page only for the shots that it has left with no setup.
    let has_orphans = |setup: &EntryNo| {
        let under = (setup.index() + 1..book.len())
            .map(EntryNo::from_index)
            .take_while(|number| !is_setup(number));
        under
            .filter_map(|number| book.pointing(number))
            .any(|pointing| pointing.setup.is_none())
    };
    let mut pages = Vec::new();
    let mut open = NotePage::default();
    for setup in book.numbers().filter(is_setup) {
        if book.is_live(setup) || has_orphans(&setup) {
            open.entries.end = setup.index();
            let next = NotePage {
                entries: setup.index()..setup.index(),
                added: Vec::new(),
                setup: Some(setup),
            };
            pages.push(std::mem::replace(&mut open, next));
        }
    }
    open.entries.end = book.len();
    pages.push(open);
    let first_control = book.live(Verb::Control).next();
    let title = &mut pages[0];
    title
        .added
        .extend(first_control.filter(|entry| !title.entries.contains(&entry.index())));
    for late in book.late_pointings() {
        let place = pages.partition_point(|page| page.entries.end <= late.setup.index());
        let page = &mut pages[place];
        if !page.entries.contains(&late.entry.index()) {
            page.added.push(late.entry);
        }
    }
    pages
}
