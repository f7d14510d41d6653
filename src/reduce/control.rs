//! Control: the points that stand where the book says, wherever in it that comes.

use super::correlated::CorrelatedControl;
use super::{
    Basis, CoordinateSystem, Coordinates, Fix, Provenance, ReduceError, Warning, correlated_groups,
};
use crate::book::{Book, Control, PointId, Position, Stated};
use crate::gsdm::{CovXyz, Ecef, Propagation, widen};
use crate::observe::Controls;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// No ground is farther from the ellipsoid than this, in metres.
const HIGHEST: f64 = 9000.0;

/// What is odd about where a control point has landed.
fn oddity(system: &CoordinateSystem, control: &Stated<&Control>, xyz: Ecef) -> Option<String> {
    let at = system.ellipsoid.geodetic(xyz);
    let height = at.h.metres();
    if height.abs() > HIGHEST {
        return Some(format!(
            "is {height:.0} m from the ellipsoid; is the unit right?"
        ));
    }
    let grid = system.grid.as_ref().filter(|grid| grid.is_off_area(at))?;
    let slip = match (control.value.position, system.grid_of(control.entry)) {
        (Position::Plane { plane, .. }, Some(grid)) => grid.likely_slip(plane),
        _ => None,
    };
    let slip = slip.unwrap_or("is it the right zone?");
    Some(format!(
        "is outside the area of use of {}; {slip}",
        grid.name
    ))
}

/// Coordinates that hold the book's control, but for the points `freed`, and nothing else.
pub(super) fn place(
    book: &Book,
    controls: &Controls,
    freed: &[PointId],
    mut system: CoordinateSystem,
    warnings: &mut Vec<Warning>,
) -> Result<Coordinates, ReduceError> {
    for replaced in &controls.replaced {
        let name = book.name(replaced.point);
        let text = format!(
            "control for {name} replaces that of {}",
            book.place(replaced.earlier)
        );
        warnings.push(Warning::at(replaced.later, text));
    }
    let mut placed = Vec::new();
    let mut covariances: FxHashMap<PointId, CovXyz> = FxHashMap::default();
    for control in controls.all(book) {
        let Stated { entry, value } = control;
        let refuse = |cause: super::CoordinateError| cause.at(book, entry);
        let Some(xyz) = system.position(entry, value.position).map_err(refuse)? else {
            continue;
        };
        system.admit(xyz).map_err(refuse)?;
        let name = book.name(value.point);
        if let Some(oddity) = oddity(&system, &control, xyz) {
            warnings.push(Warning::at(entry, format!("{name} {oddity}")));
        }
        system.begin_at(name, xyz);
        let frame = system.ellipsoid.frame(xyz);
        let cov = value.accuracy.map(|accuracy| accuracy.in_xyz(&frame));
        covariances.insert(value.point, cov.unwrap_or_default());
        if !freed.contains(&value.point) {
            placed.push((control, xyz));
        }
    }
    let groups = correlated_groups(book, |point| covariances.get(&point).copied())?;
    let correlated = Arc::new(CorrelatedControl::new(groups));
    let errors = Propagation::over(correlated.clone());
    let mut coordinates = Coordinates::new(system, errors, Basis::Reduced);
    for (Stated { entry, value }, xyz) in placed {
        let cov = covariances.get(&value.point).copied().unwrap_or_default();
        let node = match correlated.number_of(value.point) {
            Some(number) => coordinates.errors.member(number, widen(cov.0)),
            None => coordinates.errors.independent(cov),
        };
        let provenance = Provenance::Control;
        coordinates.place(
            value.point,
            Fix {
                xyz,
                node,
                entry,
                provenance,
            },
        );
    }
    Ok(coordinates)
}
