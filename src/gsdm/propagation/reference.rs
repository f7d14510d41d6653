//! The covariance of every node with one quantity, in two passes over the graph.

use super::{Derived, Node, NodeId, Propagation, Term};
use nalgebra::{Matrix4, RowVector4, Vector3, Vector4};

/// One quantity that many points are measured against, such as the height of a bench mark.
#[derive(Clone)]
pub struct Reference {
    pub variance: f64,
    /// By node.
    covariances: Vec<Vector4<f64>>,
}

impl Reference {
    /// The covariance of a node's X/Y/Z with the quantity.
    pub fn covariance(&self, node: NodeId) -> Vector3<f64> {
        self.covariances[node.0 as usize].xyz()
    }
}

impl Propagation {
    /// Moves points by one shared distance, each along its own direction. The distance is the sum
    /// of `terms`, plus an error of its own. Returns the points' new nodes.
    pub fn shift_together(
        &mut self,
        terms: &[Term<1>],
        own_variance: f64,
        points: &[(NodeId, Vector3<f64>)],
    ) -> Vec<NodeId> {
        /// For fewer points than this, a sweep each is quicker than two passes over every node.
        const MANY: usize = 8;
        let as_first_row = |(node, partials): &Term<1>| (*node, partials.fixed_resize(0.0));
        let parents: Vec<Term<4>> = terms.iter().map(as_first_row).collect();
        let distance = self.derived(
            &parents,
            Matrix4::from_diagonal(&(Vector4::x() * own_variance)),
        );
        let reference =
            (points.len() >= MANY).then(|| self.reference(&[distance.times(Vector3::x())]));
        let mut shifted = Vec::with_capacity(points.len());
        for &(node, direction) in points {
            let direction = direction.push(0.0);
            let parents = vec![
                (node, Matrix4::identity()),
                (distance, direction * Vector4::x().transpose()),
            ];
            let noise = Matrix4::zeros();
            let Some(reference) = &reference else {
                shifted.push(self.derived(&parents, noise));
                continue;
            };
            let shared = reference.covariances[node.0 as usize] * direction.transpose();
            let of_shift = direction * direction.transpose() * reference.variance;
            let own = self.own(node) + shared + shared.transpose() + of_shift;
            shifted.push(self.push(Node::Derived(Box::new(Derived {
                parents,
                noise,
                own,
            }))));
        }
        shifted
    }

    /// The quantity that is the sum of `partials × node`.
    pub fn reference(&self, terms: &[Term<1>]) -> Reference {
        // 1. Back: how the quantity changes with each node's own errors.
        let mut partials = vec![RowVector4::zeros(); self.len()];
        for (id, by_node) in terms {
            partials[id.0 as usize] += by_node;
        }
        let mut members = Vec::new();
        for (index, node) in self.nodes.iter().enumerate().rev() {
            let own = partials[index];
            if own == RowVector4::zeros() {
                continue;
            }
            if let Node::Member { number, .. } = node {
                members.push((*number, own));
            }
            for (parent, by_parent) in node.parents() {
                partials[parent.0 as usize] += own * by_parent;
            }
        }

        // 2. Forward: each node shares what its parents do, and what its own errors bring.
        let joint = self.joint.as_ref().filter(|_| !members.is_empty());
        let of_members = joint
            .map(|joint| joint.covariances_with(&members))
            .unwrap_or_default();
        let mut covariances: Vec<Vector4<f64>> = Vec::with_capacity(self.len());
        for (node, own) in self.nodes.iter().zip(&partials) {
            let mut covariance = node.noise() * own.transpose();
            if let Node::Member { number, .. } = node {
                covariance += of_members.get(*number).copied().unwrap_or_default();
            }
            for (parent, by_parent) in node.parents() {
                covariance += by_parent * covariances[parent.0 as usize];
            }
            covariances.push(covariance);
        }
        let shares = terms
            .iter()
            .map(|(id, by_node)| (by_node * covariances[id.0 as usize]).x);
        Reference {
            variance: shares.sum(),
            covariances,
        }
    }
}
