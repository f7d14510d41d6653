//! The shape of a network: which points are held, and which observations take part.

use super::{AdjustError, Defect, Lack, Options};
use crate::book::{EntryNo, PerReading, PointId, Pointing};
use crate::gsdm::{CovXyz, Ecef};
use crate::observe::{LinkObservation, Listed, ListedSetup, OrientationGroup, PointSets};
use crate::reduce::{CoordinateSystem, Job, Warning};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// What the adjustment does with a point.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// Nothing that takes part mentions it.
    Absent,
    Fixed(Ecef),
    Unknown,
    /// One pointing reaches it and nothing hangs on it, so it is computed afterwards from its
    /// adjusted setup.
    Sideshot,
    /// It is sighted from one mark, by angles only.
    Unfixable,
}

/// A control point that is an observation of its position.
pub(super) struct WeightedControl {
    pub entry: EntryNo,
    pub point: PointId,
    pub xyz: Ecef,
    pub cov: CovXyz,
}

pub(super) struct Network<'a> {
    pub job: &'a Job,
    /// By principal point.
    pub roles: Vec<Role>,
    pub weighted: Vec<WeightedControl>,
    pub links: Vec<LinkObservation<'a>>,
    pub setups: Vec<ListedSetup<'a>>,
    control_warnings: Vec<Warning>,
}

/// What the observations say of one point.
#[derive(Clone, Copy, Default)]
struct Mentions {
    /// Setups on it, links to it, and control.
    firm: bool,
    pointings: usize,
    distances: usize,
    /// The one mark that it is sighted from, and whether there is another.
    from: Option<PointId>,
    crossed: bool,
    partly_free: bool,
}

impl Mentions {
    fn role(self) -> Role {
        if self.firm || self.crossed {
            Role::Unknown
        } else if self.pointings == 0 {
            Role::Absent
        } else if self.distances == 0 {
            Role::Unfixable
        } else if self.pointings == 1 && !self.partly_free {
            Role::Sideshot
        } else {
            Role::Unknown
        }
    }
}

impl<'a> Network<'a> {
    pub fn of(job: &'a Job, options: &Options) -> Result<Self, AdjustError> {
        let mut network = Self {
            job,
            roles: vec![Role::Absent; job.book.names().len()],
            weighted: Vec::new(),
            links: Vec::new(),
            setups: Vec::new(),
            control_warnings: Vec::new(),
        };
        let freed = options.freed(job)?;
        for name in &options.hold {
            let (point, fix) = job.view().find(name)?;
            let principal = network.principal(point);
            network.roles[principal.index()] = Role::Fixed(fix.xyz);
        }
        for listed in job.survey.observations.list(&job.book) {
            match listed {
                Listed::Link(link) if job.survey.is_untied(&job.book, link.entry) => {}
                Listed::Link(link) => network.links.push(link),
                Listed::Control(control) if freed.contains(&control.value.point) => {}
                Listed::Control(control) => network.take_control(control.value.point),
                Listed::Setup(setup) => network.setups.push(setup),
            }
        }
        network.assign_roles();
        Ok(network)
    }

    pub fn system(&self) -> &'a CoordinateSystem {
        &self.job.survey.coordinates.system
    }

    pub fn principal(&self, point: PointId) -> PointId {
        self.job.survey.observations.aliases.principal(point)
    }

    pub fn role(&self, point: PointId) -> Role {
        self.roles[self.principal(point).index()]
    }

    fn take_control(&mut self, point: PointId) {
        let coordinates = &self.job.survey.coordinates;
        let Some(fix) = coordinates.fix(point).filter(|fix| fix.is_control()) else {
            return;
        };
        let cov = coordinates.errors.covariance(fix.node);
        let principal = self.principal(point);
        match self.roles[principal.index()] {
            Role::Fixed(held) if held == fix.xyz => {}
            _ if !cov.is_zero() => {
                self.weighted.push(WeightedControl {
                    entry: fix.entry,
                    point,
                    xyz: fix.xyz,
                    cov,
                });
            }
            Role::Fixed(_) => {
                let name = self.job.book.name(point);
                let text =
                    format!("{name} is the same as another fixed point, whose position is held");
                self.control_warnings.push(Warning::at(fix.entry, text));
            }
            _ => self.roles[principal.index()] = Role::Fixed(fix.xyz),
        }
    }

    fn assign_roles(&mut self) {
        let mut mentions = vec![Mentions::default(); self.roles.len()];
        let ends = self
            .links
            .iter()
            .flat_map(|own| [own.link.from, own.link.to]);
        for point in ends.chain(self.weighted.iter().map(|control| control.point)) {
            mentions[self.principal(point).index()].firm = true;
        }
        for setup in &self.setups {
            let station = setup.station();
            for (place, sight) in setup.sights() {
                mentions[station.index()].firm = true;
                let target = &mut mentions[self.principal(sight.target).index()];
                target.crossed |= *target.from.get_or_insert(station) != station;
                target.partly_free |= setup.occupation.orientation.stated.contains(&place);
                for pointing in sight.pointings(&self.job.book) {
                    target.pointings += 1;
                    target.distances += usize::from(pointing.reading.sd.is_some());
                    target.partly_free |= pointing.free() != PerReading::default();
                }
            }
        }
        for (role, mentions) in self.roles.iter_mut().zip(mentions) {
            if *role == Role::Absent {
                *role = mentions.role();
            }
        }
    }

    /// The principal points with a role.
    pub fn with_role(&self, wanted: impl Fn(Role) -> bool) -> impl Iterator<Item = PointId> {
        let points = self.job.book.names().ids();
        points.filter(move |point| wanted(self.roles[point.index()]))
    }

    /// What the surveyor should know of how the network was taken.
    pub fn warnings(&self) -> Vec<Warning> {
        let mut warnings = self.control_warnings.clone();
        warnings.extend(self.links_with_no_accuracy());
        warnings.extend(self.points_left_out());
        warnings
    }

    fn links_with_no_accuracy(&self) -> Option<Warning> {
        let mut bare = self.links.iter().filter(|link| !link.has_accuracy());
        let first = bare.next()?;
        let subject = match bare.count() {
            0 => "1 vector or leg".to_owned(),
            more => format!("{} vectors or legs", more + 1),
        };
        let text = format!(
            "{subject} with no accuracy, from this one on, weighted at 5 mm + 1 ppm in each \
             component; add sig-enu="
        );
        Some(Warning::at(first.entry, text))
    }

    fn points_left_out(&self) -> Option<Warning> {
        const MOST_NAMED: usize = 8;
        let book = &self.job.book;
        let pointings = book.numbers().filter_map(|entry| book.pointing(entry));
        let has_azimuth = |pointing: &&Pointing| pointing.az().is_some();
        let marks: FxHashSet<_> = pointings
            .filter(has_azimuth)
            .map(|pointing| pointing.target)
            .collect();
        let unfixable = self.with_role(|role| role == Role::Unfixable);
        let mut names = unfixable
            .filter(|point| !marks.contains(point))
            .map(|point| book.name(point));
        let named = names.by_ref().take(MOST_NAMED).join(", ");
        let more = if names.next().is_some() { ", ..." } else { "" };
        let text = format!("left out, being sighted from one mark by angles only: {named}{more}");
        (!named.is_empty()).then_some(Warning { entry: None, text })
    }

    /// Refuses the network if any point lacks something.
    pub fn refuse(
        &self,
        lacking: impl IntoIterator<Item = (PointId, Lack)>,
    ) -> Result<(), AdjustError> {
        let mut defects: Vec<Defect> = Vec::new();
        for (point, lack) in lacking {
            let name = self.job.book.name(point).to_owned();
            match defects.iter_mut().find(|defect| defect.lack == lack) {
                Some(defect) => defect.points.push(name),
                None => defects.push(Defect {
                    lack,
                    points: vec![name],
                }),
            }
        }
        defects.sort_by_key(|defect| defect.lack);
        if defects.is_empty() {
            Ok(())
        } else {
            Err(AdjustError::Unsolvable(defects))
        }
    }

    /// Refuses each island that has no control, or that can turn about its one control point. The
    /// solver cannot be left to find these: it may accept a singular matrix.
    pub fn check_datum(&self) -> Result<(), AdjustError> {
        let mut islands = PointSets::default();
        let mut oriented: Vec<PointId> = Vec::new();
        for LinkObservation { link, .. } in &self.links {
            islands.join(self.principal(link.from), self.principal(link.to));
            oriented.push(self.principal(link.from));
        }
        for setup in &self.setups {
            for (place, sight) in setup.sights() {
                if self.role(sight.target) != Role::Unfixable {
                    islands.join(self.principal(sight.target), setup.station());
                }
                if setup.occupation.orientation.stated.contains(&place) {
                    oriented.push(setup.station());
                }
            }
            if setup.groups.contains(&OrientationGroup::Azimuths) {
                oriented.push(setup.station());
            }
        }
        let oriented: FxHashSet<_> = oriented
            .into_iter()
            .map(|point| islands.root(point))
            .collect();
        let weighted = self
            .weighted
            .iter()
            .map(|control| self.principal(control.point));
        let anchors: FxHashSet<_> = self
            .with_role(|role| matches!(role, Role::Fixed(_)))
            .chain(weighted)
            .collect();
        let mut anchors_of: FxHashMap<PointId, usize> = FxHashMap::default();
        for anchor in &anchors {
            *anchors_of.entry(islands.root(*anchor)).or_default() += 1;
        }
        let movable = self.with_role(|role| matches!(role, Role::Unknown | Role::Sideshot));
        self.refuse(movable.filter_map(|point| {
            let island = islands.root(point);
            match anchors_of.get(&island) {
                None => Some((point, Lack::Tie)),
                Some(1) if !oriented.contains(&island) && !anchors.contains(&point) => {
                    Some((point, Lack::Orientation))
                }
                Some(_) => None,
            }
        }))
    }
}
