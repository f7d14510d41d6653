//! A closure as the classic traverse: its angles balanced, and its courses run again on the
//! balanced azimuths (Ghilani and Wolf, Elementary Surveying, "Traverse computations").
//!
//! The angular closure is shared equally among the angles that carry the azimuth from one known
//! line to the other. An azimuth that was given, and not turned, takes no share. Nor does an angle
//! that both lines hang on, such as the one that ties a closed polygon to a reference mark.

use super::angular::KnownLine;
use super::check::CheckSource;
use super::survey::SightId;
use super::{Closure, Survey};
use crate::book::{Book, PointId, Record};
use crate::gsdm::{DeltaXyz, Ecef, Enu};
use crate::observe::CircleUse;
use crate::units::Angle;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// An angle that shares in the angular closure.
#[derive(Debug, Clone, Copy)]
pub struct TurnedAngle {
    pub station: PointId,
    pub backsight: PointId,
    pub foresight: PointId,
    /// Clockwise.
    pub observed: Angle,
    pub correction: Angle,
}

/// A leg, on its balanced azimuth.
#[derive(Debug, Clone, Copy)]
pub struct TraverseLeg {
    pub from: PointId,
    pub to: PointId,
    /// In the frame of `from`.
    pub line: Enu,
    pub difference: DeltaXyz,
}

/// A closure's whole route: out to the closing point, and back by the way that point was reached.
#[derive(Debug, Clone)]
pub struct Traverse {
    pub start: Ecef,
    pub angles: Vec<TurnedAngle>,
    pub legs: Vec<TraverseLeg>,
    /// Where the balanced legs end less where they should, as a difference and in the closing
    /// point's frame.
    pub gap: DeltaXyz,
    pub misclosure: Enu,
}

/// The angles, and how far balancing them turns each line.
#[derive(Default)]
struct Balance {
    angles: Vec<TurnedAngle>,
    turns: FxHashMap<SightId, Angle>,
}

impl Survey {
    /// The sight that carries an azimuth to a point: the one that fixed it, or for a resected
    /// station or a second name, the one that fixed the point it was reached from.
    fn sight_fixing(&self, book: &Book, point: PointId) -> Option<SightId> {
        for point in self.coordinates.ancestry(point) {
            let record = book.record(self.coordinates.fix(point)?.entry);
            if let Record::Pointing(pointing) = record {
                let setup = self.observations.place_of(pointing.setup?)?;
                let place =
                    self.occupations()[setup].place_of_entry(self.coordinates.fix(point)?.entry)?;
                return Some(SightId { setup, place });
            }
            if !matches!(record, Record::Setup(_) | Record::Same { .. }) {
                return None;
            }
        }
        None
    }

    /// The sight along the line between two points, if one was fixed from the other.
    fn sight_between(&self, book: &Book, a: PointId, b: PointId) -> Option<SightId> {
        let is_from = |point, other| {
            let from = self.coordinates.fix(point).and_then(|fix| fix.from());
            from.is_some_and(|from| self.observations.aliases.are_one(from, other))
        };
        let later = [(a, b), (b, a)]
            .into_iter()
            .find(|(point, other)| is_from(*point, *other));
        self.sight_fixing(book, later?.0)
    }

    /// The backsight that a sight's angle is turned from. None where its azimuth is given.
    fn turned_from(&self, sight: SightId) -> Option<SightId> {
        let occupations = &self.occupations()[..=sight.setup];
        let setup = occupations
            .iter()
            .rposition(|own| own.orientation.circle != CircleUse::Kept)?;
        let place = *occupations[setup].orientation.backsights.first()?;
        Some(SightId { setup, place }).filter(|backsight| *backsight != sight)
    }

    /// The sight whose azimuth another's is carried from.
    fn carried_from(&self, book: &Book, sight: SightId) -> Option<SightId> {
        let backsight = self.turned_from(sight)?;
        let occupation = &self.occupations()[backsight.setup];
        if occupation.orientation.stated.contains(&backsight.place)
            || occupation.orientation.azimuth_entry.is_some()
        {
            return None;
        }
        self.sight_between(
            book,
            occupation.setup.station,
            self.sight_at(backsight).target,
        )
    }

    /// A sight and those that its azimuth is carried through, the latest first.
    fn chain(&self, book: &Book, last: Option<SightId>) -> impl Iterator<Item = SightId> {
        let earlier = std::iter::successors(last, |sight| self.carried_from(book, *sight));
        earlier.take(self.occupations().len())
    }

    /// The chains of two sights, without what both hang on.
    fn chains_apart(&self, book: &Book, ends: [Option<SightId>; 2]) -> [Vec<SightId>; 2] {
        let mut chains = [Vec::new(), Vec::new()];
        let mut places = FxHashMap::default();
        let of_side = |side: usize| self.chain(book, ends[side]).map(move |sight| (side, sight));
        for (side, sight) in of_side(0).interleave(of_side(1)) {
            if let Some(&place) = places.get(&(1 - side, sight)) {
                chains[1 - side].truncate(place);
                break;
            }
            places.insert((side, sight), chains[side].len());
            chains[side].push(sight);
        }
        chains
    }

    /// The chain of a sight, from the stations of a route alone.
    fn chain_along(&self, book: &Book, last: Option<SightId>, route: &[PointId]) -> Vec<SightId> {
        let station = |sight: &SightId| self.occupations()[sight.setup].setup.station;
        let start = route
            .first()
            .and_then(|start| self.coordinates.rank(*start));
        let route: FxHashSet<&PointId> = route.iter().collect();
        self.chain(book, last)
            .take_while(|sight| self.coordinates.rank(station(sight)) >= start)
            .filter(|sight| route.contains(&station(sight)))
            .collect()
    }

    /// A sight's mean circle reading, on the circle as it stood for the setup `since`.
    fn reading(&self, book: &Book, sight: SightId, since: usize) -> Option<Angle> {
        let occupations = self.occupations();
        let advances = occupations[since..sight.setup]
            .iter()
            .map(|own| own.last_shift());
        Some(occupations[sight.setup].mean_ha(book, sight.place)? - advances.sum())
    }

    fn angle(&self, book: &Book, [back, ahead]: [SightId; 2], by: Angle) -> Option<TurnedAngle> {
        let observed =
            self.reading(book, ahead, back.setup)? - self.reading(book, back, back.setup)?;
        Some(TurnedAngle {
            station: self.occupations()[ahead.setup].setup.station,
            backsight: self.sight_at(back).target,
            foresight: self.sight_at(ahead).target,
            observed: observed.on_circle(),
            correction: by,
        })
    }

    /// The sight along a closure's last leg.
    fn closing_sight(&self, book: &Book, closure: &Closure) -> Option<SightId> {
        match closure.source {
            CheckSource::Sight(sight) => Some(sight),
            CheckSource::Same(alias) => self.sight_fixing(book, alias),
            CheckSource::Link(_) | CheckSource::Gnss | CheckSource::Plan { .. } => None,
        }
    }

    /// None where the closure has no closing angle.
    fn balance(&self, book: &Book, closure: &Closure, outward: &[PointId]) -> Option<Balance> {
        let closing = closure.closing_angle?;
        let miss = closure.angular?.value;

        // 1. The sights that carry the azimuth to the closing leg, and to the known line.
        let closing_sight = self.closing_sight(book, closure);
        let known_sight = match closing.known {
            KnownLine::To(point) => self.sight_between(book, closure.point, point),
            KnownLine::Stated(_) => None,
        };

        // 2. What both hang on cancels. With no second chain, the traverse begins at its start.
        let [carrying, opposing] = match known_sight {
            Some(_) => self.chains_apart(book, [closing_sight, known_sight]),
            None => [self.chain_along(book, closing_sight, outward), Vec::new()],
        };

        // 3. Each angle takes an equal share, and turns every line after it.
        let all = carrying.iter().chain(&opposing);
        let count = all
            .filter(|sight| self.turned_from(**sight).is_some())
            .count()
            + 1;
        let share = -miss * (count as f64).recip();
        let mut balance = Balance::default();
        for (chain, correction) in [(opposing, -share), (carrying, share)] {
            let mut turn = Angle::ZERO;
            for sight in chain.into_iter().rev() {
                if let Some(backsight) = self.turned_from(sight) {
                    balance
                        .angles
                        .push(self.angle(book, [backsight, sight], correction)?);
                    turn = turn + correction;
                }
                balance.turns.insert(sight, turn);
            }
        }
        let sights = [closing.back, closing.ahead].map(|place| SightId {
            setup: closing.setup,
            place,
        });
        balance.angles.push(self.angle(book, sights, share)?);
        Some(balance)
    }

    /// A closure's route, with its angles balanced if it has a closing angle.
    pub fn traverse(&self, book: &Book, closure: &Closure) -> Option<Traverse> {
        let ellipsoid = self.coordinates.system.ellipsoid;
        let [outward, back] = self.points_on(closure);
        let balance = self.balance(book, closure, &outward).unwrap_or_default();
        // A route that does not close in height is run on the level of its start.
        let level = self.coordinates.fix(closure.route.start)?.xyz;
        let on_route = |xyz| {
            if closure.parts.height {
                xyz
            } else {
                ellipsoid.level_with(xyz, level)
            }
        };
        let at = |point: PointId| Some(on_route(self.coordinates.fix(point)?.xyz));
        let leg = |from: PointId, to: PointId, end: Ecef, sight: Option<SightId>| {
            let start = at(from)?;
            let turn = sight.and_then(|sight| balance.turns.get(&sight)).copied();
            let line = ellipsoid.line(start, end).turned(turn.unwrap_or_default());
            let difference = ellipsoid.frame(start).to_ecef(line);
            Some(TraverseLeg {
                from,
                to,
                line,
                difference,
            })
        };
        let mut legs = Vec::new();
        for (from, to) in outward.into_iter().tuple_windows() {
            legs.push(leg(from, to, at(to)?, self.sight_fixing(book, to))?);
        }
        let closing_sight = self.closing_sight(book, closure);
        legs.push(leg(
            closure.from,
            closure.point,
            on_route(closure.reached),
            closing_sight,
        )?);
        for (from, to) in back.into_iter().tuple_windows() {
            legs.push(leg(from, to, at(to)?, self.sight_fixing(book, from))?);
        }
        let start = at(closure.route.start)?;
        let reached = legs
            .iter()
            .fold(start, |reached, leg| reached + leg.difference);
        let gap = on_route(reached) - at(closure.route.end)?;
        let misclosure = ellipsoid.frame(at(closure.point)?).to_enu(gap);
        Some(Traverse {
            start,
            angles: balance.angles,
            legs,
            gap,
            misclosure,
        })
    }
}
