//! Finding a coordinate system, and putting a job on assumed coordinates onto a grid.

use super::dialog::{Dialog, Submitted};
use super::list::{Answer, Content};
use super::storing::confirm;
use crate::book::{DoubtKind, Draft, Entry, Key, PointId, Verb};
use crate::datum;
use crate::reduce::{CoordinateError, JobError};
use crate::report::crs_list;
use crate::tui::form::{Field, Form};
use crate::tui::open_book::OpenBook;
use crate::tui::page::Command;
use itertools::Itertools;

fn setting(crs: &str) -> Entry {
    Draft::new(Verb::Set).with(Key::Crs, crs).entry()
}

/// Whether the job's coordinates would be nowhere near a grid, if they were taken to be on it.
fn is_off(crs: &str, book: &OpenBook) -> bool {
    if book.job().survey.coordinates.system.placed || book.book().site_until().is_some() {
        return false;
    }
    match book.session.job.with(&[setting(crs)]) {
        Ok(after) => {
            let findings = after.survey.findings(&after.book);
            findings
                .iter()
                .any(|warning| warning.doubt == Some(DoubtKind::Unit))
        }
        Err(JobError::Reduce(error)) => {
            matches!(
                error.cause,
                CoordinateError::Grid(datum::GridError::Outside { .. })
            )
        }
        Err(JobError::Book(_)) => false,
    }
}

/// Sets the book's grid; or, for a job that is plainly on assumed coordinates, asks for the points
/// that would put it there.
pub fn choose(crs: &str, book: &OpenBook) -> Command {
    if !is_off(crs, book) {
        return confirm(vec![setting(crs)], book);
    }
    let why = "The job's coordinates are not on that grid. If they are assumed, two of its points \
               will put it there.";
    Command::CloseAll
        .then(onto(crs, book))
        .then(Command::say(why))
}

struct FindCrs;

impl Dialog for FindCrs {
    type Id = ();

    /// Lists the coordinate systems with these words; with none, those near the job.
    fn submit(&mut self, form: &mut Form<()>, book: &mut OpenBook) -> Submitted {
        let words = form.text(());
        if words.contains('=') {
            return Ok(choose(words, book));
        }
        let near = book
            .job()
            .survey
            .coordinates
            .whereabouts()
            .filter(|_| words.is_empty());
        if words.is_empty() && near.is_none() {
            return Err("The job has no place on the globe yet, so give some words".into());
        }
        Ok(Command::Close.then(Answer(crs_list(&datum::search(words, near))).open()))
    }
}

pub fn find() -> Command {
    let hint = "such as oregon south; empty lists those near the job; or tm lat= lon= k= n= e=";
    let words = Field::new((), "Words").hint(hint);
    Command::open(FindCrs.with(Form::new("Find a coordinate system", [words])))
}

#[derive(Clone, Copy, PartialEq)]
enum Id {
    Crs,
    /// Of the first point or the second.
    Point(usize),
    Value(usize, Key),
}

struct OntoGrid;

impl Dialog for OntoGrid {
    type Id = Id;

    fn submit(&mut self, form: &mut Form<Id>, book: &mut OpenBook) -> Submitted {
        let mut entries = Vec::new();
        for place in 0..2 {
            let point = form.text(Id::Point(place));
            if point.is_empty() {
                continue;
            }
            book.job().view().find(point)?;
            let mut draft = Draft::new(Verb::Grid).word(point);
            for key in [Key::N, Key::E, Key::Elev] {
                draft = draft.maybe(key, form.noted(Id::Value(place, key), book.units()));
            }
            entries.push(draft.entry());
        }
        entries.extend(form.parsed::<String>(Id::Crs)?.as_deref().map(setting));
        Ok(confirm(entries, book))
    }
}

fn point_fields(place: usize) -> [Field<Id>; 4] {
    let value = |label, key| Field::new(Id::Value(place, key), label).taking(key);
    [
        Field::new(Id::Point(place), "Point")
            .required()
            .hint("one of the job's, far from the others"),
        value("Grid north", Key::N).required(),
        value("Grid east", Key::E).required(),
        value("Elevation", Key::Elev).hint("empty keeps the job's own elevations"),
    ]
}

struct PlaceByFixes;

impl Dialog for PlaceByFixes {
    type Id = ();

    fn submit(&mut self, form: &mut Form<()>, book: &mut OpenBook) -> Submitted {
        let mut draft = Draft::new(Verb::Place);
        for name in form.names((), book) {
            book.job().view().find(&name)?;
            draft = draft.word(&name);
        }
        Ok(confirm(vec![draft.entry()], book))
    }
}

/// It offers every site point that has a fix.
pub fn place(book: &OpenBook) -> Command {
    let job = book.job();
    let coordinates = &job.survey.coordinates;
    let is_of_the_site = |point: &PointId| {
        coordinates
            .fix(*point)
            .is_some_and(|own| job.book.gnss_fix(own.entry).is_none())
    };
    let fixed = job
        .book
        .numbers()
        .filter_map(|entry| Some(job.book.gnss_fix(entry)?.point));
    let names = fixed
        .unique()
        .filter(is_of_the_site)
        .map(|point| job.book.name(point))
        .join(" ");
    let points = Field::new((), "Points")
        .required()
        .offering(names)
        .hint("two or more site points that have fixes, far apart");
    Command::open(PlaceByFixes.with(Form::new(
        "Place the site on the globe by its fixes",
        [points],
    )))
}

/// The form takes two points at first, and after that one more at a time.
pub fn onto(crs: &str, book: &OpenBook) -> Command {
    if book.job().survey.coordinates.system.site_level().is_none() {
        return Command::alert(
            "The job has no assumed coordinates to shift and turn. G shows it on a grid.",
        );
    }
    let mut fields = Vec::new();
    if book.book().book_settings().crs.is_none() {
        let hint = "such as EPSG:6561, which G finds; empty takes the grid as flat, and at ground";
        fields.push(Field::new(Id::Crs, "Grid").offering(crs).hint(hint));
    }
    let points = if book.book().site_until().is_some() {
        1
    } else {
        2
    };
    fields.extend((0..points).flat_map(point_fields));
    let form = Form::new(
        "Onto the grid: shift and turn the job to fit its points",
        fields,
    );
    Command::open(OntoGrid.with(form))
}
