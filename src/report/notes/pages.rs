//! Which entries stand on which page.

use crate::book::{Book, EntryNo, Sighting, Verb};
use crate::reduce::Job;
use std::ops::Range;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct NotePage {
    /// The entries that were written on it, by index.
    pub entries: Range<usize>,
    /// What belongs here, though it was written on a later page, and stands at its foot: a setup's
    /// forgotten shots, or the control that the job began from.
    pub added: Vec<EntryNo>,
    /// The setup that it begins with, or else the first level of its line. The first page has
    /// neither, and holds whatever comes before them.
    pub setup: Option<EntryNo>,
    pub level: Option<EntryNo>,
    pub has_fixes: bool,
    /// The deed whose calls it holds.
    pub deed: Option<EntryNo>,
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

    /// On a level page a backsight's line says that the level was set up, and so that has none.
    pub fn shows(&self, book: &Book, entry: EntryNo) -> bool {
        let next = book.rod(EntryNo(entry.0 + 1));
        let is_implied = self.level.is_some()
            && next.is_some_and(|rod| rod.level == Some(entry) && rod.sighting == Sighting::Back);
        !is_implied || !book.corrections(entry).is_empty()
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = EntryNo> {
        let written = self.entries.clone().map(EntryNo::from_index);
        written.chain(self.added.iter().copied())
    }
}

/// A page for each setup and each deed, and for each stretch of one level line or of GNSS fixes.
pub fn pages(job: &Job) -> Vec<NotePage> {
    let book = &job.book;
    let levels = &job.survey.observations.levels;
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
    let mut level_setups = levels.setups.iter().peekable();
    let mut open_line = None;
    for entry in book.numbers() {
        let line = level_setups
            .next_if(|own| own.entry == entry)
            .map(|own| own.line);
        let begins_setup = is_setup(&entry) && (book.is_live(entry) || has_orphans(&entry));
        let mut setup = begins_setup.then_some(entry);
        let mut level = line.filter(|line| Some(*line) != open_line).map(|_| entry);
        if (open.has_fixes || open.deed.is_some()) && !book.is_late(entry) {
            // The instrument has stood meanwhile, and its page goes on.
            setup = setup.or_else(|| book.pointing(entry)?.setup);
            level = level.or_else(|| book.rod(entry)?.level);
        }
        let has_fixes = !open.has_fixes && book.gnss_fix(entry).is_some();
        let deed = book
            .record(entry)
            .boundary()
            .and_then(|_| job.survey.deeds.holding(entry));
        let is_of_a_deed = book.entry(entry).verb().is_of_a_deed();
        let deed = deed
            .map(|own| own.entry)
            .filter(|own| is_of_a_deed && Some(*own) != open.deed);
        if has_fixes || setup.or(level).or(deed).is_some() {
            open_line = level.and_then(|level| Some(levels.setup(level)?.line));
            open.entries.end = entry.index();
            let next = NotePage {
                entries: entry.index()..entry.index(),
                added: Vec::new(),
                setup,
                level,
                has_fixes,
                deed,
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
