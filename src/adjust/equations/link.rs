//! The equations of a leg or a vector, in east, north and up at its start.

use super::{Group, Subject, whitening};
use crate::adjust::unknowns::Unknowns;
use crate::adjust::{Axis, Kind};
use crate::book::Difference;
use crate::observe::LinkObservation;
use nalgebra::{DMatrix, DVector};

impl Unknowns<'_> {
    pub(super) fn link(&self, observation: &LinkObservation<'_>) -> Group {
        let LinkObservation { entry, link } = *observation;
        let ellipsoid = self.network.system().ellipsoid;
        let start = self.position(link.from);
        let frame = ellipsoid.frame(start);
        let span = observation.weighted_span(&ellipsoid, start);
        let cov = frame.cov_to_enu(span.cov).0;
        let whitening = whitening(&cov);
        let scaled = whitening * frame.0.transpose();
        let misclosure = span.difference - (self.position(link.to) - start);
        let partials = self.line_partials(link.from, link.to);
        let kind = match link.difference {
            Difference::Geocentric(_) => Kind::Vector,
            Difference::Local(_) | Difference::Geodetic(_) => Kind::Leg,
        };
        let subject = |axis| Subject {
            entry,
            from: link.from,
            to: link.to,
            kind: kind(axis),
        };
        Group {
            rows: Axis::ALL.map(subject).into(),
            columns: partials.iter().map(|partial| partial.column).collect(),
            design: DMatrix::from_fn(3, partials.len(), |row, column| {
                scaled.row(row).transpose().dot(&partials[column].motion)
            }),
            misclosures: DVector::from_column_slice((scaled * misclosure.0).as_slice()),
            whitening: DMatrix::from_column_slice(3, 3, whitening.as_slice()),
        }
    }
}
