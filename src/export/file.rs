//! Writing a file whole or not at all.

use super::{ExportError, Written};
use crate::store::{is_database, is_same_file};
use std::io::{BufWriter, Read, Write};
use std::path::Path;

/// Where a file goes.
pub struct Destination<'a> {
    pub path: &'a Path,
    /// Whether a file that is there may be replaced.
    pub replace: bool,
    /// The file that the job was read from.
    pub source: Option<&'a Path>,
}

/// Writes beside the destination, and moves the file into place only once it is all on the disk.
pub fn save(to: &Destination<'_>, write: impl FnOnce(&mut dyn Write) -> Written) -> Written {
    // A link is written through, and not replaced.
    let path = to.path.canonicalize().unwrap_or(to.path.to_owned());
    if to.source.is_some_and(|source| is_same_file(source, &path)) {
        return Err(ExportError::Protected);
    }
    if let Ok(found) = path.metadata() {
        let mut head = Vec::new();
        if found.is_file() {
            std::fs::File::open(&path)?
                .take(16)
                .read_to_end(&mut head)?;
        } else if !found.is_dir() {
            return write(&mut BufWriter::new(
                std::fs::File::options().write(true).open(&path)?,
            ));
        }
        if is_database(&head) {
            return Err(ExportError::Protected);
        }
        to.replace.then_some(()).ok_or(ExportError::Exists)?;
    }
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    folder.metadata()?;
    let partial = builder.prefix(".fieldbook-").tempfile_in(folder)?;
    let mut out = BufWriter::new(partial.as_file());
    let cautions = write(&mut out)?;
    out.into_inner()
        .map_err(std::io::IntoInnerError::into_error)?
        .sync_all()?;
    if to.replace {
        partial.persist(&path)
    } else {
        partial.persist_noclobber(&path)
    }
    .map_err(|error| error.error)?;
    Ok(cautions)
}
