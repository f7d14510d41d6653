//! L lines: two stations, a rise, a length, and perhaps a standard error.

use super::line::Line;
use super::readings::weigh;
use crate::book::Key;
use crate::import::formats::first_words;
use crate::import::raw_level::RawRun;
use crate::import::transcript::{Event, Read, Transcript, needed};

pub(super) fn take(ends: [&str; 2], line: &Line<'_>, out: &mut Transcript<'_>) -> Read {
    let [rise, length, error] = first_words(line.rest());
    out.record(line.text, |out| {
        let mut run = RawRun {
            ends: ends.map(str::to_owned),
            rise: needed(out.length(rise), "the rise")?,
            length: Some(needed(out.length(length), "the length")?),
            more: Vec::new(),
            label: line.label.clone(),
        };
        weigh(Key::Dh, error, &mut run.more, out)?;
        if run.more.is_empty() {
            out.assume("the weight of L lines is in the project, not the file, so each second \
             figure is taken as a length and not a count of turns, and weighted by sig-level= (1.5 mm for a kilometre unless it is set)");
        }
        Ok(Event::Run(Box::new(run)))
    })
}
