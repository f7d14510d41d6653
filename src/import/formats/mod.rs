//! The raw formats: one file each, and the table that tells them apart by content.

mod datasheet;
mod deed;
mod emlid;
mod fbk;
mod gfile;
mod gsdm;
mod gsi;
mod gts7;
mod gvx;
mod jobxml;
mod landxml;
mod m5;
mod nikon;
mod nmea;
mod opus;
mod others;
mod points;
mod rtklib;
mod rw5;
mod rw5_gnss;
mod rw5_notes;
mod sdr;
mod starnet;

use super::transcript::{Read, Transcript};
use super::{Problem, xml};
use crate::book::Verb;

type ReadFn = fn(&str, &mut Transcript<'_>) -> Read;
/// A test of a file's first lines.
type RecogniseFn = fn(&[&str]) -> bool;

pub(super) struct Format {
    pub name: &'static str,
    pub is_xml: bool,
    pub read: ReadFn,
}

impl Format {
    /// Whether each line is a record, so that the last may have been cut short.
    pub fn is_by_lines(&self) -> bool {
        !self.is_xml && self.name != DESCRIPTION
    }
    /// How many characters at the start of a line say what kind of record it is.
    pub fn kind_width(&self) -> usize {
        if self.name == POINT_LIST { 0 } else { 2 }
    }
}

const POINT_LIST: &str = "point list";
const DESCRIPTION: &str = "deed description";

/// Whether some text is a description by metes and bounds.
pub fn is_description(text: &str) -> bool {
    recognise(text).is_some_and(|format| format.name == DESCRIPTION)
}

struct XmlFormat {
    name: &'static str,
    root_element: &'static str,
    read: ReadFn,
}

impl XmlFormat {
    const fn new(name: &'static str, root_element: &'static str, read: ReadFn) -> Self {
        Self {
            name,
            root_element,
            read,
        }
    }
}

struct TextFormat {
    name: &'static str,
    recognise: RecogniseFn,
    read: ReadFn,
}

impl TextFormat {
    const fn new(name: &'static str, recognise: RecogniseFn, read: ReadFn) -> Self {
        Self {
            name,
            recognise,
            read,
        }
    }
}

const XML: [XmlFormat; 4] = [
    XmlFormat::new("Trimble JobXML", "JOBFile", jobxml::read),
    XmlFormat::new("LandXML", "LandXML", landxml::read),
    XmlFormat::new("NGS GVX", "GVX", gvx::read),
    XmlFormat::new("OPUS XML", "OPUS_SOLUTION", opus::read_xml),
];

/// The least particular come last.
const TEXT: [TextFormat; 17] = [
    TextFormat::new("NMEA log", nmea::recognise, nmea::read),
    TextFormat::new("Emlid list", emlid::recognise, emlid::read),
    TextFormat::new("GSDM list", gsdm::recognise, gsdm::read),
    TextFormat::new("OPUS report", opus::recognise, opus::read),
    TextFormat::new("NGS datasheet", datasheet::recognise, datasheet::read),
    TextFormat::new("Zeiss/Trimble M5", m5::recognise, m5::read),
    TextFormat::new("Leica GSI", gsi::recognise, gsi::read),
    TextFormat::new("Sokkia SDR", sdr::recognise, sdr::read),
    TextFormat::new("Carlson RW5 / TDS RAW", rw5::recognise, rw5::read),
    TextFormat::new("Nikon RAW", nikon::recognise, nikon::read),
    TextFormat::new("RTKLIB solution", rtklib::recognise, rtklib::read),
    TextFormat::new("NGS G-file", gfile::recognise, gfile::read),
    TextFormat::new(DESCRIPTION, deed::recognise, deed::read),
    TextFormat::new("Topcon GTS-7", gts7::recognise, gts7::read),
    TextFormat::new("Autodesk FBK", fbk::recognise, fbk::read),
    TextFormat::new("STAR*NET data", starnet::recognise, starnet::read),
    TextFormat::new(POINT_LIST, points::recognise, points::read),
];

/// The names of the raw formats.
pub fn names() -> impl Iterator<Item = &'static str> {
    let text = TEXT.iter().map(|format| format.name);
    let xml = XML.iter().map(|format| format.name);
    text.chain(xml)
}

fn refuse_unknown_xml(_: &str, _: &mut Transcript<'_>) -> Read {
    Err(Problem::Unsupported(
        "this XML is not JobXML, LandXML, GVX or an OPUS report",
    ))
}

/// Whether a line can only be notes: a verb, and somewhere a `key=value`.
fn is_notes(line: &str) -> bool {
    let mut words = line.split_whitespace();
    words.next().and_then(Verb::parse).is_some()
        && words.any(|word| word.split_once('=').is_some_and(|(key, _)| !key.is_empty()))
}

/// The raw format of a file; none for notes, and for anything unknown, which the notes parser then
/// refuses by line.
pub(super) fn recognise(text: &str) -> Option<Format> {
    if let Some(root) = xml::root_name(text) {
        let format = XML
            .into_iter()
            .find(|format| format.root_element == root)
            .unwrap_or(XmlFormat::new("XML", "", refuse_unknown_xml));
        return Some(Format {
            name: format.name,
            is_xml: true,
            read: format.read,
        });
    }
    let lines: Vec<&str> = text
        .lines()
        .map(str::trim_end)
        .filter(|line| !line.is_empty())
        .take(2000)
        .collect();
    let uncommented = lines
        .iter()
        .filter(|line| !line.trim_start().starts_with('#'));
    if uncommented.take(5).any(|line| is_notes(line)) {
        return None;
    }
    if others::name(&lines).is_some() {
        return Some(Format {
            name: "another format",
            is_xml: false,
            read: others::refuse,
        });
    }
    let format = TEXT.iter().find(|format| (format.recognise)(&lines))?;
    Some(Format {
        name: format.name,
        is_xml: false,
        read: format.read,
    })
}

/// The first `N` words, to be given names; empty past the last.
fn first_words<'a, const N: usize>(words: &[&'a str]) -> [&'a str; N] {
    std::array::from_fn(|index| nth(words, index))
}

/// Word `index` of some; empty past the last.
fn nth<'a>(words: &[&'a str], index: usize) -> &'a str {
    words.get(index).map_or("", |word| word.trim())
}
