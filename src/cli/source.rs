//! Reading SRC, saying what there is to say of it, and choosing the coordinates to use.

use super::args::{Src, Viewing};
use super::failure::{About, Failure, Outcome, say};
use super::home;
use crate::adjust::{Accepted, Adjustment, Options, adjust};
use crate::book::Book;
use crate::datum::CrsSpec;
use crate::import::{Account, ReadOptions, Source};
use crate::reduce::{Job, Warning};
use crate::report::Reporter;
use crate::units::{LengthUnit, Units, count};
use std::path::Path;

const MOST_WARNINGS: usize = 25;

pub fn read(src: &Src) -> Outcome<Source> {
    if let Some(crs) = &src.supplying.crs {
        CrsSpec::parse(crs, Units::default())
            .map_err(|error| Failure::Usage(format!("--crs {crs}: {error}")))?;
    }
    Source::open(
        &src.path,
        ReadOptions {
            supplied: &src.supplying.supplied(),
            geoids: home::geoids().as_deref(),
            joining: None,
        },
    )
    .about(&src.path)
}

/// Warnings, as `FILE: line N: warning: cause`.
pub fn warn(file: &Path, warnings: impl IntoIterator<Item = String>) {
    let mut warnings = warnings.into_iter();
    for warning in warnings.by_ref().take(MOST_WARNINGS) {
        let (place, text) = warning
            .split_once(": ")
            .filter(|(place, _)| place.starts_with("line ") || place.starts_with("entry "))
            .map_or((String::new(), &*warning), |(place, text)| {
                (format!("{place}: "), text)
            });
        say(&format!("{}: {place}warning: {text}", file.display()));
    }
    if let Some(more) = Some(warnings.count()).filter(|more| *more > 0) {
        say(&format!(
            "{}: and {}",
            file.display(),
            count(more, "more warning")
        ));
    }
}

pub fn placed(book: &Book, warning: &Warning) -> String {
    warning
        .entry
        .map(|entry| format!("{}: ", book.place(entry)))
        .unwrap_or_default()
        + &warning.text
}

/// What waits, in one line.
pub fn waiting(job: &Job) -> Option<String> {
    let pending = job.survey.pending(&job.book);
    pending.first().map(|first| {
        format!(
            "{}: {} pending; the first, {}, waits for {}",
            job.book.place(first.entry),
            count(pending.len(), "entry"),
            job.book.name(first.point),
            first.needs
        )
    })
}

/// A source, reduced, and adjusted if that was asked for.
pub struct Loaded {
    pub job: Job,
    pub adjustment: Option<Adjustment>,
    unit: Option<LengthUnit>,
}

impl Loaded {
    /// `options` asks for an adjustment of its own.
    pub fn of(
        src: &Src,
        source: Source,
        viewing: &Viewing,
        options: Option<Options>,
    ) -> Outcome<Self> {
        let path = &src.path;
        let raw = source.raw;
        let (mut job, account): (Job, Account) = source.reduce().about(path)?;
        warn(
            path,
            account.cautions().chain(
                job.survey
                    .warnings(&job.book)
                    .iter()
                    .map(|warning| placed(&job.book, warning)),
            ),
        );
        if raw {
            for finding in account.findings(job.book.units()).iter() {
                say(&format!("{}: {finding}", path.display()));
            }
        }
        let accepted = viewing.adjusted.then(|| Accepted::of(&job.book)).flatten();
        warn(
            path,
            accepted
                .iter()
                .filter(|accepted| accepted.stale)
                .map(|accepted| format!("{}; it is run again", accepted.describe())),
        );
        let reports_itself = options.is_some();
        let options = options.or(viewing.adjusted.then(|| {
            accepted
                .map(|accepted| accepted.options)
                .unwrap_or_default()
        }));
        let mut adjustment = options
            .map(|options| adjust(&job, &options))
            .transpose()
            .about(path)?;
        match &adjustment {
            Some(adjustment) => warn(
                path,
                adjustment
                    .warnings
                    .iter()
                    .map(|warning| placed(&job.book, warning)),
            ),
            None => warn(path, waiting(&job)),
        }
        let doubt = adjustment
            .as_ref()
            .and_then(|adjustment| adjustment.doubt.as_ref())
            .filter(|_| !reports_itself);
        warn(
            path,
            doubt.map(|doubt| format!("adjusted, but {doubt}; see `fieldbook adjust`")),
        );
        let crs = src
            .supplying
            .crs
            .as_ref()
            .and_then(|crs| CrsSpec::parse(crs, Units::default()).ok());
        let beginning = viewing
            .pob
            .as_ref()
            .map(|name| {
                Reporter::of(&job, adjustment.as_ref())
                    .view
                    .find(name)
                    .map(|(_, fix)| (name, fix.xyz))
            })
            .transpose()
            .about(path)?;
        let system = &mut adjustment
            .as_mut()
            .map_or(&mut job.survey.coordinates, |adjustment| {
                &mut adjustment.coordinates
            })
            .system;
        warn(
            path,
            crs.map(|crs| system.show_on(&crs))
                .transpose()
                .about(path)?
                .flatten(),
        );
        if let Some((name, xyz)) = beginning {
            system.show_from(name, xyz);
        }
        Ok(Self {
            job,
            adjustment,
            unit: src.unit,
        })
    }

    pub fn open(src: &Src, viewing: &Viewing) -> Outcome<Self> {
        Self::of(src, read(src)?, viewing, None)
    }

    pub fn reporter(&self) -> Reporter<'_> {
        let reporter = Reporter::of(&self.job, self.adjustment.as_ref());
        Reporter {
            units: Units {
                length: self.unit.unwrap_or(reporter.units.length),
                ..reporter.units
            },
            ..reporter
        }
    }
}
