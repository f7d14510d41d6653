//! A form, as ruled lines with a margin for their labels.

use super::canvas::{Align, Canvas};
use crate::report::Notation;
use crate::tui::form::{Completions, Field, Form};
use crate::tui::look::Ink;
use ratatui::layout::Rect;

const MARGIN: u16 = 18;

/// An angle is shown as it is understood, and a length as it was typed, with every figure.
fn shown_text<Id>(field: &Field<Id>, notation: Notation) -> String {
    match field.understood(notation) {
        Some(Ok(understood)) if understood.parse::<f64>().is_err() => understood,
        _ => field.text().to_owned(),
    }
}

/// The names that Tab has found, a screenful at a time.
fn completions(canvas: &mut Canvas<'_>, area: Rect, found: &Completions) {
    let room = usize::from(area.height).saturating_sub(1).max(1);
    let first = found.chosen.unwrap_or(0) / room * room;
    let names = found.names.iter().enumerate().skip(first);
    for (y, (index, name)) in (0..).zip(names.take(room)) {
        if Some(index) == found.chosen {
            canvas.line(area, y, &format!("▸ {name}"), Ink::Heading);
        } else {
            canvas.line(area, y, &format!("  {name}"), Ink::Text);
        }
    }
    let more = match found.names.len().saturating_sub(first + room) {
        0 => "Tab takes the next".to_owned(),
        more => format!("Tab takes the next; {more} more"),
    };
    canvas.line(area, room as u16, &more, Ink::Hint);
}

pub fn draw<Id>(canvas: &mut Canvas<'_>, area: Rect, form: &Form<Id>, notation: Notation) {
    let room = usize::from(area.height) - 3;
    let rule = area.x + MARGIN;
    let first = form.focus / room * room;
    let count = if form.fields.len() > room {
        format!("{} of {}", form.focus + 1, form.fields.len())
    } else {
        String::new()
    };
    canvas.ends(area, 0, Ink::Heading.on(&form.title), Ink::Hint.on(count));
    canvas.rule(area, 1, &[rule], '┬');
    let label_width = usize::from(MARGIN) - 1;
    let width = usize::from(area.width - MARGIN) - 3;
    for (index, y) in (first..first + room).zip(area.y + 2..) {
        canvas.put((rule, y), 1, "│", Ink::Rule);
        let is_under_a_list = form.completions.is_some() && index > form.focus;
        let Some(field) = form.fields.get(index).filter(|_| !is_under_a_list) else {
            continue;
        };
        let has_focus = index == form.focus;
        let pointer = match (has_focus, field.aside) {
            (true, _) => "▸ ",
            (false, true) if index > form.focus => "↓ ",
            (false, _) => "",
        };
        let label = format!("{pointer}{}", field.label);
        canvas.put_aligned((area.x, y), label_width, &label, Align::Right, Ink::Hint);
        if has_focus {
            canvas.typing((rule + 2, y), width, field, Ink::Focus);
        } else {
            canvas.put(
                (rule + 2, y),
                width,
                &shown_text(field, notation),
                Ink::Text,
            );
        }
    }
    if let Some(found) = &form.completions {
        let y = area.y + 3 + (form.focus - first) as u16;
        let below = Rect::new(
            rule + 2,
            y,
            width as u16,
            area.bottom().saturating_sub(y + 1),
        );
        completions(canvas, below, found);
    }
    canvas.rule(area, area.height - 1, &[rule], '┴');
}
