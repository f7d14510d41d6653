//! A new point that has landed on one that the book already has under another name.

use super::{ALARM, ANOTHER_PLACE, Survey};
use crate::book::{Book, PointId, Verb};
use crate::gsdm::Enu;
use crate::units::Length;

/// How near a sideshot must land, beside its own expected error. A foresight may bring a whole
/// traverse's misclosure.
const NEAR_FOR_A_SIDESHOT: Length = Length::from_metres(0.02);
const NEAR_FOR_A_FORESIGHT: Length = Length::from_metres(0.15);

/// An older point, and the new one's position less that one's.
#[derive(Debug, Clone, Copy)]
pub struct Landing {
    pub on: PointId,
    pub miss: Enu,
}

impl Survey {
    /// The nearest older point that a shot point may be. What its own setup shot is left out: the
    /// top and the foot of a kerb are two points.
    pub fn landing(&self, book: &Book, point: PointId) -> Option<Landing> {
        let coordinates = &self.coordinates;
        let ellipsoid = &coordinates.system.ellipsoid;
        let fix = coordinates.fix(point)?;
        let setup = book.pointing(fix.entry)?.setup;
        let near = if book.entry(fix.entry).verb() == Verb::Fs {
            NEAR_FOR_A_FORESIGHT
        } else {
            NEAR_FOR_A_SIDESHOT
        };
        let up = ellipsoid.frame(fix.xyz).up();
        let candidates = coordinates.fixes().iter().filter(|(other, own)| {
            let apart = (own.xyz - fix.xyz).0;
            apart.cross(&up).norm() < ANOTHER_PLACE.metres()
                && book
                    .pointing(own.entry)
                    .is_none_or(|shot| shot.setup != setup)
                && Some(*other) != fix.from()
                && !self.observations.aliases.are_one(*other, point)
        });
        let landings = candidates.filter_map(|(other, own)| {
            let miss = own.line_to(ellipsoid, fix);
            let cov = coordinates.errors.difference(own.node, fix.node);
            let cov = ellipsoid.frame(fix.xyz).cov_to_enu(cov);
            let fits_in_plan = miss.horizontal() <= near + cov.ellipse().major * ALARM;
            let fits_in_height = miss.u().abs() <= near * 2.0 + cov.sigma_up() * ALARM;
            (fits_in_plan && fits_in_height).then_some(Landing { on: *other, miss })
        });
        landings.min_by(|a, b| a.miss.0.norm().total_cmp(&b.miss.0.norm()))
    }
}
