//! Legs and GNSS vectors.

use super::accuracy::accuracy;
use super::{components, label};
use crate::book::{
    Accuracy, Difference, Fault, Fields, Key, Link, PointId, Settings, SigmaFactor, Value,
};
use crate::gsdm::{CovEnu, DeltaXyz, Enu, Geodetic, Polar};
use crate::units::{Angle, Length};
use nalgebra::{Matrix3, Vector3};

const POLAR: [Key; 3] = [Key::Az, Key::Za, Key::Sd];
const POLAR_SIGMAS: [Key; 3] = [Key::SigAz, Key::SigZa, Key::SigSd];
const LOCAL: [Key; 3] = [Key::De, Key::Dn, Key::Du];
const GEODETIC: [Key; 3] = [Key::Dlat, Key::Dlon, Key::Dh];

/// The errors of centring the two antennas, and of measuring their heights.
fn setting_up(fields: &Fields<'_>, settings: &Settings) -> Result<Option<CovEnu>, Fault> {
    let base = CovEnu::upright(settings.sig_centre, settings.sig_hi);
    let rover = CovEnu::upright(settings.sig_target, settings.sig_hr);
    Ok(fields
        .maybe(Key::Centring, Value::choice)?
        .map(|ends| match ends {
            "rover" => rover,
            _ => CovEnu(base.0 + rover.0),
        }))
}

pub(super) fn vector(
    fields: &Fields<'_>,
    settings: &Settings,
    from: PointId,
    to: PointId,
) -> Result<Link, Fault> {
    let accuracy = accuracy(fields)?;
    let difference = DeltaXyz(components(fields, [Key::Dx, Key::Dy, Key::Dz])?);
    Ok(Link {
        from,
        to,
        difference: Difference::Geocentric(difference),
        accuracy,
        factor: fields.maybe(Key::Factor, factor)?,
        setting_up: setting_up(fields, settings)?.map(Box::new),
        quality: super::gnss::quality(fields)?,
        north: None,
        label: label(fields),
    })
}

fn factor(value: &Value<'_>) -> Result<SigmaFactor, Fault> {
    let rule = "give the horizontal and the vertical factor, such as 2,3";
    let [horizontal, vertical] = value.list(|part| part.within(0.01..=1000.0, rule))?;
    Ok(SigmaFactor {
        horizontal,
        vertical,
    })
}

pub(super) fn leg(fields: &Fields<'_>, from: PointId, to: PointId) -> Result<Link, Fault> {
    let mut accuracy = accuracy(fields)?;
    let is_polar = fields.has_any(&POLAR);
    let has_polar_sigmas = fields.has_any(&POLAR_SIGMAS);
    let forms_used = [POLAR, LOCAL, GEODETIC]
        .iter()
        .filter(|keys| fields.has_any(*keys))
        .count();
    if forms_used != 1 || (has_polar_sigmas && (!is_polar || accuracy.is_some())) {
        return Err(Fault::Forms {
            verb: fields.verb,
            forms: "az= za= sd= (with sig-az= sig-za= sig-sd=); de= dn= du=; dlat= dlon= dh= \
                    (those two with sig-enu=)",
        });
    }
    let difference = if is_polar {
        let (line, partials) = polar(fields)?.with_partials();
        if has_polar_sigmas {
            let cov = partials * polar_variances(fields)? * partials.transpose();
            accuracy = Some(Accuracy::Local(CovEnu(cov)));
        }
        Difference::Local(line)
    } else if fields.has_any(&LOCAL) {
        Difference::Local(Enu(components(fields, LOCAL)?))
    } else {
        Difference::Geodetic(Geodetic {
            lat: fields.angle(Key::Dlat)?,
            lon: fields.angle(Key::Dlon)?,
            h: fields.length(Key::Dh)?,
        })
    };
    Ok(Link {
        from,
        to,
        difference,
        accuracy,
        factor: None,
        setting_up: None,
        quality: None,
        north: None,
        label: label(fields),
    })
}

fn polar(fields: &Fields<'_>) -> Result<Polar, Fault> {
    let azimuth = fields.angle(Key::Az)?;
    let zenith = fields.angle(Key::Za)?;
    fields.need(Key::Za)?.require(
        zenith <= Angle::HALF,
        "a leg has no second face, so its zenith is at most 180°",
    )?;
    let slope = fields.length(Key::Sd)?;
    Ok(Polar {
        azimuth,
        zenith,
        slope,
    })
}

fn polar_variances(fields: &Fields<'_>) -> Result<Matrix3<f64>, Fault> {
    Ok(Matrix3::from_diagonal(&Vector3::new(
        fields.angle_or(Key::SigAz, Angle::ZERO)?.squared(),
        fields.angle_or(Key::SigZa, Angle::ZERO)?.squared(),
        fields.length_or(Key::SigSd, Length::ZERO)?.squared(),
    )))
}
