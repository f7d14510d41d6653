//! The ruled line on which a pointing is typed, and the forms that lead to one.

mod guide;
mod line;
mod next_stake;
mod offered;
pub mod offset;
mod readings;
pub mod rounds;
pub mod stakeout;

pub use guide::Guide;
pub use line::Row;
pub use next_stake::next_target;
pub use offered::STAKE;
