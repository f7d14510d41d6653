//! The state of the terminal book.

use super::adjusting::Adjusting;
use super::doubting::DoubtCount;
use super::form::{Form, Purpose};
use super::keys::Action;
use super::list::List;
use super::panes::{LIVE_REPLAY, Panes};
use super::question::Question;
use super::row_readings::RowReadings;
use crossterm::event::KeyCode;
use ratatui::layout::Size;

use super::sketch::Sketch;
use super::{Look, Session};
use crate::book::{EntryNo, Verb};
use crate::report::{Plot, Reporter};
use crate::units::{Units, count, printable};
use std::ops::{Range, RangeInclusive};

/// The right-hand page shows from this width on.
pub const WIDE: u16 = 116;

/// What the line above the key bar says.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Message {
    pub text: String,
    pub alert: bool,
}

impl Message {
    pub fn plain(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            alert: false,
        }
    }

    pub fn alert(text: impl ToString) -> Self {
        Self {
            text: text.to_string(),
            alert: true,
        }
    }
}

/// A half-typed form, as the book keeps it across a dropped link.
#[derive(serde::Serialize, serde::Deserialize)]
struct HalfTyped {
    /// The key that opens the form.
    key: char,
    values: Vec<String>,
    /// For a ruled line.
    #[serde(default)]
    readings: RowReadings,
    focus: usize,
}

impl HalfTyped {
    /// None unless something has been typed in a form that makes an entry.
    fn of(form: &Form) -> Option<Self> {
        if !form.is_changed() {
            return None;
        }
        let action = match &form.purpose {
            Purpose::Entry(Verb::Ss) => Action::Offset,
            Purpose::Entry(verb) | Purpose::Row(verb, _) => Action::Enter(*verb),
            Purpose::Line => Action::Line,
            _ => return None,
        };
        let values = form.fields.iter().map(|field| field.input.value());
        Some(Self {
            key: action.letter(),
            values: values.map(str::to_owned).collect(),
            readings: RowReadings::of(form),
            focus: form.focus,
        })
    }
}

/// The two points of an inverse, by name.
#[derive(Clone)]
pub(super) struct InverseEnds {
    pub from: String,
    pub to: String,
}

/// The right-hand page's plan, and the length of book and the page that it was made for.
pub(super) struct PagePlan {
    pub plot: Plot,
    pub book_length: usize,
    pub page: usize,
}

/// The terminal book. The topmost of question, form, sketch and list gets the keys; under them all
/// lie the notes.
pub struct App {
    pub session: Session,
    pub look: Look,
    pub(super) size: Size,
    pub(super) question: Option<Question>,
    pub(super) form: Option<Form>,
    pub(super) sketch: Option<Sketch>,
    pub(super) lists: Vec<List>,
    /// The open page of notes, the chosen line, and the other end of a range.
    pub(super) page: usize,
    pub(super) cursor: Option<EntryNo>,
    pub(super) mark: Option<EntryNo>,
    pub(super) message: Message,
    /// Whether the last attempt to store failed for want of a disk, or the book's file has gone.
    pub(super) unsaved: bool,
    /// Whether the bell is due, for someone who is not looking.
    pub(super) rings: bool,
    pub(super) doubts: DoubtCount,
    pub(super) panes: Panes,
    pub(super) showing_sets: bool,
    /// The two points that the inverse pane has been told to keep.
    pub(super) pinned: Option<InverseEnds>,
    pub(super) plan: Option<PagePlan>,
    pub(super) adjusting: Adjusting,
    /// Whether the form is to be submitted once the screen has said that this will take a moment.
    pub(super) deferred: bool,
    pub(super) kept_draft: String,
    pub(super) done: bool,
}

impl App {
    /// Opens at the last page, with the half-typed line if there was one. A new book opens at its
    /// title page.
    pub fn new(session: Session, look: Look) -> Self {
        let mut app = Self {
            page: session.last_page(),
            kept_draft: session.store.draft().unwrap_or_default(),
            session,
            look,
            size: Size::new(80, 24),
            question: None,
            form: None,
            sketch: None,
            lists: Vec::new(),
            cursor: None,
            mark: None,
            message: Message::default(),
            unsaved: false,
            rings: false,
            doubts: DoubtCount::default(),
            panes: Panes::default(),
            showing_sets: false,
            pinned: None,
            plan: None,
            adjusting: Adjusting::default(),
            deferred: false,
            done: false,
        };
        let warnings = app.session.job.survey.warnings(&app.session.job.book).len();
        if app.offer_back().is_none() && app.session.job.book.is_empty() {
            app.act(Action::Enter(Verb::Job));
        } else if app.form.is_none() && warnings > 0 {
            let warnings = count(warnings, "warning");
            app.message = Message::plain(format!("{warnings} on the title page (t)"));
        }
        app.refresh();
        app
    }

    /// Opens the form that was half typed when the book was last open. None if there was none.
    fn offer_back(&mut self) -> Option<()> {
        let typed: HalfTyped = serde_json::from_str(&self.kept_draft).ok()?;
        let action = Action::of(KeyCode::Char(typed.key))?;
        if !matches!(action, Action::Enter(_) | Action::Line | Action::Offset) {
            return None;
        }
        self.act(action);
        if let Some(form) = self
            .form
            .as_mut()
            .filter(|form| matches!(form.purpose, Purpose::Row(..)))
        {
            typed.readings.put_on(form);
        }
        for (index, value) in typed.values.iter().enumerate() {
            let field = self.form.as_mut()?.fields.get_mut(index)?;
            field.input = printable(value).as_ref().into();
            self.relabel();
        }
        let form = self.form.as_mut()?;
        form.go_to(typed.focus);
        form.fields.get_mut(form.focus)?.fresh = false;
        self.message = Message::plain(
            "This line was half typed, and is not stored yet. Finish it, or Esc drops it.",
        );
        Some(())
    }

    /// Writes the half-typed form to the book, if it has changed. Failing to is no loss of anything
    /// saved.
    pub fn keep_draft(&mut self) {
        let draft = match self.form.as_ref().and_then(HalfTyped::of) {
            Some(typed) => serde_json::to_string(&typed).unwrap_or_default(),
            None => String::new(),
        };
        if draft != self.kept_draft {
            let _ = self.session.store.keep_draft(&draft);
            self.kept_draft = draft;
        }
    }

    pub(super) fn units(&self) -> Units {
        self.session.job.book.units()
    }

    /// The job, with the coordinates that are on view.
    pub(super) fn reporter(&self) -> Reporter<'_> {
        Reporter::of(&self.session.job, self.adjusting.on_view())
    }

    /// The entries of the open page, by index.
    pub(super) fn page_entries(&self) -> Range<usize> {
        self.session
            .pages
            .get(self.page)
            .cloned()
            .unwrap_or_default()
    }

    /// The setup that the open page belongs to.
    pub(super) fn page_setup(&self) -> Option<EntryNo> {
        let first = EntryNo::from_index(self.page_entries().start);
        let is_setup = self.page > 0 && self.session.job.book.setup(first).is_some();
        is_setup.then_some(first)
    }

    /// The chosen lines; with none chosen, the last line of the page.
    pub(super) fn chosen(&self) -> Option<RangeInclusive<EntryNo>> {
        let book = &self.session.job.book;
        let last = self
            .page_entries()
            .rev()
            .map(EntryNo::from_index)
            .find(|number| book.is_live(*number) && !book.entry(*number).verb().is_amendment());
        let cursor = self.cursor.or(last)?;
        let mark = self.mark.unwrap_or(cursor);
        Some(mark.min(cursor)..=mark.max(cursor))
    }

    /// Turns to an entry, and chooses it.
    pub(super) fn turn_to(&mut self, entry: EntryNo) {
        let pages = &self.session.pages;
        let page = pages.partition_point(|page| page.end <= entry.index());
        self.page = page.min(self.session.last_page());
        self.cursor = Some(entry);
    }

    /// Puts away whatever lies over the notes, and turns to their end.
    pub(super) fn turn_to_end(&mut self) {
        self.page = self.session.last_page();
        self.cursor = None;
        self.mark = None;
        self.sketch = None;
        self.lists.clear();
    }

    /// Frees something large on another thread, so that the page does not wait for it.
    pub(super) fn discard(&self, large: impl Send + 'static) {
        if self.session.job.book.len() > LIVE_REPLAY {
            drop(std::thread::Builder::new().spawn(move || drop(large)));
        }
    }
}
