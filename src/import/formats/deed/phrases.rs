//! The bearings, angles, lengths and areas among a description's tokens.

use super::tokens::{Number, Spanned, Token};
use crate::import::transcript::is_among;
use crate::units::{Angle, feet_in};

/// A length, with the suffix that notes give its unit.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Written {
    pub number: Number,
    pub suffix: &'static str,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Phrase {
    Bearing(Angle),
    Angle(Angle),
    Length(Written),
    Area(Written),
    Other(Token),
}

impl Phrase {
    /// Empty unless it is a word.
    pub fn word(&self) -> &str {
        if let Self::Other(token) = self {
            token.word()
        } else {
            ""
        }
    }

    pub fn is_mark(&self, marks: &str) -> bool {
        matches!(self, Self::Other(Token::Mark(own)) if marks.contains(*own))
    }

    pub fn is_bearing(&self) -> bool {
        matches!(self, Self::Bearing(_))
    }

    pub fn is_length(&self) -> bool {
        matches!(self, Self::Length(_))
    }
}

/// A place among the tokens.
#[derive(Clone, Copy)]
struct Cursor<'a>(&'a [Spanned<Token>]);

impl<'a> Cursor<'a> {
    fn take<T>(&mut self, read: impl FnOnce(&'a Token) -> Option<T>) -> Option<T> {
        let (first, rest) = self.0.split_first()?;
        let value = read(&first.value)?;
        self.0 = rest;
        Some(value)
    }

    /// Takes one of some words or marks, and says whether it could.
    fn skip(&mut self, words: &str) -> bool {
        let is_one = |token: &Token| match token {
            Token::Mark(mark) => is_among(mark.encode_utf8(&mut [0; 4]), words),
            other => is_among(other.word(), words),
        };
        self.take(|token| is_one(token).then_some(())).is_some()
    }

    fn skip_all(&mut self, words: &str) {
        for _ in 0..6 {
            self.skip(words);
        }
    }

    fn is_at(mut self, words: &str) -> bool {
        self.skip(words)
    }

    /// Takes the first group of words that it is at, and gives its value.
    fn choose<T: Copy>(&mut self, groups: &[(&str, T)]) -> Option<T> {
        groups
            .iter()
            .find(|(words, _)| self.skip(words))
            .map(|(_, value)| *value)
    }
}

const DEGREES: &str = "° degrees degree deg degs d o";
const EAST_OR_WEST: [(&str, f64); 2] = [("e east", 1.0), ("w west", -1.0)];

/// The minutes or the seconds of an angle, with the seconds in one of them if they say which.
fn part_of_angle(cursor: &mut Cursor<'_>, is_marked: bool) -> Option<(f64, Option<f64>)> {
    let mut ahead = *cursor;
    let is_after_comma = ahead.is_at(",");
    ahead.skip_all("- , . and");
    let value = ahead.take(Token::number)?.value;
    let may_be_feet = is_after_comma && value.fract() != 0.0 && ahead.is_at("'");
    let unit = ahead.choose(&[
        ("' minutes minute min mins", 60.0),
        ("\" seconds second sec secs", 1.0),
    ]);
    let is_part = unit.is_some() || !is_marked || ahead.is_at("e east w west");
    (is_part && !may_be_feet).then(|| *cursor = ahead)?;
    Some((value, unit))
}

/// An angle, and whether its degrees are marked as such.
fn angle(cursor: &mut Cursor<'_>) -> Option<(Angle, bool)> {
    let degrees = cursor.take(Token::number)?.value;
    let is_marked = cursor.skip(DEGREES);
    let first = part_of_angle(cursor, is_marked);
    let second = first.and_then(|_| part_of_angle(cursor, is_marked));
    let [minutes, seconds] = match (first, second) {
        (Some((seconds, Some(1.0))), None) => [0.0, seconds],
        _ => [first, second].map(|part| part.map_or(0.0, |(value, _)| value)),
    };
    // With no mark, 45.3015 could be decimal or packed.
    let is_sound = (degrees.fract() == 0.0 || (is_marked && first.is_none()))
        && (minutes.fract() == 0.0 || second.is_none())
        && minutes < 60.0
        && seconds <= 60.0;
    is_sound.then_some((
        Angle::from_seconds(degrees * 3600.0 + minutes * 60.0 + seconds),
        is_marked,
    ))
}

fn bearing(cursor: &mut Cursor<'_>) -> Option<Phrase> {
    let (from, sign) = cursor.choose(&[
        ("n north", (Angle::ZERO, 1.0)),
        ("s south", (Angle::HALF, -1.0)),
    ])?;
    cursor.skip_all(". , -");
    let (inside, _) = angle(cursor)?;
    cursor.skip_all(". , -");
    let toward = cursor.choose(&EAST_OR_WEST)?;
    (inside.degrees() <= 90.000_001)
        .then(|| Phrase::Bearing((from + inside * (sign * toward)).on_circle()))
}

fn marked_angle(cursor: &mut Cursor<'_>) -> Option<Phrase> {
    let (angle, is_marked) = angle(cursor)?;
    (is_marked && angle < Angle::FULL).then_some(Phrase::Angle(angle))
}

const FEET: &str = "feet foot ft '";
const METRES: &str = "metres meters metre meter m";
const WHICH_FOOT: &str = "linear lineal international survey us u s . -";

/// A number and its unit, with the feet in one of those. Inches are `in`.
fn measure(cursor: &mut Cursor<'_>) -> Option<(Written, f64)> {
    let number = cursor.take(Token::number)?.clone();
    cursor.skip_all(WHICH_FOOT);
    let suffix = cursor.choose(&[
        (FEET, "ft"),
        (METRES, "m"),
        ("chains chain chs ch", "ch"),
        ("links link lks lk", "lk"),
        ("rods rod rds poles pole perches perch", "rd"),
        ("inches inch \"", "in"),
    ])?;
    let feet = match suffix {
        "ft" => 1.0,
        "m" => 0.0,
        "in" => 1.0 / 12.0,
        other => feet_in(other)?,
    };
    Some((Written { number, suffix }, feet))
}

/// "12 chains 50 links" and "10 feet 6 inches" are one length each.
fn length(cursor: &mut Cursor<'_>) -> Option<Phrase> {
    let (mut written, feet) = measure(cursor).filter(|(own, _)| own.suffix != "in")?;
    let mut smallest = feet;
    loop {
        let mut ahead = *cursor;
        ahead.skip_all(", . - and");
        let Some((part, of_part)) =
            measure(&mut ahead).filter(|(_, own)| 0.0 < *own && *own < smallest)
        else {
            return Some(Phrase::Length(written));
        };
        written.number = Number::of(written.number.value + part.number.value * of_part / feet);
        smallest = of_part;
        *cursor = ahead;
    }
}

fn area(cursor: &mut Cursor<'_>) -> Option<Phrase> {
    let number = cursor.take(Token::number)?.clone();
    cursor.skip_all("of an ± +");
    let suffix = if cursor.skip("square sq") {
        cursor.skip_all(WHICH_FOOT);
        cursor.choose(&[(FEET, "sqft"), (METRES, "sqm")])?
    } else {
        cursor.choose(&[("acres acre ac", "ac"), ("hectares hectare ha", "ha")])?
    };
    Some(Phrase::Area(Written { number, suffix }))
}

pub(super) fn phrases(mut tokens: &[Spanned<Token>]) -> Vec<Spanned<Phrase>> {
    let mut found = Vec::new();
    while let Some(first) = tokens.first() {
        let read = [bearing, marked_angle, area, length]
            .into_iter()
            .find_map(|read| {
                let mut cursor = Cursor(tokens);
                Some((read(&mut cursor)?, tokens.len() - cursor.0.len()))
            });
        let (value, used) = read.unwrap_or_else(|| (Phrase::Other(first.value.clone()), 1));
        found.push(Spanned {
            value,
            span: first.span.start..tokens[used - 1].span.end,
        });
        tokens = &tokens[used..];
    }
    found
}
