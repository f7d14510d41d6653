//! What would explain a check that misses, with a key for each mend.

use super::mending::{self, correction};
use super::question::{Question, Reply};
use super::storing::confirm;
use crate::book::{Entry, EntryNo, Key, Verb};
use crate::reduce::{ALARM, Diagnosis, Job, SightCheck, diagnose};
use crate::report::{Report, Tone, sight_check_text};
use crate::tui::open_book::OpenBook;
use crate::tui::page::Command;
use crate::units::Units;
use crossterm::event::KeyCode::Char;

/// The corrections that a diagnosis calls for, if it names any.
fn mend(job: &Job, check: &SightCheck, diagnosis: &Diagnosis) -> Option<Vec<Entry>> {
    let book = &job.book;
    let target = book.name(check.target);
    let why = format!("found by the check on {target}, entry {}", check.entry);
    // Every pointing of a sight shares its rod and its name.
    let correct = |entry: EntryNo, key: Key, value: &str| -> Vec<Entry> {
        let changes = vec![(key, value.to_owned())];
        let pointings = job.pointings_with(entry).into_iter();
        pointings
            .map(|own| correction(&(own..=own), &changes, &why))
            .collect()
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
            let changes = vec![(Key::Hr, book.units().len(should_be))];
            Some(vec![correction(&(first..=last), &changes, &why)])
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

/// "ΔHD 0.009  ΔH 0.012": how far a check may miss before it raises the alarm.
fn allowance_text(check: &SightCheck, units: Units) -> String {
    let mut parts = Vec::new();
    if let Some(miss) = check.distance {
        parts.push(format!("ΔHD {}", units.len(miss.sigma * ALARM)));
    }
    if let Some(miss) = check.height {
        parts.push(format!("ΔH {}", units.len(miss.sigma * ALARM)));
    }
    parts.join("  ")
}

/// Its pointings are struck together, as far as they follow one another.
fn strike_reply(job: &Job, check: &SightCheck) -> Reply {
    let first = check.entry;
    let pointings = job.pointings_with(first).into_iter().zip(first.0..);
    let in_a_row = pointings.take_while(|(entry, due)| entry.0 == *due);
    let last = in_a_row.last().map_or(first, |(entry, _)| entry);
    Reply::doing(Char('x'), "strike the shot", move |book| {
        book.turn_to(first);
        Command::CloseAll.then(mending::open(Verb::Strike, first..=last, book.book()))
    })
}

fn explanation(job: &Job, check: &SightCheck) -> Question {
    let units = job.book.units();
    let kind = if check.backsight {
        "backsight"
    } else {
        "check"
    };
    let target = job.book.name(check.target);
    let mut text = Report::new(format!("The {kind} on {target} misses"));
    text.linked(sight_check_text(check, units), Tone::Alert, None);
    text.say(format!("Expected within: {}", allowance_text(check, units)));
    text.heading("What would explain it. Look before you mend: measure the rod and the HI again.");
    let mut replies = Vec::new();
    let mut letters = 'a'..='f';
    for diagnosis in diagnose(&job.book, &job.survey, check) {
        let mut key = ' ';
        if let Some(entries) = mend(job, check, &diagnosis)
            && let Some(letter) = letters.next()
        {
            key = letter;
            replies.push(Reply::doing(Char(letter), "mend", |book| {
                confirm(entries, book)
            }));
        }
        text.say(format!("{key}  {}", diagnosis.describe(&job.book)));
    }
    replies.push(strike_reply(job, check));
    Question::new(text, replies).left_by("go on")
}

/// Explains the open page's check that misses: the one on `entry` if that is given, and otherwise
/// its last.
pub fn open(book: &OpenBook, entry: Option<EntryNo>) -> Option<Command> {
    let setup = book.page_setup()?;
    let reporter = book.session.reporter();
    let job = reporter.job_checking(entry.unwrap_or(setup));
    let mut checks = job.survey.checks_from(&job.book, setup);
    if let Some(entry) = entry {
        let first = job.sight_of(entry)?.first();
        checks.retain(|check| check.entry == first);
    }
    let check = checks.iter().rfind(|check| !check.passes())?;
    Some(Command::open(explanation(job, check)))
}
