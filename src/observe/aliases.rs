//! Which names `same` entries make one point.

use super::Controls;
use crate::book::{Book, EntryNo, PointId, Record};
use rustc_hash::FxHashMap;

/// Sets of points that are joined together: union-find with path halving (Tarjan and van Leeuwen,
/// Journal of the ACM, 1984). A point that was never joined is a set of its own.
#[derive(Debug, Clone, Default)]
pub struct PointSets {
    parents: FxHashMap<PointId, PointId>,
}

impl PointSets {
    /// The point that stands for the set that `point` is in.
    pub fn root(&mut self, mut point: PointId) -> PointId {
        while let Some(&parent) = self.parents.get(&point) {
            let Some(&grandparent) = self.parents.get(&parent) else {
                return parent;
            };
            self.parents.insert(point, grandparent);
            point = grandparent;
        }
        point
    }

    /// Joins two sets, under the root of `to`.
    pub fn join(&mut self, point: PointId, to: PointId) {
        let point = self.root(point);
        let to = self.root(to);
        if point != to {
            self.parents.insert(point, to);
        }
    }
}

/// The principal name of each point that has several: that of its control, if it has any, and
/// otherwise the name that the others were said to be the same as.
#[derive(Debug, Clone, Default)]
pub struct Aliases {
    principals: FxHashMap<PointId, PointId>,
}

impl Aliases {
    pub(super) fn of(book: &Book, sames: &[EntryNo], control: &Controls) -> Self {
        let mut sets = PointSets::default();
        let mut named = Vec::new();
        for entry in sames {
            let Record::Same { alias, point } = *book.record(*entry) else {
                continue;
            };
            let alias = sets.root(alias);
            let point = sets.root(point);
            if control.has_plan(alias) && !control.has_plan(point) {
                sets.join(point, alias);
            } else {
                sets.join(alias, point);
            }
            named.extend([alias, point]);
        }
        let principals = named
            .into_iter()
            .map(|name| (name, sets.root(name)))
            .collect();
        Self { principals }
    }

    /// The point that a name stands for.
    pub fn principal(&self, name: PointId) -> PointId {
        self.principals.get(&name).copied().unwrap_or(name)
    }

    pub fn are_one(&self, a: PointId, b: PointId) -> bool {
        self.principal(a) == self.principal(b)
    }
}
