//! A job on assumed coordinates that `grid` lines have put onto a grid.
//!
//! All that stands above the first `grid` line was written in the site's own terms: its
//! coordinates, its elevations and its north. The reduction finds where the site lies, and the
//! records are then read in that light. No entry changes.

use super::{Book, EntryNo, PlanMeasure, Position, Record};
use crate::datum::Plane;
use crate::gsdm::Frame;
use crate::units::{Angle, Length};

/// Where the point of beginning is.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Anchor {
    Globe {
        lat: Angle,
        lon: Angle,
    },
    /// On a grid that has no projection, and so is taken to be flat and at ground.
    Plane(Plane),
}

/// How a site lies.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Placement {
    pub anchor: Anchor,
    /// The azimuth of site north at the point of beginning.
    pub turn: Angle,
    /// What is added to the site's elevations.
    pub lift: Length,
}

impl Placement {
    /// The latitude and longitude of the point of beginning. Off the globe they are nominal.
    pub fn spot(&self) -> [Angle; 2] {
        match self.anchor {
            Anchor::Globe { lat, lon } => [lat, lon],
            Anchor::Plane(_) => [Angle::ZERO; 2],
        }
    }
}

fn raise(position: &mut Position, by: Length) {
    match position {
        Position::Plane {
            elev: Some(elev), ..
        }
        | Position::Elevation(elev) => *elev = *elev + by,
        Position::Plane { elev: None, .. }
        | Position::Geocentric(_)
        | Position::Geodetic(_)
        | Position::Geographic { .. } => {}
    }
}

impl Book {
    /// The first `grid` line.
    pub fn site_until(&self) -> Option<EntryNo> {
        self.site_until
    }

    pub fn placement(&self) -> Option<&Placement> {
        self.placement.as_ref()
    }

    /// Has the records above the first `grid` line follow a placement, in place of any earlier one.
    pub fn place_site(&mut self, placement: Placement) {
        let Some(until) = self.site_until else {
            return;
        };
        let earlier = self.placement.replace(placement);
        let lift = placement.lift - earlier.map_or(Length::ZERO, |earlier| earlier.lift);
        let [lat, lon] = placement.spot();
        let site_north = Frame::at(lat, lon).turned(placement.turn).north();
        for record in &mut self.records[..until.index()] {
            match record {
                Record::Control(stated) | Record::Approx(stated) => {
                    raise(&mut stated.position, lift);
                }
                Record::Benchmark { elev, .. } => *elev = *elev + lift,
                Record::Rod(rod) => rod.grade = rod.grade.map(|grade| grade + lift),
                Record::Setup(setup) => setup.grid_north = true,
                Record::Link(link) => link.north = Some(site_north),
                Record::Plan(observation) => {
                    if let PlanMeasure::Azimuth { grid_north, .. } = &mut observation.measure {
                        *grid_north = true;
                    }
                }
                Record::Inert
                | Record::Origin(_)
                | Record::GridPoint(_)
                | Record::Pointing(_)
                | Record::Level(_)
                | Record::Run(_)
                | Record::Same { .. }
                | Record::Correlate { .. } => {}
            }
        }
    }
}
