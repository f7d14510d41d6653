//! The ruled line of a rod reading, and what follows it once it is stored.

use super::explain::{explain, offer_collimation};
use super::turn::{Method, Turn, marks, open_level};
use crate::book::{Draft, Entry, EntryNo, Key, RodReading, Sighting, Verb};
use crate::observe::RodSight;
use crate::reduce::{ALARM, Job, LineSummary};
use crate::report::{LevelColumn, LevelFigures, NoteWriter, Ruling, description};
use crate::tui::draw::notes::{TypedLine, typed_cell};
use crate::tui::draw::{self, Canvas};
use crate::tui::event::Input;
use crate::tui::form::{Field, Form, Slot};
use crate::tui::keys::Action;
use crate::tui::open_book::OpenBook;
use crate::tui::page::{Command, HalfTyped, Layer, News};
use crate::tui::pages::dialog::{Dialog, Submitted};
use crate::tui::pages::entry::{may_lack_its_description, tentative};
use crate::tui::pages::line;
use crate::tui::pages::storing::submit;
use crate::tui::panes::Panes;
use crossterm::event::KeyCode;
use ratatui::layout::Rect;

/// What holds for a whole line.
#[derive(Clone)]
pub struct Run {
    pub method: Method,
    /// Each is empty if there is none.
    pub line: String,
    pub grade: String,
}

/// The grade of the open line's last intermediate sight.
pub fn carried_grade(job: &Job) -> String {
    let levels = &job.survey.observations.levels;
    let setups = open_level(job)
        .into_iter()
        .flat_map(|level| levels.setups_of(level.line).rev().take(20));
    let mut sights = setups.flat_map(|setup| setup.sights.iter().rev());
    let last = sights.find(|sight| sight.sighting == Sighting::Intermediate);
    let grade = last.and_then(|sight| job.book.rod(sight.first())?.grade);
    grade
        .map(|grade| job.book.units().len(grade))
        .unwrap_or_default()
}

impl Run {
    /// As the open line has been booked so far.
    fn of(job: &Job) -> Option<Self> {
        let line = &job.survey.observations.levels.lines[open_level(job)?.line];
        Some(Self {
            method: Method::last_used(job),
            line: line.name.as_deref().unwrap_or_default().to_owned(),
            grade: carried_grade(job),
        })
    }
}

pub struct LevelRow {
    run: Run,
    turn: Turn,
    /// Whether the book alone says what line this is, so that it can come back after a lost link.
    can_come_back: bool,
    /// The line before, while a letter typed here can only be that one's description.
    undescribed: Option<EntryNo>,
}

impl LevelRow {
    pub fn new(run: Run, turn: Turn) -> Self {
        Self {
            run,
            turn,
            can_come_back: false,
            undescribed: None,
        }
    }

    fn has_wires(&self) -> bool {
        self.run.method == Method::ThreeWires && self.turn.sighting != Sighting::Intermediate
    }

    /// A rod that is read again is as far off as it was.
    fn offered_length(&self, job: &Job) -> Option<String> {
        let level = open_level(job).filter(|_| !self.turn.sets_up)?;
        let is_own = |sight: &&RodSight| {
            sight.sighting == self.turn.sighting && job.book.name(sight.target) == self.turn.name
        };
        let first = level.sights.iter().find(is_own)?.first();
        Some(
            job.book
                .fields(first)
                .get(Key::Hd)?
                .text_under(job.book.units()),
        )
    }

    fn readings(&self, job: &Job) -> Vec<Field<Slot>> {
        if self.has_wires() {
            let wires = ["Top wire", "Middle wire", "Bottom wire"]
                .into_iter()
                .enumerate();
            let wire = |(place, label)| {
                Field::new(Slot::Part(Key::Wires, place), label)
                    .taking(Key::Rod)
                    .required()
            };
            return wires.map(wire).collect();
        }
        let reading = Field::key("Reading", Key::Rod).required();
        let length = Field::key("Sight length", Key::Hd)
            .offering(self.offered_length(job).unwrap_or_default());
        if self.run.method == Method::PegTest {
            let hint = "Reading. Set up midway between the pegs first, and then just beyond one";
            return vec![reading.hint(hint), length.required()];
        }
        vec![
            reading,
            length.hint("Sight length; without it the line has no limit or balance"),
        ]
    }

    fn form(&self, book: &OpenBook) -> Form<Slot> {
        let last = book.last_entry();
        let is_carried = |rod: &RodReading| {
            rod.sighting == Sighting::Intermediate && rod.sighting == self.turn.sighting
        };
        let carried = book
            .book()
            .rod(last)
            .filter(|rod| is_carried(rod))
            .map(|_| description(&book.book().fields(last)));
        let mut fields = vec![Field::point("Point").offering(&self.turn.name)];
        fields.extend(self.readings(book.job()));
        fields.push(Field::description().offering(carried.unwrap_or_default()));
        let mut form = Form::new("", fields);
        let starts_at_point =
            self.turn.name.is_empty() || book.book().book_settings().lines_start_at_point;
        form.go_to(usize::from(!starts_at_point));
        form
    }

    pub fn open(mut self, book: &OpenBook) -> Command {
        let job = book.job();
        let is_due = Turn::due(job, self.run.method).as_ref() == Some(&self.turn);
        let is_as_booked = Run::of(job)
            .is_some_and(|run| run.method == self.run.method && run.line == self.run.line);
        self.can_come_back = is_as_booked && (is_due || !self.turn.sets_up);
        let form = self.form(book);
        Command::open(self.with(form))
    }

    fn entries(&self, form: &Form<Slot>, book: &OpenBook) -> Vec<Entry> {
        let is_peg_test = self.run.method == Method::PegTest;
        let level = Draft::new(Verb::Level)
            .maybe(Key::Line, &self.run.line)
            .maybe(Key::Test, if is_peg_test { "peg" } else { "" });
        let mut reading = form.draft(self.turn.sighting.verb(), book.units(), |_| true);
        if self.turn.sighting == Sighting::Intermediate {
            reading = reading.maybe(Key::Grade, &self.run.grade);
        }
        let level = self.turn.sets_up.then(|| level.entry());
        level.into_iter().chain([reading.entry()]).collect()
    }

    fn column_of(&self, field: &Field<Slot>) -> LevelColumn {
        match field.id {
            Slot::Word => LevelColumn::Point,
            Slot::Key(Key::Hd) => LevelColumn::Length,
            Slot::Description => LevelColumn::Description,
            _ => LevelColumn::of(self.turn.sighting),
        }
    }

    /// Changes to an intermediate sight, or back to the reading that is due.
    fn change_sighting(&mut self, form: &mut Form<Slot>, book: &OpenBook) -> Command {
        let job = book.job();
        let other = match self.turn.sighting {
            _ if !self.can_come_back && self.turn.sets_up => None,
            _ if self.run.method == Method::PegTest => None,
            Sighting::Intermediate => Turn::due(job, self.run.method),
            Sighting::Back | Sighting::Fore => Some(Turn::ahead(job, Sighting::Intermediate)),
        };
        let Some(other) = other else {
            return Command::alert("An intermediate sight needs a line with a backsight");
        };
        self.turn = other;
        *form = self.form(book);
        Command::Stay
    }

    /// Puts the next mark of known elevation in the name's place.
    fn name_next_mark(&self, form: &mut Form<Slot>, job: &Job) {
        let mut names = marks(job);
        names.retain(|name| *name != self.turn.name);
        names.insert(0, &self.turn.name);
        let place = names.iter().position(|name| *name == form.text(Slot::Word));
        form.fields[0].fill(names[place.map_or(0, |place| (place + 1) % names.len())]);
    }

    /// What follows this line, now that it is stored.
    fn after(&self, stored: EntryNo, form: &Form<Slot>, book: &OpenBook) -> Command {
        let job = book.job();
        let undescribed = may_lack_its_description(form).then_some(stored);
        let watch = undescribed.map(Command::WatchForWords);
        let turn = match self.turn.sighting {
            Sighting::Intermediate => Some(Turn::ahead(job, Sighting::Intermediate)),
            Sighting::Back | Sighting::Fore => Turn::due(job, self.run.method),
        };
        let Some(turn) = turn else {
            return Command::Close.then(offer_collimation(job));
        };
        let line = job
            .book
            .open_level()
            .and_then(|level| job.survey.level_line(&job.book, level));
        let is_control = |line: &LineSummary| marks(job).contains(&job.book.name(line.to));
        let has_ended =
            turn.sets_up && line.is_some_and(|line| line.misclosure.is_some() && is_control(&line));
        if has_ended {
            let missed = explain(book, stored).map(|question| question.then(Command::Ring));
            let said = Command::say(
                "The line is closed. Enter goes on from this mark, and V begins another line.",
            );
            return Command::Close.then(missed.unwrap_or_else(|| said.then(watch)));
        }
        let missed = job
            .survey
            .level_check(&job.book, stored)
            .and_then(|check| job.survey.level_miss(check));
        let ring = missed.filter(|miss| miss.in_sigmas() > ALARM).map(|miss| {
            let text = format!(
                "{} MISSES by {}",
                job.book.fields(stored).point(),
                book.units().finely_signed(miss.value)
            );
            Command::alert(text).then(Command::Ring)
        });
        let next = Self {
            undescribed,
            ..Self::new(self.run.clone(), turn)
        };
        Command::Close.then(next.open(book)).then(ring)
    }
}

/// Opens the open level's next line: of this kind, or else the one that is due.
pub fn resume(sighting: Option<Sighting>, book: &mut OpenBook) -> Command {
    book.turn_to_end();
    let job = book.job();
    let Some((run, level)) = Run::of(job).zip(open_level(job)) else {
        return super::open(book);
    };
    let due =
        Turn::due(job, run.method).filter(|due| sighting.is_none_or(|own| own == due.sighting));
    let turn = match (due, sighting) {
        (Some(due), _) => due,
        (None, None) => return super::open(book),
        (None, Some(Sighting::Back)) => Turn {
            sighting: Sighting::Back,
            name: level
                .backsight()
                .map_or("", |own| job.book.name(own.target))
                .to_owned(),
            sets_up: false,
        },
        (None, Some(sighting)) => Turn::ahead(job, sighting),
    };
    Command::CloseAll.then(LevelRow::new(run, turn).open(book))
}

impl Dialog for LevelRow {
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
        let is_on_a_figure = form.focused().key.is_some() && !form.is_held();
        if let Some((entry, letter)) = self.undescribed.take().zip(input.letter())
            && is_on_a_figure
        {
            return Some(line::describe(entry, &letter.to_string(), book));
        }
        match input {
            Input::Key(KeyCode::Char(key)) if is_on_a_figure && form.focused().fresh => match key {
                '/' if form.fields[1].text().is_empty() => {
                    return Some(self.change_sighting(form, book));
                }
                '*' => self.name_next_mark(form, book.job()),
                '+' => form.go_to(0),
                _ => return None,
            },
            _ => return None,
        }
        Some(Command::Stay)
    }

    fn panes(&self, form: &Form<Slot>, book: &mut OpenBook) -> Option<Panes> {
        let entries = self.entries(&tentative(form, book), book);
        if !book.can_try(&entries) {
            return None;
        }
        let panes = book.session.trial(&entries, |tried| {
            let job = tried.working_job();
            Panes {
                figures: LevelFigures::of(job, EntryNo(job.book.len() as u32)),
                ..Panes::while_typing(&tried)
            }
        });
        panes.ok()
    }

    fn submit(&mut self, form: &mut Form<Slot>, book: &mut OpenBook) -> Submitted {
        Ok(submit(self.entries(form, book), book))
    }

    fn hear(&mut self, news: &News, form: &mut Form<Slot>, book: &mut OpenBook) -> Command {
        let last = book.last_entry();
        match news {
            News::Stored if book.book().rod(last).is_some() => self.after(last, form, book),
            News::Refused(Key::Wires, _) => {
                form.go_to(1);
                Command::Stay
            }
            _ => Command::Stay,
        }
    }

    fn draw(&self, canvas: &mut Canvas<'_>, area: Rect, form: &Form<Slot>, book: &OpenBook) {
        let notation = book.notation();
        let sighting = self.turn.sighting;
        let decimals = NoteWriter::new(book.reporter(), book.page()).decimals;
        let worked = book
            .panes
            .figures
            .map(|own| own.cells(sighting, decimals, notation));
        let mut cells = worked.unwrap_or_default();
        cells.resize(LevelColumn::Description as usize + 1, String::new());
        for field in &form.fields {
            let cell = &mut cells[self.column_of(field) as usize];
            if cell.is_empty() {
                *cell = typed_cell(field, notation);
            }
        }
        let typed = TypedLine {
            kind: sighting.verb().name().to_uppercase(),
            ruling: Ruling::Levels,
            cells,
            titles: None,
            field: form.focused(),
            column: self.column_of(form.focused()) as usize,
        };
        draw::notes::draw(canvas, area, book, Some(&typed));
    }

    fn keys(&self, form: &Form<Slot>) -> String {
        if form.is_on_last() {
            return "Enter store  ↑ back  PgUp point  Esc leave".to_owned();
        }
        let other = match self.turn.sighting {
            Sighting::Intermediate => "on with the line",
            Sighting::Back | Sighting::Fore => "intermediate",
        };
        format!("Enter next  / {other}  + point  * bench mark  Esc leave")
    }

    fn half_typed(&self, form: &Form<Slot>) -> Option<HalfTyped> {
        let action = Action::Enter(self.turn.sighting.verb());
        self.can_come_back.then(|| HalfTyped::of(action, form))
    }
}
