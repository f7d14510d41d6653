//! A surveyor's field book for the terminal, on Burkholder's Global Spatial Data Model.
//!
//! The record is an append-only list of entries, and every point, closure and accuracy is a pure
//! function of it. Each module uses only those listed before it.
//!
//! The library's one public function is [`run`]. Programs build on the commands, their JSON, the
//! notes notation and the book's SQLite tables, all of which keep working from release to release.

#![forbid(unsafe_code)]
#![deny(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod threads;

mod units;

mod gsdm;

mod datum;

mod book;

mod boundary;

mod receiver;

mod observe;

mod reduce;

mod adjust;

mod doubt;

mod store;

mod import;

mod report;

mod export;

mod tui;

mod cli;

pub use cli::run;
