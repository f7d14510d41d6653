//! Forms whose fields are the parts of an entry.

use super::{Field, Form, Kind};
use crate::book::{Draft, Key, Label, Verb};
use crate::units::Units;
use itertools::Itertools;

/// Where a field's text goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Slot {
    /// A point name, or other bare word.
    Word,
    Key(Key),
    /// One of a key's values that have commas between, counted from 0.
    Part(Key, usize),
    /// A field code and whatever follows it.
    Description,
    /// Sigmas or covariances, and the frame that they are in.
    Accuracy,
    AccuracyFrame,
    /// Which coordinates a position is given by.
    GivenAs,
    /// An item of the title page.
    Title(&'static str),
}

impl Field<Slot> {
    pub fn point(label: &str) -> Self {
        Self::new(Slot::Word, label)
            .of_kind(Kind::PointName)
            .required()
    }

    pub fn key(label: impl Into<String>, key: Key) -> Self {
        Self::new(Slot::Key(key), label).taking(key)
    }

    /// One of the words that a key takes.
    pub fn choice(label: &str, key: Key) -> Self {
        Self::key(label, key).among(key.choices().iter().copied())
    }

    pub fn description() -> Self {
        Self::new(Slot::Description, "Description").of_kind(Kind::Description)
    }
}

impl Draft {
    /// With the code and the description that one text makes.
    pub fn described(self, text: &str) -> Self {
        let label = Label::described(text);
        self.maybe(Key::Code, label.code)
            .maybe(Key::Desc, label.desc)
    }
}

impl Form<Slot> {
    /// An entry of the fields that `wanted` accepts.
    pub fn draft(&self, verb: Verb, units: Units, wanted: impl Fn(&Field<Slot>) -> bool) -> Draft {
        let mut draft = Draft::new(verb);
        for field in &self.fields {
            if field.text().is_empty() || !wanted(field) {
                continue;
            }
            draft = match field.id {
                Slot::Word => draft.word(field.text()),
                Slot::Key(key) => draft.with(key, self.noted(field.id, units)),
                Slot::Part(key, 0) => {
                    let parts = (0..).map_while(|place| self.field(Slot::Part(key, place)));
                    draft.with(key, parts.map(|part| self.noted(part.id, units)).join(","))
                }
                Slot::Description => draft.described(field.text()),
                Slot::Part(..)
                | Slot::Accuracy
                | Slot::AccuracyFrame
                | Slot::GivenAs
                | Slot::Title(_) => draft,
            };
        }
        draft
    }
}
