//! From entries to a survey: points with their covariances, checks and closures. A pure function of
//! the book.

mod angular;
mod beginning;
mod check;
mod closure;
mod control;
mod coordinate_system;
mod coordinates;
mod correlated;
mod diagnose;
mod elevations;
mod error;
mod heights;
mod intersection;
mod job;
mod laid;
mod landing;
mod levels;
mod linework;
mod measure;
mod north;
mod onto_grid;
mod parcel;
mod pending;
mod plan_check;
mod point;
mod resect;
mod routes;
mod screening;
mod sets;
mod site;
mod stakeout;
mod standard;
mod station;
mod survey;
mod traverse;
mod want;

pub use check::{ALARM, Miss, SightCheck};
pub use closure::Closure;
pub use control::{ANOTHER_PLACE, covariance_of_control};
pub use coordinate_system::{CoordinateSystem, DrawingPlane, FixedMark, OtherFrame, Unmatched};
pub use coordinates::{Basis, Coordinates, Fix, HeightDatum, Provenance};
pub use correlated::{MOST_CORRELATED, correlated_groups};
pub use diagnose::{Diagnoser, Diagnosis, diagnose};
pub use error::{CoordinateError, QueryError, ReduceError, Warning};
pub use heights::Height;
pub use job::{Job, JobError, Moved};
pub use laid::Laid;
pub use levels::{LevelCheck, LevelMiss, LineSummary, PegTest, Slip};
pub use linework::{Line, linework, without_line_command};
pub use measure::{Area, Course, HeightDifference, Precision, View, Volume};
pub use north::North;
pub use onto_grid::{GridFit, GridResidual, grid_points};
pub use parcel::{ParcelFigure, Parcels};
pub use pending::Pending;
pub use plan_check::PlanCheck;
pub use point::{Location, Point};
pub use screening::Suspect;
pub use sets::summarize_sets;
pub use stakeout::{Aim, Stake, StakeTarget, Stationing, Steer};
pub use station::{Resection, Station, line_of_sight};
pub use survey::{Held, Settled, Start, Survey};
pub use traverse::{Traverse, TurnedAngle};
pub use want::Want;

#[cfg(test)]
pub(crate) mod simulate;
#[cfg(test)]
pub(crate) mod tests;
