//! The points that a sight may have been of.

use crate::gsdm::{Ecef, Enu};
use crate::reduce::{Coordinates, Station};
use crate::units::{Angle, Length};
use rstar::primitives::GeomWithData;
use rstar::{AABB, Envelope, RTree, SelectionFunction};

/// After so many searches, it is quicker to sort the points than to look at them all.
const FEW_SEARCHES: usize = 8;

/// A point's X/Y/Z and its rank.
type Ranked = GeomWithData<[f64; 3], usize>;

/// Where a prism was in plan: at one spot, or anywhere on a circle.
#[derive(Clone, Copy)]
pub(super) struct Whereabouts<'a> {
    pub station: &'a Station,
    pub level: Length,
    pub azimuth: Option<Angle>,
}

impl Whereabouts<'_> {
    /// Whether it is near anywhere within `radius` metres of a position.
    fn is_near(&self, xyz: Ecef, radius: f64) -> bool {
        let slack = Length::from_metres(0.2 + radius) + self.level * 1e-3;
        let line = self.station.frame.to_enu(xyz - self.station.instrument);
        let apart = match self.azimuth.map(Angle::sin_cos) {
            Some((sin, cos)) => {
                let sighted = Enu::new(self.level * sin, self.level * cos, Length::ZERO);
                Enu(line.0 - sighted.0).horizontal()
            }
            None => (line.horizontal() - self.level).abs(),
        };
        apart < slack
    }
}

impl SelectionFunction<Ranked> for Whereabouts<'_> {
    fn should_unpack_parent(&self, envelope: &AABB<[f64; 3]>) -> bool {
        let [centre, corner] = [envelope.center(), envelope.upper()];
        let [centre, corner] = [centre, corner].map(|[x, y, z]| Ecef::new(x, y, z));
        self.is_near(centre, (corner - centre).length().metres())
    }

    fn should_unpack_leaf(&self, point: &Ranked) -> bool {
        let [x, y, z] = *point.geom();
        self.is_near(Ecef::new(x, y, z), 0.0)
    }
}

#[derive(Default)]
pub(super) struct Nearby {
    searches: usize,
    sorted: Option<RTree<Ranked>>,
}

impl Nearby {
    /// The ranks of the points that are near the prism, in order.
    pub fn ranks(&mut self, coordinates: &Coordinates, prism: Whereabouts<'_>) -> Vec<usize> {
        let all = coordinates.fixes().iter().map(|(_, fix)| fix.xyz).zip(0..);
        self.searches += 1;
        if self.searches <= FEW_SEARCHES {
            let near = all.filter(|(xyz, _)| prism.is_near(*xyz, 0.0));
            return near.map(|(_, rank)| rank).collect();
        }
        let sorted = self.sorted.get_or_insert_with(|| {
            let ranked = all.map(|(xyz, rank)| Ranked::new(xyz.to_array(), rank));
            RTree::bulk_load(ranked.collect())
        });
        let near = sorted.locate_with_selection_function(prism);
        let mut ranks: Vec<usize> = near.map(|point| point.data).collect();
        ranks.sort_unstable();
        ranks
    }
}
