//! The setup form. HI is never offered: it is measured and typed at every setup.

use super::dialog::{Dialog, FormPage, Submitted};
use super::entry::value;
use super::offer::Offer;
use super::question::Reply;
use super::row::{Guide, Row};
use super::storing::submit;
use crate::book::{Circle, Entry, Key, Verb};
use crate::tui::form::{Choice, Field, Form, Slot};
use crate::tui::keys::Action;
use crate::tui::open_book::OpenBook;
use crate::tui::page::{Command, HalfTyped, Layer, News};
use crate::tui::panes::Panes;
use crossterm::event::KeyCode;

const CIRCLE: Slot = Slot::Key(Key::Circle);

impl Choice for Circle {
    const ALL: &'static [(Self, &'static str)] = &[
        (Self::Free, "by a backsight"),
        (Self::Azimuth, "azimuth"),
        (Self::Kept, "kept"),
    ];
}

struct Setup;

fn entry(form: &Form<Slot>, book: &OpenBook) -> Entry {
    let is_stated = |field: &Field<Slot>| field.id != CIRCLE || field.is_changed();
    form.draft(Verb::Setup, book.units(), is_stated).entry()
}

/// The backsight's line, unless the circle is oriented already.
fn backsight(book: &OpenBook) -> Option<Command> {
    let occupation = book.job().open_occupation()?;
    let is_resected = !book.job().has_position(occupation.setup.station);
    (occupation.setup.circle == Circle::Free || is_resected)
        .then(|| Row::new(occupation.entry, Verb::Bs, Guide::Free).open(book))
}

impl Dialog for Setup {
    type Id = Slot;
    const FINISH: &'static str = "store";

    fn layer(&self) -> Layer {
        Layer::OverPanes
    }

    fn panes(&self, form: &Form<Slot>, book: &mut OpenBook) -> Option<Panes> {
        book.panes_trying(&[entry(form, book)])
    }

    fn submit(&mut self, form: &mut Form<Slot>, book: &mut OpenBook) -> Submitted {
        Ok(submit(vec![entry(form, book)], book))
    }

    fn hear(&mut self, news: &News, _: &mut Form<Slot>, book: &mut OpenBook) -> Command {
        match news {
            News::Stored => Command::Close.then(backsight(book)),
            _ => Command::Stay,
        }
    }

    fn half_typed(&self, form: &Form<Slot>) -> Option<HalfTyped> {
        Some(HalfTyped::of(Action::Enter(Verb::Setup), form))
    }
}

fn page(station: &str) -> FormPage<Setup> {
    let fields = [
        Field::point("Station")
            .offering(station)
            .hint("a new name is resected from its backsights, or given coordinates next"),
        value("HI", Key::Hi).hint("measure it at every setup; none is a setup in plan alone"),
        Field::key("Circle", Key::Circle)
            .hint("Space: azimuth if it is already oriented, kept if unmoved since the last setup")
            .choosing(Circle::Free),
    ];
    Setup.with(Form::new("Setup", fields))
}

pub fn open() -> Command {
    Command::open(page(""))
}

/// What a key that needs a setup does where there is none.
pub fn first() -> Command {
    let offer = Offer::new(
        "Set up first",
        "A shot needs a setup: the station, and its HI.",
    );
    Command::open(offer.with(Reply::new(KeyCode::Enter, "set up now", open())))
}

/// A setup on the last foresight, which asks only for the station and the HI.
pub fn move_up(open: &OpenBook) -> Command {
    let book = open.book();
    let Some(setup) = book.open_setup() else {
        return first();
    };
    let is_foresight = |(entry, _): &(_, _)| book.entry(*entry).verb() == Verb::Fs;
    let Some((_, foresight)) = book.pointings_of(setup).rfind(is_foresight) else {
        let offer = Offer::new("No foresight", "This setup has no foresight to move up to.");
        let shoot = Reply::new(
            KeyCode::Enter,
            "shoot one",
            Command::Act(Action::Enter(Verb::Fs)),
        );
        return Command::open(offer.with(shoot));
    };
    let mut page = page(book.name(foresight.target));
    page.form.fields.retain(|field| field.id != CIRCLE);
    page.form.go_where(|field| field.key == Some(Key::Hi));
    Command::open(page)
}
