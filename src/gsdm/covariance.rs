//! Covariance in either frame, error ellipses and 95% figures (Ghilani, Adjustment
//! Computations, "Error ellipse"; FGDC-STD-007.2-1998 for the 95% circle).

use crate::units::{Angle, Length};
use nalgebra::{Matrix3, Vector3};

/// The covariance of X/Y/Z, in square metres.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct CovXyz(pub Matrix3<f64>);

/// The covariance of east/north/up, in square metres.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct CovEnu(pub Matrix3<f64>);

/// The matrix whose upper triangle is 11, 12, 13, 22, 23, 33.
pub fn symmetric([a, b, c, d, e, f]: [f64; 6]) -> Matrix3<f64> {
    Matrix3::new(a, b, c, b, d, e, c, e, f)
}

/// Whether no direction has a negative variance, allowing for printed figures.
pub fn is_covariance(matrix: &Matrix3<f64>) -> bool {
    let slack = Matrix3::identity() * (matrix.trace() * 1e-6 + 1e-30);
    matrix.diagonal().min() >= 0.0 && (matrix + slack).cholesky().is_some()
}

fn sigmas(matrix: &Matrix3<f64>) -> [Length; 3] {
    [0, 1, 2].map(|axis| Length::from_variance(matrix[(axis, axis)]))
}

impl CovXyz {
    /// XX, XY, XZ, YY, YZ, ZZ.
    pub fn upper(&self) -> [f64; 6] {
        let m = &self.0;
        [m.m11, m.m12, m.m13, m.m22, m.m23, m.m33]
    }

    pub fn sigmas(&self) -> [Length; 3] {
        sigmas(&self.0)
    }

    pub fn is_zero(&self) -> bool {
        self.0.trace() == 0.0
    }
}

impl CovEnu {
    /// Independent errors: the same in east and in north, and another in height.
    pub fn upright(level: Length, height: Length) -> Self {
        Self(Matrix3::from_diagonal(&Vector3::new(
            level.squared(),
            level.squared(),
            height.squared(),
        )))
    }

    pub fn sigmas(&self) -> [Length; 3] {
        sigmas(&self.0)
    }

    /// The variance in east, which for upright errors is that in any level direction.
    pub fn level_variance(&self) -> f64 {
        self.0.m11
    }

    pub fn height_variance(&self) -> f64 {
        self.0.m33
    }

    pub fn sigma_up(&self) -> Length {
        Length::from_variance(self.height_variance())
    }

    /// The standard deviation along a unit vector.
    pub fn along(&self, direction: Vector3<f64>) -> Length {
        Length::from_variance(direction.dot(&(self.0 * direction)))
    }

    /// The horizontal error ellipse at one sigma.
    pub fn ellipse(&self) -> Ellipse {
        let ee = self.0.m11;
        let nn = self.0.m22;
        let en = self.0.m12;
        let mean = (ee + nn) / 2.0;
        let radius = ((nn - ee) / 2.0).hypot(en);
        Ellipse {
            major: Length::from_variance(mean + radius),
            minor: Length::from_variance(mean - radius),
            azimuth: Angle::from_radians((2.0 * en).atan2(nn - ee)).on_circle() * 0.5,
        }
    }
}

/// A horizontal error ellipse at one sigma.
#[derive(Debug, Clone, Copy, Default, PartialEq, serde::Serialize)]
pub struct Ellipse {
    pub major: Length,
    pub minor: Length,
    /// Of the major axis, under 180°.
    pub azimuth: Angle,
}

impl Ellipse {
    /// What scales a one-sigma ellipse to 95%: the root of chi-square with two degrees of freedom.
    pub const TO_95: f64 = 2.4477;

    pub fn major_95(&self) -> Length {
        self.major * Self::TO_95
    }

    /// The radius of the 95% circle, by the NGS/FGDC polynomial.
    pub fn circle_95(&self) -> Length {
        let c = if self.major > Length::ZERO {
            self.minor.metres() / self.major.metres()
        } else {
            0.0
        };
        self.major * (1.960_790 + c * (0.004_071 + c * (0.114_276 + c * 0.371_625)))
    }

    /// East and north offsets, in metres, of `steps` points round the 95% ellipse.
    pub fn outline_95(&self, steps: u32) -> impl Iterator<Item = [f64; 2]> + use<> {
        let (sin, cos) = self.azimuth.sin_cos();
        let a = self.major_95().metres();
        let b = self.minor.metres() * Self::TO_95;
        (0..steps).map(move |step| {
            let (y, x) = (Angle::FULL * (f64::from(step) / f64::from(steps))).sin_cos();
            [a * x * sin + b * y * cos, a * x * cos - b * y * sin]
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_circle_of_an_ngs_datasheet() {
        let n = 0.0105_f64;
        let e = 0.0143_f64;
        let cov = CovEnu(symmetric([e * e, 0.14941 * n * e, 0.0, n * n, 0.0, 0.0]));
        assert!((cov.ellipse().circle_95().metres() - 0.0312).abs() < 5e-5);
    }

    #[test]
    fn the_major_axis_follows_the_correlation() {
        let ellipse = CovEnu(symmetric([2.0, -1.0, 0.0, 2.0, 0.0, 0.0])).ellipse();
        assert!(
            (ellipse.azimuth.degrees() - 135.0).abs() < 1e-9
                && (ellipse.major.squared() - 3.0).abs() < 1e-9
        );
        assert!(!is_covariance(&symmetric([1.0, 5.0, 0.0, 1.0, 0.0, 1.0])));
        assert!(is_covariance(&symmetric([0.0, 0.0, 0.0, 0.0, 0.0, 1.0])));
    }
}
