//! Why a book file cannot be read or written.

use crate::book::BookError;
use crate::reduce::QueryError;
use rusqlite::ErrorCode;

#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    #[error("not a field book; it is left untouched")]
    NotABook,
    #[error("another program's database, not a field book; it is left untouched")]
    Foreign,
    #[error(
        "the book is in format {found}, and this release reads up to {known}; install a newer \
         fieldbook"
    )]
    Newer { found: i32, known: i32 },
    #[error(
        "{} is the log of a file that this one replaced; move it away, with that file",
        .0.display()
    )]
    StrayLog(std::path::PathBuf),
    #[error("the file or its folder is read-only; make it writable, or copy the book elsewhere")]
    ReadOnly,
    #[error("the disk is full; free some space and try again")]
    Full,
    #[error("another program holds the book; try again in a moment")]
    Busy,
    #[error("another fieldbook has added entries to this book meanwhile; try again")]
    Behind,
    #[error("the book is damaged ({0}); run `fieldbook check`, which lists the backups")]
    Damaged(String),
    #[error(
        "the file is empty, so it is no book: it was cut short, or copied before it was written"
    )]
    Empty,
    #[error(transparent)]
    Displaced(#[from] super::Displaced),
    #[error(transparent)]
    Entry(#[from] BookError),
    #[error(transparent)]
    Point(#[from] QueryError),
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error("the disk refused ({0}); is it full or gone?")]
    Disk(String),
}

impl From<rusqlite::Error> for StoreError {
    fn from(error: rusqlite::Error) -> Self {
        match error.sqlite_error_code() {
            Some(ErrorCode::ReadOnly | ErrorCode::PermissionDenied | ErrorCode::CannotOpen) => {
                Self::ReadOnly
            }
            Some(ErrorCode::DiskFull) => Self::Full,
            Some(ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked) => Self::Busy,
            Some(ErrorCode::NotADatabase) => Self::NotABook,
            Some(ErrorCode::SystemIoFailure) => Self::Disk(error.to_string()),
            _ => Self::Damaged(error.to_string()),
        }
    }
}
