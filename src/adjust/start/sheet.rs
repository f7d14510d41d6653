//! One sheet of a layout: spots in a frame of its own, grown outward a point at a time.

use super::figure::Figure;
use super::layout::Spots;
use crate::book::PointId;
use crate::gsdm::{Locus, Spot, azimuth_of, best_fit};
use crate::units::Angle;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// How far off, in metres, an azimuth mark is put.
const MARK_DISTANCE: f64 = 1000.0;
/// More lines than this to a point make its place no surer.
const SURE: usize = 3;

pub struct Sheet<'a> {
    figure: &'a Figure,
    pub spots: Spots,
    /// What turns each family's bearings into this sheet's.
    pub turns: FxHashMap<usize, Angle>,
    /// False where its size is arbitrary, so that lengths cannot be used on it.
    pub is_scaled: bool,
    /// The points to try, those with the most lines first, and then those that have waited longest.
    queue: BinaryHeap<(usize, Reverse<usize>, PointId)>,
    clock: usize,
}

impl<'a> Sheet<'a> {
    pub fn new(figure: &'a Figure, is_scaled: bool) -> Self {
        Self {
            figure,
            spots: Spots::default(),
            turns: FxHashMap::default(),
            is_scaled,
            queue: BinaryHeap::new(),
            clock: 0,
        }
    }

    /// Puts points on the sheet together, and orients each family that then can be.
    pub fn add(&mut self, spots: impl IntoIterator<Item = (PointId, Spot)>) {
        let added: Vec<PointId> = spots
            .into_iter()
            .map(|(point, spot)| {
                self.spots.insert(point, spot);
                point
            })
            .collect();
        for point in added {
            for line in self.figure.lines_from(point) {
                self.consider(line.to);
                if let Some((family, _)) =
                    line.bearing.filter(|_| self.spots.contains_key(&line.to))
                {
                    self.orient(family);
                }
            }
        }
    }

    /// Orients a family by the longest of its lines that is on the sheet.
    fn orient(&mut self, family: usize) {
        if self.turns.contains_key(&family) {
            return;
        }
        let on_sheet = self.figure.families[family].iter().filter_map(|&ends| {
            let [from, to] = ends;
            let apart = self.spots.get(&to)? - self.spots.get(&from)?;
            Some((
                apart.norm(),
                azimuth_of(apart) - self.figure.line(ends)?.bearing?.1,
            ))
        });
        if let Some((_, turn)) = on_sheet
            .filter(|(length, _)| *length > 0.01)
            .max_by(|a, b| a.0.total_cmp(&b.0))
        {
            self.turn(family, turn);
        }
    }

    pub fn turn(&mut self, family: usize, turn: Angle) {
        self.turns.insert(family, turn);
        for point in self.figure.families[family].iter().flatten() {
            self.consider(*point);
        }
    }

    fn consider(&mut self, point: PointId) {
        if self.spots.contains_key(&point) {
            return;
        }
        let lines = self
            .figure
            .lines_from(point)
            .iter()
            .filter(|line| self.spots.contains_key(&line.to))
            .count();
        if lines > 0 {
            self.clock += 1;
            self.queue
                .push((lines.min(SURE), Reverse(self.clock), point));
        }
    }

    /// Where each line from a point to the sheet puts it.
    pub fn loci(&self, point: PointId) -> Vec<Locus> {
        let mut loci = Vec::new();
        let mut unoriented: Vec<(usize, Angle, Spot)> = Vec::new();
        for line in self.figure.lines_from(point) {
            let Some(&far) = self.spots.get(&line.to) else {
                continue;
            };
            if let Some((family, bearing)) = line.bearing {
                match self.turns.get(&family) {
                    Some(turn) => loci.push(Locus::Ray {
                        from: far,
                        azimuth: bearing + *turn + Angle::HALF,
                    }),
                    None => {
                        let earlier = unoriented.iter().rfind(|(own, ..)| *own == family);
                        loci.extend(earlier.map(|&(_, first, left)| Locus::Arc {
                            left,
                            right: far,
                            angle: (bearing - first).on_circle(),
                        }));
                        unoriented.push((family, bearing, far));
                    }
                }
            }
            loci.extend(
                line.length
                    .filter(|_| self.is_scaled)
                    .map(|radius| Locus::Circle {
                        centre: far,
                        radius,
                    }),
            );
        }
        loci
    }

    /// Adds every point that the sheet fixes. `near` says which of two places is meant.
    pub fn grow(&mut self, near: &Spots) {
        while let Some((.., point)) = self.queue.pop() {
            if self.spots.contains_key(&point) {
                continue;
            }
            let loci = self.loci(point);
            let plumb = loci.iter().find_map(|locus| match *locus {
                Locus::Circle { centre, radius } if radius < 0.01 => Some(centre),
                _ => None,
            });
            let spot = plumb.or_else(|| Some(best_fit(&loci, near.get(&point).copied())?.at));
            self.add(spot.map(|spot| (point, spot)));
        }
    }

    /// Puts each azimuth mark on its line, wherever that is known.
    pub fn add_marks(&mut self) {
        for &mark in &self.figure.marks {
            if let Some(&Locus::Ray { from, azimuth }) = self.loci(mark).first() {
                let (sin, cos) = azimuth.sin_cos();
                self.spots
                    .insert(mark, from + Spot::new(sin, cos) * MARK_DISTANCE);
            }
        }
    }
}
