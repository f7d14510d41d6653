//! One measurement in plan as an equation: a `dist`, `azimuth` or `angle`, or what a setup read of
//! the same kind.

use crate::book::{Book, EntryNo, Label, PlanMeasure, PlanObservation, PointId, Record};
use crate::gsdm::{Ecef, Locus, Spot, Term, azimuth_of};
use crate::observe::SightMean;
use crate::reduce::survey::{SightId, Task};
use crate::reduce::{Fix, Station, Survey};
use crate::units::Angle;
use itertools::Itertools;
use nalgebra::Vector3;
use smallvec::{SmallVec, smallvec};

/// The readings of a setup that a constraint is made from.
struct Sighting {
    setup: usize,
    means: SmallVec<[(PointId, SightMean); 2]>,
}

pub struct Constraint {
    /// A direction from an oriented setup is an azimuth in that instrument's frame.
    pub observation: PlanObservation,
    /// The entries that it is made from, its own first.
    pub entries: SmallVec<[EntryNo; 2]>,
    sighting: Option<Sighting>,
}

/// A constraint at some positions of its points, in metres or radians.
pub struct Equation {
    /// Observed less computed.
    pub misclosure: f64,
    /// How the computed value changes with the X/Y/Z of the point on trial, and with all else.
    pub by_trial: Vector3<f64>,
    pub terms: SmallVec<[Term<1>; 3]>,
    /// Of the measurement, with its centring.
    pub variance: f64,
}

fn plan_of(book: &Book, entry: EntryNo) -> Option<&PlanObservation> {
    match book.record(entry) {
        Record::Plan(observation) => Some(observation),
        _ => None,
    }
}

impl Constraint {
    pub fn of_entry(book: &Book, entry: EntryNo) -> Option<Self> {
        Some(Self {
            observation: plan_of(book, entry)?.clone(),
            entries: smallvec![entry],
            sighting: None,
        })
    }

    /// The `azimuth` entry, among `tasks`, of an angle's arm that runs to a mark with no position.
    pub fn mark_of(
        book: &Book,
        survey: &Survey,
        angle: &PlanObservation,
        tasks: &[Task],
    ) -> Option<EntryNo> {
        let arms = [angle.backsight()?, angle.to].into_iter();
        let mut marks = arms.filter(|arm| survey.coordinates.fix(*arm).is_none());
        marks.find_map(|mark| Survey::azimuth_along(book, tasks, [angle.from, mark]))
    }

    /// An angle from or to an azimuth mark, as the azimuth of its other arm.
    pub fn on_mark(
        book: &Book,
        survey: &Survey,
        entry: EntryNo,
        azimuth_entry: EntryNo,
    ) -> Option<Self> {
        let angle = plan_of(book, entry)?;
        let azimuth = plan_of(book, azimuth_entry)?;
        let PlanMeasure::Angle {
            backsight,
            value: turned,
        } = angle.measure
        else {
            return None;
        };
        let PlanMeasure::Azimuth { grid_north, .. } = azimuth.measure else {
            return None;
        };
        let to_mark = azimuth.azimuth_from(angle.from, survey.coordinates.system.placed)?;
        let is_from_mark = azimuth.points().contains(&backsight);
        let (to, value) = if is_from_mark {
            (angle.to, to_mark + turned)
        } else {
            (backsight, to_mark - turned)
        };
        let observation = PlanObservation {
            to,
            measure: PlanMeasure::Azimuth { value, grid_north },
            variance: angle.variance + azimuth.variance,
            ..angle.clone()
        };
        Some(Self {
            observation,
            entries: smallvec![entry, azimuth_entry],
            sighting: None,
        })
    }

    fn of_sights(
        survey: &Survey,
        sights: &[(SightId, SightMean)],
        measure: PlanMeasure,
        variance: f64,
    ) -> Option<Self> {
        let (last, _) = sights.last()?;
        let observation = PlanObservation {
            from: survey.occupations()[last.setup].setup.station,
            to: survey.sight_at(*last).target,
            measure,
            variance,
            has_weight: true,
            label: Label::default(),
        };
        let means = sights
            .iter()
            .map(|(id, mean)| (survey.sight_at(*id).target, *mean))
            .collect();
        Some(Self {
            observation,
            entries: sights
                .iter()
                .rev()
                .map(|(id, _)| survey.sight_at(*id).first())
                .collect(),
            sighting: Some(Sighting {
                setup: last.setup,
                means,
            }),
        })
    }

    /// The azimuth that the book gives a backsight, which runs from mark to mark.
    fn of_given_azimuth(book: &Book, survey: &Survey, id: SightId) -> Option<Self> {
        let occupation = &survey.occupations()[id.setup];
        let mark = survey.coordinates.fix(occupation.setup.station)?;
        let given = Station::given_azimuth(
            book,
            occupation,
            id.place,
            &survey.coordinates.system,
            mark.xyz,
        )?;
        let measure = PlanMeasure::Azimuth {
            value: given.value,
            grid_north: false,
        };
        let mean = occupation.mean(book, survey.sight_at(id))?;
        Some(Self {
            sighting: None,
            ..Self::of_sights(survey, &[(id, mean)], measure, given.variance)?
        })
    }

    /// A sight's level distance, and its direction if its setup is oriented.
    fn of_sight(book: &Book, survey: &Survey, id: SightId) -> impl Iterator<Item = Self> {
        let mean = survey.occupations()[id.setup].mean(book, survey.sight_at(id));
        let direction = Self::of_given_azimuth(book, survey, id).or_else(|| {
            let mean = mean?;
            let value = mean.readings.ha? + survey.stations[id.setup].as_ref()?.orientation;
            let measure = PlanMeasure::Azimuth {
                value,
                grid_north: false,
            };
            Self::of_sights(
                survey,
                &[(id, mean)],
                measure,
                mean.readings.variances.horizontal,
            )
        });
        let distance = mean.and_then(|mean| {
            let level = mean.readings.in_plan();
            Self::of_sights(
                survey,
                &[(id, mean)],
                PlanMeasure::Distance(level.hd?),
                level.variances.distance,
            )
        });
        direction.into_iter().chain(distance)
    }

    /// The angles that a setup turned between one known point and the next.
    fn of_setup(book: &Book, survey: &Survey, setup: usize) -> Vec<Self> {
        let occupation = &survey.occupations()[setup];
        let turned_to = occupation
            .sights
            .iter()
            .enumerate()
            .filter_map(|(place, sight)| {
                survey.coordinates.fix(sight.target)?;
                let mean = occupation
                    .mean(book, sight)
                    .filter(|mean| mean.readings.ha.is_some())?;
                Some((SightId { setup, place }, mean))
            });
        let angle = |(back, ahead): ((SightId, SightMean), (SightId, SightMean))| {
            let [(back_id, back_mean), (_, ahead_mean)] = [back, ahead];
            let value = (ahead_mean.readings.ha? - back_mean.readings.ha?).on_circle();
            let measure = PlanMeasure::Angle {
                backsight: survey.sight_at(back_id).target,
                value,
            };
            let variance =
                back_mean.readings.variances.horizontal + ahead_mean.readings.variances.horizontal;
            Self::of_sights(survey, &[back, ahead], measure, variance)
        };
        turned_to.tuple_windows().filter_map(angle).collect()
    }

    /// Every measurement between `point` and known points, in the order in which they were
    /// completed.
    pub fn all_on(
        book: &Book,
        survey: &Survey,
        point: PointId,
        tasks_naming: &dyn Fn(PointId) -> Vec<Task>,
    ) -> Vec<Self> {
        let mut all = Vec::new();
        for task in tasks_naming(point) {
            match task {
                Task::Setup(setup) if survey.occupations()[setup].setup.station == point => {
                    all.extend(Self::of_setup(book, survey, setup));
                }
                Task::Setup(_) | Task::Level(_) | Task::Run(_) => {}
                Task::Sight(id) => all.extend(Self::of_sight(book, survey, id)),
                Task::Link(entry) => {
                    let Some(own) = Self::of_entry(book, entry) else {
                        continue;
                    };
                    let at = own.observation.from;
                    let mark = own.observation.backsight().and_then(|back| {
                        let other = if back == point {
                            own.observation.to
                        } else {
                            back
                        };
                        survey.coordinates.fix(other).is_none().then_some(other)
                    });
                    let azimuth = mark.and_then(|mark| {
                        Survey::azimuth_along(book, &tasks_naming(at), [at, mark])
                    });
                    all.push(
                        azimuth
                            .and_then(|azimuth| Self::on_mark(book, survey, entry, azimuth))
                            .unwrap_or(own),
                    );
                }
            }
        }
        all.retain(|own| {
            let points = own.observation.points();
            let unknown = points
                .iter()
                .filter(|other| survey.coordinates.fix(**other).is_none());
            unknown.eq([&point])
        });
        all.sort_by_key(|own| own.entries.iter().copied().max());
        all
    }

    /// The line on which it puts `point`, in a plane where north is near enough the same
    /// everywhere.
    pub fn locus(
        &self,
        survey: &Survey,
        point: PointId,
        spot_of: &dyn Fn(Ecef) -> Spot,
    ) -> Option<Locus> {
        let PlanObservation {
            from, to, measure, ..
        } = self.observation;
        let fix = |known: PointId| survey.coordinates.fix(known);
        let spot = |known: PointId| Some(spot_of(fix(known)?.xyz));
        let other_end = if from == point { to } else { from };
        Some(match measure {
            PlanMeasure::Distance(distance) => Locus::Circle {
                centre: spot(other_end)?,
                radius: distance.metres(),
            },
            PlanMeasure::Azimuth { value, grid_north } => {
                let system = &survey.coordinates.system;
                let north =
                    grid_north.then_some(system.plane_north(self.entries[0], fix(other_end)?.xyz));
                let reversal = if from == point {
                    Angle::HALF
                } else {
                    Angle::ZERO
                };
                Locus::Ray {
                    from: spot(other_end)?,
                    azimuth: value + north.unwrap_or_default() + reversal,
                }
            }
            PlanMeasure::Angle { backsight, value } if from == point => Locus::Arc {
                left: spot(backsight)?,
                right: spot(to)?,
                angle: value,
            },
            PlanMeasure::Angle { backsight, value } => {
                let (arm, turn) = if to == point {
                    (backsight, value)
                } else {
                    (to, -value)
                };
                Locus::Ray {
                    from: spot(from)?,
                    azimuth: azimuth_of(spot(arm)? - spot(from)?) + turn,
                }
            }
        })
    }

    /// Its equation, with one point at a trial position and the rest as they stand.
    pub fn linearize(
        &self,
        book: &Book,
        survey: &Survey,
        trial: Option<(PointId, &Fix)>,
    ) -> Option<Equation> {
        let system = &survey.coordinates.system;
        let ellipsoid = &system.ellipsoid;
        let observation = &self.observation;
        let on_trial = |point: PointId| trial.filter(|(own, _)| *own == point).map(|(_, fix)| fix);
        let fix = |point: PointId| on_trial(point).or_else(|| survey.coordinates.fix(point));
        let mark = fix(observation.from)?;

        // 1. The lines, from the mark or from the instrument over it.
        let mut frame = ellipsoid.frame(mark.xyz);
        let mut lines: SmallVec<[_; 2]> = SmallVec::new();
        if let Some(Sighting { setup, means }) = &self.sighting {
            let occupation = &survey.occupations()[*setup];
            let station = Station::levelled(book, occupation, mark, system).ok()?;
            frame = station.frame;
            for (point, mean) in means {
                lines.push((
                    *point,
                    station.line_of_sight(ellipsoid, fix(*point)?.xyz, &mean.readings),
                ));
            }
        } else {
            for point in observation.backsight().into_iter().chain([observation.to]) {
                lines.push((point, mark.line_to(ellipsoid, fix(point)?)));
            }
        }
        let line_to = |point| {
            lines
                .iter()
                .find(|(own, _)| *own == point)
                .map(|(_, line)| *line)
                .unwrap_or_default()
        };
        let linear =
            observation.linearize(line_to, || system.plane_north(self.entries[0], mark.xyz));

        // 2. How it changes with each far end, and the opposite way with the standpoint.
        let mut equation = Equation {
            misclosure: linear.misclosure,
            by_trial: Vector3::zeros(),
            terms: SmallVec::new(),
            variance: observation.variance,
        };
        let by_standpoint: Vector3<f64> = -linear
            .by_lines
            .iter()
            .map(|(_, gradient)| gradient)
            .sum::<Vector3<f64>>();
        for (point, gradient) in linear
            .by_lines
            .iter()
            .copied()
            .chain([(observation.from, by_standpoint)])
        {
            let in_xyz = frame.0 * gradient;
            if on_trial(point).is_some() {
                equation.by_trial += in_xyz;
            } else if let Some(station) = self
                .oriented_station(survey)
                .filter(|_| point == observation.from)
            {
                equation
                    .terms
                    .push((station.node, in_xyz.push(-1.0).transpose()));
                continue;
            } else {
                equation.terms.push(fix(point)?.node.times(in_xyz));
            }
            equation.variance +=
                gradient.xy().norm_squared() * self.centring_variance(book, survey, point);
        }
        Some(equation)
    }

    /// The setup whose orientation it hangs on. That one's errors take in its centring.
    fn oriented_station<'a>(&self, survey: &'a Survey) -> Option<&'a Station> {
        let is_direction = matches!(self.observation.measure, PlanMeasure::Azimuth { .. });
        survey.stations[self.sighting.as_ref().filter(|_| is_direction)?.setup].as_ref()
    }

    fn centring_variance(&self, book: &Book, survey: &Survey, point: PointId) -> f64 {
        let Some(Sighting { setup, means }) = &self.sighting else {
            return 0.0;
        };
        match means.iter().find(|(target, _)| *target == point) {
            Some((_, mean)) => mean.target.level_variance(),
            None => survey.occupations()[*setup].centring(book).level_variance(),
        }
    }
}
