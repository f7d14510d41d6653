//! The ruled notes: a page for each setup, and a line for each entry, as the terminal and the
//! printed book show them.

use crate::book::{Book, EntryNo, Fields, Key, Label, Value, Verb};
use crate::reduce::Job;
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
        [self.number.to_string(), mark.to_owned()]
            .into_iter()
            .chain(self.reading.iter().flatten().cloned())
            .collect()
    }
}

/// An angle as it is booked: tenths of a second show only where there are any.
pub fn reading_text(angle: Angle, units: Units) -> String {
    angle.show(
        units.angle,
        usize::from(units.angle == AngleUnit::Dms && !fixed(angle.seconds(), 1).ends_with('0')),
    )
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
    let setups = book
        .numbers()
        .filter(is_setup)
        .filter(|setup| book.is_live(*setup) || has_orphans(setup));
    let starts: Vec<usize> = setups.map(EntryNo::index).collect();
    [0].iter()
        .chain(&starts)
        .zip(starts.iter().chain([&book.len()]))
        .map(|(start, end)| *start..*end)
        .collect()
}

/// A value in the book's units where it can be read, and otherwise as it was written.
fn reading(fields: &Fields<'_>, units: Units) -> PointingCells {
    let cell = |key, show: &dyn Fn(&Value<'_>) -> Option<String>| {
        fields
            .get(key)
            .map(|value| show(value).unwrap_or_else(|| value.text.to_string()))
            .unwrap_or_default()
    };
    let length = |value: &Value<'_>| value.length().ok().map(|length| units.len(length));
    let angle = |value: &Value<'_>| value.angle().ok().map(|angle| reading_text(angle, units));
    [
        fields.point().to_owned(),
        cell(Key::Hr, &length),
        cell(Key::Ha, &angle),
        cell(Key::Za, &angle),
        cell(Key::Sd, &length),
    ]
}

fn line(entry: EntryNo, number: EntryNo, fields: &Fields<'_>, units: Units) -> NoteLine {
    let written = |value: &Value<'_>| {
        if value.text.contains(' ') {
            format!("{}=\"{}\"", value.name, value.text)
        } else {
            format!("{}={}", value.name, value.text_under(units))
        }
    };
    let others = |hidden: &[Key]| {
        fields
            .values
            .iter()
            .filter(|value| !hidden.contains(&value.key))
            .map(written)
            .collect::<Vec<_>>()
    };
    let (kind, reading, words) = if fields.verb.is_pointing() {
        let columns = [
            Key::Hr,
            Key::Ha,
            Key::Za,
            Key::Sd,
            Key::Code,
            Key::Desc,
            Key::Time,
            Key::Src,
            Key::Round,
        ];
        let kind = ["BS", "FS", "SS"]
            [usize::from(fields.verb != Verb::Bs) + usize::from(fields.verb == Verb::Ss)];
        (
            kind,
            Some(reading(fields, units)),
            [
                vec![Label::joined(
                    fields.text(Key::Code),
                    fields.text(Key::Desc),
                )],
                others(&columns),
            ]
            .concat(),
        )
    } else {
        let words = [fields.verb.name().to_owned()]
            .into_iter()
            .chain(fields.words.iter().map(|word| word.to_string()));
        (
            if fields.verb == Verb::Setup {
                "⊼"
            } else {
                ""
            },
            None,
            words.chain(others(&[Key::Time, Key::Src])).collect(),
        )
    };
    NoteLine {
        entry,
        number,
        kind,
        reading,
        text: words.join(" ").trim().to_owned(),
        struck: false,
    }
}

/// The lines of an entry: one, or where it has been corrected, the old line struck through and then
/// the new.
pub fn note_lines(book: &Book, entry: EntryNo, units: Units) -> Vec<NoteLine> {
    let old = line(entry, entry, &book.as_written(entry), units);
    let why = |amendment: EntryNo| {
        book.entry(amendment)
            .get(Key::Why)
            .map(|why| format!(": {why}"))
            .unwrap_or_default()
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
    match (book.struck_by(entry), book.corrections(entry).last()) {
        (Some(strike), _) => vec![struck(format!("struck {strike}{}", why(strike)))],
        (None, Some(correction)) => vec![
            struck(format!("see {correction}{}", why(*correction))),
            line(entry, *correction, &book.fields(entry), units),
        ],
        (None, None) => vec![old],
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
        units.len(occupation.setup.hi)
    );
    let Some(station) = job.survey.station(occupation) else {
        return head
            + if occupation.sights.is_empty() {
                ""
            } else {
                "  PENDING"
            };
    };
    let backsight = occupation
        .orientation
        .backsights
        .first()
        .map(|place| &occupation.sights[*place]);
    let azimuth = backsight
        .and_then(|sight| occupation.mean(book, sight))
        .map(|mean| (mean.ha + station.orientation).on_circle());
    match (
        backsight.zip(azimuth),
        occupation.orientation.backsights.len(),
    ) {
        (_, count) if station.resection.is_some() => format!("{head}  resected from {count}"),
        (Some((sight, azimuth)), 1) => {
            format!(
                "{head}  BS {}  az {}",
                book.name(sight.target),
                azimuth.show(units.angle, 0)
            )
        }
        (Some((sight, _)), count) => format!(
            "{head}  BS {} and {} more",
            book.name(sight.target),
            count - 1
        ),
        (None, _) if occupation.orientation.circle == crate::observe::CircleUse::Kept => {
            format!("{head}  circle kept")
        }
        (None, _) => format!("{head}  circle reads azimuths"),
    }
}
