//! Whether an open book is still the file at its path, and saving it again if it is not.
//!
//! SQLite goes on writing to a file that has been deleted, renamed or replaced, and calls that
//! saved.

use super::chain::{self, ChainEnd};
use super::{Batch, Store, StoreError, file};
use crate::reduce::Job;
use rusqlite::Connection;

use std::fs::Metadata;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// What has become of an open book's file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Displaced {
    #[error("the book's file has been deleted, renamed or moved")]
    Gone,
    #[error("another file has taken the book's place")]
    Replaced,
    #[error("the book's file has been overwritten")]
    Overwritten,
}

/// A book's file, as it was last seen.
pub(super) struct Whereabouts {
    path: PathBuf,
    identity: (u64, u64),
    /// Its length, and when it was last written.
    state: (u64, Option<SystemTime>),
    displaced: Option<Displaced>,
}

#[cfg(unix)]
pub(super) fn identity(file: &Metadata) -> (u64, u64) {
    use std::os::unix::fs::MetadataExt;
    (file.dev(), file.ino())
}

/// Elsewhere an open file cannot be replaced or removed.
#[cfg(not(unix))]
pub(super) fn identity(_: &Metadata) -> (u64, u64) {
    (0, 0)
}

fn state(file: &Metadata) -> (u64, Option<SystemTime>) {
    (file.len(), file.modified().ok())
}

impl Whereabouts {
    pub fn of(path: &Path) -> Result<Self, StoreError> {
        let file = path.metadata()?;
        Ok(Self {
            path: std::path::absolute(path)?,
            identity: identity(&file),
            state: state(&file),
            displaced: None,
        })
    }
}

impl Store {
    /// Fails, now and ever after, if what is written would not be found at the book's path.
    pub fn confirm_place(&mut self) -> Result<(), Displaced> {
        let Some(seen) = &mut self.whereabouts else {
            return Ok(());
        };
        if seen.displaced.is_none() {
            seen.displaced = match seen.path.metadata() {
                Err(_) => Some(Displaced::Gone),
                Ok(file) if identity(&file) != seen.identity => Some(Displaced::Replaced),
                Ok(file) if state(&file) == seen.state => None,
                // Another fieldbook may have written to it. A connection with no pages of its own
                // in memory sees what is truly there.
                Ok(file) => match file::connect(&seen.path)
                    .and_then(|fresh| Ok((self.end.is_within(&fresh)?, fresh)))
                {
                    Ok((true, fresh)) => {
                        seen.state = state(&file);
                        file::leave_as_it_is(&std::mem::replace(&mut self.connection, fresh));
                        None
                    }
                    Err(StoreError::Busy) => None,
                    Ok((false, _)) | Err(_) => Some(Displaced::Overwritten),
                },
            };
        }
        seen.displaced.map_or(Ok(()), Err)
    }

    /// Takes the file as it now is for what this process has made of it.
    pub(super) fn note_own_write(&mut self) {
        if let Some(seen) = &mut self.whereabouts
            && let Ok(file) = seen.path.metadata()
        {
            seen.state = state(&file);
        }
    }

    /// Folds the log into the book, so that a copy of the one file has every entry. While another
    /// program is reading this may do nothing, and is to be tried again.
    pub fn fold_log(&mut self) -> Result<(), Displaced> {
        self.confirm_place()?;
        let has_log = |seen: &Whereabouts| {
            file::log_of(&seen.path)
                .metadata()
                .is_ok_and(|log| log.len() > 0)
        };
        if self.whereabouts.as_ref().is_some_and(has_log) {
            file::fold_log(&self.connection);
            self.note_own_write();
        }
        Ok(())
    }

    /// Lets go of a file that is displaced, doing no harm to whatever has its name now.
    pub(super) fn abandon(&self, displaced: Displaced) {
        // The log goes by name, so it is emptied into the old file, where that is not the new one.
        if displaced != Displaced::Overwritten {
            file::fold_log(&self.connection);
        }
        file::leave_as_it_is(&self.connection);
    }

    /// Copies the book, as this process has it open, and gives the end of the copy's chain.
    pub(super) fn copy_to(&self, path: &Path) -> Result<ChainEnd, StoreError> {
        let mut copy = Connection::open(path)?;
        let pause = std::time::Duration::from_millis(10);
        rusqlite::backup::Backup::new(&self.connection, &mut copy)?.run_to_completion(
            i32::MAX,
            pause,
            None,
        )?;
        file::close(&copy);
        chain::verify(&copy)
    }

    /// Saves a displaced book as a new file, and goes on in that. It is a true copy, with the same
    /// hash chain, if the old file can still be read; otherwise it is written afresh from `job`.
    pub fn rescue(&mut self, path: &Path, job: &Job, now: &str) -> Result<(), StoreError> {
        let folder = std::path::absolute(path)?
            .parent()
            .map(Path::to_owned)
            .unwrap_or_default();
        let mut partial = file::temporary_in(&folder)?;
        if !self
            .copy_to(partial.path())
            .is_ok_and(|end| end == self.end)
        {
            partial = file::temporary_in(&folder)?;
            Self::write(partial.path())?.append(job, now, &Batch::default())?;
        }
        partial.as_file().sync_all()?;
        if let Err(displaced) = self.confirm_place() {
            self.abandon(displaced);
        }
        self.connection = file::scratch()?;
        if !path.exists() {
            file::remove_logs(path);
        }
        partial
            .persist_noclobber(path)
            .map_err(|error| error.error)?;
        let mut rescued = Self::write(path)?;
        rescued.end = ChainEnd::of(&rescued.connection)?;
        *self = rescued;
        Ok(())
    }
}
