//! Legs and GNSS vectors, forward from their first point or back from their second.

use crate::book::{Difference, Link};
use crate::gsdm::{CovXyz, DeltaXyz, Ecef, Ellipsoid, Geodetic};
use nalgebra::Matrix3;

/// A link as ΔX/ΔY/ΔZ with its covariance, given where it starts.
pub fn span(ellipsoid: &Ellipsoid, link: &Link, start: Ecef) -> (DeltaXyz, CovXyz) {
    let frame = ellipsoid.frame(start);
    let difference = match link.difference {
        Difference::Geocentric(vector) => vector,
        Difference::Local(line) => frame.to_ecef(line),
        Difference::Geodetic(step) => {
            let at = ellipsoid.geodetic(start);
            ellipsoid.ecef(Geodetic {
                lat: at.lat + step.lat,
                lon: at.lon + step.lon,
                h: at.h + step.h,
            }) - start
        }
    };
    let cov = link
        .accuracy
        .map(|accuracy| accuracy.in_xyz(&frame))
        .unwrap_or_default();
    let scaled = |[level, height]: [f64; 2]| {
        let stretch =
            Matrix3::identity() * level + frame.up() * frame.up().transpose() * (height - level);
        CovXyz(stretch * cov.0 * stretch)
    };
    (difference, link.factor.map_or(cov, scaled))
}

/// Where a link starts, given where it ends. Its frame is at the start, so this iterates; a leg
/// that is long for its distance from a pole may have no one answer.
pub(super) fn start_of(ellipsoid: &Ellipsoid, link: &Link, end: Ecef) -> Option<Ecef> {
    let mut start = end;
    for _ in 0..100 {
        let next = end - span(ellipsoid, link, start).0;
        if (next - std::mem::replace(&mut start, next))
            .length()
            .metres()
            < 1e-7
        {
            return Some(start);
        }
    }
    None
}
