//! Shots that were forgotten, and are added to an earlier setup by `setup=`.

use super::{Book, Cause, EntryNo, Fault, Pointing, Settings, Value, Verb};

/// A pointing that names its setup.
#[derive(Debug, Clone, Copy)]
pub struct LatePointing {
    pub entry: EntryNo,
    pub setup: EntryNo,
    /// The setup's last line. The air, the prism and the sigmas are as they were there.
    pub(super) as_of: EntryNo,
}

impl Book {
    /// The entries after a setup, as far as the next that stands.
    fn under(&self, setup: EntryNo) -> impl DoubleEndedIterator<Item = EntryNo> + use<> {
        let mut later = self.records[setup.index() + 1..].iter();
        let own = later
            .position(|record| matches!(record, super::Record::Setup(_)))
            .unwrap_or(self.records.len() - setup.index() - 1);
        (setup.0 + 1..=setup.0 + own as u32).map(EntryNo)
    }

    pub(super) fn late_pointing(
        &self,
        entry: EntryNo,
        value: &Value<'_>,
    ) -> Result<LatePointing, Fault> {
        let is_earlier_setup = |setup: &EntryNo| {
            (EntryNo(1)..entry).contains(setup) && self.entry(*setup).verb() == Verb::Setup
        };
        let setup = value
            .text
            .parse()
            .ok()
            .map(EntryNo)
            .filter(is_earlier_setup);
        let rule = "give the entry number of an earlier setup; `history` lists the numbers";
        let setup = setup.ok_or_else(|| value.fault(Cause::Rule(rule)))?;
        let is_own = |number: &EntryNo| self.pointing(*number).is_some() && !self.is_late(*number);
        Ok(LatePointing {
            entry,
            setup,
            as_of: self.under(setup).rfind(is_own).unwrap_or(setup),
        })
    }

    /// In book order.
    pub fn late_pointings(&self) -> &[LatePointing] {
        &self.late
    }

    pub fn late(&self, entry: EntryNo) -> Option<&LatePointing> {
        let place = self.late.binary_search_by_key(&entry, |late| late.entry);
        self.late.get(place.ok()?)
    }

    pub fn is_late(&self, entry: EntryNo) -> bool {
        self.late(entry).is_some()
    }

    /// The settings under which an entry was observed.
    pub fn settings_of(&self, entry: EntryNo) -> &Settings {
        self.settings_at(self.late(entry).map_or(entry, |late| late.as_of))
    }

    /// A setup's live pointings: those under it, and then those that were added later.
    pub fn pointings_of(
        &self,
        setup: EntryNo,
    ) -> impl DoubleEndedIterator<Item = (EntryNo, &Pointing)> {
        let under = self.under(setup).filter(|entry| !self.is_late(*entry));
        let late = self.late.iter().map(|late| late.entry);
        under
            .chain(late)
            .filter_map(|entry| Some((entry, self.pointing(entry)?)))
            .filter(move |(_, pointing)| pointing.setup == Some(setup))
    }
}
