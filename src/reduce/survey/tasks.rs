//! The three tasks of a reduction: orienting a setup, taking a sight, and following a link. Each
//! says whether it could.

use super::{SightId, Survey};
use crate::book::{Book, DoubtKind, EntryNo, Parts, PointId, Record};
use crate::gsdm::{Ecef, NodeId, Propagation, shot_partials, widen};
use crate::observe::{Orientation, SightMean, Span, span, start_of};
use crate::reduce::check::{Check, CheckSource};
use crate::reduce::resect::{Resector, Sights};
use crate::reduce::station::{KeptCircle, NEAREST_BACKSIGHT, Shot};
use crate::reduce::{CoordinateError, Fix, HeightDatum, Provenance, Station, Warning};
use crate::units::Length;
use nalgebra::{Matrix3, Matrix4};

type Done = Result<bool, CoordinateError>;

/// A stated azimuth runs from mark to mark, so sideways the point moves with the station's mark and
/// with the azimuth's own error, and with nothing else.
fn node_on_azimuth(errors: &mut Propagation, mark: &Fix, station: &Station, shot: &Shot) -> NodeId {
    let right = shot.swing.try_normalize(0.0).unwrap_or_default();
    let across = right * right.transpose();
    let rest = Matrix3::identity() - across;
    let mut parents = vec![(mark.node, widen(across)), (station.node, widen(rest))];
    parents.extend(
        station
            .azimuth_error
            .map(|error| (error, shot_partials(shot.swing))),
    );
    errors.derived(&parents, widen(rest * shot.noise.0 * rest))
}

impl Survey {
    /// Gives a point its first position. `source` is the observation that reached it, which checks
    /// any height that is stated for it.
    pub(super) fn place(
        &mut self,
        point: PointId,
        mut fix: Fix,
        source: Option<CheckSource>,
    ) -> Result<(), CoordinateError> {
        self.coordinates.system.admit(fix.xyz)?;
        let bears_an_instrument = self.observations.place_of(fix.entry).is_some();
        if fix.height == HeightDatum::Floating(point) && !bears_an_instrument {
            fix.xyz = self
                .premises
                .carry(&self.coordinates.system, point, fix.xyz);
        }
        if let Some(from) = fix.from() {
            self.lean_on(from);
        }
        self.coordinates.place(point, fix);
        if let Some(stated) = self.coordinates.height(point) {
            self.hold_height(point, &fix, stated)?;
            if let Some(source) = source.filter(|_| fix.height.is_known()) {
                self.check(fix.entry, point, source, Parts::HEIGHT);
            }
        }
        self.waiting.announce(point);
        Ok(())
    }

    pub(in crate::reduce) fn check(
        &mut self,
        entry: EntryNo,
        point: PointId,
        source: CheckSource,
        parts: Parts,
    ) {
        let points_before = self.coordinates.len();
        self.checks.push(Check {
            entry,
            point,
            source,
            parts,
            points_before,
        });
    }

    pub(super) fn set_up(&mut self, book: &Book, setup: usize) -> Done {
        let occupation = &self.observations.occupations[setup];
        if self.coordinates.fix(occupation.setup.station).is_none() {
            return self.resect(book, setup, Sights::Backsights);
        }
        let gives_direction = |place| self.gives_direction(SightId { setup, place });
        let orientation = Orientation::on_known_mark(book, occupation, gives_direction);
        self.orient(book, setup, orientation)
    }

    /// Whether both ends of a sight are known, and far enough apart in plan.
    pub(super) fn gives_direction(&self, sight: SightId) -> bool {
        let mark = self
            .coordinates
            .fix(self.occupations()[sight.setup].setup.station);
        let target = self.coordinates.fix(self.sight_at(sight).target);
        let ellipsoid = &self.coordinates.system.ellipsoid;
        let line = mark
            .zip(target)
            .map(|(mark, target)| mark.line_to(ellipsoid, target));
        line.is_some_and(|line| line.horizontal().metres() > NEAREST_BACKSIGHT)
    }

    pub(super) fn resect(&mut self, book: &Book, setup: usize, sights: Sights) -> Done {
        let Some(solved) = Resector::new(book, self, setup, sights).solve()? else {
            return Ok(false);
        };
        let occupation = &mut self.observations.occupations[setup];
        let point = occupation.setup.station;
        let resected = solved.settle(book, occupation, &mut self.coordinates);
        occupation.orientation = resected.orientation;
        self.stations[setup] = Some(resected.station);
        // The mark bears its instrument, so the two slide together.
        self.heights.bear(resected.mark.height);
        self.place(point, resected.mark, None)?;
        self.warn_of_setup(book, setup);
        Ok(true)
    }

    fn kept_circle(&self, setup: usize) -> Option<KeptCircle> {
        let before = setup.checked_sub(1)?;
        let station = self.stations[before].as_ref()?;
        Some(KeptCircle {
            orientation: station.orientation - self.occupations()[before].last_shift(),
            node: station.node,
        })
    }

    /// Sets up on a known mark.
    pub(super) fn orient(&mut self, book: &Book, setup: usize, orientation: Orientation) -> Done {
        let kept = self.kept_circle(setup);
        let occupation = &mut self.observations.occupations[setup];
        let point = occupation.setup.station;
        let as_booked = std::mem::replace(&mut occupation.orientation, orientation);
        self.stations[setup] = Station::orient(book, occupation, kept, &mut self.coordinates)?;
        if self.stations[setup].is_none() {
            occupation.orientation = as_booked;
            return Ok(false);
        }
        self.lean_on(point);
        self.warn_of_setup(book, setup);
        Ok(true)
    }

    fn warn_of_setup(&mut self, book: &Book, setup: usize) {
        let occupation = &self.observations.occupations[setup];
        let units = book.units();
        let resection = self.stations[setup]
            .as_ref()
            .and_then(|station| station.resection);
        if let Some(weak) = resection.filter(|resection| resection.is_weak()) {
            let text = format!(
                "the resection of {} is weak: ±{}, {:.0} times a single shot; add a backsight \
                 well to the side",
                book.name(occupation.setup.station),
                units.named(weak.sigma),
                weak.dilution,
            );
            self.warnings.push(Warning::at(occupation.entry, text));
        }
        for round in occupation.rounds.iter().filter(|round| round.unannounced) {
            let shift = units.dir(round.shift.unwrap_or_default().on_circle());
            let text = format!(
                "the backsight reads {shift} on from before, so the circle is taken as advanced; \
                 mend the reading, or add round= to confirm"
            );
            self.warnings
                .push(Warning::at(round.first, text).doubting(DoubtKind::Backsight));
        }
    }

    pub(super) fn take_sight(&mut self, book: &Book, id: SightId) -> Done {
        let occupation = &self.observations.occupations[id.setup];
        let sight = &occupation.sights[id.place];
        let name = book.name(sight.target);
        if sight.target == occupation.setup.station {
            let text = format!(
                "{name} is shot from itself, which fixes nothing; correct the name with point="
            );
            self.warnings
                .push(Warning::at(sight.first(), text).doubting(DoubtKind::Name));
            return Ok(true);
        }
        if self.stations[id.setup].is_none() {
            return Ok(false);
        }
        let Some(mean) = occupation.mean(book, sight) else {
            return Ok(false);
        };
        let entry = sight.first();
        let done = match self.coordinates.fix(sight.target).copied() {
            Some(target) => {
                self.check_by_sight(id, &mean, &target);
                true
            }
            None => self.shoot_new_point(book, id, mean)?,
        };
        if done && mean.discordant && self.coordinates.fix(self.sight_at(id).target).is_some() {
            let text = format!(
                "the pointings to {name} disagree, yet are meaned; strike the wrong one, or rename \
                 it with point="
            );
            self.warnings
                .push(Warning::at(entry, text).doubting(DoubtKind::Name));
        }
        Ok(done)
    }

    /// A sight of a known point checks it, but for a height that it is the first to give.
    fn check_by_sight(&mut self, id: SightId, mean: &SightMean, target: &Fix) {
        let sight = self.sight_at(id);
        let (entry, point) = (sight.first(), sight.target);
        let mut parts = Parts {
            plan: !self.spent.contains(&entry),
            height: mean.readings.give_height(),
        };
        let mark = self
            .coordinates
            .fix(self.occupations()[id.setup].setup.station)
            .copied();
        if let Some(mark) =
            mark.filter(|mark| parts.height && !mark.height.is_comparable(target.height))
        {
            parts.height = false;
            if let Some(observed) = self.height_sighted(id, mean, target) {
                self.tie(&mark, target, &observed);
            }
        }
        self.check(entry, point, CheckSource::Sight(id), parts);
    }

    /// The ellipsoid height that a point is going to have, where a level distance from `mark` needs
    /// it.
    fn foreknown_height(&self, mark: &Fix, point: PointId) -> Option<Length> {
        let system = &self.coordinates.system;
        let stated = self
            .coordinates
            .height(point)
            .filter(|_| mark.height.is_known())?;
        Some(
            system
                .ellipsoid
                .height(system.at_stated(mark.xyz, stated.elev).ok()?),
        )
    }

    fn shoot_new_point(&mut self, book: &Book, id: SightId, mut mean: SightMean) -> Done {
        let occupation = &self.observations.occupations[id.setup];
        let sight = &occupation.sights[id.place];
        let from = occupation.setup.station;
        let target = sight.target;
        let Some((station, &mark)) = self.stations[id.setup]
            .as_ref()
            .zip(self.coordinates.fix(from))
        else {
            return Ok(false);
        };
        let system = &self.coordinates.system;
        let orients = occupation.orientation.backsights.contains(&id.place);
        let given = Station::given_azimuth(book, occupation, id.place, system, mark.xyz)
            .filter(|_| orients);
        if let Some(given) = given {
            let azimuth = system.laplace(mark.xyz, &station.frame, given.value, mean.readings.za());
            mean.readings.ha = Some(azimuth - station.orientation);
        }
        let height = occupation
            .setup
            .hi
            .and_then(|_| self.foreknown_height(&mark, target));
        let Some(shot) = station.shoot(system, &mean, height) else {
            return Ok(orients);
        };
        let labelled = sight
            .entries
            .iter()
            .find(|entry| book.record(**entry).label().is_some());
        let entry = labelled.copied().unwrap_or(sight.first());
        let errors = &mut self.coordinates.errors;
        let node = match given {
            None => errors.shot(station.node, shot.swing, shot.noise),
            Some(_) => node_on_azimuth(errors, &mark, station, &shot),
        };
        let height = if mean.readings.give_height() {
            mark.height
        } else {
            HeightDatum::Floating(target)
        };
        let fix = Fix {
            xyz: shot.xyz,
            node,
            entry,
            provenance: Provenance::Measured(from),
            height,
        };
        self.place(target, fix, Some(CheckSource::Sight(id)))?;
        Ok(true)
    }

    /// Whether an entry is a link or a fix that waits for the book to be placed on the globe.
    pub fn is_untied(&self, book: &Book, entry: EntryNo) -> bool {
        let is_global = book.record(entry).is_global();
        is_global && !self.coordinates.system.placed
    }

    /// A link between known points checks the second, but for a height that it is the first to
    /// give.
    fn check_by_link(&mut self, book: &Book, check: Check, [start, end]: [Fix; 2]) {
        let is_comparable = start.height.is_comparable(end.height);
        if !is_comparable && let Some(observed) = self.observed(book, &check) {
            self.tie(&start, &end, &observed);
        }
        self.check(
            check.entry,
            check.point,
            check.source,
            Parts {
                plan: true,
                height: is_comparable,
            },
        );
    }

    pub(super) fn follow_link(&mut self, book: &Book, entry: EntryNo) -> Done {
        let record = book.record(entry);
        let link = match record {
            Record::Plan(observation) => return Ok(self.check_in_plan(entry, observation)),
            Record::Fix(fix) => return self.take_fix(entry, fix),
            Record::Boundary(record) => return self.compute(book, entry, record),
            Record::Link(link) => Some(link),
            // A `same` is a link of no length.
            _ => None,
        };
        let [from, to] = record.points()[..] else {
            return Ok(true);
        };
        if self.is_untied(book, entry) {
            return Ok(false);
        }
        let ellipsoid = self.coordinates.system.ellipsoid;
        let span_from =
            |start: Ecef| link.map_or(Span::default(), |link| span(&ellipsoid, link, start));
        let source = link.map_or(CheckSource::Same(from), |_| CheckSource::Link(from));
        let ends = [from, to].map(|point| self.coordinates.fix(point).copied());
        let (known, known_point, point, xyz, cov) = match ends {
            [None, None] if link.is_none() => return self.take_same_height(entry, [from, to]),
            [None, None] => return Ok(false),
            [Some(start), Some(end)] => {
                let check = Check {
                    entry,
                    point: to,
                    source,
                    parts: Parts::BOTH,
                    points_before: 0,
                };
                self.check_by_link(book, check, [start, end]);
                return Ok(true);
            }
            [Some(start), None] => {
                let span = span_from(start.xyz);
                (start, from, to, start.xyz + span.difference, span.cov)
            }
            [None, Some(end)] => {
                match link.map_or(Some(end.xyz), |link| start_of(&ellipsoid, link, end.xyz)) {
                    Some(start) => (end, to, from, start, span_from(start).cov),
                    None => return Ok(false),
                }
            }
        };
        let node = self
            .coordinates
            .errors
            .derived(&[(known.node, Matrix4::identity())], widen(cov.0));
        let fix = Fix {
            xyz,
            node,
            entry,
            provenance: Provenance::Measured(known_point),
            height: known.height,
        };
        self.place(point, fix, None)?;
        if known.height.is_known() && self.coordinates.height(point).is_some() {
            self.check(entry, to, source, Parts::HEIGHT);
        }
        Ok(true)
    }
}
