//! Setups and pointings, as they are booked.

use super::{EntryNo, Label, PointId};
use crate::gsdm::{Enu, Polar};
use crate::units::{Angle, Length};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Setup {
    pub station: PointId,
    /// None for a setup in plan alone.
    pub hi: Option<Length>,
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

/// What was read of the prism's height.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Vertical {
    Zenith(Angle),
    /// From instrument to prism, with curvature and refraction already applied.
    Rise(Length),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Distance {
    Slope(Length),
    /// In the station's tangent plane.
    Level(Length),
}

/// A pointing's three readings, any of which may be missing.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Reading {
    pub ha: Option<Angle>,
    pub vertical: Option<Vertical>,
    pub distance: Option<Distance>,
}

impl Reading {
    pub fn za(&self) -> Option<Angle> {
        match self.vertical? {
            Vertical::Zenith(za) => Some(za),
            Vertical::Rise(_) => None,
        }
    }

    pub fn vd(&self) -> Option<Length> {
        match self.vertical? {
            Vertical::Rise(vd) => Some(vd),
            Vertical::Zenith(_) => None,
        }
    }

    pub fn sd(&self) -> Option<Length> {
        match self.distance? {
            Distance::Slope(sd) => Some(sd),
            Distance::Level(_) => None,
        }
    }

    pub fn hd(&self) -> Option<Length> {
        match self.distance? {
            Distance::Level(hd) => Some(hd),
            Distance::Slope(_) => None,
        }
    }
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

impl Offset {
    /// The reading that a prism on the point itself would have given.
    fn applied_to(self, reading: Reading) -> Option<Reading> {
        let (level, rise) = match (reading.distance?, reading.vertical) {
            (Distance::Slope(slope), _) => {
                let (sin, cos) = reading.za()?.sin_cos();
                (slope * sin, slope * cos)
            }
            (Distance::Level(level), Some(Vertical::Zenith(za))) => {
                (level, level * za.radians().tan().recip())
            }
            (Distance::Level(level), _) => (level, reading.vd().unwrap_or_default()),
        };
        let line = Enu::new(self.right, level + self.along, rise + self.up);
        let polar = Polar::from_enu(line);
        Some(Reading {
            ha: Some((reading.ha? + polar.azimuth).on_circle()),
            vertical: reading.vertical.map(|vertical| match vertical {
                Vertical::Zenith(_) => Vertical::Zenith(polar.zenith),
                Vertical::Rise(_) => Vertical::Rise(line.u()),
            }),
            distance: reading.distance.map(|distance| match distance {
                Distance::Slope(_) => Distance::Slope(polar.slope),
                Distance::Level(_) => Distance::Level(line.horizontal()),
            }),
        })
    }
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
    /// None where it is booked `none`, and so carries no height.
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
        self.reading.za().is_some_and(|za| za > Angle::HALF)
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
        reading.ha = offset.and_then(|offset| offset.ha).or(reading.ha);
        if self.is_face_two() {
            reading.ha = reading.ha.map(|ha| (ha + Angle::HALF).on_circle());
            reading.vertical = reading.za().map(|za| Vertical::Zenith(Angle::FULL - za));
        }
        offset
            .and_then(|offset| offset.applied_to(reading))
            .unwrap_or(reading)
    }
}
