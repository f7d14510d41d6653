//! GGA and GST sentences. They are read here in double precision and at any length, which a survey
//! receiver's need.

use super::Position;
use crate::book::Quality;
use crate::gsdm::{CovEnu, Geodetic};
use crate::units::{Angle, Length};

/// A GST serves the epochs of so many seconds after it, since it may come less often than they do.
const ACCURACY_LASTS: f64 = 5.0;

/// Why an epoch gives no position.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Unusable {
    #[error("the receiver has no position")]
    NoFix,
    #[error("the position is estimated, typed or simulated, and not measured")]
    NotMeasured,
    #[error("the GGA has no geoid separation, so what its altitude is above is not known")]
    NoSeparation,
}

/// What a line turns out to be.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Sentence {
    /// An epoch. It comes again, with the same time, if its own accuracy follows it.
    Position(Position),
    Unusable(Unusable),
    /// It changes no position.
    Other,
    /// No sentence at all, or a GGA or GST that is damaged.
    Garbled,
}

fn number(field: &str) -> Option<f64> {
    field.parse().ok().filter(|value: &f64| value.abs() < 1e7)
}

fn time_of_day(field: &str) -> Option<f64> {
    let hours: u8 = field.get(..2)?.parse().ok()?;
    let minutes: u8 = field.get(2..4)?.parse().ok()?;
    Some(f64::from(hours) * 3600.0 + f64::from(minutes) * 60.0 + number(field.get(4..)?)?)
}

/// Degrees and minutes run together. `sides` are the letters for plus and minus.
fn angle(field: &str, side: &str, sides: [&str; 2], most: f64) -> Option<Angle> {
    let packed = number(field).filter(|own| *own >= 0.0)?;
    let minutes = packed % 100.0;
    let degrees = (packed / 100.0).trunc() + minutes / 60.0;
    let sign = [1.0, -1.0][sides.iter().position(|own| *own == side)?];
    (minutes < 60.0 && degrees <= most).then(|| Angle::from_degrees(sign * degrees))
}

/// The outer none is for a damaged sentence.
fn gga(fields: &[&str]) -> Option<Result<Position, Unusable>> {
    let [
        time,
        lat,
        north,
        lon,
        east,
        quality,
        satellites,
        _,
        altitude,
        unit,
        separation,
        ..,
    ] = fields
    else {
        return None;
    };
    let quality = match *quality {
        "4" => Quality::Fixed,
        "5" => Quality::Float,
        "2" | "9" => Quality::Dgps,
        "1" | "3" => Quality::Single,
        "0" | "" => return Some(Err(Unusable::NoFix)),
        _ => return Some(Err(Unusable::NotMeasured)),
    };
    if separation.is_empty() {
        return Some(Err(Unusable::NoSeparation));
    }
    let h = number(altitude).filter(|_| *unit == "M")? + number(separation)?;
    Some(Ok(Position {
        time: time_of_day(time)?,
        at: Geodetic {
            lat: angle(lat, north, ["N", "S"], 90.0)?,
            lon: angle(lon, east, ["E", "W"], 180.0)?,
            h: Length::from_metres(Some(h).filter(|h| h.abs() < 50_000.0)?),
        },
        quality,
        satellites: satellites.parse().ok(),
        accuracy: None,
    }))
}

/// Receivers scale their ellipses as they please, so only its correlation is taken.
fn correlation(major: &str, minor: &str, azimuth: &str) -> Option<f64> {
    let [major, minor] = [number(major)?.powi(2), number(minor)?.powi(2)];
    let (sin, cos) = number(azimuth)?.to_radians().sin_cos();
    let north = major * cos * cos + minor * sin * sin;
    let east = major * sin * sin + minor * cos * cos;
    let correlation = (major - minor) * sin * cos / (north * east).sqrt();
    correlation
        .is_finite()
        .then(|| correlation.clamp(-0.99, 0.99))
}

/// Its time, and its accuracy. A sigma of 0 is one that is not known.
fn gst(fields: &[&str]) -> Option<(f64, CovEnu)> {
    let [time, _, major, minor, azimuth, north, east, up, ..] = fields else {
        return None;
    };
    let [north, east, up] =
        [north, east, up].map(|field| number(field).filter(|sigma| *sigma > 0.0));
    let [north, east, up] = [north?, east?, up?];
    let across = correlation(major, minor, azimuth).unwrap_or(0.0) * north * east;
    let cov = crate::gsdm::symmetric([east * east, across, 0.0, north * north, 0.0, up * up]);
    Some((time_of_day(time)?, CovEnu(cov)))
}

/// What stands between the last `$` and its checksum, if that is right.
fn checked(line: &str) -> Option<&str> {
    let (body, checksum) = line.rsplit_once('$')?.1.trim_end().rsplit_once('*')?;
    let sum = body.bytes().fold(0, |sum, byte| sum ^ byte);
    (checksum.len() == 2 && u8::from_str_radix(checksum, 16) == Ok(sum)).then_some(body)
}

/// Pairs sentences by their times.
#[derive(Debug, Default)]
pub struct Decoder {
    last: Option<Position>,
    accuracy: Option<(f64, CovEnu)>,
}

impl Decoder {
    fn with_accuracy(&mut self, mut position: Position) -> Sentence {
        // The accuracy of a fixed solution says nothing of the float one that follows it.
        let has_changed = self
            .last
            .is_some_and(|last| last.quality != position.quality);
        let lasts = if has_changed { 0.0 } else { ACCURACY_LASTS };
        self.accuracy = self
            .accuracy
            .filter(|(time, _)| (0.0..=lasts).contains(&position.seconds_since(*time)));
        position.accuracy = self.accuracy.map(|(_, cov)| cov);
        self.last = Some(position);
        Sentence::Position(position)
    }

    pub fn take(&mut self, line: &str) -> Sentence {
        let Some(body) = checked(line) else {
            let is_a_vendors = line.starts_with(['$', '#', '!'])
                && !line.contains("GGA,")
                && !line.contains("GST,");
            return if is_a_vendors {
                Sentence::Other
            } else {
                Sentence::Garbled
            };
        };
        let fields: Vec<&str> = body.split(',').collect();
        match fields[0].get(2..) {
            Some("GGA") => match gga(&fields[1..]) {
                Some(Ok(position)) => self.with_accuracy(position),
                Some(Err(why)) => {
                    *self = Self::default();
                    Sentence::Unusable(why)
                }
                None => Sentence::Garbled,
            },
            Some("GST") => {
                self.accuracy = gst(&fields[1..]);
                let own = self
                    .last
                    .filter(|last| self.accuracy.is_some_and(|(time, _)| time == last.time));
                own.map_or(Sentence::Other, |position| self.with_accuracy(position))
            }
            _ => Sentence::Other,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn take(decoder: &mut Decoder, body: &str) -> Sentence {
        decoder.take(&format!(
            "${body}*{:02X}",
            body.bytes().fold(0, |sum, byte| sum ^ byte)
        ))
    }

    fn position(decoder: &mut Decoder, body: &str) -> Position {
        match take(decoder, body) {
            Sentence::Position(position) => position,
            other => panic!("{other:?}"),
        }
    }

    const GGA: &str = "GNGGA,235959.00,3330.00600,S,05712.01200,W,4,20,0.9,403.600,M,-32.133,M,1,0";

    #[test]
    fn the_height_is_altitude_plus_separation_and_the_ellipse_gives_only_the_correlation() {
        let mut decoder = Decoder::default();
        let at = position(&mut decoder, GGA).at;
        assert!(
            (at.lat.degrees() + 33.5001).abs() < 1e-12
                && (at.lon.degrees() + 57.2002).abs() < 1e-12
        );
        assert!((at.h.metres() - 371.467).abs() < 1e-9);
        // Trimble's ellipse of 1.479 by 0.673 at 24.1° has the cross term 0.6465. Here it is
        // doubled.
        let cov = position(
            &mut decoder,
            "GNGST,235959.00,1,2.958,1.346,24.1,1.379,0.861,2",
        )
        .accuracy
        .unwrap()
        .0;
        assert!((cov.m12 - 0.6465).abs() < 1e-3 && (cov.m11 - 0.861 * 0.861).abs() < 1e-12);
    }

    #[test]
    fn an_accuracy_outlasts_midnight_and_not_a_change_of_solution() {
        let mut decoder = Decoder::default();
        take(&mut decoder, GGA);
        take(&mut decoder, "GNGST,235959.00,1,,,,0.01,0.01,0.02");
        assert!(
            position(&mut decoder, &GGA.replace("235959", "000000"))
                .accuracy
                .is_some()
        );
        let float = GGA.replace("235959", "000001").replace(",4,", ",5,");
        assert!(position(&mut decoder, &float).accuracy.is_none());
    }

    #[test]
    fn what_is_damaged_or_ambiguous_gives_no_position() {
        let decoder = &mut Decoder::default();
        assert_eq!(decoder.take(&format!("${GGA}*00")), Sentence::Garbled);
        assert_eq!(
            take(decoder, &GGA.replace("3330", "3370")),
            Sentence::Garbled
        );
        assert_eq!(
            take(decoder, &GGA.replace("403.600", "NaN")),
            Sentence::Garbled
        );
        assert_eq!(
            take(decoder, &GGA.replace("-32.133", "")),
            Sentence::Unusable(Unusable::NoSeparation)
        );
        assert_eq!(
            take(decoder, &GGA.replace(",4,", ",8,")),
            Sentence::Unusable(Unusable::NotMeasured)
        );
    }
}
