//! The inverse of the normal matrix, where it is wanted. The elements on the pattern of the factor
//! are kept, which take in each point's own block and each observation's; any other costs a solve.
//! They take the factor's place in memory, so the first such solve also factors the matrix again.

use super::normal::Normal;
use super::takahashi::{Supernode, invert_in_place};
use super::unknowns::Column;
use faer::sparse::linalg::cholesky::SymbolicCholeskyRaw;
use nalgebra::DMatrix;
use std::sync::{Mutex, PoisonError};

pub(super) struct Cofactors {
    normal: Normal,
    /// Laid out as the factor is.
    selected: Vec<f64>,
    /// By unknown, its place in the factor; and by that place, its supernode.
    places: Vec<u32>,
    owners: Vec<u32>,
    /// Whole columns solved for lately. A list of cross-covariances asks for the same few again
    /// and again.
    solved: Mutex<Vec<SolvedColumn>>,
}

const COLUMNS_KEPT: usize = 16;

struct SolvedColumn {
    column: Column,
    values: Vec<f64>,
}

impl Cofactors {
    /// `normal` must have been factored.
    pub fn new(mut normal: Normal) -> Self {
        let places = normal.symbolic.perm().map_or_else(
            || (0..normal.size() as u32).collect(),
            |order| order.arrays().1.to_vec(),
        );
        let mut owners = Vec::new();
        let mut selected = normal.take_factor();
        if let SymbolicCholeskyRaw::Supernodal(supernodes) = normal.symbolic.raw() {
            for node in 0..supernodes.n_supernodes() {
                owners.resize(Supernode::at(supernodes, node).columns.end, node as u32);
            }
            invert_in_place(supernodes, &owners, &mut selected);
        }
        Self {
            normal,
            selected,
            places,
            owners,
            solved: Mutex::default(),
        }
    }

    fn on_pattern(&self, a: Column, b: Column) -> Option<f64> {
        let SymbolicCholeskyRaw::Supernodal(supernodes) = self.normal.symbolic.raw() else {
            return None;
        };
        let a = self.places[a as usize];
        let b = self.places[b as usize];
        let row = a.max(b);
        let column = a.min(b) as usize;
        let owner = Supernode::at(supernodes, self.owners[column] as usize);
        let place = if (row as usize) < owner.columns.end {
            row as usize - owner.columns.start
        } else {
            owner.columns.len() + owner.below.binary_search(&row).ok()?
        };
        Some(self.selected[owner.start + (column - owner.columns.start) * owner.height() + place])
    }

    fn by_solving(&self, a: Column, b: Column) -> f64 {
        let mut recent = self.solved.lock().unwrap_or_else(PoisonError::into_inner);
        for solved in recent.iter() {
            if solved.column == a {
                return solved.values[b as usize];
            }
            if solved.column == b {
                return solved.values[a as usize];
            }
        }
        let mut values = vec![0.0; self.normal.size()];
        values[a as usize] = 1.0;
        self.normal.solve(&mut values);
        let value = values[b as usize];
        recent.truncate(COLUMNS_KEPT - 1);
        recent.insert(0, SolvedColumn { column: a, values });
        value
    }

    /// Q·`right`.
    pub fn times(&self, mut right: Vec<f64>) -> Vec<f64> {
        self.normal.solve(&mut right);
        right
    }

    pub fn size(&self) -> usize {
        self.normal.size()
    }

    /// The cofactors among some unknowns.
    pub fn block(&self, columns: &[Column]) -> DMatrix<f64> {
        let mut block = DMatrix::zeros(columns.len(), columns.len());
        for (j, b) in columns.iter().enumerate() {
            for (i, a) in columns.iter().enumerate().take(j + 1) {
                block[(i, j)] = self
                    .on_pattern(*a, *b)
                    .unwrap_or_else(|| self.by_solving(*a, *b));
                block[(j, i)] = block[(i, j)];
            }
        }
        block
    }

    /// G·Q·Gᵀ, where `partials` has a column for each of `columns`.
    pub fn propagate(&self, columns: &[Column], partials: &DMatrix<f64>) -> DMatrix<f64> {
        if columns.len() <= 16 {
            return partials * self.block(columns) * partials.transpose();
        }
        let mut right = DMatrix::zeros(self.normal.size(), partials.nrows());
        for (column, partial) in columns.iter().zip(partials.column_iter()) {
            for (sum, value) in right
                .row_mut(*column as usize)
                .iter_mut()
                .zip(partial.iter())
            {
                *sum += value;
            }
        }
        let mut solved = right.clone();
        self.normal.solve(solved.as_mut_slice());
        right.tr_mul(&solved)
    }
}
