//! From a file's records to the book's entries. The rules that all formats share are here: HI and
//! HR as state, when a setup begins, and which coordinates are control.

mod backsights;
mod elevations;
mod levels;
mod outline;
mod setups;

use super::account::Claim;
use super::raw_gnss::RawFix;
use super::raw_level::RawLevel;
use super::transcript::{
    Event, Given, Orientation, PlanValue, RawPlan, RawShot, Transcript, Vector,
};
use super::writer::EntryWriter;
use super::{Account, ImportError, Need, Problem, Typed, axes};
use crate::book::{DoubtKind, Draft, Entry, Key, MOST_ENTRIES, Position, Quality, Verb};
use crate::datum::same_datum;
use crate::reduce::Job;
use crate::units::{Angle, Length};
use outline::Outline;
use rustc_hash::{FxHashMap, FxHashSet};

/// Beyond this many metres from zero, the two feet differ by more than 6 cm.
const FOOT_MATTERS: f64 = 30_000.0;

type Events = [(u32, Event)];

/// The `setup` entry that shots are going under.
struct Open {
    /// Whether it was opened for shots recorded as azimuths.
    for_azimuths: bool,
    /// False for a setup in plan alone.
    makes_heights: bool,
    /// The backsights, each with its azimuth if that is still to be written.
    backsights: Vec<setups::Backsight>,
}

struct Composer<'a, 'b> {
    file: Transcript<'a>,
    writer: EntryWriter,
    book: Option<&'b Job>,
    /// None before the file's first station.
    station: Option<String>,
    orientation: Orientation,
    hi: Option<Length>,
    hr: Option<Length>,
    open: Option<Open>,
    /// Whether the circle is still as the last `setup` entry had it.
    circle_kept: bool,
    /// What the backsight is called, where the file gives it the station's own name.
    backsight_alias: Option<String>,
    /// The file's control, and the points that its observations reach.
    control: FxHashMap<String, Position>,
    reached: FxHashSet<String>,
    occupied: FxHashSet<String>,
    outline: Outline,
    /// The lines whose stated azimuths are written on backsights.
    oriented_along: FxHashSet<[String; 2]>,
    invented: usize,
    needs: Vec<(u32, Need)>,
    impossible: Vec<(u32, String)>,
}

impl Composer<'_, '_> {
    fn in_book(&self, name: &str) -> Option<bool> {
        self.book?
            .view()
            .find(name)
            .ok()
            .map(|(_, fix)| fix.is_control())
    }

    fn has_position(&self, name: &str) -> bool {
        self.control.contains_key(name)
            || self.reached.contains(name)
            || self.in_book(name).is_some()
    }

    fn invent(&mut self, what: &str) -> String {
        let taken = |name: &String| {
            self.outline.in_use.contains(name)
                || self.outline.has_coordinates.contains(name)
                || self
                    .book
                    .is_some_and(|job| job.book.names().find(name).is_some())
        };
        let (number, name) = (self.invented + 1..)
            .map(|number| (number, format!("{}{number}", what.to_uppercase())))
            .find(|(_, name)| !taken(name))
            .unwrap_or_default();
        self.invented = number;
        self.file.warn(format!(
            "the file names no {what} here, so it is called {name}"
        ));
        name
    }

    /// A height from the file, or else from the user; and whether it was the user's.
    fn height(
        &mut self,
        stated: Option<Length>,
        supplied: Option<&Typed>,
        need: Need,
    ) -> (String, bool) {
        if stated.is_none()
            && supplied.is_none()
            && self.needs.iter().all(|(_, known)| *known != need)
        {
            self.needs.push((self.file.line, need));
        }
        stated.map_or(
            (
                supplied.map_or("0".to_owned(), |typed| typed.0.clone()),
                true,
            ),
            |height| (self.writer.length(height), false),
        )
    }

    /// Writes an entry that stands alone, striking it if it is impossible or `rejected`. Says
    /// whether it is live.
    fn write(&mut self, draft: Draft, rejected: Option<&str>) -> bool {
        let fault = self
            .writer
            .write(self.file.line, draft)
            .err()
            .map(|fault| fault.to_string());
        if let Some(why) = rejected.or(fault.as_deref()) {
            self.writer.strike(self.file.line, why);
        }
        let live = rejected.is_none() && fault.is_none();
        self.impossible.extend(
            fault
                .filter(|_| rejected.is_none())
                .map(|why| (self.file.line, why)),
        );
        live
    }

    fn shot(&mut self, shot: &RawShot, ahead: &Events) -> Result<(), Problem> {
        if self
            .open
            .as_ref()
            .is_none_or(|open| open.for_azimuths != shot.is_azimuth)
        {
            self.open(shot.is_azimuth, ahead)?;
        }
        let name = if shot.name.is_empty() {
            self.invent("point")
        } else if let Some(alias) = &self.backsight_alias
            && self.station.as_ref() == Some(&shot.name)
        {
            alias.clone()
        } else {
            shot.name.clone()
        };
        let backsight = self.open.as_mut().and_then(|open| {
            open.backsights
                .iter_mut()
                .find(|(backsight, _)| *backsight == name)
        });
        let verb = match &backsight {
            Some(_) => Verb::Bs,
            None if shot.verb == Verb::Bs => Verb::Fs,
            None => shot.verb,
        };
        let azimuth = backsight.and_then(|(_, azimuth)| *azimuth);
        let makes_heights = self.open.as_ref().is_some_and(|open| open.makes_heights);
        let (hr, supplied) = if self.hr.is_none() && !(makes_heights && shot.needs_heights()) {
            ("none".to_owned(), false)
        } else {
            let supplied = self.file.supplied.hr.as_ref().filter(|hr| !hr.is_none());
            self.height(self.hr, supplied, Need::Hr)
        };
        let angle = |angle: Option<Angle>| {
            angle
                .map(|angle| self.writer.angle(angle))
                .unwrap_or_default()
        };
        let length = |length: Option<Length>| {
            length
                .map(|length| self.writer.length(length))
                .unwrap_or_default()
        };
        let ha = match shot.ha {
            Some(ha) if ha.abs() <= Angle::FULL => self.writer.angle(ha.on_circle()),
            Some(impossible) => self.writer.angle(impossible),
            None => "none".to_owned(),
        };
        let draft = Draft::new(verb)
            .word(&name)
            .with(Key::Hr, hr)
            .with(Key::Ha, ha)
            .maybe(Key::Za, angle(shot.za))
            .maybe(Key::Sd, length(shot.sd))
            .maybe(Key::Hd, length(shot.hd))
            .maybe(Key::Vd, length(shot.vd))
            .maybe(Key::Az, angle(azimuth.map(Angle::on_circle)));
        let draft = shot
            .more
            .iter()
            .filter(|(key, _)| verb.takes(*key))
            .fold(draft, |draft, (key, value)| draft.with(*key, value));
        let live = self.write(
            EntryWriter::labelled(draft, &shot.label)
                .maybe(Key::Supplied, if supplied { "hr" } else { "" }),
            shot.rejected,
        );
        if !live || !shot.has_distance() || shot.ha.is_none() {
            return Ok(());
        }
        if verb == Verb::Bs && self.has_position(&name) {
            // A resected station has a position from here on, though the file's coordinates for it
            // are still control.
            let resected = |station: &String| {
                !self.outline.has_coordinates.contains(station)
                    && !self.control.contains_key(station)
            };
            self.reached.extend(self.station.clone().filter(resected));
        }
        // A backsight whose coordinates are still to come needs them as control.
        if verb != Verb::Bs
            || self.has_position(&name)
            || (azimuth.is_some() && !self.outline.has_coordinates.contains(&name))
        {
            self.reached.insert(name);
        }
        Ok(())
    }

    fn point(&mut self, given: &Given) {
        let is_plane = |position: &Position| matches!(position, Position::Plane { .. });
        let earlier = self.control.get(&given.name);
        let derived =
            earlier.is_some_and(|earlier| !is_plane(earlier) && is_plane(&given.position));
        let parts = given.position.parts();
        let is_repeat = earlier.is_some_and(|earlier| {
            *earlier == given.position
                || (!parts.height && earlier.without_height() == given.position)
        });
        if is_repeat {
            return self.file.skip("repeat of coordinates");
        }
        if !given.approximate
            && !given.is_declared
            && parts.plan
            && (derived
                || given.is_result
                || self.reached.contains(&given.name)
                || self.in_book(&given.name) == Some(false))
        {
            let claim = Claim {
                line: self.file.line,
                name: given.name.clone(),
                position: given.position,
            };
            return self.file.account.claims.push(claim);
        }
        if is_plane(&given.position) && self.has_nowhere_for_a_plane() {
            return self
                .file
                .skip_unread("northing and easting, which need --crs beside GNSS fixes");
        }
        let supplied = self.file.supplied.elev.as_ref().filter(|_| !parts.height);
        let draft = self
            .writer
            .control(given, supplied.map(|elev| elev.0.as_str()));
        if self.write(draft, None) && !given.approximate && parts.plan {
            self.control.insert(given.name.clone(), given.position);
        }
    }

    /// Whether northings and eastings would only take a job of GNSS fixes off the globe.
    fn has_nowhere_for_a_plane(&self) -> bool {
        let has_grid = self.file.crs.is_some() || self.file.supplied.crs.is_some();
        let system = self.book.map(|job| &job.survey.coordinates.system);
        let book_has_one =
            system.is_some_and(|own| own.grid.is_some() || own.site_level().is_some());
        self.outline.has_fixes && !self.outline.has_shots && !has_grid && !book_has_one
    }

    fn fix(&mut self, fix: &RawFix) {
        if !self.write(self.writer.fix(fix), fix.rejected) {
            return;
        }
        if fix.accuracy.is_none() {
            self.file.assume("a GNSS position states no accuracy, so its sigmas are only those of centring and HR; correct it with sig-enu=");
        }
        if !self.control.contains_key(&fix.name) {
            self.reached.insert(fix.name.clone());
        }
    }

    fn vector(&mut self, vector: &Vector) {
        let draft = self.writer.lengths(
            Draft::new(Verb::Gnss).word(&vector.from).word(&vector.to),
            [Key::Dx, Key::Dy, Key::Dz],
            vector.difference.lengths(),
        );
        let factor = vector
            .factor
            .map(|[level, height]| format!("{level},{height}"))
            .unwrap_or_default();
        let draft = self
            .writer
            .accuracy(draft, vector.accuracy)
            .maybe(Key::Factor, factor)
            .maybe(Key::Quality, vector.quality.map_or("", Quality::name));
        if self.write(EntryWriter::labelled(draft, &vector.label), vector.rejected)
            && !self.control.contains_key(&vector.to)
        {
            self.reached.insert(vector.to.clone());
        }
    }

    /// Writes the file's stated azimuths that no backsight has taken.
    fn hold_other_azimuths(&mut self) {
        if !self.file.azimuths_hold {
            return;
        }
        for (from, to, azimuth) in std::mem::take(&mut self.file.azimuths) {
            let plan = RawPlan::new(&[&from, &to], PlanValue::Azimuth(azimuth));
            if self.oriented_along.insert([from, to]) {
                self.write(self.writer.plan(&plan), None);
            }
        }
    }

    fn take(&mut self, events: &Events) -> Result<(), Problem> {
        let Some((line, event)) = events.first() else {
            return Ok(());
        };
        self.file.line = *line;
        match event {
            Event::Units(units) => self.writer.units = *units,
            Event::Station(name) => {
                self.backsight_alias = None;
                (self.station, self.orientation, self.open, self.circle_kept) =
                    (Some(name.clone()), Orientation::default(), None, false)
            }
            Event::Orient(orientation) => {
                (self.orientation, self.open, self.circle_kept) = (orientation.clone(), None, false)
            }
            Event::Hi(hi) if *hi != self.hi => (self.hi, self.open) = (*hi, None),
            Event::Hi(_) => {}
            Event::SetUpAgain => self.open = None,
            Event::Hr(hr) => self.hr = *hr,
            Event::Shot(shot) => self.shot(shot, events)?,
            Event::Point(given) if given.is_ellipsoidal => {
                let given = self.with_ellipsoid_height(given);
                self.point(&given)
            }
            Event::Point(given) => self.point(given),
            Event::Vector(vector) => self.vector(vector),
            Event::Fix(fix) => self.fix(fix),
            Event::Plan(plan) => drop(self.write(self.writer.plan(plan), None)),
            Event::Level(RawLevel::Rod(rod)) => {
                self.write(self.writer.rod(rod), rod.rejected);
            }
            // `levels::arrange` has made entries of the rest.
            Event::Level(_) => {}
            Event::Run(run) => drop(self.write(self.writer.run(run), None)),
            Event::Entry(draft)
                if draft.verb() == Verb::Job
                    && self
                        .book
                        .is_some_and(|job| !job.book.title_item("name").is_empty()) =>
            {
                self.file.skip("job name")
            }
            Event::Entry(draft) => drop(self.write(draft.clone(), None)),
            Event::Impossible { text, why } => {
                self.write(Draft::new(Verb::Remark).word(text), Some(why));
                self.impossible.push((*line, why.clone()));
            }
        }
        if self.writer.entries.len() > MOST_ENTRIES {
            return Err(Problem::Garbled(
                crate::book::Fault::TooMany(MOST_ENTRIES).to_string(),
            ));
        }
        Ok(())
    }

    /// Writes what the file says of the whole job, unless the book has already said it.
    fn declare(&mut self, events: &Events) {
        let system = self.book.map(|job| &job.survey.coordinates.system);
        match (
            self.file.datum.clone(),
            system.and_then(|system| system.datum.as_deref()),
        ) {
            (Some(own), Some(book)) if !same_datum(&own, book) => self.file.doubt(
                DoubtKind::Datum,
                format!(
                    "the file is on {own} and the book on {book}; nothing is shifted between them"
                ),
            ),
            (Some(own), None) => {
                self.write(Draft::new(Verb::Set).with(Key::Datum, own), None);
            }
            _ => {}
        }
        if let Some(crs) = self.file.crs.clone() {
            self.write(Draft::new(Verb::Set).with(Key::Crs, crs), None);
        }
        let Some(line) = self.file.doubtful_foot else {
            return;
        };
        let large = |position| match position {
            Position::Plane { plane, .. } => {
                plane.n.metres().abs().max(plane.e.metres().abs()) > FOOT_MATTERS
            }
            _ => false,
        };
        self.file.line = line;
        match events
            .iter()
            .any(|(_, event)| matches!(event, Event::Point(given) if large(given.position)))
        {
            true => self.needs.push((line, Need::Foot)),
            false => self.file.assume(
                "the file does not say which foot; the international foot is taken (2 ppm \
                 shorter), unless you give --length usft",
            ),
        }
    }
}

/// Makes entries of a file that has been read. `book` is the job that it is to join, if any.
pub(super) fn compose(
    mut file: Transcript<'_>,
    name: &str,
    book: Option<&Job>,
) -> Result<(Vec<Entry>, Account), ImportError> {
    axes::settle(&mut file);
    backsights::test_azimuths(&mut file);
    elevations::drop_placeholders(&mut file);
    levels::arrange(&mut file, name, book);
    let events = std::mem::take(&mut file.events);
    let mut writer = EntryWriter::new(name, &file.units_supplied);
    let leading = events.iter().take_while(|(_, event)| !event.is_record());
    writer.units = leading
        .filter_map(|(_, event)| {
            if let Event::Units(units) = event {
                Some(*units)
            } else {
                None
            }
        })
        .last()
        .unwrap_or_default();
    let first_units = writer.units;
    let settled = events
        .iter()
        .position(|(_, event)| matches!(event, Event::Units(units) if *units == first_units))
        .unwrap_or(0);
    file.line = 1;
    let mut composer = Composer {
        file,
        writer,
        book,
        station: None,
        orientation: Orientation::default(),
        hi: None,
        hr: None,
        open: None,
        circle_kept: false,
        backsight_alias: None,
        control: FxHashMap::default(),
        reached: FxHashSet::default(),
        occupied: FxHashSet::default(),
        outline: Outline::of(&events),
        oriented_along: FxHashSet::default(),
        invented: 0,
        needs: Vec::new(),
        impossible: Vec::new(),
    };
    composer.declare(&events);
    for index in (0..events.len())
        .filter(|index| *index >= settled || !matches!(events[*index].1, Event::Units(_)))
    {
        composer
            .take(&events[index..])
            .map_err(|problem| composer.file.refusal(problem))?;
    }
    composer.hold_other_azimuths();
    let Composer {
        mut file,
        writer,
        needs,
        impossible,
        ..
    } = composer;
    if let Some((line, _)) = needs.first() {
        return Err(ImportError::Line {
            line: *line,
            problem: Problem::Needs(needs.iter().map(|(_, need)| *need).collect()),
        });
    }
    let records = events
        .iter()
        .filter(|(_, event)| event.is_record() || matches!(event, Event::Impossible { .. }))
        .count();
    if let Some((line, why)) = impossible.first().filter(|_| {
        impossible.len() == records || (impossible.len() > 4 && impossible.len() * 4 > records)
    }) {
        let cause = format!(
            "{why}; {} of its {records} records are impossible, so a unit or the format is not \
             what the file says",
            impossible.len()
        );
        return Err(ImportError::Line {
            line: *line,
            problem: Problem::Garbled(cause),
        });
    }
    for (line, why) in impossible {
        file.account
            .doubt(line, DoubtKind::Unread, format!("kept as struck: {why}"));
    }
    file.account.warnings.sort_by_key(|(line, _)| *line);
    Ok((writer.entries, file.account))
}
