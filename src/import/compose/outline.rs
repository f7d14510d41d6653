//! What the whole of a file holds, for the choices that must look ahead.

use super::Events;
use crate::book::Verb;
use crate::import::transcript::{Event, Orientation, PlanValue};
use rustc_hash::FxHashSet;

#[derive(Default)]
pub(super) struct Outline {
    /// The stations and backsights, and the points of whatever runs from mark to mark.
    pub in_use: FxHashSet<String>,
    /// The names that it gives control in plan for.
    pub has_coordinates: FxHashSet<String>,
    pub has_approximations: bool,
    pub has_fixes: bool,
    pub has_shots: bool,
    /// The lines that it has `azimuth` entries for, from either end.
    bearings: FxHashSet<[String; 2]>,
}

impl Outline {
    pub fn of(events: &Events) -> Self {
        let mut outline = Self::default();
        let mut shot_at = FxHashSet::default();
        for (_, event) in events {
            outline.has_shots |= matches!(event, Event::Shot(_));
            match event {
                Event::Fix(fix) => {
                    outline.has_fixes = true;
                    shot_at.insert(fix.name.as_str());
                }
                Event::Point(given) if given.is_result => {}
                Event::Station(name) | Event::Orient(Orientation::Backsight { name, .. }) => {
                    outline.in_use.insert(name.clone());
                }
                Event::Shot(shot)
                    if shot.has_distance()
                        && shot.verb != Verb::Bs
                        && !outline.in_use.contains(&shot.name) =>
                {
                    shot_at.insert(shot.name.as_str());
                }
                Event::Point(given) if !given.position.parts().plan => {}
                Event::Point(given) if given.approximate => outline.has_approximations = true,
                Event::Point(given)
                    if given.is_declared || !shot_at.contains(given.name.as_str()) =>
                {
                    outline.has_coordinates.insert(given.name.clone());
                }
                Event::Plan(plan) => {
                    outline.in_use.extend(plan.names.iter().cloned());
                    if let (PlanValue::Azimuth(_), [from, to]) = (plan.value, &plan.names[..]) {
                        outline
                            .bearings
                            .extend([[from.clone(), to.clone()], [to.clone(), from.clone()]]);
                    }
                }
                _ => {}
            }
        }
        outline
    }

    pub fn has_bearing(&self, from: &str, to: &str) -> bool {
        self.has_bearings() && self.bearings.contains(&[from.to_owned(), to.to_owned()])
    }

    pub fn has_bearings(&self) -> bool {
        !self.bearings.is_empty()
    }
}
