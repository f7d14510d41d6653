//! DXF release 12, which every CAD program reads: points and linework on a layer for each code, and
//! labels on layers of their own.

use super::{Drawn, Export, Written, have_heights};
use crate::gsdm::Side;
use crate::report::{Plot, Reporter, Spot, Stroke, round_down};
use crate::units::{LengthUnit, count, fixed, printable};
use encoding_rs::WINDOWS_1252;
use std::collections::BTreeSet;
use std::fmt::Display;
use std::io::{Result, Write};

const LONGEST_TEXT: usize = 250;
const LABELS: [&str; 4] = ["LABEL-NAME", "LABEL-ELEV", "LABEL-DESC", "NOTES"];

const TRAVERSE: &str = "2D-TRAVERSE";

/// The flags of a polyline and of its vertices.
const CLOSED: u8 = 1;
const POLYLINE_3D: u8 = 8;
const VERTEX_3D: u8 = 32;

fn is_in_code_page(letter: char) -> bool {
    let mut buffer = [0; 4];
    let (_, _, unmappable) = WINDOWS_1252.encode(letter.encode_utf8(&mut buffer));
    !unmappable
}

/// Text as DXF holds it. What the code page lacks is a `\U+` code, and so is what CAD would take
/// for a code of its own.
fn coded(text: &str) -> String {
    let letters: Vec<char> = printable(text).chars().take(LONGEST_TEXT).collect();
    let mut coded = String::new();
    for (index, &letter) in letters.iter().enumerate() {
        let looks_like_code = matches!(letters[index..], ['\\', _, '+', ..] | ['%', '%', ..]);
        if letter == '^' {
            coded.push_str("^ ");
        } else if looks_like_code || !is_in_code_page(letter) {
            let code_point = u32::from(letter.min(char::REPLACEMENT_CHARACTER));
            coded.push_str(&format!("\\U+{code_point:04X}"));
        } else {
            coded.push(letter);
        }
    }
    coded
}

/// A layer name has letters, digits, `$`, `-` and `_`, and at most 31 of them.
fn layer(code: &str) -> String {
    if code.is_empty() {
        return "POINTS".to_owned();
    }
    let allowed = |letter: char| match letter {
        'a'..='z' | 'A'..='Z' | '0'..='9' | '$' | '-' => letter.to_ascii_uppercase(),
        _ => '_',
    };
    code.chars().take(31).map(allowed).collect()
}

/// CAD draws what has no height at 0, so that goes on a layer of its own, to be kept out of
/// surfaces.
fn layer_of(code: &str, has_height: bool) -> String {
    let own = layer(code);
    if has_height {
        own
    } else {
        layer(&format!("2D-{own}"))
    }
}

fn point_layer(reporter: &Reporter<'_>, drawn: &Drawn) -> String {
    layer_of(
        reporter.view.layer(drawn.point.id),
        drawn.point.elev.is_some(),
    )
}

/// In the drawing's unit.
#[derive(Clone, Copy, Default)]
struct Place {
    x: f64,
    y: f64,
    /// None is not written, and CAD then draws at 0.
    z: Option<f64>,
}

struct Dxf<'a> {
    out: &'a mut dyn Write,
    unit: LengthUnit,
    /// In the drawing's unit.
    text_height: f64,
}

impl Dxf<'_> {
    fn groups(&mut self, groups: &[(u16, &dyn Display)]) -> Result<()> {
        for (code, value) in groups {
            let group = format!("{code:>3}\n{value}\n");
            let (bytes, _, _) = WINDOWS_1252.encode(&group);
            self.out.write_all(&bytes)?;
        }
        Ok(())
    }

    fn entity(&mut self, kind: &str, layer: &str, Place { x, y, z }: Place) -> Result<()> {
        self.groups(&[
            (0, &kind),
            (8, &layer),
            (10, &fixed(x, 4)),
            (20, &fixed(y, 4)),
        ])?;
        z.map_or(Ok(()), |z| self.groups(&[(30, &fixed(z, 4))]))
    }

    /// Text beside a place, so many lines below it.
    fn text(&mut self, layer: &str, Place { x, y, z }: Place, line: f64, text: &str) -> Result<()> {
        let x = x + self.text_height * 0.6;
        let y = y - self.text_height * (1.4 * line - 0.9);
        self.entity("TEXT", layer, Place { x, y, z })?;
        self.groups(&[(40, &fixed(self.text_height, 4)), (1, &coded(text))])
    }

    fn place(&self, drawn: &Drawn) -> Place {
        let plane = drawn.plan.plane;
        Place {
            x: plane.e.in_unit(self.unit),
            y: plane.n.in_unit(self.unit),
            z: drawn.point.elev.map(|elev| elev.in_unit(self.unit)),
        }
    }

    /// A point, with its name, elevation and description beside it.
    fn point(&mut self, reporter: &Reporter<'_>, drawn: &Drawn) -> Result<()> {
        let point = &drawn.point;
        let place = self.place(drawn);
        self.entity("POINT", &point_layer(reporter, drawn), place)?;
        let labels = [
            reporter.view.name(point.id).to_owned(),
            point
                .elev
                .map(|elev| reporter.units.len(elev))
                .unwrap_or_default(),
            reporter.description(point.id),
        ];
        for (line, text) in labels.iter().enumerate() {
            if !text.is_empty() {
                self.text(LABELS[line], place, line as f64, text)?;
            }
        }
        Ok(())
    }

    fn polyline(&mut self, layer: &str, closed: bool, vertices: &[Drawn]) -> Result<()> {
        let is_3d = have_heights(vertices);
        let (own_flags, vertex_flags) = if is_3d {
            (POLYLINE_3D, VERTEX_3D)
        } else {
            (0, 0)
        };
        let flags = if closed {
            own_flags | CLOSED
        } else {
            own_flags
        };
        self.begin_polyline(layer, flags)?;
        for vertex in vertices {
            let place = self.place(vertex);
            self.entity(
                "VERTEX",
                layer,
                Place {
                    z: place.z.filter(|_| is_3d),
                    ..place
                },
            )?;
            self.groups(&[(70, &vertex_flags)])?;
        }
        self.groups(&[(0, &"SEQEND"), (8, &layer)])
    }

    /// Its vertices are to follow.
    fn begin_polyline(&mut self, layer: &str, flags: u8) -> Result<()> {
        let nowhere = Place {
            z: Some(0.0),
            ..Place::default()
        };
        self.entity("POLYLINE", layer, nowhere)?;
        self.groups(&[(66, &1), (70, &flags)])
    }

    /// A figure in plan. A curved side is a true arc: the bulge of the vertex that it starts from.
    fn figure(&mut self, layer: &str, sides: &[Side]) -> Result<()> {
        let start = sides.first().map(|first| first.from);
        let end = sides
            .last()
            .map(|last| last.to)
            .filter(|end| Some(*end) != start);
        self.begin_polyline(layer, end.map_or(CLOSED, |_| 0))?;
        for (at, bend) in sides
            .iter()
            .map(|side| (side.from, side.bend))
            .chain(end.map(|end| (end, None)))
        {
            let at = at / self.unit.metres();
            self.entity(
                "VERTEX",
                layer,
                Place {
                    x: at.x,
                    y: at.y,
                    z: None,
                },
            )?;
            if let Some(bend) = bend {
                self.groups(&[(42, &fixed(-(bend.deflection().radians() / 2.0).tan(), 10))])?;
            }
        }
        self.groups(&[(0, &"SEQEND"), (8, &layer)])
    }

    /// A line of the traverse, in plan.
    fn leg(&mut self, ends: [Spot; 2]) -> Result<()> {
        let [[x, y], [to_x, to_y]] = ends.map(|end| end.map(|metres| metres / self.unit.metres()));
        self.entity("LINE", TRAVERSE, Place { x, y, z: None })?;
        self.groups(&[(11, &fixed(to_x, 4)), (21, &fixed(to_y, 4))])
    }

    fn header(&mut self) -> Result<()> {
        let units = match self.unit {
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
            (9, &"$PDMODE"),
            (70, &3),
            (9, &"$PDSIZE"),
            (40, &fixed(self.text_height * 0.7, 4)),
            (0, &"ENDSEC"),
        ])
    }

    /// The one line type, and the layers.
    fn tables(&mut self, layers: &BTreeSet<String>) -> Result<()> {
        self.groups(&[(0, &"SECTION"), (2, &"TABLES")])?;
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
        self.groups(&[(0, &"ENDTAB"), (0, &"ENDSEC")])
    }
}

pub(super) fn write(export: &Export<'_>, out: &mut dyn Write) -> Written {
    let unit = export.reporter.units.length;
    let plot = Plot::whole(&export.reporter);
    let points = export.drawn().collect::<std::result::Result<Vec<_>, _>>()?;
    let lines = export.lines()?;
    let of_points = points
        .iter()
        .map(|drawn| point_layer(&export.reporter, drawn));
    let of_lines = lines
        .iter()
        .map(|(line, vertices)| layer_of(line.layer(), have_heights(vertices)));
    let is_leg = |(stroke, _): &&(Stroke, _)| *stroke == Stroke::Traverse && export.only.is_empty();
    let legs = plot.lines.iter().filter(is_leg);
    let legs: Vec<[Spot; 2]> = legs
        .filter_map(|(_, ends)| ends[..].try_into().ok())
        .collect();
    let of_legs = legs.first().map(|_| TRAVERSE.to_owned());
    let figures = export
        .boundaries()
        .into_iter()
        .map(|(stroke, name, sides)| {
            let kind = if stroke == Stroke::Deed {
                "DEED"
            } else {
                "PARCEL"
            };
            (layer_of(&format!("{kind}-{name}"), false), sides)
        });
    let figures: Vec<_> = figures.collect();
    let of_figures = figures.iter().map(|(layer, _)| layer.clone());
    let layers = of_points.chain(of_lines).chain(of_legs).chain(of_figures);
    let layers = layers.chain(LABELS.map(layer)).collect();
    let text_metres = plot.scale_for([300.0; 2]).max(0.05);
    let mut dxf = Dxf {
        out,
        unit,
        text_height: round_down(text_metres / unit.metres()),
    };
    dxf.header()?;
    dxf.tables(&layers)?;
    dxf.groups(&[(0, &"SECTION"), (2, &"ENTITIES")])?;
    for point in &points {
        dxf.point(&export.reporter, point)?;
    }
    for (line, vertices) in &lines {
        dxf.polyline(
            &layer_of(line.layer(), have_heights(vertices)),
            line.closed,
            vertices,
        )?;
    }
    for (layer, sides) in &figures {
        dxf.figure(layer, sides)?;
    }
    for ends in legs {
        dxf.leg(ends)?;
    }
    let [west, south] = plot.low.map(|metres| metres / unit.metres());
    let corner = Place {
        x: west,
        y: south,
        z: Some(0.0),
    };
    for (line, text) in (6_u32..).zip(
        export
            .statement()
            .into_iter()
            .chain(export.left_out_of_plan()),
    ) {
        dxf.text("NOTES", corner, line.into(), &text)?;
    }
    dxf.groups(&[(0, &"ENDSEC"), (0, &"EOF")])?;
    let flat = points
        .iter()
        .filter(|drawn| drawn.point.elev.is_none())
        .count();
    let about_flat = format!(
        "{} with no height put on layers that begin 2D-, for CAD draws them at 0",
        count(flat, "point")
    );
    Ok((flat > 0)
        .then_some(about_flat)
        .into_iter()
        .chain(export.left_out_of_plan())
        .collect())
}
