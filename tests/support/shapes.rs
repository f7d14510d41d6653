//! Plane networks of many shapes, simulated by plane trigonometry alone. None has an approximate
//! position.

use std::collections::BTreeMap;
use std::fmt::Write;

const SECOND: f64 = 1.0 / 3600.0;

/// A point's row and column.
type Place = (i32, i32);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    /// A grid with a setup on every point, and directions and distances to its four neighbours.
    Grid,
    /// The same with its setups in no order, and control only in two far corners.
    ScatteredGrid,
    /// A grid of directions alone, with diagonals.
    Triangulation,
    /// A grid of `dist` entries alone, with both diagonals.
    Trilateration,
    /// Free stations, each of which shoots the four corners of a cell.
    FreeStations,
    /// A chain of free stations along two rows of marks, with one known mark at each end.
    Chain,
    /// A winding traverse between two known points, with no azimuth.
    Traverse,
    /// The same as `angle` and `dist` entries, with one known point and a bearing half way.
    Bearing,
}

pub const SHAPES: [Shape; 8] = [
    Shape::Grid,
    Shape::ScatteredGrid,
    Shape::Triangulation,
    Shape::Trilateration,
    Shape::FreeStations,
    Shape::Chain,
    Shape::Traverse,
    Shape::Bearing,
];

pub struct Network {
    pub notes: String,
    /// North and east.
    pub truth: BTreeMap<String, [f64; 2]>,
    state: u64,
    side: i32,
}

impl Network {
    fn uniform(&mut self) -> f64 {
        self.state = self
            .state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (self.state >> 11) as f64 / (1_u64 << 53) as f64
    }

    fn normal(&mut self) -> f64 {
        (0..12).map(|_| self.uniform()).sum::<f64>() - 6.0
    }

    /// The name of the point near a place, 60 m from the next.
    fn point(&mut self, prefix: char, (row, column): Place) -> String {
        let name = format!("{prefix}{row}_{column}");
        if !self.truth.contains_key(&name) {
            let middle = if prefix == 'S' { 0.5 } else { 0.0 };
            let spot = [row, column].map(|index| {
                5000.0 + 60.0 * (f64::from(index) + middle) + 20.0 * (self.uniform() - 0.5)
            });
            self.truth.insert(name.clone(), spot);
        }
        name
    }

    fn marks(&mut self, places: impl IntoIterator<Item = Place>) -> Vec<String> {
        places
            .into_iter()
            .map(|place| self.point('P', place))
            .collect()
    }

    fn control(&mut self, places: &[Place]) {
        for name in self.marks(places.iter().copied()) {
            let [n, e] = self.truth[&name];
            writeln!(self.notes, "control {name} n={n} e={e}").unwrap();
        }
    }

    fn azimuth(&self, from: &str, to: &str) -> f64 {
        let [a, b] = [self.truth[from], self.truth[to]];
        (b[1] - a[1])
            .atan2(b[0] - a[0])
            .to_degrees()
            .rem_euclid(360.0)
    }

    fn distance(&mut self, from: &str, to: &str) -> f64 {
        let [a, b] = [self.truth[from], self.truth[to]];
        (b[1] - a[1]).hypot(b[0] - a[0]) + 0.002 * self.normal()
    }

    /// The first target is the backsight, or with `resects` they all are.
    fn setup(&mut self, station: &str, targets: &[String], measures: bool, resects: bool) {
        writeln!(self.notes, "setup {station} hi=none").unwrap();
        let zero = 360.0 * self.uniform();
        for (index, target) in targets.iter().enumerate() {
            let ha = (self.azimuth(station, target) - zero + 5.0 * SECOND * self.normal())
                .rem_euclid(360.0);
            let verb = if index == 0 || resects { "bs" } else { "fs" };
            let hd = measures.then(|| format!(" hd={:.5}", self.distance(station, target)));
            writeln!(
                self.notes,
                "{verb} {target} hr=none ha={ha:.7}{}",
                hd.unwrap_or_default()
            )
            .unwrap();
        }
    }

    fn dist(&mut self, from: &str, to: &str) {
        let hd = self.distance(from, to);
        writeln!(self.notes, "dist {from} {to} hd={hd:.5}").unwrap();
    }

    fn neighbours(&mut self, (row, column): Place, steps: &[Place]) -> Vec<String> {
        let side = self.side;
        let near = steps
            .iter()
            .map(|(down, across)| (row + down, column + across));
        self.marks(
            near.filter(|(row, column)| (0..side).contains(row) && (0..side).contains(column)),
        )
    }

    fn grid(&mut self, shape: Shape) {
        const SIDES: [Place; 4] = [(0, -1), (-1, 0), (0, 1), (1, 0)];
        const CORNERS: [Place; 4] = [(-1, -1), (1, 1), (1, -1), (-1, 1)];
        let last = self.side - 1;
        let mut places: Vec<Place> = (0..=last)
            .flat_map(|row| (0..=last).map(move |column| (row, column)))
            .collect();
        match shape {
            Shape::Grid => self.control(&[(0, 0), (0, 1), (last, last)]),
            Shape::Trilateration => self.control(&[(0, 0), (0, last), (last, 0)]),
            _ => self.control(&[(0, 0), (last, last)]),
        }
        if shape == Shape::ScatteredGrid {
            places.sort_by_cached_key(|_| (self.uniform() * 1e9) as u64);
        }
        for place @ (row, column) in places {
            let name = self.point('P', place);
            match shape {
                Shape::Triangulation => {
                    let targets = self.neighbours(place, &[SIDES, CORNERS].concat());
                    self.setup(&name, &targets, false, false);
                }
                // The longer ties say on which side of a row the next one lies.
                Shape::Trilateration => {
                    for other in
                        self.neighbours(place, &[(0, 1), (1, 0), (1, 1), (1, -1), (2, 1), (1, 2)])
                    {
                        self.dist(&name, &other);
                    }
                }
                Shape::FreeStations if row < last && column < last => {
                    let station = self.point('S', place);
                    let targets = self.neighbours(place, &[(0, 0), (0, 1), (1, 1), (1, 0)]);
                    self.setup(&station, &targets, true, true);
                }
                Shape::FreeStations => {}
                _ => {
                    let targets = self.neighbours(place, &SIDES);
                    self.setup(&name, &targets, true, false);
                }
            }
        }
    }

    fn chain(&mut self) {
        self.control(&[(0, 0), (1, self.side)]);
        for column in 0..self.side {
            let station = self.point('S', (0, column));
            let targets = self.marks([(0, column), (1, column), (1, column + 1), (0, column + 1)]);
            self.setup(&station, &targets, true, true);
        }
    }

    fn traverse(&mut self, shape: Shape) {
        let place = |step: i32| (step % 3, step);
        let route = self.marks((0..=self.side).map(place));
        if shape == Shape::Traverse {
            self.control(&[place(0), place(self.side)]);
        } else {
            self.control(&[place(0)]);
            let [from, to] = [&route[route.len() / 2], &route[route.len() / 2 + 1]];
            let azimuth = self.azimuth(from, to);
            writeln!(self.notes, "azimuth {from} {to} az={azimuth:.8}").unwrap();
            self.dist(&route[0], &route[1]);
        }
        for corner in route.windows(3) {
            let [back, at, ahead] = [&corner[0], &corner[1], &corner[2]];
            if shape == Shape::Traverse {
                self.setup(at, &[back.clone(), ahead.clone()], true, false);
                continue;
            }
            let turned =
                self.azimuth(at, ahead) - self.azimuth(at, back) + 5.0 * SECOND * self.normal();
            writeln!(
                self.notes,
                "angle {at} {back} {ahead} ha={:.7}",
                turned.rem_euclid(360.0)
            )
            .unwrap();
            self.dist(at, ahead);
        }
    }

    /// A network with so many points along a side, whose errors are those that its settings state.
    pub fn new(shape: Shape, side: i32, seed: u64) -> Self {
        let notes = "set angle=deg sig-centre=0 sig-target=0 sig-sd=0.002 sig-ppm=0\n".to_owned();
        let mut network = Self {
            notes,
            truth: BTreeMap::new(),
            state: seed,
            side,
        };
        match shape {
            Shape::Chain => network.chain(),
            Shape::Traverse | Shape::Bearing => network.traverse(shape),
            _ => network.grid(shape),
        }
        network
    }

    /// The most that a point of an adjustment's JSON is from the truth, in its own sigmas. Two
    /// millimetres are allowed for the simulation's flat earth.
    pub fn worst_miss(&self, adjusted: &serde_json::Value) -> f64 {
        let points = adjusted["points"].as_array().unwrap();
        assert_eq!(points.len(), self.truth.len());
        let miss = |point: &serde_json::Value| {
            let [n, e] = self.truth[point["id"].as_str().unwrap()];
            let off = (point["n"].as_f64().unwrap() - n).hypot(point["e"].as_f64().unwrap() - e);
            off / (point["ellipse"]["major"].as_f64().unwrap() + 0.002)
        };
        points.iter().map(miss).fold(0.0, f64::max)
    }
}
