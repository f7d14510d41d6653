//! Handing a job in: one file a format, and the table that lists them.

mod dxf;
mod dynaml;
mod file;
mod geojson;
mod gsdm;
mod kml;
mod landxml;
mod lists;
mod network;
mod pdf;
mod sheet;
mod starnet;
mod svg;
mod xml;

pub use file::{Destination, save};
pub use lists::full as full_list;
pub use pdf::Paper;

use crate::book::Book;
use crate::reduce::{CoordinateError, Point, QueryError};
use crate::report::Reporter;
use std::io::Write;
use std::path::Path;

/// Why a file was not written.
#[derive(Debug, thiserror::Error)]
pub enum ExportError {
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error(transparent)]
    Query(#[from] QueryError),
    #[error(transparent)]
    Coordinate(#[from] CoordinateError),
    #[error("the file exists; add --force to replace it")]
    Exists,
    #[error(
        "this is the file being read, or a field book, and is never replaced; choose another name"
    )]
    Protected,
    #[error("the format cannot be told from this name; end it in one of {}, or give --format", FORMATS.iter().map(|format| format!(".{}", format.extension)).collect::<Vec<_>>().join(" "))]
    UnknownFormat,
    #[error(
        "a GSDM list holds a cross-covariance for every pair, so it takes at most {most} points \
         and not {found}; name the ones you need with --points"
    )]
    TooManyPoints { most: usize, found: usize },
    #[error("the built-in font cannot be embedded")]
    Font,
}

/// What to write.
pub struct Export<'a> {
    pub reporter: Reporter<'a>,
    pub paper: Paper,
    /// The points to write; all of them if there are none here.
    pub only: &'a [String],
}

/// Cautions about what was written.
type Written = Result<Vec<String>, ExportError>;

pub struct Format {
    pub name: &'static str,
    pub extension: &'static str,
    pub write: fn(&Export<'_>, &mut dyn Write) -> Written,
}

pub static FORMATS: [Format; 14] = [
    Format {
        name: "notes",
        extension: "notes",
        write: |export, out| notes(&export.reporter.job.book, out),
    },
    Format {
        name: "pdf",
        extension: "pdf",
        write: pdf::write,
    },
    Format {
        name: "dxf",
        extension: "dxf",
        write: dxf::write,
    },
    Format {
        name: "svg",
        extension: "svg",
        write: svg::write,
    },
    Format {
        name: "pnezd",
        extension: "csv",
        write: lists::pnezd,
    },
    Format {
        name: "penzd",
        extension: "penzd",
        write: lists::penzd,
    },
    Format {
        name: "latlon",
        extension: "latlon",
        write: lists::latlon,
    },
    Format {
        name: "full",
        extension: "full.csv",
        write: lists::full,
    },
    Format {
        name: "geojson",
        extension: "geojson",
        write: geojson::write,
    },
    Format {
        name: "kml",
        extension: "kml",
        write: kml::write,
    },
    Format {
        name: "landxml",
        extension: "xml",
        write: landxml::write,
    },
    Format {
        name: "gsdm",
        extension: "gsdm",
        write: gsdm::write,
    },
    Format {
        name: "starnet",
        extension: "dat",
        write: starnet::write,
    },
    Format {
        name: "dynaml",
        extension: "dna.xml",
        write: dynaml::write,
    },
];

impl Format {
    /// The format with this name, or else the one that the file's extension or the format's own
    /// name as an extension tells.
    pub fn choose(name: Option<&str>, path: &Path) -> Result<&'static Self, ExportError> {
        let file = path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        let fits = |format: &&Self| {
            name.map_or(
                [format.extension, format.name]
                    .iter()
                    .any(|end| file.ends_with(&format!(".{end}"))),
                |name| name.eq_ignore_ascii_case(format.name),
            )
        };
        FORMATS
            .iter()
            .filter(fits)
            .max_by_key(|format| format.extension.len())
            .ok_or(ExportError::UnknownFormat)
    }
}

/// The book as text: every entry as it was written, struck ones too.
pub fn notes(book: &Book, out: &mut dyn Write) -> Written {
    for entry in book.entries().iter() {
        writeln!(out, "{}", entry.text())?;
    }
    Ok(Vec::new())
}

impl<'a> Export<'a> {
    fn points(&self) -> Box<dyn Iterator<Item = Result<Point, QueryError>> + 'a> {
        let view = self.reporter.view;
        if self.only.is_empty() {
            Box::new(view.points())
        } else {
            Box::new(self.only.iter().map(move |name| view.point(name)))
        }
    }

    /// The lines that field codes draw, each with its points. There are none when only some points
    /// are written.
    fn lines(&self) -> Result<Vec<(crate::reduce::Line, Vec<Point>)>, QueryError> {
        let view = self.reporter.view;
        let lines = crate::reduce::linework(
            view,
            if self.only.is_empty() {
                view.coordinates.fixes()
            } else {
                &[]
            },
        );
        let points = |line: &crate::reduce::Line| {
            line.points
                .iter()
                .map(|id| view.point(view.name(*id)))
                .collect::<Result<Vec<_>, _>>()
        };
        lines
            .into_iter()
            .map(|line| points(&line).map(|points| (line, points)))
            .collect()
    }

    /// The job's name, and which frame, foot and kind of height the file holds.
    fn statement(&self) -> Vec<String> {
        let name = Some(self.reporter.job.book.title_item("name")).filter(|name| !name.is_empty());
        let datum = format!(
            "Datum: {}",
            self.reporter.view.coordinates.system.describe_datum()
        );
        name.into_iter()
            .chain(self.reporter.frame())
            .chain([datum])
            .map(|line| crate::units::printable(&line).into_owned())
            .collect()
    }

    /// For formats that hold ellipsoid heights or X/Y/Z: the caution that is due where those are
    /// not true ones.
    fn require_placed(&self) -> Result<Vec<String>, CoordinateError> {
        let system = &self.reporter.view.coordinates.system;
        system
            .placed
            .then_some(())
            .ok_or(CoordinateError::Unplaced("latitude, longitude or X/Y/Z"))?;
        let caution = "the control has elevations and the book no geoid, so its ellipsoid heights \
                       and X/Y/Z are out by the geoid's height; set geoid= or geoid-height=";
        Ok(Vec::from_iter(
            system.lacks_geoid().then(|| caution.to_owned()),
        ))
    }

    /// For formats that are WGS 84 by definition: the caution that is due unless the book is too.
    fn as_wgs84(&self) -> Result<Vec<String>, CoordinateError> {
        self.require_placed()?;
        let system = &self.reporter.view.coordinates.system;
        let caution = format!(
            "readers take this format as WGS 84, but the datum is {} and is not shifted; NAD 83, \
             for one, is 1 to 2 m from it",
            system.describe_datum()
        );
        Ok(Vec::from_iter(Some(caution).filter(|_| {
            !system
                .datum
                .as_deref()
                .is_some_and(|datum| crate::datum::same_datum(datum, "WGS 84"))
        })))
    }
}

#[cfg(test)]
mod tests;
