//! The list as the adjustment and the writers walk it: aliases followed, and each round in its
//! orientation group.

use super::{
    Aliases, CircleUse, ControlPoint, LevelOccupation, LinkObservation, Observations, Occupation,
    Sight,
};
use crate::book::{Book, GnssFix, LevelRun, PlanObservation, PointId, Record, Stated};

use itertools::Itertools;

/// Directions that share one orientation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum OrientationGroup {
    /// The circle's zero is to be found. Each such group has a number of its own.
    Unknown(usize),
    /// The readings are azimuths.
    Azimuths,
}

/// A setup, and the group of each of its rounds.
#[derive(Debug, Clone)]
pub struct ListedSetup<'a> {
    pub occupation: &'a Occupation,
    pub groups: Vec<OrientationGroup>,
    aliases: &'a Aliases,
}

/// One item of the list.
#[derive(Debug, Clone)]
pub enum Listed<'a> {
    Link(LinkObservation<'a>),
    Plan(Stated<&'a PlanObservation>),
    Fix(Stated<&'a GnssFix>),
    Control(&'a ControlPoint),
    Setup(ListedSetup<'a>),
    Level(&'a LevelOccupation),
    Run(Stated<&'a LevelRun>),
}

impl<'a> ListedSetup<'a> {
    /// The station, under its principal name.
    pub fn station(&self) -> PointId {
        self.aliases.principal(self.occupation.setup.station)
    }

    /// Its sights of other marks than its own, each with its place in the occupation.
    pub fn sights(&self) -> impl Iterator<Item = (usize, &'a Sight)> + Clone + use<'a> {
        let station = self.station();
        let aliases = self.aliases;
        let sights = self.occupation.sights.iter().enumerate();
        sights.filter(move |(_, sight)| aliases.principal(sight.target) != station)
    }
}

impl Observations {
    /// Everything that was observed or is held: what runs from mark to mark, then control, then
    /// setups, then levels. An entry whose ends are one point under two names observes nothing.
    pub fn list<'a>(&'a self, book: &'a Book) -> impl Iterator<Item = Listed<'a>> {
        let links = self.links.iter().filter_map(|&entry| {
            let record = book.record(entry);
            let points = record.points().into_iter();
            if !points
                .map(|point| self.aliases.principal(point))
                .all_unique()
            {
                return None;
            }
            match record {
                Record::Link(link) => Some(Listed::Link(LinkObservation { entry, link })),
                Record::Plan(value) => Some(Listed::Plan(Stated { entry, value })),
                Record::Fix(value) => Some(Listed::Fix(Stated { entry, value })),
                _ => None,
            }
        });
        let control = self.control.all().iter().map(Listed::Control);
        let setups = self.setups().map(Listed::Setup);
        links
            .chain(control)
            .chain(setups)
            .chain(self.levelling(book))
    }

    /// A peg test is no observation of the network, and nor is a level that has read one rod.
    fn levelling<'a>(&'a self, book: &'a Book) -> impl Iterator<Item = Listed<'a>> {
        let observes =
            |setup: &&LevelOccupation| setup.sights.len() > 1 && !self.levels.is_peg_test(setup);
        let setups = self.levels.setups.iter().filter(observes);
        let runs = self.runs.iter().filter_map(|&entry| {
            let value = book.run(entry)?;
            let is_a_line = !self.aliases.are_one(value.from, value.to);
            is_a_line.then_some(Listed::Run(Stated { entry, value }))
        });
        setups.map(Listed::Level).chain(runs)
    }

    fn setups(&self) -> impl Iterator<Item = ListedSetup<'_>> {
        let mut fresh = (0..).map(OrientationGroup::Unknown);
        // The group that the circle was last left in.
        let mut last = None;
        self.occupations.iter().map(move |occupation| {
            let first = match occupation.orientation.circle {
                CircleUse::Arbitrary => None,
                CircleUse::ReadsAzimuths => Some(OrientationGroup::Azimuths),
                CircleUse::Kept => last,
            };
            let groups = first.into_iter().chain(fresh.by_ref());
            let groups: Vec<_> = groups.take(occupation.rounds.len()).collect();
            last = groups.last().copied().or(first);
            ListedSetup {
                occupation,
                groups,
                aliases: &self.aliases,
            }
        })
    }
}
