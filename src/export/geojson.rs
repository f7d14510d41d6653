//! GeoJSON (RFC 7946): longitude, latitude and ellipsoid height in metres, with the rest as
//! properties.

use super::{Export, Written};
use crate::reduce::Point;
use serde_json::json;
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

pub(super) fn write(export: &Export<'_>, out: &mut dyn Write) -> Written {
    let cautions = export.as_wgs84()?;
    let view = export.reporter.view;
    let unit = export.reporter.units.length;
    let about = [
        export.statement(),
        vec!["The third coordinate is the ellipsoid height in metres.".to_owned()],
        cautions.clone(),
    ]
    .concat();
    write!(
        out,
        "{{\"type\":\"FeatureCollection\",\"description\":{},\"features\":[",
        json!(about.join("\n"))
    )?;
    let mut separator = "\n";
    let mut feature = |geometry, properties| {
        write!(
            out,
            "{}{}",
            std::mem::replace(&mut separator, ",\n"),
            json!({"type": "Feature", "geometry": geometry, "properties": properties})
        )
    };
    for point in export.points() {
        let point = point?;
        let [n, e, elev, horizontal, vertical] = [
            point.plane.n,
            point.plane.e,
            point.elev,
            point.cov_enu.ellipse().circle_95(),
            point.sigma_elev * 1.96,
        ]
        .map(|length| rounded(length.in_unit(unit), 4));
        let properties = json!({
            "name": view.name(point.id), "code": view.code(point.id), "description": view.desc(point.id),
            "northing": n, "easting": e, "elevation": elev, "horizontal95": horizontal, "vertical95": vertical, "unit": unit.name(),
        });
        feature(
            json!({"type": "Point", "coordinates": position(&point)}),
            properties,
        )?;
    }
    for (line, points) in export.lines()? {
        let positions: Vec<_> = points
            .iter()
            .chain(points.first().filter(|_| line.closed))
            .map(position)
            .collect();
        feature(
            json!({"type": "LineString", "coordinates": positions}),
            json!({"name": line.code, "code": line.layer()}),
        )?;
    }
    writeln!(out, "\n]}}")?;
    Ok(cautions)
}
