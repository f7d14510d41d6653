//! Every format, with a record that is not known, with each number blank, and cut short. The result
//! is the same numbers, a doubt or a refusal.

use super::{fixtures, source};
use crate::doubt::Doubts;
use crate::import::{Joining, Supplied, merge};
use crate::reduce::simulate::job;
use std::collections::BTreeMap;
use std::ops::Range;

/// What a file gives: each point's north, east and elevation, and the texts of its doubts.
struct Outcome {
    points: BTreeMap<String, [Option<f64>; 3]>,
    doubts: Vec<String>,
}

struct Sample {
    name: String,
    text: String,
    /// The notes of the book that it joins.
    book: &'static str,
}

impl Sample {
    fn read(&self, text: &str) -> Option<Outcome> {
        let book = job(self.book);
        let source = source(text, &Supplied::default(), Some(&book)).ok()?;
        let job = merge(&book, source, None, &Joining::default()).ok()?.job;
        let names = job.book.names().ids().map(|point| job.book.name(point));
        let point = |name: &str| {
            let figures = job.view().point(name).ok()?.north_east_elev();
            Some((
                name.to_owned(),
                figures.map(|figure| Some(figure?.metres())),
            ))
        };
        Some(Outcome {
            points: names.filter_map(point).collect(),
            doubts: Doubts::of(&job, None)
                .open
                .into_iter()
                .map(|doubt| doubt.text)
                .collect(),
        })
    }

    /// Whether a damaged text gives other numbers than the whole one, and no new doubt.
    fn misleads(&self, whole: &Outcome, text: &str) -> bool {
        let Some(found) = self.read(text) else {
            return false;
        };
        let differs = |(name, figures): (&String, &[Option<f64>; 3])| {
            let mut pairs = whole.points.get(name).into_iter().flatten().zip(figures);
            pairs.any(|(a, b)| a.zip(*b).is_some_and(|(a, b)| (a - b).abs() > 0.002))
        };
        found.points.iter().any(differs)
            && found
                .doubts
                .iter()
                .all(|doubt| whole.doubts.contains(doubt))
    }

    /// The start of the line that holds a byte, as far as that byte.
    fn lead(&self, at: usize) -> &str {
        self.text[..at].rsplit('\n').next().unwrap()
    }
}

fn samples() -> Vec<Sample> {
    let base = "control BASE x=-2490977.049 y=-4019738.188 z=4267460.383";
    let folders = [
        ("station", ""),
        ("vector", base),
        ("control", ""),
        ("level", ""),
        ("gnss", ""),
    ];
    let of_folder = |(folder, book): (&'static str, &'static str)| {
        fixtures(folder)
            .into_iter()
            .map(move |(name, bytes)| Sample {
                name: format!("{folder}/{name}"),
                text: String::from_utf8(bytes).unwrap(),
                book,
            })
    };
    folders.into_iter().flat_map(of_folder).collect()
}

/// Each run of digits, with its points and signs.
fn numbers(text: &str) -> Vec<Range<usize>> {
    let marks: &[u8] = if text.contains(';') { b".,-" } else { b".-" };
    let is_part = |byte: &u8| byte.is_ascii_digit() || marks.contains(byte);
    let mut from = 0;
    let runs = text
        .as_bytes()
        .chunk_by(|a, b| is_part(a) == is_part(b))
        .filter_map(|run| {
            from += run.len();
            run.iter()
                .any(u8::is_ascii_digit)
                .then(|| from - run.len()..from)
        });
    runs.collect()
}

#[test]
fn an_unknown_record_is_a_doubt_or_a_refusal_wherever_it_stands() {
    let mut silent = Vec::new();
    // A datasheet and an OPUS report are prose, from which labelled figures are picked.
    for sample in samples()
        .iter()
        .filter(|sample| !sample.name.starts_with("control"))
    {
        let whole = sample.read(&sample.text).unwrap();
        let is_xml = sample.text.starts_with('<');
        let record = if is_xml {
            "<Unknown by=\"1.5\"/>\n"
        } else {
            "ZZ,1.5,2.5 3.5\n"
        };
        let starts: Vec<usize> = sample
            .text
            .match_indices('\n')
            .map(|(at, _)| at + 1)
            .collect();
        let mut is_told = false;
        for at in starts {
            let text = [&sample.text[..at], record, &sample.text[at..]].concat();
            let is_silent = sample
                .read(&text)
                .is_some_and(|found| found.doubts == whole.doubts);
            is_told |= !is_silent;
            if sample.misleads(&whole, &text) || (is_silent && !is_xml) {
                silent.push(format!("{} at {at}", sample.name));
            }
        }
        assert!(is_told, "{}", sample.name);
    }
    assert!(silent.is_empty(), "{silent:#?}");
}

#[test]
fn a_blank_number_is_never_another_number() {
    // Without these the file is still whole and sound, and says something else.
    let is_optional = |lead: &str| {
        let defaults = ["BS ", ".GPS FACTOR", "<CgPoint "];
        defaults.iter().any(|start| lead.starts_with(start))
    };
    let mut silent = Vec::new();
    for sample in samples() {
        let whole = sample.read(&sample.text).unwrap();
        for number in numbers(&sample.text) {
            let lead = sample.lead(number.start);
            let mut text = sample.text.clone();
            text.replace_range(number.clone(), &" ".repeat(number.len()));
            if !is_optional(lead) && sample.misleads(&whole, &text) {
                silent.push(format!("{}: {lead}[{}]", sample.name, &sample.text[number]));
            }
        }
    }
    assert!(silent.is_empty(), "{silent:#?}");
}

#[test]
fn a_file_that_is_cut_short_gives_no_other_numbers() {
    let mut silent = Vec::new();
    for sample in samples()
        .iter()
        .filter(|sample| !sample.text.starts_with('<'))
    {
        let whole = sample.read(&sample.text).unwrap();
        let length = sample.text.len();
        let cuts = (1..length)
            .filter(|at| (at % 5 == 0 || at + 100 > length) && sample.text.is_char_boundary(*at));
        for at in cuts.filter(|at| sample.misleads(&whole, &sample.text[..*at])) {
            // A file that lacks whole lines is a sound one, which may say something else.
            let before = sample.read(&sample.text[..at - sample.lead(at).len()]);
            let points = |outcome: Option<Outcome>| outcome.map(|outcome| outcome.points);
            if points(before) != points(sample.read(&sample.text[..at])) {
                silent.push(format!("{}: {}", sample.name, sample.lead(at)));
            }
        }
    }
    assert!(silent.is_empty(), "{silent:#?}");
    for sample in samples()
        .iter()
        .filter(|sample| sample.text.starts_with('<'))
    {
        assert!(
            sample.read(&sample.text[..sample.text.len() - 5]).is_none(),
            "{}",
            sample.name
        );
    }
}
