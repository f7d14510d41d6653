//! Sets of face 1 and face 2 pointings: their means, their spreads, and what they show of the
//! instrument.

use crate::book::{Book, PointId, Reading, Tolerances};
use crate::observe::{Occupation, Sight, SightMean};
use crate::units::{Angle, Length};
use itertools::{Itertools, MinMaxResult};

/// All the sets to one target.
#[derive(Debug, Clone, Copy)]
pub struct SetSummary {
    pub target: PointId,
    pub pointings: usize,
    /// How many pairs of faces there are.
    pub sets: usize,
    pub mean: SightMean,
    /// Clockwise from the first backsight. None where the circle was not read.
    pub angle: Option<Angle>,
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

/// Readings of one target in both faces, each as face 1 would have had it.
struct FacePair {
    one: Reading,
    two: Reading,
}

/// The largest less the least; none of fewer than two.
fn range(values: impl Iterator<Item = f64>) -> Option<f64> {
    match values.minmax_by(f64::total_cmp) {
        MinMaxResult::MinMax(least, largest) => Some(largest - least),
        MinMaxResult::NoElements | MinMaxResult::OneElement(_) => None,
    }
}

fn average(values: impl Iterator<Item = f64> + Clone) -> Option<f64> {
    let count = values.clone().count();
    (count > 0).then(|| values.sum::<f64>() / count as f64)
}

/// A sight's readings, paired in order within each round, on the first round's circle.
fn pairs(book: &Book, occupation: &Occupation, sight: &Sight) -> Vec<FacePair> {
    let mut pairs = Vec::new();
    for (index, round) in occupation.rounds.iter().enumerate() {
        let Some(shift) = round.shift else { continue };
        let mut face_one = Vec::new();
        let mut face_two = Vec::new();
        for pointing in occupation.in_round(book, sight, index) {
            let ha = pointing.readings.ha;
            let turned = match pointing.booked.reading.ha.zip(ha) {
                Some((booked, ha)) => (booked - ha).nearest_zero().abs() > Angle::RIGHT,
                None => pointing.booked.is_face_two(),
            };
            let face = if turned { &mut face_two } else { &mut face_one };
            face.push(Reading {
                ha: ha.map(|ha| ha - shift),
                ..pointing.booked.face_one()
            });
        }
        let both = face_one.into_iter().zip(face_two);
        pairs.extend(both.map(|(one, two)| FacePair { one, two }));
    }
    pairs
}

/// `zero` is the mean reading on the first backsight.
fn summarize(
    book: &Book,
    occupation: &Occupation,
    sight: &Sight,
    zero: Angle,
) -> Option<SetSummary> {
    let mean = occupation.mean(book, sight)?;
    let pairs = pairs(book, occupation, sight);
    let from_mean =
        |reading: Reading| Some((reading.ha? - mean.readings.ha?).nearest_zero().radians());
    let directions = pairs
        .iter()
        .filter_map(|pair| Some([from_mean(pair.one)?, from_mean(pair.two)?]));
    let zeniths = pairs
        .iter()
        .filter_map(|pair| Some([pair.one.za()?.radians(), pair.two.za()?.radians()]));
    let readings = || sight.pointings(book).map(|pointing| pointing.reading);
    let slopes = range(
        readings()
            .filter_map(|reading| reading.sd())
            .map(Length::metres),
    );
    let levels = range(
        readings()
            .filter_map(|reading| reading.hd())
            .map(Length::metres),
    );
    let midway = |[one, two]: [f64; 2]| (one + two) / 2.0;
    let half_difference = |[one, two]: [f64; 2]| (one - two) / 2.0;
    let sin_zenith = mean.readings.za().map_or(1.0, |za| za.radians().sin());
    let collimations = directions
        .clone()
        .map(|faces| half_difference(faces) * sin_zenith);
    Some(SetSummary {
        target: sight.target,
        pointings: sight.entries.len(),
        sets: pairs.len(),
        mean,
        angle: mean.readings.ha.map(|ha| (ha - zero).on_circle()),
        spread_ha: range(directions.map(midway)).map(Angle::from_radians),
        spread_za: range(zeniths.clone().map(midway)).map(Angle::from_radians),
        spread_sd: slopes.or(levels).map(Length::from_metres),
        collimation: average(collimations).map(Angle::from_radians),
        index: average(zeniths.map(half_difference)).map(Angle::from_radians),
    })
}

/// A summary for each target of a setup.
pub fn summarize_sets(book: &Book, occupation: &Occupation) -> Vec<SetSummary> {
    let backsight = occupation.sights.iter().find(|sight| sight.backsight);
    let backsight = backsight.and_then(|sight| occupation.mean(book, sight));
    let zero = backsight
        .and_then(|mean| mean.readings.ha)
        .unwrap_or_default();
    let sights = occupation.sights.iter();
    sights
        .filter_map(|sight| summarize(book, occupation, sight, zero))
        .collect()
}
