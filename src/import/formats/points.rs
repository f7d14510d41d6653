//! Point lists: PNEZD, PENZD, latitude and longitude, or X/Y/Z, with or without a header, in any
//! spreadsheet's dialect.

use super::super::transcript::{Event, Given, Read, Transcript, needed, numeral};
use super::super::{Need, Order, Problem};
use crate::book::{Accuracy, Label, Position};
use crate::gsdm::{CovXyz, Ecef, Geodetic, symmetric};
use crate::units::{Angle, AngleUnit, Axis, Length, LengthUnit};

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
        plain(field).parse::<f64>().is_ok()
            || Angle::parse_geographic(field, AngleUnit::Degree, Axis::Longitude)
                .or(Angle::parse_geographic(
                    field,
                    AngleUnit::Degree,
                    Axis::Latitude,
                ))
                .is_ok()
    };
    row.len() >= 3 && row.windows(2).any(|pair| pair.iter().all(is_value))
}

/// The delimiter under which the most of the first rows are points. The comma loses a tie, since it
/// may be a decimal comma.
fn delimiter(text: &str) -> Option<u8> {
    let score = |delimiter: u8| {
        let rows: Vec<_> = rows(text, delimiter).take(50).collect();
        Some(rows.iter().filter(|(_, row)| is_data(row)).count())
            .filter(|data| *data > 0 && data * 2 + 3 >= rows.len())
    };
    [b' ', b',', b'|', b'\t', b';']
        .into_iter()
        .filter_map(|delimiter| Some((score(delimiter)?, delimiter)))
        .max_by_key(|(data, _)| *data)
        .map(|(_, delimiter)| delimiter)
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
    fn plain(order: Order, out: &mut Transcript<'_>) -> Self {
        if order == Order::LatLon {
            out.warn("with no header, heights are taken as ellipsoid heights");
        }
        let plan = if order == Order::EastNorth {
            [2, 1]
        } else {
            [1, 2]
        };
        Self {
            name: Some(0),
            plan,
            height: Some(3),
            kind: Some(order),
            ellipsoidal: true,
            desc: Some(4),
            ..Self::default()
        }
    }

    fn from_header(row: &[String], out: &mut Transcript<'_>) -> Option<Self> {
        let titles: Vec<Vec<String>> = row
            .iter()
            .map(|title| {
                title
                    .split(|c: char| !c.is_alphanumeric())
                    .filter(|word| !word.is_empty())
                    .map(str::to_lowercase)
                    .collect()
            })
            .collect();
        let find = |names: &[&str]| {
            names.iter().find_map(|name| {
                titles
                    .iter()
                    .position(|words| words.first().is_some_and(|first| first == name))
            })
        };
        let pair = |a: &[&str], b: &[&str]| Some([find(a)?, find(b)?]);
        let elevation = find(&["elevation", "elev", "el", "ortho", "orthometric", "rl"]);
        let kinds = [
            (
                pair(&["x"], &["y"]).filter(|_| find(&["cov"]).is_some()),
                Some(Order::Xyz),
                find(&["z"]),
            ),
            (
                pair(&["northing", "north", "n"], &["easting", "east", "e"]),
                Some(Order::NorthEast),
                elevation.or(find(&["z", "height", "h"])),
            ),
            (
                pair(&["latitude", "lat"], &["longitude", "lon", "long", "lng"]),
                Some(Order::LatLon),
                find(&["ellipsoid", "ellipsoidal", "h"])
                    .or(elevation)
                    .or(find(&["height", "z", "alt", "altitude"])),
            ),
            (
                pair(&["x"], &["y"]),
                None,
                find(&["z", "height", "h"]).or(elevation),
            ),
        ];
        let (plan, kind, height) = kinds
            .into_iter()
            .find_map(|(plan, kind, height)| Some((plan?, kind, height)))?;
        let unit = [Some(plan[0]), height]
            .into_iter()
            .flatten()
            .flat_map(|column| titles[column].iter().skip(1))
            .find_map(|word| match word.as_str() {
                "m" | "metres" | "meters" => Some(LengthUnit::Metre),
                "usft" | "us" | "ftus" => Some(LengthUnit::UsFoot),
                "ift" | "international" => Some(LengthUnit::Foot),
                "ft" | "feet" => Some(out.some_foot()),
                _ => None,
            });
        let name = find(&[
            "point", "id", "name", "pt", "p", "station", "number", "no", "pointid",
        ])
        .or(Some(0).filter(|first| !plan.contains(first) && height != Some(0)));
        let code = find(&["code"]);
        let desc = find(&["description", "desc", "d", "comment", "note", "remark"]);
        Some(Self {
            name,
            plan,
            height,
            kind,
            ellipsoidal: height != elevation,
            code,
            desc,
            cov: find(&["cov"]),
            unit,
        })
    }

    /// Columns called X and Y are geocentric if they lie on the earth's surface, and otherwise
    /// could be either way round.
    fn settle(&mut self, row: &[String], out: &mut Transcript<'_>) -> Read {
        let value = |column: Option<usize>| {
            column
                .and_then(|column| plain(row.get(column)?).parse::<f64>().ok())
                .unwrap_or_default()
        };
        let radius = Ecef::new(
            value(Some(self.plan[0])),
            value(Some(self.plan[1])),
            value(self.height),
        )
        .radius()
        .metres();
        let on_surface = (6.35e6..6.39e6).contains(&radius) && value(self.height).abs() > 10_000.0;
        if self.kind.is_none() {
            self.kind = if on_surface {
                Some(Order::Xyz)
            } else {
                out.supplied.order
            };
            self.plan.sort_unstable_by_key(|column| {
                if self.kind == Some(Order::EastNorth) {
                    usize::MAX - column
                } else if on_surface {
                    0
                } else {
                    *column
                }
            });
        }
        self.unit = self
            .unit
            .or((on_surface && self.kind == Some(Order::Xyz)).then_some(LengthUnit::Metre));
        out.set_units(self.unit, None);
        let needs: Vec<Need> = [
            self.kind.is_none().then_some(Need::Order),
            out.length_unit().err().map(|_| Need::Length),
        ]
        .into_iter()
        .flatten()
        .collect();
        if needs.is_empty() {
            Ok(())
        } else {
            Err(Problem::Needs(needs))
        }
    }

    fn point(&self, row: &[String], ordinal: usize, out: &mut Transcript<'_>) -> Read<Given> {
        let field = |column: Option<usize>| {
            unguarded(
                column
                    .and_then(|column| row.get(column))
                    .map_or("", String::as_str),
            )
        };
        let [first, second] = self.plan.map(|column| field(Some(column)));
        let height = out.length(&plain(field(self.height)))?;
        let name = self
            .name
            .map_or(ordinal.to_string(), |_| field(self.name).to_owned());
        let mut length = |text: &str| needed(out.length(&plain(text)), "a coordinate");
        let mut given = match self.kind {
            Some(Order::Xyz) => Given::new(
                &name,
                Position::Geocentric(Ecef::new(
                    length(first)?.metres(),
                    length(second)?.metres(),
                    needed(Ok(height), "Z")?.metres(),
                )),
            ),
            Some(Order::LatLon) => {
                let angle = |text: &str, axis| match (out.supplied.angle, text.replace(',', ".")) {
                    (Some(unit), text) if text.parse::<f64>().is_ok() => Angle::parse(&text, unit),
                    (_, text) => {
                        Angle::parse_geographic(&text.replace(' ', "-"), AngleUnit::Degree, axis)
                    }
                };
                let [lat, lon] =
                    [(first, Axis::Latitude), (second, Axis::Longitude)].map(|(text, axis)| {
                        angle(text, axis).map_err(|error| Problem::unreadable(text, error))
                    });
                let lat = lat?;
                let lon = lon?;
                let h = height.unwrap_or(Length::ZERO);
                let position = if self.ellipsoidal {
                    Position::Geodetic(Geodetic { lat, lon, h })
                } else {
                    Position::Geographic { lat, lon, elev: h }
                };
                Given {
                    has_height: height.is_some(),
                    ..Given::new(&name, position)
                }
            }
            _ => Given::plane(&name, length(first)?, length(second)?, height),
        };
        if let Some(from) = self.cov.filter(|_| self.kind == Some(Order::Xyz)) {
            let mut cov = [0.0; 6];
            for (index, value) in cov.iter_mut().enumerate() {
                *value = needed(numeral(&plain(field(Some(from + index)))), "a covariance")?
                    * out.length_unit()?.metres().powi(2);
            }
            given.accuracy =
                (cov != [0.0; 6]).then(|| Accuracy::Geocentric(CovXyz(symmetric(cov))));
        }
        Ok(given.labelled(
            self.code
                .map_or(Label::described(field(self.desc)), |_| Label {
                    code: field(self.code).into(),
                    desc: field(self.desc).into(),
                }),
        ))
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
            && (count == 0
                || row.iter().filter(|field| !field.is_empty()).count() < 3
                || Columns::from_header(&row, out).is_some())
        {
            match Columns::from_header(&row, out).filter(|_| count == 0) {
                Some(header) => (columns, headed) = (Some(header), true),
                None => out.skip("row that is no point"),
            }
            continue;
        }
        if !headed && row.len() > 5 {
            let description = row.split_off(4).join(&char::from(delimiter).to_string());
            row.push(
                description
                    .trim_end_matches(char::from(delimiter))
                    .to_owned(),
            );
        }
        let columns = match &mut columns {
            Some(columns) => columns,
            None => columns.insert(out.supplied.order.map_or(
                Columns {
                    kind: None,
                    ..Columns::plain(Order::NorthEast, out)
                },
                |order| Columns::plain(order, out),
            )),
        };
        if count == 0 {
            columns.settle(&row, out)?;
            out.crs = declared(text, "crs").filter(|_| {
                columns.kind != Some(Order::LatLon) && columns.kind != Some(Order::Xyz)
            });
            if columns.kind == Some(Order::LatLon)
                && out.supplied.angle.is_none()
                && declared(text, "angle").is_none()
            {
                out.warn(
                    "bare latitudes and longitudes are read as decimal degrees; if they are \
                     packed, give --angle dms",
                );
            }
        }
        count += 1;
        out.record(&row.join(","), |out| {
            Ok(Event::Point(Box::new(columns.point(&row, count, out)?)))
        })?;
    }
    Ok(())
}
