//! The way of entries into the book: the questions that are put first, and what a change would
//! move.

mod blind;
mod reused_name;

use super::question::{Question, Reply, YES};
use crate::adjust::Accepted;
use crate::book::{Book, Draft, Entry, EntryNo, Key, Place, Verb, range_text, targets};
use crate::reduce::{Job, JobError, Moved};
use crate::report::{Report, Reporter, Tone, entry_in_words, move_table, moves_summary};
use crate::tui::open_book::OpenBook;
use crate::tui::page::{Command, News};
use std::ops::RangeInclusive;

const ENTRIES_LISTED: usize = 6;

pub fn strike(range: &RangeInclusive<EntryNo>, why: &str) -> Entry {
    Draft::new(Verb::Strike)
        .word(&range_text(range))
        .with(Key::Why, why)
        .entry()
}

/// Says why entries are refused, and goes back to the field at fault. What was typed stays.
pub fn refusal(error: &JobError, book: &Book) -> Command {
    let is_own = error.place() == Place::Entry(EntryNo::from_index(book.len()));
    let why = if is_own {
        error.cause()
    } else {
        error.to_string()
    };
    let key = match error {
        JobError::Book(error) => error.fault.key(),
        JobError::Reduce(_) => None,
    };
    let news = key.map(|key| Command::Tell(News::Refused(key, why.clone())));
    Command::alert(why).then(Command::Ring).then(news)
}

/// The first few entries, each with the one entry that it amends.
fn list_entries(book: &Book, entries: &[Entry], text: &mut Report) {
    for entry in entries.iter().take(ENTRIES_LISTED) {
        text.say(entry_in_words(entry, book));
        if let Some(range) = targets(entry)
            && range.start() == range.end()
            && range.start().index() < book.len()
        {
            let target = *range.start();
            text.say(format!("  entry {target} is: {}", book.in_words(target)));
        }
    }
    if entries.len() > ENTRIES_LISTED {
        text.say(format!("and {} more", entries.len() - ENTRIES_LISTED));
    }
}

/// What some entries would do, where `after` is the job with them.
fn consequences(book: &OpenBook, entries: &[Entry], after: &Job) -> Report {
    let job = book.job();
    let mut text = Report::new("Before it is stored");
    list_entries(&job.book, entries, &mut text);
    for caution in after.book.cautions(job.book.len()) {
        text.linked(caution.text, Tone::Alert, None);
    }
    text.gap();
    let is_stale = Accepted::of(&after.book).is_some_and(|accepted| accepted.is_stale());
    if is_stale && book.session.holding.is_ok() {
        let warning = "It changes what was adjusted, so the adjustment goes STALE. The pages go \
                       back to the reduced coordinates until you adjust again (j).";
        text.linked(warning, Tone::Alert, None);
    }
    let then = Reporter::of(after, None);
    for (old, new) in Reporter::of(job, None).frame().iter().zip(&then.frame()) {
        if new != old {
            text.say(format!("After it, {new}"));
        }
    }
    if entries
        .iter()
        .any(|entry| matches!(entry.verb(), Verb::Grid | Verb::Place))
    {
        then.grid_fit(&mut text);
        let doubts = then.doubts();
        let is_placing = |entry| {
            after
                .survey
                .observations
                .control
                .placing_fixes
                .contains(&entry)
        };
        let is_new = |entry: EntryNo| entry.index() >= job.book.len() || is_placing(entry);
        for doubt in doubts.open.iter().filter(|doubt| is_new(doubt.entry)) {
            text.linked(format!("DOUBT: {}", doubt.text), Tone::Alert, None);
        }
        return text;
    }
    let moves = job.moves(after);
    text.linked(moves_summary(&moves, book.units()), Tone::Heading, None);
    if !moves.is_empty() {
        text.table(move_table(&moves, book.units()));
    }
    text
}

/// Shows which points some entries would move, and asks whether to store them.
pub fn confirm(entries: Vec<Entry>, book: &OpenBook) -> Command {
    let after = match book.session.after(&entries) {
        Ok(after) => after,
        Err(error) => return refusal(&error, book.book()),
    };
    let text = consequences(book, &entries, &after);
    book.discard(after);
    Command::open(Question::yes(text, "store it", Command::Store(entries)))
}

/// A shot that is added to an earlier setup may be the first to reach a point, and so move it.
fn store(entries: Vec<Entry>, book: &OpenBook) -> Command {
    let is_late = entries.iter().any(|entry| entry.get(Key::Setup).is_some());
    let moves_any = |after: Job| {
        let moves = book.job().moves(&after);
        moves.iter().any(|(_, moved)| *moved != Moved::Gained)
    };
    if is_late && book.session.after(&entries).is_ok_and(moves_any) {
        return confirm(entries, book);
    }
    Command::Store(entries)
}

fn ask_about_name(entries: Vec<Entry>, book: &mut OpenBook) -> Command {
    match reused_name::question(&entries, book, confirm, store) {
        Some(question) => Command::open(question).then(Command::Ring),
        None => store(entries, book),
    }
}

/// Stores entries that have been typed, once the book's own cautions on them have been answered.
pub fn submit(entries: Vec<Entry>, book: &mut OpenBook) -> Command {
    let own = &mut book.session.job.book;
    let cautions = own.cautions_on(&entries);
    let is_of_height = cautions
        .iter()
        .any(|caution| matches!(caution.key, Key::Hi | Key::Hr));
    let title = if is_of_height {
        "Is that height right?"
    } else {
        "Is that right?"
    };
    let mut cautions: Vec<String> = cautions.into_iter().map(|caution| caution.text).collect();
    cautions.extend(
        entries
            .iter()
            .flat_map(|entry| blind::questions(own, entry)),
    );
    if cautions.is_empty() {
        return ask_about_name(entries, book);
    }
    let mut text = Report::new(title);
    for caution in cautions {
        text.linked(caution, Tone::Alert, None);
    }
    let yes = Reply::doing(YES, "it is right", |book| ask_about_name(entries, book));
    Command::open(Question::new(text, [yes]).left_by("retype it")).then(Command::Ring)
}
