//! The nodes of a regular grid, and the weights that interpolate between them (NOAA TM NOS NGS 84).

use crate::gsdm::Geodetic;

/// How N is found between nodes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Interpolation {
    #[default]
    Biquadratic,
    Bilinear,
}

/// Where the nodes of a grid are, in degrees.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Lattice {
    pub south: f64,
    pub west: f64,
    pub lat_step: f64,
    pub lon_step: f64,
    pub rows: u32,
    pub columns: u32,
}

/// A row or column's share of the value, and of its slope for each step.
#[derive(Clone, Copy, Default)]
pub(super) struct Share {
    pub index: u32,
    pub weight: f64,
    pub slope: f64,
}

/// The nodes about a point.
pub(super) struct Neighbourhood {
    rows: [Share; 3],
    columns: [Share; 3],
    size: usize,
}

impl Neighbourhood {
    pub fn rows(&self) -> &[Share] {
        &self.rows[..self.size]
    }

    pub fn columns(&self) -> &[Share] {
        &self.columns[..self.size]
    }
}

/// Steps are stored rounded, so a point on the edge may seem this many steps beyond it.
const EDGE: f64 = 1e-6;

/// The shares of the `size` rows or columns about a position, which is counted in steps.
///
/// Lagrange's polynomials through three nodes or two, and their derivatives.
fn shares(position: f64, nodes: u32, wraps: bool, size: usize) -> Option<[Share; 3]> {
    let count = f64::from(nodes);
    if !wraps && !(-EDGE..=count - 1.0 + EDGE).contains(&position) {
        return None;
    }
    let is_quadratic = size == 3;
    let mut first = if is_quadratic {
        position.round() - 1.0
    } else {
        position.floor()
    };
    if !wraps {
        first = first.min(count - size as f64).max(0.0);
    }
    let share = |step: f64, weight: f64, slope: f64| Share {
        index: (first + step).rem_euclid(count) as u32,
        weight,
        slope,
    };
    if is_quadratic {
        let t = position - first - 1.0;
        Some([
            share(0.0, t * (t - 1.0) / 2.0, t - 0.5),
            share(1.0, 1.0 - t * t, -2.0 * t),
            share(2.0, t * (t + 1.0) / 2.0, t + 0.5),
        ])
    } else {
        let t = position - first;
        let unused = Share::default();
        Some([share(0.0, 1.0 - t, -1.0), share(1.0, t, 1.0), unused])
    }
}

impl Lattice {
    /// Whether the header describes a grid on the globe. These formats have no magic number to go
    /// by.
    pub fn is_plausible(&self) -> bool {
        let step = |step: f64| (1e-6..=90.0).contains(&step);
        let north = self.south + self.lat_step * (f64::from(self.rows) - 1.0);
        let on_globe = self.south >= -90.01 && north <= 90.01 && self.west.abs() <= 361.0;
        let once_round = self.lon_step * (f64::from(self.columns) - 3.0) <= 360.0;
        step(self.lat_step)
            && step(self.lon_step)
            && on_globe
            && once_round
            && self.rows >= 2
            && self.columns >= 2
    }

    pub(super) fn neighbourhood(
        &self,
        at: Geodetic,
        method: Interpolation,
    ) -> Option<Neighbourhood> {
        let size = if method == Interpolation::Biquadratic && self.rows.min(self.columns) >= 3 {
            3
        } else {
            2
        };
        let wraps = (self.lon_step * f64::from(self.columns) - 360.0).abs() < self.lon_step / 2.0;
        let slack = EDGE * self.lon_step;
        let x = ((at.lon.degrees() - self.west + slack).rem_euclid(360.0) - slack) / self.lon_step;
        let y = (at.lat.degrees() - self.south) / self.lat_step;
        Some(Neighbourhood {
            rows: shares(y, self.rows, false, size)?,
            columns: shares(x, self.columns, wraps, size)?,
            size,
        })
    }
}
