//! GeoJSON (RFC 7946): longitude, latitude and ellipsoid height in metres, with the rest as
//! properties.

use super::{Export, Written, vertices};
use crate::reduce::Point;
use crate::units::Length;
use serde_json::{Value, json};
use std::io::Write;

fn rounded(value: f64, decimals: i32) -> f64 {
    (value * 10_f64.powi(decimals)).round() / 10_f64.powi(decimals)
}

fn position(point: &Point) -> [f64; 3] {
    [
        rounded(point.at.lon.degrees(), 10),
        rounded(point.at.lat.degrees(), 10),
        rounded(point.at.h.metres(), 4),
    ]
}

fn properties(export: &Export<'_>, point: &Point) -> Value {
    let view = export.reporter.view;
    let unit = export.reporter.units.length;
    let figure = |length: Length| rounded(length.in_unit(unit), 4);
    json!({
        "name": view.name(point.id),
        "code": view.code(point.id),
        "description": view.desc(point.id),
        "northing": figure(point.plane.n),
        "easting": figure(point.plane.e),
        "elevation": figure(point.elev),
        "horizontal95": figure(point.cov_enu.ellipse().circle_95()),
        "vertical95": figure(point.sigma_elev * 1.96),
        "unit": unit.name(),
    })
}

pub(super) fn write(export: &Export<'_>, out: &mut dyn Write) -> Written {
    let cautions = export.as_wgs84()?;
    let mut about = export.statement();
    about.push("The third coordinate is the ellipsoid height in metres.".to_owned());
    about.extend_from_slice(&cautions);
    write!(
        out,
        "{{\"type\":\"FeatureCollection\",\"description\":{},\"features\":[",
        json!(about.join("\n"))
    )?;
    let mut separator = "\n";
    let mut write_feature = |geometry: Value, properties: Value| {
        let feature = json!({"type": "Feature", "geometry": geometry, "properties": properties});
        let written = write!(out, "{separator}{feature}");
        separator = ",\n";
        written
    };
    for point in export.points() {
        let point = point?;
        let geometry = json!({"type": "Point", "coordinates": position(&point)});
        write_feature(geometry, properties(export, &point))?;
    }
    for (line, points) in export.lines()? {
        let positions: Vec<_> = vertices(&line, &points).map(position).collect();
        let geometry = json!({"type": "LineString", "coordinates": positions});
        write_feature(geometry, json!({"name": line.code, "code": line.layer()}))?;
    }
    writeln!(out, "\n]}}")?;
    Ok(cautions)
}
