//! A setup's pointings, gathered by target and meaned.

use super::Station;
use crate::book::{Book, Circle, EntryNo, PointId, Pointing, Settings, Setup};
use crate::gsdm::{CovEnu, EARTH_RADIUS, refraction};
use crate::units::{Angle, Length};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Two readings of one target that differ by more than this are no longer the same reading with
/// some error.
const APART: Angle = Angle::from_seconds(180.0);
const APART_IN_LENGTH: Length = Length::from_metres(0.05);

/// Every pointing from one setup to one target.
#[derive(Debug, Clone)]
pub struct Sight {
    pub target: PointId,
    pub backsight: bool,
    pub entries: SmallVec<[EntryNo; 4]>,
}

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

/// A setup and all that was sighted from it.
#[derive(Debug, Clone)]
pub struct Occupation {
    pub entry: EntryNo,
    pub setup: Setup,
    pub sights: Vec<Sight>,
    pub rounds: Vec<Round>,
    /// None while it is pending.
    pub station: Option<Station>,
}

/// The mean of a sight, in face 1, on the first round's circle, and to a prism at one height.
#[derive(Debug, Clone, Copy)]
pub struct SightMean {
    pub ha: Angle,
    /// With refraction added wherever there is a distance to add it for.
    pub za: Option<Angle>,
    pub sd: Option<Length>,
    pub hr: Length,
    /// Of the means of ha, za and sd.
    pub variances: [f64; 3],
    /// Target centring, HR and the uncertainty of refraction, which all the pointings share.
    pub target: CovEnu,
    /// The azimuth stated for a backsight.
    pub az: Option<Angle>,
    /// Whether the pointings are too far apart to be of one point.
    pub discordant: bool,
}

impl SightMean {
    /// The level distance, where there is a distance.
    pub fn level(&self) -> Option<Length> {
        Some(self.sd? * self.za?.radians().sin())
    }

    /// The errors of centring a target and of its height. Doubt about refraction over `distance` is
    /// an error of height too.
    pub fn target_errors(book: &Book, sight: &Sight, distance: Length) -> CovEnu {
        let settings = book.settings_at(sight.first());
        let bend = settings.sig_refraction * distance.squared() / (2.0 * EARTH_RADIUS);
        CovEnu::upright(
            settings.sig_target,
            Length::from_variance(settings.sig_hr.squared() + bend * bend),
        )
    }
}

/// A weighted mean, with the range of what went into it.
#[derive(Default, Clone, Copy)]
struct Mean {
    first: Option<f64>,
    sum: f64,
    weight: f64,
    low: f64,
    high: f64,
}

impl Mean {
    /// `circular` values are meaned across 360°.
    fn add(&mut self, value: f64, variance: f64, circular: bool) {
        let step = value - *self.first.get_or_insert(value);
        let step = if circular {
            Angle::from_radians(step).nearest_zero().radians()
        } else {
            step
        };
        let weight = variance.max(1e-30).recip();
        *self = Self {
            sum: self.sum + step * weight,
            weight: self.weight + weight,
            low: self.low.min(step),
            high: self.high.max(step),
            ..*self
        };
    }

    fn value(&self) -> Option<f64> {
        self.first.map(|first| first + self.sum / self.weight)
    }

    fn variance(&self) -> f64 {
        if self.weight > 0.0 {
            self.weight.recip()
        } else {
            0.0
        }
    }

    fn range(&self) -> f64 {
        self.high - self.low
    }
}

/// A pointing's circle reading in face 1. One with no zenith does not show its face, so it is
/// turned toward `like`.
pub fn face_one_ha(pointing: &Pointing, like: Angle) -> Angle {
    let ha = pointing.face_one().ha;
    if pointing.reading.za.is_none() && (ha - like).nearest_zero().abs() > Angle::RIGHT {
        (ha + Angle::HALF).on_circle()
    } else {
        ha
    }
}

impl Sight {
    pub fn first(&self) -> EntryNo {
        self.entries[0]
    }

    pub fn pointings<'a>(
        &'a self,
        book: &'a Book,
    ) -> impl Iterator<Item = (EntryNo, &'a Pointing)> + Clone {
        self.entries
            .iter()
            .filter_map(|number| Some((*number, book.pointing(*number)?)))
    }
}

impl Occupation {
    pub(super) fn new(entry: EntryNo, setup: Setup) -> Self {
        Self {
            entry,
            setup,
            sights: Vec::new(),
            rounds: Vec::new(),
            station: None,
        }
    }

    /// The settings under which it was observed: those at its first pointing.
    pub fn settings<'a>(&self, book: &'a Book) -> &'a Settings {
        book.settings_at(self.sights.first().map_or(self.entry, Sight::first))
    }

    /// The errors of centring the instrument and measuring its height.
    pub fn centring(&self, book: &Book) -> CovEnu {
        let settings = self.settings(book);
        CovEnu::upright(settings.sig_centre, settings.sig_hi)
    }

    /// Whether the circle is said to stand as it did in the setup before.
    pub fn keeps_circle_of(&self, before: &Self) -> bool {
        self.setup.circle == Circle::Kept && self.setup.station == before.setup.station
    }

    /// How far the circle now stands from where it stood in the first round.
    pub fn last_shift(&self) -> Angle {
        self.rounds
            .last()
            .and_then(|round| round.shift)
            .unwrap_or_default()
    }

    pub fn round_of(&self, number: EntryNo) -> usize {
        self.rounds
            .partition_point(|round| round.first <= number)
            .saturating_sub(1)
    }

    /// Takes the setup's pointings, in order. A round starts where `round=` changes, or where a
    /// backsight is read again at another place on the circle.
    pub(super) fn gather(&mut self, book: &Book, numbers: &[EntryNo]) {
        let mut sight_of: FxHashMap<PointId, usize> =
            FxHashMap::with_capacity_and_hasher(numbers.len(), Default::default());
        let mut backsights: FxHashMap<PointId, Angle> = FxHashMap::default();
        let mut announced = None;
        self.sights.reserve(numbers.len());
        for (number, pointing) in numbers
            .iter()
            .filter_map(|number| Some((*number, book.pointing(*number)?)))
        {
            let earlier = backsights
                .get(&pointing.target)
                .filter(|_| pointing.backsight && pointing.round().is_none());
            let unannounced = earlier.is_some_and(|earlier| {
                (face_one_ha(pointing, *earlier) - *earlier)
                    .nearest_zero()
                    .abs()
                    > APART
            });
            if self.rounds.is_empty()
                || unannounced
                || pointing
                    .round()
                    .is_some_and(|round| announced.unwrap_or(1) != round)
            {
                self.rounds.push(Round {
                    first: number,
                    shift: self.rounds.is_empty().then_some(Angle::ZERO),
                    unannounced,
                    variance: 0.0,
                });
                backsights.clear();
            }
            announced = pointing.round().or(announced);
            if pointing.backsight {
                backsights
                    .entry(pointing.target)
                    .or_insert(pointing.face_one().ha);
            }
            let index = *sight_of.entry(pointing.target).or_insert(self.sights.len());
            if index == self.sights.len() {
                self.sights.push(Sight {
                    target: pointing.target,
                    backsight: false,
                    entries: SmallVec::new(),
                });
            }
            self.sights[index].backsight |= pointing.backsight;
            self.sights[index].entries.push(number);
        }
        if self.rounds.len() > 1 {
            for round in 0..self.rounds.len() {
                self.tie(book, round);
            }
        }
    }

    /// Finds a round's shift from the backsights, or failing them any targets, that it shares with
    /// earlier rounds.
    fn tie(&mut self, book: &Book, round: usize) {
        let shift_by = |backsights: bool| {
            let mut shift = Mean::default();
            for sight in self
                .sights
                .iter()
                .filter(|sight| sight.backsight == backsights)
            {
                if let Some((now, before)) = self
                    .ha_in(book, sight, round)
                    .value()
                    .zip(self.ha_over(book, sight, round).0.value())
                {
                    shift.add(now - before, 1.0, true);
                }
            }
            shift.value().map(Angle::from_radians)
        };
        let shift = self.rounds[round]
            .shift
            .or_else(|| shift_by(true))
            .or_else(|| shift_by(false));
        let variances: Vec<f64> = self
            .sights
            .iter()
            .filter(|sight| sight.backsight)
            .map(|sight| self.ha_in(book, sight, round).variance())
            .collect();
        let variance = variances.iter().sum::<f64>() / (variances.len().max(1) as f64).powi(2);
        self.rounds[round] = Round {
            shift,
            variance,
            ..self.rounds[round]
        };
    }

    /// A sight's pointings in one round, each with its circle reading in face 1.
    pub fn in_round<'a>(
        &'a self,
        book: &'a Book,
        sight: &'a Sight,
        round: usize,
    ) -> impl Iterator<Item = (EntryNo, &'a Pointing, Angle)> {
        let start = |round: usize| {
            self.rounds.get(round).map_or(sight.entries.len(), |round| {
                sight
                    .entries
                    .partition_point(|number| *number < round.first)
            })
        };
        let pointings = sight.entries[start(round)..start(round + 1)]
            .iter()
            .filter_map(|number| Some((*number, book.pointing(*number)?)));
        let model = pointings
            .clone()
            .find(|(_, pointing)| pointing.reading.za.is_some())
            .or(pointings.clone().next());
        let like = model
            .map(|(_, pointing)| pointing.face_one().ha)
            .unwrap_or_default();
        pointings.map(move |(number, pointing)| (number, pointing, face_one_ha(pointing, like)))
    }

    fn ha_in(&self, book: &Book, sight: &Sight, round: usize) -> Mean {
        let mut mean = Mean::default();
        for (_, pointing, ha) in self.in_round(book, sight, round) {
            mean.add(ha.radians(), pointing.variances[0], true);
        }
        mean
    }

    /// The mean circle reading over the first `rounds` rounds, and what resting on only some of
    /// them adds to its variance.
    fn ha_over(&self, book: &Book, sight: &Sight, rounds: usize) -> (Mean, f64) {
        let mut mean = Mean::default();
        let mut own = 0.0;
        let mut pooled = 0.0;
        for (index, round) in self.rounds[..rounds].iter().enumerate() {
            let Some(shift) = round.shift else { continue };
            let before = mean.weight;
            for (_, pointing, ha) in self.in_round(book, sight, index) {
                mean.add((ha - shift).radians(), pointing.variances[0], true);
            }
            own += (mean.weight - before).powi(2) * round.variance;
            pooled += if round.variance > 0.0 {
                round.variance.recip()
            } else {
                0.0
            };
        }
        (
            mean,
            if pooled > 0.0 && mean.weight > 0.0 {
                (own / mean.weight.powi(2) - pooled.recip()).max(0.0)
            } else {
                0.0
            },
        )
    }

    /// None while the sight's only round is tied to no other.
    pub fn mean(&self, book: &Book, sight: &Sight) -> Option<SightMean> {
        let (ha, ha_extra) = self.ha_over(book, sight, self.rounds.len());
        let pointings = sight.pointings(book);
        let model = pointings
            .clone()
            .find(|(_, pointing)| pointing.reading.sd.is_some())
            .or(pointings
                .clone()
                .find(|(_, pointing)| pointing.hr.is_some()));
        let hr = model
            .and_then(|(_, pointing)| pointing.hr)
            .unwrap_or_default();
        let model = model
            .map(|(_, pointing)| pointing.face_one())
            .unwrap_or_default();
        let reach = model
            .sd
            .zip(model.za)
            .map(|(sd, za)| sd * za.radians().sin());
        let mut za = Mean::default();
        let mut sd = Mean::default();
        for (number, pointing) in pointings.clone() {
            let reading = pointing.face_one();
            let (Some(zenith), lower) =
                (reading.za, (hr - pointing.hr.unwrap_or_default()).metres())
            else {
                continue;
            };
            let level = if sight.entries.len() == 1 {
                reach
            } else {
                reading.sd.map(|sd| sd * zenith.radians().sin()).or(reach)
            };
            let mut zenith = (zenith
                + refraction(
                    book.settings_at(number).refraction,
                    level.unwrap_or_default(),
                ))
            .radians();
            let mut slope = reading.sd.map(Length::metres);
            if lower != 0.0 {
                // Another rod height: move the prism along its own plumb line, which leans away
                // from the instrument's.
                let Some(length) =
                    slope.or(level.map(|level| level.metres() / zenith.sin().max(1e-9)))
                else {
                    continue;
                };
                let level = length * zenith.sin() * (1.0 + lower / EARTH_RADIUS);
                let rise = length * zenith.cos() + lower;
                zenith = level.atan2(rise);
                slope = slope.map(|_| level.hypot(rise));
            }
            za.add(zenith, pointing.variances[1], false);
            if let Some(slope) = slope {
                sd.add(slope, pointing.variances[2], false);
            }
        }
        let wide = APART
            .radians()
            .max(APART_IN_LENGTH.metres() / sd.value().unwrap_or(f64::MAX));
        Some(SightMean {
            ha: Angle::from_radians(ha.value()?).on_circle(),
            za: za.value().map(Angle::from_radians),
            sd: sd.value().map(Length::from_metres),
            hr,
            variances: [ha.variance() + ha_extra, za.variance(), sd.variance()],
            target: SightMean::target_errors(book, sight, reach.unwrap_or_default()),
            az: pointings.clone().find_map(|(_, pointing)| pointing.az()),
            discordant: ha.range().max(za.range()) > wide || sd.range() > APART_IN_LENGTH.metres(),
        })
    }
}
