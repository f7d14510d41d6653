//! Where every point stands and how well it is known, whether by reduction or by adjustment.

use super::elevations::BenchmarkFit;
use super::heights::Heights;
use super::{CoordinateSystem, GridFit};
use crate::book::{EntryNo, PointId};
use crate::gsdm::{Ecef, Ellipsoid, Enu, Geodetic, NodeId, Propagation};

/// A point's stored form, and how it came by it.
#[derive(Debug, Clone, Copy)]
pub struct Fix {
    pub xyz: Ecef,
    pub node: NodeId,
    /// The entry that put it there.
    pub entry: EntryNo,
    pub provenance: Provenance,
    pub height: HeightDatum,
}

/// What a point's height hangs on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum HeightDatum {
    /// Control that has both plan and height.
    Control,
    /// Control in height alone.
    Stated,
    /// Nothing: the height is nominal, and is withheld. Points that float with the same point are
    /// rightly placed against one another.
    Floating(PointId),
}

impl HeightDatum {
    /// The point that it floats with.
    pub fn root(self) -> Option<PointId> {
        match self {
            Self::Floating(root) => Some(root),
            Self::Control | Self::Stated => None,
        }
    }

    pub fn is_known(self) -> bool {
        self.root().is_none()
    }

    /// Whether the difference of two heights means anything.
    pub fn is_comparable(self, other: Self) -> bool {
        self.root() == other.root()
    }
}

/// How a point came by its position.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Provenance {
    Control,
    /// Measured from this point.
    Measured(PointId),
    /// By a GNSS fix of its own.
    Observed,
    /// Worked out from other points.
    Computed,
    /// Put there by an adjustment, or held for one.
    Adjusted,
}

impl Fix {
    pub fn is_control(&self) -> bool {
        self.provenance == Provenance::Control
    }

    /// Where `other` stands; but on this point's own level, if their heights cannot be compared.
    pub fn far_end(&self, ellipsoid: &Ellipsoid, other: &Self) -> Ecef {
        if self.height.is_comparable(other.height) {
            other.xyz
        } else {
            ellipsoid.level_with(other.xyz, self.xyz)
        }
    }

    /// The line from mark to mark, to [`Self::far_end`].
    pub fn line_to(&self, ellipsoid: &Ellipsoid, other: &Self) -> Enu {
        ellipsoid.line(self.xyz, self.far_end(ellipsoid, other))
    }

    /// The point that it was measured from.
    pub fn from(&self) -> Option<PointId> {
        match self.provenance {
            Provenance::Measured(from) => Some(from),
            Provenance::Control
            | Provenance::Observed
            | Provenance::Computed
            | Provenance::Adjusted => None,
        }
    }
}

/// What made a set of coordinates.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Basis {
    Reduced,
    LeastSquares,
    Compass,
}

impl Basis {
    pub fn describe(self) -> &'static str {
        match self {
            Self::Reduced => "reduced, not adjusted",
            Self::LeastSquares => "adjusted by least squares",
            Self::Compass => "adjusted by the compass rule",
        }
    }
}

/// The points of a survey, in the order in which they were fixed.
#[derive(Clone)]
pub struct Coordinates {
    pub system: CoordinateSystem,
    pub errors: Propagation,
    pub basis: Basis,
    /// How they agree with the book's `grid` lines.
    pub grid_fit: Option<GridFit>,
    pub(super) benchmarks: BenchmarkFit,
    fixes: Vec<(PointId, Fix)>,
    /// Each point's place in `fixes`, counted from 1.
    ranks: Vec<u32>,
    /// Fixes as they were before their heights were found, so that this can be taken back.
    replaced: Vec<(PointId, Fix)>,
    pub(super) heights: Heights,
}

impl Coordinates {
    pub fn new(system: CoordinateSystem, errors: Propagation, basis: Basis) -> Self {
        Self {
            system,
            errors,
            basis,
            grid_fit: None,
            benchmarks: BenchmarkFit::default(),
            fixes: Vec::new(),
            ranks: Vec::new(),
            replaced: Vec::new(),
            heights: Heights::default(),
        }
    }

    pub fn len(&self) -> usize {
        self.fixes.len()
    }

    /// Makes room for a book's points at once, which spares a large one much copying.
    pub fn reserve(&mut self, points: usize) {
        let room = points + points / 8;
        self.errors.reserve(room);
        self.fixes.reserve(room);
        self.ranks.reserve(room);
    }

    pub fn place(&mut self, id: PointId, fix: Fix) {
        if self.ranks.len() <= id.index() {
            self.ranks.resize(id.index() + 1, 0);
        }
        self.fixes.push((id, fix));
        self.ranks[id.index()] = self.fixes.len() as u32;
    }

    /// Gives a point that stands a new fix.
    pub(super) fn replace(&mut self, id: PointId, fix: Fix) {
        if let Some(rank) = self.rank(id) {
            self.replaced
                .push(std::mem::replace(&mut self.fixes[rank], (id, fix)));
        }
    }

    /// The points whose fixes were replaced, once for each time.
    pub(super) fn replaced(&self) -> impl ExactSizeIterator<Item = PointId> {
        self.replaced.iter().map(|(id, _)| *id)
    }

    /// Takes back all but the first `kept` replacements.
    pub(super) fn restore(&mut self, kept: usize) {
        for (id, fix) in self.replaced.split_off(kept).into_iter().rev() {
            if let Some(rank) = self.rank(id) {
                self.fixes[rank].1 = fix;
            }
        }
    }

    /// The points that are known in plan, and then those known in height alone.
    pub fn ids(&self) -> impl Iterator<Item = PointId> {
        let in_plan = self.fixes.iter().map(|(id, _)| *id);
        in_plan.chain(self.heights.alone.iter().copied())
    }

    /// How many points are known in plan, in height or in both.
    pub fn count(&self) -> usize {
        self.fixes.len() + self.heights.alone.len()
    }

    /// Forgets all but the first `len` points.
    pub(super) fn truncate(&mut self, len: usize) {
        for (id, _) in self.fixes.drain(len..) {
            self.ranks[id.index()] = 0;
        }
    }

    /// How many points were fixed before this one.
    pub fn rank(&self, id: PointId) -> Option<usize> {
        (*self.ranks.get(id.index())? as usize).checked_sub(1)
    }

    pub fn fix(&self, id: PointId) -> Option<&Fix> {
        self.rank(id).map(|rank| &self.fixes[rank].1)
    }

    pub fn fixes(&self) -> &[(PointId, Fix)] {
        &self.fixes
    }

    /// Where on the globe the job is, if it is placed and has a point.
    pub fn whereabouts(&self) -> Option<Geodetic> {
        self.fixes
            .first()
            .filter(|_| self.system.placed)
            .map(|(_, fix)| self.system.ellipsoid.geodetic(fix.xyz))
    }

    /// Moves each point to where `to` says, keeping its errors.
    pub fn relocate(&mut self, to: impl Fn(PointId) -> Option<Ecef>) {
        for (id, fix) in &mut self.fixes {
            fix.xyz = to(*id).unwrap_or(fix.xyz);
        }
    }

    /// Has every point stand by itself, so that no route runs back through it. Computed points are
    /// dropped, to be worked out again.
    pub(super) fn settle(&mut self) {
        let mut standing = self.fixes.clone();
        standing.retain(|(_, fix)| fix.provenance != Provenance::Computed);
        self.truncate(0);
        for (id, fix) in standing {
            self.place(id, fix);
        }
        for (_, fix) in &mut self.fixes {
            if !fix.is_control() {
                fix.provenance = Provenance::Adjusted;
            }
        }
    }

    /// The point itself, the one it was reached from, and so on back to control.
    pub fn ancestry(&self, id: PointId) -> impl Iterator<Item = PointId> {
        std::iter::successors(Some(id), |id| self.fix(*id)?.from())
    }
}
