//! LandXML 1.2: points, and linework as plan features.

use super::xml::{DECLARATION, escaped};
use super::{Export, Written};
use crate::reduce::Point;
use crate::units::{LengthUnit, fixed};
use std::io::Write;

pub(super) fn write(export: &Export<'_>, out: &mut dyn Write) -> Written {
    let view = export.reporter.view;
    let unit = export.reporter.units.length;
    let now = chrono::Local::now();
    let system = &view.coordinates.system;
    let figures = |point: &Point| {
        [point.plane.n, point.plane.e, point.elev]
            .map(|length| fixed(length.in_unit(unit), 4))
            .join(" ")
    };
    writeln!(out, "{DECLARATION}")?;
    writeln!(
        out,
        r#"<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2" version="1.2" date="{}" time="{}">"#,
        now.format("%F"),
        now.format("%T")
    )?;
    let imperial = |foot| {
        format!(
            r#"Imperial linearUnit="{foot}" areaUnit="squareFoot" volumeUnit="cubicYard" temperatureUnit="fahrenheit" pressureUnit="inHG""#
        )
    };
    let units = match unit {
        LengthUnit::Metre => r#"Metric linearUnit="meter" areaUnit="squareMeter" volumeUnit="cubicMeter" temperatureUnit="celsius" pressureUnit="HPA""#.to_owned(),
        LengthUnit::Foot => imperial("foot"),
        LengthUnit::UsFoot => imperial("USSurveyFoot"),
    };
    writeln!(
        out,
        r#"<Units><{units} angularUnit="decimal degrees" directionUnit="decimal degrees"/></Units>"#
    )?;
    let code = system
        .grid
        .as_ref()
        .and_then(|grid| grid.epsg)
        .map(|code| format!(r#" epsgCode="{code}""#))
        .unwrap_or_default();
    let [plane, datum, heights] = [
        system.describe_plane(),
        system.describe_datum(),
        system.describe_heights(),
    ]
    .map(|text| escaped(&text));
    writeln!(
        out,
        r#"<CoordinateSystem desc="{plane}"{code} horizontalDatum="{datum}" verticalDatum="{heights}"/>"#
    )?;
    writeln!(
        out,
        r#"<Project name="{}" desc="{}"/>"#,
        escaped(&export.reporter.job.book.title_item("name")),
        view.coordinates.basis.describe()
    )?;
    writeln!(
        out,
        "<Application name=\"fieldbook\" version=\"{}\"/>\n<CgPoints>",
        env!("CARGO_PKG_VERSION")
    )?;
    for point in export.points() {
        let point = point?;
        let [name, code, desc] = [
            view.name(point.id),
            view.code(point.id),
            view.desc(point.id),
        ]
        .map(escaped);
        writeln!(
            out,
            r#"  <CgPoint name="{name}" code="{code}" desc="{desc}">{}</CgPoint>"#,
            figures(&point)
        )?;
    }
    writeln!(out, "</CgPoints>")?;
    let lines = export.lines()?;
    for (index, (line, points)) in lines.iter().enumerate() {
        writeln!(
            out,
            "{}  <PlanFeature name=\"{} {}\"><CoordGeom>",
            if index == 0 { "<PlanFeatures>\n" } else { "" },
            escaped(&line.code),
            index + 1
        )?;
        for (start, end) in points.iter().zip(
            points
                .iter()
                .skip(1)
                .chain(points.first().filter(|_| line.closed)),
        ) {
            writeln!(
                out,
                "    <Line><Start>{}</Start><End>{}</End></Line>",
                figures(start),
                figures(end)
            )?;
        }
        writeln!(
            out,
            "  </CoordGeom></PlanFeature>{}",
            if index + 1 == lines.len() {
                "\n</PlanFeatures>"
            } else {
                ""
            }
        )?;
    }
    writeln!(out, "</LandXML>")?;
    Ok(Vec::new())
}
