//! A direction set. It is held back until the next line shows that no V line adds to it.

use super::readings::weigh;
use crate::book::Key;
use crate::import::transcript::{Event, Read, Transcript};
use crate::units::{Angle, Length};

/// A line of a direction set.
struct SetItem {
    line: u32,
    event: Event,
    heights: Option<[Length; 2]>,
    is_flat: bool,
}

#[derive(Default)]
pub(super) struct Set {
    pub station: String,
    items: Vec<SetItem>,
    /// The number of the round that this set is, and whether the next is one more.
    pub round: u32,
    pub next_round: bool,
}

impl Set {
    pub fn add(&mut self, line: u32, event: Event, heights: Option<[Length; 2]>, is_flat: bool) {
        self.items.push(SetItem {
            line,
            event,
            heights,
            is_flat,
        });
    }

    /// Tells what has been gathered. A line with no heights takes the HI of what follows it.
    pub fn flush(&mut self, out: &mut Transcript<'_>) {
        let items = std::mem::take(&mut self.items);
        let mut hi = None;
        for (index, item) in items.iter().enumerate() {
            let mut tell = |event| out.events.push((item.line, event));
            if matches!(item.event, Event::Shot(_)) {
                let ahead = items[index..].iter();
                let mut ahead = ahead.take_while(|item| !matches!(item.event, Event::SetUpAgain));
                let own = item.heights.map(|[hi, _]| hi);
                hi = own
                    .or(hi)
                    .or_else(|| ahead.find_map(|item| Some(item.heights?[0])));
                tell(Event::Hi(hi.or((!item.is_flat).then_some(Length::ZERO))));
                if item.heights.is_some() || item.is_flat {
                    tell(Event::Hr(item.heights.map(|[_, hr]| hr)));
                }
            } else if matches!(item.event, Event::SetUpAgain) {
                hi = None;
            }
            tell(item.event.clone());
        }
    }

    /// Gives a zenith to the set's bare direction along the same line. Says whether there was one.
    pub fn add_zenith(
        &mut self,
        [from, to]: [&str; 2],
        zenith: Angle,
        error: &str,
        heights: [Length; 2],
        out: &mut Transcript<'_>,
    ) -> Read<bool> {
        for item in self.items.iter_mut().filter(|_| self.station == from) {
            if let Event::Shot(shot) = &mut item.event
                && shot.name == to
                && !shot.needs_heights()
                && !shot.has_distance()
            {
                shot.za = Some(zenith);
                item.heights = Some(heights);
                weigh(Key::Za, error, &mut shot.more, out)?;
                return Ok(true);
            }
        }
        Ok(false)
    }
}
