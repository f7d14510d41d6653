//! A job that does not fit the grid points that it was put onto.

use super::Doubt;
use crate::book::{Book, DoubtKind};
use crate::reduce::{ALARM, Coordinates, GridFit, GridResidual};
use crate::units::Length;

/// A `grid` line states no accuracy. It is allowed so much, beside the job's own error.
const IN_PLAN: Length = Length::from_metres(0.02);
const IN_HEIGHT: Length = Length::from_metres(0.04);
const OF_THE_REACH: f64 = 10e-6;

fn of_residual(
    book: &Book,
    coordinates: &Coordinates,
    fit: &GridFit,
    residual: &GridResidual,
) -> Option<Doubt> {
    let cov = coordinates
        .locate(coordinates.fix(residual.point)?)
        .ok()?
        .cov_enu;
    let allowed_in_plan = IN_PLAN + fit.reach * OF_THE_REACH + cov.ellipse().major * ALARM;
    let allowed_in_height = IN_HEIGHT + cov.sigma_up() * ALARM;
    let in_plan = residual.in_plan.horizontal();
    let in_height = residual.in_height.unwrap_or_default().abs();
    let (miss, allowed, part) = if in_plan > allowed_in_plan {
        (in_plan, allowed_in_plan, "plan")
    } else if in_height > allowed_in_height {
        (in_height, allowed_in_height, "height")
    } else {
        return None;
    };
    let (target, causes) = match fit.is_to_fixes {
        true => (
            "fix",
            "the mark, the antenna height and the site's coordinates",
        ),
        false => ("grid coordinates", "them, their unit and their grid"),
    };
    let text = format!(
        "{} misses its {target} by {} in {part}; check {causes}",
        book.name(residual.point),
        book.units().named(miss)
    );
    let size = ALARM * miss.metres() / allowed.metres();
    Some(Doubt::new(DoubtKind::Check, residual.entry, text).sized(size))
}

/// Under a projection, the job's elevation decides its scale.
fn of_elevation(book: &Book, coordinates: &Coordinates, fit: &GridFit) -> Option<Doubt> {
    let mut fixes = coordinates.fixes().iter();
    let has_heights = fixes.any(|(_, fix)| fix.height.is_known());
    let is_stated = !has_heights && book.book_settings().project_elev.is_some();
    if !coordinates.system.placed || fit.is_to_fixes || fit.has_elevation() || is_stated {
        return None;
    }
    let text = if has_heights {
        "no grid point has an elevation, so the job's own are taken as true, and its scale on the \
         grid hangs on them; add elev= to one"
    } else {
        "the job has no heights, so it is taken to lie at elevation 0, and its scale on the grid \
         hangs on that; set project-elev="
    };
    Some(Doubt::new(DoubtKind::Height, book.site_until()?, text))
}

pub(super) fn doubts(book: &Book, coordinates: &Coordinates) -> Vec<Doubt> {
    let Some(fit) = &coordinates.grid_fit else {
        return Vec::new();
    };
    let residuals = fit.residuals.iter();
    residuals
        .filter_map(|residual| of_residual(book, coordinates, fit, residual))
        .chain(of_elevation(book, coordinates, fit))
        .collect()
}
