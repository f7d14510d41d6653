//! STAR*NET data, in 2D and in 3D.
//!
//! Direction sets, measurements, sideshots and traverses become setups. An angle, a bearing or a
//! level distance on a line of its own becomes an `angle`, `azimuth` or `dist`; a slope distance or
//! a zenith on one becomes a pointing with no circle reading.

mod levels;
mod line;
mod options;
mod positions;
mod readings;
mod sets;
mod traverse;

use super::nth;
use crate::book::{Key, Verb};
use crate::import::Problem;
use crate::import::starnet_comments::{self, NEXT_ROUND, SET_UP_AGAIN};
use crate::import::transcript::{
    Event, Orientation, RawPlan, RawShot, Read, Transcript, is_among, needed,
};
use crate::units::Angle;
use line::Line;
use options::Options;
use positions::Positions;
use readings::Item::{self, Direction, Distance, Vertical};
use sets::Set;
use traverse::Traverse;

const CODES: [&str; 24] = [
    "C", "CH", "P", "PH", "E", "A", "D", "V", "DV", "B", "BM", "M", "SS", "DB", "DN", "DM", "DE",
    "TB", "T", "TE", "G1", "G2", "G3", "L",
];
const ALL_THREE: [Item; 3] = [Direction, Distance, Vertical];

pub(super) fn recognise(lines: &[&str]) -> bool {
    let data = lines.iter().map(|line| Line::of(line));
    let data: Vec<Line<'_>> = data.filter(|line| !line.code.is_empty()).collect();
    let is_option = |code: &str| {
        code.strip_prefix('.')
            .is_some_and(|option| option.starts_with(char::is_alphanumeric))
    };
    let known = data
        .iter()
        .filter(|line| CODES.contains(&line.code.as_str()) || is_option(&line.code));
    let has_commas = |line: &&&str| {
        line.split(['\'', '#'])
            .next()
            .is_some_and(|data| data.contains([',', ';']))
    };
    let commas = lines.iter().filter(has_commas).count();
    !data.is_empty() && known.count() * 10 >= data.len() * 7 && commas * 2 < data.len()
}

/// What an angle is turned from.
#[derive(Clone, PartialEq)]
enum Backsight {
    Named(String),
    Bearing(Angle),
}

#[derive(Default)]
struct StarNetReader {
    options: Options,
    positions: Positions,
    set: Set,
    traverse: Option<Traverse>,
    /// The station of the last measurement, and its backsight if it had one. The next may share its
    /// setup.
    standing: Option<(String, Option<Backsight>)>,
    /// The code of the last data line.
    last_code: String,
}

impl StarNetReader {
    fn tell_heights(&self, line: &Line<'_>, out: &mut Transcript<'_>) -> Read {
        let heights = (!self.options.flat)
            .then(|| line.stated_heights(out))
            .transpose()?;
        out.push(Event::Hi(heights.map(|[hi, _]| hi)));
        out.push(Event::Hr(heights.map(|[_, hr]| hr)));
        Ok(())
    }

    /// An angle turned at a station from a backsight, with its distance and zenith.
    fn turned(
        &mut self,
        at: &str,
        from: &Backsight,
        to: &str,
        line: &Line<'_>,
        out: &mut Transcript<'_>,
    ) -> Read {
        let verb = if line.code == "SS" {
            Verb::Ss
        } else {
            Verb::Fs
        };
        let standing = Some((at.to_owned(), Some(from.clone())));
        let is_new = verb != Verb::Ss || self.standing != standing;
        self.standing = standing;
        if is_new {
            out.station(at);
            match from {
                Backsight::Named(name) => out.backsight(name, None, Some(Angle::ZERO)),
                Backsight::Bearing(azimuth) => out.backsight("", Some(*azimuth), Some(Angle::ZERO)),
            }
        }
        self.tell_heights(line, out)?;
        let shot = self.options.shot(verb, to, &ALL_THREE, line.rest(), out);
        // A stated standard error is that of the whole angle, so the backsight has none of it.
        let has_error = |shot: &RawShot| shot.more.iter().any(|(key, _)| *key == Key::SigHa);
        if let Backsight::Named(name) = from
            && is_new
            && shot.as_ref().is_ok_and(has_error)
        {
            let more = vec![(Key::SigHa, "0".to_owned())];
            let exact = RawShot {
                verb: Verb::Bs,
                more,
                ..RawShot::new(name, Angle::ZERO, None, None)
            };
            out.push(Event::Shot(Box::new(exact)));
        }
        out.shot(line.text, |_| Ok(shot?.labelled(line.label.clone())))
    }

    /// A distance, a vertical reading or both, with no angle. `words` hold those of `items`.
    fn unturned(
        &mut self,
        [from, to]: [&str; 2],
        items: &[Item],
        words: &[&str],
        line: &Line<'_>,
        out: &mut Transcript<'_>,
    ) -> Read {
        if self.options.keys(items) == [Key::Hd] {
            return self.plan(
                Key::Hd,
                &[from, to],
                [nth(words, 0), nth(words, 1)],
                line,
                out,
            );
        }
        let standing = Some((from.to_owned(), None));
        if self.standing != standing {
            out.station(from);
            out.push(Event::Orient(Orientation::Unneeded));
        }
        self.standing = standing;
        self.tell_heights(line, out)?;
        out.shot(line.text, |out| {
            Ok(self
                .options
                .shot(Verb::Fs, to, items, words, out)?
                .labelled(line.label.clone()))
        })
    }

    fn plan(
        &self,
        key: Key,
        names: &[&str],
        words: [&str; 2],
        line: &Line<'_>,
        out: &mut Transcript<'_>,
    ) -> Read {
        out.record(line.text, |out| {
            let plan = readings::plan(key, names, words, out)?;
            Ok(Event::Plan(Box::new(RawPlan {
                label: line.label.clone(),
                ..plan
            })))
        })
    }

    /// A bearing with its distance and zenith.
    fn on_bearing(&mut self, ends: [&str; 2], line: &Line<'_>, out: &mut Transcript<'_>) -> Read {
        let words = line.rest();
        let values = self.options.keys(&ALL_THREE).len();
        self.plan(
            Key::Az,
            &ends,
            [nth(words, 0), nth(words, values)],
            line,
            out,
        )?;
        let others: Vec<&str> = (1..2 * values)
            .filter(|index| *index != values)
            .map(|index| nth(words, index))
            .collect();
        self.unturned(ends, &[Distance, Vertical], &others, line, out)
    }

    /// A line that begins with two stations.
    fn along_a_line(&mut self, line: &Line<'_>, out: &mut Transcript<'_>) -> Read {
        let ends = match self.options.line(line.first()) {
            Ok(ends) => ends,
            Err(problem) if line.code == "B" || line.code == "G1" => return Err(problem),
            Err(problem) => return out.give_up(line.text, problem),
        };
        let words = line.rest();
        match line.code.as_str() {
            "L" => levels::take(ends, line, out),
            "G1" => self.positions.vector(ends, line, out),
            "B" => self.plan(Key::Az, &ends, [nth(words, 0), nth(words, 1)], line, out),
            "BM" | "M" => self.on_bearing(ends, line, out),
            "D" => self.unturned(ends, &[Distance], words, line, out),
            "V" => self.unturned(ends, &[Vertical], words, line, out),
            _ => self.unturned(ends, &[Distance, Vertical], words, line, out),
        }
    }

    /// A line that begins with three stations.
    fn at_a_corner(&mut self, line: &Line<'_>, out: &mut Transcript<'_>) -> Read {
        let words = line.rest();
        match self.options.corner(line.first()) {
            Err(problem) => out.give_up(line.text, problem),
            Ok(corner) if line.code == "A" => {
                self.plan(Key::Ha, &corner, [nth(words, 0), nth(words, 1)], line, out)
            }
            Ok([at, from, to]) => {
                self.turned(at, &Backsight::Named(from.to_owned()), to, line, out)
            }
        }
    }

    /// A DN or DM line.
    fn in_set(&mut self, line: &Line<'_>, out: &mut Transcript<'_>) -> Read {
        let is_full = line.code == "DM";
        let items = if is_full {
            &ALL_THREE[..]
        } else {
            &[Direction]
        };
        let heights = (is_full && !self.options.flat)
            .then(|| line.stated_heights(out))
            .transpose()?;
        out.shot(line.text, |out| {
            let mut shot = self
                .options
                .shot(Verb::Fs, line.first(), items, line.rest(), out)?;
            if self.set.round > 1 {
                shot.more.push((Key::Round, self.set.round.to_string()));
            }
            Ok(shot.labelled(line.label.clone()))
        })?;
        if let Some((number, event)) = out.events.pop() {
            self.set.add(number, event, heights, self.options.flat);
        }
        Ok(())
    }

    /// Whether a V line belongs to a bare direction of the last set, and has been added to it.
    fn adds_to_set(&mut self, line: &Line<'_>, out: &mut Transcript<'_>) -> Read<bool> {
        let Some(ends) = self
            .options
            .line(line.first())
            .ok()
            .filter(|_| line.code == "V" && !self.options.are_level())
        else {
            return Ok(false);
        };
        let zenith = needed(out.angle(nth(line.rest(), 0)), "the zenith")?;
        let heights = line.stated_heights(out)?;
        self.set
            .add_zenith(ends, zenith, nth(line.rest(), 1), heights, out)
    }

    fn comment(&mut self, text: &str, out: &mut Transcript<'_>) {
        if text == NEXT_ROUND {
            self.set.next_round = true;
        } else if text == SET_UP_AGAIN {
            self.set.round = 1;
            self.set.add(out.line, Event::SetUpAgain, None, false);
        } else if let Some(settings) = starnet_comments::settings(text) {
            self.set.add(out.line, Event::Entry(settings), None, false);
        } else {
            out.skip("comment");
        }
    }

    /// Whether a line goes on from another that is not the one before it.
    fn is_stray(&mut self, code: &str) -> bool {
        let after = match code {
            "G2" => "G1",
            "G3" => "G2",
            "DN" | "DM" => "DB DN DM V",
            _ => "",
        };
        let is_stray = !after.is_empty() && !is_among(&self.last_code, after);
        if !is_stray && !code.is_empty() && !code.starts_with('.') {
            code.clone_into(&mut self.last_code);
        }
        is_stray
    }

    fn take(&mut self, line: &Line<'_>, out: &mut Transcript<'_>) -> Read {
        if self.options.is_off && !line.code.starts_with('.') {
            out.skip("line that is switched off");
            return Ok(());
        }
        if self.is_stray(&line.code) {
            return out.give_up(line.text, Problem::missing("the line that it goes on from"));
        }
        if self.adds_to_set(line, out)? {
            return Ok(());
        }
        let code = line.code.as_str();
        let keeps_the_set = matches!(code, "" | "DN" | "DM" | "DE" | ".2D" | ".3D" | ".DELTA")
            || (code == "DB" && self.set.next_round);
        if !keeps_the_set {
            self.set.flush(out);
        }
        match code {
            "" => self.comment(line.text, out),
            _ if code.starts_with('.') => self.options.take(line, &mut self.positions, out)?,
            "DB" if std::mem::take(&mut self.set.next_round) => self.set.round += 1,
            "DB" => {
                self.standing = None;
                self.set.round = 1;
                line.first().clone_into(&mut self.set.station);
                out.station(line.first());
                out.push(Event::Orient(Orientation::Arbitrary));
            }
            "DN" | "DM" => self.in_set(line, out)?,
            "DE" | "G0" => {}
            "M" if self.options.map_mode && self.options.line(line.first()).is_ok() => {
                self.along_a_line(line, out)?
            }
            "M" | "SS" | "A" => self.at_a_corner(line, out)?,
            "B" | "BM" | "D" | "V" | "DV" | "G1" | "L" => self.along_a_line(line, out)?,
            "TB" => {
                self.break_traverse(out);
                self.begin_traverse(line, out)?
            }
            _ if !CODES.contains(&code) => {
                self.break_traverse(out);
                out.skip_record(code)
            }
            "T" | "TE" => self.go_on(line, out)?,
            _ => self.positions.take(line, self.options.flat, out)?,
        }
        Ok(())
    }
}

pub(super) fn read(text: &str, out: &mut Transcript<'_>) -> Read {
    let mut reader = StarNetReader {
        options: Options::for_file(text, out)?,
        ..StarNetReader::default()
    };
    out.packed_by_default();
    out.is_network = true;
    out.crs = super::points::declared(text, "crs");
    out.each_line(text, |out, line| reader.take(&Line::of(line), out))?;
    reader.set.flush(out);
    reader.break_traverse(out);
    Ok(())
}
