//! The inline options that say how data lines are read.

use super::line::Line;
use super::positions::Positions;
use crate::import::Problem;
use crate::import::transcript::{Read, Transcript, numeral};
use crate::units::{AngleUnit, LengthUnit};

#[derive(Default)]
pub(super) struct Options {
    /// Whether the data is 2D.
    pub flat: bool,
    /// Whether 3D data is level distances and elevation differences.
    pub delta: bool,
    /// Whether the data lines are switched off.
    pub is_off: bool,
    /// Whether traverse lines hold bearings in place of angles.
    pub map_mode: bool,
    from_first: bool,
    separator: Option<char>,
}

/// Every inline option. Each may be cut to any start that no other shares.
const OPTIONS: &str = ".2D .3D .ADDCENTERING .ALIAS .COORDINATE .COPYINPUT .CURVE .DATA .DELTA .EDM \
    .ELEVATION .ELLIPSE .GEOID .GHEIGHT .GPS .INCLUDE .INSTRUMENT .LONGITUDE .LWEIGHT .MAPMODE \
    .MULTIPLIER .ORDER .PELEVATION .PRISM .PTOLERANCE .REDUCED .REFRACTION .RELATIVE .SCALE \
    .SEPARATOR .UNITS .VLEVEL";
/// The options that only shape the listing.
const HARMLESS: &str = ".COPYINPUT .ELLIPSE .PTOLERANCE .RELATIVE";

/// An option's whole name, or what is written if it has none.
pub(super) fn whole_name(written: &str) -> Read<&str> {
    let named: Vec<&str> = OPTIONS
        .split_whitespace()
        .filter(|name| name.starts_with(written))
        .collect();
    match named[..] {
        [] => Ok(written),
        [only] => Ok(only),
        _ => Err(Problem::unreadable(
            written,
            format!("short for {}; write it out", named.join(" or ")),
        )),
    }
}

/// ON, OFF, or nothing, which is ON.
fn switch(word: &str) -> Read<bool> {
    match word {
        "" | "ON" => Ok(true),
        "OFF" => Ok(false),
        _ => Err(Problem::unreadable(word, "not ON or OFF")),
    }
}

fn units(word: &str, out: &mut Transcript<'_>) -> Read {
    let (length, angle) = match word {
        "METERS" | "METER" | "M" => (Some(LengthUnit::Metre), None),
        "FEETUS" => (Some(LengthUnit::UsFoot), None),
        "FEETINT" => (Some(LengthUnit::Foot), None),
        "FEET" => (Some(out.some_foot()), None),
        "DMS" => (None, Some(AngleUnit::Dms)),
        "GONS" | "GON" => (None, Some(AngleUnit::Gon)),
        _ => {
            return Err(Problem::unreadable(
                word,
                "not a unit that is read here; use Meters, FeetUS or FeetInt",
            ));
        }
    };
    out.set_units(length, angle);
    Ok(())
}

/// What a line shows of whether its file is 3D.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Sign {
    None,
    /// It has a value that could be a zenith or a standard error.
    Doubtful,
    Of3d,
}

fn sign(line: &Line<'_>) -> Sign {
    let values = line.rest();
    let number = |index: usize| values.get(index)?.parse::<f64>().ok();
    match line.code.as_str() {
        _ if line.heights.is_some() => Sign::Of3d,
        "V" | "DV" | "E" | "G1" | "CH" | "PH" => Sign::Of3d,
        "C" | "P" if number(2).is_some() && values.len() != 4 => Sign::Of3d,
        "M" | "SS" | "DM" | "BM" | "T" => match (values.get(2), number(2)) {
            (Some(word), None) if word.contains('-') => Sign::Of3d,
            (_, Some(45.0..)) => Sign::Doubtful,
            _ => Sign::None,
        },
        _ => Sign::None,
    }
}

impl Options {
    /// 2D or 3D is a project option, so a file need not say. One that does not is judged by its
    /// data.
    pub fn for_file(text: &str, out: &mut Transcript<'_>) -> Read<Self> {
        let lines = || text.lines().map(Line::of);
        let is_data = |line: &Line<'_>| super::CODES.contains(&line.code.as_str());
        if lines()
            .take_while(|line| !is_data(line))
            .any(|line| whole_name(&line.code) == Ok(".2D") || whole_name(&line.code) == Ok(".3D"))
        {
            return Ok(Self::default());
        }
        let unsaid = lines().take_while(|line| whole_name(&line.code) != Ok(".2D"));
        let says_3d = |line: Line<'_>| {
            if whole_name(&line.code) == Ok(".3D") {
                Sign::Of3d
            } else {
                sign(&line)
            }
        };
        match unsaid.map(says_3d).max().unwrap_or(Sign::None) {
            Sign::Of3d => Ok(Self::default()),
            Sign::Doubtful => Err(Problem::Unsupported(
                "the file does not say whether it is 2D or 3D, and its data does not show; begin \
                 it with .2D or .3D",
            )),
            Sign::None => {
                out.warn("the file has no .2D or .3D line and no heights, so it is read as 2D");
                Ok(Self {
                    flat: true,
                    ..Self::default()
                })
            }
        }
    }

    pub fn take(
        &mut self,
        line: &Line<'_>,
        positions: &mut Positions,
        out: &mut Transcript<'_>,
    ) -> Read {
        let words: Vec<String> = line
            .words
            .iter()
            .map(|word| word.to_ascii_uppercase())
            .collect();
        let first = words.first().map_or("", String::as_str);
        match whole_name(&line.code)? {
            ".DATA" if first.is_empty() => return Err(Problem::missing("ON or OFF after .DATA")),
            ".DATA" => self.is_off = !switch(first)?,
            _ if self.is_off => out.skip("line that is switched off"),
            name @ (".2D" | ".3D") => self.flat = name == ".2D",
            ".UNITS" => words.iter().try_for_each(|word| units(word, out))?,
            ".ORDER" => words
                .iter()
                .try_for_each(|word| self.order(word, positions))?,
            ".DELTA" => self.delta = switch(first)?,
            ".MAPMODE" => self.map_mode = first.starts_with('A') || switch(first)?,
            ".MULTIPLIER" => out.multiplier = numeral(first)?.unwrap_or(1.0),
            ".SEPARATOR" => self.separator = line.first().chars().next(),
            ".LONGITUDE" if first.starts_with(['P', 'N']) => {
                positions.west_positive = Some(first.starts_with('P'))
            }
            ".GPS" => positions.gps_option(line, out)?,
            ".SCALE" if numeral(first)?.is_none_or(|scale| scale == 1.0) => out.skip("scale of 1"),
            ".INCLUDE" => out.leave_unread(
                "an included file is not read; put its lines in place of the .INCLUDE",
            ),
            name => out.pass_over(name, HARMLESS),
        }
        Ok(())
    }

    fn order(&mut self, word: &str, positions: &mut Positions) -> Read {
        match word {
            "NE" | "EN" => positions.east_first = Some(word == "EN"),
            _ if "ATFROMTO".starts_with(word) => self.from_first = false,
            _ if "FROMATTO".starts_with(word) => self.from_first = true,
            _ => {
                return Err(Problem::unreadable(
                    word,
                    "not NE, EN, AtFromTo or FromAtTo",
                ));
            }
        }
        Ok(())
    }

    /// Whether distances are level ones.
    pub fn are_level(&self) -> bool {
        self.flat || self.delta
    }

    fn stations<'a, const N: usize>(&self, word: &'a str, form: &str) -> Read<[&'a str; N]> {
        let stations: Vec<&str> = word.split(self.separator.unwrap_or('-')).collect();
        stations
            .try_into()
            .map_err(|_| Problem::unreadable(word, form))
    }

    /// From and To.
    pub fn line<'a>(&self, word: &'a str) -> Read<[&'a str; 2]> {
        self.stations(word, "not two stations, From-To")
    }

    /// At, From and To.
    pub fn corner<'a>(&self, word: &'a str) -> Read<[&'a str; 3]> {
        let [first, second, to] = self.stations(word, "not three stations, At-From-To")?;
        Ok(if self.from_first {
            [second, first, to]
        } else {
            [first, second, to]
        })
    }
}
