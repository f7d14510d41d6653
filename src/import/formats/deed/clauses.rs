//! Where each tract and each call of a description begins and ends.

use super::phrases::Phrase;
use super::tokens::{Spanned, Token};
use crate::import::transcript::is_among;
use std::ops::Range;

pub(super) type Phrases = [Spanned<Phrase>];

/// Words that make a later bearing a part of a curve, or the line to a witness.
const BEARS: &str = "chord radial radius tangent center centre bears bear which whence being lies \
    lying distant located is basis";

/// The most phrases between two brackets.
const LONGEST_ASIDE: usize = 80;

/// Empty where there is none.
pub(super) fn word_at(phrases: &Phrases, place: usize) -> &str {
    phrases.get(place).map_or("", |own| own.value.word())
}

pub(super) fn has_word(phrases: &Phrases, words: &str) -> bool {
    phrases.iter().any(|own| is_among(own.value.word(), words))
}

fn is_whole_number(phrase: &Phrase) -> bool {
    matches!(phrase, Phrase::Other(Token::Number(own)) if own.value.fract() == 0.0 && own.value < 1000.0)
}

/// The phrases outside brackets, and each bracket that holds a bearing. The number of a call stays.
pub(super) fn without_asides(mut all: &Phrases) -> (Vec<Spanned<Phrase>>, Vec<Range<usize>>) {
    let mut kept = Vec::new();
    let mut with_bearings = Vec::new();
    while let Some(first) = all.first() {
        let ahead = &all[..all.len().min(if first.value.is_mark("(") {
            LONGEST_ASIDE
        } else {
            0
        })];
        let aside = ahead
            .iter()
            .position(|own| own.value.is_mark(")"))
            .map(|end| &all[..=end]);
        let is_numbering = |aside: &Phrases| aside.len() == 3 && is_whole_number(&aside[1].value);
        let Some(aside) = aside.filter(|own| !is_numbering(own) && !has_word(own, "thence")) else {
            kept.push(first.clone());
            all = &all[1..];
            continue;
        };
        if aside.iter().any(|own| own.value.is_bearing()) {
            with_bearings.push(span_of(aside));
        }
        all = &all[aside.len()..];
    }
    (kept, with_bearings)
}

pub(super) fn span_of(phrases: &Phrases) -> Range<usize> {
    let ends = phrases.first().zip(phrases.last());
    ends.map_or(0..0, |(first, last)| first.span.start..last.span.end)
}

/// Whether a bearing belongs to a curve or a witness, by the words since the last length or stop.
pub(super) fn is_borne(phrases: &Phrases, place: usize) -> bool {
    let before = phrases[..place].iter().rev().take(30);
    let mut clause = before.take_while(|own| !own.value.is_mark(";:") && !own.value.is_bearing());
    let after = &phrases[place..phrases.len().min(place + 10)];
    let length = after.iter().position(|own| own.value.is_length());
    let is_from = length.is_some_and(|own| has_word(&after[own..after.len().min(own + 3)], "from"));
    is_from || clause.any(|own| is_among(own.value.word(), BEARS))
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Kind {
    /// What comes before any beginning.
    Preamble,
    Beginning,
    Call,
}

struct Splitter<'a> {
    text: &'a str,
    phrases: &'a Phrases,
    has_thence: bool,
    /// The piece that is open, and what it has so far.
    kind: Kind,
    has_bearing: bool,
    has_length: bool,
}

impl Splitter<'_> {
    fn is_beginning(&self, place: usize) -> bool {
        let before = place
            .checked_sub(1)
            .map_or("", |own| word_at(self.phrases, own));
        is_among(
            word_at(self.phrases, place),
            "beginning commencing begin commence starting",
        ) && is_among(word_at(self.phrases, place + 1), "at from on for in")
            && !is_among(before, "of the said which whose")
    }

    /// "(3)", "3)" or "3." at the head of a clause that goes on to a bearing or a length.
    fn is_numbering(&self, place: usize) -> bool {
        let is_bracketed = self.phrases[place].value.is_mark("(");
        let rest = &self.phrases[place + usize::from(is_bracketed)..];
        let [number, mark, clause @ ..] = rest else {
            return false;
        };
        let before = self.text[..self.phrases[place].span.start].trim_end_matches([' ', '\t']);
        let is_at_head = before.ends_with(['\n', ';', ':']) || before.ends_with(" and");
        let mut clause = clause
            .iter()
            .take(60)
            .take_while(|own| !own.value.is_mark(";") && own.value.word() != "thence");
        is_whole_number(&number.value)
            && mark.value.is_mark(").")
            && is_at_head
            && clause.any(|own| own.value.is_bearing() || own.value.is_length())
    }

    /// A bearing begins a call of its own where the one before is whole, and nothing else claims
    /// it.
    fn is_another_course(&self, place: usize) -> bool {
        let before = &self.phrases[place.saturating_sub(5)..place];
        let may_begin = match self.kind {
            Kind::Preamble => !self.has_thence,
            Kind::Beginning => {
                !self.has_thence || has_word(before, "running run runs extending then")
            }
            Kind::Call => self.has_bearing && self.has_length,
        };
        may_begin && self.phrases[place].value.is_bearing() && !is_borne(self.phrases, place)
    }

    fn kind_begun_at(&self, place: usize) -> Option<Kind> {
        if self.is_beginning(place) {
            return Some(Kind::Beginning);
        }
        let is_call = word_at(self.phrases, place) == "thence"
            || (self.kind != Kind::Preamble && self.is_numbering(place))
            || self.is_another_course(place);
        is_call.then_some(Kind::Call)
    }

    fn pieces(mut self) -> Vec<(Kind, Range<usize>)> {
        let mut pieces = Vec::new();
        let mut start = 0;
        for (place, phrase) in self.phrases.iter().enumerate() {
            if let Some(kind) = self.kind_begun_at(place) {
                // "Thence the following three courses:" only leads to the first of them.
                let only_leads = self.kind == Kind::Call
                    && kind == Kind::Call
                    && !(self.has_bearing || self.has_length)
                    && (phrase.value.word() != "thence"
                        || has_word(&self.phrases[start..place], "following courses"));
                if !only_leads {
                    pieces.push((self.kind, start..place));
                    start = place;
                }
                self.kind = kind;
                self.has_bearing = false;
                self.has_length = false;
            }
            self.has_bearing |= phrase.value.is_bearing();
            self.has_length |= phrase.value.is_length();
        }
        pieces.push((self.kind, start..self.phrases.len()));
        pieces
    }
}

/// One figure: its point of beginning or commencement, any tie, and its boundary.
#[derive(Default)]
pub(super) struct Tract<'a> {
    pub beginning: &'a Phrases,
    pub calls: Vec<&'a Phrases>,
    /// How many of the calls only lead to the point of beginning.
    pub ties: usize,
    pub is_closed: bool,
}

/// The place of the word that makes a call end at the point of beginning.
pub(super) fn point_of_beginning(call: &Phrases) -> Option<usize> {
    (2..call.len()).find(|&place| {
        let [earlier, before, own, after] =
            [place - 2, place - 1, place, place + 1].map(|own| word_at(call, own));
        let is_of_a_curve =
            after == "of" && has_word(&call[place..call.len().min(place + 8)], "curve arc");
        let is_named = is_among(earlier, "point place corner pt") && before == "of";
        let is_plain = is_among(earlier, "to of") && before == "the" && after != "of";
        let is_initials = [earlier, own, word_at(call, place + 2)] == ["p", "o", "b"];
        is_among(own, "pob tpob")
            || is_initials
            || (is_among(own, "beginning commencement") && (is_named || is_plain) && !is_of_a_curve)
    })
}

impl Tract<'_> {
    /// The first call to reach the point of beginning ends the tie, unless it is the last of all.
    fn settle(mut self) -> Self {
        let reaches = |call: &&Phrases| point_of_beginning(call).is_some();
        let (last, earlier) = self.calls.split_last().unzip();
        let tie = earlier.and_then(|calls| calls.iter().position(reaches));
        self.ties = self.ties.max(tie.map_or(0, |last| last + 1));
        self.is_closed = last.is_some_and(reaches) && self.ties < self.calls.len();
        self
    }

    /// Whether its calls have come back, and so cannot be the tie to a beginning that follows.
    fn has_ended(&self) -> bool {
        let reached = self.calls[self.ties..]
            .iter()
            .filter(|call| point_of_beginning(call).is_some());
        let commences =
            is_among(word_at(self.beginning, 0), "commencing commence") && self.ties == 0;
        reached.count() > usize::from(commences)
    }
}

pub(super) fn tracts<'a>(text: &str, phrases: &'a Phrases) -> Vec<Tract<'a>> {
    let splitter = Splitter {
        text,
        phrases,
        has_thence: has_word(phrases, "thence"),
        kind: Kind::Preamble,
        has_bearing: false,
        has_length: false,
    };
    let mut tracts = Vec::new();
    let mut open = Tract::default();
    for (kind, range) in splitter.pieces() {
        let piece = &phrases[range];
        match kind {
            Kind::Preamble => {}
            Kind::Call => open.calls.push(piece),
            Kind::Beginning if open.calls.is_empty() => open.beginning = piece,
            Kind::Beginning if open.has_ended() || word_at(piece, 0).starts_with("commenc") => {
                let next = Tract {
                    beginning: piece,
                    ..Tract::default()
                };
                tracts.push(std::mem::replace(&mut open, next));
            }
            Kind::Beginning => open.ties = open.calls.len(),
        }
    }
    tracts.push(open);
    tracts
        .into_iter()
        .filter(|own| !own.calls.is_empty())
        .map(Tract::settle)
        .collect()
}
