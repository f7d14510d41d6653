//! Cross-covariances, pair by pair.
//!
//! In a network, each setup is oriented on points that were reached by other ways, and a sweep
//! spreads over all that came before. But the covariance of a node with an earlier one follows from
//! those of its parents, and the setups beside it have just asked for most of those.

use super::{Node, NodeId, Propagation, Term, shot_partials};
use nalgebra::{Matrix4, SMatrix};
use rustc_hash::FxHashMap;

/// So many pairs for each node are kept as recent.
const PAIRS_FOR_A_NODE: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Pair {
    later: NodeId,
    earlier: NodeId,
}

/// The pairs that were asked for lately. The rows are the later node's.
#[derive(Default)]
pub(super) struct Crossings {
    recent: FxHashMap<Pair, Matrix4<f64>>,
    older: FxHashMap<Pair, Matrix4<f64>>,
    /// Every pair is among so many of the first nodes.
    pub reach: usize,
}

impl Crossings {
    /// Forgets those of any node after the first `len`.
    pub fn truncate(&mut self, len: usize) {
        if self.reach <= len {
            return;
        }
        self.reach = len;
        for known in [&mut self.recent, &mut self.older] {
            known.retain(|pair, _| (pair.later.0 as usize) < len);
        }
    }

    fn get(&mut self, pair: Pair) -> Option<Matrix4<f64>> {
        if let Some(known) = self.recent.get(&pair) {
            return Some(*known);
        }
        let known = *self.older.get(&pair)?;
        self.recent.insert(pair, known);
        Some(known)
    }

    fn age(&mut self) {
        std::mem::swap(&mut self.recent, &mut self.older);
        self.recent.clear();
    }
}

impl Propagation {
    /// The covariance of two nodes, or else the pair that must be worked out first.
    fn recall(&self, known: &mut Crossings, a: NodeId, b: NodeId) -> Result<Matrix4<f64>, Pair> {
        if a < b {
            return Ok(self.recall(known, b, a)?.transpose());
        }
        let pair = Pair {
            later: a,
            earlier: b,
        };
        match self.node(a) {
            _ if a == b => Ok(self.own(a)),
            _ if self.is_exact(a) || self.is_exact(b) => Ok(Matrix4::zeros()),
            Node::Shot { setup, swing, .. } => {
                Ok(shot_partials(*swing) * self.recall(known, *setup, b)?)
            }
            _ => known.get(pair).ok_or(pair),
        }
    }

    /// None if that takes more than the steps that are `left`.
    fn work_out(&self, known: &mut Crossings, pair: Pair, left: &mut usize) -> Option<()> {
        known.reach = known.reach.max(pair.later.0 as usize + 1);
        let mut wanted = vec![pair];
        while let Some(&pair) = wanted.last() {
            let depth = wanted.len();
            let mut sum = Matrix4::zeros();
            for (parent, by_parent) in self.node(pair.later).parents() {
                match self.recall(known, parent, pair.earlier) {
                    Ok(covariance) => sum += by_parent * covariance,
                    Err(first) => wanted.push(first),
                }
            }
            if wanted.len() == depth {
                known.recent.insert(pair, sum);
                wanted.pop();
            } else {
                *left = left.checked_sub(1)?;
            }
        }
        Some(())
    }

    /// The covariance of the sum of `partials × node`, unless that would take more than so many
    /// steps.
    pub(super) fn by_crossings<const R: usize>(
        &self,
        terms: &[Term<R>],
        steps: usize,
    ) -> Option<SMatrix<f64, R, R>> {
        // What two members share does not come from any parent.
        if self.members > 0 {
            return None;
        }
        let mut known = self.crossings.open();
        if known.recent.len() > PAIRS_FOR_A_NODE * self.len() {
            known.age();
        }
        let mut left = steps;
        let mut sum = SMatrix::zeros();
        for ((a, by_a), (b, by_b)) in itertools::iproduct!(terms, terms) {
            if let Err(first) = self.recall(&mut known, *a, *b) {
                self.work_out(&mut known, first, &mut left)?;
            }
            sum += by_a * self.recall(&mut known, *a, *b).ok()? * by_b.transpose();
        }
        Some(sum)
    }
}
