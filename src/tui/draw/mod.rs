//! The pieces that pages are drawn with. Nothing here changes any state.

mod canvas;
pub mod dialog;
pub mod frame;
pub mod notes;
pub mod plan;
pub mod report;

pub use canvas::Canvas;
