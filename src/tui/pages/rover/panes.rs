//! The panes that follow the rover: its solution, and the way to a stake.

use super::entry::{objections, sigmas};
use crate::book::EntryNo;
use crate::reduce::{Job, Stake};
use crate::tui::look::Ink;
use crate::tui::open_book::{Occupying, OpenBook};
use crate::tui::panes::Pane;
use crate::units::{Length, Units, count};

pub fn solution(book: &OpenBook) -> Pane {
    let units = book.units();
    let position = match book.rover.position() {
        Ok(position) => position,
        Err(why) => {
            let mut pane = Pane::new("Rover");
            pane.push(Ink::Alert, format!("NO POSITION: {why}"));
            pane.push(Ink::Hint, "It goes on trying");
            return pane;
        }
    };
    let mut pane = Pane::new(match &book.rover.occupying {
        Occupying::Gathering { wanted, epochs } => format!(
            "Hold still: {} of {}",
            epochs.len(),
            count(*wanted, "epoch")
        ),
        Occupying::No | Occupying::Done(_) | Occupying::Broken(_) => "Rover".to_owned(),
    });
    let satellites = position
        .satellites
        .map(|own| format!(", {}", count(own.into(), "satellite")));
    pane.say(format!(
        "{}{}",
        position.quality.name().to_uppercase(),
        satellites.unwrap_or_default()
    ));
    if let Some([in_plan, in_height]) = sigmas(position) {
        pane.say(format!(
            "σ {} in plan, {} in height",
            units.len(in_plan),
            units.len(in_height)
        ));
    }
    match objections(position, &book.book().book_settings().rover, units).first() {
        Some(objection) => pane.push(Ink::Alert, format!("POOR: {objection}")),
        None => pane.push(Ink::Good, "Within tolerance"),
    }
    pane
}

/// From the rover to a stake, along the north and east of the book's coordinates.
#[derive(Clone, Copy)]
pub struct Way {
    north: Length,
    east: Length,
    pub fill: Option<Length>,
}

impl Way {
    /// From the fix that is the job's last entry.
    pub fn of(job: &Job, stake: Stake) -> Option<Self> {
        let system = &job.survey.coordinates.system;
        let rover = job
            .survey
            .mark_of_fix(&job.book, EntryNo(job.book.len() as u32))?
            .xyz;
        let plane = |xyz| system.plane(xyz, system.ellipsoid.geodetic(xyz)).ok();
        let from = plane(rover)?;
        let to = plane(system.ellipsoid.level_with(stake.xyz, rover))?;
        Some(Self {
            north: to.n - from.n,
            east: to.e - from.e,
            fill: system
                .rise(rover, stake.xyz)
                .ok()
                .filter(|_| stake.has_height),
        })
    }

    pub fn miss(&self) -> Length {
        Length::from_variance(self.north.squared() + self.east.squared())
    }

    pub fn pane(&self, target: &str, units: Units) -> Pane {
        let mut pane = Pane::new(format!("Stake {target}"));
        pane.say_way(self.north, ["NORTH", "SOUTH"], units);
        pane.say_way(self.east, ["EAST", "WEST"], units);
        pane.say_fill(self.fill, units);
        pane.say(format!("{:<6}{:>10}", "to go", units.len(self.miss())));
        pane
    }
}
