//! Rotating copies of a book, kept away from it.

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
        copies.sort();
        copies
    }

    /// Adds a copy, whole or not at all, and lets the oldest go.
    pub fn add(&self, store: &Store) -> Result<(), StoreError> {
        std::fs::create_dir_all(&self.folder)?;
        let partial = tempfile::Builder::new()
            .suffix(".partial")
            .tempfile_in(&self.folder)?;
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
            .persist(self.folder.join(name))
            .map_err(|error| error.error)?;
        for old in self.list().iter().rev().skip(KEPT) {
            std::fs::remove_file(old)?;
        }
        Ok(())
    }
}
