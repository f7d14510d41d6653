//! A log of NMEA 0183. Epochs that stand on one spot are one fix, and any other is a fix of its
//! own.

use crate::book::{Accuracy, Antenna, Key, Label};
use crate::import::raw_gnss::RawFix;
use crate::import::transcript::{Event, Read, Transcript};
use crate::receiver::{Decoder, Position, Sentence, Unusable, mean};
use crate::units::LengthUnit;

/// An antenna stands still while it stays within three of its sigmas of where it was, but with
/// these for the least and the most, in metres. In height it may stray twice as far.
const STILL: [f64; 2] = [0.03, 0.10];

/// So many seconds without an epoch end an occupation.
const LONGEST_GAP: f64 = 10.0;

pub(super) fn recognise(lines: &[&str]) -> bool {
    let is_gga = |line: &&str| {
        line.split('$')
            .skip(1)
            .any(|own| own.get(2..6) == Some("GGA,"))
    };
    lines.iter().any(is_gga)
}

/// Whether an epoch goes on from those of an occupation.
fn goes_on(epochs: &[Position], next: &Position) -> bool {
    let Some((first, last)) = epochs.first().zip(epochs.last()) else {
        return false;
    };
    let sigma = last
        .accuracy
        .map_or(0.0, |cov| cov.ellipse().major.metres());
    let reach = (3.0 * sigma).clamp(STILL[0], STILL[1]);
    let step = first.line_to(next);
    next.quality == first.quality
        && (0.0..=LONGEST_GAP).contains(&next.seconds_since(last.time))
        && step.horizontal().metres() <= reach
        && step.u().metres().abs() <= 2.0 * reach
}

fn tell(number: usize, epochs: &[Position], out: &mut Transcript<'_>) -> Read {
    let Some(mean) = mean(epochs) else {
        return Ok(());
    };
    let seconds = mean.time as u32;
    let time = format!(
        "{:02}:{:02}:{:02} UTC",
        seconds / 3600,
        seconds / 60 % 60,
        seconds % 60
    );
    let fix = RawFix {
        accuracy: mean.accuracy.map(Accuracy::Local),
        quality: Some(mean.quality),
        label: Label {
            desc: time.into(),
            ..Label::default()
        },
        more: vec![
            (Key::Epochs, epochs.len().to_string()),
            (Key::Supplied, "hr".to_owned()),
        ],
        ..RawFix::new(
            &format!("ROVER{number}"),
            Antenna::Geodetic(mean.at),
            out.supplied_hr()?,
        )
    };
    out.push(Event::Fix(Box::new(fix)));
    Ok(())
}

pub(super) fn read(text: &str, out: &mut Transcript<'_>) -> Read {
    out.set_units(Some(LengthUnit::Metre), None);
    let mut decoder = Decoder::default();
    let mut occupations: Vec<(u32, Vec<Position>)> = Vec::new();
    out.each_line(text, |out, line| {
        match (decoder.take(line), occupations.last_mut()) {
            (Sentence::Position(own), Some((_, epochs)))
                if epochs.last().is_some_and(|last| last.time == own.time) =>
            {
                epochs.pop();
                epochs.push(own);
            }
            (Sentence::Position(own), Some((_, epochs))) if goes_on(epochs, &own) => {
                epochs.push(own)
            }
            (Sentence::Position(own), _) => occupations.push((out.line, vec![own])),
            (Sentence::Unusable(Unusable::NoFix), _) => out.skip("epoch with no position"),
            (Sentence::Unusable(why), _) => out.skip_unread(&format!("epoch where {why}")),
            (Sentence::Other, _) => out.skip("other sentence"),
            (Sentence::Garbled, _) => out.skip_unread("damaged line"),
        }
        Ok(())
    })?;
    for (number, (line, epochs)) in (1..).zip(occupations) {
        out.line = line;
        tell(number, &epochs, out)?;
    }
    Ok(())
}
