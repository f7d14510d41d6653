//! Elevations that stand for none. A collector has to write something, and that is not a height.

use super::Composer;
use crate::book::{DoubtKind, EntryNo, Position};
use crate::import::transcript::{Event, Given, Transcript};
use crate::units::{Length, LengthUnit};

/// A lone 0 is no elevation where all the others are farther from 0 than this.
const CLEAR_OF_ZERO: Length = Length::from_metres(30.0);

/// −999, −9999, −99999 and so on, in whatever unit, with or without nines after the point.
fn is_sentinel(elev: Length) -> bool {
    [LengthUnit::Metre, LengthUnit::Foot, LengthUnit::UsFoot]
        .into_iter()
        .any(|unit| {
            let value = -elev.in_unit(unit);
            (3..=9).any(|digits| {
                let short_by = 10_f64.powi(digits) - value;
                [1.0, 0.1, 0.01, 0.001, 0.0001]
                    .iter()
                    .any(|nines| (short_by - nines).abs() < 1e-6)
            })
        })
}

fn elevation(given: &mut Given) -> Option<&mut Option<Length>> {
    match &mut given.position {
        Position::Plane { elev, .. } | Position::Geographic { elev, .. } => Some(elev),
        Position::Geocentric(_) | Position::Geodetic(_) | Position::Elevation(_) => None,
    }
}

/// Takes away each elevation that `is_false`, and warns at the first.
fn drop_where(file: &mut Transcript<'_>, why: &str, is_false: impl Fn(Length) -> bool) {
    let mut dropped = Vec::new();
    for (line, event) in &mut file.events {
        if let Event::Point(given) = event
            && elevation(given).is_some_and(|elev| elev.take_if(|elev| is_false(*elev)).is_some())
        {
            dropped.push((*line, given.name.clone()));
        }
    }
    if let [(line, name), rest @ ..] = &dropped[..] {
        let others = if rest.is_empty() {
            String::new()
        } else {
            format!(", as have {} more", rest.len())
        };
        file.line = *line;
        file.warn(format!(
            "{name} has {why}{others}; that is taken to mean known in plan alone"
        ));
    }
}

impl Composer<'_, '_> {
    /// A northing and easting can take an ellipsoid height only by way of the book's grid.
    pub(super) fn with_ellipsoid_height(&mut self, given: &Given) -> Given {
        let Some(h) = given.position.elevation() else {
            return given.clone();
        };
        let on_the_globe = || {
            let system = &self.book?.survey.coordinates.system;
            system
                .grid
                .as_ref()
                .filter(|_| given.position.parts().plan && self.file.crs.is_none())?;
            let xyz = system.position(EntryNo(u32::MAX), given.position).ok()??;
            Some(Position::Geodetic(crate::gsdm::Geodetic {
                h,
                ..system.ellipsoid.geodetic(xyz)
            }))
        };
        let position = on_the_globe().unwrap_or_else(|| {
            let text = "ellipsoid heights beside northings and eastings are taken as elevations; \
             import the file into a book that has its crs";
            self.file.doubt(DoubtKind::Height, text);
            given.position
        });
        Given {
            position,
            ..given.clone()
        }
    }
}

pub(super) fn drop_placeholders(file: &mut Transcript<'_>) {
    drop_where(file, "an elevation of all nines", is_sentinel);
    let elevations = file.events.iter().filter_map(|(_, event)| match event {
        Event::Point(given) if !given.approximate => given.position.elevation(),
        _ => None,
    });
    let others: Vec<Length> = elevations.filter(|elev| *elev != Length::ZERO).collect();
    if !others.is_empty() && others.iter().all(|elev| elev.abs() > CLEAR_OF_ZERO) {
        drop_where(
            file,
            "an elevation of exactly 0, far from all the others",
            |elev| elev == Length::ZERO,
        );
    }
}
