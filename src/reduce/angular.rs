//! The angular closure: the azimuth carried through the observed angles, less the known one.
//!
//! The back azimuth is taken from where the traverse put the closing point, and the known azimuth
//! from where that point stands, so that the position misclosure does not leak into the angle.

use super::check::{Check, CheckSource, Miss, ObservedPosition};
use super::routes::RouteIndex;
use super::survey::Task;
use super::{Fix, Station, Survey};
use crate::book::{Book, PointId};
use crate::gsdm::{Ecef, Polar};
use crate::observe::{Occupation, SightMean};
use crate::units::Angle;
use nalgebra::Vector3;

/// A closing angle is looked for among so many of the later setups on the closing point.
const MOST_RETURNS: usize = 50;

/// The line whose azimuth is known.
#[derive(Debug, Clone, Copy)]
pub(super) enum KnownLine {
    /// To a point that stood before the closure.
    To(PointId),
    /// To an azimuth mark, whose true azimuth is this.
    Stated(Angle),
}

/// The angle turned on the closing point, from the last station to a known line.
#[derive(Debug, Clone, Copy)]
pub(super) struct ClosingAngle {
    /// The occupation's place, and those of its two sights.
    pub setup: usize,
    pub back: usize,
    pub ahead: usize,
    pub closing_point: PointId,
    pub known: KnownLine,
}

impl Survey {
    /// Looks for a later setup on the closing point that sights both the last station and a known
    /// line.
    pub(super) fn closing_angle(
        &self,
        book: &Book,
        check: &Check,
        from: PointId,
        index: &RouteIndex<'_>,
    ) -> Option<ClosingAngle> {
        let (after, points_before) = match check.source {
            CheckSource::Sight(sight) => (self.turn_of(Task::Sight(sight)), check.points_before),
            CheckSource::Same(alias) => (
                self.coordinates.fix(alias)?.entry,
                self.coordinates.rank(alias)?,
            ),
            CheckSource::Link(_) | CheckSource::Gnss | CheckSource::Plan { .. } => return None,
        };
        let occupations = self.occupations();
        let setups = index.setups_on(check.point);
        let earlier = setups.partition_point(|(_, setup)| occupations[*setup].entry < after);
        let mut later = setups[earlier..].iter().take(MOST_RETURNS);
        later.find_map(|&(_, setup)| {
            let occupation = &occupations[setup];
            let back = occupation.place_of(from)?;
            let (ahead, known) = self
                .known_point(occupation, from, points_before)
                .or_else(|| self.azimuth_mark(book, setup, index))?;
            Some(ClosingAngle {
                setup,
                back,
                ahead,
                closing_point: check.point,
                known,
            })
        })
    }

    /// The sight of the earliest point, other than `from`, among the first `points_before`.
    fn known_point(
        &self,
        occupation: &Occupation,
        from: PointId,
        points_before: usize,
    ) -> Option<(usize, KnownLine)> {
        let aliases = &self.observations.aliases;
        let earliest = |place: usize| {
            let point = aliases.principal(occupation.sights[place].target);
            let rank = self
                .coordinates
                .rank(point)
                .filter(|rank| *rank < points_before)?;
            let is_new_line = point != from && !aliases.are_one(point, occupation.setup.station);
            is_new_line.then_some((rank, place, point))
        };
        let (_, place, point) = (0..occupation.sights.len()).filter_map(earliest).min()?;
        Some((place, KnownLine::To(point)))
    }

    /// The sight of a mark with no position, whose azimuth this setup states, or an earlier one on
    /// the same point did.
    fn azimuth_mark(
        &self,
        book: &Book,
        setup: usize,
        index: &RouteIndex<'_>,
    ) -> Option<(usize, KnownLine)> {
        let occupations = self.occupations();
        let station = occupations[setup].setup.station;
        let mark = self.coordinates.fix(station)?.xyz;
        let stated_by = |occupation: &Occupation, target: PointId| {
            let place = occupation.place_of(target)?;
            let azimuth = occupation.stated_azimuth(book, place)?.value;
            Some(azimuth + self.coordinates.system.north(occupation, mark))
        };
        let sights = occupations[setup].sights.iter().enumerate();
        let mut marks = sights.filter(|(_, sight)| self.coordinates.fix(sight.target).is_none());
        marks.find_map(|(place, sight)| {
            let setups = index.setups_on(station);
            let so_far = &setups[..setups.partition_point(|(_, own)| *own <= setup)];
            let mut statements = so_far.iter().rev().map(|(_, own)| &occupations[*own]);
            let azimuth = statements.find_map(|occupation| stated_by(occupation, sight.target))?;
            Some((place, KnownLine::Stated(azimuth)))
        })
    }

    pub(super) fn angular_miss(
        &self,
        book: &Book,
        angle: ClosingAngle,
        observed: &ObservedPosition,
    ) -> Option<Miss<Angle>> {
        let system = &self.coordinates.system;
        let occupation = &self.occupations()[angle.setup];
        let station = self.stations[angle.setup].as_ref()?;
        let frame = station.frame;
        let back = occupation.mean(book, &occupation.sights[angle.back])?;
        let ahead = occupation.mean(book, &occupation.sights[angle.ahead])?;
        let last = self.coordinates.fix(occupation.sights[angle.back].target)?;
        let closing = self.coordinates.fix(angle.closing_point)?;
        // A line's azimuth in the instrument's frame, and its gradient by the far end's X/Y/Z.
        let sighted = |from: Ecef, to: &Fix, mean: &SightMean| {
            let instrument = system.ellipsoid.raised(from, station.hi);
            let moved = Station {
                instrument,
                ..station.clone()
            };
            let line =
                moved.line_to_target(&system.ellipsoid, occupation, [closing, to], &mean.readings);
            (line.azimuth(), frame.0 * Polar::gradients(line).azimuth)
        };

        let (back_azimuth, to_last) = sighted(observed.xyz, last, &back);
        let mut terms = vec![last.node.times(to_last)];
        terms.extend(observed.terms_along(-to_last));
        let (known_azimuth, to_known) = match angle.known {
            KnownLine::To(point) => {
                let known = self.coordinates.fix(point)?;
                let (azimuth, to_known) = sighted(closing.xyz, known, &ahead);
                terms.extend([known.node.times(-to_known), closing.node.times(to_known)]);
                (azimuth, to_known)
            }
            KnownLine::Stated(azimuth) => (
                system.laplace(closing.xyz, &frame, azimuth, ahead.readings.za()),
                Vector3::zeros(),
            ),
        };

        let carried =
            self.coordinates.errors.variance(&terms).x + to_last.dot(&(observed.noise.0 * to_last));
        let readings = back.readings.variances.horizontal + ahead.readings.variances.horizontal;
        let centring = to_last.norm_squared() * back.target.level_variance()
            + to_known.norm_squared() * ahead.target.level_variance()
            + (to_last - to_known).norm_squared() * occupation.centring(book).level_variance();
        Some(Miss {
            value: (back_azimuth + ahead.readings.ha? - back.readings.ha? - known_azimuth)
                .nearest_zero(),
            sigma: Angle::from_variance(carried + readings + centring),
        })
    }
}
