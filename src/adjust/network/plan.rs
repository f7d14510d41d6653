//! Each point's role in plan, from what the observations that have weight say of it.

use super::{HeightRole, Network, Role};
use crate::book::{PerReading, PlanMeasure, PointId};
use crate::observe::{ListedSetup, Quantity, ResolvedPointing};

#[derive(Clone, Copy, Default)]
struct Mentions {
    /// Setups and angles on it, links and taped distances to it, and control.
    firm: bool,
    /// The one mark that it is sighted from, and whether there is another.
    from: Option<PointId>,
    crossed: bool,
    pointings: usize,
    has_direction: bool,
    has_distance: bool,
    /// How many `azimuth` and `angle` entries run to it.
    entries: usize,
    /// Whether one pointing does not say all that there is to say of it.
    is_complex: bool,
}

impl Mentions {
    fn seen_from(&mut self, mark: PointId) {
        self.crossed |= *self.from.get_or_insert(mark) != mark;
    }

    fn role(self) -> Role {
        let Some(from) = self.from.filter(|_| !self.firm && !self.crossed) else {
            return if self.firm || self.crossed {
                Role::Unknown
            } else {
                Role::Absent
            };
        };
        let directions = self.entries + usize::from(self.has_direction);
        match (self.has_distance, directions) {
            (true, 1) if self.pointings == 1 && self.entries == 0 && !self.is_complex => {
                Role::Sideshot
            }
            (true, _) => Role::Unknown,
            (false, 2..) => Role::Mark(from),
            (false, _) => Role::Unfixable,
        }
    }
}

impl Network<'_> {
    fn note_setup(&self, setup: &ListedSetup<'_>, mentions: &mut [Mentions]) {
        let book = &self.job.book;
        let station = setup.station();
        for (place, sight) in setup.sights() {
            let target = &mut mentions[self.principal(sight.target).index()];
            target.is_complex |= setup.occupation.orientation.stated.contains(&place);
            let mut has_weight = false;
            for pointing in sight
                .entries
                .iter()
                .filter_map(|entry| ResolvedPointing::alone(book, *entry))
            {
                target.is_complex |= pointing.readings.free != PerReading::default();
                target.pointings += usize::from(pointing.readings.weighted().next().is_some());
                for observation in pointing.readings.weighted() {
                    has_weight = true;
                    target.seen_from(station);
                    match observation.quantity {
                        Quantity::Direction(_) => target.has_direction = true,
                        Quantity::Slope(_) | Quantity::Level(_) => target.has_distance = true,
                        Quantity::Zenith(_) | Quantity::Rise(_) => {}
                    }
                }
            }
            mentions[station.index()].firm |= has_weight;
        }
    }

    pub(super) fn assign_roles(&mut self) {
        let mut mentions = vec![Mentions::default(); self.roles.len()];
        let index = |point| self.principal(point).index();
        let ends = self
            .links
            .iter()
            .flat_map(|own| [own.link.from, own.link.to]);
        let weighted = self
            .weighted
            .iter()
            .filter(|control| control.plan.is_some());
        for point in ends.chain(weighted.map(|control| control.point)) {
            mentions[index(point)].firm = true;
        }
        let controls = &self.job.survey.observations.control;
        let benchmarks = controls.benchmark_points();
        for point in benchmarks.chain(self.weighted.iter().map(|control| control.point)) {
            mentions[index(point)].is_complex = true;
        }
        for [from, to] in self.levelled_pairs() {
            mentions[from.index()].is_complex = true;
            mentions[to.index()].is_complex = true;
        }
        for plan in &self.plans {
            let from = self.principal(plan.value.from);
            let to = self.principal(plan.value.to);
            let mut sighted = |point: PointId, mark: PointId| {
                mentions[point.index()].seen_from(mark);
                mentions[point.index()].entries += 1;
            };
            match plan.value.measure {
                PlanMeasure::Distance(_) => {
                    mentions[from.index()].firm = true;
                    mentions[to.index()].firm = true;
                }
                PlanMeasure::Azimuth { .. } => {
                    sighted(to, from);
                    sighted(from, to);
                }
                PlanMeasure::Angle { backsight, .. } => {
                    sighted(to, from);
                    sighted(self.principal(backsight), from);
                    mentions[from.index()].firm = true;
                }
            }
        }
        for setup in &self.setups {
            self.note_setup(setup, &mut mentions);
        }
        for ((role, height), mut mentions) in self.roles.iter_mut().zip(&self.heights).zip(mentions)
        {
            mentions.is_complex |= *height != HeightRole::Nominal;
            if *role == Role::Absent {
                *role = mentions.role();
            }
        }
        let mut plans = std::mem::take(&mut self.plans);
        plans.retain(|plan| {
            plan.value
                .points()
                .iter()
                .all(|point| self.role(*point).takes_part())
        });
        self.plans = plans;
    }
}
