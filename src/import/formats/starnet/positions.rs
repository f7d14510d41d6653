//! The coordinates, elevations and GNSS vectors of a STAR*NET data file.

use super::line::Line;
use crate::book::{Accuracy, Position};
use crate::datum::Plane;
use crate::gsdm::{CovEnu, CovXyz, DeltaXyz, Geodetic, symmetric};
use crate::import::Problem;
use crate::import::formats::nth;
use crate::import::transcript::{
    Event, Given, Read, Transcript, Vector, angle_in, needed, numeral, numerals,
};
use crate::units::{AngleUnit, Length};
use nalgebra::{Matrix3, Vector3};

/// The standard deviation, in metres, given to a coordinate that is free while the other of the
/// two in plan is held.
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
            "WEIGHT" if word(1).starts_with("STD") || word(1).starts_with("COV") => {
                self.standard_errors = word(1).starts_with("STD")
            }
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
    pub fn vector(
        &mut self,
        [from, to]: [&str; 2],
        line: &Line<'_>,
        out: &mut Transcript<'_>,
    ) -> Read {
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

    fn is_east_first(&self, out: &mut Transcript<'_>) -> bool {
        let supplied = out.supplied_east_first();
        self.east_first.or(supplied).unwrap_or_else(|| {
            out.assume(
                "the file has no .ORDER line, and northing is taken to be first; if not, \
             give --order penzd",
            );
            false
        })
    }

    /// The position on a P or PH line.
    fn geographic(
        &self,
        line: &Line<'_>,
        height: Option<Length>,
        out: &mut Transcript<'_>,
    ) -> Read<Position> {
        let angle = |index| {
            needed(
                angle_in(nth(line.rest(), index), AngleUnit::Dms),
                "the latitude or longitude",
            )
        };
        let west_positive = self.west_positive.unwrap_or_else(|| {
            out.assume(
                "the file has no .LONGITUDE line, and longitudes are taken as positive west",
            );
            true
        });
        let lat = angle(0)?;
        let lon = angle(1)? * if west_positive { -1.0 } else { 1.0 };
        Ok(match height {
            Some(h) if line.code == "PH" => Position::Geodetic(Geodetic { lat, lon, h }),
            elev => Position::Geographic { lat, lon, elev },
        })
    }

    /// The position on a line, and the standard errors of its east, north and up.
    fn position(
        &self,
        line: &Line<'_>,
        is_flat: bool,
        out: &mut Transcript<'_>,
    ) -> Read<(Position, Sigmas)> {
        let word = |index| nth(line.rest(), index);
        if line.code == "E" {
            let elev = needed(out.length(word(0)), "the elevation")?;
            return Ok((
                Position::Elevation(elev),
                [None, None, sigma(word(1), out)?],
            ));
        }
        // Two coordinates with two standard errors, or with their flags, have no height.
        let has_two_sigmas = is_flat && line.rest().len() == 4;
        let has_height = !(has_two_sigmas || matches!(word(2), "" | "!" | "*"));
        if !has_height && !is_flat && line.rest().len() == 5 {
            return Err(Problem::missing("one of three coordinates"));
        }
        let height = out.length(if has_height { word(2) } else { "" })?;
        let is_plane = line.code.starts_with('C');
        let (north, east) = if is_plane && self.is_east_first(out) {
            (1, 0)
        } else {
            (0, 1)
        };
        let position = if is_plane {
            let n = needed(out.length(word(north)), "the northing")?;
            let e = needed(out.length(word(east)), "the easting")?;
            Position::Plane {
                plane: Plane { n, e },
                elev: height,
            }
        } else {
            self.geographic(line, height, out)?
        };
        let errors = 2 + usize::from(has_height);
        let of_height = if has_height {
            sigma(word(errors + 2), out)?
        } else {
            None
        };
        Ok((
            position,
            [
                sigma(word(errors + east), out)?,
                sigma(word(errors + north), out)?,
                of_height,
            ],
        ))
    }

    /// A position whose parts are not all held or all free is control in one part, and approximate
    /// in the whole.
    fn point(&self, line: &Line<'_>, is_flat: bool, out: &mut Transcript<'_>) -> Read<Event> {
        let (position, sigmas @ [east, north, up]) = self.position(line, is_flat, out)?;
        let given = |position, approximate| {
            Given {
                approximate,
                is_declared: true,
                is_ellipsoidal: line.code.ends_with('H'),
                ..Given::new(line.first(), position)
            }
            .labelled(line.label.clone())
        };
        let held = match (east.or(north), up, position) {
            (None, None, _) => return Ok(Event::Point(Box::new(given(position, true)))),
            (Some(_), None, _) => position.without_height(),
            (
                None,
                Some(_),
                Position::Plane {
                    elev: Some(elev), ..
                }
                | Position::Geographic {
                    elev: Some(elev), ..
                },
            ) => Position::Elevation(elev),
            _ => position,
        };
        if held != position {
            out.point(given(position, true));
        }
        let mut variances = Vector3::zeros();
        for (axis, sigma) in held.parts().keep(sigmas).into_iter().enumerate() {
            if sigma == Some(None) {
                out.assume(
                    "a coordinate that is free, where it cannot be parted from one that \
                 is held, gets a standard deviation of 10 m",
                );
            }
            variances[axis] = sigma.map_or(0.0, |sigma| sigma.map_or(FREE * FREE, Length::squared));
        }
        let accuracy = (variances.sum() > 0.0)
            .then(|| Accuracy::Local(CovEnu(Matrix3::from_diagonal(&variances))));
        Ok(Event::Point(Box::new(Given {
            accuracy,
            ..given(held, false)
        })))
    }

    /// Takes any line that is not a total-station observation.
    pub fn take(&mut self, line: &Line<'_>, is_flat: bool, out: &mut Transcript<'_>) -> Read {
        match line.code.as_str() {
            "G2" | "G3" => self.weigh(line, out),
            "C" | "CH" | "P" | "PH" | "E" => {
                out.record(line.text, |out| self.point(line, is_flat, out))
            }
            code => {
                out.skip_record(code);
                Ok(())
            }
        }
    }
}

/// None for a coordinate that is free.
type Sigmas = [Option<Length>; 3];

fn sigma(word: &str, out: &mut Transcript<'_>) -> Read<Option<Length>> {
    match word {
        "!" => Ok(Some(Length::ZERO)),
        "*" | "" => Ok(None),
        text => out.length(text),
    }
}
