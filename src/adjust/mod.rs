//! Adjustment by least squares or the compass rule. It gives a second set of coordinates, and never
//! touches an observation.

mod accepted;
mod cofactors;
mod compass;
mod equations;
mod error;
mod holding;
mod inner;
mod joint;
mod kind;
mod loose;
mod network;
mod normal;
mod result;
mod solve;
mod staleness;
mod start;
mod statistics;
mod suspects;
mod takahashi;
mod unknowns;

pub use accepted::Accepted;
pub use compass::{ClosedCourse, ClosedTraverse};
pub use error::{AdjustError, Defect, Lack};
pub use holding::{HoldError, Holding};
pub use kind::{Axis, Kind};
pub use statistics::{Residual, Statistics};

use crate::book::PointId;
use crate::reduce::{Coordinates, Job, Start, Warning};
use crate::units::Length;
use network::Network;
use std::time::Duration;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Method {
    #[default]
    LeastSquares,
    Compass,
}

impl Method {
    pub fn name(self) -> &'static str {
        if self == Self::Compass {
            "compass"
        } else {
            "least-squares"
        }
    }
}

impl std::str::FromStr for Method {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        [Self::LeastSquares, Self::Compass]
            .into_iter()
            .find(|method| method.name().eq_ignore_ascii_case(text))
            .ok_or("use least-squares or compass")
    }
}

/// How to adjust.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Options {
    pub method: Method,
    /// Whether covariances are multiplied by the variance factor.
    pub scale: bool,
    /// Points to hold where they stand, whatever their accuracy.
    pub hold: Vec<String>,
    /// Control to leave out, so as to test it.
    pub free: Vec<String>,
    /// For a free network, the points whose shifts give it its datum. Empty for all that have a
    /// stated position.
    pub inner: Option<Vec<String>>,
}

impl Options {
    /// The control that is left out.
    fn freed(&self, job: &Job) -> Result<Vec<PointId>, AdjustError> {
        let control = |name: &String| {
            let point = job.view().point(name)?.id;
            if self.hold.contains(name) {
                return Err(AdjustError::HeldAndFreed(name.clone()));
            }
            if job.survey.observations.control.get(point).is_none() {
                return Err(AdjustError::NotControl(name.clone()));
            }
            Ok(point)
        };
        self.free.iter().map(control).collect()
    }
}

/// An adjustment's result.
#[derive(Clone)]
pub struct Adjustment {
    pub options: Options,
    pub coordinates: Coordinates,
    /// Only least squares has them.
    pub statistics: Option<Statistics>,
    /// Only the compass rule has them.
    pub traverses: Vec<ClosedTraverse>,
    /// The points that gave a free network its datum.
    pub inner: Vec<PointId>,
    pub warnings: Vec<Warning>,
    /// Why its coordinates should not be trusted, if there is a sign that they should not.
    pub doubt: Option<String>,
    /// What faer took to order and factor the normal equations once.
    pub factorization: Duration,
}

/// Adjusts a job.
pub fn adjust(job: &Job, options: &Options) -> Result<Adjustment, AdjustError> {
    let is_held = options.method == Method::Compass || !options.hold.is_empty();
    if options.inner.is_some() && is_held {
        return Err(AdjustError::InnerAndHeld);
    }
    let adjustment = as_the_site_lies(job, options)?;
    // A job that is fitted to a grid is fitted again by its adjusted coordinates.
    let fit = adjustment.coordinates.grid_fit.as_ref();
    let Some(fit) = fit.filter(|fit| !fit.is_met_by(job.book.placement().copied())) else {
        return Ok(adjustment);
    };
    let mut book = job.book.clone();
    book.place_site(fit.placement);
    let job = Job::from_start(book, job.shelf.clone(), &Start::default())?;
    as_the_site_lies(&job, options)
}

fn as_the_site_lies(job: &Job, options: &Options) -> Result<Adjustment, AdjustError> {
    if options.method == Method::Compass {
        return by_compass_rule(job, options);
    }
    let adjustment = by_least_squares(job, options)?;
    match with_the_site_at_its_height(job, &adjustment.coordinates)? {
        Some(job) => by_least_squares(&job, options),
        None => Ok(adjustment),
    }
}

/// Site coordinates are taken at the height of the point of beginning. Where only the adjustment
/// has found that, this is the job with its site set there.
fn with_the_site_at_its_height(
    job: &Job,
    adjusted: &Coordinates,
) -> Result<Option<Job>, AdjustError> {
    /// This much changes the scale of the site by less than 0.1 ppm.
    const HARMLESS: Length = Length::from_metres(0.5);
    let system = &adjusted.system;
    let found = system.beginning.and_then(|point| {
        let fix = adjusted.fix(point).filter(|fix| fix.height.is_known())?;
        let height = system.ellipsoid.height(fix.xyz);
        let was_known = job
            .survey
            .coordinates
            .fix(point)
            .is_some_and(|fix| fix.height.is_known());
        (!was_known && (height - system.site_level()?).abs() > HARMLESS).then_some((point, height))
    });
    let Some(found) = found else {
        return Ok(None);
    };
    let start = Start {
        heights: vec![found],
        ..Start::default()
    };
    Ok(Some(Job::from_start(
        job.book.clone(),
        job.shelf.clone(),
        &start,
    )?))
}

fn by_compass_rule(job: &Job, options: &Options) -> Result<Adjustment, AdjustError> {
    let closed = compass::adjust(job, options)?;
    let failed = closed.traverses.iter().find(|traverse| traverse.fails);
    let failed_on = failed.map(|traverse| job.book.name(traverse.to));
    Ok(Adjustment {
        options: options.clone(),
        coordinates: closed.coordinates,
        statistics: None,
        traverses: closed.traverses,
        inner: Vec::new(),
        warnings: closed.warnings,
        doubt: failed_on.map(|name| format!("the closure on {name} FAILS its standard")),
        factorization: Duration::ZERO,
    })
}

/// Says what the observations wait for, where none of them can be used.
fn with_cause(job: &Job, error: AdjustError) -> AdjustError {
    let AdjustError::Empty = error else {
        return error;
    };
    let pending = job.survey.pending(&job.book).into_iter().next();
    pending.map_or(error, |first| AdjustError::Waiting {
        point: job.book.name(first.point).to_owned(),
        needs: first.needs,
    })
}

fn by_least_squares(job: &Job, options: &Options) -> Result<Adjustment, AdjustError> {
    let network = Network::of(job, options)?;
    network.check_datum()?;
    let (
        unknowns,
        solve::Solution {
            groups,
            normal,
            iterations,
            datum,
        },
    ) = solve::from_any_start(&network).map_err(|error| with_cause(job, error))?;
    let factorization = normal.first_factorization;
    let cofactors = cofactors::Cofactors::new(normal);
    let determined = unknowns.values.len() - datum.defect();
    let statistics = Statistics::of(&groups, &cofactors, determined, iterations);
    drop(groups);
    let scale = if options.scale {
        statistics
            .variance_factor
            .ok_or(AdjustError::NothingToScale)?
    } else {
        1.0
    };
    let coordinates = unknowns.coordinates(cofactors, datum, scale)?;
    Ok(Adjustment {
        options: options.clone(),
        inner: network.datum_points.iter().map(|own| own.point).collect(),
        doubt: statistics.doubt(),
        statistics: Some(statistics),
        traverses: Vec::new(),
        warnings: network.warnings(&coordinates),
        coordinates,
        factorization,
    })
}

#[cfg(test)]
mod tests;
