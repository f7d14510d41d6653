//! The commands that read a source and report on it.

use super::args::{Adjust, Corners, Query, Stake, Viewing};
use super::failure::{About, Failure, Outcome, say};
use super::source::{Loaded, read};
use crate::adjust::Options;
use crate::book::{Book, Draft, Verb};
use crate::export::{Export, Paper, full_list};
use crate::import::Typed;
use crate::reduce::QueryError;
use crate::report::{Listing, Report, history, json};
use crate::units::Length;
use std::io::Write;

pub fn print_json(out: &mut dyn Write, value: &impl serde::Serialize) -> Outcome {
    serde_json::to_writer(&mut *out, value).map_err(std::io::Error::from)?;
    Ok(writeln!(out)?)
}

/// Prints whichever form was asked for.
fn print<J: serde::Serialize>(
    out: &mut dyn Write,
    query: &Query,
    json: impl FnOnce() -> Result<J, QueryError>,
    table: impl FnOnce() -> Result<Report, QueryError>,
) -> Outcome {
    if query.json {
        print_json(out, &json().about(&query.src.path)?)
    } else {
        Ok(write!(out, "{}", table().about(&query.src.path)?)?)
    }
}

pub fn list_points(out: &mut dyn Write, query: &Query, loaded: &Loaded, show: Listing) -> Outcome {
    let reporter = loaded.reporter();
    print(
        out,
        query,
        || json::points(&reporter),
        || reporter.points(show, ""),
    )
}

pub fn points(
    out: &mut dyn Write,
    query: &Query,
    viewing: &Viewing,
    show: Listing,
    csv: bool,
) -> Outcome {
    // The process is about to end, and freeing a large job would take a tenth of its time.
    let loaded = std::mem::ManuallyDrop::new(Loaded::open(&query.src, viewing)?);
    if csv {
        full_list(
            &Export {
                reporter: loaded.reporter(),
                paper: Paper::default(),
                only: &[],
            },
            out,
        )
        .about(&query.src.path)
        .map(drop)
    } else {
        list_points(out, query, &loaded, show)
    }
}

pub fn shots(out: &mut dyn Write, query: &Query) -> Outcome {
    let loaded = Loaded::open(&query.src, &Viewing::default())?;
    print(
        out,
        query,
        || Ok(json::shots(&loaded.reporter())),
        || Ok(loaded.reporter().shots()),
    )
}

pub fn sets(out: &mut dyn Write, query: &Query) -> Outcome {
    let loaded = Loaded::open(&query.src, &Viewing::default())?;
    print(
        out,
        query,
        || Ok(json::sets(&loaded.reporter())),
        || Ok(loaded.reporter().sets()),
    )
}

pub fn inverse(
    out: &mut dyn Write,
    query: &Query,
    viewing: &Viewing,
    from: &str,
    to: &str,
) -> Outcome {
    let loaded = Loaded::open(&query.src, viewing)?;
    let reporter = loaded.reporter();
    let course = loaded
        .reporter()
        .view
        .course(from, to)
        .about(&query.src.path)?;
    print(
        out,
        query,
        || Ok(json::inverse(&reporter, &course)),
        || reporter.inverse(&course),
    )
}

pub fn closure(out: &mut dyn Write, query: &Query, same: &[String]) -> Outcome {
    let pair = |text: &'_ String| {
        text.split_once('=')
            .map(|(alias, point)| [alias.to_owned(), point.to_owned()])
            .ok_or_else(|| Failure::Usage(format!("--same {text}: write two point names as P=Q")))
    };
    let pairs = same.iter().map(pair).collect::<Outcome<Vec<_>>>()?;
    let mut source = read(&query.src)?;
    let book = (!pairs.is_empty())
        .then(|| Book::new(source.entries.clone()))
        .transpose()
        .about(&query.src.path)?;
    if let Some(name) = pairs.iter().flatten().find(|name| {
        book.as_ref()
            .is_some_and(|book| book.names().find(name).is_none())
    }) {
        return Err(QueryError::NoSuchPoint(name.clone())).about(&query.src.path);
    }
    source.entries.extend(
        pairs
            .iter()
            .map(|[alias, point]| Draft::new(Verb::Same).word(alias).word(point).entry()),
    );
    let loaded = Loaded::of(&query.src, source, &Viewing::default(), None)?;
    print(
        out,
        query,
        || Ok(json::closures(&loaded.reporter())),
        || Ok(loaded.reporter().closures()),
    )
}

pub fn area(
    out: &mut dyn Write,
    Corners {
        query,
        viewing,
        points,
    }: &Corners,
) -> Outcome {
    let loaded = Loaded::open(&query.src, viewing)?;
    let area = loaded.reporter().view.area(points).about(&query.src.path)?;
    print(
        out,
        query,
        || Ok(area),
        || loaded.reporter().area(points, &area),
    )
}

fn length(loaded: &Loaded, typed: Option<&Typed>) -> Length {
    typed
        .and_then(|typed| Length::parse(&typed.0, loaded.reporter().units.length).ok())
        .unwrap_or_default()
}

pub fn volume(
    out: &mut dyn Write,
    Corners {
        query,
        viewing,
        points,
    }: &Corners,
    base: &Typed,
) -> Outcome {
    let loaded = Loaded::open(&query.src, viewing)?;
    let base = length(&loaded, Some(base));
    let volume = loaded
        .reporter()
        .view
        .volume(points, base)
        .about(&query.src.path)?;
    print(
        out,
        query,
        || Ok(volume),
        || Ok(loaded.reporter().volume(base, &volume)),
    )
}

pub fn alta(
    out: &mut dyn Write,
    Corners {
        query,
        viewing,
        points,
    }: &Corners,
) -> Outcome {
    let loaded = Loaded::open(&query.src, viewing)?;
    let reporter = loaded.reporter();
    let sides = loaded
        .reporter()
        .view
        .precisions(&loaded.job.survey, points)
        .about(&query.src.path)?;
    print(
        out,
        query,
        || Ok(json::alta(&reporter, &sides)),
        || Ok(reporter.alta(&sides)),
    )
}

pub fn stake(out: &mut dyn Write, args: &Stake) -> Outcome {
    let loaded = Loaded::open(&args.query.src, &Viewing::default())?;
    let path = &args.query.src.path;
    let reporter = loaded.reporter();
    let refuse = |why: &str| Failure::Input(format!("{}: {why}", path.display()));
    let system = &reporter.view.coordinates.system;
    let at = |name: &str| reporter.view.find(name).map(|(_, fix)| fix.xyz).about(path);
    let along = length(&loaded, args.station.as_ref());
    let right = length(&loaded, args.offset.as_ref());
    let (target, name) = match &args.toward {
        Some(toward) => {
            let target = system
                .on_line(at(&args.point)?, at(toward)?, along, right)
                .about(path)?
                .ok_or_else(|| refuse("the two points are plumb, and make no line"))?;
            (
                target,
                format!(
                    "{}-{toward} at {} offset {}",
                    args.point,
                    reporter.units.len(along),
                    reporter.units.len(right)
                ),
            )
        }
        None => (at(&args.point)?, args.point.clone()),
    };
    let aimed = loaded
        .job
        .survey
        .occupations()
        .last()
        .and_then(|occupation| {
            Some((
                reporter.view.name(occupation.setup.station),
                loaded.job.survey.aim(occupation, target)?,
            ))
        });
    let (station, aim) = aimed.ok_or_else(|| {
        refuse("the last setup is not oriented, so there is nothing to stake from")
    })?;
    print(
        out,
        &args.query,
        || Ok(serde_json::json!({"station": station, "ha": aim.circle, "hd": aim.hd})),
        || Ok(reporter.stakeout(station, &name, &aim)),
    )
}

pub fn adjust(out: &mut dyn Write, args: &Adjust) -> Outcome {
    let options = Options {
        method: args.method,
        scale: args.scale,
        hold: args.hold.clone(),
        free: args.free.clone(),
    };
    let loaded = std::mem::ManuallyDrop::new(Loaded::of(
        &args.query.src,
        read(&args.query.src)?,
        &Viewing::default(),
        Some(options),
    )?);
    let (reporter, Some(adjustment)) = (loaded.reporter(), &loaded.adjustment) else {
        return Ok(());
    };
    if args.timings {
        say(&format!(
            "factorization: {:.4} s",
            adjustment.factorization.as_secs_f64()
        ));
    }
    let table = || {
        let mut report = reporter.adjustment(adjustment, args.residuals);
        for listing in [Listing::Plane, Listing::Accuracy] {
            report.heading(if listing == Listing::Plane {
                "Points"
            } else {
                "Error ellipses"
            });
            report.rows.extend(reporter.points(listing, "")?.rows);
        }
        Ok(report)
    };
    print(
        out,
        &args.query,
        || json::adjustment(&reporter, adjustment, args.residuals),
        table,
    )
}

/// The entries need not reduce to be listed, so a book whose geoid has gone can still be read.
pub fn history_of(out: &mut dyn Write, query: &Query, point: Option<&str>) -> Outcome {
    let source = read(&query.src)?;
    let path = &query.src.path;
    let book = Book::new(source.entries).about(path)?;
    if let Some(name) = point.filter(|name| history(&book, &[], Some(name)).rows.len() <= 1) {
        return Err(QueryError::NoSuchPoint(name.to_owned())).about(path);
    }
    let table = || match point.and_then(|name| {
        Some((
            name,
            crate::reduce::Job::of(book.clone(), source.shelf).ok()?,
        ))
    }) {
        Some((name, job)) => {
            crate::report::Reporter::of(&job, None).point_history(name, &source.stamps)
        }
        None => Ok(history(&book, &source.stamps, point)),
    };
    print(
        out,
        query,
        || Ok(json::history(&book, &source.stamps, point)),
        table,
    )
}

pub fn crs(
    out: &mut dyn Write,
    words: &[String],
    near: Option<&std::path::Path>,
    as_json: bool,
) -> Outcome {
    let whereabouts = |path| {
        let reading = crate::import::ReadOptions {
            supplied: &Default::default(),
            geoids: None,
            joining: None,
        };
        let (job, _) = crate::import::Source::open(
            path,
            crate::import::ReadOptions {
                geoids: super::home::geoids().as_deref(),
                ..reading
            },
        )
        .and_then(crate::import::Source::reduce)
        .about(path)?;
        job.survey
            .coordinates
            .whereabouts()
            .ok_or(crate::reduce::CoordinateError::Unplaced(
                "position on the globe",
            ))
            .about(path)
    };
    let found = crate::datum::search(&words.join(" "), near.map(whereabouts).transpose()?);
    if as_json {
        print_json(out, &serde_json::json!({"systems": found}))
    } else {
        Ok(write!(out, "{}", crate::report::crs_list(&found))?)
    }
}
