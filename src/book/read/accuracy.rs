//! The stated accuracy of a position or a link.

use crate::book::{Accuracy, Fault, Fields, Key};
use crate::gsdm::{CovEnu, CovXyz, is_covariance, symmetric};
use nalgebra::Matrix3;

const KEYS: [Key; 4] = [Key::SigEnu, Key::SigXyz, Key::CovEnu, Key::CovXyz];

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
