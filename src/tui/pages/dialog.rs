//! A page that is a form. A [`Dialog`] says what the form is for.

use crate::book::{Entry, Key, ValueType};
use crate::tui::draw::{self, Canvas};
use crate::tui::event::Input;
use crate::tui::form::{Form, FormEvent, Kind};
use crate::tui::keys::Action;
use crate::tui::open_book::OpenBook;
use crate::tui::page::{Command, HalfTyped, Layer, News, Page};
use crate::tui::panes::Panes;
use crate::units::{Length, Units};
use crossterm::event::KeyCode;
use ratatui::layout::Rect;
use std::fmt::Display;
use std::str::FromStr;

/// Why a form cannot be carried out, in words for the page.
pub type Refusal = Box<dyn std::error::Error>;
pub type Submitted = Result<Command, Refusal>;

pub trait Dialog: Sized + 'static {
    /// What its fields are known by.
    type Id: Copy + PartialEq + 'static;

    /// What the key bar calls finishing it.
    const FINISH: &'static str = "go on";

    fn submit(&mut self, form: &mut Form<Self::Id>, book: &mut OpenBook) -> Submitted;

    fn layer(&self) -> Layer {
        Layer::Left
    }

    /// Takes an input that means something of its own here.
    fn intercept(&mut self, _: &Input, _: &mut Form<Self::Id>, _: &OpenBook) -> Option<Command> {
        None
    }

    /// Moves the focus on from where Enter has just put it, if it is not to stay there.
    fn entered(&self, _: &mut Form<Self::Id>, _: &OpenBook) {}

    /// Gives fields the labels and types that the other fields, and the book, call for.
    fn relabel(&self, _: &mut Form<Self::Id>, _: &OpenBook) {}

    /// Has a form in which nothing is typed yet offer what the book now calls for.
    fn offer_again(&self, _: &mut Form<Self::Id>, _: &OpenBook) {}

    fn panes(&self, _: &Form<Self::Id>, _: &mut OpenBook) -> Option<Panes> {
        None
    }

    fn hear(&mut self, news: &News, _: &mut Form<Self::Id>, _: &mut OpenBook) -> Command {
        match news {
            News::Stored => Command::Close,
            _ => Command::Stay,
        }
    }

    fn draw(&self, canvas: &mut Canvas<'_>, area: Rect, form: &Form<Self::Id>, book: &OpenBook) {
        draw::dialog::draw(canvas, area, form, book.notation());
    }

    fn keys(&self, form: &Form<Self::Id>) -> String {
        form_keys(form, Self::FINISH)
    }

    /// What to keep of it across a dropped link, if it makes an entry.
    fn half_typed(&self, _: &Form<Self::Id>) -> Option<HalfTyped> {
        None
    }

    /// Gives the form the fields that it had when it was kept.
    fn restore(&self, _: &HalfTyped, _: &mut Form<Self::Id>) {}

    fn with(self, form: Form<Self::Id>) -> FormPage<Self> {
        FormPage { form, dialog: self }
    }
}

pub struct FormPage<D: Dialog> {
    pub form: Form<D::Id>,
    dialog: D,
}

pub fn form_keys<Id: Copy + PartialEq>(form: &Form<Id>, finish: &str) -> String {
    let tab = if form.focused().kind == Kind::Path {
        "Tab complete  "
    } else {
        ""
    };
    if !form.is_on_last() {
        format!("Enter next  {tab}↑ back  PgDn {finish}  Esc leave")
    } else if form.focus + 1 < form.fields.len() {
        format!("Enter {finish}  ↑ back  ↓ more  Esc leave")
    } else if form.focus > 0 {
        format!("Enter {finish}  ↑ back  Esc leave")
    } else {
        format!("Enter {finish}  {tab}Esc leave")
    }
}

impl HalfTyped {
    pub fn of<Id>(action: Action, form: &Form<Id>) -> Self {
        let values = form.fields.iter().map(|field| field.input.value());
        Self {
            key: action.letter(),
            values: values.map(str::to_owned).collect(),
            focus: form.focus,
            readings: String::new(),
            setup: None,
        }
    }
}

impl<Id: Copy + PartialEq> Form<Id> {
    /// The value of a field that may be left empty.
    pub fn parsed<T: FromStr<Err: Display>>(&self, id: Id) -> Result<Option<T>, Refusal> {
        let Some(field) = self.field(id).filter(|field| !field.text().is_empty()) else {
            return Ok(None);
        };
        let refusal = |error| format!("{} {}: {error}", field.label, field.text());
        Ok(Some(field.text().parse().map_err(refusal)?))
    }

    /// None if the field is empty.
    pub fn length(&self, id: Id, units: Units) -> Result<Option<Length>, Refusal> {
        let Some(field) = self.field(id).filter(|field| !field.text().is_empty()) else {
            return Ok(None);
        };
        let length = field
            .noted(units)
            .and_then(|text| Length::parse(&text, units.length));
        let refusal = |error| format!("{} {}: {error}", field.label, field.text());
        Ok(Some(length.map_err(refusal)?))
    }

    /// The names in a field, with blanks or commas between. Quotes hold a name with blanks.
    pub fn names(&self, id: Id, book: &OpenBook) -> Vec<String> {
        let line = format!("remark {}", self.text(id).replace(',', " "));
        match Entry::parse(&line) {
            Ok(Some(entry)) => book.book().names().expand(entry.words()),
            _ => Vec::new(),
        }
    }
}

impl<D: Dialog> FormPage<D> {
    /// A function key changes to another kind of line, but never throws a reading away.
    fn on_function_key(&self, key: KeyCode) -> Command {
        match Action::of(key) {
            Some(_) if self.form.is_changed() => {
                Command::say("Finish this line first, or Esc drops it")
            }
            Some(action) => Command::Close.then(Command::Act(action)),
            None => Command::Stay,
        }
    }

    fn on_input(&mut self, input: &Input, book: &mut OpenBook) -> Command {
        let form = &mut self.form;
        if let Some(command) = self.dialog.intercept(input, form, book) {
            return command;
        }
        match input {
            Input::Key(key @ KeyCode::F(_)) => return self.on_function_key(*key),
            Input::Paste(text) if text.trim().contains(['\n', '\r']) => {
                return Command::alert(
                    "Several lines do not fit in a field. Esc, and paste them on the page as \
                     notes.",
                );
            }
            _ => {}
        }
        let refuse = |why: &dyn Display| Command::alert(why).then(Command::Ring);
        match form.update(input, book.notation()) {
            FormEvent::Stay if *input == Input::Key(KeyCode::Enter) => {
                self.dialog.entered(form, book);
                Command::Stay
            }
            FormEvent::Stay => Command::Stay,
            FormEvent::Refused(objection) => refuse(&objection),
            FormEvent::Submit => self
                .dialog
                .submit(form, book)
                .unwrap_or_else(|why| refuse(&why)),
            FormEvent::Leave => Command::Close,
        }
    }
}

impl<D: Dialog> Page for FormPage<D> {
    fn layer(&self) -> Layer {
        self.dialog.layer()
    }

    fn handle(&mut self, input: &Input, book: &mut OpenBook) -> Command {
        let command = self.on_input(input, book);
        self.dialog.relabel(&mut self.form, book);
        command
    }

    fn draw(&self, canvas: &mut Canvas<'_>, area: Rect, book: &OpenBook) {
        self.dialog.draw(canvas, area, &self.form, book);
    }

    fn keys(&self, _: &OpenBook) -> String {
        self.dialog.keys(&self.form)
    }

    /// What the field in focus holds, as it is understood; or else its hint.
    fn hint(&self, book: &OpenBook) -> String {
        let field = self.form.focused();
        let label = &field.label;
        match field.understood(book.notation()) {
            Some(Ok(understood)) if matches!(field.value_type(), ValueType::Length(_)) => {
                format!("{label} {understood} {}", book.units().length.name())
            }
            Some(Ok(understood)) => format!("{label} {understood}"),
            _ if field.hint.is_empty() => label.clone(),
            _ => field.hint.to_owned(),
        }
    }

    fn panes(&self, book: &mut OpenBook) -> Option<Panes> {
        self.dialog.panes(&self.form, book)
    }

    fn hear(&mut self, news: &News, book: &mut OpenBook) -> Command {
        let form = &mut self.form;
        match news {
            News::Refused(key, why) if form.go_where(|field| field.key == Some(*key)) => {
                Command::alert(form.refuse(why))
            }
            News::Retype => {
                form.go_where(|field| {
                    matches!(field.key, Some(Key::Hi | Key::Hr | Key::Rod)) && field.is_changed()
                });
                Command::Stay
            }
            News::Rename => {
                let name = form
                    .fields
                    .iter()
                    .rposition(|field| field.kind == Kind::PointName);
                form.go_to(name.unwrap_or(0));
                Command::say("Type the new name; PgDn stores the line")
            }
            _ => self.dialog.hear(news, form, book),
        }
    }

    fn renew(&mut self, book: &mut OpenBook) -> bool {
        if !self.form.is_changed() {
            self.dialog.offer_again(&mut self.form, book);
        }
        self.dialog.relabel(&mut self.form, book);
        true
    }

    fn half_typed(&self) -> Option<HalfTyped> {
        self.dialog
            .half_typed(&self.form)
            .filter(|_| self.form.is_changed())
    }

    fn restore(&mut self, typed: &HalfTyped, book: &OpenBook) {
        self.dialog.restore(typed, &mut self.form);
        for (index, value) in typed.values.iter().enumerate() {
            if let Some(field) = self.form.fields.get_mut(index) {
                field.fill(value);
            }
            self.dialog.relabel(&mut self.form, book);
        }
        self.form.go_to(typed.focus);
        self.form.fields[self.form.focus].fresh = false;
    }
}
