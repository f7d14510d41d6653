//! A setup and its pointings, gathered by target and resolved into observations.

use super::closing;
use super::rounds::{Round, RoundFinder};
use super::{Azimuth, Orientation, ResolvedPointing};
use crate::book::{Book, Circle, EntryNo, PointId, Pointing, Settings, Setup, Verb};
use crate::gsdm::CovEnu;
use crate::units::Length;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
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
        let backsights = pointings
            .iter()
            .filter_map(|number| book.pointing(*number).filter(|pointing| pointing.backsight));
        let backsights: FxHashSet<PointId> = backsights.map(|pointing| pointing.target).collect();
        let mut last_place = 0;
        for &number in pointings {
            let pointing = book.pointing(number)?;
            rounds.take(book, number, pointing);
            let target = pointing.target;
            let disagrees = |place: &usize| {
                let is_a_return = *place != last_place && sights[*place].backsight;
                is_a_return
                    && rounds.is_in_first_round()
                    && !closing::agree(book, sights[*place].first(), number)
            };
            let is_a_check = backsights.contains(&target)
                && (book.entry(number).verb() == Verb::Ss
                    || places.get(&target).is_some_and(disagrees));
            let place = if is_a_check {
                // Checks that follow one another, as two faces do, are one.
                let follows = sights.get(last_place).is_some_and(|last| {
                    last.target == target && places.get(&target) != Some(&last_place)
                });
                if follows { last_place } else { sights.len() }
            } else {
                *places.entry(target).or_insert(sights.len())
            };
            if place == sights.len() {
                sights.push(Sight {
                    target,
                    backsight: false,
                    entries: SmallVec::new(),
                });
            }
            last_place = place;
            sights[place].backsight |= pointing.backsight && !is_a_check;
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
        book.settings_of(self.sights.first().map_or(self.entry, Sight::first))
    }

    /// The errors of centring the instrument and measuring its height.
    pub fn centring(&self, book: &Book) -> CovEnu {
        let settings = self.settings(book);
        let sig_hi = self.setup.hi.map_or(Length::ZERO, |_| settings.sig_hi);
        CovEnu::upright(settings.sig_centre, sig_hi)
    }

    /// The instrument's height. In plan alone it is taken to stand on its mark.
    pub fn hi(&self) -> Length {
        self.setup.hi.unwrap_or_default()
    }

    /// Whether it has pointings, and none has a circle reading, so that it needs no orientation.
    pub fn turns_no_angles(&self, book: &Book) -> bool {
        let mut pointings = self.sights.iter().flat_map(|sight| sight.pointings(book));
        !self.sights.is_empty() && pointings.all(|pointing| pointing.reading.ha.is_none())
    }

    /// The place in `sights` of the sight that a pointing is part of.
    pub fn place_of_entry(&self, entry: EntryNo) -> Option<usize> {
        self.sights
            .iter()
            .position(|sight| sight.entries.contains(&entry))
    }

    /// The place in `sights` of the first sight of a point.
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
        let booked = booked.filter(|pointing| pointing.reading.ha.is_some());
        let shows_its_face = booked
            .clone()
            .find(|pointing| pointing.reading.za().is_some());
        let model = shows_its_face.or(booked.clone().next());
        let like = model.and_then(|pointing| pointing.face_one().ha);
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
