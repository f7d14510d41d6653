//! A backsight's stated azimuth, tested against the file's own coordinates.

use crate::book::{DoubtKind, Position};
use crate::datum::Plane;
use crate::import::transcript::{Event, Orientation, Transcript};
use crate::units::{Angle, Length};
use rustc_hash::{FxHashMap, FxHashSet};

/// The two disagree where they differ by this angle, and by this much at the backsight.
const IN_ANGLE: Angle = Angle::from_seconds(300.0);
const IN_PLACE: Length = Length::from_metres(0.05);

fn is_at_zero(plane: Plane) -> bool {
    plane.n == Length::ZERO && plane.e == Length::ZERO
}

fn disagree(from: Plane, to: Plane, stated: Angle) -> bool {
    let (north, east) = ((to.n - from.n).metres(), (to.e - from.e).metres());
    let miss = (Angle::from_radians(east.atan2(north)) - stated)
        .nearest_zero()
        .abs();
    miss > IN_ANGLE && miss.radians() * north.hypot(east) > IN_PLACE.metres()
}

/// A collector stores a backsight that has only an azimuth at north 0, east 0. Those coordinates
/// are taken away, and any other disagreement is a doubt.
pub(super) fn test_azimuths(file: &mut Transcript<'_>) {
    let events = std::mem::take(&mut file.events);
    let mut places: FxHashMap<&str, Plane> = FxHashMap::default();
    let mut placeholders: FxHashSet<String> = FxHashSet::default();
    let mut station = "";
    for (line, event) in &events {
        file.line = *line;
        match event {
            Event::Station(name) => station = name,
            Event::Point(given) => {
                if let Position::Plane { plane, .. } = given.position {
                    places.insert(&given.name, plane);
                }
            }
            Event::Orient(Orientation::Backsight {
                name,
                azimuth: Some(stated),
                ..
            }) => {
                let ends = places.get(station).zip(places.get(name.as_str()));
                match ends.filter(|(from, to)| disagree(**from, **to, *stated)) {
                    Some((_, to)) if is_at_zero(*to) => {
                        file.warn(format!("{name} is stored at north 0, east 0, which is not on its azimuth; only the azimuth is used"));
                        placeholders.insert(name.clone());
                    }
                    // Many collectors write 0 for an azimuth that they leave to the coordinates.
                    Some(_) if *stated != Angle::ZERO => file.doubt(
                        DoubtKind::Disagrees,
                        format!("the file's azimuth from {station} to {name} is not that of its coordinates, which are used"),
                    ),
                    _ => {}
                }
            }
            _ => {}
        }
    }
    let is_placeholder = |event: &Event| {
        matches!(event, Event::Point(given) if placeholders.contains(&given.name)
            && matches!(given.position, Position::Plane { plane, .. } if is_at_zero(plane)))
    };
    file.events = events
        .into_iter()
        .filter(|(_, event)| !is_placeholder(event))
        .collect();
}
