//! A receiver's position as an entry, and what may be wrong with it.

use crate::book::{Draft, Key, Quality, RoverLimits};
use crate::receiver::Position;
use crate::tui::open_book::OpenBook;
use crate::units::{Length, Units, fixed, trimmed};

/// Adds the position to a `fix` that has its name and its HR.
pub fn with_position(draft: Draft, position: &Position, book: &OpenBook) -> Draft {
    let unit = book.units().length;
    let frame = &book.rover.frame;
    let epoch = frame
        .datum
        .as_ref()
        .map(|_| frame.epoch.unwrap_or(book.session.epoch()));
    let draft = draft
        .with(Key::Lat, fixed(position.at.lat.degrees(), 10) + "d")
        .with(Key::Lon, fixed(position.at.lon.degrees(), 10) + "d")
        .with(Key::H, fixed(position.at.h.in_unit(unit), 4))
        .with(Key::Quality, position.quality.name())
        .maybe(Key::Datum, frame.datum.as_deref().unwrap_or_default())
        .maybe(
            Key::Epoch,
            epoch.map(|own| own.to_string()).unwrap_or_default(),
        );
    match position.accuracy {
        None => draft,
        Some(cov) if cov.0.m12 == 0.0 => draft.with(
            Key::SigEnu,
            cov.sigmas()
                .map(|own| trimmed(own.in_unit(unit), 5))
                .join(","),
        ),
        Some(cov) => {
            let cov = cov.0 / unit.metres().powi(2);
            draft.with(
                Key::CovEnu,
                format!(
                    "{:.3e},{:.3e},0,{:.3e},0,{:.3e}",
                    cov.m11, cov.m12, cov.m22, cov.m33
                ),
            )
        }
    }
}

/// Its standard deviations in plan and in height.
pub fn sigmas(position: &Position) -> Option<[Length; 2]> {
    let cov = position.accuracy?;
    Some([Length::from_variance(cov.0.m11 + cov.0.m22), cov.sigma_up()])
}

/// Empty for a position that is within the book's tolerances.
pub fn objections(position: &Position, limits: &RoverLimits, units: Units) -> Vec<String> {
    let mut found = Vec::new();
    if position.quality != Quality::Fixed {
        found.push(format!("the solution is {}, not fixed", position.quality));
    }
    let Some([in_plan, in_height]) = sigmas(position) else {
        found.push("it has no accuracy; turn GST on".to_owned());
        return found;
    };
    for (sigma, limit, part) in [
        (in_plan, limits.in_plan, "plan"),
        (in_height, limits.in_height, "height"),
    ] {
        if sigma > limit {
            found.push(format!(
                "σ {} in {part} is over {}",
                units.len(sigma),
                units.len(limit)
            ));
        }
    }
    found
}
