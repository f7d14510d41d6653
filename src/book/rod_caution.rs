//! Slips that can be caught at the rod, before the level is moved.

use super::caution::Caution;
use super::{Book, EntryNo, Key, RodReading, Sighting};
use crate::units::Length;

/// A 25 ft rod is the longest in common use.
const LONGEST_USUAL_ROD: Length = Length::from_metres(7.7);
/// Wires that are read to a hundredth of a foot differ by a little over 3 mm.
const ROUNDING: Length = Length::from_metres(0.0001);
/// Two readings of one rod that differ by more than this many sigmas are not both right.
const CHANCE: f64 = 4.0;

impl Book {
    /// What to say of three wires whose half-intervals disagree.
    pub fn uneven_wires(&self, entry: EntryNo) -> Option<String> {
        let rod = self.rod(entry)?;
        let allowed = self.book_settings().level_limits.practice().half_intervals;
        let unevenness = rod.unevenness.filter(|own| *own > allowed + ROUNDING)?;
        Some(format!(
            "the half-intervals on {} differ by {}, so a wire is misread",
            self.name(rod.target),
            self.units().named(unevenness)
        ))
    }

    /// The same rod's last reading from the same level.
    fn earlier_reading(&self, entry: EntryNo, rod: &RodReading) -> Option<&RodReading> {
        let is_back = |own: &RodReading| own.sighting == Sighting::Back;
        // Readings are repeated at once, so a long cross-section need not be searched.
        let mut earlier = self.rods_before(entry).take(8);
        earlier.find(|own| own.target == rod.target && is_back(own) == is_back(rod))
    }

    /// What to say of a reading that does not repeat the one before it on the same rod.
    pub fn unrepeated_reading(&self, entry: EntryNo) -> Option<String> {
        let rod = self.rod(entry)?;
        let earlier = self.earlier_reading(entry, rod)?;
        let apart = (rod.reading - earlier.reading).abs();
        let expected = Length::from_variance(rod.variance + earlier.variance);
        (apart > expected * CHANCE + ROUNDING * 5.0).then(|| {
            format!(
                "the two readings on {} differ by {}, yet are meaned",
                self.name(rod.target),
                self.units().finely_named(apart)
            )
        })
    }

    /// Under a class, the last reading of a BFFB setup must give the first's rise again.
    fn unequal_rises(&self, entry: EntryNo, last: &RodReading) -> Option<String> {
        let class = self.book_settings().level_limits.class?;
        let is_on_line = |rod: &&RodReading| rod.sighting != Sighting::Intermediate;
        let mut rods: Vec<_> = self.rods_before(entry).filter(is_on_line).take(4).collect();
        rods.insert(0, Some(last).filter(is_on_line)?);
        let change = |sighting| {
            let own = rods.iter().filter(|rod| rod.sighting == sighting);
            match own.collect::<Vec<_>>()[..] {
                [second, first] => Some(second.reading - first.reading),
                _ => None,
            }
        };
        let apart = (change(Sighting::Back)? - change(Sighting::Fore)?).abs();
        (apart > class.two_rises + ROUNDING * 0.01).then(|| {
            let units = self.units();
            format!(
                "the setup's two rises differ by {}, and {} allows {}",
                units.finely_named(apart),
                class.title,
                units.fine(class.two_rises)
            )
        })
    }

    fn long_sight(&self, rod: &RodReading) -> Option<String> {
        let longest = self.book_settings().level_limits.practice().longest_sight;
        let length = rod.length.filter(|length| *length > longest)?;
        let units = self.units();
        Some(format!(
            "the sight to {} is {} long, and over {}",
            self.name(rod.target),
            units.roughly_named(length),
            units.roughly_named(longest)
        ))
    }

    fn imbalance(&self, entry: EntryNo, rod: &RodReading) -> Option<String> {
        let level = self.level(rod.level?)?;
        let is_first_foresight =
            rod.sighting == Sighting::Fore && self.earlier_reading(entry, rod).is_none();
        if level.is_peg_test || !is_first_foresight {
            return None;
        }
        let mut earlier = self.rods_before(entry);
        let backsight = earlier.find(|own| own.sighting == Sighting::Back)?;
        let imbalance = (backsight.length? - rod.length?).abs();
        let allowed = self.book_settings().level_limits.practice().setup_imbalance;
        let units = self.units();
        (imbalance > allowed).then(|| {
            format!(
                "the sights to {} and {} are out of balance by {}, and over {}",
                self.name(backsight.target),
                self.name(rod.target),
                units.roughly_named(imbalance),
                units.roughly_named(allowed)
            )
        })
    }

    /// Empty for an entry that is no rod reading.
    pub fn slips_at_the_rod(&self, entry: EntryNo) -> Vec<Caution> {
        let Some(rod) = self.rod(entry) else {
            return Vec::new();
        };
        let too_high = (rod.reading.abs() > LONGEST_USUAL_ROD).then(|| {
            let reading = self.units().named(rod.reading);
            format!("a reading of {reading} is beyond most rods")
        });
        let repeated = self.unrepeated_reading(entry);
        let slips = [
            (Key::Wires, self.uneven_wires(entry)),
            (Key::Rod, too_high),
            (
                Key::Rod,
                repeated.or_else(|| self.unequal_rises(entry, rod)),
            ),
            (Key::Hd, self.long_sight(rod)),
            (Key::Hd, self.imbalance(entry, rod)),
        ];
        let caution = |(key, text): (Key, Option<String>)| {
            Some(Caution {
                entry,
                key,
                text: text?,
            })
        };
        slips.into_iter().filter_map(caution).collect()
    }
}
