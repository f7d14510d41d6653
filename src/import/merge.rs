//! Appending a file's entries to a book: its settings kept apart, its numbers moved, and clashing
//! names found.

use super::{Account, ImportError, Source, book_settings, cautions};
use crate::book::{
    Book, DoubtKind, Draft, Entry, EntryNo, Key, Record, Settings, Verb, transplanted,
};
use crate::reduce::{ANOTHER_PLACE, Job, Moved};
use crate::store::{ImportRecord, Store};
use crate::units::{Length, Units, count};
use rustc_hash::{FxHashMap, FxHashSet};

/// How a file is to join a book.
#[derive(Debug, Clone, Default)]
pub struct Joining {
    /// Put before each name that clashes.
    pub prefix: Option<String>,
    /// Whether a file that was imported before may be imported again.
    pub again: bool,
}

/// A book with a file appended, not yet stored.
pub struct Merged {
    pub job: Job,
    pub account: Account,
    pub record: ImportRecord,
}

/// The book with the file's entries after it. The file starts from the default settings, and the
/// book's own come back after it.
fn appended(
    job: &Job,
    source: &Source,
    own: &Book,
    rename: &dyn Fn(&str) -> Option<String>,
) -> Result<Job, ImportError> {
    let mut entries: Vec<Entry> = job
        .book
        .entries()
        .iter()
        .map(|entry| entry.clone().at_line(0))
        .collect();
    let settings = job.book.settings();
    if *settings != Settings::default() {
        entries.push(Settings::default().restoring());
    }
    let offset = entries.len();
    let sourced = |(number, entry): (u32, &Entry)| {
        let line = if entry.line() > 0 {
            entry.line()
        } else {
            number
        };
        transplanted(entry, offset, rename)
            .stamped(Key::Src, &format!("{}:{line}", source.account.file))
    };
    entries.extend((1..).zip(&source.entries).map(sourced));
    entries.extend(book_settings::keep(&job.book, own, offset).corrections);
    let has_work = job
        .book
        .records()
        .any(|(_, record)| *record != Record::Inert);
    if has_work && own.settings() != settings {
        entries.push(settings.restoring());
    }
    let name = job.book.title_item("name");
    if !name.is_empty() && !["", &name].contains(&own.title_item("name").as_str()) {
        entries.push(Draft::new(Verb::Job).with_any("name", &name).entry());
    }
    Ok(Job::new(entries, job.shelf.with(&source.shelf))?)
}

/// The names that the file fixes somewhere else than the book has them. Found by trying it with all
/// shared names apart.
fn clashes(job: &Job, source: &Source, own: &Book) -> Result<Vec<String>, ImportError> {
    let fixed = own.records().filter_map(|(_, record)| match record {
        Record::Control(control) => Some(control.point),
        Record::Pointing(pointing)
            if !pointing.backsight && pointing.reading.distance.is_some() =>
        {
            Some(pointing.target)
        }
        Record::Link(link) => Some(link.to),
        _ => None,
    });
    let mut shared: Vec<_> = fixed
        .filter(|point| job.view().find(own.name(*point)).is_ok())
        .collect();
    shared.sort_unstable();
    shared.dedup();
    // A name that the file uses as a station or backsight before fixing it is the book's point,
    // which it closes on.
    let mut is_first_a_station = FxHashMap::default();
    for (_, record) in own.records() {
        for point in record.points() {
            is_first_a_station
                .entry(point)
                .or_insert(matches!(record, Record::Setup(_)));
        }
    }
    shared.retain(|point| is_first_a_station.get(point) != Some(&true));
    if shared.is_empty() {
        return Ok(Vec::new());
    }
    let names: FxHashSet<&str> = shared.iter().map(|point| own.name(*point)).collect();
    let apart = |name: &str| format!("\u{a0}{name}");
    let trial = appended(job, source, own, &|name| {
        names.contains(name).then(|| apart(name))
    })?;
    let at = |name: &str| trial.view().find(name).ok().map(|(_, fix)| fix.xyz);
    let differs = |name: &&str| {
        at(name)
            .zip(at(&apart(name)))
            .is_some_and(|(ours, theirs)| (ours - theirs).length() > ANOTHER_PLACE)
    };
    Ok(shared
        .iter()
        .map(|point| own.name(*point))
        .filter(differs)
        .map(str::to_owned)
        .collect())
}

/// The warning that is due where notes start in the default units without saying so, and the book
/// is in others.
fn unstated_units(own: &Book, book: Units) -> Option<String> {
    let first = own
        .records()
        .find(|(_, record)| **record != Record::Inert)?
        .0;
    let states = |key| {
        own.live(Verb::Set)
            .any(|set| set < first && own.fields(set).get(key).is_some())
    };
    let default = Units::default();
    let kept = [book.length.name(), book.angle.name()];
    let units = [Key::Length, Key::Angle]
        .into_iter()
        .zip([default.length.name(), default.angle.name()])
        .zip(kept);
    let unstated = units.filter(|((key, read), kept)| read != kept && !states(*key));
    let texts: Vec<_> = unstated
        .map(|((key, read), kept)| format!("{key}={read} (the book has {kept})"))
        .collect();
    (!texts.is_empty()).then(|| {
        format!(
            "the notes do not state their units, so they are read with {}",
            texts.join(" and ")
        )
    })
}

fn refuse_repeat(source: &Source, store: &Store, book: &Book) -> Result<(), ImportError> {
    for digest in &source.digests {
        if let Some(earlier) = store.imported(*digest)?
            && earlier.stands_in(book)
        {
            return Err(ImportError::Again {
                name: earlier.name,
                first: earlier.first.0,
                last: earlier.last.0,
            });
        }
    }
    Ok(())
}

/// Appends a file to a job. `store` is the book's, if it exists yet.
pub fn merge(
    job: &Job,
    source: Source,
    store: Option<&Store>,
    joining: &Joining,
) -> Result<Merged, ImportError> {
    if let Some(store) = store.filter(|_| !joining.again) {
        refuse_repeat(&source, store, &job.book)?;
    }
    let own = Book::new(source.entries.clone())?;
    if let Some(key) = job.book.book_settings().conflict(own.book_settings()) {
        return Err(ImportError::Conflict(key));
    }
    if let Some((ours, theirs)) = job.book.origin().zip(own.origin())
        && ours.value != theirs.value
    {
        return Err(ImportError::OtherOrigin);
    }
    let clashes = clashes(job, &source, &own)?;
    let clashing: FxHashSet<&str> = clashes.iter().map(String::as_str).collect();
    let rename = |name: &str| {
        joining
            .prefix
            .as_ref()
            .filter(|_| clashing.contains(name))
            .map(|prefix| format!("{prefix}{name}"))
    };
    let mut merged = appended(job, &source, &own, &rename)?;
    let mut account = source.account;
    account.compare(&merged, &rename);
    let mut doubts = Vec::from_iter(account.disagreement(merged.book.units()));
    account.warnings.extend(cautions(&own));
    for warning in book_settings::keep(&job.book, &own, 0).warnings {
        account.warnings.push((0, warning));
    }
    if let Some(first) = clashes.first() {
        let listed = clashes
            .iter()
            .take(12)
            .map(String::as_str)
            .collect::<Vec<_>>()
            .join(", ")
            + if clashes.len() > 12 { ", ..." } else { "" };
        let outcome = match rename(first) {
            Some(renamed) => format!("the file's are renamed, as {renamed}"),
            None => "they are taken to be the same points; to keep them apart, import with a \
                     prefix instead"
                .to_owned(),
        };
        account.warnings.push((
            0,
            format!("the book has other points of the same name ({listed}); {outcome}"),
        ));
    }
    let moves: Vec<_> = job
        .moves(&merged)
        .into_iter()
        .filter(|(_, moved)| !matches!(moved, Moved::Gained | Moved::GainedHeight))
        .collect();
    if let Some((name, most)) = moves.first() {
        let by = match most {
            Moved::By(step) => format!(
                "by {}",
                job.book.units().named(Length::from_metres(step.0.norm()))
            ),
            _ => "which is left with no position".to_owned(),
        };
        let text = format!(
            "the file moves {} that the book already had, most of all {name}, {by}",
            count(moves.len(), "point")
        );
        account.warnings.push((0, text));
    }
    if let Some(text) = unstated_units(&own, job.book.units()) {
        doubts.push(account.doubt_entry(1, DoubtKind::Assumed, &text));
        account.doubt(0, DoubtKind::Assumed, text);
    }
    merged.add(&doubts)?;
    let first = EntryNo::from_index(job.book.len());
    let last = EntryNo(merged.book.len() as u32);
    let record = ImportRecord {
        digests: source.digests,
        name: account.file.clone(),
        first,
        last,
    };
    Ok(Merged {
        job: merged,
        account: Account { clashes, ..account },
        record,
    })
}
