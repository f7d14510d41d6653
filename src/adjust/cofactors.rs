//! The inverse of the normal matrix, where it is wanted. Takahashi's recurrence (Takahashi, Fagan
//! and Chen, 1973) gives every element
//! on the pattern of the factor, which takes in each point's own block and each observation's; any
//! other costs a solve.

use super::normal::Normal;
use super::unknowns::Column;

use faer::linalg::matmul::matmul;
use faer::linalg::triangular_inverse::invert_lower_triangular;
use faer::sparse::linalg::cholesky::SymbolicCholeskyRaw;
use faer::sparse::linalg::cholesky::supernodal::SymbolicSupernodalCholesky;
use faer::{Accum, Mat, MatMut, MatRef, Par};
use nalgebra::DMatrix;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

type Supernodes = SymbolicSupernodalCholesky<u32>;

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

/// A run of the factor's columns that is stored as one dense block.
struct Supernode<'a> {
    columns: Range<usize>,
    /// The rows under those columns that hold anything.
    below: &'a [u32],
    /// Where its values start.
    start: usize,
}

impl<'a> Supernode<'a> {
    fn at(supernodes: &'a Supernodes, node: usize) -> Self {
        let first = supernodes.supernode_begin()[node] as usize;
        let end = supernodes.supernode_end()[node] as usize;
        Self {
            columns: first..end,
            below: supernodes.supernode(node).pattern(),
            start: supernodes.col_ptr_for_val()[node] as usize,
        }
    }

    /// Where the values of its column `place`, counted from its first, start.
    fn column_start(&self, place: usize) -> usize {
        self.start + place * (self.columns.len() + self.below.len())
    }
}

/// Copies the inverse's elements among `rows`, all of which belong to later supernodes, into a full
/// matrix.
fn gather(
    supernodes: &Supernodes,
    owners: &[u32],
    selected: &[f64],
    rows: &[u32],
    mut into: MatMut<'_, f64>,
) {
    let mut first = 0;
    let mut places = Vec::new();
    while first < rows.len() {
        let owner = Supernode::at(supernodes, owners[rows[first] as usize] as usize);
        let own = rows[first..].partition_point(|row| (*row as usize) < owner.columns.end);
        let (own_rows, later_rows) = rows[first..].split_at(own);
        places.clear();
        places.extend(
            own_rows
                .iter()
                .map(|row| *row as usize - owner.columns.start),
        );
        let mut cursor = 0;
        for row in later_rows {
            cursor += owner.below[cursor..]
                .iter()
                .take_while(|other| *other < row)
                .count();
            places.push(owner.columns.len() + cursor);
        }
        for j in 0..own {
            let column = &selected[owner.column_start(places[j])..];
            for (i, place) in places.iter().enumerate().skip(j) {
                into[(first + i, first + j)] = column[*place];
                into[(first + j, first + i)] = column[*place];
            }
        }
        first += own;
    }
}

/// From the last supernode back: with U = L₂₁L₁₁⁻¹, Z₂₁ = −Z₂₂U and Z₁₁ = L₁₁⁻ᵀL₁₁⁻¹ − UᵀZ₂₁.
fn takahashi(supernodes: &Supernodes, owners: &[u32], factor: &[f64]) -> Vec<f64> {
    let mut selected = vec![0.0; factor.len()];
    let mut scratch = Vec::new();
    for node in (0..supernodes.n_supernodes()).rev() {
        let Supernode {
            columns,
            below,
            start,
        } = Supernode::at(supernodes, node);
        let width = columns.len();
        let depth = below.len();
        let values = start..start + width * (width + depth);
        let (l11, l21) =
            MatRef::from_column_major_slice(&factor[values.clone()], width + depth, width)
                .split_at_row(width);
        let mut inverse = Mat::zeros(width, width);
        let mut u = Mat::zeros(depth, width);
        invert_lower_triangular(inverse.as_mut(), l11, Par::Seq);
        matmul(u.as_mut(), Accum::Replace, l21, &inverse, 1.0, Par::Seq);
        scratch.resize(scratch.len().max(depth * depth), 0.0);
        let mut z22 =
            MatMut::from_column_major_slice_mut(&mut scratch[..depth * depth], depth, depth);
        gather(supernodes, owners, &selected, below, z22.as_mut());
        let (mut z11, mut z21) =
            MatMut::from_column_major_slice_mut(&mut selected[values], width + depth, width)
                .split_at_row_mut(width);
        matmul(z21.as_mut(), Accum::Replace, &z22, &u, -1.0, Par::Seq);
        matmul(
            z11.as_mut(),
            Accum::Replace,
            inverse.transpose(),
            &inverse,
            1.0,
            Par::Seq,
        );
        matmul(
            z11.as_mut(),
            Accum::Add,
            u.transpose(),
            &z21,
            -1.0,
            Par::Seq,
        );
    }
    selected
}

impl Cofactors {
    /// `normal` must have been factored.
    pub fn new(normal: Normal) -> Self {
        let places = normal.symbolic.perm().map_or_else(
            || (0..normal.size() as u32).collect(),
            |order| order.arrays().1.to_vec(),
        );
        let mut owners = Vec::new();
        let mut selected = Vec::new();
        if let SymbolicCholeskyRaw::Supernodal(supernodes) = normal.symbolic.raw() {
            for node in 0..supernodes.n_supernodes() {
                owners.resize(Supernode::at(supernodes, node).columns.end, node as u32);
            }
            selected = takahashi(supernodes, &owners, &normal.factor);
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
        Some(self.selected[owner.column_start(column - owner.columns.start) + place])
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
