//! What is typed on the line above the key bar: any entry, or a description that came late.

use super::dialog::{Dialog, FormPage, Submitted};
use super::mending::{correction, redescribing};
use super::storing::{confirm, submit};
use crate::book::{Entry, EntryNo, parse_notes};
use crate::tui::draw::Canvas;
use crate::tui::event::Input;
use crate::tui::form::{Field, Form};
use crate::tui::keys::Action;
use crate::tui::look::Ink;
use crate::tui::open_book::OpenBook;
use crate::tui::page::{Command, HalfTyped, Layer};
use crate::tui::panes::Panes;
use crate::units::printable;
use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

fn prompt<D: Dialog<Id = ()>>(dialog: D, label: String, text: &str) -> FormPage<D> {
    let mut field = Field::new((), label);
    field.fill(text);
    dialog.with(Form::new("", [field]))
}

fn draw_prompt(canvas: &mut Canvas<'_>, area: Rect, form: &Form<()>) {
    let field = form.focused();
    let label = format!(" {}", field.label);
    let label_width = label.width().min(usize::from(area.width) / 2);
    let x = canvas.put((area.x, area.y), label_width, &label, Ink::Heading);
    canvas.typing(
        (x, area.y),
        usize::from(area.right() - x) - 1,
        field,
        Ink::Text,
    );
}

/// One line goes on the `:` line, and several are offered as notes.
pub fn paste(text: &str, book: &OpenBook) -> Command {
    if !text.trim().contains(['\n', '\r']) {
        return open(&printable(text.trim()));
    }
    match parse_notes(&text.replace("\r\n", "\n").replace('\r', "\n")) {
        Ok(entries) if entries.is_empty() => Command::Stay,
        Ok(entries) => confirm(entries, book),
        Err(error) => Command::alert(format!("Pasted {error}")),
    }
}

struct AnyEntry;

impl Dialog for AnyEntry {
    type Id = ();
    const FINISH: &'static str = "store";

    fn layer(&self) -> Layer {
        Layer::Prompt
    }

    fn intercept(&mut self, input: &Input, _: &mut Form<()>, book: &OpenBook) -> Option<Command> {
        match input {
            Input::Paste(text) if text.trim().contains(['\n', '\r']) => Some(paste(text, book)),
            _ => None,
        }
    }

    fn panes(&self, form: &Form<()>, book: &mut OpenBook) -> Option<Panes> {
        book.panes_trying(&[Entry::parse(form.text(())).ok()??])
    }

    fn submit(&mut self, form: &mut Form<()>, book: &mut OpenBook) -> Submitted {
        Ok(match Entry::parse(form.text(()))? {
            None => Command::Close,
            // In a small book the pane has already shown what the line moves.
            Some(entry) if entry.verb().is_amendment() && book.is_large() => {
                confirm(vec![entry], book)
            }
            Some(entry) => submit(vec![entry], book),
        })
    }

    fn draw(&self, canvas: &mut Canvas<'_>, area: Rect, form: &Form<()>, _: &OpenBook) {
        draw_prompt(canvas, area, form);
    }

    fn half_typed(&self, form: &Form<()>) -> Option<HalfTyped> {
        Some(HalfTyped::of(Action::Line, form))
    }
}

/// The `:` line, with some text on it already.
pub fn open(text: &str) -> Command {
    Command::open(prompt(AnyEntry, ":".to_owned(), text))
}

struct LateDescription(EntryNo);

impl Dialog for LateDescription {
    type Id = ();

    fn layer(&self) -> Layer {
        Layer::Prompt
    }

    fn submit(&mut self, form: &mut Form<()>, book: &mut OpenBook) -> Submitted {
        let Self(entry) = *self;
        if form.text(()).is_empty() {
            return Ok(Command::Close);
        }
        let changes = redescribing(book.book(), entry, form.text(()));
        Ok(submit(
            vec![correction(
                &(entry..=entry),
                &changes,
                "typed after the line",
            )],
            book,
        ))
    }

    fn draw(&self, canvas: &mut Canvas<'_>, area: Rect, form: &Form<()>, _: &OpenBook) {
        draw_prompt(canvas, area, form);
    }

    fn keys(&self, _: &Form<()>) -> String {
        "Enter adds it to the stored line  Esc drops it; keys then act".to_owned()
    }
}

/// Takes the description of a line that an Enter too many has stored without it.
pub fn describe(entry: EntryNo, begun: &str, book: &OpenBook) -> Command {
    let label = format!("Description of {}: ", book.book().fields(entry).point());
    Command::open(prompt(LateDescription(entry), label, begun)).then(Command::Ring)
}
