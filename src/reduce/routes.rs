//! The routes by which points were reached.
//!
//! Each point was measured from one other, so the routes make trees. Where two meet is found by
//! Myers's jump pointers (An applicative random-access stack, 1983), in a time that hardly grows
//! with their length.

use super::Survey;
use crate::book::PointId;
use crate::units::Length;
use rustc_hash::FxHashMap;
use std::cell::OnceCell;

/// The way to a closing leg, and the way by which the point that it closes on was reached.
#[derive(Debug, Clone, Copy)]
pub struct Route {
    /// Where the first begins, and the second: at the same point, or else at two control points.
    pub start: PointId,
    pub end: PointId,
    /// The legs of each, but for the closing leg.
    pub outward: usize,
    pub back: usize,
    /// Their ground distances, each as it was measured.
    pub(super) length: Length,
}

/// A point's place in its tree.
#[derive(Clone, Copy)]
struct Link {
    point: PointId,
    parent: PointId,
    /// An ancestor, at a distance that makes any other quick to reach.
    jump: PointId,
    root: PointId,
    /// The nearest point that is control of any kind, or else the root.
    control: PointId,
    /// From the root.
    legs: usize,
    length: Length,
}

/// What a survey's closures have in common. It is filled in as they are worked out.
pub(super) struct RouteIndex<'a> {
    survey: &'a Survey,
    links: FxHashMap<PointId, Link>,
    /// Each setup's station, under its principal name, and its place. In that order.
    setups: OnceCell<Vec<(PointId, usize)>>,
}

impl Route {
    /// No route at all.
    pub(super) fn at(point: PointId) -> Self {
        Self {
            start: point,
            end: point,
            outward: 0,
            back: 0,
            length: Length::ZERO,
        }
    }

    fn of([from, start]: [Link; 2], [point, end]: [Link; 2]) -> Self {
        Self {
            start: start.point,
            end: end.point,
            outward: from.legs - start.legs,
            back: point.legs - end.legs,
            length: (from.length - start.length) + (point.length - end.length),
        }
    }
}

impl<'a> RouteIndex<'a> {
    pub fn of(survey: &'a Survey) -> Self {
        Self {
            survey,
            links: FxHashMap::default(),
            setups: OnceCell::new(),
        }
    }

    fn known(&self, point: PointId) -> Option<Link> {
        self.links.get(&point).copied()
    }

    /// The link of a point whose parent has one.
    fn new_link(&self, point: PointId) -> Option<Link> {
        let coordinates = &self.survey.coordinates;
        let fix = coordinates.fix(point)?;
        let Some(from) = fix.from() else {
            return Some(Link {
                point,
                parent: point,
                jump: point,
                root: point,
                control: point,
                legs: 0,
                length: Length::ZERO,
            });
        };
        let parent = self.known(from)?;
        let near = self.known(parent.jump)?;
        let far = self.known(near.jump)?;
        let are_even = parent.legs - near.legs == near.legs - far.legs;
        let is_control = self.survey.observations.control.get(point).is_some();
        let leg = coordinates
            .fix(from)?
            .line_to(&coordinates.system.ellipsoid, fix);
        Some(Link {
            point,
            parent: from,
            jump: if are_even { far.point } else { from },
            root: parent.root,
            control: if is_control { point } else { parent.control },
            legs: parent.legs + 1,
            length: parent.length + leg.horizontal(),
        })
    }

    fn link(&mut self, point: PointId) -> Option<Link> {
        let ancestry = self.survey.coordinates.ancestry(point);
        let new: Vec<_> = ancestry
            .take_while(|own| self.known(*own).is_none())
            .collect();
        for own in new.into_iter().rev() {
            let link = self.new_link(own)?;
            self.links.insert(own, link);
        }
        self.known(point)
    }

    /// The ancestor that is so many legs from the root.
    fn ancestor(&self, mut link: Link, legs: usize) -> Option<Link> {
        while link.legs > legs {
            let jump = self.known(link.jump).filter(|jump| jump.legs >= legs);
            link = jump.or_else(|| self.known(link.parent))?;
        }
        Some(link)
    }

    /// Where two routes from one root part.
    fn fork(&self, a: Link, b: Link) -> Option<Link> {
        let mut a = self.ancestor(a, b.legs)?;
        let mut b = self.ancestor(b, a.legs)?;
        while a.point != b.point {
            let is_far = a.jump != b.jump;
            a = self.known(if is_far { a.jump } else { a.parent })?;
            b = self.known(if is_far { b.jump } else { b.parent })?;
        }
        Some(a)
    }

    /// From where the routes to two points part, or else from their two control points.
    pub fn in_plan(&mut self, from: PointId, point: PointId) -> Option<Route> {
        let from = self.link(from)?;
        let point = self.link(point)?;
        let [start, end] = if from.root == point.root {
            [self.fork(from, point)?; 2]
        } else {
            [self.known(from.root)?, self.known(point.root)?]
        };
        Some(Route::of([from, start], [point, end]))
    }

    /// From the nearest control of any kind, to a point whose height is its own.
    pub fn in_height(&mut self, from: PointId, point: PointId) -> Option<Route> {
        let from = self.link(from)?;
        let point = self.link(point)?;
        Some(Route::of([from, self.known(from.control)?], [point; 2]))
    }

    /// The places of the setups on a point, under any of its names, in book order.
    pub fn setups_on(&self, point: PointId) -> &[(PointId, usize)] {
        let aliases = &self.survey.observations.aliases;
        let setups = self.setups.get_or_init(|| {
            let occupations = self.survey.occupations().iter();
            let stations = occupations.map(|own| aliases.principal(own.setup.station));
            let mut setups: Vec<_> = stations.zip(0..).collect();
            setups.sort_unstable();
            setups
        });
        let point = aliases.principal(point);
        let first = setups.partition_point(|(station, _)| *station < point);
        let end = setups.partition_point(|(station, _)| *station <= point);
        &setups[first..end]
    }
}
