//! Burkholder's Global Spatial Data Model: a point is earth-centred X/Y/Z with a covariance, and
//! all else is derived. Pure mathematics, with no I/O.

mod area;
mod covariance;
mod crossing;
mod curve;
mod ellipsoid;
mod frame;
mod inverse;
mod loci;
mod polar;
mod propagation;
mod rigid;
mod side;
mod volume;

pub use area::{AreaError, plane_area};
pub use covariance::{CovEnu, CovXyz, Ellipse, is_covariance, symmetric};
pub use curve::{Curve, CurveError, CurveParts};
pub use ellipsoid::{Ellipsoid, Geodetic, Radii};
pub use frame::{DeltaXyz, Ecef, Enu, Frame};
pub use inverse::Inverse;
pub use loci::{Locus, Spot, azimuth_of, best_fit, crossings, right_of, toward};
pub use polar::{EARTH_RADIUS, Polar, PolarGradients};
pub use propagation::{Joint, NodeId, Propagation, Reference, Term, shot_partials, widen};
pub use rigid::{Pair, RigidFit};
pub use side::{Bend, Hand, Side, clockwise_area, outline};
pub use volume::{VolumeError, net_volume};
