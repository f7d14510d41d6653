//! The adjusted points and setups, as one joint distribution.

use super::cofactors::Cofactors;
use super::inner::InnerDatum;
use super::unknowns::{Column, Partial};
use crate::gsdm::Joint;
use nalgebra::{DMatrix, RowVector4, Vector4};

/// How a point's X/Y/Z, or a setup's X/Y/Z and orientation, change with one unknown.
#[derive(Clone, Copy)]
pub(super) struct Dependence {
    pub column: Column,
    pub partial: Vector4<f64>,
}

impl Dependence {
    pub fn of_position(partial: Partial) -> Self {
        Self {
            column: partial.column,
            partial: partial.motion.push(0.0),
        }
    }

    pub fn of_orientation(column: Column) -> Self {
        Self {
            column,
            partial: Vector4::w(),
        }
    }
}

pub(super) struct Adjusted {
    pub cofactors: Cofactors,
    pub datum: InnerDatum,
    /// What each point or setup depends on.
    pub members: Vec<Vec<Dependence>>,
    /// The variance of unit weight.
    pub scale: f64,
}

impl Joint for Adjusted {
    fn variance(&self, rows: usize, terms: &[(usize, DMatrix<f64>)]) -> DMatrix<f64> {
        let mut columns = Vec::new();
        let mut partials = Vec::new();
        // Lowest first, so that the point that stays the same through a list of pairs is the one
        // whose columns are kept.
        for (member, weights) in terms.iter().rev() {
            for dependence in &self.members[*member] {
                columns.push(dependence.column);
                partials.extend(
                    weights
                        .row_iter()
                        .map(|row| row.tr_dot(&dependence.partial)),
                );
            }
        }
        let partials = DMatrix::from_vec(rows, columns.len(), partials);
        let on_pivots = self.cofactors.propagate(&columns, &partials);
        match self.datum.correction(&columns, &partials) {
            Some(correction) => (on_pivots + correction) * self.scale,
            None => on_pivots * self.scale,
        }
    }

    fn covariances_with(&self, terms: &[(usize, RowVector4<f64>)]) -> Vec<Vector4<f64>> {
        let mut gradient = vec![0.0; self.cofactors.size()];
        for (member, weights) in terms {
            for dependence in &self.members[*member] {
                gradient[dependence.column as usize] += weights.tr_dot(&dependence.partial);
            }
        }
        let by_column = self
            .datum
            .times(gradient, |right| self.cofactors.times(right));
        let share = |own: &Dependence| own.partial * (by_column[own.column as usize] * self.scale);
        self.members
            .iter()
            .map(|member| member.iter().map(share).sum())
            .collect()
    }
}
