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
    let reference = errors.reference(&[a.times(Vector3::z())]);
    assert_eq!(reference.variance, 101.0);
    let with_a = [base, b, middle].map(|node| reference.covariance(node).z);
    assert_eq!(with_a, [100.0, 100.0, 100.5]);
}

/// The correlated control of a book that has none.
struct NoMembers;

impl Joint for NoMembers {
    fn variance(&self, rows: usize, _: &[(usize, DMatrix<f64>)]) -> DMatrix<f64> {
        DMatrix::zeros(rows, rows)
    }

    fn covariances_with(&self, _: &[(usize, RowVector4<f64>)]) -> Vec<Vector4<f64>> {
        Vec::new()
    }
}

/// A graph of setups and shots, whose partials are arbitrary and fixed by a seed.
struct Graph {
    errors: Propagation,
    points: Vec<NodeId>,
    seed: f64,
}

impl Graph {
    fn with_control(count: usize) -> Self {
        let mut errors = Propagation::over(Arc::new(NoMembers));
        let control = |_| errors.independent(CovXyz(Matrix3::identity()));
        let points = (0..count).map(control).collect();
        Self {
            errors,
            points,
            seed: 0.0,
        }
    }

    fn small(&mut self) -> f64 {
        self.seed += 1.0;
        (self.seed * self.seed).sin() * 0.1
    }

    /// A setup on the first of some points, oriented on the others, and a shot from it.
    fn set_up(&mut self, on: &[usize]) {
        let mut parents = vec![(self.points[on[0]], widen(Matrix3::identity()))];
        for backsight in &on[1..] {
            let turning = Vector4::w() * RowVector4::from_fn(|_, _| self.small());
            parents[0].1 -= turning;
            parents.push((self.points[*backsight], turning));
        }
        let setup = self.errors.derived(&parents, Matrix4::identity());
        let swing = Vector3::from_fn(|_, _| self.small() * 10.0);
        let noise = CovXyz(Matrix3::identity() * 2.0);
        self.points.push(self.errors.shot(setup, swing, noise));
    }

    /// `reference` passes over every node, and takes none of the sweep's short cuts.
    fn assert_agrees(&self) {
        let count = self.points.len();
        for near in (0..count).step_by(count / 9) {
            for far in (0..count).rev().step_by(count / 7) {
                let terms = [
                    self.points[near].times(Vector3::new(1.0, 2.0, 3.0)),
                    self.points[far].times(Vector3::new(-2.0, 1.0, -3.0)),
                ];
                let due = self.errors.reference(&terms).variance;
                let found = self.errors.variance(&terms).x;
                assert!((found / due - 1.0).abs() < 1e-9, "{near} {far}");
            }
        }
    }
}

#[test]
fn leaps_along_a_traverse_change_nothing_and_go_with_their_nodes() {
    for distant_backsights in [&[][..], &[0]] {
        let mut graph = Graph::with_control(2);
        for kept in [2, 300] {
            graph.points.truncate(kept);
            graph.errors.truncate(2 * kept - 2);
            for last in kept - 1..700 {
                graph.set_up(&[&[last, last - 1], distant_backsights].concat());
            }
            graph.assert_agrees();
        }
    }
}

#[test]
fn crossings_in_a_grid_change_nothing_and_go_with_their_nodes() {
    const SIDE: usize = 24;
    let mut graph = Graph::with_control(SIDE);
    for rows in [1, 15] {
        graph.points.truncate(rows * SIDE);
        graph.errors.truncate((2 * rows - 1) * SIDE);
        for point in (rows - 1) * SIDE..SIDE * SIDE {
            let beside = if point % SIDE == 0 {
                point + 1
            } else {
                point - 1
            };
            graph.set_up(&[point, beside]);
        }
        assert!(graph.errors.crossings.open().reach > 30 * SIDE);
        graph.assert_agrees();
    }
}
