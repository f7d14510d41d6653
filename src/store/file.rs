//! Opening a book file: telling it from other files before SQLite touches it, and giving a new one
//! its tables.

use super::StoreError;
use rusqlite::{Connection, OpenFlags, Transaction, TransactionBehavior};
use std::io::Read;
use std::path::Path;
use std::time::Duration;

/// "FBOK", in the SQLite header.
const APPLICATION_ID: i32 = 0x4642_4F4B;
/// What makes each format from the one before. The format version is how many have been run.
const MIGRATIONS: [&str; 2] = [include_str!("format-1.sql"), include_str!("format-2.sql")];
const FORMAT: i32 = MIGRATIONS.len() as i32;
const MAGIC: &[u8] = b"SQLite format 3\0";

// Places in the header, from SQLite's "Database File Format".
const HEADER_SIZE: u64 = 100;
const WRITE_VERSION_AT: usize = 18;
const USER_VERSION_AT: usize = 60;
const APPLICATION_ID_AT: usize = 68;
/// The write version of a file that uses no write-ahead log.
const WITHOUT_LOG: u8 = 1;

/// Whether a file that starts with these bytes is a SQLite database.
pub fn is_database(head: &[u8]) -> bool {
    head.starts_with(MAGIC)
}

/// Whether two paths lead to one file. Ask before opening what may be the open book: on Unix,
/// closing any handle on a file lets go of SQLite's locks on it.
pub fn is_same_file(one: &Path, other: &Path) -> bool {
    #[cfg(unix)]
    if let (Ok(one), Ok(other)) = (one.metadata(), other.metadata()) {
        // A hard link has a path of its own.
        use std::os::unix::fs::MetadataExt;
        return (one.dev(), one.ino()) == (other.dev(), other.ino());
    }
    match (one.canonicalize(), other.canonicalize()) {
        (Ok(one), Ok(other)) => one == other,
        _ => false,
    }
}

fn admit(application: i32, format: i32) -> Result<(), StoreError> {
    match (application, format) {
        (APPLICATION_ID, 1..=FORMAT) => Ok(()),
        (APPLICATION_ID, found) => Err(StoreError::Newer {
            found,
            known: FORMAT,
        }),
        _ => Err(StoreError::Foreign),
    }
}

/// A number in the header; 0 if the header is cut short of it.
fn header_number(header: &[u8], at: usize) -> i32 {
    let bytes = header.get(at..).and_then(<[u8]>::first_chunk);
    bytes.map_or(0, |bytes| i32::from_be_bytes(*bytes))
}

/// Reads the header as plain bytes, since even opening a database may write to it. An empty file is
/// a blank book.
fn inspect(path: &Path) -> Result<(), StoreError> {
    let mut log = path.as_os_str().to_owned();
    log.push("-wal");
    let logged = std::fs::metadata(&log).is_ok_and(|log| log.len() > 0);
    let mut header = Vec::new();
    std::fs::File::open(path)?
        .take(HEADER_SIZE)
        .read_to_end(&mut header)?;
    if header.is_empty() {
        return Ok(());
    }
    if !is_database(&header) {
        return Err(StoreError::NotABook);
    }
    let application = header_number(&header, APPLICATION_ID_AT);
    let format = header_number(&header, USER_VERSION_AT);
    admit(application, format)?;
    // A closed book has no log. SQLite would play one that a killed process left into a copy put in
    // its book's place.
    let was_closed = header.get(WRITE_VERSION_AT) == Some(&WITHOUT_LOG);
    if logged && was_closed && Path::new(&log).exists() {
        return Err(StoreError::StrayLog(log.into()));
    }
    Ok(())
}

fn format_of(connection: &Connection) -> Result<i32, StoreError> {
    Ok(connection.pragma_query_value(None, "user_version", |row| row.get(0))?)
}

/// Whether a book is in an earlier format, and so has yet to be written to by this release.
pub(super) fn is_older(connection: &Connection) -> Result<bool, StoreError> {
    Ok(format_of(connection)? < FORMAT)
}

/// Brings a book to the present format, within the transaction that is open.
pub(super) fn migrate(transaction: &Transaction<'_>) -> Result<(), StoreError> {
    if !is_older(transaction)? {
        return Ok(());
    }
    for step in MIGRATIONS.iter().skip(format_of(transaction)? as usize) {
        transaction.execute_batch(step)?;
    }
    transaction.pragma_update(None, "application_id", APPLICATION_ID)?;
    Ok(transaction.pragma_update(None, "user_version", FORMAT)?)
}

/// Gives a blank book its tables.
fn create(connection: &mut Connection) -> Result<(), StoreError> {
    let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
    migrate(&transaction)?;
    Ok(transaction.commit()?)
}

/// A book that lives only in memory.
pub(super) fn scratch() -> Result<Connection, StoreError> {
    let mut connection = Connection::open_in_memory()?;
    create(&mut connection)?;
    Ok(connection)
}

/// Opens a book. One for writing is created if it is missing. One in an earlier format stays
/// in it until an entry is added.
///
/// A reader opens the file read-write too, where it may, so that SQLite can finish what a killed
/// writer left.
pub(super) fn open(path: &Path, writing: bool) -> Result<Connection, StoreError> {
    if path.exists() || !writing {
        inspect(path)?;
    } else {
        std::fs::File::create_new(path)?;
    }
    let mut connection = Connection::open_with_flags(
        std::path::absolute(path)?,
        OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX,
    )?;
    connection.busy_timeout(Duration::from_secs(3))?;
    connection.execute_batch(
        "PRAGMA trusted_schema = OFF; PRAGMA synchronous = EXTRA; PRAGMA fullfsync = ON;",
    )?;
    match format_of(&connection)? {
        0 if !writing => return scratch(),
        0 => create(&mut connection)?,
        format => admit(APPLICATION_ID, format)?,
    }
    if writing {
        // With a write-ahead log, readers and the writer never wait for each other. A read-only
        // file refuses, and says so at the first entry.
        let _ = connection.pragma_update(None, "journal_mode", "WAL");
    } else {
        connection.pragma_update(None, "query_only", true)?;
    }
    Ok(connection)
}

/// Folds the log back in, so that a closed book is one file that opens on read-only media too.
/// While others still have it open this does nothing, and the last of them to close folds it in.
pub(super) fn close(connection: &Connection) {
    let _ = connection.busy_timeout(Duration::ZERO);
    let _ =
        connection.execute_batch("PRAGMA wal_checkpoint(PASSIVE); PRAGMA journal_mode = DELETE;");
}
