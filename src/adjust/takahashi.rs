//! Every element of an inverse that is on the pattern of the Cholesky factor, by Takahashi's
//! recurrence (Takahashi, Fagan and Chen, 1973).
//!
//! From the last supernode back: with U = L₂₁L₁₁⁻¹, Z₂₁ = −Z₂₂U and Z₁₁ = L₁₁⁻ᵀL₁₁⁻¹ − UᵀZ₂₁. A
//! supernode needs only its ancestors, so once those that they share are done, the earlier
//! supernodes and the later can be done at once.

use crate::threads;
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_inverse::invert_lower_triangular;
use faer::sparse::linalg::cholesky::supernodal::SymbolicSupernodalCholesky;
use faer::{Accum, MatMut, MatRef, Par};
use std::ops::Range;

pub(super) type Supernodes = SymbolicSupernodalCholesky<u32>;

/// A factor of fewer values than this is not worth a second core.
const SMALL: usize = 50_000;

/// A run of the factor's columns that is stored as one dense block.
pub(super) struct Supernode<'a> {
    pub columns: Range<usize>,
    /// The rows under those columns that hold anything.
    pub below: &'a [u32],
    /// Where its values start.
    pub start: usize,
}

impl<'a> Supernode<'a> {
    pub fn at(supernodes: &'a Supernodes, node: usize) -> Self {
        let first = supernodes.supernode_begin()[node] as usize;
        let end = supernodes.supernode_end()[node] as usize;
        Self {
            columns: first..end,
            below: supernodes.supernode(node).pattern(),
            start: supernodes.col_ptr_for_val()[node] as usize,
        }
    }

    pub fn height(&self) -> usize {
        self.columns.len() + self.below.len()
    }

    fn value_count(&self) -> usize {
        self.columns.len() * self.height()
    }

    /// Roughly how long it takes, in multiplications. Moving a value costs as much as several.
    fn work(&self) -> usize {
        self.height().pow(2) * (self.columns.len() + 16) + 20_000
    }
}

/// One core's share of the recurrence.
#[derive(Clone)]
struct Inversion<'a> {
    supernodes: &'a Supernodes,
    /// By column, its supernode.
    owners: &'a [u32],
    /// By supernode, the inverse's values, for those that are done.
    done: Vec<&'a [f64]>,
}

/// The first so many values of some room, as a matrix. The rest of the room is left in `room`.
fn matrix_in<'a>(room: &mut &'a mut [f64], rows: usize, columns: usize) -> MatMut<'a, f64> {
    let values = room.split_off_mut(..rows * columns).unwrap_or_default();
    MatMut::from_column_major_slice_mut(values, rows, columns)
}

impl<'a> Inversion<'a> {
    /// Copies the inverse's elements among `rows`, which are done, into a full matrix.
    fn gather(&self, rows: &[u32], into: &mut [f64]) {
        let size = rows.len();
        let mut first = 0;
        let mut places = Vec::with_capacity(size);
        while first < size {
            let node = self.owners[rows[first] as usize] as usize;
            let owner = Supernode::at(self.supernodes, node);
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
            for (j, place) in (first..).zip(&places[..own]) {
                let column = &self.done[node][place * owner.height()..];
                for (i, place) in (j..).zip(&places[j - first..]) {
                    into[j * size + i] = column[*place];
                    into[i * size + j] = column[*place];
                }
            }
            first += own;
        }
    }

    /// Turns a supernode's `values` from the factor's into the inverse's.
    fn invert(&self, node: &Supernode<'_>, values: &mut [f64], room: &mut Vec<f64>) {
        let width = node.columns.len();
        let depth = node.below.len();
        room.resize(room.len().max(node.height().pow(2)), 0.0);
        let (z22, mut room) = room.split_at_mut(depth * depth);
        self.gather(node.below, z22);
        let z22 = MatRef::from_column_major_slice(z22, depth, depth);
        let mut inverse = matrix_in(&mut room, width, width);
        let mut u = matrix_in(&mut room, depth, width);
        let factor = MatRef::from_column_major_slice(values, node.height(), width);
        let (l11, l21) = factor.split_at_row(width);
        inverse.fill(0.0);
        invert_lower_triangular(inverse.as_mut(), l11, Par::Seq);
        let inverse = inverse.as_ref();
        matmul(u.as_mut(), Accum::Replace, l21, inverse, 1.0, Par::Seq);
        let u = u.as_ref();
        let values = MatMut::from_column_major_slice_mut(values, node.height(), width);
        let (mut z11, mut z21) = values.split_at_row_mut(width);
        matmul(z21.as_mut(), Accum::Replace, z22, u, -1.0, Par::Seq);
        matmul(
            z11.as_mut(),
            Accum::Replace,
            inverse.transpose(),
            inverse,
            1.0,
            Par::Seq,
        );
        matmul(z11, Accum::Add, u.transpose(), z21.as_ref(), -1.0, Par::Seq);
    }

    /// Does some supernodes, each with its values, from the last back.
    fn run(&mut self, nodes: Vec<(usize, &'a mut [f64])>) {
        let mut room = Vec::new();
        for (node, values) in nodes.into_iter().rev() {
            self.invert(&Supernode::at(self.supernodes, node), values, &mut room);
            self.done[node] = values;
        }
    }
}

/// By supernode, whether it is one of the first `earlier`, or an ancestor of one.
fn needed_by(earlier: usize, nodes: &[Supernode<'_>], owners: &[u32]) -> Vec<bool> {
    let mut needed: Vec<bool> = (0..nodes.len()).map(|node| node < earlier).collect();
    for (node, own) in nodes.iter().enumerate() {
        if let Some(row) = own.below.first().filter(|_| needed[node]) {
            needed[owners[*row as usize] as usize] = true;
        }
    }
    needed
}

/// How many supernodes, from the first, to leave to the second core, for both to end soonest.
fn best_share(nodes: &[Supernode<'_>], owners: &[u32]) -> usize {
    const TRIES: usize = 32;
    let time = |earlier: &usize| {
        let [mut shared, mut first, mut second] = [0; 3];
        let needed = needed_by(*earlier, nodes, owners);
        for (node, own) in nodes.iter().enumerate() {
            match (node < *earlier, needed[node]) {
                (true, _) => second += own.work(),
                (false, true) => shared += own.work(),
                (false, false) => first += own.work(),
            }
        }
        shared + first.max(second)
    };
    let shares = (0..TRIES).map(|part| nodes.len() * part / TRIES);
    shares.min_by_key(time).unwrap_or(0)
}

/// Puts the inverse's elements in the place of the factor's. `owners` has each column's supernode.
pub(super) fn invert_in_place(supernodes: &Supernodes, owners: &[u32], factor: &mut [f64]) {
    let nodes = (0..supernodes.n_supernodes()).map(|node| Supernode::at(supernodes, node));
    let nodes: Vec<_> = nodes.collect();
    let earlier = if factor.len() < SMALL {
        0
    } else {
        best_share(&nodes, owners)
    };
    let needed = needed_by(earlier, &nodes, owners);
    let mut rest = factor;
    let [mut shared, mut first, mut second] = [const { Vec::new() }; 3];
    for (node, own) in nodes.iter().enumerate() {
        let share = match (node < earlier, needed[node]) {
            (true, _) => &mut second,
            (false, true) => &mut shared,
            (false, false) => &mut first,
        };
        share.push((
            node,
            rest.split_off_mut(..own.value_count()).unwrap_or_default(),
        ));
    }
    let done = vec![&[][..]; nodes.len()];
    let mut inversion = Inversion {
        supernodes,
        owners,
        done,
    };
    inversion.run(shared);
    if second.is_empty() {
        inversion.run(first);
    } else {
        let mut other = inversion.clone();
        threads::both(|| inversion.run(first), || other.run(second));
    }
}
