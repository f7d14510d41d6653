//! The headings of a list: what each column holds, and in what unit.

use super::numbers::is_number;
use crate::import::transcript::is_among;
use crate::units::{AngleUnit, LengthUnit};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Name,
    North,
    East,
    Latitude,
    Longitude,
    X,
    Y,
    Elevation,
    EllipsoidHeight,
    /// A height that does not say of which kind.
    Height,
    Code,
    Description,
    Covariance,
}

/// Each role's headings, without their blanks. Earlier ones are preferred.
const HEADINGS: [(Role, &str); 13] = [
    (
        Role::Name,
        "point pointid pointname pointnumber pointno pointnum id name pt ptid ptno pnt p pid \
         station number no num nr",
    ),
    (Role::North, "northing northings north n"),
    (Role::East, "easting eastings east e"),
    (Role::Latitude, "latitude lat"),
    (Role::Longitude, "longitude lon long lng"),
    (Role::X, "x"),
    (Role::Y, "y"),
    (
        Role::Elevation,
        "elevation elev elv el orthometricheight orthoheight orthoht ortho orthometric \
         reducedlevel level rl",
    ),
    (
        Role::EllipsoidHeight,
        "ellipsoidheight ellipsoidalheight ellipsoidht ellipheight ellipht ellheight ellht \
         elevationellipsoid ellipsoid ellipsoidal hae",
    ),
    (Role::Height, "z height ht hgt h altitude alt"),
    (Role::Code, "code featurecode feature"),
    (
        Role::Description,
        "description desc descr d comment comments note notes remark remarks",
    ),
    (Role::Covariance, "covxx"),
];
/// The words that leave a heading's meaning as it is.
const QUALIFIERS: &str = "point pt grid local ground raw full coord coordinate coordinates value ecef \
    navd navd88 ngvd ngvd29 88 29 wgs84 wgs 84 nad83 nad 83 utm spc spcs msl us survey decimal";
/// The words that make a column something other than a coordinate.
const OTHER_THINGS: &str = "rms sigma sd std stdev dev error err delta diff precision accuracy residual \
    quality design cut fill antenna rod instrument target geoid offset base station cov var";

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Unit {
    Length(LengthUnit),
    SomeFoot,
    Angle(AngleUnit),
    /// One that is not read.
    Other,
}

fn unit_named(word: &str) -> Option<Unit> {
    let units = [
        (
            "m metre metres meter meters",
            Unit::Length(LengthUnit::Metre),
        ),
        ("usft ftus sft usfeet", Unit::Length(LengthUnit::UsFoot)),
        ("ift intl international", Unit::Length(LengthUnit::Foot)),
        ("ft feet foot", Unit::SomeFoot),
        ("deg degrees dd", Unit::Angle(AngleUnit::Degree)),
        ("dms", Unit::Angle(AngleUnit::Dms)),
        ("mm cm km yd in links chains rad", Unit::Other),
    ];
    units
        .into_iter()
        .find(|(names, _)| is_among(word, names))
        .map(|(_, unit)| unit)
}

/// How a heading fits a role, the best first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    Whole,
    Qualified,
    /// It has other words, which are not known.
    Loose,
}

pub(super) struct Heading {
    pub text: String,
    pub unit: Option<Unit>,
    /// Its role, how it fits that, and its place among that role's headings.
    meaning: Option<(Role, Fit, usize)>,
}

/// A heading's words in lower case, parted also where a capital follows a small letter.
fn words(text: &str) -> Vec<String> {
    let mut spaced = String::new();
    for c in text.chars() {
        if c.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(if c.is_alphanumeric() { c } else { ' ' });
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

fn role_named(name: &str, fit: Fit) -> Option<(Role, Fit, usize)> {
    HEADINGS.iter().find_map(|(role, names)| {
        Some((
            *role,
            fit,
            names.split_whitespace().position(|own| own == name)?,
        ))
    })
}

impl Heading {
    fn of(text: &str) -> Self {
        let mut words = words(text);
        let is_us = words.iter().any(|word| word == "us");
        let named = words.iter().skip(1).filter_map(|word| unit_named(word));
        // In "in feet" or "intl ft", one word is more exact than the other.
        let unit = match named.min_by_key(|unit| (*unit == Unit::Other, *unit == Unit::SomeFoot)) {
            Some(Unit::SomeFoot) if is_us => Some(Unit::Length(LengthUnit::UsFoot)),
            unit => unit,
        };
        let mut place = 0;
        words.retain(|word| std::mem::replace(&mut place, 1) == 0 || unit_named(word).is_none());
        let whole = role_named(&words.concat(), Fit::Whole);
        words.retain(|word| !is_among(word, QUALIFIERS));
        let loose = || {
            let is_other = words.iter().any(|word| is_among(word, OTHER_THINGS));
            let mut long = words.iter().filter(|word| word.len() > 2 && !is_other);
            long.find_map(|word| role_named(word, Fit::Loose))
        };
        let meaning = whole
            .or_else(|| role_named(&words.concat(), Fit::Qualified))
            .or_else(loose);
        Self {
            text: text.to_owned(),
            unit,
            meaning,
        }
    }

    pub fn fit(&self) -> Option<Fit> {
        self.meaning.map(|(_, fit, _)| fit)
    }

    pub fn role(&self) -> Option<Role> {
        self.meaning.map(|(role, ..)| role)
    }
}

pub(super) struct Header {
    pub headings: Vec<Heading>,
}

impl Header {
    /// None unless the row heads a pair of coordinates.
    pub fn of(row: &[String], separator: u8) -> Option<Self> {
        if row.iter().any(|cell| is_number(cell)) {
            return None;
        }
        let mut titles: Vec<String> = Vec::new();
        for cell in row {
            match titles
                .last_mut()
                .filter(|_| separator == b' ' && cell.starts_with(['(', '[']))
            {
                Some(last) => *last += cell,
                None => titles.push(cell.clone()),
            }
        }
        let header = Self {
            headings: titles.iter().map(|title| Heading::of(title)).collect(),
        };
        let pairs = [
            [Role::North, Role::East],
            [Role::Latitude, Role::Longitude],
            [Role::X, Role::Y],
        ];
        pairs
            .into_iter()
            .any(|pair| header.pair(pair).is_some())
            .then_some(header)
    }

    /// The column that best fits a role.
    pub fn find(&self, wanted: Role) -> Option<usize> {
        let columns = self.headings.iter().enumerate();
        let fitting = columns.filter_map(|(column, heading)| {
            let (_, fit, place) = heading.meaning.filter(|(role, ..)| *role == wanted)?;
            Some((fit, place, column))
        });
        fitting.min().map(|(.., column)| column)
    }

    pub fn pair(&self, [first, second]: [Role; 2]) -> Option<[usize; 2]> {
        Some([self.find(first)?, self.find(second)?])
    }
}
