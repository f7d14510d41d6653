//! One epoch's position, and the mean of an occupation.

use crate::book::Quality;
use crate::gsdm::{CovEnu, Ellipsoid, Enu, Geodetic};
use nalgebra::{Matrix3, Vector3};

const EARTH: Ellipsoid = Ellipsoid::GRS80;

/// Of the antenna's phase centre.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Position {
    /// Seconds of the UTC day.
    pub time: f64,
    pub at: Geodetic,
    pub quality: Quality,
    pub satellites: Option<u8>,
    pub accuracy: Option<CovEnu>,
}

impl Position {
    pub fn line_to(&self, other: &Self) -> Enu {
        EARTH.line(EARTH.ecef(self.at), EARTH.ecef(other.at))
    }

    /// Negative if this is the earlier. Midnight may lie between.
    pub fn seconds_since(&self, time: f64) -> f64 {
        const DAY: f64 = 86_400.0;
        (self.time - time + DAY / 2.0).rem_euclid(DAY) - DAY / 2.0
    }
}

/// It has the worst of their qualities. Successive epochs share most of their error, so its
/// accuracy is that of one epoch, or their scatter where that is larger.
pub fn mean(epochs: &[Position]) -> Option<Position> {
    let first = epochs.first()?;
    let count = epochs.len() as f64;
    let steps = || epochs.iter().map(|own| first.line_to(own).0);
    let centre = steps().sum::<Vector3<f64>>() / count;
    let squares = steps().map(|step| (step - centre).component_mul(&(step - centre)));
    let scatter = squares.sum::<Vector3<f64>>() / (count - 1.0).max(1.0);
    let stated: Vec<Matrix3<f64>> = epochs
        .iter()
        .filter_map(|own| Some(own.accuracy?.0))
        .collect();
    let accuracy = (!stated.is_empty()).then(|| {
        let mut cov = stated.iter().sum::<Matrix3<f64>>() / stated.len() as f64;
        cov.set_diagonal(&cov.diagonal().sup(&scatter));
        CovEnu(cov)
    });
    let start = EARTH.ecef(first.at);
    Some(Position {
        at: EARTH.geodetic(start + EARTH.frame(start).to_ecef(Enu(centre))),
        quality: epochs
            .iter()
            .map(|own| own.quality)
            .fold(first.quality, Quality::or_worse),
        accuracy,
        ..*first
    })
}
