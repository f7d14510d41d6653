//! Autodesk field book (FBK): commands and blank-separated values. The distance comes between the
//! two angles.

use super::super::Problem;
use super::super::transcript::{Event, RawShot, Read, Transcript, is_among, needed, numeral};
use super::{first_words, nth};
use crate::book::{Label, Verb};
use crate::units::{Angle, AngleUnit, LengthUnit};

/// The commands that change no number: figures, and the weather, which only `ATMOS ON` would apply.
const HARMLESS: &str = "BEG BEGIN END CONT CONTINUE C3 CLOSE PC RT TEMP PRESSURE PRESS CR";
/// The corrections that change no number while they are off or zero.
const CORRECTIONS: &str = "ATMOS COLLIMATION COLL EDM PRISM";
const FACES: &str = "F1 F2 FC1 FC2";

pub(super) fn recognise(lines: &[&str]) -> bool {
    let starts = [
        "STN ",
        "NE ",
        "NEZ ",
        "F1 VA ",
        "FC1 VA ",
        "AD VA ",
        "HORIZ ANGLE ",
        "VERT ANGLE ",
    ];
    lines.iter().any(|line| {
        starts.iter().any(|start| {
            line.trim_start()
                .to_ascii_uppercase()
                .replace('\t', " ")
                .starts_with(start)
        })
    })
}

#[derive(Default)]
struct FbkState {
    circle: Angle,
    turns_left: bool,
    vertical: VerticalZero,
    /// The last point number, which counts on where a shot has none.
    number: u64,
    backsight: String,
    /// Whether any shot has had a name of its own.
    names_its_shots: bool,
}

/// What the vertical angle counts from.
#[derive(Clone, Copy, Default)]
enum VerticalZero {
    #[default]
    Zenith,
    Horizon,
    Nadir,
}

impl VerticalZero {
    fn zenith(self, angle: Angle) -> Angle {
        match self {
            Self::Zenith => angle,
            Self::Horizon => (Angle::RIGHT - angle).on_circle(),
            Self::Nadir => (Angle::HALF - angle).on_circle(),
        }
    }
}

/// A description from the words that are left from `from` on, and the quoted text.
fn description(words: &[&str], from: usize, quoted: &str) -> Label {
    let unquoted = words.get(from..).unwrap_or_default().join(" ");
    Label::described(&format!("{unquoted} {quoted}"))
}

/// The words of a line, and its quoted description. `!` starts a comment.
fn split(line: &str) -> (Vec<&str>, &str) {
    let mut words = Vec::new();
    let mut rest = line;
    loop {
        let end = rest.find(['"', '!']).unwrap_or(rest.len());
        words.extend(rest[..end].split_whitespace());
        let Some(quoted) = rest[end..].strip_prefix('"') else {
            return (words, "");
        };
        match quoted.split_once('"').filter(|_| wants_a_name(&words)) {
            Some((name, after)) => {
                words.push(name);
                rest = after;
            }
            None => {
                return (
                    words,
                    quoted.rsplit_once('"').map_or(quoted, |(inside, _)| inside),
                );
            }
        }
    }
}

/// Whether a point's name comes after these words.
fn wants_a_name(words: &[&str]) -> bool {
    let is = |word: &str, names| is_among(&word.to_ascii_uppercase(), names);
    match *words {
        [command] => !is(command, "JOB NOTE"),
        [command, second] => is(command, "AZ B") || is(second, "VA VD SS"),
        _ => false,
    }
}

fn units(words: &[&str], out: &mut Transcript<'_>) -> Read {
    for word in words {
        let (length, angle) = match word.to_ascii_uppercase().as_str() {
            "METER" | "METERS" | "METRE" | "METRIC" => (Some(LengthUnit::Metre), None),
            "FOOT" | "FEET" => (Some(out.some_foot()), None),
            "USFOOT" => (Some(LengthUnit::UsFoot), None),
            "DMS" => (None, Some(AngleUnit::Dms)),
            "DECDEG" => (None, Some(AngleUnit::Degree)),
            "GRAD" | "GRADS" => (None, Some(AngleUnit::Gon)),
            _ => {
                return Err(Problem::unreadable(
                    word,
                    "not a unit that is read here; use METER, FOOT, USFOOT, DMS, DECDEG or GRAD",
                ));
            }
        };
        if length.is_some_and(|length| length != LengthUnit::Foot) {
            out.doubtful_foot = None;
        }
        out.set_units(length, angle);
    }
    Ok(())
}

/// The azimuth of a bearing in a quadrant numbered clockwise from north-east.
fn bearing(angle: Angle, quadrant: &str) -> Read<Angle> {
    match quadrant {
        "1" => Ok(angle),
        "2" => Ok(Angle::HALF - angle),
        "3" => Ok(Angle::HALF + angle),
        "4" => Ok(Angle::FULL - angle),
        _ => Err(Problem::unreadable(quadrant, "not a quadrant (1 to 4)")),
    }
}

fn shot(
    command: &str,
    words: &[&str],
    quoted: &str,
    state: &mut FbkState,
    out: &mut Transcript<'_>,
) -> Read<RawShot> {
    let form = nth(words, 0).to_ascii_uppercase();
    let has_vertical = form == "VA" || form == "VD";
    let words = &words[usize::from(has_vertical)..];
    let directions = 1 + usize::from(command == "BD");
    let values = directions + 1 + usize::from(has_vertical);
    let is_number = |word: &&&str| word.parse::<f64>().is_ok();
    if !has_vertical && words.iter().skip(1).take_while(is_number).count() > values {
        return Err(Problem::Garbled(
            "the shot has a value too many, and no VA or VD to say what that is".to_owned(),
        ));
    }
    let numbered = words.len() > values
        && (words[0].parse::<f64>().is_err() || words[values].parse::<f64>().is_ok());
    state.number = if numbered {
        words[0].parse().unwrap_or(state.number)
    } else {
        state.number.saturating_add(1)
    };
    if !numbered && state.names_its_shots {
        out.assume(format!(
            "a shot has a value fewer than the others, and is taken to lack only its name, {}",
            state.number
        ));
    }
    state.names_its_shots |= numbered;
    if !numbered && words.first().is_some_and(|first| !first.contains('.')) {
        out.assume(
            "a shot's first value is taken as its angle, though it may be a name before a \
         value that is missing",
        );
    }
    let (name, words) = if numbered {
        (words[0].to_owned(), &words[1..])
    } else {
        (state.number.to_string(), words)
    };
    let turned = needed(out.angle(nth(words, 0)), "the horizontal angle")?;
    let ha = match command {
        "BD" => bearing(turned, nth(words, 1))?,
        "DD" => (state.circle + Angle::HALF + turned).on_circle(),
        "ZD" => turned,
        _ if state.turns_left => (-turned).on_circle(),
        _ => turned,
    };
    let distance = needed(out.length(nth(words, directions)), "the distance")?;
    let vertical = nth(words, values - 1);
    let shot = if !has_vertical {
        RawShot::flat(&name, ha, distance)
    } else if form == "VD" {
        let rise = needed(out.length(vertical), "the height difference")?;
        RawShot::levelled(&name, ha, distance, rise)
    } else {
        let angle = needed(out.angle(vertical), "the vertical angle")?;
        let za = state.vertical.zenith(angle);
        RawShot::new(&name, ha, Some(za), Some(distance))
    };
    let label = description(words, values, quoted);
    Ok(RawShot {
        verb: match command {
            // A face reading on the backsight orients the setup, whatever the BS line says.
            _ if is_among(command, FACES) && name == state.backsight => Verb::Bs,
            "F2" | "FC2" => Verb::Fs,
            _ => Verb::Ss,
        },
        is_azimuth: matches!(command, "BD" | "ZD"),
        ..shot.labelled(label)
    })
}

fn command(line: &str, state: &mut FbkState, out: &mut Transcript<'_>) -> Read {
    let (words, quoted) = split(line);
    let Some((command, words)) = words.split_first() else {
        match line.trim_start().trim_start_matches(['!', ' ']) {
            note if note.starts_with(char::is_alphabetic) => out.remark(note),
            _ => out.skip("comment"),
        }
        return Ok(());
    };
    let command = command.to_ascii_uppercase();
    let word = |index| nth(words, index);
    let label = |from: usize| description(words, from, quoted);
    match (command.as_str(), word(1).to_ascii_uppercase().as_str()) {
        ("UNITS" | "UNIT", _) => units(words, out)?,
        ("JOB", _) => out.job_name(&format!("{} {quoted}", words.join(" "))),
        ("NOTE", _) => out.remark(&format!("{} {quoted}", words.join(" "))),
        ("HORIZ" | "HORIZONTAL", way @ ("LEFT" | "RIGHT")) => state.turns_left = way == "LEFT",
        ("VERT" | "VERTICAL", "NADIR") => state.vertical = VerticalZero::Nadir,
        ("VERT" | "VERTICAL", "HORIZ" | "HORIZONTAL") => state.vertical = VerticalZero::Horizon,
        ("VERT" | "VERTICAL", "ZENITH") => state.vertical = VerticalZero::Zenith,
        ("HORIZ" | "HORIZONTAL" | "VERT" | "VERTICAL", way) => {
            return Err(Problem::unreadable(
                way,
                "not RIGHT or LEFT, nor ZENITH, NADIR or HORIZ",
            ));
        }
        ("SF" | "SCALE", _) => out.scale_factor(numeral(words.last().unwrap_or(&""))?),
        ("NEZ", _) if word(3).is_empty() => out.give_up(line, Problem::missing("a coordinate"))?,
        ("NEZ", _) => out.coordinates(word(0), [word(1), word(2), word(3)], label(4))?,
        ("NE", _) if !word(0).eq_ignore_ascii_case("SS") => {
            out.coordinates(word(0), [word(1), word(2), ""], label(3))?
        }
        ("NE", _) => out.coordinates(word(1), [word(2), word(3), word(4)], label(5))?,
        ("STN", _) => {
            state.backsight.clear();
            out.setup(word(0), word(1))?
        }
        ("PRISM", _) if !word(0).starts_with(char::is_alphabetic) => out.hr(word(0))?,
        (name, _) if is_among(name, CORRECTIONS) => {
            let is_off = |word: &&str| word.eq_ignore_ascii_case("OFF") || word.parse() == Ok(0.0);
            if words.last().is_some_and(is_off) {
                out.skip("correction that is off");
            } else {
                out.skip_unread(&format!("{name} {} correction", word(0)));
            }
        }
        ("BS", _) => {
            // The format makes the reading optional, and 0 without it.
            let reading = out.angle(word(1))?.unwrap_or_default();
            word(0).clone_into(&mut state.backsight);
            state.circle = if state.turns_left { -reading } else { reading };
            out.backsight(word(0), None, Some(state.circle.on_circle()));
        }
        ("AZ" | "B", _) => {
            let angle = needed(out.angle(word(2)), "the direction")?;
            let azimuth = if command == "B" {
                bearing(angle, word(3))?
            } else {
                angle
            };
            let [from, to] = first_words(words).map(str::to_owned);
            out.azimuths.push((from, to, azimuth));
        }
        ("AD" | "F1" | "F2" | "FC1" | "FC2" | "DD" | "BD" | "ZD", _) => {
            out.record(line, |out| {
                let shot = shot(&command, words, quoted, state, out)?;
                Ok(Event::Shot(Box::new(shot)))
            })?
        }
        _ => out.pass_over(&command, HARMLESS),
    }
    Ok(())
}

pub(super) fn read(text: &str, out: &mut Transcript<'_>) -> Read {
    let mut state = FbkState::default();
    out.packed_by_default();
    out.azimuths_hold = true;
    out.each_line(text, |out, line| command(line, &mut state, out))
}
