//! What a reduction needs to know at its start, and can only find out by reducing.

use super::{Start, Survey};
use crate::book::{Book, PointId};
use crate::gsdm::Ecef;
use crate::reduce::beginning::first_used_by;
use crate::reduce::{CoordinateSystem, HeightDatum, ReduceError};
use crate::units::Length;
use rustc_hash::FxHashMap;

#[derive(Debug, Clone, Default)]
pub struct Premises {
    /// The bench marks that hang on no control with both plan and height.
    pub untied: Vec<PointId>,
    /// What the others add to N, where control by elevation needs that.
    pub shift: Option<Length>,
    is_shift_sought: bool,
    /// The ellipsoid heights of points that are first reached with none.
    pub heights: FxHashMap<PointId, Length>,
}

impl Premises {
    pub(super) fn of(start: &Start) -> Self {
        Self {
            heights: start.heights.iter().copied().collect(),
            ..Self::default()
        }
    }

    /// A point that has no height yet, at the one that it will be found to have.
    pub fn carry(&self, system: &CoordinateSystem, point: PointId, xyz: Ecef) -> Ecef {
        self.heights
            .get(&point)
            .map_or(xyz, |h| system.ellipsoid.at_height(xyz, *h))
    }
}

impl Survey {
    fn untied_benchmarks(&self) -> impl Iterator<Item = PointId> {
        let points = self.observations.control.benchmark_points();
        points.filter(|point| match self.coordinates.height_datum(*point) {
            Some(datum) => datum != HeightDatum::Control,
            None => self.levels_wait_for(*point),
        })
    }

    /// The heights that this reduction knew beforehand, for another of the same book to start with.
    pub fn foreknown_heights(&self) -> Vec<(PointId, Length)> {
        self.premises
            .heights
            .iter()
            .map(|(point, height)| (*point, *height))
            .collect()
    }

    /// Better premises, if this reduction has found that its own were wrong.
    pub(super) fn revised_premises(&self, book: &Book) -> Result<Option<Premises>, ReduceError> {
        let mut revised = self.premises.clone();
        revised.untied.extend(self.untied_benchmarks());
        if revised.untied.len() > self.premises.untied.len() {
            return Ok(Some(revised));
        }
        if !revised.is_shift_sought && self.mixes_kinds_of_height(book) {
            // Control given by elevation needs N, which only bench marks tied to ellipsoid heights
            // can give.
            revised.shift = self.shift_from_ellipsoid_heights(book)?;
            revised.is_shift_sought = true;
            return Ok(Some(revised));
        }
        if !self.heights.is_disturbed() {
            return Ok(None);
        }
        let coordinates = &self.coordinates;
        for point in coordinates.replaced() {
            let height = coordinates
                .fix(point)
                .map(|fix| coordinates.system.ellipsoid.height(fix.xyz));
            revised.heights.extend(height.map(|height| (point, height)));
        }
        Ok(Some(revised))
    }

    /// Whether the entries after the first `kept`, which were just added, call for the whole book
    /// to be reduced again.
    pub(in crate::reduce) fn is_outgrown(&self, book: &Book, kept: usize) -> bool {
        let controls = &self.observations.control;
        let added = book.numbers().skip(kept);
        let mut used = added.filter_map(|entry| first_used_by(book.record(entry), controls));
        let begins_elsewhere = used.any(|place| self.first_used.is_none_or(|first| place < first));
        let mut fits = self.coordinates.grid_fit.iter();
        let lies_elsewhere = fits.any(|fit| !fit.is_met_by(book.placement().copied()));
        let has_moved = self.settled.is_none() && (begins_elsewhere || lies_elsewhere);
        let changes_the_groundwork = |entry| {
            let fix = book.gnss_fix(entry);
            fix.is_some_and(|fix| {
                controls.first_fix.is_none() || controls.would_place_by(book, entry, fix.point)
            })
        };
        has_moved
            || book.numbers().skip(kept).any(changes_the_groundwork)
            || self.heights.is_disturbed()
            || self.untied_benchmarks().next().is_some()
    }
}
