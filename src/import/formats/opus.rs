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

/// `axes` are X, Y and Z, each with its accuracy.
fn write(
    file: &str,
    frame: &str,
    axes: [(&str, &str); 3],
    peak_to_peak: bool,
    elevation: &str,
    out: &mut Transcript<'_>,
) -> Read {
    let mut xyz = Vector3::zeros();
    let mut sigmas = Vector3::zeros();
    for (axis, (value, accuracy)) in axes.into_iter().enumerate() {
        xyz[axis] = needed(numeral(value), "one of X, Y and Z")?;
        sigmas[axis] = needed(numeral(accuracy), "an accuracy")?
            / if peak_to_peak { PEAK_TO_PEAK } else { 1.0 };
    }
    let frame = frame
        .split("(EPOCH")
        .next()
        .unwrap_or_default()
        .replace('_', "");
    let name = file
        .split('.')
        .next()
        .filter(|stem| !stem.is_empty())
        .unwrap_or("OPUS");
    let elevation = if elevation.is_empty() {
        String::new()
    } else {
        format!(" (reported elevation {elevation} m)")
    };
    let label = Label {
        desc: format!("OPUS{elevation}").into(),
        ..Label::default()
    };
    let accuracy = Some(Accuracy::Geocentric(CovXyz(Matrix3::from_diagonal(
        &sigmas.component_mul(&sigmas),
    ))));
    out.datum = Some(frame).filter(|frame| !frame.is_empty());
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
        if let Some((at, _)) = find("X:").filter(|_| index > 0) {
            out.line = line + at as u32;
            let axes = ["X:", "Y:", "Z:"].map(|label| (metres(label, 0), metres(label, 1)));
            write(
                word("RINEX FILE:", 0),
                word("REF FRAME:", 0),
                axes,
                report.contains("peak-to-peak"),
                metres("ORTHO HGT:", 0),
                out,
            )?;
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
            .map(|node| {
                (
                    node.text().unwrap_or_default(),
                    attribute(node, "UNCERTAINTY"),
                )
            })
    };
    let is_static =
        child(root, "SOFTWARE_VERSION").is_none_or(|version| version.has_attribute("PAGES"));
    write(
        text(root, "DATA_SOURCES/RINEX_FILE"),
        text(position, "REF_FRAME"),
        ["X", "Y", "Z"].map(|name| axis(name).unwrap_or_default()),
        is_static,
        text(root, "ORTHO_HGT"),
        out,
    )
}
