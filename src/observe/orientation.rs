//! What orients a setup.
//!
//! Backsights come first. One with a position gives its own azimuth, and one without gives its
//! `az=`. Only a setup with no such backsight leans on its circle, and only one that has
//! nothing else takes a foresight or an `azimuth` entry. Which backsights have a position
//! is for the reduction to say, so it picks the constructor here, and leaves the result on the
//! occupation for the adjustment and the writers to read.

use super::Occupation;
use crate::book::{Book, Circle, EntryNo, PlanMeasure, PointId, Record};
use rustc_hash::FxHashSet;

/// The points that the book gives an azimuth to. They need no position.
pub fn azimuth_marks(book: &Book) -> FxHashSet<PointId> {
    let mark = |(_, record): (_, &Record)| match record {
        Record::Pointing(pointing) => pointing.az().map(|_| pointing.target),
        Record::Plan(plan) => {
            matches!(plan.measure, PlanMeasure::Azimuth { .. }).then_some(plan.to)
        }
        _ => None,
    };
    book.records().filter_map(mark).collect()
}

/// What the circle itself adds.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum CircleUse {
    /// Nothing: its zero is arbitrary.
    #[default]
    Arbitrary,
    ReadsAzimuths,
    /// It stands as it did at the end of the setup before.
    Kept,
}

/// What orients a setup. Sights are known by their places in the occupation.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Orientation {
    /// The sights whose mean orients it.
    pub backsights: Vec<usize>,
    /// The sights whose `az=` counts.
    pub stated: Vec<usize>,
    pub circle: CircleUse,
    /// The `azimuth` entry along the one backsight, where that is what gives its direction. Unlike
    /// an `az=`, it is an observation in the list by itself.
    pub azimuth_entry: Option<EntryNo>,
}

impl Occupation {
    fn backsight_places(&self) -> impl Iterator<Item = usize> {
        (0..self.sights.len()).filter(|place| self.sights[*place].backsight)
    }

    fn booked_circle(&self) -> CircleUse {
        match self.setup.circle {
            Circle::Azimuth => CircleUse::ReadsAzimuths,
            Circle::Kept if self.follows_on => CircleUse::Kept,
            Circle::Kept | Circle::Free => CircleUse::Arbitrary,
        }
    }
}

impl Orientation {
    /// For a setup that is not reduced: all that is booked counts.
    pub fn as_booked(book: &Book, occupation: &Occupation) -> Self {
        let is_stated = |place: &usize| occupation.booked_azimuth(book, *place).is_some();
        Self {
            backsights: Vec::new(),
            stated: occupation.backsight_places().filter(is_stated).collect(),
            circle: occupation.booked_circle(),
            azimuth_entry: None,
        }
    }

    /// For a setup on a known mark. `is_known` says whether a sight's target has a position that
    /// gives a direction.
    pub fn on_known_mark(
        book: &Book,
        occupation: &Occupation,
        is_known: impl Fn(usize) -> bool,
    ) -> Self {
        let mut orientation = Self::default();
        for place in occupation.backsight_places() {
            if occupation.mean_ha(book, place).is_none() {
                continue;
            }
            if is_known(place) {
                orientation.backsights.push(place);
            } else if occupation.booked_azimuth(book, place).is_some() {
                orientation.backsights.push(place);
                orientation.stated.push(place);
            }
        }
        if orientation.backsights.is_empty() {
            orientation.circle = occupation.booked_circle();
        }
        orientation
    }

    /// For a setup on a known mark that nothing in the whole book orients otherwise: by one sight,
    /// to a known point or along an `azimuth` entry.
    pub fn as_a_last_resort(place: usize, azimuth_entry: Option<EntryNo>) -> Self {
        Self {
            backsights: vec![place],
            azimuth_entry,
            ..Self::default()
        }
    }

    /// For a setup that is resected from the sights `known`. An `az=` on one of those counts only
    /// where it is the only one.
    pub fn by_resection(book: &Book, occupation: &Occupation, known: Vec<usize>) -> Self {
        let mut orientation = Self::as_booked(book, occupation);
        if known.len() > 1 {
            orientation.stated.retain(|place| !known.contains(place));
        }
        if orientation.circle == CircleUse::Kept {
            orientation.circle = CircleUse::Arbitrary;
        }
        Self {
            backsights: known,
            ..orientation
        }
    }
}
