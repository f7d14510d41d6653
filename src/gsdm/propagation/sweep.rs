//! The variance of a linear function of nodes, by a sweep back over their ancestors.

use super::{Node, NodeId, Propagation, Term};
use nalgebra::{DMatrix, SMatrix};
use std::collections::BTreeMap;

/// The nodes that the sweep has yet to pass, each with the function's partials by it.
struct Front<const R: usize>(BTreeMap<NodeId, SMatrix<f64, R, 4>>);

impl<const R: usize> Front<R> {
    fn add(&mut self, errors: &Propagation, (id, partials): Term<R>) {
        if !errors.is_exact(id) {
            *self.0.entry(id).or_insert_with(SMatrix::zeros) += partials;
        }
    }
}

impl Propagation {
    /// The covariance of the sum of `partials × node`.
    pub fn variance<const R: usize>(&self, terms: &[Term<R>]) -> SMatrix<f64, R, R> {
        let mut front = Front(BTreeMap::new());
        for term in terms {
            front.add(self, *term);
        }
        let mut sum = SMatrix::<f64, R, R>::zeros();
        let mut members = Vec::new();
        while let Some((id, partials)) = front.0.pop_last() {
            if members.is_empty()
                && let Some(rest) = self.already_known(&front, (id, partials))
            {
                return sum + rest;
            }
            let node = self.node(id);
            if let Node::Member { number, .. } = node {
                members.push((
                    *number,
                    DMatrix::from_column_slice(R, 4, partials.as_slice()),
                ));
            }
            sum += partials * node.noise() * partials.transpose();
            for (parent, by_parent) in node.parents() {
                front.add(self, (parent, partials * by_parent));
            }
        }
        match &self.joint {
            Some(joint) if !members.is_empty() => {
                sum + joint.variance(R, &members).fixed_view::<R, R>(0, 0)
            }
            _ => sum,
        }
    }

    /// The variance of the front and its last node together, if they are one node or a kept pair.
    fn already_known<const R: usize>(
        &self,
        front: &Front<R>,
        (last, partials): Term<R>,
    ) -> Option<SMatrix<f64, R, R>> {
        if front.0.len() > 1 {
            return None;
        }
        let Some((first, by_first)) = front.0.first_key_value() else {
            return Some(partials * self.own(last) * partials.transpose());
        };
        let pair = self.pairs.get(&[*first, last])?;
        let mut both = by_first.fixed_resize::<R, 8>(0.0);
        both.fixed_columns_mut::<4>(4).copy_from(&partials);
        Some(both * **pair * both.transpose())
    }
}
