//! A book together with its survey, kept in step as entries are added.

use super::{Fix, ReduceError, Settled, Start, Survey, View};
use crate::book::{Book, BookError, Bookmark, Effect, Entry, EntryNo, Key, PointId};
use crate::datum::GeoidShelf;
use crate::gsdm::Enu;
use crate::observe::{Occupation, Sight};
use crate::units::Length;
use std::sync::Arc;

/// A point that moves by less than this, in metres, is not listed.
const LEAST_MOVE: f64 = 1e-4;

/// Why entries were refused.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum JobError {
    #[error(transparent)]
    Book(#[from] BookError),
    #[error(transparent)]
    Reduce(#[from] ReduceError),
}

impl JobError {
    pub fn place(&self) -> crate::book::Place {
        match self {
            Self::Book(error) => error.place,
            Self::Reduce(error) => error.place,
        }
    }

    /// The cause without its place, for the entry that is being typed.
    pub fn cause(&self) -> String {
        match self {
            Self::Book(error) => error.fault.to_string(),
            Self::Reduce(error) => error.cause.to_string(),
        }
    }
}

/// A book, reduced.
#[derive(Clone)]
pub struct Job {
    pub book: Book,
    pub survey: Survey,
    pub shelf: GeoidShelf,
}

/// What it takes to go back to a job as it was before some entries were added.
pub enum Before {
    Appended {
        length: usize,
        bookmark: Box<Bookmark>,
    },
    Replayed(Box<Job>),
}

/// What a change to the book does to one point.
#[derive(Debug, Clone, PartialEq)]
pub enum Moved {
    /// By this much; the up component is the change of elevation.
    By(Enu),
    Lost,
    Gained,
    LostHeight,
    GainedHeight,
}

/// What becomes of the points that have no place in plan, before or after.
fn moves_in_height_alone(old: View<'_>, new: View<'_>) -> Vec<(String, Moved)> {
    let elevation =
        |view: View<'_>, name| view.coordinates.elevation(view.book.names().find(name)?);
    let of_old = old.coordinates.heights.alone.iter().map(|id| old.name(*id));
    let of_new = new.coordinates.heights.alone.iter().map(|id| new.name(*id));
    let gained = of_new.filter(|name| old.point(name).is_err());
    let moved = |name| match (elevation(old, name), elevation(new, name)) {
        (Some(before), Some(after)) => {
            let step = Enu::new(Length::ZERO, Length::ZERO, after - before);
            (step.0.amax() >= LEAST_MOVE).then_some(Moved::By(step))
        }
        (Some(_), None) => Some(Moved::LostHeight),
        (None, _) => Some(Moved::GainedHeight),
    };
    let names = of_old.chain(gained);
    names
        .filter_map(|name| Some((name.to_owned(), moved(name)?)))
        .collect()
}

impl Job {
    pub fn new(entries: Vec<Entry>, shelf: GeoidShelf) -> Result<Self, JobError> {
        Self::of(Book::new(entries)?, shelf)
    }

    pub fn of(mut book: Book, shelf: GeoidShelf) -> Result<Self, JobError> {
        /// The geoid and the site's height bear on a fit only slightly, so it settles in two.
        const MOST_FITS: usize = 5;
        let mut survey = Survey::of(&book, &shelf, &Start::default())?;
        for _ in 0..MOST_FITS {
            match &survey.coordinates.grid_fit {
                Some(fit) if !fit.is_met_by(book.placement().copied()) => {
                    book.place_site(fit.placement);
                    survey = Survey::of(&book, &shelf, &Start::default())?;
                }
                _ => break,
            }
        }
        Ok(Self {
            book,
            survey,
            shelf,
        })
    }

    /// A job that is reduced from `start`, with its site left where it is.
    pub fn from_start(book: Book, shelf: GeoidShelf, start: &Start) -> Result<Self, ReduceError> {
        Ok(Self {
            survey: Survey::of(&book, &shelf, start)?,
            book,
            shelf,
        })
    }

    /// A job whose later entries build on adjusted coordinates.
    pub fn upon(
        mut book: Book,
        shelf: GeoidShelf,
        settled: Arc<Settled>,
    ) -> Result<Self, ReduceError> {
        if let Some(placement) = settled.coordinates.system.placement {
            book.place_site(placement);
        }
        let start = Start {
            settled: Some(settled),
            ..Start::default()
        };
        Self::from_start(book, shelf, &start)
    }

    /// This job with more entries, reduced again from the start.
    pub fn with(&self, entries: &[Entry]) -> Result<Self, JobError> {
        let book = self.book.with(entries)?;
        match &self.survey.settled {
            Some(settled) => Ok(Self::upon(book, self.shelf.clone(), settled.clone())?),
            None => Self::of(book, self.shelf.clone()),
        }
    }

    pub fn view(&self) -> View<'_> {
        View {
            book: &self.book,
            coordinates: &self.survey.coordinates,
        }
    }

    /// The setup that the next pointing would belong to.
    pub fn open_occupation(&self) -> Option<&Occupation> {
        self.survey.occupation(self.book.open_setup()?)
    }

    /// The sight that a pointing is part of.
    pub fn sight_of(&self, entry: EntryNo) -> Option<&Sight> {
        let occupation = self.survey.occupation(self.book.pointing(entry)?.setup?)?;
        occupation.sights.get(occupation.place_of_entry(entry)?)
    }

    /// Every pointing of the sight that an entry is part of; or else the entry alone.
    pub fn pointings_with(&self, entry: EntryNo) -> Vec<EntryNo> {
        self.sight_of(entry)
            .map_or(vec![entry], |sight| sight.entries.to_vec())
    }

    pub fn has_position(&self, point: PointId) -> bool {
        self.survey.coordinates.fix(point).is_some()
    }

    /// Whether an entry can be added without replaying the whole book.
    pub fn is_quick(&self, entry: &Entry) -> bool {
        let effect = entry.verb().effect();
        let is_late = entry.verb().is_pointing() && entry.get(Key::Setup).is_some();
        self.survey.incremental && matches!(effect, Effect::Nothing | Effect::Onward) && !is_late
    }

    /// Adds entries, all or none.
    pub fn add(&mut self, entries: &[Entry]) -> Result<Before, JobError> {
        if !entries.iter().all(|entry| self.is_quick(entry)) {
            return self.add_by_replay(entries);
        }
        let length = self.book.len();
        let mark = self.book.bookmark();
        if let Err(error) = entries
            .iter()
            .try_for_each(|entry| self.book.push(entry.clone()))
        {
            self.book.rewind(mark);
            return Err(error.into());
        }
        let before = Before::Appended {
            length,
            bookmark: Box::new(mark),
        };
        match self.survey.resume(&self.book, length) {
            Ok(()) if !self.survey.is_outgrown(&self.book, length) => Ok(before),
            // Only the whole book can say what these entries do, or that they are at fault.
            Ok(()) | Err(_) => {
                self.take_back(before);
                self.add_by_replay(entries)
            }
        }
    }

    fn add_by_replay(&mut self, entries: &[Entry]) -> Result<Before, JobError> {
        let next = self.with(entries)?;
        Ok(Before::Replayed(Box::new(std::mem::replace(self, next))))
    }

    /// Takes back the last addition.
    pub fn take_back(&mut self, before: Before) {
        match before {
            Before::Replayed(job) => *self = *job,
            Before::Appended { length, bookmark } => {
                self.book.rewind(*bookmark);
                // These entries reduced a moment ago, from the same checkpoint and the same geoid
                // nodes.
                let resumed = self.survey.resume(&self.book, length);
                debug_assert!(resumed.is_ok());
            }
        }
    }

    /// What `look` sees with the entries added. The job is left as it was.
    pub fn trial<T>(
        &mut self,
        entries: &[Entry],
        look: impl FnOnce(&Self) -> T,
    ) -> Result<T, JobError> {
        let before = self.add(entries)?;
        let seen = look(self);
        self.take_back(before);
        Ok(seen)
    }

    /// The points that stand elsewhere in `after`, by a tenth of a millimetre or more: lost ones
    /// first, then by distance.
    pub fn moves(&self, after: &Self) -> Vec<(String, Moved)> {
        let old = self.view();
        let new = after.view();
        let counterpart = |id, from: View<'_>, to: View<'_>| {
            let same_number = (from.name(id) == to.name(id)).then_some(id);
            same_number
                .or_else(|| to.book.names().find(from.name(id)))
                .and_then(|id| to.coordinates.fix(id).copied())
        };
        let before = &old.coordinates.system;
        let now = &new.coordinates.system;
        let changes = old.coordinates.fixes().iter().filter_map(|(id, fix)| {
            let Some(Fix { xyz, height, .. }) = counterpart(*id, old, new) else {
                return Some((*id, Moved::Lost));
            };
            match (fix.height.is_known(), height.is_known()) {
                (true, false) => return Some((*id, Moved::LostHeight)),
                (false, true) => return Some((*id, Moved::GainedHeight)),
                (true, true) | (false, false) => {}
            }
            let (from, frame) = before.ellipsoid.locate(fix.xyz);
            let to = now.ellipsoid.geodetic(xyz);
            let mut step = frame.to_enu(xyz - fix.xyz);
            if !before.placed || !now.placed {
                // An unplaced book is at a nominal spot, so only northings and eastings can be
                // compared.
                let from = before.plane(fix.xyz, from).ok()?;
                let to = now.plane(xyz, to).ok()?;
                step = Enu::new(to.e - from.e, to.n - from.n, step.u());
            }
            let rise = now.elevation(to).ok()? - before.elevation(from).ok()?;
            step.0.z = if height.is_known() {
                rise.metres()
            } else {
                0.0
            };
            (step.0.amax() >= LEAST_MOVE).then_some((*id, Moved::By(step)))
        });
        let gained = new
            .coordinates
            .fixes()
            .iter()
            .filter(|(id, _)| counterpart(*id, new, old).is_none());
        let mut moves: Vec<_> = changes
            .map(|(id, moved)| (old.name(id).to_owned(), moved))
            .chain(gained.map(|(id, _)| (new.name(*id).to_owned(), Moved::Gained)))
            .chain(moves_in_height_alone(old, new))
            .collect();
        moves.sort_by_cached_key(|(_, moved)| {
            std::cmp::Reverse(if let Moved::By(step) = moved {
                (step.0.norm() * 1e4) as u64
            } else {
                u64::MAX
            })
        });
        moves
    }
}
