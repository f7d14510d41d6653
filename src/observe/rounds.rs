//! Rounds: runs of pointings made with the circle in one position.

use super::mean::APART;
use super::weighted_mean::WeightedMean;
use super::{Occupation, ResolvedPointing, Sight};
use crate::book::{Book, EntryNo, PointId, Pointing};
use crate::units::Angle;
use rustc_hash::FxHashMap;

/// Pointings made with the circle in one position.
#[derive(Debug, Clone)]
pub struct Round {
    pub first: EntryNo,
    /// How far the circle stands from where it stood in the first round; none while nothing ties
    /// the two.
    pub shift: Option<Angle>,
    /// Whether the advance was found from the readings, with no `round=` to announce it.
    pub unannounced: bool,
    /// Of the mean of its backsight readings.
    variance: f64,
}

/// Parts a setup's pointings into rounds. One starts where `round=` changes, or where a backsight
/// is read again at another place on the circle.
#[derive(Default)]
pub(super) struct RoundFinder {
    rounds: Vec<Round>,
    /// The first reading on each backsight in the open round.
    backsights: FxHashMap<PointId, Angle>,
    announced: Option<u32>,
}

impl RoundFinder {
    pub fn take(&mut self, book: &Book, entry: EntryNo, pointing: &Pointing) {
        let unannounced = self.has_moved(book, entry, pointing);
        let announced = pointing
            .round()
            .is_some_and(|round| round != self.announced.unwrap_or(1));
        if self.rounds.is_empty() || unannounced || announced {
            let shift = self.rounds.is_empty().then_some(Angle::ZERO);
            self.rounds.push(Round {
                first: entry,
                shift,
                unannounced,
                variance: 0.0,
            });
            self.backsights.clear();
        }
        self.announced = pointing.round().or(self.announced);
        if pointing.backsight
            && let Some(ha) = pointing.face_one().ha
        {
            self.backsights.entry(pointing.target).or_insert(ha);
        }
    }

    /// Whether a backsight with no `round=` reads otherwise than it did in the open round.
    fn has_moved(&self, book: &Book, entry: EntryNo, pointing: &Pointing) -> bool {
        if !pointing.backsight || pointing.round().is_some() {
            return false;
        }
        self.backsights
            .get(&pointing.target)
            .is_some_and(|&earlier| {
                let now = ResolvedPointing::new(book, entry, pointing, Some(earlier))
                    .readings
                    .ha;
                now.is_some_and(|now| (now - earlier).nearest_zero().abs() > APART)
            })
    }

    /// Whether the circle has stood still so far.
    pub fn is_in_first_round(&self) -> bool {
        self.rounds.len() <= 1
    }

    pub fn finish(self) -> Vec<Round> {
        self.rounds
    }
}

/// A sight's mean circle reading, on the first round's circle.
pub(super) struct MeanDirection {
    pub mean: WeightedMean,
    /// What resting on only some of the rounds adds to its variance.
    pub extra_variance: f64,
}

impl Occupation {
    /// How far the circle now stands from where it stood in the first round.
    pub fn last_shift(&self) -> Angle {
        self.rounds
            .last()
            .and_then(|round| round.shift)
            .unwrap_or_default()
    }

    pub fn round_of(&self, entry: EntryNo) -> usize {
        let begun = self.rounds.partition_point(|round| round.first <= entry);
        begun.saturating_sub(1)
    }

    /// Finds each round's shift from the backsights, or failing them any targets, that it shares
    /// with earlier rounds.
    pub(super) fn tie_rounds(&mut self, book: &Book) {
        if self.rounds.len() < 2 {
            return;
        }
        for round in 0..self.rounds.len() {
            let shift = self.rounds[round]
                .shift
                .or_else(|| self.shift_by(book, round, |sight| sight.backsight))
                .or_else(|| self.shift_by(book, round, |sight| !sight.backsight));
            self.rounds[round].shift = shift;
            self.rounds[round].variance = self.backsight_variance(book, round);
        }
    }

    fn shift_by(&self, book: &Book, round: usize, counts: fn(&Sight) -> bool) -> Option<Angle> {
        let mut shift = WeightedMean::default();
        for sight in self.sights.iter().filter(|sight| counts(sight)) {
            let now = self.direction_in(book, sight, round).value();
            let before = self
                .mean_direction(book, sight, round, |_| true)
                .mean
                .value();
            if let Some((now, before)) = now.zip(before) {
                shift.add_direction(Angle::from_radians(now - before), 1.0);
            }
        }
        shift.value().map(Angle::from_radians)
    }

    fn backsight_variance(&self, book: &Book, round: usize) -> f64 {
        let backsights = self.sights.iter().filter(|sight| sight.backsight);
        let count = backsights.clone().count().max(1) as f64;
        let variances = backsights.map(|sight| self.direction_in(book, sight, round).variance());
        variances.sum::<f64>() / count.powi(2)
    }

    fn direction_in(&self, book: &Book, sight: &Sight, round: usize) -> WeightedMean {
        let mut mean = WeightedMean::default();
        for pointing in self.in_round(book, sight, round) {
            if let Some(ha) = pointing.readings.ha {
                mean.add_direction(ha, pointing.readings.variances.horizontal);
            }
        }
        mean
    }

    /// The mean of the directions that count, over the first `rounds` rounds.
    pub(super) fn mean_direction(
        &self,
        book: &Book,
        sight: &Sight,
        rounds: usize,
        counts: impl Fn(&Pointing) -> bool,
    ) -> MeanDirection {
        let mut mean = WeightedMean::default();
        // The variance that its own rounds' orientations bring, times its weight squared.
        let mut own = 0.0;
        // The weight of the orientation over all the rounds.
        let mut pooled_weight = 0.0;
        for (index, round) in self.rounds[..rounds].iter().enumerate() {
            let Some(shift) = round.shift else { continue };
            let weight_before = mean.weight();
            for pointing in self.in_round(book, sight, index) {
                if let Some(ha) = pointing.readings.ha.filter(|_| counts(pointing.booked)) {
                    mean.add_direction(ha - shift, pointing.readings.variances.horizontal);
                }
            }
            own += (mean.weight() - weight_before).powi(2) * round.variance;
            if round.variance > 0.0 {
                pooled_weight += round.variance.recip();
            }
        }
        let extra_variance = if pooled_weight > 0.0 && mean.weight() > 0.0 {
            (own / mean.weight().powi(2) - pooled_weight.recip()).max(0.0)
        } else {
            0.0
        };
        MeanDirection {
            mean,
            extra_variance,
        }
    }
}
