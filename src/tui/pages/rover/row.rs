//! The ruled line that the rover fills in. Enter on its last field occupies the point.

use super::entry::{objections, with_position};
use super::panes::{Way, solution};
use super::settings;
use crate::book::{AngleType, Draft, EntryNo, Key, Verb, following_name};
use crate::receiver::{Position, mean};
use crate::reduce::{QueryError, Stake, StakeTarget, without_line_command};
use crate::report::{Report, Ruling, Tone, description};
use crate::tui::draw::notes::{TypedLine, typed_cell};
use crate::tui::draw::{self, Canvas};
use crate::tui::event::Input;
use crate::tui::form::{Field, Form, Slot};
use crate::tui::open_book::{Occupying, OpenBook};
use crate::tui::page::{Command, Layer, News};
use crate::tui::pages::dialog::{Dialog, Submitted};
use crate::tui::pages::question::{Question, Reply, YES};
use crate::tui::pages::row::{STAKE, next_target};
use crate::tui::pages::storing::submit;
use crate::tui::panes::{Pane, Panes};
use crate::units::trimmed;
use crossterm::event::KeyCode;
use ratatui::layout::Rect;

const HR: Slot = Slot::Key(Key::Hr);

/// So many of the last entries are looked through for a fix to go on from.
const REMEMBERED: usize = 200;

#[derive(Default)]
pub struct RoverRow {
    staking: Option<(StakeTarget, Stake)>,
    /// Only an HR that was typed since the line was opened is carried forward.
    hr: String,
}

fn latest_fixes(book: &OpenBook) -> impl Iterator<Item = EntryNo> {
    let book = book.book();
    book.numbers()
        .rev()
        .take(REMEMBERED)
        .filter(|entry| book.gnss_fix(*entry).is_some())
}

impl RoverRow {
    pub fn staking(target: StakeTarget, book: &OpenBook) -> Result<Self, QueryError> {
        let stake = target.locate(book.job().view())?;
        Ok(Self {
            staking: Some((target, stake)),
            ..Self::default()
        })
    }

    pub fn open(self, open: &OpenBook) -> Command {
        let book = open.book();
        let is_new_point = |entry: &EntryNo| {
            open.job()
                .view()
                .find(book.fields(*entry).point())
                .is_ok_and(|(_, fix)| fix.entry == *entry)
        };
        let next = latest_fixes(open)
            .filter(is_new_point)
            .find_map(|entry| following_name(book.fields(entry).point()));
        let mut names =
            std::iter::successors(next.or(Some("101".to_owned())), |name| following_name(name));
        let name = names
            .find(|name| book.names().find(name).is_none())
            .unwrap_or_default();
        let carried = latest_fixes(open)
            .map(|entry| description(&book.fields(entry)))
            .find(|own| !own.starts_with(STAKE));
        let description = match &self.staking {
            Some((target, _)) => format!("{STAKE} for {}", target.name(book.units())),
            None => without_line_command(&carried.unwrap_or_default()),
        };
        let fields = [
            Field::point("Point").offering(name),
            Field::key("HR", Key::Hr)
                .required()
                .offering(&self.hr)
                .hint("HR: from the mark to the antenna's phase centre"),
            Field::description().offering(description),
        ];
        let start = if self.hr.is_empty() {
            HR
        } else {
            Slot::Description
        };
        Command::open(self.with(Form::new("", fields).at(start)))
    }

    fn draft(form: &Form<Slot>, position: &Position, book: &OpenBook) -> Draft {
        with_position(
            form.draft(Verb::Fix, book.units(), |_| true),
            position,
            book,
        )
    }

    fn way(&self, draft: &Draft, book: &mut OpenBook) -> Option<Way> {
        let (_, stake) = self.staking.as_ref()?;
        book.session
            .trial(&[draft.clone().entry()], |tried| {
                Way::of(tried.working_job(), *stake)
            })
            .ok()?
    }

    fn store(
        &self,
        epochs: &[Position],
        form: &Form<Slot>,
        book: &mut OpenBook,
    ) -> Option<Command> {
        let units = book.units();
        let position = mean(epochs)?;
        let mut draft =
            Self::draft(form, &position, book).with(Key::Epochs, epochs.len().to_string());
        if let Some(way) = self.way(&draft, book) {
            let fill = way.fill.map(|own| units.len(own)).unwrap_or_default();
            draft = draft
                .with(Key::Miss, units.len(way.miss()))
                .maybe(Key::Fill, fill);
        }
        let objections = objections(&position, &book.book().book_settings().rover, units);
        if objections.is_empty() {
            return Some(submit(vec![draft.entry()], book));
        }
        let mut text = Report::new("It is not stored: it is worse than the tolerance");
        for objection in objections {
            text.linked(objection, Tone::Alert, None);
        }
        let entry = draft
            .with(Key::Why, "stored though out of tolerance")
            .entry();
        let overrule = Reply::doing(YES, "store it all the same", |book| {
            submit(vec![entry], book)
        });
        Some(Command::open(Question::new(text, [overrule]).left_by("drop it")).then(Command::Ring))
    }

    /// The next line, now that this one is stored.
    fn after(&self, book: &mut OpenBook) -> Command {
        let stored = book.last_entry();
        let hr = book
            .book()
            .gnss_fix(stored)
            .map(|fix| trimmed(fix.hr.in_unit(book.units().length), 5));
        book.staked
            .extend(self.staking.as_ref().map(|(target, _)| target.clone()));
        let target = self.staking.as_ref().and_then(|_| next_target(book));
        let next = target
            .and_then(|target| Self::staking(target, book).ok())
            .unwrap_or_default();
        let job = book.job();
        let name = job.book.fields(stored).point().to_owned();
        let said = match job
            .survey
            .closure_at(&job.book, stored)
            .filter(|own| own.verdict(job).passes == Some(false))
        {
            Some(closure) => Command::alert(format!(
                "Stored {name}, which MISSES it: {}",
                crate::report::components(closure.misses(), book.units())
            )),
            None => Command::say(format!("Stored {name}")),
        };
        let next = Self {
            hr: hr.unwrap_or_default(),
            ..next
        };
        Command::Close
            .then(next.open(book))
            .then(said)
            .then(Command::Ring)
    }

    fn right_pane(&self, form: &Form<Slot>, book: &mut OpenBook) -> Option<Pane> {
        let draft = Self::draft(form, book.rover.position().ok()?, book);
        if !matches!(form.field(HR)?.understood(book.notation()), Some(Ok(_))) {
            return Some(Pane::hint("Inverse", "Type the HR"));
        }
        if let Some((way, (target, _))) = self.way(&draft, book).zip(self.staking.as_ref()) {
            return Some(way.pane(&target.name(book.units()), book.units()));
        }
        let pinned = book.pinned.clone();
        let point = form.text(Slot::Word);
        let tried = book.session.trial(&[draft.entry()], |tried| match &pinned {
            Some(ends) => Panes::while_typing(&tried)
                .inversing(&tried, &ends.from, point)
                .visible
                .into_iter()
                .next(),
            None => Panes::while_typing(&tried).visible.pop(),
        });
        tried.unwrap_or_else(|error| Some(Pane::hint("It cannot be stored", error.cause())))
    }
}

impl Dialog for RoverRow {
    type Id = Slot;

    fn layer(&self) -> Layer {
        Layer::OverPanes
    }

    fn intercept(
        &mut self,
        input: &Input,
        form: &mut Form<Slot>,
        book: &OpenBook,
    ) -> Option<Command> {
        if matches!(book.rover.occupying, Occupying::Gathering { .. }) {
            let is_leaving = matches!(input, Input::Key(KeyCode::Esc) | Input::Control('c'));
            return Some(if is_leaving {
                Command::Tell(News::Occupied)
            } else {
                Command::Stay
            });
        }
        match input {
            _ if !form.focused().fresh || form.is_held() => None,
            Input::Key(KeyCode::Char('+')) => form
                .go_where(|field| field.id == HR)
                .then_some(Command::Stay),
            Input::Key(KeyCode::Char('/')) => Some(super::stake(book)),
            Input::Key(KeyCode::Char('*')) => Some(settings::open(book)),
            _ => None,
        }
    }

    fn panes(&self, form: &Form<Slot>, book: &mut OpenBook) -> Option<Panes> {
        let right = self
            .right_pane(form, book)
            .unwrap_or_else(|| Pane::hint("Inverse", ""));
        Some(Panes::default().showing(vec![solution(book), right]))
    }

    fn submit(&mut self, _: &mut Form<Slot>, book: &mut OpenBook) -> Submitted {
        book.rover
            .position()
            .map_err(|why| format!("There is no position to store: {why}"))?;
        let wanted = book.book().book_settings().rover.epochs;
        book.rover.occupying = Occupying::Gathering {
            wanted,
            epochs: Vec::new(),
        };
        Ok(Command::Stay)
    }

    fn hear(&mut self, news: &News, form: &mut Form<Slot>, book: &mut OpenBook) -> Command {
        match news {
            News::Occupied => match std::mem::take(&mut book.rover.occupying) {
                Occupying::Done(epochs) => self.store(&epochs, form, book).unwrap_or(Command::Stay),
                Occupying::Broken(why) => Command::alert(format!(
                    "NOT STORED: the receiver was lost ({why}). Occupy the point again."
                ))
                .then(Command::Ring),
                Occupying::No | Occupying::Gathering { .. } => {
                    Command::say("Stopped, and nothing is stored")
                }
            },
            News::Stored if book.book().gnss_fix(book.last_entry()).is_some() => self.after(book),
            _ => Command::Stay,
        }
    }

    fn draw(&self, canvas: &mut Canvas<'_>, area: Rect, form: &Form<Slot>, book: &OpenBook) {
        let notation = book.notation();
        let position = book.rover.position().map(|Position { at, .. }| {
            [
                notation.angle(AngleType::Latitude, at.lat),
                notation.angle(AngleType::Longitude, at.lon),
                notation.units.len(at.h),
            ]
        });
        let mut cells: Vec<String> = form
            .fields
            .iter()
            .map(|field| typed_cell(field, notation))
            .collect();
        let last = cells.len() - 1;
        cells.splice(last..last, position.unwrap_or_default());
        let typed = TypedLine {
            kind: String::new(),
            ruling: Ruling::Fixes,
            column: if form.focus == last {
                cells.len() - 1
            } else {
                form.focus
            },
            cells,
            titles: None,
            field: form.focused(),
        };
        draw::notes::draw(canvas, area, book, Some(&typed));
    }

    fn keys(&self, form: &Form<Slot>) -> String {
        let enter = if form.is_on_last() { "occupy" } else { "next" };
        format!("Enter {enter}  PgUp point  + HR  / stake  * receiver  Esc leave")
    }
}
