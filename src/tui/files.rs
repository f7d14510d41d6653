//! The import and export pages.

use super::App;
use super::app::Message;
use super::form::{Form, Purpose, Refusal};
use super::question::{Answer, Question, Reply};
use crate::datum::CrsSpec;
use crate::export::{Destination, Export, ExportError, Format, save};
use crate::import::{
    ImportError, Joining, Merged, Need, Problem, ReadOptions, Source, Supplied, Typed, merge,
};
use crate::reduce::View;
use crate::report::{Listing, Report, Reporter, Tone};
use crate::store::is_same_file;
use crate::units::Units;
use std::fmt::Display;
use std::path::PathBuf;
use std::str::FromStr;

/// How many of an import's points its preview lists.
const POINTS_PREVIEWED: usize = 100;

/// A typed path, with `~/` for the home folder.
pub fn path_of(text: &str) -> PathBuf {
    if let Some(rest) = text.strip_prefix("~/")
        && let Some(home) = std::env::home_dir()
    {
        return home.join(rest);
    }
    text.into()
}

/// The value of a field that may be left empty.
fn optional<T: FromStr<Err: Display>>(form: &Form, label: &str) -> Result<Option<T>, Refusal> {
    let text = form.text(label);
    if text.is_empty() {
        return Ok(None);
    }
    match text.parse() {
        Ok(value) => Ok(Some(value)),
        Err(error) => Err(format!("{label} {text}: {error}").into()),
    }
}

/// An HI or HR, which may be `none`.
fn height(form: &Form, label: &str) -> Result<Option<Typed>, Refusal> {
    match Typed::height(form.text(label)) {
        Ok(height) => Ok(Some(height)),
        Err(_) => optional(form, label),
    }
}

/// The field that supplies what a file lacks.
fn field_for(need: Need) -> &'static str {
    match need {
        Need::Hi => "HI",
        Need::Hr => "HR",
        Need::Length | Need::Foot => "Lengths",
        Need::Angle => "Angles",
        Need::Order | Need::ListOrder | Need::UnnamedOrder => "Order",
    }
}

fn preview(merged: &Merged, before: usize) -> Report {
    let account = &merged.account;
    let reporter = Reporter::of(&merged.job, None);
    let mut text = Report::new(format!("Preview of {}", account.file));
    text.say(account.tally());
    for caution in account.cautions() {
        text.linked(caution, Tone::Alert, None);
    }
    let doubts = reporter.doubts();
    for doubt in doubts
        .open
        .iter()
        .filter(|doubt| doubt.entry.index() >= before)
        .take(12)
    {
        text.linked(format!("DOUBT: {}", doubt.text), Tone::Alert, None);
    }
    for line in account.findings(reporter.units) {
        text.say(line);
    }
    for line in account.omissions() {
        text.say(line);
    }
    let survey = &merged.job.survey;
    let fixes = survey.coordinates.fixes().iter();
    let new: Vec<_> = fixes
        .filter(|(_, fix)| fix.entry.index() >= before)
        .map(|(point, _)| *point)
        .take(POINTS_PREVIEWED)
        .collect();
    text.gap();
    if let Ok(table) = reporter.point_table(Listing::Plane, |point| new.contains(&point)) {
        text.table(table);
    }
    text
}

impl App {
    /// Submits a form whose work takes long enough for the page to say so first.
    pub(super) fn submit_slow(&mut self) {
        self.message = Message::default();
        match self.form.clone() {
            Some(form) if form.purpose == Purpose::Import => {
                if let Err(refusal) = self.import(&form) {
                    self.message = Message::alert(refusal);
                }
            }
            _ => self.export(false),
        }
    }

    fn import(&mut self, form: &Form) -> Result<(), Refusal> {
        let supplied = Supplied {
            hi: height(form, "HI")?,
            hr: height(form, "HR")?,
            elev: optional(form, "Elevation")?,
            length: optional(form, "Lengths")?,
            angle: optional(form, "Angles")?,
            order: optional(form, "Order")?,
            crs: optional(form, "Grid")?,
            encoding: None,
        };
        let job = &self.session.job;
        let joining = Joining {
            prefix: optional(form, "Prefix")?,
            again: false,
        };
        let path = path_of(form.text("File"));
        if let Some(book) = &self.session.path
            && is_same_file(book, &path)
        {
            return Err("That is this book.".into());
        }
        let options = ReadOptions {
            supplied: &supplied,
            geoids: self.session.geoids.as_deref(),
            salvage: false,
            joining: Some(job),
        };
        let source = Source::open(&path, options);
        match source.and_then(|source| merge(job, source, Some(&self.session.store), &joining)) {
            Ok(merged) => {
                let text = preview(&merged, job.book.len());
                let import = Answer::Import(Box::new(merged));
                self.question = Some(Question::yes(text, "import it", import));
            }
            Err(ImportError::Line {
                line,
                problem: Problem::Needs(needs),
            }) => {
                let labels: Vec<_> = needs.into_iter().map(field_for).collect();
                if let Some(form) = &mut self.form {
                    form.go_where(|field| labels.contains(&field.label));
                }
                return Err(format!(
                    "At line {line} the file does not give its {}. Fill that in, then PgDn.",
                    labels.join(" or ")
                )
                .into());
            }
            Err(error) => return Err(format!("{}: {error}", form.text("File")).into()),
        }
        Ok(())
    }

    pub(super) fn store_import(&mut self, merged: Merged) {
        let tally = merged.account.tally();
        let length = self.session.job.book.len();
        if let Err(error) = self.session.save_import(merged) {
            return self.not_saved(&error, length);
        }
        self.form = None;
        self.unsaved = false;
        self.turn_to_end();
        self.entries_changed();
        self.message = Message::plain(format!("Imported {tally}"));
    }

    /// Writes the export that a form asks for, and gives its cautions. The outer error is the
    /// form's, and the inner one the file's.
    fn write(
        &self,
        form: &Form,
        replace: bool,
    ) -> Result<Result<Vec<String>, ExportError>, Refusal> {
        let path = path_of(form.text("File"));
        let reporter = self.reporter();
        let format_name = optional::<String>(form, "Format")?;
        let format = Format::choose(format_name.as_deref(), &path)?;
        let mut coordinates = reporter.view.coordinates.clone();
        let mut caution = None;
        if let Some(crs) = optional::<String>(form, "Grid")? {
            let crs = CrsSpec::parse(&crs, reporter.units)?;
            caution = coordinates.system.show_on(&crs)?;
        }
        let units = Units {
            length: optional(form, "Lengths")?.unwrap_or_default(),
            ..reporter.units
        };
        let view = View {
            coordinates: &coordinates,
            ..reporter.view
        };
        let export = Export {
            reporter: Reporter {
                view,
                units,
                ..reporter
            },
            paper: optional(form, "Paper")?.unwrap_or_default(),
            only: &[],
        };
        let destination = Destination {
            path: &path,
            replace,
            source: self.session.path.as_deref(),
        };
        let written = save(&destination, |out| (format.write)(&export, out));
        Ok(written.map(|cautions| cautions.into_iter().chain(caution).collect()))
    }

    pub(super) fn export(&mut self, replace: bool) {
        let Some(form) = self.form.clone() else {
            return;
        };
        let file = form.text("File");
        match self.write(&form, replace) {
            Ok(Ok(mut cautions)) => {
                let reporter = self.reporter();
                if let Some(doubt) = reporter.doubt() {
                    cautions.push(doubt.to_owned());
                }
                let basis = reporter.view.coordinates.basis.describe();
                let done = format!("Wrote {file}, {basis}");
                self.form = None;
                self.message = if cautions.is_empty() {
                    Message::plain(done)
                } else {
                    Message::alert(format!("{done}; {}", cautions.join("; ")))
                };
            }
            Ok(Err(ExportError::Exists)) => {
                let text = Report::new(format!("{file} exists"));
                let replace = Reply::new('r', "replace it", Answer::Overwrite);
                self.question = Some(Question::new(text, vec![replace]));
            }
            Ok(Err(error)) => self.message = Message::alert(format!("{file}: {error}")),
            Err(refusal) => self.message = Message::alert(refusal),
        }
    }
}
