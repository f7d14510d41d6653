//! The GSDM's own exchange form: X/Y/Z with covariance and cross-covariance, as `export` writes it.

use super::super::transcript::{Event, Given, Read, Transcript, numerals};
use super::super::writer::scientific;
use super::nth;
use super::points::{declared, rows, unguarded};
use crate::book::{Accuracy, Draft, Key, Label, Position, Verb};
use crate::gsdm::{CovXyz, Ecef, symmetric};
use crate::units::LengthUnit;

pub(super) fn recognise(lines: &[&str]) -> bool {
    lines
        .first()
        .is_some_and(|line| line.trim_start_matches('"').starts_with("# GSDM list"))
}

pub(super) fn read(text: &str, out: &mut Transcript<'_>) -> Read {
    out.set_units(Some(LengthUnit::Metre), None);
    out.datum = declared(text, "datum");
    for (line, row) in rows(text, b',') {
        out.line = line;
        let fields: Vec<&str> = row.iter().map(String::as_str).collect();
        let word = |index: usize| unguarded(fields.get(index).copied().unwrap_or_default());
        let values = |from: usize| {
            numerals::<9>(
                std::array::from_fn(|index| nth(&fields, from + index)),
                "a value",
            )
        };
        match word(0) {
            "point" => {
                let [x, y, z, cov @ ..] = values(2)?;
                let accuracy =
                    (cov != [0.0; 6]).then(|| Accuracy::Geocentric(CovXyz(symmetric(cov))));
                let label = Label {
                    code: word(11).into(),
                    desc: word(12).into(),
                };
                out.point(Given {
                    accuracy,
                    label,
                    ..Given::new(word(1), Position::Geocentric(Ecef::new(x, y, z)))
                });
            }
            "cross" => out.push(Event::Entry(
                Draft::new(Verb::Correlate)
                    .word(word(1))
                    .word(word(2))
                    .with(Key::CovXyz, values(3)?.map(scientific).join(",")),
            )),
            kind => out.skip_record(kind),
        }
    }
    Ok(())
}
