//! Writing a raw file's values as entries, in its own units, each checked and marked with its
//! source line.

use super::raw_gnss::RawFix;
use super::raw_level::{RawRod, RawRun};
use super::transcript::{Given, PlanValue, RawPlan};
use crate::book::{
    Accuracy, Antenna, Book, Draft, Entry, Fault, Key, Label, Position, Quality, Verb,
};
use crate::units::{Angle, AngleUnit, Length, Units, trimmed};

/// The entries so far.
pub(super) struct EntryWriter {
    pub entries: Vec<Entry>,
    pub units: Units,
    file: String,
    /// The units that the entries so far have set, and what of them the user supplied.
    written: Option<Units>,
    supplied: String,
    /// Holds the settings, the setup and the deed in force, to try each entry against.
    trial: Book,
}

impl EntryWriter {
    pub fn new(file: &str, supplied: &[Key]) -> Self {
        let supplied = supplied
            .iter()
            .map(|key| key.name())
            .collect::<Vec<_>>()
            .join(",");
        Self {
            entries: Vec::new(),
            units: Units::default(),
            file: file.to_owned(),
            written: None,
            supplied,
            trial: Book::default(),
        }
    }

    pub fn length(&self, length: Length) -> String {
        trimmed(length.in_unit(self.units.length), 6)
    }

    pub fn angle(&self, angle: Angle) -> String {
        match self.units.angle {
            AngleUnit::Dms if angle.degrees().abs() < 360.0 => angle
                .dashed(4)
                .trim_end_matches('0')
                .trim_end_matches('.')
                .to_owned(),
            AngleUnit::Dms => trimmed(angle.degrees(), 9) + "d",
            AngleUnit::Degree => trimmed(angle.degrees(), 9),
            AngleUnit::Gon => trimmed(angle.degrees() / 0.9, 9),
        }
    }

    pub fn labelled(draft: Draft, label: &Label) -> Draft {
        draft
            .maybe(Key::Code, &label.code)
            .maybe(Key::Desc, &label.desc)
    }

    pub fn lengths(&self, draft: Draft, keys: [Key; 3], values: [Length; 3]) -> Draft {
        keys.into_iter()
            .zip(values)
            .fold(draft, |draft, (key, value)| {
                draft.with(key, self.length(value))
            })
    }

    pub fn accuracy(&self, draft: Draft, accuracy: Option<Accuracy>) -> Draft {
        let (key, cov) = match accuracy {
            Some(Accuracy::Geocentric(cov)) => (Key::CovXyz, cov.0),
            Some(Accuracy::Local(cov)) => (Key::CovEnu, cov.0),
            None => return draft,
        };
        let scale = self.units.length.metres().powi(-2);
        draft.with(
            key,
            [cov.m11, cov.m12, cov.m13, cov.m22, cov.m23, cov.m33]
                .map(|value| scientific(value * scale))
                .join(","),
        )
    }

    /// A `control` or `approx` entry. `elev` stands in for a height that the file lacks.
    pub fn control(&self, given: &Given, elev: Option<&str>) -> Draft {
        let draft = Draft::new(if given.approximate {
            Verb::Approx
        } else {
            Verb::Control
        })
        .word(&given.name);

        let height = |own: Option<Length>| {
            own.map_or(elev.unwrap_or_default().to_owned(), |own| self.length(own))
        };
        let draft = match given.position {
            Position::Geocentric(xyz) => {
                self.lengths(draft, [Key::X, Key::Y, Key::Z], xyz.lengths())
            }
            Position::Geodetic(at) => draft
                .with(Key::Lat, degrees(at.lat))
                .with(Key::Lon, degrees(at.lon))
                .with(Key::H, self.length(at.h)),
            Position::Elevation(elev) => draft.with(Key::Elev, self.length(elev)),
            Position::Geographic { lat, lon, elev } => draft
                .with(Key::Lat, degrees(lat))
                .with(Key::Lon, degrees(lon))
                .maybe(Key::Elev, height(elev)),
            Position::Plane { plane, elev } => draft
                .with(Key::N, self.length(plane.n))
                .with(Key::E, self.length(plane.e))
                .maybe(Key::Elev, height(elev)),
        };
        Self::labelled(self.accuracy(draft, given.accuracy), &given.label)
            .maybe(Key::Supplied, elev.map_or("", |_| "elev"))
    }

    pub fn fix(&self, fix: &RawFix) -> Draft {
        let draft = Draft::new(Verb::Fix)
            .word(&fix.name)
            .with(Key::Hr, self.length(fix.hr));
        let draft = match fix.antenna {
            Antenna::Geocentric(xyz) => {
                self.lengths(draft, [Key::X, Key::Y, Key::Z], xyz.lengths())
            }
            Antenna::Geodetic(at) => draft
                .with(Key::Lat, degrees(at.lat))
                .with(Key::Lon, degrees(at.lon))
                .with(Key::H, self.length(at.h)),
        };
        let mut draft = draft.maybe(Key::Quality, fix.quality.map_or("", Quality::name));
        draft = match fix.accuracy {
            Some(Accuracy::Local(cov)) if cov.0.upper_triangle() == cov.0.lower_triangle() => draft
                .with(
                    Key::SigEnu,
                    cov.sigmas().map(|sigma| self.length(sigma)).join(","),
                ),
            other => self.accuracy(draft, other),
        };
        for (key, value) in &fix.more {
            draft = draft.with(*key, value);
        }
        Self::labelled(draft, &fix.label)
    }

    pub fn plan(&self, plan: &RawPlan) -> Draft {
        let begun = |verb| {
            plan.names
                .iter()
                .fold(Draft::new(verb), |draft, name| draft.word(name))
        };
        let draft = match plan.value {
            PlanValue::Distance(distance) => begun(Verb::Dist).with(Key::Hd, self.length(distance)),
            PlanValue::Azimuth(azimuth) => begun(Verb::Azimuth)
                .with(Key::Az, self.angle(azimuth.on_circle()))
                .with(Key::North, "grid"),
            PlanValue::Angle(angle) => {
                begun(Verb::Angle).with(Key::Ha, self.angle(angle.on_circle()))
            }
        };
        let draft = plan
            .more
            .iter()
            .fold(draft, |draft, (key, value)| draft.with(*key, value));
        Self::labelled(draft, &plan.label)
    }

    /// A length of zero is one that was not measured.
    fn sight_length(&self, length: Option<Length>) -> String {
        let measured = length.filter(|length| *length != Length::ZERO);
        measured
            .map(|length| self.length(length))
            .unwrap_or_default()
    }

    pub fn rod(&self, rod: &RawRod) -> Draft {
        let draft = Draft::new(rod.verb)
            .word(&rod.name)
            .with(Key::Rod, self.length(rod.reading))
            .maybe(Key::Hd, self.sight_length(rod.length));
        Self::labelled(draft, &rod.label)
    }

    pub fn run(&self, run: &RawRun) -> Draft {
        let [from, to] = &run.ends;
        let mut draft = Draft::new(Verb::Rise)
            .word(from)
            .word(to)
            .with(Key::Dh, self.length(run.rise))
            .maybe(Key::Hd, self.sight_length(run.length));
        for (key, value) in &run.more {
            draft = draft.with(*key, value);
        }
        Self::labelled(draft, &run.label)
    }

    fn push(&mut self, line: u32, draft: Draft) -> Entry {
        let entry = draft
            .with(Key::Src, format!("{}:{line}", self.file))
            .entry()
            .at_line(line);
        self.entries.push(entry.clone());
        entry
    }

    /// Writes an entry, after a `set` line if the units have changed. One that is at fault is
    /// written all the same.
    pub fn write(&mut self, line: u32, draft: Draft) -> Result<(), Fault> {
        if self.written.replace(self.units) != Some(self.units) {
            let set = Draft::new(Verb::Set)
                .with(Key::Length, self.units.length.name())
                .with(Key::Angle, self.units.angle.name());
            self.write(line, set.maybe(Key::Supplied, &self.supplied))?;
        }
        let entry = self.push(line, draft);
        let mark = self.trial.bookmark();
        let stays = matches!(
            entry.verb(),
            Verb::Set | Verb::Setup | Verb::Level | Verb::Deed | Verb::Call
        );
        let tried = Entry::parse(entry.text())
            .and_then(|_| self.trial.push(entry).map_err(|error| error.fault));
        if tried.is_err() || !stays {
            self.trial.rewind(mark);
        }
        tried
    }

    /// Strikes the last entry.
    pub fn strike(&mut self, line: u32, why: &str) {
        self.push(
            line,
            Draft::new(Verb::Strike)
                .word(&self.entries.len().to_string())
                .with(Key::Why, why),
        );
    }
}

fn degrees(angle: Angle) -> String {
    trimmed(angle.degrees(), 11) + "d"
}

/// Ten significant figures, without the zeros that say nothing.
pub(super) fn scientific(value: f64) -> String {
    let text = format!("{value:.9e}");
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    if value == 0.0 {
        "0".to_owned()
    } else {
        format!(
            "{}e{exponent}",
            digits.trim_end_matches('0').trim_end_matches('.')
        )
    }
}
