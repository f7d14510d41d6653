//! The coordinates, elevations and GNSS vectors of a STAR*NET data file.

use super::super::transcript::{
    Event, Given, Read, Transcript, Vector, angle_in, needed, numeral, numerals,
};
use super::super::{Order, Problem};
use super::nth;
use super::starnet::Line;
use crate::book::{Accuracy, Draft, Key, Position, Verb};
use crate::gsdm::{CovEnu, CovXyz, DeltaXyz, Geodetic, symmetric};
use crate::units::{AngleUnit, Length};
use nalgebra::{Matrix3, Vector3};

/// The standard deviation, in metres, given to a coordinate that is free while another of the
/// point's is held.
const FREE: f64 = 10.0;

#[derive(Default)]
pub(super) struct Positions {
    pub east_first: Option<bool>,
    pub west_positive: Option<bool>,
    /// Whether G2 and G3 are standard errors and correlations.
    standard_errors: bool,
    /// What multiplies the vectors' horizontal and vertical standard errors.
    factor: Option<[f64; 2]>,
    diagonal: [f64; 3],
}

impl Positions {
    pub fn gps_option(&mut self, line: &Line<'_>, out: &mut Transcript<'_>) -> Read {
        let word = |index| nth(&line.words, index).to_ascii_uppercase();
        match word(0).as_str() {
            "WEIGHT" => self.standard_errors = word(1).starts_with("STD"),
            "FACTOR" => {
                let level = numeral(&word(1)).ok().flatten().unwrap_or(1.0);
                self.factor = Some([level, numeral(&word(3))?.unwrap_or(level)])
                    .filter(|factor| *factor != [1.0; 2]);
            }
            other => out.skip_record(&format!(".GPS {other}")),
        }
        Ok(())
    }

    /// Vectors are in metres, whatever the file's unit.
    pub fn vector(&mut self, stations: &[&str], line: &Line<'_>, out: &mut Transcript<'_>) -> Read {
        let [from, to] = stations else {
            return Err(Problem::unreadable(
                nth(&line.words, 0),
                "not two stations, From-To",
            ));
        };
        let difference = DeltaXyz(
            numerals(
                [1, 2, 3].map(|index| nth(&line.words, index)),
                "a component",
            )?
            .into(),
        );
        out.push(Event::Vector(Box::new(Vector {
            label: line.label.clone(),
            factor: self.factor,
            ..Vector::new(from, to, difference, None)
        })));
        Ok(())
    }

    fn weigh(&mut self, line: &Line<'_>, out: &mut Transcript<'_>) -> Read {
        let values = numerals([0, 1, 2].map(|index| nth(&line.words, index)), "a weight")?;
        let [xy, xz, yz] = if line.code == "G3" { values } else { [0.0; 3] };
        self.diagonal = if line.code == "G2" {
            values
        } else {
            self.diagonal
        };
        let [x, y, z] = self.diagonal;
        let cov = if self.standard_errors {
            [x * x, xy * x * y, xz * x * z, y * y, yz * y * z, z * z]
        } else {
            [x, xy, xz, y, yz, z]
        };
        let Some((_, Event::Vector(vector))) = out.events.last_mut() else {
            return Err(Problem::missing("the G1 line before it"));
        };
        vector.accuracy = Some(Accuracy::Geocentric(CovXyz(symmetric(cov))));
        Ok(())
    }

    fn position(&self, line: &Line<'_>, out: &mut Transcript<'_>) -> Read<Event> {
        let word = |index| nth(&line.words, index);
        let has_height = !matches!(word(3), "" | "!" | "*");
        let height = out.length(if has_height { word(3) } else { "" })?;
        let errors = 3 + usize::from(has_height);
        let east_first = line.code.starts_with('C')
            && self
                .east_first
                .or(out.supplied.order.map(|order| order == Order::EastNorth))
                .unwrap_or_else(|| {
                    out.warn(
                        "the file has no .ORDER line, and northing is taken to be first; if not, \
                         give --order penzd",
                    );
                    false
                });
        let (north, east) = if east_first { (1, 0) } else { (0, 1) };
        let position = if line.code.starts_with('C') {
            Given::plane(
                "",
                needed(out.length(word(1 + north)), "the northing")?,
                needed(out.length(word(1 + east)), "the easting")?,
                height,
            )
            .position
        } else {
            let [lat, lon] = [1, 2].map(|index| {
                needed(
                    angle_in(word(index), AngleUnit::Dms),
                    "the latitude or longitude",
                )
            });
            let west_positive = self.west_positive.unwrap_or_else(|| {
                out.warn(
                    "the file has no .LONGITUDE line, and longitudes are taken as positive west",
                );
                true
            });
            let lat = lat?;
            let lon = lon? * if west_positive { -1.0 } else { 1.0 };
            let h = height.unwrap_or_default();
            if line.code == "PH" {
                Position::Geodetic(Geodetic { lat, lon, h })
            } else {
                Position::Geographic { lat, lon, elev: h }
            }
        };
        let mut sigmas = [None; 3];
        for (sigma, index) in sigmas.iter_mut().zip([east, north, 2]) {
            *sigma = match word(errors + index) {
                "!" => Some(Length::ZERO),
                "*" | "" => None,
                text => out.length(text)?,
            };
        }
        let approximate = sigmas == [None; 3];
        if !approximate && sigmas.contains(&None) {
            out.warn(
                "a coordinate that is free, where others of the point are held, gets a standard \
                 deviation of 10 m",
            );
        }
        let variances =
            Vector3::from(sigmas.map(|sigma| sigma.map_or(FREE * FREE, Length::squared)));
        let accuracy = (!approximate && variances.sum() > 0.0)
            .then(|| Accuracy::Local(CovEnu(Matrix3::from_diagonal(&variances))));
        Ok(Event::Point(Box::new(Given {
            has_height,
            accuracy,
            approximate,
            label: line.label.clone(),
            ..Given::new(word(0), position)
        })))
    }

    /// Takes any line that is not a total-station observation.
    pub fn take(&mut self, line: &Line<'_>, text: &str, out: &mut Transcript<'_>) -> Read {
        match line.code.as_str() {
            "G2" | "G3" => self.weigh(line, out),
            "C" | "CH" | "P" | "PH" => out.record(text, |out| self.position(line, out)),
            "E" if !matches!(nth(&line.words, 2), "" | "*") => {
                needed(out.length(nth(&line.words, 1)), "the elevation")?;
                out.push(Event::Entry(
                    Draft::new(Verb::Benchmark)
                        .word(nth(&line.words, 0))
                        .with(Key::Elev, nth(&line.words, 1)),
                ));
                Ok(())
            }
            code => {
                out.skip_record(code);
                Ok(())
            }
        }
    }
}
