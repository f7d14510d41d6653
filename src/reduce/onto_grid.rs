//! Fitting a job on assumed coordinates to the grid coordinates or the GNSS fixes of some of its
//! points: a shift and a turn in plan, and a shift in height. It never scales.
//!
//! Under a projection the fit is made at ground, in the site's own tangent plane, so the grid's
//! scale and the job's elevation take no part in the residuals.

use super::site::Site;
use super::{CoordinateError, Coordinates, ReduceError};
use crate::book::{Anchor, Book, EntryNo, GridPoint, Placement, PointId, Record, Stated, Verb};
use crate::datum::{Grid, Plane};
use crate::gsdm::{Ecef, Ellipsoid, Enu, Geodetic, Pair, RigidFit};
use crate::observe::Controls;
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
    /// Whether it is to fixes, and not to `grid` lines.
    pub is_to_fixes: bool,
    /// The scale that would fit best.
    pub scale: f64,
    /// The greatest distance of a point that is used from the first.
    pub reach: Length,
    pub residuals: Vec<GridResidual>,
}

/// Where a point truly is.
#[derive(Clone, Copy)]
enum Target {
    Grid(Plane),
    Globe(Ecef),
}

/// A grid point or a fix that the job has a position for.
struct Tie {
    entry: EntryNo,
    point: PointId,
    target: Target,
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
            entry: stated.entry,
            point: stated.value.point,
            target: Target::Grid(stated.value.plane),
            is_used: Some(fix.entry) < book.site_until(),
            on_site: flat(site.plane_of(&system.ellipsoid, fix.xyz)),
            rise: both.map(|(stated, own)| stated - own),
        })
    };
    grid_points(book).into_iter().filter_map(tie).collect()
}

fn ties_to_fixes(
    book: &Book,
    coordinates: &Coordinates,
    site: &Site,
    fixes: &[EntryNo],
) -> Vec<Tie> {
    let system = &coordinates.system;
    let tie = |entry: &EntryNo| {
        let observed = book.gnss_fix(*entry)?;
        let fix = coordinates.fix(observed.point)?;
        let mark = system.mark_under(observed).xyz;
        let both = system
            .as_stated(mark)
            .ok()
            .zip(system.as_stated(fix.xyz).ok());
        Some(Tie {
            entry: *entry,
            point: observed.point,
            target: Target::Globe(mark),
            is_used: true,
            on_site: flat(site.plane_of(&system.ellipsoid, fix.xyz)),
            rise: both
                .filter(|_| fix.height.is_known())
                .map(|(observed, own)| observed - own),
        })
    };
    fixes.iter().filter_map(tie).collect()
}

fn mean(lengths: impl Iterator<Item = Length>) -> Option<Length> {
    let all = lengths.collect_vec();
    (!all.is_empty()).then(|| all.iter().copied().sum::<Length>() * (all.len() as f64).recip())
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
    let on_grid = |tie: &Tie| match tie.target {
        Target::Grid(plane) => Some(flat(plane)),
        Target::Globe(_) => None,
    };
    let targets: Vec<Enu> = ties.iter().map(on_grid).collect::<Option<_>>()?;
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

/// A point on the plumb line of each tie. None if the grid has no projection.
fn marks(
    book: &Book,
    coordinates: &Coordinates,
    ties: &[Tie],
) -> Result<Option<Vec<Ecef>>, ReduceError> {
    let grid = projection(book, coordinates)?;
    let mark = |tie: &Tie| match (tie.target, &grid) {
        (Target::Globe(mark), _) => Ok(Some(mark)),
        (Target::Grid(_), None) => Ok(None),
        (Target::Grid(plane), Some(grid)) => match grid.unproject(plane) {
            Ok(at) => Ok(Some(grid.ellipsoid.ecef(at))),
            Err(cause) => Err(CoordinateError::from(cause).at(book, tie.entry)),
        },
    };
    ties.iter().map(mark).collect()
}

impl GridFit {
    /// None unless two of the book's grid points or placing fixes are on its site, and apart.
    pub fn of(
        book: &Book,
        coordinates: &Coordinates,
        controls: &Controls,
    ) -> Result<Option<Self>, ReduceError> {
        let system = &coordinates.system;
        let is_to_fixes = book.placing().is_some();
        let site = system
            .site
            .as_ref()
            .filter(|_| is_to_fixes || book.site_until().is_some());
        let Some((site, level)) = site.zip(system.site_level()) else {
            return Ok(None);
        };
        let ties = match is_to_fixes {
            true => ties_to_fixes(book, coordinates, site, &controls.placing_fixes),
            false => ties(book, coordinates, site),
        };
        let used = || ties.iter().filter(|tie| tie.is_used);
        let mean_rise = mean(used().filter_map(|tie| tie.rise));
        let rise = mean_rise.unwrap_or_default();
        let marks = marks(book, coordinates, &ties)?;
        let ellipsoid =
            projection(book, coordinates)?.map_or(system.ellipsoid, |grid| grid.ellipsoid);
        let in_plan = match &marks {
            None => on_a_flat_grid(&ties, site),
            Some(marks) => on_the_globe(&ties, marks, site, &ellipsoid, level + rise),
        };
        let Some((in_plan, first)) = in_plan.zip(used().next()) else {
            return Ok(None);
        };
        let residual = |(tie, target): (&Tie, &Enu)| GridResidual {
            entry: tie.entry,
            point: tie.point,
            is_used: tie.is_used,
            in_plan: Enu(in_plan.fit.apply(tie.on_site).0 - target.0),
            in_height: tie.rise.map(|own| rise - own),
        };
        let distances = used().map(|tie| (tie.on_site.0 - first.on_site.0).norm());
        let mut placement = Placement {
            anchor: in_plan.anchor,
            turn: in_plan.fit.turn,
            lift: Length::ZERO,
            separation: None,
            level: None,
        };
        if !is_to_fixes {
            placement.lift = system.placement.map_or(Length::ZERO, |own| own.lift) + rise;
        } else if mean_rise.is_some() {
            placement.separation = Some(system.separation().unwrap_or_default() + rise);
        } else {
            placement.level = mean(
                marks
                    .iter()
                    .flatten()
                    .filter_map(|mark| system.as_stated(*mark).ok()),
            );
        }
        Ok(Some(Self {
            placement,
            is_to_fixes,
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
        let height = |placement: Placement| {
            placement.lift + placement.separation.or(placement.level).unwrap_or_default()
        };
        let lifted = height(own) - height(other);
        apart < NEAR && swing.metres().abs() < NEAR && lifted.metres().abs() < NEAR
    }

    /// Whether any of the points that it uses has given the job an elevation.
    pub fn has_elevation(&self) -> bool {
        let mut used = self.residuals.iter().filter(|own| own.is_used);
        used.any(|own| own.in_height.is_some())
    }
}
