//! What a file records of levelling.

use crate::book::{Key, Label, Verb};
use crate::units::Length;

#[derive(Debug, Clone)]
pub(super) struct RawRod {
    pub verb: Verb,
    pub name: String,
    pub reading: Length,
    pub length: Option<Length>,
    pub label: Label,
    /// Why the file itself rejects it, if it does.
    pub rejected: Option<&'static str>,
}

/// A point, and an elevation that the file gives it.
#[derive(Debug, Clone)]
pub(super) struct Mark {
    pub name: String,
    pub elev: Length,
}

/// A whole run.
#[derive(Debug, Clone)]
pub(super) struct RawRun {
    pub ends: [String; 2],
    pub rise: Length,
    pub length: Option<Length>,
    pub more: Vec<(Key, String)>,
    pub label: Label,
}

#[derive(Debug, Clone)]
pub(super) enum RawLevel {
    /// A line begins.
    Line {
        name: String,
        is_peg_test: bool,
    },
    /// The last line of this name goes on.
    Resume(String),
    /// The elevation that the line was started from. It is often made up.
    Start(Mark),
    Rod(Box<RawRod>),
    /// What the instrument worked out for the point that it has just read.
    Elevation(Mark),
    /// The elevation that the line was closed on.
    Known(Mark),
}
