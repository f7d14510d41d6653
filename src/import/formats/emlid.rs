//! The CSV of Emlid Flow and ReachView. Its positions are the marks', with the pole removed; its
//! northings, eastings and elevations are the app's own results.

use super::points::rows;
use crate::book::{Accuracy, Antenna, DoubtKind, Label};
use crate::gsdm::{CovEnu, Geodetic};
use crate::import::Problem;
use crate::import::raw_gnss::{RawFix, quality_named};
use crate::import::transcript::{Event, Given, Read, Transcript, needed, numeral};
use crate::units::{Angle, Length, LengthUnit};
use nalgebra::Matrix3;

const NEEDED: [&str; 4] = [
    "latitude",
    "longitude",
    "ellipsoidal height",
    "solution status",
];

fn is_header(line: &str) -> bool {
    let line = line.to_lowercase();
    NEEDED.iter().all(|heading| line.contains(heading))
}

pub(super) fn recognise(lines: &[&str]) -> bool {
    lines.iter().take(5).any(|line| is_header(line))
}

struct Row<'a> {
    headings: &'a [String],
    cells: &'a [String],
}

impl Row<'_> {
    fn text(&self, heading: &str) -> &str {
        let place = self
            .headings
            .iter()
            .position(|own| own.eq_ignore_ascii_case(heading));
        place
            .and_then(|place| self.cells.get(place))
            .map_or("", String::as_str)
    }

    /// Between other separators than commas, a comma is the decimal mark.
    fn figure(&self, heading: &str) -> String {
        self.text(heading).replace(',', ".")
    }

    fn length(&self, heading: &str, out: &mut Transcript<'_>) -> Read<Option<Length>> {
        out.length(&self.figure(heading))
    }

    fn label(&self) -> Label {
        match self.text("Code") {
            "" => Label::described(self.text("Description")),
            code => Label {
                code: code.into(),
                desc: self.text("Description").into(),
            },
        }
    }

    fn antenna_height(&self, out: &mut Transcript<'_>) -> Read<Length> {
        let unit = match self.text("Antenna height units") {
            "" => out.length_unit()?,
            "ft" => LengthUnit::Foot,
            "ftUS" | "US ft" => LengthUnit::UsFoot,
            other => other
                .parse()
                .map_err(|error| Problem::unreadable(other, error))?,
        };
        Ok(unit.of(needed(
            numeral(&self.figure("Antenna height")),
            "the antenna height",
        )?))
    }

    fn accuracy(&self, out: &mut Transcript<'_>) -> Read<Option<Accuracy>> {
        let [east, north, up] = ["Easting RMS", "Northing RMS", "Elevation RMS"]
            .map(|heading| self.length(heading, out));
        let (Some(east), Some(north), Some(up)) = (east?, north?, up?) else {
            return Ok(None);
        };
        let variances = [east, north, up].map(Length::squared);
        Ok(Some(Accuracy::Local(CovEnu(Matrix3::from_diagonal(
            &variances.into(),
        )))))
    }

    fn fix(&self, out: &mut Transcript<'_>) -> Read<RawFix> {
        if self.cells.len() > self.headings.len() {
            return Err(Problem::Garbled(
                "the row has more cells than there are headings".to_owned(),
            ));
        }
        let angle = |heading| {
            needed(numeral(&self.figure(heading)), "a coordinate").map(Angle::from_degrees)
        };
        let hr = self.antenna_height(out)?;
        let antenna = Geodetic {
            lat: angle("Latitude")?,
            lon: angle("Longitude")?,
            h: needed(
                self.length("Ellipsoidal height", out),
                "the ellipsoidal height",
            )? + hr,
        };
        Ok(RawFix {
            accuracy: self.accuracy(out)?,
            quality: quality_named(self.text("Solution status")),
            label: self.label(),
            ..RawFix::new(self.text("Name"), Antenna::Geodetic(antenna), hr)
        })
    }

    fn take(&self, out: &mut Transcript<'_>) -> Read {
        let is_observed = !self.text("Solution status").is_empty();
        let text = self.cells.join(",");
        if is_observed {
            out.record(&text, |out| Ok(Event::Fix(Box::new(self.fix(out)?))))?;
        }
        if is_observed && self.text("Northing").is_empty() {
            return Ok(());
        }
        out.record(&text, |out| {
            let n = needed(self.length("Northing", out), "the northing")?;
            let e = needed(self.length("Easting", out), "the easting")?;
            let given = Given::plane(self.text("Name"), n, e, self.length("Elevation", out)?);
            Ok(Event::Point(Box::new(Given {
                is_result: is_observed,
                ..given.labelled(self.label())
            })))
        })
    }
}

/// The grid that a list names, if the registry has one of just that name.
fn grid_named(name: &str) -> Option<String> {
    let name = name.split(" + ").next().filter(|name| !name.is_empty())?;
    let system = crate::datum::search(name, None)
        .into_iter()
        .find(|own| own.name == name)?;
    Some(format!("EPSG:{}", system.code))
}

pub(super) fn read(text: &str, out: &mut Transcript<'_>) -> Read {
    let header = text
        .lines()
        .find(|line| is_header(line))
        .unwrap_or_default();
    let count = |separator: &u8| header.bytes().filter(|byte| byte == separator).count();
    let all = rows(
        text,
        b",;\t|".iter().copied().max_by_key(count).unwrap_or(b','),
    );
    let mut headings: &[String] = &[];
    let mut grid = String::new();
    for (line, cells) in &all {
        out.line = *line;
        let row = Row { headings, cells };
        if is_header(&cells.join(",")) {
            headings = cells;
        } else if headings.is_empty() {
            out.skip_unread("row above the headings");
        } else {
            let name = row.text("CS name");
            if grid.is_empty() && !name.is_empty() {
                out.crs = grid_named(name);
                grid = name.to_owned();
            } else if !name.is_empty() && name != grid {
                out.doubt(
                    DoubtKind::Datum,
                    format!("the list's rows are on {grid} and on {name}; split it"),
                );
            }
            row.take(out)?;
        }
    }
    Ok(())
}
