//! NGS OPUS reports, as text or XML. Of the two frames, over a metre apart, the first (NAD 83) is
//! read.

use super::super::Problem;
use super::super::transcript::{Given, Read, Transcript, needed, numeral};
use super::super::xml::{Xml, attribute, child, text};
use crate::book::{Accuracy, Label, Position};
use crate::gsdm::{CovXyz, Ecef};
use crate::units::LengthUnit;
use nalgebra::{Matrix3, Vector3};

/// The expected range of three normal values, in standard deviations: a static report gives the
/// range of its three baselines.
const PEAK_TO_PEAK: f64 = 1.6926;

pub(super) fn recognise(lines: &[&str]) -> bool {
    lines
        .iter()
        .take(60)
        .any(|line| line.contains("NGS OPUS") && line.contains("REPORT"))
}

/// One of X, Y and Z, as printed.
#[derive(Default)]
struct Coordinate<'a> {
    value: &'a str,
    accuracy: &'a str,
}

/// What is read of a report, as printed.
struct Solution<'a> {
    rinex_file: &'a str,
    frame: &'a str,
    xyz: [Coordinate<'a>; 3],
    /// Whether the accuracies are ranges, and not standard deviations.
    peak_to_peak: bool,
    elevation: &'a str,
}

fn write(solution: &Solution<'_>, out: &mut Transcript<'_>) -> Read {
    let sigmas_in_accuracy = if solution.peak_to_peak {
        PEAK_TO_PEAK
    } else {
        1.0
    };
    let mut xyz = Vector3::zeros();
    let mut sigmas = Vector3::zeros();
    for (axis, coordinate) in solution.xyz.iter().enumerate() {
        xyz[axis] = needed(numeral(coordinate.value), "one of X, Y and Z")?;
        sigmas[axis] = needed(numeral(coordinate.accuracy), "an accuracy")? / sigmas_in_accuracy;
    }
    let frame = solution
        .frame
        .split("(EPOCH")
        .next()
        .unwrap_or_default()
        .replace('_', "");
    let name = solution
        .rinex_file
        .split('.')
        .next()
        .filter(|stem| !stem.is_empty())
        .unwrap_or("OPUS");
    let description = match solution.elevation {
        "" => "OPUS".to_owned(),
        elevation => format!("OPUS (reported elevation {elevation} m)"),
    };
    let label = Label {
        desc: description.into(),
        ..Label::default()
    };
    let accuracy = Some(Accuracy::Geocentric(CovXyz(Matrix3::from_diagonal(
        &sigmas.component_mul(&sigmas),
    ))));
    out.datum = if frame.is_empty() { None } else { Some(frame) };
    out.set_units(Some(LengthUnit::Metre), None);
    out.point(Given {
        accuracy,
        label,
        ..Given::new(name, Position::Geocentric(Ecef(xyz)))
    });
    Ok(())
}

pub(super) fn read(source: &str, out: &mut Transcript<'_>) -> Read {
    let mut line = 1;
    // Several reports may have been saved in one file.
    for (index, report) in source.split("NGS OPUS").enumerate() {
        let find = |label: &str| {
            report
                .lines()
                .enumerate()
                .find_map(|(at, text)| Some((at, text.trim_start().strip_prefix(label)?)))
        };
        let word = |label: &str, index: usize| {
            find(label)
                .and_then(|(_, rest)| rest.split_whitespace().nth(index))
                .unwrap_or_default()
        };
        let metres = |label: &str, index: usize| word(label, index).trim_end_matches("(m)");
        if index > 0
            && let Some((at, _)) = find("X:")
        {
            out.line = line + at as u32;
            let coordinate = |label| Coordinate {
                value: metres(label, 0),
                accuracy: metres(label, 1),
            };
            let solution = Solution {
                rinex_file: word("RINEX FILE:", 0),
                frame: word("REF FRAME:", 0),
                xyz: ["X:", "Y:", "Z:"].map(coordinate),
                peak_to_peak: report.contains("peak-to-peak"),
                elevation: metres("ORTHO HGT:", 0),
            };
            write(&solution, out)?;
        }
        line += report.matches('\n').count() as u32;
    }
    Ok(())
}

pub(super) fn read_xml(source: &str, out: &mut Transcript<'_>) -> Read {
    let xml = Xml::parse(source, out)?;
    let root = xml.document.root_element();
    let position = child(root, "POSITION").ok_or(Problem::missing("POSITION"))?;
    xml.visit(position, out);
    let axis = |name: &str| {
        position
            .descendants()
            .find(|node| attribute(*node, "AXIS") == name)
            .map(|node| Coordinate {
                value: node.text().unwrap_or_default(),
                accuracy: attribute(node, "UNCERTAINTY"),
            })
    };
    let is_static =
        child(root, "SOFTWARE_VERSION").is_none_or(|version| version.has_attribute("PAGES"));
    let solution = Solution {
        rinex_file: text(root, "DATA_SOURCES/RINEX_FILE"),
        frame: text(position, "REF_FRAME"),
        xyz: ["X", "Y", "Z"].map(|name| axis(name).unwrap_or_default()),
        peak_to_peak: is_static,
        elevation: text(root, "ORTHO_HGT"),
    };
    write(&solution, out)
}
