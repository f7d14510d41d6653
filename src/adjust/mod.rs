//! Adjustment by least squares or the compass rule. It gives a second set of coordinates, and never
//! touches an observation.

mod accepted;
mod cofactors;
mod compass;
mod equations;
mod error;
mod network;
mod normal;
mod result;
mod solve;
mod start;
mod statistics;
mod suspects;
mod unknowns;

pub use accepted::Accepted;
pub use compass::Balanced;
pub use equations::weighted_span;
pub use error::{AdjustError, Defect, Lack};
pub use statistics::{Kind, Residual, Statistics};

use crate::reduce::{Coordinates, Job, Warning};
use crate::units::count;
use network::{Network, Role};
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

/// An adjustment's result.
#[derive(Clone)]
pub struct Adjustment {
    pub options: Options,
    pub coordinates: Coordinates,
    /// Only least squares has them.
    pub statistics: Option<Statistics>,
    /// Only the compass rule has them.
    pub traverses: Vec<Balanced>,
    pub warnings: Vec<Warning>,
    /// Why its coordinates should not be trusted, if there is a sign that they should not.
    pub doubt: Option<String>,
    /// What faer took to order and factor the normal equations once.
    pub factorization: Duration,
}

fn warnings(network: &Network<'_>) -> Vec<Warning> {
    let book = &network.job.book;
    let mut warnings = network.warnings.clone();
    let ellipsoid = network.job.survey.coordinates.system.ellipsoid;
    let bare = |link: &crate::book::Link| {
        link.accuracy.is_none_or(|accuracy| {
            accuracy
                .in_xyz(&ellipsoid.frame(Default::default()))
                .is_zero()
        })
    };
    let unweighted: Vec<_> = network
        .links
        .iter()
        .filter(|(_, link)| bare(link))
        .collect();
    if let Some((first, _)) = unweighted.first() {
        let text = format!(
            "{} with no accuracy, from this one on, weighted at 5 mm + 1 ppm in each component; \
             add sig-enu=",
            count(unweighted.len(), "vector or leg")
        );
        warnings.push(Warning::at(
            *first,
            text.replace("vector or legs", "vectors or legs"),
        ));
    }
    let stated = |point| {
        book.records().any(|(_, record)| matches!(record, crate::book::Record::Pointing(pointing) if pointing.target == point && pointing.az().is_some()))
    };
    let left: Vec<&str> = network
        .with_role(|role| role == Role::Unfixable)
        .take(200)
        .filter(|point| !stated(*point))
        .map(|point| book.name(point))
        .collect();
    if !left.is_empty() {
        let text = format!(
            "left out, being sighted from one mark by angles only: {}{}",
            left[..left.len().min(8)].join(", "),
            if left.len() > 8 { ", ..." } else { "" }
        );
        warnings.push(Warning { entry: None, text });
    }
    warnings
}

/// Adjusts a job.
pub fn adjust(job: &Job, options: &Options) -> Result<Adjustment, AdjustError> {
    if options.method == Method::Compass {
        let (coordinates, traverses) = compass::adjust(job)?;
        let failed = traverses.iter().find(|traverse| traverse.fails);
        let doubt = failed.map(|traverse| {
            format!(
                "the closure on {} FAILS its standard",
                job.book.name(traverse.to)
            )
        });
        return Ok(Adjustment {
            options: options.clone(),
            coordinates,
            statistics: None,
            traverses,
            warnings: Vec::new(),
            doubt,
            factorization: Duration::ZERO,
        });
    }
    let network = Network::of(job, options)?;
    network.check_datum()?;
    let mut unknowns = unknowns::Unknowns::new(&network, start::positions(&network)?)?;
    let solve::Solution {
        groups,
        normal,
        iterations,
    } = unknowns.solve()?;
    let factorization = normal.bare;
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
    let coordinates = unknowns.coordinates(cofactors, scale)?;
    Ok(Adjustment {
        options: options.clone(),
        coordinates,
        doubt: statistics.doubt(),
        statistics: Some(statistics),
        traverses: Vec::new(),
        warnings: warnings(&network),
        factorization,
    })
}

#[cfg(test)]
mod tests;
