//! What a plan of the survey shows, in metres of northing and easting. The terminal sketch, the SVG
//! and the PDF draw it.

use super::Reporter;
use crate::book::PointId;
use crate::gsdm::Ellipse;
use crate::reduce::{Fix, linework};
use rustc_hash::FxHashSet;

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

impl Plot {
    /// The plan of the points with these ranks, and of the stations and backsights that they were
    /// shot from.
    pub fn of(reporter: &Reporter<'_>, ranks: std::ops::Range<usize>, also: &[PointId]) -> Self {
        let coordinates = reporter.view.coordinates;
        let survey = &reporter.job.survey;
        let own = coordinates.fixes().get(ranks).unwrap_or_default();
        let mut wanted: FxHashSet<PointId> = own.iter().map(|(id, _)| *id).collect();
        let parents: Vec<PointId> = own
            .iter()
            .filter_map(|(_, fix)| fix.from())
            .chain(also.iter().copied())
            .filter(|id| wanted.insert(*id))
            .collect();
        let spot = |fix: &Fix| {
            coordinates
                .system
                .plane(fix.xyz, coordinates.system.ellipsoid.geodetic(fix.xyz))
                .ok()
                .map(|plane| [plane.e.metres(), plane.n.metres()])
        };
        let occupations = || {
            survey
                .occupations()
                .iter()
                .filter(|occupation| wanted.contains(&occupation.setup.station))
        };
        let stations: FxHashSet<PointId> = occupations()
            .map(|occupation| occupation.setup.station)
            .collect();
        let mut plot = Self {
            low: [f64::MAX; 2],
            high: [f64::MIN; 2],
            ..Self::default()
        };
        let grid = coordinates.system.grid.as_ref().zip(own.first());
        let convergence = grid
            .and_then(|(grid, (_, fix))| {
                grid.factors(coordinates.system.ellipsoid.geodetic(fix.xyz))
            })
            .map(|found| found.convergence)
            .unwrap_or_default();
        for (id, fix) in own.iter().map(|(id, fix)| (*id, fix)).chain(
            parents
                .iter()
                .filter_map(|id| Some((*id, coordinates.fix(*id)?))),
        ) {
            let Ok(point) = coordinates.derive(id, fix) else {
                continue;
            };
            let at = [point.plane.e.metres(), point.plane.n.metres()];
            let ellipse = point.cov_enu.ellipse();
            plot.low = [0, 1].map(|axis| plot.low[axis].min(at[axis]));
            plot.high = [0, 1].map(|axis| plot.high[axis].max(at[axis]));
            let control = fix.is_control();
            plot.marks.push(PlottedPoint {
                id,
                at,
                ellipse: Ellipse {
                    azimuth: ellipse.azimuth - convergence,
                    ..ellipse
                },
                control,
                station: stations.contains(&id),
            });
        }
        plot.marks
            .sort_by_key(|mark| !(mark.control || mark.station));
        let sighted = occupations().flat_map(|from| {
            from.sights
                .iter()
                .filter(|sight| sight.backsight || stations.contains(&sight.target))
                .map(|sight| (from.setup.station, sight.target))
        });
        let whole = own.len() == coordinates.len();
        let linked = reporter
            .job
            .book
            .records()
            .take_while(|_| whole)
            .filter_map(|(_, record)| {
                if let crate::book::Record::Link(link) = record {
                    Some((link.from, link.to))
                } else {
                    None
                }
            });
        let mut drawn = FxHashSet::default();
        let legs = sighted.chain(linked).filter(|(from, to)| {
            wanted.contains(to) && drawn.insert((*from.min(to), *from.max(to)))
        });
        let through = |points: &[PointId]| {
            points
                .iter()
                .map(|id| spot(coordinates.fix(*id)?))
                .collect::<Option<Vec<_>>>()
        };
        plot.lines
            .extend(legs.filter_map(|(from, to)| Some((Stroke::Traverse, through(&[from, to])?))));
        for mut line in linework(reporter.view, own) {
            line.points
                .extend(line.points.first().copied().filter(|_| line.closed));
            plot.lines
                .extend(through(&line.points).map(|spots| (Stroke::Linework, spots)));
        }
        if plot.marks.is_empty() {
            Self::default()
        } else {
            plot
        }
    }

    pub fn whole(reporter: &Reporter<'_>) -> Self {
        Self::of(reporter, 0..reporter.view.coordinates.len(), &[])
    }

    pub fn centre(&self) -> Spot {
        [0, 1].map(|axis| (self.low[axis] + self.high[axis]) / 2.0)
    }

    /// The metres to each unit of a drawing that fit the plan into `size`.
    pub fn scale_for(&self, size: [f64; 2]) -> f64 {
        [0, 1]
            .map(|axis| (self.high[axis] - self.low[axis]).max(1.0) / size[axis].max(1.0))
            .into_iter()
            .fold(0.0, f64::max)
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

impl PlottedPoint {
    /// Its 95% ellipse, enlarged, as a closed line.
    pub fn outline(&self, enlargement: f64, steps: u32) -> Vec<Spot> {
        let mut spots: Vec<Spot> = self
            .ellipse
            .outline_95(steps)
            .map(|off| [0, 1].map(|axis| self.at[axis] + off[axis] * enlargement))
            .collect();
        spots.extend(spots.first().copied());
        spots
    }
}
