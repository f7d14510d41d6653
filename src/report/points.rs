//! Point lists, and what waits for a position.

use super::{Jump, Report, Reporter, Table, Tone};
use crate::book::{Label, PointId};
use crate::reduce::{CoordinateError, Location, Pending, Point, QueryError};
use crate::units::{Axis, count, fixed, natural_order};

/// The order of a list of points.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum PointOrder {
    /// As they were fixed.
    #[default]
    Book,
    /// By name, with 2 before 10.
    Name,
}

impl std::str::FromStr for PointOrder {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "book" => Ok(Self::Book),
            "name" => Ok(Self::Name),
            _ => Err("use book or name"),
        }
    }
}

/// Which of a point's figures are listed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Listing {
    /// Northing, easting and elevation.
    #[default]
    Plane,
    /// Error ellipses and 95% figures.
    Accuracy,
    Geodetic,
    Geocentric,
    /// Scale, elevation and combined factors, and convergence.
    Factors,
}

impl Listing {
    pub const ALL: [Self; 5] = [
        Self::Plane,
        Self::Accuracy,
        Self::Geodetic,
        Self::Geocentric,
        Self::Factors,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Plane => "plane",
            Self::Accuracy => "accuracy",
            Self::Geodetic => "geodetic",
            Self::Geocentric => "xyz",
            Self::Factors => "factors",
        }
    }

    fn titles(self, kind: &str) -> Vec<String> {
        let north = format!(">North ({kind})");
        let east = format!(">East ({kind})");
        let titles: &[&str] = match self {
            Self::Plane => &[
                &north,
                &east,
                ">Elevation",
                ">σn",
                ">σe",
                ">σelev",
                "Description",
            ],
            Self::Accuracy => &[
                ">1σ major",
                ">1σ minor",
                ">Azimuth",
                ">95% major",
                ">95% circle",
                ">95% elev",
            ],
            Self::Geodetic => &[">Latitude", ">Longitude", ">Ellipsoid h", ">Geoid N"],
            Self::Geocentric => &[">X", ">Y", ">Z", ">σx", ">σy", ">σz"],
            Self::Factors => &[">Grid scale", ">Elev factor", ">Combined", ">Convergence"],
        };
        ["Point"]
            .iter()
            .chain(titles)
            .map(|title| (*title).to_owned())
            .collect()
    }
}

impl std::str::FromStr for Listing {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Self::ALL
            .into_iter()
            .find(|listing| listing.name() == text)
            .ok_or("use plane, accuracy, geodetic, xyz or factors")
    }
}

impl Reporter<'_> {
    /// A point's code and description, without saying the code twice.
    pub fn description(&self, point: PointId) -> String {
        Label::joined(self.view.code(point), self.view.desc(point))
    }

    /// The entries that wait, but for those whose points the adjustment on view has fixed.
    pub(super) fn pending(&self) -> Vec<Pending> {
        crate::doubt::pending(self.working_job(), self.adjustment)
    }

    /// Every point and its place among the coordinates, in the order that they are to be listed in.
    pub fn listed(&self) -> Vec<(usize, PointId)> {
        let mut points: Vec<_> = self.view.coordinates.ids().enumerate().collect();
        if self.order == PointOrder::Name {
            points.sort_by(|(_, a), (_, b)| natural_order(self.view.name(*a), self.view.name(*b)));
        }
        points
    }

    fn cells(&self, listing: Listing, point: &Point) -> Vec<String> {
        let len = |length| self.length_cell(length);
        let mut cells = vec![self.view.name(point.id).to_owned()];
        match listing {
            Listing::Plane => {
                cells.extend(point.north_east_elev().map(len));
                cells.extend(point.sigmas().map(len));
                cells.push(self.description(point.id));
            }
            Listing::Accuracy => {
                let of_ellipse = point.ellipse().map(|ellipse| {
                    [
                        self.units.len(ellipse.major),
                        self.units.len(ellipse.minor),
                        fixed(ellipse.azimuth.degrees(), 0) + "°",
                        self.units.len(ellipse.major_95()),
                        self.units.len(ellipse.circle_95()),
                    ]
                });
                cells.extend(of_ellipse.unwrap_or_default());
                cells.push(len(point.sigma_elev.map(|sigma| sigma * 1.96)));
            }
            Listing::Geodetic => {
                let at = point.plan.map(|plan| plan.at);
                let in_plan = at.map(|at| {
                    [
                        at.lat.geographic(Axis::Latitude),
                        at.lon.geographic(Axis::Longitude),
                    ]
                });
                cells.extend(in_plan.unwrap_or_default());
                if let Some((at, elev)) = at.zip(point.elev) {
                    cells.extend([at.h, at.h - elev].map(Some).map(len));
                }
            }
            Listing::Geocentric => {
                if let Some(whole) = point.whole() {
                    cells.extend(whole.carried.lengths().map(Some).map(len));
                    cells.extend(whole.cov_xyz.sigmas().map(Some).map(len));
                }
            }
            Listing::Factors => cells.extend(self.factor_cells(point)),
        }
        cells
    }

    /// A factor that depends on the point's height is blank where it has none.
    fn factor_cells(&self, point: &Point) -> Vec<String> {
        let Some(Location { at, .. }) = point.plan else {
            return Vec::new();
        };
        let system = &self.view.coordinates.system;
        let by_height = |factor| point.elev.map(|_| fixed(factor, 8)).unwrap_or_default();
        let Some(factors) = system.grid.as_ref().and_then(|grid| grid.factors(at)) else {
            return vec![
                "no grid".to_owned(),
                by_height(system.ellipsoid.elevation_factor(at)),
            ];
        };
        vec![
            fixed(factors.scale, 8),
            by_height(factors.elevation_factor),
            by_height(factors.combined),
            factors.convergence.show(self.units.angle, 2),
        ]
    }

    /// The table of the points that `wanted` accepts.
    pub fn point_table(
        &self,
        listing: Listing,
        wanted: impl Fn(PointId) -> bool,
    ) -> Result<Table, QueryError> {
        let system = &self.view.coordinates.system;
        if !system.placed && !matches!(listing, Listing::Plane | Listing::Accuracy) {
            return Err(QueryError::Coordinate(
                "points".to_owned(),
                CoordinateError::Unplaced("latitude, longitude, X/Y/Z or grid factors"),
            ));
        }
        let mut table = Table::new(listing.titles(system.plane_kind()));
        for (place, id) in self.listed() {
            if wanted(id) {
                let point = self.view.point_at(place)?;
                let link = Jump::Point(self.view.name(id).to_owned());
                table.linked(self.cells(listing, &point), Tone::Plain, Some(link));
            }
        }
        // A description outranks the three sigmas.
        if let Some(width) = self.width.filter(|_| listing == Listing::Plane) {
            table.favour_last(3, width);
        }
        Ok(table)
    }

    /// The entries that wait, with a line for each run that waits for the same thing.
    fn list_pending(&self, report: &mut Report) {
        let pending = self.pending();
        if pending.is_empty() {
            return;
        }
        report.heading(format!("Pending: {}", count(pending.len(), "entry")));
        for run in pending.chunk_by(|a, b| a.needs == b.needs) {
            let Pending {
                entry,
                point,
                needs,
                ..
            } = &run[0];
            let name = self.view.name(*point);
            let others = match run.len() - 1 {
                0 => String::new(),
                more => format!(" and {more} more"),
            };
            let text = format!("entry {entry} ({name}){others}: waiting for {needs}");
            report.linked(text, Tone::Alert, Some(Jump::Entry(*entry)));
        }
    }

    /// The points whose name, code or description holds `words`, in any letter case; with no words,
    /// all of them.
    pub fn points(&self, listing: Listing, words: &str) -> Result<Report, QueryError> {
        let words = words.to_lowercase();
        let holds = |id| {
            words.is_empty()
                || [self.view.name(id), self.view.code(id), self.view.desc(id)]
                    .iter()
                    .any(|text| text.to_lowercase().contains(&words))
        };
        let mut report = self.framed(if words.is_empty() {
            "Points".to_owned()
        } else {
            format!("Points that match \"{words}\"")
        });
        let table = self.point_table(listing, holds)?;
        if table.is_empty() {
            report.say("No points.");
        } else {
            report.table(table);
        }
        if words.is_empty() {
            self.list_pending(&mut report);
        }
        Ok(report)
    }
}
