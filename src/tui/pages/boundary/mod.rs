//! Boundary work: computed points, the deed page, found corners, parcels and the curve solver.

mod calc;
mod calls;
mod curve;
mod deed;
mod parcel;
mod report;

pub use calc::open as calc;
pub use curve::open as curve;
pub use deed::{found, open as deed};
pub use parcel::open as parcel;
pub use report::Boundaries;
