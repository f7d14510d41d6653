//! A leg or a GNSS vector: the difference of two marks' X/Y/Z, so its partials are ±1.

use crate::book::{Difference, EntryNo, Link, Record};
use crate::gsdm::{CovXyz, DeltaXyz, Ecef, Ellipsoid, Frame, Geodetic};
use crate::units::Length;
use nalgebra::Matrix3;

/// A link, and the entry that holds it.
#[derive(Debug, Clone, Copy)]
pub struct LinkObservation<'a> {
    pub entry: EntryNo,
    pub link: &'a Link,
}

/// A link as ΔX/ΔY/ΔZ.
#[derive(Debug, Clone, Copy, Default)]
pub struct Span {
    pub difference: DeltaXyz,
    pub cov: CovXyz,
}

impl Link {
    /// Whether it means anything only in a book that is placed on the globe.
    pub fn is_global(&self) -> bool {
        !matches!(self.difference, Difference::Local(_))
    }

    fn covariance(&self, frame: &Frame) -> CovXyz {
        let cov = self
            .accuracy
            .map(|accuracy| accuracy.in_xyz(frame))
            .unwrap_or_default();
        let Some(factor) = self.factor else {
            return cov;
        };
        let vertical = frame.up() * frame.up().transpose();
        let stretch = Matrix3::identity() * factor.horizontal
            + vertical * (factor.vertical - factor.horizontal);
        CovXyz(stretch * cov.0 * stretch)
    }
}

impl Record {
    /// Whether it is an observation that means anything only in a book that is on the globe.
    pub fn is_global(&self) -> bool {
        matches!(self, Self::Link(link) if link.is_global()) || matches!(self, Self::Fix(_))
    }
}

impl LinkObservation<'_> {
    pub fn has_accuracy(&self) -> bool {
        let any_frame = Frame(Matrix3::identity());
        !self.link.covariance(&any_frame).is_zero()
    }

    /// With the covariance that weights it: its own, or else 5 mm + 1 ppm in each component.
    pub fn weighted_span(&self, ellipsoid: &Ellipsoid, start: Ecef) -> Span {
        let mut span = span(ellipsoid, self.link, start);
        if !self.has_accuracy() {
            let sigma = Length::from_metres(0.005) + span.difference.length() * 1e-6;
            span.cov.0 += Matrix3::identity() * sigma.squared();
        }
        span
    }
}

/// A link's ΔX/ΔY/ΔZ, given where it starts.
pub fn span(ellipsoid: &Ellipsoid, link: &Link, start: Ecef) -> Span {
    let mut frame = ellipsoid.frame(start);
    if let Some(north) = link.north.filter(|_| !link.is_global()) {
        frame = frame.turned(frame.to_enu(north).azimuth());
    }
    let difference = match link.difference {
        Difference::Geocentric(vector) => vector,
        Difference::Local(line) => frame.to_ecef(line),
        Difference::Geodetic(step) => {
            let from = ellipsoid.geodetic(start);
            let to = Geodetic {
                lat: from.lat + step.lat,
                lon: from.lon + step.lon,
                h: from.h + step.h,
            };
            ellipsoid.ecef(to) - start
        }
    };
    let setting_up = link
        .setting_up
        .as_deref()
        .copied()
        .map(|own| frame.cov_to_xyz(own))
        .unwrap_or_default();
    Span {
        difference,
        cov: CovXyz(link.covariance(&frame).0 + setting_up.0),
    }
}

/// Where a link starts, given where it ends. Its frame is at the start, so this iterates; a leg
/// that is long for its distance from a pole may have no one answer.
pub fn start_of(ellipsoid: &Ellipsoid, link: &Link, end: Ecef) -> Option<Ecef> {
    let mut start = end;
    for _ in 0..100 {
        let before = start;
        start = end - span(ellipsoid, link, before).difference;
        if (start - before).length().metres() < 1e-7 {
            return Some(start);
        }
    }
    None
}
