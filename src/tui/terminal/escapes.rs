//! The terminal's own events as the pages' events, putting back together the escape sequences that
//! a slow link splits.

use crate::tui::event::{Event as PageEvent, Input};
use crossterm::event::{Event, KeyCode, KeyEventKind, KeyModifiers};
use std::sync::mpsc::Receiver;
use std::time::Duration;

/// How long an Esc waits to learn whether it began a sequence, and how long the rest of one may
/// take.
const ESCAPE_WAIT: Duration = Duration::from_millis(250);
const SEQUENCE_WAIT: Duration = Duration::from_secs(2);

fn character(event: &Event) -> Option<char> {
    match event.as_key_press_event()?.code {
        KeyCode::Char(c) => Some(c),
        KeyCode::Enter => Some('\n'),
        KeyCode::Tab => Some('\t'),
        KeyCode::Esc => Some('\u{1b}'),
        _ => None,
    }
}

/// Some terminals send Backspace and Enter as control characters.
fn control_key(letter: char) -> Input {
    match letter {
        'h' => Input::Key(KeyCode::Backspace),
        'j' => Input::Key(KeyCode::Enter),
        _ => Input::Control(letter),
    }
}

fn plain(event: Event) -> Vec<Input> {
    match event {
        Event::Key(key) if key.kind == KeyEventKind::Release => Vec::new(),
        Event::Key(key) => {
            let control = key.modifiers.contains(KeyModifiers::CONTROL);
            let alt = key.modifiers.contains(KeyModifiers::ALT);
            match key.code {
                KeyCode::Char(c) if control && !alt => vec![control_key(c)],
                // Esc and the key after it, arriving together, look like Alt. No page uses Alt.
                code if alt && !control => vec![Input::Key(KeyCode::Esc), Input::Key(code)],
                code => vec![Input::Key(code)],
            }
        }
        Event::Paste(text) => vec![Input::Paste(text)],

        _ => Vec::new(),
    }
}

/// A paste whose opening was split arrives as keys, and its closing as nothing at all: it ends when
/// the keys do.
fn rest_of_paste(events: &Receiver<Event>) -> Input {
    let text: String = std::iter::from_fn(|| events.recv_timeout(ESCAPE_WAIT).ok())
        .filter_map(|event| character(&event))
        .collect();
    Input::Paste(text.trim_end_matches("\u{1b}[201~").to_owned())
}

/// What follows `Esc [` or `Esc O`.
fn sequence(events: &Receiver<Event>) -> Option<Input> {
    let mut parameters = String::new();
    let last = loop {
        match character(&events.recv_timeout(SEQUENCE_WAIT).ok()?)? {
            c @ ('0'..='9' | ';') if parameters.len() < 16 => parameters.push(c),
            c => break c,
        }
    };
    let first = parameters.split(';').next().unwrap_or_default();
    let key = match (last, first.parse::<u8>().ok()) {
        ('A', _) => KeyCode::Up,
        ('B', _) => KeyCode::Down,
        ('C', _) => KeyCode::Right,
        ('D', _) => KeyCode::Left,
        ('H', _) | ('~', Some(1 | 7)) => KeyCode::Home,
        ('F', _) | ('~', Some(4 | 8)) => KeyCode::End,
        ('M', _) => KeyCode::Enter,
        ('Z', _) => KeyCode::BackTab,
        ('P'..='S', _) => KeyCode::F(last as u8 - b'O'),
        ('~', Some(3)) => KeyCode::Delete,
        ('~', Some(5)) => KeyCode::PageUp,
        ('~', Some(6)) => KeyCode::PageDown,
        ('~', Some(number @ 11..=15)) => KeyCode::F(number - 10),
        ('~', Some(number @ 17..=21)) => KeyCode::F(number - 11),
        ('~', Some(200)) => return Some(rest_of_paste(events)),
        _ => return None,
    };
    Some(Input::Key(key))
}

/// The inputs that an event stands for, reading on where it is an Esc that may have begun a
/// sequence.
pub(super) fn read(event: Event, events: &Receiver<Event>) -> Vec<PageEvent> {
    if let Event::Resize(width, height) = event {
        return vec![PageEvent::Resize(width, height)];
    }
    if character(&event) != Some('\u{1b}') {
        return plain(event).into_iter().map(PageEvent::Input).collect();
    }
    let escape = PageEvent::Input(Input::Key(KeyCode::Esc));
    match events.recv_timeout(ESCAPE_WAIT) {
        Ok(next) if matches!(character(&next), Some('[' | 'O')) => {
            Vec::from_iter(sequence(events).map(PageEvent::Input))
        }
        Ok(next) => std::iter::once(escape).chain(read(next, events)).collect(),
        Err(_) => vec![escape],
    }
}
