//! What the notes of an RW5 file say of its GNSS positions: how good each is, and whether the pole
//! is still in them.

use super::rw5::Rw5Record;
use crate::book::{Accuracy, Quality};
use crate::gsdm::CovEnu;
use crate::import::raw_gnss::quality_named;
use crate::import::transcript::Transcript;
use crate::units::{Length, LengthUnit};
use itertools::Itertools;
use nalgebra::Matrix3;
use rustc_hash::FxHashSet;

/// Two heights in the file that are one height differ by less than this, in metres.
const ROUNDING: f64 = 0.003;

/// The accuracy and status that follow a position, in the job's unit.
#[derive(Default)]
pub(super) struct Solution {
    horizontal: Option<Length>,
    north: Option<Length>,
    east: Option<Length>,
    vertical: Option<Length>,
    pub quality: Option<Quality>,
}

impl Solution {
    fn lower_to(&mut self, quality: Option<Quality>) {
        self.quality = self
            .quality
            .into_iter()
            .chain(quality)
            .reduce(Quality::or_worse);
    }

    /// Takes a note such as `HSDV:0.010, STATUS:FIXED`, `HRMS Avg: 0.012 SD: 0.001` or `Float
    /// Readings: 2 of 10`. Says whether it was one.
    pub fn take(&mut self, note: &str, unit: LengthUnit) -> bool {
        let mut is_taken = false;
        for (name, value) in note.split(',').filter_map(|part| part.split_once(':')) {
            let figure = value
                .split_whitespace()
                .next()
                .and_then(|own| crate::units::number(own).ok());
            let sigma = figure.filter(|own| *own > 0.0).map(|own| unit.of(own));
            match name.trim().trim_end_matches(" Avg") {
                "HSDV" | "HRMS" => self.horizontal = sigma,
                "NSDV" | "NRMS" => self.north = sigma,
                "ESDV" | "ERMS" => self.east = sigma,
                "VSDV" | "VRMS" => self.vertical = sigma,
                "STATUS" => self.lower_to(quality_named(value)),
                counted @ ("Fixed Readings"
                | "Float Readings"
                | "DGPS Readings"
                | "Autonomous Readings") => {
                    self.lower_to(
                        quality_named(counted.trim_end_matches(" Readings"))
                            .filter(|_| sigma.is_some()),
                    );
                }
                _ => continue,
            }
            is_taken = true;
        }
        is_taken
    }

    pub fn accuracy(&self) -> Option<Accuracy> {
        let each = self
            .horizontal
            .map(|own| own * std::f64::consts::FRAC_1_SQRT_2);
        let sigmas = [self.east.or(each)?, self.north.or(each)?, self.vertical?];
        Some(Accuracy::Local(CovEnu(Matrix3::from_diagonal(
            &sigmas.map(Length::squared).into(),
        ))))
    }
}

/// A GPS record's height less its GS record's elevation, and the pole, in metres.
struct Pair {
    above: f64,
    pole: f64,
}

/// What must be known of the whole file before any of its positions is read.
#[derive(Default)]
pub(super) struct Evidence {
    /// The points that have a position or a vector.
    pub observed: FxHashSet<String>,
    pairs: Vec<Pair>,
    is_survx: bool,
}

impl Evidence {
    pub fn of(text: &str) -> Self {
        let mut found = Self::default();
        let mut unit = 1.0;
        let mut pole = None;
        let mut last = None;
        for line in text.lines().map(str::trim_start) {
            let record = Rw5Record::of(line.trim_start_matches("--"));
            let figure = |tag| crate::units::number(record.get(tag)).ok();
            found.is_survx |= line.starts_with("--SurvX") || line.starts_with("--SurvStar");
            match record.kind {
                "MO" => {
                    unit = if record.get("UN") == "1" {
                        1.0
                    } else {
                        LengthUnit::Foot.metres()
                    }
                }
                "LS" if !line.starts_with("--") => {
                    pole = figure("HR").map(|own| own * unit).or(pole)
                }
                "GPS" | "G1" => {
                    found.observed.insert(record.get("PN").to_owned());
                    last = figure("EL").map(|h| (record.get("PN"), h)).or(last);
                }
                "GS" => {
                    let h = last.take().filter(|(name, _)| *name == record.get("PN"));
                    let above = h.zip(figure("EL")).map(|((_, h), elev)| h - elev * unit);
                    found
                        .pairs
                        .extend(above.zip(pole).map(|(above, pole)| Pair { above, pole }));
                }
                _ => {}
            }
        }
        found
    }

    /// Where the pole changes, the difference of the two heights changes with it or does not. With
    /// no geoid in the job, that difference is itself the pole, or nothing.
    fn by_its_heights(&self) -> Option<bool> {
        let changes = self.pairs.iter().tuple_windows().map(|(a, b)| Pair {
            above: b.above - a.above,
            pole: b.pole - a.pole,
        });
        let by_change = changes
            .filter(|own| own.pole.abs() > 0.05)
            .map(|own| own.above.abs() < (own.above - own.pole).abs());
        let is_plain = |own: &&Pair| {
            own.pole > 0.05 && own.above.abs().min((own.above - own.pole).abs()) < ROUNDING
        };
        let by_value = self
            .pairs
            .iter()
            .filter(is_plain)
            .map(|own| own.above.abs() < ROUNDING);
        let votes: i64 = by_change
            .chain(by_value)
            .map(|is_removed| if is_removed { 1 } else { -1 })
            .sum();
        (votes != 0).then_some(votes > 0)
    }

    /// Whether the GPS records' heights are already the marks'. Carlson's programs leave the pole
    /// in, and SurvX does not.
    pub fn is_pole_removed(&self, out: &mut Transcript<'_>) -> bool {
        self.by_its_heights().unwrap_or_else(|| {
            if self.is_survx && !self.observed.is_empty() {
                out.assume(
                    "the file's heights do not show whether the pole is already removed; \
                 it is taken to be, as SurvX has it, so check one point",
                );
            }
            self.is_survx
        })
    }
}
