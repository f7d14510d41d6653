//! The one table of keys, which feeds the pages, the key bar and the help.

use crate::book::Verb;
use crate::report::{Report, Table};
use crossterm::event::KeyCode;
use itertools::Itertools;

/// What a key does outside a form.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Action {
    /// Opens the form or ruled line for an entry.
    Enter(Verb),
    MoveUp,
    Offset,
    Sets,
    Stakeout,
    Rover,
    Line,
    Mark,
    Undo,
    Why,
    Doubts,
    Inverse,
    Compute,
    Curve,
    Boundaries,
    Adjust,
    Points,
    Closures,
    History,
    Sketch,
    Contents,
    Search,
    TitlePage,
    FindCrs,
    Directions,
    Import,
    Export,
    Look,
    Help,
    Quit,
}

struct Binding {
    letter: char,
    /// The number of the function key that does the same.
    function_key: Option<u8>,
    action: Action,
    name: &'static str,
}

const fn bind(letter: char, action: Action, name: &'static str) -> Binding {
    Binding {
        letter,
        function_key: None,
        action,
        name,
    }
}

impl Binding {
    /// Gives it a function key too.
    const fn or_f(mut self, number: u8) -> Self {
        self.function_key = Some(number);
        self
    }

    fn is_for(&self, key: KeyCode) -> bool {
        key == KeyCode::Char(self.letter) || self.function_key.map(KeyCode::F) == Some(key)
    }

    fn help_line(&self) -> String {
        let function_key = match self.function_key {
            Some(number) => format!("F{number}"),
            None => String::new(),
        };
        format!("{} {function_key:<3}{}", self.letter, self.name)
    }
}

/// The keys under one heading of the help.
struct Group {
    title: &'static str,
    bindings: &'static [Binding],
}

/// How many groups stand in the help's left-hand column.
const GROUPS_ON_LEFT: usize = 3;

const GROUPS: [Group; 6] = [
    Group {
        title: "Observe",
        bindings: &[
            bind('s', Action::Enter(Verb::Setup), "setup").or_f(2),
            bind('b', Action::Enter(Verb::Bs), "backsight").or_f(3),
            bind('f', Action::Enter(Verb::Fs), "foresight").or_f(4),
            bind('d', Action::Enter(Verb::Ss), "sideshots (detail)").or_f(5),
            bind('m', Action::MoveUp, "move up to the last foresight").or_f(6),
            bind('r', Action::Sets, "rounds in both faces"),
            bind('o', Action::Offset, "offset shot"),
            bind('k', Action::Stakeout, "stakeout"),
            bind('R', Action::Rover, "rover: a live GNSS receiver"),
            bind('V', Action::Enter(Verb::Level), "levels, peg test"),
        ],
    },
    Group {
        title: "Enter",
        bindings: &[
            bind('c', Action::Enter(Verb::Control), "control"),
            bind('g', Action::Enter(Verb::Gnss), "GNSS vector"),
            bind('F', Action::Enter(Verb::Fix), "GNSS fix"),
            bind('l', Action::Enter(Verb::Leg), "leg"),
            bind('D', Action::Enter(Verb::Dist), "distance"),
            bind('Z', Action::Enter(Verb::Azimuth), "azimuth"),
            bind('A', Action::Enter(Verb::Angle), "angle"),
            bind('H', Action::Enter(Verb::Rise), "levelled rise"),
            bind('B', Action::Enter(Verb::Benchmark), "bench mark"),
            bind('=', Action::Enter(Verb::Same), "same point, two names"),
            bind('n', Action::Enter(Verb::Remark), "remark"),
            bind(':', Action::Line, "any line of notes"),
        ],
    },
    Group {
        title: "Mend",
        bindings: &[
            bind('e', Action::Enter(Verb::Correct), "correct the chosen line"),
            bind('x', Action::Enter(Verb::Strike), "strike it"),
            bind('v', Action::Mark, "start a range there"),
            bind('u', Action::Undo, "undo the last entry"),
            bind('w', Action::Why, "why a check misses or a line waits"),
            bind('!', Action::Doubts, "doubts, worst first"),
        ],
    },
    Group {
        title: "Look up",
        bindings: &[
            bind('i', Action::Inverse, "inverse").or_f(7),
            bind('p', Action::Points, "points").or_f(8),
            bind('z', Action::Closures, "closures").or_f(9),
            bind('j', Action::Adjust, "adjustment"),
            bind('a', Action::Compute, "area, volume, ALTA, offsets"),
            bind('M', Action::Sketch, "sketch (map)"),
            bind('h', Action::History, "history"),
            bind('C', Action::Contents, "contents"),
            bind('/', Action::Search, "search"),
        ],
    },
    Group {
        title: "Boundaries",
        bindings: &[
            bind('K', Action::Enter(Verb::Calc), "compute a point"),
            bind('U', Action::Curve, "curve solver"),
            bind('Y', Action::Enter(Verb::Deed), "deed: type its calls"),
            bind('J', Action::Enter(Verb::Found), "found corner"),
            bind('O', Action::Enter(Verb::Parcel), "parcel"),
            bind('(', Action::Enter(Verb::Arc), "arc on a parcel's side"),
            bind('Q', Action::Boundaries, "deeds and descriptions"),
        ],
    },
    Group {
        title: "The book",
        bindings: &[
            bind('t', Action::TitlePage, "title page"),
            bind('T', Action::Enter(Verb::Job), "job, units, standard"),
            bind('S', Action::Enter(Verb::Set), "instrument, geoid, datum"),
            bind('G', Action::FindCrs, "grid (coordinate system)"),
            bind('P', Action::Enter(Verb::Origin), "place by an origin"),
            bind('W', Action::Enter(Verb::Place), "place by GNSS fixes"),
            bind('X', Action::Enter(Verb::Grid), "put the job onto the grid"),
            bind('N', Action::Directions, "bearings or azimuths"),
            bind('I', Action::Import, "import"),
            bind('E', Action::Export, "export"),
            bind('L', Action::Look, "next look"),
            bind('?', Action::Help, "help").or_f(1),
            bind('q', Action::Quit, "quit"),
        ],
    },
];

fn bindings() -> impl Iterator<Item = &'static Binding> {
    GROUPS.iter().flat_map(|group| group.bindings)
}

impl Action {
    pub fn of(key: KeyCode) -> Option<Self> {
        let binding = bindings().find(|binding| binding.is_for(key))?;
        Some(binding.action)
    }

    fn binding(self) -> Option<&'static Binding> {
        bindings().find(|binding| binding.action == self)
    }

    pub fn letter(self) -> char {
        self.binding().map_or('?', |binding| binding.letter)
    }

    /// Whether it leads to a line that is typed into the book.
    pub fn writes(self) -> bool {
        matches!(
            self,
            Self::Enter(_)
                | Self::MoveUp
                | Self::Offset
                | Self::Sets
                | Self::Stakeout
                | Self::Rover
                | Self::Line
        )
    }

    /// "s setup", for the key bar.
    pub fn brief(self) -> String {
        let name = self.binding().map_or("", |binding| binding.name);
        let words = if self == Self::MoveUp { 2 } else { 1 };
        let short_name = name.split(' ').take(words).join(" ");
        format!(
            "{} {}",
            self.letter(),
            short_name.trim_end_matches([',', ':'])
        )
    }
}

fn help_column(groups: &[Group]) -> Vec<String> {
    let mut lines = Vec::new();
    for group in groups {
        lines.push(group.title.to_uppercase());
        lines.extend(group.bindings.iter().map(Binding::help_line));
    }
    lines
}

fn key_table() -> Table {
    let (left, right) = GROUPS.split_at(GROUPS_ON_LEFT);
    let mut table = Table::new(["", ""]);
    for row in help_column(left)
        .into_iter()
        .zip_longest(help_column(right))
    {
        let (left, right) = row.or_default();
        table.row([format!("{left:<40}"), right]);
    }
    table
}

pub fn help() -> Report {
    let mut report = Report::new("Help");
    report.table(key_table());
    report.heading("On a page of notes");
    report.say(
        "↑ ↓ choose a line, and Enter opens its point. ← → or PgUp PgDn turn the pages; Home and \
         End go to the first and last.",
    );
    report.heading("In a form or on a ruled line");
    report.say(
        "Enter goes to the next field, and on the last one stores. PgDn stores from any field. ↑ \
         and ↓ go back and on. Typing replaces what a field offers. Space or ← → change a choice. \
         Esc leaves, storing nothing.",
    );
    report.say(
        "On every kind of line, PgUp goes to the point's name, + to the HR and * to the H angle. \
         Tab completes a file's name.",
    );
    report.say(
        "On a reading, / changes what the line takes: zenith and slope, rise (VD) and level \
         distance (HD), or zenith and HD. HD alone carries no height. Type none as the HI for a \
         setup in plan alone.",
    );
    report.say(
        "On a level page, / changes to an intermediate sight and back, + goes to the point's \
         name, and * names the next mark that the line could close on. An inverted rod reads minus.",
    );
    report.heading("Writing values");
    report.say(
        "86.09502 is packed 86°09'50.2\", as are 86-09-50.2 and 86 09 50.2. 86.164d is decimal \
         degrees and 95.738g is gon. N34-11-07E is a bearing, and so is 1*34.1107: quadrants 1 to \
         4 are NE, SE, SW and NW. 1,55 is 1.55. 1.55 m, 5.1 ft, 5.1 usft, 2 ch, 50 lk and 4 rd overrule the book's \
         unit. Among point names, 1-5 is a run.",
    );
    report.say(
        "The first word of a description is the field code. FENCE B begins a line, FENCE E ends \
         it and FENCE C closes it.",
    );
    report
}
