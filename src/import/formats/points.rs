//! Point lists: PNEZD, PENZD, latitude and longitude, or X/Y/Z, with or without a header, in any
//! spreadsheet's dialect.

use super::super::transcript::{Event, Given, Read, Transcript, needed, numeral};
use super::super::{Need, Order, Problem};
use crate::book::{Accuracy, Label, Position};
use crate::gsdm::{CovXyz, Ecef, Geodetic, symmetric};
use crate::units::{Angle, AngleUnit, Axis, LengthUnit};

/// The rows that hold anything and are not comments, each with its line. Blanks as the delimiter
/// run together.
pub(super) fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = (u32, Vec<String>)> {
    let records = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text.as_bytes())
        .into_records();
    records.flatten().filter_map(move |record| {
        let fields: Vec<String> = record
            .iter()
            .filter(|field| delimiter != b' ' || !field.is_empty())
            .map(|field| field.trim().to_owned())
            .collect();
        let start = record.position()?;
        let blanks = text
            .get(start.byte() as usize..)?
            .bytes()
            .take_while(|byte| *byte == b'\n')
            .count();
        let comment = fields.first().is_some_and(|first| {
            first == "#" || first.starts_with("# ") || (first.starts_with('#') && fields.len() < 3)
        });
        (!comment && fields.iter().any(|field| !field.is_empty()))
            .then_some((start.line() as u32 + blanks as u32, fields))
    })
}

/// What a comment such as `# crs=EPSG:6561` declares.
pub(super) fn declared(text: &str, key: &str) -> Option<String> {
    let comments = text.lines().take(30).filter_map(|line| {
        line.strip_prefix("# ")?
            .strip_prefix(key)?
            .strip_prefix('=')
    });
    comments
        .map(|value| value.trim_end_matches([',', ';', ' ', '\t']).to_owned())
        .next()
}

/// Text without the apostrophe that keeps a spreadsheet from taking it for a formula.
pub(super) fn unguarded(text: &str) -> &str {
    text.strip_prefix('\'')
        .filter(|rest| rest.starts_with(['=', '+', '-', '@', '\'', '#']))
        .unwrap_or(text)
}

/// A number with a decimal point, from one with a decimal comma or with its thousands marked.
fn plain(text: &str) -> String {
    let text = text
        .replace([' ', '\u{a0}', '\u{202f}', '\''], "")
        .replace('\u{2212}', "-");
    match (text.rfind(','), text.rfind('.')) {
        (Some(comma), Some(point)) if comma > point => text.replace('.', "").replace(',', "."),
        (Some(_), None) if text.matches(',').count() == 1 => text.replace(',', "."),
        _ => text.replace(',', ""),
    }
}

fn is_data(row: &[String]) -> bool {
    let is_value = |field: &String| {
        let is_angle = |axis| Angle::parse_geographic(field, AngleUnit::Degree, axis).is_ok();
        plain(field).parse::<f64>().is_ok() || is_angle(Axis::Longitude) || is_angle(Axis::Latitude)
    };
    row.len() >= 3 && row.windows(2).any(|pair| pair.iter().all(is_value))
}

/// The delimiter under which the most of the first rows are points. The comma loses a tie, since it
/// may be a decimal comma.
fn delimiter(text: &str) -> Option<u8> {
    let mut best = None;
    let mut most_points = 1;
    for delimiter in [b' ', b',', b'|', b'\t', b';'] {
        let rows: Vec<_> = rows(text, delimiter).take(50).collect();
        let points = rows.iter().filter(|(_, row)| is_data(row)).count();
        let mostly_points = points * 2 + 3 >= rows.len();
        if mostly_points && points >= most_points {
            best = Some(delimiter);
            most_points = points;
        }
    }
    best
}

pub(super) fn recognise(lines: &[&str]) -> bool {
    let is_notes = |line: &&str| {
        line.split_whitespace()
            .next()
            .and_then(crate::book::Verb::parse)
            .is_some()
    };
    !lines.iter().take(3).all(is_notes)
        && delimiter(&lines[..lines.len().min(100)].join("\n")).is_some()
}

/// A header row, as the lower-case words of each title.
struct Header {
    titles: Vec<Vec<String>>,
}

impl Header {
    fn of(row: &[String]) -> Self {
        let words = |title: &String| {
            title
                .split(|c: char| !c.is_alphanumeric())
                .filter(|word| !word.is_empty())
                .map(str::to_lowercase)
                .collect()
        };
        Self {
            titles: row.iter().map(words).collect(),
        }
    }

    /// The column whose title starts with one of `names`. Earlier names are preferred.
    fn find(&self, names: &[&str]) -> Option<usize> {
        names.iter().find_map(|name| {
            let is_named = |words: &Vec<String>| words.first().is_some_and(|first| first == name);
            self.titles.iter().position(is_named)
        })
    }

    fn pair(&self, first: &[&str], second: &[&str]) -> Option<[usize; 2]> {
        Some([self.find(first)?, self.find(second)?])
    }

    /// The unit that a column's title gives after its first word.
    fn unit(&self, column: usize, out: &mut Transcript<'_>) -> Option<LengthUnit> {
        let mut words = self.titles[column].iter().skip(1);
        words.find_map(|word| match word.as_str() {
            "m" | "metres" | "meters" => Some(LengthUnit::Metre),
            "usft" | "us" | "ftus" => Some(LengthUnit::UsFoot),
            "ift" | "international" => Some(LengthUnit::Foot),
            "ft" | "feet" => Some(out.some_foot()),
            _ => None,
        })
    }
}

/// A row's text in a column; empty if there is no such column.
fn cell(row: &[String], column: Option<usize>) -> &str {
    match column.and_then(|column| row.get(column)) {
        Some(text) => unguarded(text),
        None => "",
    }
}

/// A latitude or longitude. A bare number is in the `supplied` unit, or else in degrees.
fn geographic(text: &str, axis: Axis, supplied: Option<AngleUnit>) -> Read<Angle> {
    let pointed = text.replace(',', ".");
    let angle = match supplied {
        Some(unit) if pointed.parse::<f64>().is_ok() => Angle::parse(&pointed, unit),
        _ => Angle::parse_geographic(&pointed.replace(' ', "-"), AngleUnit::Degree, axis),
    };
    angle.map_err(|error| Problem::unreadable(text, error))
}

/// The six terms of a geocentric covariance that start at column `from`; none if all are zero.
fn covariance(row: &[String], from: usize, out: &mut Transcript<'_>) -> Read<Option<Accuracy>> {
    let mut cov = [0.0; 6];
    for (index, term) in cov.iter_mut().enumerate() {
        let text = plain(cell(row, Some(from + index)));
        *term = needed(numeral(&text), "a covariance")? * out.length_unit()?.metres().powi(2);
    }
    Ok((cov != [0.0; 6]).then(|| Accuracy::Geocentric(CovXyz(symmetric(cov)))))
}

/// Which column holds what.
#[derive(Default)]
struct Columns {
    name: Option<usize>,
    /// North and east, latitude and longitude, or X and Y.
    plan: [usize; 2],
    height: Option<usize>,
    kind: Option<Order>,
    ellipsoidal: bool,
    code: Option<usize>,
    desc: Option<usize>,
    cov: Option<usize>,
    unit: Option<LengthUnit>,
}

impl Columns {
    /// The columns of a list with no header.
    fn unheaded(has_heights: bool, out: &mut Transcript<'_>) -> Self {
        let order = out.supplied.order;
        if order == Some(Order::LatLon) && has_heights {
            out.assume("with no header, heights are taken as ellipsoid heights");
        }
        let plan = if order == Some(Order::EastNorth) {
            [2, 1]
        } else {
            [1, 2]
        };
        Self {
            name: Some(0),
            plan,
            height: has_heights.then_some(3),
            kind: order,
            ellipsoidal: true,
            desc: Some(3 + usize::from(has_heights)),
            ..Self::default()
        }
    }

    fn from_header(row: &[String], out: &mut Transcript<'_>) -> Option<Self> {
        let header = Header::of(row);
        let find = |names: &[&str]| header.find(names);
        let elevation = find(&["elevation", "elev", "el", "ortho", "orthometric", "rl"]);
        let xy = header.pair(&["x"], &["y"]);
        let north_east = header.pair(&["northing", "north", "n"], &["easting", "east", "e"]);
        let lat_lon = header.pair(&["latitude", "lat"], &["longitude", "lon", "long", "lng"]);

        let mut columns = Self {
            code: find(&["code"]),
            desc: find(&["description", "desc", "d", "comment", "note", "remark"]),
            cov: find(&["cov"]),
            ..Self::default()
        };
        if let Some(plan) = xy
            && columns.cov.is_some()
        {
            columns.kind = Some(Order::Xyz);
            columns.plan = plan;
            columns.height = find(&["z"]);
        } else if let Some(plan) = north_east {
            columns.kind = Some(Order::NorthEast);
            columns.plan = plan;
            columns.height = elevation.or(find(&["z", "height", "h"]));
        } else if let Some(plan) = lat_lon {
            columns.kind = Some(Order::LatLon);
            columns.plan = plan;
            columns.height = find(&["ellipsoid", "ellipsoidal", "h"])
                .or(elevation)
                .or(find(&["height", "z", "alt", "altitude"]));
        } else {
            columns.plan = xy?;
            columns.height = find(&["z", "height", "h"]).or(elevation);
        }
        columns.ellipsoidal = columns.height != elevation;

        let [first, _] = columns.plan;
        columns.unit = header
            .unit(first, out)
            .or_else(|| header.unit(columns.height?, out));
        columns.name = find(&[
            "point", "id", "name", "pt", "p", "station", "number", "no", "pointid",
        ]);
        let leftmost_is_free = !columns.plan.contains(&0) && columns.height != Some(0);
        if columns.name.is_none() && leftmost_is_free {
            columns.name = Some(0);
        }
        Some(columns)
    }

    /// Columns called X and Y are geocentric if they lie on the earth's surface, and otherwise
    /// could be either way round.
    fn settle(&mut self, row: &[String], out: &mut Transcript<'_>) -> Read {
        let value = |column: Option<usize>| {
            column
                .and_then(|column| plain(row.get(column)?).parse::<f64>().ok())
                .unwrap_or_default()
        };
        let [x, y] = self.plan.map(|column| value(Some(column)));
        let z = value(self.height);
        let radius = Ecef::new(x, y, z).radius().metres();
        let on_surface = (6.35e6..6.39e6).contains(&radius) && z.abs() > 10_000.0;
        if self.kind.is_none() && on_surface {
            self.kind = Some(Order::Xyz);
        } else if self.kind.is_none() {
            self.kind = out.supplied.order;
            self.plan.sort_unstable();
            if self.kind == Some(Order::EastNorth) {
                self.plan.reverse();
            }
        }
        if self.unit.is_none() && on_surface && self.kind == Some(Order::Xyz) {
            self.unit = Some(LengthUnit::Metre);
        }
        out.set_units(self.unit, None);

        let mut needs = Vec::new();
        if self.kind.is_none() {
            needs.push(Need::Order);
        }
        if out.length_unit().is_err() {
            needs.push(Need::Length);
        }
        if needs.is_empty() {
            Ok(())
        } else {
            Err(Problem::Needs(needs))
        }
    }

    /// Whether a row has an elevation, and is blank in plan.
    fn is_height_alone(&self, row: &[String]) -> bool {
        let is_blank = |column: &usize| cell(row, Some(*column)).is_empty();
        let has_elevations = matches!(self.kind, Some(Order::NorthEast | Order::EastNorth));
        has_elevations
            && self.plan.iter().all(is_blank)
            && plain(cell(row, self.height)).parse::<f64>().is_ok()
    }

    fn point(&self, row: &[String], ordinal: usize, out: &mut Transcript<'_>) -> Read<Given> {
        let field = |column| cell(row, column);
        let [first, second] = self.plan.map(|column| field(Some(column)));
        let height = out.length(&plain(field(self.height)))?;
        let name = match self.name {
            Some(_) => field(self.name).to_owned(),
            None => ordinal.to_string(),
        };
        let mut length = |text: &str| needed(out.length(&plain(text)), "a coordinate");
        let given = match self.kind {
            _ if self.is_height_alone(row) => Given::new(
                &name,
                Position::Elevation(needed(Ok(height), "the elevation")?),
            ),
            Some(Order::Xyz) => {
                let x = length(first)?.metres();
                let y = length(second)?.metres();
                let z = needed(Ok(height), "Z")?.metres();
                let mut given = Given::new(&name, Position::Geocentric(Ecef::new(x, y, z)));
                if let Some(from) = self.cov {
                    given.accuracy = covariance(row, from, out)?;
                }
                given
            }
            Some(Order::LatLon) => {
                let lat = geographic(first, Axis::Latitude, out.supplied.angle)?;
                let lon = geographic(second, Axis::Longitude, out.supplied.angle)?;
                let position = match height {
                    Some(h) if self.ellipsoidal => Position::Geodetic(Geodetic { lat, lon, h }),
                    elev => Position::Geographic { lat, lon, elev },
                };
                Given::new(&name, position)
            }
            _ => Given::plane(&name, length(first)?, length(second)?, height),
        };
        let label = match self.code {
            Some(_) => Label {
                code: field(self.code).into(),
                desc: field(self.desc).into(),
            },
            None => Label::described(field(self.desc)),
        };
        Ok(given.labelled(label))
    }
}

/// Whether the fourth column of a list with no header is of heights. It is of descriptions if
/// something is in it, and never a number.
fn has_heights(text: &str, delimiter: u8) -> bool {
    let fourths = rows(text, delimiter)
        .filter(|(_, row)| is_data(row))
        .filter_map(|(_, row)| row.into_iter().nth(3));
    let mut filled = fourths.filter(|field| !field.is_empty()).peekable();
    filled.peek().is_none() || filled.any(|field| plain(&field).parse::<f64>().is_ok())
}

/// Puts back together the description of an unheaded row, which may hold the delimiter.
fn rejoin_description(row: &mut Vec<String>, column: usize, delimiter: char) {
    if row.len() > column + 1 {
        let description = row.split_off(column).join(&delimiter.to_string());
        row.push(description.trim_end_matches(delimiter).to_owned());
    }
}

/// Takes the file's grid, or warns of the doubt in its angles, as the kind of list requires.
fn note_system(text: &str, kind: Option<Order>, out: &mut Transcript<'_>) {
    out.crs = match kind {
        Some(Order::LatLon | Order::Xyz) => None,
        _ => declared(text, "crs"),
    };
    let angle_is_stated = out.supplied.angle.is_some() || declared(text, "angle").is_some();
    if kind == Some(Order::LatLon) && !angle_is_stated {
        out.assume(
            "bare latitudes and longitudes are read as decimal degrees; if they are packed, give \
             --angle dms",
        );
    }
}

pub(super) fn read(text: &str, out: &mut Transcript<'_>) -> Read {
    let delimiter = delimiter(text).unwrap_or(b',');
    out.set_units(
        declared(text, "length").and_then(|unit| unit.parse().ok()),
        None,
    );
    let mut columns = None::<Columns>;
    let mut count = 0;
    let mut headed = false;
    for (line, mut row) in rows(text, delimiter) {
        out.line = line;
        if !is_data(&row)
            && !columns
                .as_ref()
                .is_some_and(|columns| columns.is_height_alone(&row))
        {
            let header = Columns::from_header(&row, out);
            if count == 0 && header.is_some() {
                columns = header;
                headed = true;
                continue;
            }
            // Among the points, a row that is full enough is taken for a faulty point.
            let filled = row.iter().filter(|field| !field.is_empty()).count();
            if count == 0 || filled < 3 || header.is_some() {
                if row.iter().any(|field| plain(field).parse::<f64>().is_ok()) {
                    out.skip_unread("row that is no point");
                } else {
                    out.skip("row that is no point");
                }
                continue;
            }
        }
        let columns =
            columns.get_or_insert_with(|| Columns::unheaded(has_heights(text, delimiter), out));
        if let Some(column) = columns.desc.filter(|_| !headed) {
            rejoin_description(&mut row, column, char::from(delimiter));
        }
        if count == 0 {
            columns.settle(&row, out)?;
            note_system(text, columns.kind, out);
        }
        count += 1;
        out.record(&row.join(","), |out| {
            Ok(Event::Point(Box::new(columns.point(&row, count, out)?)))
        })?;
    }
    Ok(())
}
