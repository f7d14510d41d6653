//! A form: fields, the one in focus, and what each key does to them.

use super::Input;
use super::rows::RowGuide;
use crate::book::{AngleType, Draft, EntryNo, Key, Label, ValueType, Verb};
use crate::doubt::Doubt;
use crate::report::reading_text;
use crate::units::{Axis, Length, UnitError, Units, printable};
use crossterm::event::KeyCode;
use std::ops::RangeInclusive;
use tui_input::InputRequest;

const LONGEST_PASTE: usize = 2000;

/// Why a form cannot be carried out, in words for the page.
pub type Refusal = Box<dyn std::error::Error>;

/// What a form is for.
#[derive(Debug, Clone, PartialEq)]
pub enum Purpose {
    /// One entry, made of its fields.
    Entry(Verb),
    /// A pointing, typed on a ruled line.
    Row(Verb, RowGuide),
    Line,
    Mend(Verb, RangeInclusive<EntryNo>),
    /// Accepting a doubt.
    Waive(Box<Doubt>),
    Sets,
    Stakeout,
    Inverse,
    Compute,
    Search,
    FindCrs,
    Holding,
    Import,
    Export,
    /// A book's file, on the cover.
    File,
}

impl Purpose {
    /// Whether the panes have anything to show while the form is filled in.
    pub fn is_live(&self) -> bool {
        match self {
            Self::Entry(verb) => !matches!(verb, Verb::Job | Verb::Remark),
            Self::Row(..)
            | Self::Line
            | Self::Mend(..)
            | Self::Inverse
            | Self::Sets
            | Self::Stakeout => true,
            _ => false,
        }
    }
}

/// Where a field's text goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Slot {
    /// A point name, or other bare word.
    Word,
    Key(Key),
    /// A field code and whatever follows it.
    Description,
    /// Read by the page itself, by its label.
    Own,
}

#[derive(Debug, Clone)]
pub struct Field {
    pub label: &'static str,
    pub slot: Slot,
    pub input: tui_input::Input,
    /// What it held when the form opened.
    pub offered: String,
    /// Whether the next character replaces what it holds.
    pub fresh: bool,
    pub required: bool,
    pub choices: &'static [&'static str],
    pub hint: &'static str,
}

impl Field {
    pub fn new(label: &'static str, slot: Slot) -> Self {
        Self {
            label,
            slot,
            input: tui_input::Input::default(),
            offered: String::new(),
            fresh: true,
            required: false,
            choices: &[],
            hint: "",
        }
    }

    pub fn point(label: &'static str) -> Self {
        Self::new(label, Slot::Word).required()
    }

    pub fn key(label: &'static str, key: Key) -> Self {
        Self::new(label, Slot::Key(key))
    }

    /// One of the words that a key takes.
    pub fn choice(label: &'static str, key: Key) -> Self {
        Self::key(label, key).among(key.choices())
    }

    pub fn own(label: &'static str) -> Self {
        Self::new(label, Slot::Own)
    }

    pub fn required(self) -> Self {
        Self {
            required: true,
            ..self
        }
    }

    pub fn hint(self, hint: &'static str) -> Self {
        Self { hint, ..self }
    }

    pub fn offering(self, text: impl Into<String>) -> Self {
        let offered = text.into();
        Self {
            input: offered.clone().into(),
            offered,
            ..self
        }
    }

    /// One of a few words, the first unless another is offered.
    pub fn among(self, choices: &'static [&'static str]) -> Self {
        Self {
            choices,
            ..self.offering(choices.first().copied().unwrap_or_default())
        }
    }

    pub fn text(&self) -> &str {
        self.input.value().trim()
    }

    pub fn is_length(&self) -> bool {
        matches!(self.slot, Slot::Key(key) if matches!(key.value_type(), ValueType::Length(_)))
    }

    pub fn is_changed(&self) -> bool {
        self.text() != self.offered
    }

    /// A length or angle as it is understood; none for any other kind of field, and for an empty
    /// one.
    pub fn understood(&self, units: Units) -> Option<Result<String, UnitError>> {
        let Slot::Key(key) = self.slot else {
            return None;
        };
        let text = self.text();
        if text.is_empty() || text == "none" {
            return None;
        }
        Some(match key.value_type() {
            ValueType::Length(_) => {
                Length::parse(text, units.length).map(|length| units.len(length))
            }
            ValueType::Angle(kind) => kind.parse(text, units).map(|angle| match kind {
                AngleType::Circle | AngleType::Zenith => reading_text(angle, units),
                AngleType::Azimuth => units.dir(angle),
                AngleType::Latitude => angle.geographic(Axis::Latitude),
                AngleType::Longitude => angle.geographic(Axis::Longitude),
                AngleType::Seconds => format!("{text}\""),
            }),
            ValueType::Text
            | ValueType::Number
            | ValueType::Choice(_)
            | ValueType::Sigmas
            | ValueType::Covariances => return None,
        })
    }

    /// What keeps it from being accepted.
    fn objection(&self, units: Units) -> Option<String> {
        let label = self.label;
        if let Some(Err(error)) = self.understood(units) {
            return Some(format!("{label} {}: {error}", self.text()));
        }
        if !self.required || !self.text().is_empty() {
            return None;
        }
        if matches!(self.slot, Slot::Key(Key::Hi | Key::Hr)) {
            return Some(format!("{label} must be typed; 0 is a value"));
        }
        Some(format!("{label} is needed"))
    }

    /// Goes round the choices, `step` at a time, to the next one that starts with `initial`.
    fn choose(&mut self, step: usize, initial: Option<char>) {
        let count = self.choices.len();
        let current = self
            .choices
            .iter()
            .position(|choice| *choice == self.text());
        let current = current.unwrap_or(0);
        for turns in 1..=count {
            let choice = self.choices[(current + turns * step) % count];
            if initial.is_none_or(|c| choice.starts_with(c.to_ascii_lowercase())) {
                self.input = choice.into();
                return;
            }
        }
    }

    fn insert(&mut self, text: &str) {
        if std::mem::take(&mut self.fresh) {
            self.input.reset();
        }
        for c in printable(text).chars() {
            self.input.handle(InputRequest::InsertChar(c));
        }
    }

    fn edit(&mut self, input: &Input) {
        if self.choices.is_empty() {
            self.edit_text(input);
            return;
        }
        match input {
            Input::Key(KeyCode::Char(' ') | KeyCode::Right) => self.choose(1, None),
            Input::Key(KeyCode::Left) => self.choose(self.choices.len() - 1, None),
            Input::Key(KeyCode::Char(c)) => self.choose(1, Some(*c)),
            _ => {}
        }
    }

    fn edit_text(&mut self, input: &Input) {
        let request = match input {
            Input::Key(KeyCode::Char(c)) => return self.insert(&c.to_string()),
            Input::Paste(text) => return self.insert(text.trim()),
            Input::Key(KeyCode::Backspace) => InputRequest::DeletePrevChar,
            Input::Key(KeyCode::Delete) if self.fresh => InputRequest::DeleteLine,
            Input::Key(KeyCode::Delete) => InputRequest::DeleteNextChar,
            Input::Key(KeyCode::Left) => InputRequest::GoToPrevChar,
            Input::Key(KeyCode::Right) => InputRequest::GoToNextChar,
            Input::Key(KeyCode::Home) => InputRequest::GoToStart,
            Input::Key(KeyCode::End) => InputRequest::GoToEnd,
            Input::Control('u') => InputRequest::DeleteLine,
            Input::Control('w') => InputRequest::DeletePrevWord,
            _ => return,
        };
        self.fresh = false;
        self.input.handle(request);
    }
}

/// What a key did to a form.
#[derive(Debug, Clone, PartialEq)]
pub enum FormEvent {
    Stay,
    Refused(String),
    Submit,
    Leave,
}

#[derive(Debug, Clone)]
pub struct Form {
    pub purpose: Purpose,
    pub title: String,
    pub fields: Vec<Field>,
    pub focus: usize,
    /// Why the field in focus was refused, until it is mended on purpose. Meanwhile whatever is
    /// typed is dropped, so that the next readings cannot slide into the wrong fields.
    held: Option<String>,
}

impl Form {
    pub fn new(purpose: Purpose, title: impl Into<String>, fields: impl Into<Vec<Field>>) -> Self {
        Self {
            purpose,
            title: title.into(),
            fields: fields.into(),
            focus: 0,
            held: None,
        }
    }

    /// Refuses the field in focus. One that holds anything is held.
    pub fn refuse(&mut self, objection: &str) -> String {
        if self
            .fields
            .get(self.focus)
            .is_none_or(|field| field.text().is_empty())
        {
            return objection.to_owned();
        }
        let text = format!("{objection}. End or Backspace mends it; Delete clears it.");
        self.held.insert(text).clone()
    }

    /// The text of the field with this label.
    pub fn text(&self, label: &str) -> &str {
        self.fields
            .iter()
            .find(|field| field.label == label)
            .map_or("", Field::text)
    }

    pub fn go_to(&mut self, index: usize) {
        self.focus = index.min(self.fields.len().saturating_sub(1));
        if let Some(field) = self.fields.get_mut(self.focus) {
            field.fresh = true;
        }
    }

    /// Puts the focus on the first field that `is` accepts, if there is one.
    pub fn go_where(&mut self, is: impl Fn(&Field) -> bool) {
        if let Some(index) = self.fields.iter().position(is) {
            self.go_to(index);
        }
    }

    pub fn is_held(&self) -> bool {
        self.held.is_some()
    }

    pub fn is_changed(&self) -> bool {
        self.fields.iter().any(Field::is_changed)
    }

    /// Goes on to the next field, if the one in focus is acceptable.
    fn advance(&mut self, units: Units) -> FormEvent {
        if let Some(objection) = self.fields[self.focus].objection(units) {
            self.go_to(self.focus);
            return FormEvent::Refused(self.refuse(&objection));
        }
        self.go_to(self.focus + 1);
        FormEvent::Stay
    }

    /// Submits the form, or else goes to the first field that is not acceptable.
    fn finish(&mut self, units: Units) -> FormEvent {
        for (index, field) in self.fields.iter().enumerate() {
            if let Some(objection) = field.objection(units) {
                self.go_to(index);
                return FormEvent::Refused(self.refuse(&objection));
            }
        }
        FormEvent::Submit
    }

    pub fn update(&mut self, input: &Input, units: Units) -> FormEvent {
        use KeyCode::{BackTab, Backspace, Delete, End, Esc, Home, Left, Right, Up};
        let is_on_purpose = matches!(
            input,
            Input::Control(_)
                | Input::Key(Backspace | Delete | Left | Right | Home | End | Up | BackTab | Esc)
        );
        if let Some(objection) = self.held.clone().filter(|_| !is_on_purpose) {
            return FormEvent::Refused(objection);
        }
        self.held = None;
        let on_last = self.focus + 1 >= self.fields.len();
        match input {
            Input::Key(KeyCode::Esc) | Input::Control('c') => return FormEvent::Leave,
            Input::Key(KeyCode::Up | KeyCode::BackTab) => self.go_to(self.focus.saturating_sub(1)),
            Input::Key(KeyCode::Down | KeyCode::Tab) => self.go_to(self.focus + 1),
            Input::Key(KeyCode::Enter) if !on_last => return self.advance(units),
            Input::Key(KeyCode::Enter | KeyCode::PageDown) => return self.finish(units),
            Input::Paste(text) if text.len() > LONGEST_PASTE => {
                return FormEvent::Refused(format!(
                    "not pasted: it is over {LONGEST_PASTE} bytes; import long notes from a file"
                ));
            }
            _ => {
                if let Some(field) = self.fields.get_mut(self.focus) {
                    field.edit(input);
                }
            }
        }
        FormEvent::Stay
    }

    /// An entry of the fields that `wanted` accepts.
    pub fn draft(&self, verb: Verb, wanted: impl Fn(&Field) -> bool) -> Draft {
        let mut draft = Draft::new(verb);
        for field in &self.fields {
            if field.text().is_empty() || !wanted(field) {
                continue;
            }
            draft = match field.slot {
                Slot::Word => draft.word(field.text()),
                Slot::Key(key) => draft.with(key, field.text()),
                Slot::Description => {
                    let label = Label::described(field.text());
                    draft
                        .maybe(Key::Code, label.code)
                        .maybe(Key::Desc, label.desc)
                }
                Slot::Own => draft,
            };
        }
        draft
    }
}
