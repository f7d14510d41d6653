//! Fitting a job on assumed coordinates to the grid coordinates of some of its points: a shift and
//! a turn in plan, and a shift in height. It never scales.
//!
//! Under a projection the fit is made at ground, in the site's own tangent plane, so the grid's
//! scale and the job's elevation take no part in the residuals.

use super::site::Site;
use super::{CoordinateError, Coordinates, ReduceError};
use crate::book::{Anchor, Book, EntryNo, GridPoint, Placement, PointId, Record, Stated, Verb};
use crate::datum::{Grid, Plane};
use crate::gsdm::{Ecef, Ellipsoid, Enu, Geodetic, Pair, RigidFit};
use crate::units::{Angle, Length};
use itertools::Itertools;
use std::sync::Arc;

/// How one grid point agrees with the job: the job's position less the stated one.
#[derive(Debug, Clone, Copy)]
pub struct GridResidual {
    pub entry: EntryNo,
    pub point: PointId,
    /// False for a point that was fixed after the first `grid` line, which only checks the fit.
    pub is_used: bool,
    /// Its up component is zero.
    pub in_plan: Enu,
    pub in_height: Option<Length>,
}

#[derive(Debug, Clone)]
pub struct GridFit {
    pub placement: Placement,
    /// The scale that would fit best.
    pub scale: f64,
    /// The greatest distance of a point that is used from the first.
    pub reach: Length,
    pub residuals: Vec<GridResidual>,
}

/// A grid point that the job has a position for.
struct Tie {
    stated: Stated<GridPoint>,
    is_used: bool,
    on_site: Enu,
    /// How far the stated elevation is above the job's.
    rise: Option<Length>,
}

/// The site's place, and the grid points in the plane where it was fitted.
struct PlanFit {
    anchor: Anchor,
    fit: RigidFit,
    targets: Vec<Enu>,
}

fn flat(plane: Plane) -> Enu {
    Enu::new(plane.e, plane.n, Length::ZERO)
}

fn plane_of(spot: Enu) -> Plane {
    Plane {
        n: spot.n(),
        e: spot.e(),
    }
}

/// The last `grid` line of each point, in book order.
pub fn grid_points(book: &Book) -> Vec<Stated<GridPoint>> {
    if book.site_until().is_none() {
        return Vec::new();
    }
    let stated = |entry| match book.record(entry) {
        Record::GridPoint(value) => Some(Stated {
            entry,
            value: **value,
        }),
        _ => None,
    };
    let latest_first = book.live(Verb::Grid).rev().filter_map(stated);
    let mut points: Vec<_> = latest_first.unique_by(|own| own.value.point).collect();
    points.reverse();
    points
}

fn ties(book: &Book, coordinates: &Coordinates, site: &Site) -> Vec<Tie> {
    let system = &coordinates.system;
    let tie = |stated: Stated<GridPoint>| {
        let fix = coordinates.fix(stated.value.point)?;
        let own = system.elevation_of(fix.xyz).ok();
        let both = stated.value.elev.zip(own.filter(|_| fix.height.is_known()));
        Some(Tie {
            stated,
            is_used: Some(fix.entry) < book.site_until(),
            on_site: flat(site.plane_of(&system.ellipsoid, fix.xyz)),
            rise: both.map(|(stated, own)| stated - own),
        })
    };
    grid_points(book).into_iter().filter_map(tie).collect()
}

fn fit_to(ties: &[Tie], targets: &[Enu]) -> Option<RigidFit> {
    let used = ties.iter().zip(targets).filter(|(tie, _)| tie.is_used);
    let pair = |(tie, onto): (&Tie, &Enu)| Pair {
        from: tie.on_site,
        onto: *onto,
    };
    RigidFit::of(&used.map(pair).collect_vec())
}

fn on_a_flat_grid(ties: &[Tie], site: &Site) -> Option<PlanFit> {
    let targets = ties.iter().map(|tie| flat(tie.stated.value.plane));
    let targets = targets.collect_vec();
    let fit = fit_to(ties, &targets)?;
    Some(PlanFit {
        anchor: Anchor::Plane(plane_of(fit.apply(flat(site.beginning())))),
        fit,
        targets,
    })
}

/// `marks` are on the ties' plumb lines, and `level` is the ellipsoid height of the site.
fn on_the_globe(
    ties: &[Tie],
    marks: &[Ecef],
    site: &Site,
    ellipsoid: &Ellipsoid,
    level: Length,
) -> Option<PlanFit> {
    // The tangent plane belongs at the point of beginning, which only the fit can find.
    let mut beginning = *marks.first()?;
    let mut found = None;
    for _ in 0..3 {
        let centre = ellipsoid.at_height(beginning, level);
        let plane = Site::of_book(ellipsoid, "", centre, Plane::default());
        let targets = marks
            .iter()
            .map(|mark| flat(plane.plane_of(ellipsoid, *mark)));
        let targets = targets.collect_vec();
        let fit = fit_to(ties, &targets)?;
        let fitted = plane_of(fit.apply(flat(site.beginning())));
        beginning = plane.plumb_line(ellipsoid, fitted).ok()?;
        let Geodetic { lat, lon, .. } = ellipsoid.geodetic(beginning);
        found = Some(PlanFit {
            anchor: Anchor::Globe { lat, lon },
            fit,
            targets,
        });
    }
    found
}

/// The book's projection. Until the job is fitted, its coordinates do not have it.
fn projection(book: &Book, coordinates: &Coordinates) -> Result<Option<Arc<Grid>>, ReduceError> {
    let system = &coordinates.system;
    let Some(crs) = book
        .book_settings()
        .crs
        .as_ref()
        .filter(|_| system.grid.is_none())
    else {
        return Ok(system.grid.clone());
    };
    match Grid::new(&crs.value, system.ellipsoid) {
        Ok(grid) => Ok(Some(Arc::new(grid))),
        Err(cause) => Err(CoordinateError::from(cause).at(book, crs.entry)),
    }
}

impl GridFit {
    /// None unless two of the book's grid points are on its site, and apart.
    pub fn of(book: &Book, coordinates: &Coordinates) -> Result<Option<Self>, ReduceError> {
        let system = &coordinates.system;
        let site = system.site.as_ref().filter(|_| book.site_until().is_some());
        let Some((site, level)) = site.zip(system.site_level()) else {
            return Ok(None);
        };
        let ties = ties(book, coordinates, site);
        let used = || ties.iter().filter(|tie| tie.is_used);
        let rises = used().filter_map(|tie| tie.rise).collect_vec();
        let rise = rises.iter().copied().sum::<Length>() * (rises.len().max(1) as f64).recip();
        let in_plan = match projection(book, coordinates)? {
            None => on_a_flat_grid(&ties, site),
            Some(grid) => {
                let mark = |tie: &Tie| match grid.unproject(tie.stated.value.plane) {
                    Ok(at) => Ok(grid.ellipsoid.ecef(at)),
                    Err(cause) => Err(CoordinateError::from(cause).at(book, tie.stated.entry)),
                };
                let marks: Vec<Ecef> = ties.iter().map(mark).try_collect()?;
                on_the_globe(&ties, &marks, site, &grid.ellipsoid, level + rise)
            }
        };
        let Some((in_plan, first)) = in_plan.zip(used().next()) else {
            return Ok(None);
        };
        let residual = |(tie, target): (&Tie, &Enu)| GridResidual {
            entry: tie.stated.entry,
            point: tie.stated.value.point,
            is_used: tie.is_used,
            in_plan: Enu(in_plan.fit.apply(tie.on_site).0 - target.0),
            in_height: tie.rise.map(|own| rise - own),
        };
        let distances = used().map(|tie| (tie.on_site.0 - first.on_site.0).norm());
        Ok(Some(Self {
            placement: Placement {
                anchor: in_plan.anchor,
                turn: in_plan.fit.turn,
                lift: system.placement.map_or(Length::ZERO, |own| own.lift) + rise,
            },
            scale: in_plan.fit.scale,
            reach: Length::from_metres(distances.fold(0.0, f64::max)),
            residuals: ties.iter().zip(&in_plan.targets).map(residual).collect(),
        }))
    }

    /// Whether a site that lies so is within a few hundredths of a millimetre of this fit.
    pub fn is_met_by(&self, placement: Option<Placement>) -> bool {
        const NEAR: f64 = 2e-5;
        let Some(other) = placement else {
            return false;
        };
        let own = self.placement;
        let apart = match (own.anchor, other.anchor) {
            (Anchor::Plane(a), Anchor::Plane(b)) => (flat(a).0 - flat(b).0).norm(),
            _ => {
                let [a, b] = [own, other].map(|placement| {
                    let [lat, lon] = placement.spot();
                    let h = Length::ZERO;
                    Ellipsoid::GRS80.ecef(Geodetic { lat, lon, h })
                });
                (a - b).length().metres()
            }
        };
        let turned: Angle = (own.turn - other.turn).nearest_zero();
        let swing = self.reach * turned.radians();
        let lifted = own.lift - other.lift;
        apart < NEAR && swing.metres().abs() < NEAR && lifted.metres().abs() < NEAR
    }

    /// Whether any of the points that it uses has given the job an elevation.
    pub fn has_elevation(&self) -> bool {
        let mut used = self.residuals.iter().filter(|own| own.is_used);
        used.any(|own| own.in_height.is_some())
    }
}
