//! DXF release 12, which every CAD program reads: points and linework on a layer for each code, and
//! labels on layers of their own.

use super::{Export, Written};
use crate::reduce::Point;
use crate::report::{Plot, round_down};
use crate::units::{LengthUnit, fixed, printable};
use encoding_rs::WINDOWS_1252;
use std::collections::BTreeSet;
use std::fmt::Display;
use std::io::{Result, Write};

const LONGEST_TEXT: usize = 250;
const LABELS: [&str; 4] = ["LABEL-NAME", "LABEL-ELEV", "LABEL-DESC", "NOTES"];

/// Text as DXF holds it. What the code page lacks is a `\U+` code, and so is what CAD would take
/// for a code of its own.
fn coded(text: &str) -> String {
    let letters: Vec<char> = printable(text).chars().take(LONGEST_TEXT).collect();
    let code = |index: usize| match letters[index..] {
        ['^', ..] => "^ ".to_owned(),
        [c @ '\\', _, '+', ..] | [c @ '%', '%', ..] => format!("\\U+{:04X}", u32::from(c)),
        [c, ..] if WINDOWS_1252.encode(&c.to_string()).2 => {
            format!("\\U+{:04X}", u32::from(c).min(0xfffd))
        }
        _ => letters[index].to_string(),
    };
    (0..letters.len()).map(code).collect()
}

/// A layer name has letters, digits, `$`, `-` and `_`, and at most 31 of them.
fn layer(code: &str) -> String {
    let name: String = code
        .chars()
        .take(31)
        .map(|c| {
            if c.is_ascii_alphanumeric() || "$-".contains(c) {
                c.to_ascii_uppercase()
            } else {
                '_'
            }
        })
        .collect();
    if name.is_empty() {
        "POINTS".to_owned()
    } else {
        name
    }
}

struct Dxf<'a> {
    out: &'a mut dyn Write,
    /// The height of text, in the drawing's unit.
    size: f64,
}

impl Dxf<'_> {
    fn groups(&mut self, groups: &[(u16, &dyn Display)]) -> Result<()> {
        groups.iter().try_for_each(|(code, value)| {
            self.out
                .write_all(&WINDOWS_1252.encode(&format!("{code:>3}\n{value}\n")).0)
        })
    }

    fn entity(&mut self, kind: &str, layer: &str, [x, y, z]: [f64; 3]) -> Result<()> {
        self.groups(&[
            (0, &kind),
            (8, &layer),
            (10, &fixed(x, 4)),
            (20, &fixed(y, 4)),
            (30, &fixed(z, 4)),
        ])
    }

    /// Text beside a place, so many lines below it.
    fn text(&mut self, layer: &str, [x, y, z]: [f64; 3], line: f64, text: &str) -> Result<()> {
        self.entity(
            "TEXT",
            layer,
            [x + self.size * 0.6, y - self.size * (1.4 * line - 0.9), z],
        )?;
        self.groups(&[(40, &fixed(self.size, 4)), (1, &coded(text))])
    }

    fn preamble(&mut self, unit: LengthUnit, layers: &BTreeSet<String>) -> Result<()> {
        let units = match unit {
            LengthUnit::Metre => 6,
            LengthUnit::Foot => 2,
            LengthUnit::UsFoot => 21,
        };
        self.groups(&[
            (0, &"SECTION"),
            (2, &"HEADER"),
            (9, &"$ACADVER"),
            (1, &"AC1009"),
            (9, &"$DWGCODEPAGE"),
            (3, &"ANSI_1252"),
            (9, &"$INSUNITS"),
            (70, &units),
        ])?;
        self.groups(&[
            (9, &"$PDMODE"),
            (70, &3),
            (9, &"$PDSIZE"),
            (40, &fixed(self.size * 0.7, 4)),
            (0, &"ENDSEC"),
            (0, &"SECTION"),
            (2, &"TABLES"),
        ])?;
        self.groups(&[
            (0, &"TABLE"),
            (2, &"LTYPE"),
            (70, &1),
            (0, &"LTYPE"),
            (2, &"CONTINUOUS"),
            (70, &0),
            (3, &"Solid"),
            (72, &65),
            (73, &0),
            (40, &0),
            (0, &"ENDTAB"),
        ])?;
        self.groups(&[(0, &"TABLE"), (2, &"LAYER"), (70, &layers.len())])?;
        for (index, name) in layers.iter().enumerate() {
            let colour = if LABELS.contains(&name.as_str()) {
                7
            } else {
                1 + index % 6
            };
            self.groups(&[
                (0, &"LAYER"),
                (2, name),
                (70, &0),
                (62, &colour),
                (6, &"CONTINUOUS"),
            ])?;
        }
        self.groups(&[
            (0, &"ENDTAB"),
            (0, &"ENDSEC"),
            (0, &"SECTION"),
            (2, &"ENTITIES"),
        ])
    }
}

pub(super) fn write(export: &Export<'_>, out: &mut dyn Write) -> Written {
    let view = export.reporter.view;
    let unit = export.reporter.units.length;
    let plot = Plot::whole(&export.reporter);
    let points = export
        .points()
        .collect::<std::result::Result<Vec<_>, _>>()?;
    let lines = export.lines()?;
    let place = |point: &Point| {
        [point.plane.e, point.plane.n, point.elev].map(|length| length.in_unit(unit))
    };
    let codes = points
        .iter()
        .map(|point| view.layer(point.id))
        .chain(lines.iter().map(|(line, _)| line.layer()));
    let mut dxf = Dxf {
        out,
        size: round_down(plot.scale_for([300.0; 2]).max(0.05) / unit.metres()),
    };
    dxf.preamble(unit, &codes.chain(LABELS).map(layer).collect())?;
    for point in &points {
        dxf.entity("POINT", &layer(view.layer(point.id)), place(point))?;
        let labels = [
            view.name(point.id).to_owned(),
            export.reporter.units.len(point.elev),
            export.reporter.description(point.id),
        ];
        (0_u8..)
            .zip(LABELS)
            .zip(labels)
            .filter(|(_, text)| !text.is_empty())
            .try_for_each(|((line, layer), text)| {
                dxf.text(layer, place(point), line.into(), &text)
            })?;
    }
    for (line, points) in &lines {
        let layer = layer(line.layer());
        dxf.entity("POLYLINE", &layer, [0.0; 3])?;
        dxf.groups(&[(66, &1), (70, &(8 + u8::from(line.closed)))])?;
        points.iter().try_for_each(|point| {
            dxf.entity("VERTEX", &layer, place(point))
                .and_then(|()| dxf.groups(&[(70, &32)]))
        })?;
        dxf.groups(&[(0, &"SEQEND"), (8, &layer)])?;
    }
    let corner = [
        plot.low[0] / unit.metres(),
        plot.low[1] / unit.metres(),
        0.0,
    ];
    for (line, text) in (6_u8..).zip(export.statement()) {
        dxf.text("NOTES", corner, line.into(), &text)?;
    }
    dxf.groups(&[(0, &"ENDSEC"), (0, &"EOF")])?;
    Ok(Vec::new())
}
