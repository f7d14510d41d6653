//! Control: the points that stand where the book says, wherever in it that comes.

use super::correlated::CorrelatedControl;
use super::survey::Premises;
use super::{
    Basis, CoordinateError, CoordinateSystem, Coordinates, Fix, HeightDatum, Provenance,
    ReduceError, Settled, Warning, correlated_groups,
};
use crate::book::{Book, Control, DoubtKind, EntryNo, PointId, Position, Record, Stated};
use crate::gsdm::{CovEnu, CovXyz, Ecef, NodeId, Propagation, widen};
use crate::observe::{ControlPoint, Controls};
use crate::units::Length;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// No ground is farther from the ellipsoid than this, in metres.
const HIGHEST: f64 = 9000.0;

/// What is odd about where a control point has landed.
fn oddity(
    book: &Book,
    system: &CoordinateSystem,
    control: &Stated<&Control>,
    xyz: Ecef,
) -> Option<String> {
    let at = system.ellipsoid.geodetic(xyz);
    if at.h.metres().abs() > HIGHEST {
        let unit = book.units().length;
        return Some(format!(
            "is {:.0} {} from the ellipsoid; is the unit right?",
            at.h.in_unit(unit),
            unit.name()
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

/// Two positions farther apart than this are not one point, but two with one name.
pub const ANOTHER_PLACE: Length = Length::from_metres(0.5);

/// How far apart in plan two `control` entries put their point.
fn apart(book: &Book, system: &CoordinateSystem, entries: [EntryNo; 2]) -> Option<Length> {
    let [earlier, later] = entries.map(|entry| match book.record(entry) {
        Record::Control(control) => system.position(entry, control.position).ok()?,
        _ => None,
    });
    Some(system.ellipsoid.line(earlier?, later?).horizontal())
}

/// A control point with its plan position and its height put together.
struct Placed {
    point: PointId,
    entry: EntryNo,
    xyz: Ecef,
    height: HeightDatum,
}

impl Placed {
    fn fix(&self, node: NodeId) -> Fix {
        Fix {
            xyz: self.xyz,
            node,
            entry: self.entry,
            provenance: Provenance::Control,
            height: self.height,
        }
    }
}

/// Where a point stands whose plan position is `in_plan`, and whether its height is stated.
fn with_its_height(
    book: &Book,
    system: &CoordinateSystem,
    control: &ControlPoint,
    in_plan: Ecef,
) -> Result<Option<Ecef>, CoordinateError> {
    if control.height == control.plan {
        return Ok(Some(in_plan));
    }
    let Some((entry, height)) = control.height.zip(control.in_height(book)) else {
        return Ok(None);
    };
    if let Some(elev) = height.elevation() {
        return system.at_stated(in_plan, elev).map(Some);
    }
    let earlier = system.position(entry, height)?;
    Ok(earlier.map(|earlier| system.ellipsoid.level_with(in_plan, earlier)))
}

/// The covariance that a control point's entries state. Parts that different entries state are
/// independent of one another.
pub fn covariance_of_control(
    book: &Book,
    system: &CoordinateSystem,
    control: &ControlPoint,
    xyz: Ecef,
) -> CovXyz {
    let frame = system.ellipsoid.frame(xyz);
    let of_plan = control
        .in_plan(book)
        .and_then(|stated| stated.value.accuracy);
    if control.height == control.plan {
        return of_plan
            .map(|accuracy| accuracy.in_xyz(&frame))
            .unwrap_or_default();
    }
    let of_plan = of_plan
        .map(|accuracy| accuracy.in_enu(&frame))
        .unwrap_or_default();
    let mut local = of_plan
        .0
        .fixed_resize::<2, 2>(0.0)
        .fixed_resize::<3, 3>(0.0);
    local.m33 = control.height_variance(book, &frame);
    frame.cov_to_xyz(CovEnu(local))
}

/// None where the point cannot be put with the rest, and so is pending.
fn placed(
    book: &Book,
    system: &CoordinateSystem,
    control: &ControlPoint,
    stated: &Stated<&Control>,
    premises: &Premises,
) -> Result<Option<Placed>, CoordinateError> {
    let Some(in_plan) = system.position(stated.entry, stated.value.position)? else {
        return Ok(None);
    };
    let point = control.point;
    let (xyz, height) = match with_its_height(book, system, control, in_plan)? {
        Some(xyz) => (xyz, HeightDatum::Control),
        None => (
            premises.carry(system, point, in_plan),
            HeightDatum::Floating(point),
        ),
    };
    system.admit(xyz)?;
    Ok(Some(Placed {
        point,
        entry: stated.entry,
        xyz,
        height,
    }))
}

/// What the reduction starts from.
pub(super) struct ControlPlan<'a> {
    pub controls: &'a Controls,
    pub freed: &'a [PointId],
    pub premises: &'a Premises,
    /// Whether observations use any control. If so, a site point far from that is only pending.
    pub is_used: bool,
}

/// Adjusted coordinates, with whatever control the book has gained since. `system` is the book's
/// own, as it is now.
pub(super) fn add_to_settled(
    book: &Book,
    plan: &ControlPlan<'_>,
    system: &CoordinateSystem,
    settled: &Settled,
) -> Result<Coordinates, ReduceError> {
    let mut coordinates = settled.coordinates.clone();
    coordinates.settle();
    coordinates.system.show_like(system);
    for control in plan.controls.all() {
        let is_new = coordinates.fix(control.point).is_none();
        let Some(stated) = control.in_plan(book).filter(|_| is_new) else {
            continue;
        };
        let system = &coordinates.system;
        let placed = match placed(book, system, control, &stated, plan.premises) {
            Ok(Some(placed)) => placed,
            Ok(None) | Err(CoordinateError::FarFromSite) => continue,
            Err(cause) => return Err(cause.at(book, stated.entry)),
        };
        let cov = covariance_of_control(book, system, control, placed.xyz);
        let node = coordinates.errors.independent(cov);
        coordinates.place(placed.point, placed.fix(node));
    }
    Ok(coordinates)
}

/// Coordinates that hold the book's control in plan, but for the points freed, and nothing else.
pub(super) fn place(
    book: &Book,
    plan: &ControlPlan<'_>,
    mut system: CoordinateSystem,
    warnings: &mut Vec<Warning>,
) -> Result<Coordinates, ReduceError> {
    for replaced in &plan.controls.replaced {
        let name = book.name(replaced.point);
        let text = format!(
            "control for {name} replaces that of {}",
            book.place(replaced.earlier)
        );
        let warning = Warning::at(replaced.later, text);
        warnings.push(
            match apart(book, &system, [replaced.earlier, replaced.later]) {
                Some(apart) if apart > ANOTHER_PLACE => {
                    let text = format!("{}, {} away", warning.text, book.units().named(apart));
                    Warning { text, ..warning }.doubting(DoubtKind::Name)
                }
                _ => warning,
            },
        );
    }
    let mut standing = Vec::new();
    let mut covariances: FxHashMap<PointId, CovXyz> = FxHashMap::default();
    for control in plan.controls.all() {
        let Some(stated) = control.in_plan(book) else {
            continue;
        };
        let placed = match placed(book, &system, control, &stated, plan.premises) {
            Ok(Some(placed)) => placed,
            Ok(None) => continue,
            Err(CoordinateError::FarFromSite) if plan.is_used => continue,
            Err(cause) => return Err(cause.at(book, stated.entry)),
        };
        let name = book.name(control.point);
        if let Some(oddity) = oddity(book, &system, &stated, placed.xyz) {
            warnings.push(
                Warning::at(stated.entry, format!("{name} {oddity}")).doubting(DoubtKind::Unit),
            );
        }
        system.begin_at(name, placed.xyz);
        covariances.insert(
            control.point,
            covariance_of_control(book, &system, control, placed.xyz),
        );
        if !plan.freed.contains(&control.point) {
            standing.push(placed);
        }
    }
    let groups = correlated_groups(book, |point| covariances.get(&point).copied())?;
    let correlated = Arc::new(CorrelatedControl::new(groups));
    let errors = Propagation::over(correlated.clone());
    let mut coordinates = Coordinates::new(system, errors, Basis::Reduced);
    for placed in standing {
        let point = placed.point;
        let cov = covariances.get(&point).copied().unwrap_or_default();
        let node = match correlated.number_of(point) {
            Some(number) => coordinates.errors.member(number, widen(cov.0)),
            None => coordinates.errors.independent(cov),
        };
        coordinates.place(point, placed.fix(node));
    }
    Ok(coordinates)
}
