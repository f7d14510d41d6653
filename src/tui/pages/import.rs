//! The import page, and its preview.

use super::dialog::{Dialog, Refusal, Submitted};
use super::question::Question;
use crate::import::{
    ImportError, Joining, Merged, Need, Problem, ReadOptions, Source, Supplied, Typed, merge,
};
use crate::report::{Listing, Report, Reporter, Tone};
use crate::store::is_same_file;
use crate::tui::form::{Field, Form, Kind, path_of};
use crate::tui::open_book::OpenBook;
use crate::tui::page::{Command, News};
use itertools::Itertools;

/// How many of an import's points its preview lists.
const POINTS_PREVIEWED: usize = 100;

#[derive(Clone, Copy, PartialEq)]
enum Id {
    File,
    Hi,
    Hr,
    Elevation,
    Lengths,
    Angles,
    Order,
    Grid,
    Prefix,
}

/// The field that supplies what a file lacks.
fn field_for(need: Need) -> Id {
    match need {
        Need::Hi => Id::Hi,
        Need::Hr => Id::Hr,
        Need::Length | Need::Foot => Id::Lengths,
        Need::Angle => Id::Angles,
        Need::Order | Need::ListOrder | Need::UnnamedOrder => Id::Order,
    }
}

/// An HI or HR, which may be `none`.
fn height(form: &Form<Id>, id: Id) -> Result<Option<Typed>, Refusal> {
    Typed::height(form.text(id)).map_or_else(|_| form.parsed(id), |height| Ok(Some(height)))
}

fn preview(merged: &Merged, book: &OpenBook) -> Report {
    let before = book.book().len();
    let account = &merged.account;
    let reporter = Reporter {
        width: Some(book.report_width()),
        ..Reporter::of(&merged.job, None)
    };
    let mut text = Report::new(format!("Preview of {}", account.file));
    text.say(account.tally());
    for caution in account.cautions() {
        text.linked(caution, Tone::Alert, None);
    }
    let doubts = reporter.doubts();
    let own_doubts = doubts
        .open
        .iter()
        .filter(|doubt| doubt.entry.index() >= before);
    for doubt in own_doubts.take(12) {
        text.linked(format!("DOUBT: {}", doubt.text), Tone::Alert, None);
    }
    for line in account
        .findings(reporter.units)
        .into_iter()
        .chain(account.omissions())
    {
        text.say(line);
    }
    for deed in merged
        .job
        .survey
        .deeds
        .all
        .iter()
        .filter(|deed| deed.entry.index() >= before)
    {
        if let Err(error) = reporter.deed(deed, &mut text) {
            text.linked(error.to_string(), Tone::Alert, None);
        }
    }
    let fixes = merged.job.survey.coordinates.fixes().iter();
    let new = fixes.filter(|(_, fix)| fix.entry.index() >= before);
    let new: Vec<_> = new
        .map(|(point, _)| *point)
        .take(POINTS_PREVIEWED)
        .collect();
    text.gap();
    if let Ok(table) = reporter.point_table(Listing::Plane, |point| new.contains(&point))
        && (account.calls == 0 || !table.is_empty())
    {
        text.table(table);
    }
    text
}

/// Goes to the first field that would supply what a line lacks, and names them all.
fn ask_for(needs: Vec<Need>, line: u32, form: &mut Form<Id>) -> Refusal {
    let wanted: Vec<Id> = needs.into_iter().map(field_for).collect();
    form.go_where(|field| wanted.contains(&field.id));
    let fields = wanted.iter().filter_map(|id| form.field(*id));
    let labels = fields.map(|field| &field.label).join(" or ");
    format!("At line {line} the file does not give its {labels}. Fill that in, then PgDn.").into()
}

fn import(form: &mut Form<Id>, book: &OpenBook) -> Submitted {
    let supplied = Supplied {
        hi: height(form, Id::Hi)?,
        hr: height(form, Id::Hr)?,
        elev: form.parsed(Id::Elevation)?,
        length: form.parsed(Id::Lengths)?,
        angle: form.parsed(Id::Angles)?,
        order: form.parsed(Id::Order)?,
        crs: form.parsed(Id::Grid)?,
        encoding: None,
    };
    let joining = Joining {
        prefix: form.parsed(Id::Prefix)?,
        again: false,
    };
    let session = &book.session;
    let path = path_of(form.text(Id::File));
    if session
        .path
        .as_ref()
        .is_some_and(|own| is_same_file(own, &path))
    {
        return Err("That is this book.".into());
    }
    let options = ReadOptions {
        supplied: &supplied,
        geoids: session.geoids.as_deref(),
        salvage: false,
        joining: Some(&session.job),
    };
    let source = Source::open(&path, options);
    match source.and_then(|source| merge(&session.job, source, Some(&session.store), &joining)) {
        Ok(merged) => {
            let text = preview(&merged, book);
            let store = Command::StoreImport(Box::new(merged));
            Ok(Command::open(Question::yes(text, "import it", store)))
        }
        Err(ImportError::Line {
            line,
            problem: Problem::Needs(needs),
        }) => Err(ask_for(needs, line, form)),
        Err(ImportError::Again { name, first, last }) => {
            let text = format!("The book holds {name} already, as entries {first} to {last}");
            Ok(Command::Close.then(Command::alert(text)))
        }
        Err(error) => Err(format!("{}: {error}", form.text(Id::File)).into()),
    }
}

/// The preview of a description that has been pasted.
pub fn pasted(text: &str, book: &OpenBook) -> Command {
    let job = &book.session.job;
    let options = ReadOptions {
        supplied: &Supplied::default(),
        geoids: None,
        salvage: false,
        joining: Some(job),
    };
    let source = Source::from_bytes("pasted text", text.into(), job.shelf.clone(), options);
    match source
        .and_then(|source| merge(job, source, Some(&book.session.store), &Joining::default()))
    {
        Ok(merged) => {
            let text = preview(&merged, book);
            Command::open(Question::yes(
                text,
                "take it",
                Command::StoreImport(Box::new(merged)),
            ))
        }
        Err(ImportError::Again { first, last, .. }) => Command::alert(format!(
            "The book holds that description already, as entries {first} to {last}"
        )),
        Err(error) => Command::alert(format!("Pasted description: {error}")),
    }
}

fn announce(file: &str) -> Command {
    Command::say(format!("Working on {file} ...")).then(Command::AfterDrawing)
}

struct Import;

impl Dialog for Import {
    type Id = Id;
    const FINISH: &'static str = "preview";

    fn submit(&mut self, form: &mut Form<Id>, _: &mut OpenBook) -> Submitted {
        Ok(announce(form.text(Id::File)))
    }

    fn hear(&mut self, news: &News, form: &mut Form<Id>, book: &mut OpenBook) -> Command {
        match news {
            News::Drawn => import(form, book).unwrap_or_else(Command::alert),
            _ => Command::Stay,
        }
    }
}

pub fn open(file: &str) -> Command {
    let lacking = |id, label| Field::new(id, label).hint("only for what the file leaves out");
    let orders = [
        "", "pnezd", "penzd", "nez", "enz", "latlon", "lonlat", "xyz",
    ];
    let unit =
        |id, label| Field::new(id, label).hint("Space changes it; only if the file does not say");
    let fields = [
        Field::new(Id::File, "File")
            .of_kind(Kind::Path)
            .required()
            .offering(file)
            .hint("notes, another book or a raw file; Tab lists the files"),
        lacking(Id::Hi, "HI"),
        lacking(Id::Hr, "HR"),
        lacking(Id::Elevation, "Elevation"),
        unit(Id::Lengths, "Lengths").among(["", "m", "ft", "usft"]),
        unit(Id::Angles, "Angles").among(["", "dms", "deg", "gon"]),
        unit(Id::Order, "Order").among(orders),
        Field::new(Id::Grid, "Grid")
            .hint("EPSG:n, if the file's coordinates are on a grid and the book has none"),
        Field::new(Id::Prefix, "Prefix").hint("put before names that clash with the book's"),
    ];
    Command::open(Import.with(Form::new("Import", fields)))
}

/// Goes straight on to a file's preview.
pub fn begin(file: &str) -> Command {
    open(file).then(announce(file))
}
