//! The accuracy of elevations.
//!
//! An elevation is H = h − N. Bench marks shift N by their mean misfit, so under them an elevation
//! is measured from the bench marks: it takes in their height errors, and they themselves lose
//! theirs.

use super::{Coordinates, Fix};
use crate::book::PointId;
use crate::gsdm::{Reference, Term};
use crate::units::Length;
use nalgebra::Vector3;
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
pub(super) struct Share<'a> {
    pub point: PointId,
    pub fix: &'a Fix,
    pub weight: f64,
}

impl Coordinates {
    fn up(&self, fix: &Fix) -> Vector3<f64> {
        self.system.ellipsoid.frame(fix.xyz).up()
    }

    fn follows_benchmarks(&self, point: PointId) -> bool {
        !self.benchmarks.points.is_empty() && !self.benchmarks.unaffected.contains(&point)
    }

    /// The bench marks' mean height, times `weight`.
    fn benchmark_terms(&self, weight: f64) -> impl Iterator<Item = Term<1>> {
        let points = &self.benchmarks.points;
        let each = weight / points.len() as f64;
        let fixes = points.iter().filter_map(|point| self.fix(*point));
        fixes.map(move |fix| fix.node.times(self.up(fix) * each))
    }

    /// A weighted sum of elevations, as terms of the error propagation.
    pub(super) fn elevation_terms(&self, shares: &[Share<'_>]) -> Vec<Term<1>> {
        let mut terms = Vec::new();
        let mut from_benchmarks = 0.0;
        for share in shares {
            terms.push(share.fix.node.times(self.up(share.fix) * share.weight));
            if self.follows_benchmarks(share.point) {
                from_benchmarks += share.weight;
            }
        }
        if from_benchmarks != 0.0 {
            terms.extend(self.benchmark_terms(-from_benchmarks));
        }
        terms
    }

    /// The sigma of a point's elevation, given the variance of its ellipsoid height.
    pub(super) fn sigma_elev(&self, point: PointId, fix: &Fix, of_height: f64) -> Length {
        let of_geoid = self.system.elevation_variance();
        if !self.follows_benchmarks(point) {
            return Length::from_variance(of_height + of_geoid);
        }
        if self.benchmarks.points == [point] {
            return Length::ZERO;
        }
        let mean_height = self.benchmarks.mean_height.get_or_init(|| {
            let terms: Vec<_> = self.benchmark_terms(1.0).collect();
            self.errors.reference(&terms)
        });
        let shared = self.up(fix).dot(&mean_height.covariance(fix.node));
        Length::from_variance(of_height - 2.0 * shared + mean_height.variance + of_geoid)
    }
}
