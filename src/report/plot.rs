//! What a plan of the survey shows, in metres of northing and easting. The terminal sketch, the SVG
//! and the PDF draw it.

use super::Reporter;
use crate::book::{PointId, Record, Stated};
use crate::boundary::Deed;
use crate::gsdm::{self, Ellipse, Side};
use crate::reduce::{Coordinates, Fix, linework};
use crate::units::Angle;
use rustc_hash::FxHashSet;
use std::ops::Range;

/// East, then north.
pub type Spot = [f64; 2];

/// A point on the plan.
#[derive(Debug, Clone)]
pub struct PlottedPoint {
    pub id: PointId,
    pub at: Spot,
    pub ellipse: Ellipse,
    pub control: bool,
    pub station: bool,
}

/// What a line on the plan stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stroke {
    Traverse,
    Linework,
    Parcel,
    /// A deed's record lines.
    Deed,
    Ellipse,
}

#[derive(Debug, Clone, Default)]
pub struct Plot {
    /// Control and stations first, so that their labels win.
    pub marks: Vec<PlottedPoint>,
    pub lines: Vec<(Stroke, Vec<Spot>)>,
    pub low: Spot,
    pub high: Spot,
}

/// The largest 1, 2 or 5 times a power of ten that is not above `value`.
pub fn round_down(value: f64) -> f64 {
    let power = 10_f64.powf(value.max(1e-9).log10().floor());
    [5.0, 2.0]
        .into_iter()
        .map(|step| step * power)
        .find(|round| *round <= value)
        .unwrap_or(power)
}

/// The grid's convergence at a fix, or zero where there is no grid.
fn convergence_at(coordinates: &Coordinates, fix: &Fix) -> Angle {
    let system = &coordinates.system;
    if let Some(grid) = &system.grid
        && let Some(factors) = grid.factors(system.ellipsoid.geodetic(fix.xyz))
    {
        return factors.convergence;
    }
    Angle::default()
}

/// Where each point is on the plan, if all of them are on it.
fn spots_of(coordinates: &Coordinates, points: &[PointId]) -> Option<Vec<Spot>> {
    let system = &coordinates.system;
    let mut spots = Vec::with_capacity(points.len());
    for id in points {
        let xyz = coordinates.fix(*id)?.xyz;
        let plane = system.plane(xyz, system.ellipsoid.geodetic(xyz)).ok()?;
        spots.push([plane.e.metres(), plane.n.metres()]);
    }
    Some(spots)
}

/// A line of the traverse.
struct Leg {
    from: PointId,
    to: PointId,
}

/// The sights from these stations to their backsights and to each other.
fn sighted_legs(reporter: &Reporter<'_>, stations: &FxHashSet<PointId>) -> Vec<Leg> {
    let mut legs = Vec::new();
    for occupation in reporter.job.survey.occupations() {
        let from = occupation.setup.station;
        if !stations.contains(&from) {
            continue;
        }
        for sight in &occupation.sights {
            let to = sight.target;
            if sight.backsight || stations.contains(&to) {
                legs.push(Leg { from, to });
            }
        }
    }
    legs
}

/// The lines that were booked from one point to another, with no setup.
fn linked_legs(reporter: &Reporter<'_>) -> Vec<Leg> {
    let mut legs = Vec::new();
    for (_, record) in reporter.job.book.records_but_pointings() {
        match record {
            Record::Link(link) => legs.push(Leg {
                from: link.from,
                to: link.to,
            }),
            Record::Plan(plan) => legs.push(Leg {
                from: plan.from,
                to: plan.to,
            }),
            _ => {}
        }
    }
    legs
}

impl Plot {
    /// The plan of the points with these ranks, and of the stations and backsights that they were
    /// shot from.
    pub fn of(reporter: &Reporter<'_>, ranks: Range<usize>, also: &[PointId]) -> Self {
        let coordinates = reporter.view.coordinates;
        let own = coordinates.fixes().get(ranks).unwrap_or_default();
        let mut wanted: FxHashSet<PointId> = own.iter().map(|(id, _)| *id).collect();
        let mut fixes: Vec<_> = own.iter().map(|(id, fix)| (*id, fix)).collect();
        let parents = own.iter().filter_map(|(_, fix)| fix.from());
        for id in parents.chain(also.iter().copied()) {
            if wanted.insert(id)
                && let Some(fix) = coordinates.fix(id)
            {
                fixes.push((id, fix));
            }
        }
        let occupations = reporter.job.survey.occupations().iter();
        let stations: FxHashSet<PointId> = occupations
            .map(|occupation| occupation.setup.station)
            .filter(|station| wanted.contains(station))
            .collect();
        let convergence = match own.first() {
            Some((_, fix)) => convergence_at(coordinates, fix),
            None => Angle::default(),
        };

        let mut plot = Self {
            low: [f64::MAX; 2],
            high: [f64::MIN; 2],
            ..Self::default()
        };
        for (id, fix) in fixes {
            let Ok(point) = coordinates.locate(fix) else {
                continue;
            };
            let mut ellipse = point.cov_enu.ellipse();
            ellipse.azimuth = ellipse.azimuth - convergence;
            plot.add_mark(PlottedPoint {
                id,
                at: [point.plane.e.metres(), point.plane.n.metres()],
                ellipse,
                control: fix.is_control(),
                station: stations.contains(&id),
            });
        }
        if plot.marks.is_empty() {
            return Self::default();
        }
        plot.marks
            .sort_by_key(|mark| !(mark.control || mark.station));

        let mut legs = sighted_legs(reporter, &stations);
        if own.len() == coordinates.len() {
            legs.extend(linked_legs(reporter));
        }
        legs.retain(|leg| wanted.contains(&leg.to));
        plot.add_traverse(coordinates, legs);
        plot.add_linework(reporter, own);
        if own.len() == coordinates.len() {
            for (stroke, _, sides) in reporter.boundaries() {
                plot.add_figure(stroke, &sides);
            }
        }
        plot
    }

    /// Of some sides and their corners alone.
    pub fn of_figure(
        stroke: Stroke,
        sides: &[Side],
        corners: impl Iterator<Item = (PointId, gsdm::Spot)>,
    ) -> Self {
        if sides.is_empty() {
            return Self::default();
        }
        let mut plot = Self {
            low: [f64::MAX; 2],
            high: [f64::MIN; 2],
            ..Self::default()
        };
        plot.add_figure(stroke, sides);
        for (id, at) in corners {
            plot.add_mark(PlottedPoint {
                id,
                at: at.into(),
                ellipse: Ellipse::default(),
                control: false,
                station: false,
            });
        }
        plot
    }

    /// A deed in its own bearings.
    pub fn of_deed(deed: &Deed) -> Self {
        let sides: Vec<Side> = deed.sides.iter().flatten().copied().collect();
        let corners = deed
            .corners()
            .into_iter()
            .map(|(corner, spot)| (corner.value, spot));
        Self::of_figure(Stroke::Parcel, &sides, corners)
    }

    fn reach(&mut self, spot: Spot) {
        for (axis, at) in spot.into_iter().enumerate() {
            self.low[axis] = self.low[axis].min(at);
            self.high[axis] = self.high[axis].max(at);
        }
    }

    fn add_figure(&mut self, stroke: Stroke, sides: &[Side]) {
        let spots: Vec<Spot> = gsdm::outline(sides).into_iter().map(Into::into).collect();
        for spot in &spots {
            self.reach(*spot);
        }
        self.lines.push((stroke, spots));
    }

    fn add_mark(&mut self, mark: PlottedPoint) {
        self.reach(mark.at);
        self.marks.push(mark);
    }

    /// Draws each leg once, whichever way it was observed.
    fn add_traverse(&mut self, coordinates: &Coordinates, legs: Vec<Leg>) {
        let mut drawn = FxHashSet::default();
        for Leg { from, to } in legs {
            let is_new = drawn.insert((from.min(to), from.max(to)));
            if is_new && let Some(spots) = spots_of(coordinates, &[from, to]) {
                self.lines.push((Stroke::Traverse, spots));
            }
        }
    }

    fn add_linework(&mut self, reporter: &Reporter<'_>, fixes: &[(PointId, Fix)]) {
        for mut line in linework(reporter.view, fixes) {
            if line.closed
                && let Some(&first) = line.points.first()
            {
                line.points.push(first);
            }
            if let Some(spots) = spots_of(reporter.view.coordinates, &line.points) {
                self.lines.push((Stroke::Linework, spots));
            }
        }
    }

    pub fn whole(reporter: &Reporter<'_>) -> Self {
        Self::of(reporter, 0..reporter.view.coordinates.len(), &[])
    }

    pub fn centre(&self) -> Spot {
        let [west, south] = self.low;
        let [east, north] = self.high;
        [(west + east) / 2.0, (south + north) / 2.0]
    }

    /// The metres to each unit of a drawing that fit the plan into `size`.
    pub fn scale_for(&self, size: [f64; 2]) -> f64 {
        let [west, south] = self.low;
        let [east, north] = self.high;
        let [width, height] = size;
        let across = (east - west).max(1.0) / width.max(1.0);
        let up = (north - south).max(1.0) / height.max(1.0);
        across.max(up)
    }

    /// A round enlargement under which the largest 95% ellipse has a semi-major axis of about
    /// `reach` metres.
    pub fn enlargement(&self, reach: f64) -> Option<f64> {
        let largest = self
            .marks
            .iter()
            .map(|mark| mark.ellipse.major_95().metres())
            .fold(0.0, f64::max);
        (largest > 0.0).then(|| round_down(reach / largest))
    }
}

impl Reporter<'_> {
    /// The sides of a deed that is laid, between its corners as they stand.
    fn laid_sides(&self, deed: &Deed) -> Vec<Side> {
        let coordinates = self.view.coordinates;
        let is_laid = |own: &Stated<PointId>| {
            let fix = coordinates.fix(own.value);
            fix.is_some_and(|fix| fix.entry == own.entry)
        };
        let corners = deed.corners().into_iter().map(|(corner, _)| corner);
        let laid: FxHashSet<PointId> = corners.filter(is_laid).map(|own| own.value).collect();
        let spot = |corner: Stated<PointId>| {
            laid.get(&corner.value)?;
            Some(gsdm::Spot::from(
                *spots_of(coordinates, &[corner.value])?.first()?,
            ))
        };
        let side = |place: usize| {
            let [from, to] = [place, place + 1].map(|own| spot(deed.corner_before(own)));
            Some(Side {
                from: from?,
                to: to?,
                bend: deed.sides[place]?.bend,
            })
        };
        (deed.ties..deed.calls.len()).map_while(side).collect()
    }

    /// Each deed that is laid and each parcel, with its name, between eastings and northings.
    pub fn boundaries(&self) -> Vec<(Stroke, String, Vec<Side>)> {
        let found = self
            .job
            .survey
            .deeds
            .all
            .iter()
            .filter(|deed| !deed.found.is_empty());
        let deeds =
            found.map(|deed| (Stroke::Deed, deed.start.name.clone(), self.laid_sides(deed)));
        let parcels = self
            .parcels()
            .into_iter()
            .map(|own| (Stroke::Parcel, own.name, own.on_plan));
        deeds
            .filter(|(_, _, sides)| !sides.is_empty())
            .chain(parcels)
            .collect()
    }
}

impl PlottedPoint {
    /// Its 95% ellipse, enlarged, as a closed line.
    pub fn outline(&self, enlargement: f64, steps: u32) -> Vec<Spot> {
        let [east, north] = self.at;
        let mut spots = Vec::new();
        for [de, dn] in self.ellipse.outline_95(steps) {
            spots.push([east + de * enlargement, north + dn * enlargement]);
        }
        if let Some(&first) = spots.first() {
            spots.push(first);
        }
        spots
    }
}
