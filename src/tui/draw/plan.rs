//! A plan of the survey.

use super::Canvas;
use crate::report::{Plot, Reporter, Spot, Stroke, round_down};
use crate::tui::look::{Ink, Look};
use crate::units::{grouped, trimmed};
use itertools::Itertools;
use ratatui::layout::Rect;
use ratatui::style::Color;
use ratatui::symbols::Marker;
use ratatui::widgets::Widget;
use ratatui::widgets::canvas::{Canvas as Dots, Line};
use rustc_hash::FxHashSet;
use unicode_width::UnicodeWidthStr;

/// Which part of a plan is drawn.
#[derive(Clone, Copy)]
pub struct Window {
    pub centre: Spot,
    /// 1 shows the whole plan.
    pub zoom: f64,
    pub ellipses: bool,
}

impl Window {
    pub fn whole(plot: &Plot) -> Self {
        Self {
            centre: plot.centre(),
            zoom: 1.0,
            ellipses: true,
        }
    }
}

/// A column and a row of the screen.
type Cell = (u16, u16);

/// How a plan lies on the screen. North is up. A cell is taken to be twice as tall as it is wide.
struct Projection {
    field: Rect,
    centre: Spot,
    /// These three are in metres.
    per_column: f64,
    half_width: f64,
    half_height: f64,
}

impl Projection {
    fn new(field: Rect, plot: &Plot, window: Window) -> Self {
        let columns = f64::from(field.width - 1);
        let rows = f64::from(field.height - 1);
        let per_column = plot.scale_for([columns - 12.0, (rows - 3.0) * 2.0]) / window.zoom;
        Self {
            field,
            centre: window.centre,
            per_column,
            half_width: columns * per_column / 2.0,
            half_height: rows * per_column,
        }
    }

    /// The cell that a spot falls in, if it is in the field.
    fn cell(&self, [east, north]: Spot) -> Option<Cell> {
        let field = self.field;
        let [centre_east, centre_north] = self.centre;
        let x = (east - centre_east + self.half_width) / self.per_column;
        let y = (centre_north + self.half_height - north) / self.per_column / 2.0;
        let columns = 0.0..=f64::from(field.width - 1);
        let rows = 0.0..=f64::from(field.height - 1);
        if !columns.contains(&x) || !rows.contains(&y) {
            return None;
        }
        Some((field.x + x.round() as u16, field.y + y.round() as u16))
    }
}

fn draw_lines(canvas: &mut Canvas<'_>, projection: &Projection, lines: &[&(Stroke, Vec<Spot>)]) {
    let look = canvas.look;
    let colour = |stroke| {
        let ink = match stroke {
            Stroke::Traverse => Ink::Rule,
            Stroke::Linework | Stroke::Parcel => Ink::Text,
            Stroke::Deed => Ink::Hint,
            Stroke::Ellipse => Ink::Good,
        };
        look.style(ink).fg.unwrap_or(Color::Reset)
    };
    // Braille's dots are the finest, but some fonts lack them.
    let marker = if matches!(look, Look::Ascii | Look::Plain) {
        Marker::Dot
    } else {
        Marker::Braille
    };
    let [east, north] = projection.centre;
    Dots::default()
        .marker(marker)
        .background_color(look.style(Ink::Text).bg.unwrap_or(Color::Reset))
        .x_bounds([east - projection.half_width, east + projection.half_width])
        .y_bounds([
            north - projection.half_height,
            north + projection.half_height,
        ])
        .paint(|dots| {
            for (stroke, spots) in lines {
                for (&[x1, y1], &[x2, y2]) in spots.iter().tuple_windows() {
                    dots.draw(&Line::new(x1, y1, x2, y2, colour(*stroke)));
                }
            }
        })
        .render(projection.field, canvas.buffer);
}

/// Finds room for a label to the right of its mark, or else to the left, and takes that room.
fn place_label(field: Rect, (x, y): Cell, width: u16, taken: &mut FxHashSet<Cell>) -> Option<Cell> {
    let fits = |start: &u16| {
        *start >= field.x
            && start + width <= field.right()
            && (*start..start + width).all(|x| !taken.contains(&(x, y)))
    };
    let starts = [Some(x + 1), x.checked_sub(width)];
    let start = starts.into_iter().flatten().find(fits)?;
    taken.extend((start.saturating_sub(1)..=start + width).map(|x| (x, y)));
    Some((start, y))
}

/// "├────┤ 50 m grid".
fn scale_bar(reporter: &Reporter<'_>, per_column: f64) -> String {
    let unit = reporter.units.length;
    let length = round_down(per_column * 12.0 / unit.metres());
    let columns = (length * unit.metres() / per_column).round() as usize;
    let bar = "─".repeat(columns.saturating_sub(1));
    let plane = reporter.view.coordinates.system.plane_kind();
    format!("├{bar}┤ {} {} {plane}", trimmed(length, 3), unit.name())
}

pub fn draw(
    canvas: &mut Canvas<'_>,
    area: Rect,
    reporter: &Reporter<'_>,
    plot: &Plot,
    window: Window,
    typed: Option<[Spot; 2]>,
) {
    let field = Rect {
        height: area.height - 1,
        ..area
    };
    let projection = Projection::new(field, plot, window);
    let mut taken = FxHashSet::default();
    let mut marks = Vec::new();
    for mark in &plot.marks {
        if let Some(cell) = projection.cell(mark.at)
            && taken.insert(cell)
        {
            marks.push((mark, cell));
        }
    }

    let mut outlines = Vec::new();
    let mut legend = String::new();
    if window.ellipses
        && let Some(enlargement) = plot.enlargement(projection.per_column * 3.5)
    {
        for (mark, _) in &marks {
            if mark.station || marks.len() < 10 {
                outlines.push((Stroke::Ellipse, mark.outline(enlargement, 16)));
            }
        }
        if !outlines.is_empty() {
            let times = if enlargement < 1.0 {
                trimmed(enlargement, 3)
            } else {
                grouped(enlargement)
            };
            legend = format!("95% ellipses ×{times}");
        }
    }
    let typed = typed.map(|ends| (Stroke::Linework, ends.to_vec()));
    let lines: Vec<_> = outlines.iter().chain(&plot.lines).chain(&typed).collect();
    draw_lines(canvas, &projection, &lines);

    for (mark, cell) in marks {
        let (symbol, ink) = if mark.control {
            ("△", Ink::Heading)
        } else if mark.station {
            ("□", Ink::Heading)
        } else {
            ("+", Ink::Text)
        };
        canvas.put(cell, 1, symbol, ink);
        let name = reporter.view.name(mark.id);
        let width = name.width().min(field.width.into()) as u16;
        if let Some(at) = place_label(field, cell, width, &mut taken) {
            canvas.put(at, width.into(), name, ink);
        }
    }
    canvas.put((field.right() - 2, field.y), 1, "N", Ink::Heading);
    canvas.put((field.right() - 2, field.y + 1), 1, "↑", Ink::Heading);
    let scale = Ink::Hint.on(scale_bar(reporter, projection.per_column));
    canvas.ends(area, area.height - 1, scale, Ink::Hint.on(legend));
}
