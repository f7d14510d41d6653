//! Rotating copies of a book, kept away from it.

use super::{Store, StoreError};
use sha2::{Digest, Sha256};
use std::path::{Path, PathBuf};

/// How many copies of each book are kept.
const KEPT: usize = 5;

/// The folder of one book's backups.
#[derive(Debug, Clone)]
pub struct Backups(PathBuf);

impl Backups {
    /// The book's own folder under `root`, named for it and for its path.
    pub fn of(root: &Path, book: &Path) -> Self {
        let whole = book.canonicalize().unwrap_or(book.to_owned());
        let digest = Sha256::digest(whole.as_os_str().as_encoded_bytes());
        let name = book.file_stem().unwrap_or_default().to_string_lossy();
        Self(root.join(format!(
            "{name}-{:02x}{:02x}{:02x}{:02x}",
            digest[0], digest[1], digest[2], digest[3]
        )))
    }

    /// Oldest first.
    pub fn list(&self) -> Vec<PathBuf> {
        let files = std::fs::read_dir(&self.0)
            .into_iter()
            .flatten()
            .flatten()
            .map(|file| file.path());
        let mut copies: Vec<_> = files
            .filter(|path| {
                path.extension()
                    .is_some_and(|extension| extension == "fieldbook")
            })
            .collect();
        copies.sort();
        copies
    }

    /// Adds a copy, whole or not at all, and lets the oldest go.
    pub fn add(&self, store: &Store) -> Result<(), StoreError> {
        std::fs::create_dir_all(&self.0)?;
        let partial = tempfile::Builder::new()
            .suffix(".partial")
            .tempfile_in(&self.0)?;
        let mut copy = rusqlite::Connection::open(partial.path())?;
        rusqlite::backup::Backup::new(&store.connection, &mut copy)?.run_to_completion(
            i32::MAX,
            std::time::Duration::from_millis(10),
            None,
        )?;
        super::file::close(&copy);
        drop(copy);
        let name = format!(
            "{}-{:07}.fieldbook",
            chrono::Utc::now().format("%Y%m%dT%H%M%SZ"),
            store.known
        );
        partial
            .persist(self.0.join(name))
            .map_err(|error| error.error)?;
        Ok(self
            .list()
            .iter()
            .rev()
            .skip(KEPT)
            .try_for_each(std::fs::remove_file)?)
    }
}
