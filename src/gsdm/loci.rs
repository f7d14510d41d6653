//! Where a point can be in a plane, given one measurement, and where two such lines cross (Ghilani
//! and Wolf, Elementary Surveying, "Coordinate geometry").

use crate::units::Angle;
use nalgebra::{Matrix2, Vector2};
use smallvec::{SmallVec, smallvec};

/// East and north, in metres.
pub type Spot = Vector2<f64>;

/// A crossing nearer than this to a known point, in metres, is that point.
const COINCIDENT: f64 = 1e-3;

/// The line on which one measurement puts a point.
#[derive(Debug, Clone, Copy)]
pub enum Locus {
    /// By a direction from a known point.
    Ray { from: Spot, azimuth: Angle },
    /// By a distance.
    Circle { centre: Spot, radius: f64 },
    /// By the angle at the point itself, clockwise from `left` to `right`.
    Arc {
        left: Spot,
        right: Spot,
        angle: Angle,
    },
}

/// The one place where two loci put a point.
#[derive(Debug, Clone, Copy)]
pub struct Crossing {
    pub at: Spot,
    /// Their places in the list, the earlier first.
    pub pair: [usize; 2],
    /// The sine of the angle at which they cross.
    pub strength: f64,
}

/// How far a spot is from a locus, and the unit vector along which that grows.
struct Offset {
    distance: f64,
    normal: Spot,
}

pub fn azimuth_of(line: Spot) -> Angle {
    Angle::from_radians(line.x.atan2(line.y))
}

pub fn toward(azimuth: Angle) -> Spot {
    let (sin, cos) = azimuth.sin_cos();
    Spot::new(sin, cos)
}

pub fn right_of(line: Spot) -> Spot {
    Spot::new(line.y, -line.x)
}

/// A locus as the whole line or circle that it is part of.
enum Curve {
    Line { through: Spot, direction: Spot },
    Circle { centre: Spot, radius: f64 },
}

impl Locus {
    fn curve(self) -> Curve {
        match self {
            Self::Ray { from, azimuth } => Curve::Line {
                through: from,
                direction: toward(azimuth),
            },
            Self::Circle { centre, radius } => Curve::Circle { centre, radius },
            Self::Arc { left, right, angle } => {
                let chord = right - left;
                let (sin, cos) = angle.sin_cos();
                if sin.abs() < 1e-4 {
                    return Curve::Line {
                        through: left,
                        direction: chord.normalize(),
                    };
                }
                let centre = (left + right + right_of(chord) * (cos / sin)) / 2.0;
                Curve::Circle {
                    centre,
                    radius: (left - centre).norm(),
                }
            }
        }
    }

    /// The angle by which a spot misses an arc, and how that changes as the spot moves.
    fn turned_at(left: Spot, right: Spot, angle: Angle, at: Spot) -> (Angle, Spot) {
        let [to_left, to_right] = [left - at, right - at];
        let miss = (azimuth_of(to_right) - azimuth_of(to_left) - angle).nearest_zero();
        let turning = |line: Spot| -right_of(line) / line.norm_squared();
        (miss, turning(to_right) - turning(to_left))
    }

    fn offset(self, at: Spot) -> Offset {
        match self {
            Self::Ray { from, azimuth } => {
                let line = at - from;
                let miss = (azimuth_of(line) - azimuth).nearest_zero();
                Offset {
                    distance: miss.radians() * line.norm(),
                    normal: right_of(toward(azimuth)),
                }
            }
            Self::Circle { centre, radius } => Offset {
                distance: (at - centre).norm() - radius,
                normal: (at - centre).normalize(),
            },
            Self::Arc { left, right, angle } => {
                let (miss, gradient) = Self::turned_at(left, right, angle, at);
                Offset {
                    distance: miss.radians() / gradient.norm(),
                    normal: gradient.normalize(),
                }
            }
        }
    }

    /// How far a spot is from it, in metres.
    pub fn miss(self, at: Spot) -> f64 {
        self.offset(at).distance.abs()
    }

    /// Whether a spot on its curve is on the part that it is.
    fn holds(self, at: Spot) -> bool {
        let is_apart = |known: Spot| (at - known).norm() > COINCIDENT;
        match self {
            Self::Ray { from, azimuth } => (at - from).dot(&toward(azimuth)) > COINCIDENT,
            Self::Circle { centre, .. } => is_apart(centre),
            Self::Arc { left, right, angle } => {
                let (miss, _) = Self::turned_at(left, right, angle, at);
                is_apart(left) && is_apart(right) && miss.abs() < Angle::RIGHT
            }
        }
    }
}

fn line_and_circle(
    through: Spot,
    direction: Spot,
    centre: Spot,
    radius: f64,
) -> SmallVec<[Spot; 2]> {
    let foot = through + direction * (centre - through).dot(&direction);
    let half_chord = (radius * radius - (foot - centre).norm_squared()).sqrt();
    smallvec![foot + direction * half_chord, foot - direction * half_chord]
}

/// Where two loci meet: nowhere, or in one or two places.
fn meetings(a: Locus, b: Locus) -> SmallVec<[Spot; 2]> {
    let mut spots = match (a.curve(), b.curve()) {
        (
            Curve::Line { through, direction },
            Curve::Line {
                through: other,
                direction: across,
            },
        ) => {
            smallvec![
                through + direction * ((other - through).perp(&across) / direction.perp(&across))
            ]
        }
        (Curve::Line { through, direction }, Curve::Circle { centre, radius })
        | (Curve::Circle { centre, radius }, Curve::Line { through, direction }) => {
            line_and_circle(through, direction, centre, radius)
        }
        (
            Curve::Circle { centre, radius },
            Curve::Circle {
                centre: other,
                radius: other_radius,
            },
        ) => {
            let base = other - centre;
            let share =
                0.5 + (radius * radius - other_radius * other_radius) / (2.0 * base.norm_squared());
            line_and_circle(
                centre + base * share,
                right_of(base).normalize(),
                centre,
                radius,
            )
        }
    };
    spots.retain(|spot| spot.norm() < 1e7 && a.holds(*spot) && b.holds(*spot));
    spots
}

fn total_miss(loci: &[Locus], at: Spot) -> f64 {
    loci.iter().map(|locus| locus.miss(at)).sum()
}

/// Which of two places is meant, if the other loci, or else a spot that is near it, clearly say.
fn choose([one, other]: [Spot; 2], loci: &[Locus], near: Option<Spot>) -> Option<Spot> {
    let apart = (one - other).norm();
    let clearly = |miss: &dyn Fn(Spot) -> f64, times: f64| {
        let beats = |a: Spot, b: Spot| miss(b) > times * miss(a) + 0.02 * apart;
        [(one, other), (other, one)]
            .into_iter()
            .find_map(|(a, b)| beats(a, b).then_some(a))
    };
    clearly(&|spot| total_miss(loci, spot), 4.0).or_else(|| {
        let near = near?;
        clearly(&|spot| (spot - near).norm(), 1.5)
    })
}

/// Each pair of loci that puts the point in one place, in the order in which the pairs are
/// completed.
pub fn crossings(loci: &[Locus], near: Option<Spot>) -> impl Iterator<Item = Crossing> {
    let pairs = (1..loci.len()).flat_map(|later| (0..later).map(move |earlier| [earlier, later]));
    pairs.filter_map(move |pair| {
        let [a, b] = pair.map(|index| loci[index]);
        let at = match meetings(a, b)[..] {
            [only] => only,
            [one, other] => choose([one, other], loci, near)?,
            _ => return None,
        };
        let strength = a.offset(at).normal.perp(&b.offset(at).normal).abs();
        (strength > 1e-6).then_some(Crossing { at, pair, strength })
    })
}

/// The spot nearest to all the loci together, from the crossing that suits them best.
pub fn best_fit(loci: &[Locus], near: Option<Spot>) -> Option<Crossing> {
    /// So many crossings are enough to choose among.
    const TRIED: usize = 12;
    let badness =
        |crossing: &Crossing| (total_miss(loci, crossing.at) + COINCIDENT) / crossing.strength;
    let tried = crossings(loci, near).take(TRIED);
    let mut best = tried.min_by(|a, b| badness(a).total_cmp(&badness(b)))?;
    let mut normal = Matrix2::zeros();
    let mut right = Spot::zeros();
    for offset in loci.iter().map(|locus| locus.offset(best.at)) {
        normal += offset.normal * offset.normal.transpose();
        right -= offset.normal * offset.distance;
    }
    let refined = normal
        .try_inverse()
        .map(|inverse| best.at + inverse * right);
    let squares = |at: Spot| loci.iter().map(|locus| locus.miss(at).powi(2)).sum::<f64>();
    if let Some(refined) = refined.filter(|refined| squares(*refined) < squares(best.at)) {
        best.at = refined;
    }
    Some(best)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn only(loci: &[Locus], near: Option<Spot>) -> Option<[f64; 2]> {
        let at = best_fit(loci, near)?.at;
        Some([at.x, at.y].map(|part| (part * 1e6).round() / 1e6))
    }

    /// The 3-4-5 triangle with its right angle at the point sought, (0, 0).
    #[test]
    fn each_pair_of_kinds_finds_the_corner_or_says_that_there_are_two() {
        let [north, east] = [Spot::new(0.0, 3.0), Spot::new(4.0, 0.0)];
        let south = Locus::Ray {
            from: north,
            azimuth: Angle::HALF,
        };
        let west = Locus::Ray {
            from: east,
            azimuth: Angle::from_degrees(270.0),
        };
        let three = Locus::Circle {
            centre: north,
            radius: 3.0,
        };
        let four = Locus::Circle {
            centre: east,
            radius: 4.0,
        };
        let square = Locus::Arc {
            left: north,
            right: east,
            angle: Angle::RIGHT,
        };
        for pair in [
            [south, west],
            [south, three],
            [south, square],
            [three, square],
        ] {
            assert_eq!(only(&pair, None), Some([0.0, 0.0]), "{pair:?}");
        }
        assert_eq!(only(&[three, four], None), None);
        assert_eq!(
            only(&[three, four], Some(Spot::new(3.0, 4.0))),
            Some([2.88, 3.84])
        );
        assert_eq!(only(&[three, four, west], None), Some([0.0, 0.0]));
        let away = Locus::Ray {
            from: east,
            azimuth: Angle::RIGHT,
        };
        assert_eq!(only(&[south, away], None), None);
    }
}
