//! Asking what is meant where an entry would fix a point that already stands.

use crate::book::{Draft, Entry, EntryNo, Key, Verb};
use crate::reduce::Job;
use crate::report::Report;
use crate::tui::open_book::OpenBook;
use crate::tui::page::{Command, News};
use crate::tui::pages::question::{Question, Reply};
use crossterm::event::KeyCode::Char;

/// A way into the book.
type Way = fn(Vec<Entry>, &OpenBook) -> Command;

/// Whether the last entry's setup has pointings at its point that disagree. None unless it has
/// several.
fn pointings_disagree(job: &Job) -> Option<bool> {
    let last = EntryNo(job.book.len() as u32);
    let pointing = job.book.pointing(last)?;
    let occupation = job.survey.occupation(pointing.setup?)?;
    let sight = job.sight_of(last)?;
    if sight.entries.len() <= 1 {
        // A closing check on the backsight is plainly meant as one.
        let mut backsights = occupation.sights.iter().filter(|sight| sight.backsight);
        return backsights
            .any(|own| own.target == pointing.target)
            .then_some(false);
    }
    Some(occupation.mean(&job.book, sight)?.discordant)
}

/// Strikes of whatever fixed a point by the entry `fixing`, and then the entries that replace it.
fn replacement(job: &Job, fixing: EntryNo, entries: &[Entry]) -> Vec<Entry> {
    let strike = |old: EntryNo| {
        let draft = Draft::new(Verb::Strike).word(&old.to_string());
        draft
            .with(Key::Why, "replaced by a later observation")
            .entry()
    };
    let strikes = job.pointings_with(fixing).into_iter().map(strike);
    strikes.chain(entries.iter().cloned()).collect()
}

/// `confirm` shows what would move first, and `store` need not.
pub fn question(
    entries: &[Entry],
    book: &mut OpenBook,
    confirm: Way,
    store: Way,
) -> Option<Question> {
    let entry = entries.first()?;
    let verb = entry.verb();
    let fixes_a_point = matches!(
        verb,
        Verb::Fs | Verb::Ss | Verb::Gnss | Verb::Leg | Verb::Control
    );
    // A rod reading on a known point is a check, which the pane has shown.
    let is_meant = [Key::Round, Key::Rod, Key::Wires]
        .iter()
        .any(|key| entry.get(*key).is_some());
    if !fixes_a_point || is_meant {
        return None;
    }
    let name = entry.words().last()?;
    let fixing = book.job().view().find(&name).ok()?.1.entry;
    let mut text = Report::new(format!("{name} is already in the book"));
    text.say(format!(
        "It stands by entry {fixing}. {}",
        book.book().in_words(fixing)
    ));
    let reply = |key, name, way: Way, entries: Vec<Entry>| {
        Reply::doing(Char(key), name, move |book| way(entries, book))
    };
    let rename = Reply::new(Char('n'), "new name", Command::Tell(News::Rename));
    if verb == Verb::Control {
        let replace = reply('r', "replace its position", confirm, entries.to_vec());
        return Some(Question::new(text, [rename, replace]));
    }
    let disagree = book
        .session
        .trial(entries, |tried| pointings_disagree(tried.working_job()));
    let keep = match disagree.ok()? {
        // The other face, or the same shot again.
        Some(false) => return None,
        Some(true) => "mean them, though they disagree",
        None => "check shot",
    };
    let mut replies = vec![reply('c', keep, store, entries.to_vec()), rename];
    if book.book().setup(fixing).is_none() {
        let replacement = replacement(book.job(), fixing, entries);
        replies.push(reply('r', "replace", confirm, replacement));
    }
    text.say("A check moves nothing. Replacing strikes the old entry, after showing what moves.");
    Some(Question::new(text, replies))
}
