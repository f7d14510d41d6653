//! The slips that would explain a line's misclosure.

use super::LineSummary;
use crate::book::{Book, EntryNo};
use crate::observe::RodSight;
use crate::reduce::Survey;
use crate::units::{Length, LengthUnit, count};

/// So many readings are named at most. In a long line, others fit by chance.
const MOST_NAMED: usize = 3;

/// A slip of fewer times the limit than this would fit almost any miss.
const TELLING: f64 = 4.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Slip {
    /// Some rod was misread by so many whole marks. One line cannot show which.
    WholeMarks { marks: usize, name: &'static str },
    /// This reading has the wrong sign, as on a rod that was inverted and not booked so.
    Sign(EntryNo),
    /// A setup's backsight and foresight are each booked as the other.
    Swapped([EntryNo; 2]),
}

impl Slip {
    pub fn describe(&self, book: &Book) -> String {
        let name = |entry| book.rod(entry).map_or("", |rod| book.name(rod.target));
        match *self {
            Self::WholeMarks { marks, name } => {
                format!(
                    "a rod misread by {}",
                    count(marks, name).replace("foots", "feet")
                )
            }
            Self::Sign(entry) => {
                format!(
                    "the wrong sign on {} (#{entry}): an inverted rod?",
                    name(entry)
                )
            }
            Self::Swapped([back, fore]) => format!(
                "the readings on {} (#{back}) and {} (#{fore}) swapped",
                name(back),
                name(fore)
            ),
        }
    }
}

/// The marks of a rod that are misread, the largest first.
fn marks(unit: LengthUnit) -> [(Length, &'static str); 2] {
    match unit {
        LengthUnit::Metre => [(unit.of(1.0), "whole metre"), (unit.of(0.1), "decimetre")],
        LengthUnit::Foot | LengthUnit::UsFoot => {
            [(unit.of(1.0), "whole foot"), (unit.of(0.1), "tenth")]
        }
    }
}

/// Only marks that are well apart for the line's accuracy say anything, and few are ever misread.
fn whole_marks(miss: Length, within: Length, unit: LengthUnit) -> Option<Slip> {
    marks(unit).into_iter().find_map(|(mark, name)| {
        let marks = (miss.metres() / mark.metres()).abs().round();
        let fits = (miss.abs() - mark * marks).abs() <= within;
        let is_telling = mark > within * TELLING && (1.0..=3.0).contains(&marks);
        (fits && is_telling).then_some(Slip::WholeMarks {
            marks: marks as usize,
            name,
        })
    })
}

impl Survey {
    /// Empty for a line that closes as it should.
    pub fn slips(&self, book: &Book, line: &LineSummary) -> Vec<Slip> {
        let within = line.allowed();
        let Some(miss) = line
            .misclosure
            .filter(|miss| miss.abs() > within * (TELLING - 1.0))
        else {
            return Vec::new();
        };
        // Each slip, with what it would have added to the rise.
        let mut effects = Vec::new();
        let is_single = |sight: &RodSight| sight.entries.len() == 1;
        let setups = self.observations.levels.setups_of(line.line);
        for [back, fore] in setups.filter_map(|setup| setup.turn()) {
            if is_single(back) && is_single(fore) {
                let [behind, ahead] = [back, fore].map(|sight| sight.mean(book).reading);
                effects.extend([
                    (Slip::Sign(back.first()), behind * 2.0),
                    (Slip::Sign(fore.first()), ahead * -2.0),
                    (
                        Slip::Swapped([back.first(), fore.first()]),
                        (behind - ahead) * 2.0,
                    ),
                ]);
            }
        }
        let left = |effect: Length| (miss - effect).metres().abs();
        effects.retain(|(_, effect)| left(*effect) <= within.metres());
        effects.sort_by(|(_, a), (_, b)| left(*a).total_cmp(&left(*b)));
        let named = effects.into_iter().take(MOST_NAMED).map(|(slip, _)| slip);
        let unit = book.settings_at(line.last).units.length;
        whole_marks(miss, within, unit)
            .into_iter()
            .chain(named)
            .collect()
    }
}
