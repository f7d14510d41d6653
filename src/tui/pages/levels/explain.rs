//! What would explain a level line that misses, with a key for each mend; and a peg test's result.

use crate::book::{Book, Draft, Entry, EntryNo, Key, Verb};
use crate::reduce::{Job, Slip};
use crate::report::{Report, Tone, peg_test_text};
use crate::tui::open_book::OpenBook;
use crate::tui::page::Command;
use crate::tui::pages::mending::correction;
use crate::tui::pages::offer::Offer;
use crate::tui::pages::question::{Question, Reply, YES};
use crate::tui::pages::storing::confirm;
use crate::units::{fixed, trimmed};
use crossterm::event::KeyCode::Char;

const WHY: &str = "found by the line's misclosure";

/// The corrections that a slip calls for, if it names single readings.
fn mend(book: &Book, slip: Slip) -> Option<Vec<Entry>> {
    let booked = |entry| book.fields(entry).length(Key::Rod).ok();
    let correct = |entry: EntryNo, reading: crate::units::Length| {
        let changes = vec![(Key::Rod, trimmed(reading.in_unit(book.units().length), 6))];
        correction(&(entry..=entry), &changes, WHY)
    };
    match slip {
        Slip::Sign(entry) => Some(vec![correct(entry, -booked(entry)?)]),
        Slip::Swapped([back, fore]) => Some(vec![
            correct(back, booked(fore)?),
            correct(fore, booked(back)?),
        ]),
        Slip::WholeMarks { .. } => None,
    }
}

/// For the line of a `level` entry or a reading. None unless that line fails.
pub fn explain(open: &OpenBook, entry: EntryNo) -> Option<Command> {
    let job = open.session.reporter().job_checking(entry);
    let book = &job.book;
    let units = book.units();
    let level = book.rod(entry).map_or(Some(entry), |rod| rod.level)?;
    let line = job
        .survey
        .level_line(book, level)
        .filter(|line| line.misses())?;
    let mut text = Report::new(format!("The level line to {} misses", book.name(line.to)));
    let miss = format!(
        "{}, against {}",
        units.finely_signed(line.misclosure?),
        units.finely_named(line.allowed())
    );
    text.linked(miss, Tone::Alert, None);
    let slips = job.survey.slips(book, &line);
    if !slips.is_empty() {
        text.heading("What would explain it. Read the rod again before you mend.");
    }
    let mut replies = Vec::new();
    let mut letters = 'a'..='f';
    for slip in slips {
        let mut key = ' ';
        if let Some(entries) = mend(book, slip)
            && let Some(letter) = letters.next()
        {
            key = letter;
            replies.push(Reply::doing(Char(letter), "mend", |book| {
                confirm(entries, book)
            }));
        }
        text.say(format!("{key}  {}", slip.describe(book)));
    }
    text.gap();
    text.say("One line cannot show which rod was misread. Level again over its turning points, by their own names: each is then a check, and the first that misses has the slip in the setup before it.");
    Some(Command::open(Question::new(text, replies).left_by("go on")))
}

/// Once a peg test is done.
pub(super) fn offer_collimation(job: &Job) -> Command {
    let book = &job.book;
    let test = book
        .open_level()
        .and_then(|level| job.survey.peg_test(book, level));
    let Some(test) = test else {
        return Command::alert(
            "The two setups lie alike between the pegs, and so test nothing; set the second just \
             beyond one peg",
        );
    };
    let text = format!(
        "{}. A true level would read {} on {}.",
        peg_test_text(&test),
        book.units().fine(test.should_read),
        book.name(test.far_peg)
    );
    let setting =
        Draft::new(Verb::Set).with(Key::Collimation, fixed(test.collimation.seconds(), 1));
    let apply = Reply::new(
        YES,
        "take it out of the readings from here on",
        Command::Store(vec![setting.entry()]),
    );
    Command::open(Offer::new("Peg test", text).with(apply))
}
