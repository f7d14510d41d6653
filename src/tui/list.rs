//! Pages that show a report: they scroll, and Enter follows the chosen line.

use super::App;
use super::app::Message;
use super::keys::Action;
use crate::book::{Draft, Key, Verb};
use crate::reduce::{QueryError, View};
use crate::report::{Jump, Listing, Report, Reporter, Row, Tone, history};
use crossterm::event::KeyCode;

/// What a page shows, so that it can be made again when the book changes.
#[derive(Debug, Clone)]
pub enum ListKind {
    /// With the words searched for, and the point of beginning if one is chosen.
    Points(Listing, String, Option<String>),
    Point(String),
    Closures,
    History,
    Contents,
    Title,
    Adjustment,
    /// An answer that holds only until the book changes.
    Fixed(Report),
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
    made_for: (u16, usize),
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
            (ListKind::Points(..), _) => {
                "Enter history  Tab figures  o P.O.B. here  / search  Esc back"
            }
            (ListKind::Title, _) => "T job  S instrument, geoid  G grid  P place  Esc back",
            (_, Some(Jump::Entry(_))) => {
                "↑↓ choose  Enter go to line  e correct  x strike  Esc back"
            }
            (_, Some(Jump::Crs(_))) => "↑↓ choose  Enter use it  Esc back",
            _ => "↑↓ PgUp PgDn scroll  ←→ sideways  Esc back",
        }
    }

    /// Moves by some rows: from link to link where the next is near, and otherwise by scrolling.
    fn step(&mut self, by: isize, height: usize) {
        let last = self.rows.len().saturating_sub(1);
        let ahead = (1..height as isize / 2).map_while(|distance| {
            self.cursor
                .checked_add_signed(distance * by.signum())
                .filter(|row| *row <= last)
        });
        let linked = ahead.filter(|_| by.abs() == 1).find(|row| {
            self.rows[*row].link.is_some() && self.rows[*row].link.as_ref() != self.link()
        });
        if linked.is_none() {
            self.top = self
                .top
                .saturating_add_signed(by)
                .min((last + 1).saturating_sub(height));
        }
        let stays = by.abs() == 1
            && self.link().is_some()
            && (self.top..self.top + height).contains(&self.cursor);
        self.cursor = linked.unwrap_or(if stays {
            self.cursor
        } else {
            self.cursor.saturating_add_signed(by).min(last)
        });
        self.top = self
            .top
            .clamp((self.cursor + 1).saturating_sub(height), self.cursor);
    }
}

impl App {
    fn report(&mut self, kind: &ListKind) -> Result<Report, QueryError> {
        let reporter = self.reporter();
        let stamps = || {
            self.session
                .store
                .stamps()
                .ok()
                .filter(|_| self.session.fixed_time.is_none())
                .unwrap_or_default()
        };
        Ok(match kind {
            ListKind::Points(listing, words, None) => reporter.points(*listing, words)?,
            ListKind::Points(listing, words, Some(beginning)) => {
                let mut coordinates = reporter.view.coordinates.clone();
                coordinates
                    .system
                    .show_from(beginning, reporter.view.find(beginning)?.1.xyz);
                Reporter {
                    view: View {
                        coordinates: &coordinates,
                        ..reporter.view
                    },
                    ..reporter
                }
                .points(*listing, words)?
            }
            ListKind::Point(name) => reporter.point_history(name, &stamps())?,
            ListKind::Closures => {
                let mut report = reporter.closures();
                let sets = reporter.sets();
                if sets.rows.len() > 1 {
                    report.heading("Sets");
                    report.rows.extend(sets.rows);
                }
                report
            }
            ListKind::History => history(&reporter.job.book, &stamps(), None),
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
        let rows = report.folded(usize::from(self.size.0).saturating_sub(3));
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
            made_for: (self.size.0, self.session.job.book.len()),
        }
    }

    pub(super) fn list_height(&self) -> usize {
        usize::from(self.size.1).saturating_sub(5).max(1)
    }

    pub(super) fn open(&mut self, kind: ListKind) {
        self.sketch = None;
        self.lists
            .retain(|list| std::mem::discriminant(&list.kind) != std::mem::discriminant(&kind));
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
        for old in std::mem::take(&mut self.lists)
            .into_iter()
            .filter(|old| !matches!(old.kind, ListKind::Fixed(_)) || old.made_for.1 == length)
        {
            let mut list = self.make(old.kind);
            if old.rows.len() > 1 && old.cursor < list.rows.len() {
                list.cursor = old.cursor;
                list.top = old.top;
            }
            self.lists.push(list);
        }
    }

    pub(super) fn refold_lists(&mut self) {
        if self.lists.iter().any(|list| list.made_for.0 != self.size.0) {
            self.rebuild_lists();
        }
    }

    fn follow(&mut self, link: Jump, key: KeyCode) {
        match link {
            Jump::Point(name) if key == KeyCode::Enter => self.open(ListKind::Point(name)),
            Jump::Crs(code) if key == KeyCode::Enter => self.confirm(vec![
                Draft::new(Verb::Set)
                    .with(Key::Crs, format!("EPSG:{code}"))
                    .entry(),
            ]),
            Jump::Entry(entry) => {
                self.turn_to(entry);
                self.mark = None;
                match Action::of(key) {
                    Some(action) => self.act(action),
                    None => self.lists.clear(),
                }
            }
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
        if self
            .lists
            .last()
            .is_some_and(|list| matches!(list.kind, ListKind::Adjustment))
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
            (KeyCode::Tab, _, ListKind::Points(listing, ..)) => {
                *listing = Listing::ALL
                    [(*listing as usize + 1) % if placed { Listing::ALL.len() } else { 2 }];
                self.rebuild_lists();
            }
            (KeyCode::Char('o'), Some(Jump::Point(name)), ListKind::Points(.., beginning)) => {
                *beginning = Some(name).filter(|name| beginning.as_ref() != Some(name));
                self.rebuild_lists();
            }
            (KeyCode::Enter | KeyCode::Char('e' | 'x'), Some(link), _) => self.follow(link, key),
            (KeyCode::Char('e' | 'x' | 'v'), ..) => {
                self.message = Message::plain("Choose a line of notes first")
            }
            _ => return false,
        }
        true
    }
}
