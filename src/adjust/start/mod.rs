//! Starting positions.
//!
//! The reduction's serve where it has reached every point and they fit the observations. Otherwise
//! the network is laid out afresh in a plane, which does not drift as carried coordinates do, and
//! can begin where no known point is oriented.

mod figure;
mod heights;
mod layout;
mod sheet;

use super::AdjustError;
use super::loose::tosses;
use super::network::{GivenHeight, HeightRole, Network, Role, StatedPoint};
use crate::book::PointId;
use crate::gsdm::{Ecef, Enu, Frame, Spot};
use figure::Figure;
use layout::Spots;

/// Positions that misfit a line by more than this share of its length have drifted.
const DRIFTED: f64 = 0.1;

/// A position for each principal point that takes part.
pub(super) struct StartingPositions {
    pub positions: Vec<Ecef>,
    /// The points for which none was found. They stand at random among the rest.
    pub guessed: Vec<PointId>,
}

/// The tangent plane in which the network is laid out.
#[derive(Clone, Copy)]
struct Tangent {
    origin: Ecef,
    frame: Frame,
}

pub(super) struct Starter<'a> {
    network: &'a Network<'a>,
    /// By principal point: control in plan, the reduction's position, and the `approx`.
    anchors: Vec<Option<Ecef>>,
    reduced: Vec<Option<Ecef>>,
    approximate: Vec<Option<StatedPoint>>,
    plane: Tangent,
}

impl<'a> Starter<'a> {
    pub fn new(network: &'a Network<'a>) -> Result<Self, AdjustError> {
        let count = network.roles.len();
        let index = |point| network.principal(point).index();
        let fixed = |role: &Role| {
            if let Role::Fixed(xyz) = role {
                Some(*xyz)
            } else {
                None
            }
        };
        let mut anchors: Vec<_> = network.roles.iter().map(fixed).collect();
        for control in &network.weighted {
            anchors[index(control.point)] = anchors[index(control.point)].or(control.plan);
        }
        let mut reduced = anchors.clone();
        for (point, fix) in network.job.survey.coordinates.fixes() {
            reduced[index(*point)].get_or_insert(fix.xyz);
        }
        let mut approximate = vec![None; count];
        for point in network
            .job
            .book
            .names()
            .ids()
            .filter(|point| network.role(*point).takes_part())
        {
            approximate[index(point)] = network.approximate(point)?.or(approximate[index(point)]);
        }
        for stated in &network.datum_points {
            approximate[index(stated.point)] = Some(*stated);
        }
        let moving = network
            .with_role(|role| role == Role::Unknown)
            .map(PointId::index);
        let near = |index: usize| {
            reduced[index].or(approximate[index].and_then(|stated: StatedPoint| stated.plan))
        };
        let beginning = network.system().beginning.map(index);
        let origin = moving
            .chain(beginning)
            .chain(0..count)
            .find_map(near)
            .unwrap_or_default();
        let plane = Tangent {
            origin,
            frame: network.system().ellipsoid.frame(origin),
        };
        Ok(Self {
            network,
            anchors,
            reduced,
            approximate,
            plane,
        })
    }

    fn spot(&self, xyz: Ecef) -> Spot {
        let level = self
            .network
            .system()
            .ellipsoid
            .level_with(xyz, self.plane.origin);
        self.plane.frame.to_enu(level - self.plane.origin).0.xy()
    }

    fn spots(&self, positions: &[Option<Ecef>]) -> Spots {
        let taking_part = self.network.with_role(Role::takes_part);
        taking_part
            .filter_map(|point| Some((point, self.spot(positions[point.index()]?))))
            .collect()
    }

    fn approximate_in_plan(&self) -> Vec<Option<Ecef>> {
        self.approximate
            .iter()
            .map(|stated| stated.as_ref()?.plan)
            .collect()
    }

    /// Gives every point a position: its own in `kept`, or else that of its spot, or else one at
    /// random.
    fn complete(&self, figure: &Figure, kept: &[Option<Ecef>], spots: &Spots) -> StartingPositions {
        let mut toss = tosses();
        let centre = spots.values().sum::<Spot>() / spots.len().max(1) as f64;
        let reach = spots
            .values()
            .map(|spot| (spot - centre).norm())
            .fold(100.0, f64::max);
        let mut guessed = Vec::new();
        let mut positions = vec![Ecef::default(); kept.len()];
        for point in self.network.with_role(Role::takes_part) {
            positions[point.index()] = kept[point.index()].unwrap_or_else(|| {
                let spot = spots.get(&point).copied().unwrap_or_else(|| {
                    // Any direction will do for a mark that nothing gives one.
                    guessed
                        .extend(Some(point).filter(|point| self.network.role(*point).is_placed()));
                    centre + Spot::new(toss(), toss()) * reach
                });
                self.plane.origin + self.plane.frame.to_ecef(Enu(spot.push(0.0)))
            });
        }
        self.set_heights(figure, &mut positions);
        self.add_levelled(&mut positions);
        StartingPositions { positions, guessed }
    }

    /// Puts the points that only levels reach at a nominal spot, where the geoid is known if it is
    /// anywhere. Their equations are linear, so any height serves to start from.
    fn add_levelled(&self, positions: &mut [Ecef]) {
        let network = self.network;
        let coordinates = &network.job.survey.coordinates;
        let on_the_equator = Ecef::new(network.system().ellipsoid.a, 0.0, 0.0);
        let spot = coordinates
            .fixes()
            .first()
            .map_or(on_the_equator, |(_, fix)| fix.xyz);
        for point in network
            .with_heights()
            .filter(|own| !network.role(*own).takes_part())
        {
            let reduced = coordinates.height(point).map(|own| own.elev);
            let height = match network.height(point) {
                HeightRole::Fixed(height) => height,
                _ => GivenHeight::Elevation(reduced.unwrap_or_default()),
            };
            positions[point.index()] = network.at_given(spot, height);
        }
    }

    /// Vectors and legs converge from anywhere, so if the reduction has reached every point,
    /// nothing is gained by laying them out.
    fn as_reduced(&self) -> Option<StartingPositions> {
        let network = self.network;
        let ellipsoid = network.system().ellipsoid;
        if !network.is_linear() || network.is_free {
            return None;
        }
        let mut positions = vec![Ecef::default(); self.reduced.len()];
        for point in network.with_role(Role::takes_part) {
            let position = self.reduced[point.index()]?;
            if let HeightRole::Fixed(height) = network.height(point) {
                let given = ellipsoid.height(network.at_given(position, height));
                positions[point.index()] = self.slid(position, given);
            } else {
                positions[point.index()] = position;
            }
        }
        self.add_levelled(&mut positions);
        let guessed = Vec::new();
        Some(StartingPositions { positions, guessed })
    }

    /// The starts that are worth trying, the best first. Each is worked out when it is asked for.
    pub fn starts(self) -> impl Iterator<Item = StartingPositions> {
        let as_reduced = self.as_reduced();
        let laid_out = std::iter::once(self).flat_map(Self::laid_out);
        as_reduced.into_iter().chain(laid_out)
    }

    fn laid_out(self) -> impl Iterator<Item = StartingPositions> {
        let network = self.network;
        let figure = Figure::of(network, self.plane.origin);
        let is_complete = |positions: &[Option<Ecef>]| {
            network
                .with_role(Role::is_placed)
                .all(|point| positions[point.index()].is_some())
        };
        let approximate = self.approximate_in_plan();
        let either = |first: &[Option<Ecef>]| -> Vec<_> {
            first
                .iter()
                .zip(&approximate)
                .map(|(a, b)| a.or(*b))
                .collect()
        };
        let fits = network.is_linear() || figure.misfit(&self.spots(&self.reduced)) < DRIFTED;

        // Each list has the positions that are taken as they are. The rest are laid out from them.
        let mut tries = Vec::new();
        tries.extend(fits.then(|| self.reduced.clone()));
        tries.push(self.anchors.clone());
        tries.extend(
            [either(&self.anchors), either(&self.reduced)]
                .into_iter()
                .filter(|all| is_complete(all)),
        );
        tries.dedup();
        let near = self.spots(&approximate);
        tries.into_iter().map(move |kept| {
            let spots = layout::lay_out(&figure, self.spots(&kept), &near);
            self.complete(&figure, &kept, &spots)
        })
    }
}
