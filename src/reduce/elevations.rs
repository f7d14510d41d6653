//! The accuracy of elevations.
//!
//! An elevation is H = h − N. Bench marks shift N by their mean misfit, so under them an elevation
//! is measured from the bench marks: it takes in their height errors, and they themselves lose
//! theirs.

use super::{Coordinates, HeightDatum};
use crate::book::PointId;
use crate::gsdm::{Reference, Term};
use crate::units::Length;
use rustc_hash::FxHashSet;
use std::sync::OnceLock;

/// The bench marks that N is fitted to.
#[derive(Clone, Default)]
pub(super) struct BenchmarkFit {
    pub points: Vec<PointId>,
    /// The points whose elevations come from control that states one, whatever the bench marks say.
    pub unaffected: FxHashSet<PointId>,
    /// The bench marks' mean height, worked out when first asked for.
    pub mean_height: OnceLock<Reference>,
}

/// A point, and the share that its elevation has in some quantity.
#[derive(Clone, Copy)]
pub(super) struct Share {
    pub point: PointId,
    pub weight: f64,
}

impl Coordinates {
    fn follows_benchmarks(&self, point: PointId) -> bool {
        let may_follow =
            || self.fix(point).is_some() || self.height_datum(point) == Some(HeightDatum::Control);
        let fit = &self.benchmarks;
        !fit.points.is_empty() && !fit.unaffected.contains(&point) && may_follow()
    }

    /// The bench marks' mean height, times `weight`.
    fn benchmark_terms(&self, weight: f64) -> impl Iterator<Item = Term<1>> {
        let points = &self.benchmarks.points;
        let each = weight / points.len() as f64;
        points
            .iter()
            .filter_map(move |point| self.height_term(*point, each))
    }

    /// A weighted sum of elevations, as terms of the error propagation.
    pub(super) fn elevation_terms(&self, shares: &[Share]) -> Vec<Term<1>> {
        let mut terms = Vec::new();
        let mut from_benchmarks = 0.0;
        for share in shares {
            terms.extend(self.height_term(share.point, share.weight));
            if self.follows_benchmarks(share.point) {
                from_benchmarks += share.weight;
            }
        }
        if from_benchmarks != 0.0 {
            terms.extend(self.benchmark_terms(-from_benchmarks));
        }
        terms
    }

    /// The variance of one elevation less another, but for the geoid's share.
    pub(super) fn rise_variance(&self, from: PointId, to: PointId) -> f64 {
        let shares = [(from, -1.0), (to, 1.0)].map(|(point, weight)| Share { point, weight });
        self.errors.variance(&self.elevation_terms(&shares)).x
    }

    /// The sigma of a point's elevation, given the variance of its height.
    pub(super) fn sigma_elev(&self, point: PointId, of_height: f64) -> Length {
        // What was levelled from a stated elevation owes nothing to the geoid.
        let is_levelled =
            self.fix(point).is_none() && self.height_datum(point) != Some(HeightDatum::Control);
        let of_geoid = if is_levelled {
            0.0
        } else {
            self.system.elevation_variance()
        };
        let follows = self.follows_benchmarks(point);
        let Some((node, partials)) = follows.then(|| self.height_term(point, 1.0)).flatten() else {
            return Length::from_variance(of_height + of_geoid);
        };
        if self.benchmarks.points == [point] {
            return Length::ZERO;
        }
        let mean_height = self.benchmarks.mean_height.get_or_init(|| {
            let terms: Vec<_> = self.benchmark_terms(1.0).collect();
            self.errors.reference(&terms)
        });
        let shared = partials
            .transpose()
            .xyz()
            .dot(&mean_height.covariance(node));
        Length::from_variance(of_height - 2.0 * shared + mean_height.variance + of_geoid)
    }
}
