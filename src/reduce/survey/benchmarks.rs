//! Fitting N to the bench marks, and warning of the elevations that this moves.

use super::Survey;
use crate::book::{Book, EntryNo, PointId, Record};
use crate::reduce::{Coordinates, ReduceError, Warning, control};
use crate::units::Length;

/// Whether a record is control whose height is an elevation.
pub(super) fn is_by_elevation(record: &Record) -> bool {
    matches!(record, Record::Control(control) if control.position.elevation().is_some())
}

impl Survey {
    pub(super) fn rests_on_an_elevation(&self, book: &Book, point: PointId) -> bool {
        let root = self
            .coordinates
            .ancestry(point)
            .last()
            .and_then(|root| self.coordinates.fix(root));
        root.is_some_and(|root| is_by_elevation(book.record(root.entry)))
    }

    pub(super) fn misfit(
        &self,
        book: &Book,
        wanted: impl Fn(PointId) -> bool,
    ) -> Result<Option<Length>, ReduceError> {
        self.misfit_in(book, &self.coordinates, wanted)
    }

    /// The mean of what the bench marks would add to N.
    fn misfit_in(
        &self,
        book: &Book,
        coordinates: &Coordinates,
        wanted: impl Fn(PointId) -> bool,
    ) -> Result<Option<Length>, ReduceError> {
        let mut misfits = Vec::new();
        for &(number, point, elev) in self
            .benchmarks
            .iter()
            .filter(|(_, point, _)| wanted(*point))
        {
            let Some(fix) = coordinates.fix(point) else {
                continue;
            };
            let at = coordinates.system.ellipsoid.geodetic(fix.xyz);
            misfits.push(
                at.h - elev
                    - coordinates
                        .system
                        .model_height(at)
                        .map_err(|cause| ReduceError {
                            place: book.place(number),
                            cause,
                        })?,
            );
        }
        Ok((!misfits.is_empty())
            .then(|| misfits.iter().copied().sum::<Length>() * (misfits.len() as f64).recip()))
    }

    /// Fits N to the bench marks again, for coordinates that an adjustment has moved.
    pub fn refit(&self, book: &Book, coordinates: &mut Coordinates) -> Result<(), ReduceError> {
        let shift = self.misfit_in(book, coordinates, |_| true)?;
        coordinates.system.shift_by(shift);
        Ok(())
    }

    /// Everything that the surveyor should know, in book order.
    pub fn warnings(&self, book: &Book) -> Vec<Warning> {
        let mut warnings = self.warnings.clone();
        let system = &self.coordinates.system;
        let units = book.units();
        let elevation = |point: PointId| system.elevation_of(self.coordinates.fix(point)?.xyz).ok();
        let mut differs = |number: EntryNo, point: PointId, stated: Length, why: &str| {
            if let Some(now) = elevation(point).filter(|now| (*now - stated).metres().abs() > 0.001)
            {
                warnings.push(Warning::at(
                    number,
                    format!(
                        "{} now has the elevation {}, not {}: {why}",
                        book.name(point),
                        units.named(now),
                        units.len(stated)
                    ),
                ));
            }
        };
        for &(number, point, elev) in &self.benchmarks {
            differs(
                number,
                point,
                elev,
                "the bench marks disagree, and N is their mean",
            );
        }
        for (number, control) in if self.benchmarks.is_empty() {
            Vec::new()
        } else {
            control::standing(book, &mut Vec::new())
        } {
            if let Some(elev) = control.position.elevation() {
                differs(
                    number,
                    control.point,
                    elev,
                    "the bench marks have shifted it",
                );
            }
        }
        warnings.sort_by_key(|warning| warning.entry);
        warnings
    }
}
