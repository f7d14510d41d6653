//! One field of a form: what it takes, and what each key does to it.

use super::typing::as_noted;
use crate::book::{Key, ValueType};
use crate::report::Notation;
use crate::tui::event::Input;
use crate::units::{Length, UnitError, Units, printable};
use crossterm::event::KeyCode;
use tui_input::InputRequest;

/// A type whose values are chosen among with Space.
pub trait Choice: Copy + PartialEq + 'static {
    /// Each value, with its name. The first is the usual one.
    const ALL: &'static [(Self, &'static str)];
}

#[derive(Debug, Clone, PartialEq)]
pub enum Kind {
    /// Free text, or a value of the field's key.
    Plain,
    PointName,
    /// A field code and whatever follows it.
    Description,
    Choice(Vec<&'static str>),
    Path,
}

/// `Id` is what its form knows it by.
#[derive(Debug, Clone)]
pub struct Field<Id> {
    pub id: Id,
    pub label: String,
    pub kind: Kind,
    /// The key whose type of value it takes.
    pub key: Option<Key>,
    pub input: tui_input::Input,
    /// What it held when the form opened.
    offered: String,
    /// Whether the next character replaces what it holds.
    pub fresh: bool,
    pub required: bool,
    /// Whether it is seldom wanted, so that Enter passes it by and only ↓ reaches it.
    pub aside: bool,
    pub hint: &'static str,
}

impl<Id> Field<Id> {
    pub fn new(id: Id, label: impl Into<String>) -> Self {
        Self {
            id,
            label: label.into(),
            kind: Kind::Plain,
            key: None,
            input: tui_input::Input::default(),
            offered: String::new(),
            fresh: true,
            required: false,
            aside: false,
            hint: "",
        }
    }

    pub fn of_kind(self, kind: Kind) -> Self {
        Self { kind, ..self }
    }

    /// Has it take the same values as a key.
    pub fn taking(self, key: Key) -> Self {
        let key = Some(key);
        Self { key, ..self }
    }

    pub fn required(self) -> Self {
        Self {
            required: true,
            ..self
        }
    }

    pub fn aside(self) -> Self {
        Self {
            aside: true,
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
    pub fn among(self, words: impl IntoIterator<Item = &'static str>) -> Self {
        let words: Vec<_> = words.into_iter().collect();
        let first = words.first().copied().unwrap_or_default();
        let hint = if self.hint.is_empty() {
            "Space changes it"
        } else {
            self.hint
        };
        self.of_kind(Kind::Choice(words)).offering(first).hint(hint)
    }

    /// One of a type's values, with this one on offer.
    pub fn choosing<T: Choice>(self, offered: T) -> Self {
        let own = T::ALL.iter().find(|(value, _)| *value == offered);
        self.among(T::ALL.iter().map(|(_, name)| *name))
            .offering(own.map_or("", |(_, name)| name))
    }

    pub fn text(&self) -> &str {
        self.input.value().trim()
    }

    pub fn is_changed(&self) -> bool {
        self.text() != self.offered
    }

    pub fn value_type(&self) -> ValueType {
        self.key.map_or(ValueType::Text, Key::value_type)
    }

    /// Its text as notes would have it.
    pub fn noted(&self, units: Units) -> Result<String, UnitError> {
        as_noted(self.text(), self.value_type(), units)
    }

    /// A length or angle as it is understood; none for any other kind of field, and for an empty
    /// one.
    pub fn understood(&self, notation: Notation) -> Option<Result<String, UnitError>> {
        if self.text().is_empty() || self.text() == "none" {
            return None;
        }
        let units = notation.units;
        let text = match self.noted(units) {
            Ok(text) => text,
            Err(error) => return Some(Err(error)),
        };
        match self.value_type() {
            ValueType::Length(_) => {
                Some(Length::parse(&text, units.length).map(|length| units.len(length)))
            }
            ValueType::Angle(kind) => Some(
                kind.parse(&text, units)
                    .map(|angle| notation.angle(kind, angle)),
            ),
            ValueType::Text
            | ValueType::Number
            | ValueType::Choice(_)
            | ValueType::Lengths
            | ValueType::Sigmas
            | ValueType::Covariances => None,
        }
    }

    /// What keeps it from being accepted.
    pub(super) fn objection(&self, notation: Notation) -> Option<String> {
        let label = &self.label;
        if let Some(Err(error)) = self.understood(notation) {
            return Some(format!("{label} {}: {error}", self.text()));
        }
        if !self.required || !self.text().is_empty() {
            return None;
        }
        if matches!(self.key, Some(Key::Hi | Key::Hr)) {
            return Some(format!("{label} must be typed; 0 is a value"));
        }
        Some(format!("{label} is needed"))
    }

    /// Has it hold this, as if it had been typed.
    pub fn fill(&mut self, text: &str) {
        self.input = printable(text).as_ref().into();
        self.fresh = false;
    }

    fn insert(&mut self, text: &str) {
        if std::mem::take(&mut self.fresh) {
            self.input.reset();
        }
        for c in printable(text).chars() {
            self.input.handle(InputRequest::InsertChar(c));
        }
    }

    pub(super) fn edit(&mut self, input: &Input) {
        let Kind::Choice(words) = &self.kind else {
            return self.edit_text(input);
        };
        let current = words.iter().position(|word| *word == self.text());
        let onward = words.iter().cycle().skip(current.unwrap_or(0) + 1);
        let mut onward = onward.take(words.len());
        let chosen = match input {
            Input::Key(KeyCode::Char(' ') | KeyCode::Right) => onward.next(),
            Input::Key(KeyCode::Left) => onward.nth(words.len().saturating_sub(2)),
            Input::Key(KeyCode::Char(c)) => {
                onward.find(|word| word.starts_with(c.to_ascii_lowercase()))
            }
            _ => None,
        };
        if let Some(word) = chosen {
            self.input = (*word).into();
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
