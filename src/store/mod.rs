//! One SQLite file a job. The entries are the record; the points table is kept beside them for
//! other programs.

mod backup;
mod chain;
mod check;
mod error;
mod file;
mod geoid;
mod place;
mod points;

pub use backup::Backups;
pub use error::StoreError;
pub use file::{is_database, is_same_file, temporary_in};
pub use place::Displaced;

use crate::book::{Book, Entry, EntryNo, Verb, each_in};
use crate::datum::KeptGeoid;
use crate::reduce::Job;
use chain::ChainEnd;
use place::Whereabouts;
use rusqlite::{Connection, OptionalExtension, TransactionBehavior, params};

use std::path::Path;

/// A file that was imported, and the entries that it became.
#[derive(Debug, Clone)]
pub struct ImportRecord {
    /// It is known again by any of these.
    pub digests: Vec<[u8; 32]>,
    pub name: String,
    pub first: EntryNo,
    pub last: EntryNo,
}

impl ImportRecord {
    /// Whether it has not been struck. Striking a doubt that it left does not count.
    pub fn stands_in(&self, book: &Book) -> bool {
        let entries = each_in(&(self.first..=self.last)).filter(|entry| entry.index() < book.len());
        entries
            .filter(|entry| book.entry(*entry).verb() != Verb::Doubt)
            .last()
            .is_some_and(|last| book.is_live(last))
    }
}

/// What goes with a batch of new entries.
#[derive(Default)]
pub struct Batch<'a> {
    pub imports: &'a [ImportRecord],
    /// Whether a long rewrite of the points table may be left for [`Store::fill_points`] to
    /// finish.
    pub defer_points: bool,
    /// Told how many rows are written so far.
    pub progress: Option<&'a dyn Fn(usize)>,
}

/// A book's entries and geoids, with what is wrong with its hash chain.
type Salvaged = (Vec<Entry>, Vec<KeptGeoid>, Option<StoreError>);

/// An open book.
pub struct Store {
    connection: Connection,
    writing: bool,
    /// The last entry that this process has seen in it.
    end: ChainEnd,
    /// Whether nothing may be written until the entries are loaded again.
    is_disowned: bool,
    /// None for a book that is in memory, or is only being read.
    whereabouts: Option<Whereabouts>,
}

fn set_meta(
    connection: &Connection,
    key: &str,
    value: impl rusqlite::ToSql,
) -> Result<(), StoreError> {
    connection
        .prepare_cached("INSERT OR REPLACE INTO meta VALUES (?1, ?2)")?
        .execute(params![key, value])?;
    Ok(())
}

fn meta<T: rusqlite::types::FromSql>(
    connection: &Connection,
    key: &str,
) -> Result<Option<T>, StoreError> {
    let sql = "SELECT value FROM meta WHERE key = ?1";
    let value = connection.query_row(sql, [key], |row| row.get(0));
    Ok(value.optional()?)
}

impl Store {
    fn on(connection: Connection, writing: bool, whereabouts: Option<Whereabouts>) -> Self {
        Self {
            connection,
            writing,
            end: ChainEnd::default(),
            is_disowned: false,
            whereabouts,
        }
    }

    /// Opens a book to add to it, creating it if it is missing.
    pub fn write(path: &Path) -> Result<Self, StoreError> {
        let connection = file::open(path, true)?;
        Ok(Self::on(connection, true, Some(Whereabouts::of(path)?)))
    }

    /// Opens a book only to read it.
    pub fn read(path: &Path) -> Result<Self, StoreError> {
        Ok(Self::on(file::open(path, false)?, false, None))
    }

    /// An empty book in memory.
    pub fn scratch() -> Result<Self, StoreError> {
        Ok(Self::on(file::scratch()?, true, None))
    }

    /// Opens a book again if it was read-only when it was opened, in case it no longer is.
    pub fn regain(&mut self, path: &Path) {
        let read_only = self.connection.is_readonly(rusqlite::MAIN_DB);
        if read_only.unwrap_or(false)
            && self.confirm_place().is_ok()
            && let Ok(connection) = file::open(path, true)
        {
            self.connection = connection;
            self.note_own_write();
        }
    }

    /// Every entry, and the geoid nodes that the book keeps, as of one moment. A book whose
    /// hash chain is broken is refused.
    pub fn load(&mut self) -> Result<(Vec<Entry>, Vec<KeptGeoid>), StoreError> {
        let (entries, geoids, damage) = self.salvage()?;
        self.is_disowned = damage.is_some();
        damage.map_or(Ok((entries, geoids)), Err)
    }

    /// The same, with what is wrong with the hash chain if anything is.
    pub fn salvage(&mut self) -> Result<Salvaged, StoreError> {
        let transaction = self.connection.transaction()?;
        let (entries, walked) = chain::read(&transaction)?;
        let geoids = geoid::load(&transaction)?;
        let damage = walked.damage();
        if damage.is_none() {
            self.end = walked.end;
        }
        Ok((entries, geoids, damage))
    }

    /// When each entry was written to the file.
    pub fn stamps(&self) -> Result<Vec<String>, StoreError> {
        let mut query = self
            .connection
            .prepare("SELECT stored FROM entries ORDER BY number")?;
        Ok(query
            .query_map([], |row| row.get(0))?
            .collect::<Result<_, _>>()?)
    }

    /// Forgets that the entries were loaded, so that nothing is written after them until they are
    /// loaded again.
    pub fn disown(&mut self) {
        self.is_disowned = true;
    }

    /// Whether another process has added entries since they were loaded.
    pub fn is_behind(&self) -> bool {
        self.is_disowned || ChainEnd::of(&self.connection).is_ok_and(|end| end != self.end)
    }

    /// Writes the entries that `job` has beyond those loaded, all or none. When this returns they
    /// are on the disk.
    pub fn append(&mut self, job: &Job, now: &str, batch: &Batch<'_>) -> Result<(), StoreError> {
        self.confirm_place()?;
        let transaction = self
            .connection
            .transaction_with_behavior(TransactionBehavior::Immediate)?;
        let end = ChainEnd::of(&transaction)?;
        if self.is_disowned || end != self.end {
            return Err(StoreError::Behind);
        }
        file::migrate(&transaction)?;
        let mut rows = 0;
        let mut tick = || {
            rows += 1;
            if rows % 1024 == 0
                && let Some(progress) = batch.progress
            {
                progress(rows);
            }
        };
        // An import is added in several steps, and the job knows only what the last has changed.
        let kept = if end.entries == 0 || !batch.imports.is_empty() {
            0
        } else {
            job.survey.unchanged
        };
        let end = chain::extend(&transaction, job, end, now, &mut tick)?;
        transaction
            .prepare_cached("DELETE FROM meta WHERE key = 'draft'")?
            .execute([])?;
        for import in batch.imports {
            for digest in &import.digests {
                transaction.execute(
                    "INSERT INTO imports VALUES (?1, ?2, ?3, ?4)",
                    params![digest, import.name, import.first.0, import.last.0],
                )?;
            }
        }
        points::forget_from(&transaction, kept)?;
        points::fill(&transaction, job, batch.defer_points, &mut tick)?;
        geoid::keep(&transaction, job)?;
        transaction.commit()?;
        self.end = end;
        self.note_own_write();
        Ok(())
    }

    /// Writes some more of a points table that a deferring batch left short. Says whether it is now
    /// whole.
    pub fn fill_points(&mut self, job: &Job) -> Result<bool, StoreError> {
        self.confirm_place()?;
        let is_whole = points::count(&self.connection)? >= job.survey.coordinates.count();
        if is_whole || file::is_older(&self.connection)? {
            return Ok(true);
        }
        let transaction = self
            .connection
            .transaction_with_behavior(TransactionBehavior::Immediate)?;
        if ChainEnd::of(&transaction)?.entries != job.book.len() {
            return Err(StoreError::Behind);
        }
        let whole = points::fill(&transaction, job, true, &mut || ())?;
        transaction.commit()?;
        self.note_own_write();
        Ok(whole)
    }

    /// The last import of a file with this content.
    pub fn imported(&self, digest: [u8; 32]) -> Result<Option<ImportRecord>, StoreError> {
        let sql =
            "SELECT name, first, last FROM imports WHERE digest = ?1 ORDER BY first DESC LIMIT 1";
        let read = |row: &rusqlite::Row<'_>| {
            Ok(ImportRecord {
                digests: vec![digest],
                name: row.get(0)?,
                first: EntryNo(row.get(1)?),
                last: EntryNo(row.get(2)?),
            })
        };
        Ok(self.connection.query_row(sql, [digest], read).optional()?)
    }

    /// Whether its first entries were imported from a file of this name.
    pub fn began_as(&self, name: &str) -> bool {
        let sql = "SELECT 1 FROM imports WHERE name = ?1 AND first = 1";
        self.connection.query_row(sql, [name], |_| Ok(())).is_ok()
    }

    /// The half-typed line, which storing any entry clears.
    pub fn draft(&self) -> Option<String> {
        match meta::<String>(&self.connection, "draft") {
            Ok(Some(draft)) if !draft.is_empty() => Some(draft),
            _ => None,
        }
    }

    pub fn keep_draft(&mut self, draft: &str) -> Result<(), StoreError> {
        self.confirm_place()?;
        set_meta(&self.connection, "draft", draft)?;
        self.note_own_write();
        Ok(())
    }

    /// Has every later write fail as it would on a full disk or a read-only file.
    #[cfg(test)]
    pub fn obstruct(&self, pragma: &str) {
        self.connection
            .execute_batch(&format!("PRAGMA {pragma}"))
            .unwrap();
    }
}

impl Drop for Store {
    fn drop(&mut self) {
        match self.confirm_place() {
            Err(displaced) => self.abandon(displaced),
            Ok(()) if self.writing => file::close(&self.connection),
            Ok(()) => {}
        }
    }
}
