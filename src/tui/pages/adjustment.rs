//! The adjustment page, its options and its residuals.

use super::dialog::{Dialog, Submitted};
use super::list::Content;
use super::question::{Question, Reply};
use crate::adjust::{Adjustment, Method, Options};
use crate::reduce::QueryError;
use crate::report::{Jump, Report, Reporter, Tone};
use crate::tui::form::{Choice, Field, Form};
use crate::tui::open_book::{OpenBook, Progress, Showing};
use crate::tui::page::Command;
use crossterm::event::KeyCode;
use std::sync::Arc;

fn options(book: &OpenBook) -> Options {
    let accepted = book
        .session
        .accepted
        .as_ref()
        .map(|accepted| &accepted.options);
    book.adjusting
        .options
        .as_ref()
        .or(accepted)
        .cloned()
        .unwrap_or_default()
}

/// A report on the adjustment, or on how far it has come. The work is started if it has not been.
fn report_on(book: &mut OpenBook, report: fn(&Reporter<'_>, &Adjustment) -> Report) -> Report {
    let options = options(book);
    book.adjusting.begin(&book.session.job, options);
    let mut waiting = Report::new("Adjustment");
    match &book.adjusting.progress {
        Progress::Done(done) => return report(&Reporter::of(&book.session.job, Some(done)), done),
        Progress::Failed(why) => waiting.linked(why, Tone::Alert, None),
        Progress::NotBegun | Progress::Running => {
            waiting.say("Adjusting. The other pages work meanwhile.");
        }
    }
    waiting
}

fn accept(adjustment: Arc<Adjustment>, book: &mut OpenBook) -> Command {
    book.showing = Showing::Own;
    Command::Store(vec![book.session.acceptance(adjustment)])
}

/// Accepts a result, asking first if it is in doubt.
fn offer_to_accept(adjustment: Arc<Adjustment>, book: &mut OpenBook) -> Command {
    let Some(doubt) = &adjustment.doubt else {
        return accept(adjustment, book);
    };
    let mut text = Report::new("Accept it all the same?");
    text.linked(
        format!("It may hold a blunder: {doubt}."),
        Tone::Alert,
        None,
    );
    let reply = Reply::doing(KeyCode::Char('a'), "accept it", |book| {
        accept(adjustment, book)
    });
    Command::open(Question::new(text, [reply]))
}

/// Puts a result on view, or takes it off.
fn toggle_view(adjustment: Arc<Adjustment>, book: &mut OpenBook) -> Command {
    let held = book.session.holding.as_ref();
    let is_held = held.is_ok_and(|held| Arc::ptr_eq(&held.adjustment, &adjustment));
    book.showing = match book.showing {
        Showing::Own if is_held => Showing::Reduced,
        Showing::Own => Showing::Trial(adjustment),
        Showing::Trial(_) | Showing::Reduced => Showing::Own,
    };
    Command::Renew
}

pub struct AdjustmentPage;

impl Content for AdjustmentPage {
    fn report(&self, book: &mut OpenBook) -> Result<Report, QueryError> {
        Ok(report_on(book, |reporter, done| {
            reporter.adjustment(done, false)
        }))
    }

    fn handle(&mut self, key: KeyCode, _: Option<&Jump>, book: &mut OpenBook) -> Option<Command> {
        Some(match (key, book.adjusting.result().cloned()) {
            (KeyCode::Char('o'), _) => {
                Command::open(HowToAdjust.with(options_form(&options(book))))
            }
            (KeyCode::Char('r'), _) => Residuals.open(),
            (KeyCode::Char('v' | 'y'), None) => Command::alert("There is no result yet"),
            (KeyCode::Char('v'), Some(done)) => toggle_view(done, book),
            (KeyCode::Char('y'), Some(done)) => offer_to_accept(done, book),
            _ => return None,
        })
    }

    fn keys(&self, _: Option<&Jump>) -> Option<&'static str> {
        Some("Enter line  y accept  v view  o options  r residuals  Esc back")
    }
}

struct Residuals;

impl Content for Residuals {
    fn report(&self, book: &mut OpenBook) -> Result<Report, QueryError> {
        Ok(report_on(book, |reporter, done| reporter.residuals(done)))
    }

    /// The adjustment page's keys go back to it.
    fn handle(
        &mut self,
        key: KeyCode,
        link: Option<&Jump>,
        book: &mut OpenBook,
    ) -> Option<Command> {
        match key {
            KeyCode::Char('r') => Some(Command::Close),
            _ => Some(Command::Close.then(AdjustmentPage.handle(key, link, book)?)),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Id {
    Method,
    Hold,
    Free,
    Sigmas,
    Network,
    DatumPoints,
}

impl Choice for Method {
    const ALL: &'static [(Self, &'static str)] = &[
        (Self::LeastSquares, "least-squares"),
        (Self::Compass, "compass"),
    ];
}

#[derive(Clone, Copy, PartialEq)]
struct IsScaled(bool);

impl Choice for IsScaled {
    const ALL: &'static [(Self, &'static str)] =
        &[(Self(false), "a priori"), (Self(true), "scaled")];
}

#[derive(Clone, Copy, PartialEq)]
struct IsFree(bool);

impl Choice for IsFree {
    const ALL: &'static [(Self, &'static str)] = &[(Self(false), "held"), (Self(true), "free")];
}

fn options_form(options: &Options) -> Form<Id> {
    let fields = [
        Field::new(Id::Method, "Method").choosing(options.method),
        Field::new(Id::Hold, "Hold")
            .offering(options.hold.join(" "))
            .hint("points to hold fixed, whatever their accuracy"),
        Field::new(Id::Free, "Free")
            .offering(options.free.join(" "))
            .hint("control to leave out, to see where it lands"),
        Field::new(Id::Sigmas, "Sigmas")
            .hint("scaled is by the variance factor")
            .choosing(IsScaled(options.scale)),
        Field::new(Id::Network, "Network")
            .hint("free holds no control, and so tests the measurements alone")
            .choosing(IsFree(options.inner.is_some())),
        Field::new(Id::DatumPoints, "Datum points")
            .offering(options.inner.as_deref().unwrap_or_default().join(" "))
            .hint("for a free network; empty takes all control and approx points"),
    ];
    Form::new("How to adjust", fields)
}

struct HowToAdjust;

impl Dialog for HowToAdjust {
    type Id = Id;

    fn submit(&mut self, form: &mut Form<Id>, book: &mut OpenBook) -> Submitted {
        let IsScaled(scale) = form.chosen(Id::Sigmas);
        let IsFree(is_free) = form.chosen(Id::Network);
        book.adjusting.options = Some(Options {
            method: form.chosen(Id::Method),
            scale,
            hold: form.names(Id::Hold, book),
            free: form.names(Id::Free, book),
            inner: is_free.then(|| form.names(Id::DatumPoints, book)),
        });
        book.adjusting.progress = Progress::NotBegun;
        book.show_own();
        Ok(Command::Close.then(Command::Renew))
    }
}
