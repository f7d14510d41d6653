//! A description by metes and bounds, in prose. Each call keeps the words that it came from.

mod clauses;
mod phrases;
mod readings;
mod said;
mod tokens;

use crate::book::{Draft, Heading, Key, Shape, Verb};
use crate::import::Problem;
use crate::import::transcript::{Event, Read, Transcript, is_among};
use crate::units::{Angle, AngleUnit, Length, LengthUnit};
use clauses::{Phrases, Tract, has_word, point_of_beginning, span_of};
use itertools::Itertools;
use phrases::{Phrase, Written};
use readings::{Dialect, Reading};
use said::Said;
use std::ops::Range;

/// No description is longer, in bytes.
const LONGEST: usize = 1 << 20;
/// The most characters that are kept of one call's words.
const MOST_WORDS: usize = 2000;

const MONUMENTS: &str = "pin pipe rebar bar rod monument stone stake hole nail spike post tree oak \
    disk disc cap bolt axle mark marker";

fn phrases_of(text: &str) -> Vec<tokens::Spanned<Phrase>> {
    phrases::phrases(&tokens::tokens(text))
}

pub(super) fn recognise(lines: &[&str]) -> bool {
    let head = lines.iter().flat_map(|line| line.chars().chain(['\n']));
    let head: String = head.take(100_000).collect::<String>().to_lowercase();
    if !head.contains("thence") && !head.contains("beginning") {
        return false;
    }
    let phrases = phrases_of(&head);
    let is_course =
        |own: &&tokens::Spanned<Phrase>| own.value.is_bearing() || own.value.word() == "thence";
    phrases.iter().filter(is_course).count() >= 2 && phrases.iter().any(|own| own.value.is_length())
}

struct Writer<'a, 'b> {
    text: &'a str,
    /// Where each line but the first begins.
    line_starts: Vec<usize>,
    unit: LengthUnit,
    foot: LengthUnit,
    out: &'a mut Transcript<'b>,
}

/// A length as notes have it, in a book of some unit.
fn noted(written: &Written, unit: LengthUnit, foot: LengthUnit) -> String {
    let suffix = if written.suffix == "ft" {
        foot.name()
    } else {
        written.suffix
    };
    let suffix = if suffix == unit.name() { "" } else { suffix };
    format!("{}{suffix}", written.number.digits)
}

fn bearing(azimuth: Angle) -> String {
    let shown = crate::units::Directions::Bearings.show(azimuth, AngleUnit::Dms, 2);
    shown
        .replace(".00\"", "")
        .replace(['°', '\''], "-")
        .replace('"', "")
}

impl Writer<'_, '_> {
    fn turn_to(&mut self, span: &Range<usize>) {
        self.out.line = self
            .line_starts
            .partition_point(|start| *start <= span.start) as u32
            + 1;
    }

    fn words(&self, span: Range<usize>) -> String {
        self.text[span]
            .split_whitespace()
            .join(" ")
            .chars()
            .take(MOST_WORDS)
            .collect()
    }

    fn leave_unread(&mut self, span: Range<usize>, why: &str) {
        self.turn_to(&span);
        let words: String = self.words(span).chars().take(160).collect();
        self.out.leave_unread(format!("{why}: \"{words}\""));
    }

    /// "an iron pin", where some words go on from "to" or "at" to name a monument.
    fn monument(&self, corner: &Phrases) -> String {
        let ends = |own: &Phrase| {
            own.is_mark(",;:")
                || is_among(
                    own.word(),
                    "on in at being said which containing marking for",
                )
        };
        let named = corner.get(1..).unwrap_or_default();
        let named = &named[usize::from(is_among(clauses::word_at(named, 0), "a an the"))..];
        let named = &named[..named
            .iter()
            .take(14)
            .take_while(|own| !ends(&own.value))
            .count()];
        let words = self.words(span_of(named));
        if has_word(named, MONUMENTS) {
            words.trim_end_matches('.').to_owned()
        } else {
            String::new()
        }
    }

    fn with_shape(&self, draft: Draft, shape: Shape, said: &Said) -> Draft {
        let length = |written: Option<&Written>| {
            written
                .map(|own| noted(own, self.unit, self.foot))
                .unwrap_or_default()
        };
        let along = |first: &Option<Written>, second: &Option<Written>| {
            length(first.as_ref().or(second.as_ref()))
        };
        match shape {
            Shape::Unread => draft,
            Shape::Line { azimuth, .. } => draft
                .with(Key::Az, bearing(azimuth))
                .with(Key::Hd, along(&said.distance, &said.arc)),
            Shape::Curve {
                turn,
                parts,
                heading,
            } => match heading {
                Heading::Chord(azimuth) => draft.with(Key::Az, bearing(azimuth)),
                Heading::Radial(azimuth) => draft.with(Key::Radial, bearing(azimuth)),
                Heading::Tangent => draft,
            }
            .maybe(Key::Hd, length(said.chord.as_ref()))
            .with(Key::Turn, turn.name())
            .maybe(Key::Radius, length(said.radius.as_ref()))
            .maybe(
                Key::Delta,
                parts
                    .delta
                    .map(|own| own.dashed(2).replace(".00", ""))
                    .unwrap_or_default(),
            )
            .maybe(Key::Arc, along(&said.arc, &said.distance)),
        }
    }

    /// The last call's words end with their paragraph, though the text goes on.
    fn span_of_call(&self, call: &Phrases) -> Range<usize> {
        let span = span_of(call);
        let from = point_of_beginning(call).map_or(span.end, |place| call[place].span.end);
        let end = self.text[from..span.end].find("\n\n");
        span.start..end.map_or(span.end, |end| from + end)
    }

    fn begin(&mut self, tract: &Tract<'_>, name: &str, corner: &str) {
        let last = tract.calls.last().copied().unwrap_or_default();
        let area = last.iter().find_map(|own| match &own.value {
            Phrase::Area(area) => Some(format!("{}{}", area.number.digits, area.suffix)),
            _ => None,
        });
        let span = span_of(tract.beginning);
        self.turn_to(&span);
        let draft = Draft::new(Verb::Deed)
            .word(name)
            .word(corner)
            .maybe(Key::Area, area.unwrap_or_default())
            .maybe(
                Key::Desc,
                self.monument(tract.beginning.get(1..).unwrap_or_default()),
            )
            .maybe(Key::Words, self.words(span.clone()));
        self.out.push(Event::Entry(draft));
        if said::has_stray_bearing(tract.beginning, 0) {
            self.leave_unread(span, "a bearing before the first call is not used");
        }
    }

    fn tract(&mut self, tract: &Tract<'_>, name: &str, stem: &str, dialect: &Dialect<'_>) {
        let corner = |place: usize| match place.checked_sub(tract.ties) {
            None => format!("{stem}T{}", place + 1),
            Some(_) if tract.is_closed && place == tract.calls.len() => format!("{stem}1"),
            Some(place) => format!("{stem}{}", place + 1),
        };
        self.begin(tract, name, &corner(0));
        let all_said = said::of_calls(&tract.calls, tract.beginning);
        let readings = readings::choose(&all_said, tract.ties, tract.is_closed, dialect);
        for (place, (call, said, Reading { shape, assumed })) in
            itertools::izip!(&tract.calls, &all_said, readings).enumerate()
        {
            let span = self.span_of_call(call);
            self.turn_to(&span);
            let draft = self
                .with_shape(Draft::new(Verb::Call).word(&corner(place + 1)), shape, said)
                .maybe(Key::Part, if place < tract.ties { "tie" } else { "" })
                .maybe(Key::Desc, self.monument(&call[said::end_of_course(call)..]))
                .with(Key::Words, self.words(span.clone()));
            self.out.push(Event::Entry(draft));

            let which = match place.checked_sub(tract.ties) {
                Some(place) => format!("call {} of {name}", place + 1),
                None => format!("call {} of the tie to {name}", place + 1),
            };
            if !assumed.is_empty() {
                let text = format!(
                    "{which} can be read two ways; {}, which closes or fits the words best",
                    assumed.join(", and ")
                );
                self.out.assume(text);
            }
            if said.has_more && shape != Shape::Unread {
                self.leave_unread(
                    span,
                    &format!("{which} has a bearing, angle or length that is not used"),
                );
            }
        }
    }
}

/// The foot that the text names, or else the user's, or else the book's.
fn foot_of(words: &str, out: &mut Transcript<'_>) -> LengthUnit {
    let names = |which: &str| {
        ["feet", "foot"]
            .iter()
            .any(|foot| words.contains(&format!("{which} {foot}")))
    };
    let of_book = out
        .book
        .map(|book| book.units().length)
        .filter(|own| *own != LengthUnit::Metre);
    if names("international") {
        LengthUnit::Foot
    } else if names("survey") {
        LengthUnit::UsFoot
    } else {
        of_book
            .filter(|_| out.supplied.length.is_none())
            .unwrap_or_else(|| out.some_foot())
    }
}

/// "D", "DA", "DB" and so on, but for those that begin the names of the book's points.
fn free_stems(out: &Transcript<'_>) -> impl Iterator<Item = String> + use<> {
    let names = out
        .book
        .iter()
        .flat_map(|book| book.names().ids().map(|id| book.name(id)));
    let stems = names.map(|name| {
        name.trim_end_matches(|c: char| c.is_ascii_digit())
            .trim_end_matches('T')
    });
    let taken: rustc_hash::FxHashSet<String> = stems
        .filter(|stem| stem.starts_with('D'))
        .map(str::to_owned)
        .collect();
    let letters =
        (1..).flat_map(|count| std::iter::repeat_n('A'..='S', count).multi_cartesian_product());
    let later = letters.map(|letters| format!("D{}", String::from_iter(letters)));
    ["D".to_owned()]
        .into_iter()
        .chain(later)
        .filter(move |stem| !taken.contains(stem))
}

pub(super) fn read(text: &str, out: &mut Transcript<'_>) -> Read {
    if text.len() > LONGEST {
        return Err(Problem::Unsupported(
            "a description is at most 1 MB; keep only its calls",
        ));
    }
    let (phrases, asides) = clauses::without_asides(&phrases_of(text));
    let tracts = clauses::tracts(text, &phrases);
    let words = text.to_lowercase().split_whitespace().join(" ");

    let lengths = tracts
        .iter()
        .flat_map(|tract| tract.calls.iter().copied().flatten());
    let in_metres: Vec<bool> = lengths
        .filter_map(|own| match &own.value {
            Phrase::Length(length) => Some(length.suffix == "m"),
            _ => None,
        })
        .collect();
    let foot = if in_metres.contains(&false) {
        foot_of(&words, out)
    } else {
        LengthUnit::Foot
    };
    let unit = if in_metres.first() == Some(&true) {
        LengthUnit::Metre
    } else {
        foot
    };
    out.set_units(Some(unit), Some(AngleUnit::Dms));

    let is_from_south = words.contains("from true south") || words.contains("from south");
    let dialect = Dialect {
        azimuths_from: words.contains("azimuth").then_some(if is_from_south {
            Angle::HALF
        } else {
            Angle::ZERO
        }),
        length: &|written| Length::parse(&noted(written, unit, foot), unit).unwrap_or_default(),
    };
    let earlier = out.book.map_or(0, |book| book.live(Verb::Deed).count());
    let stems = free_stems(out);
    let line_starts = text.match_indices('\n').map(|(at, _)| at + 1).collect();
    let mut writer = Writer {
        text,
        line_starts,
        unit,
        foot,
        out,
    };
    for ((number, tract), stem) in (earlier + 1..).zip(&tracts).zip(stems) {
        writer.tract(tract, &format!("Tract {number}"), &stem, &dialect);
    }
    for span in asides {
        writer.leave_unread(span, "a bearing in brackets is not used");
    }
    Ok(())
}
