//! Telling north from east where a format leaves the order in doubt, by testing both against the
//! shots.

use super::Order;
use super::transcript::{Event, Orientation, Transcript};
use crate::book::Position;
use crate::datum::Plane;
use crate::units::Angle;
use rustc_hash::FxHashMap;

/// How many directions fit the coordinates only as they are, and how many only with the two
/// swapped.
fn votes(events: &[(u32, Event)]) -> [usize; 2] {
    let mut places: FxHashMap<&str, Plane> = FxHashMap::default();
    for (_, event) in events {
        if let Event::Point(given) = event
            && let Position::Plane { plane, .. } = given.position
        {
            places.entry(&given.name).or_insert(plane);
        }
    }
    let azimuths = |from: &str, to: &str| {
        let from = places.get(from)?;
        let to = places.get(to)?;
        let azimuth = Angle::from_radians((to.e - from.e).metres().atan2((to.n - from.n).metres()));
        (from != to).then_some([azimuth, Angle::RIGHT - azimuth])
    };
    let mut votes = [0, 0];
    let mut station = "";
    let mut zero = Some([Angle::ZERO; 2]);
    let mut vote = |observed: [Angle; 2], computed: Option<[Angle; 2]>| {
        let fits = computed.map(|computed| {
            [0, 1].map(|way| {
                (observed[way] - computed[way])
                    .nearest_zero()
                    .degrees()
                    .abs()
                    < 0.5
            })
        });
        if let Some([first, second]) = fits.filter(|[first, second]| first != second) {
            votes = [
                votes[0] + usize::from(first),
                votes[1] + usize::from(second),
            ];
        }
    };
    for (_, event) in events {
        match event {
            Event::Station(name) => (station, zero) = (name, Some([Angle::ZERO; 2])),
            Event::Orient(Orientation::Backsight {
                name,
                azimuth,
                circle,
            }) => {
                for azimuth in azimuth.iter() {
                    vote([*azimuth; 2], azimuths(station, name));
                }
                zero = azimuth
                    .map(|azimuth| [azimuth; 2])
                    .or(azimuths(station, name))
                    .map(|ways| ways.map(|azimuth| azimuth - *circle));
            }
            Event::Shot(shot) => zero.into_iter().for_each(|zero| {
                vote(
                    zero.map(|zero| zero + shot.ha),
                    azimuths(station, &shot.name),
                )
            }),
            _ => {}
        }
    }
    votes
}

/// Swaps north and east throughout, if the user or the shots say that east comes first.
pub(super) fn settle(file: &mut Transcript<'_>) {
    let Some(warn_if_silent) = file.doubtful_order else {
        return;
    };
    let Some(first) = file
        .events
        .iter()
        .find(|(_, event)| matches!(event, Event::Point(_)))
        .map(|(line, _)| *line)
    else {
        return;
    };
    file.line = first;
    let swap = match (file.supplied.order, votes(&file.events)) {
        (Some(order), _) => order == Order::EastNorth,
        (None, [as_read, swapped]) if swapped > as_read => {
            file.warn(
                "the shots show that easting comes first, so it is read that way; --order pnezd \
                 would overrule them",
            );
            true
        }
        (None, [0, 0]) if warn_if_silent => {
            file.warn(
                "nothing in the file shows the order of the coordinates, and northing is taken to \
                 be first; if not, give --order penzd",
            );
            false
        }
        (None, _) => false,
    };
    for (_, event) in file.events.iter_mut().filter(|_| swap) {
        if let Event::Point(given) = event
            && let Position::Plane { plane, .. } = &mut given.position
        {
            std::mem::swap(&mut plane.n, &mut plane.e);
        }
    }
}
