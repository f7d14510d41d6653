//! KML 2.2. Viewers read `description` as HTML, so the surveyor's text goes in extended data, where
//! it stays text.

use super::xml::{DECLARATION, escaped};
use super::{Export, Written, vertices};
use crate::reduce::Point;
use crate::units::fixed;
use itertools::Itertools;
use quick_xml::escape::partial_escape;
use std::io::Write;

fn position(point: &Point) -> String {
    format!(
        "{},{},{}",
        fixed(point.at.lon.degrees(), 10),
        fixed(point.at.lat.degrees(), 10),
        fixed(point.elev.metres(), 4)
    )
}

fn write_point(export: &Export<'_>, point: &Point, out: &mut dyn Write) -> std::io::Result<()> {
    let view = export.reporter.view;
    let name = escaped(view.name(point.id));
    let elevation = export.reporter.units.named(point.elev);
    write!(out, "<Placemark><name>{name}</name><ExtendedData>")?;
    for (name, value) in [
        ("code", view.code(point.id)),
        ("text", view.desc(point.id)),
        ("elevation", &elevation),
    ] {
        let value = escaped(value);
        write!(out, "<Data name=\"{name}\"><value>{value}</value></Data>")?;
    }
    writeln!(
        out,
        "</ExtendedData><Point><coordinates>{}</coordinates></Point></Placemark>",
        position(point)
    )
}

pub(super) fn write(export: &Export<'_>, out: &mut dyn Write) -> Written {
    let cautions = export.as_wgs84()?;
    let mut about = export.statement();
    about.push("The third coordinate is the elevation in metres.".to_owned());
    about.extend_from_slice(&cautions);
    writeln!(
        out,
        "{DECLARATION}\n<kml xmlns=\"http://www.opengis.net/kml/2.2\"><Document>"
    )?;
    writeln!(
        out,
        "<name>Survey</name><description>{}</description>",
        escaped(&partial_escape(about.join("\n")))
    )?;
    for point in export.points() {
        write_point(export, &point?, out)?;
    }
    for (line, points) in export.lines()? {
        let name = escaped(&line.code);
        let positions = vertices(&line, &points).map(position).join(" ");
        writeln!(
            out,
            "<Placemark><name>{name}</name><LineString><tessellate>1</tessellate>\
             <coordinates>{positions}</coordinates></LineString></Placemark>"
        )?;
    }
    writeln!(out, "</Document></kml>")?;
    Ok(cautions)
}
