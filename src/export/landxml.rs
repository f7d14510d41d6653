//! LandXML 1.2: points, linework as plan features, and parcels.

use super::xml::{DECLARATION, comment, escaped};
use super::{Drawn, Export, ExportError, Written, vertices};
use crate::gsdm::{Hand, Side, Spot, clockwise_area};
use crate::reduce::CoordinateSystem;
use crate::report::Stroke;
use crate::units::{LengthUnit, Units, fixed};
use itertools::Itertools;
use std::io::{self, Write};

const NAMESPACE: &str = "http://www.landxml.org/schema/LandXML-1.2";

/// Northing and easting, and the elevation if there is one.
fn position(drawn: &Drawn, unit: LengthUnit) -> String {
    let figures = drawn.point.north_east_elev().into_iter().flatten();
    figures
        .map(|length| fixed(length.in_unit(unit), 4))
        .join(" ")
}

fn write_units(unit: LengthUnit, out: &mut dyn Write) -> io::Result<()> {
    const METRIC: &str = concat!(
        r#"areaUnit="squareMeter" volumeUnit="cubicMeter" "#,
        r#"temperatureUnit="celsius" pressureUnit="HPA""#
    );
    const IMPERIAL: &str = concat!(
        r#"areaUnit="squareFoot" volumeUnit="cubicYard" "#,
        r#"temperatureUnit="fahrenheit" pressureUnit="inHG""#
    );
    const ANGLES: &str = r#"angularUnit="decimal degrees" directionUnit="decimal degrees""#;
    let units = match unit {
        LengthUnit::Metre => format!(r#"Metric linearUnit="meter" {METRIC}"#),
        LengthUnit::Foot => format!(r#"Imperial linearUnit="foot" {IMPERIAL}"#),
        LengthUnit::UsFoot => format!(r#"Imperial linearUnit="USSurveyFoot" {IMPERIAL}"#),
    };
    writeln!(out, "<Units><{units} {ANGLES}/></Units>")
}

fn write_system(system: &CoordinateSystem, units: Units, out: &mut dyn Write) -> io::Result<()> {
    let plane = escaped(&system.describe_plane());
    let datum = escaped(&system.describe_datum());
    let heights = escaped(&system.describe_heights(units));
    write!(out, r#"<CoordinateSystem desc="{plane}""#)?;
    if let Some(grid) = &system.grid
        && let Some(code) = grid.epsg
    {
        write!(out, r#" epsgCode="{code}""#)?;
    }
    writeln!(
        out,
        r#" horizontalDatum="{datum}" verticalDatum="{heights}"/>"#
    )
}

fn write_project(export: &Export<'_>, out: &mut dyn Write) -> io::Result<()> {
    let name = escaped(&export.reporter.job.book.title_item("name"));
    let basis = export.reporter.view.coordinates.basis.describe();
    writeln!(out, r#"<Project name="{name}" desc="{basis}"/>"#)?;
    let version = env!("CARGO_PKG_VERSION");
    writeln!(
        out,
        r#"<Application name="fieldbook" version="{version}"/>"#
    )
}

fn write_points(export: &Export<'_>, out: &mut dyn Write) -> Result<(), ExportError> {
    let view = export.reporter.view;
    writeln!(out, "<CgPoints>")?;
    for drawn in export.drawn() {
        let drawn @ Drawn { point, .. } = drawn?;
        let name = escaped(view.name(point.id));
        let code = escaped(view.code(point.id));
        let desc = escaped(view.desc(point.id));
        let position = position(&drawn, export.reporter.units.length);
        writeln!(
            out,
            r#"  <CgPoint name="{name}" code="{code}" desc="{desc}">{position}</CgPoint>"#
        )?;
    }
    writeln!(out, "</CgPoints>")?;
    Ok(())
}

fn write_lines(export: &Export<'_>, out: &mut dyn Write) -> Result<(), ExportError> {
    let unit = export.reporter.units.length;
    let lines = export.lines()?;
    if lines.is_empty() {
        return Ok(());
    }
    writeln!(out, "<PlanFeatures>")?;
    for (index, (line, points)) in lines.iter().enumerate() {
        let name = format!("{} {}", escaped(&line.code), index + 1);
        writeln!(out, r#"  <PlanFeature name="{name}"><CoordGeom>"#)?;
        for (start, end) in vertices(line, points).tuple_windows() {
            let start = position(start, unit);
            let end = position(end, unit);
            writeln!(
                out,
                "    <Line><Start>{start}</Start><End>{end}</End></Line>"
            )?;
        }
        writeln!(out, "  </CoordGeom></PlanFeature>")?;
    }
    writeln!(out, "</PlanFeatures>")?;
    Ok(())
}

fn side_element(side: &Side, unit: LengthUnit) -> String {
    let figure = |metres: f64| fixed(metres / unit.metres(), 4);
    let position = |spot: Spot| format!("{} {}", figure(spot.y), figure(spot.x));
    let start = format!("<Start>{}</Start>", position(side.from));
    let end = format!("<End>{}</End>", position(side.to));
    let Some((bend, centre)) = side.bend.zip(side.centre()) else {
        return format!("<Line>{start}{end}</Line>");
    };
    let rot = if bend.turn == Hand::Right {
        "cw"
    } else {
        "ccw"
    };
    let radius = figure((side.from - centre).norm());
    let centre = position(centre);
    format!(
        r#"<Curve rot="{rot}" crvType="arc" radius="{radius}">{start}<Center>{centre}</Center>{end}</Curve>"#
    )
}

/// The area is that of the coordinates, as a reader would work it out.
fn write_parcels(export: &Export<'_>, out: &mut dyn Write) -> io::Result<()> {
    let unit = export.reporter.units.length;
    let mut parcels = export.boundaries();
    parcels.retain(|(stroke, ..)| *stroke == Stroke::Parcel);
    if parcels.is_empty() {
        return Ok(());
    }
    writeln!(out, "<Parcels>")?;
    for (_, name, sides) in parcels {
        let area = fixed(clockwise_area(&sides).abs() / unit.metres().powi(2), 2);
        writeln!(
            out,
            r#"  <Parcel name="{}" area="{area}"><CoordGeom>"#,
            escaped(&name)
        )?;
        for side in &sides {
            writeln!(out, "    {}", side_element(side, unit))?;
        }
        writeln!(out, "  </CoordGeom></Parcel>")?;
    }
    writeln!(out, "</Parcels>")
}

pub(super) fn write(export: &Export<'_>, out: &mut dyn Write) -> Written {
    let now = chrono::Local::now();
    let date = now.format("%F");
    let time = now.format("%T");
    writeln!(out, "{DECLARATION}")?;
    writeln!(
        out,
        r#"<LandXML xmlns="{NAMESPACE}" version="1.2" date="{date}" time="{time}">"#
    )?;
    let doubts: Vec<_> = export
        .doubts()
        .into_iter()
        .chain(export.left_out_of_plan())
        .collect();
    if !doubts.is_empty() {
        writeln!(out, "{}", comment(&doubts))?;
    }
    write_units(export.reporter.units.length, out)?;
    write_system(
        &export.reporter.view.coordinates.system,
        export.reporter.units,
        out,
    )?;
    write_project(export, out)?;
    write_points(export, out)?;
    write_lines(export, out)?;
    write_parcels(export, out)?;
    writeln!(out, "</LandXML>")?;
    Ok(Vec::from_iter(export.left_out_of_plan()))
}
