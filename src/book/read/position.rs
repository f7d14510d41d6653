//! Stated positions: the origin, control and approximate positions.

use super::accuracy::accuracy;
use super::{components, label};
use crate::book::{Control, Fault, Fields, Key, Origin, PointId, Position};
use crate::datum::Plane;
use crate::gsdm::{Ecef, Geodetic};
use crate::units::Length;

/// Nothing surveyed is nearer the earth's centre than this, in metres.
const DEEPEST: f64 = 6.2e6;

pub(super) fn origin(fields: &Fields<'_>) -> Result<Origin, Fault> {
    Ok(Origin {
        lat: fields.angle(Key::Lat)?,
        lon: fields.angle(Key::Lon)?,
        plane: Plane {
            n: fields.length_or(Key::N, Length::ZERO)?,
            e: fields.length_or(Key::E, Length::ZERO)?,
        },
        elev: fields.length(Key::Elev)?,
    })
}

pub(super) fn control(fields: &Fields<'_>, point: PointId) -> Result<Control, Fault> {
    Ok(Control {
        point,
        position: position(fields)?,
        accuracy: accuracy(fields)?,
        label: label(fields),
    })
}

fn geocentric(fields: &Fields<'_>) -> Result<Position, Fault> {
    let xyz = Ecef(components(fields, [Key::X, Key::Y, Key::Z])?);
    fields.need(Key::X)?.require(
        xyz.radius().metres() > DEEPEST,
        "x, y and z put the point deep in the earth; check the unit, or use n=, e= and elev= for \
         plane coordinates",
    )?;
    Ok(Position::Geocentric(xyz))
}

fn position(fields: &Fields<'_>) -> Result<Position, Fault> {
    let has_xyz = fields.has_any(&[Key::X, Key::Y, Key::Z]);
    let has_lat_lon = fields.has_any(&[Key::Lat, Key::Lon]);
    let has_plane = fields.has_any(&[Key::N, Key::E]);
    let has_h = fields.has_any(&[Key::H]);
    let has_elev = fields.has_any(&[Key::Elev]);
    if has_xyz && !(has_lat_lon || has_plane || has_h || has_elev) {
        return geocentric(fields);
    }
    if has_lat_lon && !(has_xyz || has_plane) && has_h != has_elev {
        let lat = fields.angle(Key::Lat)?;
        let lon = fields.angle(Key::Lon)?;
        return Ok(if has_h {
            let h = fields.length(Key::H)?;
            Position::Geodetic(Geodetic { lat, lon, h })
        } else {
            let elev = fields.length(Key::Elev)?;
            Position::Geographic { lat, lon, elev }
        });
    }
    if has_plane && !(has_xyz || has_lat_lon || has_h) {
        let n = fields.length(Key::N)?;
        let e = fields.length(Key::E)?;
        let elev = fields.length(Key::Elev)?;
        return Ok(Position::Plane {
            plane: Plane { n, e },
            elev,
        });
    }
    Err(Fault::Forms {
        verb: fields.verb,
        forms: "x= y= z=; lat= lon= h=; lat= lon= elev=; n= e= elev=",
    })
}
