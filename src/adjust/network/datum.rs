//! The islands of a network, and what each lacks of a datum in plan. The solver cannot be left to
//! find this: it may accept a singular matrix.

use super::{Network, Role};
use crate::adjust::{AdjustError, Lack};
use crate::book::{PlanMeasure, PointId};
use crate::observe::{OrientationGroup, PointSets, Quantity, ResolvedPointing};
use indexmap::IndexMap;
use rustc_hash::FxHashSet;

/// Points that observations join to one another, and to no others.
#[derive(Default)]
pub struct Island {
    /// Those that may move.
    pub points: Vec<PointId>,
    /// Those that are control in plan, or that give the datum of a free network.
    pub anchors: Vec<PointId>,
    /// Whether its own observations give it a north, and a scale.
    pub is_oriented: bool,
    pub is_scaled: bool,
}

impl Island {
    fn lack(&self, is_free: bool) -> Option<Lack> {
        match self.anchors.len() {
            2.. => None,
            1 if self.is_oriented && self.is_scaled => None,
            1 if self.points.iter().all(|point| self.anchors.contains(point)) && !is_free => None,
            _ if is_free => Some(Lack::Datum),
            0 => Some(Lack::Tie),
            _ if self.is_oriented => Some(Lack::Scale),
            _ => Some(Lack::Orientation),
        }
    }
}

/// The sets of joined points, and a point of each that has a north or a scale.
#[derive(Default)]
struct Joins {
    sets: PointSets,
    oriented: Vec<PointId>,
    scaled: Vec<PointId>,
}

impl Network<'_> {
    fn joins(&self) -> Joins {
        let book = &self.job.book;
        let mut joins = Joins::default();
        for own in &self.links {
            let from = self.principal(own.link.from);
            joins.sets.join(self.principal(own.link.to), from);
            joins.oriented.push(from);
            joins.scaled.push(from);
        }
        for plan in &self.plans {
            let from = self.principal(plan.value.from);
            for point in plan.value.points() {
                joins.sets.join(self.principal(point), from);
            }
            match plan.value.measure {
                PlanMeasure::Distance(_) => joins.scaled.push(from),
                PlanMeasure::Azimuth { .. } => joins.oriented.push(from),
                PlanMeasure::Angle { .. } => {}
            }
        }
        for setup in &self.setups {
            let station = setup.station();
            for (place, sight) in setup.sights() {
                let pointings = sight
                    .entries
                    .iter()
                    .filter_map(|entry| ResolvedPointing::alone(book, *entry));
                let role = self.role(sight.target);
                for observation in pointings.flat_map(|pointing| pointing.readings.weighted()) {
                    if role.takes_part() || role == Role::Sideshot {
                        joins.sets.join(self.principal(sight.target), station);
                    }
                    if matches!(
                        observation.quantity,
                        Quantity::Slope(_) | Quantity::Level(_)
                    ) {
                        joins.scaled.push(station);
                    }
                }
                if setup.occupation.orientation.stated.contains(&place) {
                    joins.oriented.push(station);
                }
            }
            if setup.groups.contains(&OrientationGroup::Azimuths) {
                joins.oriented.push(station);
            }
        }
        joins
    }

    pub fn islands(&self) -> Vec<Island> {
        let Joins {
            mut sets,
            oriented,
            scaled,
        } = self.joins();
        let mut islands: IndexMap<PointId, Island> = IndexMap::new();
        for point in self.with_role(|role| matches!(role, Role::Unknown | Role::Sideshot)) {
            islands
                .entry(sets.root(point))
                .or_default()
                .points
                .push(point);
        }
        let stated = self
            .weighted
            .iter()
            .chain(&self.datum_points)
            .filter(|stated| stated.plan.is_some());
        let stated = stated.map(|stated| self.principal(stated.point));
        let mut seen = FxHashSet::default();
        for anchor in self
            .with_role(|role| matches!(role, Role::Fixed(_)))
            .chain(stated)
        {
            if let Some(island) = islands
                .get_mut(&sets.root(anchor))
                .filter(|_| seen.insert(anchor))
            {
                island.anchors.push(anchor);
            }
        }
        for point in oriented {
            islands
                .entry(sets.root(point))
                .and_modify(|island| island.is_oriented = true);
        }
        for point in scaled {
            islands
                .entry(sets.root(point))
                .and_modify(|island| island.is_scaled = true);
        }
        islands.into_values().collect()
    }

    /// Refuses each island that has no control, or that can turn or stretch about its one control
    /// point.
    pub fn check_datum(&self) -> Result<(), AdjustError> {
        let mut lacking = Vec::new();
        for island in self.islands() {
            if let Some(lack) = island.lack(self.is_free) {
                let loose = island
                    .points
                    .iter()
                    .filter(|point| self.is_free || !island.anchors.contains(point));
                lacking.extend(loose.map(|point| (*point, lack)));
            }
        }
        self.refuse(lacking)
    }
}
