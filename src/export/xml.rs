//! Text inside XML.

use itertools::Itertools;

/// `character`, or a stand-in if XML forbids it.
fn allowed(character: char) -> char {
    match character {
        '\n' | '\r' | '\t' => character,
        '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER,
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}

/// `text` for an element or an attribute. Line breaks survive; characters that XML forbids are
/// replaced.
pub(super) fn escaped(text: &str) -> String {
    let text: String = text.chars().map(allowed).collect();
    quick_xml::escape::escape(text)
        .replace('\n', "&#10;")
        .replace('\r', "&#13;")
        .replace('\t', "&#9;")
}

/// Lines as a comment, which may not hold two hyphens together.
pub(super) fn comment(lines: &[String]) -> String {
    let text = lines
        .iter()
        .map(|line| escaped(line).replace('-', "\u{2010}"))
        .join("\n     ");
    format!("<!-- {text} -->")
}

pub(super) const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
