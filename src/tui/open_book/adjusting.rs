//! Adjustments that are run on another thread, so that the pages stay alive.

use crate::adjust::{Adjustment, Options, adjust};
use crate::reduce::Job;
use crate::tui::event::{Adjusted, Event};
use std::sync::Arc;
use std::sync::mpsc::Sender;

#[derive(Clone, Default)]
pub enum Progress {
    #[default]
    NotBegun,
    Running,
    Done(Arc<Adjustment>),
    Failed(String),
}

#[derive(Default)]
pub struct Adjusting {
    /// As last asked for; none until then, which means as the book accepted.
    pub options: Option<Options>,
    pub progress: Progress,
    pub queue: Option<Sender<Event>>,
    /// Counts the requests, so that the answer to an old one is known.
    ticket: u64,
}

/// Reports a result when it is dropped, so that even a thread that has died is heard from.
struct Errand {
    queue: Sender<Event>,
    ticket: u64,
    result: Option<Result<Adjustment, String>>,
}

impl Drop for Errand {
    fn drop(&mut self) {
        let stopped = || Err("the adjustment stopped with no result".to_owned());
        let adjusted = Adjusted {
            ticket: self.ticket,
            result: self.result.take().unwrap_or_else(stopped),
        };
        let _ = self.queue.send(Event::Adjusted(Box::new(adjusted)));
    }
}

impl Errand {
    fn run(mut self, job: &Job, options: &Options) {
        self.result = Some(adjust(job, options).map_err(|error| error.to_string()));
    }
}

impl Adjusting {
    pub fn result(&self) -> Option<&Arc<Adjustment>> {
        match &self.progress {
            Progress::Done(adjustment) => Some(adjustment),
            Progress::NotBegun | Progress::Running | Progress::Failed(_) => None,
        }
    }

    pub fn is_running(&self) -> bool {
        matches!(self.progress, Progress::Running)
    }

    /// Starts the work, unless it has been started.
    pub fn begin(&mut self, job: &Job, options: Options) {
        let (Progress::NotBegun, Some(queue)) = (&self.progress, &self.queue) else {
            return;
        };
        self.ticket += 1;
        let errand = Errand {
            queue: queue.clone(),
            ticket: self.ticket,
            result: None,
        };
        let job = job.clone();
        let _ = std::thread::Builder::new().spawn(move || errand.run(&job, &options));
        self.progress = Progress::Running;
    }

    /// Takes a result, and says whether it is the one that was waited for.
    pub fn finish(&mut self, adjusted: Adjusted) -> bool {
        if adjusted.ticket != self.ticket || !self.is_running() {
            return false;
        }
        self.progress = match adjusted.result {
            Ok(adjustment) => Progress::Done(Arc::new(adjustment)),
            Err(why) => Progress::Failed(why),
        };
        true
    }
}
