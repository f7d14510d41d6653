//! The sketch page: the whole plan, with pan and zoom.

use crate::report::Plot;
use crate::tui::draw::plan::Window;
use crate::tui::draw::{self, Canvas};
use crate::tui::event::Input;
use crate::tui::open_book::OpenBook;
use crate::tui::page::{Command, Layer, Page};
use crossterm::event::KeyCode;
use ratatui::layout::Rect;
use std::any::TypeId;

#[derive(Default)]
pub struct Sketch {
    plot: Plot,
    /// None until it is moved.
    window: Option<Window>,
}

impl Sketch {
    fn window(&self) -> Window {
        self.window.unwrap_or_else(|| Window::whole(&self.plot))
    }
}

impl Page for Sketch {
    fn layer(&self) -> Layer {
        Layer::Whole
    }

    fn handle(&mut self, input: &Input, _: &mut OpenBook) -> Command {
        let Input::Key(key) = input else {
            return Command::Pass;
        };
        let mut window = self.window();
        let step = self.plot.scale_for([6.0; 2]) / window.zoom;
        let [east, north] = &mut window.centre;
        match key {
            KeyCode::Esc | KeyCode::Char('M') => return Command::Close,
            KeyCode::Left => *east -= step,
            KeyCode::Right => *east += step,
            KeyCode::Down => *north -= step,
            KeyCode::Up => *north += step,
            KeyCode::Char('+' | '=') => window.zoom = (window.zoom * 1.6).min(1e5),
            KeyCode::Char('-') => window.zoom = (window.zoom / 1.6).max(0.2),
            KeyCode::Char('0') | KeyCode::Home => {
                window.centre = self.plot.centre();
                window.zoom = 1.0;
            }
            KeyCode::Char('e') => window.ellipses = !window.ellipses,
            _ => return Command::Pass,
        }
        self.window = Some(window);
        Command::Stay
    }

    fn draw(&self, canvas: &mut Canvas<'_>, area: Rect, book: &OpenBook) {
        draw::plan::draw(
            canvas,
            area,
            &book.reporter(),
            &self.plot,
            self.window(),
            None,
        );
    }

    fn keys(&self, _: &OpenBook) -> String {
        "arrows pan  + - zoom  0 all  e ellipses  Esc back".to_owned()
    }

    fn renew(&mut self, book: &mut OpenBook) -> bool {
        self.plot = Plot::whole(&book.reporter());
        true
    }

    fn only_one(&self) -> Option<TypeId> {
        Some(TypeId::of::<Self>())
    }
}
