//! RTKLIB solutions. A static run's rows are successive estimates of one point, so only the last is
//! read; a kinematic run gives a point for each epoch.

use super::super::Problem;
use super::super::transcript::{Event, Given, Read, Transcript, Vector, numerals};
use super::nth;
use crate::book::{Accuracy, Label, Position};
use crate::gsdm::{CovEnu, CovXyz, Ecef, Ellipsoid, Enu, Geodetic, symmetric};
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
    let angle = |at: usize| {
        let [d, m, s] = numerals(
            [0, 1, 2].map(|part| {
                if part < width {
                    nth(words, at + part)
                } else {
                    "0"
                }
            }),
            "part of the position",
        )?;
        Ok::<_, Problem>(Angle::from_degrees(
            (d.abs() + m / 60.0 + s / 3600.0).copysign(d),
        ))
    };
    let [h] = numerals([nth(words, 2 * width)], "the height")?;
    Ok(Geodetic {
        lat: angle(0)?,
        lon: angle(width)?,
        h: Length::from_metres(h),
    })
}

struct Layout {
    geocentric: bool,
    baseline: bool,
    sexagesimal: bool,
    above_geoid: bool,
    base: Option<Ecef>,
}

impl Layout {
    fn row(&self, name: &str, line: &str, out: &mut Transcript<'_>) -> Read<Event> {
        let words: Vec<&str> = line
            .split([' ', '\t', ',', ';'])
            .filter(|word| !word.is_empty())
            .collect();
        let (time, words) = words
            .split_at_checked(2)
            .ok_or(Problem::missing("the position"))?;
        let quality = if self.sexagesimal { 7 } else { 3 };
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
        let kind = ["fixed", "float", "SBAS", "DGPS", "single", "PPP"]
            .get(
                nth(words, quality)
                    .parse::<usize>()
                    .unwrap_or(0)
                    .wrapping_sub(1),
            )
            .unwrap_or(&"unknown");
        if *kind != "fixed" {
            out.warn(format!(
                "a solution is {kind}, not fixed, and is likely worse than its sigmas say"
            ));
        }
        let label = Label {
            desc: format!("{} {kind}", time.join(" ")).into(),
            ..Label::default()
        };
        let three = || numerals([0, 1, 2].map(|index| nth(words, index)), "a coordinate");
        let position = if self.baseline {
            let base = self
                .base
                .ok_or(Problem::missing("the base's position (% ref pos)"))?;
            return Ok(Event::Vector(Box::new(Vector {
                label,
                ..Vector::new(
                    "BASE",
                    name,
                    EARTH.frame(base).to_ecef(Enu(three()?.into())),
                    accuracy,
                )
            })));
        } else if self.geocentric {
            Position::Geocentric(Ecef(three()?.into()))
        } else {
            let at = geodetic(words, self.sexagesimal)?;
            if self.above_geoid {
                Position::Geographic {
                    lat: at.lat,
                    lon: at.lon,
                    elev: at.h,
                }
            } else {
                Position::Geodetic(at)
            }
        };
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
    let base = Some(base)
        .filter(|words| baseline && !words.is_empty())
        .map(|words| geodetic(&words, words.len() > 3))
        .transpose()?;
    if header().any(|line| line.contains("=Tokyo")) {
        return Err(Problem::unreadable(
            "Tokyo",
            "a datum on another ellipsoid; have RTKLIB write WGS84",
        ));
    }
    let above_geoid = header().any(|line| line.contains("/geodetic"));
    let layout = Layout {
        geocentric,
        baseline,
        sexagesimal: heading.contains("(d'"),
        above_geoid,
        base: base.map(|base| EARTH.ecef(base)),
    };
    out.set_units(Some(LengthUnit::Metre), None);
    if let Some(base) = base {
        out.point(Given::new("BASE", Position::Geodetic(base)));
    }
    if item("antenna1")
        .trim_end_matches([')', ' '])
        .rsplit([' ', '('])
        .next()
        .and_then(|up| up.parse::<f64>().ok())
        .is_none_or(|up| up == 0.0)
    {
        out.warn(
            "the run has no antenna height, so its positions are the antenna's and not the mark's",
        );
    }
    let is_static =
        item("pos mode").to_lowercase().contains("static") && !item("pos mode").contains("start");
    let rows = text
        .lines()
        .filter(|line| !line.starts_with('%') && !line.trim().is_empty())
        .count();
    let mut epoch = 0;
    out.each_line(text, |out, line| {
        epoch += usize::from(!line.starts_with('%'));
        match line.starts_with('%') {
            true => Ok(()),
            false
                if is_static
                    && epoch
                        != if item("solution").contains("backward") {
                            1
                        } else {
                            rows
                        } =>
            {
                out.skip("earlier estimate of the static position");
                Ok(())
            }
            false => out.record(line, |out| {
                layout.row(
                    &if is_static {
                        "ROVER".to_owned()
                    } else {
                        format!("ROVER{epoch}")
                    },
                    line,
                    out,
                )
            }),
        }
    })
}
