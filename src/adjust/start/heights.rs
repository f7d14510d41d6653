//! Starting heights: outward from those that are given, along the observations of height.

use super::Starter;
use super::figure::{Figure, Rise};
use crate::adjust::network::{GivenHeight, HeightRole, Role};
use crate::book::PointId;
use crate::gsdm::Ecef;
use crate::observe;
use crate::units::Length;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// Ellipsoid heights, as far as they are found.
struct Levelling {
    heights: Vec<Option<Length>>,
    /// By point: each other whose height follows from its own, and how much higher that is.
    rises: FxHashMap<PointId, Vec<(PointId, Length)>>,
    /// The points whose heights are found, in that order.
    found: Vec<PointId>,
}

impl Levelling {
    /// Gives heights to points that have none, and then to all that follow from them.
    fn spread(&mut self, seeds: impl IntoIterator<Item = (PointId, Length)>) {
        let mut queue: VecDeque<_> = seeds.into_iter().collect();
        while let Some((point, height)) = queue.pop_front() {
            if self.heights[point.index()].is_none() {
                self.heights[point.index()] = Some(height);
                self.found.push(point);
                let rises = self.rises.get(&point).into_iter().flatten();
                queue.extend(rises.map(|(other, rise)| (*other, height + *rise)));
            }
        }
    }
}

impl Starter<'_> {
    fn levelling(&self, figure: &Figure, positions: &[Ecef]) -> Levelling {
        let mut rises: FxHashMap<PointId, Vec<(PointId, Length)>> = FxHashMap::default();
        for &([from, to], rise) in figure
            .rises
            .iter()
            .filter(|([from, to], _)| self.network.are_comparable(*from, *to))
        {
            let rise = match rise {
                Rise::Known(rise) => Some(rise),
                Rise::Sighted(readings, hi) => {
                    let apart = || {
                        Length::from_metres(
                            (self.spot(positions[to.index()]) - self.spot(positions[from.index()]))
                                .norm(),
                        )
                    };
                    let level = readings.level().unwrap_or_else(apart);
                    readings
                        .rise(level)
                        .map(|rise| hi + rise + observe::Rise::curvature(level) - readings.hr)
                }
            };
            rises
                .entry(from)
                .or_default()
                .extend(rise.map(|rise| (to, rise)));
            rises
                .entry(to)
                .or_default()
                .extend(rise.map(|rise| (from, -rise)));
        }
        Levelling {
            heights: vec![None; positions.len()],
            rises,
            found: Vec::new(),
        }
    }

    /// Slides each position to its starting height. A point that has none is carried at that of a
    /// point that it is measured from, unless it is control, which stays at the nominal elevation.
    pub(super) fn set_heights(&self, figure: &Figure, positions: &mut [Ecef]) {
        let network = self.network;
        let system = network.system();
        let ellipsoid = system.ellipsoid;
        let at = |point: PointId, height| {
            (
                point,
                ellipsoid.height(network.at_given(positions[point.index()], height)),
            )
        };
        let points = || network.with_role(Role::takes_part);
        let mut levelling = self.levelling(figure, positions);

        let fixed = points().filter_map(|point| match network.height(point) {
            HeightRole::Fixed(height) => Some(at(point, height)),
            HeightRole::Nominal | HeightRole::Unknown => None,
        });
        levelling.spread(fixed);
        let stated = network
            .weighted
            .iter()
            .chain(&network.datum_points)
            .filter(|stated| network.role(stated.point).is_placed());
        levelling.spread(
            stated.filter_map(|stated| Some(at(network.principal(stated.point), stated.height?))),
        );

        // What is left floats, or has only slope distances. Control, and then the rest, is carried
        // as the reduction carries it.
        let coordinates = &network.job.survey.coordinates;
        for (point, fix) in coordinates
            .fixes()
            .iter()
            .filter(|(point, fix)| fix.is_control() && network.role(*point).is_placed())
        {
            levelling.spread([(network.principal(*point), ellipsoid.height(fix.xyz))]);
        }
        for point in points() {
            let approximate = self.approximate[point.index()].and_then(|stated| stated.height);
            levelling.spread(approximate.map(|height| at(point, height)));
        }
        let mut next = 0;
        for point in points() {
            while let Some(&from) = levelling.found.get(next) {
                next += 1;
                for line in figure
                    .lines_from(from)
                    .iter()
                    .filter(|line| network.role(line.to).takes_part())
                {
                    let carrier = coordinates
                        .fix(line.to)
                        .and_then(|fix| fix.from())
                        .map(|from| network.principal(from));
                    let height = carrier
                        .and_then(|carrier| levelling.heights[carrier.index()])
                        .or(levelling.heights[from.index()]);
                    levelling.spread(height.map(|height| (line.to, height)));
                }
            }
            levelling.spread([at(point, GivenHeight::Elevation(system.nominal_elev))]);
        }
        for point in points() {
            let height = levelling.heights[point.index()].unwrap_or_default();
            positions[point.index()] = self.slid(positions[point.index()], height);
        }
    }

    /// A position at an ellipsoid height. One that is there already keeps its last digit.
    pub(super) fn slid(&self, position: Ecef, height: Length) -> Ecef {
        let ellipsoid = self.network.system().ellipsoid;
        let is_there = (ellipsoid.height(position) - height).abs().metres() <= 1e-7;
        if is_there {
            position
        } else {
            ellipsoid.at_height(position, height)
        }
    }
}
