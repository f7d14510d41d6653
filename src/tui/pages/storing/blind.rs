//! Values that look as if they were typed into the wrong field, by someone with an eye on the
//! instrument.

use crate::book::{Book, Entry, Key};
use crate::units::Length;

/// A stake that is stored farther than this from its target is questioned.
const FAR_FROM_TARGET: Length = Length::from_metres(0.1);

/// Whether a word is written as a reading is: packed, or in degrees, minutes and seconds.
fn looks_like_angle(word: &str, least_decimals: usize) -> bool {
    let is_number = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let (whole, decimals) = word.split_once('.').unwrap_or((word, ""));
    match whole.split('-').collect::<Vec<_>>()[..] {
        [degrees] => is_number(degrees) && is_number(decimals) && decimals.len() >= least_decimals,
        [degrees, minutes, seconds] => {
            [degrees, minutes, seconds].into_iter().all(is_number) && degrees.len() <= 3
        }
        _ => false,
    }
}

/// Whether the setup has used this HR already.
fn is_carried(book: &Book, hr: &str) -> bool {
    let hr = Length::parse(hr, book.units().length).unwrap_or_default();
    let mut pointings = book
        .open_setup()
        .into_iter()
        .flat_map(|setup| book.pointings_of(setup));
    pointings.any(|(_, own)| own.hr.is_some_and(|own| (own - hr).metres().abs() < 1e-5))
}

/// The questions to ask of a pointing that has just been typed.
pub fn questions(book: &Book, entry: &Entry) -> Vec<String> {
    let mut questions = Vec::new();
    if !entry.verb().is_pointing() {
        return questions;
    }
    let is_on_a_rod = entry.get(Key::Rod).or(entry.get(Key::Wires)).is_some();
    let (decimals, reading) = if is_on_a_rod {
        (3, "a reading")
    } else {
        (4, "an angle")
    };
    let is_new_reading =
        |name: &str| looks_like_angle(name, decimals) && book.names().find(name).is_none();
    if let Some(name) = entry.words().find(|name| is_new_reading(name)) {
        questions.push(format!("the point's name, {name}, looks like {reading}"));
    }
    // No rod is read to a tenth of a millimetre, and no code has decimals.
    if let Some(hr) = entry
        .get(Key::Hr)
        .filter(|hr| looks_like_angle(hr, 4) && !is_carried(book, hr))
    {
        questions.push(format!("the HR, {hr}, looks like an angle"));
    }
    if let Some(code) = entry
        .get(Key::Code)
        .filter(|code| looks_like_angle(code, 2))
    {
        questions.push(format!("the description, {code}, looks like a reading"));
    }
    let units = book.units();
    let miss = entry
        .get(Key::Miss)
        .and_then(|miss| Length::parse(&miss, units.length).ok());
    if let Some(miss) = miss.filter(|miss| *miss > FAR_FROM_TARGET) {
        questions.push(format!(
            "the stake is {} from its target",
            units.named(miss)
        ));
    }
    questions
}
