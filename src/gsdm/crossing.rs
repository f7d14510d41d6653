//! Whether a ring of corners runs into itself. The sides are searched by a sweep from west to east
//! (Shamos and Hoey, Geometric intersection problems, 1976).

use nalgebra::Vector2;
use rustc_hash::FxHashMap;
use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::ops::Bound::{Excluded, Unbounded};

/// Corners that are nearer than this, in metres, are one.
const ONE_PLACE: f64 = 1e-6;

/// The first corner that is where an earlier one is, after that one.
pub(super) fn coinciding(corners: &[Vector2<f64>]) -> Option<[usize; 2]> {
    // Two corners in one cell are nearer than `ONE_PLACE`, and any that are lie within two cells.
    let cell_of = |corner: &Vector2<f64>| corner.map(|own| (own * 2.0 / ONE_PLACE).floor() as i64);
    let mut cells: FxHashMap<[i64; 2], usize> = FxHashMap::default();
    for (place, corner) in corners.iter().enumerate() {
        let cell = cell_of(corner);
        let around = itertools::iproduct!(cell.x - 2..=cell.x + 2, cell.y - 2..=cell.y + 2);
        let mut near = around.filter_map(|(x, y)| cells.get(&[x, y]));
        if let Some(earlier) = near.find(|own| (corners[**own] - corner).norm() < ONE_PLACE) {
            return Some([*earlier, place]);
        }
        cells.insert(cell.into(), place);
    }
    None
}

/// A side, from its western end. Sides are ordered from south to north.
#[derive(Clone, Copy, PartialEq)]
struct Side {
    place: usize,
    west: Vector2<f64>,
    east: Vector2<f64>,
}

/// From west to east, and on one meridian from south to north.
fn eastward(a: Vector2<f64>, b: Vector2<f64>) -> Ordering {
    a.as_slice()
        .partial_cmp(b.as_slice())
        .unwrap_or(Ordering::Equal)
}

impl Side {
    /// Positive for a spot on its left.
    fn leftness(&self, spot: Vector2<f64>) -> f64 {
        (self.east - self.west).perp(&(spot - self.west))
    }

    /// Whether two sides cross or touch.
    fn meets(&self, other: &Self) -> bool {
        let straddles = |a: &Self, b: &Self| a.leftness(b.west) * a.leftness(b.east) <= 0.0;
        let reaches = |a: &Self, b: &Self| a.west.inf(&a.east) <= b.west.sup(&b.east);
        reaches(self, other)
            && reaches(other, self)
            && straddles(self, other)
            && straddles(other, self)
    }
}

impl Eq for Side {}

impl Ord for Side {
    /// The one that begins later is placed by where it begins, or else by where it ends.
    fn cmp(&self, other: &Self) -> Ordering {
        let by_place = self.place.cmp(&other.place);
        match eastward(self.west, other.west).then(by_place) {
            Ordering::Equal => Ordering::Equal,
            Ordering::Less => other.cmp(self).reverse(),
            Ordering::Greater => {
                let side_of = |spot| {
                    other
                        .leftness(spot)
                        .partial_cmp(&0.0)
                        .unwrap_or(Ordering::Equal)
                };
                side_of(self.west).then(side_of(self.east)).then(by_place)
            }
        }
    }
}

impl PartialOrd for Side {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Two sides that meet and are not neighbours. A side is known by its first corner.
pub(super) fn crossing(corners: &[Vector2<f64>]) -> Option<[usize; 2]> {
    let count = corners.len();
    let side = |place: usize| {
        let mut ends = [corners[place], corners[(place + 1) % count]];
        ends.sort_by(|a, b| eastward(*a, *b));
        let [west, east] = ends;
        Side { place, west, east }
    };
    let cross = |(a, b): (&Side, &Side)| {
        let [first, last] = [a.place.min(b.place), a.place.max(b.place)];
        let are_neighbours = first + 1 == last || (last + 1) % count == first;
        (!are_neighbours && a.meets(b)).then_some([first, last])
    };
    // A side that doubles back lies along its neighbour, where the sweep has no order for them.
    // The side before or after the two then touches one of them.
    let next_but_one = |place| cross((&side(place), &side((place + 2) % count)));
    if let Some(found) = (0..count).find_map(next_but_one) {
        return Some(found);
    }
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_unstable_by(|a, b| eastward(corners[*a], corners[*b]));
    let mut open = BTreeSet::new();
    for corner in order {
        let mut sides = [side(corner), side((corner + count - 1) % count)];
        sides.sort_by_key(|side| side.west == corners[corner]);
        for side in sides {
            let begins = side.west == corners[corner];
            if begins {
                open.insert(side);
            } else {
                open.remove(&side);
            }
            let south = open.range(..side).next_back();
            let north = open.range((Excluded(side), Unbounded)).next();
            let own = Some(&side);
            let pairs = [south.zip(own), own.zip(north), south.zip(north)];
            if let Some(found) = pairs.into_iter().flatten().find_map(cross) {
                return Some(found);
            }
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use itertools::Itertools;
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    /// In whole numbers, and so exactly.
    fn touch([a, b]: [[i32; 2]; 2], [c, d]: [[i32; 2]; 2]) -> bool {
        let turn = |p: [i32; 2], q: [i32; 2], r: [i32; 2]| {
            ((q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0])).signum()
        };
        let overlap = a.min(b) <= c.max(d) && c.min(d) <= a.max(b);
        overlap && turn(a, b, c) * turn(a, b, d) <= 0 && turn(c, d, a) * turn(c, d, b) <= 0
    }

    #[test]
    fn the_sweep_finds_what_trying_every_pair_does() {
        let config = Config {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            cases: 3000,
            ..Config::default()
        };
        // Corners on a small lattice, in order round its middle, and then one is moved.
        let corners = prop::collection::vec([-4..5_i32, -4..5], 4..14);
        proptest!(config, |(ring in corners, stray in [-4..5_i32, -4..5], place in 0..4_usize)| {
            let mut ring: Vec<[i32; 2]> = ring;
            let bearing = |[x, y]: &[i32; 2]| f64::from(*x).atan2(f64::from(*y));
            ring.sort_by(|a, b| bearing(a).total_cmp(&bearing(b)));
            ring[place] = stray;
            let ring = ring.into_iter().unique().collect_vec();
            let count = ring.len();
            let side = |place: usize| [ring[place], ring[(place + 1) % count]];
            let pairs = (0..count).tuple_combinations::<(usize, usize)>();
            let apart = pairs.filter(|(a, b)| a + 1 != *b && (b + 1) % count != *a);
            let due = apart.filter(|(a, b)| touch(side(*a), side(*b))).collect_vec();
            let spots = ring.iter().map(|own| Vector2::from(own.map(f64::from))).collect_vec();
            match crossing(&spots).filter(|_| count > 2) {
                Some([a, b]) => prop_assert!(due.contains(&(a, b))),
                None => prop_assert!(due.is_empty()),
            }
        });
    }

    #[test]
    fn corners_within_a_micrometre_coincide() {
        let ring =
            |apart: f64| [[5.0, 5.0], [0.0, 0.0], [9.0, 0.0], [-apart, 0.0]].map(Vector2::from);
        assert_eq!(coinciding(&ring(0.9e-6)), Some([1, 3]));
        assert_eq!(coinciding(&ring(1.1e-6)), None);
    }
}
