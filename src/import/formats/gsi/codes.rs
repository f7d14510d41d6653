//! Code blocks, which mean different things in different offices.
//!
//! Under the Wild codes, 2 or 21 is a setup and 3 a new HR. Under LISCAD's, 1 is a setup, 2 a new
//! HR and 3 a number of arcs. Elsewhere every block is a feature code. The file's own blocks say
//! which.

use super::words::GsiBlock;
use rustc_hash::FxHashSet;

pub(super) enum Meaning {
    /// Word 42 is the station, and 43 the HI.
    Setup,
    /// Word 42 is the HR.
    Rod,
    Harmless,
    Feature,
    Unknown,
}

pub(super) struct Dialect<'a> {
    is_liscad: bool,
    is_wild: bool,
    /// The names of all points.
    names: FxHashSet<&'a str>,
    /// Whether a code is recorded before the points that it describes.
    pub codes_lead: bool,
}

fn is_filled(block: &GsiBlock<'_>, index: &str) -> bool {
    !matches!(block.text(index), "" | "0")
}

fn has_name_and_height(block: &GsiBlock<'_>) -> bool {
    is_filled(block, "42") && is_filled(block, "43") && block.text("43").parse::<f64>().is_ok()
}

impl<'a> Dialect<'a> {
    pub fn of(text: &'a str) -> Self {
        let blocks = || text.lines().map(GsiBlock::of);
        let sets_up = |codes: &[&str]| {
            blocks().any(|block| codes.contains(&block.text("41")) && has_name_and_height(&block))
        };
        let is_wild = sets_up(&["2", "21"]);
        let first = blocks().find(|block| block.has("21") || block.has("81") || block.is_code());
        Self {
            is_liscad: !is_wild && sets_up(&["1"]),
            is_wild,
            names: blocks().map(|block| block.text("11")).collect(),
            codes_lead: first.is_some_and(|block| block.is_code()),
        }
    }

    pub fn meaning(&self, block: &GsiBlock<'_>) -> Meaning {
        let code = block.text("41");
        let values = ["42", "43", "44", "45", "46", "47", "48", "49"];
        let has_numbers = values
            .iter()
            .any(|index| is_filled(block, index) && block.text(index).parse::<f64>().is_ok());
        let has_one_value =
            block.has("42") && !values[1..].iter().any(|index| is_filled(block, index));
        let names_a_point = is_filled(block, "42") && self.names.contains(block.text("42"));
        match code {
            "2" if self.is_liscad && has_one_value => Meaning::Rod,
            "3" if self.is_wild && has_one_value => Meaning::Rod,
            "3" if self.is_liscad && is_filled(block, "43") => Meaning::Harmless,
            "1" | "2" | "21" if has_name_and_height(block) || names_a_point => Meaning::Setup,
            "1" | "2" | "3" | "21" if is_filled(block, "42") => Meaning::Unknown,
            // A numbered code with numbers may be an offset, or any other operation.
            _ if has_numbers && code.parse::<u32>().is_ok() => Meaning::Unknown,
            _ => Meaning::Feature,
        }
    }
}
