//! The area of a plane boundary, by the shoelace formula.

use super::crossing::{coinciding, crossing};
use nalgebra::Vector2;

/// Why corners make no parcel. The numbers count the corners from 0; a side is known by its first
/// corner.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AreaError {
    TooFew,
    Coincide(usize, usize),
    Crossing(usize, usize),
}

/// An area in square metres, its perimeter in metres, and how the area changes with each corner.
#[derive(Debug)]
pub struct PlaneArea {
    pub area: f64,
    pub perimeter: f64,
    pub gradient: Vec<Vector2<f64>>,
}

/// The area inside `corners` (east, north, in metres), taken in order either way round.
pub fn plane_area(corners: &[Vector2<f64>]) -> Result<PlaneArea, AreaError> {
    let n = corners.len();
    if n < 3 {
        return Err(AreaError::TooFew);
    }
    let side = |i: usize| [corners[i], corners[(i + 1) % n]];
    if let Some([first, second]) = coinciding(corners) {
        return Err(AreaError::Coincide(first, second));
    }
    if let Some([first, second]) = crossing(corners) {
        return Err(AreaError::Crossing(first, second));
    }
    let signed = (0..n).map(side).map(|[a, b]| a.perp(&b)).sum::<f64>() / 2.0;
    let gradient = (0..n).map(|i| corners[(i + 1) % n] - corners[(i + n - 1) % n]);
    Ok(PlaneArea {
        area: signed.abs(),
        perimeter: (0..n).map(side).map(|[a, b]| (b - a).norm()).sum(),
        gradient: gradient
            .map(|chord| Vector2::new(chord.y, -chord.x) * (signed.signum() / 2.0))
            .collect(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rectangle_and_a_bow_tie() {
        let corners = |list: [(f64, f64); 4]| list.map(|(e, n)| Vector2::new(e, n));
        let found = plane_area(&corners([(0.0, 0.0), (0.0, 3.0), (4.0, 3.0), (4.0, 0.0)])).unwrap();
        assert_eq!(
            (found.area, found.perimeter, found.gradient[2]),
            (12.0, 14.0, Vector2::new(1.5, 2.0))
        );
        let crossed = plane_area(&corners([(0.0, 0.0), (4.0, 3.0), (0.0, 3.0), (4.0, 0.0)]));
        assert_eq!(crossed.unwrap_err(), AreaError::Crossing(0, 2));
    }
}
