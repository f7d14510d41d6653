//! The GSDM's own exchange form: X/Y/Z with each point's covariance and each pair's
//! cross-covariance.

use super::lists::{comments, push_numbers, push_text};
use super::{Drawn, Export, ExportError, Written, omitted};
use crate::reduce::{Coordinates, MOST_CORRELATED, Point, View};

use itertools::Itertools;
use std::io::Write;

fn push_exact(row: &mut String, values: impl IntoIterator<Item = f64>) {
    row.extend(values.into_iter().map(|value| format!(",{value:.12e}")));
}

fn preamble(coordinates: &Coordinates) -> Vec<String> {
    let mut lines = vec![
        "GSDM list: earth-centred X/Y/Z in metres and covariances in square metres".to_owned(),
        format!(
            "Datum: {}. Coordinates: {}",
            coordinates.system.describe_datum(),
            coordinates.basis.describe()
        ),
        "A point row has: name x y z xx xy xz yy yz zz code description".to_owned(),
        "A cross row has two names and nine values: rows of the first point by columns of the \
         second"
            .to_owned(),
    ];
    if let Some(datum) = coordinates.system.datum_on_view() {
        lines.push(format!("datum={datum}"));
    }
    lines
}

fn point_row(view: View<'_>, Drawn { point, plan }: &Drawn) -> String {
    let mut row = String::from("point,");
    push_text(&mut row, view.name(point.id));
    push_numbers(&mut row, plan.carried.to_array().map(Some), 6);
    push_exact(&mut row, plan.cov_xyz.upper());
    for text in [view.code(point.id), view.desc(point.id)] {
        row.push(',');
        push_text(&mut row, text);
    }
    row
}

/// The cross-covariance of two points, unless they are independent.
fn cross_row(view: View<'_>, first: &Point, second: &Point) -> Option<String> {
    let coordinates = view.coordinates;
    let first_node = coordinates.fix(first.id)?.node;
    let second_node = coordinates.fix(second.id)?.node;
    let cross = coordinates.errors.cross(first_node, second_node);
    let mut row = String::from("cross");
    for point in [first, second] {
        row.push(',');
        push_text(&mut row, view.name(point.id));
    }
    push_exact(&mut row, cross.transpose().iter().copied());
    (cross.amax() > 0.0).then_some(row)
}

pub(super) fn write(export: &Export<'_>, out: &mut dyn Write) -> Written {
    let mut cautions = export.require_placed()?;
    let view = export.reporter.view;
    let all = export.points().collect::<Result<Vec<_>, _>>()?;
    let whole = all.iter().filter(|point| point.whole().is_some());
    let points: Vec<Drawn> = whole.copied().filter_map(Drawn::of).collect();
    let mut left_out = None;
    if points.len() < all.len() {
        left_out = Some(omitted(
            all.len() - points.len(),
            "known in plan or in height alone",
        ));
    }
    cautions.extend(left_out.clone());
    let uncertain = points.iter().filter(|drawn| !drawn.plan.cov_xyz.is_zero());
    let uncertain: Vec<&Point> = uncertain.map(|drawn| &drawn.point).collect();
    if uncertain.len() > MOST_CORRELATED {
        return Err(ExportError::TooManyPoints {
            most: MOST_CORRELATED,
            found: uncertain.len(),
        });
    }
    comments(
        preamble(view.coordinates)
            .into_iter()
            .chain(export.doubts())
            .chain(left_out),
        out,
    )?;
    for point in &points {
        writeln!(out, "{}", point_row(view, point))?;
    }
    for (first, second) in uncertain.into_iter().tuple_combinations() {
        if let Some(row) = cross_row(view, first, second) {
            writeln!(out, "{row}")?;
        }
    }
    Ok(cautions)
}
