//! Stated positions: the origin, control and approximate positions.

use super::accuracy::accuracy_of;
use super::{components, label};
use crate::book::{Control, Fault, Fields, GridPoint, Key, Origin, PointId, Position, Value};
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
    let position = position(fields)?;
    let is_global = !matches!(position, Position::Plane { .. } | Position::Elevation(_));
    if let Some(value) = fields.get(Key::Datum).or(fields.get(Key::Epoch)) {
        value.require(
            is_global,
            "only x= y= z= or lat= lon= can have a frame of their own",
        )?;
    }
    Ok(Control {
        point,
        position,
        frame: super::gnss::own_frame(fields)?,
        accuracy: accuracy_of(fields, position.parts())?,
        label: label(fields),
    })
}

pub(super) fn grid_point(fields: &Fields<'_>, point: PointId) -> Result<GridPoint, Fault> {
    Ok(GridPoint {
        point,
        plane: Plane {
            n: fields.length(Key::N)?,
            e: fields.length(Key::E)?,
        },
        elev: fields.maybe(Key::Elev, Value::length)?,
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

pub(super) fn position(fields: &Fields<'_>) -> Result<Position, Fault> {
    let has_xyz = fields.has_any(&[Key::X, Key::Y, Key::Z]);
    let has_lat_lon = fields.has_any(&[Key::Lat, Key::Lon]);
    let has_plane = fields.has_any(&[Key::N, Key::E]);
    let has_h = fields.has_any(&[Key::H]);
    let has_elev = fields.has_any(&[Key::Elev]);
    if has_xyz && !(has_lat_lon || has_plane || has_h || has_elev) {
        return geocentric(fields);
    }
    let elev = fields.maybe(Key::Elev, Value::length)?;
    if has_lat_lon && !(has_xyz || has_plane || (has_h && has_elev)) {
        let lat = fields.angle(Key::Lat)?;
        let lon = fields.angle(Key::Lon)?;
        return Ok(match fields.maybe(Key::H, Value::length)? {
            Some(h) => Position::Geodetic(Geodetic { lat, lon, h }),
            None => Position::Geographic { lat, lon, elev },
        });
    }
    if !(has_xyz || has_lat_lon || has_h) {
        if has_plane {
            let n = fields.length(Key::N)?;
            let e = fields.length(Key::E)?;
            return Ok(Position::Plane {
                plane: Plane { n, e },
                elev,
            });
        }
        if let Some(elev) = elev {
            return Ok(Position::Elevation(elev));
        }
    }
    Err(Fault::Forms {
        verb: fields.verb,
        forms: "x= y= z=; lat= lon=, with h= or elev= or neither; n= e=, with or without elev=; \
                elev= alone",
    })
}
