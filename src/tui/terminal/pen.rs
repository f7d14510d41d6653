//! The colours and attributes that a terminal writes with, and the shortest way to change them.

use itertools::Itertools;
use ratatui::buffer::Cell;
use ratatui::style::{Color, Modifier};

/// The attributes that the pages use, with their codes in ECMA-48.
const ATTRIBUTES: [(Modifier, u8); 3] = [
    (Modifier::BOLD, 1),
    (Modifier::REVERSED, 7),
    (Modifier::CROSSED_OUT, 9),
];

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Pen {
    ink: Color,
    paper: Color,
    attributes: Modifier,
}

/// The code of a colour: `base` is 30 for the ink, and 40 for the paper.
fn code_of(colour: Color, base: u8) -> String {
    let own = match colour {
        Color::Indexed(index) => return format!("{};5;{index}", base + 8),
        Color::Rgb(red, green, blue) => return format!("{};2;{red};{green};{blue}", base + 8),
        Color::Reset => 9,
        Color::Black => 0,
        Color::Red => 1,
        Color::Green => 2,
        Color::Yellow => 3,
        Color::Blue => 4,
        Color::Magenta => 5,
        Color::Cyan => 6,
        Color::Gray => 7,
        Color::DarkGray => 60,
        Color::LightRed => 61,
        Color::LightGreen => 62,
        Color::LightYellow => 63,
        Color::LightBlue => 64,
        Color::LightMagenta => 65,
        Color::LightCyan => 66,
        Color::White => 67,
    };
    (base + own).to_string()
}

impl Pen {
    pub fn of(cell: &Cell) -> Self {
        Self {
            ink: cell.fg,
            paper: cell.bg,
            attributes: cell.modifier,
        }
    }

    /// What decides how a blank looks: most often only the paper.
    pub fn for_a_blank(self) -> Self {
        if (self.attributes - Modifier::BOLD).is_empty() {
            Self {
                paper: self.paper,
                ..Self::default()
            }
        } else {
            self
        }
    }

    /// The codes that make this of a pen that has no attribute that this lacks.
    fn codes_after(self, before: Self) -> impl Iterator<Item = String> {
        let added = self.attributes - before.attributes;
        let attributes = ATTRIBUTES
            .into_iter()
            .filter(move |(own, _)| added.contains(*own));
        attributes
            .map(|(_, code)| code.to_string())
            .chain((self.ink != before.ink).then(|| code_of(self.ink, 30)))
            .chain((self.paper != before.paper).then(|| code_of(self.paper, 40)))
    }

    /// The sequence that changes this pen to another.
    pub fn change_to(self, other: Self) -> String {
        let codes = if other == self {
            return String::new();
        } else if other == Self::default() {
            String::new()
        } else if other.attributes.contains(self.attributes) {
            other.codes_after(self).join(";")
        } else {
            format!("0;{}", other.codes_after(Self::default()).join(";"))
        };
        format!("\x1b[{codes}m")
    }
}
