//! Formats that are recognised and not read, so that none is taken for a point list.

use crate::import::Problem;
use crate::import::transcript::{Read, Transcript, is_among};

/// A label of one or two digits, then `=`.
fn is_geodimeter(line: &str) -> bool {
    let label = line.trim_start().split_once('=').map(|(label, _)| label);
    label.is_some_and(|label| label.parse::<u8>().is_ok())
}

/// An address of four digits, and later a labelled value.
fn is_rec500(line: &str) -> bool {
    let words: Vec<&str> = line.split_whitespace().collect();
    let is_address = |word: &&str| word.len() == 4 && word.parse::<u16>().is_ok();
    let is_value =
        |pair: &&[&str]| is_among(pair[0], "X Y Z x y D E Hz V1 h") && pair[1].contains('.');
    words.first().is_some_and(is_address) && words.windows(2).filter(is_value).count() >= 2
}

/// Its fields begin with an underscore and a sign.
fn is_gts210(line: &str) -> bool {
    let marks = ["_'", "_(", "_)", "_+", "_*", "_,"];
    marks.iter().filter(|mark| line.contains(**mark)).count() >= 3
}

pub(super) fn name(lines: &[&str]) -> Option<&'static str> {
    let head = &lines[..lines.len().min(50)];
    let mostly =
        |test: fn(&str) -> bool| head.iter().filter(|line| test(line)).count() * 3 > head.len();
    let begins = |start: &str| {
        head.iter()
            .any(|line| line.trim_start().replace('_', " ").starts_with(start))
    };
    let tests = [
        ("Zeiss R4", begins("For R4")),
        ("Zeiss R5", begins("For R5")),
        ("Leica IDEX", begins("HEADER") && begins("END HEADER")),
        ("Geodimeter", mostly(is_geodimeter)),
        ("Zeiss REC500", mostly(is_rec500)),
        ("Topcon GTS-210", mostly(is_gts210)),
    ];
    tests
        .into_iter()
        .find(|(_, is_it)| *is_it)
        .map(|(name, _)| name)
}

pub(super) fn refuse(text: &str, _: &mut Transcript<'_>) -> Read {
    let lines: Vec<&str> = text
        .lines()
        .filter(|line| !line.trim().is_empty())
        .take(50)
        .collect();
    Err(Problem::OtherFormat(
        name(&lines).unwrap_or("another format"),
    ))
}
