//! Residuals, redundancy numbers, variance factors and the chi-square test (Baarda, A Testing
//! Procedure for Use in Geodetic Networks, 1968).

use super::Kind;
use super::cofactors::Cofactors;
use super::equations::{GROUPS_IN_A_PIECE, Group, Subject};
use crate::book::{EntryNo, PointId};
use crate::threads;
use nalgebra::DMatrix;
use statrs::distribution::{ChiSquared, ContinuousCDF};

/// How one observation fares. Sizes are in metres or radians.
#[derive(Debug, Clone, Copy)]
pub struct Residual {
    pub entry: EntryNo,
    pub from: PointId,
    pub to: PointId,
    pub kind: Kind,
    /// Adjusted less observed.
    pub residual: f64,
    /// The share of an error in it that shows in its own residual.
    pub redundancy: f64,
    /// Baarda's w; none where nothing checks it.
    pub standardized: Option<f64>,
    /// How far too large it is, if it alone is wrong.
    pub blunder: f64,
}

/// One family of observations.
#[derive(Debug, Clone, Default, serde::Serialize)]
pub struct Family {
    pub kind: &'static str,
    pub count: usize,
    pub redundancy: f64,
    pub variance_factor: Option<f64>,
    #[serde(skip)]
    squares: f64,
}

/// The two-sided test of the variance factor at 95%.
#[derive(Debug, Clone, Copy, serde::Serialize)]
pub struct ChiSquareTest {
    pub lower: f64,
    pub upper: f64,
    pub passes: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Statistics {
    pub observations: usize,
    pub unknowns: usize,
    pub dof: usize,
    pub iterations: usize,
    pub variance_factor: Option<f64>,
    pub test: Option<ChiSquareTest>,
    pub families: Vec<Family>,
    pub residuals: Vec<Residual>,
}

/// Below this redundancy an observation is checked by nothing but rounding.
const UNCHECKED: f64 = 1e-4;

fn residuals(group: &Group, cofactors: &Cofactors) -> impl Iterator<Item = Residual> {
    let size = group.rows.len();
    let whitening = &group.whitening;
    let absorbed = &group.design * cofactors.block(&group.columns) * group.design.transpose();
    // Column j is what an error of one in observation j leaves in the whitened residuals.
    let left_by_errors = (DMatrix::identity(size, size) - absorbed) * whitening;
    let misclosures = whitening
        .solve_lower_triangular(&group.misclosures)
        .unwrap_or_else(|| group.misclosures.clone());
    let redundancies = whitening
        .solve_lower_triangular(&left_by_errors)
        .unwrap_or_else(|| left_by_errors.clone());
    group.rows.iter().enumerate().map(move |(row, subject)| {
        let Subject {
            entry,
            from,
            to,
            kind,
        } = *subject;
        let error = whitening.column(row);
        let evidence = error.dot(&group.misclosures);
        let weight = error.dot(&left_by_errors.column(row));
        let is_checked = weight > UNCHECKED * error.norm_squared();
        Residual {
            entry,
            from,
            to,
            kind,
            residual: -misclosures[row],
            redundancy: redundancies[(row, row)],
            standardized: is_checked.then(|| -evidence / weight.sqrt()),
            blunder: if is_checked { evidence / weight } else { 0.0 },
        }
    })
}

impl Statistics {
    pub(super) fn of(
        groups: &[Group],
        cofactors: &Cofactors,
        unknowns: usize,
        iterations: usize,
    ) -> Self {
        let observations = groups.iter().map(|group| group.rows.len()).sum();
        let mut statistics = Self {
            observations,
            unknowns,
            dof: observations.saturating_sub(unknowns),
            iterations,
            ..Self::default()
        };
        let of_piece = |places: std::ops::Range<usize>| {
            let observing = groups[places].iter().filter(|group| !group.rows.is_empty());
            let with_whitened = |group| residuals(group, cofactors).zip(&group.misclosures);
            observing.flat_map(with_whitened).collect::<Vec<_>>()
        };
        statistics.residuals.reserve_exact(observations);
        let take = |piece: Vec<(Residual, &f64)>| {
            for (residual, whitened) in piece {
                let family = statistics.family_mut(residual.kind.family());
                family.count += 1;
                family.redundancy += residual.redundancy;
                family.squares += whitened * whitened;
                statistics.residuals.push(residual);
            }
            Ok::<_, std::convert::Infallible>(())
        };
        let Ok(()) = threads::in_pieces(groups.len(), GROUPS_IN_A_PIECE, of_piece, take);
        for family in &mut statistics.families {
            let is_checked = family.redundancy > 0.01;
            family.variance_factor = is_checked.then(|| family.squares / family.redundancy);
        }
        statistics.test_the_variance_factor();
        statistics
    }

    fn family_mut(&mut self, kind: &'static str) -> &mut Family {
        let known = self.families.iter().position(|family| family.kind == kind);
        let place = known.unwrap_or(self.families.len());
        if known.is_none() {
            self.families.push(Family {
                kind,
                ..Family::default()
            });
        }
        &mut self.families[place]
    }

    fn test_the_variance_factor(&mut self) {
        let dof = self.dof as f64;
        let Ok(distribution) = ChiSquared::new(dof) else {
            return;
        };
        let factor = self
            .families
            .iter()
            .map(|family| family.squares)
            .sum::<f64>()
            / dof;
        let lower = distribution.inverse_cdf(0.025) / dof;
        let upper = distribution.inverse_cdf(0.975) / dof;
        let passes = (lower..=upper).contains(&factor);
        self.variance_factor = Some(factor);
        self.test = Some(ChiSquareTest {
            lower,
            upper,
            passes,
        });
    }
}
