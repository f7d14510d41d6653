//! KML 2.2. Viewers read `description` as HTML, so the surveyor's text goes in extended data, where
//! it stays text.

use super::xml::{DECLARATION, escaped};
use super::{Export, Written};
use crate::reduce::Point;
use crate::units::fixed;
use std::io::Write;

fn position(point: &Point) -> String {
    format!(
        "{},{},{}",
        fixed(point.at.lon.degrees(), 10),
        fixed(point.at.lat.degrees(), 10),
        fixed(point.elev.metres(), 4)
    )
}

pub(super) fn write(export: &Export<'_>, out: &mut dyn Write) -> Written {
    let cautions = export.as_wgs84()?;
    let view = export.reporter.view;
    let about = [
        export.statement(),
        vec!["The third coordinate is the elevation in metres.".to_owned()],
        cautions.clone(),
    ]
    .concat();
    writeln!(
        out,
        "{DECLARATION}\n<kml xmlns=\"http://www.opengis.net/kml/2.2\"><Document>"
    )?;
    writeln!(
        out,
        "<name>Survey</name><description>{}</description>",
        escaped(&quick_xml::escape::partial_escape(about.join("\n")))
    )?;
    for point in export.points() {
        let point = point?;
        let data = [
            ("code", view.code(point.id).to_owned()),
            ("text", view.desc(point.id).to_owned()),
            ("elevation", export.reporter.units.named(point.elev)),
        ];
        let data = data
            .map(|(name, value)| {
                format!(
                    "<Data name=\"{name}\"><value>{}</value></Data>",
                    escaped(&value)
                )
            })
            .concat();
        let name = escaped(view.name(point.id));
        writeln!(
            out,
            "<Placemark><name>{name}</name><ExtendedData>{data}</\
             ExtendedData><Point><coordinates>{}</coordinates></Point></Placemark>",
            position(&point)
        )?;
    }
    for (line, points) in export.lines()? {
        let positions: Vec<_> = points
            .iter()
            .chain(points.first().filter(|_| line.closed))
            .map(position)
            .collect();
        let name = escaped(&line.code);
        writeln!(
            out,
            "<Placemark><name>{name}</name><LineString><tessellate>1</tessellate><coordinates>{}</\
             coordinates></LineString></Placemark>",
            positions.join(" ")
        )?;
    }
    writeln!(out, "</Document></kml>")?;
    Ok(cautions)
}
