//! The book that a raw file is opened into.

use super::failure::{Failure, Outcome};
use super::home;
use crate::import::{ImportError, Problem, ReadOptions, Source, Supplied};
use crate::store::Store;
use std::path::{Path, PathBuf};

/// Refuses a file that no answer on the import page could make readable.
fn check_readable(file: &Path) -> Outcome {
    let geoids = home::geoids();
    let options = ReadOptions {
        supplied: &Supplied::default(),
        geoids: geoids.as_deref(),
        joining: None,
        salvage: false,
    };
    match Source::open(file, options) {
        Ok(_)
        | Err(ImportError::Line {
            problem: Problem::Needs(_),
            ..
        }) => Ok(()),
        Err(error) => Err(Failure::input(
            file,
            format!("not a field book, and it cannot be imported: {error}"),
        )),
    }
}

/// The book beside a file that was made from it before; or else the first free name there.
pub fn book_for(file: &Path) -> Outcome<PathBuf> {
    check_readable(file)?;
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let stem = file.file_stem().unwrap_or_default().to_string_lossy();
    let others = (2..).map(|number| file.with_file_name(format!("{stem}-{number}.fieldbook")));
    let mut books = std::iter::once(file.with_extension("fieldbook")).chain(others);
    let serves = |book: &PathBuf| {
        book.symlink_metadata().is_err()
            || Store::read(book).is_ok_and(|store| store.began_as(&name))
    };
    Ok(books.find(serves).unwrap_or_default())
}
