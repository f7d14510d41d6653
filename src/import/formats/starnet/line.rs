//! A line of a STAR*NET data file, in words.

use crate::book::Label;
use crate::import::transcript::{Read, Transcript, needed};
use crate::units::Length;

pub(super) struct Line<'a> {
    pub text: &'a str,
    pub code: String,
    /// Stations, values and standard errors, with run-together flags such as `&&*` taken apart.
    pub words: Vec<&'a str>,
    pub heights: Option<(&'a str, &'a str)>,
    pub label: Label,
}

impl<'a> Line<'a> {
    pub fn of(text: &'a str) -> Self {
        let end = text.find(['\'', '#']).unwrap_or(text.len());
        let mut written = text[..end]
            .split([' ', '\t', ','])
            .filter(|word| !word.is_empty());
        let code = written.next().unwrap_or_default().to_ascii_uppercase();
        let mut words = Vec::new();
        for word in written {
            if word.bytes().all(|byte| b"!*&".contains(&byte)) {
                words.extend((0..word.len()).map(|at| &word[at..=at]));
            } else {
                words.push(word);
            }
        }
        let are_heights =
            |word: &mut &str| word.contains('/') && word.starts_with(|c: char| !c.is_alphabetic());
        let heights = words
            .pop_if(are_heights)
            .and_then(|word| word.split_once('/'));
        let label = Label::described(text[end..].strip_prefix('\'').unwrap_or_default());
        Self {
            text,
            code,
            words,
            heights,
            label,
        }
    }

    /// The station or stations that it begins with.
    pub fn first(&self) -> &'a str {
        self.words.first().copied().unwrap_or_default()
    }

    /// The values and standard errors after those.
    pub fn rest(&self) -> &[&'a str] {
        self.words.get(1..).unwrap_or_default()
    }

    /// HI and HR. With no `HI/HT` an observation runs from mark to mark.
    pub fn stated_heights(&self, out: &mut Transcript<'_>) -> Read<[Length; 2]> {
        let (hi, hr) = self.heights.unwrap_or(("0", "0"));
        Ok([
            needed(out.length(hi), "the HI")?,
            needed(out.length(hr), "the HT")?,
        ])
    }
}
