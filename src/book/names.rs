//! Point names. They are text: `007` is not `7`, and `a` is not `A`.

use super::Fault;
use compact_str::CompactString;
use rustc_hash::FxHashMap;

/// A point of a book, numbered in order of first mention.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PointId(u32);

impl PointId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Every name that a live entry mentions.
#[derive(Debug, Clone, Default)]
pub struct Names {
    names: Vec<CompactString>,
    ids: FxHashMap<CompactString, PointId>,
}

impl Names {
    pub(super) fn with_capacity(capacity: usize) -> Self {
        Self {
            names: Vec::with_capacity(capacity),
            ids: FxHashMap::with_capacity_and_hasher(capacity, Default::default()),
        }
    }

    pub(super) fn intern(&mut self, name: &str) -> Result<PointId, Fault> {
        if name.is_empty() || name.contains(char::is_control) {
            return Err(Fault::BadName(name.chars().take(40).collect()));
        }
        Ok(*self.ids.entry(name.into()).or_insert_with(|| {
            self.names.push(name.into());
            PointId(self.names.len() as u32 - 1)
        }))
    }

    pub(super) fn truncate(&mut self, len: usize) {
        for name in self.names.drain(len..) {
            self.ids.remove(&name);
        }
    }

    pub fn len(&self) -> usize {
        self.names.len()
    }

    pub fn find(&self, name: &str) -> Option<PointId> {
        self.ids.get(name).copied()
    }

    pub fn name(&self, id: PointId) -> &str {
        self.names.get(id.index()).map_or("", |name| name)
    }

    pub fn ids(&self) -> impl Iterator<Item = PointId> + use<> {
        (0..self.names.len() as u32).map(PointId)
    }
}
