//! The three tasks of a reduction: orienting a setup, taking a sight, and following a link. Each
//! says whether it could.

use super::{Survey, Task, ends};
use crate::book::{Book, Difference, EntryNo, Link, PointId, Record};
use crate::gsdm::{Ecef, widen};
use crate::reduce::check::{Check, Source};
use crate::reduce::{CoordinateError, Fix, Station, Warning, link, resect};
use nalgebra::{Matrix3, Matrix4};

impl Survey {
    fn place(&mut self, point: PointId, fix: Fix) -> Result<(), CoordinateError> {
        self.coordinates.system.admit(fix.xyz)?;
        self.coordinates.place(point, fix);
        if let Some(waiting) = self.waiting.get(&point) {
            self.woken.extend(waiting);
        }
        Ok(())
    }

    fn check(&mut self, entry: EntryNo, point: PointId, source: Source) {
        self.checks.push(Check {
            entry,
            point,
            source,
            points_before: self.coordinates.len(),
        });
    }

    pub(super) fn set_up(
        &mut self,
        book: &Book,
        index: usize,
        task: usize,
    ) -> Result<bool, CoordinateError> {
        let occupation = &self.occupations[index];
        let mark = occupation.setup.station;
        let name = book.name(occupation.setup.station);
        let (station, fix) = match self.coordinates.fix(mark) {
            Some(_) => (
                Station::orient(
                    book,
                    occupation,
                    self.occupations[..index].last(),
                    &mut self.coordinates,
                    self.any_sight,
                )?,
                None,
            ),
            None => {
                resect::resect(book, occupation, &mut self.coordinates, self.any_sight)?.unzip()
            }
        };
        let Some(station) = station else {
            return Ok(false);
        };
        if let Some(weak) = station.resection.filter(|resection| resection.is_weak()) {
            let sigma = book.units().named(weak.sigma);
            let times = weak.dilution;
            let text = format!(
                "the resection of {name} is weak: ±{sigma}, {times:.0} times a single shot; add a \
                 backsight well to the side"
            );
            self.warnings.push(Warning::at(occupation.entry, text));
        }
        for round in occupation.rounds.iter().filter(|round| round.unannounced) {
            let shift = book
                .units()
                .dir(round.shift.unwrap_or_default().on_circle());
            let text = format!(
                "the backsight reads {shift} on from before, so the circle is taken as advanced; \
                 mend the reading, or add round= to confirm"
            );
            self.warnings.push(Warning::at(round.first, text));
        }
        // Its own sights may have had their turn already, and so may a next setup that keeps its
        // circle.
        for later in task + 1..=self.cursor {
            self.woken.insert(later as u32);
            if matches!(self.tasks[later].0, Task::Setup(_)) {
                break;
            }
        }
        self.occupations[index].station = Some(station);
        fix.map_or(Ok(()), |fix| self.place(mark, fix))?;
        Ok(true)
    }

    pub(super) fn sight(
        &mut self,
        book: &Book,
        index: usize,
        place: usize,
    ) -> Result<bool, CoordinateError> {
        let occupation = &self.occupations[index];
        let sight = &occupation.sights[place];
        let from = occupation.setup.station;
        let ellipsoid = self.coordinates.system.ellipsoid;
        let target = sight.target;
        let entry = sight.first();
        if target == from {
            self.warnings.push(Warning::at(
                entry,
                format!(
                    "{} is shot from itself, which fixes nothing; correct the name with point=",
                    book.name(from)
                ),
            ));
            return Ok(true);
        }
        let Some((station, mut mean)) = occupation
            .station
            .as_ref()
            .and_then(|station| Some((station, occupation.mean(book, sight)?)))
        else {
            return Ok(false);
        };
        let known = self.coordinates.fix(target).is_some();
        let orients = station.backsights.contains(&place);
        if mean.discordant && (known || mean.sd.is_some()) {
            let text = format!(
                "the pointings to {} disagree, yet are meaned; strike the wrong one, or rename it \
                 with point=",
                book.name(target)
            );
            self.warnings.push(Warning::at(entry, text));
        }
        if known {
            self.check(entry, target, Source::Sight(index, place));
            return Ok(true);
        }
        let stated = mean
            .az
            .filter(|_| orients)
            .zip(self.coordinates.fix(from).copied());
        if let Some((az, mark)) = stated {
            mean.ha =
                self.coordinates
                    .system
                    .levelled(occupation, mark.xyz, &station.frame, az, mean.za)
                    - station.orientation;
        }
        let Some(shot) = station.shoot(&ellipsoid, &mean) else {
            return Ok(orients);
        };
        let node = match stated {
            None => self
                .coordinates
                .errors
                .shot(station.node, shot.swing, shot.noise),
            Some((_, mark)) => {
                // The stated azimuth runs from mark to mark, so sideways the point moves with the
                // station's mark alone.
                let right = shot.swing.try_normalize(0.0).unwrap_or_default();
                let across = right * right.transpose();
                let rest = Matrix3::identity() - right * right.transpose();
                self.coordinates.errors.derived(
                    &[(mark.node, widen(across)), (station.node, widen(rest))],
                    widen(rest * shot.noise.0 * rest),
                )
            }
        };
        let entry = sight
            .entries
            .iter()
            .copied()
            .find(|number| book.record(*number).label().is_some())
            .unwrap_or(entry);
        self.place(
            target,
            Fix {
                xyz: shot.xyz,
                node,
                entry,
                from: Some(from),
            },
        )
        .map(|()| true)
    }

    pub(super) fn link(&mut self, book: &Book, entry: EntryNo) -> Result<bool, CoordinateError> {
        let record = book.record(entry);
        let ellipsoid = self.coordinates.system.ellipsoid;
        let Some([from, to]) = ends(record) else {
            return Ok(true);
        };
        let link: Option<&Link> = if let Record::Link(link) = record {
            Some(link)
        } else {
            None
        };
        if !self.coordinates.system.placed
            && link.is_some_and(|link| !matches!(link.difference, Difference::Local(_)))
        {
            return Ok(false);
        }
        let span = |start: Ecef| {
            link.map(|link| link::span(&ellipsoid, link, start))
                .unwrap_or_default()
        };
        let (known, source, point, xyz, cov) = match (
            self.coordinates.fix(from).copied(),
            self.coordinates.fix(to).copied(),
        ) {
            (None, None) => return Ok(false),
            (Some(_), Some(_)) => {
                self.check(
                    entry,
                    to,
                    if link.is_some() {
                        Source::Link(from)
                    } else {
                        Source::Same(from)
                    },
                );
                return Ok(true);
            }
            (Some(start), None) => {
                let (difference, cov) = span(start.xyz);
                (start, from, to, start.xyz + difference, cov)
            }
            (None, Some(end)) => match link.map_or(Some(end.xyz), |link| {
                link::start_of(&ellipsoid, link, end.xyz)
            }) {
                Some(start) => (end, to, from, start, span(start).1),
                None => return Ok(false),
            },
        };
        let node = self
            .coordinates
            .errors
            .derived(&[(known.node, Matrix4::identity())], widen(cov.0));
        self.place(
            point,
            Fix {
                xyz,
                node,
                entry,
                from: Some(source),
            },
        )
        .map(|()| true)
    }
}
