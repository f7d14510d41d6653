//! STAR*NET 3D data: direction sets, measurements, sideshots and traverses. Positions and vectors
//! are in their own file.

use super::super::Problem;
use super::super::transcript::{
    Event, Orientation, RawShot, Read, Transcript, angle_in, needed, numeral,
};
use super::nth;
use super::starnet_positions::Positions;
use crate::book::{Key, Label, Verb};
use crate::import::starnet_comments::{self, NEXT_ROUND, SET_UP_AGAIN};
use crate::units::{Angle, AngleUnit, Length, LengthUnit};

const CODES: [&str; 20] = [
    "C", "CH", "P", "PH", "E", "A", "D", "V", "B", "M", "SS", "DB", "DN", "DM", "DE", "TB", "T",
    "G1", "G2", "G3",
];

/// A data line.
pub(super) struct Line<'a> {
    pub code: String,
    /// Stations, values and standard errors, with run-together flags such as `&&*` taken apart.
    pub words: Vec<&'a str>,
    heights: Option<(&'a str, &'a str)>,
    pub label: Label,
}

impl<'a> Line<'a> {
    fn of(line: &'a str) -> Self {
        let end = line.find(['\'', '#']).unwrap_or(line.len());
        let mut words = line[..end]
            .split([' ', '\t', ','])
            .filter(|word| !word.is_empty());
        let code = words.next().unwrap_or_default().to_ascii_uppercase();
        let is_flags = |word: &str| word.bytes().all(|byte| b"!*&".contains(&byte));
        let mut words: Vec<&str> = words
            .flat_map(|word| {
                if is_flags(word) {
                    (0..word.len()).map(|at| &word[at..=at]).collect()
                } else {
                    vec![word]
                }
            })
            .collect();
        let heights = words
            .pop_if(|word| word.contains('/') && word.starts_with(|c: char| !c.is_alphabetic()))
            .and_then(|word| word.split_once('/'));
        Self {
            code,
            words,
            heights,
            label: Label::described(line[end..].strip_prefix('\'').unwrap_or_default()),
        }
    }
}

pub(super) fn recognise(lines: &[&str]) -> bool {
    let data: Vec<Line<'_>> = lines
        .iter()
        .map(|line| Line::of(line))
        .filter(|line| !line.code.is_empty())
        .collect();
    let known = |line: &&Line<'_>| {
        CODES.contains(&line.code.as_str())
            || line
                .code
                .strip_prefix('.')
                .is_some_and(|option| option.starts_with(char::is_alphanumeric))
    };
    let commas = lines
        .iter()
        .filter(|line| {
            line.split(['\'', '#'])
                .next()
                .is_some_and(|data| data.contains([',', ';']))
        })
        .count();
    !data.is_empty()
        && data.iter().filter(known).count() * 10 >= data.len() * 7
        && commas * 2 < data.len()
}

#[derive(Default)]
struct State {
    flat: bool,
    delta: bool,
    from_first: bool,
    separator: Option<char>,
    /// The station and backsight of the last measurement, whose setup the next may share.
    standing: Option<(String, String)>,
    /// In a traverse: the station behind, and the line of the one in hand, which waits to learn
    /// the next.
    traverse: Option<(String, Option<(u32, String)>)>,
    positions: Positions,
    /// The last direction set, which waits for any V lines that follow it.
    set: Vec<SetItem>,
    /// The number of the round that the last set was, and whether the next is one more.
    round: u32,
    next_round: bool,
}

/// A line of a direction set.
struct SetItem {
    line: u32,
    event: Event,
    heights: Option<[Length; 2]>,
}

impl State {
    fn option(&mut self, line: &Line<'_>, out: &mut Transcript<'_>) -> Read {
        let is = |name: &str| line.code.len() > 2 && name.starts_with(&line.code);
        for word in line.words.iter().map(|word| word.to_ascii_uppercase()) {
            match word.as_str() {
                "METERS" | "METER" | "M" if is(".UNITS") => {
                    out.set_units(Some(LengthUnit::Metre), None)
                }
                "FEETUS" if is(".UNITS") => out.set_units(Some(LengthUnit::UsFoot), None),
                "FEETINT" if is(".UNITS") => out.set_units(Some(LengthUnit::Foot), None),
                "FEET" if is(".UNITS") => {
                    let foot = out.some_foot();
                    out.set_units(Some(foot), None);
                }
                "DMS" if is(".UNITS") => out.set_units(None, Some(AngleUnit::Dms)),
                "GONS" | "GON" if is(".UNITS") => out.set_units(None, Some(AngleUnit::Gon)),
                _ if is(".UNITS") => {
                    return Err(Problem::unreadable(
                        &word,
                        "not a unit that is read here; use Meters, FeetUS or FeetInt",
                    ));
                }
                "NE" | "EN" if is(".ORDER") => self.positions.east_first = Some(word == "EN"),
                "ATFROMTO" | "FROMATTO" if is(".ORDER") => self.from_first = word == "FROMATTO",
                "ON" | "OFF" if is(".DELTA") => self.delta = word == "ON",
                _ if is(".SEPARATOR") => self.separator = word.chars().next(),
                _ if is(".LONGITUDE") => self.positions.west_positive = Some(word.starts_with('P')),
                _ => {}
            }
        }
        match line.code.as_str() {
            ".2D" | ".3D" => self.flat = line.code == ".2D",
            ".GPS" => self.positions.gps_option(line, out)?,
            _ if [".UNITS", ".ORDER", ".DELTA", ".SEPARATOR", ".LONGITUDE"]
                .into_iter()
                .any(is) => {}
            _ if is(".INCLUDE") => out.warn("an included file is not read; import it too"),
            code => out.skip_record(code),
        }
        Ok(())
    }

    fn stations<'a>(&self, word: &'a str) -> Vec<&'a str> {
        word.split(self.separator.unwrap_or('-')).collect()
    }

    /// A direction, and with `full` its distance and zenith, then their standard errors or flags.
    fn shot(
        &self,
        name: &str,
        words: &[&str],
        full: bool,
        line: &Line<'_>,
        out: &mut Transcript<'_>,
    ) -> Read<RawShot> {
        let ha = needed(out.angle(nth(words, 0)), "the angle")?;
        let mut shot = match (full, self.delta) {
            (false, _) => RawShot::new(name, ha, None, None),
            (true, true) => RawShot::levelled(
                name,
                ha,
                needed(out.length(nth(words, 1)), "the distance")?,
                needed(out.length(nth(words, 2)), "the height difference")?,
            ),
            (true, false) => RawShot::new(
                name,
                ha,
                Some(needed(out.angle(nth(words, 2)), "the zenith")?),
                out.length(nth(words, 1))?,
            ),
        };
        let errors = words.iter().skip(if full { 3 } else { 1 }).zip([
            (Key::Ha, Key::SigHa),
            (Key::Sd, Key::SigSd),
            (Key::Za, Key::SigZa),
        ]);
        let free: Vec<_> = errors
            .clone()
            .filter(|(word, _)| **word == "*")
            .map(|(_, (key, _))| key.name())
            .collect();
        shot.more
            .extend(Some((Key::Free, free.join(","))).filter(|_| !free.is_empty()));
        for (word, (_, key)) in errors.filter(|(word, (key, _))| {
            !(matches!(**word, "*" | "&") || self.delta && *key == Key::Za)
        }) {
            let sigma = if *word == "!" {
                0.0
            } else {
                needed(numeral(word), "a standard error")?
            };
            // Under gons, angular standard errors are milligons.
            let scale = if key != Key::SigSd && out.angle_unit()? == AngleUnit::Gon {
                3.24
            } else {
                1.0
            };
            shot.more
                .push((key, crate::units::trimmed(sigma * scale, 9)));
            if key == Key::SigSd {
                // A stated standard error is the whole of it.
                shot.more.push((Key::SigPpm, "0".to_owned()));
            }
        }
        Ok(RawShot {
            verb: if line.code == "SS" {
                Verb::Ss
            } else {
                Verb::Fs
            },
            ..shot.labelled(line.label.clone())
        })
    }

    /// With no `HI/HT` an observation runs from mark to mark.
    fn heights(line: &Line<'_>, out: &mut Transcript<'_>) -> Read {
        let (hi, hr) = line.heights.unwrap_or(("0", "0"));
        out.hi(hi)?;
        out.hr(hr)
    }

    /// An angle turned at a station from a backsight.
    fn turned(
        &mut self,
        [at, from, to]: [&str; 3],
        words: &[&str],
        text: &str,
        line: &Line<'_>,
        out: &mut Transcript<'_>,
    ) -> Read {
        if line.code != "SS"
            || self
                .standing
                .as_ref()
                .is_none_or(|standing| standing.0 != at || standing.1 != from)
        {
            out.station(at);
            out.backsight(from, None, None);
        }
        self.standing = Some((at.to_owned(), from.to_owned()));
        Self::heights(line, out)?;
        out.shot(text, |out| {
            self.shot(to, words, line.code != "A", line, out)
        })
    }

    fn add_to_set(&mut self, event: Event, heights: Option<[Length; 2]>, out: &Transcript<'_>) {
        self.set.push(SetItem {
            line: out.line,
            event,
            heights,
        });
    }

    fn stated_heights(line: &Line<'_>, out: &mut Transcript<'_>) -> Read<[Length; 2]> {
        let (hi, hr) = line.heights.unwrap_or(("0", "0"));
        Ok([
            out.length(hi)?.unwrap_or_default(),
            out.length(hr)?.unwrap_or_default(),
        ])
    }

    /// Tells the set that has been gathered. A bare direction takes the HI of what follows it.
    fn flush(&mut self, out: &mut Transcript<'_>) {
        let items = std::mem::take(&mut self.set);
        let mut hi = None;
        for (index, item) in items.iter().enumerate() {
            let mut tell = |event| out.events.push((item.line, event));
            if matches!(item.event, Event::Shot(_)) {
                let ahead = items[index..].iter();
                let mut ahead = ahead.take_while(|item| !matches!(item.event, Event::SetUpAgain));
                let own = item.heights.map(|[hi, _]| hi);
                hi = own
                    .or(hi)
                    .or_else(|| ahead.find_map(|item| Some(item.heights?[0])));
                tell(Event::Hi(Some(hi.unwrap_or_default())));
                if let Some([_, hr]) = item.heights {
                    tell(Event::Hr(Some(hr)));
                }
            } else if matches!(item.event, Event::SetUpAgain) {
                hi = None;
            }
            tell(item.event.clone());
        }
    }

    /// Gives a zenith to the last set's bare direction along the same line. Says whether there was
    /// one.
    fn zenith(&mut self, line: &Line<'_>, out: &mut Transcript<'_>) -> Read<bool> {
        let target = self.stations(nth(&line.words, 0)).pop().unwrap_or_default();
        let zenith = needed(out.angle(nth(&line.words, 1)), "the zenith")?;
        let heights = Self::stated_heights(line, out)?;
        for item in &mut self.set {
            if let Event::Shot(shot) = &mut item.event
                && shot.name == target
                && shot.za.is_none()
            {
                shot.za = Some(zenith);
                item.heights = Some(heights);
                match (
                    nth(&line.words, 2),
                    shot.more.iter_mut().find(|(key, _)| *key == Key::Free),
                ) {
                    ("*", Some((_, free))) => free.push_str(",za"),
                    ("*", None) => shot.more.push((Key::Free, "za".to_owned())),
                    ("" | "&", _) => {}
                    ("!", _) => shot.more.push((Key::SigZa, "0".to_owned())),
                    (sigma, _) => shot.more.push((Key::SigZa, sigma.to_owned())),
                }
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn data(&mut self, text: &str, out: &mut Transcript<'_>) -> Read {
        let line = Line::of(text);
        let (first, rest) = line
            .words
            .split_first()
            .map_or(("", &[][..]), |(first, rest)| (*first, rest));
        if line.code == "V" && self.zenith(&line, out)? {
            return Ok(());
        }
        if !matches!(line.code.as_str(), "" | "DB" | "DN" | "DM" | "DE")
            || line.code == "DB" && !self.next_round
        {
            self.flush(out);
        }
        match line.code.as_str() {
            "" if text == NEXT_ROUND => self.next_round = true,
            "" if text == SET_UP_AGAIN => {
                self.round = 1;
                self.add_to_set(Event::SetUpAgain, None, out);
            }
            "" => match starnet_comments::settings(text) {
                Some(settings) => self.add_to_set(Event::Entry(settings), None, out),
                None => out.skip("comment"),
            },
            code if code.starts_with('.') => self.option(&line, out)?,
            _ if self.flat => {
                return Err(Problem::Unsupported(
                    "the data is 2D, with no zeniths or heights; a book needs 3D observations",
                ));
            }
            "DB" if std::mem::take(&mut self.next_round) => self.round += 1,
            "DB" => {
                self.standing = None;
                self.round = 1;
                out.station(first);
                out.push(Event::Orient(Orientation::Arbitrary));
            }
            "DN" | "DM" => {
                let is_full = line.code == "DM";
                let heights = is_full
                    .then(|| Self::stated_heights(&line, out))
                    .transpose()?;
                out.shot(text, |out| {
                    let mut shot = self.shot(first, rest, is_full, &line, out)?;
                    if self.round > 1 {
                        shot.more.push((Key::Round, self.round.to_string()));
                    }
                    Ok(shot)
                })?;
                if let Some((_, event)) = out.events.pop() {
                    self.add_to_set(event, heights, out);
                }
            }
            "DE" | "G0" => {}
            "M" | "SS" | "A" => match self.stations(first)[..] {
                [a, b, to] => self.turned(
                    if self.from_first {
                        [b, a, to]
                    } else {
                        [a, b, to]
                    },
                    rest,
                    text,
                    &line,
                    out,
                )?,
                _ => out.record(text, |_| {
                    Err(Problem::unreadable(first, "not three stations, At-From-To"))
                })?,
            },
            "TB" => self.traverse = Some((first.to_owned(), None)),
            "T" | "TE" => {
                let (mut behind, waiting) = self
                    .traverse
                    .take()
                    .ok_or(Problem::missing("the TB line before it"))?;
                if let Some((number, earlier)) = waiting {
                    let leg = Line::of(&earlier);
                    let now = std::mem::replace(&mut out.line, number);
                    self.turned(
                        [nth(&leg.words, 0), &behind, first],
                        leg.words.get(1..).unwrap_or_default(),
                        &earlier,
                        &leg,
                        out,
                    )?;
                    behind = nth(&leg.words, 0).to_owned();
                    out.line = now;
                }
                if line.code == "T" {
                    self.traverse = Some((behind, Some((out.line, text.to_owned()))));
                } else if let [angle, to, ..] = rest {
                    self.turned(
                        [first, &behind, to],
                        &[angle],
                        text,
                        &Line {
                            code: "A".to_owned(),
                            ..Line::of("")
                        },
                        out,
                    )?;
                }
            }
            "B" => match self.stations(first)[..] {
                [from, to] => {
                    let azimuth: Angle =
                        needed(angle_in(nth(rest, 0), out.angle_unit()?), "the bearing")?;
                    out.azimuths.push((from.to_owned(), to.to_owned(), azimuth));
                }
                _ => return Err(Problem::unreadable(first, "not two stations, From-To")),
            },
            "G1" => self.positions.vector(&self.stations(first), &line, out)?,
            _ => self.positions.take(&line, text, out)?,
        }
        Ok(())
    }
}

pub(super) fn read(text: &str, out: &mut Transcript<'_>) -> Read {
    let mut state = State::default();
    out.packed_by_default();
    out.crs = super::points::declared(text, "crs");
    out.each_line(text, |out, line| state.data(line, out))?;
    state.flush(out);
    Ok(())
}
