//! Which points are control, in plan and in height, and by which entries.

use crate::book::{Book, Control, EntryNo, Parts, PointId, Position, Record, Stated};
use crate::gsdm::Frame;
use crate::units::Length;
use rustc_hash::{FxHashMap, FxHashSet};

/// A `control` entry that a later one for the same point has replaced, whole or in part.
#[derive(Debug, Clone, Copy)]
pub struct Replaced {
    pub point: PointId,
    pub earlier: EntryNo,
    pub later: EntryNo,
}

/// A point of known elevation that shifts the geoid.
#[derive(Debug, Clone, Copy)]
pub struct Benchmark {
    pub entry: EntryNo,
    pub point: PointId,
    pub elev: Length,
}

/// The entries that state each part of a control point.
#[derive(Debug, Clone, Copy)]
pub struct ControlPoint {
    pub point: PointId,
    pub plan: Option<EntryNo>,
    pub height: Option<EntryNo>,
}

/// The height of a point that is control in height alone.
#[derive(Debug, Clone, Copy)]
pub struct StatedHeight {
    pub entry: EntryNo,
    pub elev: Length,
    pub variance: f64,
}

fn stated(book: &Book, entry: EntryNo) -> Option<Stated<&Control>> {
    match book.record(entry) {
        Record::Control(value) | Record::Approx(value) => Some(Stated { entry, value }),
        _ => None,
    }
}

impl ControlPoint {
    pub fn parts(&self) -> Parts {
        Parts {
            plan: self.plan.is_some(),
            height: self.height.is_some(),
        }
    }

    /// The entry that gives its plan position.
    pub fn in_plan<'a>(&self, book: &'a Book) -> Option<Stated<&'a Control>> {
        stated(book, self.plan?)
    }

    /// The position that gives its height.
    pub fn in_height(&self, book: &Book) -> Option<Position> {
        match book.record(self.height?) {
            Record::Benchmark { elev, .. } => Some(Position::Elevation(*elev)),
            _ => Some(stated(book, self.height?)?.value.position),
        }
    }

    /// Its height, where that is an elevation.
    pub fn elevation(&self, book: &Book) -> Option<Length> {
        self.in_height(book)?.elevation()
    }

    /// The variance of its height, at a point with this frame.
    pub fn height_variance(&self, book: &Book, frame: &Frame) -> f64 {
        let accuracy = self
            .height
            .and_then(|entry| stated(book, entry)?.value.accuracy);
        accuracy.map_or(0.0, |accuracy| accuracy.in_enu(frame).height_variance())
    }

    /// Its height, if that is all that it states.
    pub fn height_alone(&self, book: &Book) -> Option<StatedHeight> {
        let any_frame = Frame(nalgebra::Matrix3::identity());
        Some(StatedHeight {
            entry: self.height.filter(|_| self.plan.is_none())?,
            elev: self.elevation(book)?,
            variance: self.height_variance(book, &any_frame),
        })
    }
}

/// The stated positions that stand: for each part of a point, its last.
#[derive(Debug, Clone, Default)]
pub struct Controls {
    /// In order of first mention.
    points: Vec<ControlPoint>,
    places: FxHashMap<PointId, usize>,
    approx: FxHashMap<PointId, EntryNo>,
    pub replaced: Vec<Replaced>,
    /// In book order.
    pub benchmarks: Vec<Benchmark>,
    /// The `benchmark` entry that stands for each point.
    benchmark_entries: FxHashMap<PointId, EntryNo>,
    pub first_fix: Option<EntryNo>,
    /// The fixes that `place` uses up: each of its points' that stand above it, or else the first
    /// below. Any others are checks.
    pub placing_fixes: Vec<EntryNo>,
}

impl Controls {
    /// A bench mark shifts the geoid only where it is tied to control that has both plan and
    /// height. Any other is control in height; `untied` names those that the reduction has found.
    pub fn of(book: &Book, untied: &[PointId]) -> Self {
        let mut controls = Self::default();
        for (entry, record) in book.records_but_pointings() {
            match *record {
                Record::Control(ref control) => {
                    controls.add(entry, control.point, control.position.parts());
                }
                Record::Approx(ref approx) => {
                    controls.approx.insert(approx.point, entry);
                }
                Record::Benchmark { point, elev } => {
                    controls.benchmark_entries.insert(point, entry);
                    controls.benchmarks.push(Benchmark { entry, point, elev });
                }
                Record::Fix(ref fix) => controls.add_fix(book, entry, fix.point),
                Record::Inert
                | Record::Place(_)
                | Record::Origin(_)
                | Record::GridPoint(_)
                | Record::Setup(_)
                | Record::Pointing(_)
                | Record::Level(_)
                | Record::Rod(_)
                | Record::Run(_)
                | Record::Link(_)
                | Record::Plan(_)
                | Record::Boundary(_)
                | Record::Same { .. }
                | Record::Correlate { .. } => {}
            }
        }
        let can_be_tied = controls.first_fix.is_some()
            || controls
                .points
                .iter()
                .any(|control| control.parts() == Parts::BOTH);
        let untied: FxHashSet<&PointId> = untied.iter().collect();
        for benchmark in std::mem::take(&mut controls.benchmarks) {
            if controls.benchmark_entries.get(&benchmark.point) != Some(&benchmark.entry) {
                continue;
            }
            if can_be_tied && !untied.contains(&benchmark.point) {
                controls.benchmarks.push(benchmark);
            } else {
                controls.add(benchmark.entry, benchmark.point, Parts::HEIGHT);
            }
        }
        controls
    }

    /// Whether `place` would use a fix of a point at this entry.
    pub fn would_place_by(&self, book: &Book, entry: EntryNo, point: PointId) -> bool {
        let has_one = || {
            self.placing_fixes
                .iter()
                .any(|own| book.record(*own).mentions(point))
        };
        book.placing().is_some_and(|place| {
            place.value.contains(&point) && (entry < place.entry || !has_one())
        })
    }

    fn add_fix(&mut self, book: &Book, entry: EntryNo, point: PointId) {
        self.first_fix.get_or_insert(entry);
        if self.would_place_by(book, entry, point) {
            self.placing_fixes.push(entry);
        }
    }

    /// Of two entries that state one part, the later in the book stands.
    fn add(&mut self, entry: EntryNo, point: PointId, parts: Parts) {
        let place = *self.places.entry(point).or_insert(self.points.len());
        if place == self.points.len() {
            self.points.push(ControlPoint {
                point,
                plan: None,
                height: None,
            });
        }
        let control = &mut self.points[place];
        let mut rival = None;
        for (is_stated, standing) in [
            (parts.plan, &mut control.plan),
            (parts.height, &mut control.height),
        ] {
            if is_stated {
                rival = rival.or(*standing);
                *standing = Some(entry).max(*standing);
            }
        }
        if let Some(rival) = rival {
            self.replaced.push(Replaced {
                point,
                earlier: rival.min(entry),
                later: rival.max(entry),
            });
        }
    }

    pub fn get(&self, point: PointId) -> Option<&ControlPoint> {
        self.points.get(*self.places.get(&point)?)
    }

    /// The place in [`Self::all`] of a point that is control in plan.
    pub fn place_in_plan(&self, point: PointId) -> Option<usize> {
        self.places
            .get(&point)
            .copied()
            .filter(|place| self.points[*place].plan.is_some())
    }

    /// Whether a point is control in plan.
    pub fn has_plan(&self, point: PointId) -> bool {
        self.get(point)
            .is_some_and(|control| control.plan.is_some())
    }

    /// In order of first mention.
    pub fn all(&self) -> &[ControlPoint] {
        &self.points
    }

    /// A point's bench mark, if that shifts the geoid.
    pub fn benchmark(&self, point: PointId) -> Option<&Benchmark> {
        let entry = self.benchmark_entries.get(&point)?;
        let place = self.benchmarks.binary_search_by_key(entry, |own| own.entry);
        self.benchmarks.get(place.ok()?)
    }

    pub fn benchmark_points(&self) -> impl Iterator<Item = PointId> {
        self.benchmarks.iter().map(|benchmark| benchmark.point)
    }

    pub fn approximation<'a>(&self, book: &'a Book, point: PointId) -> Option<Stated<&'a Control>> {
        stated(book, *self.approx.get(&point)?)
    }

    /// The approximate positions, in book order.
    pub fn approximations<'a>(&self, book: &'a Book) -> Vec<Stated<&'a Control>> {
        let mut entries: Vec<EntryNo> = self.approx.values().copied().collect();
        entries.sort_unstable();
        entries
            .into_iter()
            .filter_map(|entry| stated(book, entry))
            .collect()
    }
}
