//! Text inside XML.

/// `text` for an element or an attribute. Line breaks survive; characters that XML forbids are
/// replaced.
pub(super) fn escaped(text: &str) -> String {
    let allowed = |c: char| {
        if (c.is_control() && !matches!(c, '\n' | '\r' | '\t'))
            || matches!(c, '\u{fffe}' | '\u{ffff}')
        {
            char::REPLACEMENT_CHARACTER
        } else {
            c
        }
    };
    quick_xml::escape::escape(text.chars().map(allowed).collect::<String>())
        .replace('\n', "&#10;")
        .replace('\r', "&#13;")
        .replace('\t', "&#9;")
}

/// Lines as a comment, which may not hold two hyphens together.
pub(super) fn comment(lines: &[String]) -> String {
    format!(
        "<!-- {} -->",
        lines
            .iter()
            .map(|line| escaped(line).replace('-', "\u{2010}"))
            .collect::<Vec<_>>()
            .join("\n     ")
    )
}

pub(super) const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
