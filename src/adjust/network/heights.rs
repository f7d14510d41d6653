//! Each point's role in height.
//!
//! Observations that involve heights join points into groups. A group that has a stated height is
//! adjusted on it. One that has none still needs its differences, so one of its points stays at a
//! nominal height, and all its heights are withheld.

use super::{GivenHeight, HeightRole, Network};
use crate::book::PointId;
use crate::observe::{PointSets, ResolvedPointing};
use crate::reduce::HeightDatum;
use rustc_hash::FxHashMap;

impl Network<'_> {
    fn height_groups(&self) -> PointSets {
        let book = &self.job.book;
        let mut groups = PointSets::default();
        for own in &self.links {
            groups.join(self.principal(own.link.to), self.principal(own.link.from));
        }
        for [from, to] in self.levelled_pairs() {
            groups.join(to, from);
        }
        for setup in &self.setups {
            for (_, sight) in self
                .sights_of(setup)
                .filter(|(_, sight)| self.role(sight.target).is_placed())
            {
                let pointings = sight
                    .entries
                    .iter()
                    .filter_map(|entry| ResolvedPointing::alone(book, *entry));
                let mut observations = pointings.flat_map(|pointing| pointing.readings.weighted());
                if observations.any(|observation| observation.quantity.involves_heights()) {
                    groups.join(self.principal(sight.target), setup.station());
                }
            }
        }
        groups
    }

    /// What the heights of each group that has a stated one hang on, by the group's root.
    fn anchored(&mut self, groups: &mut PointSets) -> FxHashMap<PointId, HeightDatum> {
        let mut anchored = FxHashMap::default();
        let in_datum = self
            .datum_points
            .iter()
            .filter(|stated| stated.height.is_some());
        let in_datum = in_datum.map(|stated| (self.principal(stated.point), HeightDatum::Control));
        let of_control = self.with_heights().map(|point| (point, self.datum(point)));
        for (point, datum) in of_control
            .filter(|(_, datum)| datum.is_known())
            .chain(in_datum)
        {
            let standing = anchored.entry(groups.root(point)).or_insert(datum);
            if datum == HeightDatum::Control {
                *standing = datum;
            }
        }
        // A bench mark shifts the geoid only where its group has whole control. Elsewhere it is
        // held.
        for benchmark in &self.job.survey.observations.control.benchmarks {
            let point = self.principal(benchmark.point);
            if self.is_free || !self.has_height_in_it(point) {
                continue;
            }
            if *anchored
                .entry(groups.root(point))
                .or_insert(HeightDatum::Stated)
                == HeightDatum::Stated
            {
                self.heights[point.index()] =
                    HeightRole::Fixed(GivenHeight::Elevation(benchmark.elev));
            }
        }
        anchored
    }

    pub(super) fn assign_heights(&mut self) {
        let mut groups = self.height_groups();
        let mut datums = self.anchored(&mut groups);
        // A floating group keeps the height of the point of beginning, or else of its first point
        // in the order of the reduction.
        let coordinates = &self.job.survey.coordinates;
        let mut points: Vec<PointId> = self.with_heights().collect();
        points.sort_by_key(|point| {
            (
                Some(*point) != self.system().beginning,
                coordinates.rank(*point).unwrap_or(usize::MAX),
            )
        });
        for point in points {
            let datum = *datums
                .entry(groups.root(point))
                .or_insert(HeightDatum::Floating(point));
            self.datums[point.index()] = datum;
            let role = &mut self.heights[point.index()];
            if *role == HeightRole::Nominal && datum != HeightDatum::Floating(point) {
                *role = HeightRole::Unknown;
            }
        }
    }

    /// One point of each group whose heights hang on the datum of a free network.
    pub fn free_height_groups(&self) -> Vec<PointId> {
        let mut groups = self.height_groups();
        let with_height = self
            .datum_points
            .iter()
            .filter(|stated| stated.height.is_some());
        let mut roots: Vec<_> = with_height
            .map(|stated| groups.root(self.principal(stated.point)))
            .collect();
        roots.sort_unstable();
        roots.dedup();
        roots
    }
}
