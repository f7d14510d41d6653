//! Adjustment by least squares or the compass rule. It gives a second set of coordinates, and never
//! touches an observation.

mod accepted;
mod cofactors;
mod compass;
mod equations;
mod error;
mod joint;
mod kind;
mod network;
mod normal;
mod result;
mod solve;
mod start;
mod statistics;
mod suspects;
mod unknowns;

pub use accepted::Accepted;
pub use compass::{ClosedCourse, ClosedTraverse};
pub use error::{AdjustError, Defect, Lack};
pub use kind::{Axis, Kind};
pub use statistics::{Residual, Statistics};

use crate::book::PointId;
use crate::reduce::{Coordinates, Job, Warning};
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
}

impl Options {
    /// The control that is left out.
    fn freed(&self, job: &Job) -> Result<Vec<PointId>, AdjustError> {
        let control = |name: &String| {
            let (point, fix) = job.view().find(name)?;
            if self.hold.contains(name) {
                return Err(AdjustError::HeldAndFreed(name.clone()));
            }
            if !fix.is_control() {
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
    pub warnings: Vec<Warning>,
    /// Why its coordinates should not be trusted, if there is a sign that they should not.
    pub doubt: Option<String>,
    /// What faer took to order and factor the normal equations once.
    pub factorization: Duration,
}

/// Adjusts a job.
pub fn adjust(job: &Job, options: &Options) -> Result<Adjustment, AdjustError> {
    match options.method {
        Method::Compass => by_compass_rule(job, options),
        Method::LeastSquares => by_least_squares(job, options),
    }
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
        warnings: closed.warnings,
        doubt: failed_on.map(|name| format!("the closure on {name} FAILS its standard")),
        factorization: Duration::ZERO,
    })
}

fn by_least_squares(job: &Job, options: &Options) -> Result<Adjustment, AdjustError> {
    let network = Network::of(job, options)?;
    network.check_datum()?;
    let mut unknowns = unknowns::Unknowns::new(&network, start::positions(&network)?)?;
    let solve::Solution {
        groups,
        normal,
        iterations,
    } = unknowns.solve()?;
    let factorization = normal.first_factorization;
    let cofactors = cofactors::Cofactors::new(normal);
    let statistics = Statistics::of(&groups, &cofactors, unknowns.values.len(), iterations);
    drop(groups);
    let scale = if options.scale {
        statistics
            .variance_factor
            .ok_or(AdjustError::NothingToScale)?
    } else {
        1.0
    };
    Ok(Adjustment {
        options: options.clone(),
        coordinates: unknowns.coordinates(cofactors, scale)?,
        doubt: statistics.doubt(),
        statistics: Some(statistics),
        traverses: Vec::new(),
        warnings: network.warnings(),
        factorization,
    })
}

#[cfg(test)]
mod tests;
