//! The adjustment page. The work runs on another thread, so the pages stay alive.

use super::app::Message;
use super::form::Form;
use super::question::{Answer, Question};
use super::submit::names;
use super::{App, forms};
use crate::adjust::{AdjustError, Adjustment, Options, adjust};
use crate::book::Entry;
use crate::report::{Report, Reporter, Tone};
use crossterm::event::KeyCode;
use std::sync::mpsc::{Receiver, TryRecvError, channel};

#[derive(Default)]
pub struct Adjusting {
    /// As last asked for; none until then, which means as the book accepted.
    options: Option<Options>,
    running: Option<Receiver<Result<Adjustment, AdjustError>>>,
    result: Option<Result<Adjustment, String>>,
    viewing: bool,
    residuals: bool,
}

impl Adjusting {
    fn adjustment(&self) -> Option<&Adjustment> {
        self.result.as_ref()?.as_ref().ok()
    }

    /// The adjustment whose coordinates the pages show, if they show one's.
    pub fn on_view(&self) -> Option<&Adjustment> {
        self.adjustment().filter(|_| self.viewing)
    }

    pub fn is_running(&self) -> bool {
        self.running.is_some()
    }

    /// Drops a result that the entries have outrun, and says whether it was on view.
    pub fn forget(&mut self) -> bool {
        let was_on_view = self.on_view().is_some();
        self.running = None;
        self.result = None;
        self.viewing = false;
        was_on_view
    }
}

impl App {
    fn options(&self) -> Options {
        self.adjusting
            .options
            .clone()
            .or(self
                .session
                .accepted
                .as_ref()
                .map(|accepted| accepted.options.clone()))
            .unwrap_or_default()
    }

    /// The page as it stands, starting the work if it has not been done.
    pub(super) fn adjustment_report(&mut self) -> Report {
        if self.adjusting.result.is_none() && !self.adjusting.is_running() {
            let (sender, receiver) = channel();
            let job = self.session.job.clone();
            let options = self.options();
            drop(
                std::thread::Builder::new()
                    .spawn(move || drop(sender.send(adjust(&job, &options)))),
            );
            self.adjusting.running = Some(receiver);
        }
        let mut report = Report::new("Adjustment");
        match &self.adjusting.result {
            Some(Ok(adjustment)) => {
                report = Reporter::of(&self.session.job, Some(adjustment))
                    .adjustment(adjustment, self.adjusting.residuals)
            }
            Some(Err(error)) => report.linked(error, Tone::Alert, None),
            None => report.say("Adjusting. The other pages work meanwhile."),
        }
        report
    }

    /// Takes the result if it has come, and says whether it has.
    pub(super) fn poll_adjustment(&mut self) -> bool {
        self.adjusting.result = Some(
            match self.adjusting.running.as_ref().map(Receiver::try_recv) {
                None | Some(Err(TryRecvError::Empty)) => return false,
                Some(Err(TryRecvError::Disconnected)) => {
                    Err("the adjustment stopped with no result".to_owned())
                }
                Some(Ok(result)) => result.map_err(|error| error.to_string()),
            },
        );
        self.adjusting.running = None;
        self.rebuild_lists();
        true
    }

    pub(super) fn adjust_with(&mut self, form: &Form) {
        let method = form.text("Method").parse().unwrap_or_default();
        let scale = form.text("Sigmas") == "scaled";
        self.adjusting.forget();
        self.adjusting.options = Some(Options {
            method,
            scale,
            hold: names(form.text("Hold")),
            free: names(form.text("Free")),
        });
        self.rebuild_lists();
    }

    pub(super) fn accept(&mut self, acceptance: Entry) {
        self.store(&[acceptance]);
        self.adjusting.viewing = !self.unsaved;
        self.rebuild_lists();
    }

    /// Says whether the key was one of the page's own.
    pub(super) fn on_adjustment(&mut self, key: KeyCode) -> bool {
        match (key, self.adjusting.adjustment().map(Adjustment::acceptance)) {
            (KeyCode::Char('o'), _) => self.form = Some(forms::holding(&self.options())),
            (KeyCode::Char('r'), _) => self.adjusting.residuals ^= true,
            (KeyCode::Char('v'), Some(_)) => self.adjusting.viewing ^= true,
            (KeyCode::Char('y'), Some(acceptance)) => {
                match self
                    .adjusting
                    .adjustment()
                    .and_then(|found| found.doubt.as_ref())
                {
                    Some(doubt) => {
                        let mut text = Report::new("Accept it all the same?");
                        text.linked(
                            format!("It may hold a blunder: {doubt}."),
                            Tone::Alert,
                            None,
                        );
                        self.question = Some(Question::new(
                            text,
                            vec![('a', "accept it".to_owned(), Answer::Accept(acceptance))],
                        ));
                    }
                    None => self.accept(acceptance),
                }
            }
            (KeyCode::Char('v' | 'y'), None) => {
                self.message = Message::alert("There is no result yet")
            }
            _ => return false,
        }
        self.rebuild_lists();
        true
    }
}
