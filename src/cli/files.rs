//! The commands that write or verify files: import, export and check.

use super::args::{ExportArgs, ImportArgs};
use super::doubts::warn_of;
use super::failure::{About, Failure, Outcome, say_about};
use super::home;
use super::reports::print_json;
use super::source::{Loaded, salvage, warn, with_place};
use crate::book::{Book, Entry, Key};
use crate::datum::GeoidShelf;
use crate::doubt::Doubts;
use crate::export::{self, Destination, Export, ExportError, Format, save};
use crate::import::{
    Account, ImportError, Joining, Merged, ReadOptions, Source, geoid_folders, merge,
};
use crate::reduce::Job;
use crate::report::{Reporter, doubts_json};
use crate::store::{Backups, Batch, ImportRecord, Store, StoreError, is_same_file};
use crate::units::{count, printable};
use chrono::{Local, SecondsFormat};
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::json;
use std::io::Write;
use std::path::Path;
use std::time::Duration;

/// An import of more entries than this shows its progress, where standard error is a terminal.
const LONG_IMPORT: usize = 5000;
/// So does the reading of a file of more bytes than this.
const LARGE_FILE: u64 = 100 * LONG_IMPORT as u64;

/// The store of the book to import into, if there is such a book yet.
fn existing_store(args: &ImportArgs) -> Outcome<Option<Store>> {
    let book = &args.book;
    if !book.exists() {
        return Ok(None);
    }
    let store = if args.dry_run {
        Store::read(book)
    } else {
        Store::write(book)
    };
    Ok(Some(store.about(book)?))
}

fn stored_job(book: &Path, store: Option<&mut Store>) -> Outcome<Job> {
    let (entries, kept_geoids) = match store {
        Some(store) => store.load().about(book)?,
        None => Default::default(),
    };
    let folders = geoid_folders(book, home::geoids().as_deref());
    Job::new(entries, GeoidShelf::new(folders, kept_geoids)).about(book)
}

fn reading_spinner(file: &Path) -> ProgressBar {
    let is_large = file.metadata().is_ok_and(|file| file.len() > LARGE_FILE);
    let spinner = if is_large {
        ProgressBar::new_spinner()
    } else {
        ProgressBar::hidden()
    };
    let spinner = spinner.with_message(format!("reading {}", printable(&file.to_string_lossy())));
    spinner.enable_steady_tick(Duration::from_millis(150));
    spinner
}

/// Reads one file, and gives the job as it would be with that file added.
fn merge_file(job: &Job, file: &Path, store: Option<&Store>, args: &ImportArgs) -> Outcome<Merged> {
    if is_same_file(file, &args.book) {
        return Err(Failure::usage(
            file,
            "a book cannot be imported into itself",
        ));
    }
    let geoids = home::geoids();
    let options = ReadOptions {
        supplied: &args.supplying.supplied(),
        geoids: geoids.as_deref(),
        joining: Some(job),
        salvage: false,
    };
    let joining = Joining {
        prefix: args.prefix.clone(),
        again: args.again,
    };
    let spinner = reading_spinner(file);
    let merged = Source::open(file, options).and_then(|source| merge(job, source, store, &joining));
    spinner.finish_and_clear();
    merged.about(file)
}

/// Refuses a file whose content came earlier in the same command.
fn refuse_repeat(record: &ImportRecord, earlier: &[ImportRecord]) -> Result<(), ImportError> {
    let is_same = |other: &&ImportRecord| {
        let mut digests = other.digests.iter();
        digests.any(|digest| record.digests.contains(digest))
    };
    match earlier.iter().find(is_same) {
        Some(same) => Err(ImportError::Again {
            name: same.name.clone(),
            first: same.first.0,
            last: same.last.0,
        }),
        None => Ok(()),
    }
}

/// What there is to warn of in a merged file, leaving out what was so of the job before it.
fn new_warnings(before: &Job, merged: &Merged) -> Vec<String> {
    let job = &merged.job;
    let known = before.survey.warnings(&before.book);
    let mut warnings: Vec<String> = merged.account.cautions().collect();
    for warning in job.survey.warnings(&job.book) {
        let is_in_file = warning
            .entry
            .is_some_and(|entry| entry >= merged.record.first);
        if is_in_file || !known.contains(&warning) {
            warnings.push(with_place(&job.book, &warning));
        }
    }

    warnings
}

fn now() -> String {
    Local::now().to_rfc3339_opts(SecondsFormat::Secs, false)
}

/// Adds one entry to a stored book that still has the `length` that it was read with.
pub fn add_entry(book: &Path, length: usize, entry: Entry) -> Outcome {
    let mut store = match Store::write(book) {
        Err(StoreError::NotABook) => {
            return Err(Failure::input(
                book,
                format!(
                    "not a stored book; add this line to its notes: {}",
                    entry.text()
                ),
            ));
        }
        opened => opened.about(book)?,
    };
    let mut job = stored_job(book, Some(&mut store))?;
    if job.book.len() != length {
        return Err(StoreError::Behind).about(book);
    }
    job.add(&[entry.stamped(Key::Time, &now())]).about(book)?;
    store.append(&job, &now(), &Batch::default()).about(book)
}

fn store_import(
    store: &mut Store,
    job: &Job,
    entries_before: usize,
    imports: &[ImportRecord],
) -> Result<(), StoreError> {
    let rows = job.book.len() - entries_before + job.survey.coordinates.len();
    let bar = if rows > LONG_IMPORT {
        ProgressBar::new(rows as u64)
    } else {
        ProgressBar::hidden()
    };
    let style = ProgressStyle::with_template("storing {wide_bar} {percent}%");
    bar.set_style(style.unwrap_or(ProgressStyle::default_bar()));
    let batch = Batch {
        imports,
        defer_points: false,
        progress: Some(&|done| bar.set_position(done as u64)),
    };
    let stored = store.append(job, &now(), &batch);
    bar.finish_and_clear();
    stored
}

fn back_up(book: &Path, store: &Store) {
    if let Some(root) = home::backups()
        && let Err(error) = Backups::of(&root, book).add(store)
    {
        let text = format!("the import is stored, but no backup could be made: {error}");
        warn(book, [text]);
    }
}

fn print_accounts(
    out: &mut dyn Write,
    args: &ImportArgs,
    job: &Job,
    accounts: &[Account],
) -> Outcome {
    let doubts = Doubts::of(job, None);
    warn_of(&args.book, &job.book, &doubts);
    if args.json {
        let fields = json!({
            "doubts": doubts_json(&doubts),
            "imports": accounts,
            "entries": job.book.len(),
            "stored": !args.dry_run,
        });
        return print_json(out, &fields);
    }
    for account in accounts {
        let tally = format!("{}: {}", account.file, account.tally());
        writeln!(out, "{}", printable(&tally))?;
        let findings = account.findings(job.book.units());
        for line in account.omissions().iter().chain(&findings) {
            writeln!(out, "  {}", printable(line))?;
        }
    }
    let name = args.book.to_string_lossy();
    let holds = if args.dry_run { "would hold" } else { "holds" };
    let entries = count(job.book.len(), "entry");
    let points = count(job.survey.coordinates.count(), "point");
    writeln!(out, "{} {holds} {entries} and {points}", printable(&name))?;
    Ok(())
}

/// Every file is read and reduced before anything is written, and a missing book is created only
/// then.
pub fn import(out: &mut dyn Write, args: &ImportArgs) -> Outcome {
    let book = &args.book;
    let mut store = existing_store(args)?;
    let mut job = stored_job(book, store.as_mut())?;
    let entries_before = job.book.len();
    let mut accounts = Vec::new();
    let mut records = Vec::new();
    for file in &args.files {
        let merged = merge_file(&job, file, store.as_ref(), args)?;
        if !args.again {
            refuse_repeat(&merged.record, &records).about(file)?;
        }
        warn(file, new_warnings(&job, &merged));
        job = merged.job;
        accounts.push(merged.account);
        records.push(merged.record);
    }
    if !args.dry_run {
        let mut store = match store {
            Some(store) => store,
            None => Store::write(book).about(book)?,
        };
        store_import(&mut store, &job, entries_before, &records).about(book)?;
        back_up(book, &store);
    }
    print_accounts(out, args, &job, &accounts)
}

/// Sends an export to its file, or to standard output. `write` writes the content, and returns its
/// warnings.
pub fn deliver(
    out: &mut dyn Write,
    to: &Destination<'_>,
    write: impl Fn(&mut dyn Write) -> Result<Vec<String>, ExportError>,
) -> Outcome {
    let written = if to.path == Path::new("-") {
        write(out)
    } else {
        save(to, write)
    };
    warn(to.path, written.about(to.path)?);
    Ok(())
}

pub fn export(out: &mut dyn Write, args: &ExportArgs) -> Outcome {
    let src = &args.src;
    let to = Destination {
        path: &args.output,
        replace: args.force,
        source: Some(&src.path),
    };
    let format = Format::choose(args.format.as_deref(), &args.output)
        .map_err(|error| Failure::usage(&args.output, error))?;
    if format.holds_observations() && args.frame.is_given() {
        let why = "observations stay in the book's own frame; leave out --datum and --epoch";
        return Err(Failure::usage(&args.output, why));
    }
    // Notes need not reduce to be written out, so a book whose geoid has gone can still be rescued.
    if format.name == "notes" {
        let source = salvage(src)?;
        let mut comments: Vec<String> = source.account.cautions().collect();
        if source.stamps.is_empty() {
            warn(&src.path, comments.drain(..));
        }
        let mut book = Book::new(source.entries.clone()).about(&src.path)?;
        if let Ok((job, _)) = source.reduce() {
            let doubts = Doubts::of(&job, None);
            warn_of(&src.path, &job.book, &doubts);
            comments.extend(
                Reporter::of(&job, None)
                    .knowing(&doubts)
                    .doubt_lines(usize::MAX),
            );
            book = job.book;
        }
        return deliver(out, &to, |out| export::notes(&book, &comments, out));
    }
    let loaded = Loaded::in_frame(src, &args.viewing, &args.frame)?;
    let export = Export {
        reporter: loaded.reporter(),
        paper: args.paper,
        only: &loaded.names(&args.points),
    };
    deliver(out, &to, |out| (format.write)(&export, out))
}

pub fn check(out: &mut dyn Write, book: &Path, json: bool) -> Outcome {
    let backups = match home::backups() {
        Some(root) => Backups::of(&root, book).list(),
        None => Vec::new(),
    };
    let folders = geoid_folders(book, home::geoids().as_deref());
    let checked = Store::check(book, folders);
    let is_sound = matches!(&checked, Ok(checked) if checked.faults.is_empty());
    if !is_sound {
        for backup in &backups {
            say_about(book, format!("a backup is at {}", backup.display()));
        }
    }
    let checked = checked.about(book)?;
    if json {
        print_json(out, &checked)?;
    } else if is_sound {
        let entries = count(checked.entries, "entry");
        let points = count(checked.points - checked.points_outdated, "stored point");
        writeln!(
            out,
            "The file is sound, the hash chain over {entries} is unbroken, and {points} match a \
             fresh replay."
        )?;
        if checked.points_outdated > 0 {
            let outdated = count(checked.points_outdated, "point");
            writeln!(
                out,
                "{outdated} stored by an earlier release now work out otherwise; the next entry \
                 rewrites them."
            )?;
        }
        if checked.points_unwritten > 0 {
            let unwritten = count(checked.points_unwritten, "point");
            writeln!(
                out,
                "{unwritten} not in the points table yet; opening the book writes them."
            )?;
        }
        writeln!(out, "Head of the chain: {}", checked.head)?;
        writeln!(out, "Backups kept: {}", backups.len())?;
    }
    if is_sound {
        return Ok(());
    }
    for fault in &checked.faults {
        say_about(book, fault);
    }
    let faults = count(checked.faults.len(), "fault");
    Err(Failure::input(book, format!("the check found {faults}")))
}
