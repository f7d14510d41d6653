//! Bringing a position from its own frame and epoch into the book's, and showing the book's points
//! in another.

use super::CoordinateSystem;
use crate::book::{GnssFix, OwnFrame};
use crate::datum::{Epoch, FrameChange, ReferenceFrame, Reframing, same_datum};
use crate::gsdm::{CovXyz, Ecef, Geodetic};
use crate::reduce::{CoordinateError, Coordinates};

/// What keeps a position from being brought wholly into the book's frame and epoch.
#[derive(Debug, Clone, PartialEq)]
pub enum Unmatched {
    BookHasNoFrame,
    /// There is no transformation to or from the frame of this name.
    UnknownFrame(String),
    /// The position has no epoch, so the book's is used if it has one.
    NoEpoch,
    NoVelocity,
}

/// The frame that the points are shown in, where that is not the book's.
#[derive(Debug, Clone)]
pub struct OtherFrame {
    pub reframing: Reframing,
    pub datum: String,
    pub epoch: Epoch,
    /// Whether the epoch differs from the book's, with no velocity to move the points by.
    pub lacks_velocity: bool,
}

/// Where a fix puts its mark.
#[derive(Debug, Clone, Copy)]
pub struct FixedMark {
    pub xyz: Ecef,
    pub cov: CovXyz,
}

impl CoordinateSystem {
    fn change_from(&self, own: &OwnFrame) -> Result<Option<FrameChange>, Unmatched> {
        let Some(name) = own.datum.as_deref() else {
            return Ok(None);
        };
        let book = self.datum.as_deref().ok_or(Unmatched::BookHasNoFrame)?;
        let known = |name: &str| {
            ReferenceFrame::named(name).ok_or_else(|| Unmatched::UnknownFrame(name.to_owned()))
        };
        if same_datum(name, book) || known(name)? == known(book)? {
            return Ok(None);
        }
        let epoch = own.epoch.or(self.epoch).ok_or(Unmatched::NoEpoch)?;
        Ok(Some(FrameChange {
            from: known(name)?,
            to: known(book)?,
            epoch,
        }))
    }

    /// What is done to a position that names a frame or an epoch, and what cannot be.
    pub fn reframing(&self, own: &OwnFrame) -> (Reframing, Option<Unmatched>) {
        let change = match self.change_from(own) {
            Ok(change) => change,
            Err(unmatched) => return (Reframing::default(), Some(unmatched)),
        };
        let mut reframing = Reframing {
            change,
            ..Reframing::default()
        };
        let unmatched = match (own.epoch, self.epoch, self.velocity) {
            (None, ..) => change.map(|_| Unmatched::NoEpoch),
            (Some(from), Some(to), Some(velocity)) => {
                reframing.motion = velocity.between(from, to);
                None
            }
            (Some(from), Some(to), None) if !from.is_like(to) => Some(Unmatched::NoVelocity),
            (Some(_), ..) => None,
        };
        (reframing, unmatched)
    }

    pub(super) fn adopted(&self, xyz: Ecef, own: Option<&OwnFrame>) -> Ecef {
        own.map_or(xyz, |own| self.reframing(own).0.apply(xyz))
    }

    /// It means nothing beside the book's other points until the book is placed.
    pub fn mark_under(&self, fix: &GnssFix) -> FixedMark {
        let antenna = self.adopted(fix.antenna.xyz(&self.ellipsoid), fix.frame.as_deref());
        let frame = self.ellipsoid.frame(antenna);
        let own = fix
            .accuracy
            .map(|accuracy| accuracy.in_xyz(&frame))
            .unwrap_or_default();
        FixedMark {
            xyz: self.ellipsoid.raised(antenna, -fix.hr),
            cov: CovXyz(own.0 + frame.cov_to_xyz(fix.setting_up).0),
        }
    }

    /// The way from the book's frame and epoch to others. With no `datum`, only the epoch changes.
    pub fn way_to(
        &self,
        datum: Option<&str>,
        epoch: Option<Epoch>,
    ) -> Result<OtherFrame, CoordinateError> {
        if !self.placed {
            return Err(CoordinateError::Unplaced("frame"));
        }
        let datum = datum
            .or(self.datum.as_deref())
            .ok_or(CoordinateError::NoFrame)?;
        let epoch = epoch.or(self.epoch).ok_or(CoordinateError::NoEpoch)?;
        let own = OwnFrame {
            datum: Some(datum.to_owned()),
            epoch: Some(epoch),
        };
        match self.reframing(&own) {
            (_, Some(Unmatched::BookHasNoFrame)) => Err(CoordinateError::NoFrame),
            (_, Some(Unmatched::UnknownFrame(name))) => Err(CoordinateError::UnknownFrame(name)),
            (inward, unmatched) => Ok(OtherFrame {
                reframing: inward.reversed(),
                datum: ReferenceFrame::named(datum)
                    .map_or(datum, |frame| frame.name)
                    .to_owned(),
                epoch,
                lacks_velocity: unmatched.is_some() || self.epoch.is_none(),
            }),
        }
    }

    /// Where a point that is shown in another frame is in the book's own.
    pub(super) fn in_own_frame(&self, xyz: Ecef) -> Option<(Ecef, Geodetic)> {
        let own = self.shown_in.as_ref()?.reframing.reversed().apply(xyz);
        Some((own, self.ellipsoid.geodetic(own)))
    }

    /// Whether the grid is one of the frame that the points are shown in.
    pub fn has_grid_of(&self, other: &OtherFrame) -> bool {
        let of_grid = self.grid.as_ref().and_then(|grid| grid.datum.as_deref());
        let frame = |name| ReferenceFrame::named(name);
        of_grid.is_some_and(|name| frame(name).is_some() && frame(name) == frame(&other.datum))
    }

    /// The frame of the positions on view.
    pub fn datum_on_view(&self) -> Option<&str> {
        self.shown_in
            .as_ref()
            .map(|other| other.datum.as_str())
            .or(self.datum.as_deref())
    }

    pub fn epoch_on_view(&self) -> Option<Epoch> {
        self.shown_in
            .as_ref()
            .map(|other| other.epoch)
            .or(self.epoch)
    }
}

impl Coordinates {
    /// Changes X/Y/Z, latitude, longitude and ellipsoid height. Elevations stay, and so do
    /// northings and eastings, unless their grid is one of the other frame's.
    pub fn show_in(&mut self, other: OtherFrame) {
        let moved = self.clone();
        self.relocate(|point| Some(other.reframing.apply(moved.fix(point)?.xyz)));
        self.system.shown_in = Some(other);
    }
}
