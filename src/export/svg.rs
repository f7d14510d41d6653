//! The plot as SVG, on one sheet of the chosen paper.

use super::sheet::{Pen, Sheet};
use super::xml::{DECLARATION, escaped};
use super::{Export, Written};
use std::io::Write;

pub(super) fn write(export: &Export<'_>, out: &mut dyn Write) -> Written {
    let [width, height] = export.paper.size();
    let sheet = Sheet::plot(export, [30.0, 30.0], [width - 30.0, height - 30.0]);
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
    for (Pen([red, green, blue], thickness), spots) in &sheet.strokes {
        let points: Vec<_> = spots
            .iter()
            .map(|[x, y]| format!("{x:.2},{:.2}", height - y))
            .collect();
        writeln!(
            out,
            "<polyline stroke=\"#{red:02x}{green:02x}{blue:02x}\" stroke-width=\"{thickness}\" \
             points=\"{}\"/>",
            points.join(" ")
        )?;
    }
    writeln!(
        out,
        "</g>\n<g font-family=\"DejaVu Sans Mono, monospace\" xml:space=\"preserve\">"
    )?;
    for ([x, y], size, text) in &sheet.texts {
        writeln!(
            out,
            "<text x=\"{x:.2}\" y=\"{:.2}\" font-size=\"{size}\">{}</text>",
            height - y,
            escaped(text)
        )?;
    }
    writeln!(out, "</g>\n</svg>")?;
    Ok(Vec::new())
}
