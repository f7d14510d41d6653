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
    for (code, area) in
        AreaOfUse::all().filter(|(_, area)| near.is_none_or(|at| area.outside_by(at) == 0.0))
    {
        let Some(crs) = proj_core::lookup_epsg(code) else {
            continue;
        };
        let Some(system) = crs
            .as_projected()
            .filter(|system| is_conformal(system.method()))
        else {
            continue;
        };
        let held = words(&format!("{} epsg {code}", system.name()));
        if wanted
            .iter()
            .all(|word| held.iter().any(|other| other.starts_with(word)))
        {
            let partial = wanted.iter().filter(|word| !held.contains(word)).count();
            let dated = !CURRENT.iter().any(|datum| system.name().starts_with(datum));
            let breadth = if near.is_some() {
                (area.size() * 100.0) as usize
            } else {
                held.len()
            };
            found.push((
                (partial, dated, breadth, code),
                Listed {
                    code,
                    name: system.name().to_owned(),
                },
            ));
        }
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
