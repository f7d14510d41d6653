//! How a command fails, and what it says on standard error.

use crate::export::ExportError;
use crate::units::printable;
use std::error::Error;
use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::path::Path;

#[derive(Debug)]
pub enum Failure {
    /// Bad input: exit status 1.
    Input(String),
    /// Bad usage: exit status 2.
    Usage(String),
    /// Whatever was reading the output has stopped, which is no fault.
    BrokenPipe,
}

impl Failure {
    /// Bad input, as `FILE: cause`.
    pub fn input(file: &Path, cause: impl Display) -> Self {
        Self::Input(format!("{}: {cause}", file.display()))
    }

    /// Bad usage, as `FILE: cause`.
    pub fn usage(file: &Path, cause: impl Display) -> Self {
        Self::Usage(format!("{}: {cause}", file.display()))
    }
}

pub type Outcome<T = ()> = Result<T, Failure>;

/// Writes a line to standard error, whatever it holds.
pub fn say(text: &str) {
    let _ = writeln!(std::io::stderr(), "{}", printable(text));
}

/// Writes `FILE: text` to standard error.
pub fn say_about(file: &Path, text: impl Display) {
    say(&format!("{}: {text}", file.display()));
}

impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Self {
        if error.kind() == ErrorKind::BrokenPipe {
            Self::BrokenPipe
        } else {
            Self::Input(format!("cannot write the output: {error}"))
        }
    }
}

/// Names the file that an error is about.
pub trait About<T> {
    fn about(self, file: &Path) -> Outcome<T>;
}

impl<T, E: Error + 'static> About<T> for Result<T, E> {
    fn about(self, file: &Path) -> Outcome<T> {
        self.map_err(|error| match (&error as &dyn Error).downcast_ref() {
            Some(ExportError::Io(error)) if error.kind() == ErrorKind::BrokenPipe => {
                Failure::BrokenPipe
            }
            _ => Failure::input(file, error),
        })
    }
}
