//! A rod reading's line on a level page, with the height of instrument and the elevation that
//! follow from it.

use super::NotePage;
use super::ruling::Ruled;
use super::values::{Notation, description, joined};
use crate::book::{Book, EntryNo, Fields, Key, Sighting};
use crate::reduce::Job;
use crate::report::cut_or_fill;
use crate::units::{Length, fixed};

/// So many of a page's first entries decide how many decimals it has.
const SAMPLED: usize = 30;

/// The places of a level page's columns.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LevelColumn {
    Point,
    Backsight,
    Instrument,
    Foresight,
    Intermediate,
    Elevation,
    Length,
    Description,
}

impl LevelColumn {
    pub fn of(sighting: Sighting) -> Self {
        match sighting {
            Sighting::Back => Self::Backsight,
            Sighting::Fore => Self::Foresight,
            Sighting::Intermediate => Self::Intermediate,
        }
    }
}

/// "Levels · Loop 1".
pub fn level_title(book: &Book, level: EntryNo) -> String {
    let level = book.level(level);
    let kind = if level.is_some_and(|own| own.is_peg_test) {
        "Peg test"
    } else {
        "Levels"
    };
    let name = level.and_then(|own| own.line.as_deref());
    joined(&[kind, name.unwrap_or_default()], " · ")
}

fn decimals_in(text: &str) -> usize {
    text.split_once('.')
        .map_or(0, |(_, decimals)| decimals.len())
}

/// As many as the readings were booked with. The mean of three wires has one more than usual.
pub(super) fn decimals_of(book: &Book, page: &NotePage, notation: Notation) -> usize {
    let rods = page
        .iter()
        .take(SAMPLED)
        .filter(|entry| book.rod(*entry).is_some());
    let decimals = rods.map(|entry| match notation.cell(&book.fields(entry), Key::Rod) {
        of_wires if of_wires.is_empty() => decimals_in(&notation.units.fine(Length::ZERO)),
        text => decimals_in(&text),
    });
    decimals.max().unwrap_or(3)
}

/// What is worked out from a live reading.
#[derive(Debug, Clone, Copy)]
pub struct LevelFigures {
    /// The mean of three wires, and with the collimation taken out.
    pub reading: Length,
    pub length: Option<Length>,
    /// On a backsight's line alone.
    pub sight_line: Option<Length>,
    /// By the mean of its setup's readings on the rod.
    pub elevation: Option<Length>,
    pub above_grade: Option<Length>,
}

impl LevelFigures {
    pub fn of(job: &Job, entry: EntryNo) -> Option<Self> {
        let rod = job.book.rod(entry)?;
        let elevation = job.survey.levelled(&job.book, entry);
        let level = rod.level.filter(|_| rod.sighting == Sighting::Back);
        Some(Self {
            reading: rod.reading,
            length: rod.length,
            sight_line: level.and_then(|level| job.survey.sight_line(level)),
            elevation,
            above_grade: elevation.zip(rod.grade).map(|(own, grade)| own - grade),
        })
    }

    /// The cells of its line, with the point's and the description's left empty.
    pub fn cells(&self, sighting: Sighting, decimals: usize, notation: Notation) -> Vec<String> {
        let units = notation.units;
        let figure = |value: Length| fixed(value.in_unit(units.length), decimals);
        let mut cells = vec![String::new(); LevelColumn::Description as usize];
        for (column, text) in [
            (LevelColumn::of(sighting), Some(figure(self.reading))),
            (LevelColumn::Instrument, self.sight_line.map(figure)),
            (LevelColumn::Elevation, self.elevation.map(figure)),
            (LevelColumn::Length, self.length.map(|own| units.rough(own))),
        ] {
            cells[column as usize] = text.unwrap_or_default();
        }
        cells
    }
}

/// None for an entry that is no rod reading. One that is struck through has no `figures`.
pub(super) fn ruled(
    fields: &Fields<'_>,
    figures: Option<LevelFigures>,
    decimals: usize,
    notation: Notation,
) -> Option<Ruled> {
    let sighting = Sighting::of(fields.verb).filter(|_| fields.has_any(&[Key::Rod, Key::Wires]))?;
    let booked = notation.cell(fields, Key::Rod);
    let mut shown = vec![Key::Code, Key::Desc, Key::Hd, Key::Rod];
    let mut cells = vec![String::new(); LevelColumn::Description as usize];
    let mut note = String::new();
    if let Some(figures) = figures {
        cells = figures.cells(sighting, decimals.max(decimals_in(&booked)), notation);
        if fields
            .length(Key::Rod)
            .is_ok_and(|own| own != figures.reading)
        {
            note = format!("read as {booked}, before collimation");
        }
    } else {
        cells[LevelColumn::of(sighting) as usize] = booked;
        let length = fields.length(Key::Hd).map(|own| notation.units.rough(own));
        cells[LevelColumn::Length as usize] = length.unwrap_or_default();
    }
    cells[LevelColumn::Point as usize] = fields.point().to_owned();
    let mut to_grade = String::new();
    if let Some(above) = figures.and_then(|own| own.above_grade) {
        shown.push(Key::Grade);
        to_grade = format!(
            "{} to {}",
            cut_or_fill(above, notation.units),
            notation.cell(fields, Key::Grade)
        );
    }
    let details = notation.details(fields, &shown);
    Some(Ruled {
        cells,
        description: joined(&[&to_grade, &description(fields), &details, &note], "; "),
    })
}
