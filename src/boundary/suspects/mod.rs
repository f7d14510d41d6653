//! The one slip that would close a deed.
//!
//! Every call is tried with each kind of slip mended. Those that close the figure are ranked by how
//! well they close it, and by how likely the slip is: a wrong letter or digit that closes it both
//! ways says more than a free change, which can always take up the miss in one.

mod slips;

use super::{Deed, DeedClosure};
use crate::book::{EntryNo, Shape};
use crate::gsdm::Spot;
use crate::units::{Angle, Length, Units};
use slips::{Likeness, Slip};

/// The most calls among which a slip is sought, and the most suspects that are named.
const MOST_CALLS: usize = 500;
const MOST_SUSPECTS: usize = 5;

#[derive(Debug, Clone)]
pub struct DeedSuspect {
    /// Counted from 1 at the point of beginning.
    pub call: usize,
    pub entry: EntryNo,
    pub cause: String,
    /// By how much the deed misses once it is mended. None if no one mend is known.
    pub mended: Option<Length>,
}

/// What is wrong with a curve that states more than two parts, if they disagree.
pub fn disagreement(shape: &Shape, step: Length, units: Units) -> Option<String> {
    let Shape::Curve { parts, .. } = shape else {
        return None;
    };
    let curve = parts.solve().ok().filter(|_| parts.count() > 2)?;
    let is_to_the_minute = parts.delta.is_some_and(|delta| is_multiple(delta, 60.0));
    let turn = Angle::from_seconds(if is_to_the_minute { 30.0 } else { 1.0 });
    let allowed = step * (1.0 + curve.delta.radians()) + curve.radius * turn.radians();
    let stated = [
        ("arc", parts.arc, curve.arc()),
        ("chord", parts.chord, curve.chord()),
    ];
    stated.into_iter().find_map(|(name, stated, due)| {
        let stated = stated.filter(|stated| (*stated - due).abs() > allowed)?;
        Some(format!(
            "the curve's parts disagree: its {name} is {}, where the others give {}",
            units.len(stated),
            units.len(due)
        ))
    })
}

fn is_multiple(angle: Angle, seconds: f64) -> bool {
    let times = angle.seconds() / seconds;
    (times - times.round()).abs() < 1e-6
}

/// What a figure must do to count as closed by a mend, and how well it may be expected to.
struct Judge {
    miss: f64,
    allowed: f64,
    /// Of each component of the miss, from the rounding of the calls, in metres.
    sigma: f64,
    /// The deed's own [`Deed::step`].
    step: Length,
}

impl Judge {
    fn of(deed: &Deed, closure: &DeedClosure) -> Self {
        let shapes = deed.shapes();
        let is_written_to = |seconds: &f64| {
            shapes.iter().all(|shape| match shape {
                Shape::Line { azimuth, .. } => is_multiple(*azimuth, *seconds),
                Shape::Curve { .. } | Shape::Unread => true,
            })
        };
        let turn = [900.0, 60.0].into_iter().find(is_written_to).unwrap_or(1.0);
        let step = deed.step();
        let variance = |shape: &Shape| {
            let swing = shape.length() * Angle::from_seconds(turn).radians();
            (step.squared() + swing.squared()) / 24.0
        };
        let sigma = shapes.iter().map(variance).sum::<f64>().sqrt().max(5e-4);
        let miss = closure.miss.norm();
        let allowed = closure.limit.metres().max(3.5 * sigma).max(miss / 50.0);
        Self {
            miss,
            allowed: allowed.min(miss / 4.0),
            sigma,
            step,
        }
    }

    /// The less, the likelier. It is minus the logarithm of Student's t with four degrees of
    /// freedom, times the odds of the slip. None unless the figure closes.
    fn cost(&self, left: f64, likeness: Likeness) -> Option<f64> {
        let of_left = (1.0 + (left / self.sigma).powi(2) / 4.0).ln();
        (left <= self.allowed).then(|| match likeness {
            Likeness::Letter => 2.3 + 3.0 * of_left,
            Likeness::Digit => 5.5 + 3.0 * of_left,
            Likeness::None => (3.3 + (self.miss / self.sigma).ln()).max(6.0) + 2.5 * of_left,
        })
    }
}

impl Deed {
    /// One in the last place of its most finely written length.
    pub fn step(&self) -> Length {
        let steps = self.calls.iter().filter_map(|call| call.value.writing);
        let finest = steps.map(|own| own.step.metres()).reduce(f64::min);
        Length::from_metres(finest.unwrap_or_default())
    }

    /// The likeliest slip in one call of the boundary, with its cost.
    fn slip_in(
        &self,
        place: usize,
        miss: Spot,
        judge: &Judge,
        units: Units,
    ) -> Option<(f64, DeedSuspect)> {
        let call = &self.boundary()[place];
        // The tangent curves that follow it turn with it.
        let later = self.boundary()[place + 1..]
            .iter()
            .map(|call| call.value.shape);
        let hanging = later.take_while(Shape::is_tangent_curve);
        let step = |shape| {
            self.step_of(
                self.ties + place,
                [shape].into_iter().chain(hanging.clone()),
            )
        };
        let wanted = step(call.value.shape)? - miss;
        let is_sound = |shape| disagreement(&shape, judge.step, units).is_none();
        let soundness = |shape| f64::from(u8::from(is_sound(shape)));
        let as_written = soundness(call.value.shape);
        let judged = |slip: Slip| {
            let left = (step(slip.mended)? - wanted).norm();
            let evidence = as_written - soundness(slip.mended);
            Some((
                judge.cost(left, slip.likeness)? + 8.0 * evidence,
                left,
                slip,
            ))
        };
        let slips = slips::all(&call.value, wanted, &step).into_iter();
        let (cost, left, slip) = slips
            .filter_map(judged)
            .min_by(|a, b| a.0.total_cmp(&b.0))?;
        let suspect = DeedSuspect {
            call: place + 1,
            entry: call.entry,
            cause: slip.describe(units),
            mended: Some(Length::from_metres(left)),
        };
        Some((cost, suspect))
    }

    /// The calls in which one slip would close it, the likeliest first.
    pub fn slips(&self, units: Units) -> Vec<DeedSuspect> {
        let closure = self.closure();
        let calls = self.boundary().len();
        if !self.is_whole() || closure.passes() || calls > MOST_CALLS {
            return Vec::new();
        }
        let judge = Judge::of(self, &closure);
        let found = (0..calls).filter_map(|place| self.slip_in(place, closure.miss, &judge, units));
        let mut found: Vec<_> = found.collect();
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        found
            .into_iter()
            .take(MOST_SUSPECTS)
            .map(|(_, suspect)| suspect)
            .collect()
    }

    /// Those, and then the other curves whose parts disagree.
    pub fn suspects(&self, units: Units) -> Vec<DeedSuspect> {
        let mut suspects = self.slips(units);
        let step = self.step();
        for (call, stated) in (1..).zip(self.boundary()) {
            let Some(cause) = disagreement(&stated.value.shape, step, units) else {
                continue;
            };
            match suspects.iter_mut().find(|own| own.call == call) {
                Some(own) => own.cause += &format!("; {cause}"),
                None => suspects.push(DeedSuspect {
                    call,
                    entry: stated.entry,
                    cause,
                    mended: None,
                }),
            }
        }
        suspects
    }
}
