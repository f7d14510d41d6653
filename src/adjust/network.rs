//! The shape of a network: which names are one point, which points are held, and which observations
//! take part.

use super::{AdjustError, Defect, Lack, Options};
use crate::book::{Book, Circle, Difference, EntryNo, Link, PointId, Record};
use crate::gsdm::{CovXyz, Ecef};
use crate::reduce::{Job, Occupation, Sight, Warning};
use rustc_hash::FxHashMap;

/// Sets of points that are joined together.
struct Joined(Vec<PointId>);

impl Joined {
    fn new(book: &Book) -> Self {
        Self(book.names().ids().collect())
    }

    fn root(&mut self, mut point: PointId) -> PointId {
        while self.0[point.index()] != point {
            self.0[point.index()] = self.0[self.0[point.index()].index()];
            point = self.0[point.index()];
        }
        point
    }

    fn join(&mut self, point: PointId, to: PointId) {
        let point = self.root(point);
        let to = self.root(to);
        self.0[point.index()] = to;
    }
}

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
pub(super) struct Weighted {
    pub entry: EntryNo,
    pub point: PointId,
    pub xyz: Ecef,
    pub cov: CovXyz,
}

pub(super) struct Network<'a> {
    pub job: &'a Job,
    /// The point that each name stands for.
    principals: Vec<PointId>,
    pub roles: Vec<Role>,
    pub weighted: Vec<Weighted>,
    pub links: Vec<(EntryNo, &'a Link)>,
    pub warnings: Vec<Warning>,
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

impl<'a> Network<'a> {
    pub fn of(job: &'a Job, options: &Options) -> Result<Self, AdjustError> {
        let book = &job.book;
        let coordinates = &job.survey.coordinates;
        let mut same = Joined::new(book);
        let mut links = Vec::new();
        for (number, record) in book.records() {
            match record {
                Record::Same { alias, point } => same.join(*alias, *point),
                Record::Link(link)
                    if coordinates.system.placed
                        || matches!(link.difference, Difference::Local(_)) =>
                {
                    links.push((number, &**link))
                }
                _ => {}
            }
        }
        let principals: Vec<PointId> = book.names().ids().map(|point| same.root(point)).collect();
        links.retain(|(_, link)| principals[link.from.index()] != principals[link.to.index()]);
        let mut network = Self {
            job,
            roles: vec![Role::Absent; principals.len()],
            principals,
            weighted: Vec::new(),
            links,
            warnings: Vec::new(),
        };
        network.take_control(options)?;
        network.assign_roles();
        Ok(network)
    }

    pub fn principal(&self, point: PointId) -> PointId {
        self.principals[point.index()]
    }

    pub fn role(&self, point: PointId) -> Role {
        self.roles[self.principal(point).index()]
    }

    fn take_control(&mut self, options: &Options) -> Result<(), AdjustError> {
        let view = self.job.view();
        let coordinates = &self.job.survey.coordinates;
        let mut freed = Vec::new();
        for name in &options.free {
            let (point, fix) = view.find(name)?;
            freed.push(
                fix.from
                    .is_none()
                    .then_some(point)
                    .ok_or_else(|| AdjustError::NotControl(name.clone()))?,
            );
        }
        for name in &options.hold {
            let (point, fix) = view.find(name)?;
            self.roles[self.principals[point.index()].index()] = Role::Fixed(fix.xyz);
        }
        for (point, fix) in coordinates
            .fixes()
            .iter()
            .take_while(|(_, fix)| fix.from.is_none())
            .filter(|(point, _)| !freed.contains(point))
        {
            let cov = coordinates.errors.covariance(fix.node);
            let role = &mut self.roles[self.principals[point.index()].index()];
            match *role {
                Role::Fixed(held) if held == fix.xyz => {}
                _ if !cov.is_zero() => self.weighted.push(Weighted {
                    entry: fix.entry,
                    point: *point,
                    xyz: fix.xyz,
                    cov,
                }),
                Role::Fixed(_) => self.warnings.push(Warning::at(
                    fix.entry,
                    format!(
                        "{} is the same as another fixed point, whose position is held",
                        view.name(*point)
                    ),
                )),
                _ => *role = Role::Fixed(fix.xyz),
            }
        }
        Ok(())
    }

    /// A setup's sights of other marks than its own.
    pub fn sights(
        &self,
        occupation: &'a Occupation,
    ) -> impl Iterator<Item = (usize, &'a Sight)> + Clone {
        let station = self.principal(occupation.setup.station);
        occupation
            .sights
            .iter()
            .enumerate()
            .filter(move |(_, sight)| self.principal(sight.target) != station)
    }

    /// The azimuth stated for a sight, where it counts: where the reduction used it, or could not
    /// reduce the setup.
    pub fn stated(&self, occupation: &Occupation, place: usize) -> Option<crate::units::Angle> {
        let counts = occupation.sights[place].backsight
            && occupation
                .station
                .as_ref()
                .is_none_or(|station| station.stated.contains(&place));
        counts.then(|| {
            occupation.sights[place]
                .pointings(&self.job.book)
                .find_map(|(_, pointing)| pointing.az())
        })?
    }

    /// Whether a setup's circle reads azimuths, with no backsight to overrule it.
    pub fn reads_azimuths(&self, occupation: &Occupation) -> bool {
        occupation.setup.circle == Circle::Azimuth
            && occupation
                .station
                .as_ref()
                .is_none_or(|station| station.backsights.is_empty() || station.resection.is_some())
    }

    fn assign_roles(&mut self) {
        let book = &self.job.book;
        let mut mentions = vec![Mentions::default(); self.roles.len()];
        let ends = self.links.iter().flat_map(|(_, link)| [link.from, link.to]);
        for point in ends.chain(self.weighted.iter().map(|control| control.point)) {
            mentions[self.principal(point).index()].firm = true;
        }
        for occupation in &self.job.survey.occupations {
            let station = self.principal(occupation.setup.station);
            for (place, sight) in self.sights(occupation) {
                mentions[station.index()].firm = true;
                let target = &mut mentions[self.principal(sight.target).index()];
                target.crossed |= *target.from.get_or_insert(station) != station;
                for (_, pointing) in sight.pointings(book) {
                    target.pointings += 1;
                    target.distances += usize::from(pointing.reading.sd.is_some());
                    target.partly_free |=
                        pointing.free() != [false; 3] || self.stated(occupation, place).is_some();
                }
            }
        }
        for (role, mentions) in self
            .roles
            .iter_mut()
            .zip(mentions)
            .filter(|(role, _)| **role == Role::Absent)
        {
            *role = match (
                mentions.firm || mentions.crossed,
                mentions.pointings,
                mentions.distances,
            ) {
                (false, 0, _) => Role::Absent,
                (false, _, 0) => Role::Unfixable,
                (false, 1, _) if !mentions.partly_free => Role::Sideshot,
                _ => Role::Unknown,
            };
        }
    }

    /// The principal points with a role.
    pub fn with_role(&self, wanted: impl Fn(Role) -> bool) -> impl Iterator<Item = PointId> {
        self.job
            .book
            .names()
            .ids()
            .filter(move |point| wanted(self.roles[point.index()]))
    }

    /// Gathers points by what they lack.
    pub fn refusal(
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
        let mut islands = Joined::new(&self.job.book);
        let mut oriented: Vec<PointId> = Vec::new();
        for (_, link) in &self.links {
            islands.join(self.principal(link.from), self.principal(link.to));
            oriented.push(link.from);
        }
        for occupation in &self.job.survey.occupations {
            for (_, sight) in self
                .sights(occupation)
                .filter(|(_, sight)| self.role(sight.target) != Role::Unfixable)
            {
                islands.join(
                    self.principal(sight.target),
                    self.principal(occupation.setup.station),
                );
            }
            let stated = self
                .sights(occupation)
                .any(|(place, _)| self.stated(occupation, place).is_some());
            oriented.extend(
                (stated || self.reads_azimuths(occupation)).then_some(occupation.setup.station),
            );
        }
        let mut holds: FxHashMap<PointId, (usize, bool)> = FxHashMap::default();
        let anchors = self.with_role(|role| matches!(role, Role::Fixed(_))).chain(
            self.weighted
                .iter()
                .map(|control| self.principal(control.point)),
        );
        let anchors: Vec<PointId> = anchors.collect();
        for point in anchors.iter() {
            holds.entry(islands.root(*point)).or_default().0 += 1;
        }
        for point in oriented.iter() {
            holds
                .entry(islands.root(self.principal(*point)))
                .or_default()
                .1 = true;
        }
        let floating = self
            .with_role(|role| matches!(role, Role::Unknown | Role::Sideshot))
            .filter_map(|point| match holds.get(&islands.root(point)) {
                None | Some((0, _)) => Some((point, Lack::Tie)),
                Some((1, false)) if !anchors.contains(&point) => Some((point, Lack::Orientation)),
                Some(_) => None,
            });
        self.refusal(floating)
    }
}
