//! Where every point stands and how well it is known, whether by reduction or by adjustment.

use super::elevations::BenchmarkFit;
use super::{CoordinateError, CoordinateSystem};
use crate::book::{EntryNo, PointId};
use crate::datum::Plane;
use crate::gsdm::{CovEnu, CovXyz, Ecef, Geodetic, NodeId, Propagation};
use crate::units::Length;

/// A point's stored form, and how it came by it.
#[derive(Debug, Clone, Copy)]
pub struct Fix {
    pub xyz: Ecef,
    pub node: NodeId,
    /// The entry that put it there.
    pub entry: EntryNo,
    pub provenance: Provenance,
}

/// How a point came by its position.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Provenance {
    Control,
    /// Measured from this point.
    Measured(PointId),
    /// Put there by an adjustment, or held for one.
    Adjusted,
}

impl Fix {
    pub fn is_control(&self) -> bool {
        self.provenance == Provenance::Control
    }

    /// The point that it was measured from.
    pub fn from(&self) -> Option<PointId> {
        match self.provenance {
            Provenance::Measured(from) => Some(from),
            Provenance::Control | Provenance::Adjusted => None,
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

/// Everything that is derived from a point's X/Y/Z and covariance.
#[derive(Debug, Clone, Copy)]
pub struct Point {
    pub id: PointId,
    pub xyz: Ecef,
    pub at: Geodetic,
    pub plane: Plane,
    pub elev: Length,
    /// With the geoid's uncertainty.
    pub sigma_elev: Length,
    pub cov_xyz: CovXyz,
    pub cov_enu: CovEnu,
}

/// The points of a survey, in the order in which they were fixed.
#[derive(Clone)]
pub struct Coordinates {
    pub system: CoordinateSystem,
    pub errors: Propagation,
    pub basis: Basis,
    pub(super) benchmarks: BenchmarkFit,
    fixes: Vec<(PointId, Fix)>,
    /// Each point's place in `fixes`, counted from 1.
    ranks: Vec<u32>,
}

impl Coordinates {
    pub fn new(system: CoordinateSystem, errors: Propagation, basis: Basis) -> Self {
        Self {
            system,
            errors,
            basis,
            benchmarks: BenchmarkFit::default(),
            fixes: Vec::new(),
            ranks: Vec::new(),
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

    /// The point itself, the one it was reached from, and so on back to control.
    pub fn ancestry(&self, id: PointId) -> impl Iterator<Item = PointId> {
        std::iter::successors(Some(id), |id| self.fix(*id)?.from())
    }

    /// The points from `a` and from `b` back to where their routes meet, or else to their two
    /// control points.
    pub fn routes(&self, a: PointId, b: PointId) -> [Vec<PointId>; 2] {
        let mut routes = [vec![a], vec![b]];
        let mut ends = [a, b];
        while ends[0] != ends[1] {
            // The end that was fixed later steps back, unless it can go no farther.
            let later = usize::from(self.rank(ends[1]) > self.rank(ends[0]));
            let step_back = |side: usize| Some((side, self.fix(ends[side])?.from()?));
            let Some((side, from)) = step_back(later).or_else(|| step_back(1 - later)) else {
                break;
            };
            ends[side] = from;
            routes[side].push(from);
        }
        routes
    }

    pub fn derive(&self, id: PointId, fix: &Fix) -> Result<Point, CoordinateError> {
        let (at, frame) = self.system.ellipsoid.locate(fix.xyz);
        let cov_xyz = self.errors.covariance(fix.node);
        let cov_enu = frame.cov_to_enu(cov_xyz);
        let plane = self.system.plane(fix.xyz, at)?;
        let elev = self.system.elevation(at)?;
        let sigma_elev = self.sigma_elev(id, fix, cov_enu.0.m33);
        Ok(Point {
            id,
            xyz: fix.xyz,
            at,
            plane,
            elev,
            sigma_elev,
            cov_xyz,
            cov_enu,
        })
    }
}
