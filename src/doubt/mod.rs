//! The one list of doubts: everything that the book knows that may make a coordinate wrong.
//!
//! Like the points, it is a pure function of the entries. So a doubt goes when its cause is mended,
//! and what an import assumed, or the surveyor has accepted, is itself an entry.

mod booked;
mod boundary;
mod checks;
mod gnss;
mod grid_fit;
mod levels;
mod pending;
mod settings;

pub use booked::stored;
pub use pending::pending;

use crate::adjust::{AdjustError, Adjustment, Holding, Method, Options, adjust};
use crate::book::{DoubtKind, EntryNo};
use crate::reduce::{Job, View, Warning};
use crate::threads;

#[derive(Debug, Clone, PartialEq)]
pub struct Doubt {
    pub kind: DoubtKind,
    /// The line to look at first.
    pub entry: EntryNo,
    /// What is wrong, and how to mend it.
    pub text: String,
    /// For a miss, how many sigmas it is.
    pub size: Option<f64>,
}

impl Doubt {
    pub fn new(kind: DoubtKind, entry: EntryNo, text: impl Into<String>) -> Self {
        Self {
            kind,
            entry,
            text: text.into(),
            size: None,
        }
    }

    fn sized(self, size: f64) -> Self {
        Self {
            size: Some(size),
            ..self
        }
    }
}

/// A doubt that the surveyor has accepted.
#[derive(Debug, Clone, PartialEq)]
pub struct Waived {
    pub doubt: Doubt,
    pub by: EntryNo,
    pub why: String,
}

/// Each list is by kind, and worst first.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Doubts {
    pub open: Vec<Doubt>,
    pub waived: Vec<Waived>,
}

/// The adjustment's verdict on itself, at its worst suspect. `last` serves where it has none.
fn of_adjustment(job: &Job, adjustment: &Adjustment, last: EntryNo) -> Option<Doubt> {
    let mut text = format!("adjusted, but {}", adjustment.doubt.as_ref()?);
    let statistics = adjustment.statistics.as_ref();
    let worst = statistics.and_then(|statistics| statistics.suspects().first().copied());
    match worst {
        Some(worst) => text += &format!("; {}", worst.describe(&job.book)),
        None => text += "; see `fieldbook adjust`",
    }
    let doubt = Doubt::new(
        DoubtKind::Adjustment,
        worst.map_or(last, |worst| worst.entry),
        text,
    );
    let size = worst.and_then(|worst| worst.standardized).map(f64::abs);
    Some(Doubt {
        size: size.or(statistics.and_then(|statistics| Some(statistics.variance_factor?.sqrt()))),
        ..doubt
    })
}

impl Doubts {
    /// The doubts on a job's reduced coordinates, or on those of an adjustment of it.
    pub fn of(job: &Job, adjustment: Option<&Adjustment>) -> Self {
        Self::with_checks(job, adjustment, checks::doubts(job, adjustment, None))
    }

    /// An adjustment and its doubts. The second core works out the checks meanwhile, in case the
    /// adjustment does not pass.
    pub fn adjusting(job: &Job, options: &Options) -> Result<(Adjustment, Self), AdjustError> {
        // The compass rule works out closures itself, and two at once would race for what is kept.
        let is_apart = options.method == Method::LeastSquares;
        let mut if_it_fails = None;
        let adjustment = threads::both(
            || adjust(job, options),
            || if_it_fails = is_apart.then(|| checks::doubts(job, None, None)),
        )?;
        let of_checks = if_it_fails
            .filter(|_| !checks::are_tested_by(&adjustment))
            .unwrap_or_else(|| checks::doubts(job, Some(&adjustment), None));
        let doubts = Self::with_checks(job, Some(&adjustment), of_checks);
        Ok((adjustment, doubts))
    }

    fn with_checks(job: &Job, adjustment: Option<&Adjustment>, mut found: Vec<Doubt>) -> Self {
        let coordinates = adjustment.map_or(&job.survey.coordinates, |own| &own.coordinates);
        found.extend(pending::doubts(job, adjustment));
        found.extend(grid_fit::doubts(&job.book, coordinates));
        found.extend(boundary::doubts(
            &job.survey,
            View {
                book: &job.book,
                coordinates,
            },
        ));
        Self::with_the_rest(job, adjustment, found)
    }

    /// The doubts on an adjustment that holds, and on the work that has been built on it.
    pub fn of_holding(job: &Job, holding: &Holding) -> Self {
        let adjustment = Some(&*holding.adjustment);
        let mut found = checks::doubts(job, adjustment, Some(holding.until));
        found.extend(checks::doubts(&holding.job, None, None));
        found.extend(pending::doubts(&holding.job, None));
        found.extend(boundary::doubts(&holding.job.survey, holding.job.view()));
        found.extend(grid_fit::doubts(&job.book, &holding.job.survey.coordinates));
        Self::with_the_rest(job, adjustment, found)
    }

    fn with_the_rest(job: &Job, adjustment: Option<&Adjustment>, mut all: Vec<Doubt>) -> Self {
        let book = &job.book;
        let last_observation = || {
            book.records()
                .rfind(|(_, record)| record.is_observation())
                .map_or(EntryNo(1), |(entry, _)| entry)
        };
        let of_warning = |warning: &Warning| {
            Some(Doubt::new(
                warning.doubt?,
                warning.entry.unwrap_or_else(last_observation),
                &warning.text,
            ))
        };

        all.extend(job.survey.findings(book).iter().filter_map(of_warning));
        if let Some(adjustment) = adjustment {
            all.extend(of_adjustment(job, adjustment, last_observation()));
            all.extend(adjustment.warnings.iter().filter_map(of_warning));
        }
        all.extend(settings::doubts(job));
        all.extend(gnss::doubts(job));
        all.extend(booked::doubts(job));

        all.sort_by(|a, b| {
            let size = |doubt: &Doubt| doubt.size.unwrap_or_default();
            a.kind
                .rank()
                .cmp(&b.kind.rank())
                .then(size(b).total_cmp(&size(a)))
                .then(a.entry.cmp(&b.entry))
        });
        booked::with_waivers(book, all)
    }

    /// Adds one that comes of how the points are shown.
    pub fn add(&mut self, doubt: Doubt) {
        let place = self
            .open
            .partition_point(|own| own.kind.rank() <= doubt.kind.rank());
        self.open.insert(place, doubt);
    }

    /// The open doubts, a slice for each kind.
    pub fn by_kind(&self) -> impl Iterator<Item = &[Doubt]> {
        self.open.chunk_by(|a, b| a.kind == b.kind)
    }
}

#[cfg(test)]
mod tests;
