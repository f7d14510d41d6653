//! A form: typed fields, the one in focus, and what each key does to them.

mod field;
mod paths;
mod slot;
mod typing;

pub use field::{Choice, Field, Kind};
pub use paths::{Completions, path_of};
pub use slot::Slot;

use super::event::Input;
use crate::book::{Key, LengthType, ValueType};
use crate::report::Notation;
use crate::units::Units;
use crossterm::event::KeyCode;

const LONGEST_PASTE: usize = 2000;

/// What a key did to a form.
#[derive(Debug, Clone, PartialEq)]
pub enum FormEvent {
    Stay,
    Refused(String),
    Submit,
    Leave,
}

#[derive(Debug, Clone)]
pub struct Form<Id> {
    pub title: String,
    pub fields: Vec<Field<Id>>,
    pub focus: usize,
    /// Why the field in focus was refused, until it is mended on purpose. Meanwhile whatever is
    /// typed is dropped, so that the next readings cannot slide into the wrong fields.
    held: Option<String>,
    /// What Tab has found for the path in focus.
    pub completions: Option<Completions>,
}

/// Whether a key is one that nobody presses while typing readings blind.
fn is_on_purpose(input: &Input) -> bool {
    use KeyCode::{BackTab, Backspace, Delete, End, Esc, Home, Left, PageUp, Right, Up};
    matches!(
        input,
        Input::Control(_)
            | Input::Key(
                Backspace | Delete | Left | Right | Home | End | Up | PageUp | BackTab | Esc
            )
    )
}

impl<Id: Copy + PartialEq> Form<Id> {
    pub fn new(title: impl Into<String>, fields: impl Into<Vec<Field<Id>>>) -> Self {
        Self {
            title: title.into(),
            fields: fields.into(),
            focus: 0,
            held: None,
            completions: None,
        }
    }

    /// This form, with the focus on a field.
    pub fn at(mut self, id: Id) -> Self {
        self.go_where(|field| field.id == id);
        self
    }

    pub fn focused(&self) -> &Field<Id> {
        &self.fields[self.focus]
    }

    pub fn field(&self, id: Id) -> Option<&Field<Id>> {
        self.fields.iter().find(|field| field.id == id)
    }

    pub fn text(&self, id: Id) -> &str {
        self.field(id).map_or("", Field::text)
    }

    /// A field's text as notes would have it; or as it was typed, if that cannot be told.
    pub fn noted(&self, id: Id, units: Units) -> String {
        let noted = self.field(id).and_then(|field| field.noted(units).ok());
        noted.unwrap_or_else(|| self.text(id).to_owned())
    }

    pub fn chosen<T: Choice>(&self, id: Id) -> T {
        let own = T::ALL.iter().find(|(_, name)| *name == self.text(id));
        let (value, _) = own.unwrap_or(&T::ALL[0]);
        *value
    }

    /// Refuses the field in focus. One that holds anything is held.
    pub fn refuse(&mut self, objection: &str) -> String {
        if self.focused().text().is_empty() {
            return objection.to_owned();
        }
        let text = format!("{objection}. End or Backspace mends it; Delete clears it.");
        self.held.insert(text).clone()
    }

    pub fn go_to(&mut self, index: usize) {
        self.focus = index.min(self.fields.len() - 1);
        self.fields[self.focus].fresh = true;
    }

    /// Puts the focus on the first field that `is` accepts, and says whether there is one.
    pub fn go_where(&mut self, is: impl Fn(&Field<Id>) -> bool) -> bool {
        let found = self.fields.iter().position(is);
        found.map(|index| self.go_to(index)).is_some()
    }

    pub fn is_held(&self) -> bool {
        self.held.is_some()
    }

    pub fn is_changed(&self) -> bool {
        self.fields.iter().any(Field::is_changed)
    }

    /// Whether Enter would finish it.
    pub fn is_on_last(&self) -> bool {
        let next = self.fields.get(self.focus + 1);
        next.is_none_or(|next| next.aside && !self.focused().aside)
    }

    /// Goes to the first of the fields before `end` that is not acceptable, and says why it is not.
    fn first_objection(&mut self, end: usize, notation: Notation) -> Option<String> {
        let mut fields = self.fields[..end].iter().enumerate();
        let (index, objection) =
            fields.find_map(|(index, field)| Some((index, field.objection(notation)?)))?;
        self.go_to(index);
        Some(objection)
    }

    /// Goes on to the next field, if the one in focus is acceptable.
    fn advance(&mut self, notation: Notation) -> FormEvent {
        if let Some(objection) = self.focused().objection(notation) {
            self.go_to(self.focus);
            return FormEvent::Refused(self.refuse(&objection));
        }
        self.go_to(self.focus + 1);
        FormEvent::Stay
    }

    fn finish(&mut self, notation: Notation) -> FormEvent {
        match self.first_objection(self.fields.len(), notation) {
            Some(objection) => FormEvent::Refused(self.refuse(&objection)),
            None => FormEvent::Submit,
        }
    }

    /// The field that `+` or `*` leads to, in a form that has a rod and an angle. They are text
    /// once something has been typed, and in a description; and before a rise, `+` is its sign.
    fn shortcut(&self, input: &Input) -> Option<usize> {
        let place = |key| self.fields.iter().position(|field| field.key == Some(key));
        let (hr, ha) = place(Key::Hr).zip(place(Key::Ha))?;
        let field = self.focused();
        let is_text = field.kind == Kind::Description || field.key == Some(Key::Why);
        let is_signed = field.value_type() == ValueType::Length(LengthType::Signed);
        match input {
            _ if !field.fresh || is_text => None,
            Input::Key(KeyCode::Char('+')) if !is_signed => Some(hr),
            Input::Key(KeyCode::Char('*')) if !self.is_held() => Some(ha),
            _ => None,
        }
    }

    /// Nothing that is needed is passed over. The form stops there, and holds.
    fn leap(&mut self, index: usize, notation: Notation) -> FormEvent {
        self.held = self
            .first_objection(index, notation)
            .map(|objection| format!("{objection}. Delete, and then type it."));
        if let Some(objection) = &self.held {
            return FormEvent::Refused(objection.clone());
        }
        self.go_to(index);
        FormEvent::Stay
    }

    /// Completes the path in focus, or takes the next of those listed. Says whether it could.
    fn complete(&mut self, listed: Option<Completions>) -> bool {
        let field = &mut self.fields[self.focus];
        if let Some(mut listed) = listed {
            field.fill(&listed.choose_next());
            self.completions = Some(listed);
            return true;
        }
        let Some(found) = Completions::of(field.text()) else {
            return false;
        };
        let shared = found.shared();
        if shared.len() >= field.text().len() {
            field.fill(&shared);
        }
        self.completions = (found.names.len() > 1).then_some(found);
        true
    }

    pub fn update(&mut self, input: &Input, notation: Notation) -> FormEvent {
        if let Some(index) = self.shortcut(input) {
            return self.leap(index, notation);
        }
        if let Some(objection) = self.held.clone().filter(|_| !is_on_purpose(input)) {
            return FormEvent::Refused(objection);
        }
        self.held = None;
        let listed = self.completions.take();
        let is_path = self.focused().kind == Kind::Path;
        match input {
            Input::Key(KeyCode::Esc) | Input::Control('c') => return FormEvent::Leave,
            Input::Key(KeyCode::Tab) if is_path && self.complete(listed) => {}
            Input::Key(KeyCode::PageUp) => self.go_to(0),
            Input::Key(KeyCode::Up | KeyCode::BackTab) => self.go_to(self.focus.saturating_sub(1)),
            Input::Key(KeyCode::Down | KeyCode::Tab) => self.go_to(self.focus + 1),
            Input::Key(KeyCode::Enter) if !self.is_on_last() => return self.advance(notation),
            Input::Key(KeyCode::Enter | KeyCode::PageDown) => return self.finish(notation),
            Input::Paste(text) if text.len() > LONGEST_PASTE => {
                return FormEvent::Refused(format!(
                    "not pasted: it is over {LONGEST_PASTE} bytes; import long notes from a file"
                ));
            }
            _ => self.fields[self.focus].edit(input),
        }
        FormEvent::Stay
    }
}
