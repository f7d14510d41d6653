//! Values that look as if they were typed into the wrong field, by someone with an eye on the
//! instrument.

use super::rows;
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

/// The questions to ask of a pointing that has just been typed.
pub fn questions(book: &Book, entry: &Entry) -> Vec<String> {
    let mut questions = Vec::new();
    if !entry.verb().is_pointing() {
        return questions;
    }
    // No rod is read to a tenth of a millimetre, and no code has decimals.
    if let Some(hr) = entry
        .get(Key::Hr)
        .filter(|hr| looks_like_angle(hr, 4) && *hr != rows::carried_hr(book, |_| true))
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
