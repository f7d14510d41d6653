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
    if let Some(at) = child(point, "COORDINATES/GEOCENTRIC_COORDINATES")
        && !text(at, "X").is_empty()
    {
        let xyz = values(at, ["X", "Y", "Z"])?;
        return Ok(Some(Position::Geocentric(Ecef(xyz.into()))));
    }
    let Some(at) = child(point, "COORDINATES/GEODETIC_COORDINATES") else {
        return Ok(None);
    };
    let [lat, lon, h] = values(at, ["LATITUDE", "LONGITUDE", "ELLIPSOIDAL_HEIGHT"])?;
    Ok(Some(Position::Geodetic(Geodetic {
        lat: Angle::from_degrees(lat),
        lon: Angle::from_degrees(lon),
        h: Length::from_metres(h),
    })))
}

/// A point's name, or failing that its ID.
fn point_name<'a>(point: Node<'a, '_>) -> &'a str {
    match text(point, "NAME") {
        "" => text(point, "ID"),
        name => name,
    }
}

/// A `GNSS_VECTOR`, given the names of those of its ends that the file lists.
fn vector_between(vector: Node<'_, '_>, from: Option<&str>, to: Option<&str>) -> Read<Vector> {
    let within = |name: &str| {
        vector
            .descendants()
            .find(|node| node.tag_name().name() == name)
    };
    let deltas = within("ECEF_DELTAS").ok_or(Problem::missing("ECEF_DELTAS"))?;
    let difference = DeltaXyz(values(deltas, ["DX", "DY", "DZ"])?.into());
    let mut accuracy = None;
    if let Some(matrix) = within("CORRELATION_MATRIX") {
        let errors = values(matrix, ["SDX", "SDY", "SDZ", "PXY", "PXZ", "PYZ"])?;
        accuracy = Some(from_correlations(errors));
    }
    let (Some(from), Some(to)) = (from, to) else {
        return Err(Problem::missing("the POINT at one end"));
    };
    Ok(Vector::new(from, to, difference, accuracy))
}

fn require_metres(xml: &Xml<'_>, out: &mut Transcript<'_>) -> Read {
    for system in xml.all("REFERENCE_SYSTEM") {
        xml.visit(system, out);
        let named = text(system, "LINEAR_UNIT/NAME");
        let bare = text(system, "LINEAR_UNIT");
        let unit = format!("{named}{bare}").to_lowercase();
        if !unit.is_empty() && !unit.starts_with("met") && unit != "m" {
            return Err(Problem::unreadable(
                &unit,
                "not metres, the only length unit of GVX that is read here",
            ));
        }
    }
    Ok(())
}

pub(super) fn read(source: &str, out: &mut Transcript<'_>) -> Read {
    let xml = Xml::parse(source, out)?;
    require_metres(&xml, out)?;
    let parts = "SOURCE_DATA PROJECT_INFORMATION REFERENCE_SYSTEM EQUIPMENT SURVEY_SETUP POINT \
     GNSS_VECTOR SESSION";
    xml.expect_only(xml.document.root_element(), &[(parts, "*")], out);
    out.set_units(Some(LengthUnit::Metre), None);
    let points: FxHashMap<&str, Node<'_, '_>> = xml
        .all("POINT")
        .map(|point| (text(point, "ID"), point))
        .collect();
    let name = |id: &str| points.get(id).copied().map(point_name);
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
    if starts.is_empty()
        && let Some(first) = xml.all("GNSS_VECTOR").next()
        && let Some(start) = name(text(first, "INITIAL_POINT_ID"))
    {
        starts.insert(start);
    }
    let write_points = |starting: bool, out: &mut Transcript<'_>| {
        for point in xml.all("POINT") {
            xml.visit(point, out);
            if let Some(position) = position(point)?
                && let Some(name) = name(text(point, "ID"))
                && starts.contains(name) == starting
            {
                out.point(Given::new(name, position).labelled(code(text(point, "CODE"))));
            }
        }
        Ok::<(), Problem>(())
    };
    write_points(true, out)?;
    for vector in xml.all("GNSS_VECTOR") {
        xml.visit(vector, out);
        out.record(text(vector, "ID"), |_| {
            let from = name(text(vector, "INITIAL_POINT_ID"));
            let to = name(text(vector, "TERMINAL_POINT_ID"));
            Ok(Event::Vector(Box::new(vector_between(vector, from, to)?)))
        })?;
    }
    for block in xml.all("CCM_BLOCK") {
        xml.visit(block, out);
        out.skip("correlation between two vectors");
    }
    write_points(false, out)
}
