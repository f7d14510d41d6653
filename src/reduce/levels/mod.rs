//! What levels show once they are reduced: checks, the sums and closure of each line, what would
//! explain a misclosure, and peg tests.

mod check;
mod line;
mod peg;
mod slip;

pub use check::{LevelCheck, LevelMiss};
pub use line::LineSummary;
pub use peg::PegTest;
pub use slip::Slip;
