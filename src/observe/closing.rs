//! Closing checks on a backsight.
//!
//! All the pointings from a setup to one target are one sight, but a sideshot to the backsight is a
//! check. So is any return to the backsight that chance cannot reconcile with the first pointing: a
//! mean would hide half of the fault, and lay the rest on the good reading.

use super::{Readings, ResolvedPointing};
use crate::book::{Book, EntryNo};
use crate::units::{Angle, Length};

/// The sigmas of a difference that chance passes about once in 15,000 times.
const CHANCE: f64 = 4.0;
/// What a prism that is set up again may move, in metres.
const RESET: f64 = 0.01;
/// What an instrument's own errors may put between its two faces.
const BETWEEN_FACES: Angle = Angle::from_seconds(120.0);

/// Whether two pointings can be of one mark, with the rods and the circle as they are booked.
pub(super) fn agree(book: &Book, first: EntryNo, later: EntryNo) -> bool {
    let [Some(first), Some(later)] =
        [first, later].map(|entry| ResolvedPointing::alone(book, entry))
    else {
        return true;
    };
    let (a, b) = (first.readings, later.readings);
    let Some(reach) = a.level().or(b.level()) else {
        return true;
    };
    let is_same_face = first.booked.is_face_two() == later.booked.is_face_two();
    let slack = RESET
        + if is_same_face {
            0.0
        } else {
            BETWEEN_FACES.radians() * reach.metres()
        };
    let is_within = |apart: Option<Length>, variance: f64| {
        apart.is_none_or(|apart| apart.metres().abs() <= CHANCE * variance.sqrt() + slack)
    };
    let mark_height =
        |readings: Readings| Some(readings.rise(readings.level().unwrap_or(reach))? - readings.hr);
    let in_height = |readings: Readings| {
        readings.variances.vertical * readings.vd.map_or(reach.squared(), |_| 1.0)
    };
    // Doubling the angle makes the faces alike.
    let turned =
        a.ha.zip(b.ha)
            .map(|(a, b)| reach * (((a - b) * 2.0).nearest_zero().radians() / 2.0));
    is_within(
        a.level().zip(b.level()).map(|(a, b)| a - b),
        a.variances.distance + b.variances.distance,
    ) && is_within(
        mark_height(a).zip(mark_height(b)).map(|(a, b)| a - b),
        in_height(a) + in_height(b),
    ) && is_within(
        turned,
        (a.variances.horizontal + b.variances.horizontal) * reach.squared(),
    )
}
