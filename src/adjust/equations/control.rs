//! The equations of GNSS fixes, and of control that has an accuracy, in east, north and up.

use super::{Group, Subject, whitening};
use crate::adjust::network::StatedPoint;
use crate::adjust::unknowns::{Column, Unknowns};
use crate::adjust::{AdjustError, Axis, Kind};
use crate::gsdm::Frame;
use crate::reduce::correlated_groups;
use nalgebra::{DMatrix, DVector};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

impl Unknowns<'_> {
    fn frame_of(&self, control: &StatedPoint) -> Frame {
        let xyz = control.plan.unwrap_or_else(|| self.position(control.point));
        self.network.system().ellipsoid.frame(xyz)
    }

    fn is_a_fix(&self, stated: &StatedPoint) -> bool {
        self.network.job.book.gnss_fix(stated.entry).is_some()
    }

    /// Control points observed together, with their joint X/Y/Z covariance.
    fn control(&self, controls: &[&StatedPoint], cov: &DMatrix<f64>) -> Group {
        let partials = controls
            .iter()
            .flat_map(|control| self.partials(control.point));
        let mut columns: SmallVec<[Column; 6]> = partials.map(|partial| partial.column).collect();
        columns.sort_unstable();
        columns.dedup();
        let axes = |control: &StatedPoint| control.parts().keep(Axis::ALL).into_iter().flatten();
        let size = controls.iter().flat_map(|control| axes(control)).count();
        let mut rows = SmallVec::new();
        let mut to_local = DMatrix::zeros(size, 3 * controls.len());
        let mut design = DMatrix::zeros(size, columns.len());
        let mut misclosures = DVector::zeros(size);
        for (index, control) in controls.iter().enumerate() {
            let StatedPoint { entry, point, .. } = **control;
            let kind = if self.is_a_fix(control) {
                Kind::Fix
            } else {
                Kind::Control
            };
            let frame = self.frame_of(control);
            let position = self.position(point);
            let misclosure = frame.to_enu(self.network.target(control, position) - position);
            for axis in axes(control) {
                let row = rows.len();
                let direction = frame.0.column(axis.index());
                rows.push(Subject {
                    entry,
                    from: point,
                    to: point,
                    kind: kind(axis),
                });
                to_local
                    .fixed_view_mut::<1, 3>(row, 3 * index)
                    .copy_from(&direction.transpose());
                misclosures[row] = misclosure.0[axis.index()];
                for partial in self.partials(point) {
                    let column = columns.partition_point(|column| *column < partial.column);
                    design[(row, column)] = direction.dot(&partial.motion);
                }
            }
        }
        let whitening = whitening(&(&to_local * cov * to_local.transpose()));
        Group {
            rows,
            columns,
            design: &whitening * design,
            misclosures: &whitening * misclosures,
            whitening,
        }
    }

    pub(super) fn add_control(&self, groups: &mut Vec<Group>) -> Result<(), AdjustError> {
        let network = self.network;
        // A height that is stated for a point with no place in the network observes nothing.
        let weighted = || {
            network
                .weighted
                .iter()
                .filter(|control| network.has_height_in_it(control.point))
        };
        let mut uncorrelated: FxHashMap<_, _> = weighted()
            .filter(|own| !self.is_a_fix(own))
            .map(|control| (control.point, control))
            .collect();
        for group in correlated_groups(&network.job.book, |point| network.own_covariance(point))? {
            // A point that is held or freed is no member.
            let mut members = Vec::new();
            let mut rows = Vec::new();
            for (place, point) in group.points.iter().enumerate() {
                if let Some(control) = uncorrelated.remove(point) {
                    members.push(control);
                    rows.extend(3 * place..3 * place + 3);
                }
            }
            if !members.is_empty() {
                let cov = group.cov.select_rows(&rows).select_columns(&rows);
                groups.push(self.control(&members, &cov));
            }
        }
        for control in
            weighted().filter(|own| self.is_a_fix(own) || uncorrelated.contains_key(&own.point))
        {
            let cov = self.frame_of(control).cov_to_xyz(control.cov);
            groups.push(self.control(
                &[control],
                &DMatrix::from_column_slice(3, 3, cov.0.as_slice()),
            ));
        }
        Ok(())
    }
}
