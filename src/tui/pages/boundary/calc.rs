//! The form that computes a point. Its panes show the answer, or both, before it is stored.

use crate::book::{Draft, Entry, Key, Verb, following_name};
use crate::tui::form::{Choice, Field, Form, Slot};
use crate::tui::keys::Action;
use crate::tui::open_book::OpenBook;
use crate::tui::page::{Command, HalfTyped, Layer};
use crate::tui::pages::dialog::{Dialog, Submitted};
use crate::tui::pages::entry::value;
use crate::tui::pages::storing::submit;
use crate::tui::panes::{Pane, Panes, computed};

#[derive(Clone, Copy, PartialEq)]
enum Way {
    Polar,
    Offset,
    Azimuths,
    Distances,
    AzimuthDistance,
    Lines,
}

/// Each begins with its own digit, so that the number pad chooses it.
impl Choice for Way {
    const ALL: &'static [(Self, &'static str)] = &[
        (Self::Polar, "1 bearing and distance"),
        (Self::Offset, "2 station and offset"),
        (Self::Azimuths, "3 two bearings"),
        (Self::Distances, "4 two distances"),
        (
            Self::AzimuthDistance,
            "5 a bearing from A, a distance from B",
        ),
        (Self::Lines, "6 where two lines meet"),
    ];
}

/// The point's name and the way come before the fields of the way.
const COMMON: usize = 2;

impl Way {
    fn fields(self) -> Vec<Field<Slot>> {
        let point = Field::point;
        let part = |label: &str, key, place| {
            Field::new(Slot::Part(key, place), label)
                .taking(key)
                .required()
        };
        let mut fields = match self {
            Self::Polar => vec![
                point("From"),
                value("Bearing", Key::Az),
                value("Distance", Key::Hd),
            ],
            Self::Offset => vec![
                point("From"),
                point("Toward"),
                value("Station", Key::Station),
                value("Offset", Key::Offset)
                    .offering("0")
                    .hint("to the right; minus is left"),
            ],
            Self::Azimuths => vec![
                point("A"),
                part("Bearing from A", Key::Az, 0),
                point("B"),
                part("Bearing from B", Key::Az, 1),
            ],
            Self::Distances => vec![
                point("A"),
                part("Distance from A", Key::Hd, 0),
                point("B"),
                part("Distance from B", Key::Hd, 1),
                Field::choice("Side, A to B", Key::Side),
            ],
            Self::AzimuthDistance => vec![
                point("A"),
                value("Bearing from A", Key::Az),
                point("B"),
                value("Distance from B", Key::Hd),
                Field::choice("Crossing", Key::Pick),
            ],
            Self::Lines => vec![
                point("One line from"),
                point("to"),
                point("The other from"),
                point("to"),
            ],
        };
        fields.push(Field::description());
        fields.push(
            Field::key("Elevation", Key::Elev)
                .hint("empty gives it no height")
                .aside(),
        );
        fields
    }
}

struct Calc;

/// `answer` takes the place of the form's own choice between two.
fn entry(form: &Form<Slot>, answer: Option<(Key, &str)>, book: &OpenBook) -> Entry {
    let is_own = |field: &Field<Slot>| answer.is_none_or(|(key, _)| field.key != Some(key));
    let draft = form.draft(Verb::Calc, book.units(), is_own);
    answer
        .into_iter()
        .fold(draft, |draft: Draft, (key, word)| draft.with(key, word))
        .entry()
}

fn tried(entry: Entry, book: &mut OpenBook) -> Vec<Pane> {
    let number = crate::book::EntryNo::from_index(book.book().len());
    let panes = book
        .session
        .trial(&[entry], |tried| computed(&tried, number));
    panes.unwrap_or_else(|error| {
        let mut pane = Pane::new("There is no such point");
        pane.push(crate::tui::look::Ink::Alert, error.cause());
        vec![pane]
    })
}

impl Dialog for Calc {
    type Id = Slot;
    const FINISH: &'static str = "store";

    fn layer(&self) -> Layer {
        Layer::OverPanes
    }

    fn relabel(&self, form: &mut Form<Slot>, _: &OpenBook) {
        let wanted = form.chosen::<Way>(Slot::GivenAs).fields();
        let labels =
            |fields: &[Field<Slot>]| Vec::from_iter(fields.iter().map(|own| own.label.clone()));
        if labels(&form.fields[COMMON..]) != labels(&wanted) {
            form.fields.splice(COMMON.., wanted);
        }
    }

    fn panes(&self, form: &Form<Slot>, book: &mut OpenBook) -> Option<Panes> {
        let is_filled = |field: &Field<Slot>| {
            !matches!(field.understood(book.notation()), Some(Err(_)))
                && (!field.required || !field.text().is_empty())
        };
        if !form.fields.iter().all(is_filled) || !book.can_try(&[entry(form, None, book)]) {
            return Some(Panes::default().showing(vec![Pane::hint(
                "Answer",
                "It shows here before it is stored",
            )]));
        }
        let choice = [Key::Side, Key::Pick]
            .into_iter()
            .find(|key| form.field(Slot::Key(*key)).is_some());
        let Some(key) = choice else {
            return Some(Panes::default().showing(tried(entry(form, None, book), book)));
        };
        let both = key.choices().iter().filter_map(|word| {
            let mut pane = tried(entry(form, Some((key, word)), book), book)
                .into_iter()
                .next()?;
            let pointer = if form.text(Slot::Key(key)) == *word {
                "▸ "
            } else {
                ""
            };
            pane.title = format!(
                "{pointer}{}: {}",
                crate::units::capitalized(word),
                pane.title
            );
            Some(pane)
        });
        Some(Panes::default().showing(both.collect()))
    }

    fn submit(&mut self, form: &mut Form<Slot>, book: &mut OpenBook) -> Submitted {
        let name = form.text(Slot::Word).to_owned();
        if book.job().view().find(&name).is_ok() {
            form.go_to(0);
            return Err(format!(
                "{name} is already in the book; give the new point a name of its own"
            )
            .into());
        }
        Ok(submit(vec![entry(form, None, book)], book))
    }

    fn half_typed(&self, form: &Form<Slot>) -> Option<HalfTyped> {
        Some(HalfTyped::of(Action::Enter(Verb::Calc), form))
    }
}

pub fn open(open: &OpenBook) -> Command {
    let book = open.book();
    let last = book.live(Verb::Calc).next_back();
    let next = last.and_then(|entry| following_name(book.fields(entry).point()));
    let name = next
        .filter(|name| book.names().find(name).is_none())
        .unwrap_or_default();
    let mut fields = vec![
        Field::point("New point").offering(name),
        Field::new(Slot::GivenAs, "By")
            .hint("Space, or 1 to 6: 2 station, 3 bearings, 4 distances, 5 one of each, 6 lines")
            .choosing(Way::Polar),
    ];
    fields.extend(Way::Polar.fields());
    let plane = open.job().survey.coordinates.system.plane_kind();
    let title = format!("Compute a point, by {plane} bearings and ground distances");
    Command::open(Calc.with(Form::new(title, fields)))
}
