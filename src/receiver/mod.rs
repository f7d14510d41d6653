//! A GNSS receiver's NMEA 0183, from a log or as it comes.

mod listener;
mod nmea;
mod position;
mod source;

pub use listener::{Heard, Listener};
pub use nmea::{Decoder, Sentence, Unusable};
pub use position::{Position, mean};
pub use source::Source;
