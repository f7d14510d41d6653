//! From an entry's fields to its record, refusing whatever no instrument could have measured.

use super::record::{
    Accuracy, Circle, Control, Difference, Extras, Label, Link, Offset, Origin, Pointing, Position,
    Reading, Setup,
};
use super::{EntryNo, Fault, Fields, Key, Names, PointId, Record, Settings, Value, Verb, settings};
use crate::datum::Plane;
use crate::gsdm::{CovEnu, CovXyz, DeltaXyz, Ecef, Enu, Geodetic, Polar, is_covariance, symmetric};
use crate::units::{Angle, Axis, Length};
use nalgebra::{Matrix3, Vector3};

/// Nothing surveyed is nearer the earth's centre than this, in metres.
const DEEPEST: f64 = 6.2e6;

/// Reads an entry. `setup` is the setup that a pointing would belong to.
pub(super) fn record(
    fields: &Fields<'_>,
    settings: &Settings,
    setup: Option<EntryNo>,
    names: &mut Names,
) -> Result<Record, Fault> {
    let verb = fields.verb;
    if matches!(
        verb,
        Verb::Job | Verb::Remark | Verb::Correct | Verb::Strike
    ) {
        return Ok(Record::Inert);
    }
    if fields.words.len() != verb.points() {
        return Err(Fault::Names {
            verb,
            found: fields.words.len(),
        });
    }
    let (first, point) = match &fields.words[..] {
        [] if verb == Verb::Origin => return Ok(Record::Origin(Box::new(origin(fields)?))),
        [] => {
            let known = |value: &Value<'_>| {
                value.require(
                    value.is_word("least-squares") || value.is_word("compass"),
                    "use least-squares or compass",
                )
            };
            return fields.maybe(Key::Method, known).map(|_| Record::Inert);
        }
        [only] => names.intern(only).map(|id| (id, id))?,
        [a, b, ..] if a == b => return Err(Fault::SamePoint(verb)),
        [a, b, ..] => (names.intern(a)?, names.intern(b)?),
    };
    let control = || {
        Ok(Box::new(Control {
            point,
            position: position(fields)?,
            accuracy: accuracy(fields)?,
            label: label(fields),
        }))
    };
    Ok(match verb {
        Verb::Control => Record::Control(control()?),
        Verb::Approx => Record::Approx(control()?),
        Verb::Benchmark => Record::Benchmark {
            point,
            elev: fields.need(Key::Elev)?.length()?,
        },
        Verb::Setup => {
            let hi = height(
                fields
                    .get(Key::Hi)
                    .filter(|value| !value.text.is_empty())
                    .ok_or(Fault::NoHi)?,
            )?;
            let circle = fields.maybe(Key::Circle, |value| {
                value.require(
                    value.is_word("azimuth") || value.is_word("kept"),
                    "write circle=azimuth or circle=kept, or leave it out",
                )?;
                Ok(if value.is_word("kept") {
                    Circle::Kept
                } else {
                    Circle::Azimuth
                })
            })?;
            let north = fields.maybe(Key::North, |value| {
                value.require(
                    value.is_word("grid"),
                    "write north=grid, or leave it out for true north",
                )
            })?;
            Record::Setup(Setup {
                station: point,
                hi,
                circle: circle.unwrap_or(Circle::Free),
                grid_north: north.is_some(),
            })
        }
        Verb::Leg | Verb::Gnss => Record::Link(Box::new(link(fields, first, point)?)),
        Verb::Same => Record::Same {
            alias: first,
            point,
        },
        Verb::Correlate => {
            let cross = Matrix3::from_row_slice(&fields.need(Key::CovXyz)?.list::<9>(square)?);
            Record::Correlate {
                a: first,
                b: point,
                cross: Box::new(cross),
            }
        }
        _ => Record::Pointing(pointing(fields, settings, setup, point)?),
    })
}

fn label(fields: &Fields<'_>) -> Label {
    Label {
        code: fields.text(Key::Code).into(),
        desc: fields.text(Key::Desc).into(),
    }
}

fn height(value: &Value<'_>) -> Result<Length, Fault> {
    let height = value.length()?;
    value
        .require(
            height.metres().abs() < 1000.0,
            "too tall for a tripod or a rod; look for a missing decimal point",
        )
        .map(|()| height)
}

fn three(fields: &Fields<'_>, keys: [Key; 3]) -> Result<Vector3<f64>, Fault> {
    let [a, b, c] = keys.map(|key| fields.need(key)?.length().map(Length::metres));
    Ok(Vector3::new(a?, b?, c?))
}

fn lat_lon(fields: &Fields<'_>, [lat, lon]: [Key; 2]) -> Result<(Angle, Angle), Fault> {
    Ok((
        fields.need(lat)?.geographic(Axis::Latitude)?,
        fields.need(lon)?.geographic(Axis::Longitude)?,
    ))
}

fn origin(fields: &Fields<'_>) -> Result<Origin, Fault> {
    let (lat, lon) = lat_lon(fields, [Key::Lat, Key::Lon])?;
    let [n, e] = [Key::N, Key::E].map(|key| {
        fields
            .maybe(key, Value::length)
            .map(Option::unwrap_or_default)
    });
    Ok(Origin {
        lat,
        lon,
        plane: Plane { n: n?, e: e? },
        elev: fields.need(Key::Elev)?.length()?,
    })
}

fn position(fields: &Fields<'_>) -> Result<Position, Fault> {
    let groups: [&[Key]; 5] = [
        &[Key::X, Key::Y, Key::Z],
        &[Key::Lat, Key::Lon],
        &[Key::N, Key::E],
        &[Key::H],
        &[Key::Elev],
    ];
    let length = |key| fields.need(key)?.length();
    match groups.map(|keys| fields.has_any(keys)) {
        [true, false, false, false, false] => {
            let xyz = Ecef(three(fields, [Key::X, Key::Y, Key::Z])?);
            let rule = "x, y and z put the point deep in the earth; check the unit, or use n=, e= \
                        and elev= for plane coordinates";
            fields
                .need(Key::X)?
                .require(xyz.radius().metres() > DEEPEST, rule)?;
            Ok(Position::Geocentric(xyz))
        }
        [false, true, false, true, false] => {
            lat_lon(fields, [Key::Lat, Key::Lon]).and_then(|(lat, lon)| {
                Ok(Position::Geodetic(Geodetic {
                    lat,
                    lon,
                    h: length(Key::H)?,
                }))
            })
        }
        [false, true, false, false, true] => {
            lat_lon(fields, [Key::Lat, Key::Lon]).and_then(|(lat, lon)| {
                Ok(Position::Geographic {
                    lat,
                    lon,
                    elev: length(Key::Elev)?,
                })
            })
        }
        [false, false, true, false, _] => Ok(Position::Plane {
            plane: Plane {
                n: length(Key::N)?,
                e: length(Key::E)?,
            },
            elev: length(Key::Elev)?,
        }),
        _ => Err(Fault::Forms {
            verb: fields.verb,
            forms: "x= y= z=; lat= lon= h=; lat= lon= elev=; n= e= elev=",
        }),
    }
}

/// A variance or covariance, which is in the square of the length unit.
fn square(value: &Value<'_>) -> Result<f64, Fault> {
    Ok(value.number()? * value.units.length.metres().powi(2))
}

fn accuracy(fields: &Fields<'_>) -> Result<Option<Accuracy>, Fault> {
    let mut given = fields.values.iter().filter(|value| {
        matches!(
            value.key,
            Key::SigEnu | Key::SigXyz | Key::CovEnu | Key::CovXyz
        )
    });
    let Some(value) = given.next() else {
        return Ok(None);
    };
    if given.next().is_some() {
        return Err(Fault::Forms {
            verb: fields.verb,
            forms: "sig-enu=; sig-xyz=; cov-enu=; cov-xyz=",
        });
    }
    let matrix = match value.key {
        Key::SigEnu | Key::SigXyz => {
            Matrix3::from_diagonal(&value.list::<3>(|part| Ok(part.sigma()?.squared()))?.into())
        }
        _ => symmetric(value.list(square)?),
    };
    value.require(
        is_covariance(&matrix),
        "not a possible covariance, for it has a negative variance in some direction; the order \
         is 11,12,13,22,23,33",
    )?;
    Ok(Some(match value.key {
        Key::SigEnu | Key::CovEnu => Accuracy::Local(CovEnu(matrix)),
        _ => Accuracy::Geocentric(CovXyz(matrix)),
    }))
}

fn link(fields: &Fields<'_>, from: PointId, to: PointId) -> Result<Link, Fault> {
    const POLAR_SIGMAS: [Key; 3] = [Key::SigAz, Key::SigZa, Key::SigSd];
    let local = [Key::De, Key::Dn, Key::Du];
    let geodetic = [Key::Dlat, Key::Dlon, Key::Dh];
    let mut accuracy = accuracy(fields)?;
    let forms = [[Key::Az, Key::Za, Key::Sd], local, geodetic, POLAR_SIGMAS]
        .map(|keys| fields.has_any(&keys));
    let difference = match forms {
        _ if fields.verb == Verb::Gnss => {
            Difference::Geocentric(DeltaXyz(three(fields, [Key::Dx, Key::Dy, Key::Dz])?))
        }
        [true, false, false, sigmas] if !(sigmas && accuracy.is_some()) => {
            let azimuth = fields.need(Key::Az)?.azimuth()?;
            let zenith = fields.need(Key::Za)?.zenith()?;
            fields.need(Key::Za)?.require(
                zenith <= Angle::HALF,
                "a leg has no second face, so its zenith is at most 180°",
            )?;
            let (line, partials) = Polar {
                azimuth,
                zenith,
                slope: fields.need(Key::Sd)?.distance()?,
            }
            .with_partials();
            if sigmas {
                let angular = |key| {
                    fields
                        .maybe(key, Value::seconds)
                        .map(|sigma| sigma.unwrap_or_default().squared())
                };
                let slope = fields
                    .maybe(Key::SigSd, Value::sigma)?
                    .unwrap_or_default()
                    .squared();
                let variances = Matrix3::from_diagonal(&Vector3::new(
                    angular(Key::SigAz)?,
                    angular(Key::SigZa)?,
                    slope,
                ));
                accuracy = Some(Accuracy::Local(CovEnu(
                    partials * variances * partials.transpose(),
                )));
            }
            Difference::Local(line)
        }
        [false, true, false, false] => Difference::Local(Enu(three(fields, local)?)),
        [false, false, true, false] => {
            let (lat, lon) = lat_lon(fields, [Key::Dlat, Key::Dlon])?;
            Difference::Geodetic(Geodetic {
                lat,
                lon,
                h: fields.need(Key::Dh)?.length()?,
            })
        }
        _ => {
            let forms = "az= za= sd= (with sig-az= sig-za= sig-sd=); de= dn= du=; dlat= dlon= dh= \
                         (those two with sig-enu=)";
            return Err(Fault::Forms {
                verb: fields.verb,
                forms,
            });
        }
    };
    let factor = fields.maybe(Key::Factor, |value| {
        value.list(|part| {
            part.within(
                0.01..=1000.0,
                "give the horizontal and the vertical factor, such as 2,3",
            )
        })
    })?;
    Ok(Link {
        from,
        to,
        difference,
        accuracy,
        factor,
        label: label(fields),
    })
}

fn extras(fields: &Fields<'_>) -> Result<Extras, Fault> {
    let mut extras = Extras {
        az: fields.maybe(Key::Az, Value::azimuth)?,
        ..Extras::default()
    };
    if let Some(value) = fields.get(Key::Round) {
        let round = value.text.parse().ok();
        value.require(round.is_some(), "rounds are counted 1, 2, 3")?;
        extras.round = round;
    }
    if let Some(value) = fields.get(Key::Free) {
        let named: Vec<_> = value.text.split(',').map(Key::parse).collect();
        extras.free = [Key::Ha, Key::Za, Key::Sd].map(|key| named.contains(&Some(key)));
        value.require(
            named.len() == extras.free.iter().filter(|free| **free).count(),
            "list ha, za or sd, with commas between",
        )?;
    }
    if fields.has_any(&[Key::OffAlong, Key::OffRight, Key::OffUp, Key::OffHa]) {
        fields.need(Key::Sd)?;
        let [along, right, up] = [Key::OffAlong, Key::OffRight, Key::OffUp].map(|key| {
            fields
                .maybe(key, Value::length)
                .map(Option::unwrap_or_default)
        });
        let ha = fields.maybe(Key::OffHa, |value| {
            let apart = (value.angle()? - fields.need(Key::Ha)?.angle()?)
                .nearest_zero()
                .degrees()
                .abs();
            let rule =
                "over 45° from the prism; give the circle reading on the point, not the difference";
            value.require(apart <= 45.0, rule).and(value.angle())
        })?;
        extras.offset = Some(Offset {
            along: along?,
            right: right?,
            up: up?,
            ha,
        });
    }
    Ok(extras)
}

fn pointing(
    fields: &Fields<'_>,
    settings: &Settings,
    setup: Option<EntryNo>,
    target: PointId,
) -> Result<Pointing, Fault> {
    let rod = fields
        .get(Key::Hr)
        .filter(|value| !value.text.is_empty())
        .ok_or(Fault::NoHr)?;
    let hr = (!rod.is_word("none")).then(|| height(rod)).transpose()?;
    let ha = fields.need(Key::Ha)?.angle()?.on_circle();
    let za = fields.maybe(Key::Za, Value::zenith)?;
    let sd = fields.maybe(Key::Sd, |value| {
        let constant = fields
            .maybe(Key::Prism, settings::prism)?
            .unwrap_or(settings.prism);
        let ppm = fields
            .maybe(Key::Ppm, settings::ppm)?
            .unwrap_or(settings.ppm);
        let sd = value.distance()? * (1.0 + ppm * 1e-6) + constant;
        value.require(sd > Length::ZERO, "shorter than the prism constant")?;
        value
            .require(
                sd.metres() < 1e6,
                "too far for a total station; look for a missing decimal point",
            )
            .map(|()| sd)
    })?;
    rod.require(
        hr.is_some() || (za.is_none() && sd.is_none()),
        "a zenith or a distance needs a real HR; write hr=0 if it is truly zero",
    )?;
    if sd.is_some() {
        fields.need(Key::Za)?;
    }
    let sig_sd = fields
        .maybe(Key::SigSd, Value::sigma)?
        .unwrap_or(settings.sig_sd)
        + sd.unwrap_or_default() * (settings.sig_ppm * 1e-6);
    let variances = [
        fields
            .maybe(Key::SigHa, Value::seconds)?
            .unwrap_or(settings.sig_ha)
            .squared(),
        fields
            .maybe(Key::SigZa, Value::seconds)?
            .unwrap_or(settings.sig_za)
            .squared(),
        sig_sd.squared(),
    ];
    let unusual = fields.has_any(&[
        Key::Az,
        Key::Round,
        Key::Free,
        Key::OffAlong,
        Key::OffRight,
        Key::OffUp,
        Key::OffHa,
    ]);
    Ok(Pointing {
        setup,
        target,
        backsight: fields.verb == Verb::Bs,
        hr,
        reading: Reading { ha, za, sd },
        variances,
        label: fields
            .has_any(&[Key::Code, Key::Desc])
            .then(|| Box::new(label(fields))),
        extras: unusual.then(|| extras(fields).map(Box::new)).transpose()?,
    })
}
