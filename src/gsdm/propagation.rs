//! First-order error propagation that keeps every correlation without a dense matrix.
//!
//! Each node is a linear function of earlier nodes plus errors of its own. A point has three
//! components, X/Y/Z; a setup has a fourth, its orientation. The variance of any linear function of
//! nodes comes from a sweep back over their ancestors. The sweep ends early once it is down to one
//! node, or to a pair whose joint covariance is kept, so a setup costs the same however long the
//! traverse behind it.

use super::{CovXyz, symmetric};
use nalgebra::{DMatrix, Matrix3, Matrix3x4, Matrix4, SMatrix, Vector3};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::sync::Arc;

/// A node of a [`Propagation`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(u32);

/// Quantities whose covariance is known as a whole: correlated control, or the unknowns of an
/// adjustment.
pub trait Joint: Send + Sync {
    /// The covariance of the sum of `coefficients × member`. Each matrix has `rows` rows and four
    /// columns.
    fn variance(&self, rows: usize, terms: &[(usize, DMatrix<f64>)]) -> DMatrix<f64>;
}

type Pair = SMatrix<f64, 8, 8>;

#[derive(Clone)]
enum Node {
    Exact,
    /// A shot point. There are millions of these, so it is kept small and its own block is worked
    /// out when asked for.
    Shot {
        setup: NodeId,
        swing: Vector3<f64>,
        noise: [f64; 6],
    },
    Derived(Box<Derived>),
    Member(usize, Box<Matrix4<f64>>),
}

#[derive(Clone)]
struct Derived {
    parents: Vec<(NodeId, Matrix4<f64>)>,
    noise: Matrix4<f64>,
    own: Matrix4<f64>,
}

/// A 3×3 block as the top left of a 4×4 one.
pub fn widen(block: Matrix3<f64>) -> Matrix4<f64> {
    block.fixed_resize(0.0)
}

/// How a shot point moves with its setup: with the instrument, and by `swing` for each radian of
/// orientation.
pub fn shot_partials(swing: Vector3<f64>) -> Matrix4<f64> {
    let mut partials = widen(Matrix3::identity());
    partials.fixed_view_mut::<3, 1>(0, 3).copy_from(&swing);
    partials
}

/// The errors of a survey.
#[derive(Clone, Default)]
pub struct Propagation {
    nodes: Vec<Node>,
    pairs: FxHashMap<(NodeId, NodeId), Box<Pair>>,
    /// Each kept pair, with the number of nodes there were when it was kept.
    kept: Vec<(usize, (NodeId, NodeId))>,
    joint: Option<Arc<dyn Joint>>,
}

impl Propagation {
    /// Starts from jointly distributed quantities. Add them with [`Self::member`] before anything
    /// derived.
    pub fn over(joint: Arc<dyn Joint>) -> Self {
        Self {
            joint: Some(joint),
            ..Self::default()
        }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn reserve(&mut self, nodes: usize) {
        self.nodes.reserve(nodes);
    }

    /// Forgets every node after the first `len`.
    pub fn truncate(&mut self, len: usize) {
        self.nodes.truncate(len);
        while let Some((_, pair)) = self.kept.pop_if(|(at, _)| *at >= len) {
            self.pairs.remove(&pair);
        }
    }

    fn push(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        NodeId(self.nodes.len() as u32 - 1)
    }

    fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize]
    }

    /// A point that depends on nothing else.
    pub fn independent(&mut self, cov: CovXyz) -> NodeId {
        self.derived(&[], widen(cov.0))
    }

    /// Member `index` of the joint distribution, whose own block is `own`.
    pub fn member(&mut self, index: usize, own: Matrix4<f64>) -> NodeId {
        self.push(Node::Member(index, Box::new(own)))
    }

    /// A point that moves with its setup's instrument, and by `swing` for each radian of its
    /// orientation.
    pub fn shot(&mut self, setup: NodeId, swing: Vector3<f64>, noise: CovXyz) -> NodeId {
        self.push(Node::Shot {
            setup,
            swing,
            noise: noise.upper(),
        })
    }

    /// The sum of `partials × parent`, plus independent `noise`.
    pub fn derived(&mut self, parents: &[(NodeId, Matrix4<f64>)], noise: Matrix4<f64>) -> NodeId {
        let parents: Vec<_> = parents
            .iter()
            .filter(|(id, _)| !matches!(self.node(*id), Node::Exact))
            .copied()
            .collect();
        if parents.is_empty() && noise.trace() == 0.0 {
            return self.push(Node::Exact);
        }
        if let [(a, _), (b, _)] = parents[..] {
            let key = (a.min(b), a.max(b));
            if a != b && !self.pairs.contains_key(&key) {
                let pair = self.pair(key.0, key.1);
                self.pairs.insert(key, Box::new(pair));
                self.kept.push((self.nodes.len(), key));
            }
        }
        let own = self.variance(&parents) + noise;
        self.push(Node::Derived(Box::new(Derived {
            parents,
            noise,
            own,
        })))
    }

    /// A node's own block.
    pub fn own(&self, id: NodeId) -> Matrix4<f64> {
        match self.node(id) {
            Node::Exact => Matrix4::zeros(),
            Node::Shot {
                setup,
                swing,
                noise,
            } => {
                let partials = shot_partials(*swing);
                partials * self.own(*setup) * partials.transpose() + widen(symmetric(*noise))
            }
            Node::Derived(node) => node.own,
            Node::Member(_, own) => **own,
        }
    }

    pub fn covariance(&self, point: NodeId) -> CovXyz {
        CovXyz(self.own(point).fixed_resize(0.0))
    }

    /// The covariance of `to − from`, with their correlation.
    pub fn difference(&self, from: NodeId, to: NodeId) -> CovXyz {
        CovXyz(self.variance(&[(from, -Matrix3x4::identity()), (to, Matrix3x4::identity())]))
    }

    /// The cross-covariance of two points: rows are `a`, columns are `b`.
    pub fn cross(&self, a: NodeId, b: NodeId) -> Matrix3<f64> {
        self.pair(a, b).fixed_view::<3, 3>(0, 4).into()
    }

    fn pair(&self, a: NodeId, b: NodeId) -> Pair {
        let both = Pair::identity();
        self.variance(&[
            (a, both.fixed_columns::<4>(0).into()),
            (b, both.fixed_columns::<4>(4).into()),
        ])
    }

    /// The covariance of the sum of `coefficients × node`.
    pub fn variance<const R: usize>(
        &self,
        terms: &[(NodeId, SMatrix<f64, R, 4>)],
    ) -> SMatrix<f64, R, R> {
        let mut front: BTreeMap<NodeId, SMatrix<f64, R, 4>> = BTreeMap::new();
        let add = |front: &mut BTreeMap<_, _>, id: NodeId, weight: SMatrix<f64, R, 4>| {
            if !matches!(self.node(id), Node::Exact) {
                *front.entry(id).or_insert_with(SMatrix::zeros) += weight;
            }
        };
        for (id, weight) in terms {
            add(&mut front, *id, *weight);
        }
        let mut sum = SMatrix::<f64, R, R>::zeros();
        let mut members = Vec::new();
        while let Some((id, weight)) = front.pop_last() {
            if members.is_empty() && front.len() < 2 {
                let Some((other, other_weight)) = front.first_key_value() else {
                    return sum + weight * self.own(id) * weight.transpose();
                };
                if let Some(pair) = self.pairs.get(&(*other, id)) {
                    let mut both = other_weight.fixed_resize::<R, 8>(0.0);
                    both.fixed_columns_mut::<4>(4).copy_from(&weight);
                    return sum + both * **pair * both.transpose();
                }
            }
            match self.node(id) {
                Node::Exact => {}
                Node::Shot {
                    setup,
                    swing,
                    noise,
                } => {
                    sum += weight * widen(symmetric(*noise)) * weight.transpose();
                    add(&mut front, *setup, weight * shot_partials(*swing));
                }
                Node::Derived(node) => {
                    sum += weight * node.noise * weight.transpose();
                    for (parent, partials) in &node.parents {
                        add(&mut front, *parent, weight * partials);
                    }
                }
                Node::Member(index, _) => {
                    members.push((*index, DMatrix::from_column_slice(R, 4, weight.as_slice())))
                }
            }
        }
        match &self.joint {
            Some(joint) if !members.is_empty() => {
                sum + joint.variance(R, &members).fixed_view::<R, R>(0, 0)
            }
            _ => sum,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shared_errors_cancel_in_a_difference() {
        let ball = |variance: f64| Matrix3::identity() * variance;
        let same = widen(Matrix3::identity());
        let mut errors = Propagation::default();
        let base = errors.independent(CovXyz(ball(100.0)));
        let a = errors.derived(&[(base, same)], widen(ball(1.0)));
        let b = errors.derived(&[(base, same)], widen(ball(4.0)));
        let middle = errors.derived(&[(a, same * 0.5), (b, same * 0.5)], Matrix4::zeros());
        assert_eq!(errors.difference(a, b).0, ball(5.0));
        assert_eq!(errors.cross(a, b), ball(100.0));
        assert_eq!(errors.covariance(middle).0, ball(101.25));
        assert_eq!(errors.difference(a, middle).0, ball(1.25));
    }
}
