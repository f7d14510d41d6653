//! The plane geometry of boundary work: computed points, and the figure of a deed with whatever may
//! be wrong in it. Nothing here knows where any point is.

mod construction;
mod deed;
mod figure;
mod suspects;

pub use construction::{Constructed, NoCrossing, construct};
pub use deed::{Deed, Deeds};
pub use figure::{DeedClosure, run};
pub use suspects::disagreement;

#[cfg(test)]
mod tests;
