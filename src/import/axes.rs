//! Telling north from east where a format leaves the order in doubt, by testing both against the
//! shots.

use super::transcript::{Event, Orientation, Transcript};
use crate::book::{DoubtKind, Position};
use crate::datum::Plane;
use crate::units::Angle;
use rustc_hash::FxHashMap;

/// An azimuth under each order of the coordinates.
#[derive(Clone, Copy)]
struct BothWays {
    as_read: Angle,
    swapped: Angle,
}

impl BothWays {
    fn alike(azimuth: Angle) -> Self {
        Self {
            as_read: azimuth,
            swapped: azimuth,
        }
    }

    fn turned(self, by: Angle) -> Self {
        Self {
            as_read: self.as_read + by,
            swapped: self.swapped + by,
        }
    }
}

/// How many directions fit the coordinates only as they are, and how many only with the two
/// swapped.
#[derive(Default)]
struct Votes {
    as_read: usize,
    swapped: usize,
}

impl Votes {
    fn cast(&mut self, observed: BothWays, computed: BothWays) {
        let fits = |miss: Angle| miss.nearest_zero().degrees().abs() < 0.5;
        let fits_as_read = fits(observed.as_read - computed.as_read);
        let fits_swapped = fits(observed.swapped - computed.swapped);
        if fits_as_read && !fits_swapped {
            self.as_read += 1;
        }
        if fits_swapped && !fits_as_read {
            self.swapped += 1;
        }
    }
}

/// The first plane coordinates that the file gives for each point.
type Places<'a> = FxHashMap<&'a str, Plane>;

fn places(events: &[(u32, Event)]) -> Places<'_> {
    let mut places = Places::default();
    for (_, event) in events {
        if let Event::Point(given) = event
            && let Position::Plane { plane, .. } = given.position
        {
            places.entry(&given.name).or_insert(plane);
        }
    }
    places
}

fn azimuth_between(places: &Places<'_>, from: &str, to: &str) -> Option<BothWays> {
    let from = places.get(from)?;
    let to = places.get(to)?;
    if from == to {
        return None;
    }
    let east = (to.e - from.e).metres();
    let north = (to.n - from.n).metres();
    let as_read = Angle::from_radians(east.atan2(north));
    Some(BothWays {
        as_read,
        swapped: Angle::RIGHT - as_read,
    })
}

fn votes(events: &[(u32, Event)]) -> Votes {
    let places = places(events);
    let mut votes = Votes::default();
    let mut station = "";
    // The azimuth of the circle's zero, where it is known.
    let mut zero = Some(BothWays::alike(Angle::ZERO));
    for (_, event) in events {
        match event {
            Event::Station(name) => {
                station = name;
                zero = Some(BothWays::alike(Angle::ZERO));
            }
            Event::Orient(Orientation::Backsight {
                name,
                azimuth,
                circle,
            }) => {
                let stated = azimuth.map(BothWays::alike);
                let computed = azimuth_between(&places, station, name);
                if let (Some(stated), Some(computed)) = (stated, computed) {
                    votes.cast(stated, computed);
                }
                zero = stated
                    .or(computed)
                    .zip(*circle)
                    .map(|(azimuth, circle)| azimuth.turned(-circle));
            }
            Event::Shot(shot) => {
                if let Some(zero) = zero
                    && let Some(computed) = azimuth_between(&places, station, &shot.name)
                    && let Some(ha) = shot.ha
                {
                    votes.cast(zero.turned(ha), computed);
                }
            }
            _ => {}
        }
    }
    votes
}

/// Whether east comes first, by the user's word or else by the shots.
fn is_east_first(file: &mut Transcript<'_>, warn_if_silent: bool) -> bool {
    let votes = votes(&file.events);
    let by_the_shots = (votes.swapped != votes.as_read).then_some(votes.swapped > votes.as_read);
    if let Some(supplied) = file.supplied_east_first() {
        if by_the_shots == Some(!supplied) {
            let text = "the shots fit the coordinates only in the other order; leave out --order";
            file.doubt(DoubtKind::Disagrees, text);
        }
        return supplied;
    }
    if by_the_shots == Some(true) {
        file.warn("the shots show that easting comes first, so it is read that way");
        return true;
    }
    if votes.as_read == 0 && warn_if_silent {
        file.assume(
            "nothing in the file shows the order of the coordinates, and northing is taken to \
             be first; if not, give --order penzd",
        );
    }
    false
}

/// Swaps north and east throughout, if the user or the shots say that east comes first.
pub(super) fn settle(file: &mut Transcript<'_>) {
    let Some(warn_if_silent) = file.doubtful_order else {
        return;
    };
    let first_point = file
        .events
        .iter()
        .find(|(_, event)| matches!(event, Event::Point(_)));
    let Some((line, _)) = first_point else {
        return;
    };
    file.line = *line;
    if !is_east_first(file, warn_if_silent) {
        return;
    }
    for (_, event) in &mut file.events {
        if let Event::Point(given) = event
            && let Position::Plane { plane, .. } = &mut given.position
        {
            std::mem::swap(&mut plane.n, &mut plane.e);
        }
    }
}
