//! Traverse lines: TB, T and TE. A T line holds what was measured at its station, and the next line
//! names the point that it was measured to.

use super::line::Line;
use super::readings::{self, is_bearing};
use super::{Backsight, StarNetReader};
use crate::book::Key;
use crate::import::Problem;
use crate::import::formats::nth;
use crate::import::transcript::{Event, Read, Transcript, needed};

pub(super) struct Traverse {
    behind: Backsight,
    /// The last T line, and its number.
    waiting: Option<(u32, String)>,
}

/// Whether a word is an azimuth or a bearing, where a station's name might have stood.
fn is_direction(word: &str) -> bool {
    let parts = word.split('-');
    is_bearing(word)
        || (parts.clone().count() == 3 && parts.into_iter().all(|part| part.parse::<f64>().is_ok()))
}

impl StarNetReader {
    pub(super) fn begin_traverse(&mut self, line: &Line<'_>, out: &mut Transcript<'_>) -> Read {
        let behind = if is_direction(line.first()) {
            Backsight::Bearing(needed(out.angle(line.first()), "the bearing")?)
        } else {
            Backsight::Named(line.first().to_owned())
        };
        self.traverse = Some(Traverse {
            behind,
            waiting: None,
        });
        Ok(())
    }

    /// Gives up a traverse that has no TE line, and with it the leg that waits for its far end.
    pub(super) fn break_traverse(&mut self, out: &mut Transcript<'_>) {
        if let Some((line, text)) = self.traverse.take().and_then(|traverse| traverse.waiting) {
            let why = "no T or TE line after it names its far end".to_owned();
            out.events.push((line, Event::Impossible { text, why }));
        }
    }

    /// A T or TE line.
    pub(super) fn go_on(&mut self, line: &Line<'_>, out: &mut Transcript<'_>) -> Read {
        let Traverse {
            mut behind,
            waiting,
        } = self
            .traverse
            .take()
            .ok_or(Problem::missing("the TB line before it"))?;
        if let Some((number, text)) = waiting {
            let leg = Line::of(&text);
            let now = std::mem::replace(&mut out.line, number);
            if self.options.map_mode || is_bearing(nth(leg.rest(), 0)) {
                self.on_bearing([leg.first(), line.first()], &leg, out)?;
            } else {
                self.turned(leg.first(), &behind, line.first(), &leg, out)?;
            }
            behind = Backsight::Named(leg.first().to_owned());
            out.line = now;
        }
        if line.code == "T" {
            self.traverse = Some(Traverse {
                behind,
                waiting: Some((out.line, line.text.to_owned())),
            });
            return Ok(());
        }
        match (&behind, line.rest()) {
            (Backsight::Named(behind), [angle, ahead, more @ ..]) => closing_angle(
                [line.first(), behind, ahead],
                [angle, nth(more, 0)],
                line,
                out,
            ),
            _ => Ok(()),
        }
    }
}

/// The angle at the end of a traverse, to a station or to a bearing. A bearing gets a mark of its
/// own.
fn closing_angle(
    [at, from, ahead]: [&str; 3],
    angle: [&str; 2],
    line: &Line<'_>,
    out: &mut Transcript<'_>,
) -> Read {
    let mut to = ahead.to_owned();
    if is_direction(ahead) {
        to = format!("BEARING-{}", out.line);
        out.warn(format!(
            "the closing bearing runs to no station, so its mark is called {to}"
        ));
        out.record(line.text, |out| {
            Ok(Event::Plan(Box::new(readings::plan(
                Key::Az,
                &[at, &to],
                [ahead, ""],
                out,
            )?)))
        })?;
    }
    out.record(line.text, |out| {
        Ok(Event::Plan(Box::new(readings::plan(
            Key::Ha,
            &[at, from, &to],
            angle,
            out,
        )?)))
    })
}
