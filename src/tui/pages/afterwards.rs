//! What is said, and what is offered, once entries have been stored.

use super::offer::Offer;
use super::question::{Reply, YES};
use super::{waiting, wrong_unit};
use crate::adjust::HoldError;
use crate::book::{Draft, EntryNo, Key, Verb};
use crate::report::components;
use crate::tui::look::Message;
use crate::tui::open_book::OpenBook;
use crate::tui::page::Command;
use crate::units::Directions;

/// What the reduction has to say of the entries from `first` on.
fn warning(book: &OpenBook, first: EntryNo) -> Option<String> {
    let job = &book.session.job;
    let backsight = job
        .book
        .pointing(book.last_entry())
        .filter(|own| own.backsight);
    if let Some(backsight) = backsight
        && backsight.az().is_none()
        && !book.job().has_position(backsight.target)
    {
        let name = job.book.name(backsight.target);
        return Some(format!(
            "{name} has no position yet. If the name is wrong, e corrects it."
        ));
    }
    // A new backsight bears on its setup, though that is an older entry.
    let setup = backsight.and_then(|backsight| backsight.setup);
    let concerns = |entry: EntryNo| entry >= first || Some(entry) == setup;
    let mut warnings = job.survey.findings(&job.book).into_iter();
    Some(
        warnings
            .rfind(|warning| warning.entry.is_some_and(concerns))?
            .text,
    )
}

/// Why the accepted adjustment does not hold, if the book has one.
pub fn lapse(book: &OpenBook) -> Option<Message> {
    match book.session.holding.as_ref().err()? {
        HoldError::None => None,
        why => Some(Message::alert(format!(
            "The coordinates are unadjusted: {why} (j)"
        ))),
    }
}

pub fn message(book: &OpenBook, first: EntryNo) -> Option<Message> {
    let stale_by = book
        .session
        .accepted
        .as_ref()
        .and_then(|accepted| accepted.stale_by);
    let has_lapsed = stale_by.is_some_and(|entry| entry >= first);
    let last = book.book().entry(book.last_entry());
    let is_bearing = last
        .get(Key::Az)
        .is_some_and(|az| az.starts_with(char::is_alphabetic));
    let tip = is_bearing && book.notation().directions == Directions::Azimuths;
    warning(book, first)
        .map(Message::alert)
        .or_else(|| lapse(book).filter(|_| has_lapsed))
        .or_else(|| tip.then(|| Message::plain("N shows bearings in place of azimuths")))
}

/// Where a shot has landed on a point that the book has under another name.
fn offer_same(book: &OpenBook, shot: EntryNo) -> Option<Command> {
    let job = book.job();
    let point = job.book.pointing(shot)?.target;
    let is_stake = job.book.entry(shot).get(Key::Miss).is_some();
    let is_new = job.survey.coordinates.fix(point)?.entry == shot;
    let landing = job
        .survey
        .landing(&job.book, point)
        .filter(|_| is_new && !is_stake)?;
    let [new, old] = [point, landing.on].map(|point| job.book.name(point));
    let has_height = job.survey.coordinates.fix(point)?.height.is_known();
    let [east, north, up] = landing.miss.lengths();
    let miss = components(
        [Some(east), Some(north), has_height.then_some(up)],
        book.units(),
    );
    let same = Draft::new(Verb::Same).word(new).word(old).entry();
    let name = format!("{new} is {old}: make them one point, which closes on it");
    let offer = Offer::new(format!("{new} lands on {old}"), miss);
    Some(Command::open(offer.with(Reply::new(
        YES,
        name,
        Command::Store(vec![same]),
    ))))
}

/// For entries that were typed.
pub fn offer(book: &OpenBook) -> Option<Command> {
    let last = book.last_entry();
    if book.book().entry(last).verb() == Verb::Set {
        return wrong_unit::offer(book.book(), last);
    }
    match waiting::want_of_stored(last, book) {
        Some(want) => Some(waiting::offer(want, book)),
        None => offer_same(book, last),
    }
}
