//! What entries mean: typed quantities in metres and radians, with corrections applied.

use super::{EntryNo, PointId};
use crate::datum::Plane;
use crate::gsdm::{CovEnu, CovXyz, DeltaXyz, Ecef, Enu, Frame, Geodetic, Polar};
use crate::units::{Angle, Length};
use compact_str::CompactString;
use nalgebra::Matrix3;
use smallvec::{SmallVec, smallvec};

/// The meaning of one entry.
#[derive(Debug, Clone, PartialEq)]
pub enum Record {
    /// Text, a setting, an amendment or a struck line: nothing to reduce.
    Inert,
    Origin(Box<Origin>),
    Control(Box<Control>),
    Approx(Box<Control>),
    Benchmark {
        point: PointId,
        elev: Length,
    },
    Setup(Setup),
    Pointing(Pointing),
    Link(Box<Link>),
    Same {
        alias: PointId,
        point: PointId,
    },
    /// The cross-covariance of two control points: rows are `a`, columns are `b`.
    Correlate {
        a: PointId,
        b: PointId,
        cross: Box<Matrix3<f64>>,
    },
}

/// A field code and a description.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Label {
    pub code: CompactString,
    pub desc: CompactString,
}

impl Label {
    /// A description with no separate code: its first word is the code.
    pub fn described(text: &str) -> Self {
        let text = text.trim();
        let code = text.split([' ', ',']).next().unwrap_or_default();
        Self {
            code: code.into(),
            desc: if code == text { "" } else { text }.into(),
        }
    }

    /// The code and the description as one text, without saying the code twice.
    pub fn joined(code: &str, desc: &str) -> String {
        if desc.starts_with(code) {
            desc.to_owned()
        } else {
            format!("{code} {desc}").trim_end().to_owned()
        }
    }
}

/// The point of beginning, which ties site coordinates to the globe.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Origin {
    pub lat: Angle,
    pub lon: Angle,
    pub plane: Plane,
    pub elev: Length,
}

/// A stated position.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Position {
    Geocentric(Ecef),
    Geodetic(Geodetic),
    Geographic {
        lat: Angle,
        lon: Angle,
        elev: Length,
    },
    /// On the book's grid, or else in site coordinates.
    Plane {
        plane: Plane,
        elev: Length,
    },
}

impl Position {
    /// Its height, where that is an elevation and so depends on N.
    pub fn elevation(self) -> Option<Length> {
        if let Self::Geographic { elev, .. } | Self::Plane { elev, .. } = self {
            Some(elev)
        } else {
            None
        }
    }
}

/// A stated covariance.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Accuracy {
    Geocentric(CovXyz),
    Local(CovEnu),
}

impl Accuracy {
    pub fn in_xyz(self, frame: &Frame) -> CovXyz {
        match self {
            Self::Geocentric(cov) => cov,
            Self::Local(cov) => frame.cov_to_xyz(cov),
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Control {
    pub point: PointId,
    pub position: Position,
    pub accuracy: Option<Accuracy>,
    pub label: Label,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Setup {
    pub station: PointId,
    pub hi: Length,
    pub circle: Circle,
    /// Whether its azimuths count from the north of the grid or site plane, as a data collector's
    /// do.
    pub grid_north: bool,
}

/// What orients a setup that has no backsight.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Circle {
    Free,
    /// The circle reads azimuths.
    Azimuth,
    /// The circle has not moved since the setup before, on the same mark.
    Kept,
}

/// Circle, zenith and slope distance.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Reading {
    pub ha: Angle,
    pub za: Option<Angle>,
    pub sd: Option<Length>,
}

/// One value for each of a pointing's three readings.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct PerReading<T> {
    pub horizontal: T,
    pub vertical: T,
    pub distance: T,
}

/// From the prism to the point that could not be reached, as seen from the instrument.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Offset {
    pub along: Length,
    pub right: Length,
    pub up: Length,
    /// The circle reading on the point itself, which stands beside the prism at the same distance
    /// and height.
    pub ha: Option<Angle>,
}

/// What few pointings have.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Extras {
    pub az: Option<Angle>,
    pub offset: Option<Offset>,
    pub round: Option<u32>,
    /// Which readings have no weight in an adjustment.
    pub free: PerReading<bool>,
}

/// One look through the telescope.
#[derive(Debug, Clone, PartialEq)]
pub struct Pointing {
    /// None where the setup is struck.
    pub setup: Option<EntryNo>,
    pub target: PointId,
    pub backsight: bool,
    /// None on a bare direction.
    pub hr: Option<Length>,
    /// As read, but for the prism constant and ppm.
    pub reading: Reading,
    /// In square radians and square metres.
    pub variances: PerReading<f64>,
    pub label: Option<Box<Label>>,
    pub extras: Option<Box<Extras>>,
}

impl Pointing {
    pub fn is_face_two(&self) -> bool {
        self.reading.za.is_some_and(|za| za > Angle::HALF)
    }

    pub fn az(&self) -> Option<Angle> {
        self.extras.as_ref()?.az
    }

    pub fn round(&self) -> Option<u32> {
        self.extras.as_ref()?.round
    }

    pub fn free(&self) -> PerReading<bool> {
        self.extras
            .as_ref()
            .map(|extras| extras.free)
            .unwrap_or_default()
    }

    /// The reading as face 1 would have had it, on the point itself where there is an offset.
    pub fn face_one(&self) -> Reading {
        let offset = self.extras.as_ref().and_then(|extras| extras.offset);
        let mut reading = self.reading;
        if let Some(on_the_point) = offset.and_then(|offset| offset.ha) {
            reading.ha = on_the_point;
        }
        if self.is_face_two() {
            reading.ha = (reading.ha + Angle::HALF).on_circle();
            reading.za = reading.za.map(|za| Angle::FULL - za);
        }
        offset
            .and_then(|offset| offset.applied_to(reading))
            .unwrap_or(reading)
    }
}

impl Offset {
    /// The reading that a prism on the point itself would have given.
    fn applied_to(self, reading: Reading) -> Option<Reading> {
        let prism = Polar {
            azimuth: Angle::ZERO,
            zenith: reading.za?,
            slope: reading.sd?,
        };
        let prism = prism.to_enu();
        let point = Enu::new(self.right, prism.n() + self.along, prism.u() + self.up);
        let point = Polar::from_enu(point);
        Some(Reading {
            ha: (reading.ha + point.azimuth).on_circle(),
            za: Some(point.zenith),
            sd: Some(point.slope),
        })
    }
}

/// What multiplies a vector's standard deviations.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SigmaFactor {
    pub horizontal: f64,
    pub vertical: f64,
}

/// A difference from one mark to another.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Difference {
    Geocentric(DeltaXyz),
    Local(Enu),
    Geodetic(Geodetic),
}

/// A leg or a GNSS vector.
#[derive(Debug, Clone, PartialEq)]
pub struct Link {
    pub from: PointId,
    pub to: PointId,
    pub difference: Difference,
    pub accuracy: Option<Accuracy>,
    pub factor: Option<SigmaFactor>,
    pub label: Label,
}

impl Record {
    pub fn label(&self) -> Option<&Label> {
        let label = match self {
            Self::Control(control) | Self::Approx(control) => &control.label,
            Self::Link(link) => &link.label,
            Self::Pointing(pointing) => pointing.label.as_deref()?,
            Self::Inert
            | Self::Origin(_)
            | Self::Benchmark { .. }
            | Self::Setup(_)
            | Self::Same { .. }
            | Self::Correlate { .. } => return None,
        };
        Some(label).filter(|label| !label.code.is_empty() || !label.desc.is_empty())
    }

    /// The points that the entry names, in order.
    pub fn points(&self) -> SmallVec<[PointId; 3]> {
        match self {
            Self::Inert | Self::Origin(_) => smallvec![],
            Self::Control(control) | Self::Approx(control) => smallvec![control.point],
            Self::Benchmark { point, .. } => smallvec![*point],
            Self::Setup(setup) => smallvec![setup.station],
            Self::Pointing(pointing) => smallvec![pointing.target],
            Self::Link(link) => smallvec![link.from, link.to],
            Self::Same { alias, point } => smallvec![*alias, *point],
            Self::Correlate { a, b, .. } => smallvec![*a, *b],
        }
    }

    /// Whether the entry names `point`.
    pub fn mentions(&self, point: PointId) -> bool {
        self.points().contains(&point)
    }
}
