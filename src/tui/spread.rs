//! The open spread: where the topmost pages are drawn, and the right-hand page beside them.

use super::draw::plan::Window;
use super::draw::{Canvas, frame, plan};
use super::look::{Ink, Message};
use super::open_book::OpenBook;
use super::page::{Layer, Page};
use crate::book::Verb;
use crate::observe::Occupation;
use crate::reduce::Coordinates;
use crate::report::{Plot, fold};
use ratatui::layout::Rect;
use std::ops::Range;

/// The right-hand page shows from this width on.
const WIDE: u16 = 116;
const WIDEST_LEFT: u16 = 124;
/// The height of the panes, with their borders.
const PANES: u16 = 6;
const REMARKS: u16 = 9;
/// Beyond this many points, the right-hand page sketches only the open setup.
const SKETCHED: usize = 300;

/// The right-hand page's plan, and the page of notes that it was made for.
pub struct PagePlan {
    plot: Plot,
    page: usize,
}

/// The ranks of the points to sketch beside a setup's page, or beside the first page.
fn sketched_ranks(coordinates: &Coordinates, occupation: Option<&Occupation>) -> Range<usize> {
    if coordinates.len() <= SKETCHED {
        return 0..coordinates.len();
    }
    let Some(occupation) = occupation else {
        return 0..SKETCHED;
    };
    let ahead = occupation.sights.iter().filter(|sight| !sight.backsight);
    let ranks = ahead.filter_map(|sight| coordinates.rank(sight.target));
    let start = ranks.clone().min().unwrap_or(0);
    let end = ranks.max().map_or(0, |last| last + 1);
    start.max(end.saturating_sub(SKETCHED))..end
}

impl PagePlan {
    /// Makes the plan if there is room for one, and none for the open page.
    pub fn keep_up(plan: &mut Option<Self>, book: &OpenBook) {
        let page = book.place.page;
        if book.size.width < WIDE || plan.as_ref().is_some_and(|plan| plan.page == page) {
            return;
        }
        if let Some(deed) = book
            .page()
            .deed
            .and_then(|own| book.job().survey.deeds.holding(own))
            .filter(|own| own.found.is_empty())
        {
            *plan = Some(Self {
                plot: Plot::of_deed(deed),
                page,
            });
            return;
        }
        let reporter = book.reporter();
        let occupation = book
            .page_setup()
            .and_then(|setup| book.job().survey.occupation(setup));
        let mut near = Vec::new();
        if let Some(occupation) = occupation {
            let backsights = occupation.sights.iter().filter(|sight| sight.backsight);
            near.extend(backsights.map(|sight| sight.target));
            near.push(occupation.setup.station);
        }
        let ranks = sketched_ranks(reporter.view.coordinates, occupation);
        let plot = Plot::of(&reporter, ranks, &near);
        *plan = Some(Self { plot, page });
    }
}

/// The crew, weather and instrument, and then as many of the page's latest remarks as fit.
fn remarks(canvas: &mut Canvas<'_>, area: Rect, open: &OpenBook) {
    let book = open.book();
    let folded = |text: String| fold(&text, usize::from(area.width) - 2, "  ");
    let mut facts = Vec::new();
    for name in ["Crew", "Weather", "Instrument"] {
        let text = open.session.title_item(&name.to_lowercase());
        if !text.is_empty() {
            facts.extend(folded(format!("{name}: {text}")));
        }
    }
    facts.truncate(4);
    let mut remarks = Vec::new();
    for number in open.page().iter() {
        if book.entry(number).verb() == Verb::Remark && book.is_live(number) {
            remarks.extend(folded(format!("{number}. {}", book.in_words(number))));
        }
    }
    let room = usize::from(area.height) - 1 - facts.len();
    let latest = &remarks[remarks.len().saturating_sub(room)..];
    canvas.rule(area, 0, &[], '─');
    for (y, line) in (1..).zip(facts.iter().chain(latest)) {
        canvas.line(area, y, &format!(" {line}"), Ink::Text);
    }
}

/// The lowest rows of an area.
fn foot(area: Rect, height: u16) -> Rect {
    Rect::new(area.x, area.bottom() - height, area.width, height)
}

fn without_foot(area: Rect, height: u16) -> Rect {
    Rect::new(area.x, area.y, area.width, area.height - height)
}

/// All that is on the screen.
pub struct Spread<'a> {
    pub book: &'a OpenBook,
    /// The topmost page that has a body, and then those that lie over it.
    pub pages: Vec<&'a dyn Page>,
    pub plan: Option<&'a PagePlan>,
    pub message: &'a Message,
    pub open_doubts: usize,
}

impl Spread<'_> {
    fn right_page(&self, canvas: &mut Canvas<'_>, area: Rect) {
        for y in area.y..area.bottom() {
            canvas.put((area.x, y), 1, "┃", Ink::Rule);
        }
        let area = Rect::new(area.x + 1, area.y, area.width - 1, area.height);
        if let Some(PagePlan { plot, .. }) = self.plan.filter(|plan| !plan.plot.marks.is_empty()) {
            let above = without_foot(area, REMARKS);
            let typed = self.book.panes.typed;
            plan::draw(
                canvas,
                above,
                &self.book.reporter(),
                plot,
                Window::whole(plot),
                typed,
            );
        }
        remarks(canvas, foot(area, REMARKS), self.book);
    }

    fn footing(&self, canvas: &mut Canvas<'_>, area: Rect, top: &dyn Page) {
        let book = self.book;
        let entries = book.book().len();
        let state = if book.unsaved {
            Ink::Alert.on("NOT SAVED")
        } else if book.session.path.is_some() {
            Ink::Good.on(format!("saved {entries}"))
        } else {
            Ink::Text.on(format!("scratch {entries}"))
        };
        canvas.ends(area, area.height - 1, Ink::Hint.on(top.keys(book)), state);
        if top.layer() != Layer::Prompt {
            frame::message(canvas, area, self.message, &top.hint(book));
        } else if !self.message.text.is_empty() {
            frame::message(canvas, without_foot(area, 1), self.message, "");
        }
    }

    pub fn draw(&self, canvas: &mut Canvas<'_>, area: Rect) {
        let book = self.book;
        let body = Rect::new(area.x, 1, area.width, area.height - 3);
        let mut left = body;
        if body.width >= WIDE
            && self
                .pages
                .first()
                .is_some_and(|page| page.layer() != Layer::Whole)
        {
            // Most of what a wider terminal adds goes to names and descriptions.
            left.width = (frame::SMALLEST.width + (body.width - WIDE) * 3 / 4).min(WIDEST_LEFT);
            self.right_page(
                canvas,
                Rect::new(left.right(), 1, body.width - left.width, body.height),
            );
        }
        frame::heading(canvas, area, book, self.open_doubts);
        for page in &self.pages {
            let own = match page.layer() {
                Layer::OverPanes => {
                    frame::panes(canvas, foot(left, PANES), &book.panes.visible);
                    without_foot(left, PANES)
                }
                Layer::Left | Layer::Whole => left,
                Layer::Panes => foot(left, PANES),
                Layer::Prompt => without_foot(foot(area, 2), 1),
            };
            page.draw(canvas, own, book);
        }
        if let Some(top) = self.pages.last() {
            self.footing(canvas, area, *top);
        }
    }
}
