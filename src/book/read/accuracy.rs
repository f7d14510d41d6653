//! The stated accuracy of a position or a link.

use crate::book::{Accuracy, Fault, Fields, Key, Parts};
use crate::gsdm::{CovEnu, CovXyz, is_covariance, symmetric};
use crate::units::Length;
use nalgebra::Matrix3;

const KEYS: [Key; 4] = [Key::SigEnu, Key::SigXyz, Key::CovEnu, Key::CovXyz];

/// The accuracy of a position that has these parts, which may be given part by part.
pub(super) fn accuracy_of(fields: &Fields<'_>, parts: Parts) -> Result<Option<Accuracy>, Fault> {
    if !fields.has_any(&[Key::SigEn, Key::SigElev]) {
        return accuracy(fields);
    }
    if fields.has_any(&KEYS) {
        let forms = "sig-en= and sig-elev=; sig-enu=; sig-xyz=; cov-enu=; cov-xyz=";
        return Err(Fault::Forms {
            verb: fields.verb,
            forms,
        });
    }
    let mut variances = [0.0; 2];
    if let Some(value) = fields.get(Key::SigEn) {
        value.require(
            parts.plan,
            "the entry gives no plan position; use sig-elev=",
        )?;
        variances = value.list(|part| Ok(part.length()?.squared()))?;
    }
    if let Some(value) = fields.get(Key::SigElev) {
        value.require(parts.height, "the entry gives no height; use sig-en=")?;
    }
    let [east, north] = variances;
    let up = fields.length_or(Key::SigElev, Length::ZERO)?.squared();
    let matrix = Matrix3::from_diagonal(&[east, north, up].into());
    Ok(Some(Accuracy::Local(CovEnu(matrix))))
}

pub(super) fn accuracy(fields: &Fields<'_>) -> Result<Option<Accuracy>, Fault> {
    let mut given = fields
        .values
        .iter()
        .filter(|value| KEYS.contains(&value.key));
    let Some(value) = given.next() else {
        return Ok(None);
    };
    if given.next().is_some() {
        let forms = "sig-enu=; sig-xyz=; cov-enu=; cov-xyz=";
        return Err(Fault::Forms {
            verb: fields.verb,
            forms,
        });
    }
    let matrix = if matches!(value.key, Key::SigEnu | Key::SigXyz) {
        let variances = value.list::<3>(|part| Ok(part.length()?.squared()))?;
        Matrix3::from_diagonal(&variances.into())
    } else {
        symmetric(value.list(|part| part.square_length())?)
    };
    value.require(
        is_covariance(&matrix),
        "not a possible covariance, for it has a negative variance in some direction; the order \
         is 11,12,13,22,23,33",
    )?;
    Ok(Some(if matches!(value.key, Key::SigEnu | Key::CovEnu) {
        Accuracy::Local(CovEnu(matrix))
    } else {
        Accuracy::Geocentric(CovXyz(matrix))
    }))
}
