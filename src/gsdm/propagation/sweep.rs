//! The variance of a linear function of nodes, by a sweep back over their ancestors.

use super::leaps::LEAST_BLOCK;
use super::{Node, NodeId, Propagation, Term};
use nalgebra::{DMatrix, SMatrix};
use std::collections::BTreeMap;

/// Most sweeps end within so many steps, and are not worth shortening.
const SHORT: usize = 48;

/// A front of no more nodes than this is running back along a traverse, and not across a network.
pub(super) const NARROW: usize = 6;

/// After every so many steps, a long sweep looks at how many nodes it has gone by.
const STRETCH: usize = 16;

/// A function of more nodes than this, such as an area, is asked for once.
const FEW_TERMS: usize = 16;

/// A function of nodes, on its way back to their ancestors.
pub(super) struct Sweep<'a, const R: usize> {
    pub errors: &'a Propagation,
    /// The nodes that it has yet to pass, each with the function's partials by it.
    pub front: BTreeMap<NodeId, SMatrix<f64, R, 4>>,
    /// What the nodes that it has passed add to the variance.
    pub sum: SMatrix<f64, R, R>,
    /// The start of the block that it was last in.
    pub boundary: u32,
    members: Vec<(usize, DMatrix<f64>)>,
}

impl<'a, const R: usize> Sweep<'a, R> {
    pub fn new(errors: &'a Propagation, terms: impl IntoIterator<Item = Term<R>>) -> Self {
        let mut sweep = Self {
            errors,
            front: BTreeMap::new(),
            sum: SMatrix::zeros(),
            boundary: 0,
            members: Vec::new(),
        };
        for term in terms {
            sweep.add(term);
        }
        sweep
    }

    pub fn add(&mut self, (id, partials): Term<R>) {
        if !self.errors.is_exact(id) {
            *self.front.entry(id).or_insert_with(SMatrix::zeros) += partials;
        }
    }

    /// The latest node that it has yet to pass.
    pub fn next(&self) -> Option<NodeId> {
        self.front.keys().next_back().copied()
    }

    /// Passes that node.
    pub fn step(&mut self) {
        let Some((id, partials)) = self.front.pop_last() else {
            return;
        };
        let node = self.errors.node(id);
        if let Node::Member { number, .. } = node {
            let partials = DMatrix::from_column_slice(R, 4, partials.as_slice());
            self.members.push((*number, partials));
        }
        self.sum += partials * node.noise() * partials.transpose();
        for (parent, by_parent) in node.parents() {
            self.add((parent, partials * by_parent));
        }
        self.boundary = id.0 - id.0 % LEAST_BLOCK;
    }

    /// The variance of the front, if that is one node or a kept pair.
    fn already_known(&self) -> Option<SMatrix<f64, R, R>> {
        if self.front.len() > 2 || !self.members.is_empty() {
            return None;
        }
        let (first, by_first) = self.front.first_key_value()?;
        let (last, by_last) = self.front.last_key_value()?;
        if first == last {
            return Some(by_last * self.errors.own(*last) * by_last.transpose());
        }
        let pair = self.errors.pairs.get(&[*first, *last])?;
        let mut both = by_first.fixed_resize::<R, 8>(0.0);
        both.fixed_columns_mut::<4>(4).copy_from(by_last);
        Some(both * **pair * both.transpose())
    }

    fn with_the_members(self) -> SMatrix<f64, R, R> {
        match &self.errors.joint {
            Some(joint) if !self.members.is_empty() => {
                self.sum + joint.variance(R, &self.members).fixed_view::<R, R>(0, 0)
            }
            _ => self.sum,
        }
    }
}

impl Propagation {
    /// The covariance of the sum of `partials × node`.
    pub fn variance<const R: usize>(&self, terms: &[Term<R>]) -> SMatrix<f64, R, R> {
        let mut sweep = Sweep::new(self, terms.iter().copied());
        let mut steps = 0_usize;
        let mut stretch_began = NodeId(0);
        let mut may_leap = false;
        while let Some(next) = sweep.next() {
            if let Some(rest) = sweep.already_known() {
                return sweep.sum + rest;
            }
            steps += 1;
            if steps.is_multiple_of(STRETCH) {
                may_leap =
                    may_leap || (steps >= SHORT && self.is_one_route(next..stretch_began, STRETCH));
                stretch_began = next;
            }
            if steps >= SHORT && terms.len() <= FEW_TERMS {
                if sweep.front.len() <= NARROW {
                    // A leap over one of the terms would be of use to no other sweep.
                    let ids = terms.iter().map(|(id, _)| *id);
                    let above_a_term = ids.filter(|id| *id <= next).map(|id| id.0 + 1);
                    if may_leap && sweep.leap(above_a_term.fold(self.members, u32::max), u32::MAX) {
                        continue;
                    }
                } else if steps.is_power_of_two()
                    // Neither way is always the quicker, so each is given as long as the other.
                    && let Some(variance) = self.by_crossings(terms, steps)
                {
                    return variance;
                }
            }
            sweep.step();
        }
        sweep.with_the_members()
    }
}
