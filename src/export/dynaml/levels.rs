//! Levelled rises. The stations have ellipsoid heights, so each rise is written with the geoid's
//! own rise added.

use super::{Document, element};
use crate::book::{Parts, PointId};
use crate::export::ExportError;
use crate::export::network::{Network, NetworkPoint, NetworkRise};
use crate::gsdm::{Ecef, Geodetic};
use crate::reduce::{Coordinates, HeightDatum};
use crate::units::{Angle, Length, fixed};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// DynaML has no station without a position, so a point that is known in height alone stands on
/// one nominal plumb line, and is held there.
pub(super) struct Levelled {
    pub points: Vec<(PointId, Ecef)>,
    places: FxHashMap<PointId, Ecef>,
}

impl Levelled {
    pub fn of(network: &Network<'_>, coordinates: &Coordinates) -> Result<Self, ExportError> {
        let system = &coordinates.system;
        let equator = Geodetic {
            lat: Angle::ZERO,
            lon: Angle::ZERO,
            h: Length::ZERO,
        };
        let plumb_line = network
            .points
            .first()
            .map_or(system.ellipsoid.ecef(equator), |own| own.xyz);
        let ends = network.rises.iter().flat_map(|rise| [rise.from, rise.to]);
        let stated: FxHashMap<_, _> = network.heights.iter().copied().collect();
        let mut points = Vec::new();
        for point in ends.map(|end| network.principal(end)).unique() {
            let elev = stated.get(&point).map(|own| own.elev);
            let elev = elev.or_else(|| Some(coordinates.height(point)?.elev));
            if let Some(elev) = elev.filter(|_| network.position(point).is_none()) {
                points.push((point, system.at_stated(plumb_line, elev)?));
            }
        }
        Ok(Self {
            places: points.iter().copied().collect(),
            points,
        })
    }

    pub fn position(&self, network: &Network<'_>, point: PointId) -> Option<Ecef> {
        let own = self.places.get(&network.principal(point));
        own.copied().or_else(|| network.position(point))
    }
}

fn value_elements(value: Length, variance: f64) -> String {
    let sigma = Length::from_variance(variance).metres().max(1e-5);
    element("Value", fixed(value.metres(), 5)) + &element("StdDev", fixed(sigma, 6))
}

impl Document<'_> {
    pub(super) fn levelled_stations(&mut self, levelled: &Levelled) -> std::io::Result<()> {
        let heights = self.network.heights.iter();
        let fixed: Vec<_> = heights
            .filter(|(_, own)| own.variance == 0.0)
            .map(|(point, _)| *point)
            .collect();
        for &(id, xyz) in &levelled.points {
            let point = NetworkPoint {
                id,
                xyz,
                height: HeightDatum::Stated,
                control: Vec::new(),
            };
            self.station_held(
                &point,
                xyz,
                Parts {
                    plan: true,
                    height: fixed.contains(&id),
                },
            )?;
        }
        Ok(())
    }

    fn rise(&mut self, own: &NetworkRise, levelled: &Levelled) -> Result<(), ExportError> {
        let system = &self.export.reporter.view.coordinates.system;
        let ends = [own.from, own.to].map(|point| levelled.position(self.network, point));
        let [Some(from), Some(to)] = ends else {
            return Ok(());
        };
        let in_height = system.ellipsoid.height(to) - system.ellipsoid.height(from);
        let of_geoid = in_height - system.rise(from, to)?;
        let value = value_elements(own.rise + of_geoid, own.variance);
        Ok(self.measurement('L', &[&self.ends(own.from, own.to), &value])?)
    }

    pub(super) fn levels(&mut self, levelled: &Levelled) -> Result<(), ExportError> {
        let network = self.network;
        for (point, stated) in network.heights.iter().filter(|(_, own)| own.variance > 0.0) {
            if let Some(xyz) = levelled.position(network, *point) {
                let value = value_elements(self.ellipsoid().height(xyz), stated.variance);
                self.measurement('R', &[&self.name("First", *point), &value])?;
            }
        }
        for rise in network.rises.iter().filter(|own| own.has_weight) {
            self.rise(rise, levelled)?;
        }
        Ok(())
    }
}
