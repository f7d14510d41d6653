//! A form, as ruled lines with a margin for their labels.

use super::page::{Align, Page};
use crate::tui::form::{Field, Form};
use crate::tui::look::Ink;
use crate::units::Units;
use ratatui::layout::Rect;

const MARGIN: u16 = 17;

/// An angle is shown as it is understood, and a length as it was typed, with every figure.
fn shown_text(field: &Field, units: Units) -> String {
    match field.understood(units) {
        Some(Ok(understood)) if understood.parse::<f64>().is_err() => understood,
        _ => field.text().to_owned(),
    }
}

pub fn draw(page: &mut Page<'_>, area: Rect, form: &Form, units: Units) {
    let room = usize::from(area.height) - 3;
    let rule = area.x + MARGIN;
    let first = form.focus / room * room;
    let count = if form.fields.len() > room {
        format!("{} of {}", form.focus + 1, form.fields.len())
    } else {
        String::new()
    };
    page.ends(area, 0, Ink::Heading.on(&form.title), Ink::Hint.on(count));
    page.rule(area, 1, &[rule], '┬');
    let label_width = usize::from(MARGIN) - 1;
    let width = usize::from(area.width - MARGIN) - 3;
    for (index, y) in (first..first + room).zip(area.y + 2..) {
        page.put((rule, y), 1, "│", Ink::Rule);
        let Some(field) = form.fields.get(index) else {
            continue;
        };
        let has_focus = index == form.focus;
        let pointer = if has_focus { "▸ " } else { "" };
        let label = format!("{pointer}{}", field.label);
        page.put_aligned((area.x, y), label_width, &label, Align::Right, Ink::Hint);
        if has_focus {
            page.typing((rule + 2, y), width, field, Ink::Focus);
        } else {
            page.put((rule + 2, y), width, &shown_text(field, units), Ink::Text);
        }
    }
    page.rule(area, area.height - 1, &[rule], '┴');
}
