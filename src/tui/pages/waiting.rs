//! Whatever the book is waiting for, it offers to take there and then.

use super::dialog::{Dialog, Submitted};
use super::entry::{EntryDialog, control, for_verb, value};
use super::mending::{self, correction};
use super::offer::Offer;
use super::question::Reply;
use super::row::{Guide, Row};
use super::storing::submit;
use crate::book::{Draft, Entry, EntryNo, Key, PointId, Verb};
use crate::reduce::Want;
use crate::tui::form::{Form, Slot};
use crate::tui::keys::Action;
use crate::tui::open_book::OpenBook;
use crate::tui::page::Command;
use crossterm::event::KeyCode::{Enter, Tab};

/// The customary north and east, and elevation, of a job's first point. They are in the book's
/// unit.
const ASSUMED_PLANE: &str = "5000";
const ASSUMED_ELEVATION: &str = "100";

fn assumed(name: &str, book: &OpenBook) -> Entry {
    let job = book.job();
    let is_in_plan_alone = job
        .open_occupation()
        .is_some_and(|own| own.setup.hi.is_none());
    // A bench mark that the book has already is the one to give the heights.
    let has_height = job.survey.coordinates.count() > 0;
    let elevation = if is_in_plan_alone || has_height {
        ""
    } else {
        ASSUMED_ELEVATION
    };
    Draft::new(Verb::Control)
        .word(name)
        .with(Key::N, ASSUMED_PLANE)
        .with(Key::E, ASSUMED_PLANE)
        .maybe(Key::Elev, elevation)
        .with(Key::Desc, "assumed")
        .entry()
}

/// Whether nothing has a position, so that one may be assumed. Under a grid none may.
fn may_assume(book: &OpenBook) -> bool {
    book.job().survey.coordinates.len() == 0 && book.book().book_settings().crs.is_none()
}

fn position(point: PointId, book: &OpenBook) -> Offer {
    let name = book.book().name(point);
    let title = format!("{name} has no position yet");
    let typed = control(name, book.job());
    if !may_assume(book) {
        let text = "Backsights to known points will resect a station. Or give it coordinates.";
        return Offer::new(title, text).with(Reply::new(Enter, "type its coordinates", typed));
    }
    let entry = assumed(name, book);
    let elevation = entry.get(Key::Elev).map(|own| format!(", elevation {own}"));
    let assume = format!(
        "assume north {ASSUMED_PLANE}, east {ASSUMED_PLANE}{}",
        elevation.unwrap_or_default()
    );
    Offer::new(
        title,
        "A job can start on assumed coordinates, and be put onto the grid later.",
    )
    .with(Reply::new(Enter, assume, Command::Store(vec![entry])))
    .with(Reply::new(Tab, "type its coordinates", typed))
}

fn elevation(point: PointId, book: &OpenBook) -> Offer {
    let name = book.book().name(point);
    let offer = Offer::new(
        format!("{name} has no elevation yet"),
        "The levels wait for one, at this or any other point of the line.",
    );
    let typed = for_verb(Verb::Benchmark).map_or(Command::Stay, |mut form| {
        form.fields[0].fill(name);
        form.go_to(1);
        Command::open(EntryDialog(Verb::Benchmark).with(form))
    });
    let coordinates = &book.job().survey.coordinates;
    if coordinates.ids().any(|own| coordinates.has_elevation(own)) {
        return offer.with(Reply::new(Enter, "type its elevation", typed));
    }
    let assumed = Draft::new(Verb::Control)
        .word(name)
        .with(Key::Elev, ASSUMED_ELEVATION)
        .with(Key::Desc, "assumed");
    offer
        .with(Reply::new(Enter, "type its elevation", typed))
        .with(Reply::new(
            Tab,
            format!("assume {ASSUMED_ELEVATION}"),
            Command::Store(vec![assumed.entry()]),
        ))
}

/// The form that adds an azimuth to a backsight.
struct Direction(EntryNo);

impl Dialog for Direction {
    type Id = Slot;
    const FINISH: &'static str = "store";

    fn submit(&mut self, form: &mut Form<Slot>, book: &mut OpenBook) -> Submitted {
        let Self(backsight) = *self;
        let changes = vec![(Key::Az, form.noted(Slot::Key(Key::Az), book.units()))];
        let entry = correction(
            &(backsight..=backsight),
            &changes,
            "direction given afterwards",
        );
        Ok(submit(vec![entry], book))
    }
}

fn direction(backsight: EntryNo, book: &OpenBook) -> Offer {
    let fields = book.book().fields(backsight);
    let name = fields.point();
    let azimuth = value("Direction", Key::Az)
        .hint("an azimuth, or a bearing as N34-11-07E or 1*34.1107; 0 assumes north");
    let form = Form::new(format!("From the station to {name}"), [azimuth]);
    let typed = Command::open(Direction(backsight).with(form));
    let text = format!("The backsight, {name}, has no position and no azimuth.");
    Offer::new("The setup waits for a direction", text)
        .with(Reply::new(
            Enter,
            "give the bearing or azimuth to it",
            typed,
        ))
        .with(Reply::new(
            Tab,
            "type its coordinates",
            control(name, book.job()),
        ))
}

fn acting(verb: Verb) -> Command {
    Command::CloseAll.then(Command::Act(Action::Enter(verb)))
}

pub fn offer(want: Want, book: &OpenBook) -> Command {
    Command::open(match want {
        Want::Position(point) => position(point, book),
        Want::Elevation(point) => elevation(point, book),
        Want::Direction(backsight) => direction(backsight, book),
        Want::Backsight(setup) => {
            let row = Command::CloseAll.then(Row::new(setup, Verb::Bs, Guide::Free).open(book));
            Offer::new(
                "The setup waits for a backsight",
                "Until then, its shots fix nothing.",
            )
            .with(Reply::new(Enter, "shoot it now", row))
        }
        Want::Reading(entry) => {
            let mend = mending::open(Verb::Correct, entry..=entry, book.book());
            let text = "It needs an angle and a distance, or a sight from another station.";
            Offer::new("The shot fixes no point", text).with(Reply::new(
                Enter,
                "add the reading that it lacks",
                mend,
            ))
        }
        Want::Tie => Offer::new(
            "The job is not on the globe yet",
            "This line waits until the site's coordinates are tied to it.",
        )
        .with(Reply::new(
            Enter,
            "put the job onto a grid by two of its points",
            acting(Verb::Grid),
        ))
        .with(Reply::new(
            Tab,
            "place it by one latitude and longitude",
            acting(Verb::Origin),
        )),
        Want::Placing => Offer::new(
            "The site is not on the globe yet",
            "Its fixes wait until two or more of its own points have one.",
        )
        .with(Reply::new(
            Tab,
            "place the site by those that have",
            acting(Verb::Place),
        )),
        Want::GridPoint => Offer::new(
            "The job is not on the grid yet",
            "That takes the grid coordinates of two of its points.",
        )
        .with(Reply::new(Enter, "give another", acting(Verb::Grid))),
    })
}

/// What an entry that has just been stored waits for, unless the work goes on without it.
pub fn want_of_stored(entry: EntryNo, book: &OpenBook) -> Option<Want> {
    let job = book.job();
    let verb = job.book.entry(entry).verb();
    let of_setup = || {
        let setup = job.book.open_setup().filter(|_| verb == Verb::Control)?;
        job.survey
            .want(&job.book, setup)
            .filter(|want| matches!(want, Want::Direction(_)))
    };
    match job.survey.want(&job.book, entry).or_else(of_setup)? {
        // Angles alone are sound practice, and a setup's backsight is the next line anyway.
        Want::Reading(_) => None,
        Want::Backsight(setup) if setup == entry => None,
        // It is offered at a line's first backsight, and not again at every rod.
        Want::Elevation(mark) if !job.book.record(entry).mentions(mark) => None,
        // A resection is under way.
        Want::Position(_) if verb == Verb::Bs && !may_assume(book) => None,
        want => Some(want),
    }
}
