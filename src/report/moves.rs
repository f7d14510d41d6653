//! What a change to the book would do to its points.

use super::Table;
use crate::reduce::Moved;
use crate::units::{Length, Units, count};

const MOVES_LISTED: usize = 200;

/// One line that says how much moves.
pub fn moves_summary(moves: &[(String, Moved)], units: Units) -> String {
    let step = |(_, moved): &(String, Moved)| match *moved {
        Moved::By(step) => Some(step),
        Moved::Lost | Moved::Gained | Moved::LostHeight | Moved::GainedHeight => None,
    };
    let steps: Vec<_> = moves.iter().filter_map(step).collect();
    let mut parts = Vec::new();
    if let Some(longest) = steps.first() {
        let most = units.named(Length::from_metres(longest.0.norm()));
        parts.push(format!(
            "{} moved, by up to {most}",
            count(steps.len(), "point")
        ));
    }
    for (kind, words) in [
        (Moved::Lost, "left with no position"),
        (Moved::LostHeight, "left with no height"),
        (Moved::Gained, "newly fixed"),
        (Moved::GainedHeight, "given a height"),
    ] {
        let points = moves.iter().filter(|(_, moved)| *moved == kind).count();
        if points > 0 {
            parts.push(format!("{} {words}", count(points, "point")));
        }
    }
    if parts.is_empty() {
        return "No point moves".to_owned();
    }
    parts.join("; ")
}

pub fn move_table(moves: &[(String, Moved)], units: Units) -> Table {
    let mut table = Table::new(["Point", ">Δn", ">Δe", ">Δelev"]);
    for (name, moved) in moves.iter().take(MOVES_LISTED) {
        let name = name.clone();
        match moved {
            Moved::By(step) => table.row([
                name,
                units.signed(step.n()),
                units.signed(step.e()),
                units.signed(step.u()),
            ]),
            Moved::Lost => table.row([name, "lost".to_owned()]),
            Moved::Gained => table.row([name, "new".to_owned()]),
            Moved::LostHeight => table.row([&name, "", "", "lost"].map(str::to_owned)),
            Moved::GainedHeight => table.row([&name, "", "", "new"].map(str::to_owned)),
        }
    }
    table
}
