//! Which two readings a ruled line takes after its horizontal angle.

use super::form::{Field, Form, Slot};
use super::rows::{self, DISTANCE, VERTICAL};
use crate::book::Key;
use crate::reduce::Job;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum RowReadings {
    #[default]
    ZenithAndSlope,
    RiseAndLevel,
    ZenithAndLevel,
}

impl RowReadings {
    /// As the setup's last distance was booked. A setup in plan alone begins with level distances.
    pub fn offered(job: &Job) -> Self {
        let mut readings = rows::pointings(&job.book).map(|(_, pointing)| pointing.reading);
        match readings.find(|reading| reading.distance.is_some()) {
            Some(last) if last.sd().is_some() => Self::ZenithAndSlope,
            Some(last) if last.za().is_some() => Self::ZenithAndLevel,
            Some(_) => Self::RiseAndLevel,
            None if rows::is_in_plan_alone(job) => Self::RiseAndLevel,
            None => Self::ZenithAndSlope,
        }
    }

    /// Those of a ruled line.
    pub fn of(form: &Form) -> Self {
        let has = |key| form.fields.iter().any(|field| field.slot == Slot::Key(key));
        match (has(Key::Vd), has(Key::Hd)) {
            (true, _) => Self::RiseAndLevel,
            (false, true) => Self::ZenithAndLevel,
            (false, false) => Self::ZenithAndSlope,
        }
    }

    pub fn next(self) -> Self {
        match self {
            Self::ZenithAndSlope => Self::RiseAndLevel,
            Self::RiseAndLevel => Self::ZenithAndLevel,
            Self::ZenithAndLevel => Self::ZenithAndSlope,
        }
    }

    pub fn fields(self) -> [Field; 2] {
        let zenith = Field::key("Zenith", Key::Za);
        let level = Field::key("HD", Key::Hd);
        match self {
            Self::ZenithAndSlope => [zenith, Field::key("Slope", Key::Sd)],
            Self::RiseAndLevel => [Field::key("VD", Key::Vd), level],
            Self::ZenithAndLevel => [zenith, level],
        }
    }

    /// Gives a ruled line these readings. What was typed as one kind of reading is never kept as
    /// another.
    pub fn put_on(self, form: &mut Form) {
        for (field, wanted) in form.fields[VERTICAL..=DISTANCE]
            .iter_mut()
            .zip(self.fields())
        {
            if field.slot != wanted.slot {
                *field = wanted;
            }
        }
    }
}
