//! The book as it would be filed: title page, contents, ruled notes, plot, closures, adjustment and
//! coordinates.

mod document;
mod layout;

use super::sheet::Sheet;
use super::{Export, Written};
use crate::report::{Listing, Report, Table, pages};
use layout::Layout;
use std::io::Write;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Paper {
    #[default]
    Letter,
    A4,
}

impl Paper {
    /// Width and height, in points.
    pub(super) fn size(self) -> [f64; 2] {
        if self == Self::A4 {
            [595.0, 842.0]
        } else {
            [612.0, 792.0]
        }
    }
}

impl std::str::FromStr for Paper {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.to_ascii_lowercase().as_str() {
            "letter" => Ok(Self::Letter),
            "a4" => Ok(Self::A4),
            _ => Err("use letter or a4"),
        }
    }
}

/// The sheet on which each page of notes starts, and each section with its sheet.
type Starts = (Vec<usize>, Vec<(String, usize)>);

/// Everything after the contents.
fn body(export: &Export<'_>, layout: &mut Layout) -> Result<Starts, super::ExportError> {
    let reporter = &export.reporter;
    let mut sections = vec![("Field notes".to_owned(), layout.begin("Field notes"))];
    let notes = pages(&reporter.job.book)
        .into_iter()
        .map(|page| layout.notes(reporter, page))
        .collect();
    sections.push(("Plot".to_owned(), layout.begin("Plot")));
    let (low, high) = layout.area();
    layout.overlay(Sheet::plot(export, low, high));
    let mut reports = vec![reporter.closures()];
    reports.extend(
        reporter
            .adjustment
            .map(|adjustment| reporter.adjustment(adjustment, false)),
    );
    let system = &reporter.view.coordinates.system;
    for (listing, title) in [
        (Listing::Plane, "Coordinates"),
        (Listing::Accuracy, "Error ellipses"),
        (Listing::Geodetic, "Geodetic positions"),
    ] {
        if system.placed || listing != Listing::Geodetic {
            reports.push(Report {
                title: title.to_owned(),
                ..reporter.points(listing, "")?
            });
        }
    }
    sections.extend(
        reports
            .iter()
            .map(|report| (report.title.clone(), layout.report(report))),
    );
    Ok((notes, sections))
}

pub(super) fn write(export: &Export<'_>, out: &mut dyn Write) -> Written {
    let reporter = &export.reporter;
    let name = export.reporter.job.book.title_item("name");
    let mut rest = Layout::new(export.paper);
    let (notes, sections) = body(export, &mut rest)?;
    // The contents give page numbers that depend on their own length, so they are laid out twice.
    let front = |before: usize| {
        let mut front = Layout::new(export.paper);
        front.title_page(
            if name.is_empty() { "Field book" } else { &name },
            &reporter.title_page(),
        );
        let mut contents = Report::new("Contents");
        let mut table = Table::new([">Page", "Section"]);
        for (title, sheet) in sections.iter() {
            table.row([(before + sheet + 1).to_string(), title.clone()]);
        }
        contents.table(table);
        contents.gap();
        contents.table(reporter.contents(|page| before + notes[page] + 1));
        front.report(&contents);
        front
    };
    let mut book = front(front(0).len());
    book.append(rest);
    let (bytes, missing) = document::assemble(&book.numbered(&name), export.paper, &name)?;
    out.write_all(&bytes)?;
    Ok(Vec::from_iter((!missing.is_empty()).then(|| {
        format!(
            "the font has no {missing}; each prints as a box, though it can be searched and copied"
        )
    })))
}
