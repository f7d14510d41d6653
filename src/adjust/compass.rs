//! The compass (Bowditch) rule, after the angles are balanced.

use super::AdjustError;
use crate::book::{BookSettings, PointId};
use crate::gsdm::{DeltaXyz, Ecef, Enu};
use crate::reduce::{Basis, Closure, Coordinates, Job, Start, Survey};
use crate::units::{Angle, Length};

/// The most traverses that are adjusted one after another. A net of more wants least squares.
const MOST_TRAVERSES: usize = 100;

/// A traverse that the rule has closed.
#[derive(Debug, Clone)]
pub struct Balanced {
    pub from: PointId,
    pub to: PointId,
    pub legs: usize,
    pub length: Length,
    /// What was added to each angle; none where there was no closing angle.
    pub per_angle: Option<Angle>,
    /// What was left after the angles, and was spread in proportion to distance.
    pub misclosure: Enu,
    /// Whether it failed the book's standard before it was closed.
    pub fails: bool,
}

/// The traverse's own stations, moved so that it closes.
fn balance(
    coordinates: &Coordinates,
    closure: &Closure,
    settings: &BookSettings,
) -> Option<(Balanced, Vec<(PointId, Ecef)>)> {
    let ellipsoid = coordinates.system.ellipsoid;
    let end = coordinates.fix(closure.point)?.xyz;
    let mut observed = closure
        .outward
        .iter()
        .map(|point| coordinates.fix(*point).map(|fix| fix.xyz))
        .collect::<Option<Vec<_>>>()?;
    observed.push(end + ellipsoid.frame(end).to_ecef(closure.misclosure));
    let per_angle = closure
        .angular
        .map(|miss| -miss.value * (observed.len() as f64).recip());
    let mut run = vec![(*observed.first()?, Length::ZERO)];
    for (angles, leg) in (1_u32..).zip(observed.windows(2)) {
        let frame = ellipsoid.frame(leg[0]);
        let (sin, cos) = (per_angle.unwrap_or_default() * f64::from(angles)).sin_cos();
        let line = frame.to_enu(leg[1] - leg[0]);
        let (at, so_far) = *run.last()?;
        let turned = Enu::new(
            line.e() * cos + line.n() * sin,
            line.n() * cos - line.e() * sin,
            line.u(),
        );
        run.push((at + frame.to_ecef(turned), so_far + line.horizontal()));
    }
    let (reached, length) = *run.last().filter(|(_, length)| *length > Length::ZERO)?;
    let closed = run.iter().map(|(at, so_far)| {
        *at - DeltaXyz((reached - end).0 * (so_far.metres() / length.metres()))
    });
    let moved = closure
        .outward
        .iter()
        .copied()
        .chain(closure.alias)
        .zip(closed)
        .skip(1)
        .collect();
    let misclosure = ellipsoid.frame(end).to_enu(reached - end);
    Some((
        Balanced {
            from: closure.outward[0],
            to: closure.point,
            legs: closure.outward.len(),
            length,
            per_angle,
            misclosure,
            fails: closure.verdict(settings).passes == Some(false),
        },
        moved,
    ))
}

/// Closes the longest traverse, holds its stations, and goes on to the next. Sideshots follow their
/// setups. The rule has no error model, so the covariances stay those of the reduction.
pub(super) fn adjust(job: &Job) -> Result<(Coordinates, Vec<Balanced>), AdjustError> {
    let mut start = Start::default();
    let mut traverses = Vec::new();
    let mut survey = job.survey.clone();
    while traverses.len() < MOST_TRAVERSES {
        let longest = survey
            .closures(&job.book)
            .filter(|closure| closure.outward.len() > 1)
            .max_by_key(|closure| (closure.angular.is_some(), closure.outward.len()));
        let Some((traverse, moved)) = longest
            .and_then(|closure| balance(&survey.coordinates, &closure, job.book.book_settings()))
        else {
            break;
        };
        traverses.push(traverse);
        start.held.extend(moved);
        survey = Survey::of(&job.book, &job.shelf, &start)?;
    }
    if traverses.is_empty() {
        return Err(AdjustError::NoClosure);
    }
    let mut coordinates = Coordinates::clone(&job.survey.coordinates);
    coordinates.basis = Basis::Compass;
    coordinates.relocate(|point| survey.coordinates.fix(point).map(|fix| fix.xyz));
    job.survey.refit(&job.book, &mut coordinates)?;
    Ok((coordinates, traverses))
}
