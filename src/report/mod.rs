//! Tables, plots and JSON, for both front ends and the printed book.

mod adjustment;
mod closures;
mod compass;
mod doubts;
mod history;
pub mod json;
mod measures;
mod notes;
mod plot;
mod points;
mod shots;
mod table;
mod title;

pub use adjustment::components;
pub use closures::{plan_check_text, ratio_of, ratio_text, sight_check_text};
pub use doubts::{doubt_lines, doubts_json, waived_json};
pub use history::history;
pub use notes::{NoteLine, note_lines, pages, reading_text, setup_heading};
pub use plot::{Plot, Spot, Stroke, round_down};
pub use points::Listing;
pub use table::{Jump, Report, Row, Table, Tone, fit, fold};
pub use title::crs_list;

use crate::adjust::Adjustment;
use crate::doubt::Doubts;
use crate::reduce::{Job, View};
use crate::units::{Length, Units};

/// `text` with its first letter in upper case.
fn capitalized(text: &str) -> String {
    let mut letters = text.chars();
    match letters.next() {
        Some(first) => first.to_uppercase().chain(letters).collect(),
        None => String::new(),
    }
}

/// What a report is made from: a job, the coordinates on view, and the units to print in.
#[derive(Clone, Copy)]
pub struct Reporter<'a> {
    pub job: &'a Job,
    pub view: View<'a>,
    pub units: Units,
    pub adjustment: Option<&'a Adjustment>,
    /// The doubts, if they are worked out already.
    pub known_doubts: Option<&'a Doubts>,
}

impl<'a> Reporter<'a> {
    /// A job with its adjusted coordinates, if there are any, and otherwise its reduced ones.
    pub fn of(job: &'a Job, adjustment: Option<&'a Adjustment>) -> Self {
        let coordinates = match adjustment {
            Some(adjustment) => &adjustment.coordinates,
            None => &job.survey.coordinates,
        };
        Self {
            job,
            view: View {
                book: &job.book,
                coordinates,
            },
            units: job.book.units(),
            adjustment,
            known_doubts: None,
        }
    }

    /// Spares it working out the doubts again.
    pub fn knowing(self, doubts: &'a Doubts) -> Self {
        Self {
            known_doubts: Some(doubts),
            ..self
        }
    }

    /// Why the adjustment on view should not be trusted, if there is a sign that it should not.
    pub fn doubt(&self) -> Option<&'a str> {
        self.adjustment?.doubt.as_deref()
    }

    /// Which frame, foot and kind of height the figures are in.
    pub fn frame(&self) -> [String; 2] {
        let system = &self.view.coordinates.system;
        let basis = self.view.coordinates.basis.describe();
        let doubt = match self.doubt() {
            Some(doubt) => format!(", but {doubt}"),
            None => String::new(),
        };
        let plane = system.describe_plane();
        let heights = system.describe_heights();
        let unit = self.units.length.long_name();
        [
            format!("N, E: {plane}; in {unit}"),
            format!("Heights: {heights}. Coordinates: {basis}{doubt}"),
        ]
    }

    /// A length in the report's unit, or nothing.
    fn length_cell(&self, length: Option<Length>) -> String {
        length.map_or_else(String::new, |length| self.units.len(length))
    }

    /// A report that starts by saying what its figures are.
    fn framed(&self, title: impl AsRef<str>) -> Report {
        let mut report = Report::new(title);
        for line in self.frame() {
            report.say(line);
        }
        self.count_doubts(&mut report);
        report.gap();
        report
    }
}
