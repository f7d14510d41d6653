//! The readings along one line of sight, as the observations that they are.

use super::kinds::{Direction, LevelDistance, Quantity, Rise, SlopeDistance, Zenith};
use crate::book::{Book, EntryNo, PerReading, Pointing};
use crate::gsdm::EARTH_RADIUS;
use crate::units::{Angle, Length};

/// One reading.
#[derive(Debug, Clone, Copy)]
pub struct Observation {
    pub quantity: Quantity,
    /// In square radians or square metres.
    pub variance: f64,
    /// False where `free=` keeps it out of an adjustment.
    pub has_weight: bool,
}

/// What one pointing, or the mean of several, observes. It has at most one of `zenith` and `vd`,
/// and one of `sd` and `hd`.
#[derive(Debug, Clone, Copy, Default)]
pub struct Readings {
    pub ha: Option<Angle>,
    pub zenith: Option<Zenith>,
    pub vd: Option<Length>,
    pub sd: Option<Length>,
    pub hd: Option<Length>,
    /// The height of the prism. Zero where there is none.
    pub hr: Length,
    pub variances: PerReading<f64>,
    pub free: PerReading<bool>,
}

impl Readings {
    /// The zenith, with refraction removed wherever there is a distance to remove it for.
    pub fn za(&self) -> Option<Angle> {
        Some(self.zenith?.straight(self.hd.unwrap_or_default()))
    }

    /// The level distance, whether it was read or follows from a slope distance.
    pub fn level(&self) -> Option<Length> {
        self.hd
            .or_else(|| Some(self.sd? * self.za()?.radians().sin()))
    }

    /// Whether they say how high the prism is.
    pub fn give_height(&self) -> bool {
        self.zenith.is_some() || self.vd.is_some()
    }

    /// How far the prism is above the instrument's level plane, on a sphere. `level` serves where
    /// no distance was measured.
    pub fn rise(&self, level: Length) -> Option<Length> {
        let level = self.hd.unwrap_or(level);
        if let Some(vd) = self.vd {
            return Some(vd - Rise::curvature(level));
        }
        let zenith = self.zenith?.straight(level).radians();
        let rise = match self.sd {
            Some(slope) => slope * zenith.cos(),
            None => level * zenith.tan().recip(),
        };
        rise.metres().is_finite().then_some(rise)
    }

    /// The direction and the level distance alone, for a line whose heights are not to be used.
    pub fn in_plan(&self) -> Self {
        let mut variances = self.variances;
        if let Some((slope, za)) = self.sd.zip(self.za()) {
            let (sin, cos) = za.sin_cos();
            variances.distance =
                variances.distance * sin * sin + variances.vertical * (slope * cos).squared();
        }
        Self {
            zenith: None,
            vd: None,
            sd: None,
            hd: self.level(),
            variances,
            ..*self
        }
    }

    pub fn observations(&self) -> impl Iterator<Item = Observation> + Clone + use<> {
        let vertical = self
            .zenith
            .map(Quantity::Zenith)
            .or(self.vd.map(|vd| Quantity::Rise(Rise(vd))));
        let slope = self.sd.map(|sd| Quantity::Slope(SlopeDistance(sd)));
        let distance = slope.or(self.hd.map(|hd| Quantity::Level(LevelDistance(hd))));
        let direction = self.ha.map(|ha| Quantity::Direction(Direction(ha)));
        let Self {
            variances, free, ..
        } = *self;
        [direction, vertical, distance]
            .into_iter()
            .flatten()
            .map(move |quantity| Observation {
                quantity,
                variance: quantity.pick(variances),
                has_weight: !quantity.pick(free),
            })
    }

    /// Those that count in an adjustment.
    pub fn weighted(&self) -> impl Iterator<Item = Observation> + Clone + use<> {
        self.observations()
            .filter(|observation| observation.has_weight)
    }
}

/// A pointing as its observations: in face 1, and on the point itself where there is an offset.
#[derive(Debug, Clone, Copy)]
pub struct ResolvedPointing<'a> {
    pub entry: EntryNo,
    pub booked: &'a Pointing,
    pub readings: Readings,
}

impl<'a> ResolvedPointing<'a> {
    /// A pointing with no zenith does not show its face, so it is turned toward `like`.
    pub(super) fn new(
        book: &Book,
        entry: EntryNo,
        booked: &'a Pointing,
        like: Option<Angle>,
    ) -> Self {
        let reading = booked.face_one();
        let in_face_one = |ha: Angle| match like {
            Some(like)
                if reading.za().is_none() && (ha - like).nearest_zero().abs() > Angle::RIGHT =>
            {
                (ha + Angle::HALF).on_circle()
            }
            _ => ha,
        };
        let refraction = book.settings_of(entry).refraction;
        let mut readings = Readings {
            ha: reading.ha.map(in_face_one),
            zenith: reading
                .za()
                .map(|za| Zenith::new(za, refraction, reading.sd())),
            vd: reading.vd(),
            sd: reading.sd(),
            hd: reading.hd(),
            hr: booked.hr.unwrap_or_default(),
            variances: booked.variances,
            free: booked.free(),
        };
        let setup = booked.setup.and_then(|setup| book.setup(setup));
        if setup.is_some_and(|setup| setup.hi.is_none()) {
            // With no HI no height is made, so the distance is brought to the station's own level.
            let rise = readings.rise(Length::ZERO).unwrap_or_default();
            readings = Readings {
                hr: Length::ZERO,
                ..readings.in_plan()
            };
            readings.hd = readings
                .hd
                .map(|hd| hd * (1.0 - rise.metres() / EARTH_RADIUS));
        }
        Self {
            entry,
            booked,
            readings,
        }
    }

    /// One pointing, with no regard to any other.
    pub fn alone(book: &'a Book, entry: EntryNo) -> Option<Self> {
        Some(Self::new(book, entry, book.pointing(entry)?, None))
    }
}
