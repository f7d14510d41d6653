//! Sets of face 1 and face 2 pointings: their means, their spreads, and what they show of the
//! instrument.

use super::{Occupation, Sight, SightMean};
use crate::book::{Book, PointId, Reading, Tolerances};
use crate::units::{Angle, Length};

/// All the sets to one target.
#[derive(Debug, Clone, Copy)]
pub struct SetSummary {
    pub target: PointId,
    pub pointings: usize,
    /// How many pairs of faces there are.
    pub sets: usize,
    pub mean: SightMean,
    /// Clockwise from the first backsight.
    pub angle: Angle,
    /// The range of the sets' means.
    pub spread_ha: Option<Angle>,
    pub spread_za: Option<Angle>,
    /// The range of all the distances.
    pub spread_sd: Option<Length>,
    pub collimation: Option<Angle>,
    pub index: Option<Angle>,
}

impl SetSummary {
    /// The names of the figures that are over their tolerance.
    pub fn exceeded(&self, tolerances: &Tolerances) -> Vec<&'static str> {
        let over =
            |figure: Option<Angle>, limit: Angle| figure.is_some_and(|figure| figure.abs() > limit);
        let tests = [
            ("H", over(self.spread_ha, tolerances.ha)),
            ("Z", over(self.spread_za, tolerances.za)),
            (
                "SD",
                self.spread_sd.is_some_and(|spread| spread > tolerances.sd),
            ),
            ("coll", over(self.collimation, tolerances.collimation)),
            ("index", over(self.index, tolerances.index)),
        ];
        tests
            .into_iter()
            .filter_map(|(name, over)| over.then_some(name))
            .collect()
    }
}

fn range(values: impl Iterator<Item = f64> + Clone) -> Option<f64> {
    values
        .clone()
        .nth(1)
        .map(|_| values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min))
}

/// A sight's face 1 and face 2 readings, paired in order within each round, on the first round's
/// circle.
fn pairs(book: &Book, occupation: &Occupation, sight: &Sight) -> Vec<[Reading; 2]> {
    let mut pairs = Vec::new();
    for (index, shift) in occupation
        .rounds
        .iter()
        .enumerate()
        .filter_map(|(index, round)| Some((index, round.shift?)))
    {
        let face = |second: bool| {
            let own = occupation
                .in_round(book, sight, index)
                .filter(move |(_, pointing, ha)| {
                    ((pointing.reading.ha - *ha).nearest_zero().abs() > Angle::RIGHT) == second
                });
            own.map(move |(_, pointing, ha)| Reading {
                ha: ha - shift,
                ..pointing.face_one()
            })
        };
        pairs.extend(face(false).zip(face(true)).map(<[Reading; 2]>::from));
    }
    pairs
}

/// A summary for each target of a setup.
pub fn summarize_sets(book: &Book, occupation: &Occupation) -> Vec<SetSummary> {
    let zero = occupation
        .sights
        .iter()
        .find(|sight| sight.backsight)
        .and_then(|sight| occupation.mean(book, sight))
        .map(|mean| mean.ha);
    let summarize = |sight: &Sight| {
        let mean = occupation.mean(book, sight)?;
        let pairs = pairs(book, occupation, sight);
        let off = |reading: &Reading| (reading.ha - mean.ha).nearest_zero().radians();
        let zeniths = pairs
            .iter()
            .filter_map(|[one, two]| Some([one.za?.radians(), two.za?.radians()]));
        let average = |halves: Vec<f64>| {
            (!halves.is_empty())
                .then(|| Angle::from_radians(halves.iter().sum::<f64>() / halves.len() as f64))
        };
        let lean = mean.za.map_or(1.0, |za| za.radians().sin());
        Some(SetSummary {
            target: sight.target,
            pointings: sight.entries.len(),
            sets: pairs.len(),
            mean,
            angle: (mean.ha - zero.unwrap_or_default()).on_circle(),
            spread_ha: range(pairs.iter().map(|[one, two]| (off(one) + off(two)) / 2.0))
                .map(Angle::from_radians),
            spread_za: range(zeniths.clone().map(|[one, two]| (one + two) / 2.0))
                .map(Angle::from_radians),
            spread_sd: range(
                sight
                    .pointings(book)
                    .filter_map(|(_, pointing)| pointing.reading.sd)
                    .map(Length::metres),
            )
            .map(Length::from_metres),
            collimation: average(
                pairs
                    .iter()
                    .map(|[one, two]| (off(one) - off(two)) / 2.0 * lean)
                    .collect(),
            ),
            index: average(zeniths.map(|[one, two]| (one - two) / 2.0).collect()),
        })
    };
    occupation.sights.iter().filter_map(summarize).collect()
}
