//! A deed, gathered from its entries.

use super::{DeedClosure, run};
use crate::book::{
    Book, BoundaryRecord, Call, DeedStart, EntryNo, Found, PointId, Shape, Stated, Verb,
};
use crate::gsdm::{Side, Spot};
use rustc_hash::FxHashMap;

/// A stated area may be out by this share of itself, besides its rounding.
const MORE_OR_LESS: f64 = 0.001;

/// Each corner carries the errors of each monument, so these two bound a deed's memory.
const MOST_CALLS: usize = 25_000;
const MOST_MONUMENTS: usize = 200;

const STRUCK_DEED: &str = "its deed, which is struck";

#[derive(Debug, Clone)]
pub struct Deed {
    pub entry: EntryNo,
    pub start: DeedStart,
    /// Those of the tie come first.
    pub calls: Vec<Stated<Call>>,
    /// One for each call, in the deed's own bearings. None for a call that cannot be run.
    pub sides: Vec<Option<Side>>,
    /// How many calls lead to the point of beginning.
    pub ties: usize,
    pub found: Vec<Stated<Found>>,
}

#[derive(Debug, Clone, Default)]
pub struct Deeds {
    pub all: Vec<Deed>,
    /// The entries that belong to no deed, each with what it lacks.
    pub strays: Vec<Stated<&'static str>>,
    /// The place in `all` of the last deed that has each corner, and of each entry's deed.
    by_corner: FxHashMap<PointId, usize>,
    by_entry: FxHashMap<EntryNo, usize>,
}

impl Deed {
    pub fn beginning(&self) -> PointId {
        let tie = self.calls[..self.ties].last();
        tie.map_or(self.start.corner, |last| last.value.corner)
    }

    pub fn boundary(&self) -> &[Stated<Call>] {
        &self.calls[self.ties..]
    }

    pub fn shapes(&self) -> Vec<Shape> {
        self.boundary()
            .iter()
            .map(|call| call.value.shape)
            .collect()
    }

    /// Whether its last call comes back to the point of beginning.
    pub fn is_closed(&self) -> bool {
        self.boundary()
            .last()
            .is_some_and(|last| last.value.corner == self.beginning())
    }

    /// Whether it is closed and every call of its boundary can be run, so that its miss is a test.
    pub fn is_whole(&self) -> bool {
        self.is_closed() && self.sides[self.ties..].iter().all(Option::is_some)
    }

    pub fn closure(&self) -> DeedClosure {
        DeedClosure::of(&self.shapes(), &self.sides[self.ties..])
    }

    /// None unless it states an area.
    pub fn has_its_area(&self) -> Option<bool> {
        let stated = self.start.area?;
        let allowed = stated.step + stated.value * MORE_OR_LESS;
        Some((self.closure().area - stated.value).abs() <= allowed)
    }

    /// The corner that a call starts from.
    pub fn corner_before(&self, place: usize) -> Stated<PointId> {
        match place
            .checked_sub(1)
            .and_then(|before| self.calls.get(before))
        {
            Some(call) => Stated {
                entry: call.entry,
                value: call.value.corner,
            },
            None => Stated {
                entry: self.entry,
                value: self.start.corner,
            },
        }
    }

    /// The corners that unbroken calls join to the point of beginning, each with its spot.
    pub fn corners(&self) -> Vec<(Stated<PointId>, Spot)> {
        let first = self.sides[..self.ties].iter().rposition(Option::is_none);
        let first = first.map_or(0, |broken| broken + 1);
        let sides: Vec<Side> = self.sides[first..].iter().map_while(|side| *side).collect();
        let is_back = self.is_closed() && first + sides.len() == self.calls.len();
        let end = sides.last().filter(|_| !is_back).map(|last| last.to);
        let spots = sides.iter().map(|side| side.from).chain(end);
        (first..)
            .map(|place| self.corner_before(place))
            .zip(spots)
            .collect()
    }

    /// Refuses a call that cannot follow those that it has.
    pub fn add(&mut self, call: Stated<Call>) -> Result<(), &'static str> {
        if self.is_closed() {
            return Err("a deed of its own, for the one above it is closed already");
        }
        if self.calls.len() == MOST_CALLS {
            return Err("a deed of its own, for one has at most 25,000 calls");
        }
        if call.value.is_tie && self.ties < self.calls.len() {
            return Err("a place before the boundary, for it is a tie");
        }
        let from = self
            .sides
            .iter()
            .flatten()
            .next_back()
            .map_or(Spot::zeros(), |last| last.to);
        let tangent = self
            .sides
            .last()
            .copied()
            .flatten()
            .map(|last| last.leaving());
        self.sides.push(call.value.shape.side(from, tangent));
        self.ties += usize::from(call.value.is_tie);
        self.calls.push(call);
        Ok(())
    }

    /// Where it would end, from where they start, with other calls in the place of some.
    pub(super) fn step_of(
        &self,
        place: usize,
        shapes: impl IntoIterator<Item = Shape>,
    ) -> Option<Spot> {
        let before = place.checked_sub(1).and_then(|before| self.sides[before]);
        let sides = run(shapes, before.map(|side| side.leaving()));
        Some(sides.last()??.to)
    }
}

impl Deeds {
    pub fn of(book: &Book) -> Self {
        let mut deeds = Self::default();
        let mut is_open = false;
        for &entry in book.boundary_entries() {
            let taken = match book.record(entry).boundary() {
                Some(BoundaryRecord::Deed(start)) => {
                    is_open = true;
                    deeds.begin(entry, start);
                    Ok(())
                }
                Some(BoundaryRecord::Call(call)) if is_open => deeds.take_call(entry, call),
                Some(BoundaryRecord::Call(_)) => Err(STRUCK_DEED),
                Some(BoundaryRecord::Found(found)) => deeds.take_found(entry, *found),
                Some(
                    BoundaryRecord::Calc(_) | BoundaryRecord::Parcel(_) | BoundaryRecord::Arc(_),
                ) => Ok(()),
                None => {
                    is_open &= book.entry(entry).verb() != Verb::Deed;
                    Ok(())
                }
            };
            deeds
                .strays
                .extend(taken.err().map(|value| Stated { entry, value }));
        }
        deeds
    }

    fn begin(&mut self, entry: EntryNo, start: &DeedStart) {
        self.all.push(Deed {
            entry,
            start: start.clone(),
            calls: Vec::new(),
            sides: Vec::new(),
            ties: 0,
            found: Vec::new(),
        });
        self.note_corner(entry, start.corner);
    }

    /// Notes that an entry gives the last deed a corner.
    fn note_corner(&mut self, entry: EntryNo, corner: PointId) {
        self.by_corner.insert(corner, self.all.len() - 1);
        self.by_entry.insert(entry, self.all.len() - 1);
    }

    fn take_call(&mut self, entry: EntryNo, call: &Call) -> Result<(), &'static str> {
        let value = call.clone();
        self.all
            .last_mut()
            .ok_or(STRUCK_DEED)?
            .add(Stated { entry, value })?;
        self.note_corner(entry, call.corner);
        Ok(())
    }

    /// It goes to the last deed that has the corner, in place of any earlier find of that corner.
    fn take_found(&mut self, entry: EntryNo, found: Found) -> Result<(), &'static str> {
        let place = self.by_corner.get(&found.corner);
        let place = *place.ok_or("its corner, which is struck")?;
        let deed = &mut self.all[place];
        let is_replaced = |earlier: &mut Stated<Found>| earlier.value.corner == found.corner;
        for earlier in deed.found.extract_if(.., is_replaced) {
            self.by_entry.remove(&earlier.entry);
        }
        if deed.found.len() == MOST_MONUMENTS {
            return Err("another to be struck, for a deed is laid on at most 200 monuments");
        }
        self.by_entry.insert(entry, place);
        deed.found.push(Stated {
            entry,
            value: found,
        });
        Ok(())
    }

    /// The deed that an entry is a part of.
    pub fn holding(&self, entry: EntryNo) -> Option<&Deed> {
        self.all.get(*self.by_entry.get(&entry)?)
    }
}
