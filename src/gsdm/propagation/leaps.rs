//! Leaps back along a traverse.
//!
//! A check on a distant point sweeps every setup between, and so does the next one. A block of
//! nodes does the same to any sweep that enters it by the same few nodes: it hands the sweep on to
//! a few earlier ones, and adds errors of its own. That is worked out once, from the leaps over the
//! block's two halves, so a sweep takes a number of steps that is only the logarithm of its length.

use super::sweep::{NARROW, Sweep};
use super::{Node, NodeId, Propagation};
use nalgebra::{Matrix4, SMatrix};
use smallvec::SmallVec;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

/// Every block is this many nodes times a power of two, and starts at a multiple of its size.
pub(super) const LEAST_BLOCK: u32 = 32;

const MOST_ENTERING: usize = 4;
const ROWS: usize = 4 * MOST_ENTERING;

/// A block, and the nodes in it that a sweep has come to.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Entrance {
    end: u32,
    start: u32,
    nodes: SmallVec<[NodeId; MOST_ENTERING]>,
}

struct Leap {
    /// The covariance that the block's own errors give the entering nodes, row by row.
    noise: Vec<Matrix4<f64>>,
    /// Each earlier node, with the partials of each entering node by it.
    onto: Vec<(NodeId, Vec<Matrix4<f64>>)>,
}

/// The leaps that have been worked out. There is none over a block in which a sweep spreads.
#[derive(Default)]
pub(super) struct Leaps(BTreeMap<Entrance, Option<Arc<Leap>>>);

impl Leaps {
    /// Forgets those over any node after the first `len`.
    pub fn truncate(&mut self, len: usize) {
        while let Some(last) = self.0.last_entry() {
            if last.key().end as usize <= len {
                break;
            }
            last.remove();
        }
    }
}

impl Propagation {
    /// Whether a sweep that took so many steps over some nodes was on nearly the only route through
    /// them. Where many run side by side, few sweeps would share a leap.
    pub(super) fn is_one_route(&self, nodes: Range<NodeId>, steps: usize) -> bool {
        const MOST_FOR_A_STEP: usize = 8;
        let nodes = self.nodes[nodes.start.0 as usize..nodes.end.0 as usize].iter();
        let mut derived = nodes.filter(|node| matches!(node, Node::Derived(_)));
        derived.nth(steps * MOST_FOR_A_STEP).is_none()
    }
    fn work_out_leap(&self, entrance: &Entrance) -> Option<Leap> {
        let rows_of = |place: usize| {
            let mut rows = SMatrix::<f64, ROWS, 4>::zeros();
            rows.fixed_rows_mut::<4>(4 * place).fill_with_identity();
            rows
        };
        let places = 0..entrance.nodes.len();
        let entering = entrance.nodes.iter().copied();
        let mut sweep = Sweep::new(self, entering.zip(places.clone().map(rows_of)));
        sweep.boundary = entrance.end;
        let half = (entrance.end - entrance.start) / 2;
        while sweep.next().is_some_and(|next| next.0 >= entrance.start) {
            if !sweep.leap(entrance.start, half) {
                sweep.step();
            }
            if sweep.front.len() > NARROW {
                return None;
            }
        }
        let block = |(row, column)| sweep.sum.fixed_view::<4, 4>(4 * row, 4 * column).into();
        let onto = sweep.front.iter().map(|(node, partials)| {
            let of_place = |place| partials.fixed_rows::<4>(4 * place).into();
            (*node, places.clone().map(of_place).collect())
        });
        let blocks = itertools::iproduct!(places.clone(), places.clone());
        Some(Leap {
            noise: blocks.map(block).collect(),
            onto: onto.collect(),
        })
    }

    fn leap_from(&self, entrance: &Entrance) -> Option<Arc<Leap>> {
        if let Some(known) = self.leaps.open().0.get(entrance) {
            return known.clone();
        }
        let leap = self.work_out_leap(entrance).map(Arc::new);
        let mut leaps = self.leaps.open();
        // A traverse needs a few for each block. Any more are of sweeps that have little in common.
        if leaps.0.len() > self.len() / 2 {
            leaps.0.clear();
        }
        leaps.0.insert(entrance.clone(), leap.clone());
        leap
    }
}

impl<const R: usize> Sweep<'_, R> {
    fn take(&mut self, entrance: &Entrance, leap: &Leap) {
        let nodes = entrance.nodes.iter();
        let partials: SmallVec<[_; MOST_ENTERING]> =
            nodes.filter_map(|node| self.front.remove(node)).collect();
        let pairs = itertools::iproduct!(&partials, &partials);
        for ((left, right), noise) in pairs.zip(&leap.noise) {
            self.sum += left * noise * right.transpose();
        }
        for (node, by_node) in &leap.onto {
            let shares = partials.iter().zip(by_node).map(|(own, by)| own * by);
            self.add((*node, shares.sum()));
        }
    }

    /// If it has just left a block, passes the largest next one that it can, and says whether it
    /// did. That has no node before `floor`, and at most `widest` in all.
    pub fn leap(&mut self, floor: u32, widest: u32) -> bool {
        let end = self.boundary;
        if self.next().is_none_or(|next| next.0 >= end) {
            return false;
        }
        let sizes = (LEAST_BLOCK.ilog2()..=end.trailing_zeros()).rev();
        for size in sizes.map(|power| 1 << power) {
            let start = end - size;
            if size > widest || start < floor {
                continue;
            }
            let nodes = self.front.range(NodeId(start)..).map(|(node, _)| *node);
            let entrance = Entrance {
                end,
                start,
                nodes: nodes.collect(),
            };
            if !entrance.nodes.is_empty() {
                let is_few = entrance.nodes.len() <= MOST_ENTERING;
                let Some(leap) = is_few.then(|| self.errors.leap_from(&entrance)).flatten() else {
                    continue;
                };
                self.take(&entrance, &leap);
            }
            self.boundary = start;
            return true;
        }
        false
    }
}
