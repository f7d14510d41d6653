//! The plot as SVG, on one sheet of the chosen paper.

use super::sheet::{Area, Lettering, Polyline, Sheet};
use super::xml::{DECLARATION, escaped};
use super::{Export, Written};
use itertools::Itertools;
use std::io::Write;

const MARGIN: f64 = 30.0;

pub(super) fn write(export: &Export<'_>, out: &mut dyn Write) -> Written {
    let [width, height] = export.paper.size();
    let area = Area {
        left: MARGIN,
        bottom: MARGIN,
        right: width - MARGIN,
        top: height - MARGIN,
    };
    let sheet = Sheet::plot(export, area);
    writeln!(
        out,
        "{DECLARATION}\n<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}pt\" \
         height=\"{height}pt\" viewBox=\"0 0 {width} {height}\">"
    )?;
    writeln!(
        out,
        "<rect width=\"{width}\" height=\"{height}\" fill=\"white\"/>\n\
             <g fill=\"none\" stroke-linejoin=\"round\">"
    )?;
    for Polyline { pen, spots } in &sheet.polylines {
        let colour = hex::encode(pen.rgb);
        let points = spots
            .iter()
            .map(|[x, y]| format!("{x:.2},{:.2}", height - y))
            .join(" ");
        writeln!(
            out,
            r##"<polyline stroke="#{colour}" stroke-width="{}" points="{points}"/>"##,
            pen.width
        )?;
    }
    writeln!(
        out,
        "</g>\n<g font-family=\"DejaVu Sans Mono, monospace\" xml:space=\"preserve\">"
    )?;
    for Lettering { at, size, text, .. } in &sheet.letterings {
        let [x, y] = at;
        writeln!(
            out,
            "<text x=\"{x:.2}\" y=\"{:.2}\" font-size=\"{size}\">{}</text>",
            height - y,
            escaped(text)
        )?;
    }
    writeln!(out, "</g>\n</svg>")?;
    Ok(Vec::from_iter(export.left_out_of_plan()))
}
