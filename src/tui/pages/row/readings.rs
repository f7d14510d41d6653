//! Which two readings a ruled line takes after its horizontal angle.

use crate::book::{Book, EntryNo, Key};
use crate::tui::form::{Field, Form, Slot};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum RowReadings {
    #[default]
    ZenithAndSlope,
    RiseAndLevel,
    ZenithAndLevel,
}

impl RowReadings {
    const ALL: [Self; 3] = [
        Self::ZenithAndSlope,
        Self::RiseAndLevel,
        Self::ZenithAndLevel,
    ];

    /// What a half-typed line keeps it as.
    pub fn name(self) -> &'static str {
        match self {
            Self::ZenithAndSlope => "ZenithAndSlope",
            Self::RiseAndLevel => "RiseAndLevel",
            Self::ZenithAndLevel => "ZenithAndLevel",
        }
    }

    pub fn named(name: &str) -> Self {
        Self::ALL
            .into_iter()
            .find(|own| own.name() == name)
            .unwrap_or_default()
    }

    /// As the setup's last distance was booked. A setup in plan alone begins with level distances.
    pub fn offered(book: &Book, setup: EntryNo) -> Self {
        let mut readings = book
            .pointings_of(setup)
            .map(|(_, pointing)| pointing.reading);
        match readings.rfind(|reading| reading.distance.is_some()) {
            Some(last) if last.sd().is_some() => Self::ZenithAndSlope,
            Some(last) if last.za().is_some() => Self::ZenithAndLevel,
            Some(_) => Self::RiseAndLevel,
            None if book.setup(setup).is_some_and(|own| own.hi.is_none()) => Self::RiseAndLevel,
            None => Self::ZenithAndSlope,
        }
    }

    /// Those of a ruled line.
    pub fn of(form: &Form<Slot>) -> Self {
        let has = |key| form.field(Slot::Key(key)).is_some();
        match (has(Key::Vd), has(Key::Hd)) {
            (true, _) => Self::RiseAndLevel,
            (false, true) => Self::ZenithAndLevel,
            (false, false) => Self::ZenithAndSlope,
        }
    }

    pub fn next(self) -> Self {
        Self::ALL[(self as usize + 1) % Self::ALL.len()]
    }

    pub fn fields(self) -> [Field<Slot>; 2] {
        let zenith = Field::key("Zenith", Key::Za);
        let level = Field::key("HD", Key::Hd);
        match self {
            Self::ZenithAndSlope => [zenith, Field::key("Slope", Key::Sd)],
            Self::RiseAndLevel => [Field::key("VD", Key::Vd), level],
            Self::ZenithAndLevel => [zenith, level],
        }
    }

    /// Whether a field is one of the two.
    pub fn has(field: &Field<Slot>) -> bool {
        matches!(field.key, Some(Key::Za | Key::Vd | Key::Sd | Key::Hd))
    }

    /// Gives a ruled line these readings. What was typed as one kind of reading is never kept as
    /// another.
    pub fn put_on(self, form: &mut Form<Slot>) {
        let own = form.fields.iter_mut().filter(|field| Self::has(field));
        for (field, wanted) in own.zip(self.fields()) {
            if field.id != wanted.id {
                *field = wanted;
            }
        }
    }
}
