//! The M5 of a Trimble or Zeiss DiNi level. The information block is a type, a blank, and then the
//! name, the code, perhaps a time, and the number of the line.

use super::values::Values;
use crate::book::Verb;
use crate::import::Problem;
use crate::import::raw_level::{Mark, RawLevel, RawRod};
use crate::import::transcript::{Event, Read, Transcript, code, columns, needed};

/// Each label of a reading, in English and in German.
const READINGS: [(&str, Verb); 6] = [
    ("Rb", Verb::Bs),
    ("Rf", Verb::Fs),
    ("Rz", Verb::Ss),
    ("Lr", Verb::Bs),
    ("Lv", Verb::Fs),
    ("Lz", Verb::Ss),
];

/// The labels that are read, and then the instrument's own sums and spreads.
const LABELS: &str = "Rb Rf Rz Lr Lv Lz HD E Z Sh dz  Db Df Sr Sv sR h";
const DISCARDED: &str = "#####";

/// Texts that only announce the records beside them.
const HEADINGS: [&str; 5] = [
    "End-Line",
    "Intermediate sight",
    "End of interm",
    "Measurement repeated",
    "Station repeated",
];

fn reading_in(values: &Values<'_>) -> Option<(&'static str, Verb)> {
    READINGS
        .into_iter()
        .find(|(label, _)| values.get(label).is_some())
}

pub(super) fn is_from_a_level(text: &str) -> bool {
    text.lines()
        .any(|line| reading_in(&Values::of(line)).is_some())
}

struct Information<'a> {
    is_text: bool,
    text: &'a str,
    name: &'a str,
    code: &'a str,
    line: &'a str,
}

impl<'a> Information<'a> {
    fn of(block: &'a str) -> Self {
        Self {
            is_text: block.starts_with("TO"),
            text: columns(block, 4, 27),
            name: columns(block, 4, 12),
            code: columns(block, 12, 17),
            line: columns(block, 27, 31),
        }
    }
}

#[derive(Default)]
struct DiniReader {
    /// The number of the line that the last record was on.
    line: Option<String>,
    /// Whether that line has just begun, so that an elevation is its first.
    is_starting: bool,
}

impl DiniReader {
    fn turn_to(&mut self, number: &str, is_new: bool, out: &mut Transcript<'_>) {
        if !is_new && self.line.as_deref() == Some(number) {
            return;
        }
        self.line = Some(number.to_owned());
        self.is_starting = is_new;
        let name = number.to_owned();
        out.level(match is_new {
            true => RawLevel::Line {
                name,
                is_peg_test: false,
            },
            false => RawLevel::Resume(name),
        });
    }

    fn text(&mut self, about: &Information<'_>, out: &mut Transcript<'_>) {
        if about.text.starts_with("Start-Line") {
            self.turn_to(about.line, true, out);
        } else if about.text.starts_with("Cont-Line") {
            self.turn_to(about.line, false, out);
        } else if HEADINGS.iter().any(|own| about.text.starts_with(own)) {
            out.skip("heading");
        } else {
            out.remark(about.text);
        }
    }

    fn rod(
        (label, verb): (&str, Verb),
        about: &Information<'_>,
        values: &Values<'_>,
        out: &mut Transcript<'_>,
    ) -> Read<Event> {
        let is_discarded = about.code == DISCARDED;
        let of_length = if values.get("E").is_some() { "E" } else { "HD" };
        let length = values.get(of_length).map(|_| of_length);
        let length = length.map(|own| needed(values.length(own, out), "the sight's length"));
        Ok(Event::Level(RawLevel::Rod(Box::new(RawRod {
            verb,
            name: about.name.to_owned(),
            length: length.transpose()?,
            reading: needed(values.length(label, out), "the reading")?,
            label: code(if is_discarded { "" } else { about.code }),
            rejected: is_discarded.then_some("discarded on the instrument"),
        }))))
    }

    fn elevation(
        &mut self,
        about: &Information<'_>,
        values: &Values<'_>,
        out: &mut Transcript<'_>,
    ) -> Read<Event> {
        let mark = Mark {
            name: about.name.to_owned(),
            elev: needed(values.length("Z", out), "the elevation")?,
        };
        Ok(Event::Level(if values.get("Sh").is_some() {
            RawLevel::Known(mark)
        } else if std::mem::take(&mut self.is_starting) {
            RawLevel::Start(mark)
        } else {
            RawLevel::Elevation(mark)
        }))
    }

    fn record(&mut self, line: &str, out: &mut Transcript<'_>) -> Read {
        if !line.starts_with("For") {
            out.pass_over(line.split_whitespace().next().unwrap_or_default(), "END");
            return Ok(());
        }
        if line.matches('|').count() < 5 {
            return out.give_up(line, Problem::missing("the end of the line"));
        }
        let block = line.split('|').nth(2).unwrap_or_default();
        let about = Information::of(block);
        let values = Values::of(line);
        for value in &values.all {
            out.expect_among(value.label, LABELS, "value");
        }
        if about.is_text {
            self.text(&about, out);
            return Ok(());
        }
        if let Some(reading) = reading_in(&values) {
            self.turn_to(about.line, false, out);
            self.is_starting = false;
            out.record(line, |out| Self::rod(reading, &about, &values, out))?;
        }
        if values.get("Z").is_some() && about.code != DISCARDED && !block.starts_with("KD2") {
            return out.record(line, |out| self.elevation(&about, &values, out));
        }
        if reading_in(&values).is_none() {
            out.skip("sum or discarded elevation");
        }
        Ok(())
    }
}

pub(super) fn read(text: &str, out: &mut Transcript<'_>) -> Read {
    let mut reader = DiniReader::default();
    out.each_line(text, |out, line| reader.record(line, out))
}
