//! Heights that arrive later, and from either end.
//!
//! Points with no height float in groups, within which their differences of height are true. An
//! observation of height between two groups ties them: one slides along its plumb lines to meet the
//! other, and takes on the errors of the tie. Distances that were reduced at the old height are
//! then a little off, so the book is reduced again with the heights foreknown.

use super::{OrderedSet, Survey};
use crate::book::{Book, DoubtKind, PointId};
use crate::gsdm::{Ecef, Term};

use crate::reduce::check::ObservedPosition;
use crate::reduce::{CoordinateError, Coordinates, Fix, Height, HeightDatum, Station, Warning};
use crate::units::Length;

/// A slide of less than this changes no distance by as much as two parts in a thousand million.
const HARMLESS: Length = Length::from_metres(0.01);

/// What has been done to floating heights, so that it can be taken back.
#[derive(Clone, Default)]
pub(super) struct HeightLog {
    /// The roots of the groups that are more than one idle point.
    bearing: OrderedSet<PointId>,
    /// Stations as they were before they slid, by their places.
    stations: Vec<(usize, Station)>,
    /// How many slides have made distances wrong.
    disturbances: usize,
}

/// The state of the log at a checkpoint.
#[derive(Debug, Clone, Copy)]
pub(super) struct HeightMark {
    bearing: usize,
    stations: usize,
    disturbances: usize,
    pub replaced: usize,
}

impl HeightLog {
    /// For a reduction that begins with these points.
    pub fn of(coordinates: &Coordinates) -> Self {
        let shared_root =
            |(point, fix): &(PointId, Fix)| fix.height.root().filter(|root| root != point);
        Self {
            bearing: coordinates.fixes().iter().filter_map(shared_root).collect(),
            ..Self::default()
        }
    }

    /// Notes that something now depends on the heights that hang on `datum`.
    pub fn bear(&mut self, datum: HeightDatum) {
        self.bearing.extend(datum.root());
    }

    pub fn is_disturbed(&self) -> bool {
        self.disturbances > 0
    }
}

/// How far some points must rise, as a value and as errors.
struct Slide {
    by: Length,
    terms: Vec<Term<1>>,
    own_variance: f64,
    /// What their heights hang on afterwards.
    datum: HeightDatum,
}

impl Survey {
    pub(super) fn height_mark(&self) -> HeightMark {
        HeightMark {
            bearing: self.heights.bearing.len(),
            stations: self.heights.stations.len(),
            disturbances: self.heights.disturbances,
            replaced: self.coordinates.replaced().len(),
        }
    }

    pub(super) fn restore_heights(&mut self, to: HeightMark) {
        self.heights.bearing.truncate(to.bearing);
        self.heights.disturbances = to.disturbances;
        for (setup, station) in self.heights.stations.drain(to.stations..).rev() {
            self.stations[setup] = Some(station);
        }
        self.coordinates.restore(to.replaced);
    }

    /// Notes that something now depends on a point's height.
    pub(super) fn lean_on(&mut self, point: PointId) {
        if let Some(fix) = self.coordinates.fix(point) {
            self.heights.bear(fix.height);
        }
    }

    /// Which of two floating groups stays where it is: that of the point of beginning, or else the
    /// one that bears anything, or else the earlier.
    pub(in crate::reduce) fn firmness(&self, datum: HeightDatum) -> impl Ord + use<> {
        let root = datum.root();
        (
            datum.is_known(),
            root == self.coordinates.system.beginning,
            root.is_some_and(|root| self.heights.bearing.contains(&root)),
            std::cmp::Reverse(root.and_then(|root| self.coordinates.rank(root))),
        )
    }

    /// Slides some points, and the instruments of some setups.
    fn slide(&mut self, points: &[PointId], setups: &[usize], slide: &Slide) {
        let ellipsoid = self.coordinates.system.ellipsoid;
        let fixes: Vec<_> = points
            .iter()
            .filter_map(|point| Some((*point, *self.coordinates.fix(*point)?)))
            .collect();
        let stations: Vec<_> = setups
            .iter()
            .filter_map(|setup| Some((*setup, self.stations[*setup].clone()?)))
            .collect();
        let up = |xyz: Ecef| ellipsoid.frame(xyz).up();
        let of_fixes = fixes.iter().map(|(_, fix)| (fix.node, up(fix.xyz)));
        let of_stations = stations
            .iter()
            .map(|(_, station)| (station.node, up(station.instrument)));
        let moving: Vec<_> = of_fixes.chain(of_stations).collect();
        let nodes =
            self.coordinates
                .errors
                .shift_together(&slide.terms, slide.own_variance, &moving);
        let mut nodes = nodes.into_iter();
        for ((point, fix), node) in fixes.into_iter().zip(&mut nodes) {
            let xyz = ellipsoid.raised(fix.xyz, slide.by);
            self.coordinates.replace(
                point,
                Fix {
                    xyz,
                    node,
                    height: slide.datum,
                    ..fix
                },
            );
            // Levels may be waiting for its height.
            self.waiting.announce(point);
        }
        for ((setup, station), node) in stations.into_iter().zip(nodes) {
            let instrument = ellipsoid.raised(station.instrument, slide.by);
            self.stations[setup] = Some(Station {
                instrument,
                node,
                ..station.clone()
            });
            self.heights.stations.push((setup, station));
        }
    }

    /// Slides everything that floats with `root`.
    fn slide_group(&mut self, root: PointId, slide: &Slide) {
        let bears = self.heights.bearing.contains(&root);
        let is_beginning = self.coordinates.system.beginning == Some(root);
        if (bears || is_beginning) && slide.by.abs() > HARMLESS {
            self.heights.disturbances += 1;
        }
        self.heights.bear(slide.datum);
        if !bears {
            return self.slide(&[root], &[], slide);
        }
        let floats_with_it = |fix: &Fix| fix.height.root() == Some(root);
        let fixes = self.coordinates.fixes().iter();
        let points: Vec<_> = fixes
            .filter(|(_, fix)| floats_with_it(fix))
            .map(|(point, _)| *point)
            .collect();
        let mark_of = |setup: usize| {
            self.coordinates
                .fix(self.occupations()[setup].setup.station)
        };
        let setups = 0..self.stations.len();
        let setups: Vec<_> = setups
            .filter(|setup| mark_of(*setup).is_some_and(floats_with_it))
            .collect();
        self.slide(&points, &setups, slide);
    }

    /// Ties two heights that could not be compared: `observed` is where `to` is as seen from
    /// `from`.
    pub(super) fn tie(&mut self, from: &Fix, to: &Fix, observed: &ObservedPosition) {
        let ellipsoid = self.coordinates.system.ellipsoid;
        let (moving, staying, sign) = if self.firmness(from.height) > self.firmness(to.height) {
            (to, from, 1.0)
        } else {
            (from, to, -1.0)
        };
        let Some(root) = moving.height.root() else {
            return;
        };
        let up = ellipsoid.frame(to.xyz).up() * sign;
        let slide = Slide {
            by: (ellipsoid.height(observed.xyz) - ellipsoid.height(to.xyz)) * sign,
            terms: observed
                .terms_along(up)
                .chain([to.node.times(-up)])
                .collect(),
            own_variance: up.dot(&(observed.noise.0 * up)),
            datum: staying.height,
        };
        self.slide_group(root, &slide);
    }

    /// Puts a point at the height that its control states, or that levels have given it. If it
    /// floats, all that floats with it goes too.
    pub(super) fn hold_height(
        &mut self,
        point: PointId,
        fix: &Fix,
        stated: Height,
    ) -> Result<(), CoordinateError> {
        let system = &self.coordinates.system;
        let (at, frame) = system.ellipsoid.locate(fix.xyz);
        let slide = Slide {
            by: system
                .ellipsoid
                .height(system.at_stated(fix.xyz, stated.elev)?)
                - at.h,
            terms: vec![fix.node.times(-frame.up()), stated.node.height(1.0)],
            own_variance: 0.0,
            datum: stated.datum,
        };
        match fix.height.root() {
            Some(root) => self.slide_group(root, &slide),
            None => {
                let resected = self.observations.place_of(fix.entry);
                self.slide(&[point], resected.as_slice(), &slide);
            }
        }
        Ok(())
    }

    /// The warning that is due where anything was measured from control that has no height.
    pub fn doubt_of_nominal_height(&self, book: &Book) -> Option<Warning> {
        let bearing = self.heights.bearing.iter();
        let mut fixes = bearing.filter_map(|root| Some((*root, self.coordinates.fix(*root)?)));
        let (point, fix) = fixes.find(|(_, fix)| fix.is_control() && !fix.height.is_known())?;
        let text = self
            .coordinates
            .system
            .doubt_of_nominal_height(book, point)?;
        Some(Warning::at(fix.entry, text).doubting(DoubtKind::Height))
    }
}
