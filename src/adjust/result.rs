//! The adjusted coordinates: the network's points from the solution, sideshots from their adjusted
//! setups, and what has no weight by reduction from those.

use super::AdjustError;
use super::cofactors::Cofactors;
use super::equations::GROUPS_IN_A_PIECE;
use super::inner::InnerDatum;
use super::joint::{Adjusted, Dependence};
use super::network::Role;
use super::unknowns::{SetupUnknowns, Unknowns};
use crate::book::{EntryNo, PerReading, PointId, Record};
use crate::gsdm::{CovXyz, Ecef, Joint, NodeId, Propagation};
use crate::observe::ResolvedPointing;
use crate::reduce::{Basis, Coordinates, Fix, Height, HeightDatum, Provenance, Station};
use crate::threads;
use nalgebra::DMatrix;
use std::sync::Arc;

/// Where a principal point has ended.
#[derive(Clone, Copy)]
struct Ended {
    xyz: Ecef,
    node: NodeId,
    height: HeightDatum,
}

impl Unknowns<'_> {
    fn moving_points(&self) -> impl Iterator<Item = PointId> {
        self.network
            .with_heights()
            .filter(|point| self.partials(*point).next().is_some())
    }

    /// The points that move, then each round of each setup.
    fn members(&self) -> Vec<Vec<Dependence>> {
        let of_point = |point| self.partials(point).map(Dependence::of_position);
        let mut members: Vec<Vec<_>> = self
            .moving_points()
            .map(|point| of_point(point).collect())
            .collect();
        for setup in &self.setups {
            for orientation in &setup.orientations {
                let centring = setup.centring.partials().map(Dependence::of_position);
                let instrument = of_point(setup.listed.station()).chain(centring);
                members.push(
                    instrument
                        .chain(orientation.map(Dependence::of_orientation))
                        .collect(),
                );
            }
        }
        members
    }

    /// `rounds` has the node of each of the setup's rounds.
    fn add_sideshots(
        &self,
        setup: &SetupUnknowns<'_>,
        rounds: &[NodeId],
        errors: &mut Propagation,
        scale: f64,
        ends: &mut [Option<Ended>],
    ) -> Result<(), AdjustError> {
        let network = self.network;
        let book = &network.job.book;
        let occupation = setup.listed.occupation;
        let instrument = self.instrument(setup)?;
        for (_, sight) in setup
            .listed
            .sights()
            .filter(|(_, sight)| network.role(sight.target) == Role::Sideshot)
        {
            let pointing = ResolvedPointing::alone(book, sight.first());
            let Some((mut mean, pointing)) = occupation.mean(book, sight).zip(pointing) else {
                continue;
            };
            // Its own round has its own orientation, so the reading is taken as it stands.
            mean.readings.ha = pointing.readings.ha;
            mean.readings.variances = pointing.readings.variances;
            let round = occupation.round_of(sight.first());
            let station = Station {
                instrument: instrument.xyz,
                hi: occupation.hi(),
                frame: instrument.frame,
                orientation: self.orientation(setup, round, &instrument.frame),
                node: rounds[round],
                azimuth_error: None,
                resection: None,
            };
            if let Some(shot) = station.shoot(network.system(), &mean, None) {
                let point = network.principal(sight.target);
                let node = errors.shot(station.node, shot.swing, CovXyz(shot.noise.0 * scale));
                let from = if mean.readings.give_height() {
                    setup.listed.station()
                } else {
                    point
                };
                ends[point.index()] = Some(Ended {
                    xyz: shot.xyz,
                    node,
                    height: network.datum(from),
                });
            }
        }
        Ok(())
    }

    fn ends(
        &self,
        errors: &mut Propagation,
        members: &[NodeId],
        scale: f64,
    ) -> Result<Vec<Option<Ended>>, AdjustError> {
        let network = self.network;
        let mut members = members.iter().copied();
        let exact = errors.independent(CovXyz::default());
        let end = |point: PointId, node| {
            Some(Ended {
                xyz: self.position(point),
                node,
                height: network.datum(point),
            })
        };
        let mut ends = vec![None; network.roles.len()];
        for point in network.with_heights() {
            ends[point.index()] = end(point, exact);
        }
        for (point, node) in self.moving_points().zip(&mut members) {
            ends[point.index()] = end(point, node);
        }
        for setup in &self.setups {
            let rounds: Vec<NodeId> = members.by_ref().take(setup.orientations.len()).collect();
            self.add_sideshots(setup, &rounds, errors, scale, &mut ends)?;
        }
        Ok(ends)
    }

    /// Whether anything that has no weight mentions a point that has no position yet.
    fn leaves_any_out(&self, coordinates: &Coordinates) -> bool {
        self.network.job.book.records().any(|(_, record)| {
            let is_weightless = match record {
                Record::Pointing(pointing) => pointing.free() != PerReading::default(),
                Record::Plan(plan) => !plan.has_weight,
                Record::Run(run) => !run.has_weight,
                Record::Fix(_) => self.network.is_free,
                Record::Boundary(_) => record.computes(),
                _ => false,
            };
            is_weightless
                && record
                    .points()
                    .iter()
                    .any(|point| coordinates.fix(*point).is_none())
        })
    }

    /// Lists a point that only levels reach, unless its height hangs on nothing.
    fn add_height(
        &self,
        coordinates: &mut Coordinates,
        point: PointId,
        entry: EntryNo,
        end: Ended,
    ) {
        if !end.height.is_known() || coordinates.height(point).is_some() {
            return;
        }
        let (elev, up) = self.elevation(point);
        let height = Height {
            entry,
            elev,
            node: coordinates.errors.height_from(end.node.times(up), 0.0),
            datum: end.height,
        };
        coordinates.add_height(point, height);
    }

    /// `scale` is the variance of unit weight.
    pub fn coordinates(
        &self,
        cofactors: Cofactors,
        datum: InnerDatum,
        scale: f64,
    ) -> Result<Coordinates, AdjustError> {
        let network = self.network;
        let job = network.job;
        let adjusted = Arc::new(Adjusted {
            cofactors,
            datum,
            members: self.members(),
            scale,
        });
        let mut errors = Propagation::over(adjusted.clone());
        let own = |member| {
            adjusted
                .variance(4, &[(member, DMatrix::identity(4, 4))])
                .fixed_view::<4, 4>(0, 0)
                .into()
        };
        let numbers: Vec<usize> = (0..adjusted.members.len()).collect();
        let blocks = threads::map_pieces(&numbers, GROUPS_IN_A_PIECE, |numbers| {
            numbers.iter().copied().map(own).collect()
        });
        let members = blocks.into_iter().enumerate();
        let members: Vec<NodeId> = members
            .map(|(number, own)| errors.member(number, own))
            .collect();
        let ends = self.ends(&mut errors, &members, scale)?;

        let mut coordinates =
            Coordinates::new(network.system().clone(), errors, Basis::LeastSquares);
        coordinates.reserve(job.book.names().len());
        let reduced = job.survey.coordinates.fixes().iter();
        let reduced = reduced.map(|(point, fix)| (*point, fix.entry, fix.provenance));
        let in_height = job.survey.coordinates.ids().filter_map(|point| {
            let entry = job.survey.coordinates.entry_of_height_alone(point)?;
            network
                .is_levelled(point)
                .then_some((point, entry, Provenance::Adjusted))
        });
        let observing = job
            .book
            .records()
            .filter(|(_, record)| record.is_observation());
        let named = observing.flat_map(|(entry, record)| {
            record
                .points()
                .into_iter()
                .map(move |point| (point, entry, Provenance::Adjusted))
        });
        for (point, entry, provenance) in reduced.chain(in_height).chain(named) {
            let Some(end @ Ended { xyz, node, height }) = ends[network.principal(point).index()]
            else {
                continue;
            };
            let role = network.role(point);
            // One shot to a computed point only checks it, and it is worked out again.
            let provenance = match provenance {
                _ if role == Role::Sideshot && network.is_computed(point) => continue,
                Provenance::Computed => Provenance::Adjusted,
                other => other,
            };
            if !role.is_placed() && role != Role::Sideshot {
                self.add_height(&mut coordinates, point, entry, end);
            } else if coordinates.fix(point).is_none() {
                coordinates.place(
                    point,
                    Fix {
                        xyz,
                        node,
                        entry,
                        provenance,
                        height,
                    },
                );
            }
        }
        if self.leaves_any_out(&coordinates) {
            coordinates = job.survey.extend(&job.book, coordinates)?;
        }
        job.survey.refit(&job.book, &mut coordinates)?;
        Ok(coordinates)
    }
}
