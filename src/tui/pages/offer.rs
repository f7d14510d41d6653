//! An offer, which stands in the place of the panes and stops nothing. Any key that is not one of
//! its own puts it away, and then does what it would have done.

use super::question::Reply;
use crate::tui::draw::{self, Canvas};
use crate::tui::event::Input;
use crate::tui::look::Ink;
use crate::tui::open_book::OpenBook;
use crate::tui::page::{Command, Layer, Page};
use crate::tui::panes::Pane;
use itertools::Itertools;
use ratatui::layout::Rect;

pub struct Offer {
    pane: Pane,
    replies: Vec<Reply>,
}

impl Offer {
    pub fn new(title: impl Into<String>, text: impl Into<String>) -> Self {
        let mut pane = Pane::new(title);
        pane.say(text);
        Self::of(pane)
    }

    pub fn of(pane: Pane) -> Self {
        Self {
            pane,
            replies: Vec::new(),
        }
    }

    pub fn with(mut self, reply: Reply) -> Self {
        let line = format!("{:<6} {}", reply.key_name(), reply.name);
        self.pane.push(Ink::Heading, line);
        self.replies.push(reply);
        self
    }
}

impl Page for Offer {
    fn layer(&self) -> Layer {
        Layer::Panes
    }

    fn handle(&mut self, input: &Input, book: &mut OpenBook) -> Command {
        let answer = match input {
            Input::Key(key) => Reply::answer(&mut self.replies, *key, book),
            Input::Control(_) | Input::Paste(_) => None,
        };
        Command::Close.then(answer.unwrap_or_else(|| Command::Forward(input.clone())))
    }

    fn draw(&self, canvas: &mut Canvas<'_>, area: Rect, _: &OpenBook) {
        draw::frame::panes(canvas, area, std::slice::from_ref(&self.pane));
    }

    fn keys(&self, _: &OpenBook) -> String {
        match self.replies.iter().map(Reply::key_name).join(" or ") {
            keys if keys.is_empty() => "Any key goes on as usual".to_owned(),
            keys => format!("{keys} takes the offer; any other key goes on as usual"),
        }
    }
}
