//! The values of an observation line, and after them their standard errors or flags.

use super::options::Options;
use crate::book::{Key, Verb};
use crate::import::Problem;
use crate::import::formats::nth;
use crate::import::transcript::{PlanValue, RawPlan, RawShot, Read, Transcript, needed, numeral};
use crate::units::{Angle, AngleUnit, trimmed};

/// What a line may hold, in the order in which it is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Item {
    Direction,
    Distance,
    Vertical,
}

/// The arc seconds in a milligon, which angular standard errors are in under gons.
const MILLIGON: f64 = 3.24;

fn keep_out(key: Key, more: &mut Vec<(Key, String)>) {
    match more.iter_mut().find(|(own, _)| *own == Key::Free) {
        Some((_, free)) => *free += &format!(",{}", key.name()),
        None => more.push((Key::Free, key.name().to_owned())),
    }
}

/// Adds the keys that say what `word` does of the reading `key`: `*` is no weight, `!` no error,
/// and `&` or nothing the default.
pub(super) fn weigh(
    key: Key,
    word: &str,
    more: &mut Vec<(Key, String)>,
    out: &mut Transcript<'_>,
) -> Read {
    let sigma = match word {
        "" | "&" => return Ok(()),
        "*" => {
            keep_out(key, more);
            return Ok(());
        }
        "!" => 0.0,
        _ => needed(numeral(word), "a standard error")?,
    };
    let (sigma_key, is_angle) = match key {
        Key::Ha => (Key::SigHa, true),
        Key::Za => (Key::SigZa, true),
        Key::Az => (Key::SigAz, true),
        Key::Hd => (Key::SigHd, false),
        Key::Vd => (Key::SigVd, false),
        Key::Dh => (Key::SigDh, false),
        _ => (Key::SigSd, false),
    };
    let scale = if is_angle && out.angle_unit()? == AngleUnit::Gon {
        MILLIGON
    } else if is_angle {
        1.0
    } else {
        out.multiplier
    };
    more.push((sigma_key, trimmed(sigma * scale, 9)));
    if key == Key::Sd {
        // A stated standard error is the whole of it.
        more.push((Key::SigPpm, "0".to_owned()));
    }
    Ok(())
}

/// Whether a word is a bearing, such as N45-00-00E, and so no station and no angle.
pub(super) fn is_bearing(word: &str) -> bool {
    let inner = word
        .strip_prefix(['N', 'S', 'n', 's'])
        .and_then(|rest| rest.strip_suffix(['E', 'W', 'e', 'w']));
    inner.is_some_and(|inner| {
        inner.contains(['-', '.']) && Angle::parse(inner, AngleUnit::Dms).is_ok()
    })
}

/// A distance, azimuth or angle, from its value and its standard error.
pub(super) fn plan(
    key: Key,
    names: &[&str],
    [value, error]: [&str; 2],
    out: &mut Transcript<'_>,
) -> Read<RawPlan> {
    let value = match key {
        Key::Hd => PlanValue::Distance(needed(out.length(value), "the distance")?),
        Key::Az => PlanValue::Azimuth(needed(out.angle(value), "the bearing")?),
        _ => PlanValue::Angle(needed(out.angle(value), "the angle")?),
    };
    let mut plan = RawPlan::new(names, value);
    weigh(key, error, &mut plan.more, out)?;
    Ok(plan)
}

impl Options {
    /// The keys of those items that the data has.
    pub fn keys(&self, items: &[Item]) -> Vec<Key> {
        let key = |item: &Item| match item {
            Item::Direction => Some(Key::Ha),
            Item::Distance => Some(if self.are_level() { Key::Hd } else { Key::Sd }),
            Item::Vertical if self.flat => None,
            Item::Vertical => Some(if self.delta { Key::Vd } else { Key::Za }),
        };
        items.iter().filter_map(key).collect()
    }

    /// A pointing at `name`, from words that hold `items`. One that is a sideshot has no weight.
    pub fn shot(
        &self,
        verb: Verb,
        name: &str,
        items: &[Item],
        words: &[&str],
        out: &mut Transcript<'_>,
    ) -> Read<RawShot> {
        let keys = self.keys(items);
        let mut shot = RawShot {
            verb,
            ha: None,
            ..RawShot::new(name, Angle::ZERO, None, None)
        };
        for (index, &key) in keys.iter().enumerate() {
            let word = nth(words, index);
            match key {
                Key::Ha => shot.ha = Some(needed(out.angle(word), "the angle")?),
                Key::Za => shot.za = Some(needed(out.angle(word), "the zenith")?),
                Key::Vd => shot.vd = Some(needed(out.length(word), "the height difference")?),
                Key::Hd => shot.hd = Some(needed(out.length(word), "the distance")?),
                _ => shot.sd = out.length(word)?.filter(|sd| sd.metres() != 0.0),
            }
            let error = nth(words, keys.len() + index);
            weigh(key, error, &mut shot.more, out)?;
            if verb == Verb::Ss && error != "*" {
                keep_out(key, &mut shot.more);
            }
        }
        if shot.vd.is_some() && shot.hd.is_none() {
            return Err(Problem::Garbled(
                "an elevation difference with no distance is not read; put the two on a DV line"
                    .to_owned(),
            ));
        }
        if keys.is_empty() {
            return Err(Problem::Garbled(
                "a V line means nothing in 2D data".to_owned(),
            ));
        }
        Ok(shot)
    }
}
