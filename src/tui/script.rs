//! Key scripts, which drive the real pages with no terminal.
//!
//! Each character is a key, and line ends are not. `<Enter>`, `<Esc>`, `<Up>`, `<F3>` and so on
//! name the others, `<lt>` is a `<`, and `<screen>` prints the page as it stands. A line that
//! starts with `#` is a comment.

use super::{Input, Screen};
use crossterm::event::KeyCode;
use ratatui::backend::TestBackend;
use std::time::{Duration, Instant};
use unicode_width::UnicodeWidthStr;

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
        other => KeyCode::F(
            other
                .strip_prefix('f')?
                .parse()
                .ok()
                .filter(|number| (1..=10).contains(number))?,
        ),
    })
}

/// The keys of a script; none stands for `<screen>`.
pub(super) fn parse(script: &str) -> Result<Vec<Option<KeyCode>>, ScriptError> {
    let mut keys = Vec::new();
    for (index, line) in script
        .trim_start_matches('\u{feff}')
        .lines()
        .enumerate()
        .filter(|(_, line)| !line.starts_with('#'))
    {
        for (place, part) in line.split('<').enumerate() {
            let (name, typed) = if place == 0 {
                ("", part)
            } else {
                part.split_once('>').ok_or(ScriptError {
                    line: index + 1,
                    name: part.to_owned(),
                })?
            };
            match name {
                "" if place == 0 => {}
                "screen" => keys.push(None),
                _ => keys.push(Some(named(name).ok_or(ScriptError {
                    line: index + 1,
                    name: name.to_owned(),
                })?)),
            }
            keys.extend(typed.chars().map(|c| Some(KeyCode::Char(c))));
        }
    }
    Ok(keys)
}

fn text(backend: &TestBackend) -> String {
    let line = |cells: &[ratatui::buffer::Cell]| {
        let mut text = String::new();
        // A wide character covers the cell after it.
        for (column, cell) in cells.iter().enumerate() {
            text.extend((text.width() <= column).then(|| cell.symbol()));
        }
        text.trim_end().to_owned() + "\n"
    };
    backend
        .buffer()
        .content
        .chunks(usize::from(backend.buffer().area.width).max(1))
        .map(line)
        .collect()
}

/// Plays a script on a screen of this size. Background work is waited for after each key.
pub fn play(
    screen: &mut dyn Screen,
    script: &str,
    (width, height): (u16, u16),
) -> Result<Played, ScriptError> {
    let keys = parse(script)?;
    let mut played = Played::default();
    let Ok(mut terminal) = ratatui::Terminal::new(TestBackend::new(width, height));
    screen.update(Input::Resize(width, height));
    for key in keys
        .iter()
        .chain((keys.last() != Some(&None)).then_some(&None))
    {
        let begun = Instant::now();
        for key in key.iter() {
            screen.update(Input::Key(*key));
        }
        let Ok(_) = terminal.draw(|frame| screen.view(frame));
        match key {
            Some(_) => played.latencies.push(begun.elapsed()),
            None => played.screens.push(text(terminal.backend())),
        }
        while screen.is_busy() {
            screen.idle();
            std::thread::yield_now();
        }
    }
    Ok(played)
}
