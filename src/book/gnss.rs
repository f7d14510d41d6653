//! Observed GNSS positions, and the frames that positions are stated in.

use super::{Accuracy, Book, EntryNo, Label, PointId, Record, Stated};
use crate::datum::Epoch;
use crate::gsdm::{CovEnu, Ecef, Ellipsoid, Geodetic};
use crate::units::Length;

words! {
    /// A receiver's kind of solution, the best first.
    Quality {
        Fixed "fixed"
        Float "float"
        Dgps "dgps"
        Single "single"
    }
}

impl Quality {
    pub fn or_worse(self, other: Self) -> Self {
        if other as u8 > self as u8 {
            other
        } else {
            self
        }
    }
}

/// The frame and the epoch that a position names as its own.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct OwnFrame {
    pub datum: Option<String>,
    pub epoch: Option<Epoch>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Antenna {
    Geocentric(Ecef),
    Geodetic(Geodetic),
}

impl Antenna {
    pub fn xyz(self, ellipsoid: &Ellipsoid) -> Ecef {
        match self {
            Self::Geocentric(xyz) => xyz,
            Self::Geodetic(at) => ellipsoid.ecef(at),
        }
    }
}

/// An observed position of an antenna over a mark.
#[derive(Debug, Clone, PartialEq)]
pub struct GnssFix {
    pub point: PointId,
    pub antenna: Antenna,
    pub hr: Length,
    pub accuracy: Option<Accuracy>,
    /// The errors of centring the pole and of measuring its height.
    pub setting_up: CovEnu,
    pub quality: Option<Quality>,
    pub frame: Option<Box<OwnFrame>>,
    pub label: Label,
}

/// How long the rover stays on a point, and how good a position it must have.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct RoverLimits {
    pub epochs: usize,
    /// Standard deviations.
    pub in_plan: Length,
    pub in_height: Length,
}

impl Default for RoverLimits {
    fn default() -> Self {
        Self {
            epochs: 5,
            in_plan: Length::from_metres(0.03),
            in_height: Length::from_metres(0.05),
        }
    }
}

impl Record {
    pub fn own_frame(&self) -> Option<&OwnFrame> {
        match self {
            Self::Control(stated) | Self::Approx(stated) => stated.frame.as_deref(),
            Self::Fix(fix) => fix.frame.as_deref(),
            _ => None,
        }
    }
}

impl Book {
    pub fn gnss_fix(&self, number: EntryNo) -> Option<&GnssFix> {
        if let Record::Fix(fix) = self.record(number) {
            Some(fix)
        } else {
            None
        }
    }

    /// The last `place`, which is the one that stands; but `grid` lines take its place.
    pub fn placing(&self) -> Option<Stated<&[PointId]>> {
        let entry = self.placed_by.filter(|_| self.site_until.is_none())?;
        let Record::Place(value) = self.record(entry) else {
            return None;
        };
        Some(Stated { entry, value })
    }
}
