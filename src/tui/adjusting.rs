//! The adjustment page. The work runs on another thread, so the pages stay alive.

use super::app::Message;
use super::form::Form;
use super::question::{Answer, Question, Reply};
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
        if self.viewing {
            self.adjustment()
        } else {
            None
        }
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
        if let Some(options) = &self.adjusting.options {
            return options.clone();
        }
        match &self.session.accepted {
            Some(accepted) => accepted.options.clone(),
            None => Options::default(),
        }
    }

    fn start_adjusting(&mut self) {
        let (sender, receiver) = channel();
        let job = self.session.job.clone();
        let options = self.options();
        // A thread that cannot start drops the sender, and the page then says there is no result.
        let _ = std::thread::Builder::new().spawn(move || {
            let _ = sender.send(adjust(&job, &options));
        });
        self.adjusting.running = Some(receiver);
    }

    /// The page as it stands, starting the work if it has not been done.
    pub(super) fn adjustment_report(&mut self) -> Report {
        if self.adjusting.result.is_none() && !self.adjusting.is_running() {
            self.start_adjusting();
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
        let Some(running) = &self.adjusting.running else {
            return false;
        };
        let result = match running.try_recv() {
            Ok(result) => result.map_err(|error| error.to_string()),
            Err(TryRecvError::Empty) => return false,
            Err(TryRecvError::Disconnected) => {
                Err("the adjustment stopped with no result".to_owned())
            }
        };
        self.adjusting.result = Some(result);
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
            inner: (form.text("Network") == "free").then(|| names(form.text("Datum points"))),
        });
        self.rebuild_lists();
    }

    pub(super) fn accept(&mut self, acceptance: Entry) {
        self.store(&[acceptance]);
        self.adjusting.viewing = !self.unsaved;
        self.rebuild_lists();
    }

    /// Accepts the result, asking first if it is in doubt.
    fn offer_to_accept(&mut self) {
        let Some(adjustment) = self.adjusting.adjustment() else {
            return;
        };
        let acceptance = adjustment.acceptance();
        let Some(doubt) = &adjustment.doubt else {
            return self.accept(acceptance);
        };
        let mut text = Report::new("Accept it all the same?");
        let warning = format!("It may hold a blunder: {doubt}.");
        text.linked(warning, Tone::Alert, None);
        let accept = Reply::new('a', "accept it", Answer::Accept(acceptance));
        self.question = Some(Question::new(text, vec![accept]));
    }

    /// Says whether the key was one of the page's own.
    pub(super) fn on_adjustment(&mut self, key: KeyCode) -> bool {
        match key {
            KeyCode::Char('o') => self.form = Some(forms::holding(&self.options())),
            KeyCode::Char('r') => self.adjusting.residuals = !self.adjusting.residuals,
            KeyCode::Char('v' | 'y') if self.adjusting.adjustment().is_none() => {
                self.message = Message::alert("There is no result yet");
            }
            KeyCode::Char('v') => self.adjusting.viewing = !self.adjusting.viewing,
            KeyCode::Char('y') => self.offer_to_accept(),
            _ => return false,
        }
        self.rebuild_lists();
        true
    }
}
