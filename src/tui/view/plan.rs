//! The sketch, and the right-hand page that holds a small one over the remarks.

use super::super::look::Ink;
use super::super::sketch::Sketch;
use super::super::{App, Look};
use super::page::Page;
use crate::book::{EntryNo, Verb};
use crate::report::{Plot, Reporter, Spot, Stroke, fold, round_down};
use crate::units::{grouped, trimmed};
use ratatui::layout::Rect;
use ratatui::style::Color;
use ratatui::symbols::Marker;
use ratatui::widgets::Widget;
use ratatui::widgets::canvas::{Canvas, Line};
use rustc_hash::FxHashSet;
use unicode_width::UnicodeWidthStr;

/// Which part of a plan is drawn.
#[derive(Clone, Copy)]
pub struct Window {
    centre: Spot,
    zoom: f64,
    ellipses: bool,
}

impl Window {
    pub fn of(sketch: &Sketch) -> Self {
        Self {
            centre: sketch.centre,
            zoom: sketch.zoom,
            ellipses: sketch.ellipses,
        }
    }
}

/// North is up. A cell is taken to be twice as tall as it is wide.
pub fn draw(
    page: &mut Page<'_>,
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
    let size = [f64::from(field.width - 1), f64::from(field.height - 1)];
    let per_column = plot.scale_for([size[0] - 12.0, (size[1] - 3.0) * 2.0]) / window.zoom;
    let half = [size[0] * per_column / 2.0, size[1] * per_column];
    let cell = |at: Spot| {
        let x = (at[0] - window.centre[0] + half[0]) / per_column;
        let y = (window.centre[1] + half[1] - at[1]) / per_column / 2.0;
        ((0.0..=size[0]).contains(&x) && (0.0..=size[1]).contains(&y))
            .then(|| (field.x + x.round() as u16, field.y + y.round() as u16))
    };
    let mut taken = FxHashSet::default();
    let marks: Vec<_> = plot
        .marks
        .iter()
        .filter_map(|mark| Some((mark, cell(mark.at).filter(|at| taken.insert(*at))?)))
        .collect();
    let enlargement = plot
        .enlargement(per_column * 3.5)
        .filter(|_| window.ellipses);
    let outlines: Vec<_> = marks
        .iter()
        .filter(|(mark, _)| mark.station || marks.len() < 10)
        .filter_map(|(mark, _)| Some((Stroke::Ellipse, mark.outline(enlargement?, 16))))
        .collect();
    let live = typed.map(|ends| (Stroke::Linework, ends.to_vec()));
    let colour = |ink| page.look.style(ink).fg.unwrap_or(Color::Reset);
    let colours = [Ink::Rule, Ink::Text, Ink::Good].map(colour);
    let bounds = |axis: usize| {
        [
            window.centre[axis] - half[axis],
            window.centre[axis] + half[axis],
        ]
    };
    Canvas::default()
        .marker(if page.look == Look::Ascii {
            Marker::Dot
        } else {
            Marker::Braille
        })
        .background_color(page.look.style(Ink::Text).bg.unwrap_or(Color::Reset))
        .x_bounds(bounds(0))
        .y_bounds(bounds(1))
        .paint(|canvas| {
            for (stroke, spots) in outlines.iter().chain(&plot.lines).chain(&live) {
                for ends in spots.windows(2) {
                    canvas.draw(&Line::new(
                        ends[0][0],
                        ends[0][1],
                        ends[1][0],
                        ends[1][1],
                        colours[*stroke as usize],
                    ));
                }
            }
        })
        .render(field, page.buffer);
    for (mark, (x, y)) in marks {
        let (symbol, ink) = if mark.control {
            ("△", Ink::Heading)
        } else if mark.station {
            ("□", Ink::Heading)
        } else {
            ("+", Ink::Text)
        };
        page.put((x, y), 1, symbol, false, ink);
        let name = reporter.view.name(mark.id);
        let width = name.width().min(12) as u16;
        let fits = |start: &u16| {
            *start >= field.x
                && start + width <= field.right()
                && (*start..start + width).all(|x| !taken.contains(&(x, y)))
        };
        if let Some(start) = [Some(x + 1), x.checked_sub(width)]
            .into_iter()
            .flatten()
            .find(fits)
        {
            taken.extend((start.saturating_sub(1)..=start + width).map(|x| (x, y)));
            page.put((start, y), width.into(), name, false, ink);
        }
    }
    page.put((field.right() - 2, field.y), 1, "N", false, Ink::Heading);
    page.put(
        (field.right() - 2, field.y + 1),
        1,
        "↑",
        false,
        Ink::Heading,
    );
    let unit = reporter.units.length;
    let bar = round_down(per_column * 12.0 / unit.metres());
    let ellipses = enlargement
        .filter(|_| !outlines.is_empty())
        .map(|by| {
            format!(
                "95% ellipses ×{}",
                if by < 1.0 {
                    trimmed(by, 3)
                } else {
                    grouped(by)
                }
            )
        })
        .unwrap_or_default();
    let scale = format!(
        "├{}┤ {} {} {}",
        "─".repeat(((bar * unit.metres() / per_column).round() as usize).saturating_sub(1)),
        trimmed(bar, 3),
        unit.name(),
        reporter.view.coordinates.system.plane_kind()
    );
    page.ends(
        area,
        area.height - 1,
        (&scale, Ink::Hint),
        (&ellipses, Ink::Hint),
    );
}

pub fn right_page(page: &mut Page<'_>, area: Rect, app: &App) {
    const REMARKS: u16 = 9;
    for y in area.y..area.bottom() {
        page.put((area.x, y), 1, "┃", false, Ink::Rule);
    }
    let area = Rect {
        x: area.x + 1,
        width: area.width - 1,
        ..area
    };
    let book = &app.session.job.book;
    if let Some((_, plot)) = app.plan.as_ref().filter(|(_, plot)| !plot.marks.is_empty()) {
        let window = Window {
            centre: plot.centre(),
            zoom: 1.0,
            ellipses: true,
        };
        draw(
            page,
            Rect {
                height: area.height - REMARKS,
                ..area
            },
            &Reporter::of(&app.session.job, None),
            plot,
            window,
            app.panes.typed,
        );
    }
    let below = Rect {
        y: area.bottom() - REMARKS,
        height: REMARKS,
        ..area
    };
    page.rule(below, 0, &[], '─');
    let facts = ["Crew", "Weather", "Instrument"]
        .map(|name| (name, app.session.title_item(&name.to_lowercase())));
    let facts = facts
        .iter()
        .filter(|(_, text)| !text.is_empty())
        .map(|(name, text)| format!("{name}: {text}"));
    let remarks = app
        .page_entries()
        .map(EntryNo::from_index)
        .filter(|number| book.entry(*number).verb() == Verb::Remark && book.is_live(*number));
    let folded = |text: String| fold(&text, usize::from(area.width) - 2, "  ");
    let (facts, remarks): (Vec<_>, Vec<_>) = (
        facts.flat_map(folded).take(4).collect(),
        remarks
            .map(|number| format!("{number}. {}", book.fields(number).words.join(" ")))
            .flat_map(folded)
            .collect(),
    );
    let latest = &remarks[remarks
        .len()
        .saturating_sub(usize::from(REMARKS) - 1 - facts.len())..];
    for (y, line) in (1..).zip(facts.iter().chain(latest)) {
        page.line(below, y, &format!(" {line}"), Ink::Text);
    }
}
