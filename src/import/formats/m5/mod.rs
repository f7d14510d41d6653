//! Zeiss and Trimble M5: an information block, then three labelled values, each with its unit.

mod levels;
mod values;

use crate::import::Problem;
use crate::import::transcript::{Event, Orientation, Read, Transcript, code, columns};
use values::Values;

/// The labels that are read, and then those of what the instrument has already applied.
const LABELS: &str = "SD HD Hz V1 th ih X Y Z N E Tv  Om m PC A T_ P i c SZ";

pub(super) fn recognise(lines: &[&str]) -> bool {
    lines
        .iter()
        .take(10)
        .any(|line| line.starts_with("For M5|") || line.starts_with("For_M5|"))
}

/// The point number and code. The M3 ends the block with the number; the Elta ends it with five
/// characters of code.
fn name_and_code(block: &str, elta: bool) -> (&str, &str) {
    if elta {
        (columns(block, 3, 23), columns(block, 23, 31))
    } else {
        (columns(block, 19, 31), columns(block, 3, 19))
    }
}

pub(super) fn read(text: &str, out: &mut Transcript<'_>) -> Read {
    if levels::is_from_a_level(text) {
        return levels::read(text, out);
    }
    let blocks = || {
        text.lines()
            .filter_map(|line| line.split('|').nth(2))
            .filter(|block| block.starts_with("PI"))
    };
    let elta = blocks().any(|block| columns(block, 30, 31).is_empty());
    let mut setting_up = false;
    out.each_line(text, |out, line| {
        let block = line.split('|').nth(2).unwrap_or_default();
        let values = Values::of(line);
        if !line.starts_with("For") {
            out.pass_over(line.split_whitespace().next().unwrap_or_default(), "END");
            return Ok(());
        }
        for value in &values.all {
            out.expect_among(value.label, LABELS, "value");
        }
        let before = out.events.len();
        if line.matches('|').count() < 5 {
            return out.give_up(line, Problem::missing("the end of the line"));
        }
        if let Some(hi) = values.length("ih", out)? {
            out.push(Event::Hi(Some(hi)));
        }
        if let Some(hr) = values.length("th", out)? {
            out.push(Event::Hr(Some(hr)));
        }
        if !block.starts_with("PI") {
            setting_up |= block.contains("STAT") || block.contains("OR.COOR");
            if values.get("Tv").is_some() {
                out.leave_unread(
                    "an offset (Tv) is in the file's coordinates only, and is not applied to the \
                     shot",
                );
            }
            if out.events.len() == before {
                out.skip("information line");
            }
            return Ok(());
        }
        let (name, label) = name_and_code(block, elta);
        if setting_up && label != "S" && values.get("SD").is_none() {
            out.skip("orientation line");
            return Ok(());
        }
        if label == "S" && setting_up {
            setting_up = false;
            out.station(name);
            out.push(Event::Orient(Orientation::Azimuths));
        } else if setting_up {
            out.skip("shot that sets the station up");
            return Ok(());
        } else if values.get("Hz").is_some() {
            return out.shot(line, |out| {
                Ok(values.shot(name, out)?.labelled(code(label)))
            });
        }
        match values.coordinates(name, out)? {
            Some(given) => out.point(given.labelled(code(label))),
            None => out.skip("line with no reading or position"),
        }
        Ok(())
    })
}
