//! The inverse of the normal matrix, where it is wanted. Takahashi's recurrence gives every element
//! on the pattern of the factor, which takes in each point's own block and each observation's; any
//! other costs a solve.

use super::normal::Normal;
use super::unknowns::Column;
use crate::gsdm::Joint;
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_inverse::invert_lower_triangular;
use faer::sparse::linalg::cholesky::SymbolicCholeskyRaw;
use faer::sparse::linalg::cholesky::supernodal::SymbolicSupernodalCholesky;
use faer::{Accum, Mat, MatMut, MatRef, Par};
use nalgebra::{DMatrix, Vector4};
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
    solved: Mutex<Vec<(Column, Vec<f64>)>>,
}

/// A supernode's columns, the rows below them, and where its values start.
fn shape(supernodes: &Supernodes, node: usize) -> (std::ops::Range<usize>, &[u32], usize) {
    let columns =
        supernodes.supernode_begin()[node] as usize..supernodes.supernode_end()[node] as usize;
    (
        columns,
        supernodes.supernode(node).pattern(),
        supernodes.col_ptr_for_val()[node] as usize,
    )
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
        let (columns, below, start) = shape(supernodes, owners[rows[first] as usize] as usize);
        let own = rows[first..].partition_point(|row| (*row as usize) < columns.end);
        let mut cursor = 0;
        places.clear();
        places.extend(
            rows[first..first + own]
                .iter()
                .map(|row| *row as usize - columns.start),
        );
        places.extend(rows[first + own..].iter().map(|row| {
            cursor += below[cursor..]
                .iter()
                .take_while(|other| *other < row)
                .count();
            columns.len() + cursor
        }));
        for j in 0..own {
            let column = &selected[start + places[j] * (columns.len() + below.len())..];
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
        let (columns, below, start) = shape(supernodes, node);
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
            owners.extend(
                (0..supernodes.n_supernodes())
                    .flat_map(|node| shape(supernodes, node).0.map(move |_| node as u32)),
            );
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
        let (columns, below, start) = shape(supernodes, self.owners[column] as usize);
        let place = if (row as usize) < columns.end {
            row as usize - columns.start
        } else {
            columns.len() + below.binary_search(&row).ok()?
        };
        Some(
            self.selected[start + (column - columns.start) * (columns.len() + below.len()) + place],
        )
    }

    fn by_solving(&self, a: Column, b: Column) -> f64 {
        let mut solved = self.solved.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(value) = solved.iter().find_map(|(column, values)| {
            [(a, b), (b, a)]
                .into_iter()
                .find(|pair| pair.0 == *column)
                .map(|pair| values[pair.1 as usize])
        }) {
            return value;
        }
        let mut values = vec![0.0; self.normal.size()];
        values[a as usize] = 1.0;
        self.normal.solve(&mut values);
        let value = values[b as usize];
        solved.truncate(15);
        solved.insert(0, (a, values));
        value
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

/// How a point or a setup moves with each of the unknowns that it depends on.
pub(super) type Member = Vec<(Column, Vector4<f64>)>;

/// The adjusted points and setups, as one joint distribution.
pub(super) struct Adjusted {
    pub cofactors: Cofactors,
    pub members: Vec<Member>,
    /// The variance of unit weight.
    pub scale: f64,
}

impl Joint for Adjusted {
    fn variance(&self, rows: usize, terms: &[(usize, DMatrix<f64>)]) -> DMatrix<f64> {
        // Lowest first, so that the point that stays the same through a list of pairs is the one
        // whose columns are kept.
        let each = || {
            terms.iter().rev().flat_map(|(member, weights)| {
                self.members[*member]
                    .iter()
                    .map(move |(column, partial)| (*column, weights, partial))
            })
        };
        let columns: Vec<Column> = each().map(|(column, ..)| column).collect();
        let partials = each().flat_map(|(_, weights, partial)| {
            (0..rows).map(move |row| (0..4).map(|at| weights[(row, at)] * partial[at]).sum())
        });
        self.cofactors.propagate(
            &columns,
            &DMatrix::from_iterator(rows, columns.len(), partials),
        ) * self.scale
    }
}
