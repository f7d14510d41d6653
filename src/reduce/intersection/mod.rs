//! A point from two measurements in plan, neither of which fixes it alone.

mod constraint;

pub(super) use constraint::Constraint;

use super::check::ObservedPosition;
use super::{Fix, HeightDatum, Survey};
use crate::book::{Book, EntryNo, PlanMeasure, PointId};
use crate::gsdm::{CovXyz, Ecef, Enu, Locus, Spot, crossings};
use crate::units::Length;
use nalgebra::{Matrix2, Vector2};
use smallvec::SmallVec;

/// A measurement that an intersection uses up.
pub(super) struct Used {
    pub standpoint: PointId,
    pub entries: SmallVec<[EntryNo; 2]>,
}

/// Where two measurements put a point.
pub(super) struct Intersection {
    pub position: ObservedPosition,
    /// The later of the two entries, and the one that describes the point.
    pub entry: EntryNo,
    pub labelled: EntryNo,
    /// The known point that it counts as measured from.
    pub base: PointId,
    pub used: [Used; 2],
    /// The sine of the angle at which their lines cross.
    pub strength: f64,
}

/// The known point that a pair of measurements is taken from: that of a distance, if one is.
fn base(pair: [&Constraint; 2], point: PointId) -> PointId {
    let is_distance =
        |own: &&Constraint| matches!(own.observation.measure, PlanMeasure::Distance(_));
    let observation = &pair
        .into_iter()
        .find(is_distance)
        .unwrap_or(pair[0])
        .observation;
    if observation.from == point {
        observation.to
    } else {
        observation.from
    }
}

/// Newton's method on two equations, in the plane of `trial`, which stays at its height.
pub(super) fn solve(
    book: &Book,
    survey: &Survey,
    point: PointId,
    mut trial: Fix,
    pair: [&Constraint; 2],
) -> Option<ObservedPosition> {
    let ellipsoid = survey.coordinates.system.ellipsoid;
    for _ in 0..20 {
        let level = ellipsoid
            .frame(trial.xyz)
            .0
            .fixed_columns::<2>(0)
            .into_owned();
        let [a, b] =
            pair.map(|constraint| constraint.linearize(book, survey, Some((point, &trial))));
        let equations = [a?, b?];
        let rows = equations
            .each_ref()
            .map(|equation| equation.by_trial.transpose() * level);
        let gain = level * Matrix2::from_rows(&rows).try_inverse()?;
        let step = gain * Vector2::from(equations.each_ref().map(|equation| equation.misclosure));
        trial.xyz = ellipsoid.level_with(Ecef(trial.xyz.0 + step), trial.xyz);
        if step.norm() < 1e-7 {
            let mut position = ObservedPosition {
                xyz: trial.xyz,
                terms: SmallVec::new(),
                noise: CovXyz::default(),
            };
            for (equation, gain) in equations.iter().zip(gain.column_iter()) {
                let terms = equation
                    .terms
                    .iter()
                    .map(|(node, partials)| (*node, -gain * partials));
                position.terms.extend(terms);
                position.noise.0 += gain * gain.transpose() * equation.variance;
            }
            return Some(position);
        }
    }
    None
}

impl Intersection {
    /// By the first pair of `constraints` that puts the point in one place and crosses with at
    /// least the strength `enough`, or else by the strongest.
    pub fn first(
        book: &Book,
        survey: &Survey,
        point: PointId,
        constraints: &[Constraint],
        enough: f64,
    ) -> Option<Self> {
        /// So many measurements are enough to choose among.
        const MOST: usize = 12;
        let coordinates = &survey.coordinates;
        let system = &coordinates.system;
        let ellipsoid = system.ellipsoid;
        let [first, second, ..] = constraints else {
            return None;
        };
        let origin = coordinates.fix(base([first, second], point))?.xyz;
        let frame = ellipsoid.frame(origin);
        let spot = |xyz: Ecef| -> Spot {
            frame
                .to_enu(ellipsoid.level_with(xyz, origin) - origin)
                .0
                .xy()
        };
        let loci = constraints
            .iter()
            .take(MOST)
            .map(|constraint| constraint.locus(survey, point, &spot));
        let loci: Vec<Locus> = loci.collect::<Option<_>>()?;
        let approx = survey.observations.control.approximation(book, point);
        let near =
            approx.and_then(|approx| system.position(approx.entry, approx.value.position).ok()?);
        let all = || crossings(&loci, near.map(spot));
        let strongest = || all().max_by(|a, b| a.strength.total_cmp(&b.strength));
        let crossing = all()
            .find(|crossing| crossing.strength >= enough)
            .or_else(strongest)?;

        let pair = crossing.pair.map(|index| &constraints[index]);
        let base = base(pair, point);
        let from = coordinates.fix(base)?;
        let xyz = origin + frame.to_ecef(Enu(crossing.at.push(0.0)));
        let trial = Self::trial(survey, point, from, xyz)?;
        let entries = pair
            .iter()
            .flat_map(|constraint| constraint.entries.iter().copied());
        let entry = entries.clone().max()?;
        let describes = |entry: &EntryNo| {
            let record = book.record(*entry);
            let says_anything = record
                .label()
                .is_some_and(|label| *label != Default::default());
            says_anything && record.points().last() == Some(&point)
        };
        Some(Self {
            position: solve(book, survey, point, trial, pair)?,
            entry,
            labelled: entries.clone().find(describes).unwrap_or(entry),
            base,
            used: pair.map(|own| Used {
                standpoint: own.observation.from,
                entries: own.entries.clone(),
            }),
            strength: crossing.strength,
        })
    }

    /// The point at its stated height, or else carried at that of the point that it is measured
    /// from.
    fn trial(survey: &Survey, point: PointId, from: &Fix, xyz: Ecef) -> Option<Fix> {
        let system = &survey.coordinates.system;
        let stated: Option<Length> = survey.coordinates.height(point).map(|stated| stated.elev);
        let (xyz, height) = match stated {
            Some(elev) => (system.at_stated(xyz, elev).ok()?, HeightDatum::Stated),
            None => {
                let carried = system.ellipsoid.level_with(xyz, from.xyz);
                (
                    survey.premises.carry(system, point, carried),
                    HeightDatum::Floating(point),
                )
            }
        };
        Some(Fix {
            xyz,
            height,
            ..*from
        })
    }
}
