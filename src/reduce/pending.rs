//! Entries that are kept but cannot be reduced yet, and what each waits for.

use super::survey::{Task, ends};
use super::{Occupation, Survey, control};
use crate::book::{Book, Difference, EntryNo, PointId, Record};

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

    fn needs(&self, book: &Book, task: Task) -> Option<(PointId, String)> {
        Some(match task {
            Task::Setup(index) => {
                let occupation = &self.occupations[index as usize];
                (occupation.setup.station, self.setup_needs(book, occupation))
            }
            Task::Sight(index, place) => {
                let occupation = &self.occupations[index as usize];
                let sight = &occupation.sights[place as usize];
                let needs = match occupation.mean(book, sight) {
                    _ if occupation.station.is_none() => {
                        format!(
                            "its setup on {} (entry {})",
                            book.name(occupation.setup.station),
                            occupation.entry
                        )
                    }
                    Some(_) => "a distance, or an adjustment with other sights of it".to_owned(),
                    None => "a backsight in its round".to_owned(),
                };
                (sight.target, needs)
            }
            Task::Link(number) => {
                let [from, to] = ends(book.record(number))?;
                let global = matches!(book.record(number), Record::Link(link) if !matches!(link.difference, Difference::Local(_)));
                match global && !self.coordinates.system.placed {
                    true => (to, UNTIED.to_owned()),
                    false if self.coordinates.fix(to).is_some() => {
                        (from, format!("a position for {}", book.name(from)))
                    }
                    false => (
                        to,
                        format!("a position for {} or {}", book.name(from), book.name(to)),
                    ),
                }
            }
        })
    }

    /// Every entry that waits, in book order.
    pub fn pending(&self, book: &Book) -> Vec<Pending> {
        let waiting = self
            .tasks
            .iter()
            .filter(|(_, done)| !done)
            .filter_map(|(task, _)| Some((self.entry_of(*task), self.needs(book, *task)?)));
        let untied =
            control::standing(book, &mut Vec::new())
                .into_iter()
                .filter(|(number, control)| {
                    self.coordinates
                        .fix(control.point)
                        .is_none_or(|fix| fix.entry != *number)
                });
        let others = book.records().filter_map(|(number, record)| match record {
            Record::Pointing(pointing) if pointing.setup.is_none() => Some((
                number,
                (pointing.target, "its setup, which is struck".to_owned()),
            )),
            Record::Benchmark { point, .. } if self.coordinates.fix(*point).is_none() => Some((
                number,
                (*point, format!("a position for {}", book.name(*point))),
            )),
            _ => None,
        });
        let all = waiting
            .chain(untied.map(|(number, control)| (number, (control.point, UNTIED.to_owned()))))
            .chain(others);
        let mut pending: Vec<_> = all
            .map(|(entry, (point, needs))| Pending {
                entry,
                point,
                needs,
            })
            .collect();
        pending.sort_by_key(|pending| pending.entry);
        pending
    }
}
