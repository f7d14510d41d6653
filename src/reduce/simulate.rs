//! Simulated jobs for tests. Readings are made from true positions by the error model, with none of
//! the reduction's code.

use super::Job;
use crate::book::parse_notes;
use crate::datum::GeoidShelf;
use crate::gsdm::{DeltaXyz, Ecef, Ellipsoid, Enu};
use nalgebra::Vector3;
use std::collections::BTreeMap;
use std::fmt::Write;

const EARTH: Ellipsoid = Ellipsoid::GRS80;
const SECOND: f64 = std::f64::consts::PI / 648_000.0;

pub fn job(notes: &str) -> Job {
    Job::new(parse_notes(notes).unwrap(), GeoidShelf::default()).unwrap()
}

impl super::Point {
    /// Its location, for a point that must have both parts.
    pub fn in_space(&self) -> super::Location {
        *self.whole().unwrap()
    }
}

/// Seeded random numbers.
pub struct Dice(pub u64);

impl Dice {
    pub fn uniform(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) >> 11) as f64 / (1_u64 << 53) as f64
    }

    pub fn below(&mut self, count: usize) -> usize {
        (self.uniform() * count as f64) as usize
    }

    pub fn normal(&mut self) -> f64 {
        (-2.0 * (1.0 - self.uniform()).ln()).sqrt() * (std::f64::consts::TAU * self.uniform()).cos()
    }
}

/// A crew at work on known ground, with the default accuracies.
pub struct Crew {
    pub notes: String,
    pub truth: BTreeMap<String, Ecef>,
    /// 1 for the error model's errors, 0 for none.
    noise: f64,
    dice: Dice,
    instrument: Ecef,
    /// The azimuth of the circle's zero, in radians.
    pub zero: f64,
    targets: BTreeMap<String, Vector3<f64>>,
}

impl Crew {
    /// A to E lie round a loop of about a kilometre, R is a far mark, and P and Q are near the
    /// loop.
    pub fn new(seed: u64, noise: f64) -> Self {
        let origin = Ecef::new(-2490977.049, -4019738.188, 4267460.383);
        let offsets = [
            ("A", 0., 0., 0.),
            ("R", -150., 260., 9.),
            ("B", 210., 40., 6.),
            ("C", 290., -150., -8.),
            ("D", 120., -290., -3.),
            ("E", -70., -170., 12.),
            ("P", 250., -60., 2.),
            ("Q", 150., -200., 1.),
        ];
        let truth = offsets
            .map(|(name, e, n, u)| {
                (
                    name.to_owned(),
                    origin + EARTH.frame(origin).to_ecef(Enu(Vector3::new(e, n, u))),
                )
            })
            .into();
        Self {
            notes: "set angle=deg\n".to_owned(),
            truth,
            noise,
            dice: Dice(seed),
            instrument: origin,
            zero: 0.0,
            targets: BTreeMap::new(),
        }
    }

    fn error(&mut self, sigmas: [f64; 3]) -> Vector3<f64> {
        sigmas
            .map(|sigma| sigma * self.noise * self.dice.normal())
            .into()
    }

    fn over(&self, name: &str, height: f64, off: Vector3<f64>) -> Ecef {
        self.truth[name]
            + EARTH
                .frame(self.truth[name])
                .to_ecef(Enu(off + Vector3::z() * height))
    }

    pub fn line(&mut self, line: &str) -> &mut Self {
        writeln!(self.notes, "{line}").unwrap();
        self
    }

    pub fn control(&mut self, name: &str, sigma: f64) -> &mut Self {
        let [x, y, z] = (self.truth[name] + DeltaXyz(self.error([sigma; 3]))).to_array();
        self.line(&format!(
            "control {name} x={x} y={y} z={z} sig-xyz={sigma},{sigma},{sigma}"
        ))
    }

    /// Control in plan alone.
    pub fn plan_control(&mut self, name: &str, sigma: f64) -> &mut Self {
        let off = self.error([sigma, sigma, 0.0]);
        let at = EARTH.geodetic(self.over(name, 0.0, off));
        let (lat, lon) = (at.lat.degrees(), at.lon.degrees());
        self.line(&format!(
            "control {name} lat={lat:.13}d lon={lon:.13}d sig-en={sigma},{sigma}"
        ))
    }

    pub fn height(&self, name: &str) -> f64 {
        EARTH.height(self.truth[name]).metres()
    }

    pub fn height_control(&mut self, name: &str, sigma: f64) -> &mut Self {
        let elev = self.height(name) + self.error([sigma; 3]).x;
        self.line(&format!("control {name} elev={elev} sig-elev={sigma}"))
    }

    /// Puts every point at the height of A, and has the book carry points there.
    pub fn on_the_flat(&mut self) -> &mut Self {
        let level = self.truth["A"];
        for point in self.truth.values_mut() {
            *point = EARTH.level_with(*point, level);
        }
        self.line(&format!("set project-elev={}", self.height("A")))
    }

    pub fn dist(&mut self, from: &str, to: &str) -> &mut Self {
        let hd =
            EARTH.line(self.truth[from], self.truth[to]).0.xy().norm() + self.error([0.004; 3]).x;
        self.line(&format!("dist {from} {to} hd={hd} sig-hd=0.004"))
    }

    pub fn bearing(&mut self, from: &str, to: &str) -> &mut Self {
        let az = self.azimuth(from, to) + self.error([8.0 / 3600.0; 3]).x;
        self.line(&format!("azimuth {from} {to} az={az:.9} sig-az=8"))
    }

    pub fn angle(&mut self, at: &str, from: &str, to: &str) -> &mut Self {
        let ha = self.azimuth(at, to) - self.azimuth(at, from) + self.error([6.0 / 3600.0; 3]).x;
        self.line(&format!(
            "angle {at} {from} {to} ha={:.9} sig-ha=6",
            ha.rem_euclid(360.0)
        ))
    }

    pub fn gnss(&mut self, from: &str, to: &str) -> &mut Self {
        let [dx, dy, dz] = (self.truth[to] + DeltaXyz(self.error([0.003, 0.004, 0.005]))
            - self.truth[from])
            .to_array();
        self.line(&format!(
            "gnss {from} {to} dx={dx} dy={dy} dz={dz} sig-xyz=0.003,0.004,0.005"
        ))
    }

    /// The instrument is 1.5 m up, whatever `more` books.
    pub fn setup(&mut self, name: &str, more: &str) -> &mut Self {
        let off = self.error([0.0015, 0.0015, 0.002]);
        self.instrument = self.over(name, 1.5, off);
        self.zero = if more.contains("circle=azimuth") {
            0.0
        } else if more.contains("circle=kept") {
            self.zero
        } else {
            self.dice.uniform() * 6.0
        };
        self.targets.clear();
        self.line(&format!(
            "setup {name} {}{more}",
            if more.contains("hi=") { "" } else { "hi=1.5 " }
        ))
    }

    /// Circle and zenith in degrees, and the distance, to a prism `hr` over a point.
    pub fn read(&mut self, name: &str, hr: f64) -> [f64; 3] {
        let fresh = self.error([0.0015, 0.0015, 0.002]);
        let off = *self.targets.entry(name.to_owned()).or_insert(fresh);
        let line = EARTH
            .frame(self.instrument)
            .to_enu(self.over(name, hr, off) - self.instrument)
            .0;
        let error = self.error([5.0 * SECOND, 5.0 * SECOND, 0.002 + 2e-6 * line.norm()]);
        let zenith = line.xy().norm().atan2(line.z) - 0.14 * line.xy().norm() / (2.0 * 6_371_000.0);
        [
            (line.x.atan2(line.y) - self.zero + error.x)
                .to_degrees()
                .rem_euclid(360.0),
            (zenith + error.y).to_degrees(),
            line.norm() + error.z,
        ]
    }

    /// Books a pointing at a 1.8 m rod. `keys` has `2` for face 2, `h` or `z` for angles only, and
    /// `l` for a level distance alone.
    pub fn shoot(&mut self, verb: &str, name: &str, keys: &str) -> &mut Self {
        let [mut ha, mut za, sd] = self.read(name, 1.8);
        if keys.contains('2') {
            ha = (ha + 180.0) % 360.0;
            za = 360.0 - za;
        }
        let rest = if keys.contains('h') {
            String::new()
        } else if keys.contains('l') {
            format!(" hd={}", sd * za.to_radians().sin().abs())
        } else if keys.contains('z') {
            format!(" za={za:.9}")
        } else {
            format!(" za={za:.9} sd={sd}")
        };
        self.line(&format!("{verb} {name} hr=1.8 ha={ha:.9}{rest}"))
    }

    /// From the second point of a route to its last, each station sighting the one before and the
    /// one after.
    pub fn traverse(&mut self, route: &str) -> &mut Self {
        for leg in route.split(' ').collect::<Vec<_>>().windows(3) {
            self.setup(leg[1], "")
                .shoot("bs", leg[0], "")
                .shoot("fs", leg[2], "");
        }
        self
    }

    /// The true azimuth in degrees.
    pub fn azimuth(&self, from: &str, to: &str) -> f64 {
        let line = EARTH
            .frame(self.truth[from])
            .to_enu(self.truth[to] - self.truth[from])
            .0;
        line.x.atan2(line.y).to_degrees().rem_euclid(360.0)
    }

    pub fn job(&self) -> Job {
        job(&self.notes)
    }

    /// How far a point is from the truth, in metres.
    pub fn miss(&self, view: super::View<'_>, name: &str) -> f64 {
        (view.point(name).unwrap().in_space().carried - self.truth[name])
            .length()
            .metres()
    }
}

/// Ways of fixing P and Q with nothing to spare, each leaning on another part of the error model.
pub const PLANS: [fn(&mut Crew); 6] = [
    |crew| {
        _ = crew
            .control("A", 0.01)
            .gnss("A", "R")
            .setup("A", "")
            .shoot("bs", "R", "h")
            .shoot("fs", "C", "")
            .shoot("ss", "P", "")
            .setup("C", "")
            .shoot("bs", "A", "h")
            .shoot("ss", "Q", "")
    },
    |crew| {
        let [ha, za, sd] = crew.control("A", 0.004).setup("A", "").read("P", 1.8);
        let az = crew.azimuth("A", "P");
        crew.line(&format!(
            "bs P hr=1.8 ha={ha:.9} za={za:.9} sd={sd} az={az:.9}"
        ))
        .shoot("ss", "Q", "");
    },
    |crew| {
        _ = crew
            .control("B", 0.002)
            .setup("B", "circle=azimuth")
            .shoot("ss", "P", "")
            .setup("B", "circle=kept")
            .shoot("ss", "Q", "")
    },
    |crew| {
        _ = crew
            .control("B", 0.003)
            .control("C", 0.003)
            .control("E", 0.0)
            .setup("P", "")
            .shoot("bs", "B", "z")
            .shoot("bs", "C", "h")
            .shoot("bs", "E", "h")
            .shoot("ss", "Q", "")
    },
    |crew| {
        _ = crew
            .setup("B", "")
            .shoot("bs", "A", "h")
            .shoot("ss", "P", "")
            .gnss("Q", "P")
            .gnss("A", "B")
            .control("A", 0.02)
    },
    |crew| {
        _ = crew
            .control("A", 0.003)
            .control("R", 0.005)
            .setup("A", "")
            .shoot("bs", "R", "h")
            .shoot("ss", "P", "")
            .setup("A", "circle=kept")
            .shoot("ss", "Q", "")
    },
];
