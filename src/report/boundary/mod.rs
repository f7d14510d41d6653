//! The reports of boundary work.

mod cogo;
mod deeds;
mod description;
mod found;
mod parcels;

pub use cogo::{curve_json, curve_report};
pub use deeds::closure_lines;
pub use parcels::Courses;
