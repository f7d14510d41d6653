//! Sokkia SDR33 and SDR2x: fixed columns, with decimal angles.

use super::super::Problem;
use super::super::transcript::{
    Event, RawShot, Read, Transcript, columns, is_among, needed, numeral,
};
use crate::book::{Label, Verb};
use crate::units::{Angle, AngleUnit, Length, LengthUnit};

fn is_header(line: &str) -> bool {
    line.starts_with("00") && columns(line, 4, 7) == "SDR"
}

pub(super) fn recognise(lines: &[&str]) -> bool {
    lines.iter().take(5).any(|line| is_header(line))
}

#[derive(Default)]
struct SdrReader {
    /// 0 until the header is read.
    name_width: usize,
    number_width: usize,
    /// A full circle in the file's angle unit.
    circle: f64,
    east_first: bool,
    from_horizon: bool,
    turns_left: bool,
    station: String,
    hi: Option<Length>,
    hr: Option<Length>,
    /// How many of the coming shots belong to a set marked as bad.
    in_bad_set: usize,
}

impl SdrReader {
    /// A record's fields: so many names, then so many numbers, then a description.
    fn split<'a, const N: usize>(&self, line: &'a str, names: usize) -> [&'a str; N] {
        let mut from = 4;
        std::array::from_fn(|index| {
            let width = if index < names {
                self.name_width
            } else if index + 1 < N {
                self.number_width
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

    /// A reading of the horizontal circle, made clockwise.
    fn reading(&self, text: &str) -> Read<Option<Angle>> {
        let clockwise = |angle: Angle| {
            if self.turns_left {
                (-angle).on_circle()
            } else {
                angle
            }
        };
        Ok(self.angle(text)?.map(clockwise))
    }

    /// Record 01, whose offsets are those of a distance meter that is not on the telescope's axis.
    fn instrument(&mut self, line: &str, out: &mut Transcript<'_>) -> Read {
        self.from_horizon = columns(line, 50, 51) == "2";
        for from in [51, 51 + self.number_width] {
            let offset = columns(line, from, from + self.number_width);
            if !offset.is_empty() && offset.parse() != Ok(0.0) {
                out.leave_unread("the EDM and reflector offsets are not applied");
            }
        }
        Ok(())
    }

    fn north_east<'a>(&self, [first, second, height]: [&'a str; 3]) -> [&'a str; 3] {
        if self.east_first {
            [second, first, height]
        } else {
            [first, second, height]
        }
    }

    fn header(&mut self, line: &str, foot: Option<LengthUnit>, out: &mut Transcript<'_>) -> Read {
        let is_sdr33 = columns(line, 4, 9) == "SDR33";
        self.name_width = if is_sdr33 { 16 } else { 4 };
        self.number_width = if is_sdr33 { 16 } else { 10 };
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
            "2" => foot.unwrap_or_else(|| out.some_foot()),
            "3" => LengthUnit::UsFoot,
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
        self.turns_left = flag(5) == "2";
        out.expect_among(flag(4), "1 2", "as the order of coordinates");
        out.expect_among(flag(5), "1 2", "as the direction of angles");
        out.remark(columns(line, 20, 40));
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
            "01" => self.instrument(line, out)?,
            "02" => {
                let [name, first, second, height, hi, description] = self.split(line, 1);
                out.coordinates(
                    name,
                    self.north_east([first, second, height]),
                    Label::described(description),
                )?;
                out.setup(name, hi)?;
                self.station = name.to_owned();
                self.hi = out.length(hi)?;
            }
            "03" => {
                let [hr, _] = self.split(line, 0);
                out.hr(hr)?;
                self.hr = out.length(hr)?;
            }
            "07" => {
                let [station, backsight, azimuth, circle, _] = self.split(line, 2);
                self.stand_on(station, out);
                out.backsight(backsight, self.angle(azimuth)?, self.reading(circle)?);
            }
            "08" => {
                let [name, first, second, height, description] = self.split(line, 1);
                out.coordinates(
                    name,
                    self.north_east([first, second, height]),
                    Label::described(description),
                )?;
            }
            "09" => self.observation(line, out)?,
            "10" => out.job_name(columns(line, 4, 20)),
            "11" => self.reduced_observation(line, out)?,
            "12" if columns(line, self.name_width + 10, self.name_width + 11) == "2" => {
                self.in_bad_set = columns(line, self.name_width + 4, self.name_width + 7)
                    .parse()
                    .unwrap_or(0)
            }
            "13" if is_among(columns(line, 2, 4), "NM TS") => out.remark(columns(line, 4, 64)),
            "13" => out.skip("note"),
            "06" => out.scale_factor(numeral(columns(line, 4, 20))?),
            // The instrument has applied the weather, and a set's shots are read one by one.
            kind => out.pass_over(kind, "05 12"),
        }
        Ok(())
    }

    fn zenith(&self, text: &str) -> Read<Option<Angle>> {
        match self.angle(text)? {
            Some(angle) if self.from_horizon => Ok(Some((Angle::RIGHT - angle).on_circle())),
            zenith => Ok(zenith),
        }
    }

    /// Record 09: a slope distance and two circle readings.
    fn observation(&mut self, line: &str, out: &mut Transcript<'_>) -> Read {
        let [station, name, sd, vertical, hz, description] = self.split(line, 2);
        self.stand_on(station, out);
        let rejected = (self.in_bad_set > 0).then_some("the file marks its set as bad");
        self.in_bad_set = self.in_bad_set.saturating_sub(1);
        let corrected = columns(line, 2, 4) == "MC";
        self.observed(line, corrected, out, |out| {
            let za = self.zenith(vertical)?;
            let ha = if corrected {
                self.angle(hz)
            } else {
                self.reading(hz)
            };
            let ha = needed(ha, "the horizontal angle")?;
            let sd = out.length(sd)?;
            let shot = match za
                .zip(sd)
                .filter(|(_, sd)| corrected && *sd != Length::ZERO)
            {
                // Curvature and refraction are already in an MC record's zenith.
                Some((za, sd)) => {
                    let (sin, cos) = za.sin_cos();
                    RawShot::levelled(name, ha, sd * sin.abs(), sd * cos)
                }
                None => RawShot::new(name, ha, za, sd),
            };
            Ok(RawShot {
                rejected,
                is_azimuth: corrected,
                ..shot.labelled(Label::described(description))
            })
        })
    }

    /// Record 11: an azimuth, with or without a level distance and a rise.
    fn reduced_observation(&mut self, line: &str, out: &mut Transcript<'_>) -> Read {
        let [station, name, azimuth, level, rise, description] = self.split(line, 2);
        let azimuth = self.angle(azimuth)?;
        let level = out.length(level)?;
        let rise = out.length(rise)?;
        let Some(azimuth) = azimuth else {
            out.skip_record("11");
            return Ok(());
        };
        let Some(level) = level else {
            out.azimuths
                .push((station.to_owned(), name.to_owned(), azimuth));
            return Ok(());
        };
        self.stand_on(station, out);
        let shot = match rise {
            Some(rise) => RawShot::levelled(name, azimuth, level, rise),
            None => RawShot::flat(name, azimuth, level),
        };
        let shot = RawShot {
            verb: Verb::Fs,
            is_azimuth: true,
            ..shot.labelled(Label::described(description))
        };
        self.observed(line, true, out, |_| Ok(shot))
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
        if !reduced {
            return out.shot(line, read);
        }
        out.push(Event::Hi(Some(Length::ZERO)));
        out.push(Event::Hr(Some(Length::ZERO)));
        out.shot(line, read)?;
        out.push(Event::Hi(self.hi));
        out.push(Event::Hr(self.hr));
        Ok(())
    }
}

pub(super) fn read(text: &str, out: &mut Transcript<'_>) -> Read {
    // The header says only "feet", and a note may say which.
    let foot = text.lines().find_map(|line| match columns(line, 0, 5) {
        "13DU2" => Some(LengthUnit::Foot),
        "13DU3" => Some(LengthUnit::UsFoot),
        _ => None,
    });
    let last_line = text.trim_end().lines().count() as u32;
    let mut reader = SdrReader::default();
    out.each_line(text, |out, line| {
        if is_header(line) {
            return reader.header(line, foot, out);
        }
        if out.line == last_line && line.len() == 5 && line.parse::<u32>().is_ok() {
            out.skip("checksum");
            return Ok(());
        }
        if reader.name_width == 0 {
            out.skip_unread("line before the header");
            return Ok(());
        }
        reader.record(line, out)
    })
}
