//! Gauss-Newton iteration.

use super::equations::Group;
use super::inner::InnerDatum;
use super::network::{Network, Role};
use super::normal::{Normal, add_right_side};
use super::start::Starter;
use super::unknowns::Unknowns;
use super::{AdjustError, Lack};
use crate::book::PointId;

const MOST_ITERATIONS: usize = 40;
/// The iteration has converged when no point moves farther than this, in metres.
const SETTLED: f64 = 1e-5;

/// A step of less than this, in metres, turns no point's frame enough to change a vector's weight.
const SHORT: f64 = 1.0;

/// The equations at the solution, with their residuals as misclosures.
pub(super) struct Solution {
    pub groups: Vec<Group>,
    pub normal: Normal,
    pub iterations: usize,
    pub datum: InnerDatum,
}

/// Solves from the best starting positions, or failing that from the next best.
pub(super) fn from_any_start<'a>(
    network: &'a Network<'a>,
) -> Result<(Unknowns<'a>, Solution), AdjustError> {
    let mut first_failure = None;
    for start in Starter::new(network)?.starts() {
        let mut unknowns = Unknowns::new(network, &start.positions);
        let outcome = if start.guessed.is_empty() {
            unknowns.solve()
        } else {
            Err(unknowns.refusal(&start.guessed))
        };
        match outcome {
            Ok(solution) => return Ok((unknowns, solution)),
            Err(failure) => first_failure = first_failure.or(Some(failure)),
        }
    }
    Err(first_failure.unwrap_or(AdjustError::Empty))
}

/// Takes what a step of the unknowns does to the equations off their misclosures.
fn take_off(groups: &mut [Group], step: &[f64]) {
    for group in groups {
        for (column, partials) in group.columns.iter().zip(group.design.column_iter()) {
            group
                .misclosures
                .axpy(-step[*column as usize], &partials, 1.0);
        }
    }
}

impl Unknowns<'_> {
    /// The observations, and after them the pivots of a free network.
    fn all_equations(&self, datum: &InnerDatum) -> Result<Vec<Group>, AdjustError> {
        let mut groups = self.equations()?;
        groups.extend(datum.pivots(self));
        Ok(groups)
    }

    /// Why points for which no start was found cannot be had. They stand at random, where any
    /// network that can be rigid is, so what is loose there truly lacks observations.
    fn refusal(&self, guessed: &[PointId]) -> AdjustError {
        let diagnose = || {
            let groups = self.all_equations(&InnerDatum::new(self))?;
            self.factor(&groups, &mut Normal::new(self.values.len(), &groups)?, true)?;
            self.network
                .refuse(guessed.iter().map(|point| (*point, Lack::Start)))
        };
        diagnose().err().unwrap_or(AdjustError::Empty)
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
        if first && (!definite || !self.network.is_linear()) {
            self.network.refuse(self.loose(groups, normal))?;
        }
        Ok(definite)
    }

    /// Iterates to the least-squares solution.
    fn solve(&mut self) -> Result<Solution, AdjustError> {
        let mut datum = InnerDatum::new(self);
        let mut groups = self.all_equations(&datum)?;
        let observes = groups.iter().any(|group| !group.rows.is_empty());
        if !observes && self.setups.is_empty() && self.network.weighted.is_empty() {
            return Err(AdjustError::Empty);
        }
        let mut normal = Normal::new(self.values.len(), &groups)?;
        let matrix_changes = !self.network.is_linear() || self.network.is_free;
        let mut restless = None;
        for iteration in 1..=MOST_ITERATIONS {
            if (iteration == 1 || matrix_changes)
                && !self.factor(&groups, &mut normal, iteration == 1)?
            {
                break;
            }
            let mut step = vec![0.0; self.values.len()];
            for group in &groups {
                add_right_side(&mut step, group, &group.misclosures);
            }
            normal.solve(&mut step);
            let pivots = groups.split_off(groups.len() - datum.defect());
            datum.transform(self, &pivots, &normal, &mut step)?;
            if !step.iter().all(|step| step.abs() < 1e7) {
                break;
            }
            let moves = self
                .network
                .with_role(Role::is_placed)
                .map(|point| (point, self.shift(point, &step).length().metres()));
            restless = moves
                .max_by(|a, b| a.1.total_cmp(&b.1))
                .map(|(point, _)| point);
            self.take(&step);
            let is_within = |most: f64| step.iter().all(|step| step.abs() < most);
            if is_within(SETTLED) {
                take_off(&mut groups, &step);
                return Ok(Solution {
                    groups,
                    normal,
                    iterations: iteration,
                    datum,
                });
            }
            if is_within(SHORT) && self.network.is_of_vectors() {
                take_off(&mut groups, &step);
                continue;
            }
            groups.clear();
            let Ok(next) = self.all_equations(&datum) else {
                break;
            };
            groups = next;
        }
        let name = restless.map_or("an orientation", |point| self.network.job.book.name(point));
        Err(AdjustError::NoConvergence(name.to_owned()))
    }
}
