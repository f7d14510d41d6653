//! From entries to a survey: points with their covariances, checks and closures. A pure function of
//! the book.

mod check;
mod closure;
mod control;
mod coordinate_system;
mod coordinates;
mod diagnose;
mod error;
mod job;
mod linework;
mod link;
mod measure;
mod pending;
mod resect;
mod sets;
mod sight;
mod stakeout;
mod standard;
mod station;
mod survey;

pub use check::{ALARM, Miss, SightCheck};
pub use closure::Closure;
pub use control::{MOST_CORRELATED, correlated_groups};
pub use coordinate_system::CoordinateSystem;
pub use coordinates::{Basis, Coordinates, Fix, Point};
pub use diagnose::{Diagnosis, diagnose, implausible_height};
pub use error::{CoordinateError, QueryError, ReduceError, Warning};
pub use job::{Job, JobError, Moved};
pub use linework::{Line, linework};
pub use link::span;
pub use measure::{Area, Course, Precision, View, Volume};
pub use pending::Pending;
pub use sets::summarize_sets;
pub use sight::{Occupation, Sight, SightMean};
pub use stakeout::Aim;
pub use station::Resection;
pub use station::Station;
pub use survey::{Start, Survey};

#[cfg(test)]
pub(crate) mod simulate;
#[cfg(test)]
pub(crate) mod tests;
