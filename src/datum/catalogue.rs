//! Finding a projected system by words or by position.

use super::area_of_use::AreaOfUse;
use super::grid::is_conformal;
use crate::gsdm::Geodetic;

/// A system that can be chosen.
#[derive(Debug, Clone, serde::Serialize)]
pub struct Listed {
    pub code: u32,
    pub name: String,
}

/// Datums in use today, which are listed first.
const CURRENT: [&str; 7] = [
    "NAD83(2011)",
    "NAD83(PA11)",
    "NAD83(MA11)",
    "NAD83(CSRS)",
    "ETRS89",
    "GDA2020",
    "NZGD2000",
];

/// The order of a search's results: by each field in turn, least first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    partial_words: usize,
    is_dated: bool,
    breadth: usize,
    code: u32,
}

fn words(text: &str) -> Vec<String> {
    text.split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect()
}

/// The conformal systems whose name or code starts a word with each of `wanted`, and whose area
/// holds `near`. Whole words come first, then current datums, then the smallest area.
pub fn search(wanted: &str, near: Option<Geodetic>) -> Vec<Listed> {
    let wanted = words(wanted);
    let mut found = Vec::new();
    for (code, area) in AreaOfUse::all() {
        if near.is_some_and(|at| area.outside_by(at) != 0.0) {
            continue;
        }
        let Some(crs) = proj_core::lookup_epsg(code) else {
            continue;
        };
        let Some(system) = crs.as_projected() else {
            continue;
        };
        if !is_conformal(system.method()) {
            continue;
        }
        let name = system.name();
        let held = words(&format!("{name} epsg {code}"));
        let starts_a_word = |word: &String| held.iter().any(|other| other.starts_with(word));
        if !wanted.iter().all(starts_a_word) {
            continue;
        }
        let rank = Rank {
            partial_words: wanted.iter().filter(|word| !held.contains(word)).count(),
            is_dated: !CURRENT.iter().any(|datum| name.starts_with(datum)),
            breadth: match near {
                Some(_) => (area.size() * 100.0) as usize,
                None => held.len(),
            },
            code,
        };
        let name = name.to_owned();
        found.push((rank, Listed { code, name }));
    }
    found.sort_by_key(|(rank, _)| *rank);
    found.into_iter().map(|(_, listed)| listed).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::units::{Angle, Length};

    #[test]
    fn by_words_and_by_position() {
        assert_eq!(search("oregon south", None)[0].code, 6560);
        let klamath = Geodetic {
            lat: Angle::from_degrees(42.25),
            lon: Angle::from_degrees(-121.78),
            h: Length::ZERO,
        };
        let near: Vec<_> = search("", Some(klamath))
            .iter()
            .map(|system| system.code)
            .collect();
        assert!(near.contains(&6561) && near.contains(&26910) && !near.contains(&6559));
    }
}
