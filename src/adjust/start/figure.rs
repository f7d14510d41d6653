//! A network as a plane figure: its lengths, and its directions gathered into families.
//!
//! Directions at one point that share a circle are a bundle. Bundles that share a line, from either
//! end, are turned against one another by a known angle, and are a family: one bearing gives all of
//! a family's. Bearings so carried gain only the errors of the angles, whereas those taken from
//! computed positions feed on the errors of the positions, and grow without bound.

use super::layout::Spots;
use crate::adjust::network::Network;
use crate::book::{PlanMeasure, PointId};
use crate::gsdm::{Ecef, Spot, azimuth_of};
use crate::observe::{OrientationGroup, Readings, span};
use crate::units::{Angle, Length};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// The family whose bearings are azimuths.
pub const NORTH: usize = 0;

/// Chords are drawn between at most so many of a station's targets.
const MOST_CHORD_ENDS: usize = 8;
/// A chord that is less than this share of its longer sight has too weak a direction.
const SHORTEST_CHORD: f64 = 0.5;

/// What is known of the line from one point to another.
#[derive(Debug, Clone, Copy)]
pub struct Line {
    pub to: PointId,
    pub length: Option<f64>,
    /// Its family, and its bearing in that.
    pub bearing: Option<(usize, Angle)>,
}

/// How one point's height follows from another's.
#[derive(Clone, Copy)]
pub enum Rise {
    Known(Length),
    /// By readings, from an instrument this high.
    Sighted(Readings, Length),
}

/// Directions on one circle, each with its two ends.
type Bundle = Vec<([PointId; 2], Angle)>;

pub struct Figure {
    /// By point, the lines from it.
    lines: Vec<Vec<Line>>,
    /// By family, the ends of its lines.
    pub families: Vec<Vec<[PointId; 2]>>,
    /// The points that need a position.
    placed: Vec<PointId>,
    /// The points that have only a direction.
    pub marks: Vec<PointId>,
    pub rises: Vec<([PointId; 2], Rise)>,
}

impl Figure {
    pub fn of(network: &Network<'_>, origin: Ecef) -> Self {
        let mut figure = Self {
            lines: vec![Vec::new(); network.roles.len()],
            families: Vec::new(),
            placed: network.with_role(|role| role.is_placed()).collect(),
            marks: network
                .with_role(|role| role.takes_part() && !role.is_placed())
                .collect(),
            rises: Vec::new(),
        };
        let mut bundles = vec![Bundle::new()];
        figure.add_links(network, origin, &mut bundles[NORTH]);
        figure.add_plans(network, origin, &mut bundles);
        figure.add_setups(network, origin, &mut bundles);
        figure.add_chords(&mut bundles);
        figure.gather(&bundles);
        figure
    }

    pub fn points(&self) -> impl Iterator<Item = PointId> {
        self.placed.iter().copied()
    }

    pub fn lines_from(&self, point: PointId) -> &[Line] {
        &self.lines[point.index()]
    }

    pub fn line(&self, [from, to]: [PointId; 2]) -> Option<&Line> {
        self.lines_from(from).iter().find(|line| line.to == to)
    }

    fn line_mut(&mut self, [from, to]: [PointId; 2]) -> &mut Line {
        let lines = &mut self.lines[from.index()];
        let place = lines
            .iter()
            .position(|line| line.to == to)
            .unwrap_or(lines.len());
        if place == lines.len() {
            lines.push(Line {
                to,
                length: None,
                bearing: None,
            });
        }
        &mut lines[place]
    }

    fn add_length(&mut self, [a, b]: [PointId; 2], length: Length) {
        for ends in [[a, b], [b, a]] {
            self.line_mut(ends).length.get_or_insert(length.metres());
        }
    }

    fn add_links(&mut self, network: &Network<'_>, origin: Ecef, azimuths: &mut Bundle) {
        let ellipsoid = network.system().ellipsoid;
        for own in &network.links {
            let ends = [own.link.from, own.link.to].map(|point| network.principal(point));
            let start = network
                .job
                .survey
                .coordinates
                .fix(own.link.from)
                .map_or(origin, |fix| fix.xyz);
            let difference = span(&ellipsoid, own.link, start).difference;
            let line = ellipsoid.frame(origin).to_enu(difference);
            self.add_length(ends, line.horizontal());
            azimuths.push((ends, line.azimuth()));
            self.rises.push((
                ends,
                Rise::Known(ellipsoid.height(start + difference) - ellipsoid.height(start)),
            ));
        }
    }

    fn add_plans(&mut self, network: &Network<'_>, origin: Ecef, bundles: &mut Vec<Bundle>) {
        for plan in &network.plans {
            let ends @ [from, _] =
                [plan.value.from, plan.value.to].map(|point| network.principal(point));
            match plan.value.measure {
                PlanMeasure::Distance(length) => self.add_length(ends, length),
                PlanMeasure::Azimuth { value, grid_north } => {
                    let north =
                        grid_north.then(|| network.system().plane_north(plan.entry, origin));
                    bundles[NORTH].push((ends, value + north.unwrap_or_default()));
                }
                PlanMeasure::Angle { backsight, value } => {
                    bundles.push(vec![
                        ([from, network.principal(backsight)], Angle::ZERO),
                        (ends, value),
                    ]);
                }
            }
        }
    }

    fn add_setups(&mut self, network: &Network<'_>, origin: Ecef, bundles: &mut Vec<Bundle>) {
        let book = &network.job.book;
        let mut bundle_of = FxHashMap::from_iter([(OrientationGroup::Azimuths, NORTH)]);
        for setup in network
            .setups
            .iter()
            .filter(|setup| network.role(setup.station()).is_placed())
        {
            let occupation = setup.occupation;
            let north = network.system().north(occupation, origin);
            for (place, sight) in setup.sights() {
                let ends = [setup.station(), network.principal(sight.target)];
                let stated = occupation.stated_azimuth(book, place);
                if stated.is_none() && !network.role(sight.target).takes_part() {
                    continue;
                }
                bundles[NORTH].extend(stated.map(|stated| (ends, stated.value + north)));
                for (round, group) in setup.groups.iter().enumerate() {
                    let Some(ha) = occupation
                        .in_round(book, sight, round)
                        .find_map(|pointing| pointing.readings.ha)
                    else {
                        continue;
                    };
                    let bundle = *bundle_of.entry(*group).or_insert_with(|| {
                        bundles.push(Bundle::new());
                        bundles.len() - 1
                    });
                    bundles[bundle].push((ends, if bundle == NORTH { ha + north } else { ha }));
                }
                if let Some(readings) = occupation
                    .weighted_mean(book, sight)
                    .map(|mean| mean.readings)
                {
                    if let Some(length) = readings.level().or(readings.sd) {
                        self.add_length(ends, length);
                    }
                    self.rises.extend(
                        readings
                            .give_height()
                            .then_some((ends, Rise::Sighted(readings, occupation.hi()))),
                    );
                }
            }
        }
    }

    /// The lines between the far ends of a bundle, with their directions on its circle.
    fn chords(&self, bundle: &Bundle) -> Bundle {
        let placed = bundle.iter().filter_map(|&(ends @ [_, to], direction)| {
            let (sin, cos) = direction.sin_cos();
            Some((to, Spot::new(sin, cos) * self.line(ends)?.length?))
        });
        // Only a point that is sighted from elsewhere too can be the end of a shared chord.
        let shared: Vec<(PointId, Spot)> = placed
            .filter(|(point, _)| self.lines_from(*point).len() > 1)
            .take(MOST_CHORD_ENDS)
            .collect();
        let chord = |((a, from), (b, to)): ((PointId, Spot), (PointId, Spot))| {
            let is_long = (to - from).norm() > SHORTEST_CHORD * from.norm().max(to.norm());
            (a != b && is_long).then(|| {
                (
                    [a.min(b), a.max(b)],
                    azimuth_of(if a < b { to - from } else { from - to }),
                )
            })
        };
        shared
            .into_iter()
            .tuple_combinations()
            .filter_map(chord)
            .collect()
    }

    /// Two stations that both shoot the same two points share the line between those, and so are
    /// one family although neither sights the other.
    fn add_chords(&self, bundles: &mut [Bundle]) {
        let has_one_station =
            |bundle: &Bundle| bundle.iter().map(|([from, _], _)| from).all_equal();
        let chords: Vec<Bundle> = bundles
            .iter()
            .map(|bundle| {
                if has_one_station(bundle) {
                    self.chords(bundle)
                } else {
                    Bundle::new()
                }
            })
            .collect();
        let stations = chords
            .iter()
            .flat_map(|own| own.iter().map(|(ends, _)| *ends).unique())
            .counts();
        for (bundle, own) in bundles.iter_mut().zip(chords) {
            bundle.extend(own.into_iter().filter(|(ends, _)| stations[ends] > 1));
        }
    }

    /// Gathers the bundles into families, breadth first, so that each bearing is carried through as
    /// few angles as can be.
    fn gather(&mut self, bundles: &[Bundle]) {
        let unordered = |[a, b]: [PointId; 2]| [a.min(b), a.max(b)];
        let mut sharing: FxHashMap<[PointId; 2], Vec<usize>> = FxHashMap::default();
        for (index, bundle) in bundles.iter().enumerate() {
            for (ends, _) in bundle {
                sharing.entry(unordered(*ends)).or_default().push(index);
            }
        }
        let mut is_taken = vec![false; bundles.len()];
        for first in 0..bundles.len() {
            if std::mem::replace(&mut is_taken[first], true) {
                continue;
            }
            let family = self.families.len();
            let mut members = Vec::new();
            let mut queue = VecDeque::from([first]);
            while let Some(index) = queue.pop_front() {
                let turn_by = |(ends, direction): &([PointId; 2], Angle)| {
                    Some(self.line(*ends)?.bearing?.1 - *direction)
                };
                let turn = bundles[index]
                    .iter()
                    .find_map(turn_by)
                    .filter(|_| index != first)
                    .unwrap_or_default();
                for &(ends @ [from, to], direction) in &bundles[index] {
                    let Some(others) = sharing.remove(&unordered(ends)) else {
                        continue;
                    };
                    self.line_mut(ends).bearing = Some((family, direction + turn));
                    self.line_mut([to, from]).bearing =
                        Some((family, direction + turn + Angle::HALF));
                    members.push(ends);
                    queue.extend(
                        others
                            .into_iter()
                            .filter(|other| !std::mem::replace(&mut is_taken[*other], true)),
                    );
                }
            }
            self.families.push(members);
        }
    }

    /// The most that some spots misfit any length, as a share of it, or any angle, in radians.
    pub fn misfit(&self, spots: &Spots) -> f64 {
        let mut worst: f64 = 0.0;
        for (point, spot) in spots {
            let mut turns: Vec<(usize, Angle)> = Vec::new();
            for line in self.lines_from(*point) {
                let Some(apart): Option<Spot> = spots.get(&line.to).map(|far| far - spot) else {
                    continue;
                };
                if let Some(length) = line.length {
                    worst = worst.max((apart.norm() - length).abs() / length.max(1.0));
                }
                if let Some((family, bearing)) = line.bearing.filter(|_| apart.norm() > 1.0) {
                    let turn = azimuth_of(apart) - bearing;
                    match turns.iter().find(|(own, _)| *own == family) {
                        Some((_, first)) => {
                            worst = worst.max((turn - *first).nearest_zero().radians().abs())
                        }
                        None => turns.push((family, turn)),
                    }
                }
            }
        }
        worst
    }
}
