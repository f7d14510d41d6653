//! The datum of a free network, by inner constraints.
//!
//! The network is first solved on the least that will hold it: a pivot for each way in which it can
//! move as a whole. The response to a push on each pivot is then one of those motions, a column of
//! G. The S-transformation (Baarda, S-Transformations and Criterion Matrices, 1973) adds the motion
//! that makes the datum points' shifts least, and does the same to the covariances:
//! S = I − G·(BᵀG)⁻¹·Bᵀ, where B is G with all but the datum points' rows zeroed.

use super::equations::{Group, Subject};
use super::network::Island;
use super::normal::{Normal, add_right_side};
use super::unknowns::{Column, Unknowns};
use super::{AdjustError, Axis, Kind, Lack};
use crate::book::{EntryNo, PointId};
use nalgebra::{DMatrix, DVector, RowDVector, Vector3};

/// Any variance would serve. This one, (1 mm)², is of the size of an observation's.
const PIVOT_VARIANCE: f64 = 1e-6;

/// A point that is held in one direction.
struct Pivot {
    point: PointId,
    direction: Vector3<f64>,
}

/// A network that is held has no pivots, and all of this then does nothing.
#[derive(Default)]
pub(super) struct InnerDatum {
    pivots: Vec<Pivot>,
    /// G·(BᵀG)⁻¹, B and Q·B, each with a row for each unknown, where Q is on the pivots.
    spread: DMatrix<f64>,
    selected: DMatrix<f64>,
    response: DMatrix<f64>,
    /// Bᵀ·Q·B.
    core: DMatrix<f64>,
}

/// One anchor in east and north; and the farthest from it, sideways for want of a north and
/// lengthways for want of a scale.
fn pivots_in_plan(unknowns: &Unknowns<'_>, island: &Island) -> Vec<Pivot> {
    let Some(&first) = island.anchors.first() else {
        return Vec::new();
    };
    let frame = unknowns
        .network
        .system()
        .ellipsoid
        .frame(unknowns.position(first));
    let mut pivots = vec![(first, Vector3::x()), (first, Vector3::y())];
    let lines = island
        .anchors
        .iter()
        .map(|point| (*point, unknowns.line(first, *point)));
    if let Some((far, line)) = lines.max_by(|(_, a), (_, b)| a.0.norm().total_cmp(&b.0.norm())) {
        pivots.extend((!island.is_oriented).then_some((far, line.right())));
        pivots.extend((!island.is_scaled).then_some((far, line.along())));
    }
    pivots
        .into_iter()
        .map(|(point, local)| Pivot {
            point,
            direction: frame.0 * local,
        })
        .collect()
}

impl InnerDatum {
    pub fn new(unknowns: &Unknowns<'_>) -> Self {
        let network = unknowns.network;
        if !network.is_free {
            return Self::default();
        }
        let mut pivots: Vec<Pivot> = network
            .islands()
            .iter()
            .flat_map(|island| pivots_in_plan(unknowns, island))
            .collect();
        for point in network.free_height_groups() {
            let direction = network
                .system()
                .ellipsoid
                .frame(unknowns.position(point))
                .up();
            pivots.push(Pivot { point, direction });
        }
        Self {
            pivots,
            ..Self::default()
        }
    }

    /// How many ways the network can move as a whole.
    pub fn defect(&self) -> usize {
        self.pivots.len()
    }

    /// The equations that say that the pivots stay where they are.
    pub fn pivots(&self, unknowns: &Unknowns<'_>) -> impl Iterator<Item = Group> {
        self.pivots.iter().map(|&Pivot { point, direction }| {
            let subject = Subject {
                entry: EntryNo(0),
                from: point,
                to: point,
                kind: Kind::Control(Axis::East),
            };
            Group::of_points(
                unknowns,
                subject,
                &[(point, direction)],
                0.0,
                PIVOT_VARIANCE,
            )
        })
    }

    /// Adds to a step the motion of the whole that leaves the datum points nearest to where they
    /// are stated to be.
    pub fn transform(
        &mut self,
        unknowns: &Unknowns<'_>,
        pivots: &[Group],
        normal: &Normal,
        step: &mut [f64],
    ) -> Result<(), AdjustError> {
        if pivots.is_empty() {
            return Ok(());
        }
        let network = unknowns.network;
        let mut motions = DMatrix::zeros(step.len(), pivots.len());
        for (pivot, motion) in pivots
            .iter()
            .zip(motions.as_mut_slice().chunks_mut(step.len()))
        {
            add_right_side(
                motion,
                pivot,
                &DVector::from_element(1, PIVOT_VARIANCE.sqrt().recip()),
            );
        }
        normal.solve(motions.as_mut_slice());

        let mut selected = DMatrix::zeros(step.len(), pivots.len());
        let mut pull = DVector::zeros(pivots.len());
        for stated in &network.datum_points {
            let position = unknowns.position(stated.point);
            let frame = network.system().ellipsoid.frame(position);
            let left =
                network.target(stated, position) - (position + unknowns.shift(stated.point, step));
            for axis in stated.parts().keep(Axis::ALL).into_iter().flatten() {
                let direction = frame.0.column(axis.index());
                let shares = || {
                    unknowns
                        .partials(stated.point)
                        .map(|partial| (partial.column as usize, direction.dot(&partial.motion)))
                };
                let moved = shares()
                    .fold(RowDVector::zeros(pivots.len()), |sum, (column, share)| {
                        sum + motions.row(column) * share
                    });
                pull += moved.transpose() * direction.dot(&left.0);
                for (column, share) in shares() {
                    let mut row = selected.row_mut(column);
                    row += &moved * share;
                }
            }
        }
        let Some(factor) = selected.tr_mul(&motions).cholesky() else {
            return network.refuse(
                network
                    .datum_points
                    .iter()
                    .map(|stated| (stated.point, Lack::Datum)),
            );
        };
        self.spread = motions * factor.inverse();
        for (step, motion) in step.iter_mut().zip((&self.spread * pull).iter()) {
            *step += motion;
        }
        self.response = selected.clone();
        normal.solve(self.response.as_mut_slice());
        self.core = selected.tr_mul(&self.response);
        self.selected = selected;
        Ok(())
    }

    /// What the transformation adds to P·Q·Pᵀ, where `partials` has a column for each of `columns`.
    pub fn correction(&self, columns: &[Column], partials: &DMatrix<f64>) -> Option<DMatrix<f64>> {
        self.pivots.first()?;
        let rows: Vec<usize> = columns.iter().map(|column| *column as usize).collect();
        let spread = partials * self.spread.select_rows(&rows);
        let shared = &spread * (partials * self.response.select_rows(&rows)).transpose();
        Some(&spread * &self.core * spread.transpose() - &shared - shared.transpose())
    }

    /// S·Q·Sᵀ times a vector, given what multiplies one by Q.
    pub fn times(&self, right: Vec<f64>, by_cofactors: impl Fn(Vec<f64>) -> Vec<f64>) -> Vec<f64> {
        if self.pivots.is_empty() {
            return by_cofactors(right);
        }
        let right = DVector::from_vec(right);
        let right = &right - &self.selected * self.spread.tr_mul(&right);
        let product = DVector::from_vec(by_cofactors(right.data.into()));
        (&product - &self.spread * self.selected.tr_mul(&product))
            .data
            .into()
    }
}
