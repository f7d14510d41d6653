//! The inline options that say how data lines are read.

use super::line::Line;
use super::positions::Positions;
use crate::import::Problem;
use crate::import::transcript::{Read, Transcript};
use crate::units::{AngleUnit, LengthUnit};

#[derive(Default)]
pub(super) struct Options {
    /// Whether the data is 2D.
    pub flat: bool,
    /// Whether 3D data is level distances and elevation differences.
    pub delta: bool,
    from_first: bool,
    separator: Option<char>,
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
            .any(|line| line.code == ".2D" || line.code == ".3D")
        {
            return Ok(Self::default());
        }
        let unsaid = lines().take_while(|line| line.code != ".2D");
        let says_3d = |line: Line<'_>| {
            if line.code == ".3D" {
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
        let is = |name: &str| line.code.len() > 2 && name.starts_with(&line.code);
        for word in line.words.iter().map(|word| word.to_ascii_uppercase()) {
            match word.as_str() {
                _ if is(".UNITS") => units(&word, out)?,
                "NE" | "EN" if is(".ORDER") => positions.east_first = Some(word == "EN"),
                "ATFROMTO" | "FROMATTO" if is(".ORDER") => self.from_first = word == "FROMATTO",
                "ON" | "OFF" if is(".DELTA") => self.delta = word == "ON",
                _ if is(".SEPARATOR") => self.separator = word.chars().next(),
                _ if is(".LONGITUDE") => positions.west_positive = Some(word.starts_with('P')),
                _ => {}
            }
        }
        match line.code.as_str() {
            ".2D" | ".3D" => self.flat = line.code == ".2D",
            ".GPS" => positions.gps_option(line, out)?,
            _ if is(".DELTA") => self.delta |= line.words.is_empty(),
            _ if [".UNITS", ".ORDER", ".SEPARATOR", ".LONGITUDE"]
                .into_iter()
                .any(is) => {}
            _ if is(".INCLUDE") => out.leave_unread("an included file is not read; import it too"),
            code => out.skip_record(code),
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
