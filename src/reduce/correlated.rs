//! Control points whose errors are correlated with one another.

use super::{CoordinateError, ReduceError};
use crate::book::{Book, EntryNo, PointId, Record};
use crate::gsdm::{CovXyz, Joint};
use nalgebra::{DMatrix, Matrix3, RowVector4, Vector3, Vector4};
use rustc_hash::FxHashMap;

/// The most control points that may be correlated with one another.
pub const MOST_CORRELATED: usize = 500;

/// Control points whose errors are correlated, and their full covariance, three rows a point.
pub struct Correlated {
    pub points: Vec<PointId>,
    pub cov: DMatrix<f64>,
}

/// A point's group, and its place in it.
#[derive(Clone, Copy)]
struct Member {
    group: usize,
    place: usize,
}

/// All the groups, as one joint distribution.
pub(super) struct CorrelatedControl {
    groups: Vec<Correlated>,
    members: Vec<Member>,
    numbers: FxHashMap<PointId, usize>,
}

impl CorrelatedControl {
    pub fn new(groups: Vec<Correlated>) -> Self {
        let mut members = Vec::new();
        let mut numbers = FxHashMap::default();
        for (group, correlated) in groups.iter().enumerate() {
            for (place, point) in correlated.points.iter().enumerate() {
                numbers.insert(*point, members.len());
                members.push(Member { group, place });
            }
        }
        Self {
            groups,
            members,
            numbers,
        }
    }

    /// A point's number as a member, if it is one.
    pub fn number_of(&self, point: PointId) -> Option<usize> {
        self.numbers.get(&point).copied()
    }

    /// The cross-covariance of two members; none if they are in different groups.
    fn cross(&self, a: usize, b: usize) -> Option<Matrix3<f64>> {
        let a = self.members[a];
        let b = self.members[b];
        let cov = &self.groups[a.group].cov;
        (a.group == b.group).then(|| cov.fixed_view::<3, 3>(3 * a.place, 3 * b.place).into())
    }
}

impl Joint for CorrelatedControl {
    fn variance(&self, rows: usize, terms: &[(usize, DMatrix<f64>)]) -> DMatrix<f64> {
        let mut sum = DMatrix::zeros(rows, rows);
        for (a, left) in terms {
            for (b, right) in terms {
                if let Some(cross) = self.cross(*a, *b) {
                    sum += left.columns(0, 3) * cross * right.columns(0, 3).transpose();
                }
            }
        }
        sum
    }

    fn covariances_with(&self, terms: &[(usize, RowVector4<f64>)]) -> Vec<Vector4<f64>> {
        let of_member = |member: usize| {
            let shares = terms.iter().filter_map(|(other, partials)| {
                Some(self.cross(member, *other)? * partials.transpose().xyz())
            });
            shares.sum::<Vector3<f64>>().push(0.0)
        };
        (0..self.members.len()).map(of_member).collect()
    }
}

/// The points of one group, and the last `correlate` entry that names them.
struct Gathered {
    entry: EntryNo,
    points: Vec<PointId>,
}

/// Gathers the book's `correlate` entries into groups. `own` gives a control point's covariance.
pub fn correlated_groups(
    book: &Book,
    own: impl Fn(PointId) -> Option<CovXyz>,
) -> Result<Vec<Correlated>, ReduceError> {
    let mut crosses: FxHashMap<[PointId; 2], Matrix3<f64>> = FxHashMap::default();
    let mut group_of: FxHashMap<PointId, usize> = FxHashMap::default();
    let mut groups: Vec<Gathered> = Vec::new();
    for (entry, record) in book.records_but_pointings() {
        let &Record::Correlate { a, b, ref cross } = record else {
            continue;
        };
        let is_errorless = |point| own(point).is_none_or(|cov| cov.is_zero());
        if is_errorless(a) || is_errorless(b) {
            return Err(CoordinateError::Correlation.at(book, entry));
        }
        crosses.insert([a, b], **cross);
        crosses.insert([b, a], cross.transpose());
        let [keep, merge] = [a, b].map(|point| {
            *group_of.entry(point).or_insert_with(|| {
                groups.push(Gathered {
                    entry,
                    points: vec![point],
                });
                groups.len() - 1
            })
        });
        if keep != merge {
            let moved = std::mem::take(&mut groups[merge].points);
            group_of.extend(moved.iter().map(|point| (*point, keep)));
            groups[keep].points.extend(moved);
        }
        groups[keep].entry = entry;
        if groups[keep].points.len() > MOST_CORRELATED {
            return Err(CoordinateError::TooManyCorrelated(MOST_CORRELATED).at(book, entry));
        }
    }
    let block = |a: PointId, b: PointId| {
        let block = if a == b {
            own(a).map(|cov| cov.0)
        } else {
            crosses.get(&[a, b]).copied()
        };
        block.unwrap_or_default()
    };
    groups.retain(|group| !group.points.is_empty());
    let assembled = groups.into_iter().map(|group| {
        assemble(group.points, block)
            .ok_or_else(|| CoordinateError::Correlation.at(book, group.entry))
    });
    assembled.collect()
}

/// None if the blocks make no possible covariance.
fn assemble(
    points: Vec<PointId>,
    block: impl Fn(PointId, PointId) -> Matrix3<f64>,
) -> Option<Correlated> {
    let size = 3 * points.len();
    let mut cov = DMatrix::zeros(size, size);
    for (i, a) in points.iter().enumerate() {
        for (j, b) in points.iter().enumerate() {
            cov.fixed_view_mut::<3, 3>(3 * i, 3 * j)
                .copy_from(&block(*a, *b));
        }
    }
    let slack = DMatrix::identity(size, size) * (cov.diagonal().max() * 1e-6);
    (&cov + slack).cholesky()?;
    Some(Correlated { points, cov })
}
