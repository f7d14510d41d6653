//! Computed points, deeds and parcels.

use super::{label, listed_points, listed_words, points};
use crate::book::{
    BoundaryRecord, Calc, Call, Construction, CurvedSide, DeedStart, Fault, Fields, Found, Heading,
    Key, Names, Parcel, PointId, Shape, Value, Writing,
};
use crate::gsdm::{CurveParts, Hand};
use crate::units::{Angle, Length, StatedArea, last_place};

const CALC_FORMS: &str = "P A az= hd=; P A B station= offset=; P A B az=a,b; \
    P A B hd=a,b side=left|right; P A B az= hd= pick=near|far; P A B C D";
const CALL_FORMS: &str = "az= hd=; or turn=left|right and radius=, with arc= or delta=";
const CURVE_KEYS: [Key; 5] = [Key::Turn, Key::Radius, Key::Arc, Key::Delta, Key::Radial];

fn hand(fields: &Fields<'_>, key: Key) -> Result<Hand, Fault> {
    let is_left = fields.need(key)?.choice()? == Hand::Left.name();
    Ok(if is_left { Hand::Left } else { Hand::Right })
}

fn construction(fields: &Fields<'_>, parents: usize) -> Result<Construction, Fault> {
    use Key::{Az, Hd, Offset, Pick, Side, Station};
    let only = |keys: &[Key]| {
        let all = [Az, Hd, Offset, Pick, Side, Station];
        all.iter()
            .all(|key| keys.contains(key) || fields.get(*key).is_none())
    };
    let has = |key| fields.get(key).is_some();
    Ok(match parents {
        1 if only(&[Az, Hd]) => Construction::Polar {
            azimuth: fields.angle(Az)?,
            distance: fields.length(Hd)?,
        },
        2 if has(Station) && only(&[Station, Offset]) => Construction::Offset {
            station: fields.length(Station)?,
            offset: fields.length_or(Offset, Length::ZERO)?,
        },
        2 if has(Az) && only(&[Az]) => {
            let radians = fields.need(Az)?.list(|part| Ok(part.angle()?.radians()))?;
            Construction::Azimuths(radians.map(Angle::from_radians))
        }
        2 if has(Hd) && only(&[Hd, Side]) => {
            let metres = fields.need(Hd)?.list(|part| Ok(part.length()?.metres()))?;
            Construction::Distances {
                distances: metres.map(Length::from_metres),
                side: hand(fields, Side)?,
            }
        }
        2 if has(Az) && only(&[Az, Hd, Pick]) => Construction::AzimuthDistance {
            azimuth: fields.angle(Az)?,
            distance: fields.length(Hd)?,
            is_far: fields.need(Pick)?.choice()? == "far",
        },
        4 if only(&[]) => Construction::Lines,
        _ => {
            return Err(Fault::Forms {
                verb: fields.verb,
                forms: CALC_FORMS,
            });
        }
    })
}

pub(super) fn calc(fields: &Fields<'_>, names: &mut Names) -> Result<BoundaryRecord, Fault> {
    let construction = construction(fields, fields.words.len().saturating_sub(1))?;
    let points = listed_points(fields, names, 2)?;
    Ok(BoundaryRecord::Calc(Calc {
        point: points[0],
        parents: points[1..].into(),
        construction,
        elev: fields.maybe(Key::Elev, Value::length)?,
        label: label(fields),
    }))
}

pub(super) fn deed(fields: &Fields<'_>, names: &mut Names) -> Result<BoundaryRecord, Fault> {
    let [name, corner] = &fields.words[..] else {
        let forms = "its name and its first corner, as in deed \"Lot 4\" D1";
        return Err(Fault::Forms {
            verb: fields.verb,
            forms,
        });
    };
    let area = |value: &Value<'_>| {
        StatedArea::parse(&value.text, value.units.length).map_err(|error| value.fault(error))
    };
    Ok(BoundaryRecord::Deed(DeedStart {
        name: name.to_string(),
        corner: names.intern(corner)?,
        area: fields.maybe(Key::Area, area)?,
        label: label(fields),
    }))
}

fn curve(fields: &Fields<'_>) -> Result<Shape, Fault> {
    let length = |key| fields.maybe(key, Value::length);
    let angle = |key| fields.maybe(key, Value::angle);
    let turn = hand(fields, Key::Turn)?;
    let parts = CurveParts {
        radius: length(Key::Radius)?,
        delta: angle(Key::Delta)?,
        arc: length(Key::Arc)?,
        chord: length(Key::Hd)?,
        tangent: None,
    };
    parts.solve().map_err(Fault::Curve)?;
    let heading = match (angle(Key::Az)?, angle(Key::Radial)?) {
        (Some(chord), _) => Heading::Chord(chord),
        (None, Some(radial)) => Heading::Radial(radial),
        (None, None) => Heading::Tangent,
    };
    Ok(Shape::Curve {
        turn,
        parts,
        heading,
    })
}

fn writing(value: &Value<'_>) -> Option<Writing> {
    let digits = value.text.trim_end_matches(char::is_alphabetic);
    let one = format!("1{}", &value.text[digits.len()..]);
    let unit = Length::parse(&one, value.units.length).ok()?;
    Some(Writing {
        unit,
        step: unit * last_place(digits),
    })
}

pub(in crate::book) fn call(fields: &Fields<'_>, corner: PointId) -> Result<Call, Fault> {
    let shape = if fields.has_any(&CURVE_KEYS) {
        curve(fields)?
    } else if fields.has_any(&[Key::Az, Key::Hd]) {
        Shape::Line {
            azimuth: fields.angle(Key::Az)?,
            distance: fields.length(Key::Hd)?,
        }
    } else if fields.has_any(&[Key::Words]) {
        Shape::Unread
    } else {
        return Err(Fault::Forms {
            verb: fields.verb,
            forms: CALL_FORMS,
        });
    };
    let lengths = [Key::Hd, Key::Arc, Key::Radius];
    Ok(Call {
        corner,
        shape,
        writing: lengths
            .into_iter()
            .find_map(|key| writing(fields.get(key)?)),
        is_tie: fields.maybe(Key::Part, Value::choice)? == Some("tie"),
        label: label(fields),
    })
}

pub(super) fn found(fields: &Fields<'_>, names: &mut Names) -> Result<BoundaryRecord, Fault> {
    let [corner, monument] = points(fields, names)?;
    Ok(BoundaryRecord::Found(Found { corner, monument }))
}

pub(super) fn parcel(fields: &Fields<'_>) -> Result<BoundaryRecord, Fault> {
    let mut fields = fields.clone();
    if fields.words.len() > 2 && fields.words.get(1) == fields.words.last() {
        fields.words.pop();
    }
    let corners = listed_words(&fields, 3)?;
    Ok(BoundaryRecord::Parcel(Parcel {
        name: fields.words[0].to_string(),
        corners: corners.iter().map(|word| word.as_ref().into()).collect(),
    }))
}

pub(super) fn arc(fields: &Fields<'_>) -> Result<BoundaryRecord, Fault> {
    let [from, to] = listed_words(fields, 2)? else {
        return Err(Fault::Names {
            verb: fields.verb,
            found: fields.words.len(),
        });
    };
    Ok(BoundaryRecord::Arc(CurvedSide {
        ends: [from, to].map(|end| end.as_ref().into()),
        radius: fields.length(Key::Radius)?,
        turn: hand(fields, Key::Turn)?,
    }))
}
