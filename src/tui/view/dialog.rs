//! A form, as ruled lines with a margin for their labels.

use super::super::form::Form;
use super::super::look::Ink;
use super::page::Page;
use crate::units::Units;
use ratatui::layout::Rect;

const MARGIN: u16 = 17;

pub fn draw(page: &mut Page<'_>, area: Rect, form: &Form, units: Units) {
    let room = usize::from(area.height) - 3;
    let rule = [area.x + MARGIN];
    let first = form.focus / room * room;
    let count = if form.fields.len() > room {
        format!("{} of {}", form.focus + 1, form.fields.len())
    } else {
        String::new()
    };
    page.ends(area, 0, (&form.title, Ink::Heading), (&count, Ink::Hint));
    page.rule(area, 1, &rule, '┬');
    for (index, y) in (first..first + room).zip(area.y + 2..) {
        page.put((rule[0], y), 1, "│", false, Ink::Rule);
        let Some(field) = form.fields.get(index) else {
            continue;
        };
        let at = (rule[0] + 2, y);
        let width = usize::from(area.width - MARGIN) - 3;
        page.put(
            (area.x, y),
            usize::from(MARGIN) - 1,
            &format!(
                "{}{}",
                if index == form.focus { "▸ " } else { "" },
                field.label
            ),
            true,
            Ink::Hint,
        );
        if index == form.focus {
            page.typing(at, width, field, Ink::Focus);
        } else {
            // An angle is shown as it is understood, and a length as it was typed, with every
            // figure.
            let angle = field
                .understood(units)
                .and_then(Result::ok)
                .filter(|text| text.parse::<f64>().is_err());
            page.put(
                at,
                width,
                angle.as_deref().unwrap_or(field.text()),
                false,
                Ink::Text,
            );
        }
    }
    page.rule(area, area.height - 1, &rule, '┴');
}
