//! A deed laid on the monuments that are found: shifted by one, turned by more, and never scaled.

use super::{CoordinateError, Coordinates, DrawingPlane, Fix};
use crate::book::{Found, PointId, Stated};
use crate::boundary::Deed;
use crate::gsdm::{Enu, Pair, RigidFit, Spot, right_of};
use crate::units::{Angle, Length};
use nalgebra::Matrix2;

/// A found corner that the deed's calls reach.
#[derive(Debug, Clone, Copy)]
pub struct Monument {
    pub found: Stated<Found>,
    pub fix: Fix,
    /// Where the deed has the corner, in its own bearings.
    pub record: Spot,
    /// In the book's plane.
    pub spot: Spot,
}

pub struct Laid<'a> {
    pub plane: DrawingPlane<'a>,
    pub monuments: Vec<Monument>,
    /// Clockwise. None while the monuments give no direction.
    pub rotation: Option<Angle>,
    /// From the ground to the plane.
    pub scale: f64,
    record_centre: Spot,
    centre: Spot,
}

fn flat(spot: Spot) -> Enu {
    Enu(spot.push(0.0))
}

impl Coordinates {
    /// None until a corner is found, and while any of the monuments has no position.
    pub fn lay(&self, deed: &Deed) -> Result<Option<Laid<'_>>, CoordinateError> {
        let Some(plane) = deed
            .found
            .first()
            .and_then(|own| self.system.plane_at(own.entry))
        else {
            return Ok(None);
        };
        let corners = deed.corners();
        let mut monuments = Vec::new();
        for &found in &deed.found {
            let Some(&fix) = self.fix(found.value.monument) else {
                return Ok(None);
            };
            if let Some(&(_, record)) = corners
                .iter()
                .find(|(own, _)| own.value == found.value.corner)
            {
                monuments.push(Monument {
                    found,
                    fix,
                    record,
                    spot: plane.spot(fix.xyz)?,
                });
            }
        }
        if monuments.is_empty() {
            return Ok(None);
        }
        let count = monuments.len() as f64;
        let pair = |own: &Monument| Pair {
            from: flat(own.record),
            onto: flat(own.spot),
        };
        let fit = RigidFit::of(&monuments.iter().map(pair).collect::<Vec<_>>());
        Ok(Some(Laid {
            plane,
            rotation: fit.map(|fit| fit.turn),
            scale: monuments
                .iter()
                .map(|own| plane.scale(own.fix.xyz))
                .sum::<f64>()
                / count,
            record_centre: monuments.iter().map(|own| own.record).sum::<Spot>() / count,
            centre: monuments.iter().map(|own| own.spot).sum::<Spot>() / count,
            monuments,
        }))
    }
}

impl Laid<'_> {
    fn arm(&self, record: Spot) -> Spot {
        let turned = flat(record - self.record_centre).turned(self.rotation.unwrap_or_default());
        turned.0.xy() * self.scale
    }

    /// Where a spot of the deed is in the book's plane.
    pub fn spot(&self, record: Spot) -> Spot {
        self.centre + self.arm(record)
    }

    pub fn monument_of(&self, corner: PointId) -> Option<&Monument> {
        self.monuments
            .iter()
            .find(|own| own.found.value.corner == corner)
    }

    /// How far a monument is from its corner, at ground.
    pub fn residual(&self, monument: &Monument) -> Length {
        Length::from_metres((monument.spot - self.spot(monument.record)).norm() / self.scale)
    }

    /// How a spot of the deed moves with each monument.
    pub fn partials(&self, record: Spot) -> impl Iterator<Item = Matrix2<f64>> {
        let arms = self.monuments.iter().map(|own| self.arm(own.record));
        let spread: f64 = arms.clone().map(|arm| arm.norm_squared()).sum();
        let swing = self
            .rotation
            .map_or(Spot::zeros(), |_| right_of(self.arm(record)) / spread);
        let shift = Matrix2::identity() / self.monuments.len() as f64;
        arms.map(move |arm| shift + swing * right_of(arm).transpose())
    }
}
