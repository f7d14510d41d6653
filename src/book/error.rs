//! Why an entry is refused.

use super::{EntryNo, Key, Verb};
use crate::datum::GridError;
use crate::units::UnitError;

/// What is wrong with an entry, and how to mend it.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Fault {
    #[error("{:?} is not an entry; a line starts with {}", .0, either(Verb::ALL))]
    UnknownVerb(String),
    #[error("{verb} has no key {key:?}; it takes {}", list(verb.keys()))]
    UnknownKey { verb: Verb, key: String },
    #[error("{0}= is given twice; keep one")]
    Repeated(String),
    #[error("a quote is opened and not closed; inside quotes, write a quote as \\\"")]
    OpenQuote,
    #[error("text follows a closing quote; inside quotes, write a quote as \\\"")]
    AfterQuote,
    #[error("the line is longer than {0} bytes; is this a notes file?")]
    TooLong(usize),
    #[error("a book holds at most {0} entries; split the job")]
    TooMany(usize),
    #[error(
        "the ranges of the corrections and strikes add up to more than {0} entries; narrow them"
    )]
    TooMuchAmended(usize),
    #[error("{verb} takes {}, not {found}; write values as key=value, and put a name or text with spaces in quotes", crate::units::count(verb.points(), "point name"))]
    Names { verb: Verb, found: usize },
    #[error("the point name {0:?} is empty or has control characters; give it a plain name")]
    BadName(String),
    #[error("{0} joins a point to itself; name two different points")]
    SamePoint(Verb),
    #[error(
        "a setup needs its HI; add hi=, and write hi=0 if it is truly zero, or hi=none for work \
         in plan alone"
    )]
    NoHi,
    #[error(
        "a shot needs its HR; add hr=, and write hr=0 if it is truly zero, or hr=none if it \
         carries no height"
    )]
    NoHr,
    #[error("a shot needs a setup before it; add a line such as `setup A hi=1.552`")]
    NoSetup,
    #[error(
        "a fix needs its antenna height; add hr=, and write hr=0 if the position is the mark's own"
    )]
    NoAntennaHeight,
    #[error("{verb} takes at least {}", crate::units::count(*least, "point name"))]
    TooFewNames { verb: Verb, least: usize },
    #[error("a rod reading needs a level before it; add the line `level`")]
    NoLevel,
    #[error(
        "after `level` a pointing reads a rod; add rod= or wires=, or put a `setup` line before a \
         total station's shots"
    )]
    NoRod,
    #[error("a rise needs its weight; add hd=, the length of the run, or sig-dh=")]
    NoWeight,
    #[error(
        "{0} is not in the book above this line; grid lines follow the work that they put onto \
         the grid"
    )]
    NotYetNamed(String),
    #[error("a call needs a deed before it; add a line such as `deed \"Lot 4\" D1`")]
    NoDeed,
    #[error("a deed's first curve has no call to be tangent to; add its chord's az=, or radial=")]
    NoTangent,
    #[error("{0} is no corner of a deed above this line; write the corner, and then the point")]
    NoCorner(String),
    #[error(transparent)]
    Curve(crate::gsdm::CurveError),
    #[error("{verb} needs {key}=")]
    Missing { verb: Verb, key: Key },
    #[error("{key}={text}: {cause}")]
    Value {
        key: Key,
        text: String,
        cause: Box<Cause>,
    },
    #[error("{verb} takes exactly one of: {forms}")]
    Forms { verb: Verb, forms: &'static str },
    #[error(
        "{0} needs the number of an earlier entry, or a range such as 12..15; `history` lists the \
         numbers"
    )]
    BadTarget(Verb),
    #[error(
        "the correction changes nothing; give the keys to replace, such as hr=1.560, on entries \
         that have them"
    )]
    NothingToCorrect,
    #[error(
        "entry {0} is itself a correction or a strike; strike it to undo it, or correct the \
         original line"
    )]
    CorrectsAmendment(EntryNo),
}

/// What is wrong with one value.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Cause {
    #[error(transparent)]
    Unit(#[from] UnitError),
    #[error(transparent)]
    Grid(#[from] GridError),
    #[error("{0}")]
    Rule(&'static str),
    #[error("needs {0} values with commas between")]
    Count(usize),
    #[error("use {}", either(.0))]
    Choices(&'static [&'static str]),
}

impl Fault {
    /// The key at fault, where there is one, so that a form can go back to its field.
    pub fn key(&self) -> Option<Key> {
        match self {
            Self::Missing { key, .. } | Self::Value { key, .. } => Some(*key),
            Self::NoHi => Some(Key::Hi),
            Self::NoHr | Self::NoAntennaHeight => Some(Key::Hr),
            Self::NoRod => Some(Key::Rod),
            Self::NoWeight => Some(Key::Hd),
            _ => None,
        }
    }
}

/// "a, b or c".
fn either(words: &[impl ToString]) -> String {
    let mut words: Vec<String> = words.iter().map(ToString::to_string).collect();
    let last = words.pop().unwrap_or_default();
    if words.is_empty() {
        last
    } else {
        format!("{} or {last}", words.join(", "))
    }
}

fn list(keys: &[Key]) -> String {
    keys.iter()
        .chain(&[Key::Time, Key::By])
        .map(|key| key.name())
        .collect::<Vec<_>>()
        .join(", ")
}

/// Where an entry is: its line in the file being read, or else its number in the book.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Line(u32),
    Entry(EntryNo),
}

impl std::fmt::Display for Place {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Line(line) => write!(out, "line {line}"),
            Self::Entry(number) => write!(out, "entry {number}"),
        }
    }
}

/// A fault and its place.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{place}: {fault}")]
pub struct BookError {
    pub place: Place,
    pub fault: Fault,
}
