//! Pages that show a report: they scroll, and Enter follows the chosen line.

use super::App;
use super::app::Message;
use super::keys::Action;
use crate::book::{Draft, EntryNo, Key, Verb};
use crate::reduce::{QueryError, View};
use crate::report::{Jump, Listing, Report, Reporter, Row, Tone, history};
use crossterm::event::KeyCode;
use std::mem::discriminant;

/// What a page shows, so that it can be made again when the book changes.
#[derive(Debug, Clone)]
pub enum ListKind {
    Points {
        listing: Listing,
        /// The words searched for.
        words: String,
        /// The point of beginning, if one is chosen.
        beginning: Option<String>,
    },
    Point(String),
    Closures,
    Doubts,
    History,
    Contents,
    Title,
    Adjustment,
    /// An answer that holds only until the book changes.
    Fixed(Report),
}

impl ListKind {
    pub fn points_matching(words: &str) -> Self {
        Self::Points {
            listing: Listing::Plane,
            words: words.to_owned(),
            beginning: None,
        }
    }
}

/// The listing that Tab turns to. An unplaced book has only the first two.
fn next_listing(listing: Listing, placed: bool) -> Listing {
    let count = if placed { Listing::ALL.len() } else { 2 };
    Listing::ALL[(listing as usize + 1) % count]
}

pub struct List {
    pub kind: ListKind,
    pub title: String,
    pub rows: Vec<Row>,
    /// The chosen row, the first row on the page, and how far the page is moved to the right.
    pub cursor: usize,
    pub top: usize,
    pub shift: usize,
    /// The width that the rows are folded to, and the length of book that they were made from.
    width: u16,
    book_length: usize,
}

impl List {
    pub fn link(&self) -> Option<&Jump> {
        self.rows.get(self.cursor)?.link.as_ref()
    }

    /// The page's own keys, for the key bar.
    pub fn keys(&self) -> &'static str {
        match (&self.kind, self.link()) {
            (ListKind::Adjustment, _) => {
                "Enter line  y accept  v view  o options  r residuals  Esc back"
            }
            (ListKind::Points { .. }, _) => {
                "Enter history  Tab figures  o P.O.B. here  / search  Esc back"
            }
            (ListKind::Doubts, Some(Jump::Doubt(_))) => {
                "Enter line and mend  y accept  e correct  x strike  Esc back"
            }
            (ListKind::Title, _) => "T job  S instrument, geoid  G grid  P place  Esc back",
            (_, Some(Jump::Entry(_))) => {
                "↑↓ choose  Enter go to line  e correct  x strike  Esc back"
            }
            (_, Some(Jump::Crs(_))) => "↑↓ choose  Enter use it  Esc back",
            _ => "↑↓ PgUp PgDn scroll  ←→ sideways  Esc back",
        }
    }

    /// The next row up or down that leads somewhere else, if it is within half a page.
    fn nearby_link(&self, direction: isize, height: usize) -> Option<usize> {
        for distance in 1..height as isize / 2 {
            let index = self.cursor.checked_add_signed(distance * direction)?;
            let link = self.rows.get(index)?.link.as_ref();
            if link.is_some() && link != self.link() {
                return Some(index);
            }
        }
        None
    }

    /// Moves by some rows: from link to link where the next is near, and otherwise by scrolling.
    fn step(&mut self, by: isize, height: usize) {
        let last = self.rows.len().saturating_sub(1);
        let is_one_row = by.abs() == 1;
        if is_one_row && let Some(index) = self.nearby_link(by, height) {
            self.cursor = index;
        } else {
            let last_top = (last + 1).saturating_sub(height);
            self.top = self.top.saturating_add_signed(by).min(last_top);
            let in_sight = (self.top..self.top + height).contains(&self.cursor);
            let stays = is_one_row && self.link().is_some() && in_sight;
            if !stays {
                self.cursor = self.cursor.saturating_add_signed(by).min(last);
            }
        }
        self.top = self
            .top
            .clamp((self.cursor + 1).saturating_sub(height), self.cursor);
    }
}

impl App {
    /// When each entry was stored. A replay has no such times, so that its screens never change.
    fn stamps(&self) -> Vec<String> {
        if self.session.fixed_time.is_some() {
            return Vec::new();
        }
        self.session.store.stamps().unwrap_or_default()
    }

    fn report(&mut self, kind: &ListKind) -> Result<Report, QueryError> {
        let reporter = self.reporter();
        Ok(match kind {
            ListKind::Points {
                listing,
                words,
                beginning,
            } => {
                let Some(beginning) = beginning else {
                    return reporter.points(*listing, words);
                };
                let (_, fix) = reporter.view.find(beginning)?;
                let mut coordinates = reporter.view.coordinates.clone();
                coordinates.system.show_from(beginning, fix.xyz);
                let view = View {
                    coordinates: &coordinates,
                    ..reporter.view
                };
                Reporter { view, ..reporter }.points(*listing, words)?
            }
            ListKind::Point(name) => reporter.point_history(name, &self.stamps())?,
            ListKind::Closures => {
                let mut report = reporter.closures();
                let sets = reporter.sets();
                if sets.rows.len() > 1 {
                    report.heading("Sets");
                    report.rows.extend(sets.rows);
                }
                report
            }
            ListKind::Doubts => reporter.doubts_page(),
            ListKind::History => history(&reporter.job.book, &self.stamps(), None),
            ListKind::Contents => {
                let mut report = Report::new("Contents");
                report.table(reporter.contents(|page| page + 1));
                report
            }
            ListKind::Title => reporter.title_page(),
            ListKind::Adjustment => self.adjustment_report(),
            ListKind::Fixed(report) => report.clone(),
        })
    }

    fn make(&mut self, kind: ListKind) -> List {
        let report = self.report(&kind).unwrap_or_else(|error| {
            let mut report = Report::new("No answer");
            report.linked(error.to_string(), Tone::Alert, None);
            report
        });
        let rows = report.folded(usize::from(self.size.width).saturating_sub(3));
        let cursor = rows
            .iter()
            .take(self.list_height())
            .position(|row| row.link.is_some())
            .unwrap_or(0);
        List {
            kind,
            title: report.title,
            rows,
            cursor,
            top: 0,
            shift: 0,
            width: self.size.width,
            book_length: self.session.job.book.len(),
        }
    }

    pub(super) fn list_height(&self) -> usize {
        usize::from(self.size.height).saturating_sub(5).max(1)
    }

    pub(super) fn open(&mut self, kind: ListKind) {
        self.sketch = None;
        self.lists
            .retain(|list| discriminant(&list.kind) != discriminant(&kind));
        let mut list = self.make(kind);
        if matches!(list.kind, ListKind::History) {
            list.step(isize::MAX, self.list_height());
        }
        self.lists.push(list);
    }

    /// Makes each open page again, keeping its place. An answer from before the book changed is
    /// closed.
    pub(super) fn rebuild_lists(&mut self) {
        let length = self.session.job.book.len();
        for old in std::mem::take(&mut self.lists) {
            if matches!(old.kind, ListKind::Fixed(_)) && old.book_length != length {
                continue;
            }
            let mut list = self.make(old.kind);
            if old.rows.len() > 1 && old.cursor < list.rows.len() {
                list.cursor = old.cursor;
                list.top = old.top;
            }
            self.lists.push(list);
        }
    }

    pub(super) fn refold_lists(&mut self) {
        if self.lists.iter().any(|list| list.width != self.size.width) {
            self.rebuild_lists();
        }
    }

    /// Turns to a line, and does there what the key does. Enter only shows it.
    pub(super) fn go_to_line(&mut self, entry: EntryNo, key: KeyCode) {
        self.turn_to(entry);
        self.mark = None;
        match Action::of(key) {
            Some(action) => self.act(action),
            None => self.lists.clear(),
        }
    }

    fn follow(&mut self, link: Jump, key: KeyCode) {
        match link {
            Jump::Point(name) if key == KeyCode::Enter => self.open(ListKind::Point(name)),
            Jump::Crs(code) if key == KeyCode::Enter => {
                let set = Draft::new(Verb::Set).with(Key::Crs, format!("EPSG:{code}"));
                self.confirm(vec![set.entry()]);
            }
            Jump::Entry(entry) => self.go_to_line(entry, key),
            Jump::Doubt(doubt) => self.follow_doubt(doubt, key),
            _ => {
                self.message =
                    Message::plain("Enter opens the point, and its lines can be mended there")
            }
        }
    }

    /// Says whether the key was one of the page's own.
    pub(super) fn on_list(&mut self, key: KeyCode) -> bool {
        let height = self.list_height();
        let placed = self.session.job.survey.coordinates.system.placed;
        if let Some(list) = self.lists.last()
            && matches!(list.kind, ListKind::Adjustment)
            && self.on_adjustment(key)
        {
            return true;
        }
        let Some(list) = self.lists.last_mut() else {
            return false;
        };
        match (key, list.link().cloned(), &mut list.kind) {
            (KeyCode::Esc, ..) => drop(self.lists.pop()),
            (KeyCode::Up, ..) => list.step(-1, height),
            (KeyCode::Down, ..) => list.step(1, height),
            (KeyCode::PageUp, ..) => list.step(1 - height as isize, height),
            (KeyCode::PageDown | KeyCode::Char(' '), ..) => list.step(height as isize - 1, height),
            (KeyCode::Home, ..) => list.step(-isize::MAX, height),
            (KeyCode::End, ..) => list.step(isize::MAX, height),
            (KeyCode::Left, ..) => list.shift = list.shift.saturating_sub(20),
            (KeyCode::Right, ..) => list.shift = (list.shift + 20).min(400),
            (KeyCode::Tab, _, ListKind::Points { listing, .. }) => {
                *listing = next_listing(*listing, placed);
                self.rebuild_lists();
            }
            (KeyCode::Char('o'), Some(Jump::Point(name)), ListKind::Points { beginning, .. }) => {
                let is_already = beginning.as_ref() == Some(&name);
                *beginning = if is_already { None } else { Some(name) };
                self.rebuild_lists();
            }
            (KeyCode::Char('y'), Some(link @ Jump::Doubt(_)), _)
            | (KeyCode::Enter | KeyCode::Char('e' | 'x'), Some(link), _) => self.follow(link, key),
            (KeyCode::Char('e' | 'x' | 'v'), ..) => {
                self.message = Message::plain("Choose a line of notes first")
            }
            _ => return false,
        }
        true
    }
}
