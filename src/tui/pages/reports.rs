//! The pages that only show a report.

use super::list::Content;
use crate::reduce::QueryError;
use crate::report::{Jump, Report, history};
use crate::tui::open_book::OpenBook;

type Made = Result<Report, QueryError>;

/// When each entry was stored. A replay has no such times, so that its screens never change.
fn stamps(book: &OpenBook) -> Vec<String> {
    if book.session.fixed_time.is_some() {
        return Vec::new();
    }
    book.session.store.stamps().unwrap_or_default()
}

pub struct PointHistory(pub String);

impl Content for PointHistory {
    fn report(&self, book: &mut OpenBook) -> Made {
        book.reporter().point_history(&self.0, &stamps(book))
    }
}

pub struct Closures;

impl Content for Closures {
    fn report(&self, book: &mut OpenBook) -> Made {
        let reporter = book.reporter();
        let mut report = reporter.closures();
        let sets = reporter.sets();
        if sets.rows.len() > 1 {
            report.heading("Sets");
            report.rows.extend(sets.rows);
        }
        Ok(report)
    }
}

pub struct History;

impl Content for History {
    const FROM_THE_END: bool = true;

    fn report(&self, book: &mut OpenBook) -> Made {
        Ok(history(book.book(), &stamps(book), None))
    }
}

pub struct Contents;

impl Content for Contents {
    fn report(&self, book: &mut OpenBook) -> Made {
        let mut report = Report::new("Contents");
        report.table(book.reporter().contents(|page| page + 1));
        Ok(report)
    }
}

pub struct TitlePage;

impl Content for TitlePage {
    fn report(&self, book: &mut OpenBook) -> Made {
        Ok(book.reporter().title_page())
    }

    fn keys(&self, _: Option<&Jump>) -> Option<&'static str> {
        Some("T job  S instrument  G grid  X onto grid  P place  Esc back")
    }
}
