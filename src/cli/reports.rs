//! The commands that read a source and report on it.

use super::args::{AdjustArgs, CornerArgs, FrameArgs, ReportArgs, StakeArgs, ViewArgs};
use super::boundary::parcel_named;
use super::failure::{About, Failure, Outcome, say};
use super::home;
use super::source::{Loaded, read, salvage, warn};
use crate::adjust::{Accepted, Options};
use crate::book::{Book, Draft, Verb};
use crate::datum;
use crate::export::{Export, Paper, full_list};
use crate::gsdm::Geodetic;
use crate::import::{ReadOptions, Source, Supplied, Typed};
use crate::reduce::{CoordinateError, Job, Parcels, QueryError, StakeTarget, Stationing};
use crate::report::{Listing, Report, Reporter, crs_list, history, json};
use crate::units::Length;
use serde::Serialize;
use serde_json::json;
use std::io::Write;
use std::mem::ManuallyDrop;
use std::path::Path;

pub fn print_json(out: &mut dyn Write, value: &impl Serialize) -> Outcome {
    serde_json::to_writer(&mut *out, value).map_err(std::io::Error::from)?;
    Ok(writeln!(out)?)
}

pub fn print_report(out: &mut dyn Write, report: &Report) -> Outcome {
    Ok(write!(out, "{report}")?)
}

pub fn list_points(
    out: &mut dyn Write,
    query: &ReportArgs,
    loaded: &Loaded,
    show: Listing,
) -> Outcome {
    let path = &query.src.path;
    let reporter = loaded.reporter();
    if query.json {
        return loaded.print_json(out, &json::points(&reporter).about(path)?);
    }
    print_report(out, &reporter.points(show, "").about(path)?)
}

pub fn points(
    out: &mut dyn Write,
    query: &ReportArgs,
    viewing: &ViewArgs,
    frame: &FrameArgs,
    show: Listing,
    csv: bool,
) -> Outcome {
    // The process is about to end, and freeing a large job would take a tenth of its time.
    let loaded = ManuallyDrop::new(Loaded::in_frame(&query.src, viewing, frame)?);
    if !csv {
        return list_points(out, query, &loaded, show);
    }
    let export = Export {
        reporter: loaded.reporter(),
        paper: Paper::default(),
        only: &[],
    };
    full_list(&export, out).about(&query.src.path)?;
    Ok(())
}

pub fn shots(out: &mut dyn Write, query: &ReportArgs) -> Outcome {
    let loaded = Loaded::open(&query.src, &ViewArgs::default())?;
    let reporter = loaded.reporter();
    if query.json {
        return loaded.print_json(out, &json::shots(&reporter));
    }
    print_report(out, &reporter.shots())
}

pub fn sets(out: &mut dyn Write, query: &ReportArgs) -> Outcome {
    let loaded = Loaded::open(&query.src, &ViewArgs::default())?;
    let reporter = loaded.reporter();
    if query.json {
        return loaded.print_json(out, &json::sets(&reporter));
    }
    print_report(out, &reporter.sets())
}

pub fn levels(out: &mut dyn Write, query: &ReportArgs) -> Outcome {
    let loaded = Loaded::open(&query.src, &ViewArgs::default())?;
    let reporter = loaded.reporter();
    if query.json {
        return loaded.print_json(out, &reporter.levels_json());
    }
    print_report(out, &reporter.levels())
}

pub fn inverse(
    out: &mut dyn Write,
    query: &ReportArgs,
    viewing: &ViewArgs,
    from: &str,
    to: &str,
) -> Outcome {
    let path = &query.src.path;
    let loaded = Loaded::open(&query.src, viewing)?;
    let reporter = loaded.reporter();
    if !query.json {
        return print_report(out, &reporter.inverse(from, to).about(path)?);
    }
    let fields = match reporter.view.height_difference(from, to).about(path)? {
        Some(difference) => json::height_difference(&reporter, &difference),
        None => json::inverse(&reporter, &reporter.view.course(from, to).about(path)?),
    };
    loaded.print_json(out, &fields)
}

/// One `--same P=Q`.
struct SamePoint<'a> {
    alias: &'a str,
    point: &'a str,
}

impl<'a> SamePoint<'a> {
    fn parse(text: &'a str) -> Outcome<Self> {
        match text.split_once('=') {
            Some((alias, point)) => Ok(Self { alias, point }),
            None => Err(Failure::Usage(format!(
                "--same {text}: write two point names as P=Q"
            ))),
        }
    }
}

/// Adds a `same` entry for each pair, whose names the source must have already.
fn add_same_entries(source: &mut Source, pairs: &[SamePoint<'_>], path: &Path) -> Outcome {
    if pairs.is_empty() {
        return Ok(());
    }
    let book = Book::new(source.entries.clone()).about(path)?;
    for pair in pairs {
        for name in [pair.alias, pair.point] {
            if book.names().find(name).is_none() {
                return Err(QueryError::NoSuchPoint(name.to_owned())).about(path);
            }
        }
        let draft = Draft::new(Verb::Same).word(pair.alias).word(pair.point);
        source.entries.push(draft.entry());
    }
    Ok(())
}

pub fn closure(out: &mut dyn Write, query: &ReportArgs, same: &[String]) -> Outcome {
    let mut pairs = Vec::new();
    for text in same {
        pairs.push(SamePoint::parse(text)?);
    }
    let mut source = read(&query.src)?;
    add_same_entries(&mut source, &pairs, &query.src.path)?;
    let loaded = Loaded::of(&query.src, source, &ViewArgs::default(), None)?;
    let reporter = loaded.reporter();
    if query.json {
        return loaded.print_json(out, &json::closures(&reporter));
    }
    print_report(out, &reporter.closures())
}

/// The points that are named, or the corners of the parcel that is.
fn corners_of(loaded: &Loaded, args: &CornerArgs) -> Outcome<Vec<String>> {
    let Some(name) = &args.parcel else {
        return Ok(loaded.names(&args.points));
    };
    let parcel = Parcels::of(&loaded.job.book)
        .named(name)
        .about(&args.query.src.path)?;
    Ok(parcel.corners.iter().map(ToString::to_string).collect())
}

pub fn area(out: &mut dyn Write, args: &CornerArgs) -> Outcome {
    let src = &args.query.src;
    let loaded = Loaded::open(src, &args.viewing)?;
    let reporter = loaded.reporter();
    if let Some(name) = &args.parcel {
        let parcel = parcel_named(&reporter, name).about(&src.path)?;
        if args.query.json {
            return loaded.print_json(out, &parcel.area);
        }
        return print_report(out, &reporter.parcel(&parcel));
    }
    let corners = loaded.names(&args.points);
    let area = reporter.view.area(&corners).about(&src.path)?;
    if args.query.json {
        return loaded.print_json(out, &area);
    }
    print_report(out, &reporter.area(&corners, &area).about(&src.path)?)
}

/// A length from the command line, in the output's unit unless it has a suffix. None is zero.
fn typed_length(reporter: &Reporter<'_>, typed: Option<&Typed>) -> Length {
    match typed {
        Some(Typed(text)) => Length::parse(text, reporter.units.length).unwrap_or_default(),
        None => Length::ZERO,
    }
}

pub fn volume(out: &mut dyn Write, args: &CornerArgs, base: &Typed) -> Outcome {
    let src = &args.query.src;
    let loaded = Loaded::open(src, &args.viewing)?;
    let reporter = loaded.reporter();
    let base = typed_length(&reporter, Some(base));
    let volume = reporter
        .view
        .volume(&corners_of(&loaded, args)?, base)
        .about(&src.path)?;
    if args.query.json {
        return loaded.print_json(out, &volume);
    }
    print_report(out, &reporter.volume(base, &volume))
}

pub fn alta(out: &mut dyn Write, args: &CornerArgs) -> Outcome {
    let src = &args.query.src;
    let loaded = Loaded::open(src, &args.viewing)?;
    let reporter = loaded.reporter();
    let sides = reporter
        .view
        .precisions(&loaded.job.survey, &corners_of(&loaded, args)?);
    let sides = sides.about(&src.path)?;
    if args.query.json {
        return loaded.print_json(out, &json::alta(&reporter, &sides));
    }
    print_report(out, &reporter.alta(&sides))
}

fn stake_target(reporter: &Reporter<'_>, args: &StakeArgs) -> StakeTarget {
    StakeTarget {
        point: args.point.clone(),
        line: args.toward.clone().map(|toward| Stationing {
            toward,
            along: typed_length(reporter, args.station.as_ref()),
            right: typed_length(reporter, args.offset.as_ref()),
        }),
    }
}

pub fn stake(out: &mut dyn Write, args: &StakeArgs) -> Outcome {
    let src = &args.query.src;
    let viewing = ViewArgs {
        accepted: args.accepted,
        ..ViewArgs::default()
    };
    let loaded = Loaded::open(src, &viewing)?;
    if !args.accepted && Accepted::of(&loaded.job.book).is_some_and(|own| !own.is_stale()) {
        let text = "this is from the unadjusted coordinates; --accepted takes those of the book's \
                    accepted adjustment";
        warn(&src.path, [text.to_owned()]);
    }
    let reporter = loaded.reporter();
    let survey = &reporter.working_job().survey;
    let target = stake_target(&reporter, args);
    let stake = target.locate(reporter.view).about(&src.path)?;
    let unoriented = || {
        let why = "the last setup is not oriented, so there is nothing to stake from";
        Failure::input(&src.path, why)
    };
    let occupation = survey.occupations().last().ok_or_else(unoriented)?;
    let aim = survey
        .aim(&loaded.job.book, occupation, stake)
        .ok_or_else(unoriented)?;
    let station = reporter.view.name(occupation.setup.station);
    if args.query.json {
        let fields = json!({"station": station, "ha": aim.circle, "hd": aim.hd});
        return loaded.print_json(out, &fields);
    }
    print_report(
        out,
        &reporter.stakeout(station, &target.name(reporter.units), &aim),
    )
}

pub fn adjust(out: &mut dyn Write, args: &AdjustArgs) -> Outcome {
    let src = &args.query.src;
    let options = Options {
        method: args.method,
        scale: args.scale,
        hold: args.hold.clone(),
        free: args.free.clone(),
        inner: args.inner.clone(),
    };
    let loaded = Loaded::of(src, read(src)?, &ViewArgs::default(), Some(options))?;
    // As for the points, a large job is not worth freeing.
    let loaded = ManuallyDrop::new(loaded);
    let reporter = loaded.reporter();
    let Some(adjustment) = &loaded.adjustment else {
        return Ok(());
    };
    if args.timings {
        let seconds = adjustment.factorization.as_secs_f64();
        say(&format!("factorization: {seconds:.4} s"));
    }
    if args.query.json {
        let fields = json::adjustment(&reporter, adjustment, args.residuals).about(&src.path)?;
        return loaded.print_json(out, &fields);
    }
    let mut report = reporter.adjustment(adjustment, args.residuals);
    for (heading, listing) in [
        ("Points", Listing::Plane),
        ("Error ellipses", Listing::Accuracy),
    ] {
        let points = reporter.points(listing, "").about(&src.path)?;
        report.heading(heading);
        report.rows.extend(points.rows);
    }
    print_report(out, &report)
}

/// The entries need not reduce to be listed, so a book whose geoid has gone can still be read.
pub fn history_of(out: &mut dyn Write, query: &ReportArgs, point: Option<&str>) -> Outcome {
    let source = salvage(&query.src)?;
    let path = &query.src.path;
    let book = Book::new(source.entries).about(path)?;
    if let Some(name) = point {
        let has_only_titles = history(&book, &[], point).rows.len() <= 1;
        if has_only_titles {
            return Err(QueryError::NoSuchPoint(name.to_owned())).about(path);
        }
    }
    if query.json {
        return print_json(out, &json::history(&book, &source.stamps, point));
    }
    if let Some(name) = point
        && let Ok(job) = Job::of(book.clone(), source.shelf)
    {
        let report = Reporter::of(&job, None).point_history(name, &source.stamps);
        return print_report(out, &report.about(path)?);
    }
    print_report(out, &history(&book, &source.stamps, point))
}

/// Where on the globe the job in a file is.
fn whereabouts(path: &Path) -> Outcome<Geodetic> {
    let geoids = home::geoids();
    let options = ReadOptions {
        supplied: &Supplied::default(),
        geoids: geoids.as_deref(),
        joining: None,
        salvage: false,
    };
    let source = Source::open(path, options).about(path)?;
    let (job, _) = source.reduce().about(path)?;
    let unplaced = CoordinateError::Unplaced("position on the globe");
    let position = job.survey.coordinates.whereabouts();
    position.ok_or(unplaced).about(path)
}

pub fn crs(out: &mut dyn Write, words: &[String], near: Option<&Path>, as_json: bool) -> Outcome {
    let position = near.map(whereabouts).transpose()?;
    let systems = datum::search(&words.join(" "), position);
    if as_json {
        return print_json(out, &json!({"systems": systems}));
    }
    print_report(out, &crs_list(&systems))
}
