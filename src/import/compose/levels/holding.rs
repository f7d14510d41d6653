//! Which of the file's elevations are control: one first elevation for each net of lines that has
//! none from the book, and the elevations that its lines were closed on.

use super::marks::{BOOK, Marks};
use super::setups::{LevelFile, Stated};
use crate::book::{DoubtKind, Position};
use crate::import::transcript::{Event, Given, Transcript};
use crate::units::{Length, Units};
use itertools::Itertools;

/// A line's first elevation that is farther than this from the levelled one is on another datum.
const AGREES: Length = Length::from_metres(0.02);

/// Such as 0, 10 or 100.
fn is_made_up(elev: Length, units: Units) -> bool {
    let tens = elev.in_unit(units.length) / 10.0;
    (tens - tens.round()).abs() < 1e-8
}

fn control(stated: &Stated) -> (u32, Event) {
    let given = Given::new(&stated.mark.name, Position::Elevation(stated.mark.elev));
    (stated.number, Event::Point(Box::new(given)))
}

/// The control, each with the place of the event that it is to stand before.
pub(super) fn held(
    levels: &LevelFile,
    marks: &mut Marks<'_>,
    units: Units,
    file: &mut Transcript<'_>,
) -> Vec<(usize, (u32, Event))> {
    let lines = levels.lines.iter().enumerate();
    let started = lines
        .filter_map(|(place, line)| Some((line, line.start.as_ref()?, *marks.starts.get(&place)?)));
    let real_first = started.sorted_by_key(|(_, start, _)| is_made_up(start.mark.elev, units));
    let mut held = Vec::new();
    for (line, start, (setup, level)) in real_first {
        let place = levels.setups[setup].first;
        let name = &start.mark.name;
        let elev = units.named(start.mark.elev);
        let is_made_up = is_made_up(start.mark.elev, units);
        file.line = start.number;
        if marks.resolved(level).datum != BOOK {
            marks.hold(level, start.mark.elev);
            held.push((place, control(start)));
            if is_made_up {
                file.assume(format!("{name} is held at {elev}, which looks made up, so the elevations from it are only relative; correct it to the true one"));
            }
        }
        let levelled = marks.resolved(level).height;
        let agrees = (levelled - start.mark.elev).abs() < AGREES;
        if !agrees && is_made_up {
            file.warn(format!("a line that starts at {elev} on a mark that is levelled already takes the levelled elevation"));
        } else if !agrees {
            let text = format!(
                "line {} starts {name} at {elev}, which is not held, for other levels put it at {}",
                line.name,
                units.named(levelled)
            );
            file.doubt(DoubtKind::Disagrees, text);
        }
        match line
            .known
            .as_ref()
            .filter(|(_, known)| known.mark.name != *name)
        {
            Some((last, known)) if agrees => {
                held.push((levels.setups[*last].first, control(known)))
            }
            Some((_, known)) => {
                file.line = known.number;
                file.leave_unread(format!(
                    "the elevation that line {} was closed on is not held, since its first is not",
                    line.name
                ));
            }
            None => {}
        }
    }
    held
}
