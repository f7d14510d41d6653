//! The form that says what is to be staked.

use super::guide::Guide;
use super::line::Row;
use super::next_stake::next_target;
use crate::book::{EntryNo, Key, Verb};
use crate::reduce::{StakeTarget, Stationing};
use crate::tui::form::{Field, Form};
use crate::tui::open_book::OpenBook;
use crate::tui::page::{Command, Layer};
use crate::tui::pages::dialog::{Dialog, Refusal, Submitted};
use crate::tui::pages::offer::Offer;
use crate::tui::pages::question::Reply;
use crate::units::{Length, Units};
use crossterm::event::KeyCode;

#[derive(Clone, Copy, PartialEq)]
enum Id {
    Point,
    Toward,
    Station,
    Offset,
}

/// In a station such as 1+25.5, the plus sign only marks the hundreds.
fn without_station_mark(text: &str) -> String {
    match text.split_once('+') {
        Some((hundreds, rest)) if rest.bytes().take_while(u8::is_ascii_digit).count() >= 2 => {
            format!("{hundreds}{rest}")
        }
        _ => text.to_owned(),
    }
}

fn target(form: &Form<Id>, units: Units) -> Result<StakeTarget, Refusal> {
    let point = form.text(Id::Point).to_owned();
    let toward = form.text(Id::Toward).to_owned();
    if toward.is_empty() {
        if !form.text(Id::Station).is_empty() || !form.text(Id::Offset).is_empty() {
            return Err(
                "A station and offset need a line; name the point that it runs toward".into(),
            );
        }
        return Ok(StakeTarget { point, line: None });
    }
    let mut station = Field::new((), "Station").taking(Key::OffAlong);
    station.fill(&without_station_mark(form.text(Id::Station)));
    let along = Form::new("", [station]).length((), units)?;
    let line = Stationing {
        toward,
        along: along.unwrap_or(Length::ZERO),
        right: form.length(Id::Offset, units)?.unwrap_or(Length::ZERO),
    };
    Ok(StakeTarget {
        point,
        line: Some(line),
    })
}

/// Opens the line on which a target is staked.
type Begin = Box<dyn Fn(StakeTarget, &OpenBook) -> Submitted>;

struct Stakeout(Begin);

impl Dialog for Stakeout {
    type Id = Id;

    fn layer(&self) -> Layer {
        Layer::OverPanes
    }

    fn submit(&mut self, form: &mut Form<Id>, book: &mut OpenBook) -> Submitted {
        let row = (self.0)(target(form, book.units())?, book)?;
        let is_stale = book.session.accepted.is_some() && book.session.holding.is_err();
        let warning = "The adjustment is STALE, so this stakes from unadjusted coordinates. \
                       j adjusts again.";
        Ok(Command::Close
            .then(row)
            .then(is_stale.then(|| Command::alert(warning))))
    }
}

pub fn open(setup: EntryNo, book: &OpenBook) -> Command {
    let survey = &book.job().survey;
    if survey
        .occupation(setup)
        .and_then(|own| survey.station(own))
        .is_none()
    {
        let offer = Offer::new(
            "The setup is not oriented yet",
            "A stakeout needs a backsight.",
        );
        let backsight = Row::new(setup, Verb::Bs, Guide::Free).open(book);
        return Command::open(offer.with(Reply::new(KeyCode::Enter, "shoot it now", backsight)));
    }
    ask(
        book,
        Box::new(move |target, book| Ok(Row::staking(setup, target, book.job())?.open(book))),
    )
}

/// Asks what is to be staked.
pub fn ask(book: &OpenBook, begin: Begin) -> Command {
    let next = next_target(book).filter(|next| next.line.is_none());
    let fields = [
        Field::new(Id::Point, "Point")
            .required()
            .offering(next.map(|next| next.point).unwrap_or_default())
            .hint("the point to stake, or the start of a line"),
        Field::new(Id::Toward, "Line toward").hint("empty stakes the point itself"),
        Field::new(Id::Station, "Station").hint("along the line from its start; 1+25.5 is 125.5"),
        Field::new(Id::Offset, "Offset")
            .taking(Key::OffRight)
            .hint("to the right of the line; minus is left"),
    ];
    Command::open(Stakeout(begin).with(Form::new("Stakeout", fields)))
}
