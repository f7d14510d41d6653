//! Opening a book file: telling it from other files before SQLite touches it, and giving a new one
//! its tables.

use super::StoreError;
use rusqlite::config::DbConfig;
use rusqlite::{Connection, OpenFlags, Transaction, TransactionBehavior};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// "FBOK", in the SQLite header.
const APPLICATION_ID: i32 = 0x4642_4F4B;
/// What makes each format from the one before. The format version is how many have been run.
const MIGRATIONS: [&str; 2] = [include_str!("format-1.sql"), include_str!("format-2.sql")];
const FORMAT: i32 = MIGRATIONS.len() as i32;
/// How long another program's write is waited for.
const PATIENCE: Duration = Duration::from_secs(3);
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
        return super::place::identity(&one) == super::place::identity(&other);
    }
    match (one.canonicalize(), other.canonicalize()) {
        (Ok(one), Ok(other)) => one == other,
        _ => false,
    }
}

fn beside(path: &Path, ending: &str) -> PathBuf {
    let mut name = path
        .canonicalize()
        .unwrap_or(path.to_owned())
        .into_os_string();
    name.push(ending);
    name.into()
}

pub(super) fn log_of(path: &Path) -> PathBuf {
    beside(path, "-wal")
}

/// Removes the log and its index that a book which is no longer there has left.
pub(super) fn remove_logs(path: &Path) {
    for ending in ["-wal", "-shm"] {
        let _ = std::fs::remove_file(beside(path, ending));
    }
}

/// A hidden file with the permissions of any new file.
pub fn temporary_in(folder: &Path) -> std::io::Result<tempfile::NamedTempFile> {
    // A missing folder is reported without the temporary file's name.
    folder.metadata()?;
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    builder.prefix(".fieldbook-").tempfile_in(folder)
}

/// Whether a book's folder has room for a write-ahead log and its index. A book that is switched to
/// one without that room cannot even be read.
fn has_room_for_log(path: &Path) -> bool {
    const ROOM: usize = 128 << 10;
    let folder = log_of(path)
        .parent()
        .map(Path::to_owned)
        .unwrap_or_default();
    temporary_in(&folder)
        .and_then(|mut trial| trial.write_all(&vec![1; ROOM]))
        .is_ok()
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
    let log = log_of(path);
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
    if logged && was_closed && log.exists() {
        return Err(StoreError::StrayLog(log));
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

/// A connection to a file that is known to be a book.
pub(super) fn connect(path: &Path) -> Result<Connection, StoreError> {
    let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let connection = Connection::open_with_flags(std::path::absolute(path)?, flags)?;
    connection.busy_timeout(PATIENCE)?;
    connection.execute_batch(
        "PRAGMA trusted_schema = OFF; PRAGMA synchronous = EXTRA; PRAGMA fullfsync = ON;",
    )?;
    Ok(connection)
}

/// A connection to a book that was left with a log, on a disk with no room for the log's index. The
/// index is kept in memory instead, which shuts other programs out meanwhile.
fn connect_on_a_full_disk(path: &Path) -> Result<Connection, StoreError> {
    let connection = Connection::open_with_flags(
        std::path::absolute(path)?,
        OpenFlags::SQLITE_OPEN_READ_WRITE,
    )?;
    connection.execute_batch(
        "PRAGMA locking_mode = EXCLUSIVE; PRAGMA trusted_schema = OFF; PRAGMA synchronous = EXTRA;",
    )?;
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
    let mut connection =
        match connect(path).and_then(|connection| format_of(&connection).map(|_| connection)) {
            Err(StoreError::Disk(_) | StoreError::Full) => connect_on_a_full_disk(path)?,
            connected => connected?,
        };
    match format_of(&connection)? {
        0 if !writing => return scratch(),
        0 => create(&mut connection)?,
        format => admit(APPLICATION_ID, format)?,
    }
    if !writing {
        connection.pragma_update(None, "query_only", true)?;
    } else if has_room_for_log(path) {
        // With a write-ahead log, readers and the writer never wait for each other. A read-only
        // file refuses, and says so at the first entry.
        let _ = connection.pragma_update(None, "journal_mode", "WAL");
    }
    Ok(connection)
}

/// Folds the log back in and empties it, unless that would mean waiting for another program.
pub(super) fn fold_log(connection: &Connection) {
    let _ = connection.busy_timeout(Duration::ZERO);
    let _ = connection.execute_batch("PRAGMA wal_checkpoint(TRUNCATE);");
    let _ = connection.busy_timeout(PATIENCE);
}

/// Has a connection write nothing as it closes.
pub(super) fn leave_as_it_is(connection: &Connection) {
    let _ = connection.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true);
}

/// Folds the log back in, so that a closed book is one file that opens on read-only media too.
/// While others still have it open this does nothing, and the last of them to close folds it in.
pub(super) fn close(connection: &Connection) {
    let _ = connection.busy_timeout(Duration::ZERO);
    let _ =
        connection.execute_batch("PRAGMA wal_checkpoint(PASSIVE); PRAGMA journal_mode = DELETE;");
}
