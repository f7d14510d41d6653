//! The three tasks of a reduction: orienting a setup, taking a sight, and following a link. Each
//! says whether it could.

use super::{SightId, Survey};
use crate::book::{Book, EntryNo, PointId, Record};
use crate::gsdm::{Ecef, widen};
use crate::observe::{Orientation, Span, span, start_of};
use crate::reduce::check::{Check, CheckSource};
use crate::reduce::station::{KeptCircle, NEAREST_BACKSIGHT};
use crate::reduce::{CoordinateError, Fix, Provenance, Station, Warning, resect};
use nalgebra::{Matrix3, Matrix4};

type Done = Result<bool, CoordinateError>;

impl Survey {
    fn place(&mut self, point: PointId, fix: Fix) -> Result<(), CoordinateError> {
        self.coordinates.system.admit(fix.xyz)?;
        self.coordinates.place(point, fix);
        self.waiting.announce(point);
        Ok(())
    }

    fn check(&mut self, entry: EntryNo, point: PointId, source: CheckSource) {
        let points_before = self.coordinates.len();
        self.checks.push(Check {
            entry,
            point,
            source,
            points_before,
        });
    }

    pub(super) fn set_up(&mut self, book: &Book, setup: usize) -> Done {
        let occupation = &self.observations.occupations[setup];
        let point = occupation.setup.station;
        if let Some(&mark) = self.coordinates.fix(point) {
            self.orient(book, setup, mark)?;
        } else if let Some(resected) =
            resect::resect(book, occupation, &mut self.coordinates, self.any_sight)?
        {
            self.observations.occupations[setup].orientation = resected.orientation;
            self.stations[setup] = Some(resected.station);
            self.place(point, resected.mark)?;
        }
        self.warn_of_setup(book, setup);
        Ok(self.stations[setup].is_some())
    }

    fn kept_circle(&self, setup: usize) -> Option<KeptCircle> {
        let before = setup.checked_sub(1)?;
        let station = self.stations[before].as_ref()?;
        Some(KeptCircle {
            orientation: station.orientation - self.occupations()[before].last_shift(),
            node: station.node,
        })
    }

    fn orient(&mut self, book: &Book, setup: usize, mark: Fix) -> Result<(), CoordinateError> {
        let kept = self.kept_circle(setup);
        let occupation = &mut self.observations.occupations[setup];
        let ellipsoid = self.coordinates.system.ellipsoid;
        let gives_direction = |place: usize| {
            let target = self.coordinates.fix(occupation.sights[place].target);
            let line = target.map(|target| ellipsoid.line(mark.xyz, target.xyz));
            line.is_some_and(|line| line.horizontal().metres() > NEAREST_BACKSIGHT)
        };
        let orientation =
            Orientation::on_known_mark(book, occupation, gives_direction, self.any_sight);
        let as_booked = std::mem::replace(&mut occupation.orientation, orientation);
        self.stations[setup] =
            Station::orient(book, occupation, mark, kept, &mut self.coordinates)?;
        if self.stations[setup].is_none() {
            occupation.orientation = as_booked;
        }
        Ok(())
    }

    fn warn_of_setup(&mut self, book: &Book, setup: usize) {
        let Some(station) = &self.stations[setup] else {
            return;
        };
        let occupation = &self.observations.occupations[setup];
        let units = book.units();
        if let Some(weak) = station.resection.filter(|resection| resection.is_weak()) {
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
            self.warnings.push(Warning::at(round.first, text));
        }
    }

    pub(super) fn take_sight(&mut self, book: &Book, id: SightId) -> Done {
        let occupation = &self.observations.occupations[id.setup];
        let sight = &occupation.sights[id.place];
        let from = occupation.setup.station;
        let target = sight.target;
        let name = book.name(target);
        if target == from {
            let text = format!(
                "{name} is shot from itself, which fixes nothing; correct the name with point="
            );
            self.warnings.push(Warning::at(sight.first(), text));
            return Ok(true);
        }
        let Some(station) = &self.stations[id.setup] else {
            return Ok(false);
        };
        let Some(mut mean) = occupation.mean(book, sight) else {
            return Ok(false);
        };
        let is_known = self.coordinates.fix(target).is_some();
        if mean.discordant && (is_known || mean.sd.is_some()) {
            let text = format!(
                "the pointings to {name} disagree, yet are meaned; strike the wrong one, or rename \
                 it with point="
            );
            self.warnings.push(Warning::at(sight.first(), text));
        }
        if is_known {
            self.check(sight.first(), target, CheckSource::Sight(id));
            return Ok(true);
        }
        let system = &self.coordinates.system;
        let orients = occupation.orientation.backsights.contains(&id.place);
        let stated = occupation
            .stated_azimuth(book, id.place)
            .filter(|_| orients);
        let stated = stated.zip(self.coordinates.fix(from).copied());
        if let Some((azimuth, mark)) = stated {
            let azimuth = system.levelled(
                occupation,
                mark.xyz,
                &station.frame,
                azimuth.value,
                mean.za(),
            );
            mean.ha = azimuth - station.orientation;
        }
        let Some(shot) = station.shoot(&system.ellipsoid, &mean) else {
            return Ok(orients);
        };
        let errors = &mut self.coordinates.errors;
        let node = match stated {
            None => errors.shot(station.node, shot.swing, shot.noise),
            Some((_, mark)) => {
                // The stated azimuth runs from mark to mark, so sideways the point moves with the
                // station's mark alone.
                let right = shot.swing.try_normalize(0.0).unwrap_or_default();
                let across = right * right.transpose();
                let rest = Matrix3::identity() - across;
                let parents = [(mark.node, widen(across)), (station.node, widen(rest))];
                errors.derived(&parents, widen(rest * shot.noise.0 * rest))
            }
        };
        let labelled = sight
            .entries
            .iter()
            .find(|entry| book.record(**entry).label().is_some());
        let entry = labelled.copied().unwrap_or(sight.first());
        let provenance = Provenance::Measured(from);
        self.place(
            target,
            Fix {
                xyz: shot.xyz,
                node,
                entry,
                provenance,
            },
        )?;
        Ok(true)
    }

    /// Whether an entry is a link that waits for the book to be placed on the globe.
    pub fn is_untied(&self, book: &Book, entry: EntryNo) -> bool {
        let is_global = matches!(book.record(entry), Record::Link(link) if link.is_global());
        is_global && !self.coordinates.system.placed
    }

    pub(super) fn follow_link(&mut self, book: &Book, entry: EntryNo) -> Done {
        let record = book.record(entry);
        let [from, to] = record.points()[..] else {
            return Ok(true);
        };
        if self.is_untied(book, entry) {
            return Ok(false);
        }
        let ellipsoid = self.coordinates.system.ellipsoid;
        // A `same` is a link of no length.
        let link = if let Record::Link(link) = record {
            Some(link)
        } else {
            None
        };
        let span_from =
            |start: Ecef| link.map_or(Span::default(), |link| span(&ellipsoid, link, start));
        let ends = [from, to].map(|point| self.coordinates.fix(point).copied());
        let (known, source, point, xyz, cov) = match ends {
            [None, None] => return Ok(false),
            [Some(_), Some(_)] => {
                let source = link.map_or(CheckSource::Same(from), |_| CheckSource::Link(from));
                self.check(entry, to, source);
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
        let provenance = Provenance::Measured(source);
        self.place(
            point,
            Fix {
                xyz,
                node,
                entry,
                provenance,
            },
        )?;
        Ok(true)
    }
}
