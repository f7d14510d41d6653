//! The ruled line of a deed's call, over the figure and its closure as they would be with it.

use crate::book::{Book, Draft, Entry, EntryNo, Key, Stated, Verb, following_name};
use crate::boundary::Deed;
use crate::report::{Plot, Ruling};
use crate::tui::draw::notes::{TypedLine, typed_cell};
use crate::tui::draw::plan::Window;
use crate::tui::draw::{self, Canvas};
use crate::tui::event::Input;
use crate::tui::form::{Choice, Field, Form, Slot};
use crate::tui::keys::Action;
use crate::tui::open_book::OpenBook;
use crate::tui::page::{Command, HalfTyped, News};
use crate::tui::pages::dialog::{Dialog, Submitted};
use crate::tui::panes::deed_closure;
use crossterm::event::KeyCode;
use ratatui::layout::Rect;

/// A call that ends within this share of the perimeter from the beginning is offered as the last.
const CLOSING: f64 = 0.002;

/// The unit of a bare length.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Measure {
    Own,
    Suffixed(&'static str),
}

impl Choice for Measure {
    const ALL: &'static [(Self, &'static str)] = &[
        (Self::Own, "the book's unit"),
        (Self::Suffixed("ch"), "chains"),
        (Self::Suffixed("lk"), "links"),
        (Self::Suffixed("rd"), "rods"),
        (Self::Suffixed("m"), "metres"),
        (Self::Suffixed("ft"), "international feet"),
        (Self::Suffixed("usft"), "us survey feet"),
    ];
}

impl Measure {
    pub fn of_last_call(deed: &Deed, book: &Book) -> Self {
        let fields = deed.calls.last().map(|last| book.fields(last.entry));
        let text = fields
            .as_ref()
            .and_then(|own| own.get(Key::Hd).or(own.get(Key::Radius)));
        let suffix = text.map_or("", |own| {
            own.text.trim_start_matches(|c: char| !c.is_alphabetic())
        });
        let mut all = Self::ALL.iter().map(|(own, _)| *own);
        all.find(|own| matches!(own, Self::Suffixed(name) if *name == suffix))
            .unwrap_or(Self::Own)
    }

    /// A field in another unit has no key, since the form would echo it in the book's.
    fn field(self, label: &str, key: Key) -> Field<Slot> {
        match self {
            Self::Own => Field::key(label, key),
            Self::Suffixed(suffix) => Field::new(Slot::Key(key), format!("{label} {suffix}")),
        }
    }

    fn noted(self, text: String) -> String {
        match self {
            Self::Suffixed(suffix) if text.ends_with(|c: char| c.is_ascii_digit()) => text + suffix,
            Self::Suffixed(_) => text.replace(' ', ""),
            Self::Own => text,
        }
    }
}

/// The keys of a curve's direction and of its extent. `/` goes from a line through each in turn.
const CURVES: [[Key; 2]; 4] = [
    [Key::Az, Key::Arc],
    [Key::Az, Key::Delta],
    [Key::Radial, Key::Arc],
    [Key::Radial, Key::Delta],
];

pub(super) struct CallRow(Measure);

fn curve_of(form: &Form<Slot>) -> Option<usize> {
    CURVES
        .iter()
        .position(|keys| keys.iter().all(|key| form.field(Slot::Key(*key)).is_some()))
}

fn last_deed(book: &OpenBook) -> Option<&Deed> {
    book.job().survey.deeds.all.last()
}

fn next_corner(deed: &Deed, book: &Book) -> String {
    let last = book.name(deed.corner_before(deed.calls.len()).value);
    let first = following_name(last).or(Some(format!("{last}2")));
    let mut names = std::iter::successors(first, |name| following_name(name));
    names
        .find(|name| book.names().find(name).is_none())
        .unwrap_or_default()
}

impl CallRow {
    pub fn open(measure: Measure, book: &OpenBook) -> Command {
        let corner = last_deed(book).map(|deed| next_corner(deed, book.book()));
        let row = Self(measure);
        let mut fields = vec![Field::point("Corner").offering(corner.unwrap_or_default())];
        fields.extend(row.fields(None));
        Command::open(row.with(Form::new("", fields).at(Slot::Key(Key::Az))))
    }

    /// Those after the corner's name.
    fn fields(&self, curve: Option<usize>) -> Vec<Field<Slot>> {
        let Some(&[direction, extent]) = curve.and_then(|place| CURVES.get(place)) else {
            let bearing = Field::key("Bearing", Key::Az)
                .required()
                .hint("Bearing: 1*34.1107 is N34°11'07\"E; the quadrants are NE, SE, SW, NW");
            return vec![
                bearing,
                self.0.field("Distance", Key::Hd).required(),
                Field::description(),
            ];
        };
        vec![
            match direction {
                Key::Az => Field::key("Chord", Key::Az)
                    .hint("The chord's bearing; empty if the curve is tangent to the last call"),
                _ => Field::key("Radial", Key::Radial)
                    .required()
                    .hint("The bearing from the curve's start to its centre"),
            },
            self.0
                .field("Chord", Key::Hd)
                .hint("The chord's length, if the deed gives it"),
            self.0
                .field("Radius", Key::Radius)
                .required()
                .hint("Radius: minus turns to the left"),
            match extent {
                Key::Arc => self.0.field("Arc", Key::Arc),
                _ => Field::key("Delta", Key::Delta),
            },
            Field::description(),
        ]
    }

    fn entry(&self, form: &Form<Slot>, book: &OpenBook) -> Entry {
        let noted = |key| form.noted(Slot::Key(key), book.units());
        let length = |key| self.0.noted(noted(key));
        let radius = length(Key::Radius);
        let turn = if radius.starts_with('-') {
            "left"
        } else {
            "right"
        };
        Draft::new(Verb::Call)
            .word(form.text(Slot::Word))
            .maybe(Key::Az, noted(Key::Az))
            .maybe(Key::Radial, noted(Key::Radial))
            .maybe(Key::Hd, length(Key::Hd))
            .maybe(Key::Turn, curve_of(form).map_or("", |_| turn))
            .maybe(Key::Radius, radius.trim_start_matches(['-', '+']))
            .maybe(Key::Arc, length(Key::Arc))
            .maybe(Key::Delta, noted(Key::Delta))
            .described(form.text(Slot::Description))
            .entry()
    }

    /// The deed with the call that is being typed, if that can be run yet.
    fn tried(&self, form: &Form<Slot>, open: &OpenBook) -> Option<Deed> {
        let book = open.book();
        let mut deed = last_deed(open)?.clone();
        // A new corner is not in the book yet, so it has a number that no point has.
        let corner = book
            .names()
            .find(form.text(Slot::Word))
            .unwrap_or(book.names().unused());
        let value = book.call_of(&self.entry(form, open), corner).ok()?;
        deed.add(Stated {
            entry: EntryNo::from_index(book.len()),
            value,
        })
        .ok()?;
        Some(deed)
    }
}

impl Dialog for CallRow {
    type Id = Slot;

    fn intercept(
        &mut self,
        input: &Input,
        form: &mut Form<Slot>,
        book: &OpenBook,
    ) -> Option<Command> {
        let is_in_text = matches!(form.focused().id, Slot::Description) && !form.focused().fresh;
        match input {
            _ if is_in_text || form.is_held() => return None,
            Input::Key(KeyCode::Char('/')) => {
                let next = Some(curve_of(form).map_or(0, |place| place + 1));
                form.fields.splice(1.., self.fields(next));
                form.go_to(1);
            }
            Input::Key(KeyCode::Char('+')) => {
                let deed = last_deed(book)?;
                let beginning = book.book().name(deed.beginning());
                let is_closing = form.text(Slot::Word) == beginning;
                form.fields[0].fill(&if is_closing {
                    next_corner(deed, book.book())
                } else {
                    beginning.to_owned()
                });
            }
            _ => return None,
        }
        Some(Command::Stay)
    }

    fn relabel(&self, form: &mut Form<Slot>, book: &OpenBook) {
        let corner = &form.fields[0];
        let Some(deed) = last_deed(book).filter(|_| corner.fresh && !corner.is_changed()) else {
            return;
        };
        let closure = self.tried(form, book).map(|own| own.closure());
        let closes = closure.is_some_and(|own| own.horizontal() < own.perimeter * CLOSING);
        let name = if closes {
            book.book().name(deed.beginning()).to_owned()
        } else {
            next_corner(deed, book.book())
        };
        form.fields[0] = Field::point("Corner").offering(name);
    }

    fn submit(&mut self, form: &mut Form<Slot>, book: &mut OpenBook) -> Submitted {
        Ok(Command::Store(vec![self.entry(form, book)]))
    }

    fn hear(&mut self, news: &News, _: &mut Form<Slot>, book: &mut OpenBook) -> Command {
        match news {
            News::Stored if last_deed(book).is_some_and(Deed::is_closed) => Command::Close.then(
                Command::say("The deed is closed. Q lists it; J lays it on a monument."),
            ),
            News::Stored => Command::Close.then(Self::open(self.0, book)),
            _ => Command::Stay,
        }
    }

    fn draw(&self, canvas: &mut Canvas<'_>, area: Rect, form: &Form<Slot>, book: &OpenBook) {
        let mut notation = book.notation();
        notation.directions = crate::units::Directions::Bearings;
        let columns = Ruling::Calls.columns();
        let mut cells: Vec<String> = form
            .fields
            .iter()
            .map(|field| typed_cell(field, notation))
            .collect();
        let mut titles: Vec<&str> = form
            .fields
            .iter()
            .map(|field| field.label.as_str())
            .collect();
        let last = cells.len() - 1;
        cells.splice(last..last, columns[last..].iter().map(|_| String::new()));
        titles.splice(last..last, columns[last..].iter().map(|own| own.title));
        let typed = TypedLine {
            kind: String::new(),
            ruling: Ruling::Calls,
            column: if form.focus == last {
                columns.len()
            } else {
                form.focus
            },
            cells,
            titles: Some(titles),
            field: form.focused(),
        };
        let notes = Rect {
            height: area.height / 2,
            ..area
        };
        draw::notes::draw(canvas, notes, book, Some(&typed));

        let Some(deed) = self.tried(form, book).or_else(|| last_deed(book).cloned()) else {
            return;
        };
        let figure = Rect::new(
            area.x,
            notes.bottom(),
            area.width - 42,
            area.height - notes.height,
        );
        let plot = Plot::of_deed(&deed);
        draw::plan::draw(
            canvas,
            figure,
            &book.reporter(),
            &plot,
            Window::whole(&plot),
            None,
        );
        let pane = Rect {
            x: figure.right(),
            width: 42,
            ..figure
        };
        draw::frame::panes(canvas, pane, &deed_closure(&deed, book.units(), usize::MAX));
    }

    fn keys(&self, form: &Form<Slot>) -> String {
        let enter = if form.is_on_last() { "store" } else { "next" };
        format!("Enter {enter}  / line or curve  + closing call  PgUp corner  Esc")
    }

    fn half_typed(&self, form: &Form<Slot>) -> Option<HalfTyped> {
        let readings = curve_of(form)
            .map(|place| place.to_string())
            .unwrap_or_default();
        let is_restorable = self.0 == Measure::Own;
        is_restorable.then(|| HalfTyped {
            readings,
            ..HalfTyped::of(Action::Enter(Verb::Deed), form)
        })
    }

    fn restore(&self, typed: &HalfTyped, form: &mut Form<Slot>) {
        form.fields
            .splice(1.., self.fields(typed.readings.parse().ok()));
    }
}
