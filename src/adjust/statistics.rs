//! Residuals, redundancy numbers, variance factors and the chi-square test.

use super::cofactors::Cofactors;
use super::equations::{Group, Observed};
use crate::book::{EntryNo, PointId};
use nalgebra::DMatrix;
use statrs::distribution::{ChiSquared, ContinuousCDF};

/// What was observed. The numbers are axes: east, north and up, but for a target along the sight,
/// right and up.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Direction,
    Zenith,
    Distance,
    Azimuth,
    Vector(usize),
    Leg(usize),
    Control(usize),
    Instrument(usize),
    Target(usize),
}

impl Kind {
    pub fn is_angle(self) -> bool {
        matches!(self, Self::Direction | Self::Zenith | Self::Azimuth)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Direction => "ha",
            Self::Zenith => "za",
            Self::Distance => "sd",
            Self::Azimuth => "az",
            Self::Vector(axis) | Self::Leg(axis) => ["de", "dn", "du"][axis],
            Self::Control(axis) => ["e", "n", "u"][axis],
            Self::Instrument(axis) => ["centre-e", "centre-n", "hi"][axis],
            Self::Target(axis) => ["target-along", "target-right", "hr"][axis],
        }
    }

    /// The family that shares a variance factor.
    fn family(self) -> &'static str {
        match self {
            Self::Direction | Self::Azimuth => "directions",
            Self::Zenith => "zeniths",
            Self::Distance => "distances",
            Self::Vector(_) => "GNSS vectors",
            Self::Leg(_) => "legs",
            Self::Control(_) => "control",
            Self::Instrument(2) | Self::Target(2) => "HI and HR",
            Self::Instrument(_) | Self::Target(_) => "centring",
        }
    }
}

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
#[derive(Debug, Clone, serde::Serialize)]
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
    let leftover = DMatrix::identity(size, size)
        - &group.design * cofactors.block(&group.columns) * group.design.transpose();
    let residual_map = leftover * whitening;
    let plain = whitening
        .solve_lower_triangular(&group.misses)
        .unwrap_or_else(|| group.misses.clone());
    let shares = whitening
        .solve_lower_triangular(&residual_map)
        .unwrap_or_else(|| residual_map.clone());
    group.rows.iter().enumerate().map(
        move |(
            row,
            &Observed {
                entry,
                from,
                to,
                kind,
            },
        )| {
            let error = whitening.column(row);
            let evidence = error.dot(&group.misses);
            let weight = error.dot(&residual_map.column(row));
            let checked = weight > UNCHECKED * error.norm_squared();
            let (standardized, blunder) = if checked {
                (Some(-evidence / weight.sqrt()), evidence / weight)
            } else {
                (None, 0.0)
            };
            Residual {
                entry,
                from,
                to,
                kind,
                residual: -plain[row],
                redundancy: shares[(row, row)],
                standardized,
                blunder,
            }
        },
    )
}

impl Statistics {
    pub(super) fn of(
        groups: &[Group],
        cofactors: &Cofactors,
        unknowns: usize,
        iterations: usize,
    ) -> Self {
        let observations = groups.iter().map(|group| group.rows.len()).sum();
        let mut found = Self {
            observations,
            unknowns,
            dof: observations.saturating_sub(unknowns),
            iterations,
            residuals: Vec::with_capacity(observations),
            ..Self::default()
        };
        for group in groups.iter().filter(|group| !group.rows.is_empty()) {
            for (residual, miss) in residuals(group, cofactors).zip(&group.misses) {
                let kind = residual.kind.family();
                let place = found
                    .families
                    .iter()
                    .position(|family| family.kind == kind)
                    .unwrap_or_else(|| {
                        found.families.push(Family {
                            kind,
                            count: 0,
                            redundancy: 0.0,
                            variance_factor: None,
                            squares: 0.0,
                        });
                        found.families.len() - 1
                    });
                let family = &mut found.families[place];
                family.count = family.count + 1;
                family.redundancy = family.redundancy + residual.redundancy;
                family.squares = family.squares + miss * miss;
                found.residuals.push(residual);
            }
        }
        for family in &mut found.families {
            family.variance_factor =
                (family.redundancy > 0.01).then(|| family.squares / family.redundancy);
        }
        let dof = found.dof as f64;
        if let Ok(distribution) = ChiSquared::new(dof) {
            let factor = found
                .families
                .iter()
                .map(|family| family.squares)
                .sum::<f64>()
                / dof;
            let [lower, upper] = [0.025, 0.975].map(|share| distribution.inverse_cdf(share) / dof);
            found.variance_factor = Some(factor);
            found.test = Some(ChiSquareTest {
                lower,
                upper,
                passes: (lower..=upper).contains(&factor),
            });
        }
        found
    }
}
