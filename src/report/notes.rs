//! The ruled notes: a page for each setup, and a line for each entry, as the terminal and the
//! printed book show them.

use crate::book::{Book, EntryNo, Fields, Key, Label, Value, Verb};
use crate::observe::{CircleUse, Occupation};
use crate::reduce::{Job, Station};
use crate::units::{Angle, AngleUnit, Units, fixed};
use std::ops::Range;

/// The columns of a pointing: its point, HR, horizontal angle, zenith and slope distance.
pub type PointingCells = [String; 5];

/// One ruled line.
#[derive(Debug, Clone, PartialEq)]
pub struct NoteLine {
    pub entry: EntryNo,
    /// The number shown: the entry's own, or for its corrected form, that of the correction.
    pub number: EntryNo,
    /// BS, FS, SS, or a mark for some other kind of entry.
    pub kind: &'static str,
    pub reading: Option<PointingCells>,
    /// A pointing's description, or the whole of any other entry.
    pub text: String,
    pub struck: bool,
}

impl NoteLine {
    /// Its ruled cells before the description, with `mark` in the column of its kind.
    pub fn cells(&self, mark: &str) -> Vec<String> {
        let mut cells = vec![self.number.to_string(), mark.to_owned()];
        if let Some(reading) = &self.reading {
            cells.extend_from_slice(reading);
        }
        cells
    }
}

/// An angle as it is booked: tenths of a second show only where there are any.
pub fn reading_text(angle: Angle, units: Units) -> String {
    let has_tenths = units.angle == AngleUnit::Dms && !fixed(angle.seconds(), 1).ends_with('0');
    let decimals = if has_tenths { 1 } else { 0 };
    angle.show(units.angle, decimals)
}

/// The entries of each page, by index. The first page holds whatever comes before the first setup.
pub fn pages(book: &Book) -> Vec<Range<usize>> {
    let is_setup = |number: &EntryNo| book.entry(*number).verb() == Verb::Setup;
    // A struck setup keeps a page only for the shots that it has left with no setup.
    let has_orphans = |setup: &EntryNo| {
        let under = (setup.index() + 1..book.len())
            .map(EntryNo::from_index)
            .take_while(|number| !is_setup(number));
        under
            .filter_map(|number| book.pointing(number))
            .any(|pointing| pointing.setup.is_none())
    };
    let mut pages = Vec::new();
    let mut start = 0;
    for setup in book.numbers().filter(is_setup) {
        if book.is_live(setup) || has_orphans(&setup) {
            pages.push(start..setup.index());
            start = setup.index();
        }
    }
    pages.push(start..book.len());
    pages
}

/// A value in the book's units where it can be read, and otherwise as it was written.
fn reading(fields: &Fields<'_>, units: Units) -> PointingCells {
    let cell = |key, show: &dyn Fn(&Value<'_>) -> Option<String>| match fields.get(key) {
        Some(value) => show(value).unwrap_or_else(|| value.text.to_string()),
        None => String::new(),
    };
    let length = |value: &Value<'_>| value.length().ok().map(|length| units.len(length));
    let angle = |value: &Value<'_>| value.angle().ok().map(|angle| reading_text(angle, units));
    // A level distance or a rise stands in the column of the reading that it takes the place of.
    let or_marked = |usual: String, key: Key| match cell(key, &length) {
        text if text.is_empty() => usual,
        text => format!("{} {text}", key.name()),
    };
    [
        fields.point().to_owned(),
        cell(Key::Hr, &length),
        cell(Key::Ha, &angle),
        or_marked(cell(Key::Za, &angle), Key::Vd),
        or_marked(cell(Key::Sd, &length), Key::Hd),
    ]
}

/// The keys that no line spells out.
const UNSHOWN_KEYS: [Key; 2] = [Key::Time, Key::Src];

/// The keys that a pointing's line has a place of its own for, or leaves out.
const POINTING_KEYS: [Key; 9] = [
    Key::Hd,
    Key::Vd,
    Key::Hr,
    Key::Ha,
    Key::Za,
    Key::Sd,
    Key::Code,
    Key::Desc,
    Key::Round,
];

fn key_and_value(value: &Value<'_>, units: Units) -> String {
    if value.text.contains(' ') {
        format!("{}=\"{}\"", value.name, value.text)
    } else {
        format!("{}={}", value.name, value.text_under(units))
    }
}

/// A pointing's description, or the whole of any other entry.
fn line_text(fields: &Fields<'_>, units: Units) -> String {
    let is_pointing = fields.verb.is_pointing();
    let mut words = Vec::new();
    if is_pointing {
        words.push(Label::joined(
            fields.text(Key::Code),
            fields.text(Key::Desc),
        ));
    } else {
        words.push(fields.verb.name().to_owned());
        words.extend(fields.words.iter().map(|word| word.to_string()));
    }
    for value in &fields.values {
        let has_own_place = is_pointing && POINTING_KEYS.contains(&value.key);
        if !has_own_place && !UNSHOWN_KEYS.contains(&value.key) {
            words.push(key_and_value(value, units));
        }
    }
    words.join(" ").trim().to_owned()
}

/// What stands in the column of a line's kind. Other entries spell out their verb instead.
fn kind_mark(verb: Verb) -> &'static str {
    match verb {
        Verb::Bs => "BS",
        Verb::Fs => "FS",
        Verb::Ss => "SS",
        Verb::Setup => "⊼",
        Verb::Job
        | Verb::Remark
        | Verb::Set
        | Verb::Origin
        | Verb::Control
        | Verb::Approx
        | Verb::Benchmark
        | Verb::Leg
        | Verb::Gnss
        | Verb::Dist
        | Verb::Azimuth
        | Verb::Angle
        | Verb::Same
        | Verb::Correlate
        | Verb::Accept
        | Verb::Doubt
        | Verb::Waive
        | Verb::Correct
        | Verb::Strike => "",
    }
}

fn line(entry: EntryNo, number: EntryNo, fields: &Fields<'_>, units: Units) -> NoteLine {
    NoteLine {
        entry,
        number,
        kind: kind_mark(fields.verb),
        reading: fields.verb.is_pointing().then(|| reading(fields, units)),
        text: line_text(fields, units),
        struck: false,
    }
}

/// The lines of an entry: one, or where it has been corrected, the old line struck through and then
/// the new.
pub fn note_lines(book: &Book, entry: EntryNo, units: Units) -> Vec<NoteLine> {
    let old = line(entry, entry, &book.as_written(entry), units);
    let why = |amendment: EntryNo| match book.entry(amendment).get(Key::Why) {
        Some(why) => format!(": {why}"),
        None => String::new(),
    };
    let struck = |note: String| NoteLine {
        struck: true,
        text: if old.reading.is_some() {
            format!("({note}) {}", old.text)
        } else {
            format!("{} ({note})", old.text)
        },
        ..old.clone()
    };
    if let Some(strike) = book.struck_by(entry) {
        return vec![struck(format!("struck {strike}{}", why(strike)))];
    }
    let Some(&correction) = book.corrections(entry).last() else {
        return vec![old];
    };
    vec![
        struck(format!("see {correction}{}", why(correction))),
        line(entry, correction, &book.fields(entry), units),
    ]
}

/// How a setup came by its orientation.
fn orientation_text(
    book: &Book,
    occupation: &Occupation,
    station: &Station,
    units: Units,
) -> String {
    let backsights = &occupation.orientation.backsights;
    if station.resection.is_some() {
        return format!("resected from {}", backsights.len());
    }
    if let Some(&first) = backsights.first()
        && let Some(ha) = occupation.mean_ha(book, first)
    {
        let target = book.name(occupation.sights[first].target);
        if backsights.len() > 1 {
            return format!("BS {target} and {} more", backsights.len() - 1);
        }
        let azimuth = (ha + station.orientation).on_circle();
        return format!("BS {target}  az {}", azimuth.show(units.angle, 0));
    }
    if occupation.turns_no_angles(book) {
        "no angles".to_owned()
    } else if occupation.orientation.circle == CircleUse::Kept {
        "circle kept".to_owned()
    } else {
        "circle reads azimuths".to_owned()
    }
}

/// "⊼ K-785   HI 1.552   BS Trimble   az 23°12'53"", for the setup at `entry`.
pub fn setup_heading(job: &Job, entry: EntryNo, units: Units) -> String {
    let book = &job.book;
    let Some(occupation) = job.survey.occupation(entry) else {
        return format!("⊼ {} (struck)", book.fields(entry).point());
    };
    let head = format!(
        "⊼ {}  HI {}",
        book.name(occupation.setup.station),
        occupation
            .setup
            .hi
            .map_or("none".to_owned(), |hi| units.len(hi))
    );
    match job.survey.station(occupation) {
        Some(station) => {
            let orientation = orientation_text(book, occupation, station, units);
            format!("{head}  {orientation}")
        }
        None if occupation.sights.is_empty() => head,
        None => format!("{head}  PENDING"),
    }
}
