use super::painter::Painter;
use super::*;
use crate::tui::event::Picture;
use crate::tui::look::{Ink, Look};
use portable_pty::{CommandBuilder, PtySize, native_pty_system};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::{Color, Modifier};
use std::io::Read;
use unicode_width::UnicodeWidthStr;

const AREA: Rect = Rect::new(0, 0, 50, 12);

fn as_emulated(colour: Color) -> vt100::Color {
    match colour {
        Color::Reset => vt100::Color::Default,
        Color::Indexed(index) => vt100::Color::Idx(index),
        Color::Blue => vt100::Color::Idx(4),
        Color::LightRed => vt100::Color::Idx(9),
        other => unreachable!("{other}"),
    }
}

fn assert_shows(screen: &vt100::Screen, picture: &Picture) {
    for y in 0..AREA.height {
        let mut x = 0;
        while x < AREA.width {
            let due = &picture.cells[(x, y)];
            let found = screen.cell(y, x).unwrap();
            assert_eq!(found.contents().trim(), due.symbol().trim(), "{x} {y}");
            assert_eq!(found.bgcolor(), as_emulated(due.bg), "{x} {y}");
            assert_eq!(
                found.inverse(),
                due.modifier.contains(Modifier::REVERSED),
                "{x} {y}"
            );
            if due.symbol() != " " {
                assert_eq!(found.fgcolor(), as_emulated(due.fg), "{x} {y}");
                assert_eq!(
                    found.bold(),
                    due.modifier.contains(Modifier::BOLD),
                    "{x} {y}"
                );
            }
            x += due.symbol().width() as u16;
        }
    }
    let cursor = (!screen.hide_cursor()).then(|| screen.cursor_position());
    assert_eq!(cursor, picture.cursor.map(|own| (own.y, own.x)));
}

#[test]
fn an_emulator_shows_whatever_is_painted() {
    let config = Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        cases: 60,
        ..Config::default()
    };
    let inks = [Ink::Text, Ink::Rule, Ink::Alert, Ink::Focus];
    let piece = (
        "[ab°│測 ]{0,9}| {9,30}",
        prop::sample::select(inks.to_vec()),
        any::<bool>(),
    );
    let line = prop::collection::vec(piece, 0..7);
    let frame = (
        0..8_usize,
        0..20_usize,
        line.clone(),
        prop::option::of((0..50_u16, 0..12_u16)),
    );
    let lines = prop::collection::vec(line, 20);
    proptest!(config, |(first_lines in lines, frames in prop::collection::vec(frame, 12))| {
        let mut lines: Vec<Vec<(String, Ink, bool)>> = first_lines;
        let mut painter = Painter::default();
        let [rows, columns] = [AREA.height, AREA.width].map(|own| own.try_into().unwrap());
        let mut terminal = vt100::Parser::new(rows, columns, 0);
        for (first, changed, line, cursor) in frames {
            lines[changed] = line;
            let mut cells = Buffer::empty(AREA);
            let rows = lines[..1].iter().chain(&lines[first + 1..first + 11]).chain(&lines[19..]);
            for (y, pieces) in (0..).zip(rows) {
                let mut x = 0;
                for (text, ink, is_sunny) in pieces {
                    let look = if *is_sunny { Look::Sunlight } else { Look::Dark };
                    (x, _) = cells.set_stringn(x, y, text, 50, look.style(*ink));
                }
            }
            let picture = Picture { cells, cursor: cursor.map(Position::from) };
            terminal.process(painter.paint(&picture).as_bytes());
            assert_shows(terminal.screen(), &picture);
            assert_eq!(painter.paint(&picture), "");
        }
    });
}

/// A screen with a fault, which shows once it has been drawn.
struct Faulty;

impl Screen for Faulty {
    fn update(&mut self, event: Event) -> bool {
        assert!(!matches!(event, Event::Quiet(_)), "a fault in the pages");
        true
    }

    fn view(&self, size: Size) -> Picture {
        let mut cells = Buffer::empty((Position::ORIGIN, size).into());
        cells.set_string(0, 0, "drawn", Look::Night.style(Ink::Focus));
        Picture {
            cells,
            cursor: None,
        }
    }

    fn is_done(&self) -> bool {
        false
    }
}

/// It runs itself again on a pseudo-terminal, and there it panics.
#[test]
#[cfg(unix)]
fn a_panic_restores_the_terminal_and_leaves_its_message_in_sight() {
    const IS_INNER: &str = "FIELDBOOK_TEST_PANICS";
    if std::env::var_os(IS_INNER).is_some() {
        Terminal::open().unwrap().run(&mut Faulty).unwrap();
    }
    let pty = native_pty_system().openpty(PtySize::default()).unwrap();
    let mut command = CommandBuilder::new(std::env::current_exe().unwrap());
    command.args(["a_panic_restores_the_terminal", "--nocapture"]);
    command.env(IS_INNER, "1");
    command.env("RUST_BACKTRACE", "0");
    let mut child = pty.slave.spawn_command(command).unwrap();
    drop(pty.slave);
    let mut output = Vec::new();
    let _ = pty
        .master
        .try_clone_reader()
        .unwrap()
        .read_to_end(&mut output);
    assert!(!child.wait().unwrap().success());
    assert!(String::from_utf8_lossy(&output).contains("drawn"));
    let mut terminal = vt100::Parser::default();
    terminal.process(&output);
    let screen = terminal.screen();
    assert!(
        screen.contents().contains("a fault in the pages"),
        "{}",
        screen.contents()
    );
    assert!(!screen.alternate_screen() && !screen.hide_cursor() && !screen.bracketed_paste());
    assert!(!screen.inverse() && screen.bgcolor() == vt100::Color::Default);
    let modes = format!("{:?}", pty.master.get_termios().unwrap().local_flags);
    assert!(
        modes.contains("ICANON") && modes.contains("ECHO |"),
        "{modes}"
    );
}
