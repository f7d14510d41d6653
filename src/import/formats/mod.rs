//! The raw formats: one file each, and the table that tells them apart by content.

mod datasheet;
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
mod opus;
mod points;
mod rtklib;
mod rw5;
mod rw5_gnss;
mod sdr;
mod starnet;
mod starnet_positions;

use super::transcript::{Read, Transcript};
use super::{Problem, xml};
use crate::book::Verb;

type Reader = fn(&str, &mut Transcript<'_>) -> Read;

pub(super) struct Format {
    pub name: &'static str,
    pub is_xml: bool,
    pub read: Reader,
}

/// XML formats, by their root element.
const XML: [(&str, &str, Reader); 4] = [
    ("Trimble JobXML", "JOBFile", jobxml::read),
    ("LandXML", "LandXML", landxml::read),
    ("NGS GVX", "GVX", gvx::read),
    ("OPUS XML", "OPUS_SOLUTION", opus::read_xml),
];

/// A test of a file's first lines.
type Recogniser = fn(&[&str]) -> bool;

/// Text formats. The least particular come last.
const TEXT: [(&str, Recogniser, Reader); 14] = [
    ("GSDM list", gsdm::recognise, gsdm::read),
    ("OPUS report", opus::recognise, opus::read),
    ("NGS datasheet", datasheet::recognise, datasheet::read),
    ("Zeiss/Trimble M5", m5::recognise, m5::read),
    ("Leica GSI", gsi::recognise, gsi::read),
    ("Sokkia SDR", sdr::recognise, sdr::read),
    ("Carlson RW5 / TDS RAW", rw5::recognise, rw5::read),
    ("Nikon RAW", nikon::recognise, nikon::read),
    ("RTKLIB solution", rtklib::recognise, rtklib::read),
    ("NGS G-file", gfile::recognise, gfile::read),
    ("Topcon GTS-7", gts7::recognise, gts7::read),
    ("Autodesk FBK", fbk::recognise, fbk::read),
    ("STAR*NET data", starnet::recognise, starnet::read),
    ("point list", points::recognise, points::read),
];

/// The names of the raw formats.
pub fn names() -> impl Iterator<Item = &'static str> {
    TEXT.iter()
        .map(|format| format.0)
        .chain(XML.iter().map(|format| format.0))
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
        let unknown: Reader = |_, _| {
            Err(Problem::Unsupported(
                "this XML is not JobXML, LandXML, GVX or an OPUS report",
            ))
        };
        let (name, _, read) = XML
            .into_iter()
            .find(|format| format.1 == root)
            .unwrap_or(("XML", "", unknown));
        return Some(Format {
            name,
            is_xml: true,
            read,
        });
    }
    let lines: Vec<&str> = text
        .lines()
        .map(str::trim_end)
        .filter(|line| !line.is_empty())
        .take(2000)
        .collect();
    if lines
        .iter()
        .filter(|line| !line.trim_start().starts_with('#'))
        .take(5)
        .any(|line| is_notes(line))
    {
        return None;
    }
    TEXT.into_iter()
        .find(|format| format.1(&lines))
        .map(|(name, _, read)| Format {
            name,
            is_xml: false,
            read,
        })
}

/// Word `index` of some; empty past the last.
fn nth<'a>(words: &[&'a str], index: usize) -> &'a str {
    words.get(index).map_or("", |word| word.trim())
}
