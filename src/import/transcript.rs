//! What a format's reader tells of a file, line by line. [`super::compose`] makes entries of it.

use super::raw_gnss::RawFix;
use super::raw_level::{RawLevel, RawRun};
use super::{Account, ImportError, Need, Problem, Supplied};
use crate::book::{Accuracy, DoubtKind, Draft, Key, Label, Position, Quality, Verb};
use crate::datum::Plane;
use crate::gsdm::DeltaXyz;
use crate::units::{Angle, AngleUnit, Length, LengthUnit, UnitError, Units, number};

use std::mem::discriminant;

/// A pointing as a file records it.
#[derive(Debug, Clone)]
pub(super) struct RawShot {
    pub verb: Verb,
    pub name: String,
    pub ha: Option<Angle>,
    /// Whether `ha` is an azimuth, however the circle was set.
    pub is_azimuth: bool,
    pub za: Option<Angle>,
    pub sd: Option<Length>,
    pub hd: Option<Length>,
    pub vd: Option<Length>,
    pub label: Label,
    pub more: Vec<(Key, String)>,
    /// Why the file itself rejects it, if it does.
    pub rejected: Option<&'static str>,
}

impl RawShot {
    /// A zero distance is no distance.
    pub fn new(name: &str, ha: Angle, za: Option<Angle>, sd: Option<Length>) -> Self {
        let name = name.trim().to_owned();
        let sd = sd.filter(|sd| *sd != Length::ZERO);
        Self {
            verb: Verb::Ss,
            name,
            ha: Some(ha),
            is_azimuth: false,
            za,
            sd,
            hd: None,
            vd: None,
            label: Label::default(),
            more: Vec::new(),
            rejected: None,
        }
    }

    /// From a level distance alone.
    pub fn flat(name: &str, ha: Angle, level: Length) -> Self {
        Self {
            hd: Some(level).filter(|level| *level != Length::ZERO),
            ..Self::new(name, ha, None, None)
        }
    }

    /// From a level distance and a rise, both from the instrument to the prism, as the instrument
    /// has reduced them.
    pub fn levelled(name: &str, ha: Angle, level: Length, rise: Length) -> Self {
        if level == Length::ZERO && rise != Length::ZERO {
            let plumb = if rise > Length::ZERO {
                Angle::ZERO
            } else {
                Angle::HALF
            };
            return Self::new(name, ha, Some(plumb), Some(rise.abs()));
        }
        let flat = Self::flat(name, ha, level);
        Self {
            vd: flat.hd.map(|_| rise),
            ..flat
        }
    }

    pub fn has_distance(&self) -> bool {
        self.sd.or(self.hd).is_some()
    }

    /// Whether it means nothing without an HI and an HR.
    pub fn needs_heights(&self) -> bool {
        self.za.is_some() || self.sd.or(self.vd).is_some()
    }

    /// From a zenith and a level distance.
    pub fn sloped(name: &str, ha: Angle, za: Angle, level: Length) -> Self {
        Self::new(
            name,
            ha,
            Some(za),
            Some(level * za.radians().sin().abs().recip()),
        )
    }

    pub fn labelled(self, label: Label) -> Self {
        Self { label, ..self }
    }
}

/// A field code.
pub(super) fn code(text: &str) -> Label {
    Label {
        code: text.trim().into(),
        ..Label::default()
    }
}

/// Coordinates that a file gives.
#[derive(Debug, Clone)]
pub(super) struct Given {
    pub name: String,
    pub position: Position,

    pub accuracy: Option<Accuracy>,
    pub label: Label,
    /// Good only as a starting value.
    pub approximate: bool,
    /// Whether the file says outright that it is control, so that it is so wherever it stands.
    pub is_declared: bool,
    /// Whether what stands as its elevation is an ellipsoid height.
    pub is_ellipsoidal: bool,
    /// Whether it is a collector's own result from a GNSS position, and so only a check.
    pub is_result: bool,
}

impl Given {
    pub fn new(name: &str, position: Position) -> Self {
        Self {
            name: name.trim().to_owned(),
            position,
            is_declared: false,
            is_ellipsoidal: false,
            is_result: false,
            accuracy: None,
            label: Label::default(),
            approximate: false,
        }
    }

    pub fn plane(name: &str, n: Length, e: Length, elev: Option<Length>) -> Self {
        Self::new(
            name,
            Position::Plane {
                plane: Plane { n, e },
                elev,
            },
        )
    }

    pub fn labelled(self, label: Label) -> Self {
        Self { label, ..self }
    }
}

/// What a distance, azimuth or angle from mark to mark measures.
#[derive(Debug, Clone, Copy)]
pub(super) enum PlanValue {
    Distance(Length),
    /// From the north of the file's own coordinates.
    Azimuth(Angle),
    Angle(Angle),
}

/// A distance, azimuth or angle from mark to mark.
#[derive(Debug, Clone)]
pub(super) struct RawPlan {
    /// In the order of the entry: an angle's vertex comes first.
    pub names: Vec<String>,
    pub value: PlanValue,
    pub more: Vec<(Key, String)>,
    pub label: Label,
}

impl RawPlan {
    pub fn new(names: &[&str], value: PlanValue) -> Self {
        Self {
            names: names.iter().map(|name| name.trim().to_owned()).collect(),
            value,
            more: Vec::new(),
            label: Label::default(),
        }
    }
}

/// A GNSS vector, mark to mark.
#[derive(Debug, Clone)]
pub(super) struct Vector {
    pub from: String,
    pub to: String,
    pub difference: DeltaXyz,
    pub accuracy: Option<Accuracy>,
    /// What multiplies its horizontal and its vertical standard deviations.
    pub factor: Option<[f64; 2]>,
    pub quality: Option<Quality>,
    pub label: Label,
    pub rejected: Option<&'static str>,
}

impl Vector {
    pub fn new(from: &str, to: &str, difference: DeltaXyz, accuracy: Option<Accuracy>) -> Self {
        Self {
            from: from.trim().to_owned(),
            to: to.trim().to_owned(),
            difference,
            accuracy,
            factor: None,
            quality: None,
            label: Label::default(),
            rejected: None,
        }
    }
}

/// How a setup's circle is oriented.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) enum Orientation {
    /// The file does not say. A shot to an earlier station or to control is the backsight; failing
    /// that, the circle is taken to read azimuths.
    #[default]
    Unstated,
    /// The circle reads azimuths.
    Azimuths,
    /// The circle is arbitrary, and any point that has a position may serve as the backsight.
    Arbitrary,
    /// The circle is not read.
    Unneeded,
    Backsight {
        name: String,
        azimuth: Option<Angle>,
        /// None where the file leaves it blank, which is not zero.
        circle: Option<Angle>,
    },
}

#[derive(Debug, Clone)]
pub(super) enum Event {
    Units(Units),
    /// An empty name is a station that the file does not name.
    Station(String),
    Orient(Orientation),
    /// The instrument is set up again on the same mark, with the circle as it was.
    SetUpAgain,
    /// HI and HR last until changed. None is unknown, which is not zero.
    Hi(Option<Length>),
    Hr(Option<Length>),
    Shot(Box<RawShot>),
    Point(Box<Given>),
    Vector(Box<Vector>),
    Plan(Box<RawPlan>),
    Fix(Box<RawFix>),
    Level(RawLevel),
    Run(Box<RawRun>),
    /// An entry that needs no more thought.
    Entry(Draft),
    Impossible {
        text: String,
        why: String,
    },
}

impl Event {
    /// Whether it is an observation or a position.
    pub fn is_record(&self) -> bool {
        matches!(
            self,
            Self::Shot(_)
                | Self::Point(_)
                | Self::Vector(_)
                | Self::Plan(_)
                | Self::Fix(_)
                | Self::Run(_)
                | Self::Level(RawLevel::Rod(_))
        )
    }
}

/// A file being read.
pub(super) struct Transcript<'a> {
    pub supplied: &'a Supplied,
    /// The book that it is to join.
    pub book: Option<&'a crate::book::Book>,
    pub account: Account,
    pub events: Vec<(u32, Event)>,
    pub line: u32,
    /// Azimuths that the file states for lines, from one point to another.
    pub azimuths: Vec<(String, String, Angle)>,
    /// Whether those hold wherever they stand, and do not merely orient a setup.
    pub azimuths_hold: bool,
    /// Whether the file is a network to adjust, which two fixed points are enough to orient.
    pub is_network: bool,
    pub datum: Option<String>,
    pub crs: Option<String>,
    /// Whether the order of north and east must be tested against the shots, and whether to warn
    /// if they cannot tell.
    pub doubtful_order: Option<bool>,
    /// The line that said "feet" and not which.
    pub doubtful_foot: Option<u32>,
    /// Which units came from the user.
    pub units_supplied: Vec<Key>,
    /// What multiplies every length from here on.
    pub multiplier: f64,
    length: Option<LengthUnit>,
    angle: Option<AngleUnit>,
}

/// The result of reading some part of a file.
pub(super) type Read<T = ()> = Result<T, Problem>;

/// Whether a name is one of some that have blanks between them.
pub(super) fn is_among(name: &str, names: &str) -> bool {
    names.split_whitespace().any(|other| other == name)
}

/// A number; none where the field is blank.
pub(super) fn numeral(text: &str) -> Read<Option<f64>> {
    let text = text.trim();
    Some(text)
        .filter(|text| !text.is_empty())
        .map(number)
        .transpose()
        .map_err(|error| Problem::unreadable(text, error))
}

/// The value of a field that must be there.
pub(super) fn needed<T>(value: Read<Option<T>>, what: &str) -> Read<T> {
    value?.ok_or_else(|| Problem::missing(what))
}

/// So many numbers, all of which must be there.
pub(super) fn numerals<const N: usize>(texts: [&str; N], what: &str) -> Read<[f64; N]> {
    let mut values = [0.0; N];
    for (value, text) in values.iter_mut().zip(texts) {
        *value = needed(numeral(text), what)?;
    }
    Ok(values)
}

/// An angle in `unit`; none where the field is blank.
pub(super) fn angle_in(text: &str, unit: AngleUnit) -> Read<Option<Angle>> {
    let text = text.trim();
    let cause = |error| match error {
        UnitError::OverSixty(..) => Problem::unreadable(
            text,
            "not a packed angle, for its minutes or seconds are over 59",
        ),
        _ => Problem::unreadable(text, "not an angle"),
    };
    Some(text)
        .filter(|text| !text.is_empty())
        .map(|text| Angle::parse_azimuth(text, unit))
        .transpose()
        .map_err(cause)
}

/// Columns `from..to` of a line, counted in characters from 0, without blanks around them.
pub(super) fn columns(line: &str, from: usize, to: usize) -> &str {
    let at = |column: usize| {
        line.char_indices()
            .nth(column)
            .map_or(line.len(), |(at, _)| at)
    };
    line[at(from)..at(to)].trim()
}

impl<'a> Transcript<'a> {
    pub fn new(supplied: &'a Supplied) -> Self {
        Self {
            supplied,
            book: None,
            account: Account::default(),
            events: Vec::new(),
            line: 1,
            azimuths: Vec::new(),
            azimuths_hold: false,
            is_network: false,
            datum: None,
            crs: None,
            doubtful_order: None,
            doubtful_foot: None,
            units_supplied: Vec::new(),
            multiplier: 1.0,
            length: None,
            angle: None,
        }
    }

    pub fn refusal(&self, problem: Problem) -> ImportError {
        ImportError::Line {
            line: self.line,
            problem,
        }
    }

    /// Reads each line that is not blank.
    pub fn each_line(&mut self, text: &str, mut read: impl FnMut(&mut Self, &str) -> Read) -> Read {
        for (number, line) in (1..)
            .zip(text.lines())
            .filter(|(_, line)| !line.trim().is_empty())
        {
            self.line = number;
            read(self, line.trim_end())?;
        }
        Ok(())
    }

    pub fn push(&mut self, event: Event) {
        self.events.push((self.line, event));
    }

    /// Passes over a line that is known to change no number.
    pub fn skip(&mut self, kind: &str) {
        self.account.skip(kind, self.line, true);
    }

    /// Passes over a line that may matter, which is a doubt.
    pub fn skip_unread(&mut self, kind: &str) {
        self.account.skip(kind, self.line, false);
    }

    /// Skips a record of a type that the reader does not understand.
    pub fn skip_record(&mut self, kind: &str) {
        self.skip_unread(&format!(
            "{} record",
            kind.chars().take(24).collect::<String>()
        ));
    }

    fn is_news(&self, text: &str) -> bool {
        let warnings = &self.account.warnings;
        warnings.len() < 200 && warnings.iter().all(|(_, earlier)| earlier != text)
    }

    /// Warns of something that moves no point, the first time only.
    pub fn warn(&mut self, text: impl Into<String>) {
        let text = text.into();
        if self.is_news(&text) {
            self.account.warnings.push((self.line, text));
        }
    }

    /// Raises a doubt, the first time only.
    pub fn doubt(&mut self, kind: DoubtKind, text: impl Into<String>) {
        let text = text.into();
        let is_new_kind = self
            .account
            .doubts
            .iter()
            .all(|(_, earlier, _)| *earlier != kind);
        if is_new_kind || self.is_news(&text) {
            self.account.doubt(self.line, kind, text);
        }
    }

    /// Says what is taken for something that the file leaves out.
    pub fn assume(&mut self, text: impl Into<String>) {
        self.doubt(DoubtKind::Assumed, text);
    }

    /// Says what the file holds that is not used.
    pub fn leave_unread(&mut self, text: impl Into<String>) {
        self.doubt(DoubtKind::Unread, text);
    }

    /// States the units from here on.
    pub fn set_units(&mut self, length: Option<LengthUnit>, angle: Option<AngleUnit>) {
        let after = (length.or(self.length), angle.or(self.angle));
        if std::mem::replace(&mut self.length, after.0) != after.0 || self.angle != after.1 {
            self.angle = after.1;
            self.push(Event::Units(Units {
                length: after.0.unwrap_or_default(),
                angle: after.1.unwrap_or_default(),
            }));
        }
    }

    /// The foot of a file that says only "feet".
    pub fn some_foot(&mut self) -> LengthUnit {
        let supplied = self
            .supplied
            .length
            .filter(|unit| *unit != LengthUnit::Metre);
        match supplied {
            Some(_) if !self.units_supplied.contains(&Key::Length) => {
                self.units_supplied.push(Key::Length)
            }
            Some(_) => {}
            None => self.doubtful_foot = self.doubtful_foot.or(Some(self.line)),
        }
        supplied.unwrap_or(LengthUnit::Foot)
    }

    pub fn length_unit(&mut self) -> Read<LengthUnit> {
        if self.length.is_none() {
            self.set_units(Some(self.supplied.length.ok_or(Need::Length)?), None);
            self.units_supplied.push(Key::Length);
        }
        Ok(self.length.unwrap_or_default())
    }

    pub fn angle_unit(&mut self) -> Read<AngleUnit> {
        if self.angle.is_none() {
            self.set_units(None, Some(self.supplied.angle.ok_or(Need::Angle)?));
            self.units_supplied.push(Key::Angle);
        }
        Ok(self.angle.unwrap_or_default())
    }

    /// The angle unit of a format whose angles are packed unless it says otherwise.
    pub fn packed_by_default(&mut self) {
        self.set_units(None, Some(self.supplied.angle.unwrap_or(AngleUnit::Dms)));
    }

    /// A length in the file's unit; none where the field is blank.
    pub fn length(&mut self, text: &str) -> Read<Option<Length>> {
        numeral(text)?
            .map(|value| Ok(self.length_unit()?.of(value * self.multiplier)))
            .transpose()
    }

    /// An angle in the file's unit; none where the field is blank.
    pub fn angle(&mut self, text: &str) -> Read<Option<Angle>> {
        if text.trim().is_empty() {
            Ok(None)
        } else {
            angle_in(text, self.angle_unit()?)
        }
    }

    pub fn station(&mut self, name: &str) {
        self.push(Event::Station(name.trim().to_owned()));
    }

    pub fn backsight(&mut self, name: &str, azimuth: Option<Angle>, circle: Option<Angle>) {
        self.push(Event::Orient(Orientation::Backsight {
            name: name.trim().to_owned(),
            azimuth,
            circle,
        }));
    }

    /// Sets HI from the field that should hold it.
    pub fn hi(&mut self, text: &str) -> Read {
        self.height("HI", text, Event::Hi)
    }

    /// Sets HR from the field that should hold it.
    pub fn hr(&mut self, text: &str) -> Read {
        self.height("HR", text, Event::Hr)
    }

    /// A blank leaves the last height standing, which is a doubt if there is one.
    fn height(&mut self, what: &str, text: &str, event: fn(Option<Length>) -> Event) -> Read {
        let kind = discriminant(&event(None));
        match self.length(text)? {
            None if self
                .events
                .iter()
                .any(|(_, earlier)| discriminant(earlier) == kind) =>
            {
                self.assume(format!(
                    "the {what} is blank here, and the last one is carried on"
                ))
            }
            None => {}
            height => self.push(event(height)),
        }
        Ok(())
    }

    /// The antenna height that the user has supplied.
    pub fn supplied_hr(&mut self) -> Read<Length> {
        let typed = self.supplied.hr.as_ref().ok_or(Need::Hr)?;
        Ok(Length::parse(&typed.0, self.length_unit()?).map_err(|_| Need::Hr)?)
    }

    /// Whether the user says that east comes first.
    pub fn supplied_east_first(&self) -> Option<bool> {
        self.supplied.order?.is_east_first()
    }

    /// Takes the scale factor that a collector applied to its distances.
    pub fn scale_factor(&mut self, factor: Option<f64>) {
        let Some(factor) = factor.filter(|factor| *factor != 1.0 && *factor != 0.0) else {
            return;
        };
        let ppm = crate::units::fixed((factor - 1.0).abs() * 1e6, 0);
        let text = format!(
            "the file's scale factor of {factor} says that its control is on a grid, and until \
             the book has one its shots are {ppm} ppm out; set crs="
        );
        self.doubt(DoubtKind::Scale, text);
    }

    /// Keeps a field note, a date or a time as a remark. A file's times have no zone, so they are
    /// kept as they are written.
    pub fn remark(&mut self, text: &str) {
        let text: String = text.trim().chars().take(500).collect();
        if text.contains(char::is_alphanumeric) {
            self.push(Event::Entry(Draft::new(Verb::Remark).word(&text)));
        }
    }

    /// Passes over a record: in silence if `harmless` lists its kind, and else with a doubt.
    pub fn pass_over(&mut self, kind: &str, harmless: &str) {
        if is_among(kind, harmless) {
            self.skip(&format!("{kind} record"));
        } else {
            self.skip_record(kind);
        }
    }

    /// Raises a doubt on a part of a record that `known` does not list.
    pub fn expect_among(&mut self, name: &str, known: &str, what: &str) {
        if !is_among(name, known) {
            let name: String = name.chars().take(24).collect();
            self.skip_unread(&format!("{name} {what}"));
        }
    }

    /// Begins a setup whose own record holds its HI, so that a blank one is unknown and not the
    /// last setup's.
    pub fn setup(&mut self, name: &str, hi: &str) -> Read {
        let hi = self.length(hi)?;
        self.station(name);
        self.push(Event::Hi(hi));
        Ok(())
    }

    /// Takes a record that stands alone. One that is garbled is kept as struck, and the rest of the
    /// file is read.
    pub fn record(&mut self, text: &str, read: impl FnOnce(&mut Self) -> Read<Event>) -> Read {
        let event = match read(self) {
            Err(Problem::Garbled(why)) => Event::Impossible {
                text: text.chars().take(500).collect(),
                why,
            },
            other => other?,
        };
        self.push(event);
        Ok(())
    }

    /// Keeps a garbled line as struck.
    pub fn give_up(&mut self, text: &str, problem: Problem) -> Read {
        self.record(text, |_| Err(problem))
    }

    pub fn shot(&mut self, text: &str, read: impl FnOnce(&mut Self) -> Read<RawShot>) -> Read {
        self.record(text, |out| Ok(Event::Shot(Box::new(read(out)?))))
    }

    pub fn level(&mut self, record: RawLevel) {
        self.push(Event::Level(record));
    }

    pub fn point(&mut self, given: Given) {
        self.push(Event::Point(Box::new(given)));
    }

    /// Takes a northing, easting and elevation from fields. With no northing and easting there is
    /// nothing to take.
    pub fn coordinates(&mut self, name: &str, [n, e, elev]: [&str; 3], label: Label) -> Read {
        if n.trim().is_empty() && e.trim().is_empty() {
            return Ok(());
        }
        self.record(&[name, n, e, elev].join(","), |out| {
            let n = needed(out.length(n), "the northing")?;
            let e = needed(out.length(e), "the easting")?;
            Ok(Event::Point(Box::new(
                Given::plane(name, n, e, out.length(elev)?).labelled(label),
            )))
        })
    }

    pub fn job_name(&mut self, name: &str) {
        if !name.trim().is_empty() {
            self.push(Event::Entry(
                Draft::new(Verb::Job).with_any("name", name.trim()),
            ));
        }
    }
}
