//! Drawing the state. Nothing here changes it.

mod dialog;
mod frame;
mod notes;
mod page;
mod plan;
mod report;

use super::app::WIDE;
use super::form::{Form, Purpose};
use super::look::Ink;
use super::{App, Cover, Look};
use crate::report::fold;
use crate::units::Units;
use page::Page;
use plan::Window;
use ratatui::Frame;
use ratatui::layout::{Rect, Size};

const SMALLEST: Size = Size::new(80, 24);
/// The height of the panes, with their borders.
const PANES: u16 = 6;
const COVER_WIDTH: u16 = 72;

pub fn too_small(size: Size) -> bool {
    size.width < SMALLEST.width || size.height < SMALLEST.height
}

/// Draws with `draw` if there is room, and otherwise asks for more.
fn within(frame: &mut Frame<'_>, look: Look, draw: impl FnOnce(&mut Page<'_>, Rect)) {
    let area = frame.area();
    let mut page = Page::new(frame.buffer_mut(), look);
    if too_small(area.as_size()) {
        let text = format!(
            "The terminal is {}x{}, and the book needs {}x{}. Enlarge it; nothing is lost. Ctrl-C \
             quits.",
            area.width, area.height, SMALLEST.width, SMALLEST.height
        );
        for (y, line) in (0..).zip(fold(&text, area.width.into(), "")) {
            page.line(area, y, &line, Ink::Text);
        }
    } else {
        draw(&mut page, area);
    }
    let cursor = page.cursor;
    look.finish(frame.buffer_mut());
    if let Some(position) = cursor {
        frame.set_cursor_position(position);
    }
}

/// The open form, unless it is one that is typed on a line of the page.
fn open_dialog(app: &App) -> Option<&Form> {
    let form = app.form.as_ref()?;
    match form.purpose {
        Purpose::Row(..) | Purpose::Line => None,
        _ => Some(form),
    }
}

/// The open book: a question, a form or the notes over the panes, and the right-hand page if there
/// is room for it.
fn spread(page: &mut Page<'_>, body: Rect, app: &App) {
    let mut left = body;
    if body.width >= WIDE {
        left.width = SMALLEST.width.max(body.width * 3 / 5);
    }
    let dialog = open_dialog(app);
    let with_panes = app.question.is_none() && dialog.is_none_or(|form| form.purpose.is_live());
    let mut upper = left;
    if with_panes {
        upper.height -= PANES;
    }
    if let Some(question) = &app.question {
        report::question(page, upper, question);
    } else if let Some(form) = dialog {
        dialog::draw(page, upper, form, app.units());
    } else {
        notes::draw(page, upper, app);
    }
    if with_panes {
        let lower = Rect {
            y: upper.bottom(),
            height: PANES,
            ..left
        };
        frame::panes(page, lower, &app.panes.visible);
    }
    if left.width < body.width {
        let right = Rect {
            x: left.right(),
            width: body.width - left.width,
            ..body
        };
        plan::right_page(page, right, app);
    }
}

pub fn book(app: &App, frame: &mut Frame<'_>) {
    within(frame, app.look, |page, area| {
        let body = Rect {
            y: 1,
            height: area.height - 3,
            ..area
        };
        frame::heading(page, area, app);
        if app.question.is_some() || open_dialog(app).is_some() {
            spread(page, body, app);
        } else if let Some(sketch) = &app.sketch {
            let window = Window::of(sketch);
            plan::draw(page, body, &app.reporter(), &sketch.plot, window, None);
        } else if let Some(list) = app.lists.last() {
            report::list(page, body, list);
        } else {
            spread(page, body, app);
        }
        frame::footing(page, area, app);
    });
}

fn recent_books(page: &mut Page<'_>, area: Rect, cover: &Cover) {
    let heading = if cover.recent.is_empty() {
        "No books yet. n starts one, and d opens a demo."
    } else {
        "Recent books"
    };
    page.line(area, 0, heading, Ink::Heading);
    page.rule(area, 1, &[], '─');
    for (index, path) in cover.recent.iter().enumerate() {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        let folder = path.parent().unwrap_or(path).display();
        let (mark, ink) = if index == cover.cursor {
            ('▸', Ink::Focus)
        } else {
            (' ', Ink::Text)
        };
        let text = format!("{mark} {name:<24} {folder}");
        page.line(area, 2 + index as u16, &text, ink);
    }
}

pub fn cover(cover: &Cover, frame: &mut Frame<'_>) {
    within(frame, cover.look, |page, area| {
        let outside = Rect {
            x: (area.width - COVER_WIDTH) / 2,
            y: 1,
            width: COVER_WIDTH,
            height: area.height - 3,
        };
        let inside = page.boxed(outside, "");
        let title = format!("{:^68}", "F I E L D   B O O K");
        let motto = format!("{:^68}", "every point is X/Y/Z with a covariance");
        page.line(inside, 1, &title, Ink::Heading);
        page.line(inside, 2, &motto, Ink::Hint);
        let below = Rect {
            y: inside.y + 4,
            height: inside.height - 4,
            ..inside
        };
        let mut keys = "Enter open  n new book  o open a file  d demo  L look  q quit";
        let mut hint = "";
        if let Some(form) = &cover.form {
            dialog::draw(page, below, form, Units::default());
            keys = "Enter go on  Esc back";
            hint = form.fields[form.focus].hint;
        } else {
            recent_books(page, below, cover);
        }
        frame::message(page, area, &cover.message, hint);
        let indented = Rect {
            x: 1,
            width: area.width - 1,
            ..area
        };
        page.line(indented, area.height - 1, keys, Ink::Hint);
    });
}
