//! Laying a figure out in a plane, from the points that are known.
//!
//! Where that sticks, a part of the figure is laid out on a sheet of its own, and is moved onto the
//! known points by a similarity transformation: so goes a traverse between two known points with no
//! azimuth, or a chain of free stations. Approximate positions are the last resort.

use super::figure::{Figure, Line, NORTH};
use super::sheet::Sheet;
use crate::book::PointId;
use crate::gsdm::{Locus, Spot};
use crate::units::Angle;
use indexmap::IndexMap;
use nalgebra::Complex;
use rustc_hash::{FxBuildHasher, FxHashSet};

pub type Spots = IndexMap<PointId, Spot, FxBuildHasher>;

/// The length, in metres, that is given to a first line that has none.
const ANY_LENGTH: f64 = 100.0;

/// A turn, a change of scale and a shift, after a reflection if it is `mirrored`.
#[derive(Clone, Copy)]
struct Similarity {
    factor: Complex<f64>,
    from: Complex<f64>,
    to: Complex<f64>,
    mirrored: bool,
}

/// With north as the real axis, so that an argument is an azimuth.
fn complex(spot: Spot, mirrored: bool) -> Complex<f64> {
    Complex::new(spot.y, if mirrored { -spot.x } else { spot.x })
}

impl Similarity {
    /// The one that best takes the first of each pair to the second.
    fn fit(pairs: &[[Spot; 2]], mirrored: bool) -> Option<Self> {
        let mean =
            |side: usize| pairs.iter().map(|pair| pair[side]).sum::<Spot>() / pairs.len() as f64;
        let from = complex(mean(0), mirrored);
        let to = complex(mean(1), false);
        let centred = pairs
            .iter()
            .map(|[a, b]| (complex(*a, mirrored) - from, complex(*b, false) - to));
        let spread: f64 = centred.clone().map(|(a, _)| a.norm_sqr()).sum();
        let factor = centred.map(|(a, b)| b * a.conj()).sum::<Complex<f64>>() / spread;
        (spread > 1e-4).then_some(Self {
            factor,
            from,
            to,
            mirrored,
        })
    }

    fn apply(&self, spot: Spot) -> Spot {
        let moved = (complex(spot, self.mirrored) - self.from) * self.factor + self.to;
        Spot::new(moved.im, moved.re)
    }

    fn miss(&self, pairs: &[[Spot; 2]]) -> f64 {
        pairs.iter().map(|[a, b]| (self.apply(*a) - b).norm()).sum()
    }
}

/// A sheet that begins with one line.
struct Trial<'a> {
    sheet: Sheet<'a>,
    /// Whether it was begun from distances alone, and so may be the mirror image of the truth.
    may_be_mirrored: bool,
}

impl<'a> Trial<'a> {
    fn new(figure: &'a Figure, from: PointId, line: &Line) -> Self {
        let mut sheet = Sheet::new(figure, line.length.is_some());
        let length = line.length.unwrap_or(ANY_LENGTH);
        sheet.add([(from, Spot::zeros()), (line.to, Spot::new(0.0, length))]);
        sheet.grow(&Spots::default());
        let may_be_mirrored = sheet.spots.len() == 2 && line.bearing.is_none();
        if may_be_mirrored {
            // The third corner of a triangle of distances is put to the east.
            let mut thirds = figure
                .lines_from(from)
                .iter()
                .map(|line| line.to)
                .filter(|point| *point != line.to);
            let is_corner = |point: &PointId| {
                matches!(
                    sheet.loci(*point)[..],
                    [Locus::Circle { .. }, Locus::Circle { .. }]
                )
            };
            if let Some(third) = thirds.find(is_corner) {
                let east = Spots::from_iter([(third, Spot::new(length, length / 2.0))]);
                let spot = crate::gsdm::best_fit(&sheet.loci(third), east.get(&third).copied());
                sheet.add(spot.map(|crossing| (third, crossing.at)));
                sheet.grow(&east);
            }
        }
        Self {
            sheet,
            may_be_mirrored,
        }
    }

    /// What moves it onto the points that it shares with `onto`, if they are enough.
    fn fit(&self, onto: &Spots) -> Option<Similarity> {
        let shared = self
            .sheet
            .spots
            .iter()
            .filter_map(|(point, spot)| Some([*spot, *onto.get(point)?]));
        let pairs: Vec<[Spot; 2]> = shared.collect();
        let Some(direct) = Similarity::fit(&pairs, false) else {
            // One point is enough for a sheet that has its own scale and north.
            let [spot, known] = *pairs
                .first()
                .filter(|_| self.sheet.is_scaled && !self.may_be_mirrored)?;
            let (sin, cos) = (-*self.sheet.turns.get(&NORTH)?).sin_cos();
            return Some(Similarity {
                factor: Complex::new(cos, sin),
                from: complex(spot, false),
                to: complex(known, false),
                mirrored: false,
            });
        };
        if !self.may_be_mirrored {
            return Some(direct);
        }
        let mirrored = Similarity::fit(&pairs, true)?;
        let is_clearly_better =
            |a: &Similarity, b: &Similarity| b.miss(&pairs) > 3.0 * a.miss(&pairs) + 0.1;
        [(direct, mirrored), (mirrored, direct)]
            .into_iter()
            .find(|(a, b)| is_clearly_better(a, b))
            .map(|(better, _)| better)
    }
}

/// The spots that some sheet of its own adds to `known`.
fn from_a_trial(figure: &Figure, known: &Spots, near: &Spots) -> Option<Vec<(PointId, Spot)>> {
    let mut known_or_near = near.clone();
    known_or_near.extend(known);
    // Lines that have both a length and a bearing make the best beginnings.
    let kinds: [fn(&Line) -> bool; 3] = [
        |line| line.length.is_some() && line.bearing.is_some(),
        |line| line.length.is_some() && line.bearing.is_none(),
        |line| line.length.is_none(),
    ];
    for is_of_kind in kinds {
        let mut tried: FxHashSet<[PointId; 2]> = FxHashSet::default();
        for from in figure.points().filter(|point| !known.contains_key(point)) {
            for line in figure
                .lines_from(from)
                .iter()
                .filter(|line| is_of_kind(line))
            {
                if tried.contains(&[from, line.to]) || figure.marks.contains(&line.to) {
                    continue;
                }
                let trial = Trial::new(figure, from, line);
                let spots = &trial.sheet.spots;
                if let Some(fit) = trial.fit(known).or_else(|| trial.fit(&known_or_near)) {
                    let new = spots
                        .iter()
                        .filter(|(point, _)| !known.contains_key(*point));
                    return Some(
                        new.map(|(point, spot)| (*point, fit.apply(*spot)))
                            .collect(),
                    );
                }
                for point in spots.keys() {
                    let within = figure
                        .lines_from(*point)
                        .iter()
                        .filter(|line| spots.contains_key(&line.to));
                    tried.extend(within.map(|line| [*point, line.to]));
                }
            }
        }
    }
    None
}

/// The spots of as many points as can be found from those that are `known`. `near` has the
/// approximate ones.
pub fn lay_out(figure: &Figure, known: Spots, near: &Spots) -> Spots {
    let mut sheet = Sheet::new(figure, true);
    sheet.turn(NORTH, Angle::ZERO);
    sheet.add(known);
    loop {
        sheet.grow(near);
        let more = from_a_trial(figure, &sheet.spots, near).unwrap_or_else(|| {
            let unplaced = near
                .iter()
                .filter(|(point, _)| !sheet.spots.contains_key(*point));
            unplaced.map(|(point, spot)| (*point, *spot)).collect()
        });
        if more.is_empty() {
            break;
        }
        sheet.add(more);
    }
    sheet.add_marks();
    sheet.spots
}
