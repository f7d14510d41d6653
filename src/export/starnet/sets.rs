//! Setups as direction sets: one set for each orientation group.

use super::{DataFile, Form};
use crate::book::{EntryNo, PointId};
use crate::gsdm::Ecef;
use crate::import::starnet_comments::{self, NEXT_ROUND, SET_UP_AGAIN};
use crate::observe::{
    ListedSetup, Observation, Occupation, OrientationGroup, Quantity, Readings, ResolvedPointing,
};
use crate::units::{Angle, Length, trimmed};
use itertools::Itertools;

/// The direction set that is being written.
struct OpenSet {
    group: OrientationGroup,
    /// The lines of its pointings that lack a direction or a distance. They may not stand inside
    /// it.
    after: Vec<(Form, String)>,
}

/// A reading and its standard error, as they are written.
struct Figures {
    value: String,
    sigma: String,
}

/// A pointing's readings in a form that STAR*NET has: a zenith goes with a slope distance.
fn writable(mut readings: Readings) -> (Form, Readings) {
    if let Some((za, hd)) = readings.za().zip(readings.hd) {
        let sin = za.radians().sin();
        readings.sd = readings.hd.take().map(|_| hd * sin.recip());
        readings.variances.distance /= sin * sin;
    }
    let form = match (readings.hd, readings.vd) {
        (Some(_), Some(_)) => Form::Delta,
        (Some(_), None) => Form::Flat,
        (None, _) => Form::Slope,
    };
    (form, readings)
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
            if self.lines.pop_if(|line| line.starts_with("DB ")).is_none() {
                self.lines.push("DE".to_owned());
            }
            for (form, line) in set.after {
                self.switch_to(form);
                self.lines.push(line);
            }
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
                after: Vec::new(),
            });
            for sight in &sights {
                for pointing in occupation.in_round(book, sight, round) {
                    self.add_pointing(occupation, &pointing, set);
                }
            }
        }
    }

    /// A circle that reads azimuths gets a mark due north, held by a bearing and read without
    /// error.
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
        let mut pointings = occupation
            .sights
            .iter()
            .flat_map(|sight| occupation.in_round(book, sight, round));
        let first_form = pointings
            .find(|pointing| pointing.readings.level().is_some())
            .map(|pointing| writable(pointing.readings).0);
        self.switch_to(
            first_form.unwrap_or(occupation.setup.hi.map_or(Form::Flat, |_| Form::Slope)),
        );
        self.lines
            .push(format!("DB {}", self.name(setup.station())));
        if let Some(north) = north {
            self.lines.push(format!("DN {north} 0-00-00 !"));
        }
    }

    /// An azimuth at a station as it is written: on the grid, if there is one. `north` gives the
    /// true azimuth of the north that it counts from.
    pub(super) fn on_the_grid(
        &self,
        station: PointId,
        azimuth: Angle,
        north: impl Fn(Ecef) -> Angle,
    ) -> Angle {
        let on_view = &self.export.reporter.view.coordinates.system;
        let turn = self
            .network
            .position(station)
            .map(|mark| north(mark) - on_view.convergence(mark));
        (azimuth + turn.unwrap_or_default()).on_circle()
    }

    /// A held azimuth that counts from a setup's own north.
    fn add_bearing(&mut self, occupation: &Occupation, to: &str, azimuth: Angle) {
        let station = occupation.setup.station;
        let reduced = &self.export.reporter.job.survey.coordinates.system;
        let azimuth = self.on_the_grid(station, azimuth, |mark| reduced.north(occupation, mark));
        self.lines.push(format!(
            "B {}~{to} {} !",
            self.name(station),
            azimuth.dashed(3)
        ));
    }

    /// Writes the settings of an entry, where they are not those written last.
    fn state_settings(&mut self, entry: EntryNo) {
        let settings = *self.export.reporter.job.book.settings_of(entry);
        let before = std::mem::replace(&mut self.settings, settings);
        if before != settings {
            self.lines
                .extend(starnet_comments::changes(&before, &settings));
        }
    }

    /// The standard error of an angle.
    pub(super) fn angular_sigma(variance: f64) -> String {
        match Angle::from_variance(variance).seconds() {
            ..0.001 => "!".to_owned(),
            seconds => trimmed(seconds, 4),
        }
    }

    fn figures(&self, observation: Observation) -> Figures {
        let angular = |angle: Angle| (angle.dashed(3), Self::angular_sigma(observation.variance));
        let linear = |length| {
            (
                self.length(length),
                self.sigma(Length::from_variance(observation.variance)),
            )
        };
        let (value, sigma) = match observation.quantity {
            Quantity::Direction(direction) => angular(direction.0),
            Quantity::Zenith(zenith) => angular(zenith.as_read()),
            Quantity::Rise(rise) => linear(rise.0),
            Quantity::Slope(slope) => linear(slope.0),
            Quantity::Level(level) => linear(level.0),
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
        let from = self.name(occupation.setup.station);
        let to = self.name(target);
        let (form, readings) = writable(pointing.readings);
        let [mut direction, mut distance, mut vertical] = [None, None, None];
        for observation in readings.observations() {
            let place = match observation.quantity {
                Quantity::Direction(_) => &mut direction,
                Quantity::Slope(_) | Quantity::Level(_) => &mut distance,
                Quantity::Zenith(_) | Quantity::Rise(_) => &mut vertical,
            };
            *place = Some(self.figures(observation));
        }
        let heights = match form {
            Form::Flat => String::new(),
            Form::Slope | Form::Delta => format!(
                " {}/{}",
                self.length(occupation.hi()),
                self.length(readings.hr)
            ),
        };
        // The values, and then their standard errors.
        let words = |figures: &[&Option<Figures>]| {
            let figures = figures.iter().copied().flatten();
            figures
                .clone()
                .map(|own| &own.value)
                .chain(figures.map(|own| &own.sigma))
                .join(" ")
        };
        if direction.is_some() && distance.is_some() {
            self.switch_to(form);
            let words = words(&[&direction, &distance, &vertical]);
            return self.lines.push(format!(
                "DM {to} {words}{heights}{}",
                self.description(target)
            ));
        }
        if direction.is_some() {
            self.lines.push(format!("DN {to} {}", words(&[&direction])));
        }
        let code = match (&distance, &vertical) {
            (Some(_), Some(_)) => "DV",
            (Some(_), None) => "D",
            (None, Some(_)) => "V",
            (None, None) => return,
        };
        set.after.push((
            form,
            format!(
                "{code} {from}~{to} {}{heights}",
                words(&[&distance, &vertical])
            ),
        ));
    }
}
