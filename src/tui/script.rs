//! Key scripts, which drive the real pages with no terminal.
//!
//! Each character is a key, and line ends are not. `<Enter>`, `<Esc>`, `<Up>`, `<F3>` and so on
//! name the others, `<lt>` is a `<`, and `<screen>` prints the page as it stands. A line that
//! starts with `#` is a comment. The lines between a line `<paste>` and a line `</paste>` are
//! pasted.

use super::event::{Event, Input, Screen};
use crossterm::event::KeyCode;
use ratatui::buffer::{Buffer, Cell};
use std::time::{Duration, Instant};
use unicode_width::UnicodeWidthStr;

/// How long the keys are taken to be quiet while someone looks at a `<screen>`.
const A_LOOK: Duration = Duration::from_secs(5);

#[derive(Debug, thiserror::Error)]
#[error(
    "line {line}: <{name}> is not a key; use Enter, Esc, Tab, BackTab, Backspace, Delete, Space, \
     Up, Down, Left, Right, Home, End, PageUp, PageDown, F1 to F10, lt or screen"
)]
pub struct ScriptError {
    line: usize,
    name: String,
}

/// What a script showed.
#[derive(Default)]
pub struct Played {
    /// Each `<screen>`, and then the last page unless the script ends with one.
    pub screens: Vec<String>,
    /// From each key to its finished frame.
    pub latencies: Vec<Duration>,
}

fn named(name: &str) -> Option<KeyCode> {
    Some(match name.to_ascii_lowercase().as_str() {
        "enter" => KeyCode::Enter,
        "esc" => KeyCode::Esc,
        "tab" => KeyCode::Tab,
        "backtab" => KeyCode::BackTab,
        "backspace" => KeyCode::Backspace,
        "delete" => KeyCode::Delete,
        "space" => KeyCode::Char(' '),
        "lt" => KeyCode::Char('<'),
        "up" => KeyCode::Up,
        "down" => KeyCode::Down,
        "left" => KeyCode::Left,
        "right" => KeyCode::Right,
        "home" => KeyCode::Home,
        "end" => KeyCode::End,
        "pageup" => KeyCode::PageUp,
        "pagedown" => KeyCode::PageDown,
        other => match other.strip_prefix('f')?.parse() {
            Ok(number @ 1..=10) => KeyCode::F(number),
            _ => return None,
        },
    })
}

#[derive(PartialEq)]
enum Step {
    Press(KeyCode),
    Paste(String),
    PrintScreen,
}

fn typing(text: &str) -> impl Iterator<Item = Step> {
    text.chars().map(|c| Step::Press(KeyCode::Char(c)))
}

fn parse(script: &str) -> Result<Vec<Step>, ScriptError> {
    let mut steps = Vec::new();
    let mut lines = script.trim_start_matches('\u{feff}').lines().enumerate();
    while let Some((index, line)) = lines.next() {
        if line == "<paste>" {
            let pasted = lines
                .by_ref()
                .map(|(_, line)| line)
                .take_while(|line| *line != "</paste>");
            steps.push(Step::Paste(pasted.collect::<Vec<_>>().join("\n")));
            continue;
        }
        if line.starts_with('#') {
            continue;
        }
        let not_a_key = |name: &str| ScriptError {
            line: index + 1,
            name: name.to_owned(),
        };
        let mut parts = line.split('<');
        steps.extend(typing(parts.next().unwrap_or_default()));
        for part in parts {
            let (name, typed) = part.split_once('>').ok_or_else(|| not_a_key(part))?;
            steps.push(match name {
                "screen" => Step::PrintScreen,
                _ => Step::Press(named(name).ok_or_else(|| not_a_key(name))?),
            });
            steps.extend(typing(typed));
        }
    }
    Ok(steps)
}

fn line_text(cells: &[Cell]) -> String {
    let mut text = String::new();
    for (column, cell) in cells.iter().enumerate() {
        // A wide character covers the cell after it.
        if text.width() <= column {
            text.push_str(cell.symbol());
        }
    }
    text.trim_end().to_owned() + "\n"
}

fn screen_text(buffer: &Buffer) -> String {
    let width = usize::from(buffer.area.width).max(1);
    buffer.content.chunks(width).map(line_text).collect()
}

/// Plays a script on a screen of this size. Background work is waited for after each key.
pub fn play(
    screen: &mut dyn Screen,
    script: &str,
    (width, height): (u16, u16),
) -> Result<Played, ScriptError> {
    let mut steps = parse(script)?;
    if steps.last() != Some(&Step::PrintScreen) {
        steps.push(Step::PrintScreen);
    }
    let mut played = Played::default();
    let (queue, finished) = std::sync::mpsc::channel();
    screen.connect(queue);
    screen.update(Event::Resize(width, height));
    let wait = |screen: &mut dyn Screen| {
        while screen.is_busy() {
            screen.update(finished.try_recv().unwrap_or(Event::Quiet(Duration::ZERO)));
            std::thread::yield_now();
        }
    };
    wait(screen);
    for step in steps {
        let begun = Instant::now();
        screen.update(match &step {
            Step::Press(key) => Event::Input(Input::Key(*key)),
            Step::Paste(text) => Event::Input(Input::Paste(text.clone())),
            Step::PrintScreen => Event::Quiet(A_LOOK),
        });
        let picture = screen.view((width, height).into());
        match step {
            Step::Press(_) | Step::Paste(_) => played.latencies.push(begun.elapsed()),
            Step::PrintScreen => played.screens.push(screen_text(&picture.cells)),
        }
        wait(screen);
    }
    Ok(played)
}
