//! The form that begins a level line, or goes on with one in another way.

use super::row::{LevelRow, Run, carried_grade};
use super::turn::{Method, Turn, marks, open_level};
use crate::book::Key;
use crate::observe::LevelOccupation;
use crate::tui::form::{Field, Form};
use crate::tui::open_book::OpenBook;
use crate::tui::page::{Command, Layer};
use crate::tui::pages::dialog::{Dialog, Submitted};

#[derive(Clone, Copy, PartialEq)]
enum Id {
    Mark,
    Method,
    Line,
    Grade,
}

/// The reading that is due on a line that has not closed.
struct Begin(Option<Turn>);

impl Dialog for Begin {
    type Id = Id;

    fn layer(&self) -> Layer {
        Layer::OverPanes
    }

    fn submit(&mut self, form: &mut Form<Id>, book: &mut OpenBook) -> Submitted {
        form.length(Id::Grade, book.units())?;
        let method = form.chosen(Id::Method);
        let mark = form.text(Id::Mark);
        if mark.is_empty() && method != Method::PegTest {
            form.go_to(0);
            return Err("Name the mark that the backsight is on".into());
        }
        let is_kept = |id| form.field(id).is_some_and(|field| !field.is_changed());
        let goes_on = is_kept(Id::Mark) && is_kept(Id::Line) && method != Method::PegTest;
        let turn = self.0.take().filter(|_| goes_on);
        let run = Run {
            method,
            line: if method == Method::PegTest {
                ""
            } else {
                form.text(Id::Line)
            }
            .to_owned(),
            grade: form.noted(Id::Grade, book.units()),
        };
        let row = LevelRow::new(run, turn.unwrap_or_else(|| Turn::first(method, mark)));
        Ok(Command::Close.then(row.open(book)))
    }
}

pub fn open(book: &OpenBook) -> Command {
    let job = book.job();
    let levels = &job.survey.observations.levels;
    let is_closed = |entry| {
        job.survey
            .level_line(&job.book, entry)
            .is_some_and(|line| line.misclosure.is_some())
    };
    let has_ended = |level: &LevelOccupation| level.foresight().is_some() && is_closed(level.entry);
    let unfinished = open_level(job).filter(|own| !levels.is_peg_test(own) && !has_ended(own));
    let method = Some(Method::last_used(job))
        .filter(|own| *own != Method::PegTest)
        .unwrap_or(Method::Single);
    let (title, mark, line) = match unfinished {
        Some(level) => {
            let end = levels
                .end_of(level.line)
                .map_or("", |end| job.book.name(end));
            let name = levels.lines[level.line].name.as_deref();
            (
                "Levels: the line goes on, unless its mark or name is changed",
                end,
                name.unwrap_or_default(),
            )
        }
        None => (
            "Levels",
            marks(job).first().copied().unwrap_or_default(),
            "",
        ),
    };
    let fields = [
        Field::new(Id::Mark, "From")
            .offering(mark)
            .hint("the mark under the first backsight; a peg test needs none"),
        Field::new(Id::Method, "Readings").choosing(method),
        Field::new(Id::Line, "Line")
            .offering(line)
            .hint("a name, if you like; an earlier line's name resumes that line"),
        Field::new(Id::Grade, "Grade")
            .taking(Key::Grade)
            .offering(carried_grade(job))
            .hint("an elevation, to have the cut or fill of each intermediate sight"),
    ];
    let due = unfinished.and_then(|_| Turn::due(job, method));
    Command::open(Begin(due).with(Form::new(title, fields)))
}
