//! Which stated position a book begins from.

use crate::book::{Book, Control, Record, Stated};
use crate::observe::Controls;

/// The first control in plan that any observation uses; else the first such control; else the first
/// approximate position. So a point that nothing uses has no say in how the job is reduced.
#[derive(Clone, Copy)]
pub(super) struct Beginning<'a> {
    pub position: Option<Stated<&'a Control>>,
    /// Its place among the control, if it is used.
    pub used: Option<usize>,
}

/// The place of the first control in plan that an entry uses.
pub(super) fn first_used_by(record: &Record, controls: &Controls) -> Option<usize> {
    if !record.is_observation() && !matches!(record, Record::Same { .. }) {
        return None;
    }
    let points = record.points().into_iter();
    points
        .filter_map(|point| controls.place_in_plan(point))
        .min()
}

impl<'a> Beginning<'a> {
    pub fn of(book: &'a Book, controls: &Controls) -> Self {
        let first = controls
            .all()
            .iter()
            .position(|control| control.plan.is_some());
        let mut used: Option<usize> = None;
        for (_, record) in book.records() {
            if used == first {
                break;
            }
            used = used
                .into_iter()
                .chain(first_used_by(record, controls))
                .min();
        }
        let control = used
            .or(first)
            .and_then(|place| controls.all()[place].in_plan(book));
        let first_approx = || {
            let mut all = controls.approximations(book).into_iter();
            all.find(|approx| approx.value.position.parts().plan)
        };
        Self {
            position: control.or_else(first_approx),
            used,
        }
    }
}
