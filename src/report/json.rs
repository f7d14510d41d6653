//! The JSON of each command: metres and decimal degrees, with `_sec` fields in arc seconds. These
//! fields are a promise.

use super::Reporter;
use super::history::listed_entries;
use crate::adjust::{Adjustment, Residual, Statistics};
use crate::book::{Book, Key};

use crate::gsdm::Ellipse;
use crate::reduce::{
    Closure, Course, Diagnoser, HeightDifference, PlanCheck, Point, Precision, QueryError,
    SightCheck, summarize_sets,
};
use crate::threads;
use crate::units::{Angle, Length, Units};
use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};
use serde_json::{Value, json};
use std::collections::BTreeMap;

/// A point. What nothing measured, and what an unplaced book withholds, is null.
#[derive(Serialize)]
pub struct PointJson<'a> {
    id: &'a str,
    code: &'a str,
    desc: &'a str,
    xyz: Option<[f64; 3]>,
    lat: Option<Angle>,
    lon: Option<Angle>,
    h: Option<Length>,
    elev: Option<Length>,
    n: Option<Length>,
    e: Option<Length>,
    sigma_enu: [Option<Length>; 3],
    sigma_elev: Option<Length>,
    sigma_xyz: Option<[Length; 3]>,
    cov_xyz: Option<[f64; 6]>,
    ellipse: Option<Ellipse>,
    circle95: Option<Length>,
    #[serde(flatten)]
    grid: Option<FactorsJson>,
}

/// A point's grid factors. Two of them need its height.
#[derive(Serialize)]
struct FactorsJson {
    scale: f64,
    convergence: Angle,
    elevation_factor: Option<f64>,
    combined: Option<f64>,
}

/// Some fields, and a list of points that may be long.
#[derive(Serialize)]
pub struct WithPoints {
    #[serde(flatten)]
    rest: Value,
    /// Each is written out already, which two cores can share. Only a fault in serde leaves a null.
    points: Vec<Option<Box<RawValue>>>,
}

fn point<'a>(reporter: &Reporter<'a>, point: &Point) -> PointJson<'a> {
    let view = reporter.view;
    let system = &reporter.view.coordinates.system;
    let at = point.plan.map(|plan| plan.at).filter(|_| system.placed);
    let global = point.whole().filter(|_| system.placed);
    let [n, e, elev] = point.north_east_elev();
    let ellipse = point.ellipse();
    let factors = system.grid.as_ref().and_then(|grid| grid.factors(at?));
    PointJson {
        id: view.name(point.id),
        code: view.code(point.id),
        desc: view.desc(point.id),
        xyz: global.map(|whole| whole.carried.to_array()),
        lat: at.map(|at| at.lat),
        lon: at.map(|at| at.lon),
        h: global.map(|whole| whole.at.h),
        elev,
        n,
        e,
        sigma_enu: point.sigma_enu,
        sigma_elev: point.sigma_elev,
        sigma_xyz: global.map(|whole| whole.cov_xyz.sigmas()),
        cov_xyz: global.map(|whole| whole.cov_xyz.upper()),
        ellipse,
        circle95: ellipse.map(|ellipse| ellipse.circle_95()),
        grid: factors.map(|factors| FactorsJson {
            scale: factors.scale,
            convergence: factors.convergence,
            elevation_factor: elev.map(|_| factors.elevation_factor),
            combined: elev.map(|_| factors.combined),
        }),
    }
}

fn with_points(reporter: &Reporter<'_>, mut rest: Value) -> Result<WithPoints, QueryError> {
    let system = &reporter.view.coordinates.system;
    rest["frame"] = json!({
        "placed": system.placed,
        "datum": system.datum_on_view(),
        "epoch": system.epoch_on_view(),
        "transformations": reporter.transformations(),
        "plane": system.describe_plane(),
        "heights": system.describe_heights(Units::default()),
        "coordinates": reporter.basis(),
    });
    const POINTS_IN_A_PIECE: usize = 250;
    let written = |place| Ok(to_raw_value(&point(reporter, &reporter.view.point_at(place)?)).ok());
    let mut points = Vec::new();
    threads::in_pieces(
        reporter.view.coordinates.count(),
        POINTS_IN_A_PIECE,
        |places| places.map(written).collect(),
        |piece: Result<Vec<_>, QueryError>| piece.map(|piece| points.extend(piece)),
    )?;
    Ok(WithPoints { rest, points })
}

pub fn points(reporter: &Reporter<'_>) -> Result<WithPoints, QueryError> {
    let book = &reporter.job.book;
    let mut waiting = Vec::new();
    for pending in reporter.pending() {
        waiting.push(json!({
            "entry": pending.entry,
            "verb": book.entry(pending.entry).verb().name(),
            "id": book.name(pending.point),
            "needs": pending.needs,
        }));
    }
    with_points(reporter, json!({"pending": waiting}))
}

pub fn shots<'a>(reporter: &Reporter<'a>) -> impl Serialize + use<'a> {
    let shots: Vec<_> = reporter.all_shots().collect();
    BTreeMap::from([("shots", shots)])
}

/// The inverse between two points of which one is known in height alone.
pub fn height_difference(reporter: &Reporter<'_>, difference: &HeightDifference) -> Value {
    json!({
        "from": point(reporter, &difference.from),
        "to": point(reporter, &difference.to),
        "hd": null,
        "azimuth": null,
        "delev": difference.delev,
        "sigma_delev": difference.sigma_delev,
    })
}

pub fn inverse(reporter: &Reporter<'_>, course: &Course) -> Value {
    let local = &course.local;
    let system = &reporter.view.coordinates.system;
    let in_space = course.in_space();
    let global = in_space.filter(|_| system.placed);
    let on_grid = system.grid.is_some().then_some(course);
    json!({
        "from": point(reporter, &course.from),
        "to": point(reporter, &course.to),
        "dxyz": global.map(|line| line.dxyz.to_array()),
        "denu": course.parts().keep(local.denu.lengths()),
        "sigma_dxyz": global.map(|line| line.cov_xyz.sigmas()),
        "sigma_denu": course.parts().keep(local.cov_enu.sigmas()),
        "slope": in_space.map(|line| line.line.slope),
        "zenith": in_space.map(|line| line.line.zenith),
        "hd": local.hd,
        "sigma_hd": local.sigma_hd,
        "azimuth": local.line.azimuth,
        "north": reporter.north().word(),
        "sigma_azimuth_sec": local.sigma_azimuth.seconds(),
        "back_azimuth": local.back_azimuth,
        "cr": local.curvature_and_refraction(),
        "delev_cr": in_space.map(|line| line.denu.u() + line.curvature_and_refraction()),
        "delev": course.delev,
        "sigma_delev": course.sigma_delev,
        "rpp95": course.rpp95(),
        "network": {
            "sigma_hd": course.network.sigma_hd,
            "sigma_azimuth_sec": course.network.sigma_azimuth.seconds(),
        },
        "ellipsoid_distance": system.placed.then_some(course.ellipsoid_distance),
        "grid_distance": on_grid.map(|course| course.plane_distance),
        "grid_azimuth": on_grid.map(|course| course.plane_azimuth),
    })
}

pub fn closures(reporter: &Reporter<'_>) -> Value {
    let book = &reporter.job.book;
    let survey = &reporter.job.survey;
    let closure = |closure: Closure| {
        let verdict = closure.verdict(reporter.job);
        let closing_sight = survey.closing_check(book, &closure).map(|check| {
            json!({
                "id": book.name(check.target),
                "dhd": check.distance.map(|miss| miss.value),
                "dh": check.height.map(|miss| miss.value),
            })
        });
        json!({
            "id": book.name(closure.point),
            "from": book.name(closure.from),
            "entry": closure.entry,
            "legs": closure.legs(),
            "misclosure_enu": closure.misses(),
            "sigma_enu": closure.parts.keep(closure.cov.sigmas()),
            "horizontal": closure.in_plan(),
            "length": closure.length,
            "ratio": closure.ratio(),
            "angular_sec": closure.angular.map(|miss| miss.value.seconds()),
            "sigma_angular_sec": closure.angular.map(|miss| miss.sigma.seconds()),
            "expected95": closure.in_plan().map(|_| closure.expected()),
            "chi_square": verdict.chi_square,
            "limit": verdict.limit,
            "balanced_horizontal": verdict.balanced,
            "angular_limit_sec": verdict.angle_limit.map(Angle::seconds),
            "passes": verdict.passes,
            "closing_sight": closing_sight,
        })
    };
    let mut diagnoser = Diagnoser::new(book, survey);
    let backsight = |check: &SightCheck| {
        let causes: Vec<_> = diagnoser
            .causes(check)
            .iter()
            .map(|diagnosis| diagnosis.describe(book))
            .collect();
        json!({
            "entry": check.entry,
            "station": book.name(check.station),
            "id": book.name(check.target),
            "dhd": check.distance.map(|miss| miss.value),
            "sigma_dhd": check.distance.map(|miss| miss.sigma),
            "dh": check.height.map(|miss| miss.value),
            "sigma_dh": check.height.map(|miss| miss.sigma),
            "angle_sec": check.angle.map(|miss| miss.value.seconds()),
            "passes": check.passes(),
            "causes": causes,
        })
    };
    let check = |check: &PlanCheck| {
        let points = book.record(check.entry).points();
        json!({
            "entry": check.entry,
            "verb": book.entry(check.entry).verb().name(),
            "points": points.iter().map(|point| book.name(*point)).collect::<Vec<_>>(),
            "dhd": check.distance.map(|miss| miss.value),
            "sigma_dhd": check.distance.map(|miss| miss.sigma),
            "angle_sec": check.angle.map(|miss| miss.value.seconds()),
            "sigma_angle_sec": check.angle.map(|miss| miss.sigma.seconds()),
            "passes": check.passes(),
        })
    };
    json!({
        "checks": survey.plan_checks(book, |_| true).iter().map(check).collect::<Vec<_>>(),
        "grid_fit": reporter.grid_fit_json(),
        "standard": book.book_settings().standard.name(),
        "closures": survey.closures(book).map(closure).chain(reporter.level_closures_json()).collect::<Vec<_>>(),
        "backsights": survey.backsights(book).iter().map(backsight).collect::<Vec<_>>(),
    })
}

pub fn sets(reporter: &Reporter<'_>) -> Value {
    let book = &reporter.job.book;
    let tolerances = &book.book_settings().tolerances;
    let mut sets = Vec::new();
    for occupation in reporter.job.survey.occupations() {
        for set in summarize_sets(book, occupation) {
            if set.pointings <= 1 {
                continue;
            }
            sets.push(json!({
                "setup": occupation.entry,
                "station": book.name(occupation.setup.station),
                "id": book.name(set.target),
                "pointings": set.pointings,
                "sets": set.sets,
                "angle": set.angle,
                "sd": set.mean.readings.sd,
                "hd": set.mean.readings.hd,
                "spread_ha_sec": set.spread_ha.map(Angle::seconds),
                "spread_za_sec": set.spread_za.map(Angle::seconds),
                "spread_sd": set.spread_sd,
                "collimation_sec": set.collimation.map(Angle::seconds),
                "index_sec": set.index.map(Angle::seconds),
                "exceeded": set.exceeded(tolerances),
            }));
        }
    }
    json!({"sets": sets})
}

pub fn alta(reporter: &Reporter<'_>, sides: &[Precision]) -> Value {
    let side = |side: &Precision| {
        json!({
            "from": reporter.view.name(side.course.from.id),
            "id": reporter.view.name(side.course.to.id),
            "hd": side.course.local.hd,
            "rpp95": side.course.rpp95(),
            "allowed": side.allowed,
            "passes": side.passes(),
        })
    };
    json!({
        "sides": sides.iter().map(side).collect::<Vec<_>>(),
        "unchecked": reporter.unchecked_corners(sides),
    })
}

fn residual(book: &Book, residual: &Residual) -> Value {
    let (suffix, unit) = if residual.kind.is_angle() {
        ("_sec", Angle::from_radians(1.0).seconds())
    } else {
        ("", 1.0)
    };
    let is_checked = residual.standardized.is_some();
    json!({
        "entry": residual.entry,
        "from": book.name(residual.from),
        "id": book.name(residual.to),
        "kind": residual.kind.name(),
        format!("residual{suffix}"): residual.residual * unit,
        "redundancy": residual.redundancy,
        "standardized": residual.standardized,
        format!("blunder{suffix}"): is_checked.then_some(residual.blunder * unit),
    })
}

fn suspect(book: &Book, suspect: &Residual) -> Value {
    let mut fields = residual(book, suspect);
    fields["text"] = suspect.describe(book).into();
    fields
}

pub fn adjustment(
    reporter: &Reporter<'_>,
    adjustment: &Adjustment,
    with_residuals: bool,
) -> Result<WithPoints, QueryError> {
    let book = &reporter.job.book;
    let statistics = adjustment.statistics.as_ref();
    let suspects = statistics.map(Statistics::suspects).unwrap_or_default();
    let suspects = suspects.iter().map(|each| suspect(book, each));
    let freed = reporter.freed(adjustment).into_iter();
    let freed = freed.map(|freed| json!({"id": freed.name, "shift_enu": freed.shift}));
    let families = statistics.map(|statistics| statistics.families.as_slice());
    let traverse = |traverse| reporter.traverse_json(traverse);
    let mut rest = json!({
        "method": adjustment.options.method.name(),
        "scaled": adjustment.options.scale,
        "dof": statistics.map(|statistics| statistics.dof),
        "variance_factor": statistics.and_then(|statistics| statistics.variance_factor),
        "chi_square": statistics.and_then(|statistics| statistics.test),
        "iterations": statistics.map(|statistics| statistics.iterations),
        "kinds": families.unwrap_or_default(),
        "suspects": suspects.collect::<Vec<_>>(),
        "freed": freed.collect::<Vec<_>>(),
        "inner": adjustment.inner.iter().map(|point| book.name(*point)).collect::<Vec<_>>(),
        "traverses": adjustment.traverses.iter().map(traverse).collect::<Vec<_>>(),
    });
    if with_residuals {
        let residuals = statistics
            .iter()
            .flat_map(|statistics| &statistics.residuals);
        rest["residuals"] = residuals.map(|each| residual(book, each)).collect();
    }
    with_points(reporter, rest)
}

pub fn history(book: &Book, stamps: &[String], point: Option<&str>) -> Value {
    let numbers = listed_entries(book, point);
    let entries = numbers.into_iter().map(|number| {
        let entry = book.entry(number);
        json!({
            "number": number,
            "verb": entry.verb().name(),
            "text": entry.text(),
            "struck": !book.is_live(number),
            "struck_by": book.struck_by(number),
            "corrected_by": book.corrections(number),
            "time": entry.get(Key::Time),
            "stored": stamps.get(number.index()),
        })
    });
    json!({"entries": entries.collect::<Vec<_>>()})
}
