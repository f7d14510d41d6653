//! Writing a file whole or not at all.

use super::{ExportError, Written};
use crate::store::{is_database, is_same_file, temporary_in};
use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

/// Where a file goes.
pub struct Destination<'a> {
    pub path: &'a Path,
    /// Whether a file that is there may be replaced.
    pub replace: bool,
    /// The file that the job was read from.
    pub source: Option<&'a Path>,
}

fn holds_database(path: &Path) -> io::Result<bool> {
    let mut head = Vec::new();
    File::open(path)?.take(16).read_to_end(&mut head)?;
    Ok(is_database(&head))
}

/// The database that a file would be the log or the index of, by its name.
fn owner_of_log(path: &Path) -> Option<PathBuf> {
    let name = path.file_name()?.to_str()?;
    let owner = ["-wal", "-shm", "-journal"]
        .into_iter()
        .find_map(|ending| name.strip_suffix(ending))?;
    Some(path.with_file_name(owner)).filter(|owner| owner.is_file())
}

/// A hidden file in the folder of `path`, with the permissions of any new file.
fn temporary_beside(path: &Path) -> io::Result<tempfile::NamedTempFile> {
    let folder = match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    };
    temporary_in(folder)
}

/// Writes beside the destination, and moves the file into place only once it is all on the disk.
pub fn save(to: &Destination<'_>, write: impl FnOnce(&mut dyn Write) -> Written) -> Written {
    // A link is written through, and not replaced.
    let path = to.path.canonicalize().unwrap_or(to.path.to_owned());
    let is_source = |path: &Path| to.source.is_some_and(|source| is_same_file(source, path));
    let is_book = |owner: PathBuf| is_source(&owner) || holds_database(&owner).unwrap_or(false);
    if is_source(&path) || owner_of_log(&path).is_some_and(is_book) {
        return Err(ExportError::Protected);
    }
    if let Ok(found) = path.metadata() {
        let is_device_or_pipe = !found.is_file() && !found.is_dir();
        if is_device_or_pipe {
            let stream = File::options().write(true).open(&path)?;
            let mut out = BufWriter::new(stream);
            let cautions = write(&mut out)?;
            out.flush()?;
            return Ok(cautions);
        }
        if found.is_file() && holds_database(&path)? {
            return Err(ExportError::Protected);
        }
        if !to.replace {
            return Err(ExportError::Exists);
        }
    }
    let partial = temporary_beside(&path)?;
    let mut out = BufWriter::new(partial.as_file());
    let cautions = write(&mut out)?;
    let file = out.into_inner().map_err(io::IntoInnerError::into_error)?;
    file.sync_all()?;
    let moved = if to.replace {
        partial.persist(&path)
    } else {
        partial.persist_noclobber(&path)
    };
    moved.map_err(|error| error.error)?;
    Ok(cautions)
}
