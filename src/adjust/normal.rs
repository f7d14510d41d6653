//! The normal equations, and their sparse Cholesky factor by faer.

use super::AdjustError;
use super::equations::Group;
use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, LltRef, SymbolicCholesky, SymmetricOrdering,
    factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par, Side};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

/// The upper triangle of the normal matrix, by columns, and its factor. The pattern is found once.
pub(super) struct Normal {
    starts: Vec<u32>,
    rows: Vec<u32>,
    values: Vec<f64>,
    pub symbolic: SymbolicCholesky<u32>,
    /// Empty once it has been taken, until a solve needs it again.
    factor: OnceLock<Vec<f64>>,
    /// What faer took to order and factor it, the first time.
    pub first_factorization: Duration,
}

/// Each pair of a group's columns once, as their places in the group with the lower column first.
fn pairs(group: &Group) -> impl Iterator<Item = (usize, usize)> {
    let size = group.columns.len();
    (0..size).flat_map(move |j| {
        (0..size)
            .filter(move |i| group.columns[*i] <= group.columns[j])
            .map(move |i| (i, j))
    })
}

/// The groups that each column is in, as a start for each column and the groups' places.
fn groups_by_column(size: usize, groups: &[Group]) -> (Vec<usize>, Vec<u32>) {
    let mut starts = vec![0; size + 1];
    for column in groups.iter().flat_map(|group| &group.columns) {
        starts[*column as usize] += 1;
    }
    for column in 0..size {
        starts[column + 1] += starts[column];
    }
    // Each column is filled from its end, which so becomes its start.
    let mut places = vec![0; starts[size]];
    for (place, group) in (0..).zip(groups) {
        for column in &group.columns {
            starts[*column as usize] -= 1;
            places[starts[*column as usize]] = place;
        }
    }
    (starts, places)
}

impl Normal {
    pub fn new(size: usize, groups: &[Group]) -> Result<Self, AdjustError> {
        let (firsts, places) = groups_by_column(size, groups);
        let mut starts = vec![0];
        // Room that is never reached takes no memory, and growing would leave copies behind.
        let most = |group: &Group| group.columns.len().pow(2) / 2;
        let mut rows = Vec::with_capacity(size + groups.iter().map(most).sum::<usize>());
        let mut above = Vec::new();
        for (column, own) in (0..).zip(firsts.windows(2)) {
            for place in &places[own[0]..own[1]] {
                let shared = groups[*place as usize].columns.iter();
                above.extend(shared.filter(|row| **row < column));
            }
            above.sort_unstable();
            above.dedup();
            rows.append(&mut above);
            rows.push(column);
            starts.push(u32::try_from(rows.len()).map_err(|_| AdjustError::TooLarge)?);
        }
        drop((firsts, places));
        let begun = Instant::now();
        // Selected inversion works on supernodes.
        let params = CholeskySymbolicParams {
            supernodal_flop_ratio_threshold: SupernodalThreshold::FORCE_SUPERNODAL,
            ..Default::default()
        };
        let pattern = SymbolicSparseColMatRef::new_checked(size, size, &starts, None, &rows);
        let symbolic =
            factorize_symbolic_cholesky(pattern, Side::Upper, SymmetricOrdering::Amd, params)
                .map_err(|_| AdjustError::TooLarge)?;
        Ok(Self {
            values: vec![0.0; rows.len()],
            starts,
            rows,
            symbolic,
            factor: OnceLock::new(),
            first_factorization: begun.elapsed(),
        })
    }

    pub fn size(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn assemble(&mut self, groups: &[Group]) {
        self.values.fill(0.0);
        for group in groups {
            for (i, j) in pairs(group) {
                let from = self.starts[group.columns[j] as usize] as usize;
                let to = self.starts[group.columns[j] as usize + 1] as usize;
                let place =
                    from + self.rows[from..to].partition_point(|row| *row < group.columns[i]);
                self.values[place] += group.design.column(i).dot(&group.design.column(j));
            }
        }
    }

    pub fn diagonal(&self) -> impl Iterator<Item = f64> {
        self.starts[1..]
            .iter()
            .map(|end| self.values[*end as usize - 1])
    }

    /// Stiffens the diagonal by a fraction of itself, so that a singular matrix can be factored to
    /// find what is loose.
    pub fn stiffen(&mut self, fraction: f64) {
        for end in &self.starts[1..] {
            let value = &mut self.values[*end as usize - 1];
            *value = if *value > 0.0 {
                *value * (1.0 + fraction)
            } else {
                fraction
            };
        }
    }

    /// Factors the matrix, and says whether it is positive definite.
    pub fn factorize(&mut self) -> Result<bool, AdjustError> {
        let begun = Instant::now();
        let mut factor = self.take_factor();
        let first = factor.is_empty();
        factor
            .try_reserve_exact(self.symbolic.len_val() - factor.len())
            .map_err(|_| AdjustError::TooLarge)?;
        let scratch = MemBuffer::try_new(self.scratch()).map_err(|_| AdjustError::TooLarge)?;
        let is_definite = self.factorize_into(&mut factor, scratch);
        self.factor = factor.into();
        if first {
            self.first_factorization += begun.elapsed();
        }
        Ok(is_definite)
    }

    fn scratch(&self) -> StackReq {
        self.symbolic
            .factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default())
    }

    fn factorize_into(&self, factor: &mut Vec<f64>, mut scratch: MemBuffer) -> bool {
        factor.resize(self.symbolic.len_val(), 0.0);
        let matrix = SparseColMatRef::new(
            SymbolicSparseColMatRef::new_checked(
                self.size(),
                self.size(),
                &self.starts,
                None,
                &self.rows,
            ),
            &self.values,
        );
        self.symbolic
            .factorize_numeric_llt(
                factor,
                matrix,
                Side::Upper,
                Default::default(),
                Par::Seq,
                MemStack::new(&mut scratch),
                Default::default(),
            )
            .is_ok()
    }

    /// The factor's values, which are the largest thing in an adjustment, for use as room.
    pub fn take_factor(&mut self) -> Vec<f64> {
        self.factor.take().unwrap_or_default()
    }

    fn factor(&self) -> &[f64] {
        self.factor.get_or_init(|| {
            let mut factor = Vec::new();
            self.factorize_into(&mut factor, MemBuffer::new(self.scratch()));
            factor
        })
    }

    /// Solves in place for right-hand sides that are stored one after another.
    pub fn solve(&self, right: &mut [f64]) {
        let Some(count) = right.len().checked_div(self.size()) else {
            return;
        };
        let mut scratch =
            MemBuffer::new(self.symbolic.solve_in_place_scratch::<f64>(count, Par::Seq));
        let right = MatMut::from_column_major_slice_mut(right, self.size(), count);
        LltRef::new(&self.symbolic, self.factor()).solve_in_place_with_conj(
            Conj::No,
            right,
            Par::Seq,
            MemStack::new(&mut scratch),
        );
    }
}

/// Adds Aᵀ·`misses` of one group to a right-hand side.
pub(super) fn add_right_side(right: &mut [f64], group: &Group, misses: &nalgebra::DVector<f64>) {
    for (column, partials) in group.columns.iter().zip(group.design.column_iter()) {
        right[*column as usize] += partials.dot(misses);
    }
}
