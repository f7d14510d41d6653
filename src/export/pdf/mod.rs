//! The book as it would be filed: title page, contents, ruled notes, plot, closures, adjustment and
//! coordinates.

mod document;
mod layout;
mod notes;

use super::sheet::Sheet;
use super::{Export, ExportError, Written};
use crate::report::{Listing, Report, Reporter, Table, pages};
use layout::Typesetter;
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
        match self {
            Self::Letter => [612.0, 792.0],
            Self::A4 => [595.0, 842.0],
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

struct Section {
    title: String,
    first_sheet: usize,
}

/// Everything after the contents. Sheets are counted from its first, as 0.
struct Body {
    sheets: Typesetter,
    sections: Vec<Section>,
    /// The sheet on which each page of notes starts.
    note_starts: Vec<usize>,
}

/// The reports that follow the plot.
fn reports(reporter: &Reporter<'_>) -> Result<Vec<Report>, ExportError> {
    let mut reports = Vec::new();
    if !reporter.job.survey.deeds.all.is_empty() {
        reports.push(reporter.deeds()?);
    }
    reports.push(reporter.closures());
    if let Some(adjustment) = reporter.adjustment {
        reports.push(reporter.adjustment(adjustment, false));
    }
    let mut listings = vec![
        (Listing::Plane, "Coordinates"),
        (Listing::Accuracy, "Error ellipses"),
    ];
    if reporter.view.coordinates.system.placed {
        listings.push((Listing::Geodetic, "Geodetic positions"));
    }
    for (listing, title) in listings {
        let mut report = reporter.points(listing, "")?;
        report.title = title.to_owned();
        reports.push(report);
    }
    Ok(reports)
}

fn body(export: &Export<'_>) -> Result<Body, ExportError> {
    let mut sheets = Typesetter::new(export.paper);
    let reporter = &Reporter {
        width: Some(sheets.width()),
        ..export.reporter
    };
    let begin = |sheets: &mut Typesetter, title: &str| Section {
        title: title.to_owned(),
        first_sheet: sheets.begin(title),
    };

    let mut sections = vec![begin(&mut sheets, "Field notes")];
    let mut note_starts = Vec::new();
    for page in pages(reporter.job) {
        note_starts.push(notes::lay_out(&mut sheets, reporter, &page));
    }

    sections.push(begin(&mut sheets, "Plot"));
    sheets.overlay(Sheet::plot(export, sheets.area()));

    for parcel in reporter.parcels() {
        sections.push(begin(&mut sheets, &format!("Plat of {}", parcel.name)));
        sheets.overlay(super::plat::plat(export, &parcel, sheets.area()));
        let mut report = reporter.parcel(&parcel);
        let description = reporter.description_of(&parcel);
        report.heading(description.title);
        report.rows.extend(description.rows);
        let first_sheet = sheets.report(&report);
        sections.push(Section {
            title: report.title,
            first_sheet,
        });
    }
    for report in reports(reporter)? {
        let first_sheet = sheets.report(&report);
        sections.push(Section {
            title: report.title,
            first_sheet,
        });
    }
    Ok(Body {
        sheets,
        sections,
        note_starts,
    })
}

/// The title page and the contents, numbered as if they took `own_length` sheets.
fn front_matter(export: &Export<'_>, name: &str, body: &Body, own_length: usize) -> Typesetter {
    let reporter = &export.reporter;
    let page_number = |sheet: usize| own_length + sheet + 1;
    let mut sections = Table::new([">Page", "Section"]);
    for section in &body.sections {
        let page = page_number(section.first_sheet);
        sections.row([page.to_string(), section.title.clone()]);
    }
    let mut contents = Report::new("Contents");
    contents.table(sections);
    contents.gap();
    contents.table(reporter.contents(|page| page_number(body.note_starts[page])));

    let title = if name.is_empty() { "Field book" } else { name };
    let mut sheets = Typesetter::new(export.paper);
    sheets.title_page(title, &reporter.title_page());
    sheets.report(&contents);
    sheets
}

pub(super) fn write(export: &Export<'_>, out: &mut dyn Write) -> Written {
    let name = export.reporter.job.book.title_item("name");
    let body = body(export)?;
    // The contents give page numbers that depend on their own length, so they are laid out twice.
    let front_length = front_matter(export, &name, &body, 0).len();
    let mut book = front_matter(export, &name, &body, front_length);
    book.append(body.sheets);

    let pdf = document::assemble(&book.numbered(&name), export.paper, &name)?;
    out.write_all(&pdf.bytes)?;
    if pdf.missing.is_empty() {
        return Ok(Vec::new());
    }
    Ok(vec![format!(
        "the font has no {}; each prints as a box, though it can be searched and copied",
        pdf.missing
    )])
}
