//! Closures: loops, link traverses and GNSS loops.

use super::check::{Check, Miss, Observed, Source};
use super::survey::ends;
use super::{Occupation, Sight, Survey};
use crate::book::{Book, EntryNo, PointId};
use crate::gsdm::{CovEnu, Ecef, Enu, Polar};
use crate::units::{Angle, Length};
use nalgebra::{Matrix1x4, RowVector3};

/// How a route closes on a point that already stands.
#[derive(Debug, Clone)]
pub struct Closure {
    pub entry: EntryNo,
    /// The established point.
    pub point: PointId,
    /// The last point before it.
    pub from: PointId,
    /// Observed less established, in the established point's frame.
    pub misclosure: Enu,
    pub cov: CovEnu,
    /// The sum of the legs' ground distances.
    pub length: Length,
    /// The points observed on the way, from the start to the last before the closing leg.
    pub outward: Vec<PointId>,
    /// The points by which the established point was reached, from itself back to the start or to
    /// its own control.
    pub back: Vec<PointId>,
    /// The name that the closing point was shot under, where a `same` entry made the closure.
    pub alias: Option<PointId>,
    /// The azimuth carried through the observed angles, less the known one.
    pub angular: Option<Miss<Angle>>,
}

impl Closure {
    pub fn is_loop(&self) -> bool {
        self.outward.first() == self.back.last()
    }

    pub fn legs(&self) -> usize {
        self.outward.len() + self.back.len() - 1
    }

    /// Length over horizontal misclosure; none for a perfect closure.
    pub fn ratio(&self) -> Option<f64> {
        Some(self.length.metres() / self.misclosure.horizontal().metres())
            .filter(|ratio| *ratio < 1e12)
    }

    /// The horizontal misclosure that chance stays within 95 times in 100.
    pub fn expected(&self) -> Length {
        self.cov.ellipse().circle_95()
    }
}

impl Survey {
    /// The point that a name stands for, following `same` entries.
    pub fn principal(&self, book: &Book, point: PointId) -> PointId {
        let pairs = || {
            self.sames
                .iter()
                .filter_map(|same| ends(book.record(*same)))
        };
        let step = |point: &PointId| {
            pairs()
                .find(|[alias, _]| alias == point)
                .map(|[_, principal]| principal)
        };
        std::iter::successors(Some(point), step)
            .take(self.sames.len() + 1)
            .last()
            .unwrap_or(point)
    }

    fn closure(&self, book: &Book, check: &Check) -> Option<Closure> {
        let coordinates = &self.coordinates;
        let (from, alias) = match check.source {
            Source::Sight(index, place) if self.occupations[index].sights[place].backsight => {
                return None;
            }
            Source::Sight(index, _) => (self.occupations[index].setup.station, None),
            Source::Link(from) => (from, None),
            Source::Same(alias) => match (
                coordinates.fix(alias)?.from,
                coordinates.fix(check.point)?.from,
            ) {
                (None, Some(_)) => {
                    return self.closure(
                        book,
                        &Check {
                            point: alias,
                            source: Source::Same(check.point),
                            ..*check
                        },
                    );
                }
                (from, _) => (from.unwrap_or(alias), Some(alias)),
            },
        };
        let observed = self.observed(book, check)?;
        let (misclosure, cov) = self.misclosure(&observed, check.point)?;
        let (mut outward, back) = coordinates.routes(from, check.point);
        outward.reverse();
        let ground_distance = |from: PointId, to: Ecef| {
            coordinates.fix(from).map(|fix| {
                coordinates
                    .system
                    .ellipsoid
                    .frame(fix.xyz)
                    .to_enu(to - fix.xyz)
                    .horizontal()
            })
        };
        let leg = |from: PointId, to: PointId| ground_distance(from, coordinates.fix(to)?.xyz);
        let legs = outward
            .windows(2)
            .map(|pair| leg(pair[0], pair[1]))
            .chain(back.windows(2).map(|pair| leg(pair[1], pair[0])));
        let length = legs
            .chain([ground_distance(from, observed.xyz)])
            .sum::<Option<Length>>()?;
        let angular = self.angular(book, check, &observed, from);
        Some(Closure {
            entry: check.entry,
            point: check.point,
            from,
            misclosure,
            cov,
            length,
            outward,
            back,
            alias,
            angular,
        })
    }

    /// Looks for a later setup on the closing point that sights both the last station and a point
    /// known beforehand.
    fn angular(
        &self,
        book: &Book,
        check: &Check,
        observed: &Observed,
        from: PointId,
    ) -> Option<Miss<Angle>> {
        let coordinates = &self.coordinates;
        let (after, known_before) = match check.source {
            Source::Sight(..) => (check.entry, check.points_before),
            Source::Same(alias) => (coordinates.fix(alias)?.entry, coordinates.rank(alias)?),
            Source::Link(_) => return None,
        };
        let closing = self.principal(book, check.point);
        let later = &self.occupations[self
            .occupations
            .partition_point(|occupation| occupation.entry < after)..];
        later
            .iter()
            .filter(|occupation| self.principal(book, occupation.setup.station) == closing)
            .find_map(|occupation| {
                let back = occupation
                    .sights
                    .iter()
                    .find(|sight| sight.target == from)?;
                let known = occupation
                    .sights
                    .iter()
                    .map(|sight| (sight, self.principal(book, sight.target)));
                let known = known.filter(|(_, point)| {
                    ![from, closing].contains(point)
                        && coordinates
                            .rank(*point)
                            .is_some_and(|rank| rank < known_before)
                });
                let (ahead, point) = known.min_by_key(|(_, point)| coordinates.rank(*point))?;
                self.carried(
                    book,
                    occupation,
                    [back, ahead],
                    observed,
                    [from, check.point, point],
                )
            })
    }

    /// The back azimuth is taken from where the traverse put the closing point, and the known
    /// azimuth from where that point stands, so that the position misclosure does not leak into
    /// the angle.
    fn carried(
        &self,
        book: &Book,
        occupation: &Occupation,
        sights: [&Sight; 2],
        observed: &Observed,
        points: [PointId; 3],
    ) -> Option<Miss<Angle>> {
        let ellipsoid = &self.coordinates.system.ellipsoid;
        let [Some(last), Some(closing), Some(known)] =
            points.map(|point| self.coordinates.fix(point))
        else {
            return None;
        };
        let [Some(back), Some(ahead)] = sights.map(|sight| occupation.mean(book, sight)) else {
            return None;
        };
        let frame = occupation.station.as_ref()?.frame;
        let line = |from: Ecef, to: Ecef, hr: Length| {
            frame.to_enu(ellipsoid.raised(to, hr) - ellipsoid.raised(from, occupation.setup.hi))
        };
        let lines = [
            line(observed.xyz, last.xyz, back.hr),
            line(closing.xyz, known.xyz, ahead.hr),
        ];
        let value = (lines[0].azimuth() + ahead.ha - back.ha - lines[1].azimuth()).nearest_zero();
        let [to_last, to_known]: [RowVector3<f64>; 2] =
            lines.map(|line| Polar::gradients(line).row(0) * frame.0.transpose());
        let wide = |row: RowVector3<f64>| -> Matrix1x4<f64> { row.fixed_resize(0.0) };
        let terms = [
            (last.node, wide(to_last)),
            (observed.node, -to_last * observed.partials),
            (known.node, -wide(to_known)),
            (closing.node, wide(to_known)),
        ];
        let pointing = back.variances[0]
            + ahead.variances[0]
            + to_last.norm_squared() * back.target.0.m11
            + to_known.norm_squared() * ahead.target.0.m11;
        let centring = (to_last - to_known).norm_squared() * occupation.centring(book).0.m11;
        let carried =
            self.coordinates.errors.variance(&terms).x + (to_last * observed.noise.0).dot(&to_last);
        Some(Miss {
            value,
            sigma: Angle::from_variance(carried + pointing + centring),
        })
    }

    /// Every closure, in the order in which it was made.
    pub fn closures<'a>(&'a self, book: &'a Book) -> impl DoubleEndedIterator<Item = Closure> + 'a {
        self.checks
            .iter()
            .filter_map(|check| self.closure(book, check))
    }

    /// The closure that an entry takes part in.
    pub fn closure_at(&self, book: &Book, entry: EntryNo) -> Option<Closure> {
        let own = |check: &&Check| match check.source {
            Source::Sight(index, place) => self.occupations[index].sights[place]
                .entries
                .contains(&entry),
            _ => check.entry == entry,
        };
        self.closure(book, self.checks.iter().rfind(own)?)
    }

    /// The closure to show beside the entries `from..=to`: the longest made among them, or else the
    /// last before them. One made by a `same` entry counts as made where its point was shot.
    pub fn closure_near(&self, book: &Book, from: EntryNo, to: EntryNo) -> Option<Closure> {
        let made = |check: &Check| match check.source {
            Source::Sight(index, place) if self.occupations[index].sights[place].backsight => None,
            Source::Same(alias) => self.coordinates.fix(alias).map(|fix| fix.entry),
            _ => Some(check.entry),
        };
        let mut earlier: Vec<(EntryNo, &Check)> = self
            .checks
            .iter()
            .filter_map(|check| Some((made(check).filter(|made| *made <= to)?, check)))
            .collect();
        earlier.sort_by_key(|(made, _)| std::cmp::Reverse(*made));
        // A closing shot to the first foresight comes after the closure proper, so the last few
        // compete.
        let among = earlier
            .iter()
            .take_while(|(made, _)| *made >= from)
            .count()
            .clamp(1, 7)
            + 1;
        let closures = earlier
            .iter()
            .take(among)
            .filter_map(|(_, check)| self.closure(book, check));
        closures
            .max_by(|a, b| (a.angular.is_some(), a.legs()).cmp(&(b.angular.is_some(), b.legs())))
    }
}
