//! The commands that write or verify files: import, export and check.

use super::args;
use super::failure::{About, Failure, Outcome, say};
use super::home;
use super::reports::print_json;
use super::source::{Loaded, placed, read, waiting, warn};
use crate::book::Book;
use crate::datum::GeoidShelf;
use crate::export::{self, Destination, Export, ExportError, Format, save};
use crate::import::{ImportError, Joining, ReadOptions, Source, geoid_folders, merge};
use crate::reduce::Job;
use crate::store::{Backups, Batch, ImportRecord, Store};
use crate::units::{count, printable};
use indicatif::{ProgressBar, ProgressStyle};
use std::io::Write;
use std::path::Path;

/// An import of more entries than this shows its progress, where standard error is a terminal.
const LONG_IMPORT: usize = 5000;

fn store_import(
    store: &mut Store,
    job: &Job,
    before: usize,
    imports: &[ImportRecord],
) -> Result<(), crate::store::StoreError> {
    let rows = job.book.len() - before + job.survey.coordinates.len();
    let bar = if rows > LONG_IMPORT {
        ProgressBar::new(rows as u64)
    } else {
        ProgressBar::hidden()
    };
    bar.set_style(
        ProgressStyle::with_template("storing {wide_bar} {percent}%")
            .unwrap_or(ProgressStyle::default_bar()),
    );
    let now = chrono::Local::now().to_rfc3339_opts(chrono::SecondsFormat::Secs, false);
    let stored = store.append(
        job,
        &now,
        &Batch {
            imports,
            defer_points: false,
            progress: Some(&|done| bar.set_position(done as u64)),
        },
    );
    bar.finish_and_clear();
    stored
}

/// Every file is read and reduced before anything is written, and a missing book is created only
/// then.
pub fn import(out: &mut dyn Write, args: &args::Import) -> Outcome {
    let book = &args.book;
    let geoids = home::geoids();
    let supplied = args.supplying.supplied();
    let mut store = book
        .exists()
        .then(|| {
            if args.dry_run {
                Store::read(book)
            } else {
                Store::write(book)
            }
        })
        .transpose()
        .about(book)?;
    let (entries, kept) = store
        .as_mut()
        .map(Store::load)
        .transpose()
        .about(book)?
        .unwrap_or_default();
    let mut job = Job::new(
        entries,
        GeoidShelf::new(geoid_folders(book, geoids.as_deref()), kept),
    )
    .about(book)?;
    let before = job.book.len();
    let joining = Joining {
        prefix: args.prefix.clone(),
        again: args.again,
    };
    let mut accounts = Vec::new();
    let mut records = Vec::<ImportRecord>::new();
    for file in &args.files {
        if crate::store::is_same_file(file, book) {
            return Err(Failure::Usage(format!(
                "{}: a book cannot be imported into itself",
                file.display()
            )));
        }
        let large = file
            .metadata()
            .is_ok_and(|found| found.len() > 100 * LONG_IMPORT as u64);
        let spinner = if large {
            ProgressBar::new_spinner()
        } else {
            ProgressBar::hidden()
        }
        .with_message(format!("reading {}", printable(&file.to_string_lossy())));
        spinner.enable_steady_tick(std::time::Duration::from_millis(150));
        let source = Source::open(
            file,
            ReadOptions {
                supplied: &supplied,
                geoids: geoids.as_deref(),
                joining: Some(&job),
            },
        );
        let merged = source.and_then(|source| merge(&job, source, store.as_ref(), &joining));
        spinner.finish_and_clear();
        let merged = merged.about(file)?;
        if let Some(earlier) = records
            .iter()
            .find(|earlier| earlier.digest == merged.record.digest && !args.again)
        {
            return Err(ImportError::Again {
                name: earlier.name.clone(),
                first: earlier.first.0,
                last: earlier.last.0,
            })
            .about(file);
        }
        let first = merged.record.first;
        let known = job.survey.warnings(&job.book);
        job = merged.job;
        let fresh = job
            .survey
            .warnings(&job.book)
            .into_iter()
            .filter(|warning| {
                warning.entry.is_some_and(|entry| entry >= first) || !known.contains(warning)
            });
        warn(
            file,
            merged
                .account
                .cautions()
                .chain(fresh.map(|warning| placed(&job.book, &warning)))
                .chain(waiting(&job)),
        );
        accounts.push(merged.account);
        records.push(merged.record);
    }
    if !args.dry_run {
        let mut store = store.map_or_else(|| Store::write(book), Ok).about(book)?;
        store_import(&mut store, &job, before, &records).about(book)?;
        let backup = home::backups()
            .map(|root| Backups::of(&root, book).add(&store))
            .transpose();
        warn(
            book,
            backup
                .err()
                .map(|error| format!("the import is stored, but no backup could be made: {error}")),
        );
    }
    if args.json {
        return print_json(
            out,
            &serde_json::json!({"imports": accounts, "entries": job.book.len(), "stored": !args.dry_run}),
        );
    }
    for account in &accounts {
        writeln!(
            out,
            "{}",
            printable(&format!("{}: {}", account.file, account.tally()))
        )?;
        for line in account
            .omissions()
            .iter()
            .chain(&account.findings(job.book.units()))
        {
            writeln!(out, "  {}", printable(line))?;
        }
    }
    let holds = if args.dry_run { "would hold" } else { "holds" };
    let name = book.to_string_lossy();
    Ok(writeln!(
        out,
        "{} {holds} {} and {}",
        printable(&name),
        count(job.book.len(), "entry"),
        count(job.survey.coordinates.len(), "point")
    )?)
}

/// Writes a file's content, and returns its warnings.
type Writer<'a> = dyn Fn(&mut dyn Write) -> Result<Vec<String>, ExportError> + 'a;

pub fn export(out: &mut dyn Write, args: &args::Export) -> Outcome {
    let output = &args.output;
    let src = &args.src;
    let format = Format::choose(args.format.as_deref(), output)
        .map_err(|error| Failure::Usage(format!("{}: {error}", output.display())))?;
    let mut deliver = |write: &Writer<'_>| match output == Path::new("-") {
        true => write(out),
        false => save(
            &Destination {
                path: output,
                replace: args.force,
                source: Some(&src.path),
            },
            write,
        ),
    };
    // Notes need not reduce to be written out, so a book whose geoid has gone can still be rescued.
    let written = if format.name == "notes" {
        let source = read(src)?;
        warn(&src.path, source.account.cautions());
        let book = Book::new(source.entries).about(&src.path)?;
        deliver(&|out| export::notes(&book, out))
    } else {
        let loaded = Loaded::open(src, &args.viewing)?;
        deliver(&|out| {
            (format.write)(
                &Export {
                    reporter: loaded.reporter(),
                    paper: args.paper,
                    only: &args.points,
                },
                out,
            )
        })
    };
    warn(output, written.about(output)?);
    Ok(())
}

pub fn check(out: &mut dyn Write, book: &Path, json: bool) -> Outcome {
    let backups = home::backups()
        .map(|root| Backups::of(&root, book).list())
        .unwrap_or_default();
    let checked = Store::read(book)
        .and_then(|mut store| store.check(geoid_folders(book, home::geoids().as_deref())));
    if checked
        .as_ref()
        .map_or(true, |checked| !checked.faults.is_empty())
    {
        for backup in backups.iter() {
            say(&format!(
                "{}: a backup is at {}",
                book.display(),
                backup.display()
            ));
        }
    }
    let checked = checked.about(book)?;
    if json {
        print_json(out, &checked)?;
    } else if checked.faults.is_empty() {
        writeln!(
            out,
            "The file is sound, the hash chain over {} is unbroken, and {} match a fresh replay.",
            count(checked.entries, "entry"),
            count(checked.points, "stored point")
        )?;
        if checked.points_unwritten > 0 {
            writeln!(
                out,
                "{} not in the points table yet; opening the book writes them.",
                count(checked.points_unwritten, "point")
            )?;
        }
        writeln!(
            out,
            "Head of the chain: {}\nBackups kept: {}",
            checked.head,
            backups.len()
        )?;
    }
    for fault in &checked.faults {
        say(&format!("{}: {fault}", book.display()));
    }
    if checked.faults.is_empty() {
        Ok(())
    } else {
        Err(Failure::Input(format!(
            "{}: the check found {}",
            book.display(),
            count(checked.faults.len(), "fault")
        )))
    }
}
