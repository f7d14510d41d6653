//! The terminal book. [`App`] holds the open book and a stack of pages. A page owns its state, its
//! keys and its drawing, and asks for anything else by returning a command. Nothing but `terminal`
//! touches a terminal, so a key script drives the same pages that a surveyor does.
//!
//! Each module uses only those listed before it.

mod event;

mod look;

mod keys;

mod form;

mod panes;

mod session;

mod open_book;

mod draw;

mod page;

mod pages;

mod launch;

mod stray;

mod spread;

mod app;

mod cover;

mod script;

mod terminal;

pub use app::App;
pub use cover::{Choice, Cover};
pub use look::Look;
pub use script::play;
pub use session::{Session, SessionError};
pub use terminal::Terminal;

#[cfg(test)]
mod tests;
