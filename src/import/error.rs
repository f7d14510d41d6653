//! Why a file cannot be read, and what a file may leave for the user to supply.

use crate::book::Key;
use crate::reduce::JobError;
use crate::store::StoreError;
use crate::units::{AngleUnit, Length, LengthUnit};

/// The order of the columns of a point list, and so of north and east in any file that does not
/// say.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Order {
    NorthEast,
    EastNorth,
    /// The same two, in a list with no names.
    Nez,
    Enz,
    LatLon,
    LonLat,
    Xyz,
}

impl Order {
    /// None for an order that is not of north and east.
    pub(super) fn is_east_first(self) -> Option<bool> {
        match self {
            Self::NorthEast | Self::Nez => Some(false),
            Self::EastNorth | Self::Enz => Some(true),
            Self::LatLon | Self::LonLat | Self::Xyz => None,
        }
    }
}

impl std::str::FromStr for Order {
    type Err = crate::units::UnitError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.to_ascii_lowercase().as_str() {
            "pnezd" | "ne" => Ok(Self::NorthEast),
            "penzd" | "en" => Ok(Self::EastNorth),
            "nez" => Ok(Self::Nez),
            "enz" => Ok(Self::Enz),
            "latlon" => Ok(Self::LatLon),
            "lonlat" => Ok(Self::LonLat),
            "xyz" => Ok(Self::Xyz),
            _ => Err(crate::units::UnitError::UnknownUnit(
                "pnezd, penzd, nez, enz, latlon, lonlat or xyz",
            )),
        }
    }
}

/// A length as it was typed: in the file's own unit, unless it has a suffix.
#[derive(Debug, Clone, PartialEq)]
pub struct Typed(pub String);

impl std::str::FromStr for Typed {
    type Err = crate::units::UnitError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Length::parse(text, LengthUnit::Metre).map(|_| Self(text.to_owned()))
    }
}

impl Typed {
    /// An HI or HR, which may be `none`.
    pub fn height(text: &str) -> Result<Self, crate::units::UnitError> {
        if text.eq_ignore_ascii_case("none") {
            return Ok(Self("none".to_owned()));
        }
        text.parse()
    }

    pub(super) fn is_none(&self) -> bool {
        self.0 == "none"
    }
}

/// What the user supplies for a raw file. None of it overrides what the file states.
#[derive(Debug, Clone, Default)]
pub struct Supplied {
    pub hi: Option<Typed>,
    pub hr: Option<Typed>,
    pub elev: Option<Typed>,
    pub length: Option<LengthUnit>,
    pub angle: Option<AngleUnit>,
    pub order: Option<Order>,
    pub crs: Option<String>,
    pub encoding: Option<&'static encoding_rs::Encoding>,
}

/// Something that a file leaves out.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Need {
    #[error("the file gives no HI; supply it with --hi (0 is a value, and none makes no heights)")]
    Hi,
    #[error("the file gives no HR; supply it with --hr (0 is a value)")]
    Hr,
    #[error("the file does not state its length unit; supply it with --length m, ft or usft")]
    Length,
    #[error(
        "the file does not say which foot, and that moves its coordinates; supply --length ft or \
         --length usft"
    )]
    Foot,
    #[error("the file does not state its angle unit; supply it with --angle dms, deg or gon")]
    Angle,
    #[error(
        "the file does not say whether northing or easting comes first; supply --order pnezd or \
         penzd"
    )]
    Order,
    #[error(
        "the list does not say which coordinate comes first; supply --order pnezd, penzd, \
         latlon, lonlat or xyz"
    )]
    ListOrder,
    #[error(
        "the list has no point names, and does not say which coordinate comes first; supply \
         --order nez, enz, latlon, lonlat or xyz"
    )]
    UnnamedOrder,
}

/// What a reader finds wrong with a line.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Problem {
    #[error("{0}")]
    Garbled(String),
    #[error("{}", .0.iter().map(Need::to_string).collect::<Vec<_>>().join("; "))]
    Needs(Vec<Need>),
    #[error("{0}")]
    Unsupported(&'static str),
    #[error(
        "this is {0}, which is not read; export the job in one of the formats in `fieldbook \
         import --help`"
    )]
    OtherFormat(&'static str),
}

impl Problem {
    pub fn missing(what: &str) -> Self {
        Self::Garbled(format!("{what} is missing; mend the line or remove it"))
    }

    pub fn unreadable(text: &str, cause: impl std::fmt::Display) -> Self {
        Self::Garbled(format!(
            "{:?} is {cause}",
            text.chars().take(40).collect::<String>()
        ))
    }
}

impl From<Need> for Problem {
    fn from(need: Need) -> Self {
        Self::Needs(vec![need])
    }
}

/// Why a file is refused.
#[derive(Debug, thiserror::Error)]
pub enum ImportError {
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error(transparent)]
    Job(#[from] JobError),
    #[error("line {line}: {problem}")]
    Line { line: u32, problem: Problem },
    #[error("the file is larger than {0} MB, far beyond any job; split it")]
    TooLarge(u64),
    #[error(
        "not a text file or a field book; export the job as one of the formats in `fieldbook \
         import --help`"
    )]
    Binary,
    #[error("not an .xlsx workbook that can be read ({0}); save the sheet as CSV")]
    Workbook(String),
    #[error(
        "{0}. If the file is not notes, it is in none of the formats that `fieldbook import \
         --help` lists"
    )]
    Unknown(crate::book::BookError),
    #[error("the file holds no entries, observations or points that can be read{0}")]
    Nothing(String),
    #[error(
        "the file and the book have different {0}= settings, so their coordinates would not mean \
         the same; make them agree"
    )]
    Conflict(Key),
    #[error(
        "the file and the book have different origins, so their site coordinates would not mean \
         the same; remove the file's, or correct the book's"
    )]
    OtherOrigin,
    #[error(
        "this file was imported before, as {name} (entries {first} to {last}); add --again to \
         import it once more"
    )]
    Again { name: String, first: u32, last: u32 },
}

impl From<crate::book::BookError> for ImportError {
    fn from(error: crate::book::BookError) -> Self {
        Self::Job(error.into())
    }
}
