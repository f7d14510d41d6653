//! What every page shares: the book, where it lies open, and which coordinates are on view.

mod adjusting;
mod rover;

pub use adjusting::{Adjusting, Progress};
pub use rover::{Occupying, Rover};

use super::look::Look;
use super::panes::{Panes, Subject};
use super::session::Session;
use crate::adjust::{Adjustment, HoldError};
use crate::book::{Book, Effect, Entry, EntryNo};
use crate::reduce::{Job, StakeTarget};
use crate::report::{Notation, NotePage, PointOrder, Reporter};
use crate::units::Units;
use ratatui::layout::Size;
use std::ops::RangeInclusive;
use std::sync::Arc;

/// Up to this many entries, a line that needs a full replay is still tried at every key.
pub const LIVE_REPLAY: usize = 1500;

/// The open page of notes, the chosen line, and the other end of a range.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Place {
    pub page: usize,
    pub cursor: Option<EntryNo>,
    pub mark: Option<EntryNo>,
}

/// The two points of an inverse, by name.
#[derive(Clone)]
pub struct InverseEnds {
    pub from: String,
    pub to: String,
}

/// Which coordinates the pages show. Only the book's own are ever built on.
#[derive(Clone, Default)]
pub enum Showing {
    /// Those of the accepted adjustment if one holds, and else the reduced ones.
    #[default]
    Own,
    /// Those of an adjustment that has not been accepted.
    Trial(Arc<Adjustment>),
    /// The reduced ones, though an adjustment holds.
    Reduced,
}

pub struct OpenBook {
    pub session: Session,
    pub place: Place,
    pub size: Size,
    pub look: Look,
    /// Whether the last attempt to store failed for want of a disk, or the book's file has gone.
    pub unsaved: bool,
    pub showing: Showing,
    pub adjusting: Adjusting,
    pub rover: Rover,
    pub order: PointOrder,
    /// The two points that the inverse pane has been told to keep, until the next setup.
    pub pinned: Option<InverseEnds>,
    /// What has been staked in this sitting.
    pub staked: Vec<StakeTarget>,
    pub panes: Panes,
}

impl OpenBook {
    /// At its last page.
    pub fn new(session: Session, look: Look) -> Self {
        Self {
            place: Place {
                page: session.last_page(),
                ..Place::default()
            },
            session,
            size: Size::new(80, 24),
            look,
            unsaved: false,
            showing: Showing::Own,
            adjusting: Adjusting::default(),
            rover: Rover::default(),
            order: PointOrder::Book,
            pinned: None,
            staked: Vec::new(),
            panes: Panes::default(),
        }
    }

    pub fn book(&self) -> &Book {
        &self.session.job.book
    }

    /// The job that new work builds on.
    pub fn job(&self) -> &Job {
        self.session.working()
    }

    pub fn units(&self) -> Units {
        self.book().units()
    }

    pub fn notation(&self) -> Notation {
        Notation::of(self.book())
    }

    pub fn is_large(&self) -> bool {
        self.book().len() > LIVE_REPLAY
    }

    /// The columns that a report has room for.
    pub fn report_width(&self) -> usize {
        usize::from(self.size.width).saturating_sub(3)
    }

    /// The job, with the coordinates that are on view.
    pub fn reporter(&self) -> Reporter<'_> {
        let job = &self.session.job;
        let reporter = match &self.showing {
            Showing::Own => self.session.reporter(),
            Showing::Trial(adjustment) => Reporter::of(job, Some(adjustment)),
            Showing::Reduced => Reporter::of(job, None),
        };
        Reporter {
            order: self.order,
            width: Some(self.report_width()),
            ..reporter
        }
    }

    /// What the heading says of the coordinates on view.
    pub fn basis(&self) -> &'static str {
        match (&self.showing, &self.session.holding) {
            (Showing::Trial(_), _) => "ADJUSTED, not accepted",
            (Showing::Own, Ok(_)) => "ADJUSTED",
            (_, Err(HoldError::None)) => "",
            (Showing::Reduced, Ok(_)) => "unadjusted",
            (_, Err(_)) => "adjustment STALE",
        }
    }

    /// Goes back to the book's own coordinates, and says so if others were on view.
    pub fn show_own(&mut self) -> Option<&'static str> {
        match (std::mem::take(&mut self.showing), &self.session.holding) {
            (Showing::Own, _) => None,
            (_, Ok(_)) => Some("The accepted coordinates are on view again"),
            (_, Err(_)) => Some("The reduced coordinates are on view again"),
        }
    }

    pub fn page(&self) -> &NotePage {
        &self.session.pages[self.place.page.min(self.session.last_page())]
    }

    /// The page that an entry belongs on. For a shot that was added later, that is its setup's.
    fn page_of(&self, entry: EntryNo) -> usize {
        let entry = self.book().late(entry).map_or(entry, |late| late.setup);
        let pages = &self.session.pages;
        let page = pages.partition_point(|page| page.entries.end <= entry.index());
        page.min(self.session.last_page())
    }

    /// The setup that the open page belongs to, unless that is struck.
    pub fn page_setup(&self) -> Option<EntryNo> {
        self.page()
            .setup
            .filter(|setup| self.book().is_live(*setup))
    }

    /// The last entry, or the one that has just been stored.
    pub fn last_entry(&self) -> EntryNo {
        EntryNo(self.book().len() as u32)
    }

    /// The chosen lines; with none chosen, the last line of the page.
    pub fn chosen(&self) -> Option<RangeInclusive<EntryNo>> {
        let book = self.book();
        let stands =
            |entry: &EntryNo| book.is_live(*entry) && !book.entry(*entry).verb().is_amendment();
        let cursor = self
            .place
            .cursor
            .or_else(|| self.page().iter().rfind(stands))?;
        let mark = self.place.mark.unwrap_or(cursor);
        Some(mark.min(cursor)..=mark.max(cursor))
    }

    /// Turns to an entry, and chooses it.
    pub fn turn_to(&mut self, entry: EntryNo) {
        self.place = Place {
            page: self.page_of(entry),
            cursor: Some(entry),
            mark: None,
        };
    }

    /// Turns to an entry's page, and chooses nothing.
    pub fn turn_to_page_of(&mut self, entry: EntryNo) {
        self.turn_to(entry);
        self.place.cursor = None;
    }

    pub fn turn_to_end(&mut self) {
        self.place = Place {
            page: self.session.last_page(),
            ..Place::default()
        };
    }

    /// The panes of the open page, with nothing being typed.
    pub fn panes_at_rest(&self) -> Panes {
        let reporter = self.reporter();
        let subject = Subject::of_page(self.book(), self.page(), self.place.cursor);
        self.with_pinned(Panes::about(&reporter, &subject))
    }

    pub fn with_pinned(&self, panes: Panes) -> Panes {
        match &self.pinned {
            Some(ends) => panes.inversing(&self.reporter(), &ends.from, &ends.to),
            None => panes,
        }
    }

    /// Whether entries can be tried on the book at every key.
    pub fn can_try(&self, entries: &[Entry]) -> bool {
        let is_quick = entries.iter().all(|entry| self.job().is_quick(entry));
        !entries.is_empty() && (is_quick || !self.is_large())
    }

    /// The panes with entries tried on the book; none if they cannot be read yet.
    pub fn panes_trying(&mut self, entries: &[Entry]) -> Option<Panes> {
        if !self.can_try(entries) {
            return None;
        }
        let goes_onward =
            |entry: &Entry| matches!(entry.verb().effect(), Effect::Nothing | Effect::Onward);
        if entries.iter().all(goes_onward) {
            let panes = self
                .session
                .trial(entries, |tried| Panes::while_typing(&tried));
            return Some(self.with_pinned(panes.ok()?));
        }
        let after = self.session.after(entries).ok()?;
        if entries
            .iter()
            .all(|entry| entry.verb() == crate::book::Verb::Found)
        {
            return Some(Panes::while_typing(&Reporter::of(&after, None)));
        }
        let subject = Subject::of_page(&after.book, self.page(), None);
        Some(Panes::about(&Reporter::of(&after, None), &subject).moving(self.job(), &after))
    }

    /// Frees something large on another thread, so that the page does not wait for it.
    pub fn discard(&self, large: impl Send + 'static) {
        if self.is_large() {
            drop(std::thread::Builder::new().spawn(move || drop(large)));
        }
    }
}
