//! Closures: loops, link traverses and GNSS loops.

use super::check::{Check, CheckSource, Miss, ObservedPosition};
use super::routes::{Route, RouteIndex};
use super::survey::{SightId, Task};
use super::{Fix, SightCheck, Survey};
use crate::book::{Book, EntryNo, Parts, PointId};
use crate::gsdm::{CovEnu, Ecef, Enu};
use crate::units::{Angle, Length};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;

/// How a route closes on a point that already stands.
#[derive(Debug, Clone)]
pub struct Closure {
    pub entry: EntryNo,
    /// The established point.
    pub point: PointId,
    /// The last point before it.
    pub from: PointId,
    /// What it closes in. The misclosure and its covariance are zero in any other part.
    pub parts: Parts,
    /// Observed less established, in the established point's frame.
    pub misclosure: Enu,
    pub cov: CovEnu,
    /// The sum of the legs' ground distances.
    pub length: Length,
    pub route: Route,
    /// The name that the closing point was shot under, where a `same` entry made the closure.
    pub alias: Option<PointId>,
    /// The azimuth carried through the observed angles, less the known one.
    pub angular: Option<Miss<Angle>>,
    pub(super) closing_angle: Option<super::angular::ClosingAngle>,
    pub(super) source: CheckSource,
    /// Where the route puts the closing point.
    pub(super) reached: Ecef,
}

impl Closure {
    pub fn is_loop(&self) -> bool {
        self.route.start == self.route.end
    }

    /// Whether it is a GNSS fix of a point that stands, and so has no route.
    pub fn is_a_visit(&self) -> bool {
        matches!(self.source, CheckSource::Gnss)
    }

    pub fn legs(&self) -> usize {
        self.route.outward + 1 + self.route.back
    }

    /// The sight to the known line of its closing angle.
    fn closing_sight(&self) -> Option<SightId> {
        let angle = self.closing_angle.filter(|_| self.angular.is_some())?;
        Some(SightId {
            setup: angle.setup,
            place: angle.ahead,
        })
    }

    /// The sight that makes it, if its route is only that line, or that line there and back.
    fn lone_sight(&self) -> Option<SightId> {
        match self.source {
            CheckSource::Sight(sight) if self.legs() <= 2 => Some(sight),
            _ => None,
        }
    }

    /// Whether it is only the sight that gives `traverse` its closing angle.
    pub fn belongs_to(&self, traverse: &Self) -> bool {
        let own = self.lone_sight();
        own.is_some() && traverse.legs() > 2 && own == traverse.closing_sight()
    }

    /// East, north and up, each only where it was measured.
    pub fn misses(&self) -> [Option<Length>; 3] {
        self.parts.keep(self.misclosure.lengths())
    }

    /// The horizontal misclosure.
    pub fn in_plan(&self) -> Option<Length> {
        self.parts.plan.then(|| self.misclosure.horizontal())
    }

    /// Length over horizontal misclosure; none for a perfect closure, or one in height alone.
    pub fn ratio(&self) -> Option<f64> {
        let ratio = self.length.metres() / self.misclosure.horizontal().metres();
        (ratio < 1e12 && !self.is_a_visit()).then_some(ratio)
    }

    /// The horizontal misclosure that chance stays within 95 times in 100.
    pub fn expected(&self) -> Length {
        self.cov.ellipse().circle_95()
    }
}

impl Survey {
    /// A `same` closes on whichever of its two names was not measured, if one was not.
    fn toward_the_established(&self, check: &Check) -> Option<Check> {
        let CheckSource::Same(alias) = check.source else {
            return Some(*check);
        };
        let is_measured = |point| Some(self.coordinates.fix(point)?.from().is_some());
        if is_measured(check.point)? && !is_measured(alias)? {
            let source = CheckSource::Same(check.point);
            return Some(Check {
                point: alias,
                source,
                ..*check
            });
        }
        Some(*check)
    }

    pub(super) fn closure(
        &self,
        book: &Book,
        check: &Check,
        index: &mut RouteIndex<'_>,
    ) -> Option<Closure> {
        if self.is_backsight(check) || check.parts == Parts::default() {
            return None;
        }
        let mut check = self.toward_the_established(check)?;
        let observed = self.observed(book, &check)?;
        let (from, alias) = match check.source {
            CheckSource::Sight(sight) => (self.occupations()[sight.setup].setup.station, None),
            CheckSource::Link(from) => (from, None),
            CheckSource::Gnss => return self.visit(&check, &observed),
            CheckSource::Same(alias) => {
                let from = self.coordinates.fix(alias)?.from();
                (from.unwrap_or(alias), Some(alias))
            }
            CheckSource::Plan { .. } => {
                let leg = self.closing_leg(book, &check)?;
                check.point = leg.to;
                (leg.from, None)
            }
        };
        let (misclosure, cov) = self.misclosure(&observed, check.point, check.parts)?;
        let route = if check.parts.plan {
            index.in_plan(from, check.point)?
        } else {
            index.in_height(from, check.point)?
        };
        let end = Fix {
            xyz: observed.xyz,
            ..*self.coordinates.fix(check.point)?
        };
        let ellipsoid = &self.coordinates.system.ellipsoid;
        let last = self.coordinates.fix(from)?;
        let reached = last.far_end(ellipsoid, &end);
        let closing_angle = check
            .parts
            .plan
            .then(|| self.closing_angle(book, &check, from, index))
            .flatten();
        let angular = closing_angle.and_then(|angle| self.angular_miss(book, angle, &observed));
        Some(Closure {
            entry: check.entry,
            point: check.point,
            from,
            parts: check.parts,
            misclosure,
            cov,
            length: route.length + ellipsoid.line(last.xyz, reached).horizontal(),
            route,
            alias,
            angular,
            closing_angle,
            source: check.source,
            reached,
        })
    }

    fn visit(&self, check: &Check, observed: &ObservedPosition) -> Option<Closure> {
        let (misclosure, cov) = self.misclosure(observed, check.point, check.parts)?;
        Some(Closure {
            entry: check.entry,
            point: check.point,
            from: check.point,
            parts: check.parts,
            misclosure,
            cov,
            length: Length::ZERO,
            route: Route::at(check.point),
            alias: None,
            angular: None,
            closing_angle: None,
            source: check.source,
            reached: observed.xyz,
        })
    }

    /// The points from a closure's start to the last before its closing leg; and from the
    /// established point back to its end.
    pub(super) fn points_on(&self, closure: &Closure) -> [Vec<PointId>; 2] {
        let back_from = |point, legs| {
            self.coordinates
                .ancestry(point)
                .take(legs + 1)
                .collect_vec()
        };
        let mut outward = back_from(closure.from, closure.route.outward);
        outward.reverse();
        [outward, back_from(closure.point, closure.route.back)]
    }

    /// Every point that is on the route of any of some closures.
    pub(super) fn points_on_any(
        &self,
        closures: impl Iterator<Item = Closure>,
    ) -> FxHashSet<PointId> {
        // By point, the most legs that any route runs back from it.
        let mut legs_back = FxHashMap::default();
        let reach = |legs_back: &mut FxHashMap<PointId, usize>, point, legs: usize| {
            let most = legs_back.entry(point).or_insert(legs);
            *most = legs.max(*most);
        };
        for closure in closures {
            reach(&mut legs_back, closure.from, closure.route.outward);
            reach(&mut legs_back, closure.point, closure.route.back);
            reach(&mut legs_back, closure.alias.unwrap_or(closure.point), 0);
        }
        for (point, fix) in self.coordinates.fixes().iter().rev() {
            let rest = legs_back.get(point).and_then(|legs| legs.checked_sub(1));
            if let Some((from, rest)) = fix.from().zip(rest) {
                reach(&mut legs_back, from, rest);
            }
        }
        legs_back.into_keys().collect()
    }

    /// Every closure, in the order in which it was made. The sight that turns a traverse's closing
    /// angle is part of that closure, and makes no second one.
    pub fn closures(&self, book: &Book) -> impl DoubleEndedIterator<Item = Closure> + use<> {
        let mut index = RouteIndex::of(self);
        let all = self
            .checks
            .iter()
            .filter_map(|check| self.closure(book, check, &mut index));
        let mut all = all.collect_vec();
        let traverses = all.iter().filter(|closure| closure.legs() > 2);
        let closing: FxHashSet<SightId> = traverses.filter_map(Closure::closing_sight).collect();
        all.retain(|closure| {
            closure
                .lone_sight()
                .is_none_or(|own| !closing.contains(&own))
        });
        all.into_iter()
    }

    /// How the distance and the height of a closure's closing sight agree with the known line.
    pub fn closing_check(&self, book: &Book, closure: &Closure) -> Option<SightCheck> {
        let sight = closure.closing_sight()?;
        self.compare(book, sight, self.sight_at(sight).target, Parts::BOTH)
    }

    /// How the sight that makes a closure of one line, or one there and back, agrees with its point.
    pub fn sight_check(&self, book: &Book, closure: &Closure) -> Option<SightCheck> {
        self.compare(book, closure.lone_sight()?, closure.point, closure.parts)
    }

    /// The closure itself; or, if it is only the closing angle of a traverse, that traverse's.
    fn whole_of(&self, book: &Book, closure: Closure, index: &mut RouteIndex<'_>) -> Closure {
        let Some(sight) = closure.lone_sight() else {
            return closure;
        };
        let station = self.occupations()[sight.setup].setup.station;
        let aliases = &self.observations.aliases;
        let on_station = |check: &&Check| aliases.are_one(check.point, station);
        let candidates = self.checks.iter().rev().filter(on_station);
        candidates
            .filter_map(|check| self.closure(book, check, index))
            .find(|whole| closure.belongs_to(whole))
            .unwrap_or(closure)
    }

    /// The closure that an entry takes part in.
    pub fn closure_at(&self, book: &Book, entry: EntryNo) -> Option<Closure> {
        let takes_part = |check: &&Check| match check.source {
            CheckSource::Sight(sight) => self.sight_at(sight).entries.contains(&entry),
            CheckSource::Link(_)
            | CheckSource::Same(_)
            | CheckSource::Gnss
            | CheckSource::Plan { .. } => check.entry == entry,
        };
        let mut index = RouteIndex::of(self);
        let closure = self.closure(book, self.checks.iter().rfind(takes_part)?, &mut index)?;
        Some(self.whole_of(book, closure, &mut index))
    }

    /// The entry at which a closure counts as made. For a `same`, that is where its point was shot.
    fn made_at(&self, check: &Check) -> Option<EntryNo> {
        match check.source {
            CheckSource::Sight(_) if self.is_backsight(check) => None,
            CheckSource::Sight(sight) => Some(self.turn_of(Task::Sight(sight))),
            CheckSource::Link(_) | CheckSource::Gnss | CheckSource::Plan { .. } => {
                Some(check.entry)
            }
            CheckSource::Same(alias) => Some(self.coordinates.fix(alias)?.entry),
        }
    }

    /// The closure to show beside the entries `from..=to`: the longest made among them, or else the
    /// last before them.
    pub fn closure_near(&self, book: &Book, from: EntryNo, to: EntryNo) -> Option<Closure> {
        let made = self
            .checks
            .iter()
            .filter_map(|check| Some((self.made_at(check)?, check)));
        let mut latest_first: Vec<_> = made.filter(|(made, _)| *made <= to).collect();
        latest_first.sort_by_key(|(made, _)| Reverse(*made));
        // A closing shot to the first foresight comes after the closure proper, so the last few
        // compete.
        let among_them = latest_first.partition_point(|(made, _)| *made >= from);
        let competing = latest_first.iter().take(among_them.clamp(1, 7) + 1);
        let mut index = RouteIndex::of(self);
        let closures = competing.filter_map(|(_, check)| self.closure(book, check, &mut index));
        closures.max_by_key(|closure| (closure.angular.is_some(), closure.legs()))
    }
}
