//! What a page is, what it may ask the app for, and what it is told.

use super::draw::Canvas;
use super::event::Input;
use super::keys::Action;
use super::look::Message;
use super::open_book::OpenBook;
use super::panes::Panes;
use crate::book::{Entry, EntryNo, Key};
use crate::import::Merged;
use crate::report::Jump;
use crossterm::event::KeyCode;
use ratatui::layout::Rect;
use std::any::TypeId;

/// The part of the screen that a page takes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Layer {
    /// The left-hand page, over the panes.
    OverPanes,
    /// The whole left-hand page.
    Left,
    /// Both pages.
    Whole,
    /// The place of the panes. The page beneath stays in sight.
    Panes,
    /// The line above the key bar. The page beneath stays in sight.
    Prompt,
}

/// What a page asks for.
pub enum Command {
    Stay,
    /// The input is not the page's own, and goes to the table of keys.
    Pass,
    /// Closes the topmost page.
    Close,
    /// Closes every page that lies over the notes.
    CloseAll,
    Open(Box<dyn Page>),
    Act(Action),
    /// Does what a key does on a line of a report.
    Follow(Jump, KeyCode),
    /// Gives an input to the page that is then on top.
    Forward(Input),
    Tell(News),
    Say(Message),
    Ring,
    /// Stores entries. Every question about them has been asked.
    Store(Vec<Entry>),
    StoreImport(Box<Merged>),
    /// Has every page made again, for what they show has changed.
    Renew,
    /// Tells the topmost page once the screen is drawn, so that slow work can be announced first.
    AfterDrawing,
    /// Takes the next letters, if they make a word, for the description of this entry.
    WatchForWords(EntryNo),
    Quit,
    All(Vec<Command>),
}

impl Command {
    pub fn open(page: impl Page + 'static) -> Self {
        Self::Open(Box::new(page))
    }

    pub fn say(text: impl Into<String>) -> Self {
        Self::Say(Message::plain(text))
    }

    pub fn alert(text: impl ToString) -> Self {
        Self::Say(Message::alert(text))
    }

    pub fn then(self, next: impl Into<Option<Self>>) -> Self {
        match next.into() {
            Some(next) => Self::All(vec![self, next]),
            None => self,
        }
    }
}

/// What the topmost page is told.
pub enum News {
    /// Entries have just been stored.
    Stored,
    /// The book has refused the value of this key.
    Refused(Key, String),
    /// A question about its values was left unanswered.
    Retype,
    /// The point is to have another name.
    Rename,
    /// The file that exists may be replaced.
    Replace,
    Drawn,
    /// The rover has its epochs, or has lost its position.
    Occupied,
}

/// A half-typed form, as the book keeps it across a dropped link.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct HalfTyped {
    /// The key that opens the form.
    pub key: char,
    pub values: Vec<String>,
    pub focus: usize,
    /// For a ruled line: the name of its readings, and its setup if that is not the last.
    #[serde(default)]
    pub readings: String,
    #[serde(default)]
    pub setup: Option<u32>,
}

pub trait Page {
    fn layer(&self) -> Layer;

    fn handle(&mut self, input: &Input, book: &mut OpenBook) -> Command;

    fn draw(&self, canvas: &mut Canvas<'_>, area: Rect, book: &OpenBook);

    /// Its keys, for the key bar.
    fn keys(&self, book: &OpenBook) -> String;

    /// What the line above the key bar says while there is no message.
    fn hint(&self, _book: &OpenBook) -> String {
        String::new()
    }

    /// The panes, if it has a say in them.
    fn panes(&self, _book: &mut OpenBook) -> Option<Panes> {
        None
    }

    fn hear(&mut self, _news: &News, _book: &mut OpenBook) -> Command {
        Command::Stay
    }

    /// Catches up with a change of the book or of the screen's size. Says whether it stays open.
    fn renew(&mut self, _book: &mut OpenBook) -> bool {
        true
    }

    /// Its kind, if only one of that kind is to be open at a time.
    fn only_one(&self) -> Option<TypeId> {
        None
    }

    /// Whether it waits for an answer, and takes nothing else.
    fn is_question(&self) -> bool {
        false
    }

    /// None unless something has been typed that would make an entry.
    fn half_typed(&self) -> Option<HalfTyped> {
        None
    }

    fn restore(&mut self, _typed: &HalfTyped, _book: &OpenBook) {}
}
