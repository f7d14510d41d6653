//! The ways in which a call's words can be read, and the choice among them that closes the figure.

use super::phrases::Written;
use super::said::Said;
use crate::book::{Heading, Shape};
use crate::boundary::{DeedClosure, run};
use crate::gsdm::{CurveParts, Hand, Side};
use crate::units::{Angle, Length};
use itertools::Itertools;

/// So many calls are run, at most, in the search for readings that close.
const MOST_RUN: usize = 1_000_000;
/// And so many calls are read otherwise than is likeliest.
const MOST_CHANGED: usize = 3;

#[derive(Debug, Clone)]
pub(super) struct Reading {
    pub shape: Shape,
    /// What the words left open, and how it is taken.
    pub assumed: Vec<&'static str>,
}

fn plain(shape: Shape) -> Reading {
    Reading {
        shape,
        assumed: Vec::new(),
    }
}

/// What a whole description says of its directions and lengths.
pub(super) struct Dialect<'a> {
    /// What its azimuths count from, if it has any.
    pub azimuths_from: Option<Angle>,
    pub length: &'a dyn Fn(&Written) -> Length,
}

fn line(said: &Said, dialect: &Dialect<'_>) -> Option<Shape> {
    let azimuth = match (
        said.bearing.or(said.tangent_bearing).or(said.radial),
        said.angle,
    ) {
        (Some(bearing), _) => bearing,
        (None, Some(angle)) => (angle + dialect.azimuths_from?).on_circle(),
        (None, None) => said.cardinal?,
    };
    let distance = (dialect.length)(said.distance.as_ref().or(said.arc.as_ref())?);
    (distance > Length::ZERO).then_some(Shape::Line { azimuth, distance })
}

/// Each way that a curve may be headed, the likeliest first, with what that assumes.
fn headings(
    said: &Said,
    turn: Hand,
    delta: Angle,
    next: Option<Angle>,
) -> Vec<(Heading, Option<&'static str>)> {
    let from_tangent =
        |tangent: Angle| Heading::Radial((tangent + Angle::RIGHT * turn.sign()).on_circle());
    let of_chord = said
        .chord_bearing
        .or(said.bearing.filter(|_| said.chord.is_some()));
    if let Some(heading) = of_chord
        .map(Heading::Chord)
        .or(said.to_centre.map(Heading::Radial))
        .or(said.tangent_bearing.map(from_tangent))
    {
        return vec![(heading, None)];
    }
    if let Some(radial) = said.radial {
        return vec![
            (
                Heading::Radial(radial),
                Some("its radial is taken to point to the centre"),
            ),
            (
                Heading::Radial((radial + Angle::HALF).on_circle()),
                Some("its radial is taken to point away from the centre"),
            ),
        ];
    }
    if let Some(bearing) = said.bearing {
        return vec![
            (
                Heading::Chord(bearing),
                Some("its bearing is taken for its chord's"),
            ),
            (
                from_tangent(bearing),
                Some("its bearing is taken for its first tangent's"),
            ),
        ];
    }
    let though = said.is_not_tangent.then_some("it has no direction, and is taken as tangent to the call before, though it is said not to be");
    let to_next = next.map(|next| from_tangent(next - delta * turn.sign()));
    let to_next = to_next.map(|own| {
        (
            own,
            Some("it has no direction, and is taken as tangent to the call after it"),
        )
    });
    [(Heading::Tangent, though)]
        .into_iter()
        .chain(to_next)
        .collect()
}

/// `next` is the azimuth of the following call, if that is a line.
fn curves(said: &Said, next: Option<Angle>, dialect: &Dialect<'_>) -> Vec<Reading> {
    let length = |written: Option<&Written>| written.map(dialect.length);
    let parts = CurveParts {
        radius: length(said.radius.as_ref()),
        delta: said.angle,
        arc: length(said.arc.as_ref().or(said.distance.as_ref())),
        chord: length(said.chord.as_ref()),
        tangent: None,
    };
    let Ok(curve) = parts.solve() else {
        return Vec::new();
    };
    let mut readings = Vec::new();
    for turn in said
        .turn
        .map_or(vec![Hand::Right, Hand::Left], |own| vec![own])
    {
        let of_turn = match turn {
            _ if said.turn.is_some() || said.concave.is_some() => None,
            Hand::Left => Some("it is not said which way it turns, and it is taken to the left"),
            Hand::Right => Some("it is not said which way it turns, and it is taken to the right"),
        };
        readings.extend(headings(said, turn, curve.delta, next).into_iter().map(
            |(heading, of_heading)| Reading {
                shape: Shape::Curve {
                    turn,
                    parts,
                    heading,
                },
                assumed: of_turn.into_iter().chain(of_heading).collect(),
            },
        ));
    }
    readings
}

/// How badly a side suits the rest of its call's words. `tangent` is how the last one ended.
fn misfit(said: &Said, side: Option<Side>, tangent: Option<Angle>) -> u32 {
    let Some((side, bend)) = side.and_then(|side| Some((side, side.bend?))) else {
        return 100;
    };
    let apart = |a: Angle, b: Angle| (a - b).nearest_zero().abs().degrees();
    let start = side.azimuth() - bend.deflection();
    let inward = side.azimuth() + Angle::RIGHT * bend.turn.sign();
    let is_convex = said.concave.is_some_and(|own| apart(own, inward) > 90.0);
    let goes_astray = said
        .general
        .is_some_and(|own| apart(own, start).min(apart(own, side.azimuth())) > 67.5);
    let is_kinked = tangent.is_some_and(|own| apart(own, start) > 1.0);
    8 * u32::from(is_convex) + 4 * u32::from(goes_astray) + u32::from(is_kinked)
}

/// Each call's readings, the likeliest first.
fn all_readings(calls: &[Said], dialect: &Dialect<'_>) -> Vec<Vec<Reading>> {
    let straight = |said: &Said| line(said, dialect).filter(|_| !said.is_curve());
    let mut tangent = None;
    let mut all = Vec::new();
    for (place, said) in calls.iter().enumerate() {
        let next = calls.get(place + 1).and_then(straight);
        let next = next.and_then(|own| Some(own.side(Default::default(), None)?.azimuth()));
        let mut readings = match straight(said) {
            Some(shape) => vec![plain(shape)],
            None if said.is_curve() => curves(said, next, dialect),
            None => Vec::new(),
        };
        readings.retain(|own| place > 0 || !own.shape.is_tangent_curve());
        let side = |own: &Reading| own.shape.side(Default::default(), tangent);
        readings.sort_by_key(|own| misfit(said, side(own), tangent));
        if readings.is_empty() {
            readings.push(plain(Shape::Unread));
        }
        tangent = side(&readings[0]).map(|own| own.leaving());
        all.push(readings);
    }
    all
}

/// A call, and a reading of it that is not the likeliest.
type Change = (usize, usize);

/// The fewest changes of reading that close the boundary; or none, if it closes already or nothing
/// closes it.
fn closing_changes(all: &[Vec<Reading>], ties: usize) -> Vec<Change> {
    let closure = |changes: &[Change]| {
        let mut shapes: Vec<Shape> = all.iter().map(|own| own[0].shape).collect();
        for &(call, reading) in changes {
            shapes[call] = all[call][reading].shape;
        }
        let sides: Vec<_> = run(shapes.iter().copied(), None).collect();
        let is_whole = sides[ties..].iter().all(Option::is_some);
        is_whole.then(|| DeedClosure::of(&shapes[ties..], &sides[ties..]))
    };
    let choices =
        (ties..all.len()).flat_map(|call| (1..all[call].len()).map(move |reading| (call, reading)));
    let mut best = (closure(&[]), Vec::new());
    for count in 1..=MOST_CHANGED {
        let Some(before) = best.0.map_or(Some(f64::INFINITY), |own| {
            (!own.passes()).then(|| own.miss.norm())
        }) else {
            break;
        };
        let tried = choices
            .clone()
            .combinations(count)
            .take(MOST_RUN / all.len());
        let tried = tried.filter_map(|changes| Some((closure(&changes)?, changes)));
        let least = tried.min_by(|a, b| a.0.miss.norm().total_cmp(&b.0.miss.norm()));
        // An old deed may never pass, and still show plainly which reading is meant.
        if let Some((own, changes)) =
            least.filter(|(own, _)| own.passes() || own.miss.norm() < before / 20.0)
        {
            best = (Some(own), changes);
        }
    }
    best.1
}

pub(super) fn choose(
    calls: &[Said],
    ties: usize,
    is_closed: bool,
    dialect: &Dialect<'_>,
) -> Vec<Reading> {
    let mut all = all_readings(calls, dialect);
    if is_closed {
        for (call, reading) in closing_changes(&all, ties) {
            all[call].swap(0, reading);
        }
    }
    all.into_iter()
        .map(|mut readings| readings.swap_remove(0))
        .collect()
}
