//! Which rod is read next, and what its point is called.

use crate::book::{Key, PointId, Sighting, Verb, following_name};
use crate::observe::{LevelOccupation, RodSight};
use crate::reduce::Job;
use crate::tui::form::Choice;
use itertools::Itertools;

const PEGS: [&str; 2] = ["PEG-A", "PEG-B"];

/// So many of the latest setups are looked at, for a name to count on from.
const REMEMBERED: usize = 200;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Method {
    Single,
    ThreeWires,
    /// Back, fore, fore, back.
    Double,
    PegTest,
}

impl Choice for Method {
    const ALL: &'static [(Self, &'static str)] = &[
        (Self::Single, "single readings"),
        (Self::ThreeWires, "three wires"),
        (Self::Double, "back, fore, fore, back"),
        (Self::PegTest, "peg test"),
    ];
}

pub fn open_level(job: &Job) -> Option<&LevelOccupation> {
    job.survey.observations.levels.setup(job.book.open_level()?)
}

impl Method {
    /// As the last readings were booked.
    pub fn last_used(job: &Job) -> Self {
        let levels = &job.survey.observations.levels;
        let Some(last) = levels.setups.last() else {
            return Self::Single;
        };
        let latest = || levels.setups_of(last.line).rev().take(2);
        let backsight = latest().find_map(|setup| setup.backsight());
        let is_repeated = |sight: &RodSight| sight.entries.len() > 1;
        if levels.is_peg_test(last) {
            Self::PegTest
        } else if backsight.is_some_and(|own| job.book.entry(own.first()).get(Key::Wires).is_some())
        {
            Self::ThreeWires
        } else if latest()
            .filter_map(LevelOccupation::foresight)
            .any(is_repeated)
        {
            Self::Double
        } else {
            Self::Single
        }
    }
}

/// A reading that is to be made.
#[derive(Debug, Clone, PartialEq)]
pub struct Turn {
    pub sighting: Sighting,
    pub name: String,
    /// Whether the level has been moved for it.
    pub sets_up: bool,
}

/// The first unused name after the last that such a sight gave an elevation to.
fn next_name(job: &Job, sighting: Sighting) -> String {
    let book = &job.book;
    let setups = job
        .survey
        .observations
        .levels
        .setups
        .iter()
        .rev()
        .take(REMEMBERED);
    let mut sights = setups.flat_map(|setup| setup.sights.iter().rev());
    let is_turning_point =
        |name: &str| name.starts_with("TP") || name.starts_with(|c: char| c.is_ascii_digit());
    let last = sights.find_map(|sight| {
        let name = book.name(sight.target);
        let counts =
            sight.sighting == sighting && (sighting != Sighting::Fore || is_turning_point(name));
        following_name(name)
            .filter(|_| counts && job.survey.level_check(book, sight.first()).is_none())
    });
    let first = last.unwrap_or(
        if sighting == Sighting::Fore {
            "TP1"
        } else {
            "101"
        }
        .to_owned(),
    );
    std::iter::successors(Some(first), |name| following_name(name))
        .find(|name| book.names().find(name).is_none())
        .unwrap_or_default()
}

impl Turn {
    pub fn first(method: Method, mark: &str) -> Self {
        let name = if method == Method::PegTest {
            PEGS[0]
        } else {
            mark
        };
        Self {
            sighting: Sighting::Back,
            name: name.to_owned(),
            sets_up: true,
        }
    }

    /// A new point, from the level as it stands.
    pub fn ahead(job: &Job, sighting: Sighting) -> Self {
        Self {
            sighting,
            name: next_name(job, sighting),
            sets_up: false,
        }
    }

    /// The next on the line. None when there is no level, or its peg test is done.
    pub fn due(job: &Job, method: Method) -> Option<Self> {
        let levels = &job.survey.observations.levels;
        let level = open_level(job)?;
        let name = |sight: &RodSight| job.book.name(sight.target).to_owned();
        let again = |sighting, name| {
            Some(Self {
                sighting,
                name,
                sets_up: false,
            })
        };
        let Some(back) = level.backsight() else {
            let end = levels
                .end_of(level.line)
                .filter(|_| level.foresight().is_none());
            return again(
                Sighting::Back,
                end.map_or("", |end| job.book.name(end)).to_owned(),
            );
        };
        let is_once = |sight: &RodSight| method == Method::Double && sight.entries.len() == 1;
        match level.foresight() {
            None if method == Method::PegTest => again(Sighting::Fore, PEGS[1].to_owned()),
            None => Some(Self::ahead(job, Sighting::Fore)),
            Some(_) if method == Method::PegTest => (levels.lines[level.line].setups.len() < 2)
                .then(|| Self {
                    name: name(back),
                    ..Self::first(method, "")
                }),
            Some(fore) if is_once(fore) => again(Sighting::Fore, name(fore)),
            Some(_) if is_once(back) => again(Sighting::Back, name(back)),
            Some(fore) => Some(Self::first(method, &name(fore))),
        }
    }
}

/// The marks that a line could start or close on: its own first, and then the bench marks.
pub fn marks(job: &Job) -> Vec<&str> {
    let observations = &job.survey.observations;
    let start = open_level(job).and_then(|level| {
        let mut setups = observations.levels.setups_of(level.line);
        Some(setups.find_map(LevelOccupation::backsight)?.target)
    });
    let benchmarks = job
        .book
        .live(Verb::Benchmark)
        .flat_map(|entry| job.book.record(entry).points());
    let control = observations
        .control
        .all()
        .iter()
        .filter(|own| own.height.is_some());
    let points = start
        .into_iter()
        .chain(benchmarks)
        .chain(control.map(|own| own.point));
    points
        .unique()
        .map(|point: PointId| job.book.name(point))
        .collect()
}
