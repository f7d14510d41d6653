//! The observation equations, linearized at the current values and scaled to unit weight.
//!
//! Each kind's model is with the kind, in `observe`. Here its partials are chained to the unknowns.

mod control;
mod level;
mod link;
mod plan;
mod setup;

use super::unknowns::{Column, Partial, Unknowns};
use super::{AdjustError, Kind};
use crate::book::{EntryNo, PointId};
use crate::observe::Linearized;
use crate::threads;
use crate::units::Angle;
use nalgebra::allocator::Allocator;
use nalgebra::{Cholesky, DMatrix, DVector, DefaultAllocator, Dim, OMatrix, Vector3};
use smallvec::SmallVec;

/// The variance that stands in for zero, (0.01 mm)²: an errorless observation cannot have a weight.
const LEAST_VARIANCE: f64 = 1e-10;

const LEAST_ANGLE: Angle = Angle::from_seconds(0.001);

/// How many groups a core works on at a time.
pub(super) const GROUPS_IN_A_PIECE: usize = 500;

/// What a row of equations observes.
#[derive(Debug, Clone, Copy)]
pub(super) struct Subject {
    pub entry: EntryNo,
    pub from: PointId,
    pub to: PointId,
    pub kind: Kind,
}

/// Observations that are correlated with one another and with no others. Three-component ones are
/// in east, north and up.
pub(super) struct Group {
    pub rows: SmallVec<[Subject; 3]>,
    pub columns: SmallVec<[Column; 6]>,
    /// The inverse of the Cholesky factor of their covariance. `design` and `misclosures` are
    /// already multiplied by it.
    pub whitening: DMatrix<f64>,
    pub design: DMatrix<f64>,
    /// Observed less computed.
    pub misclosures: DVector<f64>,
}

/// One observation of a line, which is independent of any other.
struct Row {
    subject: Subject,
    variance: f64,
    /// Its `by_line` is by the line's X/Y/Z.
    equation: Linearized,
}

impl Group {
    /// Independent readings of one line. `partials` say how the line changes with each unknown.
    fn of_line(rows: &[Row], partials: &[Partial], orientation: Option<Column>) -> Self {
        let weights = DVector::from_fn(rows.len(), |row, _| rows[row].variance.sqrt().recip());
        let by_column = |row: &Row, column: usize| match partials.get(column) {
            Some(partial) => row.equation.by_line.dot(&partial.motion),
            None => row.equation.by_orientation,
        };
        let columns = partials.iter().map(|partial| partial.column);
        let columns: SmallVec<_> = columns.chain(orientation).collect();
        Self {
            rows: rows.iter().map(|row| row.subject).collect(),
            design: DMatrix::from_fn(rows.len(), columns.len(), |row, column| {
                weights[row] * by_column(&rows[row], column)
            }),
            misclosures: DVector::from_fn(rows.len(), |row, _| {
                weights[row] * rows[row].equation.misclosure
            }),
            whitening: DMatrix::from_diagonal(&weights),
            columns,
        }
    }

    /// One observation, whose computed value changes by each `gradient` with the X/Y/Z of each
    /// point.
    pub fn of_points(
        unknowns: &Unknowns<'_>,
        subject: Subject,
        gradients: &[(PointId, Vector3<f64>)],
        misclosure: f64,
        variance: f64,
    ) -> Self {
        let weight = variance.sqrt().recip();
        let mut columns = SmallVec::new();
        let mut design = Vec::new();
        for (point, gradient) in gradients {
            for partial in unknowns.partials(*point) {
                columns.push(partial.column);
                design.push(weight * gradient.dot(&partial.motion));
            }
        }
        Self {
            rows: SmallVec::from_elem(subject, 1),
            columns,
            whitening: DMatrix::from_element(1, 1, weight),
            design: DMatrix::from_vec(1, design.len(), design),
            misclosures: DVector::from_element(1, weight * misclosure),
        }
    }

    /// This one observation, with another unknown added to its computed value.
    fn plus(mut self, column: Column) -> Self {
        self.design = self
            .design
            .insert_column(self.columns.len(), self.whitening[0]);
        self.columns.push(column);
        self
    }
}

/// The inverse Cholesky factor of a covariance. One that is singular, or indefinite by rounding, is
/// first made a little rounder.
fn whitening<D: Dim>(cov: &OMatrix<f64, D, D>) -> OMatrix<f64, D, D>
where
    DefaultAllocator: Allocator<D, D> + Allocator<D>,
{
    let (size, _) = cov.shape_generic();
    let identity = OMatrix::identity_generic(size, size);
    let is_sound = |factor: &Cholesky<f64, D>| {
        factor.l_dirty().diagonal().min().powi(2) >= LEAST_VARIANCE / 2.0
    };
    let slacks = [
        0.0,
        LEAST_VARIANCE,
        LEAST_VARIANCE + cov.diagonal().max() * 1e-5,
    ];
    slacks
        .into_iter()
        .find_map(|slack| (cov + &identity * slack).cholesky().filter(is_sound))
        .and_then(|factor| factor.l_dirty().solve_lower_triangular(&identity))
        .unwrap_or_else(|| identity * 0.0)
}

impl Unknowns<'_> {
    /// Every observation of the network, at the current values.
    pub fn equations(&self) -> Result<Vec<Group>, AdjustError> {
        let mut groups = threads::map_pieces(&self.network.links, GROUPS_IN_A_PIECE, |links| {
            links.iter().map(|link| self.link(link)).collect()
        });
        groups.extend(
            self.network
                .plans
                .iter()
                .filter_map(|plan| self.in_plan(plan)),
        );
        self.add_control(&mut groups)?;
        for setup in &self.setups {
            self.add_setup_equations(setup, &mut groups)?;
        }
        for level in &self.levels {
            self.add_level(level, &mut groups);
        }
        groups.extend(self.network.runs.iter().map(|run| self.run(run)));
        Ok(groups)
    }
}
