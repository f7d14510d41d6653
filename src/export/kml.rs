//! KML 2.2. Viewers read `description` as HTML, so the surveyor's text goes in extended data, where
//! it stays text.

use super::xml::{DECLARATION, escaped};
use super::{Drawn, Export, Written, have_heights, vertices};
use crate::units::fixed;
use itertools::Itertools;
use quick_xml::escape::partial_escape;
use std::io::Write;

fn position(drawn: &Drawn, with_height: bool) -> String {
    let at = drawn.plan.at;
    let in_plan = [at.lon, at.lat].map(|angle| fixed(angle.degrees(), 10));
    let elev = drawn
        .point
        .elev
        .filter(|_| with_height)
        .map(|elev| fixed(elev.metres(), 4));
    in_plan.into_iter().chain(elev).join(",")
}

fn write_point(export: &Export<'_>, drawn: &Drawn, out: &mut dyn Write) -> std::io::Result<()> {
    let point = &drawn.point;
    let view = export.reporter.view;
    let name = escaped(view.name(point.id));
    let elevation = point
        .elev
        .map(|elev| export.reporter.units.named(elev))
        .unwrap_or_default();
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
        position(drawn, true)
    )
}

pub(super) fn write(export: &Export<'_>, out: &mut dyn Write) -> Written {
    let mut cautions = export.as_wgs84()?;
    cautions.extend(export.left_out_of_plan());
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
    for point in export.drawn() {
        write_point(export, &point?, out)?;
    }
    for (line, points) in export.lines()? {
        let name = escaped(&line.code);
        let with_height = have_heights(&points);
        let positions = vertices(&line, &points)
            .map(|drawn| position(drawn, with_height))
            .join(" ");
        writeln!(
            out,
            "<Placemark><name>{name}</name><LineString><tessellate>1</tessellate>\
             <coordinates>{positions}</coordinates></LineString></Placemark>"
        )?;
    }
    writeln!(out, "</Document></kml>")?;
    Ok(cautions)
}
