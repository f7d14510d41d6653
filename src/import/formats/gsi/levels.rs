//! The GSI of a Leica digital level.

use super::words::GsiBlock;
use crate::book::Verb;
use crate::import::raw_level::{Mark, RawLevel, RawRod};
use crate::import::transcript::{Event, Read, Transcript, code, needed};

const READINGS: [(&str, Verb); 5] = [
    ("331", Verb::Bs),
    ("335", Verb::Bs),
    ("332", Verb::Fs),
    ("336", Verb::Fs),
    ("333", Verb::Ss),
];

/// The words that are read, and then those that change no number: the instrument, the time,
/// remarks, the count and spread of a reading, and the instrument's own sums.
const WORDS: &str = "11 32 71 83 331 332 333 335 336 \
                     12 13 17 18 19 72 73 74 75 76 77 78 79 390 391 392 571 572 573 574";

/// BF, BFFB, and the same with every other setup starting forward.
const METHODS: &str = "1 2 3 4";
const PEG_TEST: &str = "10";

fn reading_in(block: &GsiBlock<'_>) -> Option<(&'static str, Verb)> {
    READINGS.into_iter().find(|(index, _)| block.lists(index))
}

#[derive(Default)]
pub(super) struct LevelReader {
    lines: usize,
    /// Whether a line has just begun, so that an elevation is its first.
    is_starting: bool,
    last_block: Option<u32>,
}

impl LevelReader {
    /// None unless the file has rod readings.
    pub fn for_file(text: &str) -> Option<Self> {
        let mut blocks = text
            .lines()
            .filter(|line| line.contains(" 33"))
            .map(GsiBlock::of);
        blocks
            .any(|block| reading_in(&block).is_some())
            .then(Self::default)
    }

    /// Whether a line is a level's, and not a code block or a total station's.
    pub fn takes(block: &GsiBlock<'_>) -> bool {
        match block.is_code() {
            true => block.text("41").starts_with('?'),
            false => !["21", "81", "84"].iter().any(|index| block.has(index)),
        }
    }

    pub fn count_block(&mut self, line: &str, out: &mut Transcript<'_>) {
        let number = line
            .trim_start_matches('*')
            .get(2..6)
            .and_then(|own| own.parse().ok());
        if let Some((last, now)) = std::mem::replace(&mut self.last_block, number).zip(number)
            && now > last + 1
        {
            out.warn(format!(
                "the block numbers go from {last} to {now}; a setup may be lost"
            ));
        }
    }

    fn begin_line(&mut self, block: &GsiBlock<'_>, out: &mut Transcript<'_>) {
        let method = block.text("41").trim_start_matches(['?', '.']);
        if method != PEG_TEST {
            out.expect_among(method, METHODS, "as a method of levelling");
        }
        self.lines += 1;
        self.is_starting = true;
        out.level(RawLevel::Line {
            name: self.lines.to_string(),
            is_peg_test: method == PEG_TEST,
        });
    }

    fn rod(
        (index, verb): (&str, Verb),
        block: &GsiBlock<'_>,
        out: &mut Transcript<'_>,
    ) -> Read<Event> {
        Ok(Event::Level(RawLevel::Rod(Box::new(RawRod {
            verb,
            name: block.text("11").to_owned(),
            reading: needed(block.length(index, out), "the reading")?,
            length: block.length("32", out)?,
            label: code(
                Some(block.text("71"))
                    .filter(|own| *own != "0")
                    .unwrap_or_default(),
            ),
            rejected: None,
        }))))
    }

    pub fn take(&mut self, line: &str, block: &GsiBlock<'_>, out: &mut Transcript<'_>) -> Read {
        if block.is_code() {
            self.begin_line(block, out);
            return Ok(());
        }
        if !block.lists("11") {
            out.skip_unread("line that names no point");
            return Ok(());
        }
        if let Err(problem) = block.check(WORDS, out) {
            return out.give_up(line, problem);
        }
        let reading = reading_in(block);
        if let Some(reading) = reading {
            self.is_starting = false;
            out.record(line, |out| Self::rod(reading, block, out))?;
        }
        match block.length("83", out)? {
            Some(elev) => {
                let mark = Mark {
                    name: block.text("11").to_owned(),
                    elev,
                };
                out.level(match std::mem::take(&mut self.is_starting) {
                    true => RawLevel::Start(mark),
                    false => RawLevel::Elevation(mark),
                });
            }
            None if reading.is_none() => out.skip_unread("line with no reading or elevation"),
            None => {}
        }
        Ok(())
    }
}
