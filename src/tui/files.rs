//! The import and export pages.

use super::App;
use super::app::Message;
use super::form::{Form, Purpose};
use super::question::{Answer, Question};
use crate::datum::CrsSpec;
use crate::export::{Destination, Export, ExportError, Format, save};
use crate::import::{
    ImportError, Joining, Merged, Need, Problem, ReadOptions, Source, Supplied, merge,
};
use crate::report::{Listing, Report, Reporter, Tone};
use crate::units::{Units, count};
use std::path::PathBuf;
use std::str::FromStr;

type Refusal = Box<dyn std::error::Error>;

/// A typed path, with `~/` for the home folder.
pub fn path_of(text: &str) -> PathBuf {
    text.strip_prefix("~/")
        .and_then(|rest| Some(std::env::home_dir()?.join(rest)))
        .unwrap_or(text.into())
}

fn optional<T: FromStr<Err: std::fmt::Display>>(
    form: &Form,
    label: &str,
) -> Result<Option<T>, Refusal> {
    let text = Some(form.text(label)).filter(|text| !text.is_empty());
    Ok(text
        .map(|text| {
            text.parse()
                .map_err(|error| format!("{label} {text}: {error}"))
        })
        .transpose()?)
}

/// The field that supplies what a file lacks.
fn field_for(need: Need) -> &'static str {
    match need {
        Need::Hi => "HI",
        Need::Hr => "HR",
        Need::Length | Need::Foot => "Lengths",
        Need::Angle => "Angles",
        Need::Order => "Order",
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
    for line in account
        .findings(reporter.units)
        .into_iter()
        .chain(account.omissions())
    {
        text.say(line);
    }
    let pending = merged.job.survey.pending(&merged.job.book);
    if let Some(first) = pending
        .iter()
        .find(|pending| pending.entry.index() >= before)
    {
        text.linked(
            format!(
                "{} would wait, the first for {}",
                count(pending.len(), "entry"),
                first.needs
            ),
            Tone::Alert,
            None,
        );
    }
    let new: Vec<_> = merged
        .job
        .survey
        .coordinates
        .fixes()
        .iter()
        .filter(|(_, fix)| fix.entry.index() >= before)
        .map(|(point, _)| *point)
        .take(100)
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
            Some(form) if form.purpose == Purpose::Import => self
                .import(&form)
                .unwrap_or_else(|refusal| self.message = Message::alert(refusal)),
            _ => self.export(false),
        }
    }

    fn import(&mut self, form: &Form) -> Result<(), Refusal> {
        let supplied = Supplied {
            hi: optional(form, "HI")?,
            hr: optional(form, "HR")?,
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
        if self
            .session
            .path
            .as_ref()
            .is_some_and(|book| crate::store::is_same_file(book, &path))
        {
            return Err("That is this book.".into());
        }
        let source = Source::open(
            &path,
            ReadOptions {
                supplied: &supplied,
                geoids: self.session.geoids.as_deref(),
                joining: Some(job),
            },
        );
        match source.and_then(|source| merge(job, source, Some(&self.session.store), &joining)) {
            Ok(merged) => {
                self.question = Some(Question::yes(
                    preview(&merged, job.book.len()),
                    "import it",
                    Answer::Import(Box::new(merged)),
                ))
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

    fn write(
        &self,
        form: &Form,
        replace: bool,
    ) -> Result<Result<Vec<String>, ExportError>, Refusal> {
        let path = path_of(form.text("File"));
        let reporter = self.reporter();
        let format = Format::choose(
            Some(form.text("Format")).filter(|name| !name.is_empty()),
            &path,
        )?;
        let mut coordinates = reporter.view.coordinates.clone();
        let crs = optional::<String>(form, "Grid")?
            .map(|crs| CrsSpec::parse(&crs, reporter.units))
            .transpose()?;
        let caution = crs
            .map(|crs| coordinates.system.show_on(&crs))
            .transpose()?
            .flatten();
        let units = Units {
            length: optional(form, "Lengths")?.unwrap_or_default(),
            ..reporter.units
        };
        let export = Export {
            reporter: Reporter {
                view: crate::reduce::View {
                    coordinates: &coordinates,
                    ..reporter.view
                },
                units,
                ..reporter
            },
            paper: optional(form, "Paper")?.unwrap_or_default(),
            only: &[],
        };
        let written = save(
            &Destination {
                path: &path,
                replace,
                source: self.session.path.as_deref(),
            },
            |out| (format.write)(&export, out),
        );
        Ok(written.map(|cautions| cautions.into_iter().chain(caution).collect()))
    }

    pub(super) fn export(&mut self, replace: bool) {
        let Some(form) = self.form.clone() else {
            return;
        };
        let file = form.text("File");
        match self.write(&form, replace) {
            Ok(Ok(cautions)) => {
                let done = format!(
                    "Wrote {file}, {}",
                    self.reporter().view.coordinates.basis.describe()
                );
                let cautions = [
                    cautions,
                    Vec::from_iter(self.reporter().doubt().map(str::to_owned)),
                ]
                .concat();
                self.form = None;
                self.message = Message {
                    alert: !cautions.is_empty(),
                    text: [vec![done], cautions].concat().join("; "),
                };
            }
            Ok(Err(ExportError::Exists)) => {
                self.question = Some(Question::new(
                    Report::new(format!("{file} exists")),
                    vec![('r', "replace it".to_owned(), Answer::Overwrite)],
                ))
            }
            Ok(Err(error)) => self.message = Message::alert(format!("{file}: {error}")),
            Err(refusal) => self.message = Message::alert(refusal),
        }
    }
}
