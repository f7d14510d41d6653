//! NGS GVX. Vectors run from mark to mark, and refer to points by ID.

use super::super::Problem;
use super::super::transcript::{Event, Given, Read, Transcript, Vector, code, numerals};
use super::super::xml::{Xml, child, text};
use crate::book::{Accuracy, Position};
use crate::gsdm::{CovXyz, DeltaXyz, Ecef, Geodetic, symmetric};
use crate::units::{Angle, Length, LengthUnit};
use roxmltree::Node;
use rustc_hash::{FxHashMap, FxHashSet};

fn values<const N: usize>(node: Node<'_, '_>, names: [&str; N]) -> Read<[f64; N]> {
    numerals(names.map(|name| text(node, name)), &names.join(" or "))
}

/// A covariance from standard deviations and correlations: X, Y, Z, then XY, XZ, YZ.
pub(super) fn from_correlations([x, y, z, xy, xz, yz]: [f64; 6]) -> Accuracy {
    Accuracy::Geocentric(CovXyz(symmetric([
        x * x,
        xy * x * y,
        xz * x * z,
        y * y,
        yz * y * z,
        z * z,
    ])))
}

fn position(point: Node<'_, '_>) -> Read<Option<Position>> {
    if let Some(at) =
        child(point, "COORDINATES/GEOCENTRIC_COORDINATES").filter(|at| !text(*at, "X").is_empty())
    {
        return Ok(Some(Position::Geocentric(Ecef(
            values(at, ["X", "Y", "Z"])?.into(),
        ))));
    }
    let at = child(point, "COORDINATES/GEODETIC_COORDINATES")
        .map(|at| values(at, ["LATITUDE", "LONGITUDE", "ELLIPSOIDAL_HEIGHT"]))
        .transpose()?;
    Ok(at.map(|[lat, lon, h]| {
        Position::Geodetic(Geodetic {
            lat: Angle::from_degrees(lat),
            lon: Angle::from_degrees(lon),
            h: Length::from_metres(h),
        })
    }))
}

pub(super) fn read(source: &str, out: &mut Transcript<'_>) -> Read {
    let xml = Xml::parse(source, out)?;
    for system in xml.all("REFERENCE_SYSTEM") {
        xml.visit(system, out);
        let unit = [
            text(system, "LINEAR_UNIT/NAME"),
            text(system, "LINEAR_UNIT"),
        ]
        .concat()
        .to_lowercase();
        if !unit.is_empty() && !unit.starts_with("met") && unit != "m" {
            return Err(Problem::unreadable(
                &unit,
                "not metres, the only length unit of GVX that is read here",
            ));
        }
    }
    out.set_units(Some(LengthUnit::Metre), None);
    let points: FxHashMap<&str, Node<'_, '_>> = xml
        .all("POINT")
        .map(|point| (text(point, "ID"), point))
        .collect();
    let name = |id: &str| {
        points.get(id).map(|point| {
            Some(text(*point, "NAME"))
                .filter(|name| !name.is_empty())
                .unwrap_or(text(*point, "ID"))
        })
    };
    // A point that no vector reaches is where the vectors start, and is control. The others'
    // positions are compared.
    let reached: FxHashSet<_> = xml
        .all("GNSS_VECTOR")
        .filter_map(|vector| name(text(vector, "TERMINAL_POINT_ID")))
        .collect();
    let mut starts: FxHashSet<_> = points
        .keys()
        .filter_map(|id| name(id))
        .filter(|name| !reached.contains(name))
        .collect();
    if starts.is_empty() {
        starts.extend(
            xml.all("GNSS_VECTOR")
                .next()
                .and_then(|vector| name(text(vector, "INITIAL_POINT_ID"))),
        );
    }
    let write_points = |starting: bool, out: &mut Transcript<'_>| {
        for point in xml.all("POINT") {
            xml.visit(point, out);
            let own = name(text(point, "ID")).filter(|name| starts.contains(name) == starting);
            if let Some((name, position)) = own.zip(position(point)?) {
                out.point(Given::new(name, position).labelled(code(text(point, "CODE"))));
            }
        }
        Ok::<(), Problem>(())
    };
    write_points(true, out)?;
    for vector in xml.all("GNSS_VECTOR") {
        xml.visit(vector, out);
        out.record(text(vector, "ID"), |_| {
            let [from, to] = ["INITIAL_POINT_ID", "TERMINAL_POINT_ID"]
                .map(|end| name(text(vector, end)).ok_or(Problem::missing("the POINT at one end")));
            let within = |name: &str| {
                vector
                    .descendants()
                    .find(|node| node.tag_name().name() == name)
            };
            let deltas = values(
                within("ECEF_DELTAS").ok_or(Problem::missing("ECEF_DELTAS"))?,
                ["DX", "DY", "DZ"],
            )?;
            let errors = within("CORRELATION_MATRIX")
                .map(|matrix| values(matrix, ["SDX", "SDY", "SDZ", "PXY", "PXZ", "PYZ"]))
                .transpose()?;
            Ok(Event::Vector(Box::new(Vector::new(
                from?,
                to?,
                DeltaXyz(deltas.into()),
                errors.map(from_correlations),
            ))))
        })?;
    }
    for block in xml.all("CCM_BLOCK") {
        xml.visit(block, out);
        out.skip("correlation between two vectors");
    }
    write_points(false, out)
}
