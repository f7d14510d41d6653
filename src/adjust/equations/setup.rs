//! The equations of a setup: its centring and heights, its readings, and any stated azimuth.

use super::{Group, LEAST_ANGLE, LEAST_VARIANCE, Row, Subject};
use crate::adjust::unknowns::{
    Eccentricity, Instrument, Partial, SetupUnknowns, SightUnknowns, Unknowns,
};
use crate::adjust::{AdjustError, Axis, Kind};
use crate::gsdm::Polar;
use crate::observe::{Azimuth, Linearized, Quantity, Readings, SightLine};
use crate::reduce::line_of_sight;
use crate::units::{Angle, Length};
use nalgebra::Vector3;
use smallvec::SmallVec;

impl Unknowns<'_> {
    /// That an eccentricity is zero is itself an observation, so a wrong HI or HR gets a residual
    /// of its own.
    fn eccentricity_prior(&self, off: &Eccentricity, subject: impl Fn(Axis) -> Subject) -> Group {
        let mut rows = Vec::new();
        let mut partials = Vec::new();
        for part in &off.parts {
            let motion = Vector3::ith(part.axis.index(), 1.0);
            partials.push(Partial {
                column: part.column,
                motion,
            });
            rows.push(Row {
                subject: subject(part.axis),
                variance: part.sigma.squared(),
                equation: Linearized {
                    misclosure: -self.values[part.column as usize],
                    by_line: motion,
                    by_orientation: 0.0,
                },
            });
        }
        Group::of_line(&rows, &partials, None)
    }

    /// None where both ends are fixed.
    fn azimuth(&self, subject: Subject, azimuth: Azimuth, north: Angle) -> Option<Group> {
        let mark = self.position(subject.from);
        let frame = self.network.system().ellipsoid.frame(mark);
        let line = self.line(subject.from, subject.to);
        let mut equation = azimuth.linearize(line, north);
        equation.by_line = frame.0 * equation.by_line;
        let held = LEAST_VARIANCE / line.horizontal().squared().max(1e-8);
        let row = Row {
            subject,
            variance: azimuth.variance.max(held),
            equation,
        };
        let partials = self.line_partials(subject.from, subject.to);
        let moves = [subject.from, subject.to]
            .into_iter()
            .any(|end| self.network.role(end).moves());
        moves.then(|| Group::of_line(&[row], &partials, None))
    }

    /// The line of one pointing, in the instrument's frame.
    fn sight_line(
        &self,
        setup: &SetupUnknowns<'_>,
        instrument: &Instrument,
        unknowns: &SightUnknowns,
        readings: &Readings,
        orientation: Angle,
    ) -> SightLine {
        let system = self.network.system();
        let occupation = setup.listed.occupation;
        let from = occupation.setup.station;
        let to = occupation.sights[unknowns.place].target;
        let Some(target) = &unknowns.target else {
            let stated = occupation
                .stated_azimuth(&self.network.job.book, unknowns.place)
                .unwrap_or(Azimuth::held(Angle::ZERO));
            let za = readings.zenith.map(|zenith| zenith.as_read());
            let azimuth = system.levelled(
                occupation,
                self.position(from),
                &instrument.frame,
                stated.value,
                za,
            );
            let line = Polar {
                azimuth,
                zenith: Angle::RIGHT,
                slope: Length::from_metres(1.0),
            };
            return SightLine::new(line.to_enu(), orientation);
        };
        let prism = self.above(to, readings.hr, target);
        if occupation.setup.hi.is_none() || !self.network.are_comparable(from, to) {
            // An azimuth mark is taken to be so far off that centring does not matter.
            let is_placed = self.network.role(to).is_placed();
            let standpoint = if is_placed {
                instrument.xyz
            } else {
                self.position(from)
            };
            let line = line_of_sight(
                &system.ellipsoid,
                standpoint,
                &instrument.frame,
                prism,
                readings,
            );
            return SightLine::new(line, orientation);
        }
        let mut line = SightLine::new(instrument.frame.to_enu(prism - instrument.xyz), orientation);
        if readings.vd.is_some() {
            line.rise = system.rise(instrument.xyz, prism).unwrap_or(line.rise);
        }
        line
    }

    fn add_sight(
        &self,
        setup: &SetupUnknowns<'_>,
        instrument: &Instrument,
        unknowns: &SightUnknowns,
        groups: &mut Vec<Group>,
    ) {
        let book = &self.network.job.book;
        let system = self.network.system();
        let occupation = setup.listed.occupation;
        let sight = &occupation.sights[unknowns.place];
        let from = occupation.setup.station;
        let mark = self.position(from);
        let subject = |entry, kind| Subject {
            entry,
            from,
            to: sight.target,
            kind,
        };
        let stated = occupation.stated_azimuth(book, unknowns.place);
        let mut partials = Vec::new();
        if let Some(target) = &unknowns.target {
            partials.extend(self.partials(sight.target).chain(target.partials()));
            let is_placed = self.network.role(sight.target).is_placed();
            let centring = setup.centring.partials().filter(|_| is_placed);
            let at_the_instrument = self.partials(from).chain(centring);
            partials.extend(at_the_instrument.map(Partial::reversed));
            let of_target = |axis| subject(sight.first(), Kind::Target(axis));
            groups.push(self.eccentricity_prior(target, of_target));
            if let Some(azimuth) = stated {
                let north = system.north(occupation, mark);
                groups.extend(self.azimuth(subject(sight.first(), Kind::Azimuth), azimuth, north));
            }
        }
        for round in 0..occupation.rounds.len() {
            let orientation = self.orientation(setup, round, &instrument.frame);
            for pointing in occupation.in_round(book, sight, round) {
                let line =
                    self.sight_line(setup, instrument, unknowns, &pointing.readings, orientation);
                let mut rows: SmallVec<[Row; 3]> = SmallVec::new();
                for observation in pointing.readings.weighted() {
                    let is_direction = matches!(observation.quantity, Quantity::Direction(_));
                    if !is_direction && !self.network.role(sight.target).is_placed() {
                        continue;
                    }
                    let kind = Kind::of(observation.quantity);
                    let least = if kind.is_angle() {
                        LEAST_ANGLE.squared()
                    } else {
                        LEAST_VARIANCE
                    };
                    let mut equation = observation.quantity.linearize(&line);
                    equation.by_line = instrument.frame.0 * equation.by_line;
                    let variance = observation.variance.max(least);
                    rows.push(Row {
                        subject: subject(pointing.entry, kind),
                        variance,
                        equation,
                    });
                }
                groups.push(Group::of_line(&rows, &partials, setup.orientations[round]));
            }
        }
    }

    pub(super) fn add_setup_equations(
        &self,
        setup: &SetupUnknowns<'_>,
        groups: &mut Vec<Group>,
    ) -> Result<(), AdjustError> {
        let occupation = setup.listed.occupation;
        let station = occupation.setup.station;
        let subject = |axis| Subject {
            entry: occupation.entry,
            from: station,
            to: station,
            kind: Kind::Instrument(axis),
        };
        groups.push(self.eccentricity_prior(&setup.centring, subject));
        let instrument = self.instrument(setup)?;
        for sight in &setup.sights {
            self.add_sight(setup, &instrument, sight, groups);
        }
        Ok(())
    }
}
