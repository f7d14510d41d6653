//! Entries that are kept but cannot be reduced yet, and what each waits for.

use super::survey::Task;
use super::{CoordinateError, Survey, grid_points};
use crate::book::{Book, EntryNo, PointId, Record, Verb};
use crate::observe::Occupation;

/// An entry that waits.
#[derive(Debug, Clone, PartialEq)]
pub struct Pending {
    pub entry: EntryNo,
    pub point: PointId,
    pub needs: String,
}

const UNTIED: &str = "an origin or a crs, to tie site and global coordinates together";

const UNPLACED: &str = "the site to be on the globe; `place` it by fixes on two of its points, or add an origin or a crs";
const UNLEVELLED: &str = "an elevation for any point of its line; add a bench mark";
const BY_ADJUSTMENT: &str = "`adjust` may fix it from the whole network";

impl Survey {
    /// What a `dist`, `azimuth` or `angle` waits for.
    fn plan_needs(&self, book: &Book, entry: EntryNo) -> Option<(PointId, String)> {
        let points = book.record(entry).points();
        let unknown: Vec<_> = points
            .into_iter()
            .filter(|point| self.coordinates.fix(*point).is_none())
            .collect();
        let needs = match unknown[..] {
            [] => return None,
            [_] => "another measurement from a known point that crosses this one; two that cross \
                    twice need a third, or an approx on the right side"
                .to_owned(),
            [first, ..] => format!("a position for {}; {BY_ADJUSTMENT}", book.name(first)),
        };
        Some((*unknown.last()?, needs))
    }

    /// What a setup that is not reduced waits for.
    pub fn setup_needs(&self, book: &Book, occupation: &Occupation) -> String {
        let known = |point: PointId| self.coordinates.fix(point).is_some();
        let station = book.name(occupation.setup.station);
        match occupation.sights.iter().find(|sight| sight.backsight) {
            None if !known(occupation.setup.station) => format!("a position for {station}"),
            Some(_) if !known(occupation.setup.station) => {
                format!("a position for {station}, or more backsights to known points to resect it")
            }
            None => "a backsight, or circle=azimuth".to_owned(),
            Some(sight) if known(sight.target) => {
                format!("a backsight that is not plumb with {station}")
            }
            Some(sight) => format!(
                "a position for the backsight {}, or its az=",
                book.name(sight.target)
            ),
        }
    }

    fn needs(&self, book: &Book, task: Task) -> Option<Pending> {
        let (point, needs) = match task {
            Task::Setup(setup) => {
                let occupation = &self.occupations()[setup];
                (occupation.setup.station, self.setup_needs(book, occupation))
            }
            Task::Sight(id) => {
                let occupation = &self.occupations()[id.setup];
                let sight = self.sight_at(id);
                let needs = if self.stations[id.setup].is_none() {
                    let station = book.name(occupation.setup.station);
                    format!("its setup on {station} (entry {})", occupation.entry)
                } else if let Some(mean) = occupation.mean(book, sight) {
                    match mean.readings.ha {
                        Some(_) => {
                            "a distance, or a sight from another station that crosses this one"
                        }
                        None => "a circle reading, or another measurement that crosses this one",
                    }
                    .to_owned()
                } else {
                    "a backsight in its round".to_owned()
                };
                (sight.target, needs)
            }
            Task::Level(setup) => {
                let setup = &self.observations.levels.setups[setup];
                match setup.backsight() {
                    Some(backsight) => (backsight.target, UNLEVELLED.to_owned()),
                    None => (setup.sights.first()?.target, "a backsight".to_owned()),
                }
            }
            Task::Run(entry) => (book.run(entry)?.from, UNLEVELLED.to_owned()),
            Task::Link(entry) if let Some(fix) = book.gnss_fix(entry) => {
                (fix.point, UNPLACED.to_owned())
            }
            Task::Link(entry) if book.record(entry).computes() => {
                let parent = book.name(self.parent_lacking(book, entry)?);
                (
                    *book.record(entry).points().first()?,
                    format!("a position for {parent}"),
                )
            }
            Task::Link(entry) if matches!(book.record(entry), Record::Plan(_)) => {
                self.plan_needs(book, entry)?
            }
            Task::Link(entry) => {
                let [from, to] = book.record(entry).points()[..] else {
                    return None;
                };
                if self.is_untied(book, entry) {
                    (to, UNTIED.to_owned())
                } else if self.coordinates.fix(to).is_some() {
                    (from, format!("a position for {}", book.name(from)))
                } else {
                    (
                        to,
                        format!("a position for {} or {}", book.name(from), book.name(to)),
                    )
                }
            }
        };
        Some(Pending {
            entry: self.entry_of(task),
            point,
            needs,
        })
    }

    /// Every entry that waits, in book order.
    pub fn pending(&self, book: &Book) -> Vec<Pending> {
        let undone = self.tasks.iter().filter(|planned| !planned.done);
        let mut pending: Vec<_> = undone
            .filter_map(|planned| self.needs(book, planned.task))
            .collect();
        let mut add = |entry, point, needs: String| {
            pending.push(Pending {
                entry,
                point,
                needs,
            })
        };
        let controls = self.observations.control.all().iter();
        for stated in controls.filter_map(|control| control.in_plan(book)) {
            let point = stated.value.point;
            if self
                .coordinates
                .fix(point)
                .is_some_and(|fix| fix.is_control())
            {
                continue;
            }
            let needs = match self
                .coordinates
                .system
                .position(stated.entry, stated.value.position)
            {
                Err(CoordinateError::FarFromSite) => {
                    "coordinates within 500 km of the point of beginning, or a crs if the \
                     control is on a grid"
                }
                _ => UNTIED,
            };
            add(stated.entry, point, needs.to_owned());
        }
        for stray in &self.deeds.strays {
            for point in book.record(stray.entry).points().into_iter().take(1) {
                add(stray.entry, point, stray.value.to_owned());
            }
        }
        for stated in grid_points(book) {
            let point = stated.value.point;
            let needs = if self.coordinates.fix(point).is_none() {
                format!("a position for {}", book.name(point))
            } else if self.coordinates.system.site_level().is_none() {
                "a job on assumed coordinates; this one is not, so enter it as control".to_owned()
            } else if book.placement().is_none() {
                "the grid coordinates of another point that was fixed above the first grid line"
                    .to_owned()
            } else {
                continue;
            };
            add(stated.entry, point, needs);
        }
        if let Some(place) = book.placing() {
            let fixes = &self.observations.control.placing_fixes;
            for &point in place.value {
                let name = book.name(point);
                let needs = if self.coordinates.system.site_level().is_none() {
                    "a job on site coordinates; this one is on the globe already".to_owned()
                } else if !fixes.iter().any(|own| book.record(*own).mentions(point)) {
                    format!("a fix on {name}")
                } else if self.coordinates.fix(point).is_none() {
                    format!("site coordinates for {name}")
                } else if book.placement().is_none() {
                    "another of its points, well apart, with a fix and site coordinates".to_owned()
                } else {
                    continue;
                };
                add(place.entry, point, needs);
            }
        }
        // Only a strike leaves a pointing with no setup.
        let has_strikes = book.live(Verb::Strike).next().is_some();
        for entry in book.numbers().take_while(|_| has_strikes) {
            if let Some(pointing) = book
                .pointing(entry)
                .filter(|pointing| pointing.setup.is_none())
            {
                add(
                    entry,
                    pointing.target,
                    "its setup, which is struck".to_owned(),
                );
            }
            if let Some(rod) = book.rod(entry).filter(|rod| rod.level.is_none()) {
                add(entry, rod.target, "its level, which is struck".to_owned());
            }
        }
        pending.sort_by_key(|pending| pending.entry);
        pending
    }
}
