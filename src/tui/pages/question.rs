//! A question that stops the work until it is answered. Digits never answer one, so that a reading
//! typed blind cannot.

use crate::report::Report;
use crate::tui::draw::{self, Canvas};
use crate::tui::event::Input;
use crate::tui::open_book::OpenBook;
use crate::tui::page::{Command, Layer, News, Page};
use crossterm::event::KeyCode;
use itertools::Itertools;
use ratatui::layout::Rect;

/// An answer that is on offer, with its key and its name.
pub struct Reply {
    key: KeyCode,
    pub name: String,
    answer: Box<dyn FnOnce(&mut OpenBook) -> Command>,
}

impl Reply {
    /// One whose command is worked out when it is given.
    pub fn doing(
        key: KeyCode,
        name: impl Into<String>,
        answer: impl FnOnce(&mut OpenBook) -> Command + 'static,
    ) -> Self {
        Self {
            key,
            name: name.into(),
            answer: Box::new(answer),
        }
    }

    pub fn new(key: KeyCode, name: impl Into<String>, command: Command) -> Self {
        Self::doing(key, name, |_| command)
    }

    pub fn key_name(&self) -> String {
        match self.key {
            KeyCode::Enter => "Enter".to_owned(),
            key => key.to_string(),
        }
    }

    /// Carries out the reply that has this key, if there is one.
    pub fn answer(replies: &mut Vec<Self>, key: KeyCode, book: &mut OpenBook) -> Option<Command> {
        let place = replies.iter().position(|reply| reply.key == key)?;
        Some((replies.swap_remove(place).answer)(book))
    }
}

pub const YES: KeyCode = KeyCode::Char('y');

pub struct Question {
    text: Report,
    replies: Vec<Reply>,
    /// Whether Enter says yes too. It does not to a doubt about a reading, which Enter alone would
    /// run straight through; nor once a stray key has shown that nobody is looking.
    takes_enter: bool,
    /// What the key bar calls Esc.
    leave: &'static str,
    scroll: usize,
}

impl Question {
    pub fn new(text: Report, replies: impl Into<Vec<Reply>>) -> Self {
        Self {
            text,
            replies: replies.into(),
            takes_enter: false,
            leave: "back",
            scroll: 0,
        }
    }

    /// One that Enter answers.
    pub fn yes(text: Report, name: &'static str, command: Command) -> Self {
        Self {
            takes_enter: true,
            ..Self::new(text, [Reply::new(YES, name, command)])
        }
    }

    pub fn left_by(self, leave: &'static str) -> Self {
        Self { leave, ..self }
    }

    fn scroll_by(&mut self, rows: isize) -> Command {
        self.scroll = self
            .scroll
            .saturating_add_signed(rows)
            .min(self.text.rows.len());
        Command::Stay
    }
}

impl Page for Question {
    fn layer(&self) -> Layer {
        Layer::Left
    }

    fn handle(&mut self, input: &Input, book: &mut OpenBook) -> Command {
        let key = match *input {
            Input::Key(KeyCode::Esc) | Input::Control('c') => {
                return Command::Close.then(Command::Tell(News::Retype));
            }
            Input::Key(KeyCode::Up) => return self.scroll_by(-1),
            Input::Key(KeyCode::Down) => return self.scroll_by(1),
            Input::Key(KeyCode::Enter) if self.takes_enter => YES,
            Input::Key(key) => key,
            Input::Control(_) | Input::Paste(_) => return Command::Stay,
        };
        if let Some(answer) = Reply::answer(&mut self.replies, key, book) {
            return Command::Close.then(answer);
        }
        self.takes_enter &= input.letter().is_none();
        Command::Ring
    }

    fn draw(&self, canvas: &mut Canvas<'_>, area: Rect, _: &OpenBook) {
        draw::report::question(canvas, area, &self.text, self.scroll);
    }

    fn keys(&self, _: &OpenBook) -> String {
        let named = |reply: &Reply| match reply.key {
            YES if self.takes_enter => format!("Enter {}", reply.name),
            _ => format!("{} {}", reply.key_name(), reply.name),
        };
        let leave = format!("Esc {}", self.leave);
        self.replies.iter().map(named).chain([leave]).join("  ")
    }

    fn is_question(&self) -> bool {
        true
    }
}
