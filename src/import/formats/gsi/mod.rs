//! Leica GSI-8 and GSI-16.

mod codes;
mod levels;
mod words;

pub(super) use words::recognise;

use crate::book::{Label, Position};
use crate::import::transcript::{Event, Given, Orientation, Read, Transcript, code};
use codes::{Dialect, Meaning};
use levels::LevelReader;
use words::{GsiBlock, STATION_WORDS};

struct GsiReader<'a> {
    dialect: Dialect<'a>,
    /// Whether circle readings are azimuths.
    oriented: bool,
    /// The last station coordinates given.
    station: Option<Position>,
    /// The last station that word 16 has named.
    named: String,
    /// The feature code of the last code block.
    feature: String,
    levels: Option<LevelReader>,
}

impl GsiReader<'_> {
    fn stand_on(&self, name: &str, out: &mut Transcript<'_>) {
        out.station(name);
        self.orient(out);
    }

    fn orient(&self, out: &mut Transcript<'_>) {
        if self.oriented {
            out.push(Event::Orient(Orientation::Azimuths));
        }
    }

    fn code_block(&mut self, block: &GsiBlock<'_>, out: &mut Transcript<'_>) -> Read {
        match self.dialect.meaning(block) {
            Meaning::Setup => {
                let hi = block.length("43", out)?;
                self.stand_on(block.text("42"), out);
                out.push(Event::Hi(hi));
            }
            Meaning::Rod => {
                let hr = block.length("42", out)?;
                out.push(Event::Hr(hr));
            }
            Meaning::Feature if self.dialect.codes_lead => {
                block.text("41").clone_into(&mut self.feature)
            }
            Meaning::Feature => out.remark(&format!("code {}", block.text("41"))),
            Meaning::Harmless => out.skip("code block"),
            Meaning::Unknown => out.skip_unread(&format!("code block {}", block.text("41"))),
        }
        Ok(())
    }

    /// Starts a setup, if the block shows a new one.
    fn setup(&mut self, block: &GsiBlock<'_>, out: &mut Transcript<'_>) -> Read {
        let is_shot = block.has("21");
        let name = match block.text("16") {
            // On a shot, word 11 is the target.
            "" if is_shot => "",
            "" => block.text("11"),
            name => name,
        };
        let standing = block.coordinates(name, ["84", "85", "86"], Label::default(), out)?;
        let position = standing.as_ref().map(|given| given.position);
        let is_new = if is_shot {
            let has_moved = position.is_some() && position != self.station;
            has_moved || (!name.is_empty() && name != self.named)
        } else {
            standing.is_some() || block.has("16") || (block.has("88") && !block.has("81"))
        };
        if !is_new {
            return Ok(());
        }
        let name = if is_shot && name.is_empty() {
            out.warn("station coordinates come with the shots and name no station, so each is called by its line");
            format!("STATION-{}", out.line)
        } else {
            name.to_owned()
        };
        self.station = position;
        if let Some(given) = standing {
            out.point(Given {
                name: name.clone(),
                ..given
            });
        }
        self.stand_on(&name, out);
        self.named = name;
        Ok(())
    }

    fn line(&mut self, line: &str, out: &mut Transcript<'_>) -> Read {
        let block = GsiBlock::of(line);
        if block.is_empty() {
            out.skip_unread("line with no words");
            return Ok(());
        }
        if let Some(levels) = &mut self.levels {
            levels.count_block(line, out);
            if LevelReader::takes(&block) {
                return levels.take(line, &block, out);
            }
        }
        if let Err(problem) = block.check(STATION_WORDS, out) {
            // The shots after a setup that cannot be read would be taken from the wrong place.
            let stands_alone = (block.has("21") || block.has("81")) && !block.has("84");
            return if stands_alone {
                out.give_up(line, problem)
            } else {
                Err(problem)
            };
        }
        if block.is_code() {
            return self.code_block(&block, out);
        }
        self.setup(&block, out)?;
        if let Some(hi) = block.length("88", out)? {
            out.push(Event::Hi(Some(hi)));
        }
        if let Some(hr) = block.length("87", out)? {
            out.push(Event::Hr(Some(hr)));
        }
        let label = match block.text("71") {
            "" | "0" => code(&self.feature),
            text => code(text),
        };
        if block.has("21") {
            out.shot(line, |out| block.shot(label.clone(), out))?;
        }
        let has_any = |indices: &[&str]| indices.iter().any(|index| block.has(index));
        match block.coordinates(block.text("11"), ["81", "82", "83"], label, out)? {
            Some(given) => out.point(given),
            None if block.has("21") => {}
            None if has_any(&["22", "31", "32", "33", "81", "82", "83"]) => {
                out.skip_unread("line with part of a reading or of a position")
            }
            None if has_any(&["16", "84", "87", "88"]) => {}
            None => out.skip("line with no reading or coordinates"),
        }
        Ok(())
    }
}

pub(super) fn read(text: &str, out: &mut Transcript<'_>) -> Read {
    // An instrument that records coordinates with its shots has been oriented.
    let oriented = text
        .lines()
        .any(|line| line.contains(" 21.") && line.contains(" 81."));
    let mut reader = GsiReader {
        dialect: Dialect::of(text),
        oriented,
        station: None,
        named: String::new(),
        feature: String::new(),
        levels: LevelReader::for_file(text),
    };
    reader.orient(out);
    out.each_line(text, |out, line| reader.line(line, out))
}
