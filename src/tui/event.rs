//! The one kind of event that drives the pages, and what it is sent to.

use crate::adjust::Adjustment;
use crossterm::event::KeyCode;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Size};
use std::sync::mpsc::Sender;
use std::time::Duration;

/// What the person at the terminal does.
#[derive(Debug, Clone, PartialEq)]
pub enum Input {
    Key(KeyCode),
    Control(char),
    /// Pasted text, which is never taken for commands.
    Paste(String),
}

impl Input {
    pub fn letter(&self) -> Option<char> {
        match self {
            Self::Key(KeyCode::Char(letter)) if letter.is_alphabetic() => Some(*letter),
            _ => None,
        }
    }
}

/// An adjustment that has been run on another thread.
pub struct Adjusted {
    /// Which request it answers.
    pub ticket: u64,
    pub result: Result<Adjustment, String>,
}

pub enum Event {
    Input(Input),
    Resize(u16, u16),
    /// The screen is drawn, and no key has come for this long.
    Quiet(Duration),
    Adjusted(Box<Adjusted>),
    Receiver(crate::receiver::Heard),
    /// The terminal has gone.
    Closed,
}

/// What is to be seen.
pub struct Picture {
    pub cells: Buffer,
    /// None to hide it.
    pub cursor: Option<Position>,
}

/// Something that the terminal, or a key script, can show and drive.
pub trait Screen {
    /// Gives it the queue that its background work is to report to.
    fn connect(&mut self, _queue: Sender<Event>) {}

    /// Says whether the screen may have changed.
    fn update(&mut self, event: Event) -> bool;

    fn view(&self, size: Size) -> Picture;

    /// Whether work is waiting for the keys to be quiet, or running in the background.
    fn is_busy(&self) -> bool {
        false
    }

    /// Whether the bell is to be rung, once.
    fn take_ring(&mut self) -> bool {
        false
    }

    fn is_done(&self) -> bool;
}
