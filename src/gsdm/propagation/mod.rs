//! First-order error propagation that keeps every correlation without a dense matrix.
//!
//! It is the law Σy = J·Σx·Jᵀ (Ghilani, Adjustment Computations), applied along a graph as in
//! reverse-mode differentiation. Each node is a linear function of earlier nodes plus errors of its
//! own. A point has three components, X/Y/Z; a setup has a fourth, its orientation. The variance of
//! any linear function of nodes comes from a sweep back over their ancestors. The sweep ends early
//! once it is down to one node, or to a pair whose joint covariance is kept, so a setup costs the
//! same however long the traverse behind it.

mod crossings;
mod leaps;
mod reference;
mod sweep;

pub use reference::Reference;

use super::{CovXyz, symmetric};
use nalgebra::{DMatrix, Matrix3, Matrix3x4, Matrix4, RowVector4, SMatrix, Vector3, Vector4};
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// A node of a [`Propagation`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(u32);

/// A node, and the partials of `R` quantities by its four components.
pub type Term<const R: usize> = (NodeId, SMatrix<f64, R, 4>);

/// Quantities whose covariance is known as a whole: correlated control, or the unknowns of an
/// adjustment. Members are known by number.
pub trait Joint: Send + Sync {
    /// The covariance of the sum of `partials × member`. Each matrix has `rows` rows and four
    /// columns.
    fn variance(&self, rows: usize, terms: &[(usize, DMatrix<f64>)]) -> DMatrix<f64>;

    /// The covariance of every member with the sum of `partials × member`.
    fn covariances_with(&self, terms: &[(usize, RowVector4<f64>)]) -> Vec<Vector4<f64>>;
}

/// Two nodes, the earlier first.
type NodePair = [NodeId; 2];
type PairCovariance = SMatrix<f64, 8, 8>;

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
    /// A height, held as the first component: another node's along `axis`, and an error of its own.
    Height {
        from: NodeId,
        axis: Vector3<f64>,
        noise: f64,
        own: f64,
    },
    Derived(Box<Derived>),
    Member {
        number: usize,
        own: Box<Matrix4<f64>>,
    },
}

#[derive(Clone)]
struct Derived {
    parents: Vec<Term<4>>,
    noise: Matrix4<f64>,
    own: Matrix4<f64>,
}

/// A pair whose joint covariance is kept, and how many nodes there were at the time.
#[derive(Clone)]
struct KeptPair {
    pair: NodePair,
    nodes: usize,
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

/// A matrix whose only element is its first.
fn first_only(value: f64) -> Matrix4<f64> {
    Matrix4::from_diagonal(&(Vector4::x() * value))
}

impl NodeId {
    /// The term of a node that is a height, times `weight`.
    pub fn height(self, weight: f64) -> Term<1> {
        self.times(Vector3::x() * weight)
    }
    /// The term of one quantity that changes with this node's X/Y/Z by `gradient`.
    pub fn times(self, gradient: Vector3<f64>) -> Term<1> {
        (self, gradient.push(0.0).transpose())
    }
}

impl Node {
    /// The errors that are its own and no other node's.
    fn noise(&self) -> Matrix4<f64> {
        match self {
            Self::Exact | Self::Member { .. } => Matrix4::zeros(),
            Self::Shot { noise, .. } => widen(symmetric(*noise)),
            Self::Height { noise, .. } => first_only(*noise),
            Self::Derived(node) => node.noise,
        }
    }

    fn parents(&self) -> impl Iterator<Item = Term<4>> {
        let (setup, others) = match self {
            Self::Exact | Self::Member { .. } => (None, &[][..]),
            Self::Shot { setup, swing, .. } => (Some((*setup, shot_partials(*swing))), &[][..]),
            Self::Height { from, axis, .. } => {
                let partials = Vector4::x() * axis.push(0.0).transpose();
                (Some((*from, partials)), &[][..])
            }
            Self::Derived(node) => (None, &node.parents[..]),
        };
        setup.into_iter().chain(others.iter().copied())
    }
}

/// What has been worked out from the nodes, and can be again. A copy starts empty.
#[derive(Default)]
struct Memo<T>(Mutex<T>);

impl<T> Memo<T> {
    fn open(&self) -> MutexGuard<'_, T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<T: Default> Clone for Memo<T> {
    fn clone(&self) -> Self {
        Self::default()
    }
}

/// The errors of a survey.
#[derive(Clone, Default)]
pub struct Propagation {
    nodes: Vec<Node>,
    pairs: FxHashMap<NodePair, Box<PairCovariance>>,
    kept: Vec<KeptPair>,
    joint: Option<Arc<dyn Joint>>,
    /// How many nodes there are up to its last member.
    members: u32,
    leaps: Memo<leaps::Leaps>,
    crossings: Memo<crossings::Crossings>,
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
        self.leaps.open().truncate(len);
        self.crossings.open().truncate(len);
        while let Some(kept) = self.kept.pop_if(|kept| kept.nodes >= len) {
            self.pairs.remove(&kept.pair);
        }
    }

    fn push(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        NodeId(self.nodes.len() as u32 - 1)
    }

    fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize]
    }

    fn is_exact(&self, id: NodeId) -> bool {
        matches!(self.node(id), Node::Exact)
    }

    /// A point that depends on nothing else.
    pub fn independent(&mut self, cov: CovXyz) -> NodeId {
        self.derived(&[], widen(cov.0))
    }

    /// Member `number` of the joint distribution, whose own block is `own`.
    pub fn member(&mut self, number: usize, own: Matrix4<f64>) -> NodeId {
        self.members = self.len() as u32 + 1;
        self.push(Node::Member {
            number,
            own: Box::new(own),
        })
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

    /// A height that depends on nothing else.
    pub fn stated_height(&mut self, variance: f64) -> NodeId {
        self.derived(&[], first_only(variance))
    }

    /// The height that is one term of another node, plus an error of its own.
    pub fn height_from(&mut self, (from, partials): Term<1>, noise: f64) -> NodeId {
        let own = (partials * self.own(from) * partials.transpose()).x + noise;
        self.push(Node::Height {
            from,
            axis: partials.transpose().xyz(),
            noise,
            own,
        })
    }

    /// The sum of `partials × parent`, plus independent `noise`.
    pub fn derived(&mut self, parents: &[Term<4>], noise: Matrix4<f64>) -> NodeId {
        let mut parents = parents.to_vec();
        parents.retain(|(id, _)| !self.is_exact(*id));
        if parents.is_empty() && noise.trace() == 0.0 {
            return self.push(Node::Exact);
        }
        if let [(a, _), (b, _)] = parents[..] {
            self.keep_pair([a.min(b), a.max(b)]);
        }
        let own = self.variance(&parents) + noise;
        self.push(Node::Derived(Box::new(Derived {
            parents,
            noise,
            own,
        })))
    }

    fn keep_pair(&mut self, pair: NodePair) {
        let [a, b] = pair;
        if a != b && !self.pairs.contains_key(&pair) {
            self.pairs.insert(pair, Box::new(self.pair(a, b)));
            self.kept.push(KeptPair {
                pair,
                nodes: self.nodes.len(),
            });
        }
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
            Node::Height { own, .. } => first_only(*own),
            Node::Derived(node) => node.own,
            Node::Member { own, .. } => **own,
        }
    }

    pub fn covariance(&self, point: NodeId) -> CovXyz {
        CovXyz(self.own(point).fixed_resize(0.0))
    }

    /// The covariance of `to − from`, with their correlation.
    pub fn difference(&self, from: NodeId, to: NodeId) -> CovXyz {
        let position = Matrix3x4::identity();
        CovXyz(self.variance(&[(from, -position), (to, position)]))
    }

    /// The cross-covariance of two points: rows are `a`, columns are `b`.
    pub fn cross(&self, a: NodeId, b: NodeId) -> Matrix3<f64> {
        self.pair(a, b).fixed_view::<3, 3>(0, 4).into()
    }

    fn pair(&self, a: NodeId, b: NodeId) -> PairCovariance {
        let both = PairCovariance::identity();
        let first = both.fixed_columns::<4>(0).into();
        let second = both.fixed_columns::<4>(4).into();
        self.variance(&[(a, first), (b, second)])
    }
}

#[cfg(test)]
mod tests;
