//! Fitting N to the bench marks, and warning of the elevations that this moves.

use super::Survey;
use crate::book::{Book, DoubtKind, EntryNo, PointId};
use crate::reduce::elevations::BenchmarkFit;
use crate::reduce::{CoordinateError, Coordinates, GridFit, HeightDatum, ReduceError, Warning};
use crate::units::Length;
use itertools::Itertools;
use rustc_hash::FxHashSet;

/// A stated elevation that has moved by more than this is in doubt.
const MORE_THAN_MEASURING: Length = Length::from_metres(0.05);

/// Whether a bench mark shifts N.
fn is_tied(coordinates: &Coordinates, point: PointId) -> bool {
    coordinates.height_datum(point) == Some(HeightDatum::Control)
}

/// A point's h less the model's N. It may have been reached by levels alone.
fn above_the_model(coordinates: &Coordinates, point: PointId) -> Result<Length, CoordinateError> {
    let as_stated = match coordinates.fix(point) {
        Some(fix) => coordinates.system.as_stated(fix.xyz)?,
        None => coordinates
            .height(point)
            .map_or(Length::ZERO, |own| own.elev),
    };
    Ok(coordinates.system.unshifted(as_stated))
}

impl Survey {
    /// Whether the book has bench marks, control by elevation and control by ellipsoid height.
    pub(super) fn mixes_kinds_of_height(&self, book: &Book) -> bool {
        let controls = &self.observations.control;
        let heights = controls
            .all()
            .iter()
            .filter_map(|control| control.in_height(book));
        let of_fixes = controls.first_fix.map(|_| false);
        let mut kinds = heights
            .map(|height| height.elevation().is_some())
            .chain(of_fixes);
        !controls.benchmarks.is_empty() && !kinds.all_equal()
    }

    /// The points that hang on control whose height is an elevation.
    fn resting_on_elevations(&self, book: &Book) -> FxHashSet<PointId> {
        let mut resting = FxHashSet::default();
        for (point, fix) in self.coordinates.fixes() {
            let control = self.observations.control.get(*point);
            let rests = match control.and_then(|control| control.in_height(book)) {
                Some(height) => height.elevation().is_some(),
                None => {
                    fix.height == HeightDatum::Stated
                        || fix.from().is_some_and(|from| resting.contains(&from))
                }
            };
            if rests {
                resting.insert(*point);
            }
        }
        resting
    }

    /// What the bench marks that hang on ellipsoid heights add to N.
    pub(super) fn shift_from_ellipsoid_heights(
        &self,
        book: &Book,
    ) -> Result<Option<Length>, ReduceError> {
        self.mean_misfit(book, &self.coordinates, &self.resting_on_elevations(book))
    }

    /// The mean of what the bench marks, but for those `left_out`, would add to N.
    fn mean_misfit(
        &self,
        book: &Book,
        coordinates: &Coordinates,
        left_out: &FxHashSet<PointId>,
    ) -> Result<Option<Length>, ReduceError> {
        let mut misfits = Vec::new();
        for benchmark in &self.observations.control.benchmarks {
            if is_tied(coordinates, benchmark.point) && !left_out.contains(&benchmark.point) {
                let own = above_the_model(coordinates, benchmark.point)
                    .map_err(|cause| cause.at(book, benchmark.entry))?;
                misfits.push(own - benchmark.elev);
            }
        }
        let share = (misfits.len() as f64).recip();
        Ok(misfits.into_iter().sum1::<Length>().map(|sum| sum * share))
    }

    fn benchmark_fit(&self, book: &Book, coordinates: &Coordinates) -> BenchmarkFit {
        let points = self.observations.control.benchmark_points();
        let mut fit = BenchmarkFit {
            points: points
                .filter(|point| is_tied(coordinates, *point))
                .collect(),
            ..BenchmarkFit::default()
        };
        if self.mixes_kinds_of_height(book) {
            let resting = self.resting_on_elevations(book);
            if !fit.points.iter().all(|point| resting.contains(point)) {
                fit.unaffected = resting;
            }
        }
        fit
    }

    /// Fits N to the bench marks, and says whether that has changed it.
    pub(super) fn fit_to_benchmarks(&mut self, book: &Book) -> Result<bool, ReduceError> {
        let shift = self.mean_misfit(book, &self.coordinates, &FxHashSet::default())?;
        self.coordinates.benchmarks = self.benchmark_fit(book, &self.coordinates);
        Ok(self.coordinates.system.shift_by(shift) != shift)
    }

    /// Fits N to the bench marks again, for coordinates that an adjustment has moved, and lists the
    /// points that those have in height alone.
    pub fn refit(&self, book: &Book, coordinates: &mut Coordinates) -> Result<(), ReduceError> {
        let shift = self.mean_misfit(book, coordinates, &FxHashSet::default())?;
        coordinates.benchmarks = self.benchmark_fit(book, coordinates);
        coordinates.system.shift_by(shift);
        coordinates.add_stated_heights(book, &self.observations.control);
        coordinates.list_heights_alone(&self.observations.control, 0);
        coordinates.grid_fit = GridFit::of(book, coordinates, &self.observations.control)?;
        Ok(())
    }

    /// The warning that is due where a point's elevation is not the one that its entry states.
    fn moved_elevation(
        &self,
        book: &Book,
        entry: EntryNo,
        stated: Length,
        why: &str,
    ) -> Option<Warning> {
        let point = *book.record(entry).points().first()?;
        let now = self.coordinates.elevation(point)?;
        let units = book.units();
        let text = format!(
            "{} now has the elevation {}, not {}: {why}",
            book.name(point),
            units.named(now),
            units.len(stated)
        );
        let moved = (now - stated).abs();
        let doubt = (moved > MORE_THAN_MEASURING).then_some(DoubtKind::Height);
        (moved.metres() > 0.001).then(|| Warning {
            doubt,
            ..Warning::at(entry, text)
        })
    }

    /// What the surveyor should know that is no doubt, in book order.
    pub fn warnings(&self, book: &Book) -> Vec<Warning> {
        let mut warnings = self.findings(book);
        warnings.retain(|warning| warning.doubt.is_none());
        warnings
    }

    /// Those warnings, and the doubts that the reduction itself has met.
    pub fn findings(&self, book: &Book) -> Vec<Warning> {
        let mut warnings = self.warnings.clone();
        let controls = &self.observations.control;
        for benchmark in &controls.benchmarks {
            let why = "the bench marks disagree, and N is their mean";
            warnings.extend(self.moved_elevation(book, benchmark.entry, benchmark.elev, why));
        }
        for control in controls
            .all()
            .iter()
            .take_while(|_| !controls.benchmarks.is_empty())
        {
            if let Some((entry, elev)) = control.height.zip(control.elevation(book)) {
                let why = "the bench marks have shifted it";
                warnings.extend(self.moved_elevation(book, entry, elev, why));
            }
        }
        warnings.extend(self.doubt_of_nominal_height(book));
        warnings.extend(self.deeds_not_turned());
        warnings.sort_by_key(|warning| warning.entry);
        warnings
    }
}
