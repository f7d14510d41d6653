//! The compass rule (Bowditch, 1808), after the angles are balanced: each course takes a share of
//! the misclosure in proportion to its length.

use super::{AdjustError, Defect, Lack, Options};
use crate::book::{Parts, PointId};
use crate::gsdm::{DeltaXyz, Ecef, Enu};
use crate::reduce::{
    Basis, Closure, Coordinates, Held, Job, Start, Survey, Traverse, TurnedAngle, Warning,
};
use crate::units::{Angle, Length};

/// The most traverses that are adjusted one after another. A net of more wants least squares.
const MOST_TRAVERSES: usize = 100;

/// A route shorter than this is one point under several names, and no traverse.
const SHORTEST: Length = Length::from_metres(0.01);

/// One leg of a closed traverse.
#[derive(Debug, Clone, Copy)]
pub struct ClosedCourse {
    pub from: PointId,
    pub to: PointId,
    /// On its balanced azimuth, in the frame of `from`.
    pub line: Enu,
    pub correction: Enu,
    /// Where `to` stood by the observations as they were, and where it stands now.
    pub before: Ecef,
    pub after: Ecef,
}

impl ClosedCourse {
    /// The line with its correction.
    pub fn closed(&self) -> Enu {
        Enu(self.line.0 + self.correction.0)
    }
}

/// A traverse that the rule has closed.
#[derive(Debug, Clone)]
pub struct ClosedTraverse {
    pub from: PointId,
    pub to: PointId,
    pub length: Length,
    /// Empty where there was no closing angle.
    pub angles: Vec<TurnedAngle>,
    pub courses: Vec<ClosedCourse>,
    /// What was left after the angles, and was spread in proportion to distance.
    pub misclosure: Enu,
    /// What it closes in.
    pub parts: Parts,
    /// Whether it failed the book's standard before it was closed.
    pub fails: bool,
}

impl ClosedTraverse {
    /// What was added to the closing angle, and to each that carried the azimuth to it.
    pub fn per_angle(&self) -> Option<Angle> {
        Some(self.angles.last()?.correction)
    }
}

/// The rule's result.
pub(super) struct Closed {
    pub coordinates: Coordinates,
    pub traverses: Vec<ClosedTraverse>,
    pub warnings: Vec<Warning>,
}

fn close(job: &Job, closure: &Closure) -> Option<ClosedTraverse> {
    let coordinates = &job.survey.coordinates;
    let ellipsoid = coordinates.system.ellipsoid;
    let Traverse {
        start,
        angles,
        legs,
        gap,
        misclosure,
    } = job.survey.traverse(&job.book, closure)?;
    let length: Length = legs.iter().map(|leg| leg.line.horizontal()).sum();
    if length <= Length::ZERO {
        return None;
    }
    let mut courses = Vec::new();
    let mut at = start;
    for (index, leg) in legs.iter().enumerate() {
        let correction = DeltaXyz(gap.0 * -(leg.line.horizontal().metres() / length.metres()));
        let mut before = coordinates.fix(leg.to)?.xyz;
        if index == closure.route.outward {
            before = before + ellipsoid.frame(before).to_ecef(closure.misclosure);
        }
        let reached = at + leg.difference + correction;
        let mut correction = ellipsoid.frame(at).to_enu(correction);
        let mut after = reached;
        if !closure.parts.height {
            // The route was run on one level, and each point keeps the height that it has.
            correction.0.z = 0.0;
            after = ellipsoid.level_with(reached, before);
        }
        courses.push(ClosedCourse {
            from: leg.from,
            to: leg.to,
            line: leg.line,
            correction,
            before,
            after,
        });
        at = reached;
    }
    Some(ClosedTraverse {
        from: legs.first()?.from,
        to: legs.last()?.to,
        length,
        angles,
        courses,
        misclosure,
        parts: closure.parts,
        fails: closure.verdict(job).passes == Some(false),
    })
}

/// The closure to take next. One that starts on a fixed point comes before one that hangs on a
/// station that may yet move; then one with a closing angle; then the one with the most legs.
fn longest(job: &Job, taken: &[Closure]) -> Option<Closure> {
    let is_fixed = |point: &PointId| {
        let fix = job.survey.coordinates.fix(*point);
        fix.is_some_and(|fix| fix.from().is_none())
    };
    let closures = job.survey.closures(&job.book);
    closures
        .filter(|closure| closure.parts.plan && !closure.is_a_visit())
        .filter(|closure| closure.legs() > 1 && closure.length > SHORTEST)
        .filter(|closure| !taken.iter().any(|traverse| closure.belongs_to(traverse)))
        .max_by_key(|closure| {
            let starts_fixed = is_fixed(&closure.route.start);
            (starts_fixed, closure.angular.is_some(), closure.legs())
        })
}

/// The job as it reduces with some points held, and some control left out.
fn reduced_from(job: &Job, start: &Start) -> Result<Survey, AdjustError> {
    let survey = Survey::of(&job.book, &job.shelf, start)?;
    let lost = start
        .freed
        .iter()
        .filter(|point| survey.coordinates.fix(**point).is_none());
    let points: Vec<String> = lost.map(|point| job.book.name(*point).to_owned()).collect();
    if points.is_empty() {
        return Ok(survey);
    }
    Err(AdjustError::Unsolvable(vec![Defect {
        lack: Lack::Tie,
        points,
    }]))
}

fn hold(start: &mut Start, coordinates: &Coordinates, point: PointId, xyz: Ecef) {
    if let Some(fix) = coordinates.fix(point) {
        start.held.push(Held {
            point,
            xyz,
            height: fix.height,
            entry: fix.entry,
        });
    }
}

/// Closes the longest traverse, holds its stations, and goes on to the next. Sideshots follow their
/// setups. The rule has no error model, so the covariances stay those of the reduction.
pub(super) fn adjust(job: &Job, options: &Options) -> Result<Closed, AdjustError> {
    if options.scale {
        return Err(AdjustError::NoErrorModel);
    }
    let mut start = Start {
        freed: options.freed(job)?,
        heights: job.survey.foreknown_heights(),
        ..Start::default()
    };
    for name in &options.hold {
        let (point, fix) = job.view().find(name)?;
        hold(&mut start, &job.survey.coordinates, point, fix.xyz);
    }
    let mut stage = job.clone();
    stage.survey = reduced_from(job, &start)?;
    let mut coordinates = stage.survey.coordinates.clone();
    let mut traverses = Vec::new();
    let mut warnings = Vec::new();
    let mut taken = Vec::new();
    while let Some(closure) = longest(&stage, &taken) {
        if traverses.len() == MOST_TRAVERSES {
            let text = format!(
                "only the {MOST_TRAVERSES} longest traverses are closed, and this one is not; \
                 least squares closes them all"
            );
            warnings.push(Warning::at(closure.entry, text));
            break;
        }
        let Some(traverse) = close(&stage, &closure) else {
            break;
        };
        for course in &traverse.courses {
            let alias = closure.alias.filter(|_| course.to == closure.point);
            for point in alias.into_iter().chain([course.to]) {
                hold(&mut start, &coordinates, point, course.after);
            }
        }
        traverses.push(traverse);
        taken.push(closure);
        stage.survey = reduced_from(job, &start)?;
    }
    if traverses.is_empty() {
        if options.hold.is_empty() || longest(job, &[]).is_none() {
            return Err(AdjustError::NoClosure);
        }
        let text = "the held points leave no station free to move, so no misclosure is spread";
        warnings.push(Warning::general(text));
    }
    coordinates.basis = Basis::Compass;
    coordinates.relocate(|point| Some(stage.survey.coordinates.fix(point)?.xyz));
    coordinates.take_heights_of(&stage.survey.coordinates);
    job.survey.refit(&job.book, &mut coordinates)?;
    Ok(Closed {
        coordinates,
        traverses,
        warnings,
    })
}
