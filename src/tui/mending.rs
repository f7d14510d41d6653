//! Correcting, striking and undoing, each after showing what it would move.

use super::App;
use super::app::Message;
use super::form::{Field, Form, Purpose, Slot};
use super::question::{Answer, Question};
use crate::book::{Book, Draft, Entry, EntryNo, Key, Verb, range_text, targets};
use crate::reduce::{Diagnosis, Job, Moved, SightCheck};
use crate::report::{Report, Reporter, Table, Tone};
use crate::units::{Length, Units, count};
use std::ops::RangeInclusive;

const UNDO: &str = "undo";
const MOVES_LISTED: usize = 200;
const ENTRIES_LISTED: usize = 6;

pub fn strike(range: &RangeInclusive<EntryNo>, why: &str) -> Entry {
    Draft::new(Verb::Strike)
        .word(&range_text(range))
        .with(Key::Why, why)
        .entry()
}

/// The fields that correct one entry: its point names, and then its values.
fn fields_of_entry(book: &Book, number: EntryNo) -> Vec<Field> {
    let entry = book.fields(number);
    let mut fields = Vec::new();
    for (&key, name) in entry.verb.name_keys().iter().zip(&entry.words) {
        let label = match key {
            Key::At => "At",
            Key::From => "From",
            _ => "Point",
        };
        fields.push(Field::key(label, key).offering(name.as_ref()));
    }
    let mut keys = Vec::new();
    if entry.verb.is_pointing() {
        let or_usual = |own, usual| if entry.get(own).is_some() { own } else { usual };
        let readings = [or_usual(Key::Vd, Key::Za), or_usual(Key::Hd, Key::Sd)];
        keys.extend(
            [Key::Hr, Key::Ha]
                .into_iter()
                .chain(readings)
                .chain([Key::Code, Key::Desc]),
        );
    }
    for &key in entry.verb.keys() {
        if !keys.contains(&key) && entry.get(key).is_some() {
            keys.push(key);
        }
    }
    for key in keys {
        let text = entry.get(key).map(|value| value.text_under(book.units()));
        let field = Field::key(key.name(), key).hint(key.value_type().hint());
        fields.push(field.offering(text.unwrap_or_default()));
    }
    fields
}

/// The fields that correct many entries at once.
fn fields_of_range(book: &Book, range: &RangeInclusive<EntryNo>) -> Vec<Field> {
    let mut fields = Vec::new();
    for key in [Key::Hr, Key::Hi, Key::Code, Key::Desc] {
        let mut numbers = (range.start().index()..=range.end().index()).map(EntryNo::from_index);
        if numbers.any(|number| book.fields(number).get(key).is_some()) {
            fields.push(Field::key(key.name(), key).hint("replaced on every line that has it"));
        }
    }
    fields
}

/// The form that corrects or strikes some entries.
pub fn form(book: &Book, verb: Verb, range: RangeInclusive<EntryNo>) -> Form {
    let alone = range.start() == range.end();
    let mut fields = if verb != Verb::Correct {
        Vec::new()
    } else if alone {
        fields_of_entry(book, *range.start())
    } else {
        fields_of_range(book, &range)
    };
    fields.push(
        Field::key("Reason", Key::Why)
            .required()
            .hint("it stays in the book, beside the old line"),
    );
    let subject = if alone {
        book.entry(*range.start()).brief()
    } else {
        count(range.end().index() - range.start().index() + 1, "entry")
    };
    let action = if verb == Verb::Correct {
        "Correct"
    } else {
        "Strike"
    };
    let title = format!("{action} {}: {subject}", range_text(&range));
    let mut form = Form::new(Purpose::Mend(verb, range), title, fields);
    form.go_where(|field| matches!(field.slot, Slot::Key(Key::Hr | Key::Hi)));
    form
}

/// The entry that such a form makes; none while a correction changes nothing.
pub fn entry(form: &Form, verb: Verb, range: &RangeInclusive<EntryNo>) -> Option<Entry> {
    let mut draft = Draft::new(verb).word(&range_text(range));
    let mut emptied = Vec::new();
    let mut changes_a_value = false;
    for field in &form.fields {
        if let Slot::Key(key) = field.slot
            && field.is_changed()
        {
            changes_a_value |= key != Key::Why;
            if field.text().is_empty() {
                emptied.push(key.name());
            } else {
                draft = draft.with(key, field.text());
            }
        }
    }
    if verb != Verb::Strike && !changes_a_value {
        return None;
    }
    Some(draft.maybe(Key::Without, emptied.join(",")).entry())
}

/// Every pointing of the sight that the pointing `entry` is part of.
pub fn sight_entries(job: &Job, entry: EntryNo) -> Option<Vec<EntryNo>> {
    let occupation = job.survey.occupation(job.book.pointing(entry)?.setup?)?;
    Some(
        occupation.sights[occupation.place_of_entry(entry)?]
            .entries
            .to_vec(),
    )
}

/// The corrections that a diagnosis calls for, if it names any.
pub fn for_diagnosis(job: &Job, check: &SightCheck, diagnosis: &Diagnosis) -> Option<Vec<Entry>> {
    let book = &job.book;
    let target = book.name(check.target);
    let why = format!("found by the check on {target}, entry {}", check.entry);
    let correct = |entry: EntryNo, key: Key, value: &str| {
        // Every pointing of a sight shares its rod and its name.
        let sight = sight_entries(job, entry);
        let mut corrections = Vec::new();
        for number in sight.unwrap_or(vec![entry]) {
            let draft = Draft::new(Verb::Correct).word(&number.to_string());
            corrections.push(draft.with(key, value).with(Key::Why, &why).entry());
        }
        corrections
    };
    match *diagnosis {
        Diagnosis::Height {
            entry,
            key,
            should_be,
            ..
        } => Some(correct(entry, key, &book.units().len(should_be))),
        Diagnosis::Rod {
            first,
            last,
            should_be,
            ..
        } => {
            let draft = Draft::new(Verb::Correct).word(&range_text(&(first..=last)));
            Some(vec![
                draft
                    .with(Key::Hr, book.units().len(should_be))
                    .with(Key::Why, &why)
                    .entry(),
            ])
        }
        Diagnosis::OtherPoint(point) => Some(correct(check.entry, Key::Point, book.name(point))),
        Diagnosis::Swapped => {
            let mut corrections = correct(check.setup, Key::Point, target);
            corrections.extend(correct(check.entry, Key::Point, book.name(check.station)));
            Some(corrections)
        }
        _ => None,
    }
}

/// One line that says how much moves.
pub fn summary(moves: &[(String, Moved)], units: Units) -> String {
    let step = |(_, moved): &(String, Moved)| match *moved {
        Moved::By(step) => Some(step),
        Moved::Lost | Moved::Gained | Moved::LostHeight | Moved::GainedHeight => None,
    };
    let steps: Vec<_> = moves.iter().filter_map(step).collect();
    let mut parts = Vec::new();
    if let Some(longest) = steps.first() {
        let most = units.named(Length::from_metres(longest.0.norm()));
        parts.push(format!(
            "{} moved, by up to {most}",
            count(steps.len(), "point")
        ));
    }
    for (kind, words) in [
        (Moved::Lost, "left with no position"),
        (Moved::LostHeight, "left with no height"),
        (Moved::Gained, "newly fixed"),
        (Moved::GainedHeight, "given a height"),
    ] {
        let points = moves.iter().filter(|(_, moved)| *moved == kind).count();
        if points > 0 {
            parts.push(format!("{} {words}", count(points, "point")));
        }
    }
    if parts.is_empty() {
        return "No point moves".to_owned();
    }
    parts.join("; ")
}

pub fn move_table(moves: &[(String, Moved)], units: Units) -> Table {
    let mut table = Table::new(["Point", ">Δn", ">Δe", ">Δelev"]);
    for (name, moved) in moves.iter().take(MOVES_LISTED) {
        let name = name.clone();
        match moved {
            Moved::By(step) => table.row([
                name,
                units.signed(step.n()),
                units.signed(step.e()),
                units.signed(step.u()),
            ]),
            Moved::Lost => table.row([name, "lost".to_owned()]),
            Moved::Gained => table.row([name, "new".to_owned()]),
            Moved::LostHeight => table.row([&name, "", "", "lost"].map(str::to_owned)),
            Moved::GainedHeight => table.row([&name, "", "", "new"].map(str::to_owned)),
        }
    }
    table
}

/// The first few entries, each with the one entry that it amends.
fn list_entries(book: &Book, entries: &[Entry], text: &mut Report) {
    for entry in entries.iter().take(ENTRIES_LISTED) {
        text.say(entry.brief());
        if let Some(range) = targets(entry)
            && range.start() == range.end()
            && range.start().index() < book.len()
        {
            let target = *range.start();
            text.say(format!(
                "  entry {target} is: {}",
                book.entry(target).brief()
            ));
        }
    }
    if entries.len() > ENTRIES_LISTED {
        text.say(format!("and {} more", entries.len() - ENTRIES_LISTED));
    }
}

fn is_undo(entry: &Entry) -> bool {
    entry.verb() == Verb::Strike && entry.get(Key::Why).is_some_and(|why| why == UNDO)
}

impl App {
    /// Shows which points some entries would move, and asks whether to store them.
    pub(super) fn confirm(&mut self, entries: Vec<Entry>) {
        let job = &self.session.job;
        let units = self.units();
        let after = match job.with(&entries) {
            Ok(after) => after,
            Err(error) => return self.refuse(&error),
        };
        let moves = job.moves(&after);
        let mut text = Report::new("Before it is stored");
        list_entries(&job.book, &entries, &mut text);
        for caution in after.book.cautions(job.book.len()) {
            text.linked(caution.text, Tone::Alert, None);
        }
        text.gap();
        let old_frame = Reporter::of(job, None).frame();
        let new_frame = Reporter::of(&after, None).frame();
        for (old, new) in old_frame.iter().zip(&new_frame) {
            if new != old {
                text.say(format!("After it, {new}"));
            }
        }
        text.linked(summary(&moves, units), Tone::Heading, None);
        if !moves.is_empty() {
            text.table(move_table(&moves, units));
        }
        self.question = Some(Question::yes(text, "store it", Answer::Store(entries)));
        self.discard(after);
    }

    /// Strikes the last live entry that is not an undo, nor another process's, with whatever was
    /// stored together with it.
    pub(super) fn undo(&mut self) {
        let book = &self.session.job.book;
        let is_own = |number: &EntryNo| {
            !self
                .session
                .foreign
                .iter()
                .any(|entries| entries.contains(&number.index()))
        };
        let can_undo = |number: &EntryNo| {
            is_own(number) && book.is_live(*number) && !is_undo(book.entry(*number))
        };
        let Some(last) = book.numbers().rev().find(can_undo) else {
            self.message = Message::plain("There is nothing to undo");
            return;
        };
        let batches = &self.session.batches;
        let batch = batches.iter().find(|batch| batch.contains(&last));
        let range = batch.cloned().unwrap_or(last..=last);
        self.confirm(vec![strike(&range, UNDO)]);
    }
}
