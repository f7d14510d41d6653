//! What the book's stated positions are to a network: held, weighted, or the datum of a free one.

use super::{GivenHeight, HeightRole, Network, Role};
use crate::adjust::AdjustError;
use crate::book::{DoubtKind, EntryNo, Parts, PointId};
use crate::gsdm::{CovEnu, CovXyz, Ecef};
use crate::observe::ControlPoint;
use crate::reduce::{HeightDatum, Warning, covariance_of_control};
use crate::units::Length;
use nalgebra::Matrix3;

/// The parts of a point's position that the book states.
#[derive(Debug, Clone, Copy)]
pub struct StatedPoint {
    pub entry: EntryNo,
    pub point: PointId,
    /// A point on its plumb line.
    pub plan: Option<Ecef>,
    pub height: Option<GivenHeight>,
    pub cov: CovEnu,
}

impl StatedPoint {
    pub fn parts(&self) -> Parts {
        Parts {
            plan: self.plan.is_some(),
            height: self.height.is_some(),
        }
    }
}

impl Network<'_> {
    /// Where a stated position is, taking any part that it lacks from `position`.
    pub fn target(&self, stated: &StatedPoint, position: Ecef) -> Ecef {
        let plumb_line = stated.plan.unwrap_or(position);
        match stated.height {
            Some(height) => self.at_given(plumb_line, height),
            None => self.system().ellipsoid.level_with(plumb_line, position),
        }
    }

    /// The point on a plumb line that has a given height. Off the geoid, N is taken as 0: the point
    /// is then refused when it is listed.
    pub fn at_given(&self, xyz: Ecef, height: GivenHeight) -> Ecef {
        let system = self.system();
        match height {
            GivenHeight::Ellipsoidal(h) => system.ellipsoid.at_height(xyz, h),
            GivenHeight::Elevation(elev) => system
                .at_stated(xyz, elev)
                .unwrap_or_else(|_| system.ellipsoid.at_height(xyz, elev)),
        }
    }

    /// Holds whatever parts a point has, as they stand.
    pub(super) fn hold(&mut self, name: &str) -> Result<(), AdjustError> {
        let point = self.job.view().point(name)?;
        let index = self.principal(point.id).index();
        let fix = self.job.survey.coordinates.fix(point.id);
        if let Some(fix) = fix {
            self.roles[index] = Role::Fixed(fix.xyz);
        }
        if let Some(elev) = point.elev {
            let height = point.plan.map_or(GivenHeight::Elevation(elev), |plan| {
                GivenHeight::Ellipsoidal(plan.at.h)
            });
            self.heights[index] = HeightRole::Fixed(height);
            self.datums[index] = fix.map_or(HeightDatum::Stated, |fix| fix.height);
        }
        Ok(())
    }

    /// None for control that is pending.
    fn stated(&self, control: &ControlPoint) -> Option<StatedPoint> {
        let book = &self.job.book;
        let system = self.system();
        let point = control.point;
        if let Some(alone) = control.height_alone(book) {
            let cov = CovEnu::upright(Length::ZERO, Length::from_variance(alone.variance));
            let height = Some(GivenHeight::Elevation(alone.elev));
            return Some(StatedPoint {
                entry: alone.entry,
                point,
                plan: None,
                height,
                cov,
            });
        }
        let fix = self
            .job
            .survey
            .coordinates
            .fix(point)
            .filter(|fix| fix.is_control())?;
        let (at, frame) = system.ellipsoid.locate(fix.xyz);
        Some(StatedPoint {
            entry: fix.entry,
            point,
            plan: Some(fix.xyz),
            height: control.height.map(|_| GivenHeight::Ellipsoidal(at.h)),
            cov: frame.cov_to_enu(self.own_covariance(point)?),
        })
    }

    /// The covariance that a control point's own entries state.
    pub fn own_covariance(&self, point: PointId) -> Option<CovXyz> {
        let survey = &self.job.survey;
        let xyz = survey.coordinates.fix(point)?.xyz;
        Some(covariance_of_control(
            &self.job.book,
            self.system(),
            survey.observations.control.get(point)?,
            xyz,
        ))
    }

    /// A part with no accuracy is fixed, and one with an accuracy is an observation.
    pub(super) fn take_control(&mut self, control: &ControlPoint) {
        /// What is left of a zero variance, in square metres, once it has been turned into another
        /// frame.
        const ROUNDING: f64 = 1e-15;
        let Some(mut stated) = self.stated(control) else {
            return;
        };
        let index = self.principal(stated.point).index();
        let is_exact = |variance: f64| variance <= ROUNDING * (1.0 + stated.cov.0.trace());
        let exact_in_plan = is_exact(stated.cov.0.m11 + stated.cov.0.m22);
        let exact_in_height = is_exact(stated.cov.height_variance());
        if stated.height.is_some() && !self.datums[index].is_known() {
            self.datums[index] = if stated.plan.is_some() {
                HeightDatum::Control
            } else {
                HeightDatum::Stated
            };
        }
        let is_held = stated
            .plan
            .is_some_and(|xyz| self.roles[index] == Role::Fixed(xyz));
        if let Some(xyz) = stated.plan.take_if(|_| exact_in_plan || is_held) {
            if self.roles[index] == Role::Absent {
                self.roles[index] = Role::Fixed(xyz);
            } else if !is_held {
                let name = self.job.book.name(stated.point);
                let text =
                    format!("{name} is the same as another fixed point, whose position is held");
                self.control_warnings
                    .push(Warning::at(stated.entry, text).doubting(DoubtKind::Name));
            }
        }
        let is_fixed = matches!(self.heights[index], HeightRole::Fixed(_));
        if let Some(height) = stated
            .height
            .take_if(|_| exact_in_height || is_fixed)
            .filter(|_| !is_fixed)
        {
            self.heights[index] = HeightRole::Fixed(height);
        }
        if stated.parts() != Parts::default() {
            self.weighted.push(stated);
        }
    }

    /// None while it is pending.
    fn observed(&self, entry: EntryNo, point: PointId) -> Option<StatedPoint> {
        let mark = self.job.survey.mark_of_fix(&self.job.book, entry)?;
        let (at, frame) = self.system().ellipsoid.locate(mark.xyz);
        Some(StatedPoint {
            entry,
            point,
            plan: Some(mark.xyz),
            height: Some(GivenHeight::Ellipsoidal(at.h)),
            cov: frame.cov_to_enu(mark.cov),
        })
    }

    /// A free network holds nothing, so there a fix is only a stated position.
    pub(super) fn take_fix(&mut self, entry: EntryNo, point: PointId) {
        if let Some(observed) = self.observed(entry, point).filter(|_| !self.is_free) {
            let index = self.principal(point).index();
            if !self.datums[index].is_known() {
                self.datums[index] = HeightDatum::Control;
            }
            self.weighted.push(observed);
        }
    }

    pub fn approximate(&self, point: PointId) -> Result<Option<StatedPoint>, AdjustError> {
        let book = &self.job.book;
        let Some(approx) = self
            .job
            .survey
            .observations
            .control
            .approximation(book, point)
        else {
            return Ok(None);
        };
        let position = approx.value.position;
        let plan = self
            .system()
            .position(approx.entry, position)
            .map_err(|cause| cause.at(book, approx.entry))?;
        let of_plan = plan
            .filter(|_| position.parts().height)
            .map(|xyz| GivenHeight::Ellipsoidal(self.system().ellipsoid.height(xyz)));
        let height = of_plan.or(position.elevation().map(GivenHeight::Elevation));
        Ok(Some(StatedPoint {
            entry: approx.entry,
            point,
            plan,
            height,
            cov: CovEnu(Matrix3::zeros()),
        }))
    }

    /// A point's control, with any part that this lacks taken from its `approx`.
    fn stated_or_approximate(&self, point: PointId) -> Result<Option<StatedPoint>, AdjustError> {
        let control = self
            .job
            .survey
            .observations
            .control
            .get(point)
            .and_then(|control| self.stated(control))
            .or_else(|| self.observed(self.job.survey.coordinates.fix(point)?.entry, point));
        Ok(match (control, self.approximate(point)?) {
            (Some(control), Some(approx)) => Some(StatedPoint {
                plan: control.plan.or(approx.plan),
                height: control.height.or(approx.height),
                ..control
            }),
            (control, approx) => control.or(approx),
        })
    }

    /// A stated position with its height as an elevation, which holds wherever the point is put.
    fn by_elevation(&self, stated: StatedPoint) -> StatedPoint {
        let elev = stated
            .plan
            .and_then(|xyz| self.system().as_stated(self.target(&stated, xyz)).ok());
        StatedPoint {
            height: elev.map(GivenHeight::Elevation).or(stated.height),
            ..stated
        }
    }

    /// With no `names`, every point of the network that has a stated position, and is not `freed`.
    pub(super) fn take_datum_points(
        &mut self,
        names: &[String],
        freed: &[PointId],
    ) -> Result<(), AdjustError> {
        let all = self.job.book.names();
        let mut wanted: Vec<PointId> = Vec::new();
        for name in names {
            wanted.push(
                all.find(name)
                    .ok_or_else(|| crate::reduce::QueryError::NoSuchPoint(name.clone()))?,
            );
        }
        if names.is_empty() {
            wanted.extend(all.ids().filter(|point| !freed.contains(point)));
        }
        let mut is_taken = vec![false; all.len()];
        for point in wanted {
            let index = self.principal(point).index();
            let is_in_network = matches!(self.roles[index], Role::Unknown | Role::Sideshot);
            let stated = match self.stated_or_approximate(point)? {
                stated if is_in_network => stated,
                // Of a point that only levels reach, only the height counts.
                stated => stated
                    .filter(|own| self.is_levelled(point) && own.height.is_some())
                    .map(|own| StatedPoint {
                        plan: None,
                        ..self.by_elevation(own)
                    }),
            };
            match stated {
                Some(stated) if !std::mem::replace(&mut is_taken[index], true) => {
                    if is_in_network {
                        self.roles[index] = Role::Unknown;
                    }
                    self.datum_points.push(stated);
                }
                None if !names.is_empty() => {
                    return Err(AdjustError::NotInDatum(all.name(point).to_owned()));
                }
                _ => {}
            }
        }
        Ok(())
    }
}
