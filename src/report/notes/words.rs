//! An entry in plain words, for whatever has no ruled columns on its page.

use super::Notation;
use super::values::{description, joined};
use crate::book::{Book, Entry, EntryNo, Fields, Key, Verb};
use crate::units::capitalized;

/// What the entry is, with its points.
fn subject(fields: &Fields<'_>, notation: Notation) -> String {
    let word = |place: usize| fields.words.get(place).map_or("", |word| word);
    let [first, second, third] = [0, 1, 2].map(word);
    let entries = || match first.split_once("..") {
        Some((from, to)) => format!("entries {from} to {to}"),
        None => format!("entry {first}"),
    };
    match fields.verb {
        Verb::Job | Verb::Remark => fields.words.join(" "),
        Verb::Set => "Settings".to_owned(),
        Verb::Origin => "Origin of the site".to_owned(),
        Verb::Control => format!("Control {first}"),
        Verb::Approx => format!("Rough position of {first}"),
        Verb::Grid => format!("{first} on the grid"),
        Verb::Benchmark => format!("Bench mark {first}"),
        Verb::Setup => format!("Setup on {first}"),
        Verb::Bs => format!("Backsight to {first}"),
        Verb::Fs => format!("Foresight to {first}"),
        Verb::Ss => format!("Sideshot to {first}"),
        Verb::Level => "Level set up".to_owned(),
        Verb::Rise => format!("Levelled from {first} to {second}"),
        Verb::Leg => format!("Leg from {first} to {second}"),
        Verb::Gnss => format!("GNSS vector from {first} to {second}"),
        Verb::Fix => format!("GNSS fix on {first}"),
        Verb::Place => format!(
            "The site is placed by the fixes on {}",
            fields.words.join(", ")
        ),
        Verb::Dist => format!("Distance from {first} to {second}"),
        Verb::Azimuth => {
            let noun = capitalized(notation.directions.noun());
            format!("{noun} from {first} to {second}")
        }
        Verb::Angle => format!("Angle at {first}, clockwise from {second} to {third}"),
        Verb::Calc => format!(
            "{first} is computed from {}",
            fields.words.get(1..).unwrap_or_default().join(", ")
        ),
        Verb::Deed => format!("Deed {first}, from its corner {second}"),
        Verb::Call => format!("Call to {first}"),
        Verb::Found => format!("Corner {first} is found, as {second}"),
        Verb::Parcel => format!(
            "Parcel {first}: {}",
            fields.words.get(1..).unwrap_or_default().join(", ")
        ),
        Verb::Arc => format!("The side from {first} to {second} is curved"),
        Verb::Same => format!("{first} is {second}, under another name"),
        Verb::Correlate => format!("The errors of {first} and {second} are correlated"),
        Verb::Accept => "Adjustment accepted".to_owned(),
        Verb::Doubt => format!("DOUBT: {}", fields.words.join(" ")),
        Verb::Waive => format!("The doubt on entry {first} is accepted"),
        Verb::Correct => format!("Correction of {}", entries()),
        Verb::Strike => format!("Strike of {}", entries()),
    }
}

/// The title page's items: the job's name alone, and each other under its own word.
fn title_items(fields: &Fields<'_>) -> String {
    let mut items = vec![fields.words.join(" ")];
    for value in &fields.values {
        if Key::STAMPS.contains(&value.key) || value.text.is_empty() {
            continue;
        }
        items.push(match value.name.to_lowercase().as_str() {
            "name" => value.text.to_string(),
            item => format!("{}: {}", capitalized(item), value.text),
        });
    }
    joined(&items.iter().map(String::as_str).collect::<Vec<_>>(), ". ")
}

pub fn in_words(fields: &Fields<'_>, notation: Notation) -> String {
    // The one value of these needs no name, for the subject has said what it is.
    let own = match fields.verb {
        Verb::Job => return title_items(fields),
        Verb::Dist => Some(Key::Hd),
        Verb::Rise => Some(Key::Dh),
        Verb::Azimuth => Some(Key::Az),
        Verb::Angle => Some(Key::Ha),
        _ => None,
    };
    let mut shown = vec![Key::Code, Key::Desc, Key::Why, Key::Words];
    shown.extend(own);
    let own = own
        .map(|key| notation.cell(fields, key))
        .unwrap_or_default();
    let mut description = description(fields);
    if fields.verb == Verb::Correct && !description.is_empty() {
        description = format!("description {description}");
        // A description of one word is only a code, so its correction takes the rest away.
        if fields.text(Key::Without) == Key::Desc.name() {
            shown.push(Key::Without);
        }
    }
    let details = joined(&[&own, &notation.details(fields, &shown)], ", ");
    let particulars = joined(&[&details, &description], "; ");
    let text = joined(&[&subject(fields, notation), &particulars], ": ");
    match fields.text(Key::Why) {
        "" => text,
        why => format!("{text} ({why})"),
    }
}

pub fn deed_title(book: &Book, deed: EntryNo) -> String {
    format!(
        "Deed {}",
        book.fields(deed).words.first().map_or("", |name| name)
    )
}

impl Book {
    /// An entry of the book as it now stands.
    pub fn in_words(&self, entry: EntryNo) -> String {
        in_words(&self.fields(entry), Notation::of(self))
    }
}

/// An entry that is about to be added to a book.
pub fn entry_in_words(entry: &Entry, book: &Book) -> String {
    in_words(&Fields::of(entry, book.units()), Notation::of(book))
}
