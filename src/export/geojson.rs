//! GeoJSON (RFC 7946): longitude, latitude and ellipsoid height in metres, with the rest as
//! properties.

use super::{Drawn, Export, Written, have_heights, vertices};
use crate::reduce::Point;
use crate::units::Length;
use serde_json::{Value, json};
use std::io::Write;

fn rounded(value: f64, decimals: i32) -> f64 {
    (value * 10_f64.powi(decimals)).round() / 10_f64.powi(decimals)
}

fn position(drawn: &Drawn, with_height: bool) -> Vec<f64> {
    let at = drawn.plan.at;
    let mut position = vec![rounded(at.lon.degrees(), 10), rounded(at.lat.degrees(), 10)];
    position.extend(
        drawn
            .point
            .elev
            .filter(|_| with_height)
            .map(|_| rounded(at.h.metres(), 4)),
    );
    position
}

fn properties(export: &Export<'_>, point: &Point) -> Value {
    let view = export.reporter.view;
    let unit = export.reporter.units.length;
    let figure = |length: Option<Length>| Some(rounded(length?.in_unit(unit), 4));
    let [north, east, elev] = point.north_east_elev().map(figure);
    json!({
        "name": view.name(point.id),
        "code": view.code(point.id),
        "description": view.desc(point.id),
        "northing": north,
        "easting": east,
        "elevation": elev,
        "horizontal95": figure(point.ellipse().map(|ellipse| ellipse.circle_95())),
        "vertical95": figure(point.sigma_elev.map(|sigma| sigma * 1.96)),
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
        // A point that is known in height alone is a feature with no geometry.
        let geometry = Drawn::of(point)
            .map(|drawn| json!({"type": "Point", "coordinates": position(&drawn, true)}));
        write_feature(geometry.unwrap_or_default(), properties(export, &point))?;
    }
    for (line, points) in export.lines()? {
        let with_height = have_heights(&points);
        let positions: Vec<_> = vertices(&line, &points)
            .map(|drawn| position(drawn, with_height))
            .collect();
        let geometry = json!({"type": "LineString", "coordinates": positions});
        write_feature(geometry, json!({"name": line.code, "code": line.layer()}))?;
    }
    writeln!(out, "\n]}}")?;
    Ok(cautions)
}
