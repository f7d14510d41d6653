//! Setups as direction sets: one set for each orientation group.

use super::DataFile;
use crate::book::EntryNo;
use crate::import::starnet_comments::{self, NEXT_ROUND, SET_UP_AGAIN};
use crate::observe::{
    ListedSetup, Observation, Occupation, OrientationGroup, Quantity, ResolvedPointing,
};
use crate::units::{Angle, Length, trimmed};
use itertools::Itertools;

/// The direction set that is being written.
struct OpenSet {
    group: OrientationGroup,
    /// The V lines of its pointings that have no distance. They may not stand inside it.
    zeniths: Vec<String>,
}

/// A reading and its standard error, as they are written.
struct Figures {
    value: String,
    sigma: String,
}

impl DataFile<'_> {
    pub(super) fn add_setups(&mut self) {
        let mut open = None;
        for setup in &self.network.setups {
            if setup.sights().next().is_some() {
                self.add_setup(setup, &mut open);
            }
        }
        self.end_set(&mut open);
    }

    fn end_set(&mut self, open: &mut Option<OpenSet>) {
        if let Some(set) = open.take() {
            self.lines.push("DE".to_owned());
            self.lines.extend(set.zeniths);
        }
    }

    fn add_setup(&mut self, setup: &ListedSetup<'_>, open: &mut Option<OpenSet>) {
        let book = &self.export.reporter.job.book;
        let occupation = setup.occupation;
        let sights = setup.sights().map(|(_, sight)| sight);
        let sights: Vec<_> = sights.sorted_by_key(|sight| !sight.backsight).collect();
        for (round, &group) in setup.groups.iter().enumerate() {
            let is_kept = open.as_ref().is_some_and(|open| open.group == group);
            if is_kept && group != OrientationGroup::Azimuths {
                self.lines.push(SET_UP_AGAIN.to_owned());
            } else {
                self.end_set(open);
                self.begin_set(setup, round);
            }
            let set = open.get_or_insert(OpenSet {
                group,
                zeniths: Vec::new(),
            });
            for sight in &sights {
                for pointing in occupation.in_round(book, sight, round) {
                    self.add_pointing(occupation, &pointing, set);
                }
            }
        }
    }

    /// A circle that reads azimuths gets a mark due north, held by a bearing and read without error.
    fn begin_set(&mut self, setup: &ListedSetup<'_>, round: usize) {
        let book = &self.export.reporter.job.book;
        let occupation = setup.occupation;
        if round > 0 {
            self.lines.push(NEXT_ROUND.to_owned());
        } else {
            self.state_settings(occupation.sights[0].first());
            for (place, sight) in setup.sights() {
                if let Some(azimuth) = occupation.stated_azimuth(book, place) {
                    self.add_bearing(occupation, &self.name(sight.target), azimuth.value);
                }
            }
        }
        let reads_azimuths = setup.groups[round] == OrientationGroup::Azimuths;
        let north = reads_azimuths.then(|| self.names.unused(book, "NORTH"));
        if let Some(north) = &north {
            self.add_bearing(occupation, north, Angle::ZERO);
        }
        self.lines
            .push(format!("DB {}", self.name(setup.station())));
        if let Some(north) = north {
            self.lines.push(format!("DN {north} 0-00-00 !"));
        }
    }

    /// A held azimuth that counts from a setup's own north. It is written on the grid, if there is
    /// one.
    fn add_bearing(&mut self, occupation: &Occupation, to: &str, mut azimuth: Angle) {
        let station = occupation.setup.station;
        if let Some(mark) = self.network.position(station) {
            let reduced = &self.export.reporter.job.survey.coordinates.system;
            let on_view = &self.export.reporter.view.coordinates.system;
            azimuth = azimuth + reduced.north(occupation, mark) - on_view.convergence(mark);
        }
        let from = self.name(station);
        self.lines
            .push(format!("B {from}~{to} {} !", azimuth.on_circle().dashed(3)));
    }

    /// Writes the settings of an entry, where they are not those written last.
    fn state_settings(&mut self, entry: EntryNo) {
        let settings = *self.export.reporter.job.book.settings_at(entry);
        let before = std::mem::replace(&mut self.settings, settings);
        if before != settings {
            self.lines
                .extend(starnet_comments::changes(&before, &settings));
        }
    }

    fn figures(&self, observation: Observation) -> Figures {
        let angular = || match Angle::from_variance(observation.variance).seconds() {
            ..0.001 => "!".to_owned(),
            seconds => trimmed(seconds, 4),
        };
        let (value, sigma) = match observation.quantity {
            Quantity::Direction(direction) => (direction.0.dashed(3), angular()),
            Quantity::Zenith(zenith) => (zenith.as_read().dashed(3), angular()),
            Quantity::Slope(slope) => (
                self.length(slope.0),
                self.sigma(Length::from_variance(observation.variance)),
            ),
        };
        let sigma = if observation.has_weight {
            sigma
        } else {
            "*".to_owned()
        };
        Figures { value, sigma }
    }

    fn add_pointing(
        &mut self,
        occupation: &Occupation,
        pointing: &ResolvedPointing<'_>,
        set: &mut OpenSet,
    ) {
        self.state_settings(pointing.entry);
        let target = pointing.booked.target;
        let to = self.name(target);
        let heights = format!(
            "{}/{}",
            self.length(occupation.setup.hi),
            self.length(pointing.hr())
        );
        let figures: Vec<_> = pointing
            .observations()
            .map(|own| self.figures(own))
            .collect();
        match &figures[..] {
            [ha, za, sd] => self.lines.push(format!(
                "DM {to} {} {} {} {} {} {} {heights}{}",
                ha.value,
                sd.value,
                za.value,
                ha.sigma,
                sd.sigma,
                za.sigma,
                self.description(target)
            )),
            [ha, rest @ ..] => {
                self.lines
                    .push(format!("DN {to} {} {}", ha.value, ha.sigma));
                if let [za] = rest {
                    let from = self.name(occupation.setup.station);
                    set.zeniths
                        .push(format!("V {from}~{to} {} {} {heights}", za.value, za.sigma));
                }
            }
            [] => {}
        }
    }
}
