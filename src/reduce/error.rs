//! What can stop a reduction, what only deserves a word, and what is wrong with a question put to a
//! survey.

use crate::book::{Book, DoubtKind, EntryNo, Place};
use crate::datum::{GeoidError, GridError, ReferenceFrame};

/// Why a position cannot be had on the book's datum, grid or geoid.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum CoordinateError {
    #[error(transparent)]
    Grid(#[from] GridError),
    #[error(transparent)]
    Geoid(#[from] GeoidError),
    #[error(transparent)]
    Construction(#[from] crate::boundary::NoCrossing),
    #[error(
        "{grid} is not on {ellipsoid}, and no datum on another ellipsoid is transformed; choose \
         a system on the \
         book's datum"
    )]
    OtherEllipsoid {
        grid: String,
        ellipsoid: &'static str,
    },
    #[error(
        "the point is too far from the point of beginning for site coordinates; if these are grid \
         coordinates, set crs="
    )]
    FarFromSite,
    #[error(
        "the book is unplaced, so it has no {0}; add an origin, or set crs= if its control is on \
         a grid"
    )]
    Unplaced(&'static str),
    #[error(
        "the book does not name its frame, so its points cannot be put into another; add `set \
         datum=`"
    )]
    NoFrame,
    #[error(
        "a change of frame needs an epoch, and the book has none; give --epoch, such as 2025.48"
    )]
    NoEpoch,
    #[error("{} is not a frame that can be transformed; those are {}", .0, ReferenceFrame::names().collect::<Vec<_>>().join(", "))]
    UnknownFrame(String),
    #[error(
        "this correlation is impossible with the points' own covariances; both must be control \
         with an accuracy, and the order is rows of the first by columns of the second"
    )]
    Correlation,
    #[error(
        "more than {0} control points are correlated with one another; keep the cross-covariances \
         of fewer"
    )]
    TooManyCorrelated(usize),
}

/// A fault, and the entry that met it.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{place}: {cause}")]
pub struct ReduceError {
    pub place: Place,
    pub cause: CoordinateError,
}

impl CoordinateError {
    /// This fault, as met by an entry.
    pub fn at(mut self, book: &Book, entry: EntryNo) -> ReduceError {
        if let Self::Grid(cause) = &mut self {
            cause.show_in(book.units());
        }
        ReduceError {
            place: book.place(entry),
            cause: self,
        }
    }
}

/// Something the surveyor should know, though the book reduces.
#[derive(Debug, Clone, PartialEq)]
pub struct Warning {
    pub entry: Option<EntryNo>,
    pub text: String,
    /// Its kind, if it may make a coordinate wrong, and so is listed among the doubts instead.
    pub doubt: Option<DoubtKind>,
}

impl Warning {
    pub fn at(entry: EntryNo, text: impl Into<String>) -> Self {
        Self {
            entry: Some(entry),
            text: text.into(),
            doubt: None,
        }
    }

    /// One about the whole book.
    pub fn general(text: impl Into<String>) -> Self {
        Self {
            entry: None,
            text: text.into(),
            doubt: None,
        }
    }

    pub fn doubting(self, kind: DoubtKind) -> Self {
        Self {
            doubt: Some(kind),
            ..self
        }
    }
}

/// Why a question about points has no answer.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum QueryError {
    #[error("there is no point named {0:?}; names are exact, and `points` lists them")]
    NoSuchPoint(String),
    #[error("point {0:?} has no position yet; `points` lists what it waits for")]
    NoPosition(String),
    #[error("point {0:?} is known in height alone, and has no position in plan")]
    NoPlan(String),
    #[error("point {0:?} is known in plan alone, and has no height")]
    NoHeight(String),
    #[error("{0}: {1}")]
    Coordinate(String, CoordinateError),
    #[error("there is no parcel named {0:?}; a line such as `parcel \"Lot 9\" 1 2 3 4` names one")]
    NoSuchParcel(String),
    #[error("the arc from {0} to {1} cannot be drawn: {2}")]
    Arc(String, String, crate::gsdm::CurveError),
    #[error("the two points are plumb, and make no line")]
    Plumb,
    #[error("name at least {0} different points")]
    TooFew(usize),
    #[error("{0} and {1} are in the same place; leave one out")]
    Coincide(String, String),
    #[error(
        "the boundary crosses itself: side {side} meets side {other}; list the corners in order \
         round the parcel"
    )]
    Crossing { side: String, other: String },
    #[error("the points make no surface; name at least three that are not in a line")]
    NoSurface,
}
