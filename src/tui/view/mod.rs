//! Drawing the state. Nothing here changes it.

mod dialog;
mod frame;
mod notes;
mod page;
mod plan;
mod report;

use super::app::WIDE;
use super::form::Purpose;
use super::look::Ink;
use super::{App, Cover, Look};
use page::Page;
use ratatui::Frame;
use ratatui::layout::Rect;

const SMALLEST: (u16, u16) = (80, 24);
/// The height of the panes, with their borders.
const PANES: u16 = 6;

pub fn too_small((width, height): (u16, u16)) -> bool {
    width < SMALLEST.0 || height < SMALLEST.1
}

/// Draws with `draw` if there is room, and otherwise asks for more.
fn within(frame: &mut Frame<'_>, look: Look, draw: impl FnOnce(&mut Page<'_>, Rect)) {
    let area = frame.area();
    let mut page = Page::new(frame.buffer_mut(), look);
    if too_small((area.width, area.height)) {
        let text = format!(
            "The terminal is {}x{}, and the book needs {}x{}. Enlarge it; nothing is lost. Ctrl-C \
             quits.",
            area.width, area.height, SMALLEST.0, SMALLEST.1
        );
        for (y, line) in (0..).zip(crate::report::fold(&text, area.width.into(), "")) {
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

pub fn book(app: &App, frame: &mut Frame<'_>) {
    within(frame, app.look, |page, area| {
        let body = Rect {
            y: 1,
            height: area.height - 3,
            ..area
        };
        let left = Rect {
            width: if area.width >= WIDE {
                SMALLEST.0.max(area.width * 3 / 5)
            } else {
                area.width
            },
            ..body
        };

        let dialog = app
            .form
            .as_ref()
            .filter(|form| !matches!(form.purpose, Purpose::Row(..) | Purpose::Line));
        let with_panes = app.question.is_none() && dialog.is_none_or(|form| form.purpose.is_live());
        let upper = Rect {
            height: body.height - if with_panes { PANES } else { 0 },
            ..left
        };
        frame::heading(page, area, app);
        match (&app.question, dialog, &app.sketch, app.lists.last()) {
            (None, None, Some(sketch), _) => plan::draw(
                page,
                body,
                &app.reporter(),
                &sketch.plot,
                plan::Window::of(sketch),
                None,
            ),
            (None, None, None, Some(list)) => report::list(page, body, list),
            (question, ..) => {
                match (question, dialog) {
                    (Some(question), _) => report::question(page, upper, question),
                    (None, Some(form)) => dialog::draw(page, upper, form, app.units()),
                    (None, None) => notes::draw(page, upper, app),
                }
                if with_panes {
                    frame::panes(
                        page,
                        Rect {
                            y: upper.bottom(),
                            height: PANES,
                            ..left
                        },
                        &app.panes.visible,
                    );
                }
                if left.width < area.width {
                    plan::right_page(
                        page,
                        Rect {
                            x: left.right(),
                            width: area.width - left.width,
                            ..body
                        },
                        app,
                    );
                }
            }
        }
        frame::footing(page, area, app);
    });
}

pub fn cover(cover: &Cover, frame: &mut Frame<'_>) {
    within(frame, cover.look, |page, area| {
        let inside = page.boxed(
            Rect {
                x: (area.width - 72) / 2,
                y: 1,
                width: 72,
                height: area.height - 3,
            },
            "",
        );
        page.line(
            inside,
            1,
            &format!("{:^68}", "F I E L D   B O O K"),
            Ink::Heading,
        );
        page.line(
            inside,
            2,
            &format!("{:^68}", "every point is X/Y/Z with a covariance"),
            Ink::Hint,
        );
        let below = Rect {
            y: inside.y + 4,
            height: inside.height - 4,
            ..inside
        };
        let mut keys = "Enter open  n new book  o open a file  d demo  L look  q quit";
        if let Some(form) = &cover.form {
            dialog::draw(page, below, form, crate::units::Units::default());
            keys = "Enter go on  Esc back";
        } else {
            page.line(
                below,
                0,
                if cover.recent.is_empty() {
                    "No books yet. n starts one, and d opens a demo."
                } else {
                    "Recent books"
                },
                Ink::Heading,
            );
            page.rule(below, 1, &[], '─');
            for (index, path) in cover.recent.iter().enumerate() {
                let name = path.file_stem().unwrap_or_default().to_string_lossy();
                let folder = path.parent().unwrap_or(path).display();
                let (mark, ink) = if index == cover.cursor {
                    ('▸', Ink::Focus)
                } else {
                    (' ', Ink::Text)
                };
                page.line(
                    below,
                    2 + index as u16,
                    &format!("{mark} {name:<24} {folder}"),
                    ink,
                );
            }
        }
        frame::message(
            page,
            area,
            &cover.message,
            cover
                .form
                .as_ref()
                .map_or("", |form| form.fields[form.focus].hint),
        );
        page.line(
            Rect {
                x: 1,
                width: area.width - 1,
                ..area
            },
            area.height - 1,
            keys,
            Ink::Hint,
        );
    });
}
