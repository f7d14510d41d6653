//! Point lists, and what waits for a position.

use super::{Jump, Report, Reporter, Table, Tone};
use crate::book::{Label, PointId};
use crate::reduce::{CoordinateError, Pending, Point, QueryError};
use crate::units::{Axis, count, fixed};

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
        ["plane", "accuracy", "geodetic", "xyz", "factors"][self as usize]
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
        let mut pending = self.job.survey.pending(&self.job.book);
        pending.retain(|pending| {
            self.adjustment.is_none() || self.view.coordinates.fix(pending.point).is_none()
        });
        pending
    }

    fn cells(&self, listing: Listing, point: &Point) -> Vec<String> {
        let len = |length| self.units.len(length);
        let system = &self.view.coordinates.system;
        let [sigma_e, sigma_n, _] = point.cov_enu.sigmas();
        let ellipse = point.cov_enu.ellipse();
        let mut cells = vec![self.view.name(point.id).to_owned()];
        match listing {
            Listing::Plane => cells.extend(
                [
                    point.plane.n,
                    point.plane.e,
                    point.elev,
                    sigma_n,
                    sigma_e,
                    point.sigma_elev,
                ]
                .map(len)
                .into_iter()
                .chain([self.description(point.id)]),
            ),
            Listing::Accuracy => {
                cells.extend([
                    len(ellipse.major),
                    len(ellipse.minor),
                    fixed(ellipse.azimuth.degrees(), 0) + "°",
                ]);
                cells.extend(
                    [
                        ellipse.major_95(),
                        ellipse.circle_95(),
                        point.sigma_elev * 1.96,
                    ]
                    .map(len),
                );
            }
            Listing::Geodetic => cells.extend([
                point.at.lat.geographic(Axis::Latitude),
                point.at.lon.geographic(Axis::Longitude),
                len(point.at.h),
                len(point.at.h - point.elev),
            ]),
            Listing::Geocentric => cells.extend(
                point
                    .xyz
                    .lengths()
                    .into_iter()
                    .chain(point.cov_xyz.sigmas())
                    .map(len),
            ),
            Listing::Factors => {
                match system.grid.as_ref().and_then(|grid| grid.factors(point.at)) {
                    Some(found) => cells.extend(
                        [found.scale, found.elevation_factor, found.combined]
                            .map(|factor| fixed(factor, 8))
                            .into_iter()
                            .chain([found.convergence.show(self.units.angle, 2)]),
                    ),
                    None => cells.extend([
                        "no grid".to_owned(),
                        fixed(system.ellipsoid.elevation_factor(point.at), 8),
                    ]),
                }
            }
        }
        cells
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
        for (id, fix) in self
            .view
            .coordinates
            .fixes()
            .iter()
            .filter(|(id, _)| wanted(*id))
        {
            table.linked(
                self.cells(listing, &self.view.derive(*id, fix)?),
                Tone::Plain,
                Some(Jump::Point(self.view.name(*id).to_owned())),
            );
        }
        Ok(table)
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
            report.say("No points.")
        } else {
            report.table(table)
        }
        let pending = if words.is_empty() {
            self.pending()
        } else {
            Vec::new()
        };
        if !pending.is_empty() {
            report.heading(format!("Pending: {}", count(pending.len(), "entry")));
            for run in pending.chunk_by(|a, b| a.needs == b.needs) {
                let others = if run.len() > 1 {
                    format!(" and {} more", run.len() - 1)
                } else {
                    String::new()
                };
                let text = format!(
                    "entry {} ({}){others}: waiting for {}",
                    run[0].entry,
                    self.view.name(run[0].point),
                    run[0].needs
                );
                report.linked(text, Tone::Alert, Some(Jump::Entry(run[0].entry)));
            }
        }
        Ok(report)
    }
}
