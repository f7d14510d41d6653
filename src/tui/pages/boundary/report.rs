//! The page of deeds, parcels and descriptions.

use crate::reduce::QueryError;
use crate::report::Report;
use crate::tui::open_book::OpenBook;
use crate::tui::pages::list::Content;

pub struct Boundaries;

impl Content for Boundaries {
    fn report(&self, book: &mut OpenBook) -> Result<Report, QueryError> {
        let reporter = book.reporter();
        let doubts = reporter.doubts();
        let reporter = reporter.knowing(&doubts);
        let mut parts = Vec::new();
        for parcel in reporter.parcels() {
            parts.extend([reporter.description_of(&parcel), reporter.parcel(&parcel)]);
        }
        let mut report = reporter.deeds()?;
        if !parts.is_empty() {
            let mut all = Report::new("Descriptions, parcels and deeds");
            for part in parts.into_iter().chain([report]) {
                all.heading(part.title);
                all.rows.extend(part.rows);
            }
            report = all;
        }
        Ok(report)
    }
}
