//! The columns that a page is ruled in, and which entries go into them.

use super::values::{description, joined};
use super::{Notation, NotePage};
use crate::book::{Book, Fields, Key, Verb};
use crate::units::Angle;

/// So many of the first page's entries decide how it is ruled.
const SAMPLED: usize = 60;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ruling {
    Pointings,
    Levels,
    Plane,
    /// Latitude, longitude and elevation.
    Geographic,
    /// Latitude, longitude and ellipsoid height.
    Geodetic,
    Geocentric,
    Vectors,
    Fixes,
    GeocentricFixes,
    Calls,
}

/// A column between the margin and the description.
#[derive(Debug, Clone, Copy)]
pub struct NoteColumn {
    pub title: &'static str,
    pub least_width: usize,
    /// None for a column of point names, which is set to the left.
    pub key: Option<Key>,
}

const fn names(title: &'static str) -> NoteColumn {
    NoteColumn {
        title,
        least_width: 7,
        key: None,
    }
}

const fn figures(title: &'static str, least_width: usize, key: Key) -> NoteColumn {
    NoteColumn {
        title,
        least_width,
        key: Some(key),
    }
}

const POINT: NoteColumn = names("Point");
const LATITUDE: NoteColumn = figures("Latitude", 16, Key::Lat);
const LONGITUDE: NoteColumn = figures("Longitude", 17, Key::Lon);
const ELEVATION: NoteColumn = figures("Elevation", 10, Key::Elev);

const POINTINGS: &[NoteColumn] = &[
    POINT,
    figures("HR", 6, Key::Hr),
    figures("H angle", 11, Key::Ha),
    figures("Zenith", 13, Key::Za),
    figures("Slope", 9, Key::Sd),
];
/// In the order of [`super::LevelColumn`].
const LEVELS: &[NoteColumn] = &[
    POINT,
    figures("BS +", 6, Key::Rod),
    figures("HI", 8, Key::Hi),
    figures("FS −", 6, Key::Rod),
    figures("IFS", 6, Key::Rod),
    figures("Elev", 8, Key::Elev),
    figures("Dist", 5, Key::Hd),
];
const PLANE: &[NoteColumn] = &[
    POINT,
    figures("North", 13, Key::N),
    figures("East", 13, Key::E),
    ELEVATION,
];
const GEOGRAPHIC: &[NoteColumn] = &[POINT, LATITUDE, LONGITUDE, ELEVATION];
const GEODETIC: &[NoteColumn] = &[POINT, LATITUDE, LONGITUDE, figures("Ellips. h", 10, Key::H)];
const GEOCENTRIC: &[NoteColumn] = &[
    POINT,
    figures("X", 13, Key::X),
    figures("Y", 13, Key::Y),
    figures("Z", 13, Key::Z),
];
const FIXES: &[NoteColumn] = &[
    POINT,
    figures("HR", 5, Key::Hr),
    LATITUDE,
    LONGITUDE,
    figures("Ellips. h", 9, Key::H),
];
const GEOCENTRIC_FIXES: &[NoteColumn] = &[
    POINT,
    figures("HR", 5, Key::Hr),
    GEOCENTRIC[1],
    GEOCENTRIC[2],
    GEOCENTRIC[3],
];
const CALLS: &[NoteColumn] = &[
    names("Corner"),
    figures("Bearing", 12, Key::Az),
    figures("Distance", 9, Key::Hd),
    figures("Radius", 10, Key::Radius),
    figures("Arc", 9, Key::Arc),
];
const VECTORS: &[NoteColumn] = &[
    names("From"),
    names("To"),
    figures("ΔX", 11, Key::Dx),
    figures("ΔY", 11, Key::Dy),
    figures("ΔZ", 11, Key::Dz),
];

/// An entry in columns.
pub struct Ruled {
    pub cells: Vec<String>,
    pub description: String,
}

/// A zenith that was read in face 2 says so.
fn zenith_cell(fields: &Fields<'_>, notation: Notation) -> String {
    let text = notation.cell(fields, Key::Za);
    match fields.angle(Key::Za) {
        Ok(zenith) if zenith > Angle::HALF => format!("F2 {text}"),
        _ => text,
    }
}

impl Ruling {
    pub fn columns(self) -> &'static [NoteColumn] {
        match self {
            Self::Pointings => POINTINGS,
            Self::Levels => LEVELS,
            Self::Plane => PLANE,
            Self::Geographic => GEOGRAPHIC,
            Self::Geodetic => GEODETIC,
            Self::Geocentric => GEOCENTRIC,
            Self::Vectors => VECTORS,
            Self::Fixes => FIXES,
            Self::Calls => CALLS,
            Self::GeocentricFixes => GEOCENTRIC_FIXES,
        }
    }

    /// The ruling that an entry is at home in.
    fn for_entry(fields: &Fields<'_>) -> Option<Self> {
        let has = |key| fields.get(key).is_some();
        Some(match fields.verb {
            verb if verb.is_pointing() && !has(Key::Rod) && !has(Key::Wires) => Self::Pointings,
            Verb::Gnss => Self::Vectors,
            Verb::Call => Self::Calls,
            Verb::Fix if has(Key::X) => Self::GeocentricFixes,
            Verb::Fix => Self::Fixes,
            Verb::Control if has(Key::X) => Self::Geocentric,
            Verb::Control if has(Key::H) => Self::Geodetic,
            Verb::Control if has(Key::Lat) => Self::Geographic,
            Verb::Control | Verb::Benchmark => Self::Plane,
            _ => return None,
        })
    }

    /// A setup's page is ruled for pointings, and the first page for what it has most of.
    pub fn of(book: &Book, page: &NotePage) -> Self {
        if page.setup.is_some() {
            return Self::Pointings;
        }
        if page.level.is_some() {
            return Self::Levels;
        }
        if page.deed.is_some() {
            return Self::Calls;
        }
        let step = page.len().div_ceil(SAMPLED).max(1);
        let sample = (0..page.len()).step_by(step);
        let at_home: Vec<Self> = sample
            .filter_map(|place| page.get(place))
            .filter(|entry| book.entry(*entry).verb() != Verb::Benchmark)
            .filter_map(|entry| Self::for_entry(&book.fields(entry)))
            .collect();
        let count = |ruling: &&Self| at_home.iter().filter(|own| own == ruling).count();
        // Of two that are as common, the one that comes first in the book.
        let commonest = at_home.iter().rev().max_by_key(count);
        commonest.copied().unwrap_or(Self::Plane)
    }

    /// None for an entry that does not go into these columns.
    pub(super) fn cells(self, fields: &Fields<'_>, notation: Notation) -> Option<Ruled> {
        if Self::for_entry(fields) != Some(self) {
            return None;
        }
        let mut names = fields.words.iter();
        let mut shown = vec![
            Key::Code,
            Key::Desc,
            Key::Round,
            Key::Setup,
            Key::Words,
            Key::Turn,
        ];
        let mut cell = |column: &NoteColumn| {
            // A level distance or a rise stands in the column of the reading whose place it takes.
            let key = match column.key? {
                Key::Za if fields.get(Key::Vd).is_some() => Key::Vd,
                Key::Sd if fields.get(Key::Hd).is_some() => Key::Hd,
                Key::Arc if fields.get(Key::Arc).is_none() && fields.get(Key::Delta).is_some() => {
                    Key::Delta
                }
                Key::Az if fields.get(Key::Az).is_none() && fields.get(Key::Radial).is_some() => {
                    Key::Radial
                }
                key => key,
            };
            shown.push(key);
            Some(match key {
                Key::Vd => format!("VD {}", notation.cell(fields, key)),
                Key::Hd if self != Self::Calls => format!("HD {}", notation.cell(fields, key)),
                Key::Radial => format!("rad {}", notation.cell(fields, key)),
                Key::Radius => {
                    let turn: String = fields
                        .text(Key::Turn)
                        .to_uppercase()
                        .chars()
                        .take(1)
                        .collect();
                    joined(&[&notation.cell(fields, key), &turn], " ")
                }
                Key::Az if !fields.has_any(&[Key::Az, Key::Turn]) => "NOT READ".to_owned(),
                Key::Za => zenith_cell(fields, notation),
                _ => notation.cell(fields, key),
            })
        };
        let cells = self.columns().iter().map(|column| {
            cell(column).unwrap_or_else(|| {
                names
                    .next()
                    .map(|name| name.to_string())
                    .unwrap_or_default()
            })
        });
        let cells = cells.collect();
        let late = fields.get(Key::Setup).map_or("", |_| "added later");
        // A solution that is not fixed is what must be seen first.
        let solution = fields.text(Key::Quality).to_uppercase();
        let warning = if solution == "FIXED" { "" } else { &solution };
        shown.extend(Some(Key::Quality).filter(|_| !warning.is_empty()));
        let details = notation.details(fields, &shown);
        Some(Ruled {
            cells,
            description: joined(&[warning, &description(fields), &details, late], "; "),
        })
    }
}
