//! Looks for sunlight, night and plain terminals. Colour never carries a meaning that the words do
//! not.

use ratatui::buffer::Buffer;
use ratatui::style::{Color, Modifier, Style};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Look {
    #[default]
    Dark,
    /// Black on white.
    Sunlight,
    /// Red on black, to keep night vision.
    Night,
    /// No colour.
    Plain,
    /// No colour, and nothing beyond ASCII.
    Ascii,
}

/// What a piece of the page is.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Ink {
    #[default]
    Text,
    Rule,
    Heading,
    Hint,
    Struck,
    Alert,
    Good,
    /// The field being typed in, or the chosen line.
    Focus,
}

/// A piece of text, and what it is.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Inked {
    pub ink: Ink,
    pub text: String,
}

impl Ink {
    pub fn on(self, text: impl Into<String>) -> Inked {
        Inked {
            ink: self,
            text: text.into(),
        }
    }
}

/// What the line above the key bar says.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Message {
    pub text: String,
    pub alert: bool,
}

impl Message {
    pub fn plain(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            alert: false,
        }
    }

    pub fn alert(text: impl ToString) -> Self {
        Self {
            text: text.to_string(),
            alert: true,
        }
    }
}

impl Look {
    const ALL: [Self; 5] = [
        Self::Dark,
        Self::Sunlight,
        Self::Night,
        Self::Plain,
        Self::Ascii,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Dark => "dark",
            Self::Sunlight => "sunlight",
            Self::Night => "night",
            Self::Plain => "plain",
            Self::Ascii => "ascii",
        }
    }

    pub fn next(self) -> Self {
        match self {
            Self::Dark => Self::Sunlight,
            Self::Sunlight => Self::Night,
            Self::Night => Self::Plain,
            Self::Plain => Self::Ascii,
            Self::Ascii => Self::Dark,
        }
    }

    pub fn style(self, ink: Ink) -> Style {
        let colour = |dark, sunlight| match self {
            Self::Dark => Style::new().fg(dark),
            Self::Sunlight => Style::new()
                .fg(Color::Indexed(sunlight))
                .bg(Color::Indexed(231)),
            Self::Night => Style::new()
                .fg(Color::Indexed(if ink == Ink::Rule { 88 } else { 160 }))
                .bg(Color::Indexed(16)),
            Self::Plain | Self::Ascii => Style::new(),
        };
        match ink {
            Ink::Text => colour(Color::Reset, 16),
            Ink::Rule => colour(Color::Blue, 19),
            Ink::Heading => colour(Color::Reset, 16).add_modifier(Modifier::BOLD),
            Ink::Hint => colour(Color::Cyan, 17),
            Ink::Struck => colour(Color::Gray, 238).add_modifier(Modifier::CROSSED_OUT),
            Ink::Alert => colour(Color::LightRed, 124).add_modifier(Modifier::BOLD),
            Ink::Good => colour(Color::Green, 22),
            Ink::Focus => colour(Color::Reset, 16).add_modifier(Modifier::REVERSED),
        }
    }

    /// In the ASCII look, replaces every other character on a finished page.
    pub fn finish(self, buffer: &mut Buffer) {
        if self != Self::Ascii {
            return;
        }
        for cell in &mut buffer.content {
            if cell.symbol().is_ascii() {
                continue;
            }
            let plain = match cell.symbol().chars().next().unwrap_or(' ') {
                '─' | '┄' | '·' | '−' => '-',
                'Σ' => 'S',
                '√' => 'V',
                '│' | '┃' => '|',
                '\u{2500}'..='\u{257f}' => '+',
                '\u{2800}'..='\u{28ff}' | '•' => '.',
                '°' => 'd',
                '±' | '…' => '~',
                'Δ' => 'd',
                'σ' => 's',
                '→' | '▸' => '>',
                '←' => '<',
                '↑' | '△' => '^',
                '↓' => 'v',
                '□' => '@',
                '×' => 'x',
                '²' => '2',
                '³' => '3',
                _ => '?',
            };
            cell.set_char(plain);
        }
    }
}

impl std::str::FromStr for Look {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Self::ALL
            .into_iter()
            .find(|look| look.name() == text)
            .ok_or("use dark, sunlight, night, plain or ascii")
    }
}
