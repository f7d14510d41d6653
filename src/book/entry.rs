//! An entry: one line of notes, kept exactly as it was written.

use super::{BookError, Fault, Key, Place, Verb};
use crate::threads;
use std::borrow::Cow;
use std::fmt::Write;
use std::ops::Range;
use std::sync::Arc;

/// The longest line that is read, in bytes.
pub const LONGEST_LINE: usize = 65_536;
/// The most entries in a book.
pub const MOST_ENTRIES: usize = 5_000_000;

/// An entry's number. Entries count from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
pub struct EntryNo(pub u32);

impl EntryNo {
    pub fn from_index(index: usize) -> Self {
        Self(index as u32 + 1)
    }

    pub fn index(self) -> usize {
        (self.0 as usize).saturating_sub(1)
    }
}

impl std::fmt::Display for EntryNo {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(out)
    }
}

/// A bare word, or a `key=value`.
#[derive(Debug, Clone, PartialEq)]
pub struct Token<'a> {
    pub key: Option<&'a str>,
    pub text: Cow<'a, str>,
}

/// Splits a line. A quote opens only at the start of a word or value, so `86°09'50"` needs no
/// escape, and `#` starts a comment only at the start of a word.
struct Lexer<'a> {
    rest: &'a str,
}

fn is_blank(byte: u8) -> bool {
    byte == b' ' || byte == b'\t'
}

impl<'a> Lexer<'a> {
    fn quoted(&mut self, inside: &'a str) -> Result<Cow<'a, str>, Fault> {
        let mut escaped = false;
        let closes = |byte: u8| {
            let closes = byte == b'"' && !escaped;
            escaped = byte == b'\\' && !escaped;
            closes
        };
        let end = inside.bytes().position(closes).ok_or(Fault::OpenQuote)?;
        self.rest = &inside[end + 1..];
        if self
            .rest
            .bytes()
            .next()
            .is_some_and(|byte| !is_blank(byte) && byte != b'#')
        {
            return Err(Fault::AfterQuote);
        }
        Ok(unescape(&inside[..end]))
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = Result<Token<'a>, Fault>;

    fn next(&mut self) -> Option<Self::Item> {
        let text = &self.rest[self.rest.bytes().position(|byte| !is_blank(byte))?..];
        if text.starts_with('#') {
            return None;
        }
        let stop = if text.starts_with('"') {
            0
        } else {
            text.bytes()
                .position(|byte| is_blank(byte) || byte == b'=')
                .unwrap_or(text.len())
        };
        let (key, value) = match text[stop..].strip_prefix('=') {
            Some(value) => (Some(&text[..stop]), value),
            None => (None, text),
        };
        if let Some(inside) = value.strip_prefix('"') {
            return Some(self.quoted(inside).map(|text| Token { key, text }));
        }
        let (word, rest) = value.split_at(value.bytes().position(is_blank).unwrap_or(value.len()));
        self.rest = rest;
        Some(Ok(Token {
            key,
            text: Cow::Borrowed(word),
        }))
    }
}

/// Undoes `\"`, `\\` and `\u{a}`. Any other backslash stands for itself, as in a Windows path.
fn unescape(text: &str) -> Cow<'_, str> {
    if !text.contains('\\') {
        return Cow::Borrowed(text);
    }
    let mut plain = String::new();
    let mut rest = text;
    while let Some((before, after)) = rest.split_once('\\') {
        plain.push_str(before);
        let coded = after
            .strip_prefix("u{")
            .and_then(|code| code.split_once('}'));
        let coded = coded.and_then(|(hex, rest)| {
            Some((char::from_u32(u32::from_str_radix(hex, 16).ok()?)?, rest))
        });
        let literal = || {
            ['"', '\\']
                .into_iter()
                .find_map(|c| Some((c, after.strip_prefix(c)?)))
        };
        let (c, after) = coded.or_else(literal).unwrap_or(('\\', after));
        plain.push(c);
        rest = after;
    }
    Cow::Owned(plain + rest)
}

/// Appends `text` so that it reads back as one word or value.
fn push_word(line: &mut String, text: &str) {
    let awkward = |c: char| c.is_whitespace() || c.is_control() || c == '=';
    if !text.is_empty() && !text.starts_with(['"', '#']) && !text.contains(awkward) {
        return line.push_str(text);
    }
    line.push('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => line.extend(['\\', c]),
            c if c.is_control() => drop(write!(line, "\\u{{{:x}}}", u32::from(c))),
            c => line.push(c),
        }
    }
    line.push('"');
}

/// One line of the book. Its meaning depends on the settings and corrections around it: see
/// [`super::Record`].
#[derive(Debug, Clone, PartialEq)]
pub struct Entry {
    text: Arc<str>,
    /// Its line in the file being read; 0 once it is in a book.
    line: u32,
    verb: Verb,
}

impl Entry {
    /// Reads one line. A blank line or a comment is no entry.
    pub fn parse(line: &str) -> Result<Option<Self>, Fault> {
        if line.len() > LONGEST_LINE {
            return Err(Fault::TooLong(LONGEST_LINE));
        }
        let mut lexer = Lexer { rest: line };
        let Some(first) = lexer.next().transpose()? else {
            return Ok(None);
        };
        let unknown =
            || Fault::UnknownVerb(first.key.unwrap_or(&first.text).chars().take(24).collect());
        let verb = Verb::parse(&first.text)
            .filter(|_| first.key.is_none())
            .ok_or_else(unknown)?;
        let mut text = line;
        if line.contains('"') || line.contains('#') {
            while lexer.next().transpose()?.is_some() {}
            text = &line[..line.len() - lexer.rest.len()];
        }
        Ok(Some(Self {
            text: text.trim_matches([' ', '\t']).into(),
            line: 0,
            verb,
        }))
    }

    pub fn verb(&self) -> Verb {
        self.verb
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// This entry, known to come from a line of a file.
    pub fn at_line(self, line: u32) -> Self {
        Self { line, ..self }
    }

    pub fn line(&self) -> u32 {
        self.line
    }

    /// What follows the verb.
    pub fn tokens(&self) -> impl Iterator<Item = Token<'_>> {
        Lexer { rest: &self.text }.skip(1).map_while(Result::ok)
    }

    /// The words with no key: point names, or the text of a remark.
    pub fn words(&self) -> impl Iterator<Item = Cow<'_, str>> {
        self.tokens()
            .filter(|token| token.key.is_none())
            .map(|token| token.text)
    }

    pub fn get(&self, key: Key) -> Option<Cow<'_, str>> {
        self.tokens()
            .find(|token| token.key.and_then(Key::parse) == Some(key))
            .map(|token| token.text)
    }

    /// This entry with `key`, unless it has it already.
    pub fn stamped(self, key: Key, text: &str) -> Self {
        if self.get(key).is_some() {
            return self;
        }
        Draft {
            verb: self.verb,
            text: self.text.to_string(),
        }
        .with(key, text)
        .entry()
        .at_line(self.line)
    }

    /// This entry with each token passed through `change`, which may drop it.
    pub fn rewritten(&self, change: impl FnMut(Token<'_>) -> Option<Token<'_>>) -> Self {
        let add = |draft: Draft, token: Token<'_>| match token.key {
            Some(key) => draft.with_any(key, &token.text),
            None => draft.word(&token.text),
        };
        self.tokens()
            .filter_map(change)
            .fold(Draft::new(self.verb), add)
            .entry()
            .at_line(self.line)
    }

    /// The line without its stamps, for showing where room is short.
    pub fn brief(&self) -> String {
        let stamp = |token: &Token<'_>| {
            token
                .key
                .and_then(Key::parse)
                .is_some_and(|key| matches!(key, Key::Time | Key::Src))
        };
        self.rewritten(|token| (!stamp(&token)).then_some(token))
            .text
            .to_string()
    }
}

/// Builds an entry, quoting whatever needs it.
#[derive(Debug, Clone)]
pub struct Draft {
    verb: Verb,
    text: String,
}

impl Draft {
    pub fn new(verb: Verb) -> Self {
        Self {
            verb,
            text: verb.name().to_owned(),
        }
    }

    pub fn verb(&self) -> Verb {
        self.verb
    }

    /// Adds a point name, or other bare word.
    pub fn word(mut self, word: &str) -> Self {
        self.text.push(' ');
        push_word(&mut self.text, word);
        self
    }

    pub fn with(self, key: Key, value: impl AsRef<str>) -> Self {
        self.with_any(key.name(), value.as_ref())
    }

    /// Adds the value unless it is empty.
    pub fn maybe(self, key: Key, value: impl AsRef<str>) -> Self {
        if value.as_ref().is_empty() {
            self
        } else {
            self.with(key, value)
        }
    }

    /// Adds a value under any plain word, as `job` allows.
    pub fn with_any(mut self, key: &str, value: &str) -> Self {
        self.text.extend([" ", key, "="]);
        push_word(&mut self.text, value);
        self
    }

    pub fn entry(self) -> Entry {
        Entry {
            text: self.text.into(),
            line: 0,
            verb: self.verb,
        }
    }
}

/// The lines of a text that begin in a range of its bytes.
fn lines_from(text: &str, bytes: Range<usize>) -> std::str::Lines<'_> {
    let line_start = |at: usize| {
        let from = text.as_bytes().get(at.checked_sub(1)?..)?;
        let end = from.iter().position(|byte| *byte == b'\n');
        Some(end.map_or(text.len(), |end| at + end))
    };
    let [start, end] = [bytes.start, bytes.end].map(|at| line_start(at).unwrap_or(0));
    text[start..end].lines()
}

/// Reads a notes file whose lines end in line feeds.
pub fn parse_notes(text: &str) -> Result<Vec<Entry>, BookError> {
    const BYTES_IN_A_PIECE: usize = LONGEST_LINE;
    /// Few entries are shorter, in bytes. Room that is not used costs nothing.
    const SHORT_LINE: usize = 16;
    let mut entries = Vec::with_capacity((text.len() / SHORT_LINE).min(MOST_ENTRIES));
    let mut line = 0;
    let parse = |bytes| -> Vec<_> {
        let parsed = lines_from(text, bytes).map(Entry::parse);
        parsed.map(|own| own.map_err(Box::new)).collect()
    };
    let take = |piece: Vec<Result<Option<Entry>, Box<Fault>>>| {
        for parsed in piece {
            line += 1;
            let place = Place::Line(line);
            let refuse = |fault| BookError { place, fault };
            entries.extend(
                parsed
                    .map_err(|fault| refuse(*fault))?
                    .map(|own| own.at_line(line)),
            );
            if entries.len() > MOST_ENTRIES {
                return Err(refuse(Fault::TooMany(MOST_ENTRIES)));
            }
        }
        Ok(())
    };
    threads::in_pieces(text.len(), BYTES_IN_A_PIECE, parse, take)?;
    Ok(entries)
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    #[test]
    fn quotes_comments_and_seconds_marks() {
        let entry =
            Entry::parse(r#"FS "PK #5" za=86°09'50" desc="5/8\" rebar" code=lot#5 # checked"#)
                .unwrap()
                .unwrap();
        assert_eq!(entry.words().collect::<Vec<_>>(), ["PK #5"]);
        assert_eq!(
            [Key::Za, Key::Desc, Key::Code].map(|key| entry.get(key).unwrap()),
            ["86°09'50\"", "5/8\" rebar", "lot#5"]
        );
        assert!(entry.text().ends_with("lot#5"));
        assert_eq!(Entry::parse("remark \"open"), Err(Fault::OpenQuote));
    }

    #[test]
    fn wherever_a_text_is_cut_each_line_is_in_one_piece() {
        let text = "a\n\né°é\nlonger than a piece\r\n\nlast";
        for size in 1..=text.len() {
            let starts = (0..text.len()).step_by(size);
            let lines = starts.flat_map(|at| lines_from(text, at..text.len().min(at + size)));
            assert!(lines.eq(text.lines()), "{size}");
        }
    }

    #[test]
    fn any_text_survives_the_notation() {
        let config = Config {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..Config::default()
        };
        proptest!(config, |(name in "[ -~\\n\\t\\x1bé]{0,8}", desc in r#"[\\"u{}a# =\n]{0,12}"#)| {
            let written = Draft::new(Verb::Ss).word(&name).with(Key::Desc, &desc).entry();
            let read = parse_notes(written.text()).unwrap().remove(0);
            prop_assert_eq!(read.words().collect::<Vec<_>>(), [name.as_str()]);
            prop_assert_eq!(read.get(Key::Desc).unwrap(), desc.as_str());
        });
    }
}
