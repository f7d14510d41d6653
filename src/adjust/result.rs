//! The adjusted coordinates: the network's points from the solution, and sideshots from their
//! adjusted setups.

use super::AdjustError;
use super::cofactors::Cofactors;
use super::joint::{Adjusted, Dependence};
use super::network::Role;
use super::unknowns::Unknowns;
use crate::book::{PointId, Record};
use crate::gsdm::{CovXyz, Ecef, Joint, NodeId, Propagation};
use crate::reduce::{Basis, Coordinates, Fix, Provenance, Station};
use nalgebra::DMatrix;
use std::sync::Arc;

impl Unknowns<'_> {
    /// The unknown points, then each round of each setup.
    fn members(&self) -> Vec<Vec<Dependence>> {
        let of_point = |point| self.partials(point).map(Dependence::of_position);
        let points = self.network.with_role(|role| role == Role::Unknown);
        let mut members: Vec<Vec<_>> = points.map(|point| of_point(point).collect()).collect();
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

    /// Each principal point's position and node.
    fn places(
        &self,
        errors: &mut Propagation,
        members: &[NodeId],
        scale: f64,
    ) -> Result<Vec<Option<(Ecef, NodeId)>>, AdjustError> {
        let network = self.network;
        let book = &self.network.job.book;
        let mut members = members.iter().copied();
        let exact = errors.independent(CovXyz::default());
        let place = |(point, role): (PointId, &Role)| match role {
            Role::Fixed(xyz) => Some((*xyz, exact)),
            Role::Unknown => Some((self.position(point), members.next()?)),
            _ => None,
        };
        let mut places: Vec<_> = book.names().ids().zip(&network.roles).map(place).collect();
        for setup in &self.setups {
            let occupation = setup.listed.occupation;
            let instrument = self.instrument(setup)?;
            let station = |(round, node)| Station {
                instrument: instrument.xyz,
                frame: instrument.frame,
                orientation: self.orientation(setup, round, &instrument.frame),
                node,
                resection: None,
            };
            let stations: Vec<Station> = (0..occupation.rounds.len())
                .zip(&mut members)
                .map(station)
                .collect();
            for (_, sight) in setup.listed.sights() {
                if network.role(sight.target) != Role::Sideshot {
                    continue;
                }
                let Some((mut mean, pointing)) = occupation
                    .mean(book, sight)
                    .zip(book.pointing(sight.first()))
                else {
                    continue;
                };
                // Its own round has its own orientation, so the reading is taken as it stands.
                mean.ha = pointing.face_one().ha;
                mean.variances = pointing.variances;
                let station = &stations[occupation.round_of(sight.first())];
                if let Some(shot) = station.shoot(&network.system().ellipsoid, &mean) {
                    let node = errors.shot(station.node, shot.swing, CovXyz(shot.noise.0 * scale));
                    places[network.principal(sight.target).index()] = Some((shot.xyz, node));
                }
            }
        }
        Ok(places)
    }

    /// `scale` is the variance of unit weight.
    pub fn coordinates(
        &self,
        cofactors: Cofactors,
        scale: f64,
    ) -> Result<Coordinates, AdjustError> {
        let network = self.network;
        let job = self.network.job;
        let adjusted = Arc::new(Adjusted {
            cofactors,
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
        let members: Vec<NodeId> = (0..adjusted.members.len())
            .map(|member| errors.member(member, own(member)))
            .collect();
        let places = self.places(&mut errors, &members, scale)?;
        let mut coordinates = Coordinates::new(
            job.survey.coordinates.system.clone(),
            errors,
            Basis::LeastSquares,
        );
        coordinates.reserve(job.book.names().len());
        let reduced = job.survey.coordinates.fixes().iter();
        let reduced = reduced.map(|(point, fix)| (*point, fix.entry, fix.provenance));
        let observing = job.book.records().filter(|(_, record)| {
            matches!(
                record,
                Record::Pointing(_) | Record::Setup(_) | Record::Link(_)
            )
        });
        let named = observing.flat_map(|(entry, record)| {
            record
                .points()
                .into_iter()
                .map(move |point| (point, entry, Provenance::Adjusted))
        });
        for (point, entry, provenance) in reduced.chain(named) {
            if let Some((xyz, node)) = places[network.principal(point).index()]
                && coordinates.fix(point).is_none()
            {
                coordinates.place(
                    point,
                    Fix {
                        xyz,
                        node,
                        entry,
                        provenance,
                    },
                );
            }
        }
        job.survey.refit(&job.book, &mut coordinates)?;
        Ok(coordinates)
    }
}
