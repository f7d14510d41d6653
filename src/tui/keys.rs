//! The one table of keys, which feeds the pages, the key bar and the help.

use crate::book::Verb;
use crate::report::{Report, Table};
use crossterm::event::KeyCode;

/// What a key does outside a form.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Action {
    /// Opens the form or ruled line for an entry.
    Enter(Verb),
    MoveUp,
    Offset,
    Sets,
    Stakeout,
    Line,
    Mark,
    Undo,
    Why,
    Inverse,
    Compute,
    Adjust,
    Points,
    Closures,
    History,
    Sketch,
    Contents,
    Search,
    TitlePage,
    FindCrs,
    Import,
    Export,
    Look,
    Help,
    Quit,
}

/// A letter, the function key that does the same (0 for none), the action, and its name.
type Binding = (char, u8, Action, &'static str);

pub const GROUPS: [(&str, &[Binding]); 5] = [
    (
        "Observe",
        &[
            ('s', 2, Action::Enter(Verb::Setup), "setup"),
            ('b', 3, Action::Enter(Verb::Bs), "backsight"),
            ('f', 4, Action::Enter(Verb::Fs), "foresight"),
            ('d', 5, Action::Enter(Verb::Ss), "sideshots (detail)"),
            ('m', 6, Action::MoveUp, "move up to the last foresight"),
            ('r', 0, Action::Sets, "rounds in both faces"),
            ('o', 0, Action::Offset, "offset shot"),
            ('k', 0, Action::Stakeout, "stakeout"),
        ],
    ),
    (
        "Enter",
        &[
            ('c', 0, Action::Enter(Verb::Control), "control"),
            ('g', 0, Action::Enter(Verb::Gnss), "GNSS vector"),
            ('l', 0, Action::Enter(Verb::Leg), "leg"),
            ('B', 0, Action::Enter(Verb::Benchmark), "bench mark"),
            ('=', 0, Action::Enter(Verb::Same), "same point, two names"),
            ('n', 0, Action::Enter(Verb::Remark), "remark"),
            (':', 0, Action::Line, "any line of notes"),
        ],
    ),
    (
        "Mend",
        &[
            (
                'e',
                0,
                Action::Enter(Verb::Correct),
                "correct the chosen line",
            ),
            ('x', 0, Action::Enter(Verb::Strike), "strike it"),
            ('v', 0, Action::Mark, "start a range there"),
            ('u', 0, Action::Undo, "undo the last entry"),
            ('w', 0, Action::Why, "why a check misses"),
        ],
    ),
    (
        "Look up",
        &[
            ('i', 7, Action::Inverse, "inverse"),
            ('p', 8, Action::Points, "points"),
            ('z', 9, Action::Closures, "closures"),
            ('j', 0, Action::Adjust, "adjustment"),
            ('a', 0, Action::Compute, "area, volume, ALTA"),
            ('M', 0, Action::Sketch, "sketch (map)"),
            ('h', 0, Action::History, "history"),
            ('C', 0, Action::Contents, "contents"),
            ('/', 0, Action::Search, "search"),
        ],
    ),
    (
        "The book",
        &[
            ('t', 0, Action::TitlePage, "title page"),
            ('T', 0, Action::Enter(Verb::Job), "job, units, standard"),
            ('S', 0, Action::Enter(Verb::Set), "instrument, geoid, datum"),
            ('G', 0, Action::FindCrs, "grid (coordinate system)"),
            ('P', 0, Action::Enter(Verb::Origin), "place by an origin"),
            ('I', 0, Action::Import, "import"),
            ('E', 0, Action::Export, "export"),
            ('L', 0, Action::Look, "next look"),
            ('?', 1, Action::Help, "help"),
            ('q', 0, Action::Quit, "quit"),
        ],
    ),
];

fn bindings() -> impl Iterator<Item = &'static Binding> {
    GROUPS.iter().flat_map(|(_, bindings)| *bindings)
}

impl Action {
    pub fn of(key: KeyCode) -> Option<Self> {
        bindings()
            .find(|(letter, function, ..)| {
                key == KeyCode::Char(*letter) || (*function > 0 && key == KeyCode::F(*function))
            })
            .map(|binding| binding.2)
    }

    pub fn letter(self) -> char {
        bindings()
            .find(|binding| binding.2 == self)
            .map_or('?', |binding| binding.0)
    }

    /// "s setup", for the key bar.
    pub fn brief(self) -> String {
        let name = bindings()
            .find(|binding| binding.2 == self)
            .map_or("", |binding| binding.3);
        format!(
            "{} {}",
            self.letter(),
            name.split(' ')
                .take(if self == Self::MoveUp { 2 } else { 1 })
                .collect::<Vec<_>>()
                .join(" ")
        )
    }
}

pub fn help() -> Report {
    let describe = |(letter, function, _, name): &Binding| {
        format!(
            "{letter} {:<3}{name}",
            if *function > 0 {
                format!("F{function}")
            } else {
                String::new()
            }
        )
    };
    let column = |groups: &[(&str, &[Binding])]| {
        groups
            .iter()
            .flat_map(|(title, bindings)| {
                [title.to_uppercase()]
                    .into_iter()
                    .chain(bindings.iter().map(describe))
            })
            .collect::<Vec<_>>()
    };
    let left = column(&GROUPS[..3]);
    let right = column(&GROUPS[3..]);
    let mut report = Report::new("Help");
    let mut table = Table::new(["", ""]);
    for row in 0..left.len().max(right.len()) {
        table.row(
            [&left, &right]
                .map(|column| format!("{:<36}", column.get(row).map_or("", String::as_str))),
        );
    }
    report.table(table);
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
    report.heading("Writing values");
    report.say(
        "86.09502 is packed 86°09'50.2\", as is 86-09-50.2. 86.164d is decimal degrees and \
         95.738g is gon. N34-11-07E is a bearing. 1.55m, 5.1ft and 5.1usft overrule the book's \
         unit.",
    );
    report.say(
        "The first word of a description is the field code. FENCE B begins a line, FENCE E ends \
         it and FENCE C closes it.",
    );
    report
}
