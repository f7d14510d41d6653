//! What a residual is the residual of.

use crate::observe::Quantity;

/// East, north and up; but for a target, along the sight, to its right, and up.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Axis {
    East,
    North,
    Up,
}

impl Axis {
    pub const ALL: [Self; 3] = [Self::East, Self::North, Self::Up];

    /// Its place in a vector of the three.
    pub fn index(self) -> usize {
        self as usize
    }

    /// Its own among three values.
    pub fn pick<T>(self, east: T, north: T, up: T) -> T {
        match self {
            Self::East => east,
            Self::North => north,
            Self::Up => up,
        }
    }
}

/// What was observed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Direction,
    Zenith,
    Rise,
    Distance,
    Level,
    Azimuth,
    Angle,
    Rod,
    /// A whole run of levels.
    Run,
    Vector(Axis),
    Leg(Axis),
    Control(Axis),
    Fix(Axis),
    Instrument(Axis),
    Target(Axis),
}

impl Kind {
    pub(super) fn of(quantity: Quantity) -> Self {
        match quantity {
            Quantity::Direction(_) => Self::Direction,
            Quantity::Zenith(_) => Self::Zenith,
            Quantity::Rise(_) => Self::Rise,
            Quantity::Slope(_) => Self::Distance,
            Quantity::Level(_) => Self::Level,
        }
    }

    pub fn is_angle(self) -> bool {
        match self {
            Self::Direction | Self::Zenith | Self::Azimuth | Self::Angle => true,
            Self::Rise
            | Self::Rod
            | Self::Run
            | Self::Distance
            | Self::Level
            | Self::Vector(_)
            | Self::Leg(_)
            | Self::Control(_)
            | Self::Fix(_)
            | Self::Instrument(_)
            | Self::Target(_) => false,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Direction => "ha",
            Self::Zenith => "za",
            Self::Rise => "vd",
            Self::Distance => "sd",
            Self::Level => "hd",
            Self::Angle => "angle",
            Self::Rod => "rod",
            Self::Run => "dh",
            Self::Azimuth => "az",
            Self::Vector(axis) | Self::Leg(axis) => axis.pick("de", "dn", "du"),
            Self::Control(axis) | Self::Fix(axis) => axis.pick("e", "n", "u"),
            Self::Instrument(axis) => axis.pick("centre-e", "centre-n", "hi"),
            Self::Target(axis) => axis.pick("target-along", "target-right", "hr"),
        }
    }

    /// The family that shares a variance factor.
    pub(super) fn family(self) -> &'static str {
        match self {
            Self::Direction | Self::Azimuth => "directions",
            Self::Zenith => "zeniths",
            Self::Rise => "rises",
            Self::Rod => "rod readings",
            Self::Run => "level runs",
            Self::Angle => "angles",
            Self::Distance | Self::Level => "distances",
            Self::Vector(_) => "GNSS vectors",
            Self::Leg(_) => "legs",
            Self::Control(_) => "control",
            Self::Fix(_) => "GNSS fixes",
            Self::Instrument(Axis::Up) | Self::Target(Axis::Up) => "HI and HR",
            Self::Instrument(_) | Self::Target(_) => "centring",
        }
    }
}
