//! What entries mean: typed quantities in metres and radians, with corrections applied.

use super::{
    Accuracy, Control, GnssFix, GridPoint, LevelRun, LevelSetup, Origin, PointId, Pointing,
    Quality, RodReading, Setup,
};
use crate::gsdm::{CovEnu, DeltaXyz, Enu, Geodetic};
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
    GridPoint(Box<GridPoint>),
    Benchmark {
        point: PointId,
        elev: Length,
    },
    Setup(Setup),
    Pointing(Pointing),
    Level(LevelSetup),
    Rod(RodReading),
    Run(Box<LevelRun>),
    Link(Box<Link>),
    Fix(Box<GnssFix>),
    /// The site points whose fixes put the site on the globe.
    Place(Box<[PointId]>),
    Plan(Box<PlanObservation>),
    Boundary(Box<super::BoundaryRecord>),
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

impl From<super::BoundaryRecord> for Record {
    fn from(record: super::BoundaryRecord) -> Self {
        Self::Boundary(Box::new(record))
    }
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

/// What a `dist`, `azimuth` or `angle` measures.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum PlanMeasure {
    /// At ground, as an inverse gives it.
    Distance(Length),
    Azimuth {
        value: Angle,
        /// Whether it counts from the north of the grid or site plane.
        grid_north: bool,
    },
    /// Clockwise from the line to `backsight`.
    Angle { backsight: PointId, value: Angle },
}

/// One measurement in plan, from mark to mark.
#[derive(Debug, Clone, PartialEq)]
pub struct PlanObservation {
    /// For an angle, its vertex.
    pub from: PointId,
    pub to: PointId,
    pub measure: PlanMeasure,
    /// In square radians or square metres. Zero where it is held.
    pub variance: f64,
    /// False where `free=` keeps it out of an adjustment.
    pub has_weight: bool,
    pub label: Label,
}

impl PlanObservation {
    pub fn backsight(&self) -> Option<PointId> {
        match self.measure {
            PlanMeasure::Angle { backsight, .. } => Some(backsight),
            PlanMeasure::Distance(_) | PlanMeasure::Azimuth { .. } => None,
        }
    }

    /// For an azimuth, its value as seen from one of its ends. It can be reversed only where
    /// meridians are parallel: on a grid or site plane, or in a book that is not `placed`.
    pub fn azimuth_from(&self, end: PointId, placed: bool) -> Option<Angle> {
        let PlanMeasure::Azimuth { value, grid_north } = self.measure else {
            return None;
        };
        if end == self.from {
            return Some(value);
        }
        (grid_north || !placed).then_some(value + Angle::HALF)
    }

    /// Its points, in the order in which they are written.
    pub fn points(&self) -> SmallVec<[PointId; 3]> {
        [Some(self.from), self.backsight(), Some(self.to)]
            .into_iter()
            .flatten()
            .collect()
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
    /// The errors of centring a vector's antennas, and of their heights.
    pub setting_up: Option<Box<CovEnu>>,
    pub quality: Option<Quality>,
    /// The north that local components count from, where that is a site's and not true north.
    pub north: Option<DeltaXyz>,
    pub label: Label,
}

impl Record {
    pub fn label(&self) -> Option<&Label> {
        let label = match self {
            Self::Control(control) | Self::Approx(control) => &control.label,
            Self::Link(link) => &link.label,
            Self::Plan(observation) => &observation.label,
            Self::Pointing(pointing) => pointing.label.as_deref()?,
            Self::Rod(rod) => rod.label.as_deref()?,
            Self::Run(run) => &run.label,
            Self::Fix(fix) => &fix.label,
            Self::Boundary(record) => record.label()?,
            Self::Inert
            | Self::Place(_)
            | Self::Level(_)
            | Self::Origin(_)
            | Self::GridPoint(_)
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
            Self::Inert | Self::Origin(_) | Self::Level(_) => smallvec![],
            Self::Rod(rod) => smallvec![rod.target],
            Self::Fix(fix) => smallvec![fix.point],
            Self::Boundary(record) => record.points(),
            Self::Place(points) => SmallVec::from_slice(points),
            Self::Run(run) => smallvec![run.from, run.to],
            Self::Control(control) | Self::Approx(control) => smallvec![control.point],
            Self::Benchmark { point, .. } => smallvec![*point],
            Self::GridPoint(stated) => smallvec![stated.point],
            Self::Setup(setup) => smallvec![setup.station],
            Self::Pointing(pointing) => smallvec![pointing.target],
            Self::Link(link) => smallvec![link.from, link.to],
            Self::Plan(observation) => observation.points(),
            Self::Same { alias, point } => smallvec![*alias, *point],
            Self::Correlate { a, b, .. } => smallvec![*a, *b],
        }
    }

    /// Whether it measures anything.
    pub fn is_observation(&self) -> bool {
        match self {
            Self::Setup(_) | Self::Pointing(_) | Self::Link(_) | Self::Plan(_) => true,
            Self::Level(_) | Self::Rod(_) | Self::Run(_) | Self::Fix(_) => true,
            Self::Inert
            | Self::Boundary(_)
            | Self::Place(_)
            | Self::Origin(_)
            | Self::Control(_)
            | Self::Approx(_)
            | Self::GridPoint(_)
            | Self::Benchmark { .. }
            | Self::Same { .. }
            | Self::Correlate { .. } => false,
        }
    }

    /// Whether the entry names `point`.
    pub fn mentions(&self, point: PointId) -> bool {
        self.points().contains(&point)
    }
}
