//! The entries of boundary work: computed points, deeds and parcels.

use super::{Book, Entry, EntryNo, Fault, Fields, Label, PointId, Record, Stated, Verb, read};
use crate::gsdm::{CurveParts, Hand};
use crate::units::{Angle, Length, StatedArea};
use compact_str::CompactString;
use smallvec::{SmallVec, smallvec};

/// How a point is computed from its parents, which are A, B, C and D in order.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Construction {
    Polar {
        azimuth: Angle,
        distance: Length,
    },
    /// Along the line from A to B, and right of it.
    Offset {
        station: Length,
        offset: Length,
    },
    Azimuths([Angle; 2]),
    /// `side` is as seen from A toward B.
    Distances {
        distances: [Length; 2],
        side: Hand,
    },
    /// On the azimuth from A, at the distance from B.
    AzimuthDistance {
        azimuth: Angle,
        distance: Length,
        is_far: bool,
    },
    Lines,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Calc {
    pub point: PointId,
    pub parents: SmallVec<[PointId; 4]>,
    pub construction: Construction,
    pub elev: Option<Length>,
    pub label: Label,
}

/// What sets a curve on its way.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Heading {
    Chord(Angle),
    /// From its start toward its centre.
    Radial(Angle),
    /// It goes on as the call before it ends.
    Tangent,
}

/// What a call says of its side.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Shape {
    Line {
        azimuth: Angle,
        distance: Length,
    },
    Curve {
        turn: Hand,
        parts: CurveParts,
        heading: Heading,
    },
    /// The deed's words were not understood.
    Unread,
}

impl Shape {
    pub fn is_tangent_curve(&self) -> bool {
        matches!(
            self,
            Self::Curve {
                heading: Heading::Tangent,
                ..
            }
        )
    }
}

/// How a call's lengths are written.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Writing {
    pub unit: Length,
    /// One in the last place.
    pub step: Length,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Call {
    /// Where it ends.
    pub corner: PointId,
    pub shape: Shape,
    pub writing: Option<Writing>,
    /// Whether it only leads to the point of beginning.
    pub is_tie: bool,
    pub label: Label,
}

#[derive(Debug, Clone, PartialEq)]
pub struct DeedStart {
    pub name: String,
    pub corner: PointId,
    pub area: Option<StatedArea>,
    pub label: Label,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Found {
    pub corner: PointId,
    pub monument: PointId,
}

/// It makes no point, so it keeps its corners by name, as an arc does.
#[derive(Debug, Clone, PartialEq)]
pub struct Parcel {
    pub name: String,
    pub corners: Vec<CompactString>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct CurvedSide {
    pub ends: [CompactString; 2],
    pub radius: Length,
    pub turn: Hand,
}

#[derive(Debug, Clone, PartialEq)]
pub enum BoundaryRecord {
    Calc(Calc),
    Deed(DeedStart),
    Call(Call),
    Found(Found),
    Parcel(Parcel),
    Arc(CurvedSide),
}

impl BoundaryRecord {
    pub(super) fn label(&self) -> Option<&Label> {
        match self {
            Self::Calc(calc) => Some(&calc.label),
            Self::Deed(deed) => Some(&deed.label),
            Self::Call(call) => Some(&call.label),
            Self::Found(_) | Self::Parcel(_) | Self::Arc(_) => None,
        }
    }

    pub(super) fn points(&self) -> SmallVec<[PointId; 3]> {
        match self {
            Self::Calc(calc) => [calc.point]
                .into_iter()
                .chain(calc.parents.clone())
                .collect(),
            Self::Deed(deed) => smallvec![deed.corner],
            Self::Call(call) => smallvec![call.corner],
            Self::Found(found) => smallvec![found.corner, found.monument],
            Self::Parcel(_) | Self::Arc(_) => smallvec![],
        }
    }
}

impl Record {
    pub fn boundary(&self) -> Option<&BoundaryRecord> {
        if let Self::Boundary(record) = self {
            Some(record)
        } else {
            None
        }
    }

    /// Whether it works out points from others.
    pub fn computes(&self) -> bool {
        matches!(
            self.boundary(),
            Some(BoundaryRecord::Calc(_) | BoundaryRecord::Found(_))
        )
    }
}

impl Book {
    /// Every live entry of boundary work, and the struck deeds and calls.
    pub fn boundary_entries(&self) -> &[EntryNo] {
        &self.boundary_entries
    }

    pub fn boundary_records(&self) -> impl DoubleEndedIterator<Item = Stated<&BoundaryRecord>> {
        self.boundary_entries.iter().filter_map(|&entry| {
            let value = self.record(entry).boundary()?;
            Some(Stated { entry, value })
        })
    }

    /// The call that an entry would be, with its corner as given.
    pub fn call_of(&self, entry: &Entry, corner: PointId) -> Result<Call, Fault> {
        read::call(&Fields::of(entry, self.units()), corner)
    }

    /// Refuses a call or a found corner that nothing above it gives a meaning.
    pub(super) fn check_place(&self, record: &BoundaryRecord) -> Result<(), Fault> {
        let is_of_a_deed = |entry: &&EntryNo| self.entry(**entry).verb().is_of_a_deed();
        let mut above = self.boundary_entries.iter().rev().filter(is_of_a_deed);
        match record {
            BoundaryRecord::Call(call) => {
                let before = self.entry(*above.next().ok_or(Fault::NoDeed)?);
                if before.verb() == Verb::Deed && call.shape.is_tangent_curve() {
                    return Err(Fault::NoTangent);
                }
                Ok(())
            }
            BoundaryRecord::Found(found) => {
                let name = self.name(found.corner);
                let is_corner = above.any(|entry| match self.record(*entry) {
                    Record::Inert => self.fields(*entry).point() == name,
                    record => record.mentions(found.corner),
                });
                is_corner
                    .then_some(())
                    .ok_or_else(|| Fault::NoCorner(name.to_owned()))
            }
            BoundaryRecord::Calc(_)
            | BoundaryRecord::Deed(_)
            | BoundaryRecord::Parcel(_)
            | BoundaryRecord::Arc(_) => Ok(()),
        }
    }
}
