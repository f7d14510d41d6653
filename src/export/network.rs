//! The list of observations, sorted for the writers of other programs' networks.

use super::Export;
use crate::book::{PointId, Record};
use crate::gsdm::{CovXyz, Ecef};
use crate::observe::{LinkObservation, Listed, ListedSetup};
use crate::reduce::CoordinateError;
use crate::units::count;
use rustc_hash::FxHashMap;

/// A stated position.
#[derive(Clone, Copy)]
pub(super) struct StatedPosition {
    pub xyz: Ecef,
    pub cov: CovXyz,
}

/// A point, under its principal name.
pub(super) struct NetworkPoint {
    pub id: PointId,
    /// Where it stands, or a starting value.
    pub xyz: Ecef,
    /// Its control under each of its names, what is errorless first.
    pub control: Vec<StatedPosition>,
}

pub(super) struct Network<'a> {
    export: &'a Export<'a>,
    pub points: Vec<NetworkPoint>,
    places: FxHashMap<PointId, usize>,
    pub setups: Vec<ListedSetup<'a>>,
    pub links: Vec<LinkObservation<'a>>,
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
        };
        for (point, fix) in export.reporter.view.coordinates.fixes() {
            if network.principal(*point) == *point {
                network.add(*point, fix.xyz);
            }
        }
        for approx in observations.control.approximations(&job.book) {
            if let Some(xyz) = reduced
                .system
                .position(approx.entry, approx.value.position)?
            {
                network.add(approx.value.point, xyz);
            }
        }
        for listed in observations.list(&job.book) {
            match listed {
                Listed::Link(link) => network.links.push(link),
                Listed::Setup(setup) => network.setups.push(setup),
                Listed::Control(control) => network.add_control(control.value.point),
            }
        }
        Ok(network)
    }

    /// Adds a point, unless it is there already.
    fn add(&mut self, point: PointId, xyz: Ecef) -> &mut NetworkPoint {
        let id = self.principal(point);
        let place = *self.places.entry(id).or_insert(self.points.len());
        if place == self.points.len() {
            self.points.push(NetworkPoint {
                id,
                xyz,
                control: Vec::new(),
            });
        }
        &mut self.points[place]
    }

    fn add_control(&mut self, point: PointId) {
        let reduced = &self.export.reporter.job.survey.coordinates;
        let Some(fix) = reduced.fix(point).filter(|fix| fix.is_control()) else {
            return;
        };
        let stated = StatedPosition {
            xyz: fix.xyz,
            cov: reduced.errors.covariance(fix.node),
        };
        let control = &mut self.add(point, fix.xyz).control;
        control.push(stated);
        control.sort_by_key(|stated| !stated.cov.is_zero());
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
