//! Reading SRC, saying what there is to say of it, and choosing the coordinates to use.

use super::args::{FrameArgs, SourceArgs, ViewArgs};
use super::doubts::warn_of;
use super::failure::{About, Failure, Outcome, say_about};
use super::home;
use super::reports::print_json;
use crate::adjust::{Accepted, Adjustment, Holding, Options};
use crate::book::{Book, DoubtKind, EntryNo};
use crate::datum::CrsSpec;
use crate::doubt::{Doubt, Doubts};
use crate::import::{ReadOptions, Source};
use crate::reduce::{Coordinates, Job, OtherFrame, Warning};
use crate::report::{PointOrder, Reporter, doubts_json};
use crate::units::{Directions, LengthUnit, Units, count};
use std::io::Write;
use std::path::Path;

const MOST_WARNINGS: usize = 25;

pub fn read(src: &SourceArgs) -> Outcome<Source> {
    open_source(src, false)
}

/// Reads even a book whose hash chain is broken, and warns that it is.
pub fn salvage(src: &SourceArgs) -> Outcome<Source> {
    let source = open_source(src, true)?;
    if !source.stamps.is_empty() {
        warn(&src.path, source.account.cautions());
    }
    Ok(source)
}

fn open_source(src: &SourceArgs, salvage: bool) -> Outcome<Source> {
    if let Some(crs) = &src.supplying.crs {
        CrsSpec::parse(crs, Units::default())
            .map_err(|error| Failure::Usage(format!("--crs {crs}: {error}")))?;
    }
    let geoids = home::geoids();
    let options = ReadOptions {
        supplied: &src.supplying.supplied(),
        geoids: geoids.as_deref(),
        joining: None,
        salvage,
    };
    Source::open(&src.path, options).about(&src.path)
}

/// Warnings, as `FILE: line N: warning: cause`.
pub fn warn(file: &Path, warnings: impl IntoIterator<Item = String>) {
    let mut warnings = warnings.into_iter();
    for warning in warnings.by_ref().take(MOST_WARNINGS) {
        if let Some((place, text)) = warning.split_once(": ")
            && (place.starts_with("line ") || place.starts_with("entry "))
        {
            say_about(file, format!("{place}: warning: {text}"));
        } else {
            say_about(file, format!("warning: {warning}"));
        }
    }
    let more = warnings.count();
    if more > 0 {
        say_about(file, format!("and {}", count(more, "more warning")));
    }
}

/// A warning's text, after the line or entry that it is about.
pub fn with_place(book: &Book, warning: &Warning) -> String {
    match warning.entry {
        Some(entry) => format!("{}: {}", book.place(entry), warning.text),
        None => warning.text.clone(),
    }
}

/// Reduces a source, and says what there is to say of it.
fn reduce(path: &Path, source: Source) -> Outcome<Job> {
    let is_raw = source.raw;
    let (job, account) = source.reduce().about(path)?;
    let warnings = job.survey.warnings(&job.book);
    let warnings = warnings
        .iter()
        .map(|warning| with_place(&job.book, warning));
    warn(path, account.cautions().chain(warnings));
    if is_raw {
        for finding in account.findings(job.book.units()) {
            say_about(path, finding);
        }
    }
    Ok(job)
}

/// The options of the book's accepted adjustment, or else the usual ones.
fn accepted_options(path: &Path, book: &Book) -> Options {
    let Some(accepted) = Accepted::of(book) else {
        return Options::default();
    };
    if accepted.is_stale() || accepted.later > 0 {
        warn(path, [format!("{}; it is run again", accepted.describe())]);
    }
    accepted.options
}

fn adjust_and_warn(path: &Path, job: &Job, options: &Options) -> Outcome<(Adjustment, Doubts)> {
    let (adjustment, doubts) = Doubts::adjusting(job, options).about(path)?;
    let warnings = adjustment
        .warnings
        .iter()
        .filter(|warning| warning.doubt.is_none());
    warn(path, warnings.map(|warning| with_place(&job.book, warning)));
    Ok((adjustment, doubts))
}

/// A source, reduced, and adjusted if that was asked for.
pub struct Loaded {
    pub job: Job,
    pub adjustment: Option<Adjustment>,
    holding: Option<Holding>,
    pub doubts: Doubts,
    unit: Option<LengthUnit>,
    directions: Option<Directions>,
    order: PointOrder,
}

/// Any command's JSON, with the doubts.
#[derive(serde::Serialize)]
struct WithDoubts<T> {
    #[serde(flatten)]
    fields: T,
    doubts: serde_json::Value,
}

impl Loaded {
    /// Warns of the doubts. `options` asks for an adjustment of its own.
    pub fn of(
        src: &SourceArgs,
        source: Source,
        viewing: &ViewArgs,
        options: Option<Options>,
    ) -> Outcome<Self> {
        let loaded = Self::quietly(src, source, viewing, options)?;
        warn_of(&src.path, &loaded.job.book, &loaded.doubts);
        Ok(loaded)
    }

    /// Prints a command's JSON, which always carries the doubts.
    pub fn print_json(&self, out: &mut dyn Write, fields: &impl serde::Serialize) -> Outcome {
        print_json(
            out,
            &WithDoubts {
                fields,
                doubts: doubts_json(&self.doubts),
            },
        )
    }

    /// With no word of the doubts, for a command that lists them itself.
    pub fn quietly(
        src: &SourceArgs,
        source: Source,
        viewing: &ViewArgs,
        options: Option<Options>,
    ) -> Outcome<Self> {
        let mut loaded = Self::as_booked(src, source, viewing, options)?;
        loaded.choose_plane(src, viewing, None)?;
        Ok(loaded)
    }

    /// With the points in another frame or at another epoch, if one is asked for.
    pub fn in_frame(src: &SourceArgs, viewing: &ViewArgs, frame: &FrameArgs) -> Outcome<Self> {
        let mut loaded = Self::as_booked(src, read(src)?, viewing, None)?;
        let system = &loaded.job.survey.coordinates.system;
        let other = frame
            .is_given()
            .then(|| system.way_to(frame.datum.as_deref(), frame.epoch));
        let other = other.transpose().about(&src.path)?;
        loaded.choose_plane(src, viewing, other.as_ref())?;
        if let Some(other) = other {
            if other.lacks_velocity {
                let text = format!(
                    "the points are not moved to the epoch {}, for the book lacks an epoch or a \
                     velocity; set epoch= and velocity=",
                    other.epoch
                );
                loaded
                    .doubts
                    .add(Doubt::new(DoubtKind::Datum, EntryNo(1), text));
            }
            loaded.coordinates_on_view().show_in(other);
        }
        warn_of(&src.path, &loaded.job.book, &loaded.doubts);
        Ok(loaded)
    }

    fn coordinates_on_view(&mut self) -> &mut Coordinates {
        match (&mut self.holding, &mut self.adjustment) {
            (Some(holding), _) => &mut holding.job.survey.coordinates,
            (None, Some(adjustment)) => &mut adjustment.coordinates,
            (None, None) => &mut self.job.survey.coordinates,
        }
    }

    fn as_booked(
        src: &SourceArgs,
        source: Source,
        viewing: &ViewArgs,
        options: Option<Options>,
    ) -> Outcome<Self> {
        let path = &src.path;
        let job = reduce(path, source)?;
        let options =
            options.or_else(|| viewing.adjusted.then(|| accepted_options(path, &job.book)));
        let (adjustment, its_doubts) = options
            .map(|options| adjust_and_warn(path, &job, &options))
            .transpose()?
            .unzip();
        let holding = viewing.accepted.then(|| Holding::accepted(&job));
        let holding = holding.transpose().about(path)?;
        let doubts = match &holding {
            Some(holding) => Doubts::of_holding(&job, holding),
            None => its_doubts.unwrap_or_else(|| Doubts::of(&job, None)),
        };
        Ok(Self {
            job,
            adjustment,
            holding,
            doubts,
            unit: src.unit,
            directions: src.directions,
            order: src.sort,
        })
    }

    /// Puts northings and eastings on the grid, or from the point of beginning, that was asked for.
    fn choose_plane(
        &mut self,
        src: &SourceArgs,
        viewing: &ViewArgs,
        other: Option<&OtherFrame>,
    ) -> Outcome {
        let path = &src.path;
        let mut beginning = None;
        if let Some(name) = &viewing.pob {
            let (_, fix) = self.reporter().view.find(name).about(path)?;
            beginning = Some((name, fix.xyz));
        }
        let system = &mut self.coordinates_on_view().system;
        if let Some(crs) = &src.supplying.crs
            && let Ok(crs) = CrsSpec::parse(crs, Units::default())
        {
            let caution = system.show_on(&crs).about(path)?;
            warn(
                path,
                caution.filter(|_| !other.is_some_and(|other| system.has_grid_of(other))),
            );
        }
        if let Some((name, xyz)) = beginning {
            system.show_from(name, xyz);
        }
        Ok(())
    }

    pub fn open(src: &SourceArgs, viewing: &ViewArgs) -> Outcome<Self> {
        Self::of(src, read(src)?, viewing, None)
    }

    /// The points that some words stand for, with runs spelled out.
    pub fn names(&self, words: &[String]) -> Vec<String> {
        self.job.book.names().expand(words)
    }

    pub fn reporter(&self) -> Reporter<'_> {
        let reporter = match &self.holding {
            Some(holding) => Reporter::of_holding(&self.job, holding),
            None => Reporter::of(&self.job, self.adjustment.as_ref()),
        };
        let mut reporter = Reporter {
            directions: self.directions.unwrap_or(reporter.directions),
            order: self.order,
            ..reporter.knowing(&self.doubts)
        };
        if let Some(unit) = self.unit {
            reporter.units.length = unit;
        }
        reporter
    }
}
