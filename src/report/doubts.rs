//! The doubts, as a page of their own and as the lines that every other output carries.

use super::{Jump, Report, Reporter, Tone};
use crate::doubt::{Doubt, Doubts};
use crate::units::count;
use itertools::Itertools;
use serde_json::{Value, json};
use std::borrow::Cow;

/// A few of each kind, and then how many more there are of it, so that no kind is lost behind
/// another.
pub fn doubt_lines(
    doubts: &Doubts,
    most_of_a_kind: usize,
    line: impl Fn(&Doubt) -> String,
) -> Vec<String> {
    let mut lines = Vec::new();
    for kind in doubts.by_kind() {
        lines.extend(kind.iter().take(most_of_a_kind).map(&line));
        if let Some(next) = kind.get(most_of_a_kind) {
            let more = kind.len() - most_of_a_kind;
            lines.push(format!(
                "DOUBT ({}): and {more} more of this kind; `fieldbook doubts` lists them",
                next.kind
            ));
        }
    }
    lines
}

fn doubt_json(doubt: &Doubt) -> Value {
    json!({"kind": doubt.kind.name(), "entry": doubt.entry, "text": doubt.text})
}

/// The `doubts[]` of every command's JSON.
pub fn doubts_json(doubts: &Doubts) -> Value {
    doubts.open.iter().map(doubt_json).collect()
}

pub fn waived_json(doubts: &Doubts) -> Value {
    let each = doubts.waived.iter().map(|waived| {
        let mut fields = doubt_json(&waived.doubt);
        fields["by"] = json!(waived.by);
        fields["why"] = json!(waived.why);
        fields
    });
    each.collect()
}

impl<'a> Reporter<'a> {
    /// The doubts on the coordinates on view.
    pub fn doubts(&self) -> Cow<'a, Doubts> {
        match (self.known_doubts, self.holding) {
            (Some(known), _) => Cow::Borrowed(known),
            (None, Some(holding)) => Cow::Owned(Doubts::of_holding(self.job, holding)),
            (None, None) => Cow::Owned(Doubts::of(self.job, self.adjustment)),
        }
    }

    /// For the head of a file.
    pub fn doubt_lines(&self, most_of_a_kind: usize) -> Vec<String> {
        let line = |doubt: &Doubt| {
            format!(
                "DOUBT ({}), entry {}: {}",
                doubt.kind, doubt.entry, doubt.text
            )
        };
        doubt_lines(&self.doubts(), most_of_a_kind, line)
    }

    /// Counts the doubts in one line, if there are any.
    pub(super) fn count_doubts(&self, report: &mut Report) {
        let doubts = self.doubts();
        if doubts.open.is_empty() {
            return;
        }
        let kinds = doubts.by_kind().map(|kind| kind[0].kind).join(", ");
        let all = count(doubts.open.len(), "doubt").to_uppercase();
        report.linked(
            format!("{all} ({kinds}): these figures may be wrong"),
            Tone::Alert,
            None,
        );
    }

    /// Every doubt, numbered, under the heading of its kind; and then those that are accepted.
    pub(super) fn list_doubts(&self, doubts: &Doubts, report: &mut Report) {
        let mut numbered = 0..;
        for kind in doubts.by_kind() {
            report.heading(format!("{} ({})", kind[0].kind.title(), kind[0].kind));
            for (doubt, place) in kind.iter().zip(&mut numbered) {
                let text = format!("{}. Entry {}: {}", place + 1, doubt.entry, doubt.text);
                report.linked(
                    text,
                    Tone::Alert,
                    Some(Jump::Doubt(Box::new(doubt.clone()))),
                );
            }
        }
        if !doubts.waived.is_empty() {
            report.heading("Accepted doubts");
        }
        for waived in &doubts.waived {
            let Doubt { entry, text, .. } = &waived.doubt;
            let text = format!(
                "Entry {entry}: {text}. Accepted by entry {}: {}",
                waived.by, waived.why
            );
            report.linked(text, Tone::Plain, Some(Jump::Entry(waived.by)));
        }
    }

    pub fn doubts_page(&self) -> Report {
        let doubts = self.doubts();
        let mut report = Report::new("Doubts");
        if doubts.open.is_empty() {
            report.say("None is open: the book knows of nothing that may make a coordinate wrong.");
        }
        self.list_doubts(&doubts, &mut report);
        report
    }
}
