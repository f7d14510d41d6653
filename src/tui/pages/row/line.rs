//! The ruled line being typed, and what follows it once it is stored.

use super::guide::{Guide, Staking, sets_pane};
use super::next_stake::next_target;
use super::offered::{STAKE, carried_description, carried_hr, likely_backsight, next_name};
use super::readings::RowReadings;
use crate::book::{Entry, EntryNo, Key, Verb};
use crate::reduce::{Job, QueryError, StakeTarget};
use crate::report::Ruling;
use crate::tui::draw::notes::TypedLine;
use crate::tui::draw::{self, Canvas};
use crate::tui::event::Input;
use crate::tui::form::{Field, Form, Slot};
use crate::tui::keys::Action;
use crate::tui::open_book::OpenBook;
use crate::tui::page::{Command, HalfTyped, Layer, News};
use crate::tui::pages::dialog::{Dialog, Submitted};
use crate::tui::pages::entry::{may_lack_its_description, tentative};
use crate::tui::pages::offer::Offer;
use crate::tui::pages::question::Reply;
use crate::tui::pages::storing::submit;
use crate::tui::pages::{explain, line};
use crate::tui::panes::Panes;
use crate::units::{Angle, capitalized};
use crossterm::event::KeyCode;
use ratatui::layout::Rect;

const HR: Slot = Slot::Key(Key::Hr);
const HA: Slot = Slot::Key(Key::Ha);

pub struct Row {
    setup: EntryNo,
    verb: Verb,
    guide: Guide,
    /// Whether its setup is an earlier one.
    is_late: bool,
    /// The line before, while a letter typed here can only be that one's description.
    undescribed: Option<EntryNo>,
}

impl Row {
    pub fn new(setup: EntryNo, verb: Verb, guide: Guide) -> Self {
        Self {
            setup,
            verb,
            guide,
            is_late: false,
            undescribed: None,
        }
    }

    pub fn staking(setup: EntryNo, target: StakeTarget, job: &Job) -> Result<Self, QueryError> {
        let stake = target.locate(job.view())?;
        Ok(Self::new(
            setup,
            Verb::Ss,
            Guide::Stake(Staking { target, stake }),
        ))
    }

    fn form(&self, open: &OpenBook) -> Form<Slot> {
        let Self { setup, verb, .. } = *self;
        let book = open.book();
        let point = match &self.guide {
            Guide::Rounds(rounds) => rounds.target().to_owned(),
            Guide::Free if verb == Verb::Bs => {
                likely_backsight(&open.session.job, setup).to_owned()
            }
            Guide::Free | Guide::Stake(_) => next_name(open.job(), setup, verb),
        };
        let in_rounds = matches!(self.guide, Guide::Rounds(_));
        let hr = carried_hr(book, setup, |own| {
            !in_rounds || book.name(own.target) == point
        });
        let description = match &self.guide {
            Guide::Stake(staking) => format!("{STAKE} for {}", staking.target.name(book.units())),
            Guide::Free if verb != Verb::Bs => carried_description(book, setup, verb),
            Guide::Free | Guide::Rounds(_) => String::new(),
        };
        // A foresight is seldom routine, so its name and HR are gone through.
        let is_routine = verb == Verb::Ss || in_rounds;
        let start = if !is_routine || point.is_empty() || book.book_settings().lines_start_at_point
        {
            Slot::Word
        } else if hr.is_empty() {
            HR
        } else {
            HA
        };
        let [vertical, distance] = RowReadings::offered(book, setup).fields();
        let fields = [
            Field::point("Point").offering(point),
            Field::key("HR", Key::Hr).required().offering(hr),
            Field::key("H angle", Key::Ha).required(),
            vertical,
            distance,
            Field::description().offering(description),
        ];
        Form::new("", fields).at(start)
    }

    pub fn open(mut self, book: &OpenBook) -> Command {
        self.is_late = book.book().open_setup() != Some(self.setup);
        let form = self.form(book);
        Command::open(self.with(form))
    }

    fn entry(&self, form: &Form<Slot>, book: &OpenBook) -> Entry {
        let mut draft = form.draft(self.verb, book.units(), |_| true);
        if let Guide::Rounds(rounds) = &self.guide {
            draft = draft.with(Key::Round, rounds.round().to_string());
        }
        if self.is_late {
            draft = draft.with(Key::Setup, self.setup.to_string());
        }
        draft.entry()
    }

    /// The name of the station.
    fn station<'a>(&self, book: &'a OpenBook) -> &'a str {
        let setup = book.book().setup(self.setup);
        setup.map_or("", |setup| book.book().name(setup.station))
    }

    fn is_being_resected(&self, job: &Job) -> bool {
        job.book
            .setup(self.setup)
            .is_some_and(|setup| !job.has_position(setup.station))
    }

    /// The panes of a line that is led through sets or a stakeout. `has_reading` says whether the
    /// job's last entry is the one being typed.
    fn guided(&self, job: &Job, has_reading: bool, panes: Panes) -> Panes {
        let own = match &self.guide {
            Guide::Free => None,
            Guide::Rounds(rounds) => Some(vec![sets_pane(job, self.setup, &rounds.prompt())]),
            Guide::Stake(staking) => staking.panes(job, staking.steer(job).filter(|_| has_reading)),
        };
        match own {
            Some(own) => panes.showing(own),
            None => panes,
        }
    }

    fn offer_next_stake(&self, book: &OpenBook) -> Option<Command> {
        let target = next_target(book)?;
        let name = target.name(book.units());
        let next = Self::staking(self.setup, target, book.job()).ok()?;
        let reply = Reply::doing(KeyCode::Enter, format!("stake {name}"), |book| {
            next.open(book)
        });
        Some(Command::open(
            Offer::new("Staked", "k stakes any other.").with(reply),
        ))
    }

    /// What follows this line, now that it is stored as the entry `stored`.
    fn after(&self, stored: EntryNo, form: &Form<Slot>, book: &mut OpenBook) -> Command {
        let undescribed = may_lack_its_description(form).then_some(stored);
        let next = |verb, guide| Self {
            undescribed,
            ..Self::new(self.setup, verb, guide)
        };
        let watch = undescribed.map(Command::WatchForWords);
        let missed = |book: &OpenBook, entry| Some(explain::open(book, entry)?.then(Command::Ring));
        match &self.guide {
            Guide::Free => {
                let goes_on = self.verb == Verb::Ss
                    || (self.verb == Verb::Bs && self.is_being_resected(book.job()));
                let next = goes_on.then(|| next(self.verb, Guide::Free).open(book));
                Command::Close
                    .then(next.or(watch))
                    .then(missed(book, Some(stored)))
            }
            Guide::Rounds(rounds) => match rounds.next() {
                Some(rounds) => {
                    let verb = if rounds.is_on_backsight() {
                        Verb::Bs
                    } else {
                        Verb::Fs
                    };
                    Command::Close.then(next(verb, Guide::Rounds(rounds)).open(book))
                }
                None => {
                    let done = Offer::of(sets_pane(book.job(), self.setup, "The sets are done"));
                    Command::Close
                        .then(Command::open(done))
                        .then(watch)
                        .then(missed(book, None))
                }
            },
            Guide::Stake(staking) => {
                book.staked.push(staking.target.clone());
                Command::Close.then(self.offer_next_stake(book))
            }
        }
    }
}

impl Dialog for Row {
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
        if let Some((entry, letter)) = self.undescribed.take().zip(input.letter())
            && form.focused().id != Slot::Word
        {
            return Some(line::describe(entry, &letter.to_string(), book));
        }
        let is_on_a_reading = form.focused().id == HA || RowReadings::has(form.focused());
        if is_on_a_reading && !form.is_held() && *input == Input::Key(KeyCode::Char('/')) {
            RowReadings::of(form).next().put_on(form);
            return Some(Command::Stay);
        }
        None
    }

    fn entered(&self, form: &mut Form<Slot>, book: &OpenBook) {
        let field = form.focused();
        // In plan alone there is no HR or rise to type.
        let is_idle = match field.key {
            Some(Key::Hr) => field.text() == "none",
            Some(Key::Vd) => field.text().is_empty(),
            _ => false,
        };
        if is_idle
            && book
                .book()
                .setup(self.setup)
                .is_some_and(|setup| setup.hi.is_none())
        {
            form.go_to(form.focus + 1);
        }
        // A stakeout is tried again and again, so Enter goes round its readings, and only PgDn
        // stores.
        if matches!(self.guide, Guide::Stake(_)) && form.focused().id == Slot::Description {
            form.go_where(|field| field.id == HA);
        }
    }

    /// A backsight with no position needs an azimuth, so the line's last field asks for that.
    fn relabel(&self, form: &mut Form<Slot>, book: &OpenBook) {
        let job = book.job();
        let point = form.text(Slot::Word);
        let is_unknown = !point.is_empty() && job.view().find(point).is_err();
        let occupation = job.survey.occupation(self.setup);
        let is_unoriented = occupation.is_some_and(|own| job.survey.station(own).is_none());
        let lacks_azimuth = is_unknown && is_unoriented && !self.is_being_resected(job);
        let wanted = if self.verb == Verb::Bs && lacks_azimuth {
            Field::key(capitalized(book.notation().directions.noun()), Key::Az).hint(
                "to the backsight, which has no position: an azimuth, or a bearing as N34-11-07E \
                 or 1*34.1107; 0 assumes north",
            )
        } else {
            Field::description()
        };
        if let Some(last) = form.fields.last_mut().filter(|last| last.id != wanted.id) {
            *last = wanted;
        }
    }

    fn panes(&self, form: &Form<Slot>, book: &mut OpenBook) -> Option<Panes> {
        let entries = [self.entry(&tentative(form, book), book)];
        let is_free = self.guide == Guide::Free;
        if book.can_try(&entries)
            && let Ok(panes) = book.session.trial(&entries, |tried| {
                self.guided(tried.working_job(), true, Panes::while_typing(&tried))
            })
        {
            return Some(if is_free {
                book.with_pinned(panes)
            } else {
                panes
            });
        }
        // Until the line has readings, a point that is known already is inversed to.
        let point = form.text(Slot::Word);
        let mut panes = book.panes_at_rest();
        if book.pinned.is_none() && book.job().view().find(point).is_ok() {
            panes = panes.inversing(&book.reporter(), self.station(book), point);
        }
        Some(self.guided(book.job(), false, panes))
    }

    fn submit(&mut self, form: &mut Form<Slot>, book: &mut OpenBook) -> Submitted {
        let units = book.units();
        let mut entry = self.entry(form, book);
        match &self.guide {
            Guide::Free => {}
            Guide::Rounds(rounds) => {
                let zenith = Angle::parse(&form.noted(Slot::Key(Key::Za), units), units.angle);
                if let Some(objection) = zenith.ok().and_then(|zenith| rounds.objection(zenith)) {
                    form.go_where(|field| field.id == HA);
                    return Err(form.refuse(objection).into());
                }
            }
            Guide::Stake(staking) => {
                let tried = std::slice::from_ref(&entry);
                let steer = book
                    .session
                    .trial(tried, |tried| staking.steer(tried.working_job()));
                if let Ok(Some(steer)) = steer {
                    entry = Staking::as_staked(entry, steer, units);
                }
            }
        }
        Ok(submit(vec![entry], book))
    }

    fn hear(&mut self, news: &News, form: &mut Form<Slot>, book: &mut OpenBook) -> Command {
        let last = book.last_entry();
        match news {
            // A mend that a question led to leaves the waiting line where it is.
            News::Stored if book.book().pointing(last).is_some() => self.after(last, form, book),
            // A resection's next backsight is not wanted once the station has been given a
            // position.
            News::Stored if self.verb == Verb::Bs && self.guide == Guide::Free => {
                let has_backsight = book.book().pointings_of(self.setup).next().is_some();
                let is_control = book.book().entry(last).verb() == Verb::Control;
                if is_control && has_backsight && !form.is_changed() {
                    return Command::Close;
                }
                Command::Stay
            }
            _ => Command::Stay,
        }
    }

    fn offer_again(&self, form: &mut Form<Slot>, book: &OpenBook) {
        let readings = RowReadings::of(form);
        form.fields = self.form(book).fields;
        readings.put_on(form);
    }

    fn draw(&self, canvas: &mut Canvas<'_>, area: Rect, form: &Form<Slot>, book: &OpenBook) {
        let kind = self.verb.name().to_uppercase();
        let typed = TypedLine::of(kind, Ruling::Pointings, form, book.notation());
        draw::notes::draw(canvas, area, book, Some(&typed));
    }

    fn keys(&self, form: &Form<Slot>) -> String {
        if let Guide::Stake(_) = self.guide {
            return "Enter next, and again  + HR  PgDn store as staked  Esc leave".to_owned();
        }
        if form.is_on_last() {
            return "Enter store  ↑ back  PgUp point  Esc leave".to_owned();
        }
        if !RowReadings::has(form.focused()) {
            return "Enter next  PgUp point  + HR  * H angle  PgDn store  Esc leave".to_owned();
        }
        let other = RowReadings::of(form)
            .next()
            .fields()
            .map(|field| field.label);
        format!(
            "Enter next  ↑ back  PgDn store  Esc leave  / {}",
            other.join(", ")
        )
    }

    fn half_typed(&self, form: &Form<Slot>) -> Option<HalfTyped> {
        Some(HalfTyped {
            readings: RowReadings::of(form).name().to_owned(),
            setup: self.is_late.then_some(self.setup.0),
            ..HalfTyped::of(Action::Enter(self.verb), form)
        })
    }

    fn restore(&self, typed: &HalfTyped, form: &mut Form<Slot>) {
        RowReadings::named(&typed.readings).put_on(form);
    }
}
