//! A weighted mean, with the range of what went into it.

use crate::units::Angle;

/// Its sums run from the first value, so that directions can be meaned across 360°.
#[derive(Default, Clone, Copy)]
pub(super) struct WeightedMean {
    first: Option<f64>,
    sum: f64,
    weight: f64,
    low: f64,
    high: f64,
}

impl WeightedMean {
    fn add_step(&mut self, step: f64, variance: f64) {
        let weight = variance.max(1e-30).recip();
        self.sum += step * weight;
        self.weight += weight;
        self.low = self.low.min(step);
        self.high = self.high.max(step);
    }

    pub fn add(&mut self, value: f64, variance: f64) {
        let first = *self.first.get_or_insert(value);
        self.add_step(value - first, variance);
    }

    pub fn add_direction(&mut self, value: Angle, variance: f64) {
        let first = Angle::from_radians(*self.first.get_or_insert(value.radians()));
        self.add_step((value - first).nearest_zero().radians(), variance);
    }

    pub fn value(&self) -> Option<f64> {
        self.first.map(|first| first + self.sum / self.weight)
    }

    pub fn weight(&self) -> f64 {
        self.weight
    }

    pub fn variance(&self) -> f64 {
        if self.weight > 0.0 {
            self.weight.recip()
        } else {
            0.0
        }
    }

    pub fn range(&self) -> f64 {
        self.high - self.low
    }
}
