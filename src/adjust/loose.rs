//! The search for whatever the observations leave loose.
//!
//! Every observation is shaken by its standard deviation, and what moves too far is loose. A faint
//! push on every unknown is added, which only a singular matrix magnifies.

use super::Lack;
use super::equations::Group;
use super::network::Role;
use super::normal::{Normal, add_right_side};
use super::unknowns::Unknowns;
use crate::book::PointId;
use crate::gsdm::Enu;
use nalgebra::DVector;
use rustc_hash::FxHashSet;

/// A point less certain than this, in metres, or an orientation than this, in radians, is not
/// determined at all.
const LOOSE_POINT: f64 = 300.0;
const LOOSE_ORIENTATION: f64 = 0.03;
const PROBES: usize = 4;

/// Numbers of zero mean and unit variance, the same on every run (Knuth's MMIX generator).
pub(super) fn tosses() -> impl FnMut() -> f64 {
    let mut state = 0x9e37_79b9_7f4a_7c15_u64;
    move || {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        ((state >> 40) as f64 / f64::from(1 << 24) - 0.5) * 12_f64.sqrt()
    }
}

/// How the unknowns move in each of a few shakes.
struct Probes(Vec<Vec<f64>>);

impl Probes {
    fn new(groups: &[Group], normal: &Normal) -> Self {
        let mut toss = tosses();
        let mut probe = || {
            let mut probe: Vec<f64> = normal
                .diagonal()
                .map(|diagonal| 1e-7 * diagonal.sqrt() * toss())
                .collect();
            for group in groups {
                add_right_side(
                    &mut probe,
                    group,
                    &DVector::from_fn(group.rows.len(), |_, _| toss()),
                );
            }
            normal.solve(&mut probe);
            probe
        };
        Self((0..PROBES).map(|_| probe()).collect())
    }

    /// Whether the root mean square of something is over a limit.
    fn exceed(&self, limit: f64, size: impl Fn(&[f64]) -> f64) -> bool {
        let variance = self.0.iter().map(|probe| size(probe).powi(2)).sum::<f64>() / PROBES as f64;
        variance.is_nan() || variance > limit * limit
    }
}

impl Unknowns<'_> {
    /// The points that swing with a setup that stands but can turn, and those that hang on them.
    fn turning(&self, probes: &Probes) -> FxHashSet<PointId> {
        let network = self.network;
        let stands = |point| {
            !probes.exceed(LOOSE_POINT, |probe| {
                self.shift(point, probe).length().metres()
            })
        };
        let can_turn =
            |column: &u32| probes.exceed(LOOSE_ORIENTATION, |probe| probe[*column as usize]);
        let mut turning = FxHashSet::default();
        for setup in self
            .setups
            .iter()
            .filter(|setup| setup.orientations.iter().flatten().any(can_turn))
        {
            let station = setup.listed.station();
            if stands(station) || turning.contains(&station) {
                let targets = setup
                    .listed
                    .sights()
                    .map(|(_, sight)| network.principal(sight.target));
                turning.extend(
                    targets
                        .filter(|point| network.role(*point) == Role::Sideshot || !stands(*point)),
                );
            }
        }
        turning
    }

    /// The points that are loose, each with what it lacks.
    pub(super) fn loose(&self, groups: &[Group], normal: &Normal) -> Vec<(PointId, Lack)> {
        let network = self.network;
        let probes = Probes::new(groups, normal);
        let turning = self.turning(&probes).into_iter();
        let mut loose: Vec<_> = turning.map(|point| (point, Lack::Orientation)).collect();
        for point in network.with_role(Role::is_placed) {
            let frame = network.system().ellipsoid.frame(self.position(point));
            let local = |probe: &[f64]| -> Enu { frame.to_enu(self.shift(point, probe)) };
            if !probes.exceed(LOOSE_POINT, |probe| local(probe).0.norm()) {
                continue;
            }
            let is_upright = probes
                .0
                .iter()
                .all(|probe| local(probe).u().abs() > local(probe).horizontal() * 10.0);
            loose.push((
                point,
                if is_upright {
                    Lack::Height
                } else {
                    Lack::Position
                },
            ));
        }
        loose.sort_by_key(|(point, lack)| (*point, *lack != Lack::Height));
        loose.dedup_by_key(|(point, _)| *point);
        loose
    }
}
