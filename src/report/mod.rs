//! Tables, plots and JSON, for both front ends and the printed book.

mod adjustment;
mod boundary;
mod closures;
mod compass;
mod doubts;
mod frames;
mod grid_fit;
mod history;
pub mod json;
mod levels;
mod measures;
mod moves;
mod notes;
mod plot;
mod points;
mod shots;
mod table;
mod title;

pub use adjustment::components;
pub use boundary::{Courses, closure_lines, curve_json, curve_report};
pub use closures::{plan_check_text, ratio_of, ratio_text, sight_check_text};
pub use doubts::{doubt_lines, doubts_json, waived_json};
pub use history::history;
pub use levels::{cut_or_fill, peg_test_text};
pub use moves::{move_table, moves_summary};
pub use notes::{
    LevelColumn, LevelFigures, Notation, NoteColumn, NoteLine, NotePage, NoteWriter, PageHeading,
    Ruling, description, entry_in_words, pages,
};
pub use plot::{Plot, Spot, Stroke, round_down};
pub use points::{Listing, PointOrder};
pub use table::{Jump, Report, Row, Table, Tone, fit, fold};
pub use title::crs_list;

use crate::adjust::{Adjustment, Holding};
use crate::book::EntryNo;
use crate::doubt::Doubts;
use crate::reduce::{Job, North, View};
use crate::units::{Angle, Directions, Length, Units, capitalized};

/// What a report is made from: a job, the coordinates on view, and the units to print in.
#[derive(Clone, Copy)]
pub struct Reporter<'a> {
    pub job: &'a Job,
    pub view: View<'a>,
    pub units: Units,
    pub directions: Directions,
    pub order: PointOrder,
    /// The columns that the page has room for, if that is limited.
    pub width: Option<usize>,
    pub adjustment: Option<&'a Adjustment>,
    /// The adjustment again, if later work is built on it.
    pub holding: Option<&'a Holding>,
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
            directions: job.book.book_settings().directions,
            order: PointOrder::default(),
            width: None,
            adjustment,
            holding: None,
            known_doubts: None,
        }
    }

    /// A job with the coordinates of an adjustment that holds, and of the work built on it.
    pub fn of_holding(job: &'a Job, holding: &'a Holding) -> Self {
        Self {
            view: holding.job.view(),
            holding: Some(holding),
            ..Self::of(job, Some(&holding.adjustment))
        }
    }

    /// The job that new work would be added to.
    pub fn working_job(&self) -> &'a Job {
        self.holding.map_or(self.job, |holding| &holding.job)
    }

    /// The job that has an entry's checks: against the adjusted coordinates, if it came after them.
    pub fn job_checking(&self, entry: EntryNo) -> &'a Job {
        match self.holding {
            Some(holding) if entry > holding.until => &holding.job,
            _ => self.job,
        }
    }

    pub fn notation(&self) -> Notation {
        Notation {
            units: self.units,
            directions: self.directions,
        }
    }

    /// The direction of a line, as a bearing or an azimuth.
    pub fn direction(&self, azimuth: Angle) -> String {
        self.directions.show(azimuth, self.units.angle, 1)
    }

    pub fn north(&self) -> North {
        self.job.survey.north(&self.job.book)
    }

    /// "True azimuth" or "Site bearing".
    fn direction_title(&self, directions: Directions) -> String {
        format!("{} {}", capitalized(self.north().word()), directions.noun())
    }

    /// What made the coordinates on view.
    pub fn basis(&self) -> String {
        let basis = self.view.coordinates.basis.describe();
        match self.holding.filter(|holding| holding.has_later_work()) {
            Some(Holding { until, .. }) => format!("{basis} at entry {until}, and built on since"),
            None => basis.to_owned(),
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
    pub fn frame(&self) -> Vec<String> {
        let system = &self.view.coordinates.system;
        let basis = self.basis();
        let doubt = match self.doubt() {
            Some(doubt) => format!(", but {doubt}"),
            None => String::new(),
        };
        let plane = system.describe_plane();
        let heights = system.describe_heights(self.units);
        let unit = self.units.length.long_name();
        let mut lines = vec![
            format!("N, E: {plane}; in {unit}"),
            format!("Heights: {heights}. Coordinates: {basis}{doubt}"),
        ];
        lines.extend(self.transformations());
        lines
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
