//! The panes of a level page: the page check, and the closure or whatever else a reading shows.

use super::{Pane, Panes};
use crate::book::{EntryNo, RodReading};
use crate::reduce::{ALARM, Job, LevelCheck, LineSummary};
use crate::report::{LevelFigures, cut_or_fill, peg_test_text};
use crate::tui::look::{Ink, Inked};
use crate::units::{Units, count};

fn page_check(line: Option<&LineSummary>, units: Units) -> Pane {
    let Some(line) = line else {
        return Pane::hint("Page check", "It begins with the first foresight");
    };
    let mut pane = Pane::new(format!("Page check, {}", count(line.setups, "setup")));
    pane.say(format!("ΣBS      {:>10}", units.fine(line.backsights)));
    pane.say(format!("ΣFS      {:>10}", units.fine(line.foresights)));
    pane.say(format!("ΣBS − ΣFS{:>10}", units.finely_signed(line.rise())));
    match line.imbalance.zip(line.length) {
        Some((imbalance, length)) => pane.say(format!(
            "Balance  {:>10}  in {}",
            units.roughly_signed(imbalance),
            units.rough(length)
        )),
        None => pane.push(Ink::Hint, "No balance: a sight has no length"),
    }
    pane
}

fn closure(job: &Job, line: &LineSummary, units: Units) -> Option<Pane> {
    let book = &job.book;
    let mut pane = Pane::new(format!("Closure on {}", book.name(line.to)));
    let rule = match line.limit {
        Some(_) => book.book_settings().level_limits.rule(units),
        None => "by its sigmas".to_owned(),
    };
    pane.say(format!(
        "Closes {:>9}",
        units.finely_signed(line.misclosure?)
    ));
    pane.say(format!("Limit  {:>9}  {rule}", units.fine(line.allowed())));
    match job.survey.slips(book, line).first() {
        Some(slip) => pane.push(Ink::Alert, format!("FAIL: {}", slip.describe(book))),
        None if line.misses() => pane.push(Ink::Alert, "FAIL"),
        None => pane.push(Ink::Good, "PASS"),
    }
    Some(pane)
}

pub(super) fn check(job: &Job, check: &LevelCheck, units: Units) -> Option<Pane> {
    let miss = job.survey.level_miss(check)?;
    let mut pane = Pane::new(format!("Check on {}", job.book.name(check.point)));
    pane.say(format!(
        "{}  expected ±{}",
        units.finely_signed(miss.value),
        units.fine(miss.sigma)
    ));
    match miss.in_sigmas() > ALARM {
        true => pane.push(Ink::Alert, "MISSES"),
        false => pane.push(Ink::Good, "OK"),
    }
    Some(pane)
}

fn slips(job: &Job, entry: EntryNo) -> Option<Pane> {
    let caution = job.book.slips_at_the_rod(entry).into_iter().next()?;
    let mut pane = Pane::new("Look again");
    pane.push(Ink::Alert, caution.text);
    Some(pane)
}

fn grade(job: &Job, entry: EntryNo, rod: &RodReading, units: Units) -> Option<Pane> {
    let grade = rod.grade?;
    let mut pane = Pane::new(format!("Grade {}", units.len(grade)));
    pane.push(
        Ink::Heading,
        cut_or_fill(LevelFigures::of(job, entry)?.above_grade?, units).to_uppercase(),
    );
    pane.say(format!(
        "On grade the rod reads {}",
        units.len(job.survey.sight_line(rod.level?)? - grade)
    ));
    Some(pane)
}

fn peg_test(job: &Job, level: EntryNo) -> Option<Pane> {
    job.book.level(level).filter(|own| own.is_peg_test)?;
    Some(match job.survey.peg_test(&job.book, level) {
        Some(test) => {
            let mut pane = Pane::new("Peg test");
            pane.say(peg_test_text(&test));
            pane
        }
        None => Pane::hint(
            "Peg test",
            "Read both pegs from midway, and then from just beyond one of them",
        ),
    })
}

fn open_line(job: &Job, level: EntryNo, line: Option<&LineSummary>, units: Units) -> Pane {
    if job.survey.sight_line(level).is_none() {
        return Pane::hint("Closure", "Waiting for an elevation; w offers one");
    }
    let Some(line) = line else {
        return Pane::hint("Closure", "Nothing closes yet");
    };
    let mut pane = Pane::new("Closure");
    pane.say(format!("Open, from {}", job.book.name(line.from)));
    pane.say(format!("Allowed so far {}", units.fine(line.allowed())));
    pane.push(Ink::Hint, "Read a known mark to close");
    pane
}

/// "closes +0.004 in 291", for the head of the page.
fn summary(line: &LineSummary, units: Units) -> Option<Inked> {
    let length = line.length.map(|own| format!(" in {}", units.rough(own)));
    let text = format!(
        "closes {}{}",
        units.finely_signed(line.misclosure?),
        length.unwrap_or_default()
    );
    Some(if line.misses() {
        Ink::Alert.on(text + " !")
    } else {
        Ink::Good.on(text)
    })
}

/// None for an entry that is no rod reading.
pub(super) fn panes(job: &Job, entry: EntryNo, units: Units) -> Option<Panes> {
    let book = &job.book;
    let rod = book.rod(entry)?;
    let level = rod.level?;
    if let Some(pane) = peg_test(job, level) {
        return Some(Panes::default().showing(vec![pane]));
    }
    let line = job.survey.level_line(book, level);
    let own_check = job.survey.level_check(book, entry);
    let closes = |line: &&LineSummary| own_check.is_none_or(|check| check.entry == line.last);
    let right = slips(job, entry)
        .or_else(|| grade(job, entry, rod, units))
        .or_else(|| closure(job, line.as_ref().filter(closes)?, units))
        .or_else(|| check(job, own_check?, units))
        .unwrap_or_else(|| open_line(job, level, line.as_ref(), units));
    Some(Panes {
        visible: vec![page_check(line.as_ref(), units), right],
        check: line.and_then(|line| summary(&line, units)),
        ..Panes::default()
    })
}
