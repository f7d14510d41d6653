//! Control: the points that stand where the book says, wherever in it that comes.

use super::{Basis, CoordinateError, CoordinateSystem, Coordinates, Fix, ReduceError, Warning};
use crate::book::{Book, Control, EntryNo, PointId, Position, Record};
use crate::gsdm::{CovXyz, Ecef, Joint, Propagation, widen};
use nalgebra::{DMatrix, Matrix3};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The most control points that may be correlated with one another.
pub const MOST_CORRELATED: usize = 500;

/// Control points whose errors are correlated, and their full covariance, three rows a point.
pub struct Correlated {
    pub points: Vec<PointId>,
    pub cov: DMatrix<f64>,
}

/// The groups, and each member's group and place in it.
struct CorrelatedControl(Vec<Correlated>, Vec<(usize, usize)>);

impl Joint for CorrelatedControl {
    fn variance(&self, rows: usize, terms: &[(usize, DMatrix<f64>)]) -> DMatrix<f64> {
        let mut sum = DMatrix::zeros(rows, rows);
        for (a, left) in terms {
            for (b, right) in terms {
                let (group, i) = self.1[*a];
                let (other, j) = self.1[*b];
                if group == other {
                    sum += left.columns(0, 3)
                        * self.0[group].cov.view((3 * i, 3 * j), (3, 3))
                        * right.columns(0, 3).transpose();
                }
            }
        }
        sum
    }
}

/// Gathers the book's `correlate` entries into groups. `own` gives a control point's covariance.
pub fn correlated_groups(
    book: &Book,
    own: impl Fn(PointId) -> Option<CovXyz>,
) -> Result<Vec<Correlated>, ReduceError> {
    let mut crosses: FxHashMap<(PointId, PointId), Matrix3<f64>> = FxHashMap::default();
    let mut group_of: FxHashMap<PointId, usize> = FxHashMap::default();
    let mut groups: Vec<(EntryNo, Vec<PointId>)> = Vec::new();
    for (number, record) in book.records() {
        let Record::Correlate { a, b, cross } = record else {
            continue;
        };
        let refuse = |cause| {
            Err(ReduceError {
                place: book.place(number),
                cause,
            })
        };
        if [a, b]
            .iter()
            .any(|point| own(**point).is_none_or(|cov| cov.is_zero()))
        {
            return refuse(CoordinateError::Correlation);
        }
        crosses.extend([((*a, *b), **cross), ((*b, *a), cross.transpose())]);
        let [keep, merge] = [*a, *b].map(|point| {
            *group_of.entry(point).or_insert_with(|| {
                groups.push((number, vec![point]));
                groups.len() - 1
            })
        });
        if keep != merge {
            let moved = std::mem::take(&mut groups[merge].1);
            group_of.extend(moved.iter().map(|point| (*point, keep)));
            groups[keep].1.extend(moved);
        }
        groups[keep].0 = number;
        if groups[keep].1.len() > MOST_CORRELATED {
            return refuse(CoordinateError::TooManyCorrelated(MOST_CORRELATED));
        }
    }
    let assemble = |(number, points): (EntryNo, Vec<PointId>)| {
        let mut cov = DMatrix::zeros(3 * points.len(), 3 * points.len());
        for (i, a) in points.iter().enumerate() {
            for (j, b) in points.iter().enumerate() {
                let block = if i == j {
                    own(*a).map(|cov| cov.0)
                } else {
                    crosses.get(&(*a, *b)).copied()
                };
                cov.fixed_view_mut::<3, 3>(3 * i, 3 * j)
                    .copy_from(&block.unwrap_or_default());
            }
        }
        let slack = DMatrix::identity(cov.nrows(), cov.nrows()) * (cov.diagonal().max() * 1e-6);
        match (&cov + slack).cholesky() {
            Some(_) => Ok(Correlated { points, cov }),
            None => Err(ReduceError {
                place: book.place(number),
                cause: CoordinateError::Correlation,
            }),
        }
    };
    groups
        .into_iter()
        .filter(|(_, points)| !points.is_empty())
        .map(assemble)
        .collect()
}

/// Each point's last `control` entry, in order of the point's first.
pub(super) fn standing<'a>(
    book: &'a Book,
    warnings: &mut Vec<Warning>,
) -> Vec<(EntryNo, &'a Control)> {
    let mut controls: Vec<(EntryNo, &Control)> = Vec::new();
    let mut places = FxHashMap::default();
    for (number, record) in book.records() {
        let Record::Control(control) = record else {
            continue;
        };
        let place = *places.entry(control.point).or_insert(controls.len());
        match controls.get_mut(place) {
            None => controls.push((number, control)),
            Some(earlier) => {
                let text = format!(
                    "control for {} replaces that of {}",
                    book.name(control.point),
                    book.place(earlier.0)
                );
                warnings.push(Warning::at(number, text));
                *earlier = (number, control);
            }
        }
    }
    controls
}

/// What is odd about where a control point has landed.
fn oddity(
    system: &CoordinateSystem,
    number: EntryNo,
    control: &Control,
    xyz: Ecef,
) -> Option<String> {
    let at = system.ellipsoid.geodetic(xyz);
    if at.h.metres().abs() > 9000.0 {
        return Some(format!(
            "is {:.0} m from the ellipsoid; is the unit right?",
            at.h.metres()
        ));
    }
    let grid = system.grid.as_ref().filter(|grid| grid.is_off_area(at))?;
    let slip = match control.position {
        Position::Plane { plane, .. } => system
            .grid_of(number)
            .and_then(|grid| grid.likely_slip(plane)),
        _ => None,
    };
    Some(format!(
        "is outside the area of use of {}; {}",
        grid.name,
        slip.unwrap_or("is it the right zone?")
    ))
}

/// Coordinates that hold the book's control and nothing else.
pub(super) fn place(
    book: &Book,
    mut system: CoordinateSystem,
    warnings: &mut Vec<Warning>,
) -> Result<Coordinates, ReduceError> {
    let mut placed = Vec::new();
    for (number, control) in standing(book, warnings) {
        let refuse = |cause| ReduceError {
            place: book.place(number),
            cause,
        };
        let Some(xyz) = system.position(number, control.position).map_err(refuse)? else {
            continue;
        };
        system.admit(xyz).map_err(refuse)?;
        let name = book.name(control.point);
        warnings.extend(
            oddity(&system, number, control, xyz)
                .map(|text| Warning::at(number, format!("{name} {text}"))),
        );
        system.begin_at(name, xyz);
        let cov = control
            .accuracy
            .map(|accuracy| accuracy.in_xyz(&system.ellipsoid.frame(xyz)))
            .unwrap_or_default();
        placed.push((control.point, number, xyz, cov));
    }
    let covs: FxHashMap<PointId, CovXyz> = placed
        .iter()
        .map(|(point, _, _, cov)| (*point, *cov))
        .collect();
    let groups = correlated_groups(book, |point| covs.get(&point).copied())?;
    let members: Vec<_> = groups
        .iter()
        .enumerate()
        .flat_map(|(group, of)| (0..of.points.len()).map(move |place| (group, place)))
        .collect();
    let member_of: FxHashMap<PointId, usize> = members
        .iter()
        .enumerate()
        .map(|(index, (group, place))| (groups[*group].points[*place], index))
        .collect();
    let mut coordinates = Coordinates::new(
        system,
        Propagation::over(Arc::new(CorrelatedControl(groups, members))),
        Basis::Reduced,
    );
    for (point, entry, xyz, cov) in placed {
        let node = match member_of.get(&point) {
            Some(member) => coordinates.errors.member(*member, widen(cov.0)),
            None => coordinates.errors.independent(cov),
        };
        coordinates.place(
            point,
            Fix {
                xyz,
                node,
                entry,
                from: None,
            },
        );
    }
    Ok(coordinates)
}
