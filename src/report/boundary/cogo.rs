//! The curve solver's answer, and stations and offsets.

use crate::gsdm::Curve;
use crate::reduce::QueryError;
use crate::report::{Report, Reporter, Table};
use crate::units::{Length, Units, fixed};
use serde_json::{Value, json};

pub fn curve_report(curve: Curve, units: Units) -> Report {
    let length = |own: Option<Length>| own.map_or("none".to_owned(), |own| units.len(own));
    let segment = curve.segment() / units.length.metres().powi(2);
    let mut table = Table::new(["", ">"]);
    for (name, value) in [
        ("Radius", units.len(curve.radius)),
        ("Central angle", units.dir(curve.delta)),
        ("Arc", units.len(curve.arc())),
        ("Chord", units.len(curve.chord())),
        ("Tangent", length(curve.tangent())),
        ("External", length(curve.external())),
        ("Middle ordinate", units.len(curve.middle_ordinate())),
        ("Segment area", fixed(segment, 2)),
    ] {
        table.row([name.to_owned(), value]);
    }
    let mut report = Report::new(format!("Curve, in {}", units.length.long_name()));
    report.table(table);
    report
}

pub fn curve_json(curve: Curve) -> Value {
    json!({
        "radius": curve.radius,
        "delta": curve.delta,
        "arc": curve.arc(),
        "chord": curve.chord(),
        "tangent": curve.tangent(),
        "external": curve.external(),
        "middle_ordinate": curve.middle_ordinate(),
        "segment": curve.segment(),
    })
}

/// The two ends of a line, and the points after them.
fn line_and_points(names: &[String]) -> Result<([&str; 2], &[String]), QueryError> {
    match names {
        [from, to, points @ ..] if !points.is_empty() => Ok(([from, to], points)),
        _ => Err(QueryError::TooFew(3)),
    }
}

impl Reporter<'_> {
    /// The first two points are the line.
    pub fn offsets(&self, names: &[String]) -> Result<Report, QueryError> {
        let (line @ [from, to], points) = line_and_points(names)?;
        let mut report = self.framed(format!(
            "Stations and offsets from {from} toward {to}, at ground"
        ));
        let mut table = Table::new(["Point", ">Station", ">σ", ">Offset", "", ">σ"]);
        for point in points {
            let found = self.view.station_offset(line, point)?;
            let side = if found.offset < Length::ZERO {
                "left"
            } else {
                "right"
            };
            table.row([
                point.clone(),
                self.units.len(found.station),
                self.units.len(found.sigma_station),
                self.units.len(found.offset.abs()),
                side.to_owned(),
                self.units.len(found.sigma_offset),
            ]);
        }
        report.table(table);
        Ok(report)
    }

    pub fn offsets_json(&self, names: &[String]) -> Result<Value, QueryError> {
        let (line, points) = line_and_points(names)?;
        let each = |point: &String| {
            let mut fields = json!(self.view.station_offset(line, point)?);
            fields["id"] = json!(point);
            Ok(fields)
        };
        let points = points
            .iter()
            .map(each)
            .collect::<Result<Vec<_>, QueryError>>()?;
        Ok(json!({"from": line[0], "to": line[1], "points": points}))
    }
}
