//! Where a computed point is, in a plane (Ghilani and Wolf, Elementary Surveying, "Coordinate
//! geometry").

use crate::book::Construction;
use crate::gsdm::{Spot, right_of, toward};

/// Two points nearer than this, in metres, make no line. Circles that miss by less, touch.
const TOUCHING: f64 = 1e-4;

/// Lines that cross at a smaller sine than this are parallel.
const PARALLEL: f64 = 1e-6;

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum NoCrossing {
    #[error("the two lines are parallel, and never meet; look at the directions")]
    Parallel,
    #[error("two of the points are in the same place, and make no line")]
    Coincide,
    #[error("the circles do not meet, for the two distances are too short to reach each other")]
    TooShort,
    #[error("the circles do not meet, for one lies inside the other; look at the distances")]
    Inside,
    #[error("the line does not meet the circle, for it passes farther off than that distance")]
    Misses,
    #[error("the line does not meet the circle, which lies behind it; is the azimuth reversed?")]
    Behind,
}

#[derive(Debug, Clone, Copy)]
pub struct Constructed {
    pub at: Spot,
    /// The sine of the angle at which the two lines cross that fix it.
    pub strength: f64,
    /// The place of a parent whose azimuth leads away from it.
    pub behind: Option<usize>,
}

impl Constructed {
    fn new(at: Spot, strength: f64) -> Self {
        Self {
            at,
            strength: strength.abs(),
            behind: None,
        }
    }
}

fn direction(from: Spot, to: Spot) -> Result<Spot, NoCrossing> {
    (to - from)
        .try_normalize(TOUCHING)
        .ok_or(NoCrossing::Coincide)
}

fn of_lines(starts: [Spot; 2], [one, other]: [Spot; 2]) -> Result<Constructed, NoCrossing> {
    let sine = one.perp(&other);
    if sine.abs() < PARALLEL {
        return Err(NoCrossing::Parallel);
    }
    let along = (starts[1] - starts[0]).perp(&other) / sine;
    Ok(Constructed::new(starts[0] + one * along, sine))
}

/// `side` is 1 for the right of the line between the centres, and -1 for its left.
fn of_circles(
    [a, b]: [Spot; 2],
    [from_a, from_b]: [f64; 2],
    side: f64,
) -> Result<Constructed, NoCrossing> {
    let base = direction(a, b)?;
    let apart = (b - a).norm();
    if from_a + from_b < apart - TOUCHING {
        return Err(NoCrossing::TooShort);
    }
    if (from_a - from_b).abs() > apart + TOUCHING {
        return Err(NoCrossing::Inside);
    }
    let along = (apart + (from_a - from_b) * (from_a + from_b) / apart) / 2.0;
    let across = (from_a * from_a - along * along).max(0.0).sqrt();
    let at = a + base * along + right_of(base) * across * side;
    Ok(Constructed::new(at, across * apart / (from_a * from_b)))
}

/// From inside the circle only one crossing lies ahead, and it is both the near and the far one.
fn of_line_and_circle(
    [start, centre]: [Spot; 2],
    way: Spot,
    radius: f64,
    is_far: bool,
) -> Result<Constructed, NoCrossing> {
    let foot = (centre - start).dot(&way);
    let beside = (centre - start).perp(&way).abs();
    if beside > radius + TOUCHING {
        return Err(NoCrossing::Misses);
    }
    let half_chord = (radius * radius - beside * beside).max(0.0).sqrt();
    let [near, far] = [foot - half_chord, foot + half_chord];
    if far < 0.0 {
        return Err(NoCrossing::Behind);
    }
    let along = if is_far || near < -TOUCHING {
        far
    } else {
        near
    };
    Ok(Constructed::new(start + way * along, half_chord / radius))
}

/// `scales` turn a ground distance from the first and from the second parent into the plane's.
pub fn construct(
    construction: Construction,
    parents: &[Spot],
    scales: [f64; 2],
) -> Result<Constructed, NoCrossing> {
    let [a, b, c, d] = std::array::from_fn(|place| parents.get(place).copied().unwrap_or_default());
    match construction {
        Construction::Polar { azimuth, distance } => Ok(Constructed::new(
            a + toward(azimuth) * distance.metres() * scales[0],
            1.0,
        )),
        Construction::Offset { station, offset } => {
            let along = direction(a, b)?;
            let step = along * station.metres() + right_of(along) * offset.metres();
            Ok(Constructed::new(a + step * scales[0], 1.0))
        }
        Construction::Azimuths(azimuths) => {
            let ways = azimuths.map(toward);
            let found = of_lines([a, b], ways)?;
            let is_behind =
                |place: &usize| (found.at - [a, b][*place]).dot(&ways[*place]) < -TOUCHING;
            Ok(Constructed {
                behind: (0..2).find(is_behind),
                ..found
            })
        }
        Construction::Distances { distances, side } => {
            let radii = [0, 1].map(|place| distances[place].metres() * scales[place]);
            of_circles([a, b], radii, side.sign())
        }
        Construction::AzimuthDistance {
            azimuth,
            distance,
            is_far,
        } => of_line_and_circle(
            [a, b],
            toward(azimuth),
            distance.metres() * scales[1],
            is_far,
        ),
        Construction::Lines => of_lines([a, c], [direction(a, b)?, direction(c, d)?]),
    }
}
