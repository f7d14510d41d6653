//! Heights that come without a place in plan: stated ones, and levelled ones. A point that gains
//! a position keeps its height, and from then on its fix is what counts.

use super::{CoordinateError, Coordinates, Fix, HeightDatum};
use crate::book::{Book, EntryNo, PointId};
use crate::gsdm::{NodeId, Term};
use crate::observe::Controls;
use crate::units::Length;
use rustc_hash::FxHashMap;

#[derive(Debug, Clone, Copy)]
pub struct Height {
    /// The entry that gave it.
    pub entry: EntryNo,
    /// In the terms of the book's stated elevations, before bench marks shift any.
    pub elev: Length,
    pub node: NodeId,
    pub datum: HeightDatum,
}

#[derive(Clone, Default)]
pub(super) struct Heights {
    /// In the order in which they were found.
    found: Vec<(PointId, Height)>,
    /// Each point's place in `found`, counted from 1.
    ranks: Vec<u32>,
    /// The bench marks that nothing has reached, with their stated elevations.
    idle: FxHashMap<PointId, (EntryNo, Length)>,
    /// The points of either kind that have no place in plan.
    pub alone: Vec<PointId>,
}

impl Heights {
    pub fn len(&self) -> usize {
        self.found.len()
    }

    pub fn rank(&self, point: PointId) -> Option<usize> {
        (*self.ranks.get(point.index())? as usize).checked_sub(1)
    }

    pub fn truncate(&mut self, len: usize) {
        for (point, _) in self.found.drain(len..) {
            self.ranks[point.index()] = 0;
        }
    }
}

impl Coordinates {
    /// The height that a point was given apart from any place in plan.
    pub fn height(&self, point: PointId) -> Option<Height> {
        Some(self.heights.found[self.heights.rank(point)?].1)
    }

    pub fn add_height(&mut self, point: PointId, height: Height) {
        let heights = &mut self.heights;
        if heights.ranks.len() <= point.index() {
            heights.ranks.resize(point.index() + 1, 0);
        }
        heights.found.push((point, height));
        heights.ranks[point.index()] = heights.found.len() as u32;
    }

    /// Adds the control that is in height alone, where it has no height yet.
    pub(super) fn add_stated_heights(&mut self, book: &Book, controls: &Controls) {
        for control in controls.all() {
            let is_new = self.height(control.point).is_none();
            if let Some(stated) = control.height_alone(book).filter(|_| is_new) {
                let height = Height {
                    entry: stated.entry,
                    elev: stated.elev,
                    node: self.errors.stated_height(stated.variance),
                    datum: HeightDatum::Stated,
                };
                self.add_height(control.point, height);
            }
        }
    }

    /// Gives each height the value that it has in other coordinates, keeping its errors.
    pub fn take_heights_of(&mut self, other: &Self) {
        for (point, height) in &mut self.heights.found {
            height.elev = other.height(*point).map_or(height.elev, |own| own.elev);
        }
    }

    /// Lists the points that are known in height alone. Returns how many of them, from the first,
    /// are listed as they were, and are among the first `kept` heights.
    pub(super) fn list_heights_alone(&mut self, controls: &Controls, kept: usize) -> usize {
        let is_idle = |point| self.fix(point).is_none() && self.height(point).is_none();
        let idle = controls.benchmarks.iter().filter(|own| is_idle(own.point));
        let idle: Vec<_> = idle.map(|own| (own.point, (own.entry, own.elev))).collect();
        let found = self.heights.found.iter().map(|(point, _)| *point);
        let mut alone: Vec<_> = found.filter(|point| self.fix(*point).is_none()).collect();
        alone.extend(idle.iter().map(|(point, _)| *point));
        let is_as_it_was = |(old, new): &(&PointId, &PointId)| {
            old == new && self.heights.rank(**new).is_some_and(|rank| rank < kept)
        };
        let unchanged = self
            .heights
            .alone
            .iter()
            .zip(&alone)
            .take_while(is_as_it_was)
            .count();
        self.heights.idle = idle.into_iter().collect();
        self.heights.alone = alone;
        unchanged
    }

    /// The entry that gave a point its height, if it is known in height alone.
    pub fn entry_of_height_alone(&self, point: PointId) -> Option<EntryNo> {
        let of_idle = || Some(self.heights.idle.get(&point)?.0);
        let entry = self.height(point).map(|own| own.entry).or_else(of_idle);
        entry.filter(|_| self.fix(point).is_none())
    }

    pub fn has_elevation(&self, point: PointId) -> bool {
        match self.fix(point) {
            Some(fix) => fix.height.is_known(),
            None => self.height(point).is_some(),
        }
    }

    /// What a point's height hangs on. None for a point that nothing has reached.
    pub(super) fn height_datum(&self, point: PointId) -> Option<HeightDatum> {
        match self.fix(point) {
            Some(fix) => Some(fix.height),
            None => Some(self.height(point)?.datum),
        }
    }

    /// A height as it is listed. Bench marks shift what hangs on whole control.
    pub fn elevation_of_height(&self, height: &Height) -> Length {
        match height.datum {
            HeightDatum::Control => self.system.shifted(height.elev),
            HeightDatum::Stated | HeightDatum::Floating(_) => height.elev,
        }
    }

    /// A point's elevation as it is listed, if it has one.
    pub fn elevation(&self, point: PointId) -> Option<Length> {
        match (self.fix(point), self.height(point)) {
            (Some(fix), _) if fix.height.is_known() => self.system.elevation_of(fix.xyz).ok(),
            (Some(_), _) => None,
            (None, Some(height)) => Some(self.elevation_of_height(&height)),
            (None, None) => Some(self.heights.idle.get(&point)?.1),
        }
    }

    /// The error of a point's height, times `weight`.
    pub(super) fn height_term(&self, point: PointId, weight: f64) -> Option<Term<1>> {
        match self.fix(point) {
            Some(fix) => Some(
                fix.node
                    .times(self.system.ellipsoid.frame(fix.xyz).up() * weight),
            ),
            None => Some(self.height(point)?.node.height(weight)),
        }
    }

    /// The height of a point that has a position, as one that levels can be carried from.
    pub(super) fn height_of_fix(&mut self, fix: &Fix) -> Result<Height, CoordinateError> {
        let up = self.system.ellipsoid.frame(fix.xyz).up();
        Ok(Height {
            entry: fix.entry,
            elev: self.system.as_stated(fix.xyz)?,
            node: self.errors.height_from(fix.node.times(up), 0.0),
            datum: fix.height,
        })
    }
}
