//! A circular curve, from any two of its parts (Ghilani and Wolf, Elementary Surveying,
//! "Horizontal curves").

use crate::units::{Angle, Length};
use std::f64::consts::{FRAC_PI_2, PI};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Curve {
    pub radius: Length,
    /// The central angle.
    pub delta: Angle,
}

/// What is stated of a curve.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct CurveParts {
    pub radius: Option<Length>,
    pub delta: Option<Angle>,
    pub arc: Option<Length>,
    pub chord: Option<Length>,
    pub tangent: Option<Length>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum CurveError {
    #[error("a curve needs two of its radius, central angle, arc, chord and tangent")]
    TooFew,
    #[error("the chord is longer than the diameter; look at the radius")]
    ChordOverDiameter,
    #[error("the arc must be longer than the chord")]
    ChordOverArc,
    #[error("the two tangents together must be longer than the arc and the chord")]
    ShortTangent,
    #[error("a curve that has a tangent turns less than 180°")]
    NoTangent,
    #[error("a curve's parts are over zero, and it turns less than a full circle")]
    OutOfRange,
}

/// Where a function that grows from 0 to `end` reaches a value.
fn where_reached(grows: impl Fn(f64) -> f64, value: f64, end: f64) -> f64 {
    let [mut low, mut high] = [0.0, end];
    for _ in 0..80 {
        let middle = (low + high) / 2.0;
        if grows(middle) < value {
            low = middle;
        } else {
            high = middle;
        }
    }
    high
}

impl CurveParts {
    pub fn count(&self) -> usize {
        let lengths = [self.radius, self.arc, self.chord, self.tangent];
        lengths.iter().flatten().count() + usize::from(self.delta.is_some())
    }

    /// Half the central angle, in radians.
    fn half_delta(&self) -> Result<f64, CurveError> {
        if let Some(delta) = self.delta {
            return Ok(delta.radians() / 2.0);
        }
        let lengths = [self.radius, self.arc, self.chord, self.tangent];
        match lengths.map(|own| own.map(Length::metres)) {
            [Some(radius), Some(arc), ..] => Ok(arc / radius / 2.0),
            [Some(radius), _, Some(chord), _] if chord > 2.0 * radius * (1.0 + 1e-7) => {
                Err(CurveError::ChordOverDiameter)
            }
            [Some(radius), _, Some(chord), _] => Ok((chord / radius / 2.0).min(1.0).asin()),
            [Some(radius), .., Some(tangent)] => Ok((tangent / radius).atan()),
            [_, Some(arc), Some(chord), _] if chord >= arc => Err(CurveError::ChordOverArc),
            [_, Some(arc), Some(chord), _] => {
                Ok(where_reached(|half| half / half.sin(), arc / chord, PI))
            }
            [_, Some(length), _, Some(tangent)] | [_, _, Some(length), Some(tangent)]
                if 2.0 * tangent <= length =>
            {
                Err(CurveError::ShortTangent)
            }
            [_, Some(arc), _, Some(tangent)] => Ok(where_reached(
                |half| half.tan() / half,
                2.0 * tangent / arc,
                FRAC_PI_2,
            )),
            [_, _, Some(chord), Some(tangent)] => Ok((chord / tangent / 2.0).acos()),
            _ => Err(CurveError::TooFew),
        }
    }

    /// Of more than two parts, the first two as they are listed rule. A radius and a chord give the
    /// shorter arc.
    pub fn solve(&self) -> Result<Curve, CurveError> {
        let half = self.half_delta()?;
        let radius = match (self.radius, self.arc, self.chord, self.tangent) {
            (Some(radius), ..) => radius,
            (_, Some(arc), ..) => arc * (2.0 * half).recip(),
            (_, _, Some(chord), _) => chord * (2.0 * half.sin()).recip(),
            (.., Some(_)) if half >= FRAC_PI_2 => return Err(CurveError::NoTangent),
            (.., Some(tangent)) => tangent * half.tan().recip(),
            _ => return Err(CurveError::TooFew),
        };
        let is_sound = half > 0.0 && half < PI && radius > Length::ZERO;
        let delta = Angle::from_radians(2.0 * half);
        (is_sound && radius.metres().is_finite())
            .then_some(Curve { radius, delta })
            .ok_or(CurveError::OutOfRange)
    }
}

impl Curve {
    fn half(self) -> f64 {
        self.delta.radians() / 2.0
    }

    pub fn arc(self) -> Length {
        self.radius * self.delta.radians()
    }

    pub fn chord(self) -> Length {
        self.radius * (2.0 * self.half().sin())
    }

    /// None from a half circle on, whose tangents never meet.
    pub fn tangent(self) -> Option<Length> {
        (self.half() < FRAC_PI_2 - 1e-9).then(|| self.radius * self.half().tan())
    }

    pub fn external(self) -> Option<Length> {
        Some(self.tangent()? * (self.half() / 2.0).tan())
    }

    pub fn middle_ordinate(self) -> Length {
        self.radius * (1.0 - self.half().cos())
    }

    /// The area between the arc and its chord, in square metres.
    pub fn segment(self) -> f64 {
        let delta = self.delta.radians();
        self.radius.squared() * (delta - delta.sin()) / 2.0
    }

    /// How the segment grows with the chord while the radius stays, in metres.
    pub fn segment_by_chord(self) -> f64 {
        let (sin, cos) = self.half().sin_cos();
        self.radius.metres() * sin * sin / cos.max(1e-3)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use itertools::Itertools;

    /// A radius of 100 and 60°: an equilateral triangle.
    #[test]
    fn any_two_parts_give_the_same_curve() {
        let length = Length::from_metres;
        for pair in (0..5).combinations(2) {
            let has = |part| pair.contains(&part);
            let parts = CurveParts {
                radius: has(0).then_some(length(100.0)),
                delta: has(1).then_some(Angle::from_degrees(60.0)),
                arc: has(2).then_some(length(104.719_755_119_66)),
                chord: has(3).then_some(length(100.0)),
                tangent: has(4).then_some(length(57.735_026_918_96)),
            };
            let curve = parts.solve().unwrap();
            assert!((curve.radius.metres() - 100.0).abs() < 1e-6, "{pair:?}");
            assert!((curve.external().unwrap().metres() - 15.470_054).abs() < 1e-6);
            assert!((curve.middle_ordinate().metres() - 13.397_460).abs() < 1e-6);
            assert!((curve.segment() - 905.860_7).abs() < 1e-3);
        }
    }

    #[test]
    fn parts_that_make_no_curve_are_refused() {
        let solve = |lengths: [f64; 4]| {
            let [radius, arc, chord, tangent] =
                lengths.map(|own| (own > 0.0).then_some(Length::from_metres(own)));
            let parts = CurveParts {
                radius,
                delta: None,
                arc,
                chord,
                tangent,
            };
            parts.solve().unwrap_err()
        };
        assert_eq!(solve([10.0, 0.0, 0.0, 0.0]), CurveError::TooFew);
        assert_eq!(solve([10.0, 0.0, 21.0, 0.0]), CurveError::ChordOverDiameter);
        assert_eq!(solve([0.0, 10.0, 11.0, 0.0]), CurveError::ChordOverArc);
        assert_eq!(solve([0.0, 10.0, 0.0, 4.0]), CurveError::ShortTangent);
        assert_eq!(solve([10.0, 63.0, 0.0, 0.0]), CurveError::OutOfRange);
    }
}
