//! From the rows of one table to points.

use super::columns::{Columns, Frame, cell};
use super::numbers::{Mark, geographic, has_decimals, is_number};
use super::rows::Row;
use crate::book::{Accuracy, Draft, Key, Label, Position, Verb};
use crate::gsdm::{CovXyz, Ecef, Geodetic, symmetric};
use crate::import::Problem;
use crate::import::transcript::{Event, Given, Read, Transcript, needed};
use crate::units::{AngleUnit, Axis, Length, trimmed};
use itertools::Itertools;

/// Two rounded heights differ by the same amount if their differences are within this.
const ROUNDING: Length = Length::from_metres(0.0011);

pub(super) struct Table {
    columns: Columns,
    mark: Mark,
    separator: char,
    /// Whether any row has a height.
    has_heights: bool,
}

impl Table {
    pub fn new(
        columns: Columns,
        mark: Mark,
        separator: u8,
        rows: &[&Row],
        out: &mut Transcript<'_>,
    ) -> Read<Self> {
        let has_heights = rows
            .iter()
            .any(|row| is_number(cell(row, columns.elevation.or(columns.height))));
        let mut table = Self {
            columns,
            mark,
            separator: char::from(separator),
            has_heights,
        };
        table.choose_heights(rows, out)?;
        Ok(table)
    }

    fn length(
        &self,
        row: &[String],
        column: Option<usize>,
        out: &mut Transcript<'_>,
    ) -> Read<Option<Length>> {
        let own = column.and_then(|column| *self.columns.units.get(column)?);
        let value = self.mark.read(cell(row, column))?;
        value
            .map(|value| Ok(own.map_or_else(|| out.length_unit(), Ok)?.of(value)))
            .transpose()
    }

    /// Where a list has two heights that differ, its elevations are kept. The ellipsoid heights
    /// come back too if one geoid height serves for all.
    fn choose_heights(&mut self, rows: &[&Row], out: &mut Transcript<'_>) -> Read {
        let Columns {
            elevation: elevation @ Some(_),
            height: height @ Some(_),
            frame: Frame::Geographic,
            ..
        } = self.columns
        else {
            return Ok(());
        };
        let mut geoid_height = |row: &&Row| {
            let [h, elev] =
                [height, elevation].map(|column| self.length(row, column, out).ok().flatten());
            Some((h? - elev?).metres())
        };
        let Some((least, most)) = rows
            .iter()
            .filter_map(&mut geoid_height)
            .minmax()
            .into_option()
        else {
            return Ok(());
        };
        if least.abs().max(most.abs()) < ROUNDING.metres() {
            return Ok(());
        }
        (self.columns.height, self.columns.xyz) = (None, None);
        if most - least < ROUNDING.metres() {
            let mean = format!("{}m", trimmed((least + most) / 2.0, 4));
            out.push(Event::Entry(
                Draft::new(Verb::Set).with(Key::GeoidHeight, mean),
            ));
        } else {
            out.assume(
                "the list's elevations are taken, and give its ellipsoid heights only \
             under the geoid that it was made with; set geoid=",
            );
        }
        Ok(())
    }

    /// Whether a row has an elevation, and is blank in plan.
    pub fn is_height_alone(&self, row: &[String]) -> bool {
        let is_blank = |column: &usize| cell(row, Some(*column)).is_empty();
        self.columns.plan.iter().all(is_blank) && is_number(cell(row, self.columns.elevation))
    }

    /// The six terms of a geocentric covariance; none if they are blank or all zero.
    fn covariance(&self, row: &[String], out: &mut Transcript<'_>) -> Read<Option<Accuracy>> {
        let Some(from) = self
            .columns
            .cov
            .filter(|from| !cell(row, Some(*from)).is_empty())
        else {
            return Ok(None);
        };
        let mut cov = [0.0; 6];
        for (index, term) in cov.iter_mut().enumerate() {
            let value = needed(
                self.mark.read(cell(row, Some(from + index))),
                "a covariance",
            )?;
            *term = value * out.length_unit()?.metres().powi(2);
        }
        Ok((cov != [0.0; 6]).then(|| Accuracy::Geocentric(CovXyz(symmetric(cov)))))
    }

    fn position(&self, row: &[String], out: &mut Transcript<'_>) -> Read<Position> {
        let columns = &self.columns;
        let elev = self.length(row, columns.elevation, out)?;
        let height = self.length(row, columns.height, out)?;
        let mut length = |column| needed(self.length(row, column, out), "a coordinate");
        let [first, second] = columns.plan.map(Some);
        let xyz = match columns.frame {
            Frame::Geocentric => Some([first, second, columns.height]),
            _ => columns
                .xyz
                .map(|xyz| xyz.map(Some))
                .filter(|[x, ..]| !cell(row, *x).is_empty()),
        };
        if let Some(elev) = elev.filter(|_| self.is_height_alone(row)) {
            return Ok(Position::Elevation(elev));
        }
        if let Some([x, y, z]) = xyz {
            return Ok(Position::Geocentric(Ecef::new(
                length(x)?.metres(),
                length(y)?.metres(),
                length(z)?.metres(),
            )));
        }
        if columns.frame == Frame::Plane {
            return Ok(Given::plane("", length(first)?, length(second)?, elev.or(height)).position);
        }
        let unit = columns.angles.unwrap_or(AngleUnit::Degree);
        let lat = geographic(cell(row, first), Axis::Latitude, unit)?;
        let lon = geographic(cell(row, second), Axis::Longitude, unit)?;
        Ok(match height {
            Some(h) => Position::Geodetic(Geodetic { lat, lon, h }),
            None => Position::Geographic { lat, lon, elev },
        })
    }

    /// The description, which may hold the separator if it comes last. Refuses a row whose cells
    /// cannot be in their columns.
    fn description(&self, row: &[String], out: &mut Transcript<'_>) -> Read<String> {
        let columns = &self.columns;
        let filled = row
            .iter()
            .rposition(|cell| !cell.is_empty())
            .map_or(0, |last| last + 1);
        let width = columns.units.len();
        let last_text = columns
            .desc
            .max(columns.code)
            .filter(|last| width == 0 || last + 1 == width);
        let rest = last_text
            .and_then(|last| row.get(last..filled))
            .unwrap_or_default();
        let runs_on = rest.first().is_some_and(|first| !is_number(first));
        if width > 0 && filled > width && !runs_on {
            return Err(Problem::Garbled(format!(
                "the row has {filled} cells under {width} headings; take the separators out of \
                 its numbers"
            )));
        }
        let height = columns.elevation.or(columns.height);
        if self.separator == ' '
            && self.has_heights
            && height.is_some_and(|height| height >= filled)
        {
            return Err(Problem::missing("one of three coordinates"));
        }
        let has_more_numbers = rest.first().is_some_and(|first| has_decimals(first))
            || rest.iter().filter(|cell| is_number(cell)).count() > usize::from(runs_on) + 1;
        if has_more_numbers {
            out.assume(
                "numbers after the coordinates are taken as a description; check that the \
             columns are what they are taken for",
            );
        }
        Ok(match rest {
            [_, _, ..] if last_text == columns.desc => {
                super::unguarded(&rest.join(&self.separator.to_string())).to_owned()
            }
            _ => cell(row, columns.desc).to_owned(),
        })
    }

    /// `number` names a point in a list that has no names.
    pub fn take(&self, row: &[String], number: usize, out: &mut Transcript<'_>) -> Read {
        let columns = &self.columns;
        out.record(&row.join(","), |out| {
            let desc = self.description(row, out)?;
            let name = columns
                .name
                .map_or(number.to_string(), |name| cell(row, Some(name)).to_owned());
            let label = match columns.code {
                Some(_) => Label {
                    code: cell(row, columns.code).into(),
                    desc: desc.into(),
                },
                None => Label::described(&desc),
            };
            Ok(Event::Point(Box::new(Given {
                accuracy: self.covariance(row, out)?,
                is_ellipsoidal: columns.frame == Frame::Plane && columns.height.is_some(),
                ..Given::new(&name, self.position(row, out)?).labelled(label)
            })))
        })
    }
}
