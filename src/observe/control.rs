//! Which points are control, and by which entries.

use crate::book::{Book, Control, EntryNo, PointId, Record, Stated};
use crate::units::Length;
use rustc_hash::FxHashMap;

/// A `control` entry that a later one for the same point has replaced.
#[derive(Debug, Clone, Copy)]
pub struct Replaced {
    pub point: PointId,
    pub earlier: EntryNo,
    pub later: EntryNo,
}

/// A point of known elevation.
#[derive(Debug, Clone, Copy)]
pub struct Benchmark {
    pub entry: EntryNo,
    pub point: PointId,
    pub elev: Length,
}

/// The stated positions that stand: of each kind, a point's last.
#[derive(Debug, Clone, Default)]
pub struct Controls {
    /// The control points, in order of their first `control` entries.
    order: Vec<PointId>,
    entries: FxHashMap<PointId, EntryNo>,
    approx: FxHashMap<PointId, EntryNo>,
    pub replaced: Vec<Replaced>,
    pub benchmarks: Vec<Benchmark>,
}

fn stated(book: &Book, entry: EntryNo) -> Option<Stated<&Control>> {
    match book.record(entry) {
        Record::Control(value) | Record::Approx(value) => Some(Stated { entry, value }),
        _ => None,
    }
}

impl Controls {
    pub fn of(book: &Book) -> Self {
        let mut controls = Self::default();
        for (entry, record) in book.records() {
            match *record {
                Record::Control(ref control) => controls.add(entry, control.point),
                Record::Approx(ref approx) => {
                    controls.approx.insert(approx.point, entry);
                }
                Record::Benchmark { point, elev } => {
                    controls.benchmarks.retain(|earlier| earlier.point != point);
                    controls.benchmarks.push(Benchmark { entry, point, elev });
                }
                Record::Inert
                | Record::Origin(_)
                | Record::Setup(_)
                | Record::Pointing(_)
                | Record::Link(_)
                | Record::Same { .. }
                | Record::Correlate { .. } => {}
            }
        }
        controls
    }

    fn add(&mut self, entry: EntryNo, point: PointId) {
        match self.entries.insert(point, entry) {
            Some(earlier) => self.replaced.push(Replaced {
                point,
                earlier,
                later: entry,
            }),
            None => self.order.push(point),
        }
    }

    /// Whether a point is control.
    pub fn has(&self, point: PointId) -> bool {
        self.entries.contains_key(&point)
    }

    /// A point's control.
    pub fn get<'a>(&self, book: &'a Book, point: PointId) -> Option<Stated<&'a Control>> {
        stated(book, *self.entries.get(&point)?)
    }

    /// Each control point's control, in order of first mention.
    pub fn all<'a>(&self, book: &'a Book) -> impl Iterator<Item = Stated<&'a Control>> {
        self.order.iter().filter_map(|point| self.get(book, *point))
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
