//! Rotating copies of a book, kept away from it.
//!
//! They are numbered in the order in which they were made, whatever the clock says. One is let go
//! only for a sound copy that has every entry of it.

use super::chain::ChainEnd;
use super::{Store, StoreError};
use sha2::{Digest, Sha256};
use std::path::{Path, PathBuf};

/// How many copies of each book are kept.
const KEPT: usize = 5;

/// The folder of one book's backups.
#[derive(Debug, Clone)]
pub struct Backups {
    folder: PathBuf,
}

/// The number that a copy's name begins with; 0 for one from a release that did not number them.
fn serial(copy: &Path) -> u64 {
    let name = copy.file_name().unwrap_or_default().to_string_lossy();
    name.split('-')
        .next()
        .and_then(|number| number.parse().ok())
        .unwrap_or(0)
}

/// Whether a book has every entry of an old copy. One that can no longer be read has none to lose.
fn supersedes(store: &Store, old: &Path) -> Result<bool, StoreError> {
    match Store::read(old).and_then(|old| ChainEnd::of(&old.connection)) {
        Ok(end) => end.is_within(&store.connection),
        Err(StoreError::Damaged(_) | StoreError::NotABook) => Ok(true),
        Err(_) => Ok(false),
    }
}

impl Backups {
    /// The book's own folder under `root`, named for it and for its path.
    pub fn of(root: &Path, book: &Path) -> Self {
        let whole = book.canonicalize().unwrap_or(book.to_owned());
        let digest = Sha256::digest(whole.as_os_str().as_encoded_bytes());
        let name = book.file_stem().unwrap_or_default().to_string_lossy();
        let folder = root.join(format!("{name}-{}", hex::encode(&digest[..4])));
        Self { folder }
    }

    /// Oldest first.
    pub fn list(&self) -> Vec<PathBuf> {
        let Ok(files) = std::fs::read_dir(&self.folder) else {
            return Vec::new();
        };
        let mut copies = Vec::new();
        for file in files.flatten() {
            let path = file.path();
            if path.extension().unwrap_or_default() == "fieldbook" {
                copies.push(path);
            }
        }
        copies.sort_by_cached_key(|path| (serial(path), path.clone()));
        copies
    }

    /// Adds a copy, whole or not at all, and lets the oldest go.
    pub fn add(&self, store: &Store) -> Result<(), StoreError> {
        std::fs::create_dir_all(&self.folder)?;
        let partial = tempfile::Builder::new()
            .suffix(".partial")
            .tempfile_in(&self.folder)?;
        let end = store.copy_to(partial.path())?;
        let next = self
            .list()
            .last()
            .map_or(0, |last| serial(last))
            .saturating_add(1);
        let time = chrono::Utc::now().format("%Y%m%dT%H%M%SZ");
        let name = format!("{next:06}-{time}-{:07}.fieldbook", end.entries);
        partial
            .persist(self.folder.join(name))
            .map_err(|error| error.error)?;
        for old in self.list().iter().rev().skip(KEPT) {
            if supersedes(store, old)? {
                std::fs::remove_file(old)?;
            }
        }
        Ok(())
    }
}
