//! A first position and orientation for a resection, with no iteration.
//!
//! In the instrument's own plane a known point is at (c·e − s·n + tx, s·e + c·n + ty), which is
//! linear in c, s, tx and ty. A distance gives both of those components, and a bare direction their
//! ratio.

use super::Known;
use crate::gsdm::{Ecef, Ellipsoid, Enu, Spot};
use crate::units::{Angle, Length};
use nalgebra::{Matrix4, Vector4};

/// The normal equations for c, s, tx and ty.
#[derive(Default)]
struct Linear {
    normal: Matrix4<f64>,
    right: Vector4<f64>,
    equations: usize,
}

impl Linear {
    fn add(&mut self, row: Vector4<f64>, value: f64) {
        self.normal += row * row.transpose();
        self.right += row * value;
        self.equations += 1;
    }

    /// Bare directions leave a factor free, whose sign is such that `ahead` comes out positive.
    fn solve(&self, ahead: Vector4<f64>) -> Option<Vector4<f64>> {
        if self.right != Vector4::zeros() {
            return Some(
                self.normal
                    .cholesky()
                    .filter(|_| self.equations >= 4)?
                    .solve(&self.right),
            );
        }
        let eigen = self
            .normal
            .try_symmetric_eigen(1e-14, 200)
            .filter(|_| self.equations >= 3)?;
        let line: Vector4<f64> = eigen.eigenvectors.column(eigen.eigenvalues.imin()).into();
        Some(line * (ahead.dot(&line).signum() / line.xy().norm()))
    }
}

/// The rows that give a known point's place across and along the circle reading `ha`.
fn rows(spot: Spot, ha: Angle) -> [Vector4<f64>; 2] {
    let x = Vector4::new(spot.x, -spot.y, 1.0, 0.0);
    let y = Vector4::new(spot.y, spot.x, 0.0, 1.0);
    let (sin, cos) = ha.sin_cos();
    [x * cos - y * sin, x * sin + y * cos]
}

pub(super) fn first_guess(
    ellipsoid: &Ellipsoid,
    known: &[Known],
    orientation: Option<Angle>,
) -> Option<(Ecef, Angle)> {
    let origin = known.first()?.fix.xyz;
    let frame = ellipsoid.frame(origin);
    let spot = |known: &Known| {
        frame
            .to_enu(ellipsoid.level_with(known.fix.xyz, origin) - origin)
            .0
            .xy()
    };
    let size = known
        .iter()
        .map(|known| spot(known).norm())
        .fold(1.0, f64::max);

    let mut linear = Linear::default();
    let mut ahead = None;
    for known in known {
        let Some(ha) = known.mean.readings.ha else {
            continue;
        };
        let [across, along] = rows(spot(known) / size, ha);
        ahead.get_or_insert(along);
        linear.add(across, 0.0);
        if let Some(level) = known.mean.readings.level() {
            linear.add(along, level.metres() / size);
        }
    }
    if let Some((sin, cos)) = orientation.map(Angle::sin_cos) {
        linear.add(Vector4::x(), cos);
        linear.add(Vector4::y(), sin);
    }
    let [c, s, tx, ty] = linear.solve(ahead?)?.into();
    let at = Spot::new(-(c * tx + s * ty), s * tx - c * ty) * (size / (c * c + s * s));
    if !(0.0..1e6).contains(&at.norm()) {
        return None;
    }

    let in_plan = origin + frame.to_ecef(Enu(at.push(0.0)));
    let height = known
        .iter()
        .filter(|known| known.has_height)
        .find_map(|known| {
            let readings = &known.mean.readings;
            let rise = readings.rise(Length::from_metres((spot(known) - at).norm()))?;
            Some(ellipsoid.height(known.fix.xyz) + readings.hr - rise)
        });
    let instrument = height.map_or(in_plan, |height| ellipsoid.at_height(in_plan, height));
    Some((instrument, Angle::from_radians(s.atan2(c))))
}
