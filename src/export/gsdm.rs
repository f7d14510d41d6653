//! The GSDM's own exchange form: X/Y/Z with each point's covariance and each pair's
//! cross-covariance.

use super::lists::{comments, push_numbers, push_text};
use super::{Export, ExportError, Written};
use crate::reduce::MOST_CORRELATED;
use std::io::Write;

fn push_exact(row: &mut String, values: impl IntoIterator<Item = f64>) {
    row.extend(values.into_iter().map(|value| format!(",{value:.12e}")));
}

pub(super) fn write(export: &Export<'_>, out: &mut dyn Write) -> Written {
    let cautions = export.require_placed()?;
    let view = export.reporter.view;
    let coordinates = export.reporter.view.coordinates;
    let points = export.points().collect::<Result<Vec<_>, _>>()?;
    let uncertain: Vec<_> = points
        .iter()
        .filter(|point| !point.cov_xyz.is_zero())
        .filter_map(|point| Some((view.name(point.id), coordinates.fix(point.id)?.node)))
        .collect();
    if uncertain.len() > MOST_CORRELATED {
        return Err(ExportError::TooManyPoints {
            most: MOST_CORRELATED,
            found: uncertain.len(),
        });
    }
    let about = [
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
    comments(
        about.into_iter().chain(
            coordinates
                .system
                .datum
                .iter()
                .map(|datum| format!("datum={datum}")),
        ),
        out,
    )?;
    for point in &points {
        let mut row = String::from("point,");
        push_text(&mut row, view.name(point.id));
        push_numbers(&mut row, point.xyz.to_array(), 6);
        push_exact(&mut row, point.cov_xyz.upper());
        for text in [view.code(point.id), view.desc(point.id)] {
            row.push(',');
            push_text(&mut row, text);
        }
        writeln!(out, "{row}")?;
    }
    for (index, a) in uncertain.iter().enumerate() {
        for b in &uncertain[index + 1..] {
            let mut row = String::from("cross");
            let cross = coordinates.errors.cross(a.1, b.1);
            for name in [a.0, b.0] {
                row.push(',');
                push_text(&mut row, name);
            }
            push_exact(&mut row, cross.transpose().iter().copied());
            if cross.amax() > 0.0 {
                writeln!(out, "{row}")?;
            }
        }
    }
    Ok(cautions)
}
