//! An open book: the job, and the file that must hold an entry before the page may call it saved.

use crate::adjust::{Accepted, Adjustment, HoldError, Holding};
use crate::book::{Entry, EntryNo, Key, Verb};
use crate::datum::{Epoch, GeoidShelf};
use crate::import::{Merged, geoid_folders};
use crate::reduce::{Job, JobError};
use crate::report::{NotePage, Reporter, pages};
use crate::store::{Backups, Batch, Displaced, Store, StoreError};
use chrono::{DateTime, Datelike, FixedOffset, SecondsFormat};
use std::ops::{Range, RangeInclusive};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A backup is made after this many entries, and on closing.
const BACKUP_EVERY: usize = 200;

#[derive(Debug, thiserror::Error)]
pub enum SessionError {
    #[error(transparent)]
    Refused(#[from] JobError),
    #[error(transparent)]
    Store(#[from] StoreError),
}

pub struct Session {
    pub job: Job,
    pub store: Store,
    /// None for a scratch book.
    pub path: Option<PathBuf>,
    /// Where geoid grids are looked for, after the book's own folder.
    pub geoids: Option<PathBuf>,
    /// The entries of each page of notes, what the title page says, and the accepted adjustment.
    pub pages: Vec<NotePage>,
    pub title: Vec<(String, String)>,
    pub accepted: Option<Accepted>,
    /// The accepted adjustment's coordinates, with all later work built on them.
    pub holding: Result<Holding, HoldError>,
    /// An adjustment that is about to be accepted by this entry, and so need not be run again.
    ready: Option<(EntryNo, Arc<Adjustment>)>,
    /// The entries that each key of this sitting stored, so that undo takes them back together.
    pub batches: Vec<RangeInclusive<EntryNo>>,
    /// The entries that other processes have stored during this sitting, by index.
    pub foreign: Vec<Range<usize>>,
    /// A clock that stands still, for replays.
    pub fixed_time: Option<DateTime<FixedOffset>>,
    /// The folder of all books' backups.
    backups: Option<PathBuf>,
    backed_up: usize,
    points_whole: bool,
}

impl Session {
    fn new(
        job: Job,
        store: Store,
        path: Option<PathBuf>,
        geoids: Option<PathBuf>,
        backups: Option<PathBuf>,
    ) -> Self {
        let backed_up = job.book.len();

        let mut session = Self {
            job,
            store,
            path,
            geoids,
            pages: Vec::new(),
            title: Vec::new(),
            accepted: None,
            holding: Err(HoldError::None),
            ready: None,
            batches: Vec::new(),
            foreign: Vec::new(),
            fixed_time: None,
            backups,
            backed_up,
            points_whole: false,
        };
        session.index();
        session.hold_afresh();
        session
    }

    /// Opens a book, creating it if it is missing.
    pub fn open(
        path: &Path,
        geoids: Option<PathBuf>,
        backups: Option<&Path>,
    ) -> Result<Self, SessionError> {
        let mut store = Store::write(path)?;
        let (entries, kept) = store.load()?;
        let shelf = GeoidShelf::new(geoid_folders(path, geoids.as_deref()), kept);
        let job = Job::new(entries, shelf)?;
        let backups = backups.map(Path::to_owned);
        Ok(Self::new(
            job,
            store,
            Some(path.to_owned()),
            geoids,
            backups,
        ))
    }

    /// A copy of a job that lasts only as long as this process.
    pub fn scratch(entries: Vec<Entry>, shelf: GeoidShelf) -> Result<Self, SessionError> {
        let entries = entries.into_iter().map(|entry| entry.at_line(0)).collect();
        let job = Job::new(entries, shelf)?;
        let mut session = Self::new(job, Store::scratch()?, None, None, None);
        session
            .store
            .append(&session.job, &session.now(), &Batch::default())?;
        Ok(session)
    }

    fn index(&mut self) {
        let book = &self.job.book;
        self.pages = pages(&self.job);
        self.title = book.title();
        self.accepted = Accepted::of(book);
    }

    fn hold_afresh(&mut self) {
        let is_accepted = |(entry, adjustment): &(EntryNo, Arc<Adjustment>)| {
            let accepted = self.accepted.as_ref();
            accepted.is_some_and(|own| own.entry == *entry && own.options == adjustment.options)
        };
        self.holding = match self.ready.take().filter(is_accepted) {
            Some((entry, adjustment)) => Holding::of(&self.job, adjustment, entry)
                .map_err(|error| JobError::from(error).into()),
            None => Holding::accepted(&self.job),
        };
    }

    /// The entry that accepts an adjustment of the job as it stands.
    pub fn acceptance(&mut self, adjustment: Arc<Adjustment>) -> Entry {
        let entry = adjustment.acceptance();
        self.ready = Some((EntryNo::from_index(self.job.book.len()), adjustment));
        entry
    }

    /// The job that new work builds on.
    pub fn working(&self) -> &Job {
        self.holding
            .as_ref()
            .map_or(&self.job, |holding| &holding.job)
    }

    pub fn reporter(&self) -> Reporter<'_> {
        match &self.holding {
            Ok(holding) => Reporter::of_holding(&self.job, holding),
            Err(_) => Reporter::of(&self.job, None),
        }
    }

    /// What `look` sees with some observations added to the working job.
    pub fn trial<T>(
        &mut self,
        observations: &[Entry],
        look: impl FnOnce(Reporter<'_>) -> T,
    ) -> Result<T, JobError> {
        let Ok(holding) = &mut self.holding else {
            return self
                .job
                .trial(observations, |job| look(Reporter::of(job, None)));
        };
        let before = holding.job.add(observations)?;
        let seen = look(Reporter::of_holding(&self.job, holding));
        holding.job.take_back(before);
        Ok(seen)
    }

    /// The working job as it would be with any entries added.
    pub fn after(&self, entries: &[Entry]) -> Result<Job, JobError> {
        let Some(accepted) = &self.accepted else {
            return self.job.with(entries);
        };
        let book = self.job.book.with(entries)?;
        let standing = Accepted::of(&book).filter(|then| !then.is_stale());
        let is_same = standing
            .as_ref()
            .is_some_and(|then| then.entry == accepted.entry);
        if let Some(holding) = self.holding.as_ref().ok().filter(|_| is_same) {
            return holding.job.with(entries);
        }
        let job = Job::of(book, self.job.shelf.clone())?;
        Ok(Holding::accepted(&job).map_or(job, |holding| holding.job))
    }

    pub fn last_page(&self) -> usize {
        self.pages.len().saturating_sub(1)
    }

    pub fn title_item(&self, key: &str) -> &str {
        self.title
            .iter()
            .find(|(known, _)| known == key)
            .map_or("", |(_, text)| text)
    }

    /// Today, in decimal years.
    pub fn epoch(&self) -> Epoch {
        let today = self
            .fixed_time
            .unwrap_or_else(|| chrono::Local::now().fixed_offset());
        Epoch(f64::from(today.year()) + (f64::from(today.ordinal()) - 0.5) / 365.25)
    }

    fn now(&self) -> String {
        self.fixed_time
            .unwrap_or_else(|| chrono::Local::now().fixed_offset())
            .to_rfc3339_opts(SecondsFormat::Secs, false)
    }

    fn stored(&mut self, before: usize) {
        self.batches
            .push(EntryNo::from_index(before)..=EntryNo(self.job.book.len() as u32));
        self.points_whole = false;
        // A shot only lengthens the last page, and is spared a pass over the whole book.
        let added = &self.job.book.entries()[before..];
        // But a level's backsight may begin another line, and so another page.
        let may_turn =
            |entry: &Entry| entry.verb() == Verb::Bs && self.job.book.open_level().is_some();
        let is_shot = |entry: &Entry| {
            entry.verb().is_pointing() && entry.get(Key::Setup).is_none() && !may_turn(entry)
        };
        let on_fixes = self.pages.last().is_some_and(|page| page.has_fixes);
        let only_shots = added.iter().all(|entry| {
            if on_fixes {
                entry.verb() == Verb::Fix
            } else {
                is_shot(entry)
            }
        });
        if only_shots && let Some(page) = self.pages.last_mut().filter(|page| page.deed.is_none()) {
            page.entries.end = self.job.book.len();
        } else {
            self.index();
        }
        let added = &self.job.book.entries()[before..];
        let standing = self
            .accepted
            .as_ref()
            .filter(|accepted| !accepted.is_stale());
        let is_up_to_date = match &mut self.holding {
            Ok(holding) => {
                standing.is_some_and(|accepted| accepted.entry == holding.until)
                    && holding.job.add(added).is_ok()
            }
            Err(_) => only_shots,
        };
        if !is_up_to_date {
            self.hold_afresh();
        }
    }

    /// Stamps entries and stores them, all or none. If they are refused, the job is as the file has
    /// it.
    pub fn save(&mut self, entries: &[Entry]) -> Result<(), SessionError> {
        let now = self.now();
        let length = self.job.book.len();
        if let Some(path) = &self.path {
            self.store.regain(path);
        }
        let stamp = |entry: &Entry| entry.clone().at_line(0).stamped(Key::Time, &now);
        let stamped: Vec<Entry> = entries.iter().map(stamp).collect();
        let before = self.job.add(&stamped)?;
        let batch = Batch {
            defer_points: true,
            ..Batch::default()
        };
        if let Err(error) = self.store.append(&self.job, &now, &batch) {
            self.job.take_back(before);
            self.catch_up()?;
            return Err(error.into());
        }
        self.stored(length);
        Ok(())
    }

    /// Stores an import that was prepared from this job.
    pub fn save_import(&mut self, merged: Merged) -> Result<(), SessionError> {
        let length = self.job.book.len();
        if merged.record.first.index() != length {
            return Err(StoreError::Behind.into());
        }
        let batch = Batch {
            imports: &[merged.record],
            defer_points: true,
            progress: None,
        };
        self.store.append(&merged.job, &self.now(), &batch)?;
        self.job = merged.job;
        self.job.book.forget_lines();
        self.stored(length);
        Ok(())
    }

    /// Takes in what another process has stored, and says whether there was anything.
    pub fn catch_up(&mut self) -> Result<bool, SessionError> {
        if self.displaced().is_some() || !self.store.is_behind() {
            return Ok(false);
        }
        let length = self.job.book.len();
        let (entries, kept) = self.store.load()?;
        let shelf = self.job.shelf.with(&GeoidShelf::new(Vec::new(), kept));
        let reloaded = Job::new(entries, shelf);
        // If they cannot be read, the store must go on refusing to write after them.
        self.job = reloaded.inspect_err(|_| self.store.disown())?;
        self.foreign.push(length..self.job.book.len());
        self.ready = None;
        self.index();
        self.hold_afresh();
        Ok(true)
    }

    /// What has become of the book's file, if it is no longer where it was opened.
    pub fn displaced(&mut self) -> Option<Displaced> {
        self.store.confirm_place().err()
    }

    /// Where a displaced book would be saved: under its own name if that is free, and else beside
    /// it. If its folder has gone too, the current folder serves.
    pub fn refuge(&self) -> PathBuf {
        let own = self.path.clone().unwrap_or_default();
        let has_folder =
            std::path::absolute(&own).is_ok_and(|path| path.parent().is_some_and(Path::is_dir));
        let own = if has_folder {
            own
        } else {
            own.file_name().unwrap_or_default().into()
        };
        let stem = own.file_stem().unwrap_or_default().to_string_lossy();
        let others =
            (1..).map(|number| own.with_file_name(format!("{stem}-rescued-{number}.fieldbook")));
        let mut names = std::iter::once(own.clone()).chain(others);
        names
            .find(|name| name.symlink_metadata().is_err())
            .unwrap_or_default()
    }

    /// Saves a displaced book there, and goes on in the new file.
    pub fn rescue(&mut self) -> Result<PathBuf, StoreError> {
        let path = self.refuge();
        self.store.rescue(&path, &self.job, &self.now())?;
        self.path = Some(path.clone());
        self.points_whole = false;
        Ok(path)
    }

    /// Whether the points table still has rows to be written.
    pub fn is_busy(&self) -> bool {
        !self.points_whole
    }

    /// A little of the work that can wait. The points table is derived, so failing to write it
    /// loses nothing.
    pub fn tidy(&mut self) -> Result<(), StoreError> {
        if !self.points_whole {
            self.points_whole = self.store.fill_points(&self.job).unwrap_or(true);
        } else if self.job.book.len() >= self.backed_up + BACKUP_EVERY {
            self.back_up()?;
        }
        Ok(self.store.fold_log()?)
    }

    fn back_up(&mut self) -> Result<(), StoreError> {
        self.backed_up = self.job.book.len();
        match self.backups.as_ref().zip(self.path.as_ref()) {
            Some((root, path)) => Backups::of(root, path).add(&self.store),
            None => Ok(()),
        }
    }

    /// Finishes the points table and makes a backup. An error here is only the backup's.
    pub fn close(mut self) -> Result<(), StoreError> {
        while !self.store.fill_points(&self.job).unwrap_or(true) {}
        if self.job.book.len() == self.backed_up {
            Ok(())
        } else {
            self.back_up()
        }
    }
}
