//! The terminal book. [`App`] is the state, `update` changes it by one input, and `view` draws it;
//! none of them touches a terminal, so a key script drives the same pages that a surveyor does.

mod actions;
mod adjusting;
mod app;
mod blind;
mod cover;
mod doubting;
mod files;
mod form;
mod forms;
mod input;
mod keys;
mod list;
mod look;
mod mending;
mod panes;
mod question;
mod rescue;
mod row_readings;
mod rows;
mod script;
mod session;
mod sketch;
mod submit;
mod terminal;
mod update;
mod view;

pub use app::App;
pub use cover::{Choice, Cover};
pub use look::Look;
pub use script::play;
pub use session::{Session, SessionError};
pub use terminal::Terminal;

use input::Input;
use list::ListKind;

/// Something that the terminal, or a key script, can show and drive.
pub trait Screen {
    fn update(&mut self, input: Input);

    fn view(&self, frame: &mut ratatui::Frame<'_>);

    /// Does work that was put off until the screen had been drawn, or until the keys went quiet.
    /// Says whether the screen has changed.
    fn idle(&mut self) -> bool {
        false
    }

    /// Whether work is waiting for [`Self::idle`], or running in the background.
    fn is_busy(&self) -> bool {
        false
    }

    /// Whether the bell is to be rung, once.
    fn take_ring(&mut self) -> bool {
        false
    }

    fn is_done(&self) -> bool;
}

#[cfg(test)]
mod tests;
