//! Gauss-Newton iteration, and the search for whatever the observations leave loose.

use super::equations::Group;
use super::network::Role;
use super::normal::{Normal, add_right_side};
use super::unknowns::Unknowns;
use super::{AdjustError, Lack};
use crate::book::PointId;
use nalgebra::DVector;

const MOST_ITERATIONS: usize = 40;
/// The iteration has converged when no point moves farther than this, in metres.
const SETTLED: f64 = 1e-5;
/// A point less certain than this, in metres, or an orientation than this, in radians, is not
/// determined at all.
const LOOSE_POINT: f64 = 300.0;
const LOOSE_ORIENTATION: f64 = 0.03;
const PROBES: usize = 4;

/// The equations at the solution, with their residuals as `misses`.
pub(super) struct Solution {
    pub groups: Vec<Group>,
    pub normal: Normal,
    pub iterations: usize,
}

impl Unknowns<'_> {
    /// Shakes every observation by its standard deviation and sees what moves too far. A faint push
    /// on every unknown is added, which only a singular matrix magnifies.
    fn loose(&self, groups: &[Group], normal: &Normal) -> Vec<(PointId, Lack)> {
        let mut state = 0x9e37_79b9_7f4a_7c15_u64;
        let mut toss = || {
            state = state
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1_442_695_040_888_963_407);
            ((state >> 40) as f64 / f64::from(1 << 24) - 0.5) * 12_f64.sqrt()
        };
        let mut probes = Vec::with_capacity(PROBES * normal.size());
        for _ in 0..PROBES {
            let from = probes.len();
            probes.extend(
                normal
                    .diagonal()
                    .map(|diagonal| 1e-7 * diagonal.sqrt() * toss()),
            );
            for group in groups.iter() {
                add_right_side(
                    &mut probes[from..],
                    group,
                    &DVector::from_fn(group.rows.len(), |_, _| toss()),
                );
            }
        }
        normal.solve(&mut probes);
        let beyond = |limit: f64, size: &dyn Fn(&[f64]) -> f64| {
            let variance = probes
                .chunks(normal.size().max(1))
                .map(|probe| size(probe).powi(2))
                .sum::<f64>()
                / PROBES as f64;
            variance.is_nan() || variance > limit * limit
        };
        let ellipsoid = self.network.job.survey.coordinates.system.ellipsoid;
        let mut loose: Vec<(PointId, Lack)> = Vec::new();
        for setup in &self.setups {
            let can_turn =
                |column: &u32| beyond(LOOSE_ORIENTATION, &|probe| probe[*column as usize]);
            if setup.orientations.iter().flatten().any(can_turn) {
                let targets = setup
                    .listed
                    .sights()
                    .map(|(_, sight)| self.network.principal(sight.target));
                for point in targets.chain([setup.listed.station()]) {
                    if self.network.role(point) != Role::Unfixable {
                        loose.push((point, Lack::Orientation));
                    }
                }
            }
        }
        for point in self
            .network
            .with_role(|role| role == Role::Unknown)
            .filter(|point| {
                beyond(LOOSE_POINT, &|probe| {
                    self.shift(*point, probe).length().metres()
                })
            })
        {
            let local = |probe: &[f64]| {
                ellipsoid
                    .frame(self.position(point))
                    .to_enu(self.shift(point, probe))
            };
            let upright = probes
                .chunks(normal.size())
                .all(|probe| local(probe).u().abs() > local(probe).horizontal());
            loose.push((
                point,
                if upright {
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

    /// Factors the normal equations. On the first pass, refuses a network that leaves anything
    /// loose.
    fn factor(
        &self,
        groups: &[Group],
        normal: &mut Normal,
        first: bool,
    ) -> Result<bool, AdjustError> {
        normal.assemble(groups);
        let definite = normal.factorize()?;
        for fraction in [1e-14, 1e-12, 1e-10]
            .into_iter()
            .filter(|_| first && !definite)
        {
            normal.stiffen(fraction);
            if normal.factorize()? {
                break;
            }
        }
        // Vectors and legs alone are sound once each island has its control.
        if first && (!definite || !self.setups.is_empty()) {
            self.network.refuse(self.loose(groups, normal))?;
        }
        Ok(definite)
    }

    /// Iterates to the least-squares solution.
    pub fn solve(&mut self) -> Result<Solution, AdjustError> {
        let mut groups = self.equations()?;
        if groups.iter().all(|group| group.rows.is_empty()) && self.setups.is_empty() {
            return Err(AdjustError::Empty);
        }
        let mut normal = Normal::new(self.values.len(), &groups)?;
        let mut restless = None;
        for iteration in 1..=MOST_ITERATIONS {
            // With no angles or distances the matrix never changes.
            if (iteration == 1 || !self.setups.is_empty())
                && !self.factor(&groups, &mut normal, iteration == 1)?
            {
                break;
            }
            let mut step = vec![0.0; self.values.len()];
            for group in groups.iter() {
                add_right_side(&mut step, group, &group.misclosures);
            }
            normal.solve(&mut step);
            for (value, step) in self.values.iter_mut().zip(&step) {
                *value += step;
            }
            let moves = self
                .network
                .with_role(|role| role == Role::Unknown)
                .map(|point| (point, self.shift(point, &step).length().metres()));
            restless = moves.max_by(|a, b| a.1.total_cmp(&b.1));
            if step.iter().all(|step| step.abs() < SETTLED) {
                for group in &mut groups {
                    group.misclosures -= group.effect(&step);
                }
                return Ok(Solution {
                    groups,
                    normal,
                    iterations: iteration,
                });
            }
            if !step.iter().all(|step| step.abs() < 1e7) {
                break;
            }
            groups.clear();
            let Ok(next) = self.equations() else { break };
            groups = next;
        }
        Err(AdjustError::NoConvergence(
            restless
                .map_or("an orientation", |(point, _)| {
                    self.network.job.book.name(point)
                })
                .to_owned(),
        ))
    }
}
