//! Why a network cannot be adjusted.

use crate::reduce::{CoordinateError, QueryError, ReduceError};

/// What some points lack.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
pub enum Lack {
    #[error("no tie to control; add control, or an observation that joins them to it")]
    Tie,
    #[error(
        "no orientation; add a backsight to a known point, an azimuth, a vector or a second \
         control point"
    )]
    Orientation,
    #[error("no scale; add a distance, or a second control point")]
    Scale,
    #[error(
        "no datum; a free network needs control or approx positions for two of its points, or for \
         one if it has an azimuth and a distance"
    )]
    Datum,
    #[error(
        "no height, which their slope distances need; add a zenith, a vd or an elevation, or an \
         approx with an elevation if three such distances meet"
    )]
    Height,
    #[error("too few observations for a position; add a distance or a sight from elsewhere")]
    Position,
    #[error(
        "observations enough, but they fit more than one place, or give none to start from; add an \
         approx position"
    )]
    Start,
}

/// Points, and what they lack.
#[derive(Debug, Clone, PartialEq)]
pub struct Defect {
    pub lack: Lack,
    pub points: Vec<String>,
}

impl std::fmt::Display for Defect {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        const MOST_NAMED: usize = 12;
        let named = self.points.len().min(MOST_NAMED);
        write!(out, "{}", self.points[..named].join(", "))?;
        if named < self.points.len() {
            write!(out, " and {} more", self.points.len() - named)?;
        }
        write!(out, ": {}", self.lack)
    }
}

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum AdjustError {
    #[error("the network cannot be solved. {}", itertools::join(.0, ". "))]
    Unsolvable(Vec<Defect>),
    #[error(
        "the adjustment does not converge, and {0} moves most; look for a wrong point name or a \
         gross blunder near it in `closure`"
    )]
    NoConvergence(String),
    #[error("there is nothing to adjust: the book has no observations that can be used")]
    Empty,
    #[error("there is nothing to adjust: {point} waits for {needs}")]
    Waiting { point: String, needs: String },
    #[error(
        "the compass rule needs a traverse that closes, and the book has none; `same P Q` closes \
         on a point shot under another name, and levels are adjusted by least squares"
    )]
    NoClosure,
    #[error("{0} is not control, so it cannot be freed")]
    NotControl(String),
    #[error("{0} is both held and freed; choose one")]
    HeldAndFreed(String),
    #[error(
        "a free network holds nothing, and is adjusted by least squares; leave out --inner, or \
         --hold and --method"
    )]
    InnerAndHeld,
    #[error(
        "{0} has no control or approx position, or is not in the network, so it cannot give the \
         datum"
    )]
    NotInDatum(String),
    #[error("there is no redundancy, and so no variance factor to scale by")]
    NothingToScale,
    #[error("the compass rule has no variance factor to scale by; leave out --scale")]
    NoErrorModel,
    #[error("the network is too large for this machine's memory")]
    TooLarge,
    #[error(transparent)]
    Query(#[from] QueryError),
    #[error(transparent)]
    Reduce(#[from] ReduceError),
    #[error(transparent)]
    Coordinate(#[from] CoordinateError),
}
