//! The pages. Each owns its state, its keys and its drawing.
//!
//! The first four are the shapes that the others take. A page uses only those listed before it, and
//! reaches any other through a command.

pub mod dialog;
pub mod list;
pub mod offer;
pub mod question;

pub mod storing;

pub mod mending;

pub mod explain;

pub mod line;

pub mod entry;

pub mod row;

pub mod levels;
pub mod rover;
pub mod setup;

pub mod adjustment;
pub mod boundary;
pub mod compute;
pub mod export;
pub mod grid;
pub mod import;
pub mod inverse;
pub mod points;
pub mod reports;
pub mod rescue;
pub mod sketch;
pub mod wrong_unit;

pub mod waiting;

pub mod doubts;

pub mod afterwards;

pub mod notes;
