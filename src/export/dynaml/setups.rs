//! Setups as DynaML's directions, azimuths, zeniths and distances.
//!
//! DynaML has no shared centring errors, so each sight is written as the mean of its readings that
//! have weight, with those errors in its standard deviation. Angles are brought from the plumb line
//! to the ellipsoid's normal, which is what DynAdjust takes them to be when it has no geoid.

use super::plan::length_elements;
use super::{Document, element, packed};
use crate::book::PointId;
use crate::gsdm::{Ecef, Frame, Polar};
use crate::observe::{ListedSetup, OrientationGroup, Quantity, Sight, target_errors};
use crate::units::{Angle, fixed};
use std::io::Result;

/// A mark nearer than this, in metres, gives no direction.
const NEAREST: f64 = 0.01;

/// An angle to a target.
#[derive(Clone, Copy)]
struct AngleTo {
    target: PointId,
    value: Angle,
    variance: f64,
}

/// What orients some directions, where anything but themselves does.
#[derive(Clone, Copy)]
struct KnownZero {
    /// The geodetic azimuth of the circle's zero.
    azimuth: Angle,
    variance: f64,
}

/// The directions of one orientation group, which may run through several setups.
struct DirectionSet {
    station: PointId,
    group: OrientationGroup,
    /// How far the circle has been advanced since the set began.
    advanced: Angle,
    directions: Vec<AngleTo>,
    zero: Option<KnownZero>,
}

/// A measurement that waits for its setup's directions to be written.
struct Deferred {
    kind: char,
    content: String,
}

/// An angle, and its standard deviation in seconds.
pub(super) fn angle_elements(value: Angle, variance: f64) -> String {
    let sigma = Angle::from_variance(variance).seconds().max(0.01);
    element("Value", packed(value.on_circle(), 3)) + &element("StdDev", fixed(sigma, 2))
}

impl DirectionSet {
    /// A target is in a set once, so a second direction to it is meaned with the first.
    fn add(&mut self, new: AngleTo) {
        let value = new.value - self.advanced;
        let Some(old) = self
            .directions
            .iter_mut()
            .find(|old| old.target == new.target)
        else {
            return self.directions.push(AngleTo { value, ..new });
        };
        let share = old.variance / (old.variance + new.variance).max(f64::MIN_POSITIVE);
        old.value = old.value + (value - old.value).nearest_zero() * share;
        old.variance *= 1.0 - share;
    }
}

impl Document<'_> {
    pub(super) fn setups(&mut self) -> Result<()> {
        let mut open: Option<DirectionSet> = None;
        let mut deferred = Vec::new();
        for setup in &self.network.setups {
            let (Some(&first), Some(&last)) = (setup.groups.first(), setup.groups.last()) else {
                continue;
            };
            let is_kept = first != OrientationGroup::Azimuths
                && open.as_ref().is_some_and(|set| set.group == first);
            if !is_kept {
                self.finish(open.take(), &mut deferred)?;
            }
            let set = open.get_or_insert(DirectionSet {
                station: setup.station(),
                group: first,
                advanced: Angle::ZERO,
                directions: Vec::new(),
                zero: None,
            });
            self.gather(setup, set, &mut deferred);
            set.group = last;
            set.advanced = set.advanced + setup.occupation.last_shift();
        }
        self.finish(open, &mut deferred)
    }

    fn gather(
        &self,
        setup: &ListedSetup<'_>,
        set: &mut DirectionSet,
        deferred: &mut Vec<Deferred>,
    ) {
        let job = self.export.reporter.job;
        let system = &job.survey.coordinates.system;
        let occupation = setup.occupation;
        let Some(mark) = self.network.position(setup.station()) else {
            return;
        };
        let level = system.level_frame(mark, occupation.settings(&job.book));
        let level = level.unwrap_or(system.ellipsoid.frame(mark));
        let north = system.north(occupation, mark);
        if set.group == OrientationGroup::Azimuths {
            set.zero = Some(KnownZero {
                azimuth: north,
                variance: 0.0,
            });
        }
        for (place, sight) in setup.sights() {
            let stated = occupation.stated_azimuth(&job.book, place);
            let Some(target) = self.network.far_end(setup.station(), sight.target) else {
                // A mark with no position cannot be written, but its azimuth still orients the set.
                if let Some(stated) = stated
                    && let Some(mean) = occupation.mean(&job.book, sight)
                    && let Some(ha) = mean.readings.ha
                {
                    let azimuth = stated.value + north - (ha - set.advanced);
                    set.zero = Some(KnownZero {
                        azimuth,
                        variance: mean.readings.variances.horizontal,
                    });
                }
                continue;
            };
            if let Some(stated) = stated {
                let content = self.ends(setup.station(), sight.target)
                    + &angle_elements(stated.value + north, stated.variance);
                deferred.push(Deferred { kind: 'B', content });
            }
            self.gather_sight(setup, sight, [mark, target], &level, set, deferred);
        }
    }

    pub(super) fn ends(&self, from: PointId, to: PointId) -> String {
        self.name("First", from) + &self.name("Second", to)
    }

    fn gather_sight(
        &self,
        setup: &ListedSetup<'_>,
        sight: &Sight,
        [mark, target]: [Ecef; 2],
        level: &Frame,
        set: &mut DirectionSet,
        deferred: &mut Vec<Deferred>,
    ) {
        let job = self.export.reporter.job;
        let system = &job.survey.coordinates.system;
        let ellipsoid = system.ellipsoid;
        let occupation = setup.occupation;
        let reach = (target - mark).length();
        let mean = occupation.weighted_mean(&job.book, sight);
        let Some(readings) = mean
            .map(|mean| mean.readings)
            .filter(|_| reach.metres() > NEAREST)
        else {
            return;
        };
        let (hi, hr) = (occupation.hi(), readings.hr);
        let line = ellipsoid.raised(target, hr) - ellipsoid.raised(mark, hi);
        let to_plumb = Polar::from_enu(level.to_enu(line));
        let to_normal = Polar::from_enu(ellipsoid.frame(mark).to_enu(line));
        // The part of the Laplace correction that all directions share is in the orientation.
        let shared = system
            .laplace(mark, level, Angle::ZERO, None)
            .nearest_zero();
        let centring = occupation.centring(&job.book);
        let at_target = target_errors(&job.book, sight, reach);
        let across = centring.level_variance() + at_target.level_variance();
        let upright = centring.height_variance() + at_target.height_variance();
        let ends = self.ends(setup.station(), sight.target);
        let heights = element("InstHeight", fixed(hi.metres(), 4))
            + &element("TargHeight", fixed(hr.metres(), 4));
        for observation in readings.observations() {
            match observation.quantity {
                Quantity::Direction(direction) => set.add(AngleTo {
                    target: self.network.principal(sight.target),
                    value: direction.0
                        + (to_normal.azimuth - to_plumb.azimuth).nearest_zero()
                        + shared,
                    variance: observation.variance + across / reach.squared(),
                }),
                Quantity::Zenith(zenith) => {
                    let straight = zenith.straight(level.to_enu(line).horizontal());
                    let value = straight + to_normal.zenith - to_plumb.zenith;
                    let variance = observation.variance + upright / reach.squared();
                    let content = format!("{ends}{}{heights}", angle_elements(value, variance));
                    deferred.push(Deferred { kind: 'V', content });
                }
                Quantity::Slope(slope) => {
                    let value = length_elements(slope.0, observation.variance + across);
                    deferred.push(Deferred {
                        kind: 'S',
                        content: format!("{ends}{value}{heights}"),
                    });
                }
                Quantity::Rise(rise) => {
                    let value = length_elements(hi + rise.0 - hr, observation.variance + upright);
                    deferred.push(Deferred {
                        kind: 'L',
                        content: format!("{ends}{value}"),
                    });
                }
                Quantity::Level(level) => {
                    let prism = occupation
                        .setup
                        .hi
                        .map_or(ellipsoid.level_with(target, mark), |_| {
                            ellipsoid.raised(target, hr)
                        });
                    let value = length_elements(
                        self.arc(level.0, mark, prism),
                        observation.variance + across,
                    );
                    deferred.push(Deferred {
                        kind: 'E',
                        content: format!("{ends}{value}"),
                    });
                }
            }
        }
    }

    /// Writes a set, and then what was measured along with it.
    fn finish(&mut self, set: Option<DirectionSet>, deferred: &mut Vec<Deferred>) -> Result<()> {
        if let Some(set) = set {
            self.directions(&set)?;
        }
        for Deferred { kind, content } in deferred.drain(..) {
            self.measurement(kind, &[&content])?;
        }
        Ok(())
    }

    /// Readings on a circle that is known without error are azimuths, each on its own. Any others
    /// are a set, with one azimuth if the circle's zero is known.
    fn directions(&mut self, set: &DirectionSet) -> Result<()> {
        let [first, others @ ..] = &set.directions[..] else {
            return Ok(());
        };
        let are_azimuths = set.zero.is_some_and(|zero| zero.variance == 0.0);
        if !are_azimuths && !others.is_empty() {
            let mut content = self.ends(set.station, first.target);
            content += &angle_elements(first.value, first.variance);
            content += &element("Total", others.len());
            for other in others {
                let target = self.name("Target", other.target);
                let value = angle_elements(other.value, other.variance);
                content += &element("Directions", format!("<Ignore/>{target}{value}"));
            }
            self.measurement('D', &[&content])?;
        }
        let Some(zero) = set.zero else {
            return Ok(());
        };
        let count = if are_azimuths {
            set.directions.len()
        } else {
            1
        };
        for direction in &set.directions[..count] {
            let ends = self.ends(set.station, direction.target);
            let value = angle_elements(
                zero.azimuth + direction.value,
                zero.variance + direction.variance,
            );
            self.measurement('B', &[&ends, &value])?;
        }
        Ok(())
    }
}
