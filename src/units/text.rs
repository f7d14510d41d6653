//! Small helpers for words that are shown to people.

use std::borrow::Cow;
use std::cmp::Ordering;

/// `text` with its first letter in upper case, unless that is a symbol such as σ.
pub fn capitalized(text: &str) -> String {
    let mut letters = text.chars();
    match letters.next() {
        Some(first) if first != 'σ' => first.to_uppercase().chain(letters).collect(),
        _ => text.to_owned(),
    }
}

/// The order in which people count: 2 before 10, and T2 before T10.
pub fn natural_order(a: &str, b: &str) -> Ordering {
    /// Each run of digits or of other characters, in a form that sorts.
    fn parts(text: &str) -> impl Iterator<Item = (bool, usize, Vec<u8>)> {
        let runs = text
            .as_bytes()
            .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
        runs.map(|run| {
            if !run[0].is_ascii_digit() {
                return (true, 0, run.to_ascii_lowercase());
            }
            let digits = &run[run.iter().take_while(|digit| **digit == b'0').count()..];
            (false, digits.len(), digits.to_vec())
        })
    }
    parts(a).cmp(parts(b)).then(a.cmp(b))
}

/// `text` with control and direction-override characters replaced, so that it cannot drive a
/// terminal.
pub fn printable(text: &str) -> Cow<'_, str> {
    let hidden =
        |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(hidden) {
        return Cow::Borrowed(text);
    }
    let replace = |c: char| match c {
        '\n' | '\r' | '\t' => ' ',
        c if hidden(c) => char::REPLACEMENT_CHARACTER,
        c => c,
    };
    Cow::Owned(text.chars().map(replace).collect())
}

/// "1 shot", "2 shots", "3 entries".
pub fn count(number: usize, noun: &str) -> String {
    match (number, noun.strip_suffix('y')) {
        (1, _) => format!("1 {noun}"),
        (_, Some(stem)) if !stem.ends_with(['a', 'e']) => format!("{number} {stem}ies"),
        _ => format!("{number} {noun}s"),
    }
}
