//! Lines drawn from field codes. `FENCE B` begins a line, each `FENCE` after it adds a point,
//! `FENCE E` ends it and `FENCE C` closes it. `FENCE1` and `FENCE2` are two lines on one layer.

use super::{Fix, View};
use crate::book::PointId;

/// A line through points, in the order in which they were shot.
#[derive(Debug, Clone, PartialEq)]
pub struct Line {
    pub code: String,
    pub points: Vec<PointId>,
    pub closed: bool,
}

impl View<'_> {
    /// The first word of a point's code, and the words that may be commands: the rest of the code,
    /// or the one word after the code in a description that starts with it.
    fn coding(&self, point: PointId) -> (&str, impl Iterator<Item = &str>) {
        let mut words = self.code(point).split_whitespace();
        let mut described = self.desc(point).split_whitespace();
        let code = words.next().unwrap_or_default();
        let after = described
            .next()
            .filter(|first| *first == code)
            .and(described.next());
        (code, words.chain(after))
    }

    /// The layer of a point: its code, without its line number or commands.
    pub fn layer(&self, point: PointId) -> &str {
        layer_of(
            self.code(point)
                .split_whitespace()
                .next()
                .unwrap_or_default(),
        )
    }
}

const BEGINS: [&str; 3] = ["b", "beg", "begin"];
const ENDS: [&str; 2] = ["e", "end"];
const CLOSES: [&str; 3] = ["c", "cls", "close"];

fn is_among(word: &str, names: &[&str]) -> bool {
    names.iter().any(|name| word.eq_ignore_ascii_case(name))
}

/// A description without the word, after its code, that begins, ends or closes a line.
pub fn without_line_command(description: &str) -> String {
    let mut words: Vec<&str> = description.split_whitespace().collect();
    let commands = [&BEGINS[..], &ENDS, &CLOSES].concat();
    if !words.get(1).is_some_and(|word| is_among(word, &commands)) {
        return description.to_owned();
    }
    words.remove(1);
    words.join(" ")
}

fn layer_of(code: &str) -> &str {
    Some(code.trim_end_matches(|c: char| c.is_ascii_digit()))
        .filter(|stem| !stem.is_empty())
        .unwrap_or(code)
}

impl Line {
    pub fn layer(&self) -> &str {
        layer_of(&self.code)
    }
}

/// Every line that the codes of some points describe.
pub fn linework(view: View<'_>, points: &[(PointId, Fix)]) -> Vec<Line> {
    let mut coded: Vec<_> = points
        .iter()
        .filter(|(point, _)| view.label(*point).is_some())
        .map(|(point, fix)| (fix.entry, *point))
        .collect();
    coded.sort_unstable();
    let (mut open, mut lines): (Vec<Line>, Vec<Line>) = Default::default();
    for (_, point) in coded {
        let (code, commands) = view.coding(point);
        let mut begins = false;
        let mut ends = false;
        let mut closes = false;
        for command in commands {
            begins |= is_among(command, &BEGINS);
            ends |= is_among(command, &ENDS);
            closes |= is_among(command, &CLOSES);
        }
        let find = |open: &[Line]| {
            open.iter()
                .position(|line| line.code.eq_ignore_ascii_case(code))
        };
        if begins {
            lines.extend(find(&open).map(|index| open.remove(index)));
            open.push(Line {
                code: code.to_owned(),
                points: Vec::new(),
                closed: false,
            });
        }
        let Some(index) = find(&open) else { continue };
        open[index].points.push(point);
        if ends || closes {
            lines.push(Line {
                closed: closes,
                ..open.remove(index)
            });
        }
    }
    lines.extend(open);
    lines.retain(|line| line.points.len() > 1);
    lines
}
