//! The JSON of each command: metres and decimal degrees, with `_sec` fields in arc seconds. These
//! fields are a promise.

use super::Reporter;
use crate::adjust::{Adjustment, Residual};
use crate::book::{Book, Key};
use crate::datum::GridFactors;
use crate::gsdm::Ellipse;
use crate::reduce::{
    Closure, Course, Point, Precision, QueryError, SightCheck, diagnose, summarize_sets,
};
use crate::units::{Angle, Length};
use serde::Serialize;
use serde_json::{Value, json};

/// A point. What an unplaced book withholds is null.
#[derive(Serialize)]
pub struct PointJson<'a> {
    id: &'a str,
    code: &'a str,
    desc: &'a str,
    xyz: Option<[f64; 3]>,
    lat: Option<Angle>,
    lon: Option<Angle>,
    h: Option<Length>,
    elev: Length,
    n: Length,
    e: Length,
    sigma_enu: [Length; 3],
    sigma_elev: Length,
    sigma_xyz: Option<[Length; 3]>,
    cov_xyz: Option<[f64; 6]>,
    ellipse: Ellipse,
    circle95: Length,
    #[serde(flatten)]
    grid: Option<GridFactors>,
}

/// Some fields, and a list of points that may be long.
#[derive(Serialize)]
pub struct WithPoints<'a> {
    #[serde(flatten)]
    rest: Value,
    points: Vec<PointJson<'a>>,
}

fn point<'a>(reporter: &Reporter<'a>, point: &Point) -> PointJson<'a> {
    let view = reporter.view;
    let system = &reporter.view.coordinates.system;
    let global = Some(point).filter(|_| system.placed);
    let ellipse = point.cov_enu.ellipse();
    PointJson {
        id: view.name(point.id),
        code: view.code(point.id),
        desc: view.desc(point.id),
        xyz: global.map(|point| point.xyz.to_array()),
        lat: global.map(|point| point.at.lat),
        lon: global.map(|point| point.at.lon),
        h: global.map(|point| point.at.h),
        elev: point.elev,
        n: point.plane.n,
        e: point.plane.e,
        sigma_enu: point.cov_enu.sigmas(),
        sigma_elev: point.sigma_elev,
        sigma_xyz: global.map(|point| point.cov_xyz.sigmas()),
        cov_xyz: global.map(|point| point.cov_xyz.upper()),
        ellipse,
        circle95: ellipse.circle_95(),
        grid: system.grid.as_ref().and_then(|grid| grid.factors(point.at)),
    }
}

fn with_points<'a>(reporter: &Reporter<'a>, mut rest: Value) -> Result<WithPoints<'a>, QueryError> {
    let system = &reporter.view.coordinates.system;
    rest["frame"] = json!({
        "placed": system.placed,
        "datum": system.datum,
        "plane": system.describe_plane(),
        "heights": system.describe_heights(),
        "coordinates": reporter.view.coordinates.basis.describe(),
    });
    Ok(WithPoints {
        rest,
        points: reporter
            .view
            .points()
            .map(|found| Ok(point(reporter, &found?)))
            .collect::<Result<_, QueryError>>()?,
    })
}

pub fn points<'a>(reporter: &Reporter<'a>) -> Result<WithPoints<'a>, QueryError> {
    let book = &reporter.job.book;
    let pending = reporter.pending().into_iter();
    let pending = pending.map(|pending| json!({"entry": pending.entry, "verb": book.entry(pending.entry).verb().name(), "id": book.name(pending.point), "needs": pending.needs}));
    with_points(reporter, json!({"pending": pending.collect::<Vec<_>>()}))
}

pub fn shots<'a>(reporter: &Reporter<'a>) -> impl Serialize + use<'a> {
    std::collections::BTreeMap::from([("shots", reporter.all_shots().collect::<Vec<_>>())])
}

pub fn inverse(reporter: &Reporter<'_>, course: &Course) -> Value {
    let local = &course.local;
    let system = &reporter.view.coordinates.system;
    let global = Some(local).filter(|_| system.placed);
    let on_grid = Some(course).filter(|_| system.grid.is_some());
    json!({
        "from": point(reporter, &course.from),
        "to": point(reporter, &course.to),
        "dxyz": global.map(|line| line.dxyz.to_array()),
        "denu": local.denu.lengths(),
        "sigma_dxyz": global.map(|line| line.cov_xyz.sigmas()),
        "sigma_denu": local.cov_enu.sigmas(),
        "slope": local.line.slope,
        "zenith": local.line.zenith,
        "hd": local.hd,
        "sigma_hd": local.sigma_hd,
        "azimuth": local.line.azimuth,
        "sigma_azimuth_sec": local.sigma_azimuth.seconds(),
        "back_azimuth": local.back_azimuth,
        "cr": local.curvature_and_refraction(),
        "delev_cr": local.denu.u() + local.curvature_and_refraction(),
        "delev": course.delev,
        "sigma_delev": course.sigma_delev,
        "rpp95": course.rpp95(),
        "network": {"sigma_hd": course.network.sigma_hd, "sigma_azimuth_sec": course.network.sigma_azimuth.seconds()},
        "ellipsoid_distance": global.map(|_| course.ellipsoid_distance),
        "grid_distance": on_grid.map(|course| course.plane_distance),
        "grid_azimuth": on_grid.map(|course| course.plane_azimuth),
    })
}

pub fn closures(reporter: &Reporter<'_>) -> Value {
    let book = &reporter.job.book;
    let survey = &reporter.job.survey;
    let closure = |closure: Closure| {
        let verdict = closure.verdict(reporter.job);
        json!({
            "id": book.name(closure.point),
            "from": book.name(closure.from),
            "entry": closure.entry,
            "legs": closure.legs(),
            "misclosure_enu": closure.misclosure.lengths(),
            "sigma_enu": closure.cov.sigmas(),
            "horizontal": closure.misclosure.horizontal(),
            "length": closure.length,
            "ratio": closure.ratio(),
            "angular_sec": closure.angular.map(|miss| miss.value.seconds()),
            "sigma_angular_sec": closure.angular.map(|miss| miss.sigma.seconds()),
            "expected95": closure.expected(),
            "chi_square": verdict.chi_square,
            "limit": verdict.limit,
            "balanced_horizontal": verdict.balanced,
            "angular_limit_sec": verdict.angle_limit.map(Angle::seconds),
            "passes": verdict.passes,
        })
    };
    let backsight = |check: &SightCheck| {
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
            "causes": diagnose(book, survey, check).iter().map(|diagnosis| diagnosis.describe(book)).collect::<Vec<_>>(),
        })
    };
    json!({
        "standard": book.book_settings().standard.name(),
        "closures": survey.closures(book).map(closure).collect::<Vec<_>>(),
        "backsights": survey.backsights(book).iter().map(backsight).collect::<Vec<_>>(),
    })
}

pub fn sets(reporter: &Reporter<'_>) -> Value {
    let book = &reporter.job.book;
    let all = reporter
        .job
        .survey
        .occupations()
        .iter()
        .flat_map(|occupation| {
            summarize_sets(book, occupation)
                .into_iter()
                .map(move |set| (occupation, set))
        });
    let sets = all
        .filter(|(_, set)| set.pointings > 1)
        .map(|(occupation, set)| {
            json!({
                "setup": occupation.entry,
                "station": book.name(occupation.setup.station),
                "id": book.name(set.target),
                "pointings": set.pointings,
                "sets": set.sets,
                "angle": set.angle,
                "sd": set.mean.sd,
                "spread_ha_sec": set.spread_ha.map(Angle::seconds),
                "spread_za_sec": set.spread_za.map(Angle::seconds),
                "spread_sd": set.spread_sd,
                "collimation_sec": set.collimation.map(Angle::seconds),
                "index_sec": set.index.map(Angle::seconds),
                "exceeded": set.exceeded(&book.book_settings().tolerances),
            })
        });
    json!({"sets": sets.collect::<Vec<_>>()})
}

pub fn alta(reporter: &Reporter<'_>, sides: &[Precision]) -> Value {
    let name = |point: &Point| reporter.view.name(point.id);
    let side = |side: &Precision| json!({"from": name(&side.course.from), "id": name(&side.course.to), "hd": side.course.local.hd, "rpp95": side.course.rpp95(), "allowed": side.allowed, "passes": side.passes()});
    let unchecked: Vec<_> = sides
        .iter()
        .filter(|side| !side.checked)
        .map(|side| name(&side.course.from))
        .collect();
    json!({"sides": sides.iter().map(side).collect::<Vec<_>>(), "unchecked": unchecked})
}

pub fn adjustment<'a>(
    reporter: &Reporter<'a>,
    adjustment: &Adjustment,
    with_residuals: bool,
) -> Result<WithPoints<'a>, QueryError> {
    let book = &reporter.job.book;
    let found = adjustment.statistics.as_ref();
    let residual = |found: &Residual| {
        let (suffix, unit) = if found.kind.is_angle() {
            ("_sec", Angle::from_radians(1.0).seconds())
        } else {
            ("", 1.0)
        };
        json!({
            "entry": found.entry,
            "from": book.name(found.from),
            "id": book.name(found.to),
            "kind": found.kind.name(),
            format!("residual{suffix}"): found.residual * unit,
            "redundancy": found.redundancy,
            "standardized": found.standardized,
            format!("blunder{suffix}"): found.standardized.map(|_| found.blunder * unit),
        })
    };
    let suspect = |found: &Residual| {
        let mut suspect = residual(found);
        suspect["text"] = found.describe(book).into();
        suspect
    };
    let traverse = |traverse| reporter.traverse_json(traverse);
    let mut rest = json!({
        "method": adjustment.options.method.name(),
        "scaled": adjustment.options.scale,
        "dof": found.map(|found| found.dof),
        "variance_factor": found.and_then(|found| found.variance_factor),
        "chi_square": found.and_then(|found| found.test),
        "iterations": found.map(|found| found.iterations),
        "kinds": found.map_or(&[][..], |found| &found.families),
        "suspects": found.iter().flat_map(|found| found.suspects()).map(|found| suspect(&found)).collect::<Vec<_>>(),
        "freed": reporter.freed(adjustment).iter().map(|(id, shift)| json!({"id": id, "shift_enu": shift.lengths()})).collect::<Vec<_>>(),
        "traverses": adjustment.traverses.iter().map(traverse).collect::<Vec<_>>(),
    });
    if with_residuals {
        rest["residuals"] = found
            .iter()
            .flat_map(|found| &found.residuals)
            .map(residual)
            .collect();
    }
    with_points(reporter, rest)
}

pub fn history(book: &Book, stamps: &[String], point: Option<&str>) -> Value {
    let numbers = point.map_or_else(
        || book.numbers().collect(),
        |name| super::history::entries_of(book, name),
    );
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
