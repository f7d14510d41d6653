//! Correcting, striking and undoing, each after showing what it would move.

use super::App;
use super::app::Message;
use super::form::{Field, Form, Purpose, Slot};
use super::question::{Answer, Question};
use crate::book::{Book, Draft, Entry, EntryNo, Key, Verb, range_text};
use crate::reduce::{Diagnosis, Job, Moved, SightCheck};
use crate::report::{Report, Reporter, Table, Tone};
use crate::units::{Units, count};
use std::ops::RangeInclusive;

const UNDO: &str = "undo";
const MOVES_LISTED: usize = 200;

pub fn strike(range: &RangeInclusive<EntryNo>, why: &str) -> Entry {
    Draft::new(Verb::Strike)
        .word(&range_text(range))
        .with(Key::Why, why)
        .entry()
}

/// The form that corrects or strikes some entries.
pub fn form(book: &Book, verb: Verb, range: RangeInclusive<EntryNo>) -> Form {
    let alone = range.start() == range.end();
    let entry = book.fields(*range.start());
    let mut fields = Vec::new();
    if verb == Verb::Correct && alone {
        let names = [("From", Key::From), ("Point", Key::Point)];
        fields.extend(
            names[2 - entry.verb.points()..]
                .iter()
                .zip(&entry.words)
                .map(|((label, key), name)| Field::key(label, *key).offering(name.as_ref())),
        );
        let usual: &[Key] = if entry.verb.is_pointing() {
            &[Key::Hr, Key::Ha, Key::Za, Key::Sd, Key::Code, Key::Desc]
        } else {
            &[]
        };
        let keys = usual.iter().chain(
            entry
                .verb
                .keys()
                .iter()
                .filter(|key| !usual.contains(key) && entry.get(**key).is_some()),
        );
        fields.extend(keys.map(|key| {
            Field::key(key.name(), *key)
                .hint(key.value_type().hint())
                .offering(
                    entry
                        .get(*key)
                        .map(|value| value.text_under(book.units()))
                        .unwrap_or_default(),
                )
        }));
    } else if verb == Verb::Correct {
        let held = |key: &Key| {
            (range.start().0..=range.end().0)
                .any(|number| book.fields(EntryNo(number)).get(*key).is_some())
        };
        fields.extend(
            [Key::Hr, Key::Hi, Key::Code, Key::Desc]
                .into_iter()
                .filter(held)
                .map(|key| Field::key(key.name(), key).hint("replaced on every line that has it")),
        );
    }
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
    let title = format!(
        "{} {}: {subject}",
        if verb == Verb::Correct {
            "Correct"
        } else {
            "Strike"
        },
        range_text(&range)
    );
    let mut form = Form::new(Purpose::Mend(verb, range), title, fields);
    form.go_where(|field| matches!(field.slot, Slot::Key(Key::Hr | Key::Hi)));
    form
}

/// The entry that such a form makes; none while a correction changes nothing.
pub fn entry(form: &Form, verb: Verb, range: &RangeInclusive<EntryNo>) -> Option<Entry> {
    let changed: Vec<(Key, &str)> = form
        .fields
        .iter()
        .filter(|field| field.is_changed())
        .filter_map(|field| {
            if let Slot::Key(key) = field.slot {
                Some((key, field.text()))
            } else {
                None
            }
        })
        .collect();
    let emptied: Vec<&str> = changed
        .iter()
        .filter(|(_, text)| text.is_empty())
        .map(|(key, _)| key.name())
        .collect();
    let draft = changed.iter().fold(
        Draft::new(verb).word(&range_text(range)),
        |draft, (key, text)| draft.maybe(*key, text),
    );
    (verb == Verb::Strike || changed.iter().any(|(key, _)| *key != Key::Why))
        .then(|| draft.maybe(Key::Without, emptied.join(",")).entry())
}

/// The corrections that a diagnosis calls for, if it names any.
pub fn for_diagnosis(job: &Job, check: &SightCheck, diagnosis: &Diagnosis) -> Option<Vec<Entry>> {
    let book = &job.book;
    // Every pointing of a sight shares its rod and its name.
    let sight = |entry: EntryNo| {
        let pointing = book.pointing(entry)?;
        Some(
            job.survey
                .occupation(pointing.setup?)?
                .sights
                .iter()
                .find(|sight| sight.target == pointing.target)?
                .entries
                .to_vec(),
        )
    };
    let correct = |entry: EntryNo, key: Key, value: &str| {
        let why = format!(
            "found by the check on {}, entry {}",
            book.name(check.target),
            check.entry
        );
        let one = |number: EntryNo| {
            Draft::new(Verb::Correct)
                .word(&number.to_string())
                .with(key, value)
                .with(Key::Why, &why)
                .entry()
        };
        sight(entry)
            .unwrap_or(vec![entry])
            .into_iter()
            .map(one)
            .collect::<Vec<_>>()
    };
    match *diagnosis {
        Diagnosis::Height {
            entry,
            key,
            should_be,
            ..
        } => Some(correct(entry, key, &book.units().len(should_be))),
        Diagnosis::OtherPoint(point) => Some(correct(check.entry, Key::Point, book.name(point))),
        Diagnosis::Swapped => Some(
            [
                correct(check.setup, Key::Point, book.name(check.target)),
                correct(check.entry, Key::Point, book.name(check.station)),
            ]
            .concat(),
        ),
        _ => None,
    }
}

/// One line that says how much moves.
pub fn summary(moves: &[(String, Moved)], units: Units) -> String {
    let with = |is: fn(&Moved) -> bool| moves.iter().filter(|(_, moved)| is(moved)).count();
    let most = moves.iter().find_map(|(_, moved)| {
        if let Moved::By(step) = moved {
            Some(crate::units::Length::from_metres(step.0.norm()))
        } else {
            None
        }
    });
    let gained = with(|moved| *moved == Moved::Gained);
    let lost = with(|moved| *moved == Moved::Lost);
    let moved = with(|moved| matches!(moved, Moved::By(_)));
    let parts = [
        most.map(|most| {
            format!(
                "{} moved, by up to {}",
                count(moved, "point"),
                units.named(most)
            )
        }),
        (lost > 0).then(|| format!("{} left with no position", count(lost, "point"))),
        (gained > 0).then(|| format!("{} newly fixed", count(gained, "point"))),
    ];
    Some(parts.into_iter().flatten().collect::<Vec<_>>().join("; "))
        .filter(|text| !text.is_empty())
        .unwrap_or("No point moves".to_owned())
}

pub fn move_table(moves: &[(String, Moved)], units: Units) -> Table {
    let mut table = Table::new(["Point", ">Δn", ">Δe", ">Δelev"]);
    for (name, moved) in moves.iter().take(MOVES_LISTED) {
        let cells = match moved {
            Moved::By(step) => [step.n(), step.e(), step.u()]
                .map(|length| units.signed(length))
                .to_vec(),
            Moved::Lost => vec!["lost".to_owned()],
            Moved::Gained => vec!["new".to_owned()],
        };
        table.row([name.clone()].into_iter().chain(cells));
    }
    table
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
        for entry in entries.iter().take(6) {
            text.say(entry.brief());
            let target = crate::book::targets(entry).filter(|range| {
                range.start() == range.end() && range.start().index() < job.book.len()
            });
            if let Some(range) = target {
                text.say(format!(
                    "  entry {} is: {}",
                    range.start(),
                    job.book.entry(*range.start()).brief()
                ));
            }
        }
        if entries.len() > 6 {
            text.say(format!("and {} more", entries.len() - 6));
        }
        for caution in after.book.cautions(job.book.len()) {
            text.linked(caution.text, Tone::Alert, None);
        }
        text.gap();
        let [now, then] = [job, &after].map(|job| Reporter::of(job, None).frame());
        for (then, _) in then.iter().zip(&now).filter(|(then, now)| then != now) {
            text.say(format!("After it, {then}"));
        }
        text.linked(summary(&moves, units), Tone::Heading, None);
        if !moves.is_empty() {
            text.table(move_table(&moves, units));
        }
        self.question = Some(Question::yes(text, "store it", Answer::Store(entries)));
        self.discard(after);
    }

    /// Strikes the last live entry that is not itself an undo, with whatever was stored together
    /// with it.
    pub(super) fn undo(&mut self) {
        let book = &self.session.job.book;
        let is_undo = |number: EntryNo| {
            book.entry(number).verb() == Verb::Strike
                && book
                    .entry(number)
                    .get(Key::Why)
                    .is_some_and(|why| why == UNDO)
        };
        match book
            .numbers()
            .rev()
            .find(|number| book.is_live(*number) && !is_undo(*number))
        {
            Some(last) => {
                let together = self
                    .session
                    .batches
                    .iter()
                    .find(|batch| batch.contains(&last))
                    .cloned();
                self.confirm(vec![strike(&together.unwrap_or(last..=last), UNDO)]);
            }
            None => self.message = Message::plain("There is nothing to undo"),
        }
    }
}
