//! What leads the surveyor from one ruled line to the next: nothing, rounds, or a stakeout.

use crate::book::{Entry, EntryNo, Key};
use crate::reduce::{Job, Stake, StakeTarget, Steer};
use crate::report::{Report, Reporter};

use crate::tui::panes::Pane;
use crate::units::{Angle, Length, Units};

#[derive(Debug, Clone, PartialEq)]
pub enum Guide {
    Free,
    Rounds(Rounds),
    Stake(Staking),
}

/// Face 1 through the targets, then face 2 back through them, so many times.
#[derive(Debug, Clone, PartialEq)]
pub struct Rounds {
    /// The backsight first.
    pub targets: Vec<String>,
    pub sets: usize,
    /// The `round=` of the first set, and how many pointings are done.
    pub first_round: u32,
    pub done: usize,
}

/// The pointing that some rounds have come to.
struct Turn {
    /// Counted from 0.
    set: usize,
    face_two: bool,
    /// Its index among the targets.
    target: usize,
}

impl Rounds {
    fn turn(&self) -> Turn {
        let per_set = 2 * self.targets.len();
        let step = self.done % per_set;
        let face_two = step >= self.targets.len();
        Turn {
            set: self.done / per_set,
            face_two,
            target: if face_two { per_set - 1 - step } else { step },
        }
    }

    pub fn target(&self) -> &str {
        &self.targets[self.turn().target]
    }

    pub fn is_on_backsight(&self) -> bool {
        self.turn().target == 0
    }

    pub fn is_on_face_two(&self) -> bool {
        self.turn().face_two
    }

    pub fn round(&self) -> u32 {
        self.first_round + self.turn().set as u32
    }

    /// The rounds with one more pointing done. None after the last.
    pub fn next(&self) -> Option<Self> {
        let next = Self {
            done: self.done + 1,
            ..self.clone()
        };
        (next.turn().set < self.sets).then_some(next)
    }

    /// Refuses a reading in the wrong face.
    pub fn objection(&self, zenith: Angle) -> Option<&'static str> {
        match (zenith > Angle::HALF, self.is_on_face_two()) {
            (true, false) => Some("that zenith is face 2; this pointing is face 1"),
            (false, true) => Some("that zenith is face 1; turn the telescope over"),
            (true, true) | (false, false) => None,
        }
    }

    pub fn prompt(&self) -> String {
        let set = self.turn().set + 1;
        let face = if self.is_on_face_two() { 2 } else { 1 };
        format!(
            "Set {set} of {}, face {face}: point at {}",
            self.sets,
            self.target()
        )
    }
}

/// The means and spreads of a setup's sets so far.
pub fn sets_pane(job: &Job, setup: EntryNo, title: &str) -> Pane {
    let reporter = Reporter::of(job, None);
    let mut report = Report::new(title);
    match job
        .survey
        .occupation(setup)
        .map(|own| reporter.set_table(own))
    {
        Some(table) if !table.is_empty() => report.table(table),
        _ => report.say(reporter.tolerances()),
    }
    Pane::of(report)
}

#[derive(Debug, Clone, PartialEq)]
pub struct Staking {
    pub target: StakeTarget,
    pub stake: Stake,
}

impl Staking {
    /// From the rod of the job's last entry to the target.
    pub fn steer(&self, job: &Job) -> Option<Steer> {
        let rod = job
            .survey
            .mark_of(&job.book, EntryNo(job.book.len() as u32))?;
        job.survey.steer(job.open_occupation()?, rod, self.stake)
    }

    /// A staked shot, with how far it is from its target and the fill that is left.
    pub fn as_staked(entry: Entry, steer: Steer, units: Units) -> Entry {
        let miss = Length::from_metres(steer.go.metres().hypot(steer.right.metres()));
        let entry = entry.stamped(Key::Miss, &units.len(miss));
        match steer.fill {
            Some(fill) => entry.stamped(Key::Fill, &units.len(fill)),
            None => entry,
        }
    }

    pub fn panes(&self, job: &Job, steer: Option<Steer>) -> Option<Vec<Pane>> {
        let units = job.book.units();
        let aim = job
            .survey
            .aim(&job.book, job.open_occupation()?, self.stake)?;
        let mut aiming = Pane::new(format!("Stake {}", self.target.name(units)));
        aiming.say(format!("Turn to   {:>13}", units.dir(aim.circle)));
        aiming.say(format!("Distance  {:>13} ground", units.len(aim.hd)));

        let mut steering = Pane::new("Move the rod, seen from here");
        let Some(steer) = steer else {
            steering.say("Shoot the rod");
            return Some(vec![aiming, steering]);
        };
        steering.say_way(steer.go, ["GO", "COME"], units);
        steering.say_way(steer.right, ["RIGHT", "LEFT"], units);
        steering.say_fill(steer.fill, units);
        Some(vec![aiming, steering])
    }
}
