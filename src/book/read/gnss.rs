//! Observed GNSS positions, and the frame that a position names.

use super::accuracy::accuracy_of;
use super::{label, position};
use crate::book::{
    Antenna, Fault, Fields, GnssFix, Key, OwnFrame, Parts, PointId, Position, Quality, Settings,
    Value,
};
use crate::gsdm::CovEnu;

pub(super) fn own_frame(fields: &Fields<'_>) -> Result<Option<Box<OwnFrame>>, Fault> {
    let frame = OwnFrame {
        datum: fields.get(Key::Datum).map(|value| value.text.to_string()),
        epoch: fields.maybe(Key::Epoch, Value::epoch)?,
    };
    Ok((frame != OwnFrame::default()).then(|| Box::new(frame)))
}

pub(super) fn quality(fields: &Fields<'_>) -> Result<Option<Quality>, Fault> {
    Ok(fields
        .maybe(Key::Quality, Value::choice)?
        .and_then(Quality::parse))
}

pub(super) fn fix(
    fields: &Fields<'_>,
    settings: &Settings,
    point: PointId,
) -> Result<GnssFix, Fault> {
    let hr = fields
        .get(Key::Hr)
        .filter(|value| !value.text.is_empty() && !value.is_word("none"));
    let hr = hr.ok_or(Fault::NoAntennaHeight)?.length()?;
    let antenna = match position::position(fields) {
        Ok(Position::Geocentric(xyz)) => Antenna::Geocentric(xyz),
        Ok(Position::Geodetic(at)) => Antenna::Geodetic(at),
        Ok(_) | Err(Fault::Forms { .. }) => {
            return Err(Fault::Forms {
                verb: fields.verb,
                forms: "x= y= z=; lat= lon= h=",
            });
        }
        Err(fault) => return Err(fault),
    };
    fields.maybe(Key::Epochs, Value::size)?;
    fields.maybe(Key::Miss, Value::length)?;
    fields.maybe(Key::Fill, Value::length)?;
    Ok(GnssFix {
        point,
        antenna,
        hr,
        accuracy: accuracy_of(fields, Parts::BOTH)?,
        setting_up: CovEnu::upright(
            fields.length_or(Key::SigTarget, settings.sig_target)?,
            fields.length_or(Key::SigHr, settings.sig_hr)?,
        ),
        quality: quality(fields)?,
        frame: own_frame(fields)?,
        label: label(fields),
    })
}
