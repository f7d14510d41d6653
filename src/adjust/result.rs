//! The adjusted coordinates: the network's points from the solution, and sideshots from their
//! adjusted setups.

use super::AdjustError;
use super::cofactors::{Adjusted, Cofactors, Member};
use super::network::Role;
use super::unknowns::Unknowns;
use crate::book::{EntryNo, PointId, Record};
use crate::gsdm::{CovXyz, Ecef, Joint, NodeId, Propagation};
use crate::reduce::{Basis, Coordinates, Fix, Station};
use nalgebra::{DMatrix, Vector4};
use std::sync::Arc;

impl Unknowns<'_> {
    /// The unknown points, then each round of each setup that has sideshots.
    fn members(&self) -> Result<Vec<Member>, AdjustError> {
        let moves = |point, off| {
            self.partials(point, off)
                .map(|(column, partial)| (column, partial.push(0.0)))
        };
        let mut members: Vec<Member> = self
            .network
            .with_role(|role| role == Role::Unknown)
            .map(|point| moves(point, None).collect())
            .collect();
        for stand in &self.stands {
            let frame = self.instrument(stand)?.0;
            for round in 0..stand.rounds.len() {
                let turns = self
                    .orientation(stand, round, &frame)
                    .1
                    .map(|column| (column, Vector4::w()));
                members.push(
                    moves(stand.occupation.setup.station, Some(&stand.centring))
                        .chain(turns)
                        .collect(),
                );
            }
        }
        Ok(members)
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
        for stand in &self.stands {
            let (frame, instrument) = self.instrument(stand)?;
            let station = |(round, node)| {
                let orientation = self.orientation(stand, round, &frame).0;
                Station {
                    instrument,
                    frame,
                    orientation,
                    node,
                    backsights: Vec::new(),
                    stated: Vec::new(),
                    resection: None,
                }
            };
            let stations: Vec<Station> = (0..stand.rounds.len())
                .zip(&mut members)
                .map(station)
                .collect();
            for (_, sight) in network
                .sights(stand.occupation)
                .filter(|(_, sight)| network.role(sight.target) == Role::Sideshot)
            {
                let Some((mut mean, pointing)) = stand
                    .occupation
                    .mean(book, sight)
                    .zip(book.pointing(sight.first()))
                else {
                    continue;
                };
                // Its own round has its own orientation, so the reading is taken as it stands.
                mean.ha = pointing.face_one().ha;
                mean.variances = pointing.variances;
                let station = &stations[stand.occupation.round_of(sight.first())];
                let shot = station.shoot(&network.job.survey.coordinates.system.ellipsoid, &mean);
                places[network.principal(sight.target).index()] = shot.map(|shot| {
                    (
                        shot.xyz,
                        errors.shot(station.node, shot.swing, CovXyz(shot.noise.0 * scale)),
                    )
                });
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
            members: self.members()?,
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
        let reduced = job
            .survey
            .coordinates
            .fixes()
            .iter()
            .map(|(point, fix)| (*point, fix.entry, fix.from));
        let named = |(entry, record): (EntryNo, &Record)| match record {
            Record::Pointing(pointing) => {
                [Some(pointing.target), None].map(|point| Some((point?, entry, None)))
            }
            Record::Setup(setup) => {
                [Some(setup.station), None].map(|point| Some((point?, entry, None)))
            }
            Record::Link(link) => [link.from, link.to].map(|point| Some((point, entry, None))),
            _ => [None; 2],
        };
        for (point, entry, from) in reduced.chain(job.book.records().flat_map(named).flatten()) {
            if let Some((xyz, node)) = places[network.principal(point).index()]
                .filter(|_| coordinates.fix(point).is_none())
            {
                coordinates.place(
                    point,
                    Fix {
                        xyz,
                        node,
                        entry,
                        from,
                    },
                );
            }
        }
        job.survey.refit(&job.book, &mut coordinates)?;
        Ok(coordinates)
    }
}
