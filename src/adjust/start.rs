//! Starting positions: the reduction's, then `approx` entries, then whatever foresights and
//! intersections can add.

use super::network::{Network, Role};
use super::{AdjustError, Lack};
use crate::book::{EntryNo, PointId};
use crate::gsdm::{DeltaXyz, Ecef, Polar};
use crate::reduce::{Held, Start, Survey};
use crate::units::{Angle, Length};
use nalgebra::{Matrix3, Vector3};
use rustc_hash::FxHashMap;

/// Where the lines of sight to each point without a position come closest together.
fn intersections(
    network: &Network<'_>,
    survey: &Survey,
    places: &[Option<Ecef>],
) -> Vec<(PointId, Ecef)> {
    let mut sums: FxHashMap<PointId, (Ecef, Matrix3<f64>, Vector3<f64>, Length)> =
        FxHashMap::default();
    for (occupation, station) in survey
        .occupations()
        .iter()
        .filter_map(|occupation| Some((occupation, survey.station(occupation)?)))
    {
        for sight in occupation
            .sights
            .iter()
            .filter(|sight| places[network.principal(sight.target).index()].is_none())
        {
            let Some(mean) = occupation.mean(&network.job.book, sight) else {
                continue;
            };
            let line = Polar {
                azimuth: mean.ha + station.orientation,
                zenith: mean.za().unwrap_or(Angle::RIGHT),
                slope: Length::from_metres(1.0),
            };
            let across = station.frame.0 * line.with_partials().1;
            let sum = sums.entry(network.principal(sight.target)).or_insert((
                station.instrument,
                Matrix3::zeros(),
                Vector3::zeros(),
                mean.hr,
            ));
            for normal in across
                .column_iter()
                .take(1 + usize::from(mean.za().is_some()))
            {
                sum.1 += normal * normal.transpose();
                sum.2 += normal * normal.dot(&(station.instrument - sum.0).0);
            }
        }
    }
    let ellipsoid = survey.coordinates.system.ellipsoid;
    let solved = sums
        .into_iter()
        .filter(|(point, sum)| network.role(*point) == Role::Unknown && sum.1.determinant() > 1e-6);
    solved
        .filter_map(|(point, (origin, normal, right, hr))| {
            Some((
                point,
                ellipsoid.raised(origin + DeltaXyz(normal.try_inverse()? * right), -hr),
            ))
        })
        .collect()
}

/// What a point that has no starting position most likely lacks.
fn lack(network: &Network<'_>, survey: &Survey, point: PointId) -> Lack {
    let is = |other: PointId| network.principal(other) == point;
    let book = &network.job.book;
    let touching = || {
        survey
            .occupations()
            .iter()
            .flat_map(|occupation| {
                occupation
                    .sights
                    .iter()
                    .map(move |sight| (occupation, sight))
            })
            .filter(|(occupation, sight)| is(occupation.setup.station) || is(sight.target))
    };
    let linked = network
        .links
        .iter()
        .any(|own| is(own.link.from) || is(own.link.to));
    if !linked
        && touching()
            .flat_map(|(_, sight)| sight.pointings(book))
            .all(|pointing| pointing.reading.za.is_none())
    {
        return Lack::Height;
    }
    let unoriented = touching()
        .any(|(occupation, sight)| survey.station(occupation).is_none() && is(sight.target));
    if unoriented {
        Lack::Orientation
    } else {
        Lack::Position
    }
}

/// A position for each principal point that is fixed or unknown.
pub(super) fn positions(network: &Network<'_>) -> Result<Vec<Ecef>, AdjustError> {
    let job = network.job;
    let system = &network.job.survey.coordinates.system;
    let mut places: Vec<Option<Ecef>> = network
        .roles
        .iter()
        .map(|role| {
            if let Role::Fixed(xyz) = role {
                Some(*xyz)
            } else {
                None
            }
        })
        .collect();
    let learn = |places: &mut Vec<Option<Ecef>>, point: PointId, xyz: Ecef| {
        let place = &mut places[network.principal(point).index()];
        place.is_none() && place.replace(xyz).is_none()
    };
    let missing = |places: &[Option<Ecef>]| {
        network
            .with_role(|role| role == Role::Unknown)
            .filter(|point| places[point.index()].is_none())
            .collect::<Vec<_>>()
    };
    for (point, fix) in job.survey.coordinates.fixes() {
        learn(&mut places, *point, fix.xyz);
    }
    for approx in job
        .survey
        .observations
        .control
        .approximations(&job.book)
        .into_iter()
        .rev()
    {
        let place = system.position(approx.entry, approx.value.position);
        if let Some(xyz) = place.map_err(|cause| cause.at(&job.book, approx.entry))? {
            learn(&mut places, approx.value.point, xyz);
        }
    }
    while !missing(&places).is_empty() {
        let held = job
            .book
            .names()
            .ids()
            .filter_map(|point| {
                Some(Held {
                    point,
                    xyz: places[network.principal(point).index()]?,
                    entry: EntryNo(0),
                })
            })
            .collect();
        let survey = Survey::of(
            &job.book,
            &job.shelf,
            &Start {
                held,
                any_sight: true,
                freed: Vec::new(),
            },
        )?;
        let mut found = survey
            .coordinates
            .fixes()
            .iter()
            .filter(|(point, fix)| learn(&mut places, *point, fix.xyz))
            .count();
        found += intersections(network, &survey, &places)
            .into_iter()
            .filter(|(point, xyz)| learn(&mut places, *point, *xyz))
            .count();
        if found == 0 {
            network.refuse(
                missing(&places)
                    .into_iter()
                    .take(500)
                    .map(|point| (point, lack(network, &survey, point))),
            )?;
        }
    }
    Ok(places.into_iter().map(Option::unwrap_or_default).collect())
}
