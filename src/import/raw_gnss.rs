//! What a file records of a GNSS position.

use crate::book::{Accuracy, Antenna, Key, Label, Quality};
use crate::units::Length;

#[derive(Debug, Clone)]
pub(super) struct RawFix {
    pub name: String,
    pub antenna: Antenna,
    pub hr: Length,
    pub accuracy: Option<Accuracy>,
    pub quality: Option<Quality>,
    pub label: Label,
    pub more: Vec<(Key, String)>,
    /// Why the file itself rejects it, if it does.
    pub rejected: Option<&'static str>,
}

impl RawFix {
    pub fn new(name: &str, antenna: Antenna, hr: Length) -> Self {
        Self {
            name: name.trim().to_owned(),
            antenna,
            hr,
            accuracy: None,
            quality: None,
            label: Label::default(),
            more: Vec::new(),
            rejected: None,
        }
    }
}

/// What a collector's word for a solution means. One that is not known counts as the worst.
pub(super) fn quality_named(word: &str) -> Option<Quality> {
    let word = word.trim().to_lowercase();
    let holds = |parts: &[&str]| parts.iter().any(|part| word.contains(part));
    Some(match () {
        () if word.is_empty() => return None,
        () if holds(&["float", "ppp"]) => Quality::Float,
        () if holds(&["fix"]) && !holds(&["no", "un"]) => Quality::Fixed,
        () if holds(&["dgps", "dgnss", "diff", "sbas", "waas", "code"]) => Quality::Dgps,
        () => Quality::Single,
    })
}
