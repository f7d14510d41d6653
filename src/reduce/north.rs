//! Which north a book's azimuths count from. Only a job that the globe itself orients has true
//! ones.

use super::Survey;
use crate::book::{Book, PlanMeasure, Record};
use crate::observe::{CircleUse, Occupation};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum North {
    /// From vectors, or from control on the globe or a projection.
    True,
    /// From an azimuth that was typed. It is taken as true, and nothing shows that it is.
    Given,
    /// Site north, which an origin takes for true.
    Assumed,
    /// That of an unplaced book's coordinates.
    Site,
    /// That of a grid with no projection.
    Grid,
}

impl North {
    pub fn word(self) -> &'static str {
        match self {
            Self::True => "true",
            Self::Given => "given",
            Self::Assumed => "assumed",
            Self::Site => "site",
            Self::Grid => "grid",
        }
    }

    pub fn describe(self) -> &'static str {
        match self {
            Self::True => "true north",
            Self::Given => "an azimuth that was given, and is taken as true",
            Self::Assumed => "an assumed north",
            Self::Site => "the north of the site coordinates, which is not known to be true",
            Self::Grid => "grid north",
        }
    }
}

fn is_oriented_by_hand(occupation: &Occupation) -> bool {
    let orientation = &occupation.orientation;
    !orientation.stated.is_empty() || orientation.circle == CircleUse::ReadsAzimuths
}

impl Survey {
    pub fn north(&self, book: &Book) -> North {
        let system = &self.coordinates.system;
        if !system.placed {
            return system.placement.map_or(North::Site, |_| North::Grid);
        }
        // What was typed before a job was put onto the grid has been turned with it.
        let is_unturned = |entry| !book.is_on_the_site(entry);
        let links = self.observations.links.iter().copied();
        let mut has_vector = false;
        let mut has_leg = false;
        let mut by_hand = false;
        for entry in links.filter(|entry| is_unturned(*entry)) {
            match book.record(entry) {
                record if record.is_global() => has_vector = true,
                Record::Link(_) => has_leg = true,
                Record::Plan(plan) => {
                    by_hand |= matches!(plan.measure, PlanMeasure::Azimuth { .. })
                }
                _ => {}
            }
        }
        let mut setups = self.occupations().iter();
        by_hand |= setups.any(|own| is_unturned(own.entry) && is_oriented_by_hand(own));
        let is_about_an_origin = system.site_level().is_some() && system.placement.is_none();
        if is_about_an_origin && (by_hand || !has_vector) {
            North::Assumed
        } else if !by_hand && (has_vector || !has_leg) {
            North::True
        } else {
            North::Given
        }
    }
}
