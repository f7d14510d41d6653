//! The heading of a page of notes.

use super::{Notation, NotePage};
use crate::book::Book;
use crate::observe::{CircleUse, Occupation};
use crate::reduce::{Job, Station};
use crate::units::count;

pub struct PageHeading {
    /// "Setup on K-785  HI 1.552".
    pub subject: String,
    /// "BS Trimble  23°12'53"": how it came by its orientation.
    pub orientation: String,
}

fn orientation_text(
    book: &Book,
    occupation: &Occupation,
    station: &Station,
    notation: Notation,
) -> String {
    let backsights = &occupation.orientation.backsights;
    if station.resection.is_some() {
        return format!("resected by {}", count(backsights.len(), "sight"));
    }
    if let Some(&first) = backsights.first()
        && let Some(ha) = occupation.mean_ha(book, first)
    {
        let target = book.name(occupation.sights[first].target);
        if backsights.len() > 1 {
            return format!("BS {target} and {} more", backsights.len() - 1);
        }
        let azimuth = (ha + station.orientation).on_circle();
        let direction = notation.directions.show(azimuth, notation.units.angle, 0);
        return format!("BS {target}  {direction}");
    }
    if occupation.turns_no_angles(book) {
        "no angles".to_owned()
    } else if occupation.orientation.circle == CircleUse::Kept {
        "circle kept".to_owned()
    } else {
        "circle reads azimuths".to_owned()
    }
}

impl PageHeading {
    pub fn of(job: &Job, page: &NotePage, notation: Notation) -> Self {
        let book = &job.book;
        let alone = |subject: String| Self {
            subject,
            orientation: String::new(),
        };
        if let Some(level) = page.level {
            return alone(super::level_title(book, level));
        }
        if let Some(deed) = page.deed {
            return alone(super::deed_title(book, deed));
        }
        if page.has_fixes {
            return alone("GNSS fixes, at the antenna".to_owned());
        }
        let Some(setup) = page.setup else {
            return alone("Title and control".to_owned());
        };
        let Some(occupation) = job.survey.occupation(setup) else {
            return alone(format!("Setup on {} (struck)", book.fields(setup).point()));
        };
        let hi = occupation.setup.hi.map(|hi| notation.units.len(hi));
        Self {
            subject: format!(
                "Setup on {}  HI {}",
                book.name(occupation.setup.station),
                hi.as_deref().unwrap_or("none")
            ),
            orientation: match job.survey.station(occupation) {
                Some(station) => orientation_text(book, occupation, station, notation),
                None if occupation.sights.is_empty() => String::new(),
                None => "PENDING".to_owned(),
            },
        }
    }

    pub fn whole(&self) -> String {
        super::values::joined(&[&self.subject, &self.orientation], "  ")
    }
}
