//! Sokkia SDR33 and SDR2x: fixed columns, with decimal angles.

use super::super::Problem;
use super::super::transcript::{Event, RawShot, Read, Transcript, columns, needed, numeral};
use crate::book::{Label, Verb};
use crate::units::{Angle, AngleUnit, Length, LengthUnit};

pub(super) fn recognise(lines: &[&str]) -> bool {
    lines
        .iter()
        .take(5)
        .any(|line| line.starts_with("00") && columns(line, 4, 7) == "SDR")
}

#[derive(Default)]
struct Layout {
    name: usize,
    number: usize,
    /// A full circle in the file's angle unit.
    circle: f64,
    east_first: bool,
    from_horizon: bool,
    station: String,
    heights: [Option<Length>; 2],
    in_bad_set: usize,
}

impl Layout {
    /// A record's fields: so many names, then so many numbers, then a description.
    fn split<'a, const N: usize>(&self, line: &'a str, names: usize) -> [&'a str; N] {
        let mut from = 4;
        std::array::from_fn(|index| {
            let width = if index < names {
                self.name
            } else if index + 1 < N {
                self.number
            } else {
                16
            };
            from += width;
            columns(line, from - width, from)
        })
    }

    fn angle(&self, text: &str) -> Read<Option<Angle>> {
        Ok(numeral(text)?.map(|value| Angle::FULL * (value / self.circle)))
    }

    fn north_east<'a>(&self, [first, second, height]: [&'a str; 3]) -> [&'a str; 3] {
        if self.east_first {
            [second, first, height]
        } else {
            [first, second, height]
        }
    }

    fn header(&mut self, line: &str, us_feet: bool, out: &mut Transcript<'_>) -> Read {
        (self.name, self.number) = if columns(line, 4, 9) == "SDR33" {
            (16, 16)
        } else {
            (4, 10)
        };
        // The six flags end the line. A re-encoded date may have shifted them from their columns.
        let flags = line
            .rsplit(|c: char| !c.is_ascii_digit())
            .next()
            .filter(|digits| digits.len() >= 6)
            .map_or(columns(line, 40, 46), |digits| &digits[digits.len() - 6..]);
        let flag = |index: usize| columns(flags, index, index + 1);
        let (unit, circle) = match flag(0) {
            "1" => (AngleUnit::Degree, 360.0),
            "2" => (AngleUnit::Gon, 400.0),
            "3" | "4" => (AngleUnit::Degree, 6400.0),
            other => {
                return Err(Problem::unreadable(
                    other,
                    "not an angle unit (column 41 is 1 to 4)",
                ));
            }
        };
        let length = match flag(1) {
            "1" => LengthUnit::Metre,
            "2" if !us_feet => LengthUnit::Foot,
            "2" | "3" => LengthUnit::UsFoot,
            other => {
                return Err(Problem::unreadable(
                    other,
                    "not a length unit (column 42 is 1 or 2)",
                ));
            }
        };
        out.set_units(Some(length), Some(unit));
        self.circle = circle;
        self.east_first = flag(4) == "2";
        Ok(())
    }

    fn stand_on(&mut self, station: &str, out: &mut Transcript<'_>) {
        if !station.is_empty() && station != self.station {
            self.station = station.to_owned();
            out.station(station);
        }
    }

    fn record(&mut self, line: &str, out: &mut Transcript<'_>) -> Read {
        match columns(line, 0, 2) {
            "01" => self.from_horizon = columns(line, 50, 51) == "2",
            "02" => {
                let [name, first, second, height, hi, description] = self.split(line, 1);
                out.coordinates(
                    name,
                    self.north_east([first, second, height]),
                    Label::described(description),
                )?;
                out.setup(name, hi)?;
                self.station = name.to_owned();
                self.heights[0] = out.length(hi)?;
            }
            "03" => {
                let [hr, _] = self.split(line, 0);
                out.hr(hr)?;
                self.heights[1] = out.length(hr)?;
            }
            "07" => {
                let [station, backsight, azimuth, circle, _] = self.split(line, 2);
                self.stand_on(station, out);
                out.backsight(backsight, self.angle(azimuth)?, self.angle(circle)?);
            }
            "08" => {
                let [name, first, second, height, description] = self.split(line, 1);
                out.coordinates(
                    name,
                    self.north_east([first, second, height]),
                    Label::described(description),
                )?;
            }
            "09" => {
                let [station, name, sd, vertical, hz, description] = self.split(line, 2);
                self.stand_on(station, out);
                let rejected = (self.in_bad_set > 0).then_some("the file marks its set as bad");
                self.in_bad_set = self.in_bad_set.saturating_sub(1);
                let corrected = columns(line, 2, 4) == "MC";
                self.observed(line, corrected, out, |out| {
                    let za = self.angle(vertical)?.map(|angle| {
                        if self.from_horizon {
                            (Angle::RIGHT - angle).on_circle()
                        } else {
                            angle
                        }
                    });
                    let shot = RawShot::new(
                        name,
                        needed(self.angle(hz), "the horizontal angle")?,
                        za,
                        out.length(sd)?,
                    );
                    Ok(RawShot {
                        rejected,
                        is_azimuth: corrected,
                        ..shot.labelled(Label::described(description))
                    })
                })?;
            }
            "10" => out.job_name(columns(line, 4, 20)),
            "11" => {
                let [station, name, azimuth, level, rise, description] = self.split(line, 2);
                match (
                    self.angle(azimuth)?,
                    out.length(level)?.zip(out.length(rise)?),
                ) {
                    (Some(azimuth), Some((level, rise))) => {
                        self.stand_on(station, out);
                        let shot = RawShot {
                            verb: Verb::Fs,
                            is_azimuth: true,
                            ..RawShot::levelled(name, azimuth, level, rise)
                                .labelled(Label::described(description))
                        };
                        self.observed(line, true, out, |_| Ok(shot))?;
                    }
                    (Some(azimuth), None) => {
                        out.azimuths
                            .push((station.to_owned(), name.to_owned(), azimuth))
                    }
                    (None, _) => out.skip_record("11"),
                }
            }
            "12" if columns(line, self.name + 10, self.name + 11) == "2" => {
                self.in_bad_set = columns(line, self.name + 4, self.name + 7)
                    .parse()
                    .unwrap_or(0)
            }
            "13" => out.skip("note"),
            kind => out.skip_record(kind),
        }
        Ok(())
    }

    /// Takes a shot. One that is `reduced` already runs from mark to mark, so it is booked with no
    /// heights.
    fn observed(
        &self,
        line: &str,
        reduced: bool,
        out: &mut Transcript<'_>,
        read: impl FnOnce(&mut Transcript<'_>) -> Read<RawShot>,
    ) -> Read {
        let heights = |[hi, hr]: [Option<Length>; 2], out: &mut Transcript<'_>| {
            reduced.then(|| [Event::Hi(hi), Event::Hr(hr)].map(|event| out.push(event)))
        };
        heights([Some(Length::ZERO); 2], out);
        out.shot(line, read)?;
        heights(self.heights, out);
        Ok(())
    }
}

pub(super) fn read(text: &str, out: &mut Transcript<'_>) -> Read {
    let us_feet = text.lines().any(|line| line.starts_with("13DU3"));
    let mut layout = Layout::default();
    out.each_line(text, |out, line| {
        match line.starts_with("00") && columns(line, 4, 7) == "SDR" {
            true => layout.header(line, us_feet, out),
            false if layout.name == 0 => {
                out.skip("line before the header");
                Ok(())
            }
            false => layout.record(line, out),
        }
    })
}
