//! Stated positions, whole or in part, and their accuracies.

use super::{Label, OwnFrame, PointId};
use crate::datum::Plane;
use crate::gsdm::{CovEnu, CovXyz, Ecef, Frame, Geodetic};
use crate::units::{Angle, Length};

/// Which of a position's two parts something has, or has to do with.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Parts {
    pub plan: bool,
    pub height: bool,
}

impl Parts {
    pub const BOTH: Self = Self {
        plan: true,
        height: true,
    };
    pub const HEIGHT: Self = Self {
        plan: false,
        height: true,
    };

    /// East, north and up, each only where its part is among these.
    pub fn keep<T>(self, [east, north, up]: [T; 3]) -> [Option<T>; 3] {
        [
            self.plan.then_some(east),
            self.plan.then_some(north),
            self.height.then_some(up),
        ]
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

/// Where on the grid a point is that the job has on assumed coordinates.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct GridPoint {
    pub point: PointId,
    pub plane: Plane,
    pub elev: Option<Length>,
}

/// A stated position.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Position {
    Geocentric(Ecef),
    Geodetic(Geodetic),
    Geographic {
        lat: Angle,
        lon: Angle,
        elev: Option<Length>,
    },
    /// On the book's grid, or else in site coordinates.
    Plane {
        plane: Plane,
        elev: Option<Length>,
    },
    /// A height alone.
    Elevation(Length),
}

impl Position {
    /// Its height, where that is an elevation and so depends on N.
    pub fn elevation(self) -> Option<Length> {
        match self {
            Self::Geographic { elev, .. } | Self::Plane { elev, .. } => elev,
            Self::Elevation(elev) => Some(elev),
            Self::Geocentric(_) | Self::Geodetic(_) => None,
        }
    }

    /// Its plan position alone, where that is stated apart from its height.
    pub fn without_height(self) -> Self {
        match self {
            Self::Plane { plane, .. } => Self::Plane { plane, elev: None },
            Self::Geodetic(Geodetic { lat, lon, .. }) | Self::Geographic { lat, lon, .. } => {
                Self::Geographic {
                    lat,
                    lon,
                    elev: None,
                }
            }
            Self::Geocentric(_) | Self::Elevation(_) => self,
        }
    }

    pub fn parts(self) -> Parts {
        match self {
            Self::Geocentric(_) | Self::Geodetic(_) => Parts::BOTH,
            Self::Geographic { elev, .. } | Self::Plane { elev, .. } => Parts {
                plan: true,
                height: elev.is_some(),
            },
            Self::Elevation(_) => Parts::HEIGHT,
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

    pub fn in_enu(self, frame: &Frame) -> CovEnu {
        match self {
            Self::Geocentric(cov) => frame.cov_to_enu(cov),
            Self::Local(cov) => cov,
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Control {
    pub point: PointId,
    pub position: Position,
    pub accuracy: Option<Accuracy>,
    pub frame: Option<Box<OwnFrame>>,
    pub label: Label,
}
