//! What closures and sets are judged against.

use super::{Fault, Fields, Key, Value};
use crate::units::{Angle, Length};

/// What closures are judged against.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Standard {
    /// The book's own accuracies, at 95%.
    #[default]
    ChiSquare,
    Fgcc(&'static FgccClass),
    /// The user's limits.
    Own,
}

/// A class of traverse in the FGCC's Standards and Specifications for Geodetic Control Networks
/// (1984). The figures are second-hand, and not checked against its text.
#[derive(Debug, PartialEq)]
pub struct FgccClass {
    pub name: &'static str,
    pub title: &'static str,
    /// Arc seconds for each root of the number of legs.
    pub angle: f64,
    /// Metres for each root of a kilometre.
    pub per_root_km: f64,
    pub ratio: f64,
}

static FGCC: [FgccClass; 5] = [
    FgccClass {
        name: "first",
        title: "FGCC first order",
        angle: 1.7,
        per_root_km: 0.04,
        ratio: 100_000.0,
    },
    FgccClass {
        name: "second-1",
        title: "FGCC second order I",
        angle: 3.0,
        per_root_km: 0.08,
        ratio: 50_000.0,
    },
    FgccClass {
        name: "second-2",
        title: "FGCC second order II",
        angle: 4.5,
        per_root_km: 0.20,
        ratio: 20_000.0,
    },
    FgccClass {
        name: "third-1",
        title: "FGCC third order I",
        angle: 10.0,
        per_root_km: 0.40,
        ratio: 10_000.0,
    },
    FgccClass {
        name: "third-2",
        title: "FGCC third order II",
        angle: 12.0,
        per_root_km: 0.80,
        ratio: 5_000.0,
    },
];

impl Standard {
    pub fn parse(name: &str) -> Option<Self> {
        let classes = FGCC.iter().map(Self::Fgcc);
        let mut all = classes.chain([Self::ChiSquare, Self::Own]);
        all.find(|standard| standard.name().eq_ignore_ascii_case(name))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::ChiSquare => "chi-square",
            Self::Fgcc(class) => class.name,
            Self::Own => "own",
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::ChiSquare => "chi-square at 95%",
            Self::Fgcc(class) => class.title,
            Self::Own => "own limits",
        }
    }
}

/// The user's own closure limits.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Limits {
    pub ratio: Option<f64>,
    pub length: Option<Length>,
    /// For each root of the number of angles.
    pub angle: Option<Angle>,
}

/// How far the pointings of a set may spread, and how large the instrument's errors may be.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Tolerances {
    pub ha: Angle,
    pub za: Angle,
    pub sd: Length,
    pub collimation: Angle,
    pub index: Angle,
}

impl Default for Tolerances {
    fn default() -> Self {
        Self {
            ha: Angle::from_seconds(15.0),
            za: Angle::from_seconds(15.0),
            sd: Length::from_metres(0.010),
            collimation: Angle::from_seconds(30.0),
            index: Angle::from_seconds(30.0),
        }
    }
}

impl Tolerances {
    pub(super) fn read(&mut self, fields: &Fields<'_>) -> Result<(), Fault> {
        fields.update(Key::TolHa, &mut self.ha, Value::angle)?;
        fields.update(Key::TolZa, &mut self.za, Value::angle)?;
        fields.update(Key::TolSd, &mut self.sd, Value::length)?;
        fields.update(Key::TolCollimation, &mut self.collimation, Value::angle)?;
        fields.update(Key::TolIndex, &mut self.index, Value::angle)
    }
}
