//! Where each projected system is meant to be used. proj-core does not say, so the boxes are in
//! `areas.txt`.

use crate::gsdm::Geodetic;

/// A box of longitude and latitude in degrees. West exceeds east where it crosses the 180th
/// meridian.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct AreaOfUse {
    pub west: f64,
    pub south: f64,
    pub east: f64,
    pub north: f64,
}

impl AreaOfUse {
    /// Every EPSG code with its area.
    pub fn all() -> impl Iterator<Item = (u32, Self)> {
        let line = |line: &'static str| {
            let mut words = line.split(' ');
            let mut edge = || words.next()?.parse().ok();
            let area = Self {
                west: edge()?,
                south: edge()?,
                east: edge()?,
                north: edge()?,
            };
            Some(words.filter_map(move |code| Some((code.parse().ok()?, area))))
        };
        include_str!("areas.txt").lines().filter_map(line).flatten()
    }

    pub fn of(code: u32) -> Option<Self> {
        Self::all()
            .find(|(listed, _)| *listed == code)
            .map(|(_, area)| area)
    }

    /// A degree each way from a centre.
    pub fn about(lat: f64, lon: f64) -> Self {
        Self {
            west: lon - 1.0,
            south: lat - 1.0,
            east: lon + 1.0,
            north: lat + 1.0,
        }
    }

    pub fn width(&self) -> f64 {
        if self.east >= self.west {
            self.east - self.west
        } else {
            self.east - self.west + 360.0
        }
    }

    /// In square degrees.
    pub fn size(&self) -> f64 {
        self.width() * (self.north - self.south)
    }

    /// How far outside a position is, in degrees of arc; zero inside.
    pub fn outside_by(&self, at: Geodetic) -> f64 {
        let lat = at.lat.degrees();
        let from_west = (at.lon.degrees() - self.west).rem_euclid(360.0);
        let across =
            (from_west - self.width()).min(360.0 - from_west).max(0.0) * at.lat.radians().cos();
        across.hypot((self.south - lat).max(lat - self.north).max(0.0))
    }
}
