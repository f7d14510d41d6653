//! Entries that are kept but cannot be reduced yet, and what each waits for.

use super::Survey;
use super::survey::Task;
use crate::book::{Book, EntryNo, PointId, Record};
use crate::observe::Occupation;

/// An entry that waits.
#[derive(Debug, Clone, PartialEq)]
pub struct Pending {
    pub entry: EntryNo,
    pub point: PointId,
    pub needs: String,
}

const UNTIED: &str = "an origin or a crs, to tie site and global coordinates together";

impl Survey {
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
                } else if occupation.mean(book, sight).is_some() {
                    "a distance, or an adjustment with other sights of it".to_owned()
                } else {
                    "a backsight in its round".to_owned()
                };
                (sight.target, needs)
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
        for control in self.observations.control.all(book) {
            let point = control.value.point;
            if !self
                .coordinates
                .fix(point)
                .is_some_and(|fix| fix.is_control())
            {
                add(control.entry, point, UNTIED.to_owned());
            }
        }
        for (entry, record) in book.records() {
            match *record {
                Record::Pointing(ref pointing) if pointing.setup.is_none() => {
                    add(
                        entry,
                        pointing.target,
                        "its setup, which is struck".to_owned(),
                    );
                }
                Record::Benchmark { point, .. } if self.coordinates.fix(point).is_none() => {
                    add(entry, point, format!("a position for {}", book.name(point)));
                }
                _ => {}
            }
        }
        pending.sort_by_key(|pending| pending.entry);
        pending
    }
}
