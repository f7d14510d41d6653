//! The level page: the form that begins a line, the ruled line of a rod reading, and what explains
//! a misclosure.

mod begin;
mod explain;
mod row;
mod turn;

pub use begin::open;
pub use explain::explain;
pub use row::resume;
