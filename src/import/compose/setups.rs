//! Opening a setup: where its station stands, and what orients it.

use super::{Composer, Events, Open};
use crate::book::{Draft, Key, Position, Verb};
use crate::gsdm::{Enu, Polar};
use crate::import::transcript::{Event, Given, Orientation, RawShot};
use crate::import::{Need, Problem, Typed};
use crate::units::{Angle, Length};

/// A backsight's name, and its azimuth if the file gives one.
pub(super) type Backsight = (String, Option<Angle>);

/// A shot to the backsight's name is a backsight only if the circle reads within this of the
/// backsight's.
const ON_THE_BACKSIGHT: Angle = Angle::from_seconds(600.0);

/// The shots up to the next station or orientation.
fn shots_ahead(events: &Events) -> impl Iterator<Item = &RawShot> + Clone {
    let own = events
        .iter()
        .take_while(|(_, event)| !matches!(event, Event::Station(_) | Event::Orient(_)));
    own.filter_map(|(_, event)| {
        if let Event::Shot(shot) = event {
            Some(&**shot)
        } else {
            None
        }
    })
    .filter(|shot| shot.rejected.is_none() && !shot.is_azimuth)
}

/// The events up to the next change of HI.
fn at_this_height(events: &Events, hi: Option<Length>) -> &Events {
    let ends = |(_, event): &(u32, Event)| {
        matches!(event, Event::Station(_) | Event::Orient(_))
            || matches!(event, Event::SetUpAgain)
            || matches!(event, Event::Hi(other) if *other != hi)
    };
    &events[..events.iter().position(ends).unwrap_or(events.len())]
}

/// From the instrument to the prism, with the circle's zero for north.
fn line_of(shot: &RawShot) -> Option<Enu> {
    let azimuth = shot.ha?;
    let Some(level) = shot.hd else {
        return Some(
            Polar {
                azimuth,
                zenith: shot.za?,
                slope: shot.sd?,
            }
            .to_enu(),
        );
    };
    Some(Enu::new(Length::ZERO, level, shot.vd.unwrap_or_default()).turned(azimuth))
}

impl Composer<'_, '_> {
    /// Whether something in the file orients the job, so that no azimuth need be assumed.
    fn is_oriented_elsewhere(&self) -> bool {
        let file = &self.file;
        let has_other_control =
            self.outline.has_coordinates.len() > 1 || self.outline.has_approximations;
        self.outline.has_bearings()
            || (file.azimuths_hold && !file.azimuths.is_empty())
            || (file.is_network && has_other_control)
    }

    /// The HI of the setup for the shots `ahead`, and whether it is the user's. A setup whose shots
    /// need none is in plan alone.
    fn hi_for(&mut self, ahead: &Events) -> (String, bool) {
        let needs_one = ahead
            .iter()
            .any(|(_, event)| matches!(event, Event::Shot(shot) if shot.needs_heights()));
        let supplied = self.file.supplied.hi.as_ref();
        if self.hi.is_none() && supplied.is_none() && !needs_one {
            return ("none".to_owned(), false);
        }
        self.height(self.hi, supplied, Need::Hi)
    }

    /// Gives the first station a position if nothing else has one, or if it is unnamed and its
    /// shots come with coordinates: without that nothing would reduce.
    fn assume_position(&mut self, name: &str, named: bool, makes_heights: bool, ahead: &Events) {
        let backwards = ahead.windows(2).take(200).find_map(|pair| match pair {
            [(_, Event::Shot(shot)), (_, Event::Point(given))]
                if shot.name == given.name && !named =>
            {
                let Position::Plane { plane, elev } = given.position else {
                    return None;
                };
                let line = line_of(shot)?;
                let supplied = |typed: &Option<Typed>| {
                    Length::parse(&typed.as_ref()?.0, self.writer.units.length).ok()
                };
                let hi = self.hi.or(supplied(&self.file.supplied.hi));
                let hr = self.hr.or(supplied(&self.file.supplied.hr));
                let below = || Some(elev.filter(|_| shot.needs_heights())? - line.u() - hi? + hr?);
                Some((
                    Given::plane(name, plane.n - line.n(), plane.e - line.e(), below()),
                    "worked back from the file's coordinates of its first shot",
                ))
            }
            _ => None,
        });
        let nothing_known = self.outline.has_coordinates.is_empty()
            && !self.outline.has_approximations
            && self.control.is_empty()
            && self
                .book
                .is_none_or(|job| job.survey.coordinates.len() == 0);
        let (elev, how) = if makes_heights {
            (
                Some(Length::ZERO),
                "assumed to be north 0, east 0, elevation 0",
            )
        } else {
            (None, "assumed to be north 0, east 0")
        };
        let at_zero =
            nothing_known.then(|| (Given::plane(name, Length::ZERO, Length::ZERO, elev), how));
        if let Some((given, how)) = backwards.or(at_zero) {
            self.file.assume(format!(
                "the file gives no position for {name}; it is {how}"
            ));
            self.write(
                self.writer.control(&given, None).with(
                    Key::Supplied,
                    if given.position.parts().height {
                        "n,e,elev"
                    } else {
                        "n,e"
                    },
                ),
                None,
            );
            self.control.insert(given.name, given.position);
        }
    }

    /// The circle reading stands for the azimuth of the job's first backsight, if nothing else
    /// gives one.
    fn first_azimuth(&mut self, station: &str, name: &str, circle: Angle) -> Option<Angle> {
        let is_needed = self.occupied.is_empty()
            && !self.is_oriented_elsewhere()
            && self.has_position(station)
            && !self.has_position(name)
            && !self.outline.has_coordinates.contains(name);
        is_needed.then(|| {
            self.file.assume(format!(
                "the file gives no azimuth or position for the first backsight, {name}; \
                 its circle reading is taken as its azimuth"
            ));
            circle
        })
    }

    /// The backsights among the shots ahead, the circle reading that must stand in for them if
    /// there are none, and whether the circle reads azimuths.
    fn orient(&mut self, station: &str, ahead: &Events) -> (Vec<Backsight>, Option<Angle>, bool) {
        let shots = shots_ahead(ahead);
        let stated = |to: &str| {
            self.file
                .azimuths
                .iter()
                .find(|line| line.0 == station && line.1 == to)
                .map(|line| line.2)
        };
        let is_usable = |shot: &&RawShot| {
            self.has_position(&shot.name)
                || stated(&shot.name).is_some()
                || self.outline.has_bearing(station, &shot.name)
        };
        let mut marked: Vec<_> = shots
            .clone()
            .filter(|shot| shot.verb == Verb::Bs && !shot.name.is_empty())
            .map(|shot| (shot.name.clone(), stated(&shot.name)))
            .collect();
        let others = shots
            .clone()
            .filter(|shot| shot.name != station && !shot.name.is_empty());
        let chosen = |shot: Option<&RawShot>| {
            shot.map(|shot| (shot.name.clone(), stated(&shot.name)))
                .into_iter()
                .collect::<Vec<_>>()
        };
        match self.orientation.clone() {
            Orientation::Backsight {
                name,
                azimuth,
                circle,
            } => {
                let azimuth = azimuth.or(stated(&name));
                let is_near = |ha: Angle| {
                    circle.is_none_or(|circle| {
                        ((ha - circle) * 2.0).nearest_zero().abs() < ON_THE_BACKSIGHT * 2.0
                    })
                };
                let on_it = |shot: &RawShot| {
                    shot.name == name && (shot.verb == Verb::Bs || shot.ha.is_some_and(is_near))
                };
                let pointing = shots.clone().find(|shot| !name.is_empty() && on_it(shot));
                let observed = pointing.is_some();
                let circle = circle.or(pointing.and_then(|shot| shot.ha));
                if !observed && (self.circle_kept || !marked.is_empty()) {
                    return (marked, None, false);
                }
                let Some(circle) = circle else {
                    self.file.leave_unread(format!(
                        "the circle reading on the backsight from {station} is blank, and no \
                         shot gives it, so the setup is not oriented; mend the file"
                    ));
                    return (marked, None, false);
                };
                if !observed
                    && azimuth == Some(circle)
                    && !self.has_position(&name)
                    && !self.outline.has_coordinates.contains(&name)
                {
                    return (marked, None, true);
                }
                let name = if name.is_empty() || name == station {
                    let invented = self.invent("backsight");
                    self.backsight_alias = Some(invented.clone()).filter(|_| name == station);
                    marked.retain(|(other, _)| other != station);
                    invented
                } else {
                    name
                };
                let azimuth = azimuth.or_else(|| self.first_azimuth(station, &name, circle));
                marked.insert(0, (name, azimuth));
                (marked, (!observed).then_some(circle), false)
            }
            Orientation::Unneeded => (marked, None, false),
            _ if !marked.is_empty() || self.circle_kept => {
                let is_oriented = shots.clone().any(|shot| is_usable(&shot));
                let first = shots
                    .clone()
                    .find(|shot| shot.verb == Verb::Bs)
                    .filter(|_| !is_oriented);
                if let Some(circle) = first.and_then(|shot| shot.ha)
                    && let Some((name, azimuth)) = marked.first_mut()
                {
                    *azimuth = self.first_azimuth(station, name, circle);
                }
                (marked, None, false)
            }
            Orientation::Azimuths => (marked, None, true),
            Orientation::Arbitrary if !self.has_position(station) => {
                let known: Vec<_> = others
                    .clone()
                    .filter(is_usable)
                    .flat_map(|shot| chosen(Some(shot)))
                    .collect();
                (
                    if known.is_empty() {
                        chosen(others.clone().next())
                    } else {
                        known
                    },
                    None,
                    false,
                )
            }
            Orientation::Arbitrary => {
                let usable = others.clone().find(is_usable);
                let mut backsights = chosen(usable.or(others.clone().next()));
                for shot in others.filter(|shot| !self.has_position(&shot.name)) {
                    let backsight = (shot.name.clone(), stated(&shot.name));
                    if backsight.1.is_some() && !backsights.contains(&backsight) {
                        backsights.push(backsight);
                    }
                }
                (backsights, None, false)
            }
            Orientation::Unstated => {
                let found = chosen(others.clone().find(|shot| {
                    self.occupied.contains(&shot.name)
                        || self.control.contains_key(&shot.name)
                        || self.in_book(&shot.name) == Some(true)
                }));
                self.file.assume(match found.is_empty() {
                    true => "no backsight is marked, so the circle is taken to read azimuths",
                    false => {
                        "no backsight is marked, so the first shot to an earlier station or to \
                         control is taken as one"
                    }
                });
                let azimuths = found.is_empty();
                (found, None, azimuths)
            }
        }
    }

    /// Writes the `setup` entry for the shots that start `ahead`.
    pub(super) fn open(&mut self, for_azimuths: bool, ahead: &Events) -> Result<(), Problem> {
        let named = self.station.clone().filter(|name| !name.is_empty());
        let station = named.clone().unwrap_or_else(|| self.invent("station"));
        let (hi, supplied) = self.hi_for(at_this_height(ahead, self.hi));
        let makes_heights = hi != "none";
        if !self.has_position(&station) && !self.outline.has_coordinates.contains(&station) {
            self.assume_position(&station, named.is_some(), makes_heights, ahead);
        }
        let (mut backsights, direction, azimuths) = if for_azimuths {
            (Vec::new(), None, true)
        } else {
            self.orient(&station, at_this_height(ahead, self.hi))
        };
        // An azimuth is wanted only where the two positions cannot give one.
        let positioned = |name: &str| self.has_position(name);
        for (_, azimuth) in backsights.iter_mut().filter(|(name, _)| {
            positioned(name)
                && (positioned(&station) || self.outline.has_coordinates.contains(&station))
        }) {
            *azimuth = None;
        }
        let with_azimuth = backsights.iter().filter(|(_, azimuth)| azimuth.is_some());
        self.oriented_along
            .extend(with_azimuth.map(|(name, _)| [station.clone(), name.clone()]));
        if let Orientation::Backsight { name, .. } = &self.orientation
            && azimuths
        {
            self.oriented_along.insert([station.clone(), name.clone()]);
        }
        let circle = if azimuths {
            "azimuth"
        } else if backsights.is_empty()
            && self.circle_kept
            && self.orientation != Orientation::Unneeded
        {
            "kept"
        } else {
            ""
        };
        let north = if azimuths || backsights.iter().any(|(_, azimuth)| azimuth.is_some()) {
            "grid"
        } else {
            ""
        };
        let setup = Draft::new(Verb::Setup)
            .word(&station)
            .with(Key::Hi, hi)
            .maybe(Key::Circle, circle)
            .maybe(Key::North, north);
        let refuse = |fault: crate::book::Fault| {
            Problem::Garbled(format!("the setup on {station:?} cannot be read: {fault}"))
        };
        self.writer
            .write(
                self.file.line,
                setup.maybe(Key::Supplied, if supplied { "hi" } else { "" }),
            )
            .map_err(refuse)?;
        if let Some((circle, (name, azimuth))) = direction.zip(backsights.first_mut()) {
            let azimuth = azimuth
                .take()
                .map(|azimuth| self.writer.angle(azimuth.on_circle()))
                .unwrap_or_default();
            self.write(
                Draft::new(Verb::Bs)
                    .word(name)
                    .with(Key::Hr, "none")
                    .with(Key::Ha, self.writer.angle(circle.on_circle()))
                    .maybe(Key::Az, azimuth),
                None,
            );
            backsights.remove(0);
        }
        self.occupied.insert(station.clone());
        self.station = Some(station);
        self.circle_kept = !for_azimuths;
        self.open = Some(Open {
            for_azimuths,
            makes_heights,
            backsights,
        });
        Ok(())
    }
}
