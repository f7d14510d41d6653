//! The export page.

use super::dialog::{Dialog, Refusal, Submitted};
use super::question::{Question, Reply};
use crate::datum::CrsSpec;
use crate::export::{Destination, Export, ExportError, FORMATS, Format, Paper, save};
use crate::reduce::View;
use crate::report::{PointOrder, Report, Reporter};
use crate::tui::form::{Choice, Field, Form, Kind, path_of};
use crate::tui::open_book::OpenBook;
use crate::tui::page::{Command, News};
use crate::units::{LengthUnit, Units};
use crossterm::event::KeyCode;

#[derive(Clone, Copy, PartialEq)]
enum Id {
    File,
    Format,
    Lengths,
    Grid,
    Paper,
    Order,
}

impl Choice for LengthUnit {
    const ALL: &'static [(Self, &'static str)] = &[
        (Self::Metre, "m"),
        (Self::Foot, "ft"),
        (Self::UsFoot, "usft"),
    ];
}

impl Choice for Paper {
    const ALL: &'static [(Self, &'static str)] = &[(Self::Letter, "letter"), (Self::A4, "a4")];
}

impl Choice for PointOrder {
    const ALL: &'static [(Self, &'static str)] =
        &[(Self::Book, "as fixed"), (Self::Name, "by name")];
}

/// Writes the export that a form asks for, and gives its cautions. The outer error is the form's,
/// and the inner one the file's.
fn write(
    form: &Form<Id>,
    book: &OpenBook,
    replace: bool,
) -> Result<Result<Vec<String>, ExportError>, Refusal> {
    let path = path_of(form.text(Id::File));
    let reporter = book.reporter();
    let format = Format::choose(form.parsed::<String>(Id::Format)?.as_deref(), &path)?;
    let mut coordinates = reporter.view.coordinates.clone();
    let mut caution = None;
    if let Some(crs) = form.parsed::<String>(Id::Grid)? {
        caution = coordinates
            .system
            .show_on(&CrsSpec::parse(&crs, reporter.units)?)?;
    }
    let reporter = Reporter {
        view: View {
            coordinates: &coordinates,
            ..reporter.view
        },
        units: Units {
            length: form.chosen(Id::Lengths),
            ..reporter.units
        },
        order: form.chosen(Id::Order),
        width: None,
        ..reporter
    };
    let export = Export {
        reporter,
        paper: form.chosen(Id::Paper),
        only: &[],
    };
    let destination = Destination {
        path: &path,
        replace,
        source: book.session.path.as_deref(),
    };
    let written = save(&destination, |out| (format.write)(&export, out));
    Ok(written.map(|cautions| cautions.into_iter().chain(caution).collect()))
}

fn export(form: &Form<Id>, book: &OpenBook, replace: bool) -> Command {
    let file = form.text(Id::File);
    match write(form, book, replace) {
        Ok(Ok(mut cautions)) => {
            let reporter = book.reporter();
            cautions.extend(reporter.doubt().map(str::to_owned));
            let done = format!("Wrote {file}, {}", reporter.basis());
            Command::Close.then(if cautions.is_empty() {
                Command::say(done)
            } else {
                Command::alert(format!("{done}; {}", cautions.join("; ")))
            })
        }
        Ok(Err(ExportError::Exists)) => {
            let replace = Reply::new(
                KeyCode::Char('r'),
                "replace it",
                Command::Tell(News::Replace),
            );
            Command::open(Question::new(
                Report::new(format!("{file} exists")),
                [replace],
            ))
        }
        Ok(Err(error)) => Command::alert(format!("{file}: {error}")),
        Err(refusal) => Command::alert(refusal),
    }
}

struct ExportDialog;

impl Dialog for ExportDialog {
    type Id = Id;
    const FINISH: &'static str = "write it";

    fn submit(&mut self, form: &mut Form<Id>, _: &mut OpenBook) -> Submitted {
        let working = format!("Working on {} ...", form.text(Id::File));
        Ok(Command::say(working).then(Command::AfterDrawing))
    }

    fn hear(&mut self, news: &News, form: &mut Form<Id>, book: &mut OpenBook) -> Command {
        match news {
            News::Drawn => export(form, book, false),
            News::Replace => export(form, book, true),
            _ => Command::Stay,
        }
    }
}

pub fn open(book: &OpenBook) -> Command {
    let name = book.session.path.clone().unwrap_or("book".into());
    // Notes are the least likely to be wanted, so they come last.
    let formats = FORMATS
        .iter()
        .map(|format| format.name)
        .cycle()
        .skip(1)
        .take(FORMATS.len());
    let fields = [
        Field::new(Id::File, "File")
            .of_kind(Kind::Path)
            .required()
            .offering(name.with_extension("pdf").to_string_lossy())
            .hint("its extension chooses the format: .pdf .dxf .csv, or .txt for a bare PNEZD"),
        Field::new(Id::Format, "Format")
            .hint("Space changes it; empty goes by the extension")
            .among([""].into_iter().chain(formats)),
        Field::new(Id::Lengths, "Lengths").choosing(book.units().length),
        Field::new(Id::Grid, "Grid").hint("EPSG:n; empty keeps the book's own"),
        Field::new(Id::Paper, "Paper").choosing(Paper::default()),
        Field::new(Id::Order, "Order of points")
            .choosing(book.order)
            .aside(),
    ];
    Command::open(ExportDialog.with(Form::new("Export the coordinates on view", fields)))
}
