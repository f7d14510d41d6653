//! A form: fields, the one in focus, and what each key does to them.

use super::Input;
use super::rows::RowGuide;
use crate::book::{AngleType, Draft, EntryNo, Key, ValueType, Verb};
use crate::units::{Axis, Length, UnitError, Units, printable};
use crossterm::event::KeyCode;
use std::ops::RangeInclusive;
use tui_input::InputRequest;

const LONGEST_PASTE: usize = 2000;

/// What a form is for.
#[derive(Debug, Clone, PartialEq)]
pub enum Purpose {
    /// One entry, made of its fields.
    Entry(Verb),
    /// A pointing, typed on a ruled line.
    Row(Verb, RowGuide),
    Line,
    Mend(Verb, RangeInclusive<EntryNo>),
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
        let (Slot::Key(key), text) = (
            self.slot,
            Some(self.text()).filter(|text| !text.is_empty() && *text != "none")?,
        ) else {
            return None;
        };
        Some(match key.value_type() {
            ValueType::Length(_) => {
                Length::parse(text, units.length).map(|length| units.len(length))
            }
            ValueType::Angle(kind) => kind.parse(text, units).map(|angle| match kind {
                AngleType::Circle | AngleType::Zenith => crate::report::reading_text(angle, units),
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

    fn choose(&mut self, step: usize, starting: Option<char>) {
        let count = self.choices.len();
        let now = self
            .choices
            .iter()
            .position(|choice| *choice == self.text())
            .unwrap_or(0);
        let mut others = (1..=count).map(|turns| self.choices[(now + turns * step) % count]);
        if let Some(choice) = others
            .find(|choice| starting.is_none_or(|c| choice.starts_with(c.to_ascii_lowercase())))
        {
            self.input = choice.into();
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
        let request = match (input, self.choices.len()) {
            (Input::Key(KeyCode::Char(' ') | KeyCode::Right), 1..) => return self.choose(1, None),
            (Input::Key(KeyCode::Left), count @ 1..) => return self.choose(count - 1, None),
            (Input::Key(KeyCode::Char(c)), 1..) => return self.choose(1, Some(*c)),
            (_, 1..) => return,
            (Input::Key(KeyCode::Char(c)), _) => return self.insert(&c.to_string()),
            (Input::Paste(text), _) => return self.insert(text.trim()),
            (Input::Key(KeyCode::Backspace), _) => InputRequest::DeletePrevChar,
            (Input::Key(KeyCode::Delete), _) if self.fresh => InputRequest::DeleteLine,
            (Input::Key(KeyCode::Delete), _) => InputRequest::DeleteNextChar,
            (Input::Key(KeyCode::Left), _) => InputRequest::GoToPrevChar,
            (Input::Key(KeyCode::Right), _) => InputRequest::GoToNextChar,
            (Input::Key(KeyCode::Home), _) => InputRequest::GoToStart,
            (Input::Key(KeyCode::End), _) => InputRequest::GoToEnd,
            (Input::Control('u'), _) => InputRequest::DeleteLine,
            (Input::Control('w'), _) => InputRequest::DeletePrevWord,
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
}

impl Form {
    pub fn new(purpose: Purpose, title: impl Into<String>, fields: impl Into<Vec<Field>>) -> Self {
        Self {
            purpose,
            title: title.into(),
            fields: fields.into(),
            focus: 0,
        }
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

    /// What keeps a field from being accepted.
    fn objection(field: &Field, units: Units) -> Option<String> {
        match (field.understood(units), field.slot) {
            (Some(Err(error)), _) => Some(format!("{} {}: {error}", field.label, field.text())),
            _ if !field.required || !field.text().is_empty() => None,
            (_, Slot::Key(Key::Hi | Key::Hr)) => {
                Some(format!("{} must be typed; 0 is a value", field.label))
            }
            _ => Some(format!("{} is needed", field.label)),
        }
    }

    pub fn update(&mut self, input: &Input, units: Units) -> FormEvent {
        let last = self.focus + 1 >= self.fields.len();
        match input {
            Input::Key(KeyCode::Esc) | Input::Control('c') => return FormEvent::Leave,
            Input::Key(KeyCode::Up | KeyCode::BackTab) => self.go_to(self.focus.saturating_sub(1)),
            Input::Key(KeyCode::Down | KeyCode::Tab) => self.go_to(self.focus + 1),
            Input::Key(key @ (KeyCode::Enter | KeyCode::PageDown)) => {
                let storing = last || *key == KeyCode::PageDown;
                let checked = self
                    .fields
                    .iter()
                    .enumerate()
                    .filter(|(index, _)| storing || *index == self.focus);
                if let Some((index, objection)) = checked
                    .clone()
                    .find_map(|(index, field)| Some((index, Self::objection(field, units)?)))
                {
                    self.go_to(index);
                    return FormEvent::Refused(objection);
                }
                if storing {
                    return FormEvent::Submit;
                }
                self.go_to(self.focus + 1);
            }
            Input::Paste(text) if text.len() > LONGEST_PASTE => {
                return FormEvent::Refused(format!(
                    "not pasted: it is over {LONGEST_PASTE} bytes; import long notes from a file"
                ));
            }
            _ => self
                .fields
                .get_mut(self.focus)
                .into_iter()
                .for_each(|field| field.edit(input)),
        }
        FormEvent::Stay
    }

    /// An entry of the fields that `wanted` accepts.
    pub fn draft(&self, verb: Verb, wanted: impl Fn(&Field) -> bool) -> Draft {
        self.fields
            .iter()
            .filter(|field| !field.text().is_empty() && wanted(field))
            .fold(Draft::new(verb), |draft, field| match field.slot {
                Slot::Word => draft.word(field.text()),
                Slot::Key(key) => draft.with(key, field.text()),
                Slot::Description => {
                    let label = crate::book::Label::described(field.text());
                    draft
                        .maybe(Key::Code, label.code)
                        .maybe(Key::Desc, label.desc)
                }
                Slot::Own => draft,
            })
    }
}
