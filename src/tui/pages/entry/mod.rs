//! Forms that each make one entry.

mod control;
mod forms;
pub mod settings;

pub use control::control;
pub use forms::for_verb;

use super::dialog::{Dialog, Submitted};
use super::explain;
use super::storing::{confirm, submit};
use crate::book::{Draft, Entry, EntryNo, Key, Verb};
use crate::tui::form::{Choice, Field, Form, Slot};
use crate::tui::keys::Action;
use crate::tui::open_book::OpenBook;
use crate::tui::page::{Command, HalfTyped, Layer, News};
use crate::tui::panes::Panes;
use crate::units::Units;

#[derive(Clone, Copy, PartialEq)]
enum AccuracyFrame {
    Local,
    Geocentric,
}

impl Choice for AccuracyFrame {
    const ALL: &'static [(Self, &'static str)] = &[
        (Self::Local, "east, north, up"),
        (Self::Geocentric, "x, y, z"),
    ];
}

/// A value that must be given.
pub fn value(label: &str, key: Key) -> Field<Slot> {
    Field::key(label, key).required()
}

fn description() -> Field<Slot> {
    Field::description().hint("the first word is the field code")
}

fn accuracy(hint: &'static str) -> Field<Slot> {
    Field::new(Slot::Accuracy, "Accuracy").hint(hint)
}

fn accuracy_frame(frame: AccuracyFrame) -> Field<Slot> {
    Field::new(Slot::AccuracyFrame, "Accuracy in").choosing(frame)
}

/// Adds the Accuracy field: three sigmas or six covariances, in the chosen frame.
fn with_accuracy(form: &Form<Slot>, draft: Draft) -> Draft {
    let values = form.text(Slot::Accuracy).split([',', ' ']);
    let values: Vec<&str> = values.filter(|value| !value.is_empty()).collect();
    let key = match (values.len(), form.chosen(Slot::AccuracyFrame)) {
        (2, _) => Key::SigEn,
        (..=3, AccuracyFrame::Local) => Key::SigEnu,
        (..=3, AccuracyFrame::Geocentric) => Key::SigXyz,
        (_, AccuracyFrame::Local) => Key::CovEnu,
        (_, AccuracyFrame::Geocentric) => Key::CovXyz,
    };
    // One sigma stands for all three.
    let text = match values[..] {
        [each] => [each; 3].join(","),
        _ => values.join(","),
    };
    draft.maybe(key, text)
}

/// A form as it stands, leaving out a reading that is not a whole one yet.
pub fn tentative(form: &Form<Slot>, book: &OpenBook) -> Form<Slot> {
    let mut form = form.clone();
    for field in &mut form.fields {
        let is_optional = matches!(
            field.key,
            Some(Key::Za | Key::Sd | Key::Vd | Key::Hd | Key::Az)
        );
        if is_optional && let Some(Err(_)) = field.understood(book.notation()) {
            field.input.reset();
        }
    }
    form
}

/// Whether Enter has stored a form from a description that was never touched. That is what an
/// Enter too many does.
pub fn may_lack_its_description(form: &Form<Slot>) -> bool {
    let field = form.focused();
    field.id == Slot::Description && field.fresh
}

/// The form of one verb.
pub struct EntryDialog(pub Verb);

impl EntryDialog {
    fn entry(&self, form: &Form<Slot>, units: Units) -> Entry {
        with_accuracy(form, form.draft(self.0, units, |_| true)).entry()
    }

    /// What follows once the entry is stored.
    fn after(&self, stored: EntryNo, form: &Form<Slot>, book: &OpenBook) -> Option<Command> {
        let watch = may_lack_its_description(form).then_some(Command::WatchForWords(stored));
        let missed = self
            .0
            .is_pointing()
            .then(|| explain::open(book, Some(stored)));
        missed
            .flatten()
            .map(|question| question.then(Command::Ring))
            .or(watch)
    }
}

impl Dialog for EntryDialog {
    type Id = Slot;
    const FINISH: &'static str = "store";

    fn layer(&self) -> Layer {
        match self.0 {
            Verb::Remark => Layer::Left,
            _ => Layer::OverPanes,
        }
    }

    fn relabel(&self, form: &mut Form<Slot>, _: &OpenBook) {
        control::relabel(form);
    }

    fn panes(&self, form: &Form<Slot>, book: &mut OpenBook) -> Option<Panes> {
        book.panes_trying(&[self.entry(&tentative(form, book), book.units())])
    }

    fn submit(&mut self, form: &mut Form<Slot>, book: &mut OpenBook) -> Submitted {
        let entries = vec![self.entry(form, book.units())];
        Ok(match self.0 {
            Verb::Origin => confirm(entries, book),
            _ => submit(entries, book),
        })
    }

    fn hear(&mut self, news: &News, form: &mut Form<Slot>, book: &mut OpenBook) -> Command {
        match news {
            News::Stored => Command::Close.then(self.after(book.last_entry(), form, book)),
            _ => Command::Stay,
        }
    }

    fn half_typed(&self, form: &Form<Slot>) -> Option<HalfTyped> {
        let action = match self.0 {
            Verb::Ss => Action::Offset,
            verb => Action::Enter(verb),
        };
        // An offset shot for an earlier setup would come back on the last.
        let is_late = form.field(Slot::Key(Key::Setup)).is_some();
        (!is_late).then(|| HalfTyped::of(action, form))
    }
}
