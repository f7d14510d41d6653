//! The list of observations, sorted for the writers of other programs' networks.

use super::Export;
use crate::book::{Book, EntryNo, Parts, PlanObservation, PointId, Record, Stated};
use crate::gsdm::{CovEnu, Ecef};
use crate::observe::{
    ControlPoint, LevelOccupation, LinkObservation, Listed, ListedSetup, StatedHeight,
};
use crate::reduce::{CoordinateError, HeightDatum, covariance_of_control};
use crate::units::{Length, count};
use rustc_hash::FxHashMap;

/// A stated position.
#[derive(Clone, Copy)]
pub(super) struct StatedPosition {
    /// A part that it does not state is as the point stands.
    pub xyz: Ecef,
    pub parts: Parts,
    pub cov: CovEnu,
}

impl StatedPosition {
    /// The parts that it states without error.
    pub fn held(&self) -> Parts {
        let [east, north, up] = self.cov.sigmas().map(|sigma| sigma.metres() < 1e-6);
        Parts {
            plan: self.parts.plan && east && north,
            height: self.parts.height && up,
        }
    }
}

/// A point, under its principal name.
pub(super) struct NetworkPoint {
    pub id: PointId,
    /// Where it stands, or a starting value.
    pub xyz: Ecef,
    pub height: HeightDatum,
    /// Its fixes, and its control under each of its names; what is errorless first.
    pub control: Vec<StatedPosition>,
}

/// A levelled difference of elevation.
pub(super) struct NetworkRise {
    pub from: PointId,
    pub to: PointId,
    pub rise: Length,
    pub length: Option<Length>,
    pub variance: f64,
    pub has_weight: bool,
}

pub(super) struct Network<'a> {
    export: &'a Export<'a>,
    pub points: Vec<NetworkPoint>,
    places: FxHashMap<PointId, usize>,
    pub setups: Vec<ListedSetup<'a>>,
    pub links: Vec<LinkObservation<'a>>,
    pub plans: Vec<Stated<&'a PlanObservation>>,
    /// The control in height that has no place in plan.
    pub heights: Vec<(PointId, StatedHeight)>,
    pub rises: Vec<NetworkRise>,
    /// The level setups whose rises share the error of one backsight.
    shared_backsights: usize,
}

impl<'a> Network<'a> {
    pub fn of(export: &'a Export<'a>) -> Result<Self, CoordinateError> {
        let job = export.reporter.job;
        let observations = &job.survey.observations;
        let reduced = &job.survey.coordinates;
        let mut network = Self {
            export,
            points: Vec::new(),
            places: FxHashMap::default(),
            setups: Vec::new(),
            links: Vec::new(),
            plans: Vec::new(),
            heights: Vec::new(),
            rises: Vec::new(),
            shared_backsights: 0,
        };
        for (point, fix) in export.reporter.view.coordinates.fixes() {
            if network.principal(*point) == *point {
                network.add(*point, fix.xyz, fix.height);
            }
        }
        for approx in observations.control.approximations(&job.book) {
            if let Some(xyz) = reduced
                .system
                .position(approx.entry, approx.value.position)?
            {
                let point = approx.value.point;
                let has_height = approx.value.position.parts().height;
                network.add(
                    point,
                    xyz,
                    if has_height {
                        HeightDatum::Control
                    } else {
                        HeightDatum::Floating(point)
                    },
                );
            }
        }
        for listed in observations.list(&job.book) {
            match listed {
                Listed::Link(link) => network.links.push(link),
                Listed::Setup(setup) => network.setups.push(setup),
                Listed::Plan(plan) => network.plans.push(plan),
                Listed::Control(control) => network.add_control(control)?,
                Listed::Fix(fix) => network.add_fix(fix.entry, fix.value.point),
                Listed::Level(setup) => network.add_level(&job.book, setup),
                Listed::Run(Stated { value: run, .. }) => network.rises.push(NetworkRise {
                    from: run.from,
                    to: run.to,
                    rise: run.rise,
                    length: run.length,
                    variance: run.variance,
                    has_weight: run.has_weight,
                }),
            }
        }
        Ok(network)
    }

    fn add_fix(&mut self, entry: EntryNo, point: PointId) {
        let job = self.export.reporter.job;
        if let Some(mark) = job.survey.mark_of_fix(&job.book, entry) {
            let frame = job.survey.coordinates.system.ellipsoid.frame(mark.xyz);
            let observed = StatedPosition {
                xyz: mark.xyz,
                parts: Parts::BOTH,
                cov: frame.cov_to_enu(mark.cov),
            };
            self.add(point, mark.xyz, HeightDatum::Control)
                .control
                .push(observed);
        }
    }

    /// A rise from the backsight to each other rod.
    fn add_level(&mut self, book: &Book, setup: &LevelOccupation) {
        let Some(backsight) = setup.backsight() else {
            return;
        };
        let back = backsight.mean(book);
        let before = self.rises.len();
        for sight in &setup.sights {
            if self.principal(sight.target) != self.principal(backsight.target) {
                let own = sight.mean(book);
                self.rises.push(NetworkRise {
                    from: backsight.target,
                    to: sight.target,
                    rise: back.reading - own.reading,
                    length: back.length.zip(own.length).map(|(back, own)| back + own),
                    variance: back.variance + own.variance,
                    has_weight: true,
                });
            }
        }
        self.shared_backsights += usize::from(self.rises.len() > before + 1);
    }

    /// The caution that is due where rises share a backsight, which neither format can say.
    pub fn lost_backsights(&self) -> Option<String> {
        let setups = count(self.shared_backsights, "level setup");
        let text = format!(
            "the rises of {setups} share a backsight, and are written as if each had its own"
        );
        (self.shared_backsights > 0).then_some(text)
    }

    /// Adds a point, unless it is there already.
    fn add(&mut self, point: PointId, xyz: Ecef, height: HeightDatum) -> &mut NetworkPoint {
        let id = self.principal(point);
        let place = *self.places.entry(id).or_insert(self.points.len());
        if place == self.points.len() {
            self.points.push(NetworkPoint {
                id,
                xyz,
                height,
                control: Vec::new(),
            });
        }
        &mut self.points[place]
    }

    fn add_control(&mut self, control: &ControlPoint) -> Result<(), CoordinateError> {
        let job = self.export.reporter.job;
        let reduced = &job.survey.coordinates;
        let point = control.point;
        let xyz = match (control.height_alone(&job.book), self.position(point)) {
            (Some(height), Some(xyz)) => reduced.system.at_stated(xyz, height.elev)?,
            (Some(height), None) => {
                self.heights.push((point, height));
                return Ok(());
            }
            (None, _) => match reduced.fix(point).filter(|fix| fix.is_control()) {
                Some(fix) => fix.xyz,
                None => return Ok(()),
            },
        };
        let cov = covariance_of_control(&job.book, &reduced.system, control, xyz);
        let stated = StatedPosition {
            xyz,
            parts: control.parts(),
            cov: reduced.system.ellipsoid.frame(xyz).cov_to_enu(cov),
        };
        let height = reduced
            .fix(point)
            .map_or(HeightDatum::Stated, |fix| fix.height);
        let all = &mut self.add(point, xyz, height).control;
        all.push(stated);
        all.sort_by_key(|stated| stated.held() != stated.parts);
        Ok(())
    }

    pub fn principal(&self, point: PointId) -> PointId {
        self.export
            .reporter
            .job
            .survey
            .observations
            .aliases
            .principal(point)
    }

    /// Where a point stands, or its starting value.
    pub fn position(&self, point: PointId) -> Option<Ecef> {
        Some(self.points[*self.places.get(&self.principal(point))?].xyz)
    }

    /// Where `to` stands; but on the level of `from`, if their heights cannot be compared.
    pub fn far_end(&self, from: PointId, to: PointId) -> Option<Ecef> {
        let [from, to] =
            [from, to].map(|point| Some(&self.points[*self.places.get(&self.principal(point))?]));
        let (from, to) = from.zip(to)?;
        let ellipsoid = self.export.reporter.view.coordinates.system.ellipsoid;
        Some(if from.height.is_comparable(to.height) {
            to.xyz
        } else {
            ellipsoid.level_with(to.xyz, from.xyz)
        })
    }

    /// The caution that is due where control points are correlated, which neither format is given.
    pub fn lost_correlations(&self) -> Option<String> {
        let records = self.export.reporter.job.book.records();
        let pairs = records
            .filter(|(_, record)| matches!(record, Record::Correlate { .. }))
            .count();
        let text = format!(
            "the correlation of {} of control points is left out",
            count(pairs, "pair")
        );
        (pairs > 0).then_some(text)
    }

    /// Whether any instrument is levelled to a plumb line that leans from the ellipsoid's normal.
    pub fn has_deflections(&self) -> bool {
        let job = self.export.reporter.job;
        let has_geoid = job.survey.coordinates.system.geoid.is_some();
        self.setups.iter().any(|setup| {
            let settings = setup.occupation.settings(&job.book);
            let leans = |part: Option<crate::units::Angle>| {
                part.map_or(has_geoid, |part| part.radians() != 0.0)
            };
            leans(settings.xi) || leans(settings.eta)
        })
    }
}
