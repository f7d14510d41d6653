//! A setup and its pointings, gathered by target and resolved into observations.

use super::Orientation;
use super::kinds::{Azimuth, Direction, Quantity, SlopeDistance, Zenith};
use super::rounds::{Round, RoundFinder};
use crate::book::{Book, Circle, EntryNo, PointId, Pointing, Settings, Setup};
use crate::gsdm::CovEnu;
use crate::units::{Angle, Length};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

/// Every pointing from one setup to one target.
#[derive(Debug, Clone)]
pub struct Sight {
    pub target: PointId,
    pub backsight: bool,
    pub entries: SmallVec<[EntryNo; 4]>,
}

/// A setup and all that was sighted from it.
#[derive(Debug, Clone)]
pub struct Occupation {
    pub entry: EntryNo,
    pub setup: Setup,
    pub sights: Vec<Sight>,
    pub rounds: Vec<Round>,
    pub orientation: Orientation,
    /// Whether it is booked `circle=kept`, and the setup before is on the same mark.
    pub(super) follows_on: bool,
}

/// One reading.
#[derive(Debug, Clone, Copy)]
pub struct Observation {
    pub quantity: Quantity,
    /// In square radians or square metres.
    pub variance: f64,
    /// False where `free=` keeps it out of an adjustment.
    pub has_weight: bool,
}

/// A pointing as its observations: in face 1, and on the point itself where there is an offset.
#[derive(Debug, Clone, Copy)]
pub struct ResolvedPointing<'a> {
    pub entry: EntryNo,
    pub booked: &'a Pointing,
    pub direction: Direction,
    pub zenith: Option<Zenith>,
    pub slope: Option<SlopeDistance>,
}

impl<'a> ResolvedPointing<'a> {
    /// A pointing with no zenith does not show its face, so it is turned toward `like`.
    pub(super) fn new(book: &Book, entry: EntryNo, booked: &'a Pointing, like: Angle) -> Self {
        let reading = booked.face_one();
        let is_turned =
            reading.za.is_none() && (reading.ha - like).nearest_zero().abs() > Angle::RIGHT;
        let ha = if is_turned {
            (reading.ha + Angle::HALF).on_circle()
        } else {
            reading.ha
        };
        let refraction = book.settings_at(entry).refraction;
        Self {
            entry,
            booked,
            direction: Direction(ha),
            zenith: reading.za.map(|za| Zenith::new(za, refraction, reading.sd)),
            slope: reading.sd.map(SlopeDistance),
        }
    }

    /// One pointing, with no regard to any other.
    pub fn alone(book: &'a Book, entry: EntryNo) -> Option<Self> {
        let booked = book.pointing(entry)?;
        Some(Self::new(book, entry, booked, booked.reading.ha))
    }

    /// The height of the prism. A bare direction runs to the mark.
    pub fn hr(&self) -> Length {
        self.booked.hr.unwrap_or_default()
    }

    pub fn observations(&self) -> impl Iterator<Item = Observation> + use<> {
        let quantities = [
            Some(Quantity::Direction(self.direction)),
            self.zenith.map(Quantity::Zenith),
            self.slope.map(Quantity::Slope),
        ];
        let variances = self.booked.variances;
        let free = self.booked.free();
        quantities
            .into_iter()
            .flatten()
            .map(move |quantity| Observation {
                quantity,
                variance: quantity.pick(variances),
                has_weight: !quantity.pick(free),
            })
    }
}

impl Sight {
    pub fn first(&self) -> EntryNo {
        self.entries[0]
    }

    /// Its pointings, as they were booked.
    pub fn pointings<'a>(&self, book: &'a Book) -> impl Iterator<Item = &'a Pointing> + Clone {
        self.entries
            .iter()
            .filter_map(|entry| book.pointing(*entry))
    }
}

impl Occupation {
    /// Gathers the pointings of the setup at `entry`.
    pub(super) fn new(
        book: &Book,
        entry: EntryNo,
        pointings: &[EntryNo],
        before: Option<&Self>,
    ) -> Option<Self> {
        let setup = *book.setup(entry)?;
        let mut sights: Vec<Sight> = Vec::with_capacity(pointings.len());
        let mut places = FxHashMap::with_capacity_and_hasher(pointings.len(), FxBuildHasher);
        let mut rounds = RoundFinder::default();
        for &number in pointings {
            let pointing = book.pointing(number)?;
            rounds.take(book, number, pointing);
            let place = *places.entry(pointing.target).or_insert(sights.len());
            if place == sights.len() {
                let entries = SmallVec::new();
                sights.push(Sight {
                    target: pointing.target,
                    backsight: false,
                    entries,
                });
            }
            sights[place].backsight |= pointing.backsight;
            sights[place].entries.push(number);
        }
        let same_mark = before.is_some_and(|before| before.setup.station == setup.station);
        let mut occupation = Self {
            entry,
            setup,
            sights,
            rounds: rounds.finish(),
            orientation: Orientation::default(),
            follows_on: setup.circle == Circle::Kept && same_mark,
        };
        occupation.tie_rounds(book);
        occupation.orientation = Orientation::as_booked(book, &occupation);
        Some(occupation)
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

    /// The place in `sights` of the sight of a point.
    pub fn place_of(&self, target: PointId) -> Option<usize> {
        self.sights.iter().position(|sight| sight.target == target)
    }

    /// The `az=` that is booked on a sight, whether or not it is used.
    pub(super) fn booked_azimuth(&self, book: &Book, place: usize) -> Option<Azimuth> {
        let value = self.sights[place].pointings(book).find_map(Pointing::az)?;
        Some(Azimuth::held(value))
    }

    /// The azimuth stated for a sight, where that is what orients the setup. It counts from the
    /// setup's own north.
    pub fn stated_azimuth(&self, book: &Book, place: usize) -> Option<Azimuth> {
        self.orientation
            .stated
            .contains(&place)
            .then(|| self.booked_azimuth(book, place))?
    }

    /// A sight's pointings in one round.
    pub fn in_round<'a>(
        &self,
        book: &'a Book,
        sight: &'a Sight,
        round: usize,
    ) -> impl Iterator<Item = ResolvedPointing<'a>> + Clone + use<'a> {
        let start_of = |round: usize| match self.rounds.get(round) {
            Some(round) => sight.entries.partition_point(|entry| *entry < round.first),
            None => sight.entries.len(),
        };
        let entries = &sight.entries[start_of(round)..start_of(round + 1)];
        let booked = entries.iter().filter_map(|entry| book.pointing(*entry));
        let shows_its_face = booked
            .clone()
            .find(|pointing| pointing.reading.za.is_some());
        let model = shows_its_face.or(booked.clone().next());
        let like = model
            .map(|pointing| pointing.face_one().ha)
            .unwrap_or_default();
        entries.iter().filter_map(move |&entry| {
            Some(ResolvedPointing::new(
                book,
                entry,
                book.pointing(entry)?,
                like,
            ))
        })
    }
}
