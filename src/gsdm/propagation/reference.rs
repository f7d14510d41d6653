//! The covariance of every node with one quantity, in two passes over the graph.

use super::{Node, NodeId, Propagation, Term};
use nalgebra::{RowVector4, Vector3, Vector4};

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
