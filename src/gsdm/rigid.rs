//! The least-squares shift and turn of one set of plane points onto another. It is the conformal
//! transformation (Ghilani, Adjustment Computations) with its scale held at one.

use super::Enu;
use crate::units::Angle;
use nalgebra::Vector3;

/// Points nearer their centre than this, in metres, give no direction.
const LEAST_SPREAD: f64 = 0.05;

/// One point in both sets. Heights are not used.
#[derive(Debug, Clone, Copy)]
pub struct Pair {
    pub from: Enu,
    pub onto: Enu,
}

#[derive(Debug, Clone, Copy)]
pub struct RigidFit {
    /// Clockwise.
    pub turn: Angle,
    /// The scale that would fit best. It is not applied.
    pub scale: f64,
    centres: Pair,
}

impl RigidFit {
    /// None unless each set has two points apart.
    pub fn of(pairs: &[Pair]) -> Option<Self> {
        // 1. The centres go together.
        let centre = |side: fn(&Pair) -> Enu| {
            let sum: Vector3<f64> = pairs.iter().map(|pair| side(pair).0).sum();
            Enu((sum / pairs.len() as f64).xy().push(0.0))
        };
        let centres = Pair {
            from: centre(|pair| pair.from),
            onto: centre(|pair| pair.onto),
        };
        // 2. The turn is the mean of the arms' turns, each weighted by its square.
        let mut along = 0.0;
        let mut across = 0.0;
        let mut spread = 0.0;
        for pair in pairs {
            let from = (pair.from.0 - centres.from.0).xy();
            let onto = (pair.onto.0 - centres.onto.0).xy();
            along += from.dot(&onto);
            across += onto.perp(&from);
            spread += from.norm_squared();
        }
        let agreement = f64::hypot(along, across);
        (agreement.min(spread) > LEAST_SPREAD.powi(2)).then(|| Self {
            turn: Angle::from_radians(across.atan2(along)),
            scale: agreement / spread,
            centres,
        })
    }

    pub fn apply(&self, from: Enu) -> Enu {
        let arm = Enu(from.0 - self.centres.from.0).turned(self.turn);
        Enu(self.centres.onto.0 + arm.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_that_ran_north_and_now_runs_east_has_turned_a_right_angle() {
        let pair = |[e, n]: [f64; 2], [x, y]: [f64; 2]| Pair {
            from: Enu([e, n, 0.0].into()),
            onto: Enu([x, y, 0.0].into()),
        };
        let pairs = [
            pair([0.0, 0.0], [10.0, 5.0]),
            pair([0.0, 100.0], [110.2, 5.0]),
        ];
        let fit = RigidFit::of(&pairs).unwrap();
        assert!((fit.turn.degrees() - 90.0).abs() < 1e-12);
        assert!((fit.scale - 1.002).abs() < 1e-12);
        assert!((fit.apply(pairs[0].from).e().metres() - 10.1).abs() < 1e-9);
        assert!(RigidFit::of(&pairs[..1]).is_none());
    }
}
