//! The receiver that is being followed, and the occupation of a point.

use crate::book::OwnFrame;
use crate::receiver::{Heard, Listener, Position, Source};
use crate::tui::event::Event;
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

/// A position that is older than this is stale: it is not shown, and can never be stored.
const FRESH: Duration = Duration::from_millis(1500);

/// So that a slow link keeps up.
const BETWEEN_FRAMES: Duration = Duration::from_secs(1);

#[derive(Default)]
pub enum Occupying {
    #[default]
    No,
    /// Only epochs that come after it began count.
    Gathering {
        wanted: usize,
        epochs: Vec<Position>,
    },
    Done(Vec<Position>),
    /// Why it was broken off.
    Broken(String),
}

#[derive(Default)]
pub struct Rover {
    pub source: Option<Source>,
    /// The frame of its positions, where that is not the book's.
    pub frame: OwnFrame,
    pub occupying: Occupying,
    listener: Option<Listener>,
    latest: Option<(Position, Instant)>,
    trouble: Option<String>,
    has_news: bool,
    /// When it was last drawn, and whether it then had a position.
    drawn: Option<(Instant, bool)>,
}

impl Rover {
    /// Follows another receiver, or none.
    pub fn follow(&mut self, source: Option<Source>, queue: Option<&Sender<Event>>) {
        *self = Self {
            frame: self.frame.clone(),
            source,
            ..Self::default()
        };
        let Some((source, queue)) = self.source.clone().zip(queue.cloned()) else {
            return;
        };
        match Listener::start(source, move |heard| {
            drop(queue.send(Event::Receiver(heard)))
        }) {
            Ok(listener) => self.listener = Some(listener),
            Err(error) => self.trouble = Some(error.to_string()),
        }
    }

    /// The position as it is now, or why there is none.
    pub fn position(&self) -> Result<&Position, String> {
        match (&self.trouble, &self.latest) {
            (Some(trouble), _) => Err(trouble.clone()),
            (None, Some((position, at))) if at.elapsed() < FRESH => Ok(position),
            (None, Some(_)) => Err("it has fallen silent".to_owned()),
            (None, None) => Err("no position has come yet".to_owned()),
        }
    }

    fn add(&mut self, position: Position, at: Instant) {
        let last = self.latest.filter(|(last, _)| last.time == position.time);
        let is_unbroken = self
            .latest
            .is_some_and(|(_, before)| at.duration_since(before) < FRESH);
        // An epoch that comes again brings its accuracy, and is no fresher for that.
        self.latest = Some((position, last.map_or(at, |(_, first_heard)| first_heard)));
        self.trouble = None;
        let Occupying::Gathering { wanted, epochs } = &mut self.occupying else {
            return;
        };
        if last.is_some() {
            if let Some(own) = epochs.last_mut() {
                *own = position;
            }
        } else if !is_unbroken {
            self.occupying = Occupying::Broken("it fell silent".to_owned());
        } else if epochs.len() < *wanted {
            epochs.push(position);
        } else {
            // Only the next epoch shows that all there is to know of the last has come.
            self.occupying = Occupying::Done(std::mem::take(epochs));
        }
    }

    pub fn hear(&mut self, heard: Heard) {
        let before = self.trouble.clone();
        match heard {
            Heard::Position(position, at) => {
                self.has_news = true;
                self.add(*position, at);
            }
            Heard::Unusable(why) => self.trouble = Some(why.to_string()),
            Heard::Lost(why) => self.trouble = Some(why),
        }
        self.has_news |= self.trouble != before;
    }

    /// Breaks off an occupation that has lost its position. Says whether one has ended either way.
    pub fn has_ended_an_occupation(&mut self) -> bool {
        if let (Occupying::Gathering { .. }, Err(why)) = (&self.occupying, self.position()) {
            self.occupying = Occupying::Broken(why);
        }
        matches!(self.occupying, Occupying::Done(_) | Occupying::Broken(_))
    }

    /// Whether it is to be drawn again now. The loss of its position is shown at once.
    pub fn take_frame(&mut self) -> bool {
        let is_live = self.position().is_ok();
        let is_due = self.source.is_some()
            && self.drawn.is_none_or(|(at, was_live)| {
                (was_live && !is_live) || (self.has_news && at.elapsed() >= BETWEEN_FRAMES)
            });
        if is_due {
            self.has_news = false;
            self.drawn = Some((Instant::now(), is_live));
        }
        is_due
    }
}
