//! Handing a job in: one file a format, and the table that lists them.

mod description;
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
mod plat;
mod sheet;
mod starnet;
mod svg;
mod xml;

pub use description::describe;
pub use file::{Destination, save};
pub use lists::full as full_list;
pub use pdf::Paper;

use crate::book::{Book, DoubtKind};
use crate::datum::{ReferenceFrame, same_datum};
use crate::gsdm::Side;
use crate::reduce::{CoordinateError, Line, Location, Point, QueryError, linework};
use crate::report::{Reporter, Stroke};
use crate::units::{count, printable};
use itertools::Itertools;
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
        "this is the file being read, or a field book or its log, and is never replaced; choose \
         another name"
    )]
    Protected,
    #[error(
        "the format cannot be told from this name; end it in one of {}, or give --format",
        extensions()
    )]
    UnknownFormat,
    #[error(
        "a GSDM list holds a cross-covariance for every pair, so it takes at most {most} points \
         and not {found}; name the ones you need with --points"
    )]
    TooManyPoints { most: usize, found: usize },
    #[error("the book has no parcel that can be drawn; `parcel NAME P...` names one")]
    NoParcel,
    #[error("the built-in font cannot be embedded")]
    Font,
}

/// So many doubts of each kind are spelled out at the head of a file.
const MOST_OF_A_KIND: usize = 5;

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

pub static FORMATS: [Format; 16] = [
    Format {
        name: "notes",
        extension: "notes",
        write: |export, out| {
            notes(
                &export.reporter.job.book,
                &export.reporter.doubt_lines(MOST_OF_A_KIND),
                out,
            )
        },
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
        name: "bare",
        extension: "txt",
        write: lists::bare,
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
    Format {
        name: "description",
        extension: "legal",
        write: description::write,
    },
];

/// ".notes .pdf .dxf", and so on.
fn extensions() -> String {
    FORMATS
        .iter()
        .map(|format| format!(".{}", format.extension))
        .join(" ")
}

impl Format {
    /// Whether it holds observations, which stay in the book's own frame.
    pub fn holds_observations(&self) -> bool {
        matches!(self.name, "notes" | "starnet" | "dynaml")
    }
    /// The format with this name, or else the one that the file's extension or the format's own
    /// name as an extension tells.
    pub fn choose(name: Option<&str>, path: &Path) -> Result<&'static Self, ExportError> {
        let file = path.file_name().unwrap_or_default();
        let file = file.to_string_lossy().to_lowercase();
        let ends_in = |extension: &str| file.ends_with(&format!(".{extension}"));
        let fits = |format: &&Self| match name {
            Some(name) => name.eq_ignore_ascii_case(format.name),
            None => ends_in(format.extension) || ends_in(format.name),
        };
        // The longest extension wins, so that `.dna.xml` is not taken for `.xml`.
        FORMATS
            .iter()
            .filter(fits)
            .max_by_key(|format| format.extension.len())
            .ok_or(ExportError::UnknownFormat)
    }
}

/// The book as text: every entry as it was written, struck ones too, and then some comments.
pub fn notes(book: &Book, comments: &[String], out: &mut dyn Write) -> Written {
    for entry in book.entries().iter() {
        writeln!(out, "{}", entry.text())?;
    }
    for comment in comments {
        writeln!(out, "# {}", printable(comment))?;
    }
    Ok(Vec::new())
}

/// The doubt that is due where a format cannot hold some points.
fn omitted(points: usize, which: &str) -> String {
    format!(
        "DOUBT ({}): {} {which} left out",
        DoubtKind::Omitted,
        count(points, "point")
    )
}

/// A point that can be drawn, being known in plan.
#[derive(Clone, Copy)]
struct Drawn {
    point: Point,
    plan: Location,
}

impl Drawn {
    fn of(point: Point) -> Option<Self> {
        Some(Self {
            plan: point.plan?,
            point,
        })
    }
}

/// Whether every point of a line has a height. If not, the whole line is drawn in plan alone.
fn have_heights(points: &[Drawn]) -> bool {
    points.iter().all(|drawn| drawn.point.elev.is_some())
}

/// A line's points as they are drawn: a closed line comes back to its first.
fn vertices<'p>(line: &Line, points: &'p [Drawn]) -> impl Iterator<Item = &'p Drawn> + use<'p> {
    let closing = if line.closed { points.first() } else { None };
    points.iter().chain(closing)
}

impl<'a> Export<'a> {
    fn points(&self) -> Box<dyn Iterator<Item = Result<Point, QueryError>> + 'a> {
        let view = self.reporter.view;
        if self.only.is_empty() {
            let listed = self.reporter.listed().into_iter();
            Box::new(listed.map(move |(place, _)| view.point_at(place)))
        } else {
            Box::new(self.only.iter().map(move |name| view.point(name)))
        }
    }

    fn drawn(&self) -> impl Iterator<Item = Result<Drawn, QueryError>> + 'a {
        self.points().filter_map_ok(Drawn::of)
    }

    /// For formats that need a place in plan: the caution that is due where a point has none.
    fn left_out_of_plan(&self) -> Option<String> {
        let coordinates = self.reporter.view.coordinates;
        let alone = coordinates
            .ids()
            .skip(coordinates.len())
            .map(|point| self.reporter.view.name(point));
        let left_out = alone
            .filter(|name| self.only.is_empty() || self.only.iter().any(|own| own == name))
            .count();
        (left_out > 0).then(|| omitted(left_out, "known in height alone"))
    }

    /// The lines that field codes draw, each with its points. There are none when only some points
    /// are written.
    fn lines(&self) -> Result<Vec<(Line, Vec<Drawn>)>, QueryError> {
        if !self.only.is_empty() {
            return Ok(Vec::new());
        }
        let view = self.reporter.view;
        let mut lines = Vec::new();
        for line in linework(view, view.coordinates.fixes()) {
            let points = line.points.iter().map(|id| view.point(view.name(*id)));
            let points = points.filter_map_ok(Drawn::of).collect::<Result<_, _>>()?;
            lines.push((line, points));
        }
        Ok(lines)
    }

    /// The parcels and the deeds that are laid. There are none when only some points are written.
    fn boundaries(&self) -> Vec<(Stroke, String, Vec<Side>)> {
        if self.only.is_empty() {
            self.reporter.boundaries()
        } else {
            Vec::new()
        }
    }

    /// The job's name, which frame, foot and kind of height the file holds, and the doubts.
    fn statement(&self) -> Vec<String> {
        [self.heading(), self.doubts()].concat()
    }

    fn doubts(&self) -> Vec<String> {
        let lines = self.reporter.doubt_lines(MOST_OF_A_KIND);
        lines
            .iter()
            .map(|line| printable(line).into_owned())
            .collect()
    }

    /// The statement without the doubts.
    fn heading(&self) -> Vec<String> {
        let mut lines = Vec::new();
        let name = self.reporter.job.book.title_item("name");
        if !name.is_empty() {
            lines.push(name);
        }
        lines.extend(self.reporter.frame());
        let system = &self.reporter.view.coordinates.system;
        lines.push(format!("Datum: {}", system.describe_datum()));
        lines
            .iter()
            .map(|line| printable(line).into_owned())
            .collect()
    }

    /// For formats that hold ellipsoid heights or X/Y/Z: the caution that is due where those are
    /// not true ones.
    fn require_placed(&self) -> Result<Vec<String>, CoordinateError> {
        let system = &self.reporter.view.coordinates.system;
        if !system.placed {
            return Err(CoordinateError::Unplaced("latitude, longitude or X/Y/Z"));
        }
        if !system.lacks_geoid() {
            return Ok(Vec::new());
        }
        let caution = "the control has elevations and the book no geoid, so its ellipsoid heights \
                       and X/Y/Z are out by the geoid's height; set geoid= or geoid-height=";
        Ok(vec![caution.to_owned()])
    }

    /// For formats that are WGS 84 by definition: the caution that is due unless the book is too.
    fn as_wgs84(&self) -> Result<Vec<String>, CoordinateError> {
        self.require_placed()?;
        let system = &self.reporter.view.coordinates.system;
        let is_global = |datum| ReferenceFrame::named(datum).is_some_and(ReferenceFrame::is_global);
        if system
            .datum_on_view()
            .is_some_and(|datum| same_datum(datum, "WGS 84") || is_global(datum))
        {
            return Ok(Vec::new());
        }
        let caution = format!(
            "readers take this format as WGS 84, but the datum is {} and is not shifted; NAD 83, \
             for one, is 1 to 2 m from it, and --datum ITRF2020 --epoch T transforms it",
            system.describe_datum()
        );
        Ok(vec![caution])
    }
}

#[cfg(test)]
mod tests;
