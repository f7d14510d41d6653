//! From bytes to text, whatever encoding and line ends a file was saved with.

use super::{ImportError, Problem};
use crate::book::LONGEST_LINE;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// Text whose lines end in line feeds, and the encoding that it was guessed to be in, if it had to
/// be guessed.
pub(super) struct Decoded {
    pub text: String,
    pub guessed: Option<&'static Encoding>,
    /// Whether the last line has its line end.
    pub is_ended: bool,
}

/// UTF-16 with no byte-order mark shows in the zero beside every ASCII character.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = &bytes[..bytes.len().min(400)];
    let zeros = |first: usize| {
        head.iter()
            .skip(first)
            .step_by(2)
            .filter(|byte| **byte == 0)
            .count()
    };
    let even = zeros(0);
    let odd = zeros(1);
    if even == 0 && odd * 3 > head.len() {
        Some(UTF_16LE)
    } else if odd == 0 && even * 3 > head.len() {
        Some(UTF_16BE)
    } else {
        None
    }
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    // Degree signs alone are too little for the detector, which reads them as Chinese or Cyrillic.
    if bytes
        .iter()
        .all(|byte| byte.is_ascii() || matches!(byte, 0xb0 | 0xba | 0xa9 | 0xa0))
    {
        return encoding_rs::WINDOWS_1252;
    }
    let mut detector = chardetng::EncodingDetector::new(chardetng::Iso2022JpDetection::Deny);
    detector.feed(&bytes[..bytes.len().min(1 << 20)], true);
    detector.guess(None, chardetng::Utf8Detection::Deny)
}

/// A run of carriage returns ends one line if a line feed follows it, and otherwise one line each.
/// The framing characters of a serial download, and the end-of-file mark of DOS, are dropped.
fn with_line_feeds(text: String) -> String {
    const FRAMING: [char; 3] = ['\u{2}', '\u{3}', '\u{1a}'];
    if !text.contains('\r') && !FRAMING.iter().any(|own| text.contains(*own)) {
        return text;
    }
    let mut plain = String::with_capacity(text.len());
    for line in text
        .split('\n')
        .flat_map(|line| line.trim_end_matches('\r').split('\r'))
    {
        plain.push_str(line.trim_matches(FRAMING));
        plain.push('\n');
    }
    plain
}

fn text_in(encoding: &'static Encoding, bytes: &[u8]) -> String {
    let (text, _, _) = encoding.decode(bytes);
    text.into_owned()
}

/// Reads bytes by their own mark, or else as stated, as UTF-8, as XML declares, or by a guess.
fn to_text(
    bytes: Vec<u8>,
    stated: Option<&'static Encoding>,
) -> (String, Option<&'static Encoding>) {
    let certain = |text| (text, None);
    let marked = match Encoding::for_bom(&bytes) {
        Some((encoding, _)) => Some(encoding),
        None => unmarked_utf16(&bytes),
    };
    if let Some(encoding) = marked.or(stated) {
        return certain(text_in(encoding, &bytes));
    }
    let bytes = match String::from_utf8(bytes) {
        Ok(text) => return certain(text),
        Err(error) => error.into_bytes(),
    };
    if let Some(encoding) = declared_in_xml(&bytes) {
        return certain(text_in(encoding, &bytes));
    }
    let encoding = guess(&bytes);
    (text_in(encoding, &bytes), Some(encoding))
}

/// Some download programs spell the framing characters out.
fn without_spelled_framing(text: String) -> String {
    match text.trim_start().strip_prefix("<STX>") {
        Some(_) => text.replacen("<STX>", "", 1).replace("<ETX>", "\u{3}"),
        None => text,
    }
}

pub(super) fn decode(
    bytes: Vec<u8>,
    stated: Option<&'static Encoding>,
) -> Result<Decoded, ImportError> {
    let (text, guessed) = to_text(bytes, stated);
    let text = without_spelled_framing(text);
    let is_ended = text
        .trim_end_matches([' ', '\t', '\0'])
        .ends_with(['\n', '\r', '\u{3}', '\u{1a}']);
    let mut text = with_line_feeds(text);
    text.truncate(text.trim_end_matches('\0').len());
    if text.bytes().take(4096).filter(|byte| *byte == 0).count() > 4 {
        return Err(ImportError::Binary);
    }
    Ok(Decoded {
        text,
        guessed,
        is_ended,
    })
}

fn declared_in_xml(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(100)]).into_owned();
    let (_, quoted) = head.strip_prefix("<?xml")?.split_once("encoding=")?;
    let label = quoted.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes())
        .filter(|encoding| ![UTF_8, UTF_16LE, UTF_16BE].contains(encoding))
}

/// Refuses a line far longer than any record.
pub(super) fn check_lines(text: &str) -> Result<(), ImportError> {
    match text.lines().position(|line| line.len() > LONGEST_LINE) {
        Some(index) => Err(ImportError::Line {
            line: index as u32 + 1,
            problem: Problem::Garbled(crate::book::Fault::TooLong(LONGEST_LINE).to_string()),
        }),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let utf16 = |text: &str| {
            text.encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect::<Vec<_>>()
        };
        let saved = [
            b"\xef\xbb\xbfa 5\xc2\xb0\r\nb\r\n".to_vec(),
            b"\x02a 5\xb0\r\r\nb\r\x1a".to_vec(),
            utf16("\u{feff}a 5°\rb"),
            utf16("a 5°\nb"),
        ];
        for bytes in saved {
            assert_eq!(decode(bytes, None).unwrap().text.trim_end(), "a 5°\nb");
        }
        assert!(matches!(
            decode(b"\x89PNG\0\0\0\rIHDR\0\0\0\x01".to_vec(), None),
            Err(ImportError::Binary)
        ));
    }
}
