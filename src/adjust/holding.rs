//! An adjustment that holds: its coordinates stand, and later work is reduced from them.

use super::{Accepted, AdjustError, Adjustment, adjust};
use crate::book::{Book, EntryNo, Key};
use crate::reduce::{Job, JobError, ReduceError, Settled};
use std::sync::Arc;

/// Why the accepted adjustment cannot be had.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum HoldError {
    #[error("the book has no accepted adjustment; accept one on its adjustment page")]
    None,
    #[error("the accepted adjustment is stale, for entry {0} has changed it; adjust again")]
    Stale(EntryNo),
    #[error(
        "the entries above entry {0} no longer give the adjustment that it accepted; adjust again"
    )]
    Differs(EntryNo),
    #[error("the accepted adjustment cannot be run again: {0}")]
    Adjust(#[from] AdjustError),
    #[error("the accepted adjustment cannot be built on: {0}")]
    Job(#[from] JobError),
}

#[derive(Clone)]
pub struct Holding {
    /// The adjustment took in the entries before this one.
    pub until: EntryNo,
    pub adjustment: Arc<Adjustment>,
    /// The whole book, upon the adjusted coordinates. Its checks are those of the later entries.
    pub job: Job,
}

/// Whether an adjustment has the figures that an `accept` entry recorded, if that has any.
fn is_as_recorded(book: &Book, accept: EntryNo, adjustment: &Adjustment) -> bool {
    let recorded = book.fields(accept);
    let found = adjustment.acceptance();
    [Key::Dof, Key::VarianceFactor].into_iter().all(|key| {
        let Ok(then) = recorded.text(key).parse::<f64>() else {
            return true;
        };
        let now = found.get(key).and_then(|text| text.parse::<f64>().ok());
        now.is_some_and(|now| (now - then).abs() <= 0.001 + then.min(500.0) * 0.001)
    })
}

impl Holding {
    pub fn of(job: &Job, adjustment: Arc<Adjustment>, until: EntryNo) -> Result<Self, ReduceError> {
        let settled = Arc::new(Settled {
            until,
            coordinates: adjustment.coordinates.clone(),
        });
        Ok(Self {
            until,
            adjustment,
            job: Job::upon(job.book.clone(), job.shelf.clone(), settled)?,
        })
    }

    /// The book keeps how it was adjusted and not the result, so this adjusts it again as it stood.
    pub fn accepted(job: &Job) -> Result<Self, HoldError> {
        let accepted = Accepted::of(&job.book).ok_or(HoldError::None)?;
        if let Some(entry) = accepted.stale_by {
            return Err(HoldError::Stale(entry));
        }
        let entries = job.book.entries()[..accepted.entry.index()].to_vec();
        let then = Job::new(entries, job.shelf.clone())?;
        let adjustment = adjust(&then, &accepted.options)?;
        if !is_as_recorded(&job.book, accepted.entry, &adjustment) {
            return Err(HoldError::Differs(accepted.entry));
        }
        Ok(Self::of(job, Arc::new(adjustment), accepted.entry).map_err(JobError::from)?)
    }

    /// Whether anything has been observed since.
    pub fn has_later_work(&self) -> bool {
        let mut later = self.job.book.records().skip(self.until.index());
        later.any(|(_, record)| record.is_observation())
    }
}
