//! One SQLite file a job. The entries are the record; the points table is kept beside them for
//! other programs.

mod backup;
mod check;
mod error;
mod file;
mod geoid;
mod points;

pub use backup::Backups;
pub use error::StoreError;
pub use file::{is_database, is_same_file};

use crate::book::{BookError, Entry, EntryNo, Fault, MOST_ENTRIES, Place};
use crate::datum::KeptGeoid;
use crate::reduce::Job;
use rusqlite::{Connection, OptionalExtension, TransactionBehavior, params};
use sha2::{Digest, Sha256};
use std::path::Path;

/// A file that was imported, and the entries that it became.
#[derive(Debug, Clone)]
pub struct ImportRecord {
    pub digest: [u8; 32],
    pub name: String,
    pub first: EntryNo,
    pub last: EntryNo,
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

/// An open book.
pub struct Store {
    connection: Connection,
    writing: bool,
    /// How many entries this process has seen in it.
    known: usize,
}

/// An entry's hash, which takes in the hash of the one before.
fn link(previous: &[u8], number: EntryNo, stored: &str, text: &str) -> [u8; 32] {
    let mut hash = Sha256::new_with_prefix(previous);
    for part in [&number.to_string(), stored, text] {
        hash.update(part);
        hash.update("\n");
    }
    hash.finalize().into()
}

/// Where the hash chain ends.
#[derive(Default)]
struct ChainEnd {
    entries: usize,
    hash: Vec<u8>,
}

fn chain_end(connection: &Connection) -> Result<ChainEnd, StoreError> {
    let mut query = connection
        .prepare_cached("SELECT number, hash FROM entries ORDER BY number DESC LIMIT 1")?;
    let last = query.query_row([], |row| {
        Ok(ChainEnd {
            entries: row.get::<_, u32>(0)? as usize,
            hash: row.get(1)?,
        })
    });
    Ok(last.optional()?.unwrap_or_default())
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
    /// Opens a book to add to it, creating it if it is missing.
    pub fn write(path: &Path) -> Result<Self, StoreError> {
        Ok(Self {
            connection: file::open(path, true)?,
            writing: true,
            known: 0,
        })
    }

    /// Opens a book only to read it.
    pub fn read(path: &Path) -> Result<Self, StoreError> {
        Ok(Self {
            connection: file::open(path, false)?,
            writing: false,
            known: 0,
        })
    }

    /// An empty book in memory.
    pub fn scratch() -> Result<Self, StoreError> {
        Ok(Self {
            connection: file::scratch()?,
            writing: true,
            known: 0,
        })
    }

    /// Opens a book again if it was read-only when it was opened, in case it no longer is.
    pub fn regain(&mut self, path: &Path) {
        let read_only = self.connection.is_readonly(rusqlite::MAIN_DB);
        if read_only.unwrap_or(false)
            && let Ok(connection) = file::open(path, true)
        {
            self.connection = connection;
        }
    }

    /// Every entry, and the geoid nodes that the book keeps, as of one moment.
    pub fn load(&mut self) -> Result<(Vec<Entry>, Vec<KeptGeoid>), StoreError> {
        let transaction = self.connection.transaction()?;
        let entries = entries(&transaction)?;
        let geoids = geoid::load(&transaction)?;
        self.known = entries.len();
        Ok((entries, geoids))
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
        self.known = usize::MAX;
    }

    /// Whether another process has added entries since they were loaded.
    pub fn is_behind(&self) -> bool {
        chain_end(&self.connection).is_ok_and(|end| end.entries != self.known)
    }

    /// Writes the entries that `job` has beyond those loaded, all or none. When this returns they
    /// are on the disk.
    pub fn append(&mut self, job: &Job, now: &str, batch: &Batch<'_>) -> Result<(), StoreError> {
        let transaction = self
            .connection
            .transaction_with_behavior(TransactionBehavior::Immediate)?;
        let end = chain_end(&transaction)?;
        if end.entries != self.known {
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
        insert_entries(&transaction, job, end, now, &mut tick)?;
        transaction
            .prepare_cached("DELETE FROM meta WHERE key = 'draft'")?
            .execute([])?;
        for import in batch.imports {
            transaction.execute(
                "INSERT INTO imports VALUES (?1, ?2, ?3, ?4)",
                params![import.digest, import.name, import.first.0, import.last.0],
            )?;
        }
        points::forget_from(&transaction, job.survey.unchanged)?;
        points::fill(&transaction, job, batch.defer_points, &mut tick)?;
        geoid::keep(&transaction, job)?;
        transaction.commit()?;
        self.known = job.book.len();
        Ok(())
    }

    /// Writes some more of a points table that a deferring batch left short. Says whether it is now
    /// whole.
    pub fn fill_points(&mut self, job: &Job) -> Result<bool, StoreError> {
        let is_whole = points::count(&self.connection)? >= job.survey.coordinates.count();
        if is_whole || file::is_older(&self.connection)? {
            return Ok(true);
        }
        let transaction = self
            .connection
            .transaction_with_behavior(TransactionBehavior::Immediate)?;
        if chain_end(&transaction)?.entries != job.book.len() {
            return Err(StoreError::Behind);
        }
        let whole = points::fill(&transaction, job, true, &mut || ())?;
        transaction.commit()?;
        Ok(whole)
    }

    /// The last import of a file with this content.
    pub fn imported(&self, digest: [u8; 32]) -> Result<Option<ImportRecord>, StoreError> {
        let sql =
            "SELECT name, first, last FROM imports WHERE digest = ?1 ORDER BY first DESC LIMIT 1";
        let read = |row: &rusqlite::Row<'_>| {
            Ok(ImportRecord {
                digest,
                name: row.get(0)?,
                first: EntryNo(row.get(1)?),
                last: EntryNo(row.get(2)?),
            })
        };
        Ok(self.connection.query_row(sql, [digest], read).optional()?)
    }

    /// The half-typed line, which storing any entry clears.
    pub fn draft(&self) -> Option<String> {
        match meta::<String>(&self.connection, "draft") {
            Ok(Some(draft)) if !draft.is_empty() => Some(draft),
            _ => None,
        }
    }

    pub fn keep_draft(&self, draft: &str) -> Result<(), StoreError> {
        set_meta(&self.connection, "draft", draft)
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
        if self.writing {
            file::close(&self.connection);
        }
    }
}

/// Carries the hash chain on from `end` through the rest of the job's entries.
fn insert_entries(
    connection: &Connection,
    job: &Job,
    end: ChainEnd,
    now: &str,
    tick: &mut dyn FnMut(),
) -> Result<(), StoreError> {
    let mut insert =
        connection.prepare_cached("INSERT INTO entries VALUES (?1, ?2, ?3, ?4, ?5)")?;
    let mut hash = end.hash;
    for number in job.book.numbers().skip(end.entries) {
        let entry = job.book.entry(number);
        let verb = entry.verb().name();
        hash = link(&hash, number, now, entry.text()).to_vec();
        insert.execute(params![number.0, now, verb, entry.text(), hash])?;
        tick();
    }
    set_meta(connection, "head", hash)
}

fn entries(connection: &Connection) -> Result<Vec<Entry>, StoreError> {
    let mut query = connection.prepare("SELECT number, text FROM entries ORDER BY number")?;
    let mut rows = query.query([])?;
    let mut entries = Vec::new();
    while let Some(row) = rows.next()? {
        let number = EntryNo::from_index(entries.len());
        let refuse = |fault| BookError {
            place: Place::Entry(number),
            fault,
        };
        if entries.len() == MOST_ENTRIES {
            return Err(refuse(Fault::TooMany(MOST_ENTRIES)).into());
        }
        let missing = || StoreError::Damaged(format!("entry {number} is missing"));
        let Ok(text) = row.get_ref(1)?.as_str() else {
            return Err(missing());
        };
        if row.get(0).ok() != Some(number.0) {
            return Err(missing());
        }
        let entry = Entry::parse(text).map_err(refuse)?;
        entries.push(entry.ok_or_else(missing)?);
    }
    Ok(entries)
}
