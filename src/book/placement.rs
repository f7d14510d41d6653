//! A job on assumed coordinates that `grid` lines have put onto a grid, or `place` on the globe.
//!
//! All that stands above the first `grid` line, or in a placed site, was written in the site's own
//! terms: its coordinates, its elevations and its north. The reduction finds where the site lies,
//! and the records are then read in that light. No entry changes.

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
    /// What fixes have shown of N, beyond any geoid: a site's elevations stay as they are.
    pub separation: Option<Length>,
    /// The elevation of those fixes, for a site that has none of its own.
    pub level: Option<Length>,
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

fn lift_record(record: &mut Record, lift: Length) {
    match record {
        Record::Control(stated) | Record::Approx(stated) => raise(&mut stated.position, lift),
        Record::Benchmark { elev, .. } => *elev = *elev + lift,
        Record::Rod(rod) => rod.grade = rod.grade.map(|grade| grade + lift),
        Record::Boundary(record) => {
            if let super::BoundaryRecord::Calc(calc) = &mut **record {
                calc.elev = calc.elev.map(|elev| elev + lift);
            }
        }
        Record::Inert
        | Record::Origin(_)
        | Record::GridPoint(_)
        | Record::Place(_)
        | Record::Setup(_)
        | Record::Link(_)
        | Record::Plan(_)
        | Record::Pointing(_)
        | Record::Level(_)
        | Record::Run(_)
        | Record::Fix(_)
        | Record::Same { .. }
        | Record::Correlate { .. } => {}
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

    /// Whether an entry's north is the site's, and so turns with it.
    pub fn is_on_the_site(&self, entry: EntryNo) -> bool {
        let later_grid = || Some(self.book_settings.crs.as_ref()?.entry);
        self.placement.is_some()
            && self
                .site_until
                .or_else(later_grid)
                .is_none_or(|until| entry < until)
    }

    /// Has the site's records follow a placement, in place of any earlier one.
    pub fn place_site(&mut self, placement: Placement) {
        if self.site_until.or(self.placed_by).is_none() {
            return;
        }
        let earlier = self.placement.replace(placement);
        let lift = placement.lift - earlier.map_or(Length::ZERO, |earlier| earlier.lift);
        for entry in self.numbers() {
            self.turn_with_the_site(entry);
            if self.is_on_the_site(entry) {
                lift_record(&mut self.records[entry.index()], lift);
            }
        }
    }

    pub(super) fn turn_with_the_site(&mut self, entry: EntryNo) {
        let Some(placement) = self.placement.filter(|_| self.is_on_the_site(entry)) else {
            return;
        };
        match &mut self.records[entry.index()] {
            Record::Setup(setup) => setup.grid_north = true,
            Record::Link(link) => {
                let [lat, lon] = placement.spot();
                link.north = Some(Frame::at(lat, lon).turned(placement.turn).north());
            }
            Record::Plan(observation) => {
                if let PlanMeasure::Azimuth { grid_north, .. } = &mut observation.measure {
                    *grid_north = true;
                }
            }
            Record::Inert
            | Record::Origin(_)
            | Record::GridPoint(_)
            | Record::Place(_)
            | Record::Control(_)
            | Record::Approx(_)
            | Record::Boundary(_)
            | Record::Benchmark { .. }
            | Record::Pointing(_)
            | Record::Level(_)
            | Record::Rod(_)
            | Record::Run(_)
            | Record::Fix(_)
            | Record::Same { .. }
            | Record::Correlate { .. } => {}
        }
    }
}
