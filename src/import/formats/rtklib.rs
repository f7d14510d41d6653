//! RTKLIB solutions. A static run's rows are successive estimates of one point, so only the last is
//! read, whichever way the filter ran; a kinematic run gives a fix for each epoch.

use super::super::Problem;
use super::super::transcript::{Event, Given, Read, Transcript, Vector, numerals};
use super::{first_words, nth};
use crate::book::{Accuracy, Antenna, Label, Position};
use crate::gsdm::{CovEnu, CovXyz, Ecef, Ellipsoid, Enu, Geodetic, symmetric};
use crate::import::raw_gnss::{RawFix, quality_named};
use crate::units::{Angle, Length, LengthUnit};

const EARTH: Ellipsoid = Ellipsoid::WGS84;
/// Sigmas are printed to 0.1 mm, and may print as zero. So much is added to each variance to cover
/// the rounding.
const ROUNDING: f64 = 1e-8;

fn is_heading(line: &str) -> bool {
    line.starts_with('%')
        && ["x-ecef(m)", "latitude(", "e-baseline(m)"]
            .iter()
            .any(|column| line.contains(column))
        && line.contains(" ns ")
}

pub(super) fn recognise(lines: &[&str]) -> bool {
    lines.iter().take(80).any(|line| is_heading(line))
}

/// Latitude, longitude and height from three words, or from seven where the angles are degrees,
/// minutes and seconds.
fn geodetic(words: &[&str], sexagesimal: bool) -> Read<Geodetic> {
    let width = if sexagesimal { 3 } else { 1 };
    let angle = |at: usize| -> Read<Angle> {
        let parts = if sexagesimal {
            [nth(words, at), nth(words, at + 1), nth(words, at + 2)]
        } else {
            [nth(words, at), "0", "0"]
        };
        let [degrees, minutes, seconds] = numerals(parts, "part of the position")?;
        let size = degrees.abs() + minutes / 60.0 + seconds / 3600.0;
        Ok(Angle::from_degrees(size.copysign(degrees)))
    };
    let [h] = numerals([nth(words, 2 * width)], "the height")?;
    Ok(Geodetic {
        lat: angle(0)?,
        lon: angle(width)?,
        h: Length::from_metres(h),
    })
}

/// What the Q column says of a solution.
fn solution_kind(quality: &str) -> &'static str {
    match quality.parse::<usize>() {
        Ok(1) => "fixed",
        Ok(2) => "float",
        Ok(3) => "SBAS",
        Ok(4) => "DGPS",
        Ok(5) => "single",
        Ok(6) => "PPP",
        _ => "unknown",
    }
}

/// Whether the header's antenna item ends in a height other than zero.
fn has_antenna_height(item: &str) -> bool {
    let offsets = item.trim_end_matches([')', ' ']);
    let up = offsets.rsplit([' ', '(']).next().unwrap_or_default();
    up.parse::<f64>().is_ok_and(|up| up != 0.0)
}

struct SolutionFormat {
    geocentric: bool,
    baseline: bool,
    sexagesimal: bool,
    above_geoid: bool,
    /// For a kinematic run, the antenna height that is still in its positions.
    pole: Option<Length>,
    base: Option<Ecef>,
}

impl SolutionFormat {
    fn row(&self, name: &str, line: &str, out: &mut Transcript<'_>) -> Read<Event> {
        let words: Vec<&str> = line
            .split([' ', '\t', ',', ';'])
            .filter(|word| !word.is_empty())
            .collect();
        let (time, words) = words
            .split_at_checked(2)
            .ok_or(Problem::missing("the position"))?;
        let quality = if self.sexagesimal { 7 } else { 3 };
        // The age and the ratio end a row, so with fewer words one of the others has gone.
        if words.len() < quality + 10 {
            return Err(Problem::missing("a column"));
        }
        // The cross terms are signed square roots, in the order 12, 23, 31.
        let [a, b, c, ab, bc, ca] = numerals(
            [2, 3, 4, 5, 6, 7].map(|index| nth(words, quality + index)),
            "a sigma",
        )?
        .map(|root| root * root.abs());
        let ordered = if self.geocentric || self.baseline {
            [a, ab, ca, b, bc, c]
        } else {
            [b, ab, bc, a, ca, c]
        };
        let cov = symmetric(ordered) + nalgebra::Matrix3::identity() * ROUNDING;
        let accuracy = Some(if self.geocentric {
            Accuracy::Geocentric(CovXyz(cov))
        } else {
            Accuracy::Local(CovEnu(cov))
        });
        let kind = solution_kind(nth(words, quality));
        let is_a_fix = self.pole.is_some() && !self.baseline && !self.above_geoid;
        if kind != "fixed" && !is_a_fix {
            out.assume(format!(
                "a solution is {kind}, not fixed, and is likely worse than its sigmas say"
            ));
        }
        let label = Label {
            desc: format!("{} {kind}", time.join(" ")).into(),
            ..Label::default()
        };
        let three = || numerals(first_words(words), "a coordinate");
        if self.baseline {
            let base = self
                .base
                .ok_or(Problem::missing("the base's position (% ref pos)"))?;
            let difference = EARTH.frame(base).to_ecef(Enu(three()?.into()));
            let vector = Vector::new("BASE", name, difference, accuracy);
            return Ok(Event::Vector(Box::new(Vector { label, ..vector })));
        }
        let position = if self.geocentric {
            Position::Geocentric(Ecef(three()?.into()))
        } else {
            let at = geodetic(words, self.sexagesimal)?;
            if self.above_geoid {
                Position::Geographic {
                    lat: at.lat,
                    lon: at.lon,
                    elev: Some(at.h),
                }
            } else {
                Position::Geodetic(at)
            }
        };
        let antenna = match position {
            Position::Geocentric(xyz) => Some(Antenna::Geocentric(xyz)),
            Position::Geodetic(at) => Some(Antenna::Geodetic(at)),
            _ => None,
        };
        if let Some((antenna, pole)) = antenna.zip(self.pole) {
            let quality = quality_named(kind);
            return Ok(Event::Fix(Box::new(RawFix {
                accuracy,
                quality,
                label,
                ..RawFix::new(name, antenna, pole)
            })));
        }
        Ok(Event::Point(Box::new(Given {
            accuracy,
            label,
            ..Given::new(name, position)
        })))
    }
}

pub(super) fn read(text: &str, out: &mut Transcript<'_>) -> Read {
    let header = || text.lines().filter(|line| line.starts_with('%'));
    let item = |name: &str| {
        header()
            .find_map(|line| {
                line.split_once(':')
                    .filter(|(label, _)| label.contains(name))
            })
            .map_or("", |(_, value)| value)
    };
    let heading = header().find(|line| is_heading(line)).unwrap_or_default();
    let geocentric = heading.contains("x-ecef");
    let baseline = heading.contains("baseline");
    let base: Vec<&str> = item("ref pos")
        .split([' ', ','])
        .filter(|word| !word.is_empty())
        .collect();
    let base = if baseline && !base.is_empty() {
        Some(geodetic(&base, base.len() > 3)?)
    } else {
        None
    };
    if header().any(|line| line.contains("=Tokyo")) {
        return Err(Problem::unreadable(
            "Tokyo",
            "a datum on another ellipsoid; have RTKLIB write WGS84",
        ));
    }
    let above_geoid = header().any(|line| line.contains("/geodetic"));
    out.set_units(Some(LengthUnit::Metre), None);
    let is_static =
        item("pos mode").to_lowercase().contains("static") && !item("pos mode").contains("start");
    let is_on_the_mark = has_antenna_height(item("antenna1"));
    let takes_a_pole = !is_on_the_mark && !is_static && !baseline && !above_geoid;
    let supplied = out.supplied_hr().ok().filter(|_| takes_a_pole);
    let layout = SolutionFormat {
        pole: (!is_static).then(|| supplied.unwrap_or_default()),
        geocentric,
        baseline,
        sexagesimal: heading.contains("(d'"),
        above_geoid,
        base: base.map(|base| EARTH.ecef(base)),
    };
    if let Some(base) = base {
        out.point(Given::new("BASE", Position::Geodetic(base)));
    }
    if !is_on_the_mark && supplied.is_none() {
        out.assume(
            "the run has no antenna height, so its positions are the antenna's and not the mark's",
        );
    }
    let rows = text
        .lines()
        .filter(|line| !line.starts_with('%') && !line.trim().is_empty())
        .count();

    let mut epoch = 0;
    out.each_line(text, |out, line| {
        if line.starts_with('%') {
            return Ok(());
        }
        epoch += 1;
        let is_row = line.trim_start().starts_with(|c: char| c.is_ascii_digit());
        if is_static && epoch != rows && is_row {
            out.skip("earlier estimate of the static position");
            return Ok(());
        }
        let name = if is_static {
            "ROVER".to_owned()
        } else {
            format!("ROVER{epoch}")
        };
        out.record(line, |out| layout.row(&name, line, out))
    })
}
