//! Correcting, striking and undoing, each after showing what it would move.

use super::dialog::{Dialog, Submitted};
use super::storing::{confirm, strike};
use crate::book::{Book, Draft, Entry, EntryNo, Key, Label, Verb, each_in, range_text};
use crate::report::description;
use crate::tui::form::{Field, Form, Slot};
use crate::tui::open_book::OpenBook;
use crate::tui::page::{Command, Layer};
use crate::tui::panes::Panes;
use crate::units::{capitalized, count};
use std::ops::RangeInclusive;

const UNDO: &str = "undo";

/// New values for the keys of an entry. An empty one takes its key away.
pub type Changes = Vec<(Key, String)>;

pub fn correction(range: &RangeInclusive<EntryNo>, changes: &Changes, why: &str) -> Entry {
    let mut draft = Draft::new(Verb::Correct).word(&range_text(range));
    let mut emptied = Vec::new();
    for (key, text) in changes {
        if text.is_empty() {
            emptied.push(key.name());
        }
        draft = draft.maybe(*key, text);
    }
    draft
        .maybe(Key::Why, why)
        .maybe(Key::Without, emptied.join(","))
        .entry()
}

/// What gives an entry this description, whole.
pub fn redescribing(book: &Book, entry: EntryNo, text: &str) -> Changes {
    let fields = book.fields(entry);
    let label = Label::described(text);
    let parts = [(Key::Code, label.code), (Key::Desc, label.desc)];
    parts
        .into_iter()
        .filter(|(key, text)| !text.is_empty() || fields.get(*key).is_some())
        .map(|(key, text)| (key, text.to_string()))
        .collect()
}

fn keyed(key: Key) -> Field<Slot> {
    Field::key(capitalized(key.title()), key)
}

/// The fields that correct one entry: its point names, and then its values.
fn fields_of_entry(book: &Book, number: EntryNo) -> Vec<Field<Slot>> {
    let entry = book.fields(number);
    let names = entry.verb.name_keys().iter().zip(&entry.words);
    let mut fields: Vec<_> = names
        .map(|(key, name)| keyed(*key).offering(name.as_ref()))
        .collect();
    let mut keys = Vec::new();
    if book.rod(number).is_some() {
        let reading = if entry.get(Key::Wires).is_some() {
            Key::Wires
        } else {
            Key::Rod
        };
        keys.extend([reading, Key::Hd, Key::Code]);
    } else if entry.verb.is_pointing() {
        let or_usual = |own, usual| if entry.get(own).is_some() { own } else { usual };
        let [vertical, distance] = [or_usual(Key::Vd, Key::Za), or_usual(Key::Hd, Key::Sd)];
        keys.extend([Key::Hr, Key::Ha, vertical, distance, Key::Code]);
    }
    if entry.verb == Verb::Call {
        keys.extend([Key::Az, Key::Hd]);
    }
    for &key in entry.verb.keys() {
        // The code stands for the whole description.
        let is_shown = match key {
            Key::Code => entry.verb != Verb::Setup || !description(&entry).is_empty(),
            Key::Desc | Key::Setup | Key::Words => false,
            _ => entry.get(key).is_some(),
        };
        if is_shown && !keys.contains(&key) {
            keys.push(key);
        }
    }
    let field = |key: Key| {
        if key == Key::Code {
            return Field::description().offering(description(&entry));
        }
        let text = entry.get(key).map(|value| value.text_under(book.units()));
        // The two bearings or distances of a `calc` are typed as notes have them.
        let is_pair = entry.verb == Verb::Calc && entry.text(key).contains(',');
        let mut field = keyed(key);
        field.key = field.key.filter(|_| !is_pair);
        field
            .hint(key.value_type().hint())
            .offering(text.unwrap_or_default())
    };
    fields.extend(keys.into_iter().map(field));
    fields
}

/// Whether a range's new description goes on this entry: on any shot but a backsight, and on
/// whatever else has one.
fn takes_description(book: &Book, entry: EntryNo) -> bool {
    let is_shot = book
        .pointing(entry)
        .is_some_and(|pointing| !pointing.backsight);
    is_shot || book.record(entry).label().is_some()
}

/// The fields that correct many entries at once.
fn fields_of_range(book: &Book, range: &RangeInclusive<EntryNo>) -> Vec<Field<Slot>> {
    let mut fields = Vec::new();
    for key in [Key::Hr, Key::Hi] {
        if each_in(range).any(|entry| book.fields(entry).get(key).is_some()) {
            fields.push(keyed(key).hint("replaced on every line that has it"));
        }
    }
    if each_in(range).any(|entry| takes_description(book, entry)) {
        fields.push(Field::description().hint("replaces the whole description of every shot"));
    }
    fields
}

struct Mending {
    verb: Verb,
    range: RangeInclusive<EntryNo>,
}

impl Mending {
    /// Empty while a correction changes nothing.
    fn entries(&self, form: &Form<Slot>, book: &Book) -> Vec<Entry> {
        let why = form.text(Slot::Key(Key::Why));
        if self.verb == Verb::Strike {
            return vec![strike(&self.range, why)];
        }
        let changed = form.fields.iter().filter(|field| field.is_changed());
        let keys = changed
            .filter_map(|field| {
                if let Slot::Key(key) = field.id {
                    Some(key)
                } else {
                    None
                }
            })
            .filter(|key| *key != Key::Why);
        let value = |key| (key, form.noted(Slot::Key(key), book.units()));
        let mut changes: Changes = keys.map(value).collect();
        let described = form
            .field(Slot::Description)
            .filter(|field| field.is_changed());
        let mut entries = Vec::new();
        if let Some(field) = described {
            let redescribed = |entry| redescribing(book, entry, field.text());
            if self.range.start() == self.range.end() {
                changes.extend(redescribed(*self.range.start()));
            } else {
                // A range cannot give a line a key that it lacks, so each has its own correction.
                let shots = each_in(&self.range).filter(|entry| takes_description(book, *entry));
                entries.extend(shots.map(|own| correction(&(own..=own), &redescribed(own), why)));
            }
        }
        if !changes.is_empty() {
            entries.insert(0, correction(&self.range, &changes, why));
        }
        entries
    }
}

impl Dialog for Mending {
    type Id = Slot;

    fn layer(&self) -> Layer {
        Layer::OverPanes
    }

    fn panes(&self, form: &Form<Slot>, book: &mut OpenBook) -> Option<Panes> {
        book.panes_trying(&self.entries(form, book.book()))
    }

    fn submit(&mut self, form: &mut Form<Slot>, book: &mut OpenBook) -> Submitted {
        let entries = self.entries(form, book.book());
        if entries.is_empty() {
            return Err("Nothing is changed; change a value, or Esc leaves".into());
        }
        Ok(confirm(entries, book))
    }
}

/// Opens the form that corrects or strikes some entries.
pub fn open(verb: Verb, range: RangeInclusive<EntryNo>, book: &Book) -> Command {
    let first = *range.start();
    let alone = first == *range.end();
    if alone && !book.is_live(first) {
        return Command::alert("That line is already struck. To bring it back, strike its strike.");
    }
    let (action, mut fields) = match (verb, alone) {
        (Verb::Strike, _) => ("Strike", Vec::new()),
        (_, true) => ("Correct", fields_of_entry(book, first)),
        (_, false) => ("Correct", fields_of_range(book, &range)),
    };
    let is_amendment = alone && book.entry(first).verb().is_amendment();
    if verb != Verb::Strike && (fields.is_empty() || is_amendment) {
        return Command::alert(
            "There is nothing there to correct; strike it with x, and write it again",
        );
    }
    fields.push(
        keyed(Key::Why)
            .required()
            .hint("it stays in the book, beside the old line"),
    );
    let subject = if alone {
        book.in_words(first)
    } else {
        count(each_in(&range).count(), "entry")
    };
    let mut form = Form::new(
        format!("{action} {}: {subject}", range_text(&range)),
        fields,
    );
    form.go_where(|field| {
        matches!(field.key, Some(Key::Hr | Key::Hi | Key::Rod | Key::Wires))
            || (field.key == Some(Key::Az) && book.entry(first).verb() == Verb::Call)
    });
    Command::open(Mending { verb, range }.with(form))
}

/// The same for the chosen lines.
pub fn open_on_chosen(verb: Verb, book: &OpenBook) -> Command {
    let Some(range) = book.chosen() else {
        return Command::alert("Choose a line first, with ↑ and ↓");
    };
    if range.start() != range.end() && book.page().added.contains(range.end()) {
        return Command::alert(
            "A range runs by entry number, and would take in other pages. Mend the line that was \
             added later by itself.",
        );
    }
    open(verb, range, book.book())
}

fn is_undo(entry: &Entry) -> bool {
    entry.verb() == Verb::Strike && entry.get(Key::Why).is_some_and(|why| why == UNDO)
}

/// Strikes the last live entry that is not an undo, nor another process's, with whatever was stored
/// together with it.
pub fn undo(open: &OpenBook) -> Command {
    let book = open.book();
    let session = &open.session;
    let can_undo = |number: &EntryNo| {
        let is_foreign = session
            .foreign
            .iter()
            .any(|entries| entries.contains(&number.index()));
        !is_foreign && book.is_live(*number) && !is_undo(book.entry(*number))
    };
    let Some(last) = book.numbers().rfind(can_undo) else {
        return Command::say("There is nothing to undo");
    };
    let batch = session.batches.iter().find(|batch| batch.contains(&last));
    confirm(
        vec![strike(&batch.cloned().unwrap_or(last..=last), UNDO)],
        open,
    )
}
