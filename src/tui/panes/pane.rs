//! A box of a few lines.

use crate::report::{Report, Tone};
use crate::tui::look::{Ink, Inked};
use crate::units::{Length, Units};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Pane {
    pub title: String,
    pub lines: Vec<Inked>,
}

impl Pane {
    pub fn new(title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            lines: Vec::new(),
        }
    }

    /// A pane with nothing to show but a hint.
    pub fn hint(title: impl Into<String>, hint: impl Into<String>) -> Self {
        let mut pane = Self::new(title);
        pane.push(Ink::Hint, hint);
        pane
    }

    pub fn of(report: Report) -> Self {
        let mut pane = Self::new(report.title);
        for row in report.rows {
            let ink = if row.tone == Tone::Alert {
                Ink::Alert
            } else {
                Ink::Text
            };
            pane.push(ink, row.text);
        }
        pane
    }

    pub fn push(&mut self, ink: Ink, line: impl Into<String>) {
        self.lines.push(ink.on(line));
    }

    /// "LEFT  0.120", with the first word for plus and the second for minus.
    pub fn say_way(&mut self, value: Length, [plus, minus]: [&str; 2], units: Units) {
        let word = if value >= Length::ZERO { plus } else { minus };
        self.say(format!("{word:<6}{:>10}", units.len(value.abs())));
    }

    pub fn say_fill(&mut self, fill: Option<Length>, units: Units) {
        match fill {
            Some(fill) => self.say_way(fill, ["FILL", "CUT"], units),
            None => self.push(Ink::Hint, "No cut or fill: a height is not known"),
        }
    }

    pub fn say(&mut self, line: impl Into<String>) {
        self.push(Ink::Text, line);
    }
}
